"""A trial with staggered entry as it stood at each look, and the covariance of its rank statistics."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..numerics.box import EPSILON
from .logrank import WEIGHT_POWERS
from .risk_sets import Flags, Floats, RiskSets, risk_sets

# Roundings allowed for in look - entry, so that an event at 2.2 after entry at 1.1 is seen by a look at 3.3.
ROUNDINGS = 4


@dataclass(frozen=True, eq=False)
class Trial:
    """Checked columns: calendar time of entry, time from entry, event flag, and being in the first group."""

    entry: Floats
    time: Floats
    event: Flags
    first: Flags

    def at(self, look: float) -> RiskSets:
        """The risk sets of those who had entered by `look`, censored there."""
        entered = self.entry <= look + ROUNDINGS * EPSILON * abs(look)
        entry, time = self.entry[entered], self.time[entered]
        follow_up = np.maximum(look - entry, 0.0) + ROUNDINGS * EPSILON * np.maximum(np.abs(entry), abs(look))
        seen = self.event[entered] & (time <= follow_up)
        return risk_sets(np.minimum(time, follow_up), seen, self.first[entered])


@dataclass(frozen=True, eq=False)
class Scores:
    """The statistics of the looks, their estimated covariance, and the numbers of subjects and events."""

    scores: Floats
    covariance: Floats
    entered: tuple[int, ...]
    events: tuple[int, ...]


class _Look(NamedTuple):
    """One look's score, and its two factors in the covariance, each a function of the time from entry."""

    score: float
    entered: int
    events: int
    times: Floats
    spread: Floats  # weight · r₁r₂/r at `times`, then 0 for beyond them
    event_times: Floats
    hazard: Floats  # weight · the hazard's jump at `event_times`


def scores_at(trial: Trial, looks: Floats, weights: str) -> Scores:
    """Slud and Wei's estimator, for a weight w: σ(s, t) = Σ w(s) w(t) r₁(s) r₂(s) / r(s) · d(t) / r(t).

    Here s ≤ t. The sum is over the times from entry, with d events among r = r₁ + r₂ at risk as seen at the
    look named. With equal weights its limit is σ(s, s), so the log-rank score is given independent
    increments outright.
    """
    seen = list(_looks(trial, looks, weights))
    covariance = np.empty((looks.size, looks.size))
    for i, early in enumerate(seen):
        for j, late in enumerate(seen[i:], i):
            if j == i or weights != "logrank":
                shared = float(
                    (early.spread[np.searchsorted(early.times, late.event_times)] * late.hazard).sum()
                )
            covariance[i, j] = covariance[j, i] = shared
    scores = np.array([look.score for look in seen])
    return Scores(
        scores, covariance, tuple(look.entered for look in seen), tuple(look.events for look in seen)
    )


def _looks(trial: Trial, looks: Floats, weights: str) -> Iterator[_Look]:
    for look in looks.tolist():
        table = trial.at(look)
        at_risk = table.at_risk.astype(np.float64)
        weight, hazard = at_risk ** WEIGHT_POWERS[weights], table.events / at_risk
        if weights == "gehan":
            # The paper's scale, and its variance, which makes no allowance for tied events.
            weight /= math.sqrt(max(table.size_first * (table.size - table.size_first) * table.size, 1))
        else:
            hazard *= (at_risk - table.events) / np.maximum(at_risk - 1, 1)
        spread = weight * (table.at_risk_first * (at_risk - table.at_risk_first) / at_risk)
        rows = np.flatnonzero(table.events)
        yield _Look(
            score=float((weight * table.excess_first())[rows].sum()),
            entered=table.size,
            events=int(table.events.sum()),
            times=table.times,
            spread=np.append(spread, 0.0),
            event_times=table.times[rows],
            hazard=(weight * hazard)[rows],
        )
