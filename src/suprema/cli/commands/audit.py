"""`suprema audit`."""

import json
from contextlib import ExitStack
from pathlib import Path

import click

from ..._files import replacing
from ..progress import showing_progress


@click.command("audit")
@click.argument("paper", type=click.Path(path_type=Path), metavar="PAPER.tex|NOTES.md")
@click.option(
    "--notation",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Lines such as 'let Q(x) = 1 - Phi(x)', for what the text does not define by a formula.",
)
@click.option(
    "--only",
    multiple=True,
    metavar="LABEL|LINE|FILE:LINE",
    help="Check only the display that holds this. It may be given again.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@click.option(
    "--report",
    type=click.Path(path_type=Path),
    metavar="FILE.html",
    help="Also write a page with each formula typeset beside its verdict.",
)
@click.option(
    "--timeout",
    type=float,
    metavar="SECONDS",
    help="Give each link up to this long. By default the hard ones share a counted budget.",
)
@click.option(
    "--jobs",
    type=click.IntRange(0, 1024),
    default=0,
    show_default=True,
    metavar="N",
    help="Links to decide at once; 0 is one a core.",
)
def command(
    paper: Path,
    notation: Path | None,
    only: tuple[str, ...],
    as_json: bool,
    report: Path | None,
    timeout: float | None,
    jobs: int,
) -> int:
    """Check the displayed formulas of a paper in LaTeX or Markdown, and correct those that are wrong.

    Definitions, ranges and limits are taken from the text, and what is in doubt is skipped. TeX is never run.
    Exits 1 if a formula is refuted.

    \b
    Examples:
      suprema audit paper.tex
      suprema audit paper.tex --notation notation.txt --report audit.html
      suprema audit paper.tex --only eq:tail --timeout 300
    """
    from ...derivations.claims.documents.auditing import audit
    from ...derivations.rendering.findings import findings_page, findings_text

    with showing_progress(), ExitStack() as stack:
        page = stack.enter_context(replacing(report)) if report else None
        findings = audit(paper, notation=notation, only=only, timeout=timeout, jobs=jobs)
        if page:
            page.write_text(findings_page(paper.name, findings), encoding="utf-8")
    if as_json:
        print(json.dumps({"format": 1, "results": [finding.record() for finding in findings]}))
    else:
        print(findings_text(findings, paper.parent))
    return int(any(finding.verdict == "refuted" for finding in findings))
