"""A normal random walk and a straight line: the exact law of the crossing.

The exact law has no closed form. It enters as a function whose value is the plain density recursion in
mpmath, which is held against identities that use no recursion. The runtime's much quicker recursions are held
against both.
"""

import math
from functools import cache, partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from suprema import laws

from ...checks import Entry, Precision, Published, Simulation, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, REALS, grid
from ...expressions.functions import Special, phi, unfold
from ...expressions.precise import value_at
from ...references.random_walk.recursion import (
    by_one_integral,
    doubles,
    exits,
    long_exits,
    multiprecision,
    stays_negative,
)
from ...simulation.random_walk import drifts_to_the_line, ends_at_the_reflection
from ..diffusion import brownian
from ..diffusion.brownian import b, eta, m, xi

mu, x, y = sp.symbols("mu x y", real=True)
s, h = sp.symbols("s h", positive=True)

# One step ------------------------------------------------------------------------------------------------


def by_bayes_rule(kernel: sp.Expr) -> sp.Expr:
    def log_density(rise: sp.Expr, time: sp.Expr) -> sp.Expr:
        return -((rise - mu * time) ** 2) / (2 * time) - sp.log(2 * sp.pi * time) / 2

    posterior = log_density(x, s) + log_density(y - x, h) - log_density(y, s + h)
    return sp.expand_log(sp.log(unfold(kernel)), force=True) - sp.expand_log(posterior)


def by_the_joint_density(x: Any, y: Any, s: Any, h: Any) -> Any:
    covariance, both = mp.matrix([[s, s], [s, s + h]]), mp.matrix([x, y])
    joint = mp.exp(-mp.fdot(both, mp.lu_solve(covariance, both)) / 2) / mp.sqrt(
        mp.det(2 * mp.pi * covariance)
    )
    return joint / mp.npdf(y, 0, mp.sqrt(s + h))


SPREAD = sp.sqrt(s * h) / sp.sqrt(s + h)


backward_step = Entry(
    id="random_walk.backward_step",
    claim=(
        "The density of S(s) at x given S(s + h) = y, whatever the drift: the kernel of the density recursion"
    ),
    domain={x: REALS, y: REALS, s: POSITIVE, h: POSITIVE},
    expression=phi((x - y * s / (s + h)) / SPREAD) / SPREAD,
    source="Bayes's rule",
    steps=(
        "Let g(x) be the chance of having stayed inside a corridor, given that the walk is now at x.",
        "Given S(s), the past does not depend on S(s + h). "
        "So the next g is the integral of g against this density.",
    ),
    checks=(
        Symbolic("the two increments' densities over that of their sum", by_bayes_rule, shows="derivation"),
        Precision(
            "the joint normal density over the marginal",
            by_the_joint_density,
            [{"x": "0.4", "y": -1, "s": 2, "h": "0.3"}],
        ),
    ),
)

# The exact law -------------------------------------------------------------------------------------------


@cache
def _crosses(level: Any, centre: Any, steps: int, tied: bool, bits: int) -> Any:
    """In doubles if no more is asked for, which is a thousand times quicker."""
    number, on = (float, doubles()) if bits <= 53 else (mp.mpf, multiprecision())
    looks = np.array([number(n) for n in range(1, steps + 1 - tied)])
    stretch = steps / (steps - looks) if tied else 1  # Doob's change of time makes the bridge a walk
    upper = np.asarray(number(level)) * stretch
    return mp.mpf(exits(looks * stretch, -math.inf, upper, number(centre) / steps, on).total)


class walk_crosses(Special):
    """P(Sₙ ≥ b for some n ≤ m), as a function of b, the mean of Sₘ and m."""

    @staticmethod
    def value(level: Any, mean: Any, steps: Any) -> Any:
        return _crosses(level, mean, int(steps), False, mp.mp.prec)


class tied_walk_crosses(Special):
    """P(Sₙ ≥ b for some n < m), as a function of b, the given value of Sₘ and m."""

    @staticmethod
    def value(level: Any, end: Any, steps: Any) -> Any:
        return _crosses(level, end, int(steps), True, mp.mp.prec)


def law_at(
    b: float, m: int, eta: float, mu: float = 0.0, xi: float | None = None, method: str = "exact"
) -> Any:
    return laws.RandomWalkMax(m, slope=eta, drift=mu, end=xi, method=method), b


def tail(method: str = "exact", **point: Any) -> float:
    law, level = law_at(**point, method=method)
    return float(law.sf(level))


def in_doubles(entry: Entry, **point: Any) -> Any:
    return value_at(entry.expression, point)


@cache
def stepwise(b: Any, m: int, eta: Any, mu: Any = 0.0, xi: Any = None) -> Any:
    line = float(b) + float(eta) * np.arange(1, m + (xi is None))
    return long_exits(-math.inf, line, float(mu), None if xi is None else float(xi))


FREE = (
    {"b": 4.0, "m": 12, "eta": 0.1, "mu": 0.2},
    {"b": 30.0, "m": 40, "eta": 0.25, "mu": 0.1},
    {"b": 12.0, "m": 40, "eta": 0.3, "mu": -0.5},
)


maximum = Entry(
    id="random_walk.maximum",
    claim="P(Sₙ ≥ b + ηn for some n ≤ m), for normal steps with mean μ and variance 1",
    domain={b: REALS, eta: REALS, mu: REALS, m: NATURALS},
    expression=walk_crosses(b, (mu - eta) * m, m),
    source="the density recursion",
    steps=(
        "Subtract the line, which lowers the drift by η.",
        "Cut the density off at b, convolve it with a step, and repeat. "
        "What is cut off adds up to the answer.",
    ),
    checks=(
        Precision(
            "one integral over the middle look",
            by_one_integral,
            grid(b=["1.5"], eta=["0.2"], mu=["-0.1"], m=[2]),
            deeper=grid(b=["-0.5", 4], eta=["0.2"], mu=["0.6"], m=[3]),
        ),
        Precision(
            "Sparre Andersen's identity at b = 0",
            lambda b, eta, mu, m: 1 - stays_negative(m, mu - eta),
            grid(b=[0], eta=["0.1"], mu=["0.4"], m=[3]) + grid(b=[0], eta=["0.1"], mu=["-0.4"], m=[4]),
            thorough=True,
        ),
        Simulation(
            "the law down to 1e-9, by importance sampling",
            partial(drifts_to_the_line, FREE),
            FREE,
            value=in_doubles,
        ),
    ),
)

TIED = (
    {"b": 3.292, "m": 10, "eta": 0.0, "xi": 0.0},
    {"b": 19.0, "m": 40, "eta": 0.0, "xi": 0.0},
    {"b": 12.0, "m": 40, "eta": 0.4, "xi": -3.0},
)
RATIO = sp.lambdify(list(brownian.likelihood_ratio.domain), brownian.likelihood_ratio.expression)
WORSLEY = [{"b": b, "m": m, "eta": 0, "xi": 0} for m, b in ((3, 1.564), (5, 2.165), (10, 3.292))]

bridge = Entry(
    id="random_walk.bridge",
    claim="P(Sₙ ≥ b + ηn for some n < m | Sₘ = ξ), for normal steps of variance 1",
    domain={b: REALS, eta: REALS, xi: REALS, m: NATURALS},
    expression=tied_walk_crosses(b, xi - eta * m, m),
    source="the density recursion",
    steps=(
        "Subtract the line, which lowers the end by ηm.",
        "Multiplied by m/(m − n), the tied walk is a free one at the times nm/(m − n). "
        "Run the recursion on that.",
    ),
    checks=(
        Precision(
            "one integral over the middle look",
            by_one_integral,
            grid(b=["1.5"], eta=["0.2"], xi=["-0.7"], m=[3]),
            deeper=grid(b=["-0.5", 3], eta=["0.2"], xi=["1.5"], m=[4]),
        ),
        Published("Worsley's 5% points", [(point, ".050") for point in WORSLEY], value=in_doubles),
        Simulation(
            "the law down to 1e-9, sampled by (2.3)",
            partial(ends_at_the_reflection, TIED, RATIO),
            TIED,
            value=in_doubles,
        ),
    ),
)

ENTRIES = (backward_step, maximum, bridge)
