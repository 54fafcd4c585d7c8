"""The largest of t statistics that have a few common factors, by the trapezoidal rule in every variable."""

import itertools
import math
from typing import Any

import mpmath as mp
import numpy as np
from numpy.typing import ArrayLike
from scipy import special


def correlation_of(loadings: ArrayLike) -> Any:
    """The matrix of statistics with these loadings, a row for each."""
    matrix = np.asarray(loadings) @ np.asarray(loadings).T
    np.fill_diagonal(matrix, 1)
    return matrix


def tails(x: float, loadings: ArrayLike, df: float, sides: int, step: float = 0.3) -> tuple[float, float]:
    """P(max ≥ x) and P(max < x), for tails above 1e-30 and df of 4 or more.

    The step must be under the factors' standard deviation given all the statistics.
    """
    rows, counts = np.unique(np.asarray(loadings), axis=0, return_counts=True)
    nodes = step * np.arange(-round(12 / step), round(12 / step) + 1)
    factors = np.array(list(itertools.product(nodes, repeat=rows.shape[1])))
    weights = np.exp(-(factors**2).sum(axis=1) / 2)
    means, spreads = factors @ rows.T, np.sqrt(1 - (rows**2).sum(axis=1))
    scales, shares = np.ones(1), np.ones(1)
    if df < math.inf:
        # With many statistics the lower tail is steep in the scale, and its peak narrow.
        spacing = 0.3 / math.sqrt(df + 10 * math.sqrt(counts.sum()))
        scales = np.exp(np.arange(-30 / math.sqrt(df), 10 / math.sqrt(df), spacing))
        shares = np.exp(df * (np.log(scales) - (scales**2 - 1) / 2))
    total = np.zeros(2)
    for scale, share in zip(scales, shares / shares.sum(), strict=True):
        outside = special.ndtr((means - x * scale) / spreads)
        if sides == 2:
            outside += special.ndtr((-means - x * scale) / spreads)
        log_inside = special.log1p(-outside.clip(0, 1)) @ counts
        total += share * np.array([-np.expm1(log_inside), np.exp(log_inside)]) @ weights / weights.sum()
    return float(total[0]), float(total[1])


def both_above(y: Any, rho: Any) -> Any:
    """P(Z₁ ≥ y and Z₂ ≥ y), by Plackett's identity from independence."""
    rise = mp.quad(
        lambda angle: mp.exp(-(y**2) / (1 + mp.sin(angle))), [0, mp.asin(rho)], method="gauss-legendre"
    )
    return mp.ncdf(-y) ** 2 + rise / (2 * mp.pi)
