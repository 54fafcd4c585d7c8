"""A normal random walk and a straight line: the exact law of the crossing, and Siegmund's approximations.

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
from suprema.numerics.recursion import first_exits

from .._algebra import NATURALS, POSITIVE, REALS, grid
from .._checks import Export, Order, Precision, Published, Simulation, Symbolic, Tails
from .._entry import Comparison, Entry, Form
from .._functions import Special, phi, unfold
from .._precise import value_at
from ..references.random_walk import by_one_integral, exits, long_exits, multiprecision, stays_negative
from ..simulation.random_walk import drifts_to_the_line, ends_at_the_reflection
from . import brownian
from .brownian import PAPER, b, eta, m, xi
from .overshoot import nu, nu_exponential, nu_value, rho

mu, x, y = sp.symbols("mu x y", real=True)
s, h = sp.symbols("s h", positive=True)

# One step ------------------------------------------------------------------------------------------------


def by_bayes_rule(kernel: sp.Expr) -> sp.Expr:
    def log_density(rise: sp.Expr, time: sp.Expr) -> sp.Expr:
        return -((rise - mu * time) ** 2) / (2 * time) - sp.log(2 * sp.pi * time) / 2

    posterior = log_density(x, s) + log_density(y - x, h) - log_density(y, s + h)
    return sp.expand_log(sp.log(unfold(kernel)), force=True) - sp.expand_log(posterior)


SPREAD = sp.sqrt(s * h) / sp.sqrt(s + h)


@cache
def plain_exits(path: str) -> Any:
    return exits(*PATHS[path])


def z_path(times: list[float], lower: Any, upper: Any, drift: float = 0.0) -> tuple[Any, ...]:
    return times, np.multiply(lower, np.sqrt(times)), np.multiply(upper, np.sqrt(times)), drift


PATHS = {
    "close looks": z_path([0.5, 0.5001, 1], -2.2, [2.9, 2.95, 2.0]),
    "an early look": z_path([0.01, 0.4, 1], -math.inf, [22.0, 11.0, 7.0]),
    "a futility bound": z_path([0.2, 0.45, 0.5, 1], [-1.0, 0.3, 0.4, 2.0], [4.0, 3.0, 2.8, 2.0], 3.0),
}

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
        Symbolic("the two increments' densities over that of their sum", by_bayes_rule),
        Export(
            "the density recursion, unequal steps, the last look's exit",
            lambda path: first_exits(*PATHS[path][:3], drift=PATHS[path][3]).upper[-1],
            grid(path=PATHS),
            reference=lambda path: plain_exits(path).upper[-1],
            tolerance=1e-10,
        ),
    ),
)

# The exact law -------------------------------------------------------------------------------------------


@cache
def _crosses(level: Any, centre: Any, steps: int, tied: bool, bits: int) -> Any:
    looks = np.array([mp.mpf(n) for n in range(1, steps + 1 - tied)])
    stretch = steps / (steps - looks) if tied else 1  # Doob's change of time makes the bridge a walk
    return exits(
        looks * stretch, -mp.inf, np.asarray(level) * stretch, centre / steps, multiprecision()
    ).total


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


def law_value(entry: Entry, **point: Any) -> float:
    return tail(**point)


@cache
def stepwise(b: Any, m: int, eta: Any, mu: Any = 0.0, xi: Any = None) -> Any:
    line = float(b) + float(eta) * np.arange(1, m + (xi is None))
    return long_exits(-math.inf, line, float(mu), None if xi is None else float(xi))


def both_tails(title: str, points: Any, deeper: Any) -> Tails:
    return Tails(
        title,
        law_at,
        points,
        deeper=deeper,
        reference=lambda **point: stepwise(**point).total,
        lower=lambda **point: stepwise(**point).staying,
        tolerance=1e-10,
    )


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
            grid(b=[0], eta=["0.1"], mu=["0.4"], m=[3]),
            deeper=grid(b=[0], eta=["0.1"], mu=["-0.4"], m=[4]),
        ),
        both_tails(
            "RandomWalkMax, free end, m from 1 to 10⁴, both tails to 1e-30",
            (
                *grid(b=[-11.0, 0.5, 12.0], eta=[0.3], mu=[0.0], m=[1, 2, 7]),
                *grid(b=[-3.0, 40.0, 160.0], eta=[-0.2], mu=[0.3], m=[100]),
                *grid(b=[11.0], eta=[3.0], mu=[0.0], m=[100]),
            ),
            (
                *grid(b=[-10.0, 1.0, 200.0, 1150.0], eta=[0.0], mu=[0.0], m=[10**4]),
                *grid(b=[3900.0, 6100.0], eta=[-0.2], mu=[0.3], m=[9999]),
                *grid(b=[33.0], eta=[1.0], mu=[0.0], m=[10**4]),
            ),
        ),
        Export(
            "RandomWalkMax, free end, lower tail at 0, against Sparre Andersen's identity",
            lambda m, mu: laws.RandomWalkMax(m, drift=mu).cdf(0.0),
            grid(m=[100], mu=[-0.3, 0.0, 1.0]),
            deeper=grid(m=[10**4], mu=[-0.3, 0.0, 0.1]),
            reference=lambda m, mu: stays_negative(m, mu),
            tolerance=1e-10,
        ),
        Simulation(
            "the law down to 1e-9, by importance sampling",
            partial(drifts_to_the_line, FREE),
            FREE,
            value=law_value,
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
        both_tails(
            "RandomWalkMax, given the end, m from 2 to 10⁴, both tails to 1e-30",
            (
                *grid(b=[-8.0, 0.5, 8.0], eta=[0.3], xi=[1.0], m=[2, 3, 7]),
                *grid(b=[19.0, 27.0, 75.0], eta=[-0.2], xi=[10.0], m=[100]),
                *grid(b=[11.0], eta=[3.0], xi=[0.0], m=[100]),
            ),
            (
                *grid(b=[-7.0, 1.0, 120.0, 585.0], eta=[0.0], xi=[0.0], m=[10**4]),
                *grid(b=[2995.0, 3100.0], eta=[-0.2], xi=[1000.0], m=[9999]),
            ),
        ),
        Export(
            "RandomWalkMax, given the end, lower tail at 0: one of the m cyclic shifts stays below",
            lambda m: laws.RandomWalkMax(m, end=0).cdf(0.0),
            grid(m=[3, 100, 10**4]),
            deeper=grid(m=[10**5]),
            reference=lambda m: mp.mpf(1) / m,
            tolerance=1e-10,
        ),
        Published("Worsley's 5% points", [(point, ".050") for point in WORSLEY], value=law_value),
        Simulation(
            "the law down to 1e-9, sampled by (2.3)",
            partial(ends_at_the_reflection, TIED, RATIO),
            TIED,
            value=law_value,
        ),
    ),
)

# Approximations ------------------------------------------------------------------------------------------

BROWNIAN = brownian.bridge.expression
DOMAIN = {b: POSITIVE, eta: REALS, xi: REALS, m: NATURALS}
SIZES = (64, 256, 1024)
DIFFUSING = [{"m": n, "b": n**0.5, "eta": 0.3 / n**0.5, "xi": 0.2 * n**0.5} for n in SIZES]
DRIFTING = [{"m": n, "b": 2 * n**0.5, "eta": 0.3 / n**0.5, "mu": 0.8 / n**0.5} for n in SIZES]
DEVIATING = [{"m": n, "b": 0.25 * n, "eta": 0.1, "xi": 0.05 * n} for n in SIZES]
FIVE_PERCENT = Comparison(
    "a bridge to 0, at the level √(1.5m) − 0.58, near its 5% point",
    "m",
    [
        {"m": n, "b": (1.5 * n) ** 0.5 - 0.58, "eta": 0, "xi": 0}
        for n in (*range(2, 13), 15, 20, 50, 100, 1000, 10**4, 10**5)
    ],
    tail,
)
SHORT = Comparison(
    "a bridge to 0 in 20 steps", "b", grid(b=np.arange(1, 41) / 2, eta=[0], xi=[0], m=[20]), tail
)


def printed_tails(method: str, **end: list[float]) -> Tails:
    title = f"RandomWalkMax, method {method}, {'given the end' if 'xi' in end else 'free end'}"
    points = (
        *grid(b=[0.5, 3.0, 40.0], eta=[0.25], m=[10], **end),
        *grid(b=[2e6], eta=[0.0], m=[10**12], **end),
    )
    return Tails(title, partial(law_at, method=method), points)


def differs_from_large_deviations_by_a_square(approximation: sp.Expr) -> sp.Expr:
    """With (2.13) for ν, the logarithm of (2.11) lacks only the term in ρ²/m."""
    rewritten = large_deviation.expression.replace(
        nu, sp.Lambda(tuple(nu_exponential.domain), nu_exponential.expression)
    )
    return approximation - sp.powsimp(rewritten * sp.exp(-2 * rho**2 / m))


def from_the_reflected_walk(approximation: sp.Expr) -> list[sp.Expr]:
    """When the image's mean crosses, (2.3) with an overshoot h is (2.5) times exp(−rate·h)."""
    image = 2 * (b + eta * m) - xi
    crossing = {brownian.w: b + eta * s + h, brownian.t: s, brownian.xi1: xi, brownian.xi2: image}
    log_ratio = brownian.likelihood_ratio.expression.exp.subs(crossing)
    (when,) = sp.solve(image * s / m - b - eta * s, s)
    rate = sp.cancel(-log_ratio.diff(h).subs(s, when))
    standard = approximation.replace(nu, lambda drift: nu(sp.cancel(drift)))
    return [standard - nu(rate) * sp.exp(sp.cancel(log_ratio.subs(h, 0))), rate - 2 * (image / m - eta)]


def drift_of_nu(approximation: sp.Expr) -> sp.Expr:
    (call,) = approximation.atoms(nu)
    return call.args[0].subs(eta, 0)


large_deviation = Entry(
    id="random_walk.large_deviation",
    claim="P(Sₙ ≥ b + ηn for some n < m | Sₘ = ξ), when b and ξ < b + ηm grow in proportion to m",
    domain=DOMAIN,
    expression=nu(2 * (2 * b + eta * m - xi) / m) * BROWNIAN,
    source=f"{PAPER}, (2.11)",
    standing="approximation",
    steps=(
        "By Wald's identity the probability is the mean of (2.3) at the crossing, "
        "for a walk tied to the end's image.",
        "That walk crosses near one time. There (2.3) is (2.5) times exp(−μ·overshoot), "
        "and its drift is μ/2.",
    ),
    forms=(
        Form(
            "large_deviation_drift",
            of=drift_of_nu,
            region="η = 0, as after subtracting the line",
            arguments=(b, m, xi),
        ),
        Form(
            "large_deviation_log",
            sp.log(nu_value) - 2 * b * (b - xi) / m,
            of=lambda f: sp.log(f.replace(nu, lambda _: nu_value).subs(eta, 0)),
            region="η = 0",
            arguments=(b, m, xi, nu_value),
        ),
    ),
    comparisons=(FIVE_PERCENT, SHORT),
    checks=(
        Symbolic("the likelihood ratio to the reflected walk", from_the_reflected_walk),
        Order("relative error against the exact law", tail, DEVIATING, along="m", exponent=-1, relative=True),
        printed_tails("large_deviation", xi=[-1.0]),
    ),
)

corrected = Entry(
    id="random_walk.corrected",
    claim="P(Sₙ ≥ b + ηn for some n < m | Sₘ = ξ), when b, ηm and ξ grow as √m: the corrected diffusion",
    domain=DOMAIN,
    expression=sp.exp(-2 * (b + rho) * (b + rho + eta * m - xi) / m),
    source=f"{PAPER}, (2.17)",
    standing="approximation",
    steps=(
        "In (2.11) put exp(−ρμ) for ν, and complete the square.",
        "This is Brownian motion's (2.5) with the line raised by the mean overshoot ρ.",
        "The paper claims an error of o(1/√m). It is of order m^(−3/2).",
    ),
    comparisons=(FIVE_PERCENT, SHORT),
    checks=(
        Symbolic(
            "(2.11) with (2.13), but for a factor exp(−2ρ²/m)", differs_from_large_deviations_by_a_square
        ),
        Order("error against the exact law, as claimed", tail, DIFFUSING, along="m", exponent=-0.5, rate="o"),
        Order("error against the exact law", tail, DIFFUSING, along="m", exponent=-1.5),
        Published(
            "the values after (2.17), with the paper's ρ = .583 (the true ρ makes the last .04966)",
            list(zip(WORSLEY, (".0463", ".0488", ".0496"), strict=True)),
            of=lambda f: f.subs(sp.zeta(sp.S.Half), sp.zeta(sp.S.Half) * sp.Rational(583, 1000) / rho),
        ),
        printed_tails("corrected", xi=[-1.0]),
    ),
)


def is_the_limit_of(finer: sp.Expr, approximation: sp.Expr) -> sp.Expr:
    """Make each step h² times shorter, on the same scale, and let h fall to 0."""
    finer = finer.subs({b: b / h, xi: xi / h, eta: eta * h, m: m / h**2}, simultaneous=True)
    return approximation - sp.exp(sp.limit(sp.expand(finer.exp), h, 0))


diffusion = Entry(
    id="random_walk.diffusion",
    claim="P(Sₙ ≥ b + ηn for some n < m | Sₘ = ξ), when b, ηm and ξ grow as √m: the plain diffusion",
    domain=DOMAIN,
    expression=BROWNIAN,
    source=f"{PAPER}, (2.5)",
    standing="approximation",
    steps=(
        "Brownian motion crosses whenever the walk does, and also between its steps. So this is too high.",
    ),
    comparisons=(FIVE_PERCENT, SHORT),
    checks=(
        Symbolic("the limit of (2.17) as the steps shrink", partial(is_the_limit_of, corrected.expression)),
        Order("error against the exact law", tail, DIFFUSING, along="m", exponent=-0.5),
        printed_tails("diffusion", xi=[-1.0]),
    ),
)


def mixes_the_corrected_bridge(approximation: sp.Expr) -> list[sp.Expr]:
    """Brownian motion's law mixes (2.5) over the end, so (2.17) need only be (2.5) at the same level."""
    scales = {brownian.z: (b + rho) / sp.sqrt(m), brownian.d: (mu - eta) * sp.sqrt(m)}
    return [
        approximation - brownian.over_the_end().subs(scales),
        corrected.expression - BROWNIAN.subs(b, b + rho),
    ]


corrected_free = Entry(
    id="random_walk.corrected_free",
    claim=(
        "P(Sₙ ≥ b + ηn for some n ≤ m) with drift μ, when b and (μ − η)m grow as √m: the corrected diffusion"
    ),
    domain={b: POSITIVE, eta: REALS, mu: REALS, m: NATURALS},
    expression=brownian.maximum.expression.subs(
        {brownian.z: (b + rho) / sp.sqrt(m), brownian.d: (mu - eta) * sp.sqrt(m)}
    ),
    source=f"{PAPER}, (2.17), integrated over the end",
    standing="approximation",
    steps=(
        "Integrate (2.17) over the end. It is poor for ends within a step of the line, "
        "which costs order 1/m.",
    ),
    comparisons=(
        Comparison(
            "no drift, at the level 2√m − 0.58",
            "m",
            [
                {"m": n, "b": 2 * n**0.5 - 0.58, "eta": 0, "mu": 0}
                for n in (*range(1, 13), 15, 20, 30, 50, 100, 1000)
            ],
            tail,
        ),
    ),
    checks=(
        Symbolic("(2.17), integrated over the end", mixes_the_corrected_bridge),
        Order("error against the exact law", tail, DRIFTING, along="m", exponent=-1),
        printed_tails("corrected", mu=[0.0]),
    ),
)

ENTRIES = (backward_step, maximum, bridge, diffusion, large_deviation, corrected, corrected_free)


def precise_tail(x: Any, upper: bool, *, m: int, slope: Any, drift: Any, end: Any, method: str) -> Any:
    """`RandomWalkMax` at the working precision, for the methods that are formulas."""
    if method == "exact":
        raise ValueError("the exact law is a recursion in doubles; more digits need one of the other methods")
    if method == "large_deviation":
        value = value_at(large_deviation.expression, {"b": x, "eta": slope, "xi": end, "m": m})
        return value if upper else 1 - value
    level = x + value_at(rho, {}) if method == "corrected" else x
    return brownian.precise_tail(level, upper, m=mp.mpf(m), slope=slope, drift=drift, end=end, method="exact")


TAILS = {"RandomWalkMax": precise_tail}
