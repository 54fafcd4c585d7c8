"""The largest of correlated t statistics: one common factor, the estimate of the variance, and a pair."""

from typing import Any

import mpmath as mp
import sympy as sp

from ...checks import Entry, Form, Precision, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, REALS, UNIT, grid
from ...expressions.functions import Phi
from ...expressions.precise import mpmath_function
from ...references.comparisons import both_above

PAPER = "Dunnett (1955)"

ratio, df, lam, size, chi, t = sp.symbols("ratio df lambda n chi t", positive=True)
y, v, u = sp.symbols("y v u", real=True)
K = sp.Symbol("K", positive=True, integer=True)

loading = Entry(
    id="correlated_max.loading",
    claim="the correlation between a group's z statistic against the control and minus the control's mean, "
    "where the group is `ratio` times as large as the control",
    domain={ratio: POSITIVE},
    expression=sp.sqrt(ratio / (1 + ratio)),
    source=PAPER,
    steps=(
        "The control's mean is the one common factor, so two statistics have the product of their loadings.",
    ),
    forms=(
        Form("loading"),
        Form("spread", 1 / sp.sqrt(1 + ratio), of=lambda f: sp.sqrt(sp.together(1 - f**2))),
    ),
    checks=(
        Symbolic(
            "the control's share of the variance of a difference of means",
            lambda f: f - sp.sqrt(sp.cancel((1 / size) / (1 / size + 1 / (ratio * size)))),
            shows="derivation",
        ),
    ),
)


def of_two(y: Any, K: int, **point: Any) -> Any:
    return 2 * mp.ncdf(-y) - both_above(y, point["lambda"] ** 2)


def averaged(entry: Entry, y: Any, K: int, **point: Any) -> Any:
    """Over the factor, by the trapezoidal rule, which for so smooth an integrand gives 35 digits."""
    given = mpmath_function(entry.expression, list(entry.domain))
    nodes = (mp.mpf(k) / 4 for k in range(-52, 53))
    return mp.fsum(mp.npdf(v) * given(y, v, K, point["lambda"]) for v in nodes) / 4


factor = Entry(
    id="correlated_max.factor",
    claim="P(max Zₖ ≥ y) given that their one common factor is v, for K standard normal statistics that each "
    "have the loading λ",
    domain={y: REALS, v: REALS, K: NATURALS, lam: UNIT},
    expression=1 - Phi((y - lam * v) / sp.sqrt(1 - lam**2)) ** K,
    source=PAPER,
    steps=(
        "Given the factor the statistics are independent. The law integrates this against the normal density "
        "of v.",
        "With loadings that differ the power is a product, and on two sides each term is the chance of an "
        "interval.",
    ),
    checks=(
        Symbolic(
            "the level of a statistic's own part at which it reaches y",
            lambda f: f - 1 + Phi(sp.solve(lam * v + sp.sqrt(1 - lam**2) * u - y, u, check=False)[0]) ** K,
        ),
        Precision(
            "Plackett's identity, for two", of_two, [{"y": "1.5", "K": 2, "lambda": "0.6"}], value=averaged
        ),
        Precision(
            "the orthant of statistics with the correlation ½",
            lambda y, K, **_: 1 - mp.mpf(1) / (K + 1),
            [{"y": 0, "K": 3, "lambda": 1 / sp.sqrt(2)}],
            value=averaged,
        ),
    ),
)


def changes_variable(density: sp.Expr) -> sp.Expr:
    chi_squared = chi ** (df / 2 - 1) * sp.exp(-chi / 2) / (2 ** (df / 2) * sp.gamma(df / 2))
    value = df * sp.exp(2 * u)
    return (
        sp.powsimp(sp.expand_power_base(density / (chi_squared.subs(chi, value) * value.diff(u))).expand())
        - 1
    )


def mixed(entry: Entry, df: int, x: Any) -> Any:
    density = mpmath_function(entry.expression, list(entry.domain))
    return mp.quad(
        lambda u: mp.ncdf(-x * mp.exp(u)) * density(u, df), [-16, -4, -1, 0, 1, 3], method="gauss-legendre"
    )


def student(df: int, x: Any) -> Any:
    return mp.betainc(mp.mpf(df) / 2, 0.5, 0, mp.mpf(df) / (df + x**2), regularized=True) / 2


scale = Entry(
    id="correlated_max.student",
    claim="the density of u = ln S, where df·S² is χ² with df degrees of freedom",
    domain={u: REALS, df: POSITIVE},
    expression=2 * (df / 2) ** (df / 2) * sp.exp(df * u - df * sp.exp(2 * u) / 2) / sp.gamma(df / 2),
    source=PAPER,
    steps=(
        "The largest t statistic is the largest normal one over S, which is independent of it. So its tail "
        "at x is the integral of this density times the normal maximum's tail at x·exp(u).",
    ),
    checks=(
        Symbolic("the χ² density, with its variable changed", changes_variable, shows="derivation"),
        Precision("Student's law, for one statistic", student, [{"df": 7, "x": 2}], value=mixed),
    ),
)

RHO = (1 - t**2) / (1 + t**2)


def integrated(entry: Entry, y: Any, rho: Any) -> Any:
    integrand = mpmath_function(entry.expression, list(entry.domain))
    end = mp.sqrt((1 - rho) / (1 + rho))
    return mp.ncdf(-y) - mp.quad(lambda t: integrand(y, t), [0, end], method="gauss-legendre", maxdegree=5)


pair = Entry(
    id="correlated_max.pair",
    claim="the rate at which P(Z₁ ≥ y and Z₂ ≥ y) falls in t, for standard normal statistics with the "
    "correlation (1 − t²)/(1 + t²)",
    domain={y: REALS, t: POSITIVE},
    expression=sp.exp(-(y**2) * (1 + t**2) / 2) / (sp.pi * (1 + t**2)),
    source="Owen (1956): its integral from 0 is twice his T function",
    steps=(
        "At t = 0 the two are the same, and the chance is Φ(−y). The rate is that of correlated.plackett.",
        "For any correlation the law samples with one statistic forced past y, and averages 1 over the "
        "number that are past it. These chances add up to the mean of that number, which is its control "
        "variate.",
    ),
    checks=(
        Symbolic(
            "the density at the corner, by the chain rule",
            lambda f: (
                f
                + sp.exp(-sp.cancel(y**2 / (1 + RHO)))
                * RHO.diff(t)
                / (2 * sp.pi * sp.sqrt(sp.factor(1 - RHO**2)))
            ),
            shows="derivation",
        ),
        Precision(
            "Plackett's identity from independence",
            both_above,
            grid(y=["1.5"], rho=["0.3"]),
            value=integrated,
        ),
    ),
)

ENTRIES = (loading, factor, scale, pair)
