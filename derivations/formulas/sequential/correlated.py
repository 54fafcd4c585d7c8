"""Crossing probabilities of a Gaussian sequence with any covariance: Slud and Wei's section 4.

The runtime integrates Plackett's identity. The other entries are the cases in which the answer is an
elementary function or a single integral, which is what it is held against.
"""

from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from scipy import special

from suprema import sequential
from suprema.numerics.box.exits import unstructured_exit_probability
from suprema.numerics.box.problem import Box

from ...checks import Comparison, Entry, Export, Form, Order, Precision, Simulation, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, REALS, UNIT, grid
from ...expressions.functions import Phi, phi, unfold
from ...expressions.precise import value_at
from ...references.sequential.correlated import (
    by_the_solid_angle,
    equicorrelated_exit,
    first_exit,
    quadrant_slope,
    second_exit,
)
from . import calls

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
        *calls.CORRELATED,
    ),
)


def integrates_plackett(crossing: sp.Expr) -> list[sp.Expr]:
    """Given that two looks are 0, the third is negative with chance ½. Independent looks give ⅞."""
    correlations = (rho_12, rho_13, rho_23)
    rates = [crossing.diff(r) + plackett.expression.subs({x: 0, y: 0, rho: r}) / 2 for r in correlations]
    return [*rates, crossing.subs(dict.fromkeys(correlations, 0)) - (1 - sp.S.Half**3)]


def orthant_runtime(rho_12: float, rho_13: float, rho_23: float) -> float:
    correlation = [[1, rho_12, rho_13], [rho_12, 1, rho_23], [rho_13, rho_23, 1]]
    return sequential.correlated_crossing_probability(correlation, 0, sides=1).total


TRIPLES = (
    (0.3, -0.6, 0.2),
    (0.9, 0.5, 0.8),
    (-0.5, 0.25, -0.5),  # Markov
    (-0.499999, -0.499999, -0.499999),
    (-0.5, -0.5, -0.5),  # singular
    (0.6, 0.8, 0.0),  # singular
    (1 - 1e-10, 0.7, 0.7),
    (1 - 1e-8, 1 - 2e-8, 1 - 3e-8),
)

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
        Export(
            "correlated_crossing_probability, 3 looks, any signs, up to singular",
            orthant_runtime,
            [dict(zip(("rho_12", "rho_13", "rho_23"), triple, strict=True)) for triple in TRIPLES],
            tolerance=1e-9,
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


def second_exit_runtime(a: float, b: float, rho: float) -> float:
    return sequential.correlated_crossing_probability([[1, rho], [rho, 1]], [a, b]).total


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
        Export(
            "correlated_crossing_probability, 2 looks",
            second_exit_runtime,
            [
                {"a": 2.7, "b": 2.5, "rho": 0.43},
                {"a": 0.1, "b": 3.0, "rho": -0.9},
                {"a": 7, "b": 7, "rho": 0.8},
            ],
            of=lambda second: second + 2 * Phi(-a),
            tolerance=1e-10,
        ),
        Simulation("pairs of normal variables", second_exits, [{"a": 1.5, "b": 1, "rho": 0.6}]),
    ),
)


def equicorrelated_runtime(b: float, rho: float, K: int) -> float:
    return sequential.correlated_crossing_probability(rho + (1 - rho) * np.eye(K), b).total


def as_if_unstructured(b: float, rho: float, K: int) -> float:
    """By the methods for any correlation, which a common factor would bypass."""
    return unstructured_exit_probability(Box(rho + (1 - rho) * np.eye(K), np.full(K, b), 2)).value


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
        Export(
            "correlated_crossing_probability, one common factor",
            equicorrelated_runtime,
            [{"b": 2.2, "rho": 0.99, "K": 4}, {"b": 5.3, "rho": 0.6, "K": 20}],
            reference=equicorrelated_exit,
            tolerance=1e-12,
        ),
        Export(
            "correlated_crossing_probability, up to 6 looks, tails to 1e-6",
            as_if_unstructured,
            [{"b": 2.2, "rho": 0.9, "K": 4}, {"b": 5.1, "rho": 0.6, "K": 6}],
            deeper=grid(b=[0.5, 2.5, 5.0], rho=[0.1, 0.5, 0.99], K=[3, 5]),
            tolerance=1e-9,
        ),
        Export(
            "correlated_crossing_probability, 7 to 10 looks, tails to 1e-6",
            as_if_unstructured,
            [{"b": 2.4, "rho": 0.8, "K": 8}, {"b": 5.2, "rho": 0.5, "K": 9}],
            deeper=grid(b=[1.0, 2.5, 5.0], rho=[0.1, 0.5, 0.99], K=[10]),
            reference=equicorrelated_exit,
            tolerance=1e-6,
        ),
        Export(
            "correlated_crossing_probability, 11 to 20 looks, tails to 1e-6",
            as_if_unstructured,
            [{"b": 5.3, "rho": 0.6, "K": 12}],
            deeper=grid(b=[2.5, 5.3], rho=[0.5, 0.95], K=[20]),
            reference=equicorrelated_exit,
            tolerance=1e-3,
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


@cache
def three_looks(rho: float) -> tuple[float, float]:
    """The runtime's approximate chances of crossing by the second look and by the third."""
    second, third = (
        sequential.correlated_crossing_probability(chain(rho)[:k, :k], LEVEL, method="markov") for k in (2, 3)
    )
    return second.total, third.total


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
        Comparison(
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
        Export(
            "correlated_crossing_probability, method markov",
            lambda rho: three_looks(rho)[1] - three_looks(rho)[0],
            grid(rho=[-0.5, 0.1, 0.9]),
            value=third_exit_approximated,
            tolerance=1e-10,
        ),
    ),
)

ENTRIES = (plackett, orthant, two_looks, equicorrelated, markov)
