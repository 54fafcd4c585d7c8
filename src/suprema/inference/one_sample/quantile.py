"""The sample distribution, survival and quantile functions, and distribution-free intervals for quantiles."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ...numerics import arrays
from ...numerics.arrays import Floats, Ints
from .. import inputs
from ..result import Report
from . import binomial_law as law

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Ranks(NamedTuple):
    """The order statistics that bound a quantile, counted from 1; None is an open end."""

    low: int | None
    high: int | None
    coverage: float


class Limits(NamedTuple):
    """Pointwise confidence limits."""

    low: Floats
    high: Floats


@dataclass(frozen=True, kw_only=True)
class QuantileInterval(Report):
    """The outcome of `quantile_interval`.

    Attributes:
        estimate: the sample quantile, the least observation at which the sample's cdf reaches `quantile`.
        low, high: the closed interval. An open end is infinite.
        low_rank, high_rank: which order statistics those are, counted from 1.
        coverage: the exact probability that they enclose the quantile. With ties it is at least this.
    """

    title = "Confidence interval for a quantile"

    quantile: float
    estimate: float
    low: float
    high: float
    coverage: float
    confidence: float
    n: int
    low_rank: int | None
    high_rank: int | None
    sample: Floats = field(repr=False, compare=False)

    def _draw(self, figure: Figure) -> None:
        axes = draw_distribution(figure, self.sample)
        ends = np.clip([self.low, self.high], *axes.get_xlim())
        label = f"interval with {100 * self.coverage:.4g}% coverage"
        axes.plot(ends, [self.quantile] * 2, "|-", color=figures.BOUNDARY_COLOR, markersize=10, label=label)
        axes.set_title(
            f"The {self.quantile:g} quantile: {self.estimate:g}, from {self.low:g} to {self.high:g}"
        )
        figures.legend(axes, loc="lower right")


@dataclass(frozen=True, kw_only=True, eq=False)
class SampleDistribution(Report):
    """The outcome of `sample_distribution`. Calling it gives `cdf`.

    Attributes:
        quartiles: `quantile` at ¼, ½ and ¾, each of them an observation.
        median: the usual sample median, which for even n lies midway between the two middle observations.
        sample: the sorted values.
    """

    title = "Sample distribution"

    n: int
    minimum: float
    quartiles: tuple[float, ...]
    maximum: float
    median: float
    sample: Floats = field(repr=False)

    def cdf(self, x: ArrayLike) -> Floats:
        """The share of observations up to and including each x."""
        return self._counts(x) / self.n

    __call__ = cdf

    def sf(self, x: ArrayLike) -> Floats:
        """The share of observations above each x."""
        return (self.n - self._counts(x)) / self.n

    def quantile(self, q: ArrayLike) -> Floats:
        """For each q, the least observation at which `cdf` reaches it."""
        return self.sample[_quantile_index(self.n, arrays.real("q", q, 0, 1, "[]"))]

    def cdf_interval(
        self, x: ArrayLike, confidence: float = 0.95, *, interval: str = "clopper-pearson"
    ) -> Limits:
        """Pointwise limits `low` and `high` for the population's cdf. `interval` is as in `binomial_test`."""
        return self._limits(self._counts(x), confidence, interval)

    def sf_interval(
        self, x: ArrayLike, confidence: float = 0.95, *, interval: str = "clopper-pearson"
    ) -> Limits:
        """The same for the survival function."""
        return self._limits(self.n - self._counts(x), confidence, interval)

    def quantile_interval(
        self, quantile: float = 0.5, confidence: float = 0.95, *, alternative: str = "two-sided"
    ) -> QuantileInterval:
        """The interval of `suprema.quantile_interval`, without sorting again."""
        quantile, confidence = inputs.probability(quantile, "quantile"), law.checked_confidence(confidence)
        found = ranks(self.n, quantile, confidence, inputs.alternative(alternative))
        if found is None:
            raise _too_small(self.n, quantile, confidence, alternative)
        return QuantileInterval(
            quantile=quantile,
            estimate=float(self.quantile(quantile)),
            low=-math.inf if found.low is None else float(self.sample[found.low - 1]),
            high=math.inf if found.high is None else float(self.sample[found.high - 1]),
            coverage=found.coverage,
            confidence=confidence,
            n=self.n,
            low_rank=found.low,
            high_rank=found.high,
            sample=self.sample,
        )

    def _counts(self, x: ArrayLike) -> Floats:
        points = arrays.floats("x", inputs.in_days(x, "x"))
        return np.where(np.isnan(points), np.nan, np.searchsorted(self.sample, points, side="right"))[()]

    def _limits(self, counts: Floats, confidence: float, interval: str) -> Limits:
        confidence = law.checked_confidence(confidence)
        distinct, index = np.unique(np.nan_to_num(counts), return_inverse=True)
        kind = inputs.choice(interval, "interval", law.INTERVALS)
        ends = law.confidence_limits(distinct, self.n, confidence, "two-sided", kind)
        return Limits(
            *(np.where(np.isnan(counts), np.nan, end[index].reshape(counts.shape))[()] for end in ends)
        )

    def _draw(self, figure: Figure) -> None:
        axes = draw_distribution(figure, self.sample)
        points = np.asarray(axes.lines[0].get_xdata())
        figures.band(axes, points, *self.cdf_interval(points), label="pointwise 95% limits")
        figures.legend(axes, loc="lower right")


def sample_distribution(x: ArrayLike) -> SampleDistribution:
    """The sample's distribution, survival and quantile functions, each with confidence intervals.

    The result has `cdf`, `sf` and `quantile`, and `cdf_interval`, `sf_interval` and `quantile_interval`. The
    intervals hold at each point separately; `kolmogorov_test` gives a band that holds at all points at once.

    Source: Desu and Raghavarao (2004), sections 1.3.3 to 1.3.6.

    >>> hours = sample_distribution([4, 13, 18, 23, 24, 29, 46, 62, 74, 409])
    >>> print(hours.cdf(46), hours.sf(46), hours.quantile([0.25, 0.5]))
    0.7 0.3 [18. 24.]
    """
    sample = np.sort(inputs.sample(x, "x"))
    sample.flags.writeable = False
    minimum, *quartiles, maximum = sample[_quantile_index(sample.size, np.linspace(0, 1, 5))].tolist()
    low, high = quartiles[1], float(sample[sample.size // 2])
    return SampleDistribution(
        n=sample.size,
        minimum=minimum,
        quartiles=tuple(quartiles),
        maximum=maximum,
        median=low if low == high else low / 2 + high / 2,
        sample=sample,
    )


def quantile_interval(
    x: ArrayLike, quantile: float = 0.5, confidence: float = 0.95, *, alternative: str = "two-sided"
) -> QuantileInterval:
    """A confidence interval for a quantile of any population, between two of the observations.

    Each end errs with probability at most (1 − confidence)/2. Where even the extreme observation errs more
    often, the other end makes up for it. If no pair reaches `confidence`, a ValueError says how many
    observations would. Ties only raise the coverage. Durations count in days.

    Args:
        alternative: "two-sided"; "greater" for a lower bound alone; "less" for an upper bound.

    Source: Desu and Raghavarao (2004), (1.78) and (1.79).

    >>> median = quantile_interval([4, 13, 18, 23, 24, 29, 46, 62, 74, 409], 0.5)
    >>> median.low, median.high, round(median.coverage, 4)
    (13.0, 74.0, 0.9785)
    """
    return sample_distribution(x).quantile_interval(quantile, confidence, alternative=alternative)


def ranks(n: int, quantile: float, confidence: float, alternative: str) -> Ranks | None:
    """The ranks of `quantile_interval`, or None if n observations are too few.

    With B observations below the quantile, rank i is too high if B < i and rank j too low if B ≥ j.
    """
    alpha = law.complement(confidence)
    if _least_error(n, quantile, alternative) > alpha * law.TIE:
        return None
    level = law.side_level(alpha, alternative)
    low = 0 if alternative == "less" else law.critical_low(n, quantile, level) + 1
    high = n + 1 if alternative == "greater" else law.critical_high(n, quantile, level)
    if alternative == "two-sided" and low == 0:
        left = max(alpha * law.TIE - law.at_most(0, n, quantile), 0)
        low, high = 1, min(law.critical_high(n, quantile, left), n)
    elif alternative == "two-sided" and high > n:
        left = max(alpha * law.TIE - law.at_least(n, n, quantile), 0)
        low, high = max(law.critical_low(n, quantile, left) + 1, 1), n
    coverage = 1 - law.at_most(low - 1, n, quantile) - law.at_least(high, n, quantile)
    return Ranks(low or None, high if high <= n else None, coverage)


def _least_error(n: int, quantile: float, alternative: str) -> float:
    """How often the widest interval, between the extreme observations, misses."""
    widest = law.Region(None if alternative == "less" else 0, None if alternative == "greater" else n)
    return widest.probability(n, quantile)


def _too_small(n: int, quantile: float, confidence: float, alternative: str) -> ValueError:
    needed = law.first_true(
        lambda size: _least_error(size, quantile, alternative) <= law.complement(confidence) * law.TIE,
        n + 1,
        law.MAX_TRIALS,
        n,
    )
    most = max(1 - _least_error(n, quantile, alternative), 0)
    return ValueError(
        f"the sample is too small for confidence {confidence} at the {quantile} quantile: "
        f"n = {n} covers at most {most:.6g}, and it takes at least {needed:,} observations"
    )


def _quantile_index(n: int, q: Floats) -> Ints:
    """The least k with k/n ≥ q, less 1. The product may round past an integer, as 100·0.07 does."""
    rank = np.ceil(n * q)
    rank = rank - ((rank - 1) / n >= q) + (rank / n < q)
    return np.asarray(np.maximum(rank, 1) - 1, dtype=np.intp)


def draw_distribution(figure: Figure, ordered: Floats) -> Axes:
    """One panel with the sample distribution function."""
    (axes,) = figures.panels(figure)
    finite = ordered[np.isfinite(ordered)]
    first, last = (finite[0], finite[-1]) if finite.size else (0.0, 0.0)
    margin = 0.04 * ((last - first) or abs(first) or 1)
    points = np.concatenate([[first - margin], finite[figures.visible(finite)], [last + margin]])
    shares = np.searchsorted(ordered, points, side="right") / ordered.size
    figures.curve(axes, points, shares, steps=True, label="sample distribution")
    axes.set(xlabel="x", ylabel="share of observations ≤ x")
    return axes
