"""Kuiper's goodness-of-fit test, for data on a line or on a circle."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ...laws import Kuiper
from ...numerics.arrays import Floats
from .. import inputs, ties
from ..pvalues import Draws, Significance
from ..result import Result
from . import discrete
from .kolmogorov import METHODS
from .null_distribution import Comparison, NullDistribution
from .rounding import Reading, Rounding

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Radians or hours under a period of 360, and days under one of 24, fill less of the turn than this.
_SLIVER = 1 / 14
# The exact law goes this far, and the corrected limit is then right to six digits.
_MOST_EXACT = 10**6


@dataclass(frozen=True, kw_only=True)
class KuiperResult(Result):
    """The outcome of `kuiper_test`, which describes the fields."""

    title = "Kuiper goodness-of-fit test"

    standard_error: float | None
    n: int
    period: float | None
    above: float
    above_at: float
    below: float
    below_at: float
    ties: int
    note: str | None
    _seen: Comparison = field(repr=False, compare=False)

    def _draw(self, figure: Figure) -> None:
        (axes,) = figures.panels(figure)
        seen = self._seen
        gaps = np.column_stack([seen.sample_before - seen.null_before, seen.sample - seen.null])
        figures.curve(axes, np.repeat(seen.values, 2), gaps.ravel(), color=figures.GROUP_COLORS[0])
        axes.axhline(0, color=figures.GUIDE_COLOR, linewidth=0.8)
        figures.boundary(axes, self.above, -self.below)
        title = f"{self.title}: V = {self.statistic:.3g}, p = {self.pvalue:.3g}"
        axes.set(xlabel="value", ylabel="sample less hypothesis", title=title)


def kuiper_test(
    x: ArrayLike,
    cdf: Any = None,
    *,
    period: float | datetime.timedelta | None = None,
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    resamples: int | None = None,
    rng: inputs.Rng = None,
) -> KuiperResult:
    """Test whether independent observations come from a fully specified F₀, by Kuiper's statistic.

    The statistic is sup (Fₙ − F₀) + sup (F₀ − Fₙ) (Kuiper 1960). It does not depend on where a circle is cut,
    and on a line it detects a change of spread better than Kolmogorov's. The p-value is exact up to 10⁶
    observations, and then from the corrected limit. Rounded values, such as months or whole hours, are
    tested on their grid.

    Args:
        x: the observations.
        cdf: F₀, as a function or a SciPy distribution, continuous or not, and fixed in advance.
        period: for angles or times of day, the length of a turn, such as 360 or 24. The observations are
            taken round to the turn in which F₀ rises from 0 to 1. With no `cdf`, F₀ is uniform on the circle.
            If it is a duration, so is `x`, and both count in days.
        method, resolution, rounding, resamples, rng: as in `kolmogorov_test`.

    Returns:
        `statistic`, `pvalue`, `method`, `standard_error`, `n`, `period`; the largest gaps `above` and `below`
        F₀, and their places `above_at` and `below_at`; `ties`, the observations that repeat an earlier
        one; a `note` on any rounding. `plot()` draws Fₙ − F₀.

    >>> result = kuiper_test([22.5, 23.1, 23.8, 0.4, 1.2, 2.0, 3.3, 14.0], period=24)
    >>> round(result.statistic, 4), round(result.pvalue, 4)
    (0.675, 0.0051)
    """
    if isinstance(period, datetime.timedelta | np.timedelta64):
        if np.asarray(x).dtype.kind in "iuf":
            raise ValueError("period is a duration, so x must be durations too")
        x, period = inputs.in_days(x, "x"), inputs.in_days(period, "period")
    sample = inputs.numbers(x, "x")
    if period is None and cdf is None:
        raise ValueError("give the hypothesised cdf, or the period of data that may be uniform on a circle")
    turn = None if period is None else inputs.real(period, "period", positive=True)
    null = NullDistribution((lambda value: value / turn) if cdf is None else cdf)
    grid = Rounding.checked(resolution, rounding, inputs.choice(method, "method", METHODS))
    if turn is not None:
        if cdf is None and sample.size > 2 and np.abs(sample).max() < turn * _SLIVER:
            raise inputs.DataError(
                "x",
                f"runs only from {sample.min():g} to {sample.max():g}, as if it were not in the unit of the "
                f"period, {turn:g}: give the period in its unit (1 for days, or 6.283185307 for "
                "radians), or if the unit is right give the uniform distribution as cdf",
            )
        null.turn = null.start_of_turn(turn), turn
        sample = _wrapped(sample, *null.turn)
    test = partial(_significance, sample.size, Draws.checked(resamples, rng))
    reading, found = grid.tested(sample, null, test)
    seen = reading.seen
    above, above_at = _largest(seen.sample - seen.null, seen.values)
    below, below_at = _largest(seen.null_before - seen.sample_before, seen.values)
    return KuiperResult(
        statistic=_statistic(seen),
        **found.fields(),
        n=sample.size,
        period=turn,
        above=above,
        above_at=above_at,
        below=below,
        below_at=below_at,
        ties=sample.size - seen.values.size,
        note=reading.note,
        _seen=seen,
    )


def _wrapped(sample: Floats, start: float, period: float) -> Floats:
    """Values that are already in the turn keep their bits, which an atom of F₀ needs."""
    turns = np.floor((sample - start) / period + ties.ROUNDING)  # the end of the turn is its start
    return np.asarray(np.maximum(sample - period * turns, start))


def _statistic(seen: Comparison) -> float:
    total = float((seen.sample - seen.null).max() + (seen.null_before - seen.sample_before).max())
    return min(max(total, 0.0), 1.0)  # one observation has the statistic 1, which rounding must not exceed


def _significance(n: int, draws: Draws, reading: Reading) -> Significance:
    statistic, method = _statistic(reading.seen), "exact" if n <= _MOST_EXACT else "corrected"

    def continuous(gap: float) -> Significance:
        return Significance.of(Kuiper(n, method=method).sf(gap), method)

    if reading.levels is None:
        return continuous(statistic)
    exact = partial(discrete.kuiper_tail, n, reading.levels, statistic)
    return discrete.significance(
        n, reading.levels, statistic, partial(np.ptp, axis=1), exact, continuous, draws
    )


def _largest(gaps: Floats, values: Floats) -> tuple[float, float]:
    return float(gaps.max()), float(values[gaps.argmax()])
