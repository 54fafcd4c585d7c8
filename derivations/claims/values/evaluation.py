"""A tree as nested closures, so that a sum or an integral does not walk it again for every term."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from flint import arb, ctx, fmpq

from ...expressions.balls import Indeterminate, Unenclosable, ball, points, precision
from ...expressions.balls.evaluation import call, evaluate
from ...expressions.precise import Undecided
from ...expressions.tree import BINDERS, Node, free_symbols, infinite, symbol
from . import borrowed, features
from .effort import TooLong, effort
from .features import Curve
from .integrals import integral
from .sums import product, total

Values = Mapping[str, Any]
Compiled = Callable[[Values], Any]

_PLAIN = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": points.quotient}
_SECONDS = 10


def value(node: Node, point: Values, digits: int) -> Any:
    """The value at a point of fractions, to so many digits if they can be had. A zero is a ball around 0."""
    wanted, best = int(3.33 * digits) + 1, None
    bits = wanted + 24
    with effort(_SECONDS):
        for _ in range(3):
            try:
                found = at(node, point, bits)
            except TooLong:
                if best is None:
                    raise
                break
            if not found.is_finite():
                bits *= 3
                continue
            if found.rel_accuracy_bits() >= wanted or (best is not None and found.rad() > best.rad() / 1000):
                return found
            best, held = found, found.rel_accuracy_bits()
            bits += wanted - held + 16 if held > 0 else bits
    if best is None:
        raise Undecided("it has no finite real value there")
    return best


def at(node: Node, point: Values, bits: int) -> Any:
    """The value at one working precision. It is NaN if it is singular or not real, or needs more bits."""
    with precision(bits):
        try:
            return ball(compiled(node)({name: points.rational(x) for name, x in point.items()}))
        except Indeterminate:
            return arb.nan()
        except Unenclosable as reason:
            raise Undecided(str(reason)) from None


@lru_cache(maxsize=4096)
def compiled(node: Node) -> Compiled:
    head, settled = node.head, points.settled
    if head == "symbol":
        return operator.itemgetter(node.value)
    if head == "number":
        number = points.rational(node.value)
        return lambda values: number
    if head == "constant":
        return lambda values: evaluate(node, {})
    if head in BINDERS:
        return _binder(node)
    parts = [compiled(argument) for argument in node.args]
    if plain := _PLAIN.get(head):
        a, b = parts
        return lambda values: settled(plain(a(values), b(values)))
    if head == "list":
        return lambda values: tuple(part(values) for part in parts)
    if head == "law":
        return lambda values: borrowed.from_law(node.value, [part(values) for part in parts])
    return lambda values: _function(head, [part(values) for part in parts])


def _function(head: str, parts: Sequence[Any]) -> Any:
    try:
        return call(head, parts, points.apply)
    except Indeterminate:
        if head not in ("legenp", "legenq"):  # flint misses their limits at a whole order
            raise
        return borrowed.from_mpmath(head, parts)
    except Unenclosable as reason:
        if "too large" in str(reason):
            raise
        return borrowed.from_mpmath(head, parts)


def _binder(node: Node) -> Compiled:
    original, index, *ends = node.args
    name = index.value
    constants: dict[Node, str] = {}
    body = _hoisted(original, frozenset([name]), constants)
    others = sorted(free_symbols(original) - {name})
    of_body = compiled(body)
    kinds = [[compiled(part) for part in kind(body, name)] for kind in features.KINDS]
    smooth = features.is_smooth(body, name)
    combine = {"sum": total, "product": product, "integral": integral}[node.head]

    def function(values: Values) -> Any:
        low, high = (infinite(end) * float("inf") if infinite(end) else compiled(end)(values) for end in ends)
        scopes: dict[int, dict[str, Any]] = {}

        def of_index(part: Compiled) -> Callable[[Any], Any]:
            def at_index(x: Any) -> Any:
                if (scope := scopes.get(ctx.prec)) is None:
                    scope = {**values, **{alias: compiled(c)(values) for c, alias in constants.items()}}
                    scopes[ctx.prec] = scope
                scope[name] = x
                return part(scope)

            return at_index

        given = tuple(values[other] for other in others)
        key = (node.head, original, name, given) if all(type(x) is fmpq for x in given) else None
        phases, kinks, bumps = ([of_index(part) for part in kind] for kind in kinds)
        return points.settled(combine(Curve(of_index(of_body), phases, kinks, bumps, smooth, key), low, high))

    return function


def _hoisted(node: Node, bound: frozenset[str], constants: dict[Node, str]) -> Node:
    """With a name in place of each part that does not depend on the bound symbols."""
    if not node.args:
        return node
    if node.head not in ("list", "neg") and not free_symbols(node) & bound:
        return symbol(constants.setdefault(node, f"#{hash(node)}"))
    if node.head in BINDERS:  # it hoists for itself
        return node
    return replace(node, args=tuple(_hoisted(argument, bound, constants) for argument in node.args))
