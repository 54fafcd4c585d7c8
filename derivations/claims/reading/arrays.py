"""An expression in one variable as a function of arrays, for a boundary or a weight on the command line."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

from ...expressions.tree import Node, text, walk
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


def function_of(line: str, variable: str) -> Callable[[Any], Any]:
    """The function that the text defines. It gives NaN, and no warning, where it has no real value."""
    tree = read_function(line, variable)
    for node in walk(tree):
        if node.args and node.head not in _FUNCTIONS:
            raise ValueError(
                f"{text(node):.40} cannot be used here: only elementary, gamma and error functions can"
            )

    def function(x: Any) -> Any:
        values = np.asarray(x, dtype=float)
        with np.errstate(all="ignore"):
            return _value(tree, values) + np.zeros(values.shape)

    return function


def _value(node: Node, x: Any) -> Any:
    if node.head == "number":
        return np.float64(node.value if node.value < 1e308 else np.inf)
    if node.head == "symbol":
        return x
    if node.head == "constant":
        return np.float64(_CONSTANTS[node.value])
    return _FUNCTIONS[node.head](*(_value(argument, x) for argument in node.args))
