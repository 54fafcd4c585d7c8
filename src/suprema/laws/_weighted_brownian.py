"""The supremum of a Brownian motion or bridge over any weight: the chance of crossing x times the weight."""

import math
import warnings
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri_exp

from ..numerics.arrays import Bools, Floats, check_sides, groups, real, require
from ..numerics.diffusion.boundary import Boundary, Curve, curve, onset
from ..numerics.diffusion.flux import first_passage
from ..numerics.diffusion.staying import log_staying
from ..numerics.diffusion.survey import FARTHEST, Side, Strip, survey, unseen
from ..numerics.tail_curve import TailCurve
from ._law import Law
from ._log_odds import LogOddsTail
from ._tail import Tail

# A smaller lower tail has its own march, as 1 − sf would keep under eleven digits.
_LEAST_COMPLEMENT = 1e-3
# A larger estimate of the relative error gets a warning.
_DOUBTFUL = 1e-6
# A boundary of fewer standard deviations is crossed before the first time that the solver can hold.
_LOWEST = 1e-80
# Stands for an infinite weight, which has no product with 0.
_HEAVIEST = 1e290


def _is_positive(sides: int, tie: float, t0: Any, t1: Any) -> Any:
    """Whether the supremum is sure to be positive: it is two-sided, or W is sure to visit 0."""
    return (sides == 2) | (t0 == 0) | (t1 == tie)


class _Window:
    """The law for one pair of times. `scale` is the largest standard deviation of W/weight."""

    def __init__(self, weight: Curve, sides: int, tie: float, t0: float, t1: float) -> None:
        self._weight, self._signs, self._times = weight, (1, -1)[:sides], (t0, t1, tie)
        self.scale = self._checked_scale()
        self._positive = _is_positive(sides, tie, t0, t1)
        self.log_sf, self.log_odds = map(self._curve, (self._log_sf, self._log_odds))

    def _curve(self, function: Callable[[float], float]) -> TailCurve:
        """Cheap on many points. The tails of a positive supremum are smooth in ln x, but not in x at 0."""
        each = np.vectorize(function, otypes=[float])
        if self._positive:
            return TailCurve(each, self.scale, 0.5, ends=(0.0, math.inf))
        return TailCurve(each, 0.0, self.scale)

    def _strip(self, x: float) -> Strip:
        def height(factor: float, t: Floats) -> Floats:
            return factor * np.minimum(self._weight.at(t), _HEAVIEST)

        sides = [Side(sign, partial(height, sign * x), self._weight.corners) for sign in self._signs]
        return Strip(sides, *self._times)

    def _log_sf(self, x: float) -> float:
        if self._positive and x < _LOWEST * self.scale:
            return 0.0
        passage = first_passage(self._strip(x))
        if passage.pieces:
            _doubt(passage.error / passage.masses.sum())
        return passage.log_total

    def _log_odds(self, x: float) -> float:
        log_sf = self._log_sf(x)
        if (cdf := -math.expm1(log_sf)) >= _LEAST_COMPLEMENT:
            return math.log(cdf) - log_sf
        if self._positive and x < _LOWEST * self.scale:
            return -math.inf
        log_cdf, error = log_staying(self._strip(x))
        _doubt(error)
        return log_cdf - log_sf

    @np.errstate(all="ignore")
    def _checked_scale(self) -> float:
        strip = Strip([Side(1, *self._weight)], *self._times)
        seen = survey(strip)

        def not_positive(t: Floats) -> Bools:
            weight = self._weight.at(t)  # A power of t may underflow near time 0.
            return np.where((t > 1e-9 * min(strip.t1, 1)) | (strip.t0 > 0), weight <= 0, weight < 0)

        if not_positive(seen.times).any():
            when = onset(lambda t: self._weight.at(t) <= 0, seen.times)
            raise ValueError(f"the weight must be positive, but is not {when}")
        if seen.scores.min() >= FARTHEST:
            raise ValueError("the weight must be finite at some time")
        early, late = unseen(strip, seen)[0] == math.inf
        if early:
            raise ValueError(
                "the supremum is infinite, as the weight leaves 0 no faster than √t: give a t0 above 0"
            )
        if late:
            bound, remedy = ("√t", "a finite t1") if strip.tie == math.inf else ("√(1 − t)", "a t1 below 1")
            raise ValueError(
                f"the supremum is infinite, as the weight ends no higher than a multiple of {bound}: give "
                f"{remedy}"
            )
        return 1 / seen.nearest


@lru_cache(64)
def _window_of(weight: Curve, sides: int, tie: float, t0: float, t1: float) -> _Window:
    return _Window(weight, sides, tie, t0, t1)


def _doubt(error: float) -> None:
    if error > _DOUBTFUL:
        warnings.warn(
            "WeightedBrownianMax may have under six right digits here, as the weight is rough or stays close "
            "to the standard deviation of W at an end; crossing.brownian estimates the error",
            RuntimeWarning,
            stacklevel=1,
        )


class _Exact(LogOddsTail):
    tolerance = 1e-11

    def __init__(self, weight: Curve, sides: int, tie: float, span: tuple[float, float]) -> None:
        self._window = partial(_window_of, weight, sides, tie)
        if sides == 1 and _is_positive(sides, tie, *span):
            self.smallest_lower = 1e-12  # It falls as a power of x, and each decade of x costs a fresh start.
        self._sides, self._tie = sides, tie

    def support(self, t0: Floats, t1: Floats) -> tuple[Floats, float]:
        return np.where(_is_positive(self._sides, self._tie, t0, t1), 0.0, -math.inf), math.inf

    def curve(self, t0: float, t1: float) -> TailCurve:
        return self._window(t0, t1).log_odds

    def sf(self, x: Floats, t0: Floats, t1: Floats) -> Floats:
        """Without the log odds, whose far lower tail is slow."""
        result = np.empty_like(x)
        for times, index in groups(t0, t1):
            result[index] = self._window(*times).log_sf(x[index])
        return np.exp(np.minimum(result, 0))

    def guess(self, log_p: Floats, upper: bool, t0: Floats, t1: Floats) -> Floats:
        """For the upper tail, as if W/weight took a few independent values of the largest variance."""
        scale = np.array([self._window(*times).scale for times in zip(t0, t1, strict=True)])
        if upper:
            return np.asarray(-scale * ndtri_exp(log_p - math.log(3 * self._sides)))
        if self._sides == 2:
            return np.asarray(1.3 * scale / np.sqrt(-log_p))
        positive = _is_positive(self._sides, self._tie, t0, t1)
        return np.asarray(scale * np.where(positive, np.exp(log_p / 2), ndtri_exp(log_p / 2)))


class WeightedBrownianMax(Law):
    """The supremum over t0 ≤ t ≤ t1 of |W(t)|/weight(t), or W(t)/weight(t), for Brownian motion or bridge.

    This is the limit law of the recursive CUSUM (weight 1 + 2t), of Hall and Wellner's band (a bridge), of
    Rényi's statistic (weight 1) and of sequential monitoring (weight t^γ). Both tails are right to a
    relative 1e-9 for a piecewise smooth weight. A value takes some 10 ms, and up to two seconds far down the
    lower tail. Moments and `compile` take from ten seconds to a minute.

    Args:
        weight: positive: a number, a function of the time t, or in Python a list of (time, value) points.
            It may leave 0 like t^γ with γ < ½.
        t0: the first time.
        t1: the last time. It is at most 1 for a bridge, and may otherwise be infinite.
        bridge: whether W is tied down to 0 at time 1.
        sides: 2 for |W|, or 1 for W.

    >>> WeightedBrownianMax(lambda t: 1 + 2 * t).isf([0.1, 0.05, 0.01]).round(9)
    array([0.84992381, 0.94789823, 1.14297357])
    >>> round(WeightedBrownianMax(1, 0.2, 0.8, bridge=True).isf(0.05), 4)
    1.3554
    """

    def __init__(
        self,
        weight: Boundary = 1,
        t0: ArrayLike = 0,
        t1: ArrayLike = 1,
        *,
        bridge: bool = False,
        sides: int = 2,
        method: str = "exact",
    ) -> None:
        if not isinstance(bridge, bool | np.bool_):
            raise ValueError(f"bridge must be True or False, not {bridge!r:.40}")
        tie, sides = 1.0 if bridge else math.inf, check_sides(sides)
        first, last = real("t0", t0, 0, tie, "[)"), real("t1", t1, 0, tie, "(]")
        super().__init__(method, {"t0": first, "t1": last}, weight=weight, bridge=bridge, sides=sides)
        require(first <= last, last, "t1 must be at least t0")
        span = (float(first.min()), float(last.max())) if first.size and last.size else (0.0, 1.0)
        self._exact = _Exact(curve("the weight", weight, *span), sides, tie, span)
        self._exact.curve(*span)  # checks the weight

    def _tail(self, method: str) -> Tail:
        return self._exact
