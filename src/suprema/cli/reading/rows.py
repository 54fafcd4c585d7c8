"""Rows that may be no observations: those that a workbook hides or merges, and totals."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from .body import Body
from .cells import UNCALCULATED, Cells, counted
from .layout import Layout
from .options import Options
from .values import totals
from .values.numbers import Numbers
from .workbook import Sheet

Flags = NDArray[np.bool_]


def shown(
    sheet: Sheet, columns: Mapping[int, Cells], wanted: Flags, choice: str | None, notes: list[str]
) -> Flags:
    """The rows of a sheet that count. Refuses what leaves it open which they are, or what they hold."""
    rows = next(iter(columns.values())).rows
    hidden = np.isin(rows, sheet.hidden) & wanted & (choice != "keep")
    if hidden.any():
        found = f"{counted(hidden.sum(), 'hidden or filtered row')}, first row {rows[hidden][0]}"
        if choice is None:
            raise ValueError(f"the data include {found}; give --hidden-rows drop or --hidden-rows keep")
        if hidden.all():
            raise ValueError("every row is hidden")
        notes.append(f"left out {found}")
    for cells in columns.values():
        if UNCALCULATED in cells.texts:
            raise ValueError(
                f"row {rows[cells.codes == cells.texts.index(UNCALCULATED)][0]}, {cells.label}: the formula "
                "was never calculated; open the workbook in a spreadsheet, recalculate it and save it"
            )
    repeats = np.zeros(rows.size, dtype=int)
    for position, first, last in sheet.merges:
        repeats[slice(*np.searchsorted(rows, [first, last], side="right"))] += position in columns
    if repeats.max() == len(columns):
        raise ValueError(
            f"row {rows[repeats.argmax()]} is merged with the row above in every column that is read, so it "
            "may or may not be another observation; unmerge the cells"
        )
    if repeats.any():
        notes.append(f"a merged cell counts for each of its rows, first in row {rows[repeats > 0][0]}")
    return ~hidden


def without_totals(
    layout: Layout,
    body: Body,
    scans: Mapping[int, tuple[Cells, Numbers]],
    used: Flags,
    options: Options,
    notes: list[str],
) -> Flags:
    """The rows that are no totals. Unless `options` say what to do, a total that is `used` is refused."""
    kept = np.ones(used.size, dtype=bool)
    if options.footer == 0 or options.totals == "keep" or not scans:
        return kept
    with np.errstate(all="ignore"):  # a sum may overflow, and then matches nothing
        reasons = dict(_totals(layout, body, scans, options.footer is None))
    places = sorted(reasons)
    if not used[places].any():
        return kept
    rows = next(iter(body.columns.values())).rows[places].tolist()
    which = f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:20]))}{', ...' * (len(rows) > 20)}"
    if options.totals == "drop":
        notes.append(f"left out {which} as a summary of others")
        kept[places] = False
        return kept
    advice = "--totals drop to leave that out, or --totals keep"
    if places[0] == used.size - len(places) and not options.footer:
        advice = f"--footer {len(places)} to leave that out, or --footer 0"
    verb = "look" if len(rows) > 1 else "looks"
    raise ValueError(
        f"{which} {verb} like a summary of other rows ({reasons[places[0]]}); give {advice} if it is data"
    )


def _totals(
    layout: Layout, body: Body, scans: Mapping[int, tuple[Cells, Numbers]], footer: bool
) -> Iterator[tuple[int, str]]:
    for cells in body.columns.values():
        yield from totals.labelled(cells, [numbers.values for _, numbers in scans.values()])
    for position, (cells, numbers) in scans.items():
        yield from totals.sums(cells, numbers)
        if isinstance(layout.table, Sheet):
            computed = np.flatnonzero(np.isin(cells.rows, layout.table.aggregates(position)))
            if computed.size < cells.rows.size / 2:  # else each value follows from the earlier ones
                yield from ((int(place), "by a formula") for place in computed)
    if footer:
        tail = [body.tail[row] for row in cells.rows[-totals.TAIL_ROWS :].tolist() if row in body.tail]
        yield from totals.footer(list(scans.values()), layout.sample, tail)
