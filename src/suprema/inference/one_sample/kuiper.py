"""Kuiper's goodness-of-fit test, for data on a line or on a circle."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ...laws._kuiper import MAX_EXACT, Kuiper
from ...numerics.arrays import Floats
from .. import inputs
from ..result import Result
from .null_distribution import Comparison, NullDistribution, ties_note

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Radians under a period of 360, or days under one of 24, fill less of the turn than this.
_SLIVER = 1 / 20


@dataclass(frozen=True, kw_only=True)
class KuiperResult(Result):
    """The outcome of `kuiper_test`, which describes the fields."""

    title = "Kuiper goodness-of-fit test"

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
    x: ArrayLike, cdf: Any = None, *, period: float | datetime.timedelta | None = None
) -> KuiperResult:
    """Test whether independent observations come from a fully specified F₀, by Kuiper's statistic.

    The statistic is sup (Fₙ − F₀) + sup (F₀ − Fₙ) (Kuiper 1960). It does not depend on where a circle is cut,
    and on a line it detects a change of spread better than Kolmogorov's. The p-value is exact up to 10⁶
    observations, and then from the corrected limit. Parameters estimated from the same data make it too
    large.

    Args:
        x: the observations. They may be tied.
        cdf: F₀, as a function or a SciPy distribution. If F₀ has jumps the p-value is an upper bound.
        period: for angles or times of day, the length of a turn, such as 360 or 24. The observations are
            taken round to the turn in which F₀ rises from 0 to 1. With no `cdf`, F₀ is uniform on the circle.
            If it is a duration, so is `x`, and both count in days.

    Returns:
        `statistic`, `pvalue`, `method`, `n`, `period`; the largest gaps `above` and `below` F₀, and their
        places `above_at` and `below_at`; `ties`, the observations that repeat an earlier one, with a `note`
        if F₀ does not explain them. `plot()` draws Fₙ − F₀.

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
    if turn is not None:
        if cdf is None and sample.size > 2 and np.abs(sample).max() < turn * _SLIVER:
            inputs.warn(
                f"the observations run only from {sample.min():g} to {sample.max():g}; "
                f"are they in the unit of the period, {turn:g}?"
            )
        start = null.start_of_turn(turn)
        # Values that are already in the turn keep their bits, which an atom of F₀ needs.
        sample = np.clip(sample - turn * np.floor((sample - start) / turn), start, start + turn)
    seen = null.compare(sample)
    above, above_at = _largest(seen.sample - seen.null, seen.values)
    below, below_at = _largest(seen.null_before - seen.sample_before, seen.values)
    method = "exact" if sample.size <= MAX_EXACT else "corrected"
    jumps = null.discrete or seen.has_jumps
    # One observation has the statistic 1, which rounding must not exceed.
    statistic = min(above + below, 1.0)
    return KuiperResult(
        statistic=statistic,
        pvalue=Kuiper(sample.size, method=method).sf(statistic),
        method="upper bound" if jumps else method,
        n=sample.size,
        period=turn,
        above=above,
        above_at=above_at,
        below=below,
        below_at=below_at,
        ties=sample.size - seen.values.size,
        note=None if jumps else ties_note(seen, sample.size),
        _seen=seen,
    )


def _largest(gaps: Floats, values: Floats) -> tuple[float, float]:
    return float(gaps.max()), float(values[gaps.argmax()])
