"""Solving for bounds and drifts. Every equation is put on the probit scale, where it is nearly linear."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import ndtri_exp

from ..numerics.arrays import Floats
from ..numerics.walk.recursion import Look, Walk

# Newton's method squares the error, so a step this small (in spreads of the increment) leaves 1e-14.
_LAST_STEP = 1e-7
_MOST_STEPS = 60
_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
# Stands for the probit of 0 or 1, since a root finder needs finite values.
_FARTHEST_PROBIT = 1e8


def bounds_spending(information: Floats, log_alphas: Floats, sides: int) -> Floats:
    """The z bounds that are first crossed, on either side, with these chances. A chance of 0 gives ∞."""
    bounds = np.full(information.size, math.inf)
    walk, relief = Walk(), 0.0
    targets = ndtri_exp(log_alphas - math.log(sides))
    for k, (time, target) in enumerate(zip(information.tolist(), targets.tolist(), strict=True)):
        if target == -math.inf:
            continue
        look, spread = walk.look(time), math.sqrt(time)
        # Earlier looks lower the bound from −target. They do so by about as much as they did last time.
        bound = _newton(look, target, (-target - relief) * spread, math.sqrt(time - walk.time))
        bounds[k] = bound / spread
        relief = -target - bound / spread
        walk = look.advance(-bound if sides == 2 else -math.inf, bound)
    return bounds


def _newton(look: Look, target: float, bound: float, step_spread: float) -> float:
    """The bound above which the paths still running have the chance Φ(target).

    By Ehrhard's inequality the probit of that chance is concave in the bound. So after one step the iterates
    fall to the root, and none need lie above the bound that a lone look would have.
    """
    ceiling = -target * math.sqrt(look.time)
    for _ in range(_MOST_STEPS):
        log_p, slope = look.log_above(bound)
        score = float(ndtri_exp(log_p))
        slope *= math.exp(log_p + score * score / 2 + _LOG_ROOT_TWO_PI)
        proposal = min(bound + (target - score) / slope, ceiling) if slope < 0 else ceiling
        if abs(proposal - bound) <= _LAST_STEP * step_spread + 4 * math.ulp(bound):
            return proposal
        bound = proposal
    raise ValueError("no bound spends so much at one look: too few trials are still running")


def probit(log_p: float, log_complement: float) -> float:
    """Φ⁻¹(p), from whichever of p and 1 − p is the smaller."""
    score = ndtri_exp(log_p) if log_p < log_complement else -ndtri_exp(log_complement)
    return max(-_FARTHEST_PROBIT, min(float(score), _FARTHEST_PROBIT))


def rising_root(function: Callable[[float], float], start: float, scale: float) -> float:
    """The zero of an increasing function that rises by about 1 over `scale`, to 1e-14 of that scale."""
    from scipy.optimize import brentq

    value = cache(function)
    step = -math.copysign(scale * min(1.2 * abs(value(start)) + 0.01, 4), value(start))
    for _ in range(_MOST_STEPS):
        if value(start) * value(start + step) <= 0:
            return float(brentq(value, start, start + step, xtol=1e-14 * scale, rtol=4e-15))
        start, step = start + step, 2 * step
    raise ValueError("these boundaries never give the probability that is asked for")
