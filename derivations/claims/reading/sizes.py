"""What can be seen at once of the constants in a claim."""

from contextlib import suppress
from typing import Any

from flint import arb

from ...expressions.balls import Unenclosable, enclose, precision
from ...expressions.tree import Node, infinite, walk

#: No constant lies beyond this power of ten, or nearer to 0 than its reciprocal.
MOST_MAGNITUDE = 100_000

_GROWING = ("^", "exp", "gamma", "factorial", "fac2", "sinh", "cosh", "binomial")
_QUICK = ("number", "constant", "+", "-", "*", "/", "neg", "sqrt", "log", "floor", "ceil", *_GROWING)


def is_outsized(node: Node) -> bool:
    """Ask of its parts first: it is quick only if they are not."""
    if node.head not in _GROWING:
        return False
    size = abs(_rough(node))
    return bool(size > arb(10) ** MOST_MAGNITUDE or 0 < size < arb(10) ** -MOST_MAGNITUDE)


def is_reversed(low: Node, high: Node) -> bool:
    return infinite(low) > 0 or infinite(high) < 0 or bool(_rough(low) > _rough(high))


def _rough(node: Node) -> Any:
    """NaN unless it is an elementary constant."""
    if all(part.head in _QUICK for part in walk(node)):
        try:
            with precision(1024):
                found = arb.nan()
                with suppress(Unenclosable):
                    found = enclose(node, {})
                if found.is_finite() and not found.contains(0):
                    return found
                return _by_logarithm(node, found)
        except Unenclosable:
            pass
    return arb.nan()


def _by_logarithm(node: Node, found: Any) -> Any:
    """Where the exponent is too long for a ball, a stand-in that is also beyond the limit."""
    *base, exponent = (abs(enclose(part, {})) for part in node.args or [node])
    is_vast = node.head in _GROWING and exponent > 1e100 and all(b > 0 and abs(b.log()) > 1e-90 for b in base)
    return arb(10) ** (2 * MOST_MAGNITUDE) if is_vast else found
