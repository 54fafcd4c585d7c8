"""The option `--sequence NAME=FILE`, and the reader of its files of terms."""

import re
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, takewhile
from typing import Any, NamedTuple, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])
Term = int | Fraction | Decimal

_NUMBER = re.compile(r"[-+]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,6})?)", re.ASCII)
_INDEX = re.compile(r"[-+]?\d{1,18}(\.0*)?", re.ASCII)
#: A spreadsheet's error, such as #DIV/0! or #N/A, is no comment. A fence of Markdown and Excel's hint are.
_COMMENT = re.compile(r"#(?![A-Z][A-Z/0]+[!?]|N/A)|^```|^sep=")


class Row(NamedTuple):
    number: int
    line: str
    cells: list[str]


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

    titles, lines = _rows(read_text(source), source)
    rows = [row for row in lines if row.cells]
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    is_wrapped = usual != 2 and all(row.line.endswith(",") for row in rows[:-1])
    if is_wrapped or len(rows) == 1:  # a list
        usual, rows = 1, [row._replace(cells=[cell]) for row in rows for cell in row.cells]
    if usual == 1:
        _check_none_is_lost(titles, lines, source)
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


def _rows(text: str, source: str) -> tuple[list[Row], list[Row]]:
    """The lines before the first that starts with a number, and the others. Comments are left out."""
    from ..derivations.claims.defined.records import MOST_INDEX

    titles, rows = list[Row](), list[Row]()
    for number, whole in enumerate(re.split(r"\r\n?|\n", text), 1):
        line = _COMMENT.split(whole)[0].replace("−", "-").strip()
        separators = r"[\s;|]" if re.search(r"[\t;|]", line) else r"[\s,]"
        cells = [cell for part in re.split(separators, line.strip("[]{}")) if (cell := part.strip("\"'"))]
        if line or not whole.strip():
            starts = cells and line[0] != "," and re.fullmatch(r"[-+.]*\d[-+./\deE]*", cells[0])
            (rows if rows or starts else titles).append(Row(number, line, cells))
        if len(rows) > 2 * MOST_INDEX + 3:  # with an empty line after each
            raise ValueError(f"{source}: the limit is {MOST_INDEX + 1:,} terms")
    while rows and not rows[-1].cells:
        rows.pop()
    if not rows:
        raise ValueError(f"{source} holds no terms: expected lines such as '0 1', or one term on each line")
    return titles, rows


def _check_none_is_lost(titles: list[Row], rows: list[Row], source: str) -> None:
    """Without indices, a term that is taken for a title, or is left out, would shift all the later ones."""
    from .reading.cells import MISSING

    headers = [*takewhile(lambda row: row.cells, reversed(titles))]
    gaps = [row for before, row in pairwise(rows) if not row.cells and not before.line.endswith(",")]
    if not headers and any(row.cells for row in titles):
        gaps.insert(0, titles[-1])
    if gaps:
        raise ValueError(f"{source}, line {gaps[0].number}: an empty line could be a missing term: remove it")
    for number, line, cells in headers[:1]:
        is_missing = line.lower().strip("\"'+-") in {*MISSING, "inf", "infinity", "∞"} or line[0] == "#"
        if "," in line and rows[0].line.endswith(",") and len(rows[0].cells) == 1:
            raise ValueError(f"{source}, line {rows[0].number}: the second column is empty")
        if headers[1:] or is_missing or any(_NUMBER.fullmatch(cell.lstrip("[{")) for cell in cells):
            raise ValueError(
                f"{source}, line {number}: {line:.40} is no term. Start each line of a title with '# '"
            )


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
