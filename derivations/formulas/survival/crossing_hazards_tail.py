"""`CrossingHazards` to any number of digits."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import mpmath as mp

from ...checks import PreciseTail
from ...claims.functions.numbers import ball
from ...digits.enclosures import enclosed, enclosed_series
from ...expressions.precise import value_at
from .crossing_hazards import one_sided, one_sided_lower, two_sided, two_sided_dual
from .crossing_hazards_printed import two_sided_leading, two_sided_published


def precise_tail(x: Any, upper: bool, *, p: Any, sides: int, method: str) -> Any:
    """`CrossingHazards` at the working precision, from whichever series is fast there."""
    point = {"z": x / mp.sqrt(p)}
    if sides == 2 and method != "exact":
        entry, gives_upper = (two_sided_published if method == "published" else two_sided_leading), True
    elif point["z"] < 1.5:
        entry, gives_upper = (one_sided_lower if sides == 1 else two_sided_dual), False
    else:
        entry, gives_upper = (one_sided if sides == 1 else two_sided), True
    value = value_at(entry.expression, point)
    return value if upper == gives_upper else 1 - value


def enclosure(*, p: Fraction, sides: Fraction, method: str) -> Callable[[Fraction], Any] | None:
    return partial(_enclosed, p, sides) if method == "exact" else None


def _enclosed(p: Fraction, sides: Fraction, x: Fraction) -> Any:
    if x <= 0:
        return ball(1)
    z = ball(x) / ball(p).sqrt()
    if sides == 1:
        return enclosed(one_sided.expression, z=z)
    return enclosed_series(two_sided, z=z) if z > 2 else 1 - enclosed_series(two_sided_dual, z=z)


TAIL = PreciseTail(precise_tail, enclosure)
