"""An expression in one variable as a function of arrays, for a boundary or a weight on the command line."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from flint import arb, arb_series, fmpq
from scipy import special

from ...expressions.balls import Unenclosable, ball, intervals, jets, precision
from ...expressions.balls.evaluation import call, evaluate
from ...expressions.balls.germs import Germs
from ...expressions.tree import Node, number, substitute, symbol, text, walk
from .reader import read_function

_CONSTANTS = {"pi": np.pi, "E": np.e, "euler": np.euler_gamma}
_CONSTANTS |= {"catalan": 0.915965594177219, "glaisher": 1.2824271291006226}
_NUMPY = """
    sqrt cbrt exp expm1 log10 log1p abs sign floor ceil sin cos tan sinh cosh tanh asin acos atan asinh
    acosh atanh atan2 hypot
"""
_SCIPY = "gamma rgamma digamma beta erf erfc erfi erfinv ellipk"
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _NUMPY.split()},
    **{name: getattr(special, name) for name in _SCIPY.split()},
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "neg": np.negative,
    "log": lambda x, base=np.e: np.log(x) / np.log(base),
    "min": lambda *parts: reduce(np.minimum, parts),
    "max": lambda *parts: reduce(np.maximum, parts),
    "Phi": special.ndtr,
    "phi": lambda x: np.exp(-x * x / 2) / np.sqrt(2 * np.pi),
    "loggamma": special.gammaln,
    "factorial": lambda x: special.gamma(x + 1),
}
# Enough to leave a double's digits after the difference of two neighbouring floats.
_BITS = 128
_TERMS = 4  # of a series at an end
_EVENTUALLY = "1e1000000"  # so late that ln u swamps any constant that was meant


@dataclass(frozen=True)
class Function:
    """A tree as a function of arrays, with the proved bounds of the runtime's `SharplyEnclosed`."""

    tree: Node
    variable: str

    def __call__(self, x: Any) -> Any:
        """NaN, and no warning, where it has no real value."""
        values = np.asarray(x, dtype=float)
        with np.errstate(all="ignore"):
            return _value(self.tree, values) + np.zeros(values.shape)

    def enclose(self, low: float, high: float) -> tuple[float, float]:
        if high == math.inf:
            return _range(self.tree, self.variable, low)
        with precision(_bits(low, high)):
            box = intervals.hull(*(fmpq(*end.as_integer_ratio()) for end in (low, high)))
            try:
                return _outwards(intervals.interval(evaluate(self.tree, {self.variable: box}, _on_intervals)))
            except Unenclosable:
                return math.nan, math.nan

    def curvature(self, low: float, high: float) -> float:
        with precision(_bits(low, high)):
            line = arb_series([arb(low).union(arb(high)), arb(high) - arb(low)], prec=3)
            try:
                series = evaluate(self.tree, {self.variable: line}, _on_series)
            except Unenclosable:
                return math.inf
            value, _, half = jets.coefficients(series, 3)
            is_finite = value.is_finite() and half.is_finite()
            return 2 * math.nextafter(float(half.abs_upper()), math.inf) if is_finite else math.inf

    def growth(self, end: float, start: float, level: float, slope: float) -> tuple[float, float]:
        # A float stands for the decimal that was typed, so that it cancels the same one in the tree.
        point, a, b = (number(Fraction(repr(x if x < math.inf else 0.0))) for x in (end, level, slope))
        u, t = symbol("u"), symbol(self.variable)
        distance = _node("exp", u if end == math.inf else _node("neg", u))
        if 0 < end < math.inf:
            distance = _node("*", point, distance)
        time = _node("-", point, distance) if 0 < end < math.inf else distance
        excess = _node("-", self.tree, _node("+", a, _node("*", b, t)))
        scale = _node("sqrt", _node("*", distance, _node("log", u)))
        ratio = _node("/", substitute(excess, {self.variable: time}), scale)
        low, high = _range(ratio, "u", start if start < math.inf else _EVENTUALLY)
        if math.isnan(low) and end == math.inf and start < math.inf:
            # With exp(t) in it. As √(t·ln u) is far below t^¾, a positive ratio to that is a lower bound.
            power = _node("^", t, number(Fraction(3, 4)))
            low, high = _range(_node("/", excess, power), self.variable, math.exp(start))
            gain = math.exp(start / 4) / math.sqrt(math.log(start))
            return (low * gain, math.inf) if low > 0 else (-math.inf, high * gain if high < 0 else math.inf)
        return low, high


def function_of(line: str, variable: str) -> Function:
    """The function that the text defines."""
    tree = read_function(line, variable)
    for node in walk(tree):
        if node.args and node.head not in _FUNCTIONS:
            raise ValueError(
                f"{text(node):.40} cannot be used here: only elementary, gamma and error functions can"
            )
    return Function(tree, variable)


def _on_intervals(head: str, parts: Sequence[Any]) -> Any:
    """numpy's cube root is real everywhere, and rises."""
    if head != "cbrt":
        return intervals.apply(head, parts)
    x = intervals.interval(parts[0])
    return intervals.hull(*(ball(end).sgn() * abs(ball(end)) ** fmpq(1, 3) for end in (x.low, x.high)))


def _on_series(head: str, parts: Sequence[Any]) -> Any:
    """To the second order, with the two functions that `jets` lacks."""
    if head == "cbrt" and jets.coefficients(parts[0], 1)[0] < 0:
        return -call(head, [-parts[0]], jets.apply)
    if head != "erfinv" or type(parts[0]) is not arb_series:
        return jets.apply(head, parts)
    y, step = parts[0][0].erfinv(), arb_series([0, *parts[0].coeffs()[1:]], prec=3)
    slope = arb.pi().sqrt() / 2 * (y * y).exp()
    return y + slope * step + y * slope * slope * step * step


def _node(head: str, *arguments: Node) -> Node:
    return Node(head, arguments)


def _bits(low: float, high: float) -> int:
    """More far from 1, where differences such as exp(t) − 1 cancel."""
    return _BITS + max(abs(math.frexp(end)[1]) for end in (low, high))


def _range(tree: Node, variable: str, start: float | str) -> tuple[float, float]:
    """Bounds of all values from `start` on, by a series with remainder at infinity."""
    with precision(_BITS):
        if not arb(start) >= 2:
            return math.nan, math.nan
        try:
            series = Germs(arb(start), _TERMS)
            return _outwards(series.range(series.of(tree, variable, None, 1)))
        except Unenclosable:
            return math.nan, math.nan


def _outwards(found: intervals.Interval) -> tuple[float, float]:
    low, high = float(ball(found.low).lower()), float(ball(found.high).upper())
    return math.nextafter(low, -math.inf), math.nextafter(high, math.inf)


def _value(node: Node, x: Any) -> Any:
    if node.head == "number":
        return np.float64(node.value if node.value < 1e308 else np.inf)
    if node.head == "symbol":
        return x
    if node.head == "constant":
        return np.float64(_CONSTANTS[node.value])
    return _FUNCTIONS[node.head](*(_value(argument, x) for argument in node.args))
