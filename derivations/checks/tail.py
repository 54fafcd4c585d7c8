"""How a law's formulas are offered for any number of digits, and to the engine of claims."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

#: The argument of a law, in a `TailCase`.
X = sp.Symbol("x", real=True)


class TailCase(NamedTuple):
    """The upper tail at x, in symbols that are named as the law's parameters are.

    Args:
        when: the parameters for which it holds, as a condition of a function record with no `or`.
        tail: an entry's expression; or a formula of a record, which may call hidden functions.
        low: the lower end of the support, if it has one.
    """

    when: str
    tail: sp.Expr | str
    low: str | None = "0"


@dataclass(frozen=True)
class PreciseTail:
    """The tails of one law, from its entries.

    Args:
        value: `value(x, upper, **arguments)` at mpmath's working precision, for x inside the support. It gets
            every argument of the law's constructor: integer ones as ints, and the others as mpmath
            numbers or None. It raises ValueError for a case that it cannot do. Cancellation is the caller's
            care.
        cases: given a method and the names of the parameters that are not None, the cases in which the
            engine can enclose the tail. The first that holds is used.
        lowest: given the arguments as fractions, the exact lower end of the support, where a float would
            round it.
    """

    value: Callable[..., Any]
    cases: Callable[[str, Collection[str]], Iterable[TailCase]] = lambda method, parameters: ()
    lowest: Callable[..., Any] = lambda **arguments: None
