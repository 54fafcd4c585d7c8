"""The chance that uniform order statistics leave a band of any shape.

A sample of n uniforms is a Poisson process of rate n that is known to end at n. The recursion carries the
law of its count over the paths still inside the band, and adds up what leaves. Every term is positive, so
a small probability keeps its relative accuracy.
"""

import math

import numpy as np
from scipy.special import bdtr, bdtrc, gammaln

from ..arrays import Floats, Ints

# What one step may neglect, as a share of a lower bound on the answer: 10⁵ steps then lose under 1e-12.
_NEGLIGIBLE = 1e-20
_SMALLEST = 1e-307


def crossing_probability(lower: Floats, upper: Floats) -> float:
    """P(U₍ᵢ₎ ≤ lower[i] or U₍ᵢ₎ > upper[i] for some i), for two nondecreasing sequences of length n."""
    n = len(lower)
    lower, upper = np.clip(lower, 0, 1), np.clip(upper, 0, 1)
    if np.any(lower >= upper):
        return 1.0
    times = np.unique(np.concatenate([lower, upper]))
    times = times[(times > 0) & (times < 1)]
    fewest = np.searchsorted(upper, times, side="right")
    most = np.searchsorted(lower, times, side="left")
    at_one_time = bdtr(np.maximum(fewest - 1, 0), n, times) * (fewest > 0) + bdtrc(most, n, times)
    if at_one_time.sum() < _SMALLEST:
        return 0.0
    floor = max(_NEGLIGIBLE * float(at_one_time.max()), _SMALLEST)
    return min(1.0, _sweep(n, times, fewest, most, floor))


def _sweep(n: int, times: Floats, fewest: Ints, most: Ints, floor: float) -> float:
    """The probability that the count at one of `times` is below `fewest` or above `most`."""
    poisson = _Poisson(n, floor)
    inside, first, before, crossed = np.ones(1), 0, 0.0, 0.0
    for time, low, high in zip(times.tolist(), fewest.tolist(), most.tolist(), strict=True):
        skipped, arrivals = poisson.bulk(n * (time - before))
        first += skipped
        if first > n:
            break
        mass = np.convolve(inside, arrivals)[: n + 1 - first]
        start, stop = max(low - first, 0), max(high + 1 - first, 0)
        for offset, lost in ((0, mass[:start]), (stop, mass[stop:])):
            if lost.size:
                to_come = n - first - offset
                crossed += float(
                    lost[::-1] @ poisson.pmf(n * (1 - time), to_come + 1 - lost.size, to_come + 1)
                )
        while start < len(mass) and mass[start] < floor:  # Keeps a band with no lower edge narrow.
            start += 1
        inside, first, before = mass[start:stop], first + start, time
        if not inside.size:
            break
    return float(crossed / poisson.pmf(n, n, n + 1)[0])


class _Poisson:
    """Poisson probabilities of counts up to n."""

    def __init__(self, n: int, floor: float) -> None:
        self.counts = np.arange(n + 1.0)
        self.log_factorials = gammaln(self.counts + 1)
        self.floor = floor

    def pmf(self, mean: float, start: int, stop: int) -> Floats:
        """The probabilities of the counts in range(start, stop)."""
        values: Floats = np.exp(
            self.counts[start:stop] * math.log(mean) - mean - self.log_factorials[start:stop]
        )
        return values

    def bulk(self, mean: float) -> tuple[int, Floats]:
        """The first count and the probabilities of those that Bernstein's inequality cannot rule out."""
        depth = -math.log(self.floor)
        spread = math.sqrt(2 * depth * mean)
        start = max(0, int(mean - spread))
        values = self.pmf(mean, start, int(mean + spread + 2 * depth / 3) + 1)
        return start, values[: np.flatnonzero(values >= self.floor)[-1] + 1]
