"""Vectorised inversion of a tail probability."""

from collections.abc import Callable

import numpy as np

from .arrays import Floats, Ints

_EPSILON = float(np.finfo(np.float64).eps)
# Doubling steps cross the range of a double in 11 rounds, and bisection then needs at most 64 in every 3.
_ROUNDS = 260


def invert_tail(
    log_tail: Callable[[Floats, Ints], Floats],
    log_p: Floats,
    guess: Floats,
    support: tuple[Floats, Floats],
    *,
    upper: bool,
    tolerance: float,
) -> Floats:
    """Solve `log_tail(x, index) = log_p[index]` for every element at once, where p ≤ ½.

    The secant method runs on log(−log tail) against the logarithm of the distance to each finite end of the
    support. Gaussian and exponential tails are straight lines there, so three or four evaluations usually do.
    A bracket guards each step. `tolerance` is the relative error in p at which the tail's own noise begins.
    """
    result = np.empty(log_p.shape)
    index = np.arange(log_p.size)
    low, high = support
    x = np.where((guess > low) & (guess < high), guess, _interior(low, high))
    left, right = low, high
    last_x = last_gap = older_gap = np.full(x.shape, np.nan)
    reach = np.ones(x.shape)
    for _ in range(_ROUNDS):
        # The gap rises with x. It is infinite where the tail is 0, or 1 and more.
        gap = np.log(np.maximum(log_tail(x, index) / log_p, 0.0)) * (1 if upper else -1)
        left, right = np.where(gap < 0, x, left), np.where(gap > 0, x, right)
        closed = (left > low) & (right < high)

        step = -gap * _distance(last_x, x, low, high) / (gap - last_gap)
        secant = np.isfinite(step) & np.isfinite(last_gap) & (step * gap <= 0)
        step = np.where(secant, step, -gap * reach / 2)
        proposal = _move(x, np.clip(step, -reach, reach), low, high)
        reach = np.where((np.abs(step) > reach) | ~secant, 2 * reach, reach)

        # A secant step leaves an error near the product of the last two gaps.
        settled = (np.abs(gap * log_p) <= tolerance) | secant & (np.abs(gap) < 1e-11) & (
            np.abs(last_gap) < 1e-5
        )
        settled |= secant & (np.abs(last_gap) < 1e-2) & (np.abs(proposal - x) <= 2 * _EPSILON * np.abs(x))
        inside = (proposal > left) & (proposal < right)
        bisect = closed & ~settled & (~inside | (np.abs(gap) > np.abs(older_gap) / 2))
        proposal = np.where(bisect, _move(left, _distance(left, right, low, high) / 2, low, high), proposal)
        proposal = np.where(settled & ~inside, x, proposal)

        stuck = np.where(
            closed, (proposal <= left) | (proposal >= right), (proposal <= low) | (proposal >= high)
        )
        result[index] = np.clip(proposal, left, right)
        active = ~(settled | stuck | np.isnan(gap))
        if not active.any():
            return result
        state = (index, log_p, low, high, left, right, reach, proposal, x, gap, last_gap)
        index, log_p, low, high, left, right, reach, x, last_x, last_gap, older_gap = (
            a[active] for a in state
        )
    raise ValueError(f"this method's tail does not reach the probability {np.exp(log_p[0]):.6g}")


def _interior(low: Floats, high: Floats) -> Floats:
    """Some point inside the support."""
    one_end = np.where(
        np.isfinite(low), low + 1 + np.abs(low) / 2, np.minimum(high - 1 - np.abs(high) / 2, 0)
    )
    return np.where(np.isfinite(high - low), (low + high) / 2, np.nan_to_num(one_end))


def _distance(start: Floats, end: Floats, low: Floats, high: Floats) -> Floats:
    """From `start` to `end` on the scale that sends the finite ends of the support to infinity."""
    from_low = np.where(np.isfinite(low), np.log((end - low) / (start - low)), 0.0)
    from_high = np.where(np.isfinite(high), np.log((high - start) / (high - end)), 0.0)
    return np.where(np.isfinite(low) | np.isfinite(high), from_low + from_high, end - start)


def _move(x: Floats, step: Floats, low: Floats, high: Floats) -> Floats:
    """The point at `_distance` `step` from x."""
    below, above, factor = x - low, high - x, np.exp(step)
    shrink = np.where(np.isfinite(high), (below + above) / (above + below * factor), 1.0)
    unbounded_below = np.where(np.isfinite(high), high - above / factor, x + step)
    return np.where(np.isfinite(low), low + below * factor * shrink, unbounded_below)
