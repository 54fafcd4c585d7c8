"""A boundary or a weight as users give it: a number, a function of time, or a polyline."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, floats

Boundary: TypeAlias = ArrayLike | Callable[[Any], Any]


@runtime_checkable
class Enclosed(Protocol):
    """A function of time that can prove bounds on itself, so that no dip can be missed.

    A bound may be infinite. It is NaN where the function is not real, or where none is found.
    """

    def __call__(self, t: Any) -> Any: ...

    def enclose(self, low: float, high: float) -> tuple[float, float]:
        """Bounds of its values from time `low` to `high`, which may be infinite."""


@runtime_checkable
class SharplyEnclosed(Enclosed, Protocol):
    """What bounds of the values cannot show: a dip within the range of a slope, and growth beyond √t."""

    def curvature(self, low: float, high: float) -> float:
        """A bound of |f″|·(high − low)² between these times. It is infinite at a kink or a jump."""

    def growth(self, end: float, start: float, level: float, slope: float) -> tuple[float, float]:
        """Bounds of (f − level − slope·t)/√(d·ln u) on the way to `end`, for all u from `start` on.

        Towards infinity d = t = eᵘ, towards 0 d = t = e⁻ᵘ, and otherwise d = end − t = end·e⁻ᵘ. This is the
        scale of the law of the iterated logarithm. With an infinite `start` they bound the limit points.
        """


@dataclass(frozen=True, eq=False)
class Curve:
    """Checked values at an array of times, and the times at which the curve is known to break.

    A number and a polyline are `straight` between those. Only `bounds` can vouch for any other curve.
    """

    at: Callable[[Floats], Floats]
    corners: tuple[float, ...] = ()
    straight: bool = False
    bounds: Enclosed | None = None

    @property
    def is_sampled(self) -> bool:
        """Whether it needs a dense grid."""
        return not self.straight and not isinstance(self.bounds, SharplyEnclosed)

    def curvature(self, low: float, high: float) -> float:
        return self.bounds.curvature(low, high) if isinstance(self.bounds, SharplyEnclosed) else math.inf


def curve(name: str, given: Boundary, t0: float, t1: float) -> Curve:
    """Read a curve that must be defined over [t0, t1]."""
    if callable(given):
        return Curve(partial(_numbers, name, given), bounds=given if isinstance(given, Enclosed) else None)
    try:
        points = floats(name, given).copy()
    except ValueError:
        points = np.empty(0)
    if points.ndim == 0:
        return Curve(partial(_numbers, name, partial(np.full_like, fill_value=points)), straight=True)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2:
        raise ValueError(
            f"{name} must be a number, a function of time, or a list of two or more (time, value) points, "
            f"not {given!r:.40}"
        )
    return _polyline(name, points[:, 0], points[:, 1], t0, t1)


def _polyline(name: str, times: Floats, values: Floats, t0: float, t1: float) -> Curve:
    steps = np.diff(times)
    for faults, rule in (
        (~np.isfinite(times + values), "must be finite"),
        (np.append(False, steps < 0), "must be in order of time"),
        (np.append([False, False], times[2:] == times[:-2]), "may share a time only in pairs, for a jump"),
    ):
        if faults.any():
            raise ValueError(f"the points of {name} {rule}: see time {times[faults][0]:.6g}")
    if times[0] > t0 or times[-1] < t1:
        raise ValueError(
            f"{name} runs from time {times[0]:g} to {times[-1]:g}, but is needed from {t0:g} to {t1:g}"
        )
    return Curve(partial(_interpolated, times, values), tuple(times), straight=True)


def _interpolated(times: Floats, values: Floats, t: Floats) -> Floats:
    """From the nearer end of each segment, where `np.interp` would lose the tip of a steep one."""
    k = np.clip(np.searchsorted(times, t, side="right") - 1, 0, times.size - 2)
    near = k + (t - times[k] >= times[k + 1] - t)
    share = np.where(t == times[near], 0.0, (t - times[near]) / (times[k + 1] - times[k]))
    return np.asarray(values[near] + share * (values[k + 1] - values[k]))


def onset(faulty: Callable[[Floats], Bools], t: Floats) -> str:
    """Words for the time at which a fault begins, given some times that show it."""
    bad = t[faulty(t)].min()
    good = t[t < bad].max(initial=t.min())
    for _ in range(5):
        between = np.linspace(good, bad, 65)
        first = int(faulty(between).argmax())
        good, bad = between[max(first - 1, 0)], between[first]
    return f"at time {bad if bad > 1e-150 else 0:.6g}"  # The earliest times stand for 0.


def _numbers(name: str, function: Callable[[Any], Any], t: Floats) -> Floats:
    values = _values(name, function, t)
    if np.isnan(values).any():
        raise ValueError(f"{name} is NaN {onset(lambda t: np.isnan(_values(name, function, t)), t)}")
    return values


def _values(name: str, function: Callable[[Any], Any], t: Floats) -> Floats:
    # A function of scalars would half accept one element, but refuses two.
    times = np.repeat(t, 2) if t.size == 1 else t.copy()
    try:
        result = function(times)
    except (TypeError, ValueError):
        result = [_value(name, function, time) for time in times.tolist()]
    values = floats(f"the value of {name}", result)
    if values.shape not in ((), times.shape):
        raise ValueError(f"{name} must give one value a time, but gave an array of shape {values.shape}")
    return values[: t.size] if values.ndim else np.full(t.shape, values)


def _value(name: str, function: Callable[[Any], Any], time: float) -> Any:
    try:
        return function(time)
    except (TypeError, ValueError, ArithmeticError) as error:
        raise ValueError(f"{name} could not be evaluated at time {time:.6g}: {error}") from error
