"""The two-sided crossing-hazards law as Stablein and Koutrouvelis print it, and its leading terms."""

from functools import partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from suprema import laws

from ...checks import Claim, Entry, ErrorProfile, Form, Precision, Published, Simulation, Symbolic
from ...digits.enclosures import bracket
from ...expressions.algebra import POSITIVE, grid
from ...expressions.functions import Phi, erfcx, phi
from ...references.survival.crossing_hazards import strip_survival
from ...simulation.crossing_hazards import exceeds
from .crossing_hazards import HALF, LEVELS, PAPER, k, one_sided, two_sided, z

PRINTED_LEADING = 3 * HALF * Phi(-z) + 4 * z * phi(z)
PRINTED_TERM = (-1) ** (k + 1) * phi((2 * k + 1) * z)
PRINTED_SERIES = 2 * z * sp.Sum(PRINTED_TERM, (k, 1, sp.oo))


def as_the_appendix_has_it(tail: sp.Expr) -> sp.Expr:
    """Twice the one-sided tail, less the chance of crossing both edges that (A.2) and (A.3) give."""
    both_edges = 2 * Phi(-z) + (Phi(3 * z) - Phi(z)) / 2 + PRINTED_SERIES
    return tail - (2 * one_sided.expression - both_edges)


two_sided_published = Entry(
    id="crossing_hazards.two_sided_published",
    claim="P(B ≥ z√p) in the limit, as printed",
    domain={z: POSITIVE},
    expression=2 - Phi(3 * z) / 2 - 3 * Phi(z) / 2 + 4 * z * phi(z) - PRINTED_SERIES,
    source=f"{PAPER}, (3)–(4)",
    standing="misprint",
    correction=(
        "The series exceeds 1 (it is 1.213 at z = 0.8), and its 5% point 3.0366 should be 3.0230. "
        "The tail is 4z Σ φ((2k + 1)z) over k ≥ 0: see crossing_hazards.two_sided."
    ),
    steps=("The paper's appendix takes the chance of crossing both edges from twice the one-sided tail.",),
    forms=(
        Form("two_sided_published_head", PRINTED_LEADING + Phi(-3 * z) / 2, of=lambda f: f + PRINTED_SERIES),
        Form("two_sided_published_term", of=lambda _: -2 * z * PRINTED_TERM),
    ),
    checks=(
        Symbolic("it is what the paper's appendix arrives at", as_the_appendix_has_it),
        Precision(
            "a probability is at most 1", lambda z: 1, [{"z": "0.8"}], relation="at_most", refutes=True
        ),
        Precision("the strip's heat kernel", lambda z: 1 - strip_survival(z), [{"z": 2}], refutes=True),
        Simulation(
            "Brownian motion with exact extremes",
            partial(exceeds, 2, LEVELS),
            LEVELS,
            paths=20_000,
            refutes=True,
        ),
    ),
)


def critical_value(entry: Entry, alpha: float) -> Any:
    tail = entry.lambdify("mpmath")
    return mp.findroot(lambda z: tail(z) - alpha, (2, 5), solver="anderson")


def drops_the_small_terms(tail: sp.Expr) -> sp.Expr:
    printed = two_sided_published.expression
    return tail - printed.subs({Phi(3 * z): 1, next(iter(printed.atoms(sp.Sum))): 0})


two_sided_leading = Entry(
    id="crossing_hazards.two_sided_leading",
    claim="P(B ≥ z√p) for large z, from the printed series; the source of the printed critical values",
    domain={z: POSITIVE},
    expression=PRINTED_LEADING,
    source=f"{PAPER}, (5)",
    standing="approximation",
    steps=(
        "Put Φ(3z) = 1 in the printed series, and drop its sum.",
        "The term 4zφ(z) is right. The other is an error of relative size 3/(8z²).",
    ),
    forms=(
        Form(
            "two_sided_leading_log",
            sp.log(3 * erfcx(z / sp.sqrt(2)) / 4 + z * sp.sqrt(8 / sp.pi)) - z**2 / 2,
            of=sp.log,
        ),
    ),
    comparisons=(
        ErrorProfile(
            "two sides",
            "z",
            grid(z=np.arange(10, 101) / 10),
            lambda z: laws.CrossingHazards().sf(z),
            ratios=[PRINTED_LEADING / exact for exact in bracket(two_sided, 4)],
        ),
    ),
    checks=(
        Symbolic("the printed series without its small terms", drops_the_small_terms),
        Claim(
            "the order of the relative error",
            "formula/CrossingHazards().sf(z) = 1 + 3/(8*z^2) + O(1/z^4) as z -> oo",
        ),
        Claim(
            "the relative error",
            "0 <= formula/CrossingHazards().sf(z) - 1 <= 3/(8*z^2) for z in [1, oo)",
        ),
        Published(
            "the critical values A₁ of Table 1",
            [({"alpha": 0.10}, "2.7681"), ({"alpha": 0.05}, "3.0366"), ({"alpha": 0.01}, "3.5699")],
            value=critical_value,
        ),
    ),
)

ENTRIES = (two_sided_published, two_sided_leading)
