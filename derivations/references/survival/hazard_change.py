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


def counts(time: Sequence[Real], event: Sequence[int], tau: Real) -> dict[str, Real]:
    """The events d in all and D from τ on, and the x that the estimated rate expects from then."""
    late = sum(e for t, e in zip(time, event, strict=True) if t >= tau)
    return {"d": sum(event), "D": late, "x": sum(event) * sum(max(t - tau, 0) for t in time) / sum(time)}


def _profile(time: Sequence[Real], event: Sequence[int], tau: Real, fall: Real) -> Real:
    """The log likelihood when the hazard falls by this fraction at τ, at the best rate before."""
    exposures = [t - fall * max(t - tau, 0) for t in time]
    rate = sum(event) / sum(exposures)
    hazards = (rate * (1 - fall if t >= tau else 1) for t in time)
    return mp.fdot(event, map(mp.log, hazards)) - rate * sum(exposures)


def slope(time: Sequence[Real], event: Sequence[int], tau: Real) -> Real:
    return mp.diff(lambda fall: _profile(time, event, tau, fall), 0)


def curvature(time: Sequence[Real], event: Sequence[int], tau: Real) -> Real:
    return -mp.diff(lambda fall: _profile(time, event, tau, fall), 0, 2)


def conditional_variance(x: Real, d: int) -> Real:
    """Of x − D, when each of d events is late with the chance x/d."""
    return sum(mp.binomial(d, k) * (x / d) ** k * (1 - x / d) ** (d - k) * (x - k) ** 2 for k in range(d + 1))


def scaled_slope(U: Real, r: Real, t: Real) -> Real:
    """Of (10) in λτ, as U falls at the rate r and t by its own size; times the positive 2√t·(1 − t)^(3/2)."""
    slope = mp.diff(lambda u: (U - r * u) / mp.sqrt(t * mp.exp(-u) * (1 - t * mp.exp(-u))), 0)
    return 2 * slope * mp.sqrt(t * (1 - t) ** 3)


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
