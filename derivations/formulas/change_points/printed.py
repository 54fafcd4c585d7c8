"""Siegmund's simulated values, each held to the standard error that he prints."""

from collections.abc import Callable, Sequence
from typing import Any

from ...checks import Published
from ...expressions.precise import Point


def monte_carlo(table: str, cells: Sequence[tuple[Point, str]], value: Callable[..., Any]) -> list[Published]:
    """A check for each standard error among cells such as ".058 ± .002"."""
    parts = [(point, text.split(" ± ")) for point, text in cells]
    return [
        Published(
            f"the simulated values in {table}, to three standard errors of {error} and their rounding",
            [(point, mean) for point, (mean, its_error) in parts if its_error == error],
            value=value,
            within=3 * float(error) + 0.0005,
        )
        for error in sorted({error for _, (_, error) in parts})
    ]
