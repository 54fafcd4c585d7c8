"""The density recursion for unit steps and a level boundary, with the number of steps doubled each time.

Measure the walk by its distance from the boundary, and let C_n(x, y) be the chance that a bridge of n steps
from x to y is at or below 0 strictly between its ends. It does not depend on the drift, and it is symmetric.
Splitting a bridge at its middle point z gives, with F the free density, R = F·C and K = F − R,

    R_{a+b}(x, y) = ∫_{z<0} F_a(x, z) F_b(z, y) + ∫_{z>0} R_a(x, z) F_b(z, y) + K_a(x, z) R_b(z, y),
    K_{a+b}(x, y) = ∫_{z>0} K_a(x, z) K_b(z, y).

All terms are positive. The first integral is a normal tail, and the others are matrix products on
Gauss–Legendre nodes. R_n lives within a few √n of the boundary and is smooth on that scale, so one grid of
cells that widen with z serves every n, and m steps cost about 2 log₂ m products of matrices with a few
hundred rows.

A far tail is a fast path: it covers x + y in m steps. A `Ladder` is built for a range of speeds, which sets
how far its tables reach, how fine its cells are, and the exponential tilt that keeps its products from
underflow.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, logsumexp

from ..arrays import LOG_HALF, Floats, log1mexp
from ..quadrature import panels
from .cells import CELL, LOG_ROOT_TWO_PI, NODES

# Distances covered, in units of √m.
GEAR = 24.0  # the range of one ladder
FASTEST = 4 * GEAR  # past this the grid is large, and few looks matter
TABLE_REACH = 10.0  # beyond the expected distance, in units of √n: the rest has a chance of 1e-23
MIDDLE_REACH = 6.0  # the same for the middle point, which has to be resolved
FIRST_CELL = 0.5  # short, for the steep integrands of a walk that starts far across the boundary
FLUSH = -340.0  # factors below exp(FLUSH) become 0, so that no product is a slow subnormal number


class _Table(NamedTuple):
    """ln C and ln(1 − C) for bridges of `steps` steps, a row for each start and a column for each node."""

    steps: int
    starts: Floats
    log_cross: Floats
    log_stay: Floats


def bridge_log_odds(m: int, x: Floats, y: Floats, distance: float) -> Floats:
    """ln((1 − C)/C) for C_m at each pair (x, y). `distance` is about the largest |x| + |y|."""
    ladder = _ladder(m, distance)
    near = ladder.rows(m // 2, np.minimum(x, y))
    far = ladder.rows(m - m // 2, np.maximum(x, y))
    joined = ladder.join(near, far)
    return np.diag(joined.log_stay - joined.log_cross)


def walk_log_odds(m: int, x: Floats, drift: float, distance: float) -> Floats:
    """The log odds that a walk from each x, drifting towards the boundary, stays above it for m steps.

    `distance` is about the largest of |x| and −drift·m.
    """
    ladder = _ladder(m, distance)
    table = ladder.rows(m, x)
    size, mean = table.log_cross.shape[1], x - drift * m
    log_end = ladder.log_weights[:size] + _log_normal(ladder.nodes[:size] - mean[:, None], m)
    log_cross = np.logaddexp(log_ndtr(-mean / math.sqrt(m)), logsumexp(log_end + table.log_cross, axis=1))
    log_stay = logsumexp(log_end + table.log_stay, axis=1)
    return np.where(log_cross < LOG_HALF, log1mexp(log_cross) - log_cross, log_stay - log1mexp(log_stay))


def gear(m: int, distance: Floats) -> Floats:
    """Which ladder serves each distance: 0 for the slowest."""
    return np.floor(distance / (GEAR * math.sqrt(m)))


def _ladder(m: int, distance: float) -> "Ladder":
    return _geared_ladder(m, int(gear(m, np.asarray(distance))))


@lru_cache(maxsize=8)
def _geared_ladder(m: int, index: int) -> "Ladder":
    return Ladder(m, index)


class Ladder:
    """The tables of C between nodes for m halved again and again, made when first needed."""

    def __init__(self, m: int, index: int) -> None:
        self._speed = (index + 1) * GEAR / math.sqrt(m)
        self._tilt = (index + 0.5) * GEAR / math.sqrt(m) if index else 0.0
        edges = [0.0, FIRST_CELL]
        while edges[-1] < self._reach(m):
            # The root of the fewest steps whose middle point gets this far.
            root = 2 * edges[-1] / (MIDDLE_REACH + math.sqrt(MIDDLE_REACH**2 + 4 * self._speed * edges[-1]))
            edges.append(edges[-1] + CELL * max(root, 0.75) / math.sqrt(2))
        self.nodes, weights = panels(np.array(edges), NODES)
        self.log_weights = np.log(weights)
        self._squares: dict[int, _Table] = {}

    def rows(self, steps: int, starts: Floats) -> _Table:
        """The table from any starts, to the nodes within reach."""
        if steps == 1:
            return self._one_step(starts)
        return self.join(self.rows(steps // 2, starts), self._square(steps - steps // 2, self._size(steps)))

    def join(self, first: _Table, second: _Table) -> _Table:
        """The bridges from each start of `first` to each start of `second`, taken backwards."""
        a, b = first.steps, second.steps
        x, y = first.starts[:, None], second.starts
        size = self._size(max(a, b))
        z, log_weights = self.nodes[:size], self.log_weights[:size]
        first, second = _widened(first, size), _widened(second, size)
        out, back = log_weights + _log_normal(z - x, a), _log_normal(z - y[:, None], b)
        tilt, free = self._tilt * z, _log_normal(y - x, a + b)

        early = _log_product(out + first.log_cross + tilt, back - tilt)
        late = _log_product(out + first.log_stay - tilt, back + second.log_cross + tilt)
        middle = log_ndtr(-(b * x + a * y) / math.sqrt(a * b * (a + b)))
        log_cross = np.minimum(np.logaddexp(np.logaddexp(early, late) - free, middle), 0.0)
        log_stay = log1mexp(log_cross)

        # From a start near the boundary staying can be rare, and is then found directly.
        near = first.starts < math.sqrt(a + b)
        kept = _log_product((out + first.log_stay + tilt)[near], back + second.log_stay - tilt) - free[near]
        rare = log_cross[near] > LOG_HALF
        log_stay[near] = np.where(rare, np.minimum(kept, 0.0), log_stay[near])
        log_cross[near] = np.where(rare, log1mexp(log_stay[near]), log_cross[near])
        return _Table(a + b, first.starts, log_cross, log_stay)

    def _square(self, steps: int, count: int) -> _Table:
        """The table from the first `count` nodes."""
        if steps not in self._squares:
            size, half = self._size(steps), steps // 2
            if half:
                self._squares[steps] = self.join(self._square(half, size), self._square(steps - half, size))
            else:
                self._squares[steps] = self._one_step(self.nodes[:size])
        table = self._squares[steps]
        extra = ((0, count - table.starts.size), (0, 0))
        log_cross = np.pad(table.log_cross, extra, constant_values=-math.inf)
        return _Table(steps, self.nodes[:count], log_cross, np.pad(table.log_stay, extra))

    def _one_step(self, starts: Floats) -> _Table:
        shape = starts.size, self._size(1)
        return _Table(1, starts, np.full(shape, -math.inf), np.zeros(shape))

    def _reach(self, steps: int) -> float:
        return self._speed * steps + TABLE_REACH * math.sqrt(steps)

    def _size(self, steps: int) -> int:
        return int(np.searchsorted(self.nodes, self._reach(steps)))


def _widened(table: _Table, size: int) -> _Table:
    """With columns added out of reach, where a path has not crossed, or cannot be if it began across."""
    shape = table.starts.size, size - table.log_cross.shape[1]
    if not shape[1]:
        return table
    stay = np.broadcast_to(np.where(table.starts[:, None] < 0, -math.inf, 0.0), shape)
    log_cross = np.hstack([table.log_cross, np.full(shape, -math.inf)])
    return _Table(table.steps, table.starts, log_cross, np.hstack([table.log_stay, stay]))


def _log_normal(x: Floats, variance: int) -> Floats:
    return x * x * (-0.5 / variance) - (0.5 * math.log(variance) + LOG_ROOT_TWO_PI)


def _log_product(left: Floats, right: Floats) -> Floats:
    """ln(exp(left) @ exp(right).T)."""
    (a, a_scale), (b, b_scale) = _scaled(left), _scaled(right)
    with np.errstate(divide="ignore"):
        result: Floats = np.log(a @ b.T) + a_scale + b_scale.T
    return result


def _scaled(logs: Floats) -> tuple[Floats, Floats]:
    scale = logs.max(axis=1, keepdims=True, initial=np.finfo(float).min / 4)
    shifted = logs - scale
    return np.exp(np.maximum(shifted, FLUSH)) * (shifted > FLUSH), scale
