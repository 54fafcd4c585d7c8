"""The checks of the code that users run, for the entries of `binomial_interval`."""

from typing import Any

import suprema

from ...checks import Export
from ...expressions.algebra import grid
from .binomial import Z_025
from .binomial_interval import highest, lowest

# SciPy 1.17's own inverse is off by a factor of 2 at s = 1000 and n = 1e9.
WIDE = [
    {"s": count, "n": size, "alpha": level}
    for count, size in [(1, 2), (3, 20), (999, 1000), (2, 10**6), (1000, 10**9), (5, 10**12)]
    for level in (0.025, 1e-12)
]


def exact_limit(end: str) -> Any:
    """The runtime's one-sided limit."""
    alternative = "greater" if end == "low" else "less"
    return lambda s, n, alpha: getattr(
        suprema.binomial_test(s, n, 0.5, alternative=alternative, confidence=1 - alpha), end
    )


def normal_export(interval: str) -> Export:
    def runtime(t: float, n: int, z: float) -> float:
        result = suprema.binomial_test(round(t * n), n, 0.5, interval=interval)
        return result.low if z > 0 else result.high

    points = grid(t=[0.25, 0.75], n=[20, 10**12], z=[Z_025, -Z_025])
    return Export(f"binomial_test, {interval} interval", runtime, points)


CHECKS = {
    "binomial_interval.clopper_pearson_low": (
        Export(
            "binomial_test, lower exact limit, n to 1e12",
            exact_limit("low"),
            WIDE[::3],
            deeper=WIDE,
            reference=lowest,
            tolerance=2e-12,
        ),
    ),
    "binomial_interval.clopper_pearson_high": (
        Export(
            "binomial_test, upper exact limit, n to 1e12",
            exact_limit("high"),
            WIDE[2::3],
            deeper=WIDE,
            reference=highest,
            tolerance=2e-12,
        ),
    ),
    "binomial_interval.wald": (normal_export("wald"),),
    "binomial_interval.wald_unbiased": (normal_export("wald-unbiased"),),
    "binomial_interval.ghosh": (normal_export("ghosh"),),
}
