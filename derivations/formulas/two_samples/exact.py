"""Smirnov's statistic exactly: closed forms where one size divides the other, and the law for any sizes."""

from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from ...checks import Entry, Form, Precision, Simulation, Symbolic
from ...expressions.algebra import NATURALS, grid
from ...expressions.functions import log1p
from ...references import two_samples as reference
from ...simulation.two_samples import largest_gaps

m, n, h, k, i = sp.symbols("m n h k i", positive=True, integer=True)
r = sp.Symbol("r", nonnegative=True, integer=True)
PAPER = "Gnedenko and Korolyuk (1951)"
SMALL = grid(n=[5], h=[2, 3, 5])


def image(level: sp.Expr) -> sp.Expr:
    return sp.binomial(2 * n, n - level) / sp.binomial(2 * n, n)


def by_enumeration(sides: int, n: int, h: int) -> Fraction:
    return reference.share_from(reference.enumerated(n, n, sides), Fraction(h, n))


def exceeds(rng: np.random.Generator, size: int) -> Any:
    return np.maximum(*largest_gaps(rng, size, 20, 20))[:, None] >= [20 * 4, 20 * 8]


one_sided = Entry(
    id="smirnov.equal_one_sided",
    claim="P(D⁺ ≥ h/n) for two samples of n values each, where h ≤ n",
    domain={n: NATURALS, h: NATURALS},
    expression=image(h),
    source=PAPER,
    steps=(
        "In the order of the pooled values, n times the gap is a simple random walk from 0 to 0 in 2n steps.",
        "Reflected after it first reaches h, such a path ends at 2h.",
    ),
    forms=(
        Form(
            "factor_log",
            -log1p((2 * i - 1) / (n - i + 1)),
            of=lambda f: sp.log(sp.combsimp(f.subs(h, i) / f.subs(h, i - 1))),
            region="the ratio of the tails at i and at i − 1",
            arguments=(n, i),
        ),
    ),
    checks=(
        Precision("every split of the pooled values", lambda n, h: by_enumeration(1, n, h), SMALL),
        Precision(
            "paths counted in integers",
            lambda n, h: reference.counted_tail(n, n, Fraction(h, n), 1),
            grid(n=[60], h=[1, 13, 59]),
        ),
    ),
)

two_sided = Entry(
    id="smirnov.equal_two_sided",
    claim="P(D ≥ h/n) for two samples of n values each, where h ≤ n",
    domain={n: NATURALS, h: NATURALS},
    expression=2 * sp.Sum((-1) ** (k + 1) * image(k * h), (k, 1, n)),
    source=PAPER,
    steps=("Reflect the walk in both lines, again and again, and count by inclusion and exclusion.",),
    checks=(
        Precision("every split of the pooled values", lambda n, h: by_enumeration(2, n, h), SMALL),
        Simulation("samples of 20 uniforms each", exceeds, grid(n=[20], h=[4, 8]), paths=40_000),
    ),
)

ANGLE = (2 * r + 1) * sp.pi / (2 * h)
COSINE = sp.Symbol("c", positive=True)  # every angle of the sum is acute
MODE = 2 * sp.cos(ANGLE) ** (2 * n) / h

modes = Entry(
    id="smirnov.equal_modes",
    claim="P(D < h/n) for two samples of n values each, as a sum that is short for a small h",
    domain={n: NATURALS, h: NATURALS},
    expression=4**n * sp.Sum(MODE, (r, 0, sp.floor(h / 2) - 1)) / sp.binomial(2 * n, n),
    source="the eigenvalues of a simple random walk between two absorbing lines",
    steps=(
        "A step of the walk has the eigenvectors cos(θx), for θ = (2r + 1)π/(2h), with the eigenvalues cos "
        "θ.",
        "Each has the squared norm h, and θ and π − θ give equal terms. The odd eigenvectors vanish at 0.",
    ),
    forms=(
        Form(
            "mode_log",
            sp.log(2 / h) + 2 * n * log1p(-2 * sp.sin(ANGLE / 2) ** 2),
            of=lambda f: sp.log(next(iter(f.atoms(sp.Sum))).function),
            region="one term of the sum",
            arguments=(n, h, r),
            proof=lambda difference: difference.subs(sp.sin(ANGLE / 2) ** 2, (1 - COSINE) / 2).subs(
                sp.cos(ANGLE), COSINE
            ),
        ),
    ),
    checks=(
        Precision("every split of the pooled values", lambda n, h: 1 - by_enumeration(2, n, h), SMALL),
        Symbolic(
            "the images, for n = 7",
            lambda f: [
                sp.nsimplify((f + two_sided.expression - 1).subs({n: 7, h: level}).doit())
                for level in (2, 3, 4)
            ],
        ),
    ),
)

FIRST = (k + 1) * r + h  # the values seen when the gap first reaches its level, r of them from the smaller

multiple = Entry(
    id="smirnov.multiple",
    claim="P(D⁺ ≥ h/(km)) for samples of m and km values, where h ≤ km",
    domain={m: NATURALS, k: NATURALS, h: NATURALS},
    expression=sp.Sum(
        h / FIRST * sp.binomial(FIRST, r) * sp.binomial((k + 1) * m - FIRST, m - r),
        (r, 0, sp.floor(m - h / k)),
    )
    / sp.binomial((k + 1) * m, m),
    source="Korolyuk (1955)",
    steps=(
        "km times the gap rises by 1 at a value of the larger sample and falls by k at one of the smaller, "
        "so it reaches h exactly. By the ballot theorem, h in t of the paths that are at h after t steps are "
        "there for the first time.",
        "For other sizes there is no closed form. The law finds the chance of a first visit to each point "
        "beside the line from a triangular system, and the chance of none as a product of nonnegative "
        "matrices.",
    ),
    checks=(
        Precision(
            "every split of the pooled values",
            lambda m, k, h: reference.share_from(reference.enumerated(m, k * m, 1), Fraction(h, k * m)),
            grid(m=[3], k=[2], h=[1, 3, 4, 6]),
        ),
        Precision(
            "paths counted in integers",
            lambda m, k, h: reference.counted_tail(m, k * m, Fraction(h, k * m), 1),
            grid(m=[20], k=[7], h=[2, 45]),
        ),
    ),
)

ENTRIES = (one_sided, two_sided, modes, multiple)
