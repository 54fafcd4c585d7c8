"""How a law's formulas are offered for any number of digits."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class PreciseTail:
    """The tails of one law, from its entries.

    Args:
        value: `value(x, upper, **arguments)` at mpmath's working precision, for x inside the support. It gets
            every argument of the law's constructor: whole-number ones as ints, and the others as mpmath
            numbers or None. It raises ValueError for a case that it cannot do. Cancellation is the caller's
            care.
        enclosure: given the same arguments as fractions, a function from a fraction x to a ball that holds
            the upper tail; or None for a case that has no rigorous bound.
        lowest: given the same fractions, the exact lower end of the support, where a float would round it.
    """

    value: Callable[..., Any]
    enclosure: Callable[..., Callable[..., Any] | None] = lambda **arguments: None
    lowest: Callable[..., Any] = lambda **arguments: None
