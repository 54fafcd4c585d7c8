"""The checks of the code that users run, for the entries of `one_sided`."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from suprema import laws

from ...checks import LawExport
from ...expressions.algebra import grid
from ...references.kolmogorov import exact as reference


def law(sides: int, method: str = "exact") -> Callable[..., Any]:
    return lambda n, c: (laws.Kolmogorov(n, sides=sides, method=method), c)


def at_x(sizes: list[int], values: list[float]) -> list[dict[str, Any]]:
    return [{"n": size, "c": value / size} for size in sizes for value in values if value < size]


def at_z(sizes: list[int], values: list[float]) -> list[dict[str, Any]]:
    return [
        {"n": size, "c": value / math.sqrt(size)} for size in sizes for value in values if value**2 < size
    ]


SWITCHES = [4.49, 4.51, 17.99, 18.01]  # of x
one_sided_tails = partial(
    LawExport, evaluator=law(1), reference=reference.one_sided_sf, lower=reference.one_sided_cdf
)


CHECKS = {
    "kolmogorov.birnbaum_tingey": (
        one_sided_tails(
            "Kolmogorov, one side, n from 1 to 256",
            points=[
                *grid(n=[1, 2, 20], c=[1e-300, 0.01, 0.3, 0.7, 1 - 2**-52]),
                *at_x([256], [*SWITCHES, 9, 99, 240]),
            ],
            deeper=grid(n=[3, 5, 15, 16, 17, 50, 100, 255], c=np.linspace(0.005, 0.995, 23).tolist()),
        ),
        one_sided_tails(
            "Kolmogorov, one side, n from 257 to 1e12, nc up to 20",
            points=at_x([257, 10**4, 10**9], [1e-9, 1.0, *SWITCHES, 9.0, 9.5]),
            deeper=at_x([300, 1000, 10**6, 10**12], np.linspace(0.25, 20, 80).tolist()),
        ),
        one_sided_tails(
            "Kolmogorov, one side, n from 257 to 1e12, nc from 20",
            points=[
                *grid(n=[257], c=[0.24, 0.25, 0.864, 0.866]),
                *at_z([10**4], [0.58, 0.6]),
                *at_z([10**9], [0.1, 1.2, 18.5]),
                *grid(n=[10**9], c=[0.3, 0.963, 0.999]),
            ],
            deeper=[
                *at_z([500, 10**3, 10**5, 10**6, 10**7, 10**12], [0.3, 0.58, 0.6, 1, 2, 4, 8, 18.5]),
                *grid(n=[400, 10**4, 10**6, 10**12], c=[0.1, 0.24, 0.25, 0.6, 0.87, 0.92, 0.95, 0.98]),
            ],
        ),
    ),
}
