"""The checks of the code that users run, for the entries of `bands`."""

from fractions import Fraction
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np

import suprema
from suprema import crossing
from suprema.tables import exact

from ...checks import Call, result_call
from ...expressions.algebra import grid
from ...references.kolmogorov.exact import steck_determinant
from ...references.kolmogorov.kuiper import rational_cdf
from .bands import leaves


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


CHECKS = {
    "order_band.line": (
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
}
