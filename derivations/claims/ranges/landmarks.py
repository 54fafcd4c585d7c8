"""The points where a part of an expression changes sign: its poles, kinks and the centres of its bumps."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import mpmath as mp
import sympy as sp
from flint import arb

from ...expressions.balls import Unenclosable, ball, precision
from ...expressions.balls.points import fraction
from ...expressions.recognition import rational
from ...expressions.translation import from_sympy
from ...expressions.tree import BINDERS, Node, free_symbols, number, walk
from . import samples
from .readings import is_costly
from .region import Point, Region, number_at, numeral, rounded

_PI = Node("constant", value="pi")
_HALVINGS = 150
_MOST_ROOTS = 6
#: These have their poles at the zeros of another function.
_POLES = {"tan": "cos", "sec": "cos", "cot": "sin", "csc": "sin"}
STEPS = ("floor", "ceil", "frac", "sign", "primepi", "atan2")
_AT_WHOLE_NUMBERS = ("floor", "ceil", "frac", "gamma", "digamma", "factorial", "zeta")


def recognised(place: Any) -> Node | None:
    """A simple closed form in the ball."""
    if (plain := rational(place)) is not None:
        return numeral(plain)
    if place.contains(0):
        return None
    sign, length = (1 if place > 0 else -1), abs(place)
    for seen, form in (
        (length / arb.pi(), lambda q: q * sp.pi),
        (length**2, sp.sqrt),
        (length.log(), sp.exp),
        (length.exp(), sp.log),
        (length * arb.pi(), lambda q: q / sp.pi),
        (length**3, sp.cbrt),
    ):
        if (plain := rational(seen)) is not None and plain.denominator * abs(plain) < 10**6:
            return from_sympy(sign * form(sp.Rational(plain)))
    if place.rel_accuracy_bits() > 60 and 1e-3 < length < 1e3:
        with mp.workprec(60):
            if found := mp.findpoly(mp.mpf(place.mid()), 2, maxcoeff=100):
                roots = sp.Poly(found, sp.Dummy()).real_roots()
                return from_sympy(min(roots, key=lambda root: abs(float(root) - float(place))))
    return None


def landmarks(tree: Node, region: Region, base: Point, name: str) -> Iterator[tuple[Node | None, Fraction]]:
    """Each zero of a part along one variable: exactly if it is recognised, and roughly."""
    low, high = region.ends(name, base)
    places = {samples.spread(low, high, k / 24) for k in range(25)}
    for target, side in samples.targets(region, base, name):
        run = itertools.islice(samples.run(region, base, name, target, side), 14)
        places |= {point[name].value for point in run if point[name].head == "number"}
    grid, seen = sorted(places), set()
    for part in dict.fromkeys(telling_parts(tree)):
        if name in free_symbols(part) and not is_costly(part):
            for root in _roots(part, base, name, grid):
                near = rounded(root, (abs(root) or 1) / Fraction(10**36))
                if near not in seen:
                    seen.add(near)
                    with precision(256):
                        exact = recognised(arb(ball(near), ball(abs(near)) * 1e-35)) if near else numeral(0)
                    yield exact, near


def telling_parts(tree: Node) -> Iterator[Node]:
    """The arguments of functions, bases and divisors; but of a product, its factors."""
    for node in walk(tree):
        if node.head in ("min", "max"):
            yield from (Node("-", pair) for pair in itertools.combinations(node.args[:4], 2))
        elif node.head in _POLES:
            yield Node(_POLES[node.head], node.args)
        elif node.head in _AT_WHOLE_NUMBERS:
            yield Node("sin", (Node("*", (_PI, node.args[0])),))
        elif node.head in ("asin", "acos", "atanh", "acosh"):
            yield Node("-", (Node("abs", node.args), number(1)))
        if node.head not in ("+", "-", "neg", *BINDERS):
            yield from (part for part in node.args if part.head not in ("*", "/", "^", "neg", "list", "exp"))


def _roots(part: Node, base: Point, name: str, grid: list[Fraction]) -> Iterator[Fraction]:
    def sign(x: Fraction) -> float:
        try:
            with precision(256):
                found = number_at(part, {**base, name: numeral(x)})
        except (Unenclosable, KeyError):  # it may hold the index of a sum
            return math.nan
        return 1 if found > 0 else -1 if found < 0 else 0

    signs = list(zip(grid, map(sign, grid), strict=True))
    yield from [x for x, found in signs if found == 0][:_MOST_ROOTS]
    changes = [(a, b, first) for (a, first), (b, last) in itertools.pairwise(signs) if first * last < 0]
    for a, b, first in sorted(changes, key=lambda change: abs(change[0]))[:_MOST_ROOTS]:
        for _ in range(_HALVINGS):
            with precision(256):
                middle = Fraction(0) if a < 0 < b else fraction(ball((a + b) / 2))
            found = sign(middle)
            a, b = (middle, b) if found == first else (a, middle) if found == -first else (middle, middle)
            if a == b:
                break
        yield a
