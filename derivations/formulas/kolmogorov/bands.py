"""Bands for uniform order statistics, and what users call to compute them."""

from fractions import Fraction
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

import suprema
from suprema import crossing
from suprema.tables import exact

from ...checks import Call, Entry, Precision, Symbolic, result_call
from ...expressions.algebra import NATURALS, UNIT, grid
from ...references.kolmogorov.exact import fraction, steck_determinant
from ...references.kolmogorov.kuiper import rational_cdf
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


@cache
def equal_levels(n: int, confidence: float) -> dict[str, Any]:
    """Steck's determinant between quantiles of binomial sums, each found by its own search."""

    def bound(rank: int, level: Any) -> Any:
        def gap(p: Any) -> Any:
            return sum(mp.binomial(n, i) * p**i * (1 - p) ** (n - i) for i in range(rank, n + 1)) - level / 2

        return mp.findroot(gap, (0, mp.mpf(rank) / n), solver="illinois", maxsteps=200)

    def band(level: Any) -> tuple[list[Any], list[Any]]:
        lower = [bound(rank, level) for rank in range(1, n + 1)]
        return lower, [1 - value for value in reversed(lower)]

    alpha = 1 - mp.mpf(confidence)
    level = mp.findroot(lambda level: steck_determinant(*band(level)) - confidence, (alpha / 3, alpha / 2))
    return dict(zip(("local_level", "lower", "upper"), (level, *band(level)), strict=True))


def ranked(n: int, confidence: float, rank: int) -> list[Any]:
    level, lower, upper = equal_levels(n, confidence).values()
    return [level, lower[rank - 1], upper[rank - 1]]


def local_band(confidence: float) -> list[Any]:
    band = suprema.kolmogorov_test(
        [0.3, 0.1, 0.8, 0.6], lambda x: x, confidence=confidence, band="local"
    ).band
    return [band.low[1:], band.high[:-1]]


def kuiper_fields(hours: Any, period: int) -> dict[str, Any]:
    shares = sorted(Fraction(hour) / period % 1 for hour in hours)
    above = max((Fraction(i + 1, len(shares)) - share, share * period) for i, share in enumerate(shares))
    below = max((share - Fraction(i, len(shares)), share * period) for i, share in enumerate(shares))
    statistic = above[0] + below[0]
    return {
        "statistic": statistic,
        "pvalue": 1 - rational_cdf(len(shares), statistic),
        **dict(zip(("above", "above_at", "below", "below_at"), (*above, *below), strict=True)),
        "n": len(shares),
        "ties": len(shares) - len(set(shares)),
        "period": period,
    }


RANKS = np.arange(1, 13)
UNEVEN = [
    {"lower": (RANKS / 13) ** 2 / 2, "upper": np.ceil(5 * np.sqrt(RANKS / 12)) / 5},
    {"lower": 10.0 ** (-40 / RANKS), "upper": np.ones(12)},
]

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
        Call(
            "crossing.order_statistics, this line",
            lambda n, gamma: crossing.order_statistics(gamma * np.arange(1, n + 1) / n, None).total,
            lambda n, gamma: gamma,
            grid(n=[2000], gamma=[0.9, 1e-200]),
            deeper=grid(n=[10**5, 10**6], gamma=[0.999, 1e-30]),
            tolerance=1e-10,
        ),
        Call(
            "crossing.order_statistics, against Steck's determinant",
            lambda lower, upper: crossing.order_statistics(lower, upper).total,
            leaves,
            UNEVEN,
            tolerance=1e-10,
        ),
        Call(
            "table order-statistics",
            lambda n: exact.TABLES["order-statistics"](n, lambda t: t * t / 2, 0.97)["total"],
            lambda n: leaves([(i / n) ** 2 / 2 for i in range(1, n + 1)], [0.97] * n),
            grid(n=[7]),
        ),
        result_call("ecdf_band", equal_levels, (), grid(n=[4], confidence=[0.9])),
        Call(
            "table ecdf-band",
            lambda **point: list(exact.TABLES["ecdf-band"](**point).values()),
            ranked,
            grid(n=[4], confidence=[0.9], rank=[2]),
        ),
        Call(
            "kolmogorov_test, the band with equal local levels",
            local_band,
            lambda confidence: list(equal_levels(4, confidence).values())[1:],
            grid(confidence=[0.9]),
        ),
        result_call(
            "kuiper_test", kuiper_fields, ([22.5, -0.75, 25.25, 2.0, 26.0, 3.25, 14.0],), grid(period=[24])
        ),
    ),
)

ENTRIES = (line,)
