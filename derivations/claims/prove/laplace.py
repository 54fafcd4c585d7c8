"""Watson's lemma and Laplace's method, for an integral of g(s)·exp(−λ·h(s)) as λ goes to infinity.

Near the minimum, h = c·s^μ + R(s). There exp(−λR) is expanded with Lagrange's remainder, and each term of
g·Rʲ is integrated against exp(−λ·c·s^μ). Away from it, h is bounded below by branch and bound.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from flint import arb, fmpq

from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.derivatives import derivative
from ..arithmetic.forms import Forms
from ..arithmetic.normal import EXACT_PI, EXP, Exact, Product, collected, ordered, symbol, symbols, terms
from ..arithmetic.points import refined
from ..arithmetic.region import Region
from ..arithmetic.roots import roots
from ..arithmetic.signs import Span
from ..arithmetic.walker import POSITIVE, Values
from ..arithmetic.writing import tree_of
from ..functions.numbers import (
    Diverges,
    Imprecise,
    NoValue,
    Unsupported,
    ball,
    fraction,
    magnitude,
    precision,
    rational,
)
from ..functions.table import formula
from ..series.algebra import Series, series
from ..series.asymptotics import Asymptotics
from ..series.elementary import EITHER_WAY
from ..series.scale import Monomial, Scale
from ..syntax.statement import Range
from ..syntax.tree import INFINITY, Node, call, infinite, substitute, walk
from ..syntax.tree import symbol as symbol_node
from .cover import Search
from .watson import remainder_bound

#: The index is tried as itself, and as these powers of a variable that moves, times a new index.
_SCALINGS = [Fraction(p) for p in ("0", "1", "-1", "1/2", "-1/2", "1/3", "2/3", "1/4", "-1/4")]
#: The reciprocals of the distances from the minimum within which series are tried.
_NEARNESS = (2, 4, 8, 16, 64, 256)
#: The values of λ at which the rest of the integral may first converge.
_LEAST_RATES = (1, 4, 16)
_SEARCH_BUDGET = 400_000
#: From this threshold on, a bound from the neighbourhood of the minimum is about as sharp as a global one.
_LATE = 1000
#: With more terms than this, what is left of the integrand cancels too deeply to be worth bounding.
_MOST_GLOBAL_TERMS = 6
#: ∫₀ s^p·exp(−L·s^m) ds.
_MOMENT = "gamma((p + 1)/m)*L^(-(p + 1)/m)/m"


class _Integrand(NamedTuple):
    """outside·g·exp(−rate·h), where g and h are in the index, and the others in the variables that move."""

    outside: Exact
    g: Exact
    rate: Exact
    h: Exact


def by_laplace(outer: Asymptotics, node: Node, values: Values) -> Any:
    """The series of an integral whose ends are fixed, or become so when the index is scaled."""
    if node.head != "integral":
        raise Unsupported(node.head)
    body, index, *ends = node.args
    moving = {name: values[name] for name in sorted(node.free) if type(values[name]) is Series}
    forms = outer.forms
    for name, x in moving.items():
        if outer.sign(x, "a variable changes its sign") > 0:
            forms = forms.with_symbol(name, Span(fmpq(0), None, False))
        else:
            forms = forms.with_symbol(name, Span(None, fmpq(0), True, False))
    given = {**values, **{name: forms.symbols[name] for name in moving}}
    for power in _SCALINGS if len(moving) == 1 else _SCALINGS[:1]:
        with suppress(Unsupported):
            factor = forms.evaluate(call("^", call("abs", symbol_node(next(iter(moving)))), power), given)
            low, high = (
                None if infinite(end) else forms.divide(forms.evaluate(end, given), factor) for end in ends
            )
            if symbols(low) or symbols(high) or infinite(ends[0]) > 0 or infinite(ends[1]) < 0:
                continue
            if low is not None and high is not None and forms.signs(high - low) != POSITIVE:
                continue
            name = index.value + "#"
            inner = forms.with_symbol(name, Span(low, high, False, False))
            form = factor * inner.evaluate(body, {**given, index.value: factor * inner.symbols[name]})
            total = fmpq(0)
            for integrand in _integrands(form, name, set(moving), inner):
                total = outer.add(total, _expanded(outer, integrand, name, low, high, moving))
            return total
    raise Unsupported("the integrand is not of Laplace's form")


def _integrands(form: Exact, name: str, moving: set[str], forms: Forms) -> list[_Integrand]:
    def apart(term: Product) -> tuple[Exact, Exact]:
        """The factors that move, and the others."""
        outside = tuple(factor for factor in term if factor[0].symbols & moving)
        if any(name in atom.symbols for atom, _ in outside):
            raise Unsupported("a factor holds both the index and a variable that moves")
        return collected([(outside, fmpq(1))]), collected(
            [(tuple(f for f in term if f not in outside), fmpq(1))]
        )

    groups: dict[tuple[Exact, Exact, Exact], Exact] = {}
    for term, c in ordered(form):
        mixed = [f for f in term if f[0].function is EXP and name in f[0].symbols and f[0].symbols & moving]
        pairs = [(*apart(next(iter(terms(atom.arguments[0])))), power) for atom, power in mixed]
        if len({rate for rate, *_ in pairs}) != 1:
            raise Unsupported("the exponent is no product")
        outside, g = apart(tuple(factor for factor in term if factor not in mixed))
        key = (outside, pairs[0][0], -sum((h * rational(power) for _, h, power in pairs), fmpq(0)))
        groups[key] = groups.get(key, fmpq(0)) + g * c
    return [_Integrand(outside, g, rate, h) for (outside, rate, h), g in groups.items()]


def _expanded(
    outer: Asymptotics, integrand: _Integrand, name: str, low: Exact, high: Exact, moving: Values
) -> Any:
    _, g, _, h = integrand
    rate = series(outer.of_form(integrand.rate, None, moving))
    if rate.lead is None or outer.scale.compare(rate.lead) <= 0 or (symbols(g) | symbols(h)) - {name}:
        raise Unsupported("the exponent does not grow")
    if outer.sign(rate, "the exponent changes its sign") < 0:
        rate, h = -rate, -h
    forms = outer.forms
    least, place = _minimum(forms, h, name, low, high)
    total = fmpq(0)
    for side, end in ((1, high), (-1, low)):
        if end != place:
            index = {name: call("+", tree_of(place), call("*", side, symbol_node("s")))}
            factor, height = (substitute(tree_of(form), index) for form in (g, h - least))
            reach = None if end is None else (end - place) * side
            total = outer.add(total, _one_side(outer, factor, height, rate, reach))
    factor = outer.multiply(
        outer.of_form(integrand.outside, None, moving), outer.call(EXP, [outer.multiply(rate, -least)])
    )
    return outer.multiply(factor, total)


def _minimum(forms: Forms, h: Exact, name: str, low: Exact | None, high: Exact | None) -> tuple[Exact, Exact]:
    """The lowest value at the ends and the stationary points that have closed forms. Nothing rests on it."""
    found: list[tuple[float, int, Exact, Exact]] = []
    for place in dict.fromkeys(_candidates(forms, h, name, low, high)):
        with suppress(NoValue):
            if (low is None or -1 not in forms.signs(place - low)) and (
                high is None or -1 not in forms.signs(high - place)
            ):
                value = forms.evaluate(tree_of(h), {name: place})
                found.append((float(ball(forms.enclosure(value))), len(found), value, place))
    if not found:
        raise Unsupported("no minimum of the exponent was found")
    return min(found)[2:]


def _candidates(forms: Forms, h: Exact, name: str, low: Exact | None, high: Exact | None) -> Iterator[Exact]:
    yield from (end for end in (low, high, fmpq(0), fmpq(1)) if end is not None)
    if any(node.head in ("sin", "cos") for node in walk(tree_of(h))):
        yield from (EXACT_PI * fmpq(k, 2) for k in (1, -1, 2))
    yield from roots(derivative(h, name, Forms(forms.points, {}, checked=False)), name, forms)


def _one_side(outer: Asymptotics, g: Node, h: Node, rate: Series, reach: Exact | None) -> Any:
    """The integral of g·exp(−rate·h) over s from 0 to the reach, where h goes to 0 with s and is positive."""
    forms, scale = outer.forms, Scale(outer.forms, None)
    is_early = outer.start is not None and outer.start < _LATE and outer.count <= _MOST_GLOBAL_TERMS
    if is_early and (found := _with_global_bound(outer, g, h, rate, reach)) is not None:
        return found
    for nearness in _NEARNESS:
        if reach is not None and forms.signs(reach * nearness - 1) != POSITIVE:
            continue
        with suppress(Imprecise):
            inner = Asymptotics(scale, outer.count + 1, fmpq(nearness), outer.methods)
            s = {"s": inner.divide(fmpq(1), inner.t)}
            height, power = (_steady(inner, series(inner.evaluate(tree, s))) for tree in (h, g))
            if not height.terms:
                continue
            (lead, c), rest = height.terms[0], height._replace(terms=height.terms[1:])
            if (
                len(lead.powers) != 1
                or lead.growth
                or type(degree := -lead.powers[0]) is not fmpq
                or degree <= 0
                or forms.signs(c) != POSITIVE
            ):
                raise Unsupported("the exponent does not rise like a power")
            share = inner.algebra.range(inner.algebra.scaled(rest, Monomial.of([degree]), fmpq(1))).ball()
            if share > -inner.algebra.ball(c) / 2:
                moments = _Moments(outer, inner, outer.multiply(rate, c), degree)
                return outer.add(
                    moments.near(power, rest, rate), _beyond(outer, g, h, rate, fmpq(1, nearness), reach)
                )
    raise Unsupported("the exponent has no series at its minimum")


def _steady(inner: Asymptotics, x: Series) -> Series:
    """A term that oscillates as s goes to 0 is no multiple of a moment, so the series ends before it."""
    place = next((k for k, (_, c) in enumerate(x.terms) if symbols(c)), None)
    if place is None:
        return x
    rest = inner.algebra.enveloped(x._replace(terms=x.terms[place:]), 1)
    return inner.algebra.sum(Series(x.terms[:place]), rest)


def _with_global_bound(outer: Asymptotics, g: Node, h: Node, rate: Series, reach: Exact | None) -> Any:
    """If its series is in powers alone, and h rises throughout. Otherwise None."""
    facts, key = outer.forms.points.facts, ("watson", g, h, str(reach), outer.count)
    if key not in facts:
        facts[key] = None
        formal = Asymptotics(Scale(outer.forms, None), 2 * outer.count + 1, None, outer.methods)
        found = series(_one_side(formal, g, h, formal.t, reach)).terms[: outer.count + 1]
        if found and all(len(m.powers) == 1 and not m.growth for m, _ in found):
            *kept, (order, _) = [(-m.powers[0], c) for m, c in found]
            if kept and (bound := remainder_bound(formal, g, h, reach, kept, order)) is not None:
                facts[key] = kept, order, bound
    if facts[key] is None:
        return None
    kept, order, bound = facts[key]
    total = outer.algebra.enveloped(series(outer.power(rate, -order)), bound)
    for q, c in kept:
        total = outer.add(total, outer.multiply(outer.power(rate, -q), c))
    return total


class _Moments:
    """Integrals over 0 < s < δ of series in 1/s, against exp(−rate·s^degree)."""

    def __init__(self, outer: Asymptotics, inner: Asymptotics, rate: Any, degree: fmpq) -> None:
        self._outer, self._inner, self._rate, self._degree = outer, inner, rate, degree
        self._half = outer.multiply(rate, fmpq(1, 2))

    def near(self, power: Series, rest: Series, rate: Series) -> Any:
        """With the factor exp(−rate·rest), where the rest is above −½ of the leading term."""
        outer, total, factor = self._outer, fmpq(0), fmpq(1)
        for j in range(1, 2 * outer.count + 2):
            if power.lead is None:
                return total
            size = series(outer.multiply(factor, self._whole(power.lead, self._rate))).lead
            floor = series(total).order
            if j > 2 * outer.count or (size and floor and outer.scale.compare(size, floor) <= 0):
                break
            for m, c in power.terms:
                total = outer.add(total, outer.multiply(factor, outer.multiply(self._truncated(m), c)))
            if power.order:
                total = outer.add(
                    total, outer.multiply(factor, self._bounded(power._replace(terms=()), self._rate))
                )
            power = self._inner.algebra.product(power, rest)
            factor = outer.multiply(factor, outer.multiply(rate, fmpq(-1, j)))
        return outer.add(total, outer.multiply(factor, self._bounded(power, self._half)))

    def _exponents(self, m: Monomial) -> tuple[fmpq, int]:
        """The p and q of s^p·log(1/s)^q."""
        first, logs, *deeper = (*m.powers, fmpq(0), fmpq(0))
        if (
            m.growth
            or any(p != 0 for p in deeper)
            or type(first) is not fmpq
            or type(logs) is not fmpq
            or logs.q != 1
            or logs < 0
        ):
            raise Unsupported("the integrand is no series in powers and logarithms")
        if first >= 1:
            raise Unsupported("the integral is not shown to converge")
        return -first, int(logs.p)

    def _whole(self, m: Monomial, rate: Any) -> Any:
        """From 0 to infinity. A logarithm is a derivative in the power."""
        p, logs = self._exponents(m)
        if not logs:
            return self._outer.evaluate(formula(_MOMENT), {"p": p, "m": self._degree, "L": rate})
        forms = Forms(self._outer.forms.points, {"L": Span(fmpq(0), None, False)}, checked=False)
        form = forms.evaluate(formula(_MOMENT), {"p": symbol("p"), "m": self._degree, "L": symbol("L")})
        for _ in range(logs):
            form = -derivative(form, "p", forms)
        return self._outer.of_form(form, None, {"p": p, "L": rate})

    def _truncated(self, m: Monomial) -> Any:
        """From 0 to δ. Beyond δ the logarithm is at most max(1, log(1/δ))·s/δ."""
        outer, whole, nearness = self._outer, self._whole(m, self._rate), self._inner.start
        p, logs = self._exponents(m)
        falls = outer.call(EXP, [outer.multiply(self._half, -outer.forms.power(nearness, -self._degree))])
        beyond = outer.multiply(falls, self._whole(Monomial.of([-p - logs]), self._half))
        return outer.add(
            whole,
            outer.algebra.enveloped(
                series(beyond), EITHER_WAY * (arb(nearness).log().max(1) * nearness) ** logs
            ),
        )

    def _bounded(self, x: Series, rate: Any) -> Any:
        """As a remainder. A quarter of a power pays for the logarithms."""
        if x.lead is None:
            return fmpq(0)
        p, logs = self._exponents(x.lead)
        plain = Monomial.of([-p + (min(fmpq(1, 4), (p + 1) / 2) if logs else 0)])
        size = self._inner.algebra.factor(x) * self._inner.scale.supremum(x.lead / plain, self._inner.start)
        return self._outer.algebra.enveloped(series(self._whole(plain, rate)), size * EITHER_WAY)


def _beyond(outer: Asymptotics, g: Node, h: Node, rate: Series, near: fmpq, reach: Exact | None) -> Any:
    """Where h ≥ η the integral is at most exp(−(λ − λ₀)·η) times that of |g|·exp(−λ₀·h)."""
    points, ends = outer.forms.points, (tree_of(near), INFINITY if reach is None else tree_of(reach))
    key = ("laplace", g, h, ends)
    if key not in points.facts:
        points.facts[key] = Unsupported("the exponent is not shown to be least at one point")
        search = Search(
            h,
            Region({"s": Range(*ends, True, False)}),
            points,
            outer.methods,
            lambda value: not value.is_finite(),
        )
        with suppress(OutOfBudget), allowance(_SEARCH_BUDGET):
            search.run(
                lambda found: found.low > 0 and 4 * ball(found.low) > 3 * search.best.value,
                lambda: not search.best.value > 0,
                True,
            )
            for least_rate in (
                _LEAST_RATES
                if not search.left and all(search.chart.is_open(*a) for a in search.anchors)
                else ()
            ):
                body = call("*", call("abs", g), call("exp", call("*", -least_rate, h)))
                with suppress(Diverges), precision(32):
                    integral = call("integral", body, symbol_node("s"), *ends)
                    size = refined(partial(points.evaluate, integral, {}), 1, most=64)
                    points.facts[key] = _simple_below(search.floor), least_rate, ball(size)
                    break
    if isinstance(known := points.facts[key], Unsupported):
        raise known
    floor, least_rate, size = known
    excess = outer.subtract(rate, fmpq(least_rate))
    if outer.signs(excess) != POSITIVE:
        raise Imprecise("the integral is not shown to converge from this threshold on")
    return outer.algebra.enveloped(
        series(outer.call(EXP, [outer.multiply(excess, -floor)])), size * EITHER_WAY
    )


def _simple_below(value: arb) -> fmpq:
    unit = Fraction(2) ** int(magnitude(value) - 5)
    return rational(fraction(value) // unit * unit)
