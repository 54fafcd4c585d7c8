"""How often a simultaneous band of `kaplan_meier` misses the true curve.

The studies are simulated many at a time, and a `Call` shows that they get the function's own band.
"""

from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from scipy import interpolate

import suprema

from ...checks import Call, Entry, Level
from ...expressions.algebra import UNIT, grid
from ...references.survival import bands as reference
from ...references.survival.procedures import Curve
from ...simulation.curves import Design
from .calls import EVENT, TIME

alpha = sp.Symbol("alpha", positive=True)
WINDOW, BIAS = (0.1, 1.3), 0.25


def limits(method: str, confidence: float, transform: str, window: tuple[float, float]) -> list[Any]:
    options: dict[str, Any] = {"confidence": confidence, "transform": transform, "window": window}
    band = suprema.kaplan_meier(TIME, EVENT, band=method, **options).band
    return [band.start, band.end, band.times, band.critical, band.low, band.high] if band else []


def referred(method: str, confidence: float, transform: str, window: tuple[float, float]) -> list[Any]:
    return reference.band(Curve(TIME, EVENT, confidence, transform), method, *window)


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


def decisions(design: Design, alpha: float) -> list[bool]:
    """Whether the function's band misses the curve, in each of eight studies."""
    missed = []
    for time, event in zip(*design.draw(np.random.default_rng(0), 8), strict=True):
        band = suprema.kaplan_meier(
            time, event, confidence=1 - alpha, band=design.band, window=design.window
        ).band
        assert band is not None
        true = np.exp(-np.append(band.times, band.end))
        missed.append(bool((true[:-1] > band.high).any() or (true[1:] < band.low).any()))
    return missed


def coverage(method: str, source: str, step: str, points: list[Any]) -> Entry:
    """The entry of one band. `points` are where its limits are held against the reference."""
    designs = {
        f"{size} subjects, 32% censored, {name}": Design(size, method, window)
        for size in (50, 400)
        for name, window in (("the default window", (0, np.inf)), ("a fixed window", WINDOW))
    }
    small = [design for design in designs.values() if design.size == 50]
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
        checks=(
            *(
                Level(
                    title,
                    partial(misses, design, 0.05),
                    [{"alpha": 0.05}],
                    paths=10_000,
                    shard=2500,
                    bias=BIAS,
                    thorough=design != small[0],
                )
                for title, design in designs.items()
            ),
            Call(
                f"kaplan_meier, band {method}",
                partial(limits, method),
                partial(referred, method),
                points,
                tolerance=1e-8,
            ),
            Call(
                "the simulated studies get the band of kaplan_meier",
                decisions,
                lambda design, alpha: misses(design, alpha, np.random.default_rng(0), 8),
                grid(design=small[:1], alpha=[0.5]),
                deeper=grid(design=small, alpha=[0.2, 0.4, 0.6, 0.8]),
            ),
        ),
    )


ENTRIES = (
    coverage(
        "hall-wellner",
        "Hall and Wellner (1980)",
        "Times √N/(1 + Nσ²), that is a Brownian bridge at the time Nσ²/(1 + Nσ²). A constant bounds it.",
        [
            {"confidence": 0.95, "transform": "log-log", "window": (2, 11)},
            {"confidence": 0.73, "transform": "linear", "window": (3.5, 10)},
        ],
    ),
    coverage(
        "equal-precision",
        "Nair (1984)",
        "Over σ, that is a standardized Brownian bridge at the time Nσ²/(1 + Nσ²). A constant bounds it.",
        [{"confidence": 0.93, "transform": "log-log", "window": (8.5, 12)}],
    ),
)
