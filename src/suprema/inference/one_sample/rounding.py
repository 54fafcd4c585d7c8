"""A sample beside its hypothesis, on the grid to which it was rounded if it was."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats, Ints
from .. import inputs, ties
from ..pvalues import Significance
from .discrete import levels_of
from .null_distribution import Comparison, NullDistribution

# Values may be off an even grid by this share of its step, as inches are when written in centimetres.
# A step that no two values show must fit far better, and may be at most so many times finer than any gap.
OFF_GRID, OFF_UNSEEN_GRID, FINEST_DIVISION = 0.1, 1e-4, 20
# Fewer distinct values than this fit too many grids: theirs must also hold 0, as a value or as an edge.
FEW_VALUES = 5
# From this many distinct values on, a grid is rejected if it leaves a tie as unlikely as this.
MANY_VALUES, UNLIKELY_TIE = 8, 1e-3
# A cell at the end of the support that expects so many values is empty once in a thousand samples.
TELLING_CELL = 7.0
# Rounding to the nearest is taken on trust while its p-value is above the first level. Below the second,
# with another direction above the third, the verdict hangs on the direction, and the user is asked.
TRUSTED, REJECTED, ACCEPTED = 0.1, 1e-4, 0.05


class Reading(NamedTuple):
    """A comparison; the values that the hypothesis takes, if it is not continuous; and how it was rounded."""

    seen: Comparison
    levels: Floats | None = None
    rounding: str | None = None
    step: float | None = None

    @property
    def note(self) -> str | None:
        """For the result."""
        if self.rounding is None:
            return None
        grid = f"on a grid of step {self.step:.6g}" if self.step else "on an uneven grid"
        return f"the values are read as {ties.WORDING[self.rounding]} {grid}, and tested on that grid"


@dataclass(frozen=True)
class Rounding:
    """What the user says of it. With `detect`, the ties are to show the rest."""

    resolution: float | None
    direction: str | None
    detect: bool

    @classmethod
    def checked(cls, resolution: float | None, rounding: str | None, method: str) -> Rounding:
        """From a test's arguments."""
        step = None if resolution is None else inputs.real(resolution, "resolution")
        if step is not None and step < 0:
            raise ValueError(f"resolution must be 0 or more; got {step:g}")
        direction = None if rounding is None else inputs.choice(rounding, "rounding", ties.SHARES_BELOW)
        return cls(step, direction, method == "auto")

    def tested(
        self, sample: Floats, null: NullDistribution, test: Callable[[Reading], Significance]
    ) -> tuple[Reading, Significance]:
        """The reading of the sample that stands, and its p-value."""
        values, counts = np.unique(sample, return_counts=True)
        if values.size < sample.size:  # then others may be tied on paper
            starts = ties.starts(values, float(values[-1]) - float(values[0]))
            values, counts = values[starts], np.add.reduceat(counts, starts)
        seen = null.compare(values, counts)
        if self.detect:
            null.refuse_if_fitted(sample)
        if null.discrete or seen.has_jumps:
            if self.resolution or self.direction:
                raise ValueError("cdf has jumps, and so a grid of its own: leave out resolution and rounding")
            reading = Reading(seen, levels_of(partial(null.beyond, seen), seen.values, whole=null.unit_steps))
            return reading, test(reading)
        told = bool(self.resolution or self.direction)
        if self.resolution == 0 or not (told or (self.detect and _matters(seen, counts))):
            return Reading(seen), test(Reading(seen))
        step = self.resolution or _step(seen.values, counts)
        if self.resolution and not _on_grid(seen.values, self.resolution):
            raise ValueError(f"resolution is {step:g}, but the values are not multiples of that apart")
        directions = [self.direction] if self.direction else ties.SHARES_BELOW
        return _least_significant([partial(_rounded, seen, null, step, d) for d in directions], counts, test)


def _matters(seen: Comparison, counts: Ints) -> bool:
    """Ties may show the rounding, or a value at the very end of the support, where none should be."""
    at_end = counts.size > 1 and seen.null[0] == 0 < seen.null[1] and seen.values[0] == 0
    return ties.coarse(counts) or bool(at_end and _step(seen.values, counts))


def _least_significant(
    ways: list[Callable[[], Reading]], counts: Ints, test: Callable[[Reading], Significance]
) -> tuple[Reading, Significance]:
    """The first way of rounding unless it is in doubt, and then the best fit, which holds for all."""
    first = ways[0]()
    found = test(first)
    if len(ways) == 1 or (found.pvalue >= TRUSTED and _possible(first, counts)):
        return first, found
    results = [(first, found), *((reading, test(reading)) for reading in (way() for way in ways[1:]))]
    results = [result for result in results if _possible(result[0], counts)] or results
    best, worst = max(results, key=lambda result: result[1].pvalue), results[0]
    if worst[1].pvalue < REJECTED and best[1].pvalue > ACCEPTED:
        raise inputs.DataError(
            "x",
            f"lies on a grid, and the verdict depends on how it was rounded: p is {worst[1].pvalue:.2g} with "
            f"rounding {worst[0].rounding!r}, and {best[1].pvalue:.2g} with rounding {best[0].rounding!r}; "
            "give the one that was used as rounding (--rounding)",
        )
    return best


def _possible(reading: Reading, counts: Ints) -> bool:
    """Whether no value is outside the support, and no telling cell at an end of that is empty."""
    seen, levels = reading.seen, reading.levels
    assert levels is not None
    below, above = seen.null_before[0], 1 - seen.null[-1]
    empty = max(below if below == levels[1] else 0, above if seen.null[-1] == levels[-2] else 0)
    return bool(seen.null[0] > 0 and seen.null_before[-1] < 1 and empty * counts.sum() < TELLING_CELL)


def _rounded(seen: Comparison, null: NullDistribution, step: float | None, direction: str) -> Reading:
    """The comparison with the law of the rounded values."""
    values, share = seen.values, ties.SHARES_BELOW[direction]
    if step is None:
        gaps = np.diff(values)
        edges = np.append(values - share * np.append(gaps[0], gaps), values[-1] + (1 - share) * gaps[-1])
        shares = null.beyond(seen, edges, edges[0])
        grouped = seen._replace(null=shares[1:], null_before=shares[:-1])
        return Reading(grouped, np.union1d(shares, [0, 1]), direction)
    cells = np.rint((values - values[0]) / step)
    origin = float(np.mean(values - step * cells)) - share * step

    def below(cell: Floats) -> Floats:
        return null.beyond(seen, origin + step * cell, origin)

    grouped = seen._replace(null=below(cells + 1), null_before=below(cells))
    return Reading(grouped, levels_of(below, np.union1d(cells, cells + 1), whole=True), direction, step)


def _step(values: Floats, counts: Ints) -> float | None:
    """That of the coarsest even grid that holds the values and accounts for their ties, if there is one."""
    if values.size == 1:  # only its digits can tell
        return 10.0 ** min(0, int(Decimal(f"{values[0]:.15g}").as_tuple().exponent))
    gaps = np.diff(values)
    least = float(gaps[gaps < 1.5 * gaps.min()].mean())
    for division in range(1, FINEST_DIVISION + 1):
        steps = np.rint(gaps * (division / least))
        step = float(gaps.sum() / steps.sum())
        halves = 2 * values[0] / step
        anchored = values.size >= FEW_VALUES or abs(halves - round(halves)) < OFF_UNSEEN_GRID
        if anchored and _on_grid(values, step, OFF_GRID if division == 1 else OFF_UNSEEN_GRID):
            # With its nearest neighbour s steps away, each repeat of a value has a chance of about 1/s.
            lonely = np.minimum(np.append(np.inf, steps), np.append(steps, np.inf))
            surprise = float(((counts - 1) * np.log(lonely)).max())
            return (
                step if values.size < MANY_VALUES or surprise < math.log(values.size / UNLIKELY_TIE) else None
            )
    return None


def _on_grid(values: Floats, step: float, tolerance: float = OFF_GRID) -> bool:
    cells = (values - values[0]) / step
    whole = np.rint(cells)
    return bool(np.ptp(cells - whole) <= 2 * tolerance and np.all(np.diff(whole) > 0))
