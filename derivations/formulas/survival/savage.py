"""The Savage statistic of two samples of sizes m and n, and Koziol and Petkau's maximum of its partial sums.

The subject with the i-th of N = m + n times scores b(i) − 1, where b(i) = 1/N + ... + 1/(N − i + 1). S*ᵣ sums
the first group's scores when only r times are seen, the others each scoring b(r).
"""

from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from ...checks import Entry, Form, Precision, Published, Remainder, Simulation, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, grid
from ...expressions.functions import Phi, Special, unfold
from ...references.survival.ranks import enumerated_variance, leaves_interval
from ...simulation.bridges import brownian_extremes

PAPER = "Stablein and Koutrouvelis (1985)"

m, n, r, K = sp.symbols("m n r K", integer=True, positive=True)
k = sp.Symbol("k", integer=True, nonnegative=True)
z = sp.Symbol("z", positive=True)
N = m + n


class H(Special):
    """The harmonic number 1 + 1/2 + ... + 1/N."""

    numpy = "special.digamma({0} + 1) + np.euler_gamma"
    value = staticmethod(mp.harmonic)

    def definition(self) -> sp.Expr:
        return sp.harmonic(self.args[0])


def sum_of_squares(variance: sp.Expr) -> sp.Expr:
    """Of the scores, if this is the variance of the sum of m of them drawn without replacement."""
    return unfold(variance) * N * (N - 1) / (m * n)


def by_induction(variance: sp.Expr) -> list[sp.Expr]:
    """One more subject scores 1/(N + 1) − 1 and raises the other scores, whose sum is 0, by 1/(N + 1)."""
    squares, step = sum_of_squares(variance), 1 / (N + 1)
    grown = squares + N * step**2 + (step - 1) ** 2
    two_subjects = (sp.S.Half - 1) ** 2 + (sp.S.Half + 1 - 1) ** 2
    steps = [sp.expand_func(squares.subs(size, size + 1) - grown) for size in (m, n)]
    return [*steps, squares.subs({m: 1, n: 1}) - two_subjects]


variance = Entry(
    id="savage.variance",
    claim="the variance of the Savage statistic when the two groups have the same survival",
    domain={m: NATURALS, n: NATURALS},
    expression=m * n / (N - 1) * (1 - H(N) / N),
    source=f"{PAPER}, section 2",
    steps=(
        "The statistic is the sum of m scores drawn without replacement from N that add up to 0.",
        "So its variance is mn/(N(N − 1)) times the sum of their squares, which by induction is N − H(N).",
    ),
    forms=(Form("variance"),),
    checks=(
        Symbolic("induction on the sum of the squared scores", by_induction, shows="derivation"),
        Precision(
            "every assignment of the groups, in fractions",
            enumerated_variance,
            grid(m=[1, 2, 4], n=[1, 3, 4]),
            deeper=grid(m=[7], n=[5, 7]),
        ),
        Published("the gastric trial's standard deviation", [({"m": 45, "n": 45}, "4.633")], of=sp.sqrt),
    ),
)


def by_increments(partial: sp.Expr) -> list[sp.Expr]:
    """The r-th event splits one score among N − r + 1 subjects into two with the same mean."""
    squares = sum_of_squares(partial).subs(n, r + k - m)  # k subjects outlive the r-th event
    earlier = sum_of_squares(partial).subs(r, r - 1).subs(n, r + k - m)
    step = 1 / (k + 1)
    split = (step - 1) ** 2 + k * step**2
    return [sp.expand_func(squares - earlier - split), partial.subs(r, 0)]


partial_variance = Entry(
    id="savage.partial_variance",
    claim="the variance of S*ᵣ, for r ≤ m + n",
    domain={m: NATURALS, n: NATURALS, r: NATURALS},
    expression=m * n / (N * (N - 1)) * (r - H(N) + H(N - r)),
    source=f"the finite form of the time p in {PAPER}, (2)",
    steps=(
        "The scores after r events refine those after r − 1, so the increments of S* are uncorrelated.",
        "With j at risk an event adds (j − 1)/j to the sum of the squared scores.",
        "Over the variance of the whole statistic, this tends to the limit p of r/N.",
    ),
    checks=(
        Symbolic("the increments of the sum of the squared scores", by_increments, shows="derivation"),
        Precision(
            "every assignment of the groups, in fractions",
            enumerated_variance,
            grid(m=[2, 3], n=[4], r=[1, 4]),
        ),
    ),
)

LEVELS = grid(z=[0.7, 1.5, 2.2414])


def brownian_exit(rng: np.random.Generator, size: int) -> Any:
    lowest, highest, _ = brownian_extremes(rng, size, steps=16)
    return np.maximum(highest, -lowest)[:, None] >= [point["z"] for point in LEVELS]


def solves_the_exit_problem(tail: sp.Expr) -> list[Any]:
    """From x, by the time t, the chance of leaving solves the heat equation, is 1 at ±z, and starts at 0.

    It is even in x. At x = z its terms telescope, and leave the first half of the first.
    """
    x, t = sp.Symbol("x", real=True), sp.Symbol("t", positive=True)
    upward, downward = (2 * (-1) ** k * Phi((sign * x - (2 * k + 1) * z) / sp.sqrt(t)) for sign in (1, -1))
    term = upward + downward
    return [
        term.diff(t) - term.diff(x, 2) / 2,
        (downward + upward.subs(k, k + 1)).subs(x, z),
        upward.subs({k: 0, x: z}) - 1,
        all(each.args[0].subs(x, z / (1 + t)).factor().is_negative for each in term.atoms(Phi)),
        tail - sp.Sum(term.subs({x: 0, t: 1}), (k, 0, sp.oo)),
    ]


koziol_petkau = Entry(
    id="savage.koziol_petkau",
    claim="the limiting chance that some |S*ₖ|, k ≤ r, reaches z√p standard deviations of the Savage sum",
    domain={z: POSITIVE},
    expression=4 * sp.Sum((-1) ** k * Phi(-(2 * k + 1) * z), (k, 0, sp.oo)),
    source=f"Koziol and Petkau's two-sided statistic, as given in {PAPER}, section 2",
    steps=(
        "On the scale of its variance S* tends to Brownian motion, which must leave (−z, z) by time 1.",
        "Reflect it in the two ends in turn, and count by inclusion and exclusion.",
    ),
    remainder=Remainder(K, 4 * Phi(-(2 * K + 1) * z), grid(z=["0.15"], K=[1, 30])),
    forms=(Form("koziol_petkau", terms=30, region="z > 0.15, where the remainder is below 2e-19"),),
    checks=(
        Symbolic("the reflections solve the exit problem", solves_the_exit_problem, shows="derivation"),
        Precision("the interval's cosine modes", leaves_interval, grid(z=["0.4", 1, 3])),
        Simulation("Brownian motion with exact extremes", brownian_exit, LEVELS, paths=50_000),
    ),
)

ENTRIES = (variance, partial_variance, koziol_petkau)
