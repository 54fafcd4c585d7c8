"""Each field of a record as statements that random arguments can refute."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from math import comb
from typing import NamedTuple

from flint import arb, fmpq

from suprema.derivations.claims.arithmetic.intervals import Interval, Intervals, hull
from suprema.derivations.claims.arithmetic.points import Points
from suprema.derivations.claims.functions.numbers import NotReal, Pole, ball, is_integer, settled

from .draws import Skipped
from .meanings import SELF_VALUED, precise
from .reference import Reference

#: A comparison counts only if the reference has so many bits.
_LEAST_BITS = 30
_MOST_DRAWS = 20
_COUNTS = (0, 1, 2, 3, 4, 5, 6, 8, 12, 20)


class Statement(NamedTuple):
    name: str
    #: Given the record and the draws, it asserts; or it raises `Skipped` or `NoValue`.
    check: Callable
    #: Whether some draw must test it.
    is_required: bool = True


def truth(function, parts):
    """The reference's value, or None if it has no real one."""
    try:
        value = ball(Reference().call(function, parts))
    except (NotReal, Pole):
        return None
    if value.rel_accuracy_bits() < _LEAST_BITS and not abs(value) < 2.0**-_LEAST_BITS:
        raise Skipped
    return value


def assert_encloses(found, function, parts):
    expected = truth(function, parts)
    assert expected is not None, f"at {parts} it has no real value, but {ball(found).str(12)} is given"
    assert ball(found).overlaps(expected), f"at {parts} it is {expected.str(20)}, not {ball(found).str(20)}"


def moved(parts, place, x):
    return [*parts[:place], x, *parts[place:][1:]]


def _holds_throughout(text, function, parts):
    return Intervals(Points()).holds(text, function, parts)


def _real(function, draws):
    parts = draws.arguments(function.real)
    assert truth(function, parts) is not None, f"at {parts} it has no real value"


def _not_real(function, draws):
    drawn = (draws.arguments() for _ in range(_MOST_DRAWS))
    parts = next((x for x in drawn if Reference().holds(function.real, function, x) is False), None)
    if parts is None:
        raise Skipped
    assert truth(function, parts) is None, f"at {parts} it has a real value"


def _positive(function, draws):
    parts = draws.arguments(function.positive)
    if (value := truth(function, parts)) is None:
        raise Skipped
    assert value > 0, f"at {parts} it is {value}"


def _analytic(function, draws):
    """A fourth difference shrinks with the fourth power of the step."""
    parts = draws.arguments(function.analytic)
    assert truth(function, parts) is not None, f"at {parts} it has no real value"
    if set(function.arguments) <= set(function.integers.split()):
        return
    place, differences = draws.place(), []
    x, steps = parts[place], (fmpq(1, 2**20), fmpq(1, 2**22))
    around = hull(x - 2 * steps[0], x + 2 * steps[0])
    if not _holds_throughout(function.analytic, function, moved(parts, place, around)):
        raise Skipped
    for step in steps:
        values = [truth(function, moved(parts, place, x + (k - 2) * step)) for k in range(5)]
        assert all(value is not None for value in values), f"beside {parts} it has no real value"
        differences.append(abs(sum((-1) ** k * comb(4, k) * value for k, value in enumerate(values))))
    assert not 200 * differences[1] > differences[0], f"at {parts} it is singular in argument {place + 1}"


def _rises(values):
    """Whether each step that is beyond the noise goes up."""
    return [bool(b > a) for a, b in pairwise(values) if not a.overlaps(b)]


def _monotone(function, draws):
    *parameters, x = draws.arguments(function.monotone)
    low, high = draws.segment(x)
    box = [*parameters, Interval(low, high)]
    if not all(_holds_throughout(text, function, box) for text in (function.monotone, function.real or "")):
        raise Skipped
    values = [truth(function, [*parameters, low + (high - low) * k / 4]) for k in range(5)]
    if any(value is None for value in values):
        raise Skipped
    assert len(set(_rises(values))) < 2, f"it turns between {low} and {high}, with {parameters}"


def _nonoscillatory(function, draws):
    """Far along a ray, it turns at most once in ten steps."""
    parts = draws.arguments(function.nonoscillatory)
    place, way = draws.randrange(len(parts)), draws.choice((1, -1))
    if type(parts[place]) is not fmpq:
        raise Skipped
    step, start = 1 if is_integer(parts[place]) else fmpq(11, 8), 20 + 2 * max(map(_size, parts))
    points = [moved(parts, place, parts[place] + way * (start + k * step)) for k in range(10)]
    conditions = (function.nonoscillatory, function.analytic)
    if not all(Reference().holds(text, function, point) for text in conditions for point in points):
        raise Skipped
    values = [truth(function, point) for point in points]
    assert all(value is not None for value in values), f"it has no real value from {points[0]} on"
    turns = sum(a != b for a, b in pairwise(_rises(values)))
    assert turns < 2, f"it oscillates in argument {place + 1} from {points[0]} on"


def _size(x):
    return abs(x).ceil() if type(x) is fmpq else 0


def _span(function, draws):
    *parameters, x = draws.arguments(function.real or "")
    low, high = draws.segment(x)
    if not _holds_throughout(function.real or "", function, [*parameters, Interval(low, high)]):
        raise Skipped
    if (found := function.span(*parameters, low, high)) is NotImplemented:
        raise Skipped
    for _ in range(4):
        assert_encloses(hull(*map(settled, found)).ball(), function, [*parameters, draws.within(low, high)])


def _formula(when, text, function, draws):
    """Wherever the formula has a value, the function has the same; or, with a remainder, one within it."""
    parts = draws.arguments(when)
    terms = draws.choice(_COUNTS[1:] if "terms" in text else _COUNTS)
    assert_encloses(Reference(terms).apply(text, function, parts), function, parts)


def _derivative(function, draws):
    *parameters, x = parts = draws.arguments(function.analytic)
    found, step = Reference().apply(function.derivative, function, parts), fmpq(1, 2**50)
    below, above = (truth(function, [*parameters, x + side * step]) for side in (-1, 1))
    slope = (above - below) / (2 * step)
    slack = (abs(slope) + abs(above) + step) * arb(0, 2.0**-45)
    assert (slope + slack).overlaps(ball(found)), f"at {parts} it is {slope.str(20)}, not {found}"


def _summand(when, text, function, draws):
    """That its expansion has no constant is tested with the series."""
    *parameters, x = parts = draws.arguments(when)
    following = Reference().call(function, [*parameters, x + 1])
    assert_encloses(Reference().apply(text, function, parts) + following, function, parts)


def _series(function, draws):
    """All its enclosures have a point in common. The expansions that use it test which point that is."""
    parts, reference = draws.arguments(), Reference()
    parts[-1] = (
        abs(parts[-1]) / draws.choice((1, 8, 64)) * (draws.choice((1, -1)) if _is_signed(function) else 1)
    )
    counts = [n for n in _COUNTS if reference.admits(function, parts, n)]
    found = {n: ball(reference.truncated(function, parts, n)) for n in counts}
    if len(found) < 2:
        raise Skipped
    for n, enclosure in found.items():
        assert all(map(enclosure.overlaps, found.values())), f"at {parts} the bound after {n} terms fails"


def _is_signed(function):
    return "abs(u)" in (function.series.bound or "")


def of_record(function):
    properties = {
        "real": _real,
        "positive": _positive,
        "analytic": _analytic,
        "monotone": _monotone,
        "span": _span,
        "derivative": _derivative,
        "series": _series,
    }
    for name, check in properties.items():
        if getattr(function, name) is not None:
            yield Statement(name, check)
    if function.real and not function.integers:  # outside its domain, one of integers is only refused
        yield Statement("not real", _not_real, function.name != "tan")  # whose poles are irrational
    if function.nonoscillatory is not None:
        yield Statement("nonoscillatory", _nonoscillatory, False)  # its domain may have no ray
    if not (precise(function) or function.name in SELF_VALUED):
        return  # its formulas are its meaning, which its namesake or its callers test
    if function.definition:
        yield Statement("definition", partial(_formula, "", function.definition))
    for text in function.recurrence or ():
        yield Statement(f"recurrence {text}", partial(_formula, "", text))
    for name, check in (("reductions", _formula), ("expansions", _formula), ("summands", _summand)):
        for when, text in getattr(function, name).items():
            yield Statement(f"{name}: {when}", partial(check, when, text))
