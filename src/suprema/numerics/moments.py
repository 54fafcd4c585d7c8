"""The mean and the standard deviation of a smooth law, from few values of its upper tail.

Both are integrals of the tail less a smooth step, whose own moments are cheap. That difference falls quickly
on both sides, so the trapezoidal rule converges geometrically, and needs no relative accuracy in a far tail.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import count

import numpy as np
from scipy.special import ndtr

from .axis import Axis

# The first step, on an axis whose unit is about a standard deviation; and how often it may be halved.
_STEP, _HALVINGS = 0.7, 5
# Halving the step squares the error, so a change this small, in standard deviations, leaves under 1e-10.
_SETTLED = 3e-6
# The sum stops at a term this small, or at the noise of a tail that is near 1.
_NEGLIGIBLE, _NOISE = 1e-11, 1e-13
# So many units from the origin the steps begin to lengthen, for a tail that falls only exponentially.
_STRETCH = 5.0
_FINE = np.linspace(-16, 16, 161)  # for the moments of the step


def smooth_moments(sf: Callable[[float], float], axis: Axis) -> tuple[float, float]:
    """The axis has its origin near the median."""
    scale = float(axis.offsets(np.zeros(1))[1][0])

    @cache
    def term(v: float) -> tuple[float, float, float]:
        """The two integrands in units of the scale, and the tail less the step, which is normal in u."""
        u = _STRETCH * math.sinh(v / _STRETCH)
        (offset,), (stretch,) = (part / scale for part in axis.offsets(np.array([u])))
        excess = sf(axis.origin + scale * offset) - ndtr(-u)
        first = excess * stretch * math.cosh(v / _STRETCH)
        return first, 2 * offset * first, excess

    def is_past(v: float) -> bool:
        *parts, excess = map(abs, term(v))
        return abs(v) > 4 and (max(parts) < _NEGLIGIBLE or (v < 0 and excess < _NOISE))

    ends = [next(k for k in count(0, side) if is_past(k * _STEP)) for side in (-1, 1)]
    chances, offsets = np.exp(-(_FINE**2) / 2), axis.offsets(_FINE)[0] / scale
    of_step = np.array([chances @ offsets, chances @ offsets**2]) / chances.sum()
    before = np.full(2, math.inf)
    for halvings in range(_HALVINGS + 1):
        points = np.arange(ends[0] * 2**halvings, ends[1] * 2**halvings + 1) / 2**halvings * _STEP
        found = of_step + _STEP / 2**halvings * np.sum([term(v)[:2] for v in points.tolist()], axis=0)
        deviation = math.sqrt(found[1] - found[0] ** 2)
        if (np.abs(found - before) <= _SETTLED * deviation ** np.arange(1, 3)).all():
            return axis.origin + scale * float(found[0]), scale * deviation
        before = found
    raise ValueError("the moments cannot be found: the tail is too rough")
