"""Two-arm trials with Poisson entry and loss to follow-up, under equal survival."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from suprema.numerics.arrays import Bools, Floats


@dataclass(frozen=True)
class Design:
    """Survival is exponential with rate 1. By time t, `rate`·min(t, closing)^`power` have entered on average.

    Attributes:
        share: the chance of being assigned to the first arm.
        losses: each arm's rate of loss to follow-up.
    """

    rate: float
    closing: float
    power: float
    share: float
    losses: tuple[float, float]

    def entered(self, t: Floats | float) -> Floats:
        """The mean number of entries by time t, over `rate`."""
        return np.asarray(np.clip(t, 0, self.closing) ** self.power)


def trials(
    design: Design, end: float, rng: np.random.Generator, size: int
) -> tuple[Floats, Floats, Bools, Bools]:
    """Entry, follow-up, death and being in the first arm: a row a trial, padded with infinite entries."""
    counts = rng.poisson(design.rate * design.entered(end), size)
    shape = (size, counts.max())
    entry = min(design.closing, end) * rng.random(shape) ** (1 / design.power)
    entry[np.arange(shape[1]) >= counts[:, None]] = np.inf
    first = rng.random(shape) < design.share
    death = rng.exponential(size=shape)
    leaving = np.minimum(death, rng.exponential(size=shape) / np.where(first, *design.losses))
    return entry, leaving, leaving == death, first


def gehan_statistics(design: Design, looks: Sequence[float], rng: np.random.Generator, size: int) -> Floats:
    """(size, looks): Slud and Wei's W at each look of each trial."""
    entry, leaving, death, first = trials(design, looks[-1], rng, size)
    statistics = np.empty((size, len(looks)))
    for k, look in enumerate(looks):
        time = np.minimum(leaving, look - entry)  # negative for those yet to enter, who then come last
        order = np.argsort(-time, axis=1)
        died, ours = (
            np.take_along_axis(death & (time == leaving), order, 1),
            np.take_along_axis(first, order, 1),
        )
        # A death scores +1 against each member of the second arm who outlasts it, or -1 for the first arm.
        scores = died * (ours * np.arange(1, entry.shape[1] + 1) - ours.cumsum(axis=1))
        everyone, in_first = (entry <= look).sum(axis=1), (first & (entry <= look)).sum(axis=1)
        statistics[:, k] = scores.sum(axis=1) / np.sqrt(
            np.maximum(everyone * in_first * (everyone - in_first), 1)
        )
    return statistics
