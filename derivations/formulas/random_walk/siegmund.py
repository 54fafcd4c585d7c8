"""Siegmund's approximations to the chance that a normal random walk reaches a straight line."""

from dataclasses import replace
from functools import cache, partial
from typing import Any, Literal

import numpy as np
import sympy as sp

from ...checks import Claim, Entry, ErrorProfile, Form, Order, Precision, Published, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, REALS, grid
from ...expressions.functions import nu
from ..diffusion import brownian
from ..diffusion.brownian import PAPER, b, eta, m, xi
from .exact import WORSLEY, h, mu, s, stepwise, tail
from .overshoot import HALF, RHO, SERIES_COEFFICIENT, k, nu_exponential, nu_value, rho

BROWNIAN = brownian.bridge.expression
DOMAIN = {b: POSITIVE, eta: REALS, xi: REALS, m: NATURALS}
# Terms in exp(−2.5b) belong to no power of m. From b = 12 they are below a double's rounding.
ROOTS = (6, 7, 8, 9, 10, 12, 14)
DIFFUSING = [{"m": r * r, "b": 2.0 * r, "eta": 0.3 / r, "xi": 0.2 * r} for r in ROOTS]
DRIFTING = [{"m": r * r, "b": 2.0 * r, "eta": 0.3 / r, "mu": 0.8 / r} for r in ROOTS]
FALLING_TIED = [{"m": r * r, "b": 2.5 * r, "eta": -1.2 / r, "xi": -0.9 * r} for r in ROOTS]
FALLING_FREE = [{"m": r * r, "b": 2.5 * r, "eta": -0.2 / r, "mu": -1.1 / r} for r in ROOTS]
DEVIATING = [{"m": n, "b": 0.25 * n, "eta": 0.1, "xi": 0.05 * n} for n in (64, 128, 256, 512, 1024)]
FIVE_PERCENT = ErrorProfile(
    "a bridge to 0, at the level √(1.5m) − 0.58, near its 5% point",
    "m",
    [
        {"m": n, "b": (1.5 * n) ** 0.5 - 0.58, "eta": 0, "xi": 0}
        for n in (*range(2, 13), 15, 20, 50, 100, 1000, 10**4, 10**5)
    ],
    tail,
)
SHORT = ErrorProfile(
    "a bridge to 0 in 20 steps", "b", grid(b=np.arange(1, 41) / 2, eta=[0], xi=[0], m=[20]), tail
)
NO_DRIFT = ErrorProfile(
    "no drift, at the level 2√m − 0.58",
    "m",
    [{"m": n, "b": 2 * n**0.5 - 0.58, "eta": 0, "mu": 0} for n in (*range(1, 13), 15, 20, 30, 50, 100, 1000)],
    tail,
)


def by_the_plain_recursion(**point: Any) -> Any:
    return stepwise(**point).total


def order(points: list[dict[str, Any]], exponent: float, rate: Literal["O", "o"] = "O") -> Order:
    title = "relative error against the plain recursion" + ", as the paper claims" * (rate == "o")
    return Order(
        title, by_the_plain_recursion, points, along="m", exponent=exponent, more=1, rate=rate, relative=True
    )


def orders(points: list[dict[str, Any]], others: list[dict[str, Any]], exponent: float) -> list[Order]:
    second = order(others, exponent)
    return [order(points, exponent), replace(second, title=f"{second.title}, a falling line", thorough=True)]


@cache
def by_the_phase_shift(terms: int) -> sp.Expr:
    """(2.5) is the density at the distance L of the end's image, over that of the end. Apply ν(−2·d/dL).

    The first term of ln ν makes a shift in L. The others are kept through the power `terms`.
    """
    distance, drift = sp.symbols("L drift")
    first, *others = (SERIES_COEFFICIENT.subs(k, i) for i in range(terms // 2 + 1))
    rest = sp.exp(sum(a * drift ** (2 * i + 3) for i, a in enumerate(others)))
    image = sp.exp(-(distance**2) / (2 * m))
    series = (rest.diff(drift, i).subs(drift, 0) / sp.factorial(i) for i in range(terms + 1))
    factor = sp.Add(
        *(a * (-2) ** i * sp.expand(image.diff(distance, i) / image) for i, a in enumerate(series))
    )
    shifted = {distance: 2 * b + eta * m - xi - 2 * first}
    return factor.subs(shifted) * sp.exp(image.exp.subs(shifted) + (xi - eta * m) ** 2 / (2 * m))


def is_reflected(terms: int, approximation: sp.Expr) -> sp.Expr:
    ratio = sp.powsimp(approximation / by_the_phase_shift(terms))
    return ratio.replace(sp.exp, lambda exponent: sp.exp(sp.expand(exponent))) - 1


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
        Order(
            "relative error against the exact law",
            tail,
            DEVIATING,
            along="m",
            exponent=-1,
            more=0,
            relative=True,
            digits=10,
        ),
    ),
)


def shift_of_the_line(f: sp.Expr) -> sp.Expr:
    """How much higher a line Brownian motion needs, to have this chance's slope in the end ξ."""
    return m * f.diff(xi) / (2 * f) - b


def shift_in_the_limit(**_: Any) -> float:
    """The exact law's, from the r that gives its chance in (2.17): a series in 1/√m with no first power."""
    shifts = []
    for point in DIFFUSING:
        gap = point["eta"] * point["m"] - point["xi"]
        product = -point["m"] * np.log(stepwise(**point).total) / 2
        shifts.append((np.sqrt(gap**2 + 4 * product) - gap) / 2 - point["b"])
    powers = (ROOTS[0] / np.array(ROOTS)[:, None]) ** np.array([0, *range(2, len(ROOTS) + 1)])
    return float(np.linalg.solve(powers, shifts)[0])


CORRECTED = sp.exp(-2 * ((b + RHO) * (b + RHO + eta * m - xi)) / m)

corrected = Entry(
    id="random_walk.corrected",
    claim="P(Sₙ ≥ b + ηn for some n < m | Sₘ = ξ), when b, ηm and ξ grow as √m: the corrected diffusion",
    domain=DOMAIN,
    expression=CORRECTED,
    where={RHO: rho},
    source=f"{PAPER}, (2.17)",
    standing="approximation",
    steps=(
        "In (2.11) put exp(−ρμ) for ν, and complete the square.",
        "This is Brownian motion's (2.5) with the line raised by the mean overshoot ρ.",
        "The paper claims an error of o(1/√m). It is of order m^(−3/2): see random_walk.expansion.",
        "For a given m the error is bounded by ball arithmetic. Its order in m is extrapolated, and not "
        "proved: we have no explicit bound on the walk's modes that decay away from the line.",
    ),
    comparisons=(FIVE_PERCENT, SHORT),
    checks=(
        Symbolic(
            "(2.11) with (2.13), but for a factor exp(−2ρ²/m)",
            differs_from_large_deviations_by_a_square,
            shows="lemma",
        ),
        Symbolic(
            "reflection with the overshoot's phase, through μ²", partial(is_reflected, 2), shows="lemma"
        ),
        Precision(
            "the shift ρ, extrapolated from the plain recursion",
            shift_in_the_limit,
            DIFFUSING[:1],
            of=shift_of_the_line,
            digits=6,
        ),
        order(DIFFUSING, -0.5, "o"),
        *(
            Claim(
                f"the error against the exact walk of {steps} steps",
                f"abs(RandomWalkMax(m, end=xi).sf(b) - formula) <= {error}"
                f" for m = {steps}, xi = 0, eta = 0, b in [1, oo)",
                thorough=steps > 3,
            )
            for steps, error in ((3, "0.0049"), (5, "0.0055"), (10, "0.0036"))
        ),
        *orders(DIFFUSING, FALLING_TIED, -1.5),
        Published(
            "the values after (2.17), with the paper's ρ = .583 (the true ρ makes the last .04966)",
            list(zip(WORSLEY, (".0463", ".0488", ".0496"), strict=True)),
            of=lambda f: f.subs(sp.zeta(HALF), sp.zeta(HALF) * sp.Rational(583, 1000) / rho),
        ),
    ),
)

x, A, B = sp.symbols("x A B", real=True)

expansion = Entry(
    id="random_walk.expansion",
    claim="P(Sₙ ≥ b + ηn for some n < m | Sₘ = ξ), when b, ηm and ξ grow as √m: (2.17) and two more terms",
    domain=DOMAIN,
    expression=CORRECTED
    * (1 + A * (x**3 - 3 * x) / m ** (3 * HALF) + B * (x**5 - 10 * x**3 + 15 * x) / m ** (5 * HALF)),
    where={
        RHO: rho,
        x: (2 * b + 2 * RHO + eta * m - xi) / sp.sqrt(m),
        A: -sp.zeta(-HALF) / (3 * sp.sqrt(2 * sp.pi)),
        B: sp.zeta(-3 * HALF) / (20 * sp.sqrt(2 * sp.pi)),
    },
    source=f"derived here; extends {PAPER}, (2.17)",
    standing="approximation",
    steps=(
        "By Wiener and Hopf's factorisation, the line reflects a wave exp(iθx) of the walk's density with "
        "the phase ν(−2iθ). For Brownian motion the phase is 1, which gives (2.5).",
        "So the walk's image is ν(−2·d/dL) applied to the normal density at L = 2b + ηm − ξ.",
        "In the odd series of ln ν, the term −ρμ moves L by 2ρ, which gives (2.17). The terms in μ³ and μ⁵ "
        "give Hermite's polynomials in (L + 2ρ)/√m.",
    ),
    comparisons=(FIVE_PERCENT, SHORT),
    checks=(
        Symbolic(
            "reflection with the overshoot's phase, through μ⁵", partial(is_reflected, 5), shows="lemma"
        ),
        *orders(DIFFUSING, FALLING_TIED, -3),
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
    checks=(order(DIFFUSING, -0.5),),
)


def with_the_line_raised(time: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
    return {RHO: rho, brownian.z: (b + RHO) / sp.sqrt(time), brownian.d: (mu - eta) * sp.sqrt(time)}


corrected_free = Entry(
    id="random_walk.corrected_free",
    claim=(
        "P(Sₙ ≥ b + ηn for some n ≤ m) with drift μ, when b and (μ − η)m grow as √m: the corrected diffusion"
    ),
    domain={b: POSITIVE, eta: REALS, mu: REALS, m: NATURALS},
    expression=brownian.maximum.expression,
    where=with_the_line_raised(m),
    source=f"{PAPER}, (2.17), integrated over the end",
    standing="approximation",
    steps=(
        "Integrate (2.17) over the end. It is poor for ends within a step of the line, "
        "which costs order 1/m.",
    ),
    comparisons=(NO_DRIFT,),
    checks=(order(DRIFTING, -1),),
)

expansion_free = Entry(
    id="random_walk.expansion_free",
    claim="The same with its next term, which lengthens the time by a quarter of a step",
    domain=corrected_free.domain,
    expression=brownian.maximum.expression,
    where=with_the_line_raised(m + sp.Rational(1, 4)),
    source=f"derived here; extends {PAPER}, (2.17)",
    standing="approximation",
    steps=(
        "Integrated over the end, each wave of random_walk.expansion gains the modulus of the Wiener–Hopf "
        "factor, √((1 − exp(−λ))/λ), where exp(−λ) is the wave's decay in one step.",
        "For slow waves that is exp(−λ/4), as if the walk took m + ¼ steps. The error is of order m^(−3/2).",
    ),
    comparisons=(NO_DRIFT,),
    checks=orders(DRIFTING, FALLING_FREE, -1.5),
)

ENTRIES = (diffusion, large_deviation, corrected, expansion, corrected_free, expansion_free)
