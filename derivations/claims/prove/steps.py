"""An integral to infinity with floor, ceil or frac of its variable, as a sum over unit intervals."""

from dataclasses import replace

from flint import fmpq

from ..arithmetic.forms import Forms
from ..arithmetic.normal import Lattice
from ..arithmetic.points import Points
from ..arithmetic.region import numeral
from ..arithmetic.signs import Span
from ..arithmetic.walker import Values
from ..functions.numbers import Unsupported, fraction
from ..series.approach import Approach
from ..series.path import Path
from ..syntax.tree import BINDERS, INFINITY, Node, call, integer, substitute, symbol

_FLOOR, _FRACTION = symbol("#floor"), symbol("#fraction")
_STEPS = {"floor": _FLOOR, "ceil": call("+", _FLOOR, 1), "frac": _FRACTION}


def by_unit_intervals(node: Node, points: Points, values: Values) -> Node | None:
    """None if it is no such integral. The sum is the integral only if the integrand tends to 0."""
    body, index, low, high = node.args
    smooth = _without_steps(body, index)
    if smooth == body or integer(low) is None or high != INFINITY:
        return None
    smooth = substitute(smooth, {index.value: call("+", _FLOOR, _FRACTION)})
    forms = Forms(points, {}).with_symbol(_FRACTION.value, Span(fmpq(0), fmpq(1)))
    given = substitute(smooth, {name: numeral(fraction(values[name])) for name in node.free})
    approach = Approach(Path(_FLOOR.value, INFINITY, 1, Lattice()), forms, ())
    lead = approach.expanded(given, 4).lead
    if lead is not None and approach.scale.compare(lead) >= 0:
        raise Unsupported("an integrand with endless jumps does not tend to 0")
    return call("sum", call("integral", smooth, _FRACTION, 0, 1), _FLOOR, low, INFINITY)


def _without_steps(tree: Node, index: Node) -> Node:
    if tree.head in _STEPS and tree.args == (index,):
        return _STEPS[tree.head]
    if tree.head in BINDERS:
        return tree
    return replace(tree, args=tuple(_without_steps(part, index) for part in tree.args))
