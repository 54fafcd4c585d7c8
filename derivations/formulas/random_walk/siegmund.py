"""Siegmund's approximations to the chance that a normal random walk reaches a straight line."""

from functools import partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from ...checks import Comparison, Entry, Form, Order, PreciseTail, Published, Symbolic, Tails
from ...expressions.algebra import NATURALS, POSITIVE, REALS, grid
from ...expressions.precise import value_at
from ..diffusion import brownian
from ..diffusion.brownian import PAPER, b, eta, m, xi
from .exact import WORSLEY, h, law_at, mu, s, tail
from .overshoot import nu, nu_exponential, nu_value, rho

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
        Symbolic("the likelihood ratio to the reflected walk", from_the_reflected_walk, shows="lemma"),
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
            "(2.11) with (2.13), but for a factor exp(−2ρ²/m)",
            differs_from_large_deviations_by_a_square,
            shows="lemma",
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
        Order("error against the exact law", tail, DIFFUSING, along="m", exponent=-0.5),
        printed_tails("diffusion", xi=[-1.0]),
    ),
)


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
        Order("error against the exact law", tail, DRIFTING, along="m", exponent=-1),
        printed_tails("corrected", mu=[0.0]),
    ),
)

ENTRIES = (diffusion, large_deviation, corrected, corrected_free)


def precise_tail(x: Any, upper: bool, *, m: int, slope: Any, drift: Any, end: Any, method: str) -> Any:
    """`RandomWalkMax` at the working precision, for the methods that are formulas."""
    if method == "exact":
        raise ValueError("the exact law is a recursion in doubles; more digits need one of the other methods")
    if method == "large_deviation":
        value = value_at(large_deviation.expression, {"b": x, "eta": slope, "xi": end, "m": m})
        return value if upper else 1 - value
    level = x + value_at(rho, {}) if method == "corrected" else x
    return brownian.precise_tail(level, upper, m=mp.mpf(m), slope=slope, drift=drift, end=end, method="exact")


TAIL = PreciseTail(precise_tail)
