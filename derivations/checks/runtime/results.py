"""A function on data, with every field of its result, against one independent route."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import mpmath as mp

import suprema

from ...expressions.precise import Point
from .call import Call


def result_call(
    name: str,
    reference: Callable[..., Mapping[str, Any]],
    data: Sequence[Any],
    points: Sequence[Point] = ({},),
    case: str = "",
    tolerance: float = 1e-9,
) -> Call:
    """`suprema.name(*data, **point)` against `reference(*data, **point)`, which gives the fields by name.

    `case` follows the name in the title. The values in a point must be hashable.
    """

    @cache
    def fields(**point: Any) -> Mapping[str, Any]:
        with mp.workdps(20):
            return reference(*data, **point)

    def call(**point: Any) -> Any:
        result = getattr(suprema, name)(*data, **point)
        return numbers([getattr(result, field) for field in fields(**point)])

    title = f"{name}, {case}" if case else name
    return Call(title, call, lambda **point: numbers(fields(**point)), points, tolerance=tolerance)


def numbers(value: Any) -> Any:
    """As `Call` compares them: a mapping by its values, and None as infinity, which equals only itself."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return [*map(numbers, value)]
    return math.inf if value is None else value
