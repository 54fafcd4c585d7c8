"""How often the likelihood set of `mean_change_test` holds the true location.

The series are simulated many at a time, and a `Call` shows that they get the test's own sets.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from ...checks import Entry, LevelSimulation, Simulation
from ...expressions.algebra import UNIT, complement, grid
from ...expressions.precise import Point
from ...simulation.location_sets import Shifted
from ..random_walk.overshoot import PAPER

alpha = sp.Symbol("alpha", positive=True)

KNOWN = grid(m=[16], rho=[4], delta=[0.0], known=[True], alpha=[0.05, 0.3])
LARGE = grid(m=[16], rho=[4], delta=[1.5, 3.0, 6.0], known=[True], alpha=[0.05])
UNKNOWN = grid(m=[5, 16], rho=[4], delta=[0.0, 1.5, 5.0], known=[False], alpha=[0.05])
LONGER = grid(m=[100], rho=[3, 40], delta=[0.0, 1.0], known=[True, False], alpha=[0.05])


def misses(cases: Sequence[Point], rng: np.random.Generator, size: int) -> Any:
    designs = (Shifted(**case) for case in cases)
    return np.column_stack([~design.covered(design.draw(rng, size)) for design in designs])


def miss_rate(kind: type[Simulation], title: str, cases: Sequence[Point], **settings: Any) -> Simulation:
    return kind(
        f"the misses, {title}", partial(misses, cases), cases, of=complement, paths=40_000, **settings
    )


coverage = Entry(
    id="mean_change.coverage",
    claim="the least chance that the likelihood set at level 1 − α holds the true location, with σ known",
    domain={alpha: UNIT},
    expression=1 - alpha,
    source=f"{PAPER}, (3.16)",
    standing="bound",
    steps=(
        "ρ is in the set when P(not A(ρ, c) | ξ), at the observed c and ξ, is above α.",
        "That holds with chance 1 − α given ξ, unless ρ itself is the best split more often than that.",
        "With σ unknown, c is replaced by about its normal score, and misses can be a little above α.",
    ),
    checks=(
        miss_rate(Simulation, "with no change, where the bound is reached", KNOWN, bias=0.01),
        miss_rate(Simulation, "of a change", LARGE, relation="at_least"),
        miss_rate(LevelSimulation, "with σ unknown, to a tenth", UNKNOWN, relation="at_least", bias=0.1),
        miss_rate(
            LevelSimulation,
            "in 100 observations, to a tenth",
            LONGER,
            relation="at_least",
            bias=0.1,
            thorough=True,
        ),
    ),
)

ENTRIES = (coverage,)
