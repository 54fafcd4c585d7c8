"""The largest two-sample z over the splits of a normal series: the exact law, Theorem 3.11 and (3.12).

Sₙ is a walk tied to 0 at m, zₙ = Sₙ/√(n(1 − n/m)), and T is the first n ≥ m₀ with |zₙ| ≥ b. In the odds
u = n/(m − n), the process √u·z is Brownian motion.
"""

from functools import cache, partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from suprema import laws

from ...checks import (
    Entry,
    ErrorProfile,
    Form,
    Order,
    PreciseTail,
    Precision,
    Published,
    Simulation,
    Symbolic,
)
from ...expressions.algebra import NATURALS, POSITIVE, REALS, grid
from ...expressions.functions import Phi, Special, erfcx, nu, phi, unfold
from ...expressions.precise import value_at
from ...references.change_points.maximum import by_one_integral, crosses_given_the_end, ratio_by_mixing
from ...references.random_walk.recursion import exits, multiprecision
from ...simulation.change_point import run_backwards, splits_exceed
from ..random_walk.overshoot import PAPER
from .printed import monte_carlo

b, m, m0, m1, n, x, xi, area = sp.symbols("b m m0 m1 n x xi area", positive=True)
w, end = sp.symbols("w end", real=True)
gap, rest = sp.symbols("gap rest", positive=True)
mu1, xi0, t1 = b / sp.sqrt(m), xi / m, m1 / m
SPLITS = {b: POSITIVE, m: NATURALS, m0: NATURALS, m1: NATURALS}


def variance(k: Any) -> Any:
    return k * (m - k) / m


def in_order(expression: sp.Expr) -> sp.Expr:
    """Tell sympy that n < m₁ < m."""
    return expression.subs(m, m1 + rest).subs(m1, n + gap)


def tidy(expression: sp.Expr) -> sp.Expr:
    """Factor what is under each root, exponential and ν, so that equal ones look alike."""
    factored = expression.replace(lambda e: e.is_Pow, lambda e: sp.factor(e.base) ** e.exp)
    factored = sp.powsimp(factored.replace(nu, lambda drift: nu(sp.factor(drift))), combine="exp")
    return factored.replace(sp.exp, lambda power: sp.exp(sp.factor(power)))


# The exact law -------------------------------------------------------------------------------------------


@cache
def _leaves(level: Any, length: int, first: int, last: int, bits: int) -> Any:
    odds = np.array([mp.mpf(k) / (length - k) for k in range(first, last + 1)])
    return exits(odds, odds**0.5 * -level, odds**0.5 * level, 0, multiprecision()).total


class split_exceeds(Special):
    """P(T ≤ m₁) as a function of b, m, m₀ and m₁, by the plain density recursion."""

    @staticmethod
    def value(level: Any, length: Any, first: Any, last: Any) -> Any:
        return _leaves(level, int(length), int(first), int(last), mp.mp.prec)


def law_at(b: float, m: int, m0: int, m1: int, sides: int = 2, method: str = "exact") -> Any:
    return laws.ChangePointMax(m, m0, m1, sides=sides, method=method), b


def tail(method: str = "exact", **point: Any) -> float:
    law, level = law_at(**point, method=method)
    return float(law.sf(level))


def law_value(method: str, entry: Entry, **point: Any) -> float:
    return tail(method, **point)


def whole(b: Any, m: int, **more: Any) -> tuple[dict[str, Any], ...]:
    return grid(b=b, m=[m], m0=[1], m1=[m - 1], **more)


def table_5(*printed: str | None) -> list[tuple[dict[str, Any], str]]:
    rows = [(2.91, 1, 3, 4), (2.65, 1, 9, 10), (2.38, 1, 9, 10), (2.38, 4, 8, 10)]
    rows += [(2.5, 1, 19, 20), (2.5, 1, 10, 20), (2.5, 4, 16, 20)]
    points = (dict(zip(("b", "m0", "m1", "m"), row, strict=True)) for row in rows)
    return [(point, text) for point, text in zip(points, printed, strict=False) if text]


SERIES = whole([1.5, 2.5], 20) + grid(b=[2.5], m=[20], m0=[4], m1=[11])
RARE = whole([4.0, 6.5], 30) + grid(b=[6.1], m=[30], m0=[5], m1=[20])


def run_back(rng: np.random.Generator, size: int) -> Any:
    ratio = sp.lambdify(list(likelihood_ratio.domain), likelihood_ratio.expression)
    return run_backwards(RARE, ratio, rng, size)


exact = Entry(
    id="change_point_max.exact",
    claim=(
        "P(T ≤ m₁): the level of the likelihood ratio test for a change in a normal mean, with known variance"
    ),
    domain=SPLITS,
    expression=split_exceeds(b, m, m0, m1),
    source=f"{PAPER}, (3.7) and (3.10)",
    steps=("√u·z is Brownian motion in the odds u. Run the density recursion at those times, within ±b√u.",),
    checks=(
        Precision(
            "one integral over the middle split",
            by_one_integral,
            grid(b=["2.5"], m=[7], m0=[2], m1=[4]),
            deeper=whole(["0.5", 5], 4),
        ),
        Published(
            "Worsley's exact values in Table 5",
            table_5(".01", ".05", ".10"),
            value=partial(law_value, "exact"),
        ),
        *monte_carlo(
            "Table 5",
            table_5(None, None, None, ".058 ± .002", ".110 ± .002", ".063 ± .001", ".074 ± .002"),
            partial(law_value, "exact"),
        ),
        Simulation(
            "the statistic on normal series",
            partial(splits_exceed, SERIES),
            SERIES,
            value=partial(law_value, "exact"),
        ),
        Simulation(
            "the law down to 1e-8, sampled by (A.2)", run_back, RARE, value=partial(law_value, "exact")
        ),
    ),
)

# Siegmund's approximations -------------------------------------------------------------------------------

# Run backwards with a free start, √u·z stays level on average, so Sₙ heads straight for 0 at m.
FREE_MEAN = end * (m - n) / (m - m1)


def of_two_normal_laws(ratio: sp.Expr) -> sp.Expr:
    """Of Sₙ given Sₘ₁. Brownian motion's step in u has the variance u₁ − u, and Sₙ = √u·z·(m − n)/√m."""

    def density(mean: sp.Expr, spread_squared: sp.Expr) -> sp.Expr:
        return sp.exp(-((w - mean) ** 2) / (2 * spread_squared)) / sp.sqrt(spread_squared)

    free = density(FREE_MEAN, (m1 / (m - m1) - n / (m - n)) * (m - n) ** 2 / m)
    tied = density(end * n / m1, n * (m1 - n) / m1)
    return tidy(in_order(ratio * tied / free)) - 1


likelihood_ratio = Entry(
    id="change_point_max.likelihood_ratio",
    claim=(
        "The likelihood ratio of a path from its `end` at m₁ back to Sₙ = w, "
        "with a free start against a start at 0"
    ),
    domain={n: NATURALS, w: REALS, end: REALS, m1: NATURALS, m: NATURALS},
    expression=sp.sqrt(n * (m - m1) / ((m - n) * m1))
    * sp.exp(w**2 / (2 * variance(n)) - end**2 / (2 * variance(m1))),
    source=f"{PAPER}, (A.1) and before (A.2)",
    steps=(
        "Given Sₙ, the later path has the same law under both. So the ratio is that of two normal densities.",
    ),
    checks=(
        Symbolic("the ratio of the densities of Sₙ", of_two_normal_laws, shows="derivation"),
        Precision(
            "bridges, averaged over their start",
            ratio_by_mixing,
            grid(n=[3], w=["2.5"], end=[-1, 4], m1=[7], m=[10]),
        ),
    ),
)


def at_the_likeliest_crossing(approximation: sp.Expr) -> sp.Expr:
    """Let the free mean meet the boundary at n: one ξ for each n, which keeps the algebra rational."""
    boundary = b * sp.sqrt(variance(n))
    (meeting,) = sp.solve(FREE_MEAN - boundary, end)
    derived = nu(2 * (boundary - FREE_MEAN).diff(n)) / likelihood_ratio.expression.subs(w, boundary)
    return tidy(tidy(in_order(approximation.subs(xi, meeting) / derived.subs(end, meeting)))) - 1


def scaled(sizes: tuple[int, ...], **ratios: float) -> list[dict[str, Any]]:
    """The scaling of Theorem 3.11, with μ₁ = ½, t₀ = 1/16 and t₁ = ¾."""
    points = ({"m": k, "m0": k // 16, "m1": 3 * k // 4, "b": k**0.5 / 2} for k in sizes)
    return [point | {name: ratio * point["m"] for name, ratio in ratios.items()} for point in points]


conditional = Entry(
    id="change_point_max.conditional",
    claim=(
        "P(T < m₁ | Sₘ₁ = ±ξ) for large m, "
        "where μ₁(1 − t₁)√(t₀/(1 − t₀)) < ξ/m < μ₁√(t₁(1 − t₁)) and μ₁ = b/√m"
    ),
    domain=SPLITS | {xi: POSITIVE},
    expression=sp.sqrt(t1 * (1 - t1))
    * mu1
    / xi0
    * nu(mu1**2 * (1 - t1) / xi0 + xi0 / (1 - t1))
    * sp.exp(-m * (mu1**2 - xi0**2 / (t1 * (1 - t1))) / 2),
    source=f"{PAPER}, Theorem 3.11",
    standing="approximation",
    steps=(
        "By Wald's identity it is the mean of the reciprocal likelihood ratio at the last crossing, "
        "for a free start.",
        "That path crosses near where its mean does. "
        "The overshoot gives ν of twice the slope between the two.",
    ),
    comparisons=(
        ErrorProfile(
            "b = 3, m₀ = 3, m₁ = 30, m = 50",
            "xi",
            grid(b=[3.0], m=[50], m0=[3], m1=[30], xi=np.arange(9, 42) / 4),
            crosses_given_the_end,
        ),
    ),
    checks=(
        Symbolic("the likelihood ratio at the likeliest crossing", at_the_likeliest_crossing),
        Order(
            "relative error against the exact probability",
            crosses_given_the_end,
            scaled((256, 512, 768, 1024), xi=0.11),
            along="m",
            exponent=-1,
            more=0,
            relative=True,
        ),
    ),
)


def the_integral(approximation: sp.Expr) -> sp.Integral:
    (integral,) = approximation.atoms(sp.Integral)
    return integral


def substitutes_the_theorem(approximation: sp.Expr) -> list[Any]:
    """(3.10) with both signs of ξ, over the theorem's range, in the variable x = μ₁²(1 − t₁)/ξ₀."""
    if len(approximation.atoms(sp.Integral)) != 1:
        return [False]
    integral, new, spread = the_integral(approximation), mu1**2 * (1 - t1) / xi0, sp.sqrt(variance(m1))
    linear, (_, low, high) = approximation.subs(integral, area), integral.limits[0]
    integrand = (linear.diff(area) * integral.function).subs(x, new) * -new.diff(xi)
    theorem = 2 * conditional.expression * phi(xi / spread) / spread
    lowest_end = b * sp.sqrt(variance(m0)) * (m - m1) / (m - m0)
    ratios = [integrand / theorem, low / new.subs(xi, b * spread), high / new.subs(xi, lowest_end)]
    residuals = [tidy(tidy(in_order(unfold(ratio).subs(m0, n)))) - 1 for ratio in ratios]
    return [
        *residuals,
        linear.subs(area, 0) - 2 * sp.integrate(unfold(phi(x)), (x, b, sp.oo)).rewrite(sp.erf),
    ]


def limit_at(split: sp.Expr) -> sp.Expr:
    return b * sp.sqrt(1 / split - 1 / m)


siegmund = Entry(
    id="change_point_max.siegmund",
    claim="P(T ≤ m₁) for large b and m",
    domain=SPLITS,
    expression=2 * b * phi(b) * sp.Integral(nu(x + b**2 / (m * x)) / x, (x, limit_at(m1), limit_at(m0)))
    + 2 * Phi(-b),
    source=f"{PAPER}, (3.12)",
    standing="approximation",
    steps=(
        "A path that is outside at m₁ has crossed. For the others, "
        "multiply Theorem 3.11 by the density of Sₘ₁.",
        "The exponent no longer depends on ξ. Integrate in the variable x = b²(1 − t₁)/ξ.",
    ),
    forms=(
        Form(
            "siegmund_limit",
            b * sp.sqrt((m - m0) / (m * m0)),
            of=lambda f: the_integral(f).limits[0][2],
            proof=tidy,
        ),
        Form("siegmund_drift", of=lambda f: next(iter(f.atoms(nu))).args[0], arguments=(b, m, x)),
        Form(
            "siegmund_log",
            sp.log(b * area * sp.sqrt(2 / sp.pi) + erfcx(b / sp.sqrt(2))) - b**2 / 2,
            of=lambda f: sp.log(f.subs(the_integral(f), area)),
            arguments=(b, area),
        ),
    ),
    comparisons=tuple(
        ErrorProfile(
            f"all splits of m = {k}",
            "b",
            whole(np.arange(4, 25) / 4, k),
            tail,
            partial(law_value, "siegmund"),
        )
        for k in (20, 1000)
    ),
    checks=(
        Symbolic("Theorem 3.11, integrated over the end", substitutes_the_theorem),
        Order(
            "relative error against the exact law",
            tail,
            scaled((256, 512, 1024)),
            along="m",
            exponent=-1,
            more=1,
            relative=True,
        ),
        Published("Table 5", table_5(".010", ".052", ".105", ".057", ".120", ".066", ".073")),
    ),
)


ENTRIES = (exact, likelihood_ratio, conditional, siegmund)


def precise_tail(x: Any, upper: bool, *, m: int, m0: int, m1: int | None, sides: int, method: str) -> Any:
    """`ChangePointMax` at the working precision, for the method that is a formula."""
    if method != "siegmund":
        raise ValueError("the exact law is a recursion in doubles; more digits need method 'siegmund'")
    point = {"b": x, "m": m, "m0": m0, "m1": m - 1 if m1 is None else m1}
    value = value_at(siegmund.expression, point) * sides / 2
    return value if upper else 1 - value


TAIL = PreciseTail(precise_tail)
