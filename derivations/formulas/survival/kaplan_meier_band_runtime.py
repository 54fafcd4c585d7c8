"""The bands of `kaplan_meier` against the reference, and against those of the simulated studies."""

from functools import partial
from typing import Any

import numpy as np

import suprema

from ...checks import Call
from ...expressions.algebra import grid
from ...references.survival import bands as reference
from ...references.survival.procedures import CensoredCurve
from ...simulation.curves import Design
from .calls import EVENT, TIME
from .kaplan_meier_band import designs, misses


def limits(method: str, confidence: float, transform: str, window: tuple[float, float]) -> list[Any]:
    options: dict[str, Any] = {"confidence": confidence, "transform": transform, "window": window}
    band = suprema.kaplan_meier(TIME, EVENT, band=method, **options).band
    return [band.start, band.end, band.times, band.critical, band.low, band.high] if band else []


def referred(method: str, confidence: float, transform: str, window: tuple[float, float]) -> list[Any]:
    return reference.band(CensoredCurve(TIME, EVENT, confidence, transform), method, *window)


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


def band_calls(method: str, points: list[Any]) -> tuple[Call, ...]:
    small = [design for design in designs(method).values() if design.size == 50]
    return (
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
    )


CHECKS = {
    "kaplan_meier_band.hall_wellner": band_calls(
        "hall-wellner",
        [
            {"confidence": 0.95, "transform": "log-log", "window": (2, 11)},
            {"confidence": 0.73, "transform": "linear", "window": (3.5, 10)},
        ],
    ),
    "kaplan_meier_band.equal_precision": band_calls(
        "equal-precision", [{"confidence": 0.93, "transform": "log-log", "window": (8.5, 12)}]
    ),
}
