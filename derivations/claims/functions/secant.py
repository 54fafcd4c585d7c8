"""A root by the secant method, proved by a change of sign."""

from collections.abc import Callable

from flint import arb

from .numbers import Imprecise

#: The digits grow by a half at each step, once they have begun.
_MOST_STEPS = 60


def enclosed_root(function: Callable[[arb], arb], first: arb, second: arb, bits: int) -> arb:
    """A ball of so many bits, across which the continuous function changes its sign; or `Imprecise`."""
    last, x, at_last = first, second, function(first)
    for _ in range(_MOST_STEPS):
        at_x = function(x)
        step = (at_x.mid() * (x - last) / (at_x.mid() - at_last.mid())).mid()
        if not step.is_finite():
            break
        last, x, at_last = x, (x - step).mid(), at_x
        if abs(step) <= (radius := abs(x) * arb(2) ** -bits):
            low, high = (x - radius).mid(), (x + radius).mid()
            if function(low) * function(high) < 0:
                return low.union(high)
            break
    raise Imprecise("a root was not enclosed")
