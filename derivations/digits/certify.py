"""Proving printed digits by ball arithmetic.

A law's tail is enclosed by its function record. A tail is continuous and falls strictly. So if it is
above α half a unit below the printed critical value, and below α half a unit above it, the true critical
value rounds to the printed one.
"""

from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from flint import arb

from ..claims.functions.numbers import Imprecise, Unsupported, ball, precision, rational
from ..claims.syntax.tree import LawCall
from .records import enclosed_value

_DOUBLINGS = 9


def prover(law: str, function: str, settings: Mapping[str, Any]) -> Callable[[Fraction, Decimal, int], None]:
    """What proves a value of this function, given its argument, the value and its digits; or a ValueError."""
    if settings["method"] != "exact":
        raise ValueError(f"{law} cannot be certified with these options: only an exact law can")
    if function in ("logsf", "pdf"):
        raise ValueError(f"{function} cannot be certified: only sf, cdf, isf and ppf can")
    given = {
        name: rational(value) for name, value in settings.items() if name != "method" and value is not None
    }

    def tail(x: Fraction) -> arb:
        try:
            return ball(enclosed_value(LawCall(law, "sf", tuple(given)), [*given.values()], rational(x)))
        except Imprecise:
            return arb.nan()
        except Unsupported as limit:
            raise ValueError(f"this value cannot be certified: {limit}") from None

    return partial(_prove, tail, function)


def _prove(tail: Callable[[Fraction], Any], function: str, x: Fraction, value: Decimal, digits: int) -> None:
    if not value or not value.is_finite() or (function in ("isf", "ppf") and x in (0, 1)):
        return  # an end of the support, or a probability beyond it: nothing was rounded
    if value.adjusted() < -10_000:
        raise ValueError("a value below 1e-10000 cannot be certified")
    half = Fraction(10) ** (value.adjusted() + 1 - digits) / 2
    below, above = Fraction(value) - half, Fraction(value) + half

    def rising() -> tuple[Any, Any, Any]:
        if function in ("sf", "cdf"):
            return ball(below), tail(x) if function == "sf" else 1 - tail(x), ball(above)
        return tail(above), ball(x if function == "isf" else 1 - x), tail(below)

    for doubling in range(_DOUBLINGS):
        with precision((4 * digits + 128) << doubling):
            low, middle, high = rising()
            if low < middle < high:  # true only if it holds for every point of the balls
                return
            if low > middle or middle > high:
                raise ValueError(f"ball arithmetic shows that {value} is wrong in its last digit")
    raise ValueError(f"the value lies half-way to a neighbour of {value}: ask for one more digit")
