"""The checks of the code that users run, for the entries of `exact`."""

import math
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np

from suprema import laws, sequential

from ...checks import Export, LawExport
from ...expressions.algebra import grid
from ...references.random_walk.recursion import exits, stays_negative
from .exact import law_at, stepwise


def runtime_exits(times: Any, lower: Any, upper: Any, drift: float = 0.0) -> Any:
    """`crossing_probability`, with bounds on the walk itself as the references take them."""
    return sequential.crossing_probability(times, upper / np.sqrt(times), lower / np.sqrt(times), drift=drift)


@cache
def plain_exits(path: str) -> Any:
    return exits(*PATHS[path])


def z_path(times: list[float], lower: Any, upper: Any, drift: float = 0.0) -> tuple[Any, ...]:
    return times, np.multiply(lower, np.sqrt(times)), np.multiply(upper, np.sqrt(times)), drift


PATHS = {
    "close looks": z_path([0.5, 0.5001, 1], -2.2, [2.9, 2.95, 2.0]),
    "an early look": z_path([0.01, 0.4, 1], -math.inf, [22.0, 11.0, 7.0]),
    "a futility bound": z_path([0.2, 0.45, 0.5, 1], [-1.0, 0.3, 0.4, 2.0], [4.0, 3.0, 2.8, 2.0], 3.0),
}


def both_tails(title: str, points: Any, deeper: Any) -> LawExport:
    return LawExport(
        title,
        law_at,
        points,
        deeper=deeper,
        reference=lambda **point: stepwise(**point).total,
        lower=lambda **point: stepwise(**point).staying,
        tolerance=1e-10,
    )


CHECKS = {
    "random_walk.backward_step": (
        Export(
            "the density recursion, unequal steps, the last look's exit",
            lambda path: runtime_exits(*PATHS[path]).upper[-1],
            grid(path=PATHS),
            reference=lambda path: plain_exits(path).upper[-1],
            tolerance=1e-10,
        ),
    ),
    "random_walk.maximum": (
        both_tails(
            "RandomWalkMax, free end, m from 1 to 10⁴, both tails to 1e-30",
            (
                *grid(b=[-11.0, 0.5, 12.0], eta=[0.3], mu=[0.0], m=[1, 2, 7]),
                *grid(b=[-3.0, 40.0, 160.0], eta=[-0.2], mu=[0.3], m=[100]),
                *grid(b=[11.0], eta=[3.0], mu=[0.0], m=[100]),
            ),
            (
                *grid(b=[-10.0, 1.0, 200.0, 1150.0], eta=[0.0], mu=[0.0], m=[10**4]),
                *grid(b=[3900.0, 6100.0], eta=[-0.2], mu=[0.3], m=[9999]),
                *grid(b=[33.0], eta=[1.0], mu=[0.0], m=[10**4]),
            ),
        ),
        Export(
            "RandomWalkMax, free end, lower tail at 0, against Sparre Andersen's identity",
            lambda m, mu: laws.RandomWalkMax(m, drift=mu).cdf(0.0),
            grid(m=[100], mu=[-0.3, 0.0, 1.0]),
            deeper=grid(m=[10**4], mu=[-0.3, 0.0, 0.1]),
            reference=lambda m, mu: stays_negative(m, mu),
            tolerance=1e-10,
        ),
    ),
    "random_walk.bridge": (
        both_tails(
            "RandomWalkMax, given the end, m from 2 to 10⁴, both tails to 1e-30",
            (
                *grid(b=[-8.0, 0.5, 8.0], eta=[0.3], xi=[1.0], m=[2, 3, 7]),
                *grid(b=[19.0, 27.0, 75.0], eta=[-0.2], xi=[10.0], m=[100]),
                *grid(b=[11.0], eta=[3.0], xi=[0.0], m=[100]),
            ),
            (
                *grid(b=[-7.0, 1.0, 120.0, 585.0], eta=[0.0], xi=[0.0], m=[10**4]),
                *grid(b=[2995.0, 3100.0], eta=[-0.2], xi=[1000.0], m=[9999]),
            ),
        ),
        Export(
            "RandomWalkMax, given the end, lower tail at 0: one of the m cyclic shifts stays below",
            lambda m: laws.RandomWalkMax(m, end=0).cdf(0.0),
            grid(m=[3, 100, 10**4]),
            deeper=grid(m=[10**5]),
            reference=lambda m: mp.mpf(1) / m,
            tolerance=1e-10,
        ),
    ),
}
