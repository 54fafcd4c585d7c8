"""Spending functions: how much of alpha each look may use."""

import inspect
import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from .._generated import spending as kernels
from ..numerics.arrays import Floats, number

Spending: TypeAlias = str | Callable[..., float]

NAMES = ("obrien-fleming", "pocock", "power", "hwang-shih-decani")
# The largest exponent or |γ|. At 40, all but 1e-9 of alpha goes in one half of the trial.
_STEEPEST = 40.0
# Below this |γ|, Hwang, Shih and DeCani's function is a straight line to the last bit.
_LINEAR_GAMMA = 1e-17
# The relative rounding error allowed to a user's function before it is said to overspend or to fall.
_ROUNDING = 1e-12


class Spent(NamedTuple):
    """Alpha over both sides: up to each look, and each look's own as a logarithm, against underflow."""

    cumulative: Floats
    log_each: Floats


class Words(NamedTuple):
    """What the messages call the function, its parameter, and the error that it spends."""

    function: str
    parameter: str
    error: str


ALPHA = Words("spending", "parameter", "alpha")
BETA = Words("futility", "futility_parameter", "1 − power")


@np.errstate(divide="ignore", under="ignore")
def spend(
    spending: Spending,
    parameter: float | None,
    fractions: Floats,
    alpha: float,
    sides: int,
    final: bool = False,
    words: Words = ALPHA,
) -> Spent:
    """What is spent at these fractions of the plan, which do not fall. A `final` last look takes the rest."""
    t = np.minimum(fractions, 1.0)
    if final:
        t[-1] = 1.0
    if callable(spending):
        if parameter is not None:
            raise ValueError(f"{words.parameter} is for the named spending functions, not for a callable")
        return _by_callable(spending, t, alpha, sides, words)
    s = np.concatenate([[0.0], t[:-1]])
    log_each, rising = np.full(t.size, -math.inf), t > s
    one_side = _log_between(spending, parameter, s[rising], t[rising], alpha / sides, words)
    log_each[rising] = one_side + math.log(sides)
    return Spent(np.where(t < 1, np.minimum(np.exp(log_each).cumsum(), alpha), alpha), log_each)


def _log_between(
    name: str, parameter: float | None, s: Floats, t: Floats, alpha: float, words: Words
) -> Floats:
    if not isinstance(name, str) or name not in NAMES:
        raise ValueError(
            f"{words.function} must be a callable or one of {', '.join(NAMES)}, not {name!r:.40}"
        )
    if name in ("obrien-fleming", "pocock"):
        if parameter is not None:
            raise ValueError(f"{name} spending takes no {words.parameter}")
        return (kernels.pocock_log if name == "pocock" else kernels.obrien_fleming_log)(s, t, alpha)
    if parameter is None:
        example = "the exponent, such as 3" if name == "power" else "gamma, such as -4"
        raise ValueError(f"{name} spending needs a {words.parameter}: {example}")
    if name == "power":
        return kernels.power_log(
            s, t, alpha, number(f"the {words.parameter} of power", parameter, 0, _STEEPEST, "(]")
        )
    gamma = number(f"the {words.parameter} of {name}", parameter, -_STEEPEST, _STEEPEST, "[]")
    if abs(gamma) < _LINEAR_GAMMA:
        return kernels.power_log(s, t, alpha, 1.0)
    return kernels.hwang_shih_decani_log(s, t, alpha, gamma)


def _by_callable(function: Callable[..., float], t: Floats, alpha: float, sides: int, words: Words) -> Spent:
    """The function is also tried at the end of the plan, so that a fault shows at the first look."""
    times, per_side = np.append(t, 1.0).tolist(), takes_alpha(function)
    values = [function(time, alpha / sides) if per_side else function(time) for time in times]
    spent = np.array(
        [
            number(f"the {words.function} function at {at:g}", v, 0, math.inf, "[)")
            for at, v in zip(times, values, strict=True)
        ]
    ) * (sides if per_side else 1)
    if (falls := np.diff(spent) < -_ROUNDING * spent[:-1]).any():
        k = int(falls.argmax())
        raise ValueError(
            f"the {words.function} function decreases, from {spent[k]:.6g} at {times[k]:g} "
            f"to {spent[k + 1]:.6g} at {times[k + 1]:g}"
        )
    # A function written as 2 − 2Φ(…) is only right to an absolute error of a few units of rounding.
    if (over := spent > alpha * (1 + _ROUNDING) + min(1e-15, alpha * 1e-3)).any():
        k = int(over.argmax())
        raise ValueError(
            f"the {words.function} function overspends: {spent[k]:.15g} at {times[k]:g}, "
            f"with {words.error} {alpha:g}"
        )
    cumulative = np.where(t < 1, np.minimum(np.maximum.accumulate(spent[:-1]), alpha), alpha)
    return Spent(cumulative, np.log(np.diff(cumulative, prepend=0.0)))


def takes_alpha(function: Callable[..., float]) -> bool:
    """Whether it needs a second argument. One with a default is left to its default."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # some compiled functions have none
        return False
    for arguments in (0.5,), (0.5, 0.025):
        try:
            signature.bind(*arguments)
        except TypeError:
            continue
        return len(arguments) == 2
    raise ValueError("a spending function must take (t) or (t, alpha)")
