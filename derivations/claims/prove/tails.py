"""What a sum or an integral has beyond some point, enclosed by the series of its terms."""

from collections.abc import Sequence
from typing import Any

from flint import arb, ctx, fmpq

from ..arithmetic.forms import Forms
from ..arithmetic.intervals import hull, interval
from ..arithmetic.normal import COS, SIN, Exact, Lattice, symbols, terms
from ..arithmetic.points import Points
from ..arithmetic.signs import Span
from ..arithmetic.walker import Values
from ..functions.numbers import Diverges, Imprecise, Number, Unsupported, ball, magnitude, precision
from ..series.algebra import Series, series
from ..series.asymptotics import Asymptotics, SeriesMethod
from ..series.primitives import primitive
from ..series.scale import Scale, T
from ..syntax.tree import Node

#: The counts of terms that are tried for the leading term, which may be hidden by cancellation.
_COUNTS = (2, 6, 14)
#: An integral that falls like a power gets a few more terms, as going twice as far takes only a few panels.
_FEW_TERMS = 4
#: A sum, or an integral that oscillates, gets a term for every so many bits, up to a limit.
_BITS_A_TERM, _MOST_TERMS = 8, 24
#: The exact coefficients of a sum of waves soon grow long.
_MOST_TERMS_OF_WAVES = 8
#: A remainder whose constant has more bits than this is bounded again from further out.
_LOOSE_BITS = 80


def exactly(points: Points, node: Node, values: Values) -> tuple[Forms, dict[str, Exact]]:
    """The values of the free symbols as normal forms. A ball becomes a parameter that stays within it."""
    forms = Forms(points, {})
    for name in sorted(node.free):
        if type(values[name]) is arb:
            span = hull(values[name])
            forms = forms.with_symbol(name, Span(span.low.fmpq(), span.high.fmpq()))
    return forms, {name: forms.symbols.get(name, values[name]) for name in node.free}


class Tail:
    """The sum or the integral of a body from s to infinity. Making one shows that it converges.

    If it `may_diverge`, then only the difference of two tails has a meaning.
    """

    def __init__(
        self,
        head: str,
        body: Node,
        name: str,
        forms: Forms,
        values: Values,
        methods: Sequence[SeriesMethod],
        may_diverge: bool = False,
    ) -> None:
        self._is_sum, self._body, self._name = head == "sum", body, name
        self._values, self._methods = values, methods
        self._scale = Scale(forms, Lattice() if self._is_sum else None)
        self._needs_small_terms = self._is_sum and not may_diverge
        self._known: tuple[fmpq, Series] | None = None
        for self._count in _COUNTS:
            try:
                found = self._primitive(None)
            except Imprecise:
                continue
            largest = found.order if may_diverge else found.lead
            if largest is None or self._scale.compare(largest) < 0:
                if found.order and not found.order.growth:
                    has_waves = any(
                        atom.function in (SIN, COS)
                        for _, c in found.terms
                        for term in terms(c)
                        for atom, _ in term
                    )
                    most = _MOST_TERMS_OF_WAVES if has_waves and self._is_sum else _MOST_TERMS
                    self._count += (
                        min(ctx.prec // _BITS_A_TERM, most) if has_waves or self._is_sum else _FEW_TERMS
                    )
                return
            if (
                found.terms
                and not may_diverge
                and (T in symbols(c := found.terms[0][1]) or 0 not in forms.signs(c))
            ):
                raise Diverges(f"the {head} diverges")
        raise Unsupported(f"the {head} is not shown to converge")

    def _primitive(self, start: fmpq | None) -> Series:
        arithmetic = Asymptotics(self._scale, self._count, start, self._methods)
        with precision(max(ctx.prec, 128)):
            x = series(arithmetic.evaluate(self._body, {**self._values, self._name: arithmetic.t}))
            if (
                self._needs_small_terms
                and x.terms
                and self._scale.compare(x.terms[0][0]) >= 0
                and self._is_nonzero(x.terms[0][1])
            ):
                raise Diverges("the sum diverges")
            return primitive(arithmetic, x, self._is_sum)

    def _is_nonzero(self, c: Exact) -> bool:
        return 0 not in self._scale.forms.signs(c)

    def beyond(self, s: Number) -> tuple[arb, arb]:
        """The value, and the remainder's part of its radius; or `Imprecise` if s is too near."""
        start = ball(s).lower().floor().fmpq()
        if not start >= 1:
            raise Imprecise("the tail starts too near")
        least, found = self._known or (start + 1, Series())
        if start < least or (start > 2 * least and found.order and magnitude(found.bound) > _LOOSE_BITS):
            self._known = start, (found := self._primitive(start))
        forms = self._scale.forms

        def parameter(name: str) -> Any:
            return interval(forms.enclosure(forms.symbols[name])).ball()

        total, order = found.at(forms.points, s, parameter)
        rest = ball(order) * (found.bound if found.order else 0)
        return -ball(total) - rest, rest.rad()
