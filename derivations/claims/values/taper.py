"""The limit of an oscillating sum or integral, by cutting it off smoothly and further and further out.

A cut-off in the shape of erfc, many waves wide, leaves an error that falls like a Gaussian of its width. Any
part that does not oscillate leaves powers of the length, which the extrapolator removes.
"""

import math
from collections.abc import Callable
from typing import Any

from flint import arb, ctx

from ...expressions.extrapolation import Sample, fitted
from ...expressions.precise import Undecided
from .effort import TooLong
from .features import Function


def waves_needed() -> float:
    """The phase, in radians, at the middle of a cut-off that gives the working precision."""
    return 1.45 * float(ctx.prec)


def tapered(partial: Callable[[Function, int], Any], length: float) -> Any:
    """`partial(weight, end)` is the sum or integral of the weighted function up to an end."""
    sharpness = math.sqrt(0.7 * ctx.prec)
    samples: list[Sample] = []
    for k in range(24):
        middle = math.ceil(length * (1 + k / 4))

        def weight(s: Any, middle: int = middle) -> Any:
            return (sharpness * (arb(s) / middle - 1)).erfc() / 2

        try:
            found = partial(weight, 2 * middle)
        except TooLong:
            if k < 8:
                raise
            break
        found += arb(0, abs(found).upper() * arb(2) ** -ctx.prec)
        samples.append(Sample(arb(middle), found))
        if k and (move := abs(found - samples[-2].value)).contains(0):
            return found + arb(0, move.upper())
        if k and move < abs(found) * arb(2) ** (24 - ctx.prec):
            return found + arb(0, move.upper())
        if k > ctx.prec / 12 + 6:
            break
    series = fitted(samples)
    if series is None or any(not power and logs and not c.contains(0) for (power, logs), c in series.items()):
        raise Undecided("an integral or a sum diverges, or converges too slowly")
    return next(c for (power, logs), c in series.items() if not power and not logs)
