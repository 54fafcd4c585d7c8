"""`diff`: in normal form wherever the records show every part to be analytic, and else by Taylor series."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from math import factorial
from typing import Any

from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.derivatives import derivative
from ..arithmetic.forms import Forms
from ..arithmetic.intervals import hull
from ..arithmetic.normal import symbol as exact_symbol
from ..arithmetic.normal import terms
from ..arithmetic.points import Points
from ..arithmetic.taylor import Taylor
from ..arithmetic.writing import tree_of
from ..estimate.regularity import Analysis, Kind, Regularity
from ..functions.defined import is_defined
from ..functions.numbers import Imprecise, NoValue, Number, Unsupported
from ..functions.table import condition, formula, resolved
from ..prove.values import Enclosures
from ..syntax.tree import BINDERS, Node, integer, substitute, symbol, text, walk
from .records import called, computed, names, record, renaming, values_of

MOST_ORDER = 200
#: A longer normal form is slower than Taylor series, and so is a condition with more alternatives.
_MOST_TERMS, _MOST_ALTERNATIVES = 100, 16
_BUDGET = 5e5

#: Alternatives, each with the comparisons that it asks.
Condition = list[list[str]]


def derivative_call(written: Node, body: Node, x: str, order: Node, point: Node) -> Node:
    """The arguments of its record are the other variables, the order and the point."""
    own = renaming(body.free - {x})
    *_, count, place = names(len(own) + 2)
    body = substitute(body, {**own, x: symbol(place)})
    spelling = substitute(Node("diff", (*written.args[:2], symbol("#k"), symbol("#x"))), own)
    exact, given = _exactly(body, place, integer(order)), f"{count} = {text(order)}"
    reductions = {f"{given} and {when}" if when else given: tree for when, tree in exact.items()}

    def by_series(points: Points, *parts: Number) -> Any:
        if points.chosen(reductions, function, parts):
            return NotImplemented
        if not 0 <= (k := int(parts[-2].p)) <= MOST_ORDER:
            raise Unsupported(f"the order of a derivative must be from 0 to {MOST_ORDER}")
        try:
            return factorial(k) * Taylor(points).coefficients(body, values_of(parts), {place: 1}, k + 1)[k]
        except Imprecise as reason:
            raise Imprecise(f"{text(written.args[0]):.40} may have no derivative there: {reason}") from None

    def span(*parts: Number) -> Any:
        found = by_series(enclosures, *parts[:-2], hull(*parts[-2:]).ball())
        return found if found is NotImplemented else [found]

    def regularity(analysis: Analysis, call: Node) -> Regularity:
        found = analysis.of(function.at(body, call.args))
        if found.corners or found.kind > Kind.OSCILLATING:
            return Regularity(Kind.IRREGULAR, f"{text(call):.60} may have jumps or poles")
        return found.at_least(Kind.OSCILLATING if order.free else Kind.SMOOTH)

    enclosures = Enclosures()
    function = record(
        "the derivative",
        len(own) + 2,
        integers=count,
        spelling=substitute(spelling, {"#k": symbol(count), "#x": symbol(place)}),
        mentions=(body,),
        reductions=reductions,
        span=span,
        regularity=regularity,
        **computed("a derivative", by_series),
    )
    return called(function, [*map(symbol, own), order, point])


def _exactly(body: Node, x: str, order: int | None) -> dict[str, Any]:
    """The derivative, by each condition under which it holds."""
    if order is None or not 0 <= order <= MOST_ORDER or any(map(is_defined, walk(body))):
        return {}
    with suppress(NoValue, OutOfBudget, ValueError), allowance(_BUDGET):
        forms = Forms(Points(), {}, checked=False)
        form = forms.evaluate(body, {name: exact_symbol(name) for name in body.free})
        for _ in range(order):
            if len(terms(form := derivative(form, x, forms))) > _MOST_TERMS:
                return {}
        conditions = [" and ".join(alternative) for alternative in _analytic(body)]
        if all(map(condition, conditions)):  # which reads them, or refuses one that is too long
            return dict.fromkeys(conditions, tree_of(form))
    return {}


def _analytic(node: Node) -> Condition:
    """Where every part is analytic, and its normal form holds."""
    if node.head in BINDERS:
        raise Unsupported("the terms of a sum have conditions of their own")
    found: Condition = []
    for chosen in product(*map(_analytic, node.args), _of_head(node) if node.free else [[]]):
        found.append(list(dict.fromkeys(comparison for part in chosen for comparison in part)))
        if len(found) > _MOST_ALTERNATIVES:
            raise Unsupported("there are too many cases")
    return found


def _of_head(node: Node) -> Iterator[list[str]]:
    last = node.args[-1] if node.args else node
    if node.head in ("symbol", "+", "-", "*", "neg"):
        yield []
    elif node.head == "/":
        yield [f"{text(last)} != 0"] if last.free else []
    elif node.head == "^":
        exponent, base = integer(last), node.args[0]
        if exponent is None or exponent < 0:
            yield [f"{text(base)} {'>' if exponent is None else '!='} 0"]
        else:
            yield []
    elif node.head == "list":
        raise Unsupported("a list has no derivative")
    else:
        function, arguments = resolved(node)
        values = dict(zip(function.arguments, arguments, strict=True))
        if function.analytic is not None:
            for alternative in condition(function.analytic):
                yield [f"{text(substitute(tree, values))} {relation}" for tree, relation in alternative]
        elif function.definition:
            yield from _analytic(substitute(formula(function.definition), values))
