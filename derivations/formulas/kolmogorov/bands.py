"""Bands for uniform order statistics, and what users call to compute them."""

from fractions import Fraction
from typing import Any

import sympy as sp

from ...checks import Entry, Precision, Symbolic
from ...expressions.algebra import NATURALS, UNIT, grid
from ...references.kolmogorov.exact import fraction, steck_determinant
from .one_sided import n

u, gamma = sp.symbols("u gamma", positive=True)


def by_induction(chance: sp.Expr) -> list[sp.Expr]:
    """Given the largest statistic u, the others are n − 1 uniforms below u, under a line of their own."""
    others = 1 - chance.subs({n: n - 1, gamma: gamma * (n - 1) / (n * u)}, simultaneous=True)
    primitive = u**n - gamma * u ** (n - 1)
    return [
        chance.subs(n, 1) - gamma,
        primitive.diff(u) - n * u ** (n - 1) * others,
        primitive.subs(u, 1) - primitive.subs(u, gamma) - (1 - chance),
    ]


def leaves(lower: Any, upper: Any) -> Any:
    return 1 - steck_determinant([*map(Fraction, lower)], [*map(Fraction, upper)])


line = Entry(
    id="order_band.line",
    claim="the chance that Fₙ(t) ≥ t/γ for some t > 0, for n uniforms: it does not depend on n",
    domain={n: NATURALS, gamma: UNIT},
    expression=gamma,
    source="Daniels (1945)",
    steps=(
        "The event is that order statistic i is at most γi/n for some i.",
        "Integrate over the largest, by induction on n.",
    ),
    checks=(
        Symbolic("induction on n", by_induction, shows="derivation"),
        Precision(
            "Steck's determinant in exact rationals",
            lambda n, gamma: leaves([fraction(gamma) * (i + 1) / n for i in range(n)], [1] * n),
            grid(n=[3, 20], gamma=[0.375]),
        ),
    ),
)

ENTRIES = (line,)
