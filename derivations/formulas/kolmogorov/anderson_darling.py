"""Anderson and Darling's sup-type statistic, and the band that gives its law for a finite sample."""

from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from ...checks import Entry, Form, Precision, Simulation, Symbolic
from ...expressions.algebra import POSITIVE, UNIT, grid
from ...expressions.precise import value_at
from ...references.kolmogorov.exact import steck_determinant
from ...simulation.empirical import order_statistics

PAPER = "Siegmund (1985)"

q, t, beta = sp.symbols("q t beta", positive=True)  # Fₙ, F, and the level over √n
SIZE, TRIM = 10, 0.1
LEVELS = grid(n=[SIZE], trim=[TRIM], b=[1.5, 2.5, 3.0, 4.0])


def has_unit_variance(gap: sp.Expr) -> list[sp.Expr]:
    """For one observation Fₙ is 1 with probability t, and else 0."""
    moments = [t * gap.subs(q, 1) ** power + (1 - t) * gap.subs(q, 0) ** power for power in (1, 2)]
    half = sp.S.Half
    return [moments[0], moments[1] - 1, gap.diff(q, 2), sp.sign(gap.subs({q: 1, t: half})) - 1]


standardized_gap = Entry(
    id="anderson_darling.standardized_gap",
    claim="the gap between Fₙ = q and F = t in standard deviations, over √n",
    domain={q: sp.Interval(0, 1), t: UNIT},
    expression=(q - t) / sp.sqrt(t * (1 - t)),
    source=f"{PAPER}, (3.1)",
    standing="definition",
    steps=("n·Fₙ is binomial, with mean nt and variance nt(1 − t).",),
    forms=(Form("standardized_gap"),),
    checks=(
        Symbolic(
            "it is linear and rising in q, with mean 0 and variance 1", has_unit_variance, shows="lemma"
        ),
    ),
)


def solves_the_quadratic(edge: sp.Expr) -> sp.Expr:
    roots = sp.solve(sp.numer(sp.together(standardized_gap.expression**2 - beta**2)), t)
    return edge - min(roots, key=lambda root: root.subs({q: sp.S.Half, beta: 1}))


def by_bisection(q: Any, beta: Any) -> Any:
    return mp.findroot(lambda t: q - t - beta * mp.sqrt(t * (1 - t)), (0, q), solver="bisect", maxsteps=999)


def by_steck(edge: Any, n: int, trim: Any, b: Any) -> Any:
    """The tail of the statistic, from the band and Steck's determinant."""
    edges = (edge(mp.mpf(i) / n, b / mp.sqrt(n)) for i in range(1, n + 1))
    lower = [min(value, 1 - trim) if value >= trim else 0 for value in edges]
    return 1 - steck_determinant(lower, [1 - value for value in reversed(lower)])


def formula_tail(entry: Entry, **point: Any) -> Any:
    return by_steck(lambda q, beta: value_at(entry.expression, {"q": q, "beta": beta}), **point)


def exceeds(rng: np.random.Generator, size: int) -> Any:
    """Just before and at each observation, moved into the window, and at the window's ends."""
    sample = order_statistics(rng, size, SIZE)
    points = np.clip(np.hstack([sample - 1e-12, sample, np.tile([0, 1], (size, 1))]), TRIM, 1 - TRIM)
    counts = (sample[:, None, :] <= points[:, :, None]).sum(axis=2)
    statistic = (np.abs(counts - SIZE * points) / np.sqrt(SIZE * points * (1 - points))).max(axis=1)
    return statistic[:, None] >= [point["b"] for point in LEVELS]


band_edge: Entry = Entry(
    id="anderson_darling.band_edge",
    claim="the largest F at which Fₙ = q is β√n standard deviations too high",
    domain={q: sp.Interval.Lopen(0, 1), beta: POSITIVE},
    expression=2 * q**2 / (2 * q + beta**2 + beta * sp.sqrt(beta**2 + 4 * q * (1 - q))),
    source=f"solves {PAPER}, (3.1)",
    steps=(
        "The standardized gap falls as F grows, so it is at least β up to the smaller root of a quadratic.",
        "The statistic therefore reaches β√n when order statistic i lies below that root at q = i/n, or "
        "above its mirror image, within the window. Its law is that of leaving a band.",
    ),
    forms=(Form("band_edge"),),
    checks=(
        Symbolic("the smaller root of the quadratic", solves_the_quadratic, shows="derivation"),
        Precision("bisection", by_bisection, grid(q=["0.01", "0.7"], beta=["0.5"])),
        Simulation("the statistic of 10 uniforms", exceeds, LEVELS, paths=50_000, value=formula_tail),
    ),
)

ENTRIES = (standardized_gap, band_edge)
