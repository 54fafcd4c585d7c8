"""`suprema check`."""

import json
import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..._files import replacing
from ..._progress import tracked
from ..progress import showing_progress
from ..sequences import sequence_option

if TYPE_CHECKING:
    from ...derivations.claims.decision import Decision
    from ...derivations.claims.syntax.statement import Equation, Statement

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
@click.option(
    "--from", "start", metavar="X", help="Bound the error of a proved expansion from this value on."
)
@click.option("--require-proof", is_flag=True, help="Count a claim that is only supported as a failure.")
@sequence_option
def command(
    claims: tuple[str, ...],
    latex: bool,
    as_json: bool,
    report: Path | None,
    timeout: float,
    jobs: int,
    start: str | None,
    require_proof: bool,
    sequences: dict[str, Any],
) -> int:
    """Decide expansions, O and o claims, identities and inequalities, and correct those that are wrong.

    A file has one claim a line, and # starts a comment; - is standard input. A line "let f(x) = ..." holds
    for the lines below it. Exits 0 when every claim is proved or supported, 2 if a line cannot be read, and
    otherwise 1.

    \b
    Examples:
      suprema check "Phi(-x) ~ phi(x)/x*(1 - 1/x^2 + 3/x^4 - 12/x^6) as x -> oo"
      suprema check "Phi(-x) ~ phi(x)/x*(1 - 1/x^2) as x -> oo" --from 4
      suprema check "Phi(-x) < phi(x)/x for x in [1/10, 30]"
      suprema check "a(n) ~ 4^n/sqrt(pi*n^3) as n -> oo" --sequence a=b000108.txt
      suprema check claims.txt --jobs 0 --report claims.html
    """
    from ...derivations.claims.checking import decisions, read_start
    from ...derivations.claims.deciding import Options
    from ...derivations.rendering.decisions import decision_lines, decisions_page, tally

    options = Options(start=read_start(start), charts=report is not None)
    reader = _Reader(latex, sequences)
    statements = [
        statement
        for count, claim in enumerate(claims, 1)
        for statement in reader.statements(claim, f"claim {count}: " if len(claims) > 1 else "")
    ]
    if not statements:
        raise ValueError("there are definitions, and no claim")
    found = []
    with showing_progress(), ExitStack() as stack:
        page = stack.enter_context(replacing(report)) if report else None
        for decision in tracked(decisions(statements, timeout, jobs, options), "claims", len(statements)):
            found.append(decision)
            if not as_json:
                print(decision_lines(decision), flush=True)
        if page:
            page.write_text(decisions_page(found), encoding="utf-8")
    if as_json:
        print(json.dumps({"format": 1, "results": [decision.record() for decision in found]}))
    elif len(found) > 1:
        print(tally(found))
    if unreadable := [decision for decision in found if decision.verdict == "unreadable"]:
        raise ValueError(
            unreadable[0].reason + (f" (and {len(unreadable) - 1} more)" if unreadable[1:] else "")
        )
    return int(not all(decision.verdict == "proved" if require_proof else decision for decision in found))


class _Reader:
    """A `let` that is an argument holds for the later ones, and one in a file to the end of that file."""

    def __init__(self, latex: bool, sequences: dict[str, Any]) -> None:
        from ...derivations.claims.defined.supplied import terms

        self._latex, self._names = latex, [terms(name, given) for name, given in sequences.items()]
        self._definitions: tuple[Equation, ...] = ()

    def _read(self, line: str) -> list["Statement"]:
        from ...derivations.claims.reading import is_definition, read_claim, read_definitions

        if not is_definition(line):
            return [read_claim(line, self._latex, self._definitions, self._names)]
        self._definitions += read_definitions(line, self._latex, self._definitions, self._names)
        return []

    def statements(self, argument: str, place: str) -> Iterator["Statement | Decision"]:
        """Those that an argument gives. A line of a file that cannot be read is given as its decision."""
        from ...derivations.claims.decision import Decision

        if re.fullmatch(r"--[a-z][-a-z]+(=\S*)?", argument):
            raise ValueError(f"no such option: {argument}")
        if not _is_file(argument):
            try:
                yield from self._read(argument)
            except ValueError as fault:
                raise ValueError(f"{place}{fault}") from None
            return
        before = self._definitions
        for number, line in _lines(argument):
            try:
                yield from self._read(line)
            except ValueError as fault:
                shown = "".join(c if c.isprintable() else " " for c in line[:200])
                yield Decision(shown, "unreadable", f"{argument}, line {number}: {fault}")
        self._definitions = before


def _lines(source: str) -> list[tuple[int, str]]:
    from ..reading import read_text

    lines = (line.partition("#")[0].strip() for line in re.split(r"\r\n?|\n", read_text(source)))
    claims = [(number, line) for number, line in enumerate(lines, 1) if line]
    if not claims:
        raise ValueError(f"{source} holds no claim")
    if len(claims) > MOST_CLAIMS:
        raise ValueError(f"the limit is {MOST_CLAIMS:,} claims in a file")
    return claims


def _is_file(argument: str) -> bool:
    try:
        return Path(argument).exists() or bool(
            re.fullmatch(r"-|[^=<>~]*\.(txt|tex|gz)", argument, re.IGNORECASE)
        )
    except (OSError, ValueError):  # too long for a file's name
        return False
