"""`suprema check`."""

import dataclasses
import json
import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import click

from ..._files import replacing
from ...numerics.shards import tracked
from ..progress import showing_progress

MOST_CLAIMS = 10_000


@click.command("check", context_settings={"ignore_unknown_options": True})
@click.argument("claims", nargs=-1, required=True, metavar='"CLAIM"... | FILE.txt')
@click.option("--latex", is_flag=True, help="Read the claims as LaTeX.")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@click.option(
    "--report",
    type=click.Path(path_type=Path),
    metavar="FILE.html",
    help="Also write a page that plots each error against its claimed order.",
)
@click.option(
    "--timeout",
    type=float,
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="Stop each claim after this long, and call it undecided.",
)
@click.option(
    "--jobs",
    type=click.IntRange(0, 1024),
    default=1,
    show_default=True,
    metavar="N",
    help="Claims to decide at once; 0 is one a core.",
)
def command(
    claims: tuple[str, ...], latex: bool, as_json: bool, report: Path | None, timeout: float, jobs: int
) -> int:
    """Decide expansions, O and o claims, identities and inequalities, and mend those that are wrong.

    A file has one claim a line, and # starts a comment; - is standard input. Exits 0 when every claim is
    proved or supported, and otherwise 1.

    \b
    Examples:
      suprema check "Phi(-x) ~ phi(x)/x*(1 - 1/x^2 + 3/x^4 - 12/x^6) as x -> oo"
      suprema check "Phi(-x) < phi(x)/x for x in [1/10, 30]"
      suprema check claims.txt --jobs 0 --report claims.html
    """
    from ...derivations.claims.checking import decisions
    from ...derivations.claims.reading import read_claim
    from ...derivations.rendering.decisions import decision_lines, decisions_page, tally

    lines = [
        line
        for count, claim in enumerate(claims, 1)
        for line in _lines(claim, f"claim {count}: " * (len(claims) > 1))
    ]
    if len(lines) > MOST_CLAIMS:
        raise ValueError(f"the limit is {MOST_CLAIMS:,} claims in a run")
    statements = []
    for place, line in lines:
        try:
            statements.append(read_claim(line, latex))
        except ValueError as fault:
            raise ValueError(f"{place}{fault}") from None
    found = []
    with showing_progress(), ExitStack() as stack:
        page = stack.enter_context(replacing(report)) if report else None
        for decision in tracked(decisions(statements, timeout, jobs), "claims", len(statements)):
            found.append(decision)
            if not as_json:
                print(decision_lines(decision), flush=True)
        if page:
            page.write_text(decisions_page(found), encoding="utf-8")
    if as_json:
        records = [{k: v for k, v in dataclasses.asdict(d).items() if k[0] != "_"} for d in found]
        print(json.dumps({"format": 1, "results": records}))
    elif len(found) > 1:
        print(tally(found))
    return int(any(decision.verdict not in ("proved", "supported") for decision in found))


def _lines(argument: str, place: str) -> Iterator[tuple[str, str]]:
    """The claims that an argument gives, each with the words that say where it stands."""
    from ..reading import read_text

    if re.fullmatch(r"--[a-z][-a-z]+(=\S*)?", argument):
        raise ValueError(f"no such option: {argument}")
    try:
        is_file: object = Path(argument).exists() or re.fullmatch(
            r"-|[^=<>~]*\.(txt|tex|gz)", argument, re.IGNORECASE
        )
    except (OSError, ValueError):  # too long for a file's name
        is_file = False
    if not is_file:
        yield place, argument
        return
    lines = re.split(r"\r\n?|\n", read_text(argument))
    claims = [(number, line.partition("#")[0].strip()) for number, line in enumerate(lines, 1)]
    if not any(claim for _, claim in claims):
        raise ValueError(f"{argument} holds no claim")
    yield from ((f"{argument}, line {number}: ", claim) for number, claim in claims if claim)
