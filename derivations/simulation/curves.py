"""Censored samples from the curve e⁻ᵗ, a row a study, and how wide a band each needs to cover that curve."""

import math
from typing import Any, NamedTuple

import numpy as np

from suprema.numerics.arrays import Floats


class Design(NamedTuple):
    """`size` subjects, followed for uniform times up to `follow_up`, and a band on the log-log scale."""

    size: int
    band: str
    window: tuple[float, float] = (0, math.inf)
    follow_up: float = 3

    def draw(self, rng: np.random.Generator, count: int) -> tuple[Floats, Any]:
        """Each study's times in order, and its event flags."""
        life, followed = (
            rng.exponential(size=(count, self.size)),
            rng.uniform(0, self.follow_up, (count, self.size)),
        )
        time = np.minimum(life, followed)
        order = time.argsort(axis=1)
        return np.take_along_axis(time, order, 1), np.take_along_axis(life < followed, order, 1)

    def gaps(self, time: Floats, event: Any) -> tuple[Floats, Floats, Floats]:
        """The least critical value whose band covers the curve, and Greenwood's variance at its ends."""
        at_risk, since, until, event = np.arange(self.size, 1, -1), time[:, :-1], time[:, 1:], event[:, :-1]
        hazard = -np.cumsum(np.log1p(-1.0 * event / at_risk), axis=1)
        variance = np.cumsum(event / (at_risk * (at_risk - 1.0)), axis=1)
        ready = event.cumsum(axis=1) >= (1 if self.band == "hall-wellner" else 5)
        start = np.maximum(self.window[0], np.where(ready, since, np.inf).min(axis=1, keepdims=True))
        last = np.where(event, since, 0).max(axis=1, keepdims=True)
        end = np.where(self.window[1] < time[:, -1:], self.window[1], last)
        inside = (until > start) & (since <= end)
        # The true cumulative hazard is the time, so it is furthest from a step at one of the step's ends.
        true = np.stack([np.maximum(since, start), np.minimum(until, end)])
        with np.errstate(all="ignore"):
            unit = (
                (1 + self.size * variance) / self.size**0.5 if self.band == "hall-wellner" else variance**0.5
            )
            gap = hazard * np.abs(np.log(hazard / true)).max(axis=0) / unit
        first, final = variance.min(1, where=inside, initial=np.inf), variance.max(1, where=inside, initial=0)
        return gap.max(1, where=inside, initial=0), first, final
