"""The chance that a path visits one of a set of points, to a small relative error however small it is.

This is the method of `empirical.order_band` in discrete time. A sweep carries the law of the count over the
paths that have visited no gate, and takes the gates in blocks. The chance of visiting one first is that of
reaching it from the block's start, less that of reaching it by way of an earlier gate: a triangular system.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg.blas import dtrsv

from ..arrays import Floats, Ints
from .bernoulli import binomial_rows, deviation, log_binomial

# What one gate or one count may be left out for, as a share of the likeliest gate's chance.
_LOG_NEGLIGIBLE = math.log(1e-19)
_LOG_SMALLEST = -745.0
# The successes that a block expects, and its most gates. Larger blocks mean fewer calls to numpy, but more
# arithmetic a gate.
_SUCCESSES, _GATES = 48, 112
_MOST_TABULATED = 2**21  # chances; past that, each block computes its own


def log_visit(m: int, n: int, times: Ints, counts: Ints, *, tilted: bool = False) -> float:
    """ln P(for some gate, `counts` of the first `times` trials succeed), given m ≤ n successes in m + n.

    A chance that underflows gives −∞, unless the sweep is `tilted`: its trials then succeed at the rate that
    leads to the likeliest gate. That suits gates along one straight line, and needs times that rise.
    """
    p, size = m / (m + n), m + n
    possible = (counts <= times) & (times - counts <= n) & (counts >= 0) & (counts <= m)
    order = np.flatnonzero(possible)[np.argsort(times[possible], kind="stable")]
    if not order.size:
        return -math.inf
    times, counts = times[order], counts[order]
    log_there = log_binomial(counts, times, p)
    log_onwards = log_binomial(m - counts, size - times, p) - log_binomial(m, size, p)
    log_passing = log_there + log_onwards
    likeliest = int(log_passing.argmax())
    log_unit = float(log_passing[likeliest])
    if tilted:
        p = min(p, (counts[likeliest] + 0.5) / times[likeliest])
    elif log_unit + math.log(times.size) < _LOG_SMALLEST:
        return -math.inf
    kept = log_passing > log_unit + _LOG_NEGLIGIBLE
    times, counts = times[kept], counts[kept]
    log_weights = (
        log_passing[kept] - log_unit - (log_binomial(counts, times, p) if tilted else log_there[kept])
    )
    sweep = _Sweep(p, max(_LOG_NEGLIGIBLE - float(log_weights.max()), _LOG_SMALLEST), m / size, m)
    visits = np.maximum(sweep.first_visits(times, counts), 0)
    return min(log_unit + math.log(float(np.exp(np.log(visits) + log_weights).sum())), 0.0)


class _Sweep:
    """The chance of each count from `low` upwards at the time `now`, with no gate visited."""

    def __init__(self, p: float, log_floor: float, gate_rate: float, m: int) -> None:
        self.p, self.log_floor = p, log_floor
        self.now, self.low, self.mass = 0, 0, np.ones(1)
        self.span = math.ceil(min(_SUCCESSES, m) / gate_rate)
        mean = self.span * p
        self.reach = min(self.span, int(mean + deviation(mean, log_floor))) + 1
        self.stride = 2 * (self.reach + _SUCCESSES) + _GATES + 8  # more than a cluster's counts and a reach
        self.table = None
        if self.span * self.stride <= min(_MOST_TABULATED, m * _GATES * self.reach):
            self.table = _Table(self)

    def first_visits(self, times: Ints, counts: Ints) -> Floats:
        """The chance that each gate is the first to be visited."""
        visits, first = np.zeros(times.size), 0
        while first < times.size and self.mass.size:
            if times[first] - self.now > self.span // 2:
                self._leap(int(times[first]))
            ahead = times[first : first + _GATES]
            stop = min(self.now + self.span, int(ahead[-1]))
            block = slice(first, first + int(ahead.searchsorted(stop, side="right")))
            self._advance(times[block], counts[block], stop, visits[block])
            first = block.stop
        return visits

    def _leap(self, stop: int) -> None:
        """Move on over a stretch of any length that has no gate."""
        mean = (stop - self.now) * self.p
        spread = deviation(mean, self.log_floor)
        rises = np.arange(max(int(mean - spread), 0), min(int(mean + spread), stop - self.now) + 1)
        kernel = np.exp(log_binomial(rises, stop - self.now, self.p))
        self._keep(np.convolve(self.mass, kernel / kernel.sum()), self.low + int(rises[0]), stop)

    def _advance(self, times: Ints, counts: Ints, stop: int, visits: Floats) -> None:
        """Move on to `stop`, and fill in the visits to these gates."""
        table = self.table or _Table(self, np.append(times, [self.now, stop]))
        moved = np.convolve(self.mass, table.windows[table.place(stop - self.now), : self.reach])
        held, ends = self.low + self.mass.size, self.low + moved.size
        for part, least, most in self._clusters(counts):
            t, c = times[part], counts[part]
            bottom, top = max(least - self.reach + 1, self.low), min(most + 1, held)
            if bottom >= top:
                continue
            arriving = table.windows[table.place(t - self.now) + (c - (top - 1)), : top - bottom]
            reached = arriving @ self.mass[bottom - self.low : top - self.low][::-1].copy()
            visits[part] = first = dtrsv(table.between(t, c).T, reached, trans=1, diag=1)
            bottom, top = max(least, self.low), min(most + self.reach, ends)
            leaving = table.windows[table.place(stop - t) + (bottom - c), : top - bottom]
            moved[bottom - self.low : top - self.low] -= first @ leaving
        self._keep(moved, self.low, stop)

    def _clusters(self, counts: Ints) -> Iterator[tuple[Ints, int, int]]:
        """Gates whose counts are too far apart for a path to link them in one block are solved apart."""
        ordered = np.sort(counts)
        (gaps,) = (ordered[1:] - ordered[:-1] >= self.reach).nonzero()
        for first, last in pairwise([-1, *gaps.tolist(), counts.size - 1]):
            least, most = int(ordered[first + 1]), int(ordered[last])
            assert most - least + self.reach < self.stride
            yield ((counts >= least) & (counts <= most)).nonzero()[0], least, most

    def _keep(self, mass: Floats, low: int, now: int) -> None:
        (kept,) = (mass > math.exp(self.log_floor)).nonzero()
        first, last = (int(kept[0]), int(kept[-1]) + 1) if kept.size else (0, 0)
        self.mass, self.low, self.now = mass[first:last], low + first, now


class _Table:
    """Binomial laws end to end: for every span in a block, or only for those between the given times.

    Zeros lie before and between them, which is where a rise that is negative or out of reach lands.
    """

    def __init__(self, sweep: _Sweep, times: Ints | None = None) -> None:
        self.stride, self.is_full = sweep.stride, times is None
        self.spans = np.arange(sweep.span + 1) if times is None else np.unique(np.abs(times[:, None] - times))
        rows = np.zeros((self.spans.size + 2, self.stride))
        rows[1:-1, : sweep.reach] = binomial_rows(self.spans, sweep.p, sweep.reach)
        self.flat = rows.ravel()
        self.windows = sliding_window_view(self.flat, self.stride)

    def place(self, spans: Any) -> Any:
        """Where the laws for these spans start."""
        return ((spans if self.is_full else self.spans.searchsorted(spans)) + 1) * self.stride

    def between(self, times: Ints, counts: Ints) -> Any:
        """Below the diagonal, the chance of reaching each gate from each earlier one."""
        if self.is_full:
            places = times * self.stride + counts
            return self.flat.take((places + self.stride)[:, None] - places, mode="clip")
        return self.flat.take(self.place(times[:, None] - times) + counts[:, None] - counts, mode="clip")
