"""What a procedure on data returns: fields that print, convert to JSON and plot.

A result is declared as ::

    @dataclass(frozen=True, kw_only=True)
    class LogrankResult(Result):
        title = "Log-rank test"

        groups: tuple[str, str]
        curves: Curves = field(repr=False, compare=False)

        def _draw(self, figure: Figure) -> None: ...

A field with `repr=False` is there for the plot only, and stays out of the printout and the JSON.
"""

from __future__ import annotations

import dataclasses
import datetime
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .. import _figures as figures

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PRINTED_DIGITS = 6
# A longer sequence prints its ends only; `to_dict` has all of it.
PRINTED_ITEMS = 20


@dataclass(frozen=True, kw_only=True)
class Report:
    """The base of every result, also of those with no p-value, such as an interval or a design."""

    title: ClassVar[str] = "Result"

    def to_dict(self) -> dict[str, Any]:
        """The fields as strict JSON values: NaN and infinities become None, and dates ISO text."""
        return {name: _plain(value, strict=True) for name, value in _shown_fields(self).items()}

    def plot(self, file: str | os.PathLike[str] | None = None) -> Figure:
        """Draw the result and return the matplotlib figure. Needs the extra `plot`.

        With `file` (.png, .svg, .pdf, ...) the figure is saved there. Without it the figure belongs to
        pyplot, so that `matplotlib.pyplot.show()` or a notebook displays it.
        """
        if type(self)._draw is Report._draw:
            raise ValueError(f"this result ({self.title}) has no plot")
        return figures.render(self._draw, file)

    def _draw(self, figure: Figure) -> None:
        """Override this to draw on an empty figure, usually on `figures.panels(figure, count)`."""
        raise NotImplementedError

    def _printed(self) -> dict[str, object]:
        """The printout's rows by label. Override it to add, drop or reword rows; None is left out."""
        return {
            name.replace("pvalue", "p-value").replace("_", " "): v for name, v in _shown_fields(self).items()
        }

    def __str__(self) -> str:
        rows = {label: value for label, value in self._printed().items() if value is not None}
        width = max(map(len, rows), default=0)
        lines = [self.title]
        for label, value in rows.items():
            first, *rest = readable(value).split("\n")
            lines += [f"  {label:<{width}}  {first}", *(" " * (width + 4) + line for line in rest)]
        return "\n".join(line.rstrip() for line in lines)


@dataclass(frozen=True, kw_only=True)
class Result(Report):
    """The outcome of a test: its statistic, its p-value, and the method that gave the p-value."""

    statistic: float
    pvalue: float
    method: str


def readable(value: object) -> str:
    """A value as the printout shows it. A matrix or a mapping takes a line a row."""
    value = _plain(value, strict=False)
    if isinstance(value, dict):
        width = max(map(len, value), default=0)
        return "\n".join(f"{key:<{width}}  {_inline(item)}" for key, item in value.items())
    if isinstance(value, list) and value and all(isinstance(row, list | dict) for row in value):
        return "\n".join(map(_inline, value))
    return _inline(value)


def _inline(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        whole = value.is_integer() and abs(value) < 2**53
        return str(int(value)) if whole else f"{value:.{PRINTED_DIGITS}g}"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_inline(item)}" for key, item in value.items())
    if isinstance(value, list):
        if len(value) > PRINTED_ITEMS:
            value = [*value[: PRINTED_ITEMS // 2], "...", *value[-PRINTED_ITEMS // 2 :]]
        return ", ".join(map(_inline, value))
    if value is None:
        return "-"
    # A label comes from the user's data: a control character in it must not reach the terminal.
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))


def _shown_fields(record: Any) -> dict[str, object]:
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record) if field.repr}


def _plain(value: Any, *, strict: bool) -> Any:
    """Built-in types in place of numpy's, of dates and of nested records."""
    if dataclasses.is_dataclass(value):
        value = _shown_fields(value)
    elif isinstance(value, tuple) and hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {str(key): _plain(item, strict=strict) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item, strict=strict) for item in value]
    if isinstance(value, np.datetime64):
        return None if np.isnat(value) else str(np.datetime_as_string(value, unit="auto"))
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, np.generic):
        value = value.item()
    return None if strict and isinstance(value, float) and not math.isfinite(value) else value
