"""The checks of the code that users run, for the entries of `savage`."""

from typing import Any

import numpy as np

from ...checks import Export
from ...expressions.algebra import grid


def runtime_variance(m: int, n: int, r: int | None = None) -> float:
    from suprema.inference.survival.risk_sets import risk_sets
    from suprema.inference.survival.savage import savage_process

    ranks = np.arange(m + n)
    return savage_process(risk_sets(ranks.astype(np.float64), ranks < (r or m + n), ranks < m)).variance


def exported_variance(m: int, n: int) -> Any:
    from suprema._generated import savage

    return savage.variance(float(m), float(n))


def runtime_tail(z: float) -> float:
    from suprema.inference.survival.crossing_limits import koziol_petkau_pvalue

    return koziol_petkau_pvalue(z, sides=2)


CHECKS = {
    "savage.variance": (
        Export(
            "the scale of A and B, 2 to 5e7 subjects",
            exported_variance,
            grid(m=[1, 45, 10**7], n=[1, 4 * 10**7]),
        ),
    ),
    "savage.partial_variance": (
        Export("the variance of the process", runtime_variance, grid(m=[45, 10**4], n=[45], r=[1, 82])),
    ),
    "savage.koziol_petkau": (
        Export(
            "the Koziol–Petkau p-value, z from 0.1 to 37",
            runtime_tail,
            grid(z=[0.1, 0.149, 0.151, 0.5, 2.0, 9.0, 37.0]),
        ),
    ),
}
