"""A boundary or a weight on the command line: numbers, or expressions in t."""

import re
from functools import cache
from typing import Any

import click

from ..numerics.diffusion.boundary import SharplyEnclosed
from ..tables.table import Cell
from .options import Numbers

_NUMBERS = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?(:.*)?", re.IGNORECASE)


class Expression(str):
    """The text as typed, which a table prints, and the function of t that a law calls and bounds."""

    def __call__(self, t: Any) -> Any:
        return _function(str(self))(t)

    def enclose(self, low: float, high: float) -> tuple[float, float]:
        return _function(str(self)).enclose(low, high)

    def curvature(self, low: float, high: float) -> float:
        return _function(str(self)).curvature(low, high)

    def growth(self, end: float, start: float, level: float, slope: float) -> tuple[float, float]:
        return _function(str(self)).growth(end, start, level, slope)


@cache
def _function(text: str) -> SharplyEnclosed:
    from ..derivations.claims.boundary import function_of

    function: SharplyEnclosed = function_of(text, "t")
    return function


class Expressions(click.ParamType):  # type: ignore[type-arg]  # not generic in older versions of click
    """A list such as `1, 1 + 2*t, max(t, 1/2)`. The text is parsed, never run."""

    name = "expression"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> list[Cell]:
        if isinstance(value, list):
            return value
        cells: list[Cell] = []
        for item in _items(str(value)):
            if _NUMBERS.fullmatch(item):
                cells += Numbers().convert(item, param, ctx)
                continue
            try:
                _function(item)
            except ValueError as error:
                self.fail(str(error), param, ctx)
            cells.append(Expression(item))
        return cells


def _items(text: str) -> list[str]:
    """Split at the commas that are outside all brackets."""
    items: list[str] = []
    for part in text.split(","):
        if items and items[-1].count("(") > items[-1].count(")"):
            items[-1] += f",{part}"
        else:
            items.append(part)
    return [item.strip() for item in items]
