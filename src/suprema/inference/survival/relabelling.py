"""The crossing-hazards statistic under other assignments of the group labels.

Subjects that the statistic cannot tell apart form a cell: those with an event at one time, or those censored
between two consecutive event times. An assignment says how many of the smaller group are in each cell. That
group's process rises only at its own events and falls between them, so its extremes and its variance follow
from the occupied cells alone. One assignment thus costs the lesser of the group's size and the number of
cells, whatever the size of the sample.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...numerics.arrays import Floats
from .risk_sets import Counts
from .savage import SavageProcess

# Drawing and sorting one member's place costs about as much as passing over this many cells.
CELLS_PER_MEMBER = 4
# One hypergeometric variate costs about as much as shuffling this many members.
MEMBERS_PER_CELL = 16
# Cells in one batch of assignments: few enough for the work arrays to stay in the cache.
BATCH_CELLS = 2**15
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
    def of(cls, process: SavageProcess, alternative: str) -> "Relabelling":
        """The cells of a process, for an alternative that is stated for its first group."""
        table = process.table
        rows = np.flatnonzero(table.events)
        at_risk, events, weights = table.at_risk[rows], table.events[rows], process.weights[rows]
        censored = np.append(table.size, at_risk - events) - np.append(at_risk, 0)
        sizes = _interleaved(censored, events)
        occupied = np.flatnonzero(sizes)
        per_member = events * (at_risk - events) / (at_risk * np.maximum(at_risk - 1, 1))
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
            variance=process.variance if process.singly_censored else None,
        )

    @cached_property
    def _cell_of_subject(self) -> NDArray[np.intp]:
        return np.repeat(np.arange(self.sizes.size), self.sizes)

    @cached_property
    def _subjects(self) -> int:
        return int(self.sizes.sum())

    @property
    def width(self) -> int:
        """The number of elements that one random assignment takes."""
        return self.members if self.sizes.size > CELLS_PER_MEMBER * self.members else self.sizes.size

    def enumerated(self) -> Iterator[Floats]:
        """The statistics of all the assignments, in batches."""
        places = itertools.chain.from_iterable(itertools.combinations(range(self._subjects), self.members))
        length = max(1, BATCH_CELLS // self.members) * self.members
        while (batch := np.fromiter(itertools.islice(places, length), dtype=np.intp)).size:
            yield self._at_places(batch.reshape(-1, self.members))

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
        variance = (counts * (self.linear[cells] - (2 * left + counts) * self.quadratic[cells])).sum(axis=-1)
        # A variance that is not 0 is at least 1/(2N). With none, the process is 0 throughout.
        informative = variance > 0.25 / self._subjects
        return np.asarray(contrast / np.sqrt(np.where(informative, variance, np.inf)))


def _interleaved(outer: NDArray[np.number], inner: NDArray[np.number]) -> NDArray[np.number]:
    """outer[0], inner[0], outer[1], ..., outer[-1]."""
    both = np.empty(outer.size + inner.size, dtype=outer.dtype)
    both[0::2], both[1::2] = outer, inner
    return both


def _batches(count: int, width: int) -> list[int]:
    size = max(1, BATCH_CELLS // width)
    return [min(size, count - start) for start in range(0, count, size)]
