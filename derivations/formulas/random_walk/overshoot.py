"""How far a normal random walk overshoots a distant boundary: Siegmund's function ν and constant ρ.

Other topics write `nu(...)` and `rho` in their formulas. A kernel cannot call ν, so a form takes its value
as an argument: `Form("tail", of=with_nu_given)`, to which the law passes `laws.nu(...)`.
"""

from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from suprema import laws

from ...checks import Claim, Entry, ErrorProfile, Form, Precision, Published, Remainder, Simulation, Symbolic
from ...digits.enclosures import bracket
from ...expressions.algebra import POSITIVE, grid
from ...expressions.functions import Phi, horner, nu, phi, unfold
from ...expressions.precise import value_at
from ...references.random_walk.overshoot import nu_by_integral, rho_by_integral

PAPER = "Siegmund (1985)"

mu = sp.Symbol("mu", positive=True)
n = sp.Symbol("n", integer=True, positive=True)
k = sp.Symbol("k", integer=True, nonnegative=True)
K = sp.Symbol("K", integer=True, positive=True)
q = sp.Symbol("q", positive=True)
HALF = sp.S.Half

rho = -sp.zeta(HALF) / sp.sqrt(2 * sp.pi)
#: For an entry's `where`.
RHO = sp.Symbol("rho", positive=True)
nu_value = sp.Symbol("nu_value", positive=True)

SERIES_COEFFICIENT = nu.coefficient(k)


def with_nu_given(expression: sp.Expr) -> sp.Expr:
    """The expression with the symbol `nu_value` in place of its one value of ν."""
    (call,) = expression.atoms(nu)
    return expression.xreplace({call: nu_value})


@cache
def from_spitzers_identities() -> sp.Expr:
    """(2.10) for a walk with drift μ/2, whose position after n steps is nμ/2 + √n·y."""
    y, edge = sp.Symbol("y", real=True), sp.Symbol("edge", positive=True)  # edge = μ√n/2
    normal = sp.integrate(unfold(phi(y)), y)
    negative = sp.limit(normal, y, sp.oo) - normal.subs(y, edge)
    # Discounting by exp(−μSₙ) reverses the drift, so the discounted mean over Sₙ > 0 is a normal tail too.
    discounted_density = sp.expand(sp.exp(-2 * edge * y) * unfold(phi(y - edge)))
    discounted = sp.expand(discounted_density / unfold(phi(y + edge))) * negative
    term = (discounted + negative).subs(edge, mu * sp.sqrt(n) / 2) / n
    return -sp.Sum(term, (n, 1, sp.oo)) - sp.log(mu * mu / 2)


DRIFTS = grid(mu=[1.0, 2.0, 3.0])


def discounted_overshoot(rng: np.random.Generator, size: int) -> Any:
    """exp(−μ·overshoot) at the level 12, where the renewal limit is reached far within the sampling error."""
    drift = np.tile([point["mu"] for point in DRIFTS], size)
    height, below = np.full(drift.size, -12.0), np.arange(drift.size)
    while below.size:
        height[below] += rng.normal(drift[below] / 2)
        below = below[height[below] < 0]
    return np.exp(-drift * height).reshape(size, -1)


overshoot_function = Entry(
    id="overshoot.nu",
    claim="ν(μ), the mean of exp(−μ·overshoot) of a distant level by a normal random walk with drift μ/2",
    domain={mu: POSITIVE},
    expression=2 / mu**2 * sp.exp(-2 * sp.Sum(Phi(-mu * sp.sqrt(n) / 2) / n, (n, 1, sp.oo))),
    source=f"{PAPER}, (2.10) and (2.12)",
    steps=(
        "By the renewal theorem ν = (1 − E exp(−μH))/(μ E H), where H is the walk's first positive value.",
        "Spitzer's identities give the numerator as exp(−Σ E[exp(−μSₙ); Sₙ > 0]/n).",
        "With Wald's, they give E H = (μ/2) exp(Σ P(Sₙ ≤ 0)/n). Both expectations are Φ(−μ√n/2).",
    ),
    forms=(Form("nu", terms=16, region="μ ≥ 4, where the terms left out add up to less than 2e-17"),),
    checks=(
        Symbolic(
            "Spitzer's identities",
            lambda f: sp.expand_log(sp.log(f) - from_spitzers_identities(), force=True),
            shows="lemma",
        ),
        Precision(
            "the Wiener–Hopf integral", nu_by_integral, grid(mu=[3]), deeper=grid(mu=["0.5", 1, 9, 30])
        ),
        Simulation("the overshoot of a random walk", discounted_overshoot, DRIFTS, paths=50_000),
    ),
)


def through_the_cube(log_nu: sp.Expr) -> sp.Expr:
    return log_nu.replace(sp.Sum, lambda term, limits: sp.summation(term, (k, limits[1], 1)))


def expands_the_polylogarithm(log_nu: sp.Expr) -> list[sp.Expr]:
    """Differentiate (2.12), and expand Li_½(e^−x) = Γ(½)/√x + Σ ζ(½ − k)(−x)^k/k! at x = μ²/8."""
    (defining,) = overshoot_function.expression.atoms(sp.Sum)
    x, weight = mu**2 / 8, 1 / sp.sqrt(2 * sp.pi)
    regular = sp.Sum(sp.zeta(HALF - k) * (-x) ** k / sp.factorial(k), (k, 0, sp.oo))
    return [
        -2 * defining.function.diff(mu) - weight * sp.exp(-n * x) / sp.sqrt(n),
        log_nu.diff(mu) - (-2 / mu + weight * (sp.gamma(HALF) / sp.sqrt(x) + regular)),
        through_the_cube(log_nu).subs(mu, 0),
    ]


def in_horners_form(log_nu: sp.Expr) -> sp.Expr:
    """In q = μ², since the series is odd."""
    coefficients = (log_nu.function.subs({k: index, mu: 1}).evalf(30) for index in range(33))
    return mu * horner(q, *coefficients)


RATIO = mu**2 / (16 * sp.pi)

nu_series = Entry(
    id="overshoot.nu_series",
    claim="ln ν(μ), as a power series that is fast where (2.12) is slow",
    domain={mu: sp.Interval.open(0, 4 * sp.sqrt(sp.pi))},
    expression=sp.Sum(SERIES_COEFFICIENT * mu ** (2 * k + 1), (k, 0, sp.oo)),
    source=f"derived from {PAPER}, (2.12)",
    steps=(
        "The derivative of ln ν is −2/μ + Li_½(exp(−μ²/8))/√(2π).",
        "In the polylogarithm's expansion about 1, the singular term cancels −2/μ. Integrate the rest.",
        "By ζ's reflection formula the terms are below those of a geometric series with ratio μ²/(16π).",
    ),
    remainder=Remainder(
        K, mu * sp.zeta(3 * HALF) * RATIO**K / (6 * sp.sqrt(2 * sp.pi) * (1 - RATIO)), grid(mu=[1], K=[1, 4])
    ),
    forms=(
        Form(
            "nu_log_series",
            of=in_horners_form,
            let={q: mu**2},
            region="μ < 4, where the remainder after 33 terms is below 4e-17",
        ),
    ),
    checks=(
        Symbolic("the expansion of the polylogarithm", expands_the_polylogarithm, shows="lemma"),
        Precision(
            "the defining series (2.12)",
            lambda mu: mp.log(value_at(overshoot_function.expression, {"mu": mu})),
            grid(mu=[2]),
            deeper=grid(mu=[1, 4, 6]),
        ),
    ),
)

overshoot_constant = Entry(
    id="overshoot.rho",
    claim="ρ, the mean overshoot of a distant level by a normal random walk with no drift",
    domain={},
    expression=rho,
    source=f"{PAPER}, (2.14)",
    steps=(
        "By (2.15), ρ is minus the slope of ν at 0, which is the first coefficient of the series for ln ν.",
    ),
    checks=(
        Symbolic(
            "the slope of ν at 0",
            lambda f: f + through_the_cube(nu_series.expression).diff(mu).subs(mu, 0),
            shows="lemma",
        ),
        Precision("the integral (2.14)", rho_by_integral, [{}]),
        Published("the value in (2.14)", [({}, ".583")]),
    ),
)


def agrees_to_second_order(approximation: sp.Expr) -> list[sp.Expr]:
    gap = approximation - sp.exp(through_the_cube(nu_series.expression))
    return [gap.diff(mu, order).subs(mu, 0) for order in range(3)]


nu_exponential = Entry(
    id="overshoot.nu_exponential",
    claim="ν(μ) for small μ",
    domain={mu: POSITIVE},
    expression=sp.exp(-RHO * mu),
    where={RHO: rho},
    source=f"{PAPER}, (2.13)",
    standing="approximation",
    steps=(
        "The series for ln ν is odd, so its first term leaves an error of order μ³; the paper claims o(μ²).",
    ),
    forms=(Form("nu_exponential_log", of=lambda f: sp.expand_log(sp.log(f), force=True).evalf(30)),),
    comparisons=(
        ErrorProfile(
            "ν",
            "mu",
            grid(mu=np.arange(1, 101) / 20),
            lambda mu: laws.nu(mu),
            ratios=[sp.exp(-rho * mu - exact) for exact in bracket(nu_series, 20)],
        ),
    ),
    checks=(
        Symbolic("the Taylor series of ν, through μ²", agrees_to_second_order, shows="lemma"),
        Claim("the order of the error", "nu(mu) = formula + O(mu^3) as mu -> 0+"),
        Claim("the error", "0 <= nu(mu) - formula <= 0.003456*mu^3 for mu in (0, oo)"),
    ),
)

ENTRIES = (overshoot_function, nu_series, overshoot_constant, nu_exponential)
