"""The checks of the code that users run, for the entries of `limit`."""

from typing import Any

import mpmath as mp

from suprema import laws

from ...checks import LawExport
from ...expressions.algebra import grid
from ...expressions.precise import value_at
from ..kolmogorov import two_sided as one_sample
from .limit import SHIFT, SIZE, corrected, limit, settings


def tails(method: str, tolerance: float) -> LawExport:
    def upper(m: int, n: int, d: Any, sides: int) -> Any:
        if sides == 1:
            return value_at(
                (corrected if method == "corrected" else limit).expression, settings(m, n) | {"d": d}
            )
        level = d + value_at(SHIFT, settings(m, n)) if method == "corrected" else d
        return value_at(
            one_sample.limit.expression, {"n": 1, "c": level * mp.sqrt(value_at(SIZE, settings(m, n)))}
        )

    return LawExport(
        f"Smirnov, method {method}",
        lambda m, n, d, sides: (laws.Smirnov(m, n, sides=sides, method=method), d),
        grid(m=[2000], n=[2000, 3000], d=[0.015, 0.04, 0.2], sides=[1, 2]),
        reference=upper,
        tolerance=tolerance,
    )


CHECKS = {
    "smirnov.limit": (tails("limit", 1e-12),),
    "smirnov.corrected": (tails("corrected", 1e-5),),
}
