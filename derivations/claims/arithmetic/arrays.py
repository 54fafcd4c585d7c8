"""Arithmetic on numpy's arrays of floats, with no bound on the error. NaN stands for no real value."""

import importlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..functions.numbers import Unsupported, ball, is_number, precision
from ..functions.record import Function
from ..syntax.tree import Node
from .points import Points
from .walker import ANY_SIGN, Arithmetic, Signs, Values

_MODULES = {"numpy": "numpy", "special": "scipy.special"}
#: Enough to round a constant to a double.
_BITS = 80


class Arrays(Arithmetic):
    def add(self, a: Any, b: Any) -> Any:
        return floats(a) + floats(b)

    def multiply(self, a: Any, b: Any) -> Any:
        return floats(a) * floats(b)

    def divide(self, a: Any, b: Any) -> Any:
        return floats(a) / floats(b)

    def power(self, base: Any, exponent: Any) -> Any:
        return np.power(floats(base), floats(exponent))

    def signs(self, value: Any) -> Signs:
        return ANY_SIGN

    def bind(self, node: Node, values: Values) -> Any:
        raise Unsupported(f"there is no {node.head} of arrays")

    def call(self, function: Function, parts: Sequence[Any]) -> Any:
        if function.numpy:
            module, name = function.numpy.split(".")
            return getattr(importlib.import_module(_MODULES[module]), name)(*map(floats, parts))
        if function.definition and not function.integers:
            return self.apply(function.definition, function, parts)
        if all(map(is_number, parts)):
            with precision(_BITS):
                return floats(Points().call(function, parts))
        raise Unsupported(f"there is no {function.name} of arrays")


def floats(value: Any) -> Any:
    return np.float64(float(ball(value))) if is_number(value) else value
