"""Sequential trials, run one look at a time."""

import bisect
from functools import cache
from typing import Any

import numpy as np

from suprema import sequential
from suprema.numerics.arrays import Bools, Floats, Ints


def run_trials(
    rng: np.random.Generator, size: int, design: sequential.Design, drift: float
) -> tuple[Ints, Floats]:
    """The look at which each trial ends, counted from 0, and its z there."""
    steps = np.diff(design.information, prepend=0.0)
    z = rng.normal(drift * steps, np.sqrt(steps), (size, steps.size)).cumsum(axis=1) / np.sqrt(
        design.information
    )
    ends = (z >= design.bounds) | (z <= design.lower)
    ends[:, -1] = True
    look = ends.argmax(axis=1)
    return look, z[np.arange(size), look]


def bounds_exceed_the_drift(
    rng: np.random.Generator, size: int, design: sequential.Design, drift: float
) -> Bools:
    """For each trial, whether `low`, `estimate` and `high` lie above the true drift.

    All three rise with the rank of the outcome, so the trials are ranked, and only a few need be analysed.
    """
    look, z = run_trials(rng, size, design, drift)
    looks_saved = design.looks - 1 - look
    ranked = np.lexsort((z, np.where(z >= design.bounds[look], looks_saved, -looks_saved))).tolist()

    @cache
    def analysed(trial: int) -> Any:
        return design.after_stopping(z[trial], look=look[trial] + 1)

    def first_above(name: str) -> int:
        return bisect.bisect(ranked, drift, key=lambda trial: getattr(analysed(trial), name))

    return np.arange(size)[:, None] >= np.array([first_above(name) for name in ("low", "estimate", "high")])
