"""The standardized score for a change in the hazard, subject by subject, and its supremum by search."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from mpmath import mp

Real = Any

# Each stretch between observations is cut into so many parts, and each part searched as if it had one peak.
PARTS = 4


def standardized(time: Sequence[Real], event: Sequence[int], tau: Real, rate: Real, information: str) -> Real:
    """Z(τ), in the arithmetic of its arguments; −∞ where the variance is not positive. `rate` may be None."""
    total, hazard = sum(event), rate or sum(event) / sum(time)
    late = [(t - tau, e) for t, e in zip(time, event, strict=True) if t >= tau]
    exposure, events = sum(t for t, _ in late), sum(e for _, e in late)
    if information == "model":
        share = mp.exp(-hazard * tau)
        variance = len(time) * share * (1 if rate else 1 - share)
    elif information == "exposure":
        share = exposure / sum(time)
        variance = hazard * exposure if rate else total * share * (1 - share)
    else:
        variance = events if rate else events - (hazard * exposure) ** 2 / total
    return (hazard * exposure - events) / variance**0.5 if variance > 0 else -mp.inf


def largest_on_grid(
    time: Sequence[Real], event: Sequence[int], window: tuple[int, int], information: str, per_unit: int
) -> Real:
    """The largest Z on a grid with so many points in a unit of time, in doubles, with the rate estimated."""
    time = [float(t) for t in time]
    points = range(window[0] * per_unit, window[1] * per_unit + 1)
    return max(standardized(time, event, k / per_unit, None, information) for k in points)


def peak(
    time: Sequence[Real],
    event: Sequence[int],
    window: tuple[Real, Real],
    rate: Real,
    information: str,
    sign: int = 1,
) -> tuple[float, float]:
    """The supremum of sign·Z in the window, to ten digits, and its τ: ternary search between observations."""
    time = [float(t) for t in time]

    def z(tau: float) -> float:
        value = standardized(time, event, tau, rate, information)
        return float(value if value == -mp.inf else sign * value)

    knots = sorted({*map(float, window), *(t for t in time if window[0] < t < window[1])})
    candidates = list(knots)
    for start, end in pairwise(knots):
        cuts = [start + (end - start) * max(k / PARTS, 1e-12) for k in range(PARTS + 1)]
        candidates.append(cuts[0])
        for low, high in pairwise(cuts):
            step = (high - low) * 1e-6
            if z(low) < z(low + step) and z(high - 2 * step) > z(high - step):
                for _ in range(45):
                    left, right = (2 * low + high) / 3, (low + 2 * high) / 3
                    low, high = (left, high) if z(left) < z(right) else (low, right)
                candidates.append(low)
    return max((z(tau), tau) for tau in candidates)
