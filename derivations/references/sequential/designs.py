"""Designs and their analyses from their definitions: a bracketing search on the plain recursion."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from .recursion import stops


def root(function: Callable[[float], float], low: float, high: float) -> float:
    return float(optimize.brentq(function, low, high, xtol=1e-13))


class Plan(NamedTuple):
    """Looks and bounds on the z scale. With one side the lower boundary accepts, and with two it rejects."""

    information: Any
    upper: Any
    lower: Any
    sides: int

    def rejects(self, drift: float = 0.0) -> Any:
        """The chance of that at each look."""
        above, below, _ = stops(self.information, self.upper, self.lower, drift)
        return above + below if self.sides == 2 else above

    def power(self, drift: float = 0.0) -> float:
        return math.fsum(self.rejects(drift))

    def drift_for(self, power: float) -> float:
        return root(lambda drift: self.power(drift) - power, 0, 8 / math.sqrt(self.information[-1]))

    def crossing(self, drift: float) -> list[Any]:
        """The fields of a `Crossing`."""
        above, below, _ = stops(self.information, self.upper, self.lower, drift)
        ending = above + below
        ending[-1] = 1 - ending[:-1].sum()
        return [above, below, above.sum() + below.sum(), ending, ending @ self.information]

    def ranks_above(self, look: int, z: float, drift: float) -> float:
        """The chance of an earlier stop at the upper boundary, or of more than z at this look."""
        upper, lower = (np.append(side[: look - 1], z) for side in (self.upper, self.lower))
        return math.fsum(stops(self.information[:look], upper, lower, drift).upper)

    def analysis(self, look: int, z: float, confidence: float) -> list[float]:
        """The computed fields of an `Inference`, for a stop after the first look."""

        def pvalue(z: float) -> float:
            above = self.ranks_above(look, z, 0.0)
            return above if self.sides == 1 else 2 * min(above, 1 - above)

        def drift_with(tail: float) -> float:
            return root(lambda drift: self.ranks_above(look, z, drift) - tail, -9 * scale, 9 * scale)

        scale, edge = self.information[0] ** -0.5, np.clip(z, self.lower[look - 1], self.upper[look - 1])
        drifts = map(drift_with, (0.5, (1 - confidence) / 2, (1 + confidence) / 2))
        return [pvalue(z), pvalue(edge), *drifts, z / math.sqrt(self.information[look - 1])]


def plan(information: Any, bounds: Any, sides: int, lower: Any = -math.inf) -> Plan:
    """With two sides the lower boundary is the upper one's mirror image."""
    times, upper, lower = np.broadcast_arrays(np.asarray(information, dtype=float), bounds, lower)
    return Plan(times, upper, -upper if sides == 2 else lower, sides)


def with_level(family: Callable[[float], Plan], alpha: float) -> Plan:
    return family(root(lambda constant: family(constant).power() - alpha, 1.5, 6))


def spending(information: Sequence[float], cumulative: Sequence[float], sides: int) -> Plan:
    """Each bound in turn brings the level of the looks so far up to what may be spent."""
    found = plan([], [], sides)
    for k, alpha in enumerate(cumulative, 1):
        found = with_level(
            lambda bound, k=k, earlier=found.upper: plan(information[:k], [*earlier, bound], sides),  # type: ignore[misc]
            alpha,
        )
    return found


def classical(information: Any, alpha: float, shape: str, sides: int, interim: float = 3.0) -> Plan:
    times = np.asarray(information, dtype=float)

    def bounds(constant: float) -> Any:
        if shape == "haybittle-peto":
            return np.where(times < times[-1], interim, constant)
        return constant * np.sqrt(times[-1] / times) if shape == "obrien-fleming" else constant

    return with_level(lambda constant: plan(times, bounds(constant), sides), alpha)


def repeated(
    m: int,
    alpha: float | None = None,
    m0: int = 1,
    sides: int = 2,
    delta: float | None = None,
    **given: float,
) -> Plan:
    """Siegmund's test. Of b and c, what is not given is the constant that makes the level alpha."""
    n = np.arange(1.0, m + 1)

    def family(constant: float) -> Plan:
        b, c = given.get("b", constant), given.get("c", constant)
        upper = np.select([n < m0, n < m], [math.inf, b], c)
        if delta is None:
            return plan(n, upper, sides)
        futile = delta * np.sqrt(n) - given.get("lower_b", b)
        return plan(n, upper, sides, np.where(n < given.get("lower_m0", m0), -math.inf, futile))

    return family(given["b"]) if alpha is None else with_level(family, alpha)


def shortest_repeated(drift: float, power: float, alpha: float, **test: Any) -> Plan:
    """Every m in turn, from the size of the test with a single look."""
    m = math.ceil(((special.ndtri(power) - special.ndtri(alpha / test.get("sides", 2))) / drift) ** 2)
    while (found := repeated(m, alpha, **test)).power(drift) < power:
        m += 1
    return found
