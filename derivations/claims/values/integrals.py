"""An integral, as one over the whole line whose ends die exponentially."""

import math
from collections.abc import Callable
from typing import Any

from flint import arb, ctx, fmpq

from ...expressions.balls import ball
from ...expressions.precise import Undecided
from .features import Curve, Function, accurately
from .quadrature import Area, area
from .taper import tapered, waves_needed


def integral(curve: Curve, low: Any, high: Any) -> Any:
    """An infinite end is a float."""
    with ctx.workprec(ctx.prec + 16):
        if type(low) is not float and type(high) is not float:
            return between(curve, low, high).value
        if type(low) is not float:
            return int(math.copysign(1, high)) * _onwards(curve.moved(low, int(math.copysign(1, high))))
        if type(high) is not float:
            return -integral(curve, high, low)
        return integral(curve, fmpq(0), high) - integral(curve, fmpq(0), low)


def between(curve: Curve, low: Any, high: Any) -> Area:
    """Over a finite range, with t logistic in u. The peaks are given in t."""
    width = high - low
    if ball(width).contains(0):
        return Area(width and width * curve.at(low), [])

    def place(u: Any) -> tuple[Any, Any]:
        share = 1 / (1 + abs(u).exp())
        return low + width * share if u < 0 else high - width * share, width * share * (1 - share)

    return _mapped(curve, place, abs(float(abs(ball(width)).log())) + 16)


def beyond(curve: Curve) -> Area:
    """From 0 to infinity, with t = exp(u)."""

    def place(u: Any) -> tuple[Any, Any]:
        return (t := u.exp()), t

    return _mapped(curve, place, 16)


def _mapped(curve: Curve, place: Callable[[Any], tuple[Any, Any]], reach: float) -> Area:
    def g(u: Any) -> Any:
        t, slope = place(u)
        return curve.at(t) * slope

    def in_u(function: Function) -> Function:
        return lambda u: function(place(u)[0])

    found = area(g, [*map(in_u, curve.kinks)], [*map(in_u, curve.bumps)], reach)
    return Area(found.value, [(place(u)[0], abs(place(u)[1]) * width) for u, width in found.peaks])


def _onwards(curve: Curve) -> Any:
    lengths = [length for phase in curve.phases if (length := _length(phase))]
    if not lengths or _dies_by(curve, 8 * max(lengths)):
        return beyond(curve).value

    def swing(t: Any) -> Any:
        """The area of one wave."""
        return envelope(curve.at, t) * t / max(abs(ball(phase(t))) for phase in curve.phases)

    if not swing(arb(max(lengths)) * 2**40) < swing(arb(max(lengths)) * 2**20) / 1.5:
        raise Undecided("an integral diverges, or converges too slowly")

    def partial(weight: Function, end: int) -> Any:
        def weighted(s: Any) -> Any:
            return curve.at(s * scale) * weight(s)

        return scale * between(Curve(weighted), fmpq(0), fmpq(end)).value

    if curve.kinks:
        raise Undecided("an integral has too many corners")
    scale = arb(max(lengths)) / 64
    return tapered(partial, 64)


def _length(phase: Function) -> float | None:
    """How far out the phase has turned enough for a cut-off, if it ever does."""
    start = accurately(phase, arb(2) ** -60, 10)
    for power in range(-80, 81):
        far = accurately(lambda t: phase(2 * t) - phase(t), arb(1.5) ** power, 10)
        if abs(far) > waves_needed() and abs(start) < 2**40:
            return float(1.5**power)
    return None


def envelope(function: Function, t: Any) -> Any:
    """The size near t of a function that may oscillate."""
    return max(abs(accurately(function, t * (64 + k) / 64, 4)).upper() for k in range(7))


def _dies_by(curve: Curve, length: float) -> bool:
    sizes = [envelope(curve.at, arb(length) / 4**k) / 4**k for k in range(12)]
    return bool(sizes[0] < max(sizes) * arb(2) ** -ctx.prec)
