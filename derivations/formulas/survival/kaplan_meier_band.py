"""How often a simultaneous band of `kaplan_meier` misses the true curve.

The studies are simulated many at a time, and a `Call` shows that they get the function's own band.
"""

from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from scipy import interpolate

import suprema

from ...checks import Entry, LevelSimulation
from ...expressions.algebra import UNIT
from ...references.survival import bands as reference
from ...simulation.curves import Design

alpha = sp.Symbol("alpha", positive=True)
WINDOW, BIAS = (0.1, 1.3), 0.25


def misses(design: Design, alpha: float, rng: np.random.Generator, count: int) -> Any:
    """For each of `count` studies, whether the true curve leaves its band of confidence 1 − alpha."""
    gap, first, last = design.gaps(*design.draw(rng, count))
    if design.band == "hall-wellner":
        t0, t1 = (1 - 1 / (1 + design.size * variance) for variance in (first, last))
        return reference.bridge_stays(gap, t0, t1, modes=8) > 1 - alpha
    roots = np.sqrt(np.log(last / first) / 2)  # of the durations, in which the critical value is smooth
    knots = np.linspace(roots.min(), roots.max(), 6)
    critical = suprema.laws.OrnsteinUhlenbeckMax(knots**2, rate=1).isf(alpha)
    return gap > interpolate.CubicSpline(knots, critical)(roots)


def designs(method: str) -> dict[str, Design]:
    return {
        f"{size} subjects, 32% censored, {name}": Design(size, method, window)
        for size in (50, 400)
        for name, window in (("the default window", (0, np.inf)), ("a fixed window", WINDOW))
    }


def coverage(method: str, source: str, step: str) -> Entry:
    return Entry(
        id=f"kaplan_meier_band.{method.replace('-', '_')}",
        claim=f"The chance, to {BIAS:.0%} of itself, that the {method} band at 1 − α misses the curve",
        domain={alpha: UNIT},
        expression=alpha,
        source=source,
        steps=(
            "With Greenwood's variance σ², ln Ŝ − ln S tends to Brownian motion at the time σ².",
            step,
            "The margin of ln Ŝ goes to the log-log scale by the delta method, as a pointwise one does.",
        ),
        checks=tuple(
            LevelSimulation(
                title,
                partial(misses, design, 0.05),
                [{"alpha": 0.05}],
                paths=10_000,
                shard=2500,
                bias=BIAS,
                thorough=index > 0,
            )
            for index, (title, design) in enumerate(designs(method).items())
        ),
    )


ENTRIES = (
    coverage(
        "hall-wellner",
        "Hall and Wellner (1980)",
        "Times √N/(1 + Nσ²), that is a Brownian bridge at the time Nσ²/(1 + Nσ²). A constant bounds it.",
    ),
    coverage(
        "equal-precision",
        "Nair (1984)",
        "Over σ, that is a standardized Brownian bridge at the time Nσ²/(1 + Nσ²). A constant bounds it.",
    ),
)
