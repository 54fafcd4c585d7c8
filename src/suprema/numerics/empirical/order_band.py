"""The chance that uniform order statistics leave a band of any shape.

A sample of n uniforms is a Poisson process of rate n that is known to end at n. Its count rises by ones, so
it leaves the band if and only if it visits one of 2n gates: a count of i − 1 at time upper[i], for the first
statistic that is late, or a count of i at time lower[i], for the last that is early.

The sweep carries the law of the count over the paths that have visited no gate, and takes the gates in
blocks. The chance of visiting one first is that of reaching it from the block's start, less that of reaching
it by way of an earlier gate: a triangular system. Only mass that has crossed is ever subtracted, so the
rounding stays in proportion to the answer, however small that is.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg.blas import dtpsv
from scipy.special import gammaln

from ..arrays import Floats, Ints
from .stirling import log_poisson

# What one term may neglect, as a share of the likeliest gate's chance, which is a lower bound on the answer.
_NEGLIGIBLE = 1e-20
_LOG_SMALLEST = -745.0
# The most gates in a block, and the most arrivals that it expects. Larger blocks mean fewer calls to numpy,
# but more arithmetic a gate.
_GATES, _ARRIVALS = 96, 64
# Pairs of gates in a block, in the order of a packed triangle.
_LATER, _EARLIER = np.tril_indices(_GATES)


@np.errstate(divide="ignore", under="ignore")
def crossing_probability(lower: Floats, upper: Floats) -> float:
    """P(U₍ᵢ₎ ≤ lower[i] or U₍ᵢ₎ > upper[i] for some i), for two nondecreasing sequences of length n."""
    n = len(lower)
    lower, upper = np.clip(lower, 0, 1), np.clip(upper, 0, 1)
    if np.any(lower >= upper):
        return 1.0
    times, counts = np.append(lower, upper), np.append(np.arange(1, n + 1), np.arange(n))
    order = np.argsort(times, kind="stable")
    order = order[(times[order] > 0) & (times[order] < 1)]
    if not order.size:
        return 0.0
    times, counts, size = times[order], counts[order], np.array([float(n)])
    log_onwards = log_poisson(size - counts, n * (1 - times)) - log_poisson(size, size)
    log_likeliest = float(np.max(log_poisson(counts.astype(float), n * times) + log_onwards))
    if log_likeliest + math.log(2 * n) < _LOG_SMALLEST:
        return 0.0
    sweep = _Sweep(n, max(log_likeliest + math.log(_NEGLIGIBLE), _LOG_SMALLEST))
    visits = [sweep.advance(times[gates], counts[gates], stop) for gates, stop in _blocks(n, times)]
    return min(1.0, float(np.concatenate(visits) @ np.exp(log_onwards)))


def _blocks(n: int, times: Floats) -> Iterator[tuple[slice, float]]:
    """The gates of each block, and the time at which it stops."""
    first, stop = 0, 0.0
    while first < times.size:
        ahead = times[first : first + _GATES]
        stop = min(stop + _ARRIVALS / n, float(ahead[-1]))
        last = first + int(ahead.searchsorted(stop, side="right"))
        yield slice(first, last), stop
        first = last


class _Sweep:
    """The chance of each count at the time `now`, with no gate visited. Zeros pad it on both sides."""

    def __init__(self, n: int, log_floor: float) -> None:
        self.n, self.log_floor, self.now = n, log_floor, 0.0
        self.pad = self._reach(_ARRIVALS + 1)
        self.arrivals = np.arange(self.pad)
        self.log_factorials = np.append(gammaln(self.arrivals + 1.0), math.inf)
        self.factors = np.array([self.arrivals, np.full(self.pad, -1), -self.log_factorials[:-1]])
        self.mass = np.zeros(n + 3 * self.pad)
        self.mass[self.pad] = 1.0
        self.held = slice(self.pad, self.pad + 1)
        self.behind = sliding_window_view(self.mass, self.pad)[:, ::-1]

    def advance(self, times: Floats, counts: Ints, stop: float) -> Floats:
        """Move on to `stop`, and return the chance that each of these gates is the first to be visited."""
        spans = self.n * np.concatenate([times - self.now, stop - times, [stop - self.now]])
        reach, gates = self._reach(spans[-1]), times.size
        rows = np.array([_log(spans), spans, np.ones_like(spans)]).T
        poisson = self._exp(rows @ self.factors[:, :reach])
        visits = np.einsum("ij,ij->i", poisson[:gates], self.behind[counts + 1, :reach])
        # The rounding of the free step's sum would otherwise add up over the blocks.
        moved = np.convolve(self.mass[self.held], poisson[-1] / poisson[-1].sum())
        low = self.held.start
        self.mass[low : low + moved.size] = moved
        if gates:
            visits = dtpsv(gates, self._between(times, counts), visits, trans=1, diag=1)
            least = counts.min()
            ends = (counts - least)[:, None] + self.arrivals[:reach]
            lost = np.bincount(ends.ravel(), (visits[:, None] * poisson[gates:-1]).ravel())
            self._remove(np.asarray(lost, float), least + self.pad, low, low + moved.size)
        self._trim(low, low + moved.size)
        self.now = stop
        return np.asarray(visits)

    def _between(self, times: Floats, counts: Ints) -> Floats:
        """The chance of going from each gate to each later one."""
        pairs = slice(times.size * (times.size + 1) // 2)
        later, earlier = _LATER[pairs], _EARLIER[pairs]
        spans, rises = self.n * (times[later] - times[earlier]), counts[later] - counts[earlier]
        possible = np.minimum(rises.view(np.uintp), self.pad).view(np.intp)  # A fall wraps round.
        return self._exp(possible * _log(spans) - spans - self.log_factorials[possible])

    def _remove(self, lost: Floats, start: int, low: int, high: int) -> None:
        first, last = max(start, low), min(start + lost.size, high)
        if first < last:
            self.mass[first:last] -= lost[first - start : last - start]

    def _trim(self, low: int, high: int) -> None:
        """Keep the counts that are possible, and likely enough to matter."""
        kept = (self.mass[low : min(high, self.pad + self.n + 1)] > math.exp(self.log_floor)).nonzero()[0]
        self.held = slice(low + kept[0], low + kept[-1] + 1) if kept.size else slice(low, low + 1)
        self.mass[low : self.held.start] = self.mass[self.held.stop : high] = 0

    def _reach(self, mean: float) -> int:
        """Bernstein's inequality rules out so many arrivals."""
        third = -self.log_floor / 3
        return int(mean + third + math.sqrt(third * (third + 6 * mean))) + 1

    def _exp(self, exponents: Floats) -> Floats:
        """Held above a negligible value, as an exponential that underflows is slow."""
        return np.exp(np.maximum(exponents, self.log_floor - 20, out=exponents), out=exponents)


def _log(spans: Floats) -> Floats:
    """With a finite value for ln 0, which has a product with 0."""
    return np.maximum(np.log(spans), 2 * _LOG_SMALLEST)
