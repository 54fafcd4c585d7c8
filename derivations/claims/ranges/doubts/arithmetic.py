"""Claims that turn on arithmetic accidents, where a pattern can hold for long and then stop."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from flint import arb

from ....expressions.balls import Unenclosable, ball, precision
from ....expressions.tree import (
    BINDERS,
    Node,
    free_symbols,
    infinite,
    text,
    walk,
)
from ..readings import is_costly
from ..region import number_at, numeral
from ..search import Search

WAVES = ("sin", "cos", "tan", "cot", "sec", "csc", "sinc")
ROUNDINGS = ("floor", "ceil", "frac")


def outside_binders(tree: Node) -> Iterator[Node]:
    yield tree
    for argument in () if tree.head in BINDERS else tree.args:
        yield from outside_binders(argument)


def beats(search: Search) -> Iterator[str]:
    """The Borweins' integrals keep one value while the frequencies add up to little, and then lose it."""
    if not (search.exhausted and all(reading.rigorous for reading in search.readings.values())):
        for node in walk(search.link.gap):
            if node.head in ("sum", "integral") and infinite(node.args[3]):
                products = (part for part in walk(node) if part.head == "product")
                if any(part.head in WAVES for product in products for part in walk(product)):
                    yield "a long product of waves can move an integral or a sum by less than the last digit"


def erratic(search: Search, heads: Sequence[str]) -> Iterator[str]:
    """Primes, and how near a multiple of an irrational comes to a whole number, follow no trend."""
    wholes, gap = set() if search.exhausted else set(search.region.wholes), search.link.gap
    repeated = (node for node in walk(gap) if node.head in ("sum", "product"))
    indices = {
        node.args[1].value for node in repeated if wholes or (infinite(node.args[3]) and heads == ROUNDINGS)
    }
    for node in walk(gap):
        names = free_symbols(node)
        if node.head == "primepi" and names and not search.exhausted:
            yield "a claim on primes can first fail beyond any search"
        if (
            node.head in heads
            and names
            and names <= wholes | indices
            and _is_erratic(node, 0.02 if wholes else 1)
        ):
            yield f"{text(node):.60} is erratic in whole numbers, so the points tried say little of the rest"


def _is_erratic(node: Node, nearness: float) -> bool:
    argument, names = node.args[0], free_symbols(node)
    try:
        with precision(1024):
            values = [number_at(argument, dict.fromkeys(names, numeral(n))) for n in range(100, 400)]
            if node.head in WAVES:
                return bool(abs(ball(values[-1])) > 20) and not any(
                    part.value == "pi" for part in walk(argument)
                )
            near = (value for value in values if abs(ball(value) - (ball(value) + 0.5).floor()) < nearness)
            return any(type(value) is arb or (node.head == "frac" and value.q > 100) for value in near)
    except Unenclosable:
        return True


def diophantine(search: Search) -> Iterator[str]:
    """To keep |p(m, n)| from 0, where p takes both signs, is to say that an equation has no solution."""
    larger = search.link.side(right=search.link.relation[0] == "<")
    points = [reading.point for reading in search.readings.values()][:300]
    for node in outside_binders(larger):
        if node.head == "abs" or (node.head == "^" and node.args[1] == numeral(2)):
            part = node.args[0]
            names = free_symbols(part)
            is_plain = all(inner.head in ("symbol", "number", "+", "-") for inner in walk(part))
            if len(names) > 1 and names <= set(search.region.wholes) and not (is_plain or is_costly(part)):
                with suppress(Unenclosable), precision(256):
                    if len({bool(number_at(part, point) > 0) for point in points}) > 1:
                        yield f"how near {text(part):.60} comes to 0 is a question that no search settles"
