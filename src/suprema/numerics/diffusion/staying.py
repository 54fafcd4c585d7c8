"""The chance that a Brownian path stays between its boundaries, where that is too small to be 1 − crossing.

The march is that of `march`. Whenever most paths have gone, it starts afresh from the density of the rest,
scaled up to a mass of 1, so that its error stays small beside what is left.
"""

import math
from copy import copy

import numpy as np

from ..arrays import Floats
from . import panels
from .flux import Trial
from .march import March
from .outcome import UNDERFLOW, Piece
from .panels import WEIGHTS
from .sinks import Sinks, cloud
from .strip import Strip, cutoff
from .survey import Survey

# A fresh start is due when this share is left, and no panel may leave a smaller share of what it found.
_SHARE = 0.06


@np.errstate(all="ignore")
def log_staying(strip: Strip, seen: Survey, tolerance: float) -> tuple[float, float, str]:
    """The logarithm of the chance of no crossing, −∞ once that underflows; its error, and the cause."""
    if log_most_staying(strip, seen) < UNDERFLOW:
        return -math.inf, 0.0, ""
    march = _Survivors(strip, seen, tolerance)
    march.run()
    within = march.doubt + seen.noise * (1 + abs(march.log_left))
    if march.has_given_up or math.isnan(march.log_left):
        return math.nan, math.inf, march.cause(math.inf, 0, 0)
    if march.log_left < UNDERFLOW:
        return -math.inf, 0.0, ""
    early, late = (sum(end.beyond() for end in part) for part in seen.ends)
    return march.log_left, within + early + late, march.cause(within, early, late)


def log_most_staying(strip: Strip, seen: Survey) -> float:
    """About the most that can stay: by the tail at one time, or by the slowest mode of a narrow stretch."""
    bound = -(min(seen.scores.min(), 0.0) ** 2) / 2
    if len(strip.sides) == 2:
        gaps = np.maximum(seen.scores.sum(axis=0) * strip.spread(seen.times), 1e-150)
        decay = math.pi**2 / 2 * np.diff(seen.times) @ np.maximum(gaps[1:], gaps[:-1]) ** -2
        bound = min(bound, 5 - 0.9 * decay)
    return float(bound)


class _Survivors(March):
    """`masses` counts the losses since the last fresh start, as shares of the e^log_scale that were left."""

    def __init__(self, strip: Strip, seen: Survey, tolerance: float) -> None:
        super().__init__(strip, seen, tolerance)
        # Paths that stay beyond a distant boundary may go much further, to be clear of it for longer.
        self.reach = cutoff(2 * min(seen.scores.min(), 0.0))
        self.shift = self.log_scale = self.doubt = 0.0
        self.sinks = Sinks(strip, 0.0)

    @property
    def allowed(self) -> float:
        return max(self._wanted, self._noise) * max(self.left, _SHARE)

    @property
    def log_left(self) -> float:
        return self.log_scale + float(np.log(max(self.left, 0.0)))

    def _is_hopeless(self) -> bool:
        return self.doubt > self._tolerance

    def _spent(self) -> bool:
        return not self.log_left >= UNDERFLOW

    def _jump(self, time: float, before: Floats, after: Floats) -> float:
        sinks, left = copy(self.sinks), self.left
        felt = super()._jump(time, before, after)
        if self.left < max(left, _SHARE):
            # The jump's own sinks have had no time to spread, so the survivors come from the earlier ones.
            edge = self.signs[:, 0] * np.minimum(*(self.signs[:, 0] * [before, after]))
            self._take_stock(time, 0.0, edge, sinks)
        return felt

    def _close(self, time: float, edge: Floats) -> None:
        for side, end in enumerate(self.seen.ends.late):
            if end.closing is not None and self.seen.scores[side, -1] < self.reach:
                mass, log_chance = self._last_moment(time, edge, side, end.closing)
                self.log_scale += float(np.log(mass @ -np.expm1(log_chance) / mass.sum()))

    def _widening(self, piece: Piece, places: Floats, clearance: Floats) -> float:
        lost = np.clip((piece.density @ WEIGHTS).sum() / self.left, 1e-300, 1)
        return min(float(math.log(_SHARE) / np.log1p(-lost)), super()._widening(piece, places, clearance))

    def _keep(self, trial: Trial, stop: float, later: float) -> Floats:
        edge = super()._keep(trial, stop, later)
        if self.left < _SHARE and stop not in self.seen.breaks:
            self._take_stock(stop, later, edge, self.sinks)
        return edge

    def _take_stock(self, time: float, later: float, edge: Floats, sinks: Sinks) -> None:
        """Hold the density between the boundaries against what is left, and start afresh if due."""
        far = -self.signs[0, 0] * self.reach * float(self.strip.spread(time))
        gap = (edge[1] if edge.size == 2 else far) - edge[0]
        x, weights = panels.towards_both_ends(1 if edge.size == 2 else 4)
        places = edge[0] + gap * x
        # With mirror images one half serves for both. The march would let an uneven part grow.
        copies = edge.size // edge[self.solved].size
        mass = abs(gap) * weights * np.tile(sinks.density(time, places[: x.size // copies], later), copies)
        total = max(float(mass.sum()), 0.0)
        self.doubt += max(abs(total - self.left) - 1e-12, 0.0) / max(total, 1e-300)
        if self.left >= _SHARE:
            return
        self.log_scale += float(np.log(total))
        self.masses[:] = 0
        self.sinks = Sinks(self.strip, -math.inf)  # with no free process
        sources = cloud(time, -later, places, -mass / total)
        self.sinks.add(time, sources, sources, math.inf)
