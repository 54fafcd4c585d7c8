"""Solving for bounds and drifts. Every equation is put on the probit scale, where it is nearly linear."""

import math
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

import numpy as np
from scipy.special import ndtri, ndtri_exp

from .._progress import about, tracked
from ..numerics.arrays import Floats
from ..numerics.walk.recursion import Look, Walk
from .crossing import exits_of, log_rejecting

Tried = TypeVar("Tried", bound=Hashable)
Found = TypeVar("Found")

# Newton's method squares the error, so a step this small (in spreads of the increment) leaves 1e-14.
_LAST_STEP = 1e-7
_MOST_STEPS, _USUAL_TRIES = 60, 9
_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
# Stands for the probit of 0 or 1, since a root finder needs finite values.
_FARTHEST_PROBIT = 1e8


def bounds_spending(information: Floats, log_alphas: Floats, sides: int) -> Floats:
    """The z bounds that are first crossed, on either side, with these chances. A chance of 0 gives ∞."""
    bounds = np.full(information.size, math.inf)
    walk, relief = Walk(), 0.0
    targets = ndtri_exp(log_alphas - math.log(sides))
    looks = enumerate(zip(information.tolist(), targets.tolist(), strict=True))
    for k, (time, target) in tracked(looks, "Looks", information.size):
        if target == -math.inf:
            continue
        look, spread = walk.look(time), math.sqrt(time)
        # Earlier looks lower the bound from −target. They do so by about as much as they did last time.
        bound = bound_beyond(look, 1, target, -target - relief, math.sqrt(time - walk.time))
        bounds[k] = bound / spread
        relief = -target - bound / spread
        walk = look.advance(-bound if sides == 2 else -math.inf, bound)
    return bounds


def bound_beyond(look: Look, side: int, target: float, guess: float, step_spread: float) -> float:
    """The bound on S above which (or for `side` −1, below) the paths still running have the chance Φ(target).

    The search starts `guess` standard deviations out from the mean. By Ehrhard's inequality the probit of the
    chance is concave in that distance. So after one of Newton's steps the iterates fall to the root, and none
    need lie beyond the bound that a lone look would have.
    """
    mean, spread = look.drift * look.time, math.sqrt(look.time)
    log_beyond = look.log_above if side > 0 else look.log_below
    distance, ceiling = guess * spread, -target * spread
    for _ in range(_MOST_STEPS):
        log_p, slope = log_beyond(mean + side * distance)
        score = float(ndtri_exp(log_p))
        slope *= side * math.exp(log_p + score * score / 2 + _LOG_ROOT_TWO_PI)
        proposal = min(distance + (target - score) / slope, ceiling) if slope < 0 else ceiling
        if abs(proposal - distance) <= _LAST_STEP * step_spread + 4 * math.ulp(distance):
            return mean + side * proposal
        distance = proposal
    raise ValueError("no bound spends so much at one look: too few trials are still running")


def constant_for(
    information: Floats, boundaries: Callable[[float], tuple[Floats, Floats]], alpha: float, sides: int
) -> float:
    """The constant at which `boundaries(constant)`, whose level falls as it grows, have level alpha."""
    target = float(ndtri(alpha))

    def shortfall(constant: float) -> float:
        upper, lower = boundaries(constant)
        return target - probit(
            *log_rejecting(exits_of(information, upper, np.minimum(lower, upper), 0), sides)
        )

    return rising_root(shortfall, -float(ndtri(alpha / sides)), 1.0)


def lower_boundary(bounds: Floats, sides: int) -> Floats:
    """Of a test that does not stop for futility."""
    return -bounds if sides == 2 else np.full(bounds.size, -math.inf)


def probit(log_p: float, log_complement: float) -> float:
    """Φ⁻¹(p), from whichever of p and 1 − p is the smaller."""
    score = ndtri_exp(log_p) if log_p < log_complement else -ndtri_exp(log_complement)
    return max(-_FARTHEST_PROBIT, min(float(score), _FARTHEST_PROBIT))


@contextmanager
def searching(
    function: Callable[[Tried], Found], label: str, tries: int
) -> Iterator[Callable[[Tried], Found]]:
    """The function with a memory, and with each new call reported as progress, out of about so many."""
    with about(tries, label) as step:

        @cache
        def remembered(tried: Tried) -> Found:
            step()
            return function(tried)

        yield remembered


def rising_root(function: Callable[[float], float], start: float, scale: float) -> float:
    """The zero of an increasing function that rises by about 1 over `scale`, to 1e-14 of that scale."""
    from scipy.optimize import brentq

    with searching(function, "Solving", _USUAL_TRIES) as value:
        step = -math.copysign(scale * min(1.2 * abs(value(start)) + 0.01, 4), value(start))
        for _ in range(_MOST_STEPS):
            if value(start) * value(start + step) <= 0:
                return float(brentq(value, start, start + step, xtol=1e-14 * scale, rtol=4e-15))
            start, step = start + step, 2 * step
    raise ValueError("these boundaries never give the probability that is asked for")
