"""The tables of `suprema.crossing` and of `ecdf_band`. Each function gives the cells of one row."""

from functools import lru_cache

import numpy as np

from .. import crossing
from ..inference import inputs
from ..inference.one_sample.ecdf_band import ecdf_band
from ..numerics.diffusion.boundary import Boundary
from .table import Cell

_band = lru_cache(maxsize=4)(ecdf_band)  # The rows of one band's ranks share its search.


def brownian(
    upper: Boundary | None = None,
    lower: Boundary | None = None,
    t0: float = 0,
    t1: float = 1,
    drift: float = 0,
    end: float | None = None,
    tolerance: float | None = None,
) -> dict[str, Cell]:
    """The chance that a Brownian motion W, from 0 at time 0, reaches a boundary between t0 and t1.

    The total is split by the boundary that is reached first. The error is an estimate, and absolute.

    Args:
        upper, lower: a boundary, such as 1 + t/2. Give one or both.
        t0: when the watch starts. A path that is outside the boundaries then has crossed.
        t1: when it ends. It may be inf.
        drift: the mean of W(1).
        end: the value of W(t1), for a bridge.
        tolerance: the largest error to accept, as a share of the total; by default 1e-9.
    """
    found = crossing.brownian(upper, lower, t0=t0, t1=t1, drift=drift, end=end, tolerance=tolerance)
    return {"total": found.total, "by_upper": found.upper, "by_lower": found.lower, "error": found.error}


def order_statistics(n: int, lower: Boundary | None = None, upper: Boundary | None = None) -> dict[str, Cell]:
    """The chance that some order statistic of n uniforms leaves its bounds.

    Args:
        n: the sample size.
        lower, upper: the bound of statistic i as an expression in t = i/n, such as t - 0.1. Give one or both.
    """
    n = inputs.count(n, "n", low=1, high=crossing.MOST_ORDER_STATISTICS)
    t = np.arange(1, n + 1) / n
    low, high = (b(t) if callable(b) else b if b is None else np.full(n, b) for b in (lower, upper))
    return {"total": crossing.order_statistics(low, high).total}


def local_levels(n: int, confidence: float = 0.95, rank: int | None = None) -> dict[str, Cell]:
    """The band for n uniform order statistics in which each has the same local level, both sides together.

    Args:
        n: the sample size.
        confidence: the chance that all are within their bounds.
        rank: also give the bounds of this order statistic, from 1 to n.
    """
    index = None if rank is None else inputs.count(rank, "rank", low=1, high=inputs.count(n, "n", low=1)) - 1
    band = _band(n, confidence)
    bounds = {} if index is None else {"lower": float(band.lower[index]), "upper": float(band.upper[index])}
    return {"local_level": band.local_level, **bounds}
