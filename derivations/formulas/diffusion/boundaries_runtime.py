"""The checks of the code that users run, for the entries of `boundaries`."""

import math
from functools import cache, partial
from typing import Any

import mpmath as mp
import numpy as np

from suprema import crossing, laws
from suprema.tables import exact

from ...checks import Call, law_calls
from ...expressions.algebra import grid
from ...expressions.precise import value_at
from ...references.diffusion.boundaries import Images, polyline_crossing
from ...simulation.bridges import leaves_polyline
from .boundaries import daniels, wedge


def daniels_boundary(time: Any) -> Any:
    return 0.5 - time * np.log((1 + np.sqrt(1 + 8 * np.exp(-1 / time))) / 4)


def fields(**arguments: Any) -> list[float]:
    found = crossing.brownian(**arguments)
    return [found.total, found.upper, found.lower]


def gamblers_ruin(upper: float, lower: float, drift: float, t1: float) -> list[Any]:
    share = mp.expm1(-2 * drift * lower) / (mp.exp(-2 * drift * lower) - mp.exp(-2 * drift * upper))
    return [1, share, 1 - share]


def widest_gap(resolution: float) -> float:
    asked = []

    def boundary(time: Any) -> Any:
        asked.append(time)
        return 1 + time

    crossing.brownian(boundary, t0=1, t1=3, resolution=resolution)
    return float(np.diff(np.unique(np.concatenate(asked))).max()) / (3 - 1)


UNEVEN = Images([(2, 0.3), (3, 0.4), (-2.5, 0.6)])
STAIRS = [(0.2, 1.0), (0.5, 1.6), (0.5, 0.9), (0.8, 0.7), (1.0, 1.5)]


@cache
def line(slope: float) -> Any:
    return lambda time: 1 + slope * time


def weighted_tail(x: float, weight: Any, t1: float, bridge: bool, sides: int) -> Any:
    """For a weight that is a line. A bridge B is (1 − t)·W(t/(1 − t)), which turns a line into another."""
    start, slope = weight(0), weight(1) - (not bridge) * weight(0)
    duration = t1 / (1 - t1) if bridge else t1
    if sides == 1:
        return polyline_crossing([(0, x * start), (duration, x * (start + slope * duration))], panels=10)
    return value_at(wedge.expression, {"a": x * start, "b": x * slope, "t": duration})


def late_power(x: float) -> float:
    return float(laws.WeightedBrownianMax(lambda time: time**0.25, 0.2, 0.8, bridge=True).sf(x))


def simulated_late_power(x: float) -> float:
    """The chords lie within 2e-4 of the curve."""
    rng, times = np.random.default_rng(0), np.linspace(0.2, 0.8, 25)
    return float(np.mean([leaves_polyline(rng, 5000, times, x * times**0.25, tied=True) for _ in range(10)]))


CHECKS = {
    "boundary.daniels": (
        Call(
            "crossing.brownian, Daniels's boundary",
            lambda t1: crossing.brownian(daniels_boundary, t1=t1).total,
            lambda t1: daniels.at(t=t1),
            grid(t1=[0.002, 1.0]),
        ),
        Call(
            "BrownianCrossing.cdf",
            lambda t: crossing.brownian(daniels_boundary, t1=2).cdf(t),
            lambda t: daniels.at(t=t),
            grid(t=[0.02, 0.7]),
        ),
        Call(
            "crossing.brownian, two curves from three images",
            lambda t1: crossing.brownian(partial(UNEVEN.edge, 1), partial(UNEVEN.edge, -1), t1=t1).total,
            lambda t1: UNEVEN.crossing(t1),
            grid(t1=[0.01, 1.5]),
        ),
        Call(
            "crossing.brownian, a late start, a jump and kinks",
            lambda: crossing.brownian(STAIRS, t0=0.2).total,
            lambda: polyline_crossing(STAIRS, panels=10),
            [{}],
        ),
        Call(
            "crossing.brownian, each side's share of the gambler's ruin",
            fields,
            gamblers_ruin,
            grid(upper=[1.0], lower=[-2.0], drift=[0.3], t1=[math.inf]),
        ),
        Call(
            "crossing.brownian, the resolution against the widest gap between the times that it asks for",
            lambda resolution: crossing.brownian(np.sqrt, t0=1, t1=3, resolution=resolution).resolution,
            widest_gap,
            grid(resolution=[1e-4]),
        ),
        Call(
            "table brownian",
            lambda **point: list(exact.TABLES["brownian"](**point).values())[:3],
            gamblers_ruin,
            grid(upper=[1.0], lower=[-0.5], drift=[-0.4], t1=[math.inf]),
        ),
    ),
    "boundary.wedge": (
        *law_calls(
            "WeightedBrownianMax",
            weighted_tail,
            grid(x=[0.5], weight=[line(2)], t1=[1.0], bridge=[False], sides=[2])
            + grid(x=[1.2], weight=[line(0)], t1=[0.5], bridge=[True], sides=[1, 2]),
        ),
        Call(
            "WeightedBrownianMax.cdf, a far lower tail",
            lambda x: laws.WeightedBrownianMax(line(2)).cdf(x),
            lambda x: 1 - weighted_tail(x, line(2), 1.0, False, 2),
            grid(x=[0.2]),
            deeper=grid(x=[0.11]),
        ),
        Call(
            "WeightedBrownianMax.sf, a curved weight on a late bridge, to four standard errors of a "
            "simulation",
            late_power,
            simulated_late_power,
            grid(x=[0.9]),
            tolerance=0.018,
        ),
    ),
}
