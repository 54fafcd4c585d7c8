"""The crossing-hazards and log-rank statistics under other assignments of the group labels.

Subjects that the statistic cannot tell apart form a cell: those with an event at one time, or those censored
between two consecutive event times. An assignment says how many of the smaller group are in each cell. That
group's process rises only at its own events and falls between them, so its extremes and its variance follow
from the occupied cells alone. One assignment thus costs the lesser of the group's size and the number of
cells, whatever the size of the sample.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..._progress import tracked
from ...numerics.arrays import Floats, chunks
from .risk_sets import Counts, Flags, RiskSets
from .savage import SavageProcess
from .strata import Strata

# Drawing and sorting one member's place costs about as much as passing over this many cells.
CELLS_PER_MEMBER = 4
# One hypergeometric variate costs about as much as shuffling this many members.
MEMBERS_PER_CELL = 16
# Cells in one batch of assignments: few enough for the work arrays to stay in the cache.
BATCH_CELLS = 2**15
# The work of one member or cell, in the elements that `pvalues` counts.
CELL_WORK = 3
_MIRRORED = {"two-sided": "two-sided", "less": "greater", "greater": "less"}


@dataclass(frozen=True, eq=False)
class Relabelling:
    """The cells in time order, with the running sums that a member of each contributes.

    Attributes:
        members: the size of the smaller group, whose `alternative` this is.
        sizes: the number of subjects in each cell.
        scores: a member's part of the final observed minus expected events.
        hazard_before, hazard_after: the cumulative hazard on either side of the cell.
        linear, quadratic: the running coefficients of r and −r² in the variance, with r members at risk.
        variance: the variance if it is the same for every assignment.
    """

    members: int
    alternative: str
    sizes: Counts
    scores: Floats
    hazard_before: Floats
    hazard_after: Floats
    linear: Floats
    quadratic: Floats
    variance: float | None

    @classmethod
    def of(cls, process: SavageProcess, alternative: str) -> Self:
        """The cells of a process, for an alternative that is stated for its first group."""
        variance = process.variance if process.singly_censored else None
        return cls.weighted(process.table, process.weights, alternative, variance)

    @classmethod
    def weighted(cls, table: RiskSets, weights: Floats, alternative: str, variance: float | None) -> Self:
        """The same for any weights of a table's rows."""
        rows = np.flatnonzero(table.events)
        at_risk, events, weights = table.at_risk[rows], table.events[rows], weights[rows]
        censored = np.append(table.size, at_risk - events) - np.append(at_risk, 0)
        sizes = _interleaved(censored, events)
        occupied = np.flatnonzero(sizes)
        per_member = weights**2 * events * (at_risk - events) / (at_risk * np.maximum(at_risk - 1, 1))
        hazard, linear, quadratic = (
            np.append(0, np.cumsum(terms))
            for terms in (weights * events / at_risk, per_member, per_member / at_risk)
        )
        before, after = occupied // 2, (occupied + 1) // 2
        members = min(table.size_first, table.size - table.size_first)
        return cls(
            members=members,
            alternative=alternative if members == table.size_first else _MIRRORED[alternative],
            sizes=sizes[occupied].astype(np.intp),
            scores=_interleaved(np.zeros(censored.size), weights)[occupied] - hazard[after],
            hazard_before=hazard[before],
            hazard_after=hazard[after],
            linear=linear[after],
            quadratic=quadratic[after],
            variance=variance,
        )

    @cached_property
    def _cell_of_subject(self) -> NDArray[np.intp]:
        return np.repeat(np.arange(self.sizes.size), self.sizes)

    @cached_property
    def _subjects(self) -> int:
        return int(self.sizes.sum())

    @property
    def assignments(self) -> int:
        """How many there are."""
        return math.comb(self._subjects, self.members)

    @property
    def width(self) -> int:
        """The number of elements that one random assignment takes."""
        return self.members if self.sizes.size > CELLS_PER_MEMBER * self.members else self.sizes.size

    def enumerated(self) -> Iterator[Floats]:
        """The statistics of all the assignments, in batches."""
        places = itertools.chain.from_iterable(itertools.combinations(range(self._subjects), self.members))
        for size in tracked(_batches(self.assignments, self.members), "Relabelling"):
            yield self._at_places(np.fromiter(places, np.intp, size * self.members).reshape(size, -1))

    def drawn(self, rng: np.random.Generator, count: int) -> Floats:
        """The statistics of `count` random assignments."""
        cells = self.sizes.size
        if cells > CELLS_PER_MEMBER * self.members:
            batches = _batches(count, self.members)
            return np.concatenate([self._at_places(self._places(rng, size)) for size in batches])
        # Shuffling starts by listing the subjects, so it is for samples not much larger than a batch.
        shuffle = self.members < MEMBERS_PER_CELL * cells and self._subjects < BATCH_CELLS
        draws = (
            rng.multivariate_hypergeometric(
                self.sizes, self.members, size, "count" if shuffle else "marginals"
            )
            for size in _batches(count, cells)
        )
        return np.concatenate([self._statistics(np.arange(cells), counts.astype(float)) for counts in draws])

    def _places(self, rng: np.random.Generator, count: int) -> Counts:
        """Sorted sets of distinct subjects. Redrawing the repeats favours no one, so they are uniform."""
        places = np.sort(rng.integers(self._subjects, size=(count, self.members), dtype=np.int32))
        while (repeated := places[:, 1:] == places[:, :-1]).any():
            places[:, 1:][repeated] = rng.integers(self._subjects, size=np.count_nonzero(repeated))
            places.sort()
        return places.astype(np.int64)

    def _at_places(self, places: Counts) -> Floats:
        return self._statistics(self._cell_of_subject[places], np.ones(self.members))

    def _statistics(self, cells: NDArray[np.intp], counts: Floats) -> Floats:
        """The statistic with `counts` members in `cells`; the two broadcast to a row an assignment.

        A cell may be listed once for each member. The values part-way through it are then lower than the true
        one after it and higher than the true one before it, so they change neither extreme.
        """
        left = self.members - np.cumsum(counts, axis=-1)
        gains = counts * self.scores[cells]
        settled = np.cumsum(gains, axis=-1)
        end = settled[:, -1]
        contrast = np.abs(end)
        if self.alternative != "less":
            peak = (settled - left * self.hazard_after[cells]).max(axis=-1)
            contrast = np.maximum(contrast, 2 * peak - end)
        if self.alternative != "greater":
            trough = (settled - gains - (left + counts) * self.hazard_before[cells]).min(axis=-1)
            contrast = np.maximum(contrast, end - 2 * trough)
        if self.variance is not None:
            return np.asarray(contrast / math.sqrt(self.variance))
        return _standardised(contrast, self._variances(cells, counts, left))

    def _variances(self, cells: NDArray[np.intp], counts: Floats, left: Floats) -> Floats:
        """The hypergeometric ones. One that is not 0 is at least 1/(2N), so any less is rounding."""
        variance = (counts * (self.linear[cells] - (2 * left + counts) * self.quadratic[cells])).sum(axis=-1)
        return np.where(variance > 0.25 / self._subjects, variance, 0.0)


class _RankSums(Relabelling):
    """In place of a statistic, a row with the first group's final excess of events and its variance."""

    def _statistics(self, cells: NDArray[np.intp], counts: Floats) -> Floats:
        excess = (counts * self.scores[cells]).sum(axis=-1) * (1 if self.alternative == "greater" else -1)
        return np.column_stack(
            [excess, self._variances(cells, counts, self.members - counts.cumsum(axis=-1))]
        )


class StratifiedRelabelling:
    """The weighted log-rank z, with the sign that `alternative` makes large, relabelled within strata."""

    def __init__(self, within: Strata, used: Flags, power: float, alternative: str) -> None:
        self._within, self._used, self._power, self._alternative = within, used, power, alternative
        # A row of the table is at most two cells.
        cells = 2 * np.diff(within.starts, append=within.table.times.size)
        self.width = int(np.minimum(np.minimum(*within.sizes), cells)[used].sum()) * CELL_WORK

    @cached_property
    def _strata(self) -> list[_RankSums]:
        tables = self._within.tables(self._used)
        return [
            _RankSums.weighted(t, t.at_risk.astype(float) ** self._power, "greater", None) for t in tables
        ]

    def enumerated(self) -> Iterator[Floats]:
        """The statistics of all the assignments, in batches."""
        return map(self._directed, _all_sums(self._strata))

    def drawn(self, rng: np.random.Generator, count: int) -> Floats:
        """The statistics of `count` random assignments."""
        return self._directed(np.asarray(sum(stratum.drawn(rng, count) for stratum in self._strata)))

    def _directed(self, sums: Floats) -> Floats:
        z = _standardised(*sums.T)
        return np.abs(z) if self._alternative == "two-sided" else z if self._alternative == "greater" else -z


def _all_sums(strata: Sequence[_RankSums]) -> Iterator[Floats]:
    """Over every choice of one assignment in each stratum. The half that has fewer is held in memory."""
    if len(strata) == 1:
        yield from strata[0].enumerated()
        return
    fewer, more = sorted((strata[::2], strata[1::2]), key=lambda half: math.prod(s.assignments for s in half))
    held = np.concatenate(list(_all_sums(fewer)))
    for batch in _all_sums(more):
        for part in chunks(len(batch), max(1, BATCH_CELLS // len(held))):
            yield (batch[part, None] + held).reshape(-1, 2)


def _standardised(sums: Floats, variances: Floats) -> Floats:
    """With no variance, the process is 0 throughout."""
    return np.asarray(sums / np.sqrt(np.where(variances > 0, variances, np.inf)))


def _interleaved(outer: NDArray[np.number], inner: NDArray[np.number]) -> NDArray[np.number]:
    """outer[0], inner[0], outer[1], ..., outer[-1]."""
    both = np.empty(outer.size + inner.size, dtype=outer.dtype)
    both[0::2], both[1::2] = outer, inner
    return both


def _batches(count: int, width: int) -> list[int]:
    size = max(1, BATCH_CELLS // width)
    return [min(size, count - start) for start in range(0, count, size)]
