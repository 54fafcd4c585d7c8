"""`coefficient`: Laurent series at 0, in rationals while those are short and in balls beyond."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from flint import arb, arb_series, ctx, fmpq, fmpq_series

from ..arithmetic.budget import spend
from ..arithmetic.forms import Forms
from ..arithmetic.normal import Lattice
from ..arithmetic.points import Points, identity
from ..arithmetic.signs import Span
from ..arithmetic.taylor import Taylor
from ..arithmetic.walker import POSITIVE, ZERO, Arithmetic, Signs, Values
from ..estimate.regularity import Analysis, Kind, Regularity
from ..functions.defined import is_defined
from ..functions.numbers import Imprecise, NoValue, Number, Unsupported, is_integer, is_number
from ..functions.record import Function
from ..syntax.tree import BINDERS, ONE, Node, call, infinite, number, rational, substitute, symbol, walk
from .records import called, computed, counted, names, record, renaming, sharpened, values_of
from .smoothness import by_terms, irregular

#: Series are so long at least. Beyond the second length, what would make long fractions is done in balls.
_FIRST_LENGTH, _MOST_EXACT = 32, 200
#: The terms that are computed beyond those wanted, in turn, since a common zero costs some.
_SPARE_TERMS = (4, 64)
#: The functions that flint has for rational series with no constant term.
_RATIONAL = ("sin", "cos", "tan", "atan", "asin", "sinh", "cosh", "tanh", "asinh", "atanh")
#: What a product costs for each bit of each term, and how many products a function takes.
_BIT_COST, _PRODUCTS = 0.004, 6
_Z = "#z"


class Laurent(NamedTuple):
    """z^shift times a series of flint's."""

    shift: int
    series: Any


class LaurentArithmetic(Arithmetic):
    """A value is a number or a `Laurent`. flint's `ctx.cap` must be the length."""

    def __init__(self, points: Points, length: int) -> None:
        self._points, self._length = points, length
        self._is_short = length <= _MOST_EXACT
        self.z = Laurent(1, fmpq_series([1], prec=length))

    def _plain(self, x: Any, shift: int = 0) -> Any:
        """The series of x over z^shift."""
        if is_number(x):
            x = Laurent(0, (fmpq_series if type(x) is fmpq else arb_series)([x], prec=self._length))
        if x.shift < shift:
            raise Unsupported("the generating function is singular at 0")
        zeros = min(x.shift - shift, self._length)
        if not zeros:
            return x.series
        return type(x.series)([0] * zeros + x.series.coeffs(), prec=min(x.series.prec + zeros, self._length))

    def _spend(self, series: Any, products: float = 1) -> None:
        bits = (
            ctx.prec if type(series) is arb_series else 64 + series[max(series.length() - 1, 0)].height_bits()
        )
        spend(products * (10 + self._length * bits * _BIT_COST))

    def add(self, a: Any, b: Any) -> Any:
        if is_number(a) and is_number(b):
            return self._points.add(a, b)
        shift = min(0 if is_number(x) else x.shift for x in (a, b))
        one, other = _alike(self._plain(a, shift), self._plain(b, shift))
        spend(self._length)
        return _lowered(shift, one + other)

    def negate(self, a: Any) -> Any:
        return -a if is_number(a) else Laurent(a.shift, -a.series)

    def multiply(self, a: Any, b: Any) -> Any:
        if is_number(a) and is_number(b):
            return self._points.multiply(a, b)
        shifts = [0 if is_number(x) else x.shift for x in (a, b)]
        one, other = _alike(*map(self._plain, (a, b), shifts))
        self._spend(one, 1 if min(one.length(), other.length()) > 2 else 0.2)
        return Laurent(sum(shifts), one * other)

    def power(self, base: Any, exponent: Any) -> Any:
        if is_number(base) and is_number(exponent):
            return self._points.power(base, exponent)
        if not is_integer(exponent):
            if not is_number(exponent) or base.shift:
                return self._exp(self.multiply(exponent, self._log(base)))
            start = self._start(base)
            unit = self.multiply(base, self._points.power(start, fmpq(-1)))
            return self.multiply(
                self._points.power(start, exponent), self._exp(self.multiply(exponent, self._log(unit)))
            )
        count, factor = int(exponent.p), base.series
        if count < 0:
            self._start(base)
            factor = factor if abs(factor[0]) == 1 else self._argument(factor, 1)
            self._spend(factor := factor.inv(), 2)
        if factor.length() == 1:
            return self.multiply(
                Laurent(base.shift * count, self.z.series), self._points.power(factor[0], fmpq(abs(count)))
            )
        result = type(factor)([1], prec=factor.prec)
        for bit in bin(abs(count))[2:]:
            self._spend(factor, 2)
            result = result * result * factor if bit == "1" else result * result
        return Laurent(base.shift * count, result)

    def _start(self, x: Laurent) -> Number:
        """Its first coefficient, which must not be 0."""
        if not (x.series.prec and (x.series[0] > 0 or x.series[0] < 0)):
            raise Imprecise("the first coefficient of a series is not told from 0")
        return x.series[0]

    def _exp(self, x: Any) -> Laurent:
        series = self._plain(x)
        return Laurent(0, self._argument(series, 0).exp())

    def _log(self, x: Any) -> Any:
        if is_number(x):
            return self._points.evaluate(call("log", symbol("x")), {"x": x})
        if x.shift or self._start(x) < 0:
            raise Unsupported("the generating function is singular at 0")
        return _lowered(0, self._argument(x.series, 1).log())

    def _argument(self, series: Any, start: int) -> Any:
        """In balls, unless it is short and starts where the function has rational coefficients."""
        spend(_PRODUCTS * (10 + self._length * ctx.prec * _BIT_COST))
        return series if self._is_short and series[0] == start else _in_balls(series)

    def signs(self, value: Any) -> Signs:
        """Near 0."""
        if is_number(value):
            return self._points.signs(value)
        found = self._points.signs(value.series[0])
        return found if not value.shift and 0 not in found else frozenset([-1, 0, 1])

    def call(self, function: Function, parts: Sequence[Any]) -> Any:
        if all(map(is_number, parts)):
            return self._points.call(function, parts)
        x = parts[-1]
        if function.name in ("exp", "log") and len(parts) == 1:
            return self._exp(x) if function.name == "exp" else self._log(x)
        if function.name in _RATIONAL and type(x.series) is fmpq_series and x.shift > 0 and self._is_short:
            return _lowered(0, getattr(self._argument(self._plain(x), 0), function.name)())
        if function.definition and not function.taylor and not function.reductions:
            return self.apply(function.definition, function, parts)
        series = [part if is_number(part) else _in_balls(self._plain(part)) for part in parts]
        self._spend(series[-1], _PRODUCTS * (1 + self._length / 100))
        found = Taylor(self._points).call(function, series)
        return found if is_number(found) else _lowered(0, found)

    def bind(self, node: Node, values: Values) -> Any:
        if all(is_number(values[name]) for name in node.free):
            return self._points.bind(node, values)
        body, index, low, *_, high = node.args
        if node.head == "integral" and self.walk(low, values) == 0 and self.walk(high, values) is self.z:
            series = self._plain(self.walk(body, {**values, index.value: self.z}))
            if all(is_number(values[name]) for name in body.free - {index.value}):
                return _lowered(0, series.integral())
        if node.head in ("sum", "product") and infinite(high) > 0 and self._converges(node, values):
            found = super().bind(call(node.head, body, index, low, self._length), values)
            return _lowered(0, self._plain(found))  # which cuts it at the length
        return super().bind(node, values)

    def _converges(self, node: Node, values: Values) -> bool:
        """Whether the term of a large index k is that of the empty sum or product, but for O(z^k)."""
        body, index = node.args[:2]
        forms = Forms(self._points, {index.value: Span(fmpq(self._length), lattice=Lattice())})
        moving = {name for name in body.free - {index.value} if not is_number(values[name])}
        exact = {name: values[name] for name in body.free - {index.value} if type(values[name]) is fmpq}

        def is_small(part: Node) -> bool:
            if (
                part.head == "^"
                and part.args[0].head == "symbol"
                and values.get(part.args[0].value) is self.z
            ):
                with suppress(NoValue, KeyError):
                    excess = forms.evaluate(call("-", part.args[1], index), exact | forms.symbols)
                    return forms.signs(excess) <= POSITIVE | ZERO
            if part.head == "*":
                return any(is_small(a) and is_plain(b) for a, b in (part.args, part.args[::-1]))
            if part.head in ("/", "neg"):
                return is_small(part.args[0]) and all(map(is_unit, part.args[1:]))
            return part.head in ("+", "-") and all(map(is_small, part.args))

        def is_plain(part: Node) -> bool:
            if part.head in ("+", "-", "*", "neg"):
                return all(map(is_plain, part.args))
            return (
                part.free.isdisjoint(moving)
                or is_small(part)
                or is_near_one(part)
                or (part.head == "symbol" and values[part.value] is self.z)
            )

        def is_near_one(part: Node) -> bool:
            if part.head in ("+", "-"):
                return is_near_one(part.args[0]) and is_small(part.args[1])
            if part.head in ("^", "exp"):
                base, exponent = part.args[0], part.args[-1]
                return (
                    is_small(exponent)
                    if part.head == "exp"
                    else is_near_one(base) and exponent.free.isdisjoint(moving)
                )
            return all(map(is_near_one, part.args)) if part.head in ("*", "/") else part == ONE

        def is_unit(part: Node) -> bool:
            if part.head == "*":
                return all(map(is_unit, part.args))
            return part.free.isdisjoint(moving) or is_near_one(part)

        return is_small(body) if node.head == "sum" else is_near_one(body)


def _in_balls(series: Any) -> arb_series:
    return (
        series if type(series) is arb_series else arb_series([*map(arb, series.coeffs())], prec=series.prec)
    )


def _alike(one: Any, other: Any) -> tuple[Any, Any]:
    return (one, other) if type(one) is type(other) else (_in_balls(one), _in_balls(other))


def _lowered(shift: int, series: Any) -> Laurent:
    """With the coefficients that are exactly 0 at its start taken into the shift."""
    if series[0] != 0:
        return Laurent(shift, series)
    known = series.coeffs()
    zeros = next((at for at, c in enumerate(known) if not c == 0), 0)  # noqa: SIM201
    return Laurent(shift + zeros, type(series)(known[zeros:], prec=series.prec - zeros))


def coefficient_call(written: Node, body: Node, z: str, exponent: Node) -> Node:
    """The arguments of its record are the other variables and the exponent."""
    own = renaming(body.free - {z})
    body, place = substitute(body, {**own, z: symbol(_Z)}), names(len(own) + 1)[-1]
    spelling = substitute(Node("coefficient", (*written.args[:2], symbol("#n"))), own)

    def expanded(points: Points, values: Values, length: int) -> Laurent:
        saved, ctx.cap = ctx.cap, length
        try:
            arithmetic = LaurentArithmetic(points, length)
            found: Laurent = arithmetic.multiply(
                arithmetic.evaluate(body, {**values, _Z: arithmetic.z}), arithmetic.z._replace(shift=0)
            )
            return found
        finally:
            ctx.cap = saved

    def coefficient(points: Points, *parts: Number) -> Number:
        n, values = counted(parts[-1], "a coefficient"), values_of(parts[:-1])
        key = identity(frozenset(values), values)

        def compute() -> Number:
            length = max(_FIRST_LENGTH, 1 << max(n, 0).bit_length())
            for spare in _SPARE_TERMS:
                if (table := (key, length + spare, ctx.prec)) not in points.facts:
                    points.facts[table] = expanded(points, values, length + spare)
                shift, series = points.facts[table]
                if n < shift + series.prec:
                    return series[n - shift] if n >= shift else fmpq(0)
            raise Unsupported("the generating function has a zero or a pole of too high an order at 0")

        return sharpened(points, key, compute)

    def regularity(analysis: Analysis, node: Node) -> Regularity:
        """Finitely many analytic functions leave finitely many kinds of singularity, and so of terms."""
        found = analysis.of(node.value.at(_at_origin(body), node.args))
        if found.kind > Kind.OSCILLATING or found.corners:
            return irregular(node, "may have poles or jumps as its parameters vary")
        if exponent.free and any(_is_slow(part) for part in walk(body) if part.head == "exp"):
            return irregular(node, "may begin to grow only far out")
        if exponent.free and any(part.head in BINDERS or is_defined(part) for part in walk(body)):
            return by_terms(node)
        return found.at_least(Kind.OSCILLATING)

    function = record(
        "the coefficient",
        len(own) + 1,
        integers=place,
        spelling=substitute(spelling, {"#n": symbol(place)}),
        mentions=(body,),
        regularity=regularity,
        **computed("a coefficient", coefficient),
    )
    return called(function, [*map(symbol, own), exponent])


def _is_slow(exponential: Node) -> bool:
    """exp((1 − z)^−q) has coefficients like exp(n^(q/(1 + q))), which a small q hides behind any power."""
    powers = (part.args[1] for part in walk(exponential) if part.head == "^" and _Z in part.args[0].free)
    return any((q := rational(power)) is not None and 0 < abs(q) < 1 / 2 for power in powers)


def _at_origin(node: Node) -> Node:
    """A tree that is as regular in the other variables as the coefficients are."""
    if node.head in ("+", "-", "*", "neg", "exp") or (node.head == "/" and node.args[1].free <= {_Z}):
        return call("list", *map(_at_origin, node.args))
    return ONE if node.free <= {_Z} else substitute(node, {_Z: number(0)})
