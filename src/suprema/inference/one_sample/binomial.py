"""The exact test of a proportion, with its critical values, power and confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ..._generated import binomial as tails
from ...numerics import arrays
from ...numerics.arrays import Floats
from .. import inputs
from ..result import Result
from . import binomial_law as law

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS = ("auto", "exact", "normal")


@dataclass(frozen=True, kw_only=True)
class BinomialResult(Result):
    """The outcome of `binomial_test`. The statistic is the number of successes.

    Attributes:
        estimate: the share of successes.
        low, high: the limits of the confidence interval.
        critical_low, critical_high: at level `alpha` the test rejects up to the first and from the second.
            Either is None where no count is rejected.
        size: the exact probability of that region under the null hypothesis.
        power_at_p1: its exact probability at `p1`, if that was given.
    """

    title = "Binomial test"

    alternative: str
    n: int
    p: float
    estimate: float
    interval: str
    confidence: float
    low: float
    high: float
    alpha: float
    critical_low: int | None
    critical_high: int | None
    size: float
    p1: float | None
    power_at_p1: float | None

    def power(self, p: ArrayLike) -> Floats:
        """The exact probability that the test rejects at level `alpha`, at each true probability `p`."""
        region = law.Region(self.critical_low, self.critical_high)
        return _at_each(lambda each: region.probability(self.n, each), p)

    def coverage(self, p: ArrayLike) -> Floats:
        """The exact probability that this kind of interval holds the true probability, at each `p`."""
        return _at_each(self._coverage, p)

    def _coverage(self, p: float) -> float:
        def limit(count: int, end: int) -> float:
            both = law.confidence_limits(count, self.n, self.confidence, self.alternative, self.interval)
            return float(both[end][0])

        # Both limits rise with the count, so the counts that cover p form a run.
        first = law.first_true(lambda count: limit(count, 1) >= p, 0, self.n + 1, self.n * p)
        stop = law.first_true(lambda count: limit(count, 0) > p, 0, self.n + 1, self.n * p)
        if first > self.n * p:  # a run in the upper tail would cancel in lower tails
            return law.at_least(first, self.n, p) - law.at_least(stop, self.n, p)
        return law.at_most(stop - 1, self.n, p) - law.at_most(first - 1, self.n, p)

    def _draw(self, figure: Figure) -> None:
        (axes,) = figures.panels(figure)
        reach = 6 * math.sqrt((self.p * (1 - self.p) + 1 / self.n) / self.n)
        marks = [self.p - reach, self.p + reach, self.estimate, self.p if self.p1 is None else self.p1]
        grid = np.linspace(max(min(marks), 0), min(max(marks), 1), 300)
        figures.curve(axes, grid, self.power(grid), label="power")
        figures.boundary(axes, self.alpha, label=f"level {self.alpha:g}")
        label = f"{100 * self.confidence:g}% interval"
        axes.axvspan(self.low, self.high, label=label, color=figures.GROUP_COLORS[0], alpha=0.15, linewidth=0)
        axes.axvline(self.p, color=figures.GUIDE_COLOR, linestyle=":", label="null hypothesis")
        axes.set(xlim=(grid[0], grid[-1]), xlabel="true probability", ylabel="probability of rejecting")
        axes.set_title(f"{self.statistic:.0f} successes in {self.n} trials: p-value {self.pvalue:.3g}")
        figures.legend(axes)


def _at_each(function: Callable[[float], float], p: ArrayLike) -> Floats:
    chances = arrays.real("p", p, 0, 1, "[]")
    return np.array([function(each) for each in chances.ravel().tolist()]).reshape(chances.shape)[()]


def binomial_test(
    successes: int,
    n: int,
    p: float = 0.5,
    *,
    alternative: str = "two-sided",
    method: str = "auto",
    alpha: float = 0.05,
    confidence: float = 0.95,
    interval: str = "clopper-pearson",
    p1: float | None = None,
) -> BinomialResult:
    """Test whether the probability of success is `p`, from `successes` in `n` trials.

    The two-sided p-value is twice the smaller tail, so that it agrees with the critical values and with the
    exact interval. SciPy and R instead sum the outcomes that are no likelier; the two agree at p = ½.

    Args:
        n: at most 10¹².
        alternative: "two-sided", "greater" or "less". One side gives a one-sided interval.
        method: "auto" is "exact". "normal" gives the continuity-corrected p-value and critical values.
        alpha: the level of the critical values and of the power.
        interval: "clopper-pearson", which never covers less than `confidence`; "ghosh", also called "wilson";
            "wald"; or "wald-unbiased", which divides the variance by n − 1.
        p1: a true probability at which to report the power. The result's `power` takes any number of them.

    Source: Desu and Raghavarao (2004), section 1.2.

    >>> result = binomial_test(4, 14, 0.2, alternative="greater")
    >>> round(result.pvalue, 4), result.critical_high, round(result.low, 3)
    (0.3018, 6, 0.104)
    """
    n = inputs.count(n, "n", low=1, high=law.MAX_TRIALS)
    successes = inputs.count(successes, "successes", high=n)
    p = inputs.probability(p, "p", ends=True)
    p1 = None if p1 is None else inputs.probability(p1, "p1", ends=True)
    alpha, confidence = inputs.probability(alpha, "alpha"), law.checked_confidence(confidence)
    alternative = inputs.alternative(alternative)
    interval = inputs.choice(interval, "interval", law.INTERVALS)
    method = "normal" if inputs.choice(method, "method", METHODS) == "normal" else "exact"
    less, greater = _tails(successes, n, p, method)
    region = law.region(n, p, alpha, alternative, method)
    low, high = law.confidence_limits(successes, n, confidence, alternative, interval)
    return BinomialResult(
        statistic=successes,
        pvalue=law.pvalue(less, greater, alternative),
        method=method,
        alternative=alternative,
        n=n,
        p=p,
        estimate=successes / n,
        interval=interval,
        confidence=confidence,
        low=float(low[0]),
        high=float(high[0]),
        alpha=alpha,
        critical_low=region.low,
        critical_high=region.high,
        size=region.probability(n, p),
        p1=p1,
        power_at_p1=None if p1 is None else region.probability(n, p1),
    )


def _tails(successes: int, n: int, p: float, method: str) -> tuple[float, float]:
    if method == "exact":
        return law.at_most(successes, n, p), law.at_least(successes, n, p)
    if p in (0, 1):
        raise ValueError(f"the normal method needs p in (0, 1); got {p:g}")
    return float(tails.lower_tail_normal(successes, n, p)), float(tails.upper_tail_normal(successes, n, p))
