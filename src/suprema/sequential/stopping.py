"""Inference after a sequential trial has stopped, in the ordering of Siegmund (1985), section 1.1."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ..numerics.arrays import Floats, check_sides, number
from .crossing import exits_of, log_rejecting
from .inputs import FARTHEST_Z, checked_boundaries, checked_information, count, probability
from .solve import probit, rising_root


@dataclass(frozen=True)
class Inference:
    """What a stopped trial shows. Estimates are of the drift: Z has mean drift·√information.

    Attributes:
        pvalue: the null chance of an outcome at least as extreme as the one observed.
        look_pvalue: the same with the excess over the boundary ignored, so that only the look counts. For
            an early stop with two sides it is Siegmund's attained significance P₀(T ≤ n). It equals `pvalue`
            if the trial crossed no boundary, or stopped at the first look that had one.
        estimate: the median-unbiased estimate.
        low: the lower end of the confidence interval, which alone has confidence (1 + confidence)/2.
        high: its upper end.
        confidence: the coverage of the interval.
        naive_estimate: z/√information, which takes no account of the stopping rule.
    """

    pvalue: float
    look_pvalue: float
    estimate: float
    low: float
    high: float
    confidence: float
    naive_estimate: float


def after_stopping(
    information: ArrayLike,
    upper: ArrayLike,
    lower: ArrayLike | None = None,
    *,
    z: float,
    look: int | None = None,
    sides: int = 2,
    confidence: float = 0.95,
) -> Inference:
    """The p-value, confidence interval and median-unbiased estimate of a trial that stopped with statistic z.

    Outcomes are ordered stagewise. Crossing the upper boundary ranks higher the earlier it comes, crossing
    the lower one ranks lower the earlier it comes, and outcomes at one look rank by z. Nothing depends on the
    looks that the trial did not reach. With z on the upper boundary, `low` is Siegmund's bound, which ignores
    the excess.

    Args:
        information: at each look, increasing.
        upper: the upper boundary on the z scale, as in `crossing_probability`.
        lower: the lower boundary; None for none.
        z: the statistic at the stop. Before the last look it must have reached a boundary.
        look: where the trial stopped, counted from 1; by default the last look.
        sides: 1 tests against a positive drift; 2 doubles the smaller tail. The interval is the same.
        confidence: the coverage of the interval.

    Returns:
        `pvalue`, `look_pvalue`, `estimate`, `low`, `high`, `confidence` and `naive_estimate`.

    >>> result = after_stopping([1, 2, 3, 4, 5], 2.413, -2.413, z=2.9, look=2)
    >>> round(result.pvalue, 4), round(result.look_pvalue, 4)
    (0.018, 0.0275)
    """
    times = checked_information(information)
    high, low = checked_boundaries(upper, lower, times.size)
    reached = times.size if look is None else count("look", look, 1, times.size)
    z, sides = number("z", z, -FARTHEST_Z, FARTHEST_Z, "[]"), check_sides(sides)
    confidence = probability("confidence", confidence)
    _check_outcome(high, low, reached, z)
    trial = _Trial(times[:reached], high[:reached], low[:reached])

    scale, reach = 1 / math.sqrt(times[reached - 1]), -float(ndtri((1 - confidence) / 2))
    score = cache(lambda drift: probit(*trial.log_tails(z, drift)))
    estimate = rising_root(score, z * scale, scale)
    pvalue, edge = trial.pvalue(z, sides), trial.without_excess(z)
    return Inference(
        pvalue=pvalue,
        look_pvalue=pvalue if edge == z else trial.pvalue(edge, sides),
        estimate=estimate,
        low=rising_root(lambda drift: score(drift) + reach, estimate, scale),
        high=rising_root(lambda drift: score(drift) - reach, estimate, scale),
        confidence=confidence,
        naive_estimate=z * scale,
    )


def _check_outcome(upper: Floats, lower: Floats, look: int, z: float) -> None:
    if (closed := lower[: look - 1] == upper[: look - 1]).any():
        raise ValueError(f"no trial reaches look {look}: the boundaries meet at look {closed.argmax() + 1}")
    if look < upper.size and lower[look - 1] < z < upper[look - 1]:
        raise ValueError(
            f"z = {z:.10g} is between the bounds {lower[look - 1]:.10g} and {upper[look - 1]:.10g} "
            f"at look {look}, so the trial goes on; if it ended there all the same, make that the last look"
        )


@dataclass(frozen=True, eq=False)
class _Trial:
    """The looks up to the one at which the trial stopped."""

    information: Floats
    upper: Floats
    lower: Floats

    def log_tails(self, z: float, drift: float) -> tuple[float, float]:
        """The logarithms of the chances of ranking above, and below, the outcome z at the last look."""
        upper, lower = np.append(self.upper[:-1], z), np.append(self.lower[:-1], z)
        return log_rejecting(exits_of(self.information, upper, lower, drift), 1)

    def pvalue(self, z: float, sides: int) -> float:
        above, below = self.log_tails(z, 0.0)
        return math.exp(above) if sides == 1 else min(1.0, 2 * math.exp(min(above, below)))

    def without_excess(self, z: float) -> float:
        """The bound that z crossed. At the first chance to stop, z itself is all the evidence there is."""
        upper, lower = float(self.upper[-1]), float(self.lower[-1])
        if lower == upper or not (np.isfinite(self.upper[:-1]) | np.isfinite(self.lower[:-1])).any():
            return z
        return min(max(z, lower), upper)
