"""Rows under the data that sum them up, and would pass for observations.

Whatever its label, such a row's value is a statistic of the rows above it. So is an observation's now and
then, so each of the last rows is tried as the first of a summary, and the coincidences that this would
explain are multiplied into a rough chance that data would look so.
"""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....inference.inputs import warn
from ....numerics.arrays import Floats
from ..cells import MISSING, Cells, listed
from .numbers import Numbers, decimals

MOST_ROWS = 60
# A summary is refused below the first chance, and warned of below the second.
CERTAIN, LIKELY = 1e-4, 1e-3
# The chances of an observation's row: that it has more decimals than any above it; that it lacks what every
# row above has, or has a summary's label; that it follows an empty row, or has a label not seen before.
_FINER, _MISSHAPEN, _APART = 0.003, 3e-4, 0.03
# Few data have tails as heavy as Cauchy's, so its chance of a value well beyond all others is discounted.
_BEYOND = 0.1
# The price of a row in the supposed summary that nothing explains, and of having many statistics to try.
_UNEXPLAINED, _TRIES = 30, 3
_FEWEST_ABOVE, _MOST_REPEATS = 4, 4
# No summary gives the second kind without the first.
_CENTRAL = ("sum", "mean", "median")
_SECONDARY = ("range", "lower quartile", "upper quartile", "interquartile range", "standard error")
_SPAN = re.compile(r"[12]\d{3} ?(-|–|to) ?[12]\d{3}|[12]\d\d0'?s")  # of years
_SURE_LABEL = re.compile(r"(grand |sub)?totals?|sum|mean|average|median", re.IGNORECASE)
_LABEL = re.compile(
    r"(grand |sub)?tota|s[uo]m|mean|m[eé]di|av[eg]|overall|std|s\.?[de]\b|standard|varian|m(in|ax)(im|\.?$)|"
    r"count\b|n$|gesamt|mittel|durchschn|moyenne|[eé]cart|promedio|desv|gemidd|razem|średn|итог|всего|сумм|"
    r"средн|合计|总计|合計|平均|합계|평균",
    re.IGNORECASE,
)


class Summary(NamedTuple):
    """The last `length` rows look like a summary, for this `reason`."""

    length: int
    chance: float
    reason: str


class _Above:
    """The values of a column above each of its last rows, with their statistics at O(1) cost a row."""

    def __init__(self, cells: Cells, numbers: Numbers, most: int) -> None:
        self.label, self._most = cells.label, most
        finite = np.isfinite(numbers.values)
        self._ordered = np.sort(numbers.values[finite])
        self.last = np.where(finite, numbers.values, np.nan)[-3 * MOST_ROWS :]
        self.places = [decimals(cells.texts[code], numbers.decimal) for code in cells.codes[-3 * MOST_ROWS :]]
        base = numbers.values[:-most][finite[:-most]]
        self._centre = float(base.mean()) if base.size else 0.0
        self._sums = np.array([base.size, np.sum(base - self._centre), np.sum((base - self._centre) ** 2)])

    def statistics(self, count: int) -> dict[str, list[float]]:
        """Those of all but the last `count` rows, each under its various conventions."""
        more = self.last[-self._most : -count] - self._centre
        more = more[~np.isnan(more)]
        n, total, squares = self._sums + np.array([more.size, more.sum(), more @ more])
        if n < _FEWEST_ABOVE:
            return {}
        mean, squares = self._centre + total / n, max(squares - total * total / n, 0)
        low, first, median, third, high = self._quantiles(count, int(n))
        sd = np.sqrt(squares / (n - 1))
        return {
            "sum": [mean * n],
            "mean": [mean],
            "median": [median],
            "standard deviation": [sd, np.sqrt(squares / n)],
            "variance": [sd * sd, squares / n],
            "standard error": [sd / np.sqrt(n)],
            "count": [n],
            "minimum": [low],
            "maximum": [high],
            "range": [high - low],
            "lower quartile": [first],
            "upper quartile": [third],
            "interquartile range": [third - first],
        }

    def _quantiles(self, count: int, n: int) -> Floats:
        left_out = np.sort(self.last[-count:][~np.isnan(self.last[-count:])])
        # The number of values that stay below each one that is left out.
        below = np.maximum.accumulate(np.searchsorted(self._ordered, left_out) - np.arange(left_out.size))
        at = np.linspace(0, n - 1, 5)
        ranks = np.array([np.floor(at), np.ceil(at)], dtype=int)
        lower, upper = self._ordered[ranks + np.searchsorted(below, ranks, side="right")]
        return np.asarray(lower + (upper - lower) * (at % 1))

    def matches(self, count: int) -> Iterator[tuple[int, str, float]]:
        """Which of the last `count` rows equal which statistic, and the chance that an observation would."""
        statistics = self.statistics(count)
        unused = dict(statistics)
        for back in range(count, 0, -1):
            value = float(self.last[-back])
            width = 0.5 * 10.0 ** -min(max(self.places[-back], -300), 300)
            # One digit says too little of a rounded statistic, and a float keeps no more than 15.
            reach = (1.001 * width if abs(value) > 19 * width else 0) + 1e-11 * abs(value)
            name = next(
                (n for n, forms in unused.items() if any(abs(value - f) <= reach for f in forms)), None
            )
            if name is not None:
                del unused[name]
                finer = self.places[-back] > max(self.places[:-count]) and self.places[-back] < 300
                yield (
                    back,
                    name,
                    self._chance(value, max(width, reach), count, statistics) * (_FINER if finer else 1),
                )

    def _chance(self, value: float, width: float, count: int, statistics: dict[str, list[float]]) -> float:
        """That an observation lies so near `value`: the most by the sample, or by laws with heavy tails."""
        recent = self.last[:-count][~np.isnan(self.last[:-count])]
        if recent.size < 2 or value == 0 == statistics["range"][0]:  # as the first censoring after events
            return 1.0
        (median,), (iqr,), (n,) = (statistics[name] for name in ("median", "interquartile range", "count"))
        step = float(np.median(np.abs(np.diff(recent))))  # of a trend, or of a sorted column
        laws = [(median, statistics["standard deviation"][0]), (median, iqr / 2), (recent[-1], step)]
        cauchy = [
            2 * width / (math.pi * scale * (1 + ((value - centre) / scale) ** 2))
            for centre, scale in ((centre, np.maximum(scale, width)) for centre, scale in laws)
        ]
        near = np.diff(np.searchsorted(self._ordered, [value - width, value + width]))[0]
        near -= np.count_nonzero(np.abs(self.last[-count:] - value) < width)
        beyond = max(statistics["minimum"][0] - value, value - statistics["maximum"][0]) > laws[0][1] + step
        return float(np.nan_to_num(np.max([near / n, *cauchy]), nan=1.0)) * (_BEYOND if beyond else 1)


def find(
    columns: Sequence[tuple[Cells, Numbers]],
    top: list[list[str]],
    tail: list[list[str]],
    aggregates: Collection[int],
) -> Summary | None:
    """The likeliest summary under these columns.

    `top` and `tail` are the table's first and last rows. The rows numbered `aggregates` have a workbook's
    formula on the whole column above them.
    """
    rows = columns[0][0].rows
    computed = np.isin(rows[-MOST_ROWS - 1 :], list(aggregates))
    if computed.any() and (length := computed.size - int(computed.argmax())) < computed.size / 2:
        return Summary(length, 0, "by a formula")
    most = min(MOST_ROWS, rows.size - 2)
    if most < 1:
        return None
    shapes, found = _Shapes(top[: rows.size - len(tail)] + tail[:-most]), []
    with np.errstate(all="ignore"):
        above = [_Above(cells, numbers, most) for cells, numbers in columns]
        for count in range(most, 0, -1):
            spaced = rows[-count] - rows[-count - 1] > 1 == np.diff(rows[-count - 2 : -count][-2:])[0]
            found.append(_tried(above, shapes, tail[-count:], spaced))
            shapes.add(tail[-count])
    best = min(found, key=lambda summary: summary.chance)
    return best if best.chance < LIKELY else None


def warn_of_total_on_top(cells: Cells, values: Floats) -> None:
    """Official tables often start with the sum of their rows."""
    rest = values[1:]
    if rest.size < _FEWEST_ABOVE or rest.min() < 0 or values[0] / 2 <= rest.max():
        return
    if math.isclose((rest / values[0]).sum(), 1):
        warn(f"row {cells.rows[0]}, {cells.label} is the sum of the rows below; if it is a total, delete it")


def labelled(starts: list[str]) -> list[int]:
    """Which of some rows' first cells are a summary's label, such as "Subtotal" or "North Total"."""
    joined = "".join(starts).lower()
    if not any(word in joined for word in ("total", "sum", "mean", "average", "median")):
        return []
    return [i for i, cell in enumerate(starts) if _SURE_LABEL.fullmatch(cell.strip(" :").rpartition(" ")[2])]


def warn_of_labels(labels: dict[int, str], used: NDArray[np.int32]) -> None:
    """Warn of rows among the data with such `labels`, unless they are so many that it is a group's name."""
    rows = np.intersect1d(list(labels), used, assume_unique=True) if labels else used[:0]
    if 0 < rows.size < used.size / 4:
        more = f", as do {rows.size - 1} more" * (rows.size > 1)
        warn(
            f"row {rows[0]} is labelled {listed([labels[int(rows[0])]])} but counts as an observation{more}; "
            "delete such rows if they are summaries"
        )


def _tried(columns: list[_Above], shapes: "_Shapes", block: list[list[str]], spaced: bool) -> Summary:
    coincidences: dict[int, float] = {}
    reasons: dict[str, list[str]] = {}
    for column in columns:
        matches = list(column.matches(len(block)))
        central = any(name in _CENTRAL for _, name, _ in matches)
        for back, name, chance in matches:
            if _TRIES * chance < 1 and (central or name not in _SECONDARY):
                coincidences[back] = coincidences.get(back, 1) * _TRIES * chance
                reasons.setdefault(column.label, []).append(name)
    chance, labels, oddest = _APART if spaced and coincidences else 1.0, [], 1.0
    # A label that comes again and again is a new group's, and no statistic's.
    repeated = {cell for cell, times in Counter(chain(*block)).items() if cell and times > _MOST_REPEATS}
    for back, row in zip(range(len(block), 0, -1), block, strict=True):
        oddness = shapes.oddness(row, repeated)
        label = next(filter(None, row), "").strip(" :")
        if _SURE_LABEL.fullmatch(label) and label not in repeated and shapes.is_new(label):
            chance *= CERTAIN / 2 * coincidences.get(back, 1)
            labels.append(label)
        elif back in coincidences:
            chance *= coincidences[back]
            oddest = min(oddest, oddness)
        elif oddness == 1 and not (spaced and len(block) > len(coincidences) > 1):
            chance *= _UNEXPLAINED
        else:  # perhaps a statistic that is not tried, but few of a summary are
            chance *= 0.9 if len(block) <= 3 * (len(coincidences) + len(labels)) else _TRIES
    valued = any(not np.isnan(column.last[-len(block) :]).all() for column in columns)
    if valued and not (coincidences or labels) and all(map(shapes.is_labelled, block)):
        return Summary(
            len(block), LIKELY * 0.9 ** len(block), f"labelled {listed([row[0] for row in block])}"
        )
    chance *= oddest  # once only, for rows of data too change their shape together
    told = [f"the {', '.join(names)} of {label}" for label, names in reasons.items()]
    return Summary(len(block), chance, "; ".join(told) or listed(labels))


def _kind(cell: str) -> str:
    if _SPAN.fullmatch(cell):
        return "span"
    return "digits" if any(map(str.isdecimal, cell[:20])) else "word" if cell else ""


class _Shapes:
    """What the rows of data look like, in the first few columns and whether or not they are read."""

    WIDTH = 30

    def __init__(self, rows: list[list[str]]) -> None:
        self._count = 0
        self._texts: list[set[str]] = [set() for _ in range(self.WIDTH)]
        self._kinds: list[set[str]] = [set() for _ in range(self.WIDTH)]
        for row in rows:
            self.add(row)

    def _cells(self, row: list[str]) -> Iterator[tuple[str, str, set[str], set[str]]]:
        for cell, texts, kinds in zip(
            [*row[: self.WIDTH], *[""] * self.WIDTH], self._texts, self._kinds, strict=False
        ):
            yield cell, _kind(cell), texts, kinds

    def add(self, row: list[str]) -> None:
        self._count += 1
        for cell, kind, texts, kinds in self._cells(row):
            texts.add(cell)
            kinds.add(kind)

    def is_new(self, label: str) -> bool:
        return not any(label in texts for texts in self._texts)

    def is_labelled(self, row: list[str]) -> bool:
        """Whether a row starts with a word or a span, where all above start with a number or a date."""
        cell, kind, _, kinds = next(self._cells(row))
        new = kind in ("word", "span") and kind not in kinds and cell.lower() not in MISSING
        return new and kinds == {"digits"} and self._count >= _FEWEST_ABOVE

    def oddness(self, row: list[str], usual: set[str]) -> float:
        """The chance that a row of data differs from those so far as this one does."""
        chance = 1.0
        for cell, kind, texts, kinds in self._cells(row):
            if cell in texts or cell in usual or self._count < _FEWEST_ABOVE:
                continue
            if (kind not in kinds and (kinds == {"digits"} or not kind)) or (
                kind == "word" and _LABEL.match(cell)
            ):
                return _MISSHAPEN
            if kind == "word" and 3 * len(texts) <= self._count:
                chance = _APART
        return chance
