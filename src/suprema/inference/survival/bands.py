"""Confidence bands that hold for a whole stretch of a survival curve at once.

With N subjects and Greenwood's variance σ² of ln Ŝ, the error √N·(ln Ŝ − ln S)/(1 + Nσ²) tends to a Brownian
bridge at the time Nσ²/(1 + Nσ²). Hall and Wellner (1980) bound that bridge by a constant, and Nair (1984) by
a multiple of its standard deviation, which gives equal precision.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ... import laws
from ...numerics.arrays import Floats
from .. import inputs, ties
from .risk_sets import Counts

BANDS = {"hall-wellner": "Hall–Wellner", "equal-precision": "equal precision"}
# The event at which a band can start. The first few are far from normal, and only Hall and Wellner's band is
# wide there: from the first event, an equal-precision band of 95% would cover 90% at any size.
FIRST_EVENT = {"hall-wellner": 1, "equal-precision": 5}
# The scales on which each band keeps about its level in a small sample.
SOUND_SCALES = {"hall-wellner": ("log-log", "linear"), "equal-precision": ("log-log",)}


@dataclass(frozen=True, kw_only=True, eq=False)
class Band:
    """Limits between which the whole true curve lies, from `start` to `end`, with the curve's confidence.

    Attributes:
        method: "hall-wellner" or "equal-precision".
        start, end: the window, less any part with too few events, or where the estimate is 0 or unknown.
        critical: the point of the bridge's supremum, or of the standardized bridge's.
        times: `start`, and the later times of events up to `end`.
        low, high: the limits from each of those times until the next. Like the curve, they never rise.
    """

    method: str
    start: float
    end: float
    critical: float
    times: Floats
    low: Floats
    high: Floats


def checked_window(window: ArrayLike | None) -> tuple[float, float]:
    """The first and the last time that the user asks a band for."""
    if window is None:
        return 0.0, math.inf
    ends = inputs.sample(window, "window")
    if ends.size != 2 or not 0 <= ends[0] < ends[1]:
        raise ValueError(f"window must be a time from 0 and a later one; got {ends[:3].tolist()}")
    return float(ends[0]), float(ends[1])


def stretch(
    method: str, times: Floats, events: Counts, followed: float, window: tuple[float, float]
) -> tuple[float, float, slice] | None:
    """The part of a window that can have a band, if any, and its rows.

    `times` are those of the events that leave survivors, and the last of the estimate holds until `followed`.
    """
    ready = times[np.cumsum(events) >= FIRST_EVENT[method]]
    if not ready.size:
        return None
    start, end = max(window[0], float(ready[0])), window[1] if window[1] <= followed else float(times[-1])
    first, last = np.searchsorted(times, [each + ties.margin(each) for each in (start, end)], side="right")
    return (start, end, slice(first - 1, last)) if start <= end else None


def margins(method: str, size: int, variance: Floats, confidence: float) -> tuple[float, Floats]:
    """The critical value, and the margins of ln Ŝ where Greenwood's variance of it is `variance`."""
    spread = 1 + size * variance
    t0, t1 = (size * variance / spread)[[0, -1]].tolist()
    if method == "equal-precision":
        critical = float(laws.StandardizedBridgeMax(t0, t1).ppf(confidence))
        return critical, critical * np.sqrt(variance)
    if t0 == t1:
        critical = -float(ndtri((1 - confidence) / 2)) * math.sqrt(t0 * (1 - t0))
    else:
        critical = float(laws.WeightedBrownianMax(1, t0, t1, bridge=True).ppf(confidence))
    return critical, critical * spread / math.sqrt(size)
