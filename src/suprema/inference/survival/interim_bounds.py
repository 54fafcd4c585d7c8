"""The bounds and p-values of repeated rank tests: from the normal limit, or by permuting the labels.

Labels are permuted within a stratum among the subjects who entered between the same two looks. So a look's
permutations, like its bound, depend on nothing that came later.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._progress import tracked
from ...numerics.arrays import Floats, chunks
from ...numerics.box import lattice, tilting
from ...numerics.box.exits import LastLook
from ...numerics.box.markov import Chain
from ...numerics.box.problem import Box, Estimate
from .. import pvalues
from ..pvalues import Draws, Significance
from . import rank_tails
from .interim import Trial, variance_factors
from .logrank import WEIGHT_POWERS
from .risk_sets import RiskSets

# The exact solver's work triples with each look. Past this many, lattice rules find the alpha that a look
# spends to about this share of itself, which is far within the error of the normal limit.
MOST_EXACT_LOOKS, LATTICE_TOLERANCE = 8, 1e-3
# Several looks may be permuted, so each counts its subjects this many times against the work allowed.
WORK_PER_SUBJECT = 5
# Halvings of the interval that holds a bound, down to about 1e-4.
BISECTIONS, FARTHEST_BOUND = 20, 100.0


class Monitoring(NamedTuple):
    """Each look's bound, p-value and method; and the numerical error in the alpha that the limit spends."""

    bounds: Floats
    pvalues: Floats
    methods: list[str]
    error: float


class _Look(LastLook):
    """First exits at the last look, by lattice rules where the exact solver would be slow."""

    def __init__(self, correlation: Floats, earlier: Floats, sides: int) -> None:
        super().__init__(correlation, earlier, sides)
        kept = np.append(np.flatnonzero(np.isfinite(earlier)), earlier.size)
        self.box = Box(correlation, np.append(earlier, 0.0), sides).select(kept)
        self.many = kept.size > MOST_EXACT_LOOKS and not (
            Chain.of(self.box.correlation) or self.box.copies()[-1, -2]
        )

    def beyond(self, bound: float, tolerance: float | None = None) -> Estimate:
        box = Box(self.box.correlation, np.append(self.box.bounds[:-1], bound), self.box.sides)
        if self.many and box.tails[-1] > 0:
            found = lattice.first_exit(box, LATTICE_TOLERANCE / 4 * float(box.tails[-1]))
            if found.error <= 10 * LATTICE_TOLERANCE * found.value:
                return found
            # A first exit is rare here: nearly every path beyond this bound has stopped already.
            return tilting.first_exit(box, 10 * LATTICE_TOLERANCE) or found
        return super().beyond(bound, tolerance)


def by_the_limit(correlation: Floats, extremity: Floats, alphas: Floats, sides: int) -> Monitoring:
    """For Gaussian statistics with this correlation."""
    bounds, chances, errors = np.empty((3, alphas.size))
    for k, alpha in enumerate(alphas.tolist()):
        look = _Look(correlation[: k + 1, : k + 1], bounds[:k], sides)
        bounds[k], errors[k], _ = look.solve(alpha)
        chances[k] = look.beyond(float(extremity[k])).value
    return Monitoring(bounds, chances, ["asymptotic"] * alphas.size, float(errors.sum()))


class Permutations:
    """The statistics of a trial's looks under other assignments of its labels, drawn as they are needed."""

    def __init__(
        self, trial: Trial, looks: Floats, weights: str, signs: tuple[int, ...], draws: Draws
    ) -> None:
        self._trial, self._looks, self._weights, self._signs, self._draws = (
            trial,
            looks,
            weights,
            signs,
            draws,
        )
        self._labels: list[NDArray[np.bool_]] = []  # by cohort: a row a subject, a column a permutation
        self._subjects: list[NDArray[np.intp]] = []
        self._statistics: list[Floats] = []

    def corrected(
        self, limit: Monitoring, z: Floats, alphas: Floats, shapes: list[tuple[float, float]], always: bool
    ) -> Monitoring:
        """The limit's bounds and p-values, replaced at each look where they are not accurate."""
        bounds, chances, methods = limit.bounds.copy(), limit.pvalues.copy(), list(limit.methods)
        for k in tracked(range(alphas.size), "Permuting"):
            extremity = max(sign * float(z[k]) for sign in self._signs)
            bound_holds = alphas[k] == 0 or self._accurate(shapes[k], bounds[k], alphas[k])
            pvalue_holds = self._accurate(shapes[k], extremity, chances[k])
            if always or not (bound_holds and (pvalue_holds or extremity >= bounds[k])):
                bounds[k], chances[k], methods[k] = self._permuted(k, bounds[:k], float(z[k]), alphas[k])
            elif not pvalue_holds:
                chances[k], methods[k] = min(alphas[k], self._chernoff(self._table(k), float(z[k]))), "bound"
        return Monitoring(bounds, chances, methods, limit.error)

    def _accurate(self, shape: tuple[float, float], level: float, chance: float) -> bool:
        error = pvalues.normal_error(max(level, 0), *shape, len(self._signs))
        return Significance.of(chance, "asymptotic").within(error)

    def _permuted(self, k: int, earlier: Floats, z: float, alpha: float) -> tuple[float, float, str]:
        """A look's bound, its p-value and the method of that. The data count as one of the permutations."""
        count = self._draws.most(WORK_PER_SUBJECT * int(self._trial.entered(self._looks[k]).sum()))
        while len(self._statistics) <= k:
            self._add_look(count)
        staying = np.ones(count, dtype=bool)
        for statistics, bound in zip(self._statistics, earlier.tolist(), strict=False):
            staying &= statistics[:count] < bound
        drawn, extremity = (
            np.sort(self._statistics[k][:count][staying]),
            max(sign * z for sign in self._signs),
        )
        reaching = int(np.count_nonzero(pvalues.reaches(drawn, extremity)))
        allowed = math.floor(alpha * (count + 1) * (1 + pvalues.TIE_MARGIN))
        highest = float(drawn[-max(allowed, 1)]) if drawn.size >= max(allowed, 1) else 0.0
        bound, table = highest + 2 * pvalues.TIE_MARGIN * max(1, abs(highest)), self._table(k)
        if not allowed:
            bound = max(bound, self._chernoff_bound(table, z, alpha))
        if not reaching and extremity > 0 and (chance := self._chernoff(table, z)) < 1 / (count + 1):
            return bound, chance, "bound"
        return bound, (reaching + 1) / (count + 1), "permutation"

    def _table(self, k: int) -> RiskSets:
        return self._trial.at(self._looks[k])[1].table

    def _chernoff(self, table: RiskSets, z: float) -> float:
        weights = table.at_risk.astype(np.float64) ** WEIGHT_POWERS[self._weights]
        pairs = table.at_risk_first * (table.at_risk - table.at_risk_first)
        excess = z * math.sqrt(variance_factors(table, self._weights) @ pairs)
        return Significance.of_log(rank_tails.log_bound(table, weights, excess, len(self._signs)), "").pvalue

    def _chernoff_bound(self, table: RiskSets, z: float, alpha: float) -> float:
        """The level at which Chernoff's bound falls to an alpha that permutations cannot resolve."""
        sign = math.copysign(1, z) if len(self._signs) == 2 else self._signs[0]
        low, high = 0.0, FARTHEST_BOUND
        if self._chernoff(table, sign * high) > alpha:
            return math.inf
        # The first trial is the observed level, so that the bound and the p-value agree on it.
        middle = min(abs(z), high)
        for _ in range(BISECTIONS):
            low, high = (middle, high) if self._chernoff(table, sign * middle) > alpha else (low, middle)
            middle = (low + high) / 2
        return high

    def _add_look(self, count: int) -> None:
        """Permute the next look's new subjects, and find its statistic in each permutation."""
        trial, k = self._trial, len(self._statistics)
        new = trial.entered(self._looks[k])
        if k:
            new &= ~trial.entered(self._looks[k - 1])
        codes = np.zeros(new.size, dtype=np.intp) if trial.strata is None else trial.strata
        # An order that depends neither on that of the rows, nor on what a look has not yet seen.
        keys = ~trial.event, trial.time, trial.entry, codes
        subjects = np.flatnonzero(new)[np.lexsort([key[new] for key in keys])]
        rng, labels = np.random.default_rng([self._draws.seed, k]), np.empty((count, subjects.size), bool)
        for block in np.split(np.arange(subjects.size), np.flatnonzero(np.diff(codes[subjects])) + 1):
            labels[:, block] = rng.permuted(
                np.tile(np.sort(trial.first[subjects[block]]), (count, 1)), axis=1
            )
        self._subjects.append(subjects)
        self._labels.append(np.ascontiguousarray(labels.T))
        self._statistics.append(self._relabelled(k, codes, count))

    def _relabelled(self, k: int, codes: NDArray[np.intp], count: int) -> Floats:
        pooled, strata = self._trial.at(self._looks[k])
        subjects = np.concatenate(self._subjects)
        time, event = self._trial.seen(self._looks[k], subjects)
        order = np.lexsort([~event, np.searchsorted(pooled.times, time, side="right"), codes[subjects]])
        # In that order, a row's risk set runs to the end of its stratum, and starts with its events.
        table, rows = strata.table, np.flatnonzero(strata.table.events)
        sizes = table.at_risk[strata.starts]
        ends = np.cumsum(sizes).repeat(np.diff(strata.starts, append=table.times.size))[rows]
        table = table.only(rows)
        starts, at_risk = ends - table.at_risk, table.at_risk[:, None].astype(np.float64)
        weights = table.at_risk.astype(np.float64) ** WEIGHT_POWERS[self._weights]
        factors, z = variance_factors(table, self._weights), np.empty(count)
        for part in chunks(count, max(1, pvalues.BATCH_WORK // subjects.size)):
            labels = np.concatenate([cohort[:, :count][:, part] for cohort in self._labels])[order]
            sums = np.zeros((subjects.size + 1, labels.shape[1]), dtype=np.int32)
            np.cumsum(labels, axis=0, dtype=np.int32, out=sums[1:])
            before = sums[starts]
            first = (sums[ends] - before).astype(np.float64)
            excess = weights @ (sums[starts + table.events] - before)
            excess -= (weights * table.events / table.at_risk) @ first
            variance = factors @ (first * (at_risk - first))
            z[part] = excess / np.sqrt(np.where(variance > 0, variance, np.inf))
        return np.asarray(np.outer(self._signs, z).max(axis=0))
