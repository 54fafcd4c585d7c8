"""Rows that sum up others, and would pass for observations: on top of the data, among them or under them.

Such a row has a label such as "Total", or a value that is a statistic of other rows. So has an observation
now and then, so the coincidences are multiplied into a rough chance that data would look so. Each function
gives the places of the rows that it finds, with its reason.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ....numerics.arrays import Floats
from ..cells import MISSING, Cells, Numerals, listed
from .numbers import Numbers, decimals

Found = Iterator[tuple[int, str]]

# A summary under the data has up to so many rows, and is compared with as many above it.
_MOST_ROWS, TAIL_ROWS = 60, 120
_LONGEST_RUN = 50_000  # of rows under a subtotal that has no label
_MOST_COLUMNS = 30  # whose kinds of cell are compared
_FEWEST = 4  # rows that are summed up
# Rows are questioned if data would look so less often than this.
_UNLIKELY = 1e-3
# The chances of an observation's row: that it has more decimals than any above it; that it lacks what every
# row above has, or has a statistic's name; that it follows an empty row.
_FINER, _MISSHAPEN, _APART = 0.003, 3e-4, 0.01
# Few data have tails as heavy as Cauchy's, so its chance of a value well beyond all others is discounted.
_BEYOND = 0.1
# The price of a row in the supposed summary that nothing explains, and of having many statistics to try.
_UNEXPLAINED, _TRIES = 30.0, 3.0
# Quartiles take a sort for each row that is tried, and one of them among more rows than this is harmless.
_MOST_SORTED = 2_000
_ROUNDED = 0.005  # the relative error of a statistic that is given to three digits
_WORDS = (
    "total|overall|sum|mean|average|median|totaal|gesamt|mittelwert|durchschnitt|moyenne|promedio|razem|"
    "итого|всего|合计|合計|小计|小計|总计|總計|平均|합계|소계|평균"
)
_WORD = f"(grand |sub-?|ins|zwischen)?({_WORDS})(me|e?s?|a)"
_TOTAL = re.compile(rf"(.*[\s,(_-])?{_WORD}[ :)]*|{_WORD}[\s,:(_-].*", re.IGNORECASE)
_STATISTIC = re.compile(
    rf"{_WORD}|m[eé]di|av[eg]|std|s\.?[de]\b|standard|varian|m(in|ax)(im|\.?$)|count\b|n$"
)
_DIGIT = re.compile(r"\d")
_SPAN = re.compile(r"[12]\d{3} ?(-|–|to) ?[12]\d{3}|[12]\d\d0'?s")  # of years


def are_mentioned(text: str) -> bool:
    """Whether a text may hold a total's label. Far faster than a search for the pattern."""
    return any(map(text.lower().__contains__, _WORDS.split("|")))


def labelled(cells: Cells, columns: Sequence[Floats]) -> Found:
    """The rows with a total's label, and sums or means whose label lacks the number that others have."""
    if isinstance(cells.texts, Numerals):
        return
    texts, found = cells.texts, list[int]()
    if are_mentioned("\n".join(texts)):
        places = np.flatnonzero(np.array([bool(_TOTAL.fullmatch(text[:80])) for text in texts])[cells.codes])
        once = np.bincount(cells.codes)[cells.codes[places]] == 1
        # In a column of few labels it may be a group's name, as "Total" is beside "Partial".
        sure = 3 * len(texts) > cells.rows.size or any(_sum_up(each, places, np.mean) for each in columns)
        if 2 * places.size <= cells.rows.size:
            found += places[once | sure].tolist()
    if len(texts) <= _MOST_SORTED:  # among more rows the sum of a run stands out by itself
        places = np.flatnonzero(np.array([not _DIGIT.search(text) for text in texts])[cells.codes])
        statistic = np.sum if cells.among(MISSING)[places].any() else np.mean  # data too may lack a label
        few = 0 < _FEWEST * places.size <= cells.rows.size
        if few and any(_sum_up(values, places, statistic) for values in columns):
            found += places.tolist()
    for place in found:
        yield place, f"labelled {listed([cells.texts[cells.codes[place]]])}"


def _sum_up(values: Floats, places: NDArray[np.intp], statistic: Callable[[Floats], float]) -> bool:
    """Whether most of these rows hold the sum, or that statistic, of the run of rows above or below."""
    fits, edges = [], [-1, *places[: _MOST_ROWS + 1], values.size]
    for before, place, after in zip(edges, edges[1:], edges[2:], strict=False):
        runs = [run for run in (values[before + 1 : place], values[place + 1 : after]) if run.size > 1]
        # Equal values have their own value as a mean, and flags their own as a sum, with no summary.
        telling = [run for run in runs if np.ptp(run) > 0 and np.count_nonzero(run) > 1]
        fits.append(any(np.isclose(values[place], [r.sum(), statistic(r)], _ROUNDED).any() for r in telling))
    return 2 * sum(fits) > len(fits)


def sums(cells: Cells, numbers: Numbers) -> Found:
    """The row with the sum of all the others, and those with the sum of the rows since the last such row."""
    if numbers.values.max() == 1 and len(cells.texts) == 2:  # flags
        return
    values = np.where(np.isfinite(numbers.values), numbers.values, 0)

    for place in {0, int(np.abs(values).argmax()), values.size - 1} if values.size > _FEWEST else ():
        # A total may be that of the values before they were rounded.
        width, error = _half_unit(cells, numbers, place), abs(values.sum() - 2 * values[place])
        close = error <= width * math.sqrt(3 * values.size) + 1e-9 * abs(values[place])
        if close and _chance(values[place], max(width, error), np.delete(values, place)) < _UNLIKELY:
            yield place, f"the sum of the others in {cells.label}"
    for side, order in (("above", range(values.size)), ("below", range(values.size)[::-1])):
        ordered, start, product, places = values[:: order.step], 0, 1.0, list[int]()
        while len(places) < _MOST_ROWS:
            run = ordered[start : start + _LONGEST_RUN]
            first = 2 if places else _FEWEST
            equal = (np.abs(np.cumsum(run) - 2 * run) < 1e-9 * np.abs(run))[first:]
            if not equal.any():
                break
            end = start + first + int(equal.argmax())
            tried = 1 if end == values.size - 1 else end - start
            width = _half_unit(cells, numbers, order[end])
            product *= tried * _chance(ordered[end], width, ordered[start:end])
            places, start = [*places, order[end]], end + 1
        # Rows that no sum covers are one more thing to explain.
        if product * (1 if start == values.size else _UNEXPLAINED) < _UNLIKELY:
            yield from ((place, f"the sum of the rows {side} in {cells.label}") for place in places)


def footer(columns: Sequence[tuple[Cells, Numbers]], top: list[list[str]], tail: list[list[str]]) -> Found:
    """The rows of the likeliest summary under the data. `top` and `tail` are the first and last rows."""
    rows = columns[0][0].rows
    most = min(_MOST_ROWS, rows.size - _FEWEST, len(tail) - 1)
    if most < 1:
        return
    width, seen = min(len(tail[0]), _MOST_COLUMNS), top[: rows.size - len(tail)] + tail
    kinds = np.array([list(map(_kind, (row + [""] * width)[:width])) for row in seen])
    differs = (kinds != kinds[0]) & (kinds[0] != "")
    coincidences = [list(_coincidences(cells, numbers, most)) for cells, numbers in columns]
    best, length, reason = _UNLIKELY, 0, ""
    for count in range(1, most + 1):
        matches = [match for column in coincidences for match in column[count - 1]]
        odd = differs[-count:] & ~differs[:-count].any(axis=0)
        explained = np.zeros(count, dtype=bool)
        explained[[row for row, _, _ in matches]] = True
        chance = math.prod(each for _, _, each in matches) * (_MISSHAPEN if odd[explained].any() else 1)
        if matches and rows[-count] - rows[-count - 1] > 1 == rows[-count - 1] - rows[-count - 2]:
            chance *= _APART
        # An odd row may hold a statistic that is not tried, but few of a summary do.
        untried = 0.9 if count <= 3 * explained.sum() else _TRIES
        chance *= np.where(odd.any(axis=1), untried, _UNEXPLAINED)[~explained].prod()
        named = kinds[0, 0] == "digits" and odd[:, 0].all() and all(kinds[-count:, 0] != "")
        if named and any(np.isfinite(numbers.values[-count:]).any() for _, numbers in columns):
            chance = min(chance, _UNLIKELY * 0.9**count)
        if chance < best:
            best, length = chance, count
            reason = "; ".join(name for _, name, _ in matches) or f"labelled {listed([tail[-count][0]])}"
    yield from ((place, reason) for place in range(rows.size - length, rows.size))


def _kind(cell: str) -> str:
    if (cell := cell[:20].lower()) in MISSING:
        return ""
    if _SPAN.fullmatch(cell) or _STATISTIC.match(cell):
        return "statistic"
    return "digits" if _DIGIT.search(cell) else "word"


def _coincidences(cells: Cells, numbers: Numbers, most: int) -> Iterator[list[tuple[int, str, float]]]:
    """For each length of a summary: which of its rows equal which statistic, and how likely that is."""
    values = numbers.values
    widths = np.array([_half_unit(cells, numbers, place) for place in range(values.size)[-TAIL_ROWS:]])
    base = values[:-most][np.isfinite(values[:-most])]
    centre = base.mean() if base.size else 0.0
    squares, ends = (base - centre) @ (base - centre), [base.min(), base.max()] if base.size else []
    for count in range(1, most + 1):
        more, block = values[-most:-count][np.isfinite(values[-most:-count])], values[-count:]
        if (n := base.size + more.size) < _FEWEST:
            yield []
            continue
        shift, recent = np.sum(more - centre) / n, np.concatenate([base[-_MOST_SORTED:], more])
        sd = np.sqrt((squares + np.sum((more - centre) ** 2) - n * shift**2) / np.array([n - 1, n]))
        first, median, third = _quartiles(recent) if n == recent.size else [np.nan] * 3
        low, high = min([*ends, *more]), max([*ends, *more])
        central = [("sum", n * (centre + shift)), ("mean", centre + shift), ("median", median)]
        others = [("standard deviation", sd[0]), ("standard deviation", sd[1]), ("variance", sd[0] ** 2)]
        others += [("variance", sd[1] ** 2), ("count", n), ("minimum", low), ("maximum", high)]
        secondary = [("standard error", sd[0] / math.sqrt(n)), ("range", high - low), ("quartile", first)]
        secondary += [("upper quartile", third), ("interquartile range", third - first)]
        names, statistics = zip(*central, *others, *secondary, strict=True)
        # One digit says too little of a rounded statistic, and a float keeps no more than 15.
        width = widths[-count:]
        finer = width < widths[:-count].min()
        reach = np.where(finer | (np.abs(block) > 19 * width), 1.001 * width, 0) + 1e-11 * np.abs(block)
        equal = np.abs(block[:, None] - statistics) <= reach[:, None]
        equal[:, -len(secondary) :] &= equal[:, : len(central)].any()  # which no summary gives alone
        equal[:, len(central) :] &= high > low and (low, high) != (0, 1)  # which say nothing of flags
        taken: dict[str, tuple[int, float]] = {}
        for row, which in np.argwhere(equal).tolist():
            if names[which] not in taken and all(row != other for other, _ in taken.values()):
                chance = _chance(block[row], max(width[row], reach[row]), recent)
                taken[names[which]] = row, chance * (_FINER if finer[row] else 1)
        yield [(row, f"the {name} of {cells.label}", each) for name, (row, each) in taken.items() if each < 1]


def _half_unit(cells: Cells, numbers: Numbers, place: int) -> float:
    """How far a value may be from what was rounded to it."""
    return 0.5 * 10.0 ** -min(max(decimals(cells.texts[cells.codes[place]], numbers.decimal), -300), 300)


def _quartiles(values: Floats) -> Floats:
    """As numpy's `quantile` gives them, which takes five times as long on a short column."""
    ranks = np.array([0.25, 0.5, 0.75]) * (values.size - 1)
    return np.asarray(np.interp(ranks, np.arange(values.size), np.sort(values)))


def _chance(value: float, width: float, others: Floats) -> float:
    """That an observation lies so near `value`: the most by the others, or by laws with heavy tails."""
    first, median, third = _quartiles(others[-_MOST_SORTED:])
    step = _quartiles(np.abs(np.diff(others[-TAIL_ROWS:])))[1]  # of a trend, or of a sorted column
    scales = np.maximum([others.std(), (third - first) / 2, step], width)
    scores = (value - np.array([median, median, others[-1]])) / scales
    cauchy = 2 * width / (math.pi * scales * (1 + scores**2))
    chance = _TRIES * max(np.mean(np.abs(others - value) < width), cauchy.max())
    beyond = max(others.min() - value, value - others.max()) > scales[0] + step
    return float(chance) * (_BEYOND if beyond else 1)
