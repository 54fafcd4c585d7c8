"""One change in a normal mean: the likelihood confidence set for its location, and the test with σ unknown.

Sₖ − kSₘ/m is ξ at the true change ρ, and A(ρ, c) is the event that no split's z² exceeds that of ρ by c².
"""

import math
from functools import cache, partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from suprema import laws
from suprema.numerics.segments.split_sphere import Splits

from ...checks import Entry, ErrorProfile, Form, Order, Precision, Published, Simulation, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, UNIT, grid
from ...expressions.functions import Special, nu
from ...references.change_points.maximum import crosses_given_the_end, studentized_tail
from ...simulation.change_point import given_the_split, split_statistics
from ..random_walk.overshoot import PAPER
from . import maximum as theorem
from .printed import monte_carlo

m, rho, c, xi, n, t, alpha = sp.symbols("m rho c xi n t alpha", positive=True)
left, right, i, j = sp.symbols("left right i j", positive=True)
VARIANCE = rho * (1 - rho / m)

# The chance that the true location is left out ----------------------------------------------------------


def level_of(m: int, rho: int, c: float, xi: float) -> float:
    return math.sqrt(c**2 + xi**2 / (rho * (1 - rho / m)))


def sides(m: int, rho: int, c: float, xi: float) -> list[float]:
    """The two chances in (3.17), by the density recursion."""
    return [crosses_given_the_end(level_of(m, rho, c, xi), m, 1, k, xi) for k in (rho, m - rho)]


def exact_chance(**point: Any) -> float:
    before, after = sides(**point)
    return before + (1 - before) * after


def table_6(*printed: str) -> list[tuple[dict[str, Any], str]]:
    rows = [(40, 2.5, 20, 20), (40, 2.4, 12, 10), (20, 2.4, 10, 5), (20, 2.4, 6, 5), (20, 2.2, 6, 10)]
    return [
        (dict(zip(("m", "c", "rho", "xi"), row, strict=True)), p)
        for row, p in zip(rows, printed, strict=True)
    ]


SIMULATED_IN_TABLE_6 = table_6(".029 ± .001", ".058 ± .001", ".059 ± .001", ".052 ± .001", ".042 ± .002")
PRINTED_IN_TABLE_6 = table_6(".027", ".059", ".066", ".057", ".043")
GIVEN = [point for point, _ in SIMULATED_IN_TABLE_6[1::2]] + [{"m": 12, "c": 1.5, "rho": 3, "xi": 0.2}]


def independent_sides(either: sp.Expr) -> list[sp.Expr]:
    """The bridge at i < ρ and at j > ρ has no covariance once its value at ρ is given."""

    def covariance(early: sp.Expr, late: sp.Expr) -> sp.Expr:
        return early * (1 - late / m)

    partial_covariance = covariance(i, j) - covariance(i, rho) * covariance(rho, j) / covariance(rho, rho)
    return [partial_covariance, 1 - either - (1 - left) * (1 - right)]


def from_both_sides(entry: Entry, **point: Any) -> Any:
    return entry.lambdify("mpmath")(*sides(**point))


def leaves_out(rng: np.random.Generator, size: int) -> Any:
    largest = (
        split_statistics(given_the_split(rng, size, p["m"], p["rho"], p["xi"]))["z"].max(axis=1)
        for p in GIVEN
    )
    return np.column_stack([z > level_of(**point) for z, point in zip(largest, GIVEN, strict=True)])


either_side = Entry(
    id="mean_change.either_side",
    claim=(
        "P(not A(ρ, c) | ξ), from the chances that the splits left and right of ρ reach b² = c² + "
        "ξ²/[ρ(1 − ρ/m)]"
    ),
    domain={left: UNIT, right: UNIT},
    expression=left + right - left * right,
    source=f"{PAPER}, (3.15)–(3.17)",
    steps=("Given ξ, the two sides are independent bridges, whatever the size of the change.",),
    forms=(Form("either_side"),),
    checks=(
        Symbolic("the sides are independent given ξ", independent_sides, shows="derivation"),
        *monte_carlo("Table 6", SIMULATED_IN_TABLE_6, from_both_sides),
        Simulation("normal series given ξ", leaves_out, GIVEN, paths=40_000, value=from_both_sides),
    ),
)


def twice_theorem_3_11(approximation: sp.Expr) -> sp.Expr:
    """With j = m − ρ, so that sympy knows its sign."""
    one_side = theorem.conditional.expression.subs({theorem.m: m, theorem.xi: xi})
    both = one_side.subs(theorem.m1, rho) + one_side.subs(theorem.m1, m - rho)
    difference = approximation - both.subs(theorem.b, sp.sqrt(c**2 + xi**2 / VARIANCE))
    return theorem.tidy(sp.expand(theorem.tidy(difference.subs(m, rho + j)), deep=False))


def as_the_paper_takes_nu(approximation: sp.Expr) -> sp.Expr:
    return approximation.replace(nu, lambda drift: sp.exp(-laws.RHO * drift))


def scaled(sizes: list[int]) -> list[dict[str, Any]]:
    return [{"m": k, "rho": k // 4, "c": 0.4 * k**0.5, "xi": k / 4} for k in sizes]


FACTOR = sp.exp(-(c**2) / 2) * sp.sqrt(1 + VARIANCE * c**2 / xi**2)
LEFT_DRIFT = c**2 * (1 - rho / m) / xi + xi / VARIANCE

conditional = Entry(
    id="mean_change.conditional",
    claim="P(not A(ρ, c) | ξ) for large m, with c², ρ and ξ in proportion to m",
    domain={m: NATURALS, rho: NATURALS, c: POSITIVE, xi: POSITIVE},
    expression=FACTOR * (nu(LEFT_DRIFT) + nu(c**2 * rho / (m * xi) + xi / VARIANCE)),
    source=f"{PAPER}, (3.18)",
    standing="approximation",
    steps=(
        "Apply Theorem 3.11 to each side of (3.17), and drop their product.",
        "It falls to 0 with ξ, which the chance does not. So `mean_change_test` uses it only when b ≥ 6.",
    ),
    forms=(
        Form("side_factor", of=lambda f: f.replace(nu, lambda _: sp.S.Half), arguments=(m, rho, c, xi)),
        Form(
            "side_drift",
            of=lambda _: LEFT_DRIFT,
            region="the argument of ν for the left side; put m − ρ for the right",
        ),
    ),
    comparisons=(
        ErrorProfile(
            "c = 2.5, ρ = m/4 and b = 6",
            "m",
            [
                {"m": k, "rho": k // 4, "c": 2.5, "xi": (29.75 * 3 * k / 16) ** 0.5}
                for k in (8, 20, 40, 100, 400, 1000)
            ],
            exact_chance,
        ),
    ),
    checks=(
        Symbolic("Theorem 3.11 on each side", twice_theorem_3_11),
        Published(
            "rows 1, 3 and 4 of Table 6, with ν from (2.13) as the paper takes it",
            [PRINTED_IN_TABLE_6[row] for row in (0, 2, 3)],
            of=as_the_paper_takes_nu,
        ),
        *(
            Published(
                f"the value {PRINTED_IN_TABLE_6[row][1]} in Table 6 should be {right}, with ν from (2.13)",
                [PRINTED_IN_TABLE_6[row]],
                of=as_the_paper_takes_nu,
                refutes=True,
                erratum="rounding",
            )
            for row, right in ((1, ".058"), (4, ".042"))
        ),
        Order(
            "relative error against (3.17)",
            exact_chance,
            scaled([200, 400, 800]),
            along="m",
            exponent=-1,
            more=0,
            relative=True,
        ),
    ),
)


# An unknown variance -------------------------------------------------------------------------------------


class StudentTail(Special):
    """P(|T| ≥ t) for Student's T on df degrees of freedom."""

    @staticmethod
    def value(t: Any, df: Any) -> Any:
        return mp.betainc(df / 2, mp.mpf(1) / 2, 0, df / (df + max(t, 0) ** 2), regularized=True)


def pvalue(n: int, t: float, first: int = 1, standardized: int = 1) -> float:
    """`mean_change_test`'s, when the middle split is the best and has this |t|."""
    from suprema.inference.series.mean_change_pvalue import unknown_variance  # not needed to export the topic

    return math.exp(unknown_variance(Splits(n, first, bool(standardized)), t, n // 2, 0).log_p)


def reaches(cases: Any, rng: np.random.Generator, size: int) -> Any:
    @cache
    def largest(n: int, first: int) -> Any:
        statistics = split_statistics(rng.standard_normal((size, n)), first)
        return statistics["pettitt"].max(axis=1), statistics["t"].max(axis=1)

    def column(n: int, t: float, first: int, standardized: int) -> Any:
        height = t * math.sqrt(n // 2 * (n - n // 2) / n * (n - 1) / (n - 2 + t**2))
        return largest(n, first)[standardized] >= (t if standardized else height)

    return np.column_stack([column(**case) for case in cases])


def holds_its_level(title: str, cases: Any, **settings: Any) -> Simulation:
    return Simulation(
        f"mean_change_test's p-value, {title}, within 2%",
        partial(reaches, cases),
        cases,
        value=lambda _, **point: pvalue(**point),
        bias=0.02,
        shard=2000,
        **settings,
    )


studentized = Entry(
    id="mean_change.studentized",
    claim=(
        "an upper bound on P(the largest two-sample |t| of n normal values reaches t), "
        "and its value for large t"
    ),
    domain={n: sp.Range(3, sp.oo), t: POSITIVE},
    expression=(n - 1) * StudentTail(t, n - 2),
    source=f"Bonferroni's inequality, for {PAPER}, (3.7) with σ unknown",
    standing="bound",
    steps=(
        "The centred series has a uniform direction, "
        "and each split's |t| ≥ t is a pair of caps on that sphere.",
        "For large t the caps are disjoint and the bound is exact.",
        "`mean_change_test` counts each direction for its best split alone, which removes the overlap.",
    ),
    checks=(
        Precision(
            "arcs of a circle, where they are disjoint", studentized_tail, grid(n=[3], t=["1.8", 1000])
        ),
        Precision(
            "arcs of a circle, where they overlap",
            studentized_tail,
            grid(n=[3], t=["0.7"]),
            relation="at_least",
        ),
        holds_its_level(
            "n = 5 and 30", grid(n=[5, 30], t=[1.5, 3.0], first=[1], standardized=[0, 1]), paths=40_000
        ),
        holds_its_level(
            "on both sides of n = 100",
            grid(n=[100, 101], t=[2.0, 3.2, 4.0], first=[1, 15], standardized=[0, 1]),
            paths=30_000,
            thorough=True,
        ),
    ),
)

ENTRIES = (either_side, conditional, studentized)
