"""The option `--sequence NAME=FILE`, and the reader of its files of terms."""

import re
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])
Term = int | Fraction | Decimal

_NUMBER = re.compile(r"[-+]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,6})?)", re.ASCII)
_INDEX = re.compile(r"[-+]?\d{1,18}(\.0*)?", re.ASCII)
#: So many lines before the first term may be a title or a header.
_MOST_TITLE_LINES = 10


def sequence_option(command: Command) -> Command:
    """Gives the command the argument `sequences`, which `check`, `expand` and `bound` take as `where`."""
    return click.option(
        "--sequence",
        "sequences",
        multiple=True,
        metavar="NAME=FILE",
        callback=lambda context, option, given: _sequences(given),
        help="Terms from a file: lines of an index and a term, as in the OEIS, or terms alone from index 0.",
    )(command)


def _sequences(given: tuple[str, ...]) -> dict[str, dict[int, Term]]:
    found: dict[str, dict[int, Term]] = {}
    for item in given:
        name, _, source = item.partition("=")
        if not (source and name.isidentifier()):
            raise ValueError(f"--sequence takes a name and a file, as in a=b005259.txt, not {item:.60}")
        if name in found:
            raise ValueError(f"--sequence gives {name:.30} twice")
        found[name] = read_terms(source)
    return found


def read_terms(source: str) -> dict[int, Term]:
    """By index. A decimal stays one, since its digits say how exact it is."""
    from .reading import read_text

    rows = _rows(read_text(source), source)
    if len(rows) == 1 or all(line.endswith(",") for _, line, _ in rows[:-1]):  # a list, perhaps wrapped
        rows = [(number, line, [cell]) for number, line, cells in rows for cell in cells]
    usual = Counter(len(cells) for *_, cells in rows).most_common(1)[0][0]
    terms: dict[int, Term] = {}
    for number, line, cells in rows:
        place = f"{source}, line {number}"
        if len(cells) != usual or usual > 2:
            wanted = "a term" if usual == 1 else "an index and a term"
            raise ValueError(f"{place}: expected {wanted}, with no separators in a number, not {line:.40}")
        if not _NUMBER.fullmatch(cells[-1]) or re.search(r"/0+$", cells[-1]):
            raise ValueError(f"{place}: {cells[-1]:.40} is no number such as 12, -3/4 or 1.5e-3")
        index = len(terms)
        if usual == 2:
            if not _INDEX.fullmatch(cells[0]):
                raise ValueError(f"{place}: the index {cells[0]:.40} is no integer")
            index = int(Decimal(cells[0]))
        if index in terms:
            raise ValueError(
                f"{place}: the index {index} comes twice. If the comma is a decimal one, write a point"
            )
        terms[index] = _term(cells[-1], place)
    if len(terms) != max(terms) - min(terms) + 1:
        missing = next(index for index in range(min(terms), max(terms)) if index not in terms)
        raise ValueError(
            f"{source} has no term of index {missing}. If a comma is a decimal one, write a point"
        )
    return terms


def _rows(text: str, source: str) -> list[tuple[int, str, list[str]]]:
    """From the first line of numbers on: each line's number, its text and its cells."""
    from ..derivations.claims.defined.records import MOST_INDEX

    rows, titles, blank = list[tuple[int, str, list[str]]](), 0, 0
    for number, whole in enumerate(re.split(r"\r\n?|\n", text), 1):
        line = whole.partition("#")[0].replace("−", "-").strip()
        separators = r"[\s;|]" if re.search(r"[\t;|]", line) else r"[\s,]"
        cells = [cell for part in re.split(separators, line.strip("[]{}")) if (cell := part.strip("\"'"))]
        if not cells:
            blank = blank or (number if rows and "#" not in whole else 0)
        elif rows or (cells[0][0] in "0123456789+-." and not re.search(r"[^\W\deE]", line)):
            if blank and len(cells) == 1 and not line.endswith(",") and not rows[-1][1].endswith(","):
                raise ValueError(f"{source}, line {blank}: an empty line could be a missing term: remove it")
            rows.append((number, line, cells))
        elif (titles := titles + 1) > _MOST_TITLE_LINES:
            break
        if len(rows) > MOST_INDEX + 1:
            raise ValueError(f"{source}: the limit is {MOST_INDEX + 1:,} terms")
    if not rows:
        raise ValueError(f"{source} holds no terms: expected lines such as '0 1', or one term on each line")
    return rows


def _term(cell: str, place: str) -> Term:
    """Python's own `int` refuses a long text."""
    from flint import fmpz

    from ..derivations.claims.defined.supplied import MOST_DIGITS

    if len(cell) > 2 * MOST_DIGITS + 2:
        raise ValueError(f"{place}: the limit is {MOST_DIGITS:,} digits a term")
    if re.search(r"[.eE]", cell):
        return Decimal(cell)
    top, *bottom = (int(fmpz(part.lstrip("+"))) for part in cell.split("/"))
    return Fraction(top, *bottom) if bottom else top
