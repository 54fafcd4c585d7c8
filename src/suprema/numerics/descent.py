"""Where a formula for an upper tail is one: the last stretch on which it falls, between 1 and 0.

For small x an approximation may pass 1, turn back or be negative, and its roots there mean nothing.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .arrays import Floats

#: Logarithms of distances from an end: steps of 13% near 1, and ever longer ones out to 1e±100.
_GRID = 8 * np.sinh(np.arange(-260, 261) / 64)
_BLOCK = 8  # points at a time, since those far past the tail are slow
#: A formula that has fallen so low is not expected to rise again, nor one so near to 1 to turn back.
_VANISHED, _SATURATED = math.log(1e-60), -1e-40
#: A relative fall in the logarithm that rounding cannot explain.
_NOISE = 1e-10
#: An approximation that turns back above this has left the tail, and 1 will do as a p-value before that.
_NO_TAIL = math.log(0.5)
_LOWEST = -1e300  # stands for the logarithm where there is none


class Descent(NamedTuple):
    """From `first` to `last` the formula falls from `top` to `bottom`, with these logarithms on the way."""

    first: float
    last: float
    top: float
    bottom: float
    levels: Floats
    logarithms: Floats
    #: Up to here it is 1 in floating point.
    saturated: float
    #: Whether the tail is taken to be 1 before `first`.
    is_one_before: bool


def descent(log_tail: Callable[[Floats], Floats], low: float, high: float) -> Descent:
    """Of a formula on the open interval. `log_tail` is NaN where the formula is negative or has no value."""
    from scipy import optimize

    x = _levels(low, high)
    logs = np.full(x.size, np.nan)

    def at(level: float) -> float:
        return float(np.nan_to_num(log_tail(np.array([level]))[0], nan=_LOWEST, neginf=_LOWEST))

    def fill(part: slice) -> None:
        logs[part] = np.nan_to_num(log_tail(x[part]), nan=_LOWEST, neginf=_LOWEST)

    known = end = int(np.searchsorted(x, _levels(low, high, np.zeros(1))[0]))
    while end < x.size and not (end > known + 1 and _LOWEST < logs[end - 1] < min(logs[end - 2], _VANISHED)):
        fill(slice(end, end := min(end + _BLOCK, x.size)))

    def log_at(index: int) -> float:
        nonlocal known
        if index < known:
            fill(slice(max(known - _BLOCK, 0), known))
            known = max(known - _BLOCK, 0)
        return float(logs[index])

    far = next((i for i in reversed(range(end)) if log_at(i) > _LOWEST), None)
    if far is None:
        raise ValueError("the formula is nowhere positive")
    near = far
    while near and log_at(near) < _SATURATED and log_at(near - 1) >= log_at(near) * (1 + _NOISE):
        near -= 1
    if near == far or logs[near] <= logs[far] * (1 - _NOISE):
        raise ValueError("the formula does not fall below 1 towards the upper end, as an upper tail does")

    first, top, saturated = float(x[near]), float(logs[near]), -math.inf
    if _SATURATED <= top <= 0:
        first, top, saturated = low, 0.0, first
    elif top < 0 and near:
        bracket = x[near - 1], x[near], x[near + 1]
        if logs[near + 1] < top:  # and otherwise its top is flat
            first = float(optimize.minimize_scalar(lambda level: -at(level), bracket).x)
            top = at(first)
    elif top < 0:
        first, top = low, (0.0 if at(low) == 0 else top)
    if top > 0:
        first, top = optimize.brentq(at, first, x[near + 1], xtol=1e-300, maxiter=500), 0.0

    last, bottom = float(x[far]), math.exp(logs[far])
    if far < end - 1:  # it turns negative
        last = optimize.bisect(
            lambda level: 1 if at(level) > _LOWEST else -1, x[far], x[far + 1], xtol=1e-300
        )
        bottom = math.ulp(0.0)
    elif logs[far] < _VANISHED / 2 or (high < math.inf and at(high) == _LOWEST):
        last, bottom = high, 0.0
    elif high < math.inf:
        last, bottom = high, math.exp(at(high))
    inside = slice(near + 1, far + 1)
    is_one_before = top == 0 or (top > _NO_TAIL and first > low)
    return Descent(first, last, math.exp(top), bottom, x[inside], logs[inside], saturated, is_one_before)


def _levels(low: float, high: float, grid: Floats = _GRID) -> Floats:
    if math.isinf(low):
        x = np.sinh(grid) if math.isinf(high) else high - max(1, abs(high)) * np.exp(-grid)
    elif math.isinf(high):
        x = low + max(1, abs(low)) * np.exp(grid)
    else:
        x = low + (high - low) / (1 + np.exp(-grid))
    return np.unique(x[(x > low) & (x < high)])
