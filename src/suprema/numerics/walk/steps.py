"""One step of the density recursion, for any bounds and any length of step.

The state after a look at time s is not the density but its ratio to the free density,

    g(x) = P(inside at every look so far | S(s) = x),

which does not depend on the drift, does not underflow in the tails, and is log-concave. Given S(t) = y, S(s)
is normal with mean ys/t and variance s(t − s)/t, so the next g is this one, cut off at the bounds and
smoothed by that kernel. Every sum has positive terms and is taken in logarithms, so small results keep their
digits.

Where equal Gauss–Legendre cells can resolve the last kernel and the next at a modest cost, g is computed
straight at their nodes (Nyström's method). Otherwise, as when two looks nearly coincide, ln g is interpolated
on pieces that shrink towards the earlier bounds, and cells are laid only where a kernel reaches. The cost of
a step then grows as the logarithm of the ratio of the scales.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from ..arrays import Bools, Floats
from ..piecewise import Piecewise
from .cells import CELL, LOG_ROOT_TWO_PI, REACH, STEEPEST, Cells, cells_near, graded, log_sum

MOST_EQUAL_CELLS = 56  # past this many, interpolation is the cheaper way
FARTHEST = 1e6  # a bound more standard deviations than this from the mean is taken to cut off nothing
LARGEST_Z = 1e150  # its square is still a float
NOISY_LOG = -1e8  # below this the difference of two logarithms is mostly rounding
SPILL = 16.0  # standard deviations of a step past which the paths that left the last corridor are dropped
TOLERANCE = 1e-13  # for the interpolant of ln g
NEGLIGIBLE = 97.0  # g is right only to exp(−97) of its peak, since kernels stop at REACH
LARGEST_FALL = 40.0  # of ln g over one piece, so that the piece also serves as a cell


@dataclass(frozen=True)
class Walk:
    """The paths that have stayed inside at every look so far. `Walk(drift)` is the start, at time 0.

    A side that has no bound is cut off `reach` standard deviations out. The default serves any later exit
    with a chance above 1e-30.
    """

    drift: float = 0.0
    reach: float = REACH
    time: float = 0.0
    _corridor: _Corridor | None = field(default=None, repr=False)

    def look(self, time: float) -> Look:
        """These paths at the next look."""
        if not self.time < time < math.inf:
            raise ValueError(f"the times of the looks must increase, but {time} follows {self.time}")
        return Look(self, time)

    def resume(
        self, start: float, time: float, log_survival: Callable[[Floats], Floats], lower: float, upper: float
    ) -> Walk:
        """The walk inside (lower, upper) at `time`, given ln g as another method carried it from `start`."""
        survival = _Survival(start, time, log_survival, (lower * start / time, upper * start / time))
        low = lower if lower > -math.inf else min(self.drift * time, upper) - self.reach * math.sqrt(time)
        return Walk(self.drift, self.reach, time, _Corridor(survival, self.drift, low, upper))

    @property
    def log_staying(self) -> float:
        """The logarithm of the chance of having stayed inside so far."""
        return 0.0 if self._corridor is None else min(0.0, self._corridor.log_chance())


class Look:
    """The paths still running on arrival at a look, before its bounds apply."""

    def __init__(self, walk: Walk, time: float) -> None:
        self.drift, self.time = walk.drift, time
        self._reach, self._last = walk.reach, walk._corridor
        self._survival = _Survival(0.0, time) if self._last is None else self._last.survival_at(time)

    def log_above(self, bound: float) -> tuple[float, float]:
        """ln P(still running, S >= bound), and its derivative in `bound`. A chance of 0 gives (-inf, 0)."""
        return self._log_beyond(float(bound), 1.0)

    def log_below(self, bound: float) -> tuple[float, float]:
        """ln P(still running, S <= bound), and its derivative in `bound`. A chance of 0 gives (-inf, 0)."""
        return self._log_beyond(float(bound), -1.0)

    def advance(self, lower: float, upper: float) -> Walk:
        """The paths that are also inside (lower, upper) at this look."""
        if not lower <= upper:
            raise ValueError(f"the lower bound {lower} is not below the upper bound {upper}")
        corridor = self._last
        if lower > -math.inf or upper < math.inf:
            corridor = _Corridor(self._survival, self.drift, *self._occupied(float(lower), float(upper)))
        return Walk(self.drift, self._reach, self.time, corridor)

    def log_survival(self, points: Floats) -> Floats:
        """ln P(inside at every earlier look | S = point at this one)."""
        return np.full_like(points, -math.inf) if self._all_gone else self._survival(points)

    def log_density(self, points: Floats) -> Floats:
        """The logarithm of the density of the paths still running."""
        return self.log_survival(points) + _log_free_density(points, self.drift, self.time)

    @property
    def _all_gone(self) -> bool:
        return self._last is not None and self._last.is_empty

    def _occupied(self, low: float, high: float) -> tuple[float, float]:
        """The part of (low, high) that holds enough paths to matter."""
        mean, spread = self.drift * self.time, math.sqrt(self.time)
        closed = low == high or high - low < 1e-320  # the weights of a narrower corridor would all be 0
        if closed or self._all_gone or max(low - mean, mean - high) > FARTHEST * spread:
            return 0.0, 0.0
        nearest = min(max(mean, low), high)
        if low < nearest - FARTHEST * spread:
            low = nearest - self._reach * spread
        if high > nearest + FARTHEST * spread:
            high = nearest + self._reach * spread
        if self._last is None:
            return low, high
        (bottom, top), spill = self._survival.shoulders, SPILL * self._survival.shoulder_width
        return max(low, min(bottom, high) - spill), min(high, max(top, low) + spill)

    def _log_beyond(self, bound: float, side: float) -> tuple[float, float]:
        step = self._survival.step
        root, threshold = math.sqrt(step), bound - self.drift * step
        if self._all_gone or side * threshold > LARGEST_Z * root:
            return -math.inf, 0.0
        if side * threshold < -LARGEST_Z * root:
            return 0.0 if self._last is None else self._last.log_chance(), 0.0
        nodes, log_mass = self._masses(bound, side)
        z = (nodes - threshold) * (side / root)
        log_p = log_sum(log_mass + log_ndtr(z))
        if log_p < NOISY_LOG:  # Mills' ratio
            return log_p, side * min(float(z.max()), 0.0) / root
        return log_p, -side * math.exp(log_sum(log_mass - 0.5 * z * z) - log_p - LOG_ROOT_TWO_PI) / root

    def _masses(self, bound: float, side: float) -> tuple[Floats, Floats]:
        """Nodes at the last look and the logarithms of their chances, to integrate an exit at `bound`."""
        last, survival = self._last, self._survival
        if last is None:
            return np.zeros(1), np.zeros(1)
        likeliest = bound * (last.time / self.time)
        overhang = likeliest - last.high if side > 0 else last.low - likeliest
        cells = survival.source
        if isinstance(cells, Cells) and overhang * cells.width[0] <= STEEPEST * survival.spread**2:
            return self._equal_masses
        threshold = bound - self.drift * survival.step
        peaks = (likeliest, survival.spread), (threshold, math.sqrt(survival.step))
        return last.masses(last.graded_cells(*peaks))

    @cached_property
    def _equal_masses(self) -> tuple[Floats, Floats]:
        assert self._last is not None and isinstance(self._survival.source, Cells)
        return self._last.masses(self._survival.source)


class _Survival:
    """ln g at `time`, after a corridor with these `ends` at `start`.

    The source is g in that corridor, on cells or interpolated, or a function that has the answer.
    """

    def __init__(
        self,
        start: float,
        time: float,
        source: Cells | Piecewise | Callable[[Floats], Floats] = np.zeros_like,
        ends: tuple[float, ...] = (),
    ) -> None:
        self.time, self.step, self.source = time, time - start, source
        self._shrink = start / time
        self.spread = math.sqrt(self.step * self._shrink)  # of S(start) given S(time)
        # Each end of the last corridor shows in g as a smooth step.
        self.shoulders = [end / self._shrink for end in ends]
        self.shoulder_width = self.spread / self._shrink if ends else math.inf

    def __call__(self, points: Floats) -> Floats:
        cells, centres = self.source, points.ravel() * self._shrink
        if isinstance(cells, Piecewise):
            cells = Cells.weigh(*cells_near(centres, self.spread, cells.edges), cells)
        elif not isinstance(cells, Cells):
            return cells(points)
        return cells.log_smoothed(centres, self.spread).reshape(points.shape)


class _Corridor:
    """The function g on the interval (low, high) that the paths occupy just after a look."""

    def __init__(self, survival: _Survival, drift: float, low: float, high: float) -> None:
        self.low, self.high, self.is_empty = low, high, not low < high
        self.time, self._drift, self._survival = survival.time, drift, survival

    def survival_at(self, time: float) -> _Survival:
        """ln g at a later look."""
        if self.is_empty:
            return _Survival(self.time, time)
        source = self._equal_cells(time - self.time) or self._profile
        return _Survival(self.time, time, source, (self.low, self.high))

    def log_chance(self) -> float:
        """The logarithm of the chance of being in the corridor."""
        if self.is_empty:
            return -math.inf
        return log_sum(self.masses(self._equal_cells(math.inf) or self.graded_cells())[1])

    def masses(self, cells: Cells) -> tuple[Floats, Floats]:
        """The nodes of these cells, and the logarithm of the chance that each stands for."""
        nodes = cells.nodes.ravel()
        return nodes, cells.log_weight.ravel() + _log_free_density(nodes, self._drift, self.time)

    def graded_cells(self, *peaks: tuple[float, float]) -> Cells:
        """Cells that resolve g, the free density, and Gaussians of the given (mean, spread)."""
        edges = self._profile.edges
        free = self._drift * self.time, math.sqrt(self.time)
        cuts = np.unique(np.concatenate([edges, *(graded(*p, edges[0], edges[-1]) for p in (free, *peaks))]))
        return Cells.weigh(cuts[:-1], cuts[1:], self._profile)

    def _equal_cells(self, next_step: float) -> Cells | None:
        """Equal cells that resolve the density times the next kernel, if a modest number do."""
        length, mean = self.high - self.low, self._drift * self.time
        sharpness = math.sqrt(1 / self._survival.step + 1 / next_step) / CELL
        steepness = max(self.low - mean, mean - self.high) / (self.time * STEEPEST)
        needed = length * max(sharpness, steepness)
        if needed > MOST_EQUAL_CELLS:
            return None
        count = max(1, math.ceil(needed))
        edges = self.low + (length / count) * np.arange(count + 1)
        edges[-1] = self.high
        return Cells.weigh(edges[:-1], edges[1:], self._survival)

    @cached_property
    def _profile(self) -> Piecewise:
        """The interpolant of ln g, without the ends where g is negligible."""
        finest, peak = self._survival.shoulder_width, -math.inf

        def accept(width: Floats, values: Floats, error: Floats) -> Bools:
            nonlocal peak
            tops = values.max(axis=1)
            peak = max(peak, tops.max())
            allowed = TOLERANCE * (1 + np.abs(tops)) + np.exp(np.minimum(peak - tops - NEGLIGIBLE, 0))
            resolved = (error <= allowed) | (width < finest)  # below the finest scale, error is rounding
            return np.asarray(
                resolved & (np.ptp(values, axis=1) <= LARGEST_FALL) | (tops < peak - NEGLIGIBLE)
            )

        near = [
            at
            for at in self._survival.shoulders
            if self.low - REACH * finest < at < self.high + REACH * finest
        ]
        edges = np.concatenate(
            [[self.low, self.high], *(graded(at, finest, self.low, self.high) for at in near)]
        )
        fit = Piecewise.fit(self._survival, np.unique(edges), accept)
        first, last = np.flatnonzero(fit.values.max(axis=1) >= peak - NEGLIGIBLE)[[0, -1]]
        kept = slice(first, last + 1)
        return Piecewise(fit.edges[first : last + 2], fit.values[kept], fit.coefficients[kept])


def _log_free_density(points: Floats, drift: float, time: float) -> Floats:
    return (points - drift * time) ** 2 * (-0.5 / time) - (0.5 * math.log(time) + LOG_ROOT_TWO_PI)
