"""Values where nothing encloses them. Each estimate is recorded, and taints what is computed from it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq

from ..arithmetic.budget import spend
from ..arithmetic.normal import Lattice
from ..arithmetic.region import Region, numeral
from ..arithmetic.roots import zeros_of_parts
from ..arithmetic.signs import Span
from ..arithmetic.walker import Values
from ..functions.numbers import (
    Diverges,
    Imprecise,
    NotReal,
    Number,
    Pole,
    Unsupported,
    ball,
    fraction,
    magnitude,
    settled,
)
from ..functions.record import Function
from ..prove.case import Case
from ..prove.tails import exactly
from ..prove.values import Enclosures
from ..series.path import Path
from ..syntax.factors import added, summands
from ..syntax.tree import INFINITY, MINUS_INFINITY, Node, call, infinite, substitute, walk
from .fitting import Sample, fitted
from .regime import Regime
from .regularity import Analysis, Kind
from .sampling import Sampler

#: What a value of mpmath's costs at 128 bits.
_MPMATH_COST = 20_000
#: The bits of the first and of the second evaluation, beyond the working precision.
_EXTRA_BITS = (40, 10)
#: An estimated sum or integral has at most so many bits, and its body no constant above so many.
_MOST_BITS, _MOST_CONSTANT_BITS = 160, 7
#: No part of its body has a zero or a turning point further out than this, where the nodes are sparse.
_NEAREST = 16
#: The finest step of the double exponential rule is 2 to the minus this, and its nodes run as far as this.
_MOST_LEVELS, _REACH = 7, 4.5
#: A sum is extrapolated from its partial sums at so many multiples of this step.
_PARTIAL_SUMS, _STEP = 40, 12
#: From this term on, the bits lost from term to term may slacken by so much on a doubling, as for k⁻²⁰.
_FAR_TERM, _SLACK_RATE = 200, 0.06


class Estimates(Enclosures):
    def estimate(self, function: Function, parts: Sequence[Any]) -> Number:
        if function.estimate:
            spend(function.cost(*parts) if callable(function.cost) else function.cost)
            value, source = function.estimate(*parts)
        else:
            spend(_MPMATH_COST * (1 + ctx.prec / 128) ** 2 / 4 * (1 + max(map(_size, parts)) / 30))
            value, source = _from_mpmath(function.name, parts), f"mpmath's {function.name}"
        self.estimated.add(source)
        return settled(value)

    def bind(self, node: Node, values: Values) -> Number:
        is_infinite = node.head in ("sum", "integral") and any(map(infinite, node.args[2:]))
        try:
            return super().bind(node, values)
        except Unsupported:
            if node.head in ("sum", "integral") and node.args[0].head in ("+", "-"):
                with suppress(Diverges):  # each term has a mass of its own
                    parts = (replace(node, args=(term, *node.args[1:])) for term in summands(node.args[0]))
                    return self.evaluate(added(parts), values)
            if not (is_infinite or node.head == "integral") or not self._is_tame(node, values):
                raise
        self.estimated.add(f"an {'integral' if node.head == 'integral' else 'infinite sum'}")
        with ctx.workprec(min(ctx.prec, _MOST_BITS)):
            return settled(
                self._integral(node, values) if node.head == "integral" else self._sum(node, values)
            )

    def _is_tame(self, node: Node, values: Values) -> bool:
        """Whether the body is smooth and has no large constant, so that its mass lies where the nodes are."""
        body, index, *ends = node.args
        forms, exact = exactly(self, node, values)
        if infinite(ends[0]) and node.head == "sum":
            return False
        low, high = (None if infinite(end) else forms.evaluate(end, exact) for end in ends)
        is_sum = node.head == "sum"
        inner = forms.with_symbol(index.value, Span(low, high, is_sum, is_sum, Lattice() if is_sum else None))
        sizes = [ball(part.value) for part in walk(node) if part.head == "number"] + [
            values[name] for name in node.free
        ]
        given = substitute(
            body, {name: numeral(fraction(values[name])) for name in body.free - {index.value}}
        )
        kind = Analysis(inner, frozenset([index.value]), lambda tree, relation: None).of(given).kind
        bumps = (self.evaluate(zero, {}) for zero in zeros_of_parts(given, index.value, self))
        return (
            kind <= Kind.OSCILLATING
            and all(abs(x) <= _NEAREST for x in bumps)
            and all(x == 0 or abs(magnitude(x)) <= _MOST_CONSTANT_BITS for x in sizes)
        )

    def _integral(self, node: Node, values: Values) -> arb:
        """By the double exponential rule, with the step halved until the result stands still."""
        body, index, *ends = node.args
        if all(map(infinite, ends)):
            halves = (call("integral", body, index, *pair) for pair in ((ends[0], 0), (0, ends[1])))
            return ball(self.evaluate(call("+", *halves), values))
        if infinite(ends[0]):
            return -self._integral(call("integral", body, index, *ends[::-1]), values)
        low, way = self.evaluate(ends[0], values), infinite(ends[1])
        width: Number = 0 if way else self.evaluate(ends[1], values) - low

        def weighted(u: arb) -> arb:
            s, slope = (u.sinh() * arb.pi() / 2).exp(), u.cosh() * arb.pi() / 2
            offset, weight = (
                (way * s, way * s)
                if way
                else (width * s * s / (1 + s * s), 2 * width * (s / (1 + s * s)) ** 2)
            )
            return self.evaluate(body, {**values, index.value: low + offset}) * weight * slope

        total, last, reach = arb(0), None, _REACH
        for level in range(1, _MOST_LEVELS + 1):
            step, edge = fmpq(1, 2**level), arb(0)
            for side in (1, -1):
                first = 0 if level == 1 and side > 0 else 1  # a finer level adds the odd nodes
                for k in range(first, int(_REACH * 2**level), 1 if level == 1 else 2):
                    try:
                        total += (term := weighted(arb(side * k * step)))
                    except Imprecise:  # the node has rounded to a singular end
                        if k * step < 2:
                            raise
                        break
                    if k * step > 2 and magnitude(term) < magnitude(total) - ctx.prec:
                        reach = min(reach, float(k * step)) if side > 0 else reach
                        break
                edge += abs(term)
            found = total * step + arb(0, edge.upper())
            if last is not None and (move := abs(found.mid() - last.mid())) <= 4 * found.rad() + abs(
                found
            ) * arb(2) ** (32 - ctx.prec):
                break
            last = found
        if not (move + found.rad()) * 10**8 < abs(found):
            raise Unsupported("an integral is not shown to converge")
        if way:
            self._check_regime(node, values, Fraction(round(math.exp(math.sinh(reach) * math.pi / 2))), way)
        return found + arb(0, move.upper())

    def _check_regime(self, node: Node, values: Values, t: Fraction, side: int = 1) -> None:
        """No part of the body may have a change ahead of it, beyond the last index that was looked at."""
        body, index = node.args[:2]
        fixed = {name: numeral(fraction(values[name])) for name in body.free - {index.value}}
        lattice = Lattice() if node.head == "sum" else None
        path = Path(index.value, INFINITY if side > 0 else MINUS_INFINITY, side, lattice)
        sampler = Sampler(Case(path, Region({}), fixed, self), body)
        estimated = set(self.estimated)  # a sampler empties it
        is_in_regime = Regime(sampler).holds(sampler.subject, t)
        self.estimated = estimated
        if not is_in_regime:
            raise Unsupported(f"the {node.head} may have mass far out")

    def _sum(self, node: Node, values: Values) -> arb:
        """By Richardson extrapolation of the partial sums, if the terms are seen to fall."""
        body, index, low, _ = node.args
        first = self.indices(call("sum", body, index, low, 0), values)[0]
        samples, total, sizes = [], arb(0), []
        self._check_rate(body, index.value, values)
        for block in range(_PARTIAL_SUMS):
            ks = range(first + block * _STEP, first + (block + 1) * _STEP)
            terms = [ball(self.evaluate(body, {**values, index.value: fmpq(k)})) for k in ks]
            total += sum(terms)
            sizes.append(max(abs(term).upper() for term in terms))
            samples.append(Sample(arb((block + 1) * _STEP), total))
            if (
                block > 1
                and 4 * sizes[-1] < sizes[-2] < sizes[-3]
                and magnitude(sizes[-1]) < magnitude(total) - ctx.prec
            ):
                self._check_regime(node, values, Fraction(ks[-1]))
                return total + arb(0, _STEP * sizes[-1])
        series = fitted(samples) if 2 * sizes[-1] < sizes[len(sizes) // 4] else None
        if series is None or any(logs and not power for power, logs in series):
            raise Unsupported("an infinite sum is not shown to converge")
        self._check_regime(node, values, Fraction(ks[-1]))
        return series[Fraction(0), 0]

    def _check_rate(self, body: Node, index: str, values: Values) -> None:
        """Terms such as k!/100ᵏ fall for long, but at a rate that slackens by as much on each doubling."""
        logs = [
            max(magnitude(self.evaluate(body, {**values, index: fmpq(k + j)})) for j in range(4))
            for k in (_FAR_TERM, 2 * _FAR_TERM, 4 * _FAR_TERM)
        ]
        early, late = (logs[1] - logs[0]) / _FAR_TERM, (logs[2] - logs[1]) / (2 * _FAR_TERM)
        if late > min(0, early + _SLACK_RATE):
            raise Unsupported("the terms of an infinite sum are not shown to keep falling")


def _size(part: Any) -> float:
    return max(map(_size, part), default=0) if type(part) is tuple else float(abs(ball(part)).upper())


def _from_mpmath(name: str, parts: Sequence[Any]) -> arb:
    """The error is how far the value moves with the precision, and with the arguments across their balls."""
    import mpmath as mp

    def converted(part: Any, is_moved: bool) -> Any:
        if type(part) is tuple:
            return [converted(item, is_moved) for item in part]
        value = fraction(part.upper() if is_moved and type(part) is arb else part)
        return value.numerator if value.denominator == 1 else mp.mpf(value.numerator) / value.denominator

    found = []
    for extra in _EXTRA_BITS:
        with mp.workprec(ctx.prec + extra):
            try:
                result = mp.mpmathify(
                    getattr(mp, name)(*(converted(part, extra == _EXTRA_BITS[1]) for part in parts))
                )
            except (
                ValueError,
                ArithmeticError,
                mp.libmp.NoConvergence,
                NotImplementedError,
                TypeError,
                AttributeError,
            ):
                raise Unsupported(f"no value of {name} was found there") from None
            if not mp.isfinite(result):
                raise Pole(f"{name} is singular there")
            if abs(mp.im(result)) > abs(result) * mp.ldexp(1, -ctx.prec // 2):
                raise NotReal(f"{name} is not real there")
            found.append(from_mpf(mp.re(result), arb(2) ** (4 - ctx.prec)))
    return found[0] + arb(0, (4 * abs(found[0].mid() - found[1].mid())).upper())


def from_mpf(value: Any, error: arb) -> arb:
    """An mpmath number with this relative error."""
    sign, mantissa, exponent, _ = value._mpf_
    middle = (-1) ** sign * arb((int(mantissa), int(exponent)))
    return middle + arb(0, (abs(middle) * error).upper())
