"""The best segment of a walk: the largest of S_j - S_i - penalty[j - i] over 0 <= i < j <= m.

The penalty for a length k is slope k, or, if it is `bent`, slope k (1 - k/m). The slope is not negative.
"""

import numpy as np

from ..arrays import Floats

# Up to this many steps, trying every length costs less than the bookkeeping of a search.
_SHORT_WALK = 256
_HULL_CHUNK = 1 << 16  # values turned into Python floats at a time


def penalties(m: int, slope: float, bent: bool) -> Floats:
    """The penalty for each length from 0 to m."""
    length = np.arange(m + 1.0)
    return slope * length * (1 - length / m) if bent else slope * length


def best_segment(walk: Floats, slope: float, bent: bool) -> tuple[int, int]:
    """The ends (i, j) of the best segment of one walk S_0, ..., S_m, in O(m)."""
    level = walk - slope * np.arange(walk.size)
    if bent and (bend := slope / (walk.size - 1)) > 0:
        return _best_by_hull(level, bend)
    end = int((level[1:] - np.minimum.accumulate(level[:-1])).argmax()) + 1
    return end - 1 - int(level[end - 1 :: -1].argmin()), end


def _best_by_hull(level: Floats, bend: float) -> tuple[int, int]:
    """Maximise level[j] - level[i] + bend (j - i)^2.

    As j grows, an early start gains on a later one at a constant rate, and once ahead it stays ahead. A stack
    holds the starts that still have a turn to come, each with the j at which the one below overtakes it.
    """
    stack: list[tuple[int, float, float]] = []
    start, low, until = 0, float(level[0]), np.inf
    best, ends = -np.inf, (0, 1)
    for first in range(1, level.size, _HULL_CHUNK):
        for j, value in enumerate(level[first : first + _HULL_CHUNK].tolist(), first):
            while until < j:
                start, low, until = stack.pop()
            gain = value - low + bend * (j - start) ** 2
            if gain > best:
                best, ends = gain, (start, j)
            overtaken = (low - value) / (2 * bend * (j - start)) + (j + start) / 2
            if overtaken > j:
                while overtaken >= until and stack:
                    start, low, until = stack.pop()
                    overtaken = (low - value) / (2 * bend * (j - start)) + (j + start) / 2
                stack.append((start, low, until))
                start, low, until = j, value, overtaken
    return ends


def best_gains(walks: Floats, slope: float, bent: bool) -> Floats:
    """The gain of the best segment for each of many noisy walks, one a column."""
    penalty = penalties(len(walks) - 1, slope, bent)
    if not bent:
        level = walks - penalty[:, None]
        return np.asarray((level[1:] - np.minimum.accumulate(level[:-1], axis=0)).max(axis=0))
    if len(walks) > _SHORT_WALK:
        return _best_by_search(walks, penalty)
    best = np.full(walks.shape[1], -np.inf)
    for k in range(1, len(walks)):
        np.maximum(best, (walks[k:] - walks[:-k]).max(axis=0) - penalty[k], out=best)
    return best


def _best_by_search(walks: Floats, penalty: Floats) -> Floats:
    """Branch and bound over pairs of blocks (one holds i, the other j), halving the blocks at each level."""
    m, count = len(walks) - 1, walks.shape[1]
    levels = m.bit_length()
    padding = ((0, 2**levels - m - 1), (0, 0))
    highs = [np.pad(walks, padding, constant_values=-np.inf)]
    lows = [np.pad(walks, padding, constant_values=np.inf)]
    for _ in range(levels - 1):
        highs.append(np.maximum(highs[-1][::2], highs[-1][1::2]))
        lows.append(np.minimum(lows[-1][::2], lows[-1][1::2]))
    dearest = int(penalty.argmax())
    best = np.full(count, -np.inf)
    column, left, right = np.arange(count), np.zeros(count, dtype=np.intp), np.zeros(count, dtype=np.intp)
    for level in reversed(range(levels)):
        column = np.repeat(column, 4)
        left, right = (2 * left[:, None] + (0, 0, 1, 1)).ravel(), (2 * right[:, None] + (0, 1, 0, 1)).ravel()
        rise = highs[level][right, column] - lows[level][left, column]
        apart = (right - left) << level
        shortest, longest = np.clip(apart - (1 << level) + 1, 1, m), np.clip(apart + (1 << level) - 1, 1, m)
        sure = np.where(apart > 0, rise - penalty[np.clip(dearest, shortest, longest)], -np.inf)
        np.maximum.at(best, column, sure)
        alive = (apart >= 0) & (rise - np.minimum(penalty[shortest], penalty[longest]) > best[column])
        column, left, right = column[alive], left[alive], right[alive]
    return best
