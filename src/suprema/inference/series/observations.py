"""What the tests on a series share: the series with its times, and the plot of its means."""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _figures as figures
from ...numerics.arrays import Floats
from .. import inputs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Label: TypeAlias = float | datetime.date

#: Below this logarithm a small chance equals the expected number of occurrences, to rounding.
LOG_RARE = -40.0
_LARGEST_VALUE = 1e290  # sums of such values do not overflow
_MOST_DOTS = 500
METHODS = ("auto", "normal", "permutation")


def log_at_least_one(log_rate: float) -> float:
    """ln P(N > 0) for a Poisson count N, from the logarithm of its mean."""
    return log_rate if log_rate < LOG_RARE else math.log(-math.expm1(-math.exp(min(log_rate, -LOG_RARE))))


def centred(values: Floats) -> Floats:
    """The values less their mean. Taking off the first value beforehand is exact under a large offset."""
    residuals: Floats = values - values[0]
    residuals -= residuals.mean()
    return residuals


def norm(values: Floats) -> float:
    """The root of the sum of squares, which themselves may overflow or underflow."""
    largest = max(float(values.max()), -float(values.min()))
    if 1e-100 < largest < 1e100:
        return math.sqrt(values @ values)
    return largest and largest * math.sqrt(np.square(values / largest).sum())


@dataclass(frozen=True, eq=False)
class Series:
    """Observations in order, and their times if they have any."""

    values: Floats
    times: inputs.Calendar | None

    @classmethod
    def checked(cls, x: ArrayLike, time: ArrayLike | None, at_least: int) -> Series:
        """A copy of a series that varies, with times that do not go back."""
        if getattr(time, "is_monotonic_increasing", False):  # then its order is that of the series
            time, x = inputs.aligned(time=time, x=x)
        else:
            x, time = inputs.aligned(x=x, time=time)
        values = inputs.numbers(x, "x", at_least=at_least).copy()
        low, high = values.min(), values.max()
        if low == high:
            raise inputs.DataError("x", f"is constant (every value is {low:g}), so it shows no change")
        if max(high, -low) > _LARGEST_VALUE:
            raise inputs.DataError("x", f"is beyond ±{_LARGEST_VALUE:g}", int(np.abs(values).argmax()))
        if time is None:
            return cls(values, None)
        times = inputs.calendar(time, "time", size=values.size)
        if (back := times.values[1:] < times.values[:-1]).any():
            problem = "is earlier than the one before it; put the rows in order of time"
            raise inputs.DataError("time", problem, int(back.argmax()) + 1)
        return cls(values, times._replace(values=times.values.copy()))

    def mean(self, start: int, end: int) -> float:
        """The mean of `values[start:end]`."""
        return float(self.values[start] + (self.values[start:end] - self.values[start]).mean())

    def label(self, index: int) -> Label | None:
        """The time of one observation."""
        return None if self.times is None else self.times.moment(index)

    def name(self, index: int) -> str:
        """One observation in words: its time in full, or else its number, counted from 1."""
        label = self.label(index)
        if label is None:
            return f"observation {index + 1}"
        return f"{label:.15g}" if isinstance(label, float) else str(label)

    def axis(self) -> NDArray[Any]:
        """Where to draw each observation."""
        if self.times is None:
            return np.arange(1, self.values.size + 1)
        if self.times.dated:
            first = self.label(0)
            offset = first.utcoffset() if isinstance(first, datetime.datetime) else None
            seconds = self.times.values * 86_400 + (offset.total_seconds() if offset else 0)
            return np.rint(1000 * seconds).astype("datetime64[ms]")
        return self.times.values

    def draw(self, axes: Axes, edges: Sequence[int], means: Sequence[float]) -> None:
        """The observations, and a mean for the segment between each two edges."""
        axis, few = self.axis(), self.values.size <= _MOST_DOTS
        figures.curve(axes, axis, self.values, color=figures.GUIDE_COLOR, linewidth=0.7, marker="." * few)
        for start, end, mean in zip(edges, edges[1:], means, strict=False):
            if start < end:
                figures.curve(
                    axes,
                    axis[[start, end - 1]],
                    [mean, mean],
                    linewidth=2,
                    marker="|",
                    color=figures.GROUP_COLORS[0],
                )
        axes.set_ylabel("value")

    def label_axis(self, axes: Axes) -> None:
        """Name the horizontal axis, and keep dates on it from running together."""
        dated = self.times is not None and self.times.dated
        axes.set_xlabel("observation" if self.times is None else "date" if dated else "time")
        if dated:
            from matplotlib import dates

            formatter: Any = dates.ConciseDateFormatter
            axes.xaxis.set_major_formatter(formatter(axes.xaxis.get_major_locator()))
