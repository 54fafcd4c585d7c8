"""The five formats of a table. Each writer yields lines."""

import csv
import json
import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from .table import Cell, Table

_LATEX = {c: f"\\{c}" for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "−": "-",
    "\n": " ",
}
_GREEK = ("alpha", "beta", "gamma", "delta", "mu", "rho", "sigma", "theta")
_SYMBOLS = {name: f"\\{name}" for name in _GREEK} | {"df": r"\mathrm{df}", "trim": r"\pi_0"}
_NUMBER = re.compile(r"(-?)(?:(inf)|([\d.]+)(?:e([+-]\d+))?)")


class _Style(NamedTuple):
    """How a format for reading keeps text as text, and whether it sets mathematics between dollar signs."""

    escaped: Callable[[str], str] = str
    mathematical: bool = False

    def heading(self, name: str) -> str:
        symbol = self._symbol(name)
        return (
            f"${symbol}$" if symbol else self.escaped(name.replace("_", " ") if self.mathematical else name)
        )

    def setting(self, name: str, cell: Cell) -> str:
        if not self.mathematical:
            return f"{name}={_shown(cell)}"
        symbol, value = self._symbol(name), self.cell(cell)
        if symbol and not isinstance(cell, str):
            return f"${symbol} = {value.strip('$')}$"
        return f"{self.heading(name)} = {value}"

    def cell(self, cell: Cell, shown: str | None = None) -> str:
        """A number needs mathematics only for a minus sign, a power of ten or infinity."""
        shown = shown or _shown(cell)
        number = self.mathematical and not isinstance(cell, str) and _NUMBER.fullmatch(shown)
        if not number:
            return self.escaped(shown)
        sign, infinite, digits, power = number.groups()
        if infinite:
            return f"${sign}\\infty$"
        if power:
            return f"${sign}{digits} \\times 10^{{{int(power)}}}$"
        return f"${shown}$" if sign else shown

    def _symbol(self, name: str) -> str | None:
        if not self.mathematical:
            return None
        if letter := re.fullmatch(r"([A-Za-z])(\d?)", name):
            return "_".join(filter(None, letter.groups()))
        return _SYMBOLS.get(name)


def _shown(cell: Cell) -> str:
    """A cell for reading: seven significant digits of a float."""
    if cell is None:
        return "-"
    if isinstance(cell, Decimal) and cell.is_infinite():
        cell = float(cell)
    if isinstance(cell, float):
        short = f"{cell:.4g}"
        return short if float(short) == cell else _seven_digits(cell)
    return in_full(cell)


def _seven_digits(value: float) -> str:
    return f"{value:#.7g}".removesuffix(".")


def in_full(cell: Cell) -> str:
    """A cell with all its digits."""
    if isinstance(cell, Decimal):
        return f"{cell:f}" if -7 < cell.adjusted() < 21 else f"{cell:e}"
    return "" if cell is None else str(cell)


def _grid(table: Table, style: _Style) -> list[list[str]]:
    """The heading and rows as people read them."""
    shown = [i for i, name in enumerate(table.columns) if name not in table.fixed or name == table.down]
    if table.across is None:
        headings = [style.heading(table.columns[i]) for i in shown]
        return [headings, *([style.cell(row[i]) for i in shown] for row in table.rows)]
    position = list(table.columns).index(table.across)
    value = len(table.columns) - (3 if table.has_levels else 1)
    keys = sorted(
        (i for i in shown if i != position and i < value), key=lambda i: table.columns[i] == table.down
    )
    groups: dict[tuple[Cell, ...], dict[tuple[Cell, ...], dict[Cell, list[str]]]] = {}
    for row in table.rows:
        key = tuple(row[i] for i in keys)
        line = groups.setdefault(key[:-1], {}).setdefault(key, {})
        line[row[position]] = [style.cell(row[value], _rounded(row[value], table.decimals))]
        if table.has_levels:
            line[row[position]].append(_with_error(*row[value + 1 :]))
    across = list(dict.fromkeys(row[position] for row in table.rows))
    beside = ["level (s.e.)"] if table.has_levels else []
    headings = [heading for h in across for heading in (style.setting(table.across, h), *beside)]
    return [
        [*(style.heading(table.columns[i]) for i in keys), *headings],
        *(
            [*map(style.cell, key), *(cell for h in across for cell in line[h])]
            for lines in groups.values()
            for key, line in lines.items()
        ),
    ]


def _with_error(estimate: Any, error: Any) -> str:
    """Both to the place of the error's second digit."""
    places = 1 - math.floor(math.log10(error))
    return f"{estimate:.{places}f} ({error:.{places}f})"


def _rounded(value: Cell, decimals: int | None) -> str:
    if decimals is not None:
        return f"{value:z.{decimals}f}"
    return _seven_digits(value) if isinstance(value, float) else _shown(value)


def _aligned(grid: list[list[str]]) -> Iterator[list[str]]:
    widths = [max(3, *map(len, column)) for column in zip(*grid, strict=True)]
    return ([cell.rjust(width) for cell, width in zip(row, widths, strict=True)] for row in grid)


def _notes(table: Table) -> list[str]:
    return [f"{name.replace('_', ' ')}: {_shown(value)}" for name, value in table.notes.items()]


def _text(table: Table) -> Iterator[str]:
    yield f"{table.title}\n"
    yield from ("  ".join(row) + "\n" for row in _aligned(_grid(table, _Style())))
    yield from (f"{note}\n" for note in _notes(table))


def _markdown(table: Table) -> Iterator[str]:
    def escaped(text: str) -> str:
        return re.sub(r"[\\|*`<>\[\]&$]|(?<!\w)_|_(?!\w)", r"\\\g<0>", text).replace("\n", " ")

    for number, row in enumerate(_aligned(_grid(table, _Style(escaped, mathematical=True)))):
        yield f"| {' | '.join(row)} |\n"
        if number == 0:
            yield f"| {' | '.join('-' * (len(cell) - 1) + ':' for cell in row)} |\n"
    yield from (f"\n{escaped(line)}\n" for line in (table.title, *_notes(table)))


def _latex(table: Table) -> Iterator[str]:
    escapes = str.maketrans(_LATEX)
    grid = _grid(table, _Style(lambda text: text.translate(escapes), mathematical=True))
    yield f"% {table.title.translate(escapes)}\n\\begin{{tabular}}{{{'r' * len(grid[0])}}}\n\\hline\n"
    for number, row in enumerate(_aligned(grid)):
        yield " & ".join(row) + " \\\\\n" + "\\hline\n" * (number == 0)
    yield "\\hline\n"
    yield from (
        f"\\multicolumn{{{len(grid[0])}}}{{l}}{{{n.translate(escapes)}}} \\\\\n" for n in _notes(table)
    )
    yield "\\end{tabular}\n"


class _Line:
    """Makes `csv.writer` return each line."""

    def write(self, line: str) -> str:
        return line


def _csv(table: Table) -> Iterator[str]:
    def inert(cell: Cell) -> str:
        """A spreadsheet would run text that starts like a formula."""
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else in_full(cell)

    writer = csv.writer(_Line(), lineterminator="\n")
    yield writer.writerow(map(inert, (*table.columns, *table.notes)))
    yield from (writer.writerow(map(inert, (*row, *table.notes.values()))) for row in table.rows)


def json_value(cell: Cell) -> str:
    """JSON has no infinity, so that is null. Digits beyond a double's are a string, lest they be rounded."""
    if isinstance(cell, Decimal):
        fits = len(cell.as_tuple().digits) <= 15 and abs(cell.adjusted()) < 308 and cell.is_finite()
        return in_full(cell) if fits else json.dumps(in_full(cell))
    return "null" if isinstance(cell, float) and not math.isfinite(cell) else json.dumps(cell)


def _json(table: Table) -> Iterator[str]:
    fields = {"format": 1, "title": table.title, **table.notes}
    yield "{" + "".join(f"{json.dumps(name)}: {json_value(value)}, " for name, value in fields.items())
    yield '"rows": ['
    names = [json.dumps(name) for name in table.columns]
    for number, row in enumerate(table.rows):
        pairs = ", ".join(f"{name}: {json_value(cell)}" for name, cell in zip(names, row, strict=True))
        yield f"{',' * bool(number)}\n  {{{pairs}}}"
    yield "\n]}\n"


WRITERS: dict[str, Callable[[Table], Iterator[str]]] = {
    "text": _text,
    "csv": _csv,
    "json": _json,
    "markdown": _markdown,
    "latex": _latex,
}
