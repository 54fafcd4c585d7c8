"""The checks of the code that users run, for the entries of `epidemic`."""

from typing import Any

import numpy as np

from suprema import laws

from ...checks import Export, LawExport
from ...expressions.algebra import grid
from ...references.change_points.epidemic import cusum_tails
from .epidemic import cases


def law_against_the_equation(region: str, points: Any, deeper: Any) -> LawExport:
    return LawExport(
        f"EpidemicMax, Z₁, {region}",
        lambda m, delta, b: (laws.EpidemicMax(m, delta), b),
        points,
        deeper=deeper,
        tolerance=1e-10,
        lower=lambda m, delta, b: cusum_tails(m, delta / 2, b)[1],
    )


CHECKS = {
    "epidemic.cusum": (
        law_against_the_equation(
            "b up to 20, both tails",
            cases(
                (1, 1.0, 2.0),
                (400, 1.0, -1.0),
                (2, 0.0, 1e-9),
                (50, 1.0, 6.0),
                (10**4, 0.5, 3.5),
                (3, 2.0, 19.9),
            ),
            cases((10**6, 2.0, 4.0), (10**6, 1.0, 19.9), (10**4, 0.0, 19.9), (7, 30.0, 0.1), (9, 20.0, -1.0)),
        ),
        law_against_the_equation(
            "b above 20, both tails",
            cases((12, 0.0, 20.1), (10**4, 0.1, 20.1), (300, 1.0, 24.0), (100, 4.0, 33.0)),
            [
                *grid(m=[30, 1000, 10**5], delta=[0.0, 0.01, 0.3, 3.0], b=[20.1, 60.0]),
                *cases((100, 4.0, 32.0)),
            ],
        ),
        law_against_the_equation(
            "tails below 1e-300",
            cases((2, 1.0, 60.0), (200, 11.0, 64.0)),
            cases((10**4, 11.9, 60.0), (10**4, 12.1, 60.0), (40, 1.0, 230.0), (300, 4.0, 200.0)),
        ),
    ),
    "epidemic.cusum_large_deviation": (
        Export(
            "EpidemicMax, Z₁, method siegmund",
            lambda m, delta, b: laws.EpidemicMax(m, delta, method="siegmund").sf(b),
            grid(m=[4000, 10**9], delta=[0.5, 5.0], b=np.geomspace(0.125, 128, 3)),
        ),
    ),
}
