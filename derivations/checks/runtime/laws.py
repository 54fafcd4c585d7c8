"""Every function of a law against one independent upper tail."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import mpmath as mp

from suprema import laws

from ...expressions.precise import Point
from .call import Call

_STEP = 2.0**-30  # of the central difference, whose error is its square


def law_calls(
    name: str,
    tail: Callable[..., Any],
    points: Sequence[Point],
    *,
    density: Sequence[Point] = (),
    tolerance: float = 1e-9,
) -> tuple[Call, ...]:
    """A `Call` for each of `sf`, `cdf`, `logsf`, `isf`, `ppf` and, at the `density` points, `pdf`.

    A quantile must give back the level whose reference tail it is asked for, so no search checks a search.

    Args:
        name: of the law, in `suprema.laws`.
        tail: `tail(x, **arguments)`, the upper tail. It runs once a point. For `pdf` it must be in mpmath.
        points: the level `x`, not 0, and the law's arguments. Take levels on both sides of the median, which
            are inverted by different code, with neither tail under 1e-4.
    """

    @cache
    def upper(**point: Any) -> Any:
        with mp.workdps(15):
            return mp.mpf(tail(**point))

    def slope(x: float, **arguments: Any) -> Any:
        below, above = (tail(mp.mpf(x) + step, **arguments) for step in (-_STEP, _STEP))
        return (below - above) / (2 * _STEP)

    def lower(**point: Any) -> Any:
        return 1 - upper(**point)

    def level(x: float, **arguments: Any) -> float:
        return x

    def call(function: str, argument: Callable[..., Any], /, x: float, **arguments: Any) -> Any:
        return getattr(getattr(laws, name)(**arguments), function)(float(argument(x=x, **arguments)))

    functions: dict[str, tuple[Callable[..., Any], Callable[..., Any], Sequence[Point]]] = {
        "sf": (level, upper, points),
        "cdf": (level, lower, points),
        "logsf": (level, lambda **point: mp.log(upper(**point)), points),
        "pdf": (level, slope, density),
        "isf": (upper, level, points),
        "ppf": (lower, level, points),
    }
    return tuple(
        Call(f"{name}.{function}", partial(call, function, argument), result, where, tolerance=tolerance)
        for function, (argument, result, where) in functions.items()
        if where
    )
