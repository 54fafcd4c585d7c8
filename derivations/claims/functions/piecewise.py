"""Functions with corners and jumps."""

from collections.abc import Callable
from functools import partial
from typing import Any

from flint import fmpq

from .numbers import Number, ball
from .record import ALWAYS, ELEMENTARY, Function, method

Piecewise = partial(Function, cost=ELEMENTARY)
#: The most arguments of `min` and `max`.
_MOST_ARGUMENTS = 20


def _extreme(name: str, pick: Callable[..., Any]) -> Callable[[Number, Number], Number]:
    return lambda a, b: pick(a, b) if a <= b or b <= a else getattr(ball(a), name)(ball(b))


minimum, maximum = _extreme("min", min), _extreme("max", max)


def _of_many(name: str, count: int) -> Function:
    first, *others = (f"x{k}" for k in range(count))
    return Piecewise(
        f"{name}({first}, {', '.join(others)})", definition=f"{name}({first}, {name}({', '.join(others)}))"
    )


FUNCTIONS = [
    Piecewise(
        "abs(x)",
        aliases="Abs fabs",
        latex=r"\left|#1\right|",
        real=ALWAYS,
        analytic="x != 0",
        positive="x != 0",
        nonoscillatory=ALWAYS,
        value=abs,
        span=lambda low, high: [fmpq(0), -low, high] if low <= 0 <= high else [abs(low), abs(high)],
        reductions={"x >= 0": "x", "x <= 0": "-x"},
        derivative="sign(x)",
        sympy="Abs",
        numpy="numpy.abs",
    ),
    Piecewise(
        "sign(x)",
        latex=r"\operatorname{sgn}(#1)",
        aliases="sgn",
        real=ALWAYS,
        analytic="x != 0",
        monotone=ALWAYS,
        nonoscillatory=ALWAYS,
        jumps=True,
        value=method("sgn"),
        reductions={"x > 0": "1", "x < 0": "-1", "x = 0": "0"},
        derivative="0",
        sympy="sign",
        numpy="numpy.sign",
    ),
    Piecewise(
        "floor(x)",
        counts="x",
        latex=r"\left\lfloor #1\right\rfloor",
        real=ALWAYS,
        analytic="x noninteger",
        monotone=ALWAYS,
        positive="x >= 1",
        jumps=True,
        value=lambda x: x.floor(),
        reductions={"x integer": "x"},
        derivative="0",
        sympy="floor",
        numpy="numpy.floor",
    ),
    Piecewise(
        "ceil(x)",
        counts="x",
        aliases="ceiling",
        latex=r"\left\lceil #1\right\rceil",
        definition="-floor(-x)",
        sympy="ceiling",
    ),
    Piecewise(
        "frac(x)",
        counts="x",
        span=lambda low, high: NotImplemented if low.floor() == high.floor() else [fmpq(0), fmpq(1)],
        definition="x - floor(x)",
    ),
    Piecewise("fmod(x, y)", counts="x y", aliases="mod Mod", definition="y*frac(x/y)"),
    Piecewise(
        "min(x, y)",
        aliases="Min minimum",
        real=ALWAYS,
        analytic="x != y",
        monotone=ALWAYS,
        nonoscillatory=ALWAYS,
        positive="x > 0 and y > 0",
        value=minimum,
        reductions={"x <= y": "x", "x >= y": "y"},
        sympy="Min",
        numpy="numpy.minimum",
    ),
    Piecewise(
        "max(x, y)",
        aliases="Max maximum",
        real=ALWAYS,
        analytic="x != y",
        monotone=ALWAYS,
        nonoscillatory=ALWAYS,
        positive="x > 0 or y > 0",
        value=maximum,
        reductions={"x >= y": "x", "x <= y": "y"},
        sympy="Max",
        numpy="numpy.maximum",
    ),
    *(_of_many(name, count) for name in ("min", "max") for count in range(3, _MOST_ARGUMENTS + 1)),
]
