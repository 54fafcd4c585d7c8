"""Risk sets within strata, stacked in one table so that any number of strata costs one pass."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...numerics.arrays import Floats, Ints
from .. import inputs
from .risk_sets import Counts, Flags, RiskSets


@dataclass(frozen=True, eq=False)
class Strata:
    """The strata's tables, one below the other.

    Attributes:
        table: their rows. Only what `RiskSets` computes row by row has a meaning for it.
        starts: the first row of each stratum that has subjects.
        codes: which stratum each of those is.
    """

    table: RiskSets
    starts: Ints
    codes: Ints

    @classmethod
    def of(cls, pooled: RiskSets, time: Floats, event: Flags, first: Flags, codes: Ints | None) -> Strata:
        """From the subjects, and their table over all strata, which settles the times that are tied."""
        if codes is None or not time.size:
            only = np.zeros(min(time.size, 1), dtype=np.intp)
            return cls(pooled, only, only)
        width = pooled.times.size
        places = codes.astype(np.int64) * width + np.searchsorted(pooled.times, time, side="right") - 1
        keys, rows = np.unique(places, return_inverse=True)
        present, starts, lengths = np.unique(keys // width, return_index=True, return_counts=True)

        def counted(chosen: Ints) -> Counts:
            return np.bincount(chosen, minlength=keys.size).astype(np.int64)

        def at_risk(chosen: Ints) -> Counts:
            onwards = np.append(counted(chosen)[::-1].cumsum()[::-1], 0)
            return np.asarray(onwards[:-1] - onwards[starts + lengths].repeat(lengths))

        columns = at_risk(rows), counted(rows[event]), at_risk(rows[first]), counted(rows[event & first])
        return cls(RiskSets(pooled.times[keys % width], *columns), starts, present.astype(np.intp))

    @property
    def sizes(self) -> tuple[Counts, Counts]:
        """Each stratum's subjects in the first group, and in the second."""
        first = self.table.at_risk_first[self.starts]
        return first, self.table.at_risk[self.starts] - first

    @property
    def one_armed(self) -> Flags:
        """Which strata lack a group. They add nothing to a comparison."""
        return np.asarray(np.minimum(*self.sizes) == 0)

    def one_armed_among(self, labels: tuple[str, ...]) -> tuple[str, ...] | None:
        """Their labels, or None if there are no strata."""
        return tuple(labels[code] for code in self.codes[self.one_armed].tolist()) if labels else None

    def sums(self, by_row: NDArray[Any]) -> Floats:
        """Over each stratum's rows."""
        return np.add.reduceat(by_row, self.starts).astype(np.float64)

    def tables(self, chosen: Flags) -> Iterator[RiskSets]:
        """Those of some of the strata."""
        ends = np.append(self.starts[1:], self.table.times.size)
        for start, end in zip(self.starts[chosen].tolist(), ends[chosen].tolist(), strict=True):
            yield self.table.only(slice(start, end))

    def places(self) -> NDArray[np.complex128]:
        """Each row's stratum and time as one number, since complex numbers sort by the real part first."""
        lengths = np.diff(self.starts, append=self.table.times.size)
        return np.asarray(self.codes.repeat(lengths) + 1j * self.table.times)


def coded(strata: ArrayLike | None, size: int) -> tuple[tuple[str, ...], Ints | None]:
    """The labels of users' strata and each subject's place among them. Several columns are crossed."""
    if strata is None:
        return (), None
    if isinstance(strata, list | tuple) and strata and isinstance(strata[0], list | tuple):
        strata = np.array(strata, dtype=object)
    shape: tuple[int, ...] = getattr(strata, "shape", ())
    if len(shape) != 2 or shape[1] < 2:
        return inputs.labels(strata, size, "strata")
    table = strata if isinstance(strata, np.ndarray) else np.asarray(strata, dtype=object)
    names, columns = zip(*(inputs.labels(column, size, "strata") for column in table.T), strict=True)
    combinations, codes = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
    labels = (
        " & ".join(name[k] for name, k in zip(names, row, strict=True)) for row in combinations.tolist()
    )
    return tuple(labels), codes.ravel()
