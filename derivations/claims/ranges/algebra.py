"""What sympy can show about a claim. It is believed only where the numbers agree."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import sympy as sp

from ...expressions.functions import unfold
from ...expressions.translation import from_sympy, to_sympy
from ...expressions.tree import Node, infinite, substitute, walk
from .readings import at_most
from .region import Point, Region

_SECONDS = 1.0
_WAVES = ("sin", "cos", "tan", "cot", "sec", "csc", "sinpi", "cospi")
_REWRITINGS: tuple[Callable[[Any], Any], ...] = (
    lambda e: e,
    lambda e: sp.expand(sp.expand_func(e)),
    lambda e: sp.together(sp.expand(sp.numer(t := sp.together(_exponential(e))))) / sp.denom(t),
    lambda e: sp.gammasimp(e.rewrite(sp.gamma)) if e.has(sp.gamma, sp.binomial, sp.factorial, sp.beta) else e,
    lambda e: sp.simplify(e, doit=False),
)


def _exponential(expression: Any) -> Any:
    trigonometric = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.sinh, sp.cosh, sp.tanh, sp.coth)
    return expression.rewrite(sp.erf, sp.erfc).rewrite([*trigonometric, sp.sech, sp.csch], sp.exp)


@contextmanager
def attempt(seconds: float = _SECONDS) -> Iterator[None]:
    """Sympy may run on for ever, or fail in any way. Then the block shows nothing."""
    with suppress(Exception), at_most(seconds):
        yield


def _symbols(region: Region) -> dict[str, sp.Symbol]:
    symbols: dict[str, sp.Symbol] = {}
    for name, span in region.ranges.items():
        low, high = to_sympy(span.low, symbols), to_sympy(span.high, symbols)
        facts = {
            "integer": span.whole,
            "positive": low.is_positive or (low.is_nonnegative and not span.low_closed),
            "nonnegative": low.is_nonnegative,
            "negative": high.is_negative or (high.is_nonpositive and not span.high_closed),
            "nonpositive": high.is_nonpositive,
        }
        symbols[name] = sp.Symbol(name, real=True, **{fact: True for fact, holds in facts.items() if holds})
    return symbols


def forms(tree: Node, region: Region) -> list[Any]:
    """The tree rewritten in several ways. The last is 0 if sympy sees that."""
    found = []
    with attempt():
        expression = unfold(to_sympy(tree, _symbols(region)))
        if expression.has(sp.Sum, sp.Product, sp.Integral):
            expression = expression.doit()
        for rewrite in _REWRITINGS:
            found.append(rewrite(expression))
            if found[-1] == 0:
                break
    return found


def vanishes(tree: Node, point: Point) -> bool:
    return forms(substitute(tree, point), Region({}))[-1:] == [0]


def closed_form(tree: Node, region: Region) -> Node | None:
    """The tree with its sums and products done."""
    with attempt():
        expression = to_sympy(tree, _symbols(region)).doit(integrals=False)
        expression = expression.replace(
            sp.harmonic, lambda n, s=1: sp.harmonic(n) if s == 1 else sp.zeta(s) - sp.zeta(s, n + 1)
        )
        if not expression.has(sp.Sum, sp.Product, sp.Integral):
            return from_sympy(expression)
    return None


def is_positive(tree: Node, region: Region, strict: bool) -> bool:
    """Whether the sign is plain to see, once each variable is measured from an end of its range."""
    with attempt(_SECONDS / 2):
        for way in ("as it is", "from below", "from above", "between"):
            charts = itertools.islice(_charts(region, list(region.ranges), {}, way), 17)
            if (signs := [_is_plainly_positive(to_sympy(tree, c), strict) for c in charts]) and all(signs):
                return len(signs) < 17
    return False


def _is_plainly_positive(expression: Any, strict: bool) -> bool:
    shapes = (rewrite(expression) for rewrite in (lambda e: e, sp.factor, sp.expand))
    return any(shape.is_positive if strict else shape.is_nonnegative for shape in shapes)


def _charts(region: Region, names: list[str], chart: dict[str, Any], way: str) -> Iterator[dict[str, Any]]:
    """Substitutions, in symbols of known sign, whose images together hold the region."""
    if not names or way == "as it is":
        yield chart or _symbols(region)
        return
    span = region.ranges[name := names[0]]
    low, high = to_sympy(span.low, chart), to_sympy(span.high, chart)
    kind = {"integer": True} if span.whole else {"real": True}

    def distance(closed: bool) -> Any:
        return sp.Dummy(**kind, **{"nonnegative" if closed else "positive": True})

    if span.whole:
        low, high = sp.ceiling(low), sp.floor(high)
    if infinite(span.low) and infinite(span.high):
        images = [sp.Dummy(**kind)]
    elif infinite(span.low) or (way == "from above" and not infinite(span.high)):
        images = [high - distance(span.high_closed)]
    elif infinite(span.high) or span.whole or way == "from below":
        images = [low + distance(span.low_closed)]
    else:
        p = distance(span.low_closed)
        images = [(low + high * p) / (1 + p), *[high] * span.high_closed]
    for image in images:
        yield from _charts(region, names[1:], {**chart, name: image}, way)


def is_whole(tree: Node, region: Region) -> bool:
    return bool(to_sympy(tree, _symbols(region)).is_integer)


def period(tree: Node, name: str) -> Node | None:
    """A shift of the variable that sympy's own evaluation undoes."""
    if any(node.head in _WAVES for node in walk(tree)):
        with attempt():
            x, expression = sp.Symbol(name, real=True), to_sympy(tree)
            for shift in (2 * sp.pi, sp.Integer(2), 4 * sp.pi, 24 * sp.pi):
                if sp.expand(expression.subs(x, x + shift)) == sp.expand(expression):
                    return from_sympy(shift)
    return None


def tends_below_zero(tree: Node, name: str, target: Any, side: int) -> bool:
    with attempt():
        t = sp.Dummy(positive=True)
        x = -side * t if isinstance(target, float) else sp.Rational(target) + side / t
        return bool(sp.limit(unfold(to_sympy(tree, {name: x})), t, sp.oo).is_extended_negative)
    return False


def complex_value(tree: Node, point: Point) -> complex | None:
    """The value on the principal branches."""
    with attempt():
        found = complex(to_sympy(substitute(tree, point)).evalf(30))
        return found if abs(found) < 1e300 else None
    return None


def is_singular(tree: Node, point: Point) -> bool:
    """Whether the value is infinite or not real. This is asked only where balls give none."""
    if tree.head in ("cbrt", "root"):
        return True
    with attempt():
        found = to_sympy(substitute(tree, point)).evalf(30)
        return bool(
            found is sp.nan or found.is_finite is False or (found.is_number and found.is_real is False)
        )
    return False
