"""An expression in one variable as a boundary or a weight: a function of arrays, with proved bounds."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpq

from .arithmetic.arrays import Arrays, floats
from .arithmetic.forms import Forms
from .arithmetic.intervals import Interval, Intervals, hull, interval
from .arithmetic.points import Points
from .arithmetic.taylor import Taylor
from .functions.numbers import NoValue, Unsupported, ball, precision
from .reading import read_function
from .series.algebra import series
from .series.asymptotics import Asymptotics
from .series.scale import Scale
from .syntax.tree import Node, call, number, substitute, symbol

#: Enough to leave a double's digits after the difference of two neighbouring floats.
_BITS = 128
#: The terms of a series at an end.
_TERMS = 4
#: So late that log u swamps any constant that was meant.
_EVENTUALLY = fmpq(2) ** 2**17
_UNKNOWN = math.nan, math.nan


@dataclass(frozen=True)
class Boundary:
    """It follows the runtime's protocol `SharplyEnclosed`."""

    tree: Node
    variable: str

    def __call__(self, x: Any) -> Any:
        """NaN, and no warning, where it has no real value."""
        values = np.asarray(x, dtype=float)
        with np.errstate(all="ignore"):
            return floats(Arrays().walk(self.tree, {self.variable: values})) + np.zeros(values.shape)

    def enclose(self, low: float, high: float) -> tuple[float, float]:
        if high == math.inf:
            return _range(self.tree, self.variable, _exact(low))
        with _if_enclosed(low, high):
            box = hull(_exact(low), _exact(high))
            return _outwards(interval(Intervals(Points()).evaluate(self.tree, {self.variable: box})))
        return _UNKNOWN

    def curvature(self, low: float, high: float) -> float:
        with _if_enclosed(low, high):
            over, width = arb(low).union(arb(high)), arb(high) - arb(low)
            *_, half = Taylor(Points()).coefficients(
                self.tree, {self.variable: over}, {self.variable: width}, 3
            )
            return 2 * math.nextafter(float(half.abs_upper()), math.inf)
        return math.inf

    def growth(self, end: float, start: float, level: float, slope: float) -> tuple[float, float]:
        # A float stands for the decimal that was typed, so that it cancels the same one in the tree.
        point, a, b = (number(Fraction(repr(x if x < math.inf else 0.0))) for x in (end, level, slope))
        u, t = symbol("u"), symbol(self.variable)
        time = distance = call("exp", u if end == math.inf else call("neg", u))
        if 0 < end < math.inf:
            distance = call("*", point, distance)
            time = call("-", point, distance)
        excess = substitute(call("-", self.tree, call("+", a, call("*", b, t))), {self.variable: time})
        ratio = call("/", excess, call("sqrt", call("*", distance, call("log", u))))
        return _range(ratio, "u", _exact(start) if start < math.inf else _EVENTUALLY)


def function_of(line: str, variable: str) -> Boundary:
    """The function that the text defines."""
    boundary = Boundary(read_function(line, variable), variable)
    try:
        boundary(1.0)
    except Unsupported as obstacle:
        raise ValueError(f"{line:.40} cannot be used here: {obstacle}") from None
    return boundary


def _exact(x: float) -> fmpq:
    return fmpq(*x.as_integer_ratio())


@contextmanager
def _if_enclosed(low: float, high: float) -> Iterator[None]:
    """With more bits far from 1, where differences such as exp(t) − 1 cancel."""
    with suppress(NoValue), precision(_BITS + max(abs(math.frexp(end)[1]) for end in (low, high))):
        yield


def _range(tree: Node, variable: str, start: fmpq) -> tuple[float, float]:
    """Bounds of all values from the start on, by a series with remainder at infinity."""
    with suppress(NoValue), precision(_BITS):
        if start >= 2:
            arithmetic = Asymptotics(Scale(Forms(Points(), {}), None), _TERMS, start, ())
            return _outwards(
                arithmetic.algebra.range(series(arithmetic.evaluate(tree, {variable: arithmetic.t})))
            )
    return _UNKNOWN


def _outwards(found: Interval) -> tuple[float, float]:
    low, high = float(ball(found.low).lower()), float(ball(found.high).upper())
    return math.nextafter(low, -math.inf), math.nextafter(high, math.inf)
