"""A normal random walk that reaches a line, by importance sampling with Siegmund's likelihood ratios."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

Points: TypeAlias = Sequence[dict[str, Any]]


def drifts_to_the_line(points: Points, rng: np.random.Generator, size: int) -> Any:
    """Wald's identity, with the drift that reaches the line at m or, if larger, the drift reflected in it."""
    noise, columns = rng.standard_normal((size, _longest(points))).cumsum(axis=1), []
    for point in points:
        steps, drift = int(point["m"]), point["mu"]
        aim = point["eta"] + max(point["b"] / steps, point["eta"] - drift)
        crossed, n, value = _at_the_crossing(noise[:, :steps] + aim * np.arange(1, steps + 1), point)
        columns.append(crossed * np.exp((drift - aim) * (value - n * (drift + aim) / 2)))
    return np.column_stack(columns)


def ends_at_the_reflection(
    points: Points, ratio: Callable[..., Any], rng: np.random.Generator, size: int
) -> Any:
    """Walks tied to the end's image in the line, weighted by the `ratio` (2.3) where they first cross."""
    noise, columns = rng.standard_normal((size, _longest(points))).cumsum(axis=1), []
    for point in points:
        steps = int(point["m"])
        image = 2 * (point["b"] + point["eta"] * steps) - point["xi"]
        paths = noise[:, : steps - 1] + (image - noise[:, steps - 1, None]) * np.arange(1, steps) / steps
        crossed, n, value = _at_the_crossing(paths, point)
        columns.append(crossed * ratio(n, value, point["xi"], image, steps))
    return np.column_stack(columns)


def _at_the_crossing(paths: Any, point: dict[str, Any]) -> tuple[Any, Any, Any]:
    """Whether each path reaches the line, and when and where it first does."""
    over = paths >= point["b"] + point["eta"] * np.arange(1, paths.shape[1] + 1)
    first = over.argmax(axis=1)
    return over.any(axis=1), first + 1, paths[np.arange(len(paths)), first]


def _longest(points: Points) -> int:
    return max(int(point["m"]) for point in points)
