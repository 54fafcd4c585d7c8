"""Two-arm trials with equal hazards, a row a trial, put through the crossing-hazards test."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from suprema import laws
from suprema.numerics.arrays import Bools, Floats

from .resampling import LEVEL, rejected


class NullTrial(NamedTuple):
    """A trial with a hazard of 1 in both arms, as a user would record it.

    Each arm loses subjects at its own rate. Times are rounded up to multiples of `grain`, if that is given,
    and follow-up stops when the fraction `stop` of the subjects have left.
    """

    sizes: tuple[int, int]
    losses: tuple[float, float] = (0.0, 0.0)
    grain: float = 0.0
    stop: float = 1.0

    def draw(self, rng: np.random.Generator, *size: int) -> tuple[Any, Any, Any]:
        """The times, the event flags and the groups, of one trial or of so many."""
        rates = 1 + np.repeat(self.losses, self.sizes)
        time = rng.standard_exponential((*size, rates.size)) / rates
        end = np.sort(time)[..., round(self.stop * rates.size) - 1, None]
        event = (rng.random(time.shape) * rates < 1) & (time <= end)
        time = np.minimum(time, end)
        return np.ceil(time / self.grain) if self.grain else time, event, np.repeat([0, 1], self.sizes)

    def ranked(self, time: Floats, event: Bools, group: Any) -> "Ranked":
        order, n = np.lexsort((~event, time)), group.size
        time, event = np.take_along_axis(time, order, 1), np.take_along_axis(event, order, 1)
        last = np.diff(time, append=np.inf) > 0
        start = np.maximum.accumulate(np.roll(last, 1, axis=1) * np.arange(n), axis=1)
        end = np.minimum.accumulate(np.where(last, np.arange(n), n)[:, ::-1], axis=1)[:, ::-1]
        so_far = np.cumsum(event, axis=1)
        tied: Any = np.take_along_axis(so_far, end, 1) - np.take_along_axis(so_far - event, start, 1)
        return Ranked(group[order] == 0, event, last, start, tied, not any(self.losses))


class Ranked(NamedTuple):
    """Each trial's subjects in order of time.

    Attributes:
        last, start, tied: whether a subject ends a tie; the place where the tie starts; and its events.
        single: no one is censored before the last event, so that the scores are Savage's.
    """

    first: Bools
    event: Bools
    last: Bools
    start: Any
    tied: Any
    single: bool

    def process(self) -> tuple[Floats, Floats]:
        """The largest |2U(t) − U(end)| over its deviation, and each subject's share of the variance."""
        n, size = self.first.shape[1], self.first[0].sum()
        at_risk, tied = n - self.start, self.tied
        share = np.take_along_axis(size - np.cumsum(self.first, axis=1) + self.first, self.start, 1) / at_risk
        if self.single:
            harmonic = np.cumsum(np.append(0, 1 / np.arange(1, n + 1)))
            weight = self.event * (harmonic[at_risk] - harmonic[at_risk - tied]) * at_risk / tied.clip(1)
            variance = weight**2 * (1 - tied / at_risk) * size * (n - size) / (n * (n - 1))
        else:
            weight = self.event
            variance = weight * share * (1 - share) * (at_risk - tied) / (at_risk - 1).clip(1)
        sums, total = np.cumsum(weight * (self.first - share), axis=1), variance.sum(axis=1)
        contrast = (np.abs(2 * sums - sums[:, -1:]) * self.last).max(axis=1)
        return contrast / np.sqrt(total), variance / total[:, None]

    def corrected_pvalues(self) -> Floats:
        z, shares = self.process()
        caught = (shares * laws.nu(2 * z[:, None] * np.sqrt(shares * self.tied))).sum(axis=1)
        return np.asarray(laws.CrossingHazards().sf(z - np.log(caught) / z))

    def rejected_by_permutation(self, rng: np.random.Generator) -> Bools:
        def relabelled(rows: Any) -> Floats:
            first, *others = (column[rows] for column in self[:-1])
            return Ranked._make([rng.permuted(first, axis=1), *others, self.single]).process()[0]

        return rejected(self.process()[0], relabelled)


def rejections(trial: NullTrial, method: str) -> Callable[[np.random.Generator, int], Bools]:
    """A sampler of whether the two-sided test rejects, by the method "permutation" or "corrected"."""

    def sampler(rng: np.random.Generator, size: int) -> Bools:
        trials = trial.ranked(*trial.draw(rng, size))
        return (
            trials.corrected_pvalues() <= LEVEL
            if method == "corrected"
            else trials.rejected_by_permutation(rng)
        )

    return sampler
