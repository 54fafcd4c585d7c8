"""Functions over intervals. Unlike a ball, an interval keeps an exact end, and is tight when wide."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

from . import points
from .definitions import DEFINITIONS
from .evaluation import call, is_number
from .points import Indeterminate, ball, is_whole

#: Monotone in each argument, on a domain that has no holes.
_MONOTONE = """
    + - * neg min max exp expm1 log1p atan asinh acosh tanh sinh asin acos atanh erf erfc erfi erfinv shi
    floor ceil sign primepi ellipk ellipe
"""
#: Monotone in a positive last argument, by their numbers of arguments.
_MONOTONE_IF_POSITIVE = {
    **dict.fromkeys(("log", "digamma", "ei", "chi"), 1),
    **dict.fromkeys(("uppergamma", "expint", "besselk", "polygamma"), 2),
}
#: Monotone below the first number and above the second, for positive arguments.
_TURNING = {
    **dict.fromkeys(("gamma", "loggamma", "rgamma"), (fmpq(146, 100), fmpq(147, 100))),
    **dict.fromkeys(("zeta", "li"), (fmpq(1), fmpq(1))),
}
_PEAKS = {"cos": fmpq(0), "sin": fmpq(1, 2)}


@dataclass(frozen=True, slots=True)
class Interval:
    """Each end is a rational or an exact ball."""

    low: Any
    high: Any

    def ball(self) -> Any:
        return ball(self.low).union(ball(self.high))


def hull(*values: Any) -> Interval:
    """The least interval that holds these numbers."""
    low, high = (points.ARITHMETIC[end](*values) for end in ("min", "max"))
    return Interval(low if type(low) is fmpq else low.lower(), high if type(high) is fmpq else high.upper())


def interval(value: Any) -> Interval:
    return value if type(value) is Interval else hull(value)


def apply(head: str, parts: Sequence[Any]) -> Any:
    """The rules for `evaluate`, where a value is a number or an interval."""
    if all(map(is_number, parts)):
        return points.apply(head, parts)
    if (value := _tight(head, parts)) is not NotImplemented:
        return value
    if head in ("legendre", "chebyt", "chebyu") or (head, len(parts)) not in DEFINITIONS:
        value = points.apply(head, [_as_ball(part) for part in parts])
    return value if value is NotImplemented else hull(value)


def _as_ball(part: Any) -> Any:
    return (
        tuple(map(_as_ball, part)) if type(part) is tuple else part.ball() if type(part) is Interval else part
    )


def _corners(head: str, parts: Sequence[Any], *more: Any) -> Any:
    ends = [(part.low, part.high) if type(part) is Interval else (part,) for part in parts]
    if head in ("+", "min", "max"):
        corners: Any = ([end[0] for end in ends], [end[-1] for end in ends])
    else:
        corners = itertools.product(*ends)
    return hull(*(call(head, corner, points.apply) for corner in corners), *more)


def _tight(head: str, parts: Sequence[Any]) -> Any:
    """The range of a function whose shape is known."""
    if head == "^":
        return _power(*parts)
    if head in _MONOTONE.split() and (head != "ellipe" or len(parts) == 1):
        return _corners(head, parts)
    x = interval(parts[-1])
    if head == "/":
        if not (x.low > 0 or x.high < 0):
            raise Indeterminate
        return _corners(head, parts)
    if not all(map(is_number, parts[:-1])):
        return NotImplemented
    if head in ("abs", "cosh"):
        return _corners(head, parts, *_at_zero(x, int(head == "cosh")))
    if head in _PEAKS:
        return _wave(head, x)
    if head in ("sinc", "si", "ci") and x.low > 1:
        size = 2 / ball(x.low)
        around = arb(0, size) + (arb.pi() / 2 if head == "si" else 0)
        return (
            hull(around.intersection(found))
            if (found := getattr(x.ball(), head)()).is_finite()
            else hull(around)
        )
    if head in ("besselj", "bessely") and len(parts) == 2 and x.low > 0:
        return _cylinder(head, parts[0], x)
    return _corners(head, parts) if _is_monotone(head, parts, x) else NotImplemented


def _is_monotone(head: str, parts: Sequence[Any], x: Interval) -> bool:
    if head == "lambertw":
        return True
    if head == "hyper":
        # By Euler's integral, or term by term. On a wide ball flint would spend seconds on that integral.
        above, below = parts[:2]
        is_integral = len(below) == 1 and any(0 < a < below[0] for a in above)
        return is_integral or (bool(x.low >= 0) and all(parameter > 0 for parameter in (*above, *below)))
    if head == "hyperu":
        return bool(parts[0] > 0 and x.low > 0)
    if head in ("besseli", "lowergamma") and len(parts) == 2:
        return bool(parts[0] >= 0 and x.low >= 0)
    if head in _TURNING and len(parts) == 1:
        return bool(x.low > 0 and (x.high < _TURNING[head][0] or x.low > _TURNING[head][1]))
    return _MONOTONE_IF_POSITIVE.get(head) == len(parts) and bool(x.low > 0)


def _at_zero(x: Interval, value: int) -> list[Any]:
    return [] if x.low > 0 or x.high < 0 else [fmpq(value)]


def _power(base: Any, exponent: Any) -> Any:
    span = interval(base)
    if not is_whole(exponent):
        if not span.low >= 0:
            raise Indeterminate
        return _corners("^", (base, exponent))
    if exponent < 0 and _at_zero(span, 0):
        raise Indeterminate
    return _corners("^", (base, exponent), *(_at_zero(span, 0) if exponent > 0 else ()))


def _wave(head: str, x: Interval) -> Interval:
    """The ends, and each peak or trough that may lie between them."""
    first, last = ((ball(end) / arb.pi() - _PEAKS[head]) / 2 for end in (x.low, x.high))
    turns = first.union(last)
    peaks = [fmpq(sign) for sign, shift in ((1, 0), (-1, 0.5)) if (turns - shift).contains_integer()]
    if len(peaks) == 2:
        return hull(*peaks)
    found: Interval = _corners(head, [x], *peaks)
    return Interval(found.low if found.low > -1 else fmpq(-1), found.high if found.high < 1 else fmpq(1))


def _cylinder(head: str, order: Any, x: Interval) -> Interval:
    """J² + Y² falls as x grows, by Nicholson's integral. That bounds both where flint's ball is wide."""
    start, order = ball(x.low), ball(order)
    bound = arb(0, (start.bessel_j(order).abs_upper() ** 2 + start.bessel_y(order).abs_upper() ** 2).sqrt())
    found = getattr(x.ball(), f"bessel_{head[-1]}")(order)
    best = found if not bound.is_finite() or (found.is_finite() and found.rad() < bound.rad()) else bound
    return hull(points.settled(best))
