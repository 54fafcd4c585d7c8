"""The chance of crossing any boundary: for Brownian motion and its bridge, and for order statistics."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .numerics.arrays import Floats, floats, number
from .numerics.diffusion.boundary import Boundary, curve
from .numerics.diffusion.ends import Ends, ends
from .numerics.diffusion.march import first_passage
from .numerics.diffusion.outcome import UNDERFLOW, Passage, checked_tolerance, refusal
from .numerics.diffusion.scan import checked_resolution
from .numerics.diffusion.strip import SHORTEST, Side, Strip, check_times
from .numerics.diffusion.survey import Survey, survey
from .numerics.empirical.order_band import crossing_probability

__all__ = ["BrownianCrossing", "OrderCrossing", "brownian", "order_statistics"]

MOST_ORDER_STATISTICS = 10**6
# One march keeps the relative accuracy of chances down to e^−this of its total, well clear of underflow.
_DEEPEST = 250.0


@dataclass(frozen=True)
class BrownianCrossing:
    """The outcome of `brownian`, which describes the fields."""

    total: float
    upper: float
    lower: float
    error: float
    resolution: float
    _solution: "_Solution" = field(repr=False, compare=False)

    @np.errstate(all="ignore")
    def cdf(self, t: ArrayLike) -> Any:
        """The chance of crossing by time t, to the same tolerance: 0 before t0, and `total` from t1 on."""
        times = floats("t", t)
        flat, strip = times.ravel(), self._solution.strip
        result = np.where(np.isnan(flat), np.nan, self.total * (flat >= strip.t1))
        inside = (flat >= strip.t0) & (flat > 0) & (flat < strip.t1)
        if self.total:
            result[inside] = np.minimum(self._solution.by(flat[inside]), self.total)
        return result.reshape(times.shape) if times.ndim else float(result[0])


class _Solution(NamedTuple):
    """A march through a strip, and what it was asked for."""

    strip: Strip
    seen: Survey
    passage: Passage
    resolution: float
    tolerance: float

    def by(self, t: Floats) -> Floats:
        """The chance of crossing by each time. Where far less has crossed, solve again on that scale."""
        result, open_, solution = np.zeros_like(t), np.arange(t.size), self
        while solution.passage.log_total > UNDERFLOW:
            passage, depth = solution.passage, solution.seen.depth
            mass, error = passage.by(t[open_])
            done = (error <= self.tolerance * mass) & (t[open_] <= passage.until)
            result[open_[done]] = np.exp(np.log(mass[done]) - passage.shift)
            if done.all():
                break
            open_, mass = open_[~done], mass[~done]
            if depth and not (
                mass.max() < math.exp(-depth) * passage.masses.sum() and t[open_].max() < solution.strip.t1
            ):
                raise refusal(
                    f"the chance by time {t[open_].max():.6g}", math.inf, self.tolerance, passage.cause
                )
            solution = self._between(float(t[open_].min()), float(t[open_].max()))
        return result

    def _between(self, first: float, last: float) -> "_Solution":
        """A march up to the last time, which keeps its relative accuracy from the first if it can."""
        strip = replace(self.strip, t1=max(last, SHORTEST))
        farthest = float(strip.scores(np.array([first])).min())
        depth = min(max(farthest, 0.0) ** 2 / 2 + 10, _DEEPEST)
        seen = survey(strip, ends(strip), self.resolution, depth=depth, known=self.seen.times)
        return self._replace(strip=strip, seen=seen, passage=first_passage(strip, seen, self.tolerance))


@np.errstate(all="ignore")
def brownian(
    upper: Boundary | None,
    lower: Boundary | None = None,
    *,
    t0: float = 0,
    t1: float = 1,
    drift: float = 0,
    end: float | None = None,
    tolerance: float | None = None,
    resolution: float | None = None,
) -> BrownianCrossing:
    """The chance that a Brownian motion W, from 0 at time 0, reaches a boundary between t0 and t1.

    A boundary is a number, a function of an array of times, or a polyline: a list of (time, value) points, in
    which a repeated time is a jump. A function may have kinks and jumps, be infinite where there is no
    boundary, and leave 0 like t^γ with γ < ½. It is known by its values on a grid, whose `resolution` the
    result states. At a jump the later value holds. The limit is 1,000 kinks and jumps; hundreds of large
    jumps or swings can take a minute.

    Args:
        upper, lower: the boundaries. Either may be None.
        t0: when the watch starts. A path that is outside the boundaries then has crossed.
        t1: when it ends, up to 1e50, or infinity.
        drift: the mean of W(1). Its variance is 1.
        end: the value of W(t1), for a bridge. The drift then makes no difference.
        tolerance: the largest `error` to accept, as a share of `total`; by default 1e-9, however far the
            tail. A larger error is refused with its cause.
        resolution: the widest gap between the samples of a function, as a share of t1 − t0: by default 1e-5.
            If t1 is infinite it is a share of the time itself, from time 0.001 to 1e9: by default 1e-4.

    Returns:
        `total`; its parts `upper` and `lower`, by the boundary reached first; `error`, an estimate of the
        absolute error in each; `resolution`, which is 0 if no boundary had to be sampled; and `cdf(t)`, the
        chance of crossing by time t.

    >>> round(brownian(lambda t: 1 + t, -2).total, 9)
    0.135909463
    >>> round(brownian(1.358, -1.358, end=0).total, 9)
    0.050026797
    """
    t0, t1 = number("t0", t0, 0, math.inf, "[)"), number("t1", t1, 0, math.inf, "(]")
    drift = number("drift", drift, -math.inf, math.inf)
    if end is not None and t1 in (t0, math.inf):
        raise ValueError("with an end, t1 must be finite and after t0")
    if upper is None and lower is None:
        raise ValueError("give an upper boundary, a lower one, or both")
    check_times(t0, t1)
    tolerance, resolution = checked_tolerance(tolerance), checked_resolution(resolution, t1)
    given = [(1, "the upper boundary", upper), (-1, "the lower boundary", lower)]
    sides = [Side(sign, curve(name, value, t0, t1)) for sign, name, value in given if value is not None]
    if end is None:
        strip = Strip(sides, t0, t1, drift=drift)
    else:
        strip = Strip(sides, t0, t1, tie=t1, end=number("end", end, -math.inf, math.inf))
    _check_start(strip, judged := ends(strip))
    seen = survey(strip, judged, resolution)
    passage = first_passage(strip, seen, tolerance)
    if not (passage.relative_error <= tolerance or passage.underflows):
        raise refusal("the chance", passage.relative_error, tolerance, passage.cause)
    total = math.exp(passage.log_total)
    # The error includes any negative part, so the true one is within it of 0.
    shares = (
        np.maximum(passage.masses, 0) / np.maximum(passage.masses, 0).sum() if total else np.zeros(len(sides))
    )
    parts = dict(zip((side.sign for side in sides), (total * shares).tolist(), strict=True))
    return BrownianCrossing(
        total,
        parts.get(1, 0.0),
        parts.get(-1, 0.0),
        total * passage.relative_error if total else 0.0,
        resolution if any(side.curve.is_sampled for side in sides) else 0.0,
        _Solution(strip, seen, passage, resolution, tolerance),
    )


def _check_start(strip: Strip, judged: Ends) -> None:
    """Refuse a boundary that every path crosses at time 0."""
    for row, (side, end) in enumerate(zip(strip.sides, judged.early, strict=True)):
        if end.beyond() == math.inf and strip.scores(np.array([end.time]))[row, 0] <= 0:
            raise ValueError(f"the process starts on or outside {side.name} at time 0")
        if end.certain:
            raise ValueError(
                f"{side.name} is crossed at once at time 0, as it leaves 0 too slowly: start at a time t0 "
                "above 0"
            )


@dataclass(frozen=True)
class OrderCrossing:
    """The outcome of `order_statistics`: the chance `total` that the band is left."""

    total: float


def order_statistics(lower: ArrayLike | None, upper: ArrayLike | None) -> OrderCrossing:
    """The chance that some order statistic of n independent uniforms on (0, 1) leaves its bounds.

    That is the chance that the empirical distribution function leaves a band. It is right to a relative 1e-10
    down to 1e-290, for n up to 10⁶. The time is about in proportion to n: half a second at 10⁵, and ten times
    that in the farthest tail.

    Args:
        lower, upper: n bounds each, from that of the smallest observation to that of the largest. They need
            not rise, or lie in [0, 1]. One of them may be None.

    >>> round(order_statistics([0.05, 0.1, 0.3], [0.6, 0.9, 0.95]).total, 6)
    0.3385
    """
    given = {n: floats(n, bounds) for n, bounds in (("lower", lower), ("upper", upper)) if bounds is not None}
    if not given:
        raise ValueError("give lower bounds, upper ones, or both")
    for name, bounds in given.items():
        if bounds.ndim != 1 or not 1 <= bounds.size <= MOST_ORDER_STATISTICS:
            raise ValueError(
                f"{name} must list from 1 to {MOST_ORDER_STATISTICS:,} bounds, not have the shape "
                f"{bounds.shape}"
            )
        if np.isnan(bounds).any():
            raise ValueError(f"{name} is NaN for order statistic {np.isnan(bounds).argmax() + 1}")
    low = given.get("lower", np.full(bounds.size, -np.inf))
    high = given.get("upper", np.full(bounds.size, np.inf))
    if low.size != high.size:
        raise ValueError(f"lower has {low.size:,} bounds and upper {high.size:,}: give n of each")
    if (low > high).any():
        raise ValueError(f"lower is above upper for order statistic {(low > high).argmax() + 1}")
    # A bound holds for the statistics further in as well.
    return OrderCrossing(
        crossing_probability(np.maximum.accumulate(low), np.minimum.accumulate(high[::-1])[::-1])
    )
