"""The supremum of a Brownian motion or bridge over any weight: the chance of crossing x times the weight."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri_exp

from ..numerics.arrays import Floats, check_sides, groups, real, require
from ..numerics.diffusion.boundary import Boundary, Curve, curve, onset
from ..numerics.diffusion.ends import Ends, ends
from ..numerics.diffusion.march import first_passage
from ..numerics.diffusion.outcome import UNDERFLOW, Passage, checked_tolerance, refusal
from ..numerics.diffusion.scan import checked_resolution
from ..numerics.diffusion.staying import log_most_staying, log_staying
from ..numerics.diffusion.strip import FARTHEST, Side, Strip, check_times
from ..numerics.diffusion.survey import Survey, first_edges, survey
from ..numerics.moments import smooth_moments
from ..numerics.tail_curve import PROPORTIONAL_BEYOND, TailCurve
from ._log_odds import LogOddsTail
from ._profile import Profile
from .law import Law
from .tail import Tail

# A smaller lower tail has its own march, as 1 − sf would keep under eleven digits.
_LEAST_COMPLEMENT = 1e-3
# A boundary of fewer standard deviations is crossed before the first time that the solver can hold.
_LOWEST = 1e-80
# One survey of the weight serves the levels up to this many times its own.
_LEVELS_A_SURVEY = 4.0


def _is_positive(sides: int, tie: float, t0: Any, t1: Any) -> Any:
    """Whether the supremum is sure to be positive: it is two-sided, or W is sure to visit 0."""
    return (sides == 2) | (t0 == 0) | (t1 == tie)


class _Window:
    """The law for one pair of times. `scale` is the largest standard deviation of W/weight."""

    def __init__(self, settings: "_Settings", t0: float, t1: float) -> None:
        check_times(t0, t1)
        self._weight, sides, tie, self._tolerance, resolution = settings
        self._signs, self._times = (1, -1)[:sides], (t0, t1, tie)
        self._resolution = checked_resolution(resolution, t1)
        self._survey_at = cache(self._surveyed)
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
        return Strip([Side(sign, self._weight, sign * x) for sign in self._signs], *self._times)

    def _surveyed(self, x: float) -> Survey:
        strip = self._strip(x)
        return survey(strip, ends(strip), self._resolution)

    def _seen(self, x: float) -> Survey:
        """Less of the weight matters at a higher level, so the survey of a lower one serves."""
        if not 0 < abs(x) / self.scale < math.inf:
            return self._survey_at(x)
        steps = math.floor(math.log(abs(x) / self.scale, _LEVELS_A_SURVEY))
        level = math.copysign(self.scale * _LEVELS_A_SURVEY**steps, x)
        return self._survey_at(level).scaled(x / level)

    def _passage(self, x: float) -> Passage:
        passage = first_passage(self._strip(x), self._seen(x), self._tolerance)
        self._check(x, passage.log_total, passage.relative_error, passage.cause)
        return passage

    def _check(self, x: float, log_tail: float, error: float, cause: str) -> None:
        """Where a tail underflows, the tolerance is for its logarithm."""
        share = max(1.0, abs(log_tail) / PROPORTIONAL_BEYOND) if -math.inf < log_tail < UNDERFLOW else 1.0
        if not error <= self._tolerance * share:
            raise refusal(f"the tail at {x:g}", error, self._tolerance, cause)

    def _log_sf(self, x: float) -> float:
        return 0.0 if self._positive and x < _LOWEST * self.scale else self._passage(x).log_total

    def sf(self, x: float) -> float:
        return math.exp(self._log_sf(x))

    def _log_odds(self, x: float) -> float:
        if self._positive and x < _LOWEST * self.scale:
            return -math.inf
        strip, seen = self._strip(x), self._seen(x)
        if log_most_staying(strip, seen) > math.log(_LEAST_COMPLEMENT):
            passage = self._passage(x)
            cdf = -math.expm1(passage.log_total)
            if cdf >= 0.5 or (cdf >= _LEAST_COMPLEMENT and passage.relative_error <= self._tolerance * cdf):
                return math.log(cdf) - passage.log_total
        log_cdf, error, cause = log_staying(strip, seen, self._tolerance)
        self._check(x, log_cdf, error, cause)
        return log_cdf - math.log1p(-math.exp(log_cdf))

    @np.errstate(all="ignore")
    def _checked_scale(self) -> float:
        strip = Strip([Side(1, self._weight)], *self._times)
        judged = ends(strip)
        # In whatever unit the weight is, survey it where it lies one standard deviation out.
        times = first_edges(strip, *judged.span)
        self._check_positive(times)
        if (least := float(strip.scores(times).min())) >= FARTHEST:
            least = 1.0
        _check_finite(judged, strip.tie)
        seen = self._survey_at(1 / least)
        self._check_positive(seen.times)
        if seen.scores.min() >= FARTHEST:
            raise ValueError("the weight must be finite at some time")
        return 1 / (least * seen.nearest)

    def _check_positive(self, times: Floats) -> None:
        t0, t1, _ = self._times
        weight = self._weight.at(times)  # A power of t may underflow near time 0.
        if np.where((times > 1e-9 * min(t1, 1)) | (t0 > 0), weight <= 0, weight < 0).any():
            when = onset(lambda t: self._weight.at(t) <= 0, times)
            raise ValueError(f"the weight must be positive, but is not {when}")


def _check_finite(judged: Ends, tie: float) -> None:
    bound, remedy = ("√t", "a finite t1") if tie == math.inf else ("√(1 − t)", "a t1 below 1")
    for (end,), fault, cure in (
        (judged.early, "leaves 0 no faster than √t", "a t0 above 0"),
        (judged.late, f"ends no higher than a multiple of {bound}", remedy),
    ):
        if end.certain:
            raise ValueError(f"the supremum is infinite, as the weight {fault}: give {cure}")


class _Settings(NamedTuple):
    weight: Curve
    sides: int
    tie: float
    tolerance: float
    resolution: float | None


@lru_cache(64)
def _window_of(settings: _Settings, t0: float, t1: float) -> _Window:
    return _Window(settings, t0, t1)


class _Exact(LogOddsTail):
    def __init__(self, settings: _Settings, span: tuple[float, float]) -> None:
        self._window = partial(_window_of, settings)
        self.accuracy, self.tolerance = settings.tolerance, settings.tolerance / 100
        self._sides, self._tie = settings.sides, settings.tie
        if self._sides == 1 and _is_positive(self._sides, self._tie, *span):
            self.smallest_lower = 1e-12  # It falls as a power of x, and each decade of x costs a fresh start.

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

    def moments(self, t0: float, t1: float) -> tuple[float, float]:
        """From the upper tail alone, as the far lower one is slow."""
        window = self._window(t0, t1)
        axis = Profile(self, (t0, t1)).curve.axis
        # That axis's unit is twice the interquartile range, which is 2.7 standard deviations of a normal law.
        return smooth_moments(window.sf, replace(axis, unit=axis.unit / 2.7))

    def logcdf(self, x: Floats, *parameters: Floats) -> Floats:
        if self._sides == 1:  # With two sides it underflows long before.
            for times, index in groups(*parameters):
                if _is_positive(self._sides, self._tie, *times):
                    least = _LOWEST * self._window(*times).scale
                    require(
                        x[index] >= least, x[index], f"the lower tail needs a level of {least:.3g} or more"
                    )
        return super().logcdf(x, *parameters)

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
    lower tail. Moments and samples take a second or two, and `compile` from two seconds to a minute.

    Args:
        weight: positive: a number, a function of the time t, or in Python a list of (time, value) points.
            It may leave 0 like t^γ with γ < ½.
        t0: the first time.
        t1: the last time. It is at most 1 for a bridge, and may otherwise be infinite.
        bridge: whether W is tied down to 0 at time 1.
        sides: 2 for |W|, or 1 for W.
        tolerance: the largest estimated relative error to accept in a tail; by default 1e-9. A larger one
            is refused with its cause.
        resolution: the widest gap between the samples of a Python function, as in `crossing.brownian`.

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
        tolerance: float | None = None,
        resolution: float | None = None,
    ) -> None:
        if not isinstance(bridge, bool | np.bool_):
            raise ValueError(f"bridge must be True or False, not {bridge!r:.40}")
        tie, sides = 1.0 if bridge else math.inf, check_sides(sides)
        first, last = real("t0", t0, 0, tie, "[)"), real("t1", t1, 0, tie, "(]")
        options = {"weight": weight, "bridge": bridge, "sides": sides}
        super().__init__(
            method, {"t0": first, "t1": last}, **options, tolerance=tolerance, resolution=resolution
        )
        require(first <= last, last, "t1 must be at least t0")
        span = (float(first.min()), float(last.max())) if first.size and last.size else (0.0, 1.0)
        checked = curve("the weight", weight, *span)
        self._exact = _Exact(_Settings(checked, sides, tie, checked_tolerance(tolerance), resolution), span)
        self._exact.curve(*span)  # checks the weight

    def _tail(self, method: str) -> Tail:
        return self._exact
