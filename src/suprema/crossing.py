"""The chance of crossing any boundary: for Brownian motion and its bridge, and for order statistics."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .numerics.arrays import Floats, floats, real
from .numerics.diffusion.boundary import Boundary, Curve, curve
from .numerics.diffusion.flux import Passage, first_passage
from .numerics.diffusion.survey import Side, Strip
from .numerics.empirical.order_band import crossing_probability

__all__ = ["BrownianCrossing", "OrderCrossing", "brownian", "order_statistics"]

MOST_ORDER_STATISTICS = 10**6
# A solution gives the chance of crossing by an earlier time to a relative 1e-9 down to this share of its own.
_RESOLVED = 0.05


@dataclass(frozen=True)
class BrownianCrossing:
    """The outcome of `brownian`, which describes the fields."""

    total: float
    upper: float
    lower: float
    error: float
    _strip: Strip = field(repr=False, compare=False)
    _passage: Passage = field(repr=False, compare=False)

    @np.errstate(all="ignore")
    def cdf(self, t: ArrayLike) -> Any:
        """The chance of crossing by time t: 0 before t0, and `total` from t1 on."""
        times = floats("t", t)
        flat, strip, passage = times.ravel(), self._strip, self._passage
        result = np.where(np.isnan(flat), np.nan, self.total * (flat >= strip.t1))
        open_ = np.flatnonzero((flat >= strip.t0) & (flat > 0) & (flat < strip.t1))
        while open_.size and passage.log_total > -746:
            mass = passage.by(flat[open_])
            result[open_] = np.minimum(mass * math.exp(-passage.shift), self.total)
            # Where far less has crossed, solve again on that scale.
            open_ = open_[(mass < _RESOLVED * passage.masses.sum()) & (flat[open_] < strip.t1)]
            if open_.size:
                result[open_] = 0.0
                strip = replace(strip, t1=float(flat[open_].max()))
                passage = first_passage(strip)
        return result.reshape(times.shape) if times.ndim else float(result[0])


def brownian(
    upper: Boundary | None,
    lower: Boundary | None = None,
    *,
    t0: float = 0,
    t1: float = 1,
    drift: float = 0,
    end: float | None = None,
) -> BrownianCrossing:
    """The chance that a Brownian motion W, from 0 at time 0, reaches a boundary between t0 and t1.

    A boundary is a number, a function of an array of times, or a polyline: a list of (time, value) points, in
    which a repeated time is a jump. A function may have kinks and jumps, be infinite where there is no
    boundary, and leave 0 like t^γ with γ < ½. It is known only by its values, so a dip narrower than a
    thousandth of the interval can go unseen: give that as a polyline. At a jump the later value holds. The
    limit is 1,000 kinks and jumps; hundreds of large jumps or swings can take a minute.

    Args:
        upper, lower: the boundaries. Either may be None.
        t0: when the watch starts. A path that is outside the boundaries then has crossed.
        t1: when it ends, up to 1e50, or infinity.
        drift: the mean of W(1). Its variance is 1.
        end: the value of W(t1), for a bridge. The drift then makes no difference.

    Returns:
        `total`; its parts `upper` and `lower`, by the boundary reached first; `error`, an estimate of the
        absolute error in each, which is under 1e-9 of `total` for piecewise smooth boundaries, however far
        the tail; and `cdf(t)`, the chance of crossing by time t.

    >>> round(brownian(lambda t: 1 + t, -2).total, 9)
    0.135909463
    >>> round(brownian(1.358, -1.358, end=0).total, 9)
    0.050026797
    """
    t0, t1, drift = _number("t0", t0, 0, ends="[)"), _number("t1", t1, 0, ends="(]"), _number("drift", drift)
    if end is not None:
        if t1 in (t0, math.inf):
            raise ValueError("with an end, t1 must be finite and after t0")
        end = _number("end", end)
    if upper is None and lower is None:
        raise ValueError("give an upper boundary, a lower one, or both")

    def side(sign: int, boundary: Curve) -> Side:
        return Side(
            sign, lambda t: boundary.at(t) - (drift * t if end is None else end * (t / t1)), boundary.corners
        )

    given = [(1, "the upper boundary", upper), (-1, "the lower boundary", lower)]
    sides = [side(sign, curve(name, value, t0, t1)) for sign, name, value in given if value is not None]
    strip = Strip(sides, t0, t1, math.inf if end is None else t1)
    passage = first_passage(strip)
    total = math.exp(passage.log_total)
    parts = dict(zip((s.sign for s in sides), (passage.masses / passage.masses.sum()).tolist(), strict=True))
    error = min(passage.error * math.exp(-passage.shift), 1.0) if total else 0.0
    return BrownianCrossing(total, total * parts.get(1, 0), total * parts.get(-1, 0), error, strip, passage)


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


def _number(name: str, value: float, low: float = -math.inf, ends: str = "()") -> float:
    array: Floats = real(name, value, low, ends=ends)
    if array.ndim:
        raise ValueError(f"{name} must be one number, not an array")
    return float(array)
