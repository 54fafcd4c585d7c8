"""The times at which to look at a curve, so that nothing that matters lies unseen between them.

A function that is known only by its values gets a dense grid. One that has enclosures gets its times by
branch and bound, which proves that it keeps close to the line between each two of them.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, number
from .strip import Side, Strip, cutoff, weight

# The widest gap of the grid, by default and at its finest, which takes ten million points. It is a share of a
# finite interval, and else a share of the time.
_FINITE_RESOLUTIONS, _INFINITE_RESOLUTIONS = (1e-5, 1e-7), (1e-4, 3e-6)
# With no end, that share holds between these times. From the third on no gap is over `_COARSE` of the time.
_USUAL_TIMES, _EARLIEST_DENSE, _COARSE = (1e-3, 1e9), 1e-12, 5e-3
# In standard deviations. A brief dip of depth d takes about d² of the paths.
_UNSEEN_DEPTH = 1e-6
# With no bound of the curvature, a dip this deep may lie within the range of a box: the grid looks for those.
_SHALLOW = 1e-2
_ROUNDED = 16  # floats
_MOST_IN_A_BOX, _MOST_BOXES, _MOST_TIMES = 4096, 40_000, 10**7
# A least sample is followed down if its neighbours are this much higher, and if so many such rises would
# bring it within reach. One would do for a convex tip, and ten do for |t|^¼.
_STEEP, _RISES = 0.1, 10
_MOST_TIPS, _ZOOM = 4000, np.linspace(0, 1, 17)


def checked_resolution(resolution: float | None, t1: float) -> float:
    default, finest = _FINITE_RESOLUTIONS if t1 < math.inf else _INFINITE_RESOLUTIONS
    return default if resolution is None else number("resolution", resolution, finest, 1, "[]")


def dense_times(strip: Strip, first: float, last: float, resolution: float) -> Floats:
    """The grid, in no order."""
    parts = [_geometric(max(first, _EARLIEST_DENSE * min(last, 1.0)), last, max(_COARSE, resolution))]
    if strip.t1 < math.inf:
        parts.append(np.linspace(first, last, math.ceil(1 / resolution) + 1))
    else:
        low, high = (time * max(strip.t0, 1.0) for time in _USUAL_TIMES)
        parts.append(_geometric(max(first, low), min(last, high), resolution))
    return np.concatenate(parts).clip(first, last)


def _geometric(first: float, last: float, gap: float) -> Floats:
    return np.geomspace(first, last, math.ceil((math.log(last) - math.log(first)) / math.log1p(gap)) + 1)


class Proof(NamedTuple):
    """Rising `times` that resolve a side, and a proved lower bound of its score from each to the next."""

    times: Floats
    floors: Floats


def branch_and_bound(strip: Strip, row: int, first: float, last: float, nearest: float) -> Proof:
    """Halve each box of time until the side cannot matter there, or cannot hide a dip between samples."""
    side, boxes, tried = strip.sides[row], np.array([[first, last]]), 0
    settled = [(last, last, 1, -math.inf)]
    while boxes.size:
        low, high = boxes.T
        middle = np.where(high > 4 * low, np.sqrt(low) * np.sqrt(high), low + (high - low) / 2)
        halves = []
        for box, centre in zip(boxes.tolist(), middle.tolist(), strict=True):
            count, floor = _samples_needed(strip, side, box[0], box[1], nearest)
            if count:
                settled.append((box[0], box[1], count, floor))
            else:
                halves += [[box[0], centre], [centre, box[1]]]
        nearest = min(nearest, max(float(strip.scores(middle).min()), 0.0))
        boxes, tried = np.array(halves), tried + len(boxes)
        if tried + len(boxes) > _MOST_BOXES or sum(box[2] for box in settled) > _MOST_TIMES:
            raise _unproved(side, float(np.median(middle)))
    settled.sort()
    times = [np.linspace(low, high, count, endpoint=False) for low, high, count, _ in settled]
    return Proof(np.concatenate(times), np.repeat([box[3] for box in settled], [box[2] for box in settled]))


def _samples_needed(strip: Strip, side: Side, low: float, high: float, nearest: float) -> tuple[int, float]:
    """How many even samples resolve a box, or 0 if it must be halved; and a lower bound of its scores."""
    bounds, t = side.curve.bounds, np.array([low, high])
    assert bounds is not None
    heights = strip.height(side, np.array(bounds.enclose(low, high))[:, None], t)
    narrowest, widest = float(strip.spread(t).min()), float(strip.spread(min(max(strip.tie / 2, low), high)))
    least = float(heights.min())
    floor = -math.inf if math.isnan(least) else least / (widest if least > 0 else narrowest)
    if floor >= cutoff(nearest):
        return 1, floor
    unseen = _UNSEEN_DEPTH * narrowest / (1 + nearest) / math.sqrt(weight(np.array(floor), nearest))
    if np.ptp(heights) <= unseen:
        return 1, floor
    needed = math.sqrt(abs(side.factor) * side.curve.curvature(low, high) / (8 * unseen))
    if needed <= _MOST_IN_A_BOX:
        return math.ceil(needed) + 1, floor
    is_shallow = side.curve.is_sampled and np.ptp(heights) <= _SHALLOW * narrowest
    if is_shallow and least >= float(strip.height(side, side.curve.at(t), t).min()) - unseen:
        return 1, floor
    if math.nextafter(low, high) < high:
        return 0, floor
    # Between two floats the samples must reach the enclosure. Rounding may move a jump, or a root at an end.
    margin = _ROUNDED * math.ulp(high)
    around = np.linspace(low - margin, high + margin, 4 * _ROUNDED).clip(strip.t0, strip.t1)
    is_reached = least >= float(strip.height(side, side.curve.at(around), around).min()) - unseen
    if is_reached or (math.isnan(least) and min(low - strip.t0, strip.t1 - high) <= margin):
        return 1, floor
    raise _unproved(side, low)


def _unproved(side: Side, time: float) -> ValueError:
    return ValueError(f"interval arithmetic cannot bound {side.name} closely enough near time {time:.6g}")


def steep_tips(strip: Strip, t: Floats, scores: Floats, nearest: float) -> Floats:
    """The times of minima that are too sharp for rising samples to show their depth."""
    tips = [np.empty(0)]
    for row, z in enumerate(scores):
        k = np.flatnonzero((z[1:-1] < z[:-2]) & (z[1:-1] <= z[2:])) + 1
        rise = np.maximum(z[k - 1], z[k + 1]) - z[k]
        k = k[(rise > _STEEP) & (z[k] - _RISES * rise < cutoff(nearest))]
        k = k[np.argsort(z[k])[:_MOST_TIPS]]
        low, high = t[k - 1], t[k + 1]
        while low.size:
            times = np.minimum(low[:, None] + (high - low)[:, None] * _ZOOM, high[:, None])
            zoomed = strip.scores(times)[row]
            rows, best = np.arange(low.size), zoomed.argmin(axis=1)
            done = high - low <= (_ZOOM.size - 1) * np.spacing(low)
            tips.append(times[rows, best][done])
            least = zoomed[rows, best]
            going = ~done & (least - _RISES * (zoomed.max(axis=1) - least) < cutoff(nearest))
            low = times[rows, np.maximum(best - 1, 0)][going]
            high = times[rows, np.minimum(best + 1, _ZOOM.size - 1)][going]
    found = np.concatenate(tips)
    if not found.size:
        return found
    least = strip.scores(found).min(axis=0)
    return np.asarray(found[least < cutoff(min(nearest, max(float(least.min()), 0.0)))])
