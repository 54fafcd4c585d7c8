"""Survival trials run patient by patient, with a log-rank test whenever so many events have been seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from suprema.numerics.arrays import Bools, Floats


@dataclass(frozen=True)
class Patients:
    """They enter uniformly until `closing`, and alternate between the arms. Times are exponential."""

    count: int
    closing: float
    median: float
    hazard_ratio: float
    loss: float

    def drawn(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats, Bools, Bools]:
        """Entry, time from entry, and event: a row a trial. Then who is treated."""
        shape, treated = (size, self.count), np.arange(self.count) % 2 == 1
        hazard = math.log(2) / self.median * np.where(treated, self.hazard_ratio, 1)
        death, lost = rng.exponential(1 / hazard, shape), rng.exponential(1 / self.loss, shape)
        return rng.uniform(0, self.closing, shape), np.minimum(death, lost), death < lost, treated

    def events_by(self, times: Floats, rng: np.random.Generator, size: int) -> Floats:
        """(size, times): the events seen by each calendar time."""
        entry, time, event, _ = self.drawn(rng, size)
        return np.column_stack([(event & (entry + time <= look)).sum(axis=1) for look in times]).astype(float)

    def logrank(self, events: Sequence[int], rng: np.random.Generator, size: int) -> Floats:
        """(size, looks): the treated arm's z when each number of events has been seen."""
        entry, time, event, treated = self.drawn(rng, size)
        dates = np.where(event, entry + time, np.inf)
        columns = []
        for look in np.sort(dates)[:, np.subtract(events, 1)].T[:, :, None]:
            order = np.argsort(-np.minimum(time, look - entry))  # those yet to enter come last
            seen, ours = np.take_along_axis(dates <= look, order, 1), treated[order]
            share = ours.cumsum(axis=1) / np.arange(1, self.count + 1)
            columns.append(
                (seen * (ours - share)).sum(axis=1) / np.sqrt((seen * share * (1 - share)).sum(axis=1))
            )
        return np.column_stack(columns)
