"""A standardized bridge whose looks are symmetric in time, by a recursion over the first half alone.

Given its middle value z, the bridge's two halves are independent and alike. If g(z) is the chance that one
half stays inside, and A is the event that it does not,

    P(staying) = ∫ g²φ,    P(leaving) = 2P(A) − ∫ (1 − g)²φ,

apart from a look at the middle itself. The subtraction loses at most a factor of 2.
"""

import math

import numpy as np
from scipy.special import log_ndtr

from ..arrays import Floats
from ..quadrature import panels
from .cells import CELL, LOG_ROOT_TWO_PI, NODES, log_sum
from .recursion import first_exits

STEEPEST = 2.0  # the fall of ln φ over the last step's standard deviation that the quadrature can take
SHORTEST_STEP = 1e-3  # in standard deviations of the bridge
FADE = 9.0  # standard deviations over which g, or φ, fades to nothing
NOISE = 1e-11  # 1 − g below this is dropped: it is near the error of g, and φ may be huge there


def is_resolved(odds: Floats, bounds: Floats) -> bool:
    """Whether `reversible_log_odds` is accurate for these looks, and its equal cells are few enough."""
    spread = math.sqrt(1 - odds[-2] / odds[-1])
    return bool(spread >= SHORTEST_STEP and abs(bounds[-1]) * spread <= STEEPEST)


def reversible_log_odds(odds: Floats, bounds: Floats, sides: int, *, looks_at_middle: bool) -> float:
    """ln(P(staying)/P(leaving)), for z bounds at the times with these odds t/(1 − t), and at their images.

    The last time is the middle, with odds 1. It carries a bound like its neighbours', even if none applies
    there.
    """
    upper = bounds * np.sqrt(odds)
    exits = first_exits(odds, -upper if sides == 2 else -math.inf, upper)
    log_half = log_sum(np.append(exits.log_upper[:-1], exits.log_lower[:-1]))

    bound, spread = float(bounds[-1]), math.sqrt(1 - odds[-2])
    low, high = 0.0 if sides == 2 else min(bound, 0.0) - FADE, bound + FADE * spread
    width = CELL * spread / 2
    inner, outer = (
        np.linspace(a, b, math.ceil((b - a) / width) + 1) for a, b in ((low, bound), (bound, high))
    )
    z, weights = panels(np.append(inner, outer[1:]), NODES)
    log_mass = np.log(sides * weights) - 0.5 * z * z - LOG_ROOT_TWO_PI
    log_g = exits.log_survival(z)
    stopped = (z > bound) & looks_at_middle

    log_staying = log_sum((log_mass + 2 * log_g)[~stopped])
    if log_staying < math.log(0.5):
        return log_staying - math.log1p(-math.exp(log_staying))
    left = -np.expm1(log_g)
    seen = left > NOISE
    log_both = log_sum(np.append(log_mass[seen] + 2 * np.log(left[seen]), math.log(sides) + log_ndtr(-high)))
    log_middle = log_sum((log_mass + 2 * log_g)[stopped])
    log_leaving = log_half + math.log(2 - math.exp(log_both - log_half) + math.exp(log_middle - log_half))
    return math.log1p(-math.exp(log_leaving)) - log_leaving
