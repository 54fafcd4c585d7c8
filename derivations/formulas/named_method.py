"""Checks of a test on data by its source's method, which is not the default."""

from collections.abc import Callable, Sequence
from typing import Any

from ..checks import Call, result_call
from ..expressions.precise import Point


def call_by(
    method: Point,
    name: str,
    route: Callable[..., Any],
    data: Sequence[Any],
    points: Sequence[Point] = ({},),
    case: str = "",
    tolerance: float = 1e-9,
) -> Call:
    """As `result_call`. The arguments in `method` go to the test alone, as the route knows no other."""

    def reference(*data: Any, **point: Any) -> Any:
        return route(*data, **{key: value for key, value in point.items() if key not in method})

    return result_call(name, reference, data, [{**method, **point} for point in points], case, tolerance)
