"""The density recursion: where a Gaussian walk first leaves a corridor.

The walk is Brownian motion S from S(0) = 0, with unit variance and a drift, seen at increasing times
("looks"). It leaves at the first look with S >= upper or S <= lower. Bounds are on the scale of S (multiply a
z bound by the root of its time) and may be infinite.

For a whole path call `first_exits`, or `bridge_exits` if the end is given. To choose each bound in turn::

    walk = Walk(drift=0.0)
    for time in times:
        look = walk.look(time)
        log_p, slope = look.log_above(candidate)  # as often as a root finder likes
        walk = look.advance(-bound, bound)

Walks and looks do not change, so one may be continued in several ways.

Every probability is computed directly, to a relative 1e-10 down to 1e-30. Smaller ones keep that accuracy, as
logarithms and far beyond underflow, when they are small because a bound is far out or the corridor is long;
one that needs a single step of more than 12 standard deviations across earlier bounds is only roughly right.

`recursion_steps` takes one step of any kind. On a long path with one bound, or two that mirror each other,
the stretches where the boundary is gentle go to `recursion_lattice`, which is many times quicker.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from .cells import REACH, log_sum
from .lattice import SHORTEST_STRETCH, Block, Path, traverse
from .steps import FARTHEST, Look, Walk

__all__ = ["Exits", "Look", "Walk", "bridge_exits", "first_exits"]

SPARE_REACH = 9.0  # standard deviations kept beyond the farthest bound, where a look has none


@dataclass(frozen=True)
class Exits:
    """Logarithms of the chances of first leaving at each look, on each side, and of never leaving."""

    log_upper: Floats
    log_lower: Floats
    log_staying: float
    # ln P(inside at all earlier looks | S), as a function of the walk S at the last look that has a bound
    log_survival: Callable[[Floats], Floats] = field(repr=False, compare=False)

    @property
    def upper(self) -> Floats:
        """The chance of first leaving at each look, through the upper bound."""
        return np.exp(self.log_upper)

    @property
    def lower(self) -> Floats:
        """The chance of first leaving at each look, through the lower bound."""
        return np.exp(self.log_lower)

    @property
    def staying(self) -> float:
        """The chance of never leaving, accurate also when it is tiny."""
        return math.exp(self.log_staying)

    @property
    def log_total(self) -> float:
        """The logarithm of the chance of ever leaving."""
        if self.staying < 0.5:
            return math.log1p(-self.staying)
        return log_sum(np.concatenate([self.log_upper, self.log_lower]))

    @property
    def total(self) -> float:
        """The chance of ever leaving."""
        return math.exp(self.log_total)


def first_exits(times: ArrayLike, lower: ArrayLike, upper: ArrayLike, *, drift: float = 0.0) -> Exits:
    """Where the walk first leaves (lower, upper). The bounds broadcast against `times`; they may meet."""
    times, lower, upper = _checked(times, lower, upper)
    log_upper, log_lower = np.full((2, times.size), -math.inf)
    seen = (lower > -math.inf) | (upper < math.inf)
    times, lower, upper = times[seen], lower[seen], upper[seen]
    if (upper == math.inf).all():
        flipped = _exits(times, -upper, -lower, -float(drift))
        log_lower[seen] = flipped.log_upper
        return Exits(log_upper, log_lower, flipped.log_staying, lambda points: flipped.log_survival(-points))
    exits = _exits(times, lower, upper, float(drift))
    log_upper[seen], log_lower[seen] = exits.log_upper, exits.log_lower
    return Exits(log_upper, log_lower, exits.log_staying, exits.log_survival)


def bridge_exits(
    times: ArrayLike, lower: ArrayLike, upper: ArrayLike, *, duration: float, end: float = 0.0
) -> Exits:
    """The same given S(duration) = end, at the bridge's own times (before `duration`) and bounds."""
    times, lower, upper = _checked(times, lower, upper)
    if times.size and not times[-1] < duration:
        raise ValueError(f"the looks at a bridge must come before its end, {duration}")
    stretch = duration / (duration - times)  # Doob: stretch × bridge is a walk in the time stretch × t
    with np.errstate(over="ignore"):
        return first_exits(times * stretch, lower * stretch, upper * stretch, drift=end / duration)


def _checked(times: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> tuple[Floats, Floats, Floats]:
    t, low, high = np.broadcast_arrays(*(np.atleast_1d(np.asarray(a, float)) for a in (times, lower, upper)))
    if t.ndim != 1 or not (np.isfinite(t).all() and (t[:1] > 0).all() and (t[1:] > t[:-1]).all()):
        raise ValueError("the times of the looks must be positive, finite and increasing")
    if not (low <= high).all():
        k = int(np.argmin(low <= high))
        raise ValueError(f"at look {k + 1} the lower bound {low[k]} is not below the upper bound {high[k]}")
    return t, low, high


def _exits(times: Floats, lower: Floats, upper: Floats, drift: float) -> Exits:
    """General steps, with the lattice taking over wherever it can."""
    log_upper, log_lower = np.empty((2, times.size))
    path = Path(times, upper, drift, mirrored=bool((lower == -upper).all()))
    stretches = _stretches(path, lower)
    walk, k = Walk(drift, _reach(times, lower, upper, drift)), 0
    survival: Callable[[Floats], Floats] = np.zeros_like
    while k < times.size:
        look, first = walk.look(float(times[k])), k
        log_upper[k] = look.log_above(upper[k])[0]
        log_lower[k] = log_upper[k] if path.mirrored and not drift else look.log_below(lower[k])[0]
        survival = look.log_survival
        for passage in traverse(stretches.get(k, []) if log_upper[k] > -math.inf else [], survival):
            log_upper[passage.looks], log_lower[passage.looks] = passage.log_upper, passage.log_lower
            k, survival = passage.looks.stop - 1, passage.log_survival
        if k == first:
            walk = look.advance(lower[k], upper[k])
        else:
            walk = walk.resume(times[k - 1], times[k], survival, lower[k], upper[k])
        k += 1
    total = math.exp(log_sum(np.append(log_upper, log_lower)))
    return Exits(log_upper, log_lower, math.log1p(-total) if total < 0.5 else walk.log_staying, survival)


def _stretches(path: Path, lower: Floats) -> dict[int, list[Block]]:
    suits = path.times.size > SHORTEST_STRETCH and (path.mirrored or (lower == -math.inf).all())
    if suits and (np.abs(path.upper - path.drift * path.times) < FARTHEST * np.sqrt(path.times)).all():
        return path.stretches()
    return {}


def _reach(times: Floats, lower: Floats, upper: Floats, drift: float) -> float:
    """How far out to follow the paths on a side that some looks leave open and later ones close."""
    reach = REACH
    for bounds in lower, upper:
        closed = np.isfinite(bounds)
        if closed.any() and not closed.all():
            distances = np.abs(bounds - drift * times)[closed]
            near = distances < FARTHEST * np.sqrt(times[closed])
            reach = max(reach, (distances[near] / np.sqrt(times[closed][near])).max(initial=0) + SPARE_REACH)
    return reach
