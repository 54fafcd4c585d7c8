"""A trial with staggered entry as it stood at each look, and the covariance of its rank statistics."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Floats, Ints
from ...numerics.box.problem import EPSILON
from .logrank import WEIGHT_POWERS
from .risk_sets import Flags, RiskSets, risk_sets
from .strata import Strata

# Roundings allowed for in look - entry, so that an event at 2.2 after entry at 1.1 is seen by a look at 3.3.
ROUNDINGS = 4


@dataclass(frozen=True, eq=False)
class Trial:
    """Checked columns: time of entry, time from entry, event flag, being in the first group, stratum."""

    entry: Floats
    time: Floats
    event: Flags
    first: Flags
    strata: Ints | None = None

    def at(self, look: float) -> tuple[RiskSets, Strata]:
        """The risk sets of those who had entered by `look`, censored there: over all strata, and in each."""
        entered = self.entry <= look + ROUNDINGS * EPSILON * abs(look)
        entry, time = self.entry[entered], self.time[entered]
        follow_up = np.maximum(look - entry, 0.0) + ROUNDINGS * EPSILON * np.maximum(np.abs(entry), abs(look))
        seen = self.event[entered] & (time <= follow_up)
        columns = np.minimum(time, follow_up), seen, self.first[entered]
        pooled = risk_sets(*columns)
        return pooled, Strata.of(pooled, *columns, None if self.strata is None else self.strata[entered])


@dataclass(frozen=True, eq=False)
class Scores:
    """The statistics of the looks, their estimated covariance, and the numbers of subjects and events."""

    scores: Floats
    covariance: Floats
    entered: tuple[int, ...]
    events: tuple[int, ...]


def scores_at(trial: Trial, looks: Floats, weights: str) -> Scores:
    """Slud and Wei's estimator, for a weight w: σ(s, t) = Σ w(s) w(t) r₁(s) r₂(s) / r(s) · d(t) / r(t).

    Here s ≤ t. The sum is over the strata and the times from entry, with d events among r = r₁ + r₂ at risk
    as seen at the look named. With equal weights its limit is σ(s, s), so the log-rank score is given
    independent increments outright.
    """
    scores, covariance = np.empty(looks.size), np.empty((looks.size, looks.size))
    entered, events = [], []
    spreads: list[tuple[Strata, Floats]] = []
    for j, look in enumerate(looks.tolist()):
        table, strata = trial.at(look)
        rows = np.flatnonzero(strata.table.events)
        scores[j], spread, hazard = _factors(strata.table, rows, weights, table)
        entered.append(table.size)
        events.append(int(table.events.sum()))
        covariance[j, j] = (spread[rows] * hazard).sum()
        if weights == "logrank":
            covariance[j, :j] = covariance.diagonal()[:j]
        else:
            covariance[j, :j] = [
                (early[then.rows_for(strata, rows)] * hazard).sum() for then, early in spreads
            ]
            spreads.append((strata, np.append(spread, 0.0)))
        covariance[:j, j] = covariance[j, :j]
    return Scores(scores, covariance, tuple(entered), tuple(events))


def _factors(table: RiskSets, rows: Ints, weights: str, pooled: RiskSets) -> tuple[float, Floats, Floats]:
    """A look's score; w · r₁r₂/r at each of its times; and w · d/r in the `rows` that have events."""
    at_risk = table.at_risk.astype(np.float64)
    weight, hazard = at_risk ** WEIGHT_POWERS[weights], table.events / at_risk
    if weights == "gehan":
        # The paper's scale, and its variance, which makes no allowance for tied events.
        weight /= math.sqrt(max(pooled.size_first * (pooled.size - pooled.size_first) * pooled.size, 1))
    else:
        hazard *= (at_risk - table.events) / np.maximum(at_risk - 1, 1)
    spread = weight * (table.at_risk_first * (at_risk - table.at_risk_first) / at_risk)
    return float((weight * table.excess_first())[rows].sum()), spread, (weight * hazard)[rows]
