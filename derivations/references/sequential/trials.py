"""Futility, interim inference and survival sizing from their definitions, on the plain recursion."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import mpmath as mp
import numpy as np
from scipy import integrate, special

from .designs import Plan, plan, root
from .recursion import stops

Cumulative = Callable[[Any, float], Any]  # what is spent by these fractions, of this much in all


def obrien_fleming(t: Any, alpha: float) -> Any:
    return special.erfc(special.erfcinv(alpha) / np.sqrt(t))


def hwang_shih_decani(gamma: float) -> Cumulative:
    return lambda t, alpha: alpha * (1 - np.exp(-gamma * np.asarray(t))) / (1 - math.exp(-gamma))


def efficacy(information: Any, spent: Any, sides: int = 1) -> Plan:
    """The bounds that spend these running totals."""
    upper: list[float] = []
    for k in range(len(spent)):
        upper.append(
            _next_upper(information, upper, [-b if sides == 2 else -math.inf for b in upper], spent, sides, k)
        )
    return plan(information[: len(spent)], upper, sides)


def _next_upper(
    information: Any, upper: list[float], lower: list[float], spent: Any, sides: int, k: int
) -> float:
    share = (spent[k] - (spent[k - 1] if k else 0)) / sides
    times = information[: k + 1]
    return root(lambda b: stops(times, [*upper, b], [*lower, b]).upper[-1] / share - 1, -2, 9)


def corridor(information: Any, alphas: Any, betas: Any, binding: bool, drift: float) -> Plan:
    """Look by look, the bounds that spend the running totals of alpha and beta. They meet at the last."""
    upper: list[float] = []
    lower: list[float] = []
    alone = None if binding else efficacy(information, alphas).upper
    for k, share in enumerate(np.diff(betas, prepend=0.0)):
        high = _next_upper(information, upper, lower, alphas, 1, k) if alone is None else alone[k]

        def excess(low: float, k: int = k, share: float = share) -> Any:
            return stops(information[: k + 1], [*upper, low], [*lower, low], drift).lower[-1] - share

        lower.append(high if k == len(betas) - 1 else root(excess, -9, high))
        upper.append(high)
    return plan(information, upper, 1, lower)


def drift_with_power(information: Any, alphas: Any, betas: Any, binding: bool) -> float:
    """The drift at which the corridor has the power. Its inflation must be below 1.2."""
    alone = -(special.ndtri(alphas[-1]) + special.ndtri(betas[-1])) / math.sqrt(information[-1])
    return root(
        lambda drift: corridor(information, alphas, betas, binding, drift).power(drift) - 1 + betas[-1],
        alone,
        math.sqrt(1.2) * alone,
    )


def conditional_power(test: Plan, look: int, z: float, drift: float) -> float:
    """What is left of the trial is a trial of its own, in the sum of the data still to come."""
    now, later = test.information[look - 1], test.information[look:]
    upper, lower = (
        (side[look:] * np.sqrt(later) - z * math.sqrt(now)) / np.sqrt(later - now)
        for side in (test.upper, test.lower)
    )
    return Plan(later - now, upper, lower, test.sides).power(drift)


def interim(
    test: Plan, family: Callable[[float], Plan], alpha: float, look: int, z: float, drift: float
) -> list[float]:
    """The computed fields of an `Interim`. A bound that does not exist is ∞.

    `family(level)` is the design with no futility bound.
    """
    spread, bound = math.sqrt(test.information[look - 1]), family(alpha).upper[look - 1]
    pvalue = root(lambda level: family(level).upper[look - 1] - abs(z), 1e-3, 0.6)
    powers = [conditional_power(test, look, z, each) for each in (drift, z / spread)]
    bounds = test.upper[look - 1], test.lower[look - 1] if test.sides == 1 else -math.inf
    interval = z / spread, (z - bound) / spread, (z + bound) / spread, 1 - 2 * alpha / test.sides
    return [*(abs(each) if math.isinf(each) else each for each in bounds), *interval, pvalue, *powers]


def gives_up_second(a: Any, b: Any, c: Any, s: Any, theta: Any) -> Any:
    """P(a < Z(s) < b, Z(1) ≤ c) in mpmath. Given Z(1), Z(s) is normal whatever the drift."""

    def density(y: Any) -> Any:
        low, high = (mp.ncdf(end, mp.sqrt(s) * y, mp.sqrt(1 - s)) for end in (a, b))
        return mp.npdf(y, theta) * (high - low)

    return mp.quad(density, mp.linspace(c - 14, c, 4), method="gauss-legendre")


def ends_above_given(z: Any, c: Any, s: Any, theta: Any) -> Any:
    """P(Z(1) ≥ c | Z(s) = z) in mpmath, by Bayes' rule from the law of Z(s) given Z(1)."""
    joint = mp.quad(
        lambda y: mp.npdf(y, theta) * mp.npdf(z, mp.sqrt(s) * y, mp.sqrt(1 - s)),
        mp.linspace(c, c + 14, 4),
        method="gauss-legendre",
    )
    return joint / mp.npdf(z, theta * mp.sqrt(s))


def events_by(
    time: float, periods: Sequence[tuple[float, float, float]], arms: Sequence[Any], loss: float
) -> float:
    """Over the time from entry, the density of an event times those who have been followed so long.

    A period is (start, end, rate), and an arm is (share, hazard).
    """

    def density(age: float) -> float:
        followed = entered_by(time - age, periods)
        return followed * math.fsum(share * rate * math.exp(-(rate + loss) * age) for share, rate in arms)

    kinks = sorted({0.0, time, *(time - edge for period in periods for edge in period[:2] if edge < time)})
    return math.fsum(integrate.quad(density, *ends, epsrel=1e-13)[0] for ends in itertools.pairwise(kinks))


def entered_by(time: float, periods: Sequence[tuple[float, float, float]]) -> float:
    return math.fsum(rate * max(0.0, min(end, time) - start) for start, end, rate in periods)
