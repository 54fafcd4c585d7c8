"""Crossing probabilities of a Gaussian sequence with any covariance: Slud and Wei's section 4.

The runtime integrates Plackett's identity. The other entries are the cases in which the answer is an
elementary function or a single integral, which is what it is held against.
"""

from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from ...checks import Entry, ErrorProfile, Form, Order, Precision, Simulation, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, REALS, UNIT, grid
from ...expressions.functions import Phi, phi, unfold
from ...expressions.precise import value_at
from ...references.sequential.correlated import by_the_solid_angle, first_exit, quadrant_slope, second_exit

PAPER = "Slud and Wei (1982)"

x, y, v = sp.symbols("x y v", real=True)
a, b = sp.symbols("a b", positive=True)
rho, rho_12, rho_13, rho_23 = sp.symbols("rho rho_12 rho_13 rho_23", real=True)
K = sp.Symbol("K", integer=True, positive=True)
pair, tail, spent = sp.symbols("pair tail spent", positive=True)
CORRELATIONS = sp.Interval.open(-1, 1)


# Plackett's identity -------------------------------------------------------------------------------------


def differentiates_the_quadrant(rate: sp.Expr) -> list[sp.Expr]:
    """The quadrant is ∫ φ(v) Φ((y − ρv)/√(1 − ρ²)) over v < x. In ρ, its integrand is an exact derivative."""
    conditional = (y - rho * x) / sp.sqrt(1 - rho**2)
    density = unfold(phi(x) * phi(conditional)) / sp.sqrt(1 - rho**2)
    integrand_rate = unfold((phi(x) * Phi(conditional)).diff(rho))
    return [
        sp.simplify(integrand_rate / density) - sp.log(density).diff(x),
        sp.simplify(sp.powsimp(rate / density)) - 1,
    ]


plackett = Entry(
    id="correlated.plackett",
    claim="the derivative of P(Z₁ < x, Z₂ < y) in the correlation ρ, which is the density at the corner",
    domain={x: REALS, y: REALS, rho: CORRELATIONS},
    expression=sp.exp(-(x**2 - 2 * rho * x * y + y**2) / (2 * (1 - rho**2)))
    / (2 * sp.pi * sp.sqrt(1 - rho**2)),
    source="Plackett (1954), Biometrika 41, 351-360",
    steps=(
        "Condition on Z₁ = v, and differentiate under the integral in ρ.",
        "The integrand becomes the derivative in v of the joint density at (v, y), which vanishes at −∞.",
        "With more looks, the density is multiplied by the conditional chance that the others are inside.",
    ),
    checks=(
        Symbolic(
            "differentiating the quadrant under the integral", differentiates_the_quadrant, shows="derivation"
        ),
        Precision("the tetrachoric series", quadrant_slope, [{"x": "0.4", "y": -1, "rho": "0.3"}]),
    ),
)


def integrates_plackett(crossing: sp.Expr) -> list[sp.Expr]:
    """Given that two looks are 0, the third is negative with chance ½. Independent looks give ⅞."""
    correlations = (rho_12, rho_13, rho_23)
    rates = [crossing.diff(r) + plackett.expression.subs({x: 0, y: 0, rho: r}) / 2 for r in correlations]
    return [*rates, crossing.subs(dict.fromkeys(correlations, 0)) - (1 - sp.S.Half**3)]


orthant = Entry(
    id="correlated.orthant",
    claim="the chance that one of three looks, at least, is positive",
    domain=dict.fromkeys((rho_12, rho_13, rho_23), CORRELATIONS),
    expression=sp.Rational(7, 8) - (sp.asin(rho_12) + sp.asin(rho_13) + sp.asin(rho_23)) / (4 * sp.pi),
    source="Plackett's identity at the origin",
    steps=("Start from independent looks, and integrate the identity in each correlation.",),
    checks=(
        Symbolic("integrating Plackett's identity", integrates_plackett, shows="derivation"),
        Precision(
            "the solid angle of the negative orthant",
            by_the_solid_angle,
            [{"rho_12": "0.3", "rho_13": "-0.6", "rho_23": "0.2"}],
        ),
    ),
)

# Single integrals ----------------------------------------------------------------------------------------


def inside(mean: sp.Expr, bound: sp.Expr, deviation: sp.Expr) -> sp.Expr:
    """The chance that a normal variable lies between −bound and bound."""
    return Phi((bound - mean) / deviation) - Phi((-bound - mean) / deviation)


def second_exits(rng: np.random.Generator, size: int) -> Any:
    first = rng.normal(size=size)
    return (abs(first) < 1.5) & (abs(0.6 * first + 0.8 * rng.normal(size=size)) >= 1)


two_looks = Entry(
    id="correlated.second_exit",
    claim="P(|Z₁| < a, |Z₂| ≥ b): the chance of first crossing at the second look",
    domain={a: POSITIVE, b: POSITIVE, rho: CORRELATIONS},
    expression=2 * sp.Integral(phi(v) * (1 - inside(rho * v, b, sp.sqrt(1 - rho**2))), (v, 0, a)),
    source=f"{PAPER}, (4.1)",
    steps=(
        "Given Z₁ = v, the second look is normal with mean ρv and variance 1 − ρ², and v and −v are alike.",
    ),
    checks=(
        Precision("Sheppard's integral over the angle", second_exit, [{"a": "1.5", "b": 1, "rho": "-0.6"}]),
        Simulation("pairs of normal variables", second_exits, [{"a": 1.5, "b": 1, "rho": 0.6}]),
    ),
)


def equicorrelated_crossings(rng: np.random.Generator, size: int) -> Any:
    looks = rng.multivariate_normal(np.zeros(6), 0.7 + 0.3 * np.eye(6), size)
    return (abs(looks) >= 2).any(axis=1)


def two_looks_by_the_angle(b: Any, rho: Any, K: int) -> Any:
    return second_exit(b, b, rho) + 2 * Phi.value(-b)


equicorrelated = Entry(
    id="correlated.equicorrelated",
    claim="P(|Z_k| ≥ b for some k ≤ K), if every two looks have the correlation ρ",
    domain={b: POSITIVE, rho: UNIT, K: NATURALS},
    expression=2
    * sp.Integral(phi(v) * (1 - inside(sp.sqrt(rho) * v, b, sp.sqrt(1 - rho)) ** K), (v, 0, sp.oo)),
    source="conditioning on the common factor",
    steps=("Write Z_k = √ρ·V + √(1 − ρ)·E_k. Given V the looks are independent, and V and −V are alike.",),
    checks=(
        Precision(
            "two looks, by Sheppard's integral", two_looks_by_the_angle, [{"b": 1, "rho": "0.3", "K": 2}]
        ),
        Simulation(
            "six correlated normal variables",
            equicorrelated_crossings,
            [{"b": 2, "rho": 0.7, "K": 6}],
            value=lambda entry, **point: value_at(entry.expression, point),
        ),
    ),
)

# The Markov approximation --------------------------------------------------------------------------------

LEVEL = 2.0  # the bound at each of the three looks on which the approximation is measured


def chain(rho: float) -> Any:
    return rho ** abs(np.subtract.outer(range(3), range(3)))


def third_exit_approximated(entry: Entry, rho: float, **_: float) -> Any:
    alone, second = 2 * special.ndtr(-LEVEL), first_exit(chain(rho), [LEVEL], LEVEL)
    return entry.at(pair=second, tail=alone, spent=alone + second)


def third_exit(rho: float, **_: float) -> float:
    return first_exit(chain(rho), [LEVEL, LEVEL], LEVEL)


markov = Entry(
    id="correlated.markov",
    claim=(
        "the chance of first crossing at a look, from `pair`, that of crossing there and not at the look "
        "before; `tail`, that of being beyond the bound at that one; and `spent`, that of an earlier crossing"
    ),
    domain={pair: UNIT, tail: UNIT, spent: UNIT},
    expression=(1 - spent) * pair / (1 - tail),
    source=f"{PAPER}, section 4",
    standing="approximation",
    steps=(
        "Replace the chance of crossing given no earlier crossing by that given none at the look before.",
        "That is not exact even for a Markov sequence, since the condition is an interval and not a value.",
        "If neighbours have the correlation ρ, the error on two sides is of the order of ρ⁴.",
    ),
    forms=(Form("markov_exit"),),
    comparisons=(
        ErrorProfile(
            "the third look of a Markov sequence, two-sided bounds of 2",
            "rho",
            grid(rho=np.arange(1, 50) / 50),
            third_exit,
            third_exit_approximated,
        ),
    ),
    checks=(
        Order(
            "error at the third look of a Markov sequence, as its correlation 1/n falls",
            third_exit,
            [{"n": n, "rho": 1 / n} for n in (8, 16, 32, 64)],
            along="n",
            exponent=-4,
            more=8,
            value=third_exit_approximated,
        ),
    ),
)

ENTRIES = (plackett, orthant, two_looks, equicorrelated, markov)
