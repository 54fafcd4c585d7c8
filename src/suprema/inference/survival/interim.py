"""A trial with staggered entry as it stood at each look, and the covariance of its rank statistics."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...numerics.arrays import Floats, Ints, blockwise
from ...numerics.box.problem import EPSILON
from . import rank_tails
from .logrank import WEIGHT_POWERS
from .risk_sets import Counts, Flags, RiskSets, risk_sets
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

    def entered(self, look: float) -> Flags:
        """Who had entered by `look`."""
        return np.asarray(self.entry <= look + ROUNDINGS * EPSILON * abs(look))

    def seen(self, look: float, rows: slice | Flags | Ints) -> tuple[Floats, Flags]:
        """Some subjects' times and event flags, censored at `look`."""

        def cut(entry: Floats, time: Floats) -> Floats:
            slack = ROUNDINGS * EPSILON * np.maximum(np.abs(entry), abs(look))
            return np.minimum(time, np.maximum(look - entry, 0.0) + slack)

        time = blockwise(cut, self.entry[rows], whole := self.time[rows])
        return time, self.event[rows] & (time == whole)

    def at(self, look: float) -> tuple[RiskSets, Strata]:
        """The risk sets of those who had entered by `look`, censored there: over all strata, and in each."""
        entered = self.entered(look)
        rows = slice(None) if entered.all() else entered
        columns = *self.seen(look, rows), self.first[rows]
        pooled = risk_sets(*columns)
        return pooled, Strata.of(pooled, *columns, None if self.strata is None else self.strata[rows])


@dataclass(frozen=True, eq=False)
class Scores:
    """The looks' statistics, their estimated covariance, subjects and events, and `rank_tails.shape`."""

    scores: Floats
    covariance: Floats
    entered: tuple[int, ...]
    events: tuple[int, ...]
    shapes: list[tuple[float, float]]


def scores_at(trial: Trial, looks: Floats, weights: str) -> Scores:
    """Slud and Wei's estimator, for a weight w: σ(s, t) = Σ w(s) w(t) r₁(s) r₂(s) / r(s) · d(t) / r(t).

    Here s ≤ t. The sum is over the strata and the times from entry, with d events among r = r₁ + r₂ at risk
    as seen at the look named. With equal weights its limit is σ(s, s), so the log-rank score is given
    independent increments outright.
    """
    scores, covariance = np.empty(looks.size), np.empty((looks.size, looks.size))
    entered, events, shapes = [], [], []
    # All that is kept of an earlier look: its table would take several times the memory.
    spreads: list[tuple[NDArray[Any], Floats]] = []
    for j, look in enumerate(looks.tolist()):
        pooled, strata = trial.at(look)
        table, rows = strata.table, np.flatnonzero(strata.table.events)
        scores[j], spread, hazard = _factors(table, rows, weights, pooled)
        entered.append(pooled.size)
        shapes.append(rank_tails.shape(table, WEIGHT_POWERS[weights]))
        events.append(int(pooled.events.sum()))
        covariance[j, j] = (spread[rows] * hazard).sum()
        if weights == "logrank":
            covariance[j, :j] = covariance.diagonal()[:j]
        else:
            places = table.times if trial.strata is None else strata.places()
            now = places[rows]
            covariance[j, :j] = [blockwise(partial(_terms, *early), now, hazard).sum() for early in spreads]
            spreads.append((places, spread))
        covariance[:j, j] = covariance[j, :j]
        del pooled, strata, table
    return Scores(scores, covariance, tuple(entered), tuple(events), shapes)


def variance_factors(table: RiskSets, weights: str) -> Floats:
    """What multiplies r₁r₂ at each row in the variance of the sum with weights r^power."""
    at_risk = table.at_risk.astype(np.float64)
    return at_risk ** (2 * WEIGHT_POWERS[weights] - 1) * _hazard(table.at_risk, table.events, weights)


def _hazard(at_risk: Counts, events: Counts, weights: str) -> Floats:
    """d/r, less the allowance for tied events. Gehan's has the paper's variance, which makes none."""
    untied = 1.0 if weights == "gehan" else (at_risk - events) / np.maximum(at_risk - 1, 1)
    return events / at_risk * untied


def _factors(table: RiskSets, rows: Ints, weights: str, pooled: RiskSets) -> tuple[float, Floats, Floats]:
    """A look's score; w · r₁r₂/r at each of its times; and w · d/r in the `rows` that have events."""
    gehan, size = weights == "gehan", pooled.size  # Gehan's has the paper's scale
    scale = math.sqrt(max(pooled.size_first * (size - pooled.size_first) * size, 1)) if gehan else 1.0

    def weight(at_risk: Counts) -> Floats:
        return np.asarray(at_risk.astype(np.float64) ** WEIGHT_POWERS[weights] / scale)

    def score(rows: Ints) -> Floats:
        part = table.only(rows)
        return weight(part.at_risk) * part.excess_first()

    def spread(at_risk: Counts, first: Counts) -> Floats:
        return weight(at_risk) * (first * (at_risk - first) / at_risk)

    def hazard(rows: Ints) -> Floats:
        at_risk = table.at_risk[rows]
        return weight(at_risk) * _hazard(at_risk, table.events[rows], weights)

    spreads = blockwise(spread, table.at_risk, table.at_risk_first)
    return float(blockwise(score, rows).sum()), spreads, blockwise(hazard, rows)


def _terms(then: NDArray[Any], spread: Floats, now: NDArray[Any], hazard: Floats) -> Floats:
    """Each hazard times an earlier look's spread at its next time in that stratum, if it has one."""
    if not then.size:
        return np.zeros(now.size)
    rows = np.minimum(np.searchsorted(then, now), then.size - 1)
    found = then[rows] >= now
    if np.iscomplexobj(now):
        found &= then[rows].real == now.real
    return np.where(found, spread[rows] * hazard, 0.0)
