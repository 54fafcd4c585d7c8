"""Whether every term of a sequence, over a long stretch, moves as an asymptotic series would.

A recurrence that is not linear can be chaotic, and a product can generate a function of number theory,
however regular their parts are. No rule of composition tells, so the terms themselves must.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from flint import arb, fmpq

from ..arithmetic.budget import OutOfBudget, allowance
from ..estimate.regularity import Kind, Regularity
from ..estimate.values import Estimates
from ..functions.defined import Defined
from ..functions.numbers import Imprecise, NoValue, ball, precision
from ..syntax.tree import Node, symbol, text
from .records import called

#: The stretch holds the fewest terms that say anything, of each residue of the longest period.
_FIRST, _LAST = 56, 127
_PERIODS, _FEWEST_TERMS = (1, 2, 3, 4, 5, 6, 12), 6
#: Oscillations that shrink by this factor from one half of the stretch to the other die faster than a power.
_DECAY = 16
#: A term with fewer bits than this is lost to rounding.
_BITS, _FEWEST_BITS = 256, 40
_BUDGET, _WEIGHT_BUDGET = 4e6, 2e4
#: A coefficient is seen at powers of 2 to this exponent. A logarithm then bends it by more than the second,
#: and an exponential has a slope above the third.
_FAR_BITS, _FAINT, _MOST_POWER = 100, 1e-7, 1000


def irregular(call: Node, problem: str) -> Regularity:
    return Regularity(Kind.IRREGULAR, f"{text(call):.60} {problem}")


def is_late(weight: Node, index: str) -> bool:
    """Whether a coefficient of a recurrence is no plain power far out, or is one that passes 1 only late."""
    if weight.free != {index}:
        return False
    points = Estimates()
    with suppress(NoValue, OutOfBudget), allowance(_WEIGHT_BUDGET), precision(_BITS):
        places = [fmpq(2) ** (k * _FAR_BITS) for k in (1, 2, 3)]
        a, b, c = (abs(ball(points.evaluate(weight, {index: n}))).log() for n in places)
        power, log_factor = (c - b) / ball(places[0]).log(), 2 * a - b
        if abs(power) < _MOST_POWER:
            is_bent = abs(a - 2 * b + c) > _FAINT
            return bool(is_bent or (abs(power) > _FAINT and -log_factor / power > math.log(_LAST)))
    return False


def by_terms(call: Node) -> Regularity:
    """Along its index if nothing else varies, or else along its one variable."""
    function: Defined = call.value
    moving = [at for at, argument in enumerate(call.args) if argument.free]
    line = call
    if len(moving) == 1:
        line = called(function, [symbol("n") if x.free else x for x in call.args])
    if len(line.free) > 1 or {*moving}.isdisjoint(function.places(function.integers)):
        return irregular(call, "may have poles or jumps as its parameters vary")
    points, (name,) = Estimates(), line.free
    try:
        with allowance(_BUDGET), precision(_BITS):
            terms = [ball(points.evaluate(line, {name: fmpq(n)})) for n in range(_LAST, _FIRST - 1, -1)][::-1]
            if any(x.rel_accuracy_bits() < _FEWEST_BITS and not abs(x) < arb(2) ** -_BITS for x in terms):
                raise Imprecise("the terms are lost to rounding")
            return of_terms(call, terms)
    except Imprecise:
        return irregular(call, "is unstable, and may jump about")
    except OutOfBudget:
        return irregular(call, "is too costly to take far, and may jump about")
    except NoValue as reason:
        return irregular(call, f"lacks terms ({reason})")


def of_terms(call: Node, terms: Sequence[arb]) -> Regularity:
    """By these consecutive terms, on the residues of some short period."""
    for period in (period for period in _PERIODS if len(terms) >= _FEWEST_TERMS * period):
        classes = [terms[residue::period] for residue in range(period)]
        if all(map(_is_smooth, classes)):
            if any(map(_is_starting, classes)):
                return irregular(call, "has hardly begun to move, and may change its course")
            return Regularity(Kind.OSCILLATING, rests_on_samples=True)
    return irregular(call, "has erratic terms")


def _is_smooth(terms: Sequence[arb]) -> bool:
    """Whether they are 0; or keep one sign, and have ratios that are monotone or settle quickly."""
    if all(term.contains(0) for term in terms):
        return True
    if not all(a * b > 0 for a, b in pairwise(terms)):
        return False
    bends = [b - a for a, b in pairwise((b / a).log() for a, b in pairwise(terms))]
    if not (any(bend > 0 for bend in bends) and any(bend < 0 for bend in bends)):
        return True
    half = len(bends) // 2
    early, late = (max(bend.abs_upper() for bend in part) for part in (bends[:half], bends[half:]))
    return half > _DECAY and bool(_DECAY * late < early)


def _is_starting(terms: Sequence[arb]) -> bool:
    """Whether they creep at an even pace, as next to a fixed point, where the time scale may be any."""
    if terms[0].contains(0):
        return False
    first, last = abs(terms[1] - terms[0]), abs(terms[-1] - terms[-2])
    return bool(last > 0.9 * first) and bool(abs(terms[-1] / terms[0] - 1) < 0.1)
