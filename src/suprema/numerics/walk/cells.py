"""The density recursion's quadrature: Gauss–Legendre cells, and a Gaussian kernel summed over them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..quadrature import gauss_legendre

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
REACH = 14.0  # standard deviations that leave out 1e-44, which is 1e-14 of the smallest tail promised
NODES = 32  # in a cell
CELL = 14.0  # standard deviations of a Gaussian that the nodes of a cell integrate to 1e-14
STEEPEST = 100.0  # the fall of the logarithm across a cell that they integrate to 1e-14
FIRST_GRADE = 5.0  # standard deviations from a peak to the nearest edges graded around it
FEW_CELLS = 4  # up to here a kernel reaches them all, and a band would save nothing


@dataclass(frozen=True)
class Cells:
    """Disjoint cells in increasing order, and ln(Gauss weight × a function) at their nodes, a row a cell."""

    left: Floats
    width: Floats
    nodes: Floats
    log_weight: Floats

    @classmethod
    def weigh(cls, left: Floats, right: Floats, log_function: Callable[[Floats], Floats]) -> Cells:
        """The cells (left, right), for the function whose logarithm is given on rows of nodes."""
        points, weights = gauss_legendre(NODES)
        width = right - left
        nodes = left[:, None] + width[:, None] * points
        return cls(left, width, nodes, np.log(width[:, None] * weights) + log_function(nodes))

    def log_smoothed(self, centres: Floats, spread: float) -> Floats:
        """ln of the function's integral against the normal density about each centre."""
        scale = math.sqrt(0.5) / spread
        offsets = (scale * self.width)[:, None] * gauss_legendre(NODES)[0]
        # Distances go by way of each cell's edge, so that a narrow kernel does not see the nodes' rounding.
        if self.left.size <= FEW_CELLS:
            gap = (scale * (centres[:, None] - self.left))[:, :, None] - offsets
            logs = (self.log_weight - gap * gap).ravel()
            counts = np.full(centres.size, offsets.size)
        else:
            cell, counts = self._within(centres, REACH * spread)
            gap = (scale * (centres.repeat(counts) - self.left[cell]))[:, None] - offsets[cell]
            logs = (self.log_weight[cell] - gap * gap).ravel()
            counts = counts * NODES
        starts = counts.cumsum() - counts
        top = np.maximum.reduceat(logs, starts)
        logs -= top.repeat(counts)
        sums = np.add.reduceat(np.exp(logs, out=logs), starts)
        return np.asarray(top + np.log(sums / spread) - LOG_ROOT_TWO_PI)

    def _within(self, centres: Floats, reach: float) -> tuple[Ints, Ints]:
        """The cells near each centre (at least one), run together, and how many each centre has."""
        first = np.searchsorted(self.left[1:], centres - reach)
        counts = np.searchsorted(self.left[1:], centres + reach) + 1 - first
        ends = counts.cumsum()
        return np.arange(ends[-1]) + (first + counts - ends).repeat(counts), counts


def cells_near(centres: Floats, spread: float, edges: Floats) -> tuple[Floats, Floats]:
    """Cut the intervals between `edges` into cells that resolve a kernel, only where one reaches."""
    low, high = edges[0], edges[-1]
    width = CELL * spread / math.sqrt(2)
    span = math.ceil(REACH * spread / width)
    home = np.floor((np.clip(centres, low, high) - low) / width)
    wanted = np.unique(np.unique(home)[:, None] + np.arange(-span, span + 1))
    cuts = np.unique(
        np.concatenate([low + width * wanted, low + width * (wanted + 1), edges]).clip(low, high)
    )
    keep = np.isin(np.floor(((cuts[:-1] + cuts[1:]) / 2 - low) / width), wanted)
    return cuts[:-1][keep], cuts[1:][keep]


def graded(peak: float, spread: float, low: float, high: float) -> Floats:
    """Edges in [low, high], ever wider apart away from a Gaussian's peak, or from the end nearest to it."""
    nearest = min(max(peak, low), high)
    first = FIRST_GRADE * spread / (1 + abs(peak - nearest) / (FIRST_GRADE * spread))
    steps = first * 2.0 ** np.arange(max(0, math.ceil(math.log2((high - low) / first))))
    return np.concatenate([nearest - steps, [nearest], nearest + steps]).clip(low, high)


def log_sum(logs: Floats) -> float:
    """ln Σ exp(logs)."""
    top = float(logs.max(initial=-math.inf))
    return top if top == -math.inf else top + math.log(np.exp(logs - top).sum())
