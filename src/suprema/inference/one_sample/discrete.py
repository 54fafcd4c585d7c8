"""The laws of the goodness-of-fit statistics when the hypothesis has jumps.

A sample from F₀ is F₀⁻¹ of uniforms, so its gaps are those of a uniform sample at the levels that F₀ takes.
The law for a continuous F₀, which takes every level, is therefore an upper bound.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import gammaln, xlogy

from ... import laws
from ...numerics.arrays import Floats
from ...numerics.empirical.order_band import crossing_probability
from .. import pvalues
from ..pvalues import Draws, Resampling, Significance
from .null_distribution import ROUNDING

# A smaller rise is not searched for levels. Once so many are known, only rises above the average are.
NEGLIGIBLE, MANY_LEVELS, HALVINGS = 1e-7, 8192, 60
# The search goes out by factors of 4 from the sample's range, at most so many times. SciPy adds up some laws
# atom by atom, so a heavy tail is followed only so many times once it is this small.
REACH, HEAVY_REACH, SMALL_TAIL = 20, 2, 0.01
# The rest of it is taken to have so many even levels. It has no more that matter, so that is conservative.
TAIL_LEVELS = 33
# The recursion over the order statistics takes a tenth of a second at this size, and that for Kuiper's
# statistic at this work. The latter subtracts from 1, and so loses the digits of a smaller p-value.
MOST_EXACT, MOST_KUIPER_WORK, SMALLEST_KUIPER = 30_000, 2e6, 1e-9


def levels_of(cdf: Callable[[Floats], Floats], points: Floats, whole: bool) -> Floats:
    """The values that a step function takes, from 0 to 1, by bisection; over the integers if `whole`."""
    span = max(float(points[-1] - points[0]), 1.0)
    points = np.concatenate(
        [_outwards(cdf, points[0], -span)[::-1], points, _outwards(cdf, points[-1], span)]
    )
    levels = cdf(points)
    for _ in range(HALVINGS):
        rises, middles = np.diff(levels), points[:-1] / 2 + points[1:] / 2
        middles = np.floor(middles) if whole else middles
        least = NEGLIGIBLE if np.count_nonzero(rises > NEGLIGIBLE) < MANY_LEVELS else 2 / MANY_LEVELS
        split = np.flatnonzero((rises > least) & (middles > points[:-1]) & (middles < points[1:]))
        if not split.size:
            break
        found = cdf(middles[split]).clip(levels[split], levels[split + 1])
        points, levels = np.insert(points, split + 1, middles[split]), np.insert(levels, split + 1, found)
        # The inside of a flat stretch is of no further use.
        rising = np.diff(levels) > 0
        kept = np.append(True, rising) | np.append(rising, True)
        points, levels = points[kept], levels[kept]
    tails = [(0, levels[0]), (levels[-1], 1)]
    rest = [np.linspace(low, high, TAIL_LEVELS if high - low > NEGLIGIBLE else 2) for low, high in tails]
    return np.unique(np.concatenate([levels, *rest]))


def _outwards(cdf: Callable[[Floats], Floats], start: float, step: float) -> Floats:
    """Points from the sample's end into the tail on that side."""
    points = start + step * 4.0 ** np.arange(REACH)
    for k in range(REACH):
        tail = abs((step > 0) - float(cdf(points[k : k + 1])[0]))
        if tail <= (NEGLIGIBLE if k < HEAVY_REACH else SMALL_TAIL):
            break
    return points[: k + 1]


def significance(
    n: int,
    levels: Floats,
    observed: float,
    statistic: Callable[[Floats], Floats],
    exact: Callable[[], float | None],
    continuous: Callable[[float], Significance],
    draws: Draws,
) -> Significance:
    """By `exact` if that gives a p-value, and otherwise by the `continuous` law or by simulation.

    `statistic` takes the gaps Fₙ − F₀ at the levels, a row a sample.
    """
    if observed <= ROUNDING:
        return Significance.of(1.0, "exact, discrete")
    if (pvalue := exact()) is not None:
        return Significance.of(pvalue, "exact, discrete")
    bound = continuous(observed)._replace(method="upper bound")
    # How far the gaps at the levels fall short of their supremum between them, as the statistic weighs that.
    missed = laws.RHO * np.sqrt(np.diff(levels, prepend=0) / n)
    lift = float(statistic(np.array([missed, -missed, missed * (-1) ** np.arange(levels.size)])).max())
    accurate = bound.within(bound.log_p - continuous(observed + lift).log_p) and bound.pvalue < 1
    draw = partial(_drawn, n, levels, statistic)
    null = Resampling(observed, draw, 4 * levels.size, partial(float, bound.log_p), names=("simulation", ""))
    found = pvalues.find("auto", accurate, lambda: bound, lambda: null, draws)
    return bound if found.method == "bound" else found


def leaves_band(levels: Floats, lower: Floats, upper: Floats) -> float | None:
    """The chance that some order statistic is in a cell that ends by `lower`, or starts from `upper`.

    Only these levels count, and they include 0 and 1. None if the sample is too large for the recursion.
    """
    if lower.size > MOST_EXACT:
        return None
    below = np.searchsorted(levels, lower + ROUNDING, side="right") - 1
    above = np.searchsorted(levels, upper - ROUNDING)
    return crossing_probability(levels.take(below, mode="clip"), levels.take(above, mode="clip"))


def kuiper_tail(n: int, levels: Floats, statistic: float) -> float | None:
    """P(the range of Fₙ − F₀ over the levels ≥ statistic). None where this recursion is slow or loses digits.

    Read round the circle from the first level at which the gap is least, the counts stay in a strip whose
    width is the statistic. They are Poisson counts, known to add up to n. Each start has a row.
    """
    means = n * np.diff(levels)
    cells, height, slack = means.size, n * statistic, 1e-9 + 100 * n * ROUNDING
    width = math.ceil(height) + 1
    if cells**2 * width > MOST_KUIPER_WORK:
        return None
    starts, places, size = np.arange(cells), np.arange(width), 1 << (3 * width).bit_length()
    mass, lowest, expected = np.zeros((cells, width)), np.zeros(cells), np.zeros(cells)
    mass[:, 0] = 1.0
    for step in range(1, cells + 1):
        mean = means[(starts + step - 1) % cells]
        expected += mean
        # Past the cut of the circle come the earlier levels, where the gap must be strictly larger.
        earlier = (starts + step >= cells) & (step < cells)
        low = np.where(earlier, np.floor(expected + slack) + 1, np.ceil(expected - slack))
        moves = _poisson((low - lowest)[:, None] + np.arange(1 - width, width), mean[:, None])
        moved = np.fft.irfft(np.fft.rfft(mass, size) * np.fft.rfft(moves, size), size)[
            :, width - 1 : 2 * width - 1
        ]
        mass, lowest = moved * (low[:, None] + places < (expected + height - slack)[:, None]), low
    tail = 1 - float(mass[:, 0].sum() / _poisson(np.array(float(n)), np.array(float(n))))
    return min(tail, 1.0) if tail > SMALLEST_KUIPER * max(1, n / 1000) else None


def _poisson(counts: Floats, mean: Floats) -> Floats:
    possible = counts.clip(0)
    return np.asarray(np.exp(xlogy(possible, mean) - mean - gammaln(possible + 1)) * (counts >= 0))


def _drawn(
    n: int, levels: Floats, statistic: Callable[[Floats], Floats], rng: np.random.Generator, count: int
) -> Floats:
    return statistic(rng.multinomial(n, np.diff(levels, prepend=0), count).cumsum(axis=1) / n - levels)
