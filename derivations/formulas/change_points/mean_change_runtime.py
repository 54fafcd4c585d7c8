"""The checks of the code that users run, for the entries of `mean_change`."""

import math
from typing import Any

import numpy as np
import sympy as sp

from suprema.numerics.segments.split_sphere import Splits, log_t_tail

from ...checks import Export
from ...expressions.algebra import grid
from ...references.change_points.maximum import studentized_tail
from .mean_change import exact_chance, level_of, n, pvalue, scaled


def at_the_critical_square(m: int, rho: int, b: float, alpha: float) -> float:
    """The exact chance, over α, at the c² where `mean_change_test` ends its set."""
    from suprema.inference.series.mean_change_set import critical_squares  # which needs this topic's export

    square = min(float(np.interp(rho, *critical_squares(Splits(m, 1, True), b, alpha))), b**2)
    xi = math.sqrt((b**2 - square) * rho * (1 - rho / m))
    ratio = exact_chance(m=m, rho=rho, c=math.sqrt(square), xi=xi) / alpha
    # A set that takes every z, or only the best, has no edge. It is right if the chance there is on that side
    # of α.
    return min(ratio, 1.0) if square == b**2 else max(ratio, 1.0) if square == 0 else ratio


def sets_end_at_alpha(region: str, points: Any, deeper: Any, tolerance: float) -> Export:
    title = f"mean_change_test, the chance at the edge of the confidence set over α, {region}"
    return Export(
        title, at_the_critical_square, points, deeper=deeper, reference=lambda **_: 1, tolerance=tolerance
    )


def runtime_chance(m: int, rho: int, c: float, xi: float) -> Any:
    from suprema.inference.series.mean_change_set import approximate_chance  # which needs this topic's export

    at, square = np.array([float(rho)]), np.array([c**2])
    return approximate_chance(Splits(m, 1, True), at, level_of(m, rho, c, xi), square)[0]


CHECKS = {
    "mean_change.either_side": (
        sets_end_at_alpha(
            "m up to 200",
            grid(m=[20], rho=[1], b=[3.0], alpha=[0.05]) + grid(m=[20], rho=[9], b=[3.0, 5.9], alpha=[0.05]),
            grid(m=[6, 200], rho=[3], b=[3.5, 5.9], alpha=[0.01, 0.05]),
            0.01,
        ),
        sets_end_at_alpha(
            "thinned splits",
            grid(m=[600], rho=[250], b=[4.0], alpha=[0.05]),
            grid(m=[3000], rho=[20, 60, 1500], b=[3.7, 5.9], alpha=[0.01, 0.05, 0.5]),
            0.05,
        ),
    ),
    "mean_change.conditional": (
        Export(
            "mean_change_test, (3.18) where the product is negligible",
            runtime_chance,
            scaled([800, 4000]),
            tolerance=1e-11,
        ),
    ),
    "mean_change.studentized": (
        Export(
            "mean_change_test, σ unknown, the far tail",
            pvalue,
            grid(n=[3, 5, 20], t=[1e12]) + grid(n=[20], t=[40.0]),
            tolerance=1e-12,
        ),
        Export(
            "mean_change_test, σ unknown, n = 3 and 4, against the area of the caps",
            pvalue,
            grid(n=[3], t=[0.3, 0.7, 1.5]),
            deeper=grid(n=[4], t=[0.7, 1.5, 2.5]),
            reference=studentized_tail,
            tolerance=0.005,
        ),
        Export(
            "the logarithm of Student's tail, far below underflow",
            lambda n, t: log_t_tail(np.array([t]), n - 2)[0],
            grid(n=[3, 30, 2000], t=[1.0, 29.9, 30.0, 1e200]),
            of=lambda bound: sp.log(bound / (n - 1)),
            tolerance=1e-12,
        ),
    ),
}
