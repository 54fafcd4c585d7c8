"""The chance that a Brownian path stays between its boundaries, where that is too small to be 1 − crossing.

The march is that of `flux`. Whenever most paths have gone, it starts afresh from the density of the rest,
scaled up to a mass of 1, so that its error stays small beside what is left.
"""

import math
from copy import copy

import numpy as np

from ..arrays import Floats
from . import panels
from .flux import March, Trial
from .panels import WEIGHTS
from .sinks import Sinks, cloud
from .survey import Strip, Survey, cutoff, survey, unseen

# A fresh start is due when this share is left, and no panel may leave a smaller share of what it found.
_SHARE = 0.1
# The logarithm of a chance that is 0 as a float.
_UNDERFLOW = -750.0


@np.errstate(all="ignore")
def log_staying(strip: Strip) -> tuple[float, float]:
    """The logarithm of the chance of no crossing, −∞ once that underflows, and its estimated error."""
    seen = survey(strip)
    if _log_bound(strip, seen) < _UNDERFLOW:
        return -math.inf, 0.0
    march = _Survivors(strip, seen)
    march.run()
    if not march.log_left >= _UNDERFLOW:
        return -math.inf, 0.0
    return march.log_left, march.doubt + float(unseen(strip, seen).sum())


def _log_bound(strip: Strip, seen: Survey) -> float:
    """About the most that can stay: by the tail at one time, or by the slowest mode of a narrow stretch."""
    bound = -(min(seen.scores.min(), 0.0) ** 2) / 2
    if len(strip.sides) == 2:
        gaps = np.maximum(seen.scores.sum(axis=0) * strip.spread(seen.times), 1e-150)
        decay = math.pi**2 / 2 * np.diff(seen.times) @ np.maximum(gaps[1:], gaps[:-1]) ** -2
        bound = min(bound, 20 - 0.9 * decay)
    return float(bound)


class _Survivors(March):
    """`masses` counts the losses since the last fresh start, as shares of the e^log_scale that were left."""

    def __init__(self, strip: Strip, seen: Survey) -> None:
        super().__init__(strip, seen, 1)
        # Paths that stay beyond a distant boundary may go much further, to be clear of it for longer.
        self.reach = cutoff(2 * min(seen.scores.min(), 0.0))
        self.shift = self.log_scale = self.doubt = 0.0
        self.sinks = Sinks(strip, 0.0)

    @property
    def allowed(self) -> float:
        return self.tolerance * max(self.left, _SHARE)

    @property
    def log_left(self) -> float:
        return self.log_scale + float(np.log(max(self.left, 0.0)))

    def _spent(self) -> bool:
        return not self.log_left >= _UNDERFLOW

    def _jump(self, time: float, before: Floats, after: Floats) -> float:
        sinks, left = copy(self.sinks), self.left
        felt = super()._jump(time, before, after)
        if self.left < max(left, _SHARE):
            # The jump's own sinks have had no time to spread, so the survivors come from the earlier ones.
            edge = self.signs[:, 0] * np.minimum(*(self.signs[:, 0] * [before, after]))
            self._take_stock(time, edge, sinks)
        return felt

    def _solve(self, start: float, stop: float, power: int) -> Trial:
        trial = super()._solve(start, stop, power)
        too_much = (trial.piece.density @ WEIGHTS).sum() > (1 - _SHARE) * self.left
        return trial._replace(error=max(trial.error, 100 * self.allowed)) if too_much else trial

    def _keep(self, trial: Trial, stop: float) -> Floats:
        edge = super()._keep(trial, stop)
        if self.left < _SHARE and stop not in self.seen.breaks:
            self._take_stock(stop, edge, self.sinks)
        return edge

    def _take_stock(self, time: float, edge: Floats, sinks: Sinks) -> None:
        """Hold the density between the boundaries against what is left, and start afresh if due."""
        far = -self.signs[0, 0] * self.reach * float(self.strip.spread(time))
        gap = (edge[1] if edge.size == 2 else far) - edge[0]
        x, weights = panels.towards_both_ends(1 if edge.size == 2 else 4)
        places = edge[0] + gap * x
        mass = abs(gap) * weights * sinks.density(time, places)
        if edge[self.solved].size < edge.size:  # The march would not absorb an uneven part, which would grow.
            mass = np.tile(mass.reshape(2, -1).mean(axis=0), 2)
        total = max(float(mass.sum()), 0.0)
        self.doubt += max(abs(total - self.left) - 1e-12, 0.0) / max(total, 1e-300)
        if self.left >= _SHARE:
            return
        self.log_scale += float(np.log(total))
        self.masses[:] = 0
        self.sinks = Sinks(self.strip, -math.inf)  # with no free process
        sources = cloud(time, 0.0, places, -mass / total)
        self.sinks.add(time, sources, sources, math.inf)
