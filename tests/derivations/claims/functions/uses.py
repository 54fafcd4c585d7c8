"""Whatever an arithmetic makes of a call is true, so that no property is used outside its condition."""

import math
from functools import partial

import numpy as np
import sympy as sp
from flint import arb, fmpq

from suprema.derivations.claims.arithmetic.arrays import Arrays
from suprema.derivations.claims.arithmetic.forms import Forms
from suprema.derivations.claims.arithmetic.intervals import Interval, Intervals, interval
from suprema.derivations.claims.arithmetic.normal import Lattice, evaluated
from suprema.derivations.claims.arithmetic.points import Points
from suprema.derivations.claims.arithmetic.signs import Span
from suprema.derivations.claims.arithmetic.taylor import Taylor
from suprema.derivations.claims.estimate.values import Estimates
from suprema.derivations.claims.functions.numbers import NotReal, Pole, ball, fraction, is_integer
from suprema.derivations.claims.prove.values import METHODS
from suprema.derivations.claims.series.approach import Approach
from suprema.derivations.claims.series.path import Path
from suprema.derivations.claims.syntax.tree import INFINITY, Node, number, symbol

from .draws import Skipped
from .meanings import PRECISE, TRUNCATED, in_sympy, namesake
from .reference import limited, outside
from .statements import Statement, assert_encloses, moved, truth

#: The relative error that is allowed to a function in doubles, at arguments up to this size.
_DOUBLES, _LARGEST_IN_DOUBLES = 1e-6, 12
_TAYLOR_TERMS = 6


def _tree(function, parts, place):
    """The call, with x in this place."""
    if not all(type(part) is fmpq for part in parts):
        raise Skipped
    return Node(
        function.name, tuple(moved([number(fraction(x)) for x in parts], place, symbol("x"))), function
    )


def _value(function, parts):
    """An estimate is mpmath's own, and counts only for a function that is defined by an estimated one."""
    with limited():
        return ball((Points if function.value else Estimates)().call(function, parts))


def _points(function, draws):
    parts = draws.arguments()
    try:
        found = _value(function, parts)
    except NotReal:  # which refutes a claim
        assert truth(function, parts) is None, f"at {parts} it is said not to be real"
        raise Skipped from None
    assert_encloses(found, function, parts)


def _intervals(function, draws):
    parts, place = draws.arguments(), draws.place()
    low, high = draws.segment(parts[place])
    found = interval(Intervals(Points()).call(function, moved(parts, place, Interval(low, high)))).ball()
    for x in (parts[place], draws.within(low, high)):
        assert_encloses(found, function, moved(parts, place, x))


def _taylor(function, draws):
    """Taylor's theorem, with the last coefficient over the whole step."""
    parts, place = draws.arguments(), draws.place()
    tree, x, step, taylor = _tree(function, parts, place), parts[place], draws.small(), Taylor(Points())
    step *= draws.choice((1, 8))
    terms = taylor.coefficients(tree, {"x": x}, {"x": step}, _TAYLOR_TERMS)
    over = {"x": ball(x).union(ball(x + step))}
    rest = taylor.coefficients(tree, over, {"x": step}, _TAYLOR_TERMS + 1)[-1]
    assert_encloses(sum(terms) + rest, function, moved(parts, place, x + step))


def _forms(function, draws):
    parts, place = draws.arguments(), draws.place()
    low, high = draws.segment(parts[place])
    forms = Forms(Points(), {"x": Span(low, high, True, True)})
    form = forms.call(function, moved(parts, place, draws.choice((parts[place], forms.symbols["x"]))))
    expected = truth(function, parts)
    assert expected is not None, f"at {parts} it has no real value"
    assert forms.signs(form) & Points().signs(expected), f"at {parts} it has another sign"
    found = evaluated(form, Points(), lambda atom: parts[place] if atom.name else None, {})
    assert_encloses(found, function, parts)


def _integer_forms(function, draws):
    """With a symbol that takes a few integers, or only the even or the odd ones among them."""
    parts, place, period = draws.arguments(), draws.randrange(len(function.arguments)), draws.choice((1, 2))
    if type(n := parts[place]) is not fmpq or not is_integer(n):
        raise Skipped
    lattice = Lattice(period, fraction(n) % period)
    forms = Forms(Points(), {"x": Span(n, n + 3 * period, lattice=lattice)})
    form = forms.call(function, moved(parts, place, forms.symbols["x"]))
    assert_encloses(evaluated(form, Points(), lambda atom: n if atom.name else None, {}), function, parts)


def _series(function, draws):
    """From a low threshold on, at either infinity or on either side of a point."""
    parts, place, side = draws.arguments(), draws.place(), draws.choice((1, 1, -1))
    tree, start, points = _tree(function, parts, place), fmpq(draws.choice((1, 2, 4, 16))), Points()
    point = draws.choice((INFINITY, INFINITY, number(0), number(1), number(fraction(parts[place]))))
    path = Path("x", point, side)
    found = Approach(path, Forms(points, {}), METHODS).expanded(tree, draws.choice((1, 2, 4)), start)
    for t in (start, start * fmpq(draws.randint(9, 40), 8)):
        total, order = found.at(points, t, lambda name: None)
        enclosure = ball(total) + ball(order) * (found.bound if found.order else 0)
        assert_encloses(enclosure, function, moved(parts, place, path.variable(points, t, {})))


def _assert_same(expected, other, parts, in_doubles):
    if in_doubles:
        if not 1e-250 < abs(expected) < 1e250 or other == 0 or not other.is_finite():
            raise Skipped
        other += (abs(other) + _DOUBLES) * arb(0, _DOUBLES)
    assert other.overlaps(expected), f"at {parts} it is {other.str(20)} there, and {expected.str(20)} here"


def _namesake(name, meaning, in_doubles, function, draws):
    parts = draws.arguments()
    if name in TRUNCATED and not is_integer(parts[TRUNCATED[name]]):
        raise Skipped
    if in_doubles and not all(abs(x) < _LARGEST_IN_DOUBLES for x in parts):
        raise Skipped
    other = ball(outside(meaning, parts))
    try:
        found = _value(function, parts)
    except NotReal:
        raise AssertionError(f"at {parts} it is {other.str(12)} there, and not real here") from None
    _assert_same(found, other, parts, in_doubles)


def _numpy(function, draws):
    parts = draws.arguments()
    if not all(ball(x).is_exact() for x in parts):
        raise Skipped
    with np.errstate(all="ignore"):
        found = float(Arrays().call(function, parts))
    if not math.isfinite(found):
        raise Skipped
    expected = truth(function, parts)
    assert expected is not None, f"at {parts} it has no real value, but {found}"
    _assert_same(expected, arb(found), parts, True)


def _sympy(function, draws):
    parts = draws.arguments()
    if (expected := truth(function, parts)) is None:
        raise Skipped
    try:
        other = outside(in_sympy(getattr(sp, function.sympy)), parts)
    except (NotReal, Pole):
        raise AssertionError(f"at {parts} sympy has no real value") from None
    _assert_same(expected, ball(other), parts, False)


def of_call(function):
    if function.series or (function.hidden and not function.value):
        return
    is_enclosed = bool(function.value or function.definition or function.reductions)
    varies = bool(set(function.arguments) - set(function.integers.split()))
    if is_enclosed:
        yield Statement("value", _points)
    if is_enclosed and function.arguments:
        yield Statement("at integer symbols", _integer_forms, False)
    if is_enclosed and varies:
        yield Statement("in intervals", _intervals, False)
        yield Statement("in normal forms", _forms, False)
        yield Statement("in Taylor series", _taylor, bool(function.taylor))
        yield Statement("in series", _series, bool(function.summands))
    if function.numpy:
        yield Statement("numpy", _numpy)
    if function.sympy:
        yield Statement("sympy", _sympy)
    names = (
        function.aliases.split() if function.call in PRECISE else [function.name, *function.aliases.split()]
    )
    for name in names if is_enclosed and not function.hidden else ():
        if found := namesake(name, len(function.arguments)):
            yield Statement(f"the name {name}", partial(_namesake, name, *found))
