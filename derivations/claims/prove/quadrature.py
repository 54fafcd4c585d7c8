"""Integrals enclosed by Taylor models on panels, and by series at the ends that are singular or infinite.

The panel with the largest error is always split next. No mass can be missed, since every panel is enclosed.
"""

import heapq
import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from flint import arb, arb_poly, ctx, fmpq

from ..arithmetic.factoring import fourier
from ..arithmetic.forms import Forms
from ..arithmetic.intervals import Intervals, hull, interval
from ..arithmetic.normal import COS, EXACT_PI, SIN, Exact, collected, symbols, terms
from ..arithmetic.points import Points
from ..arithmetic.signs import Span
from ..arithmetic.taylor import Taylor
from ..arithmetic.walker import NEGATIVE, ZERO, Values
from ..functions.numbers import (
    Imprecise,
    NoValue,
    Number,
    Unsupported,
    ball,
    fraction,
    magnitude,
    rational,
    settled,
)
from ..series.asymptotics import SeriesMethod
from ..series.primitives import toward
from ..syntax.tree import Node, call, infinite, walk
from .chart import cut
from .tails import Tail, exactly

#: The bits of the working precision that are given up to rounding.
_SLACK_BITS = 20
#: A Taylor model has a term for every so many bits, within these limits.
_BITS_A_TERM, _LEAST_ORDER, _MOST_ORDER = 3, 8, 80
#: A panel at a singular end is cut at this share of its width, and not at a half.
_TOWARD_END = fmpq(1, 8)
#: A panel with no finite enclosure is given up when it is narrower than this, for its place.
_NARROWEST = 2.0**-60


class _Panel(NamedTuple):
    """An end is a number or an infinite float. It has a normal form too if it may be singular."""

    low: Any
    high: Any
    exact_low: Exact | None
    exact_high: Exact | None


class Quadrature:
    def __init__(self, points: Points, node: Node, values: Values, methods: Sequence[SeriesMethod]) -> None:
        self._points, self._values, self._methods = points, values, methods
        self._body, self._name, self._ends = node.args[0], node.args[1].value, node.args[2:]
        self._forms, self._exact = exactly(points, node, values)
        self._intervals, self._taylor = Intervals(points), Taylor(points)
        self._tails: dict[tuple[str, int], Tail | NoValue] = {}
        self._has_taylor = True

    def value(self) -> Number:
        low, high = (
            math.inf * infinite(end) if infinite(end) else self._points.evaluate(end, self._values)
            for end in self._ends
        )
        exact = [None if infinite(end) else self._forms.evaluate(end, self._exact) for end in self._ends]
        if self._ends[0] == self._ends[1] or (exact[0] is not None and exact[0] == exact[1]):
            return fmpq(0)
        if _is_below(high, low):
            return -self._over(_Panel(high, low, *exact[::-1]))
        if not _is_below(low, high):
            raise Imprecise("the ends of an integral are too near each other")
        return self._over(_Panel(low, high, *exact))

    def _over(self, whole: _Panel) -> Number:
        if whole.high == math.inf and (whole.low == -math.inf or whole.low == 0):
            with suppress(Unsupported):
                return self._of_waves(whole.low != 0)
        panels, zero = [whole], fmpq(0)
        if _is_below(whole.low, zero) and _is_below(zero, whole.high):
            panels = [whole._replace(high=zero, exact_high=zero), whole._replace(low=zero, exact_low=zero)]
        waiting: list[tuple[float, int, _Panel, arb]] = []
        order, largest = itertools.count(), -math.inf
        while True:
            for panel in panels:
                found, error = self._enclosed(panel, largest + _SLACK_BITS - ctx.prec)
                heapq.heappush(waiting, (-magnitude(error), -next(order), panel, found))
                if found.is_finite():
                    largest = max(largest, magnitude(found.abs_lower()))
            if -waiting[0][0] <= largest + _SLACK_BITS - ctx.prec:
                return settled(sum((found for *_, found in waiting), arb(0)))
            _, _, panel, found = heapq.heappop(waiting)
            panels = self._halves(panel, found.is_finite())

    def _halves(self, panel: _Panel, is_finite: bool) -> list[_Panel]:
        ends: list[Any] = [end if type(end) is float else fraction(end) for end in panel[:2]]
        low, high = ends
        middle = rational(cut(low, high))
        if type(low) is not float and type(high) is not float:
            if not is_finite and high - low < _NARROWEST * max(abs(low), abs(high), _NARROWEST**8):
                raise Unsupported(f"an integrand has no finite enclosure near {float(middle):.6g}")
            if (str(panel.exact_low), 1) in self._tails and panel.exact_low is not None:
                middle = rational(low + (high - low) * fraction(_TOWARD_END))
            elif (str(panel.exact_high), -1) in self._tails and panel.exact_high is not None:
                middle = rational(high - (high - low) * fraction(_TOWARD_END))
        elif magnitude(middle) > 8 * ctx.prec + 1000:
            raise Unsupported("an integral converges too slowly")
        if not (_is_below(panel.low, middle) and _is_below(middle, panel.high)):
            raise Imprecise("the ends of an integral are too wide")
        return [panel._replace(high=middle, exact_high=None), panel._replace(low=middle, exact_low=None)]

    def _enclosed(self, panel: _Panel, negligible: float) -> tuple[arb, arb]:
        """The integral over the panel, and the error that splitting it could remove."""
        low, high = panel[:2]
        best = arb.nan(), arb.pos_inf()
        if type(low) is float or type(high) is float:
            with suppress(Imprecise):
                best = self._tail(None, 1, low) if type(high) is float else self._tail(None, -1, -high)
            return best
        with suppress(Imprecise):
            span = self._intervals.evaluate(self._body, {**self._values, self._name: hull(low, high)})
            found = interval(span).ball() * (high - low)
            best = found, found.rad() if type(span) is not arb else arb(0)
            if magnitude(best[1]) <= negligible:
                return best
        try:
            found, error = self._by_taylor(low, high)
            return (found, error) if not best[1] < error else best
        except Imprecise:
            pass
        for point, side in ((panel.exact_low, 1), (panel.exact_high, -1)):
            if point is not None and 4 * (high - low) < 1:
                try:
                    found, error = self._tail(point, side, 1 / (high - low))
                    best = (found, error) if not best[1] < error else best
                except Imprecise:
                    pass
                except Unsupported:
                    if not best[1].is_finite():
                        raise
        return best

    def _by_taylor(self, low: Number, high: Number) -> tuple[arb, arb]:
        order = 2 * (min(max(ctx.prec // _BITS_A_TERM, _LEAST_ORDER), _MOST_ORDER) // 2)
        centre, over = ball((low + high) / 2).mid(), ball(low).union(ball(high))

        def coefficients(t: arb, count: int) -> list[arb]:
            return self._taylor.coefficients(
                self._body, {**self._values, self._name: t}, {self._name: 1}, count
            )

        last = coefficients(over, order + 1)[order]
        right, left = ball(high) - centre, ball(low) - centre
        rest = last * (right ** (order + 1) + (-left) ** (order + 1)) / (order + 1)
        polynomial = arb_poly(coefficients(centre, order)).integral()
        return polynomial(right) - polynomial(left) + rest, rest.rad()

    def _tail(self, point: Exact | None, side: int, s: Number) -> tuple[arb, arb]:
        """The integral between the point, or the infinity, and the place that has this s."""
        if (key := (str(point), side)) not in self._tails:
            body = toward(self._body, self._name, point, side)
            try:
                self._tails[key] = Tail("integral", body, self._name, self._forms, self._exact, self._methods)
            except Unsupported as reason:
                self._tails[key] = reason
        if isinstance(tail := self._tails[key], NoValue):
            raise tail
        found, error = tail.beyond(s)
        return found * (side if point is None else -side), error

    def _of_waves(self, is_whole_line: bool) -> Number:
        """Exactly, for waves over powers, which can miss a simple value by less than any panel sees.

        The finite part of ∫₀ exp(iωx)/xᵐ⁺¹ dx is (iω)ᵐ/m!·(ψ(m + 1) − log ω + iπ/2).
        """
        if not any(node.head in ("sin", "sinc", "cos") for node in walk(self._body)):
            raise Unsupported("there are no waves")
        name, forms = self._name, self._forms.with_symbol(self._name, Span(fmpq(0), None, False))
        x, total = forms.symbols[name], fmpq(0)
        for side in (1, -1) if is_whole_line else (1,):
            for term, c in terms(forms.evaluate(self._body, {**self._exact, name: x * side})).items():
                m = -1 - sum(power for atom, power in term if atom.name == name)
                rest = collected([(tuple(factor for factor in term if factor[0].name != name), c)])
                for angle, row in fourier(rest, name).items():
                    total += _finite_part(forms, forms.divide(angle, x), m, row[COS], row[SIN], name)
            near_zero = toward(self._body, name, fmpq(0), side)
            Tail("integral", near_zero, name, self._forms, self._exact, self._methods)  # it must converge
        return settled(interval(forms.enclosure(total)).ball()) if type(total) is not fmpq else total


def _finite_part(forms: Forms, frequency: Exact, m: Any, cos: Exact, sin: Exact, name: str) -> Exact:
    """Of ∫₀ (cos·cos ωx + sin·sin ωx)/xᵐ⁺¹ dx."""
    signs = forms.signs(frequency)
    least_power = 1 if signs == ZERO else 0
    if type(m) is not int or m < least_power or name in symbols(frequency) or len(signs) > 1:
        raise Unsupported("an integrand is no sum of waves over powers")
    if signs == ZERO:
        return fmpq(0)
    if signs == NEGATIVE:
        frequency, sin = -frequency, -sin
    real = forms.evaluate(
        call("-", call("digamma", m + 1), call("log", Node("symbol", value="w"))), {"w": frequency}
    )
    imaginary = EXACT_PI * fmpq(1, 2)
    for _ in range(m % 4):
        real, imaginary = -imaginary, real
    return (cos * real + sin * imaginary) * forms.power(frequency, fmpq(m)) * fmpq(1, math.factorial(m))


def _is_below(a: Any, b: Any) -> bool:
    if type(a) is float or type(b) is float:
        return a != b and (a == -math.inf if type(a) is float else b == math.inf)
    return bool(a < b)
