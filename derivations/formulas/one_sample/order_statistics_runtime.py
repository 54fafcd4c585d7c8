"""The checks of the code that users run, for the entries of `order_statistics`."""

from typing import Any

import numpy as np

import suprema

from ...checks import Export
from ...expressions.algebra import grid
from ...references.one_sample import binomial as reference


def interval(n: int, p: float) -> Any:
    return suprema.quantile_interval(np.arange(n), p)


def coverage_at_ranks(n: int, p: Any) -> Any:
    found = interval(n, float(p))
    return reference.at_least(found.low_rank, n, p) - reference.at_least(found.high_rank, n, p)


CHECKS = {
    "order_statistics.coverage": (
        Export(
            "quantile_interval, coverage, n to 1e5",
            lambda n, p: interval(n, p).coverage,
            grid(n=[299, 10**5], p=[0.01, 0.25, 0.5, 0.99]),
            reference=coverage_at_ranks,
        ),
    ),
    "order_statistics.quantile_rank": (
        Export(
            "sample_distribution, quantile",
            lambda n, p: suprema.sample_distribution(np.arange(1, n + 1)).quantile(p),
            grid(n=[1, 8, 1001], p=[1e-20, 0.125, 0.5, 0.999]),
        ),
    ),
}
