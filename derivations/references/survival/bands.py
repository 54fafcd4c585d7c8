"""The chance that a Brownian bridge stays within ±k from time a to time b, and the bands that rest on it."""

import math
from typing import Any

import mpmath as mp
import numpy as np
from scipy import optimize, special

from ..diffusion.ornstein_uhlenbeck import upper_tail
from .procedures import SCALES, CensoredCurve


def bridge_stays(k: Any, a: Any, b: Any, modes: int = 40) -> Any:
    """By the cosine series of Brownian motion killed at ±k, between free stretches from 0 and back to 0."""
    k, a, b = (np.asarray(each, dtype=float)[..., None] for each in (k, a, b))
    frequency = (2 * np.arange(modes) + 1) * np.pi / (2 * k)

    def coefficient(variance: Any) -> Any:
        """∫ cos(frequency·x) over (−k, k) under N(0, variance): over the whole line, less the tails."""
        z = (1j * k + frequency * variance) / np.sqrt(2 * variance)
        tails = np.exp(-(k**2) / (2 * variance) + 1j * frequency * k) * special.wofz(z)
        return np.exp(-(frequency**2) * variance / 2) - tails.real

    terms = coefficient(a) * np.exp(-(frequency**2) * (b - a) / 2) * coefficient(1 - b) / k
    return math.sqrt(2 * math.pi) * terms.sum(axis=-1)


def band(curve: CensoredCurve, method: str, start: float, end: float) -> list[Any]:
    """The window, `start` and each later event, the critical value, and the limits at those times."""
    size, times = len(curve.time), [start, *(row.time for row in curve.rows() if start < row.time <= end)]
    variances = [(curve.error(time) / curve(time)) ** 2 for time in times]
    if method == "hall-wellner":
        a, b = (1 - 1 / (1 + size * variances[i]) for i in (0, -1))
        critical = optimize.brentq(lambda k: bridge_stays(k, a, b) - curve.confidence, 0.2, 4, xtol=1e-14)
        units = [(1 + size * variance) / math.sqrt(size) for variance in variances]
    else:  # W(σ²)/σ is an Ornstein–Uhlenbeck process in the time ½·ln σ²
        duration, level = math.log(variances[-1] / variances[0]) / 2, 1 - curve.confidence
        with mp.workdps(13):
            critical = optimize.newton(
                lambda c: float(mp.log(upper_tail(mp.mpf(c), duration, 1) / level)), 2.7, x1=2.8, tol=1e-7
            )
        units = [math.sqrt(variance) for variance in variances]
    scale, back = SCALES[curve.transform]
    low, high = (
        [
            min(max(back(scale(s) + sign * critical * unit * s * mp.diff(scale, s)), 0), 1)
            for s, unit in zip(map(curve, times), units, strict=True)
        ]
        for sign in (-1, 1)
    )
    rows = range(len(times))  # a curve that never rises is within these limits only if it is within those:
    return [start, end, times, critical, [max(low[i:]) for i in rows], [min(high[: i + 1]) for i in rows]]
