"""Taylor coefficients in balls, and Taylor models.

Intervals overestimate x − x by the width of x. A Taylor polynomial at the centre cancels what should cancel,
and only its remainder, of high order, is evaluated over the whole box.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from flint import arb, arb_mat, arb_series, ctx, fmpq, fmpq_mat

from ..functions.numbers import Imprecise, Unsupported, ball, is_integer, is_number
from ..functions.record import Function
from ..syntax.tree import Node, call
from .budget import spend
from .derivatives import derivatives
from .interpolation import Interpolant
from .intervals import Intervals, hull, interval
from .points import Points
from .walker import Arithmetic, Signs, Values

#: The order of the remainder, for one variable and for two. With more it is 2.
_ORDERS = {1: 12, 2: 5}
#: A value that cancels at the centre gets a term for every so many bits that it loses, up to a limit.
_BITS_A_TERM, _MOST_ORDER = 2, 32


class Taylor(Arithmetic):
    """A value is a number or an `arb_series`. A result shows that every part is analytic over the ball."""

    cost = 3

    def __init__(self, points: Points) -> None:
        self.points, self.intervals = points, Intervals(points)

    def coefficients(self, tree: Node, point: Values, direction: Values, count: int) -> list[arb]:
        """The first so many, along a line through a point of rationals or balls."""
        spend(tree.size * count * (1 + count * ctx.prec / 5000) / 8)
        saved, ctx.cap = ctx.cap, count
        try:
            lines = {
                name: arb_series([ball(point[name]), ball(step)], prec=count)
                for name, step in direction.items()
            }
            value = self.evaluate(tree, {**point, **lines})
        finally:
            ctx.cap = saved
        known = value.coeffs() if type(value) is arb_series else [ball(value)]
        if not all(map(arb.is_finite, known)):
            raise Imprecise("no finite enclosure of a derivative was found")
        return [*known, *[arb(0)] * count][:count]

    def walk(self, node: Node, values: Values) -> Any:
        if node.head == "/" and node.args[1].free:
            return self.multiply(self.walk(node.args[0], values), self._reciprocal(node.args[1], values))
        return super().walk(node, values)

    def _reciprocal(self, node: Node, values: Values) -> Any:
        """Factor by factor, with exp(−x) for 1/exp(x). Dividing by a series of balls finds a false pole."""
        if node.head == "*":
            return self.multiply(*(self._reciprocal(factor, values) for factor in node.args))
        if node.head == "/":
            below = self.walk(node.args[1], values)
            self.power(below, fmpq(-1))  # which checks that it is not 0
            return self.multiply(self._reciprocal(node.args[0], values), below)
        if node.head == "exp":
            return self.walk(call("exp", call("neg", node.args[0])), values)
        if node.head == "^" and node.args[1].head == "number" and node.args[1].value > 0:
            return self.power(self.walk(node.args[0], values), -self.walk(node.args[1], values))
        return self.power(self.walk(node, values), fmpq(-1))

    def add(self, a: Any, b: Any) -> Any:
        return self.points.add(a, b) if is_number(a) and is_number(b) else a + b

    def multiply(self, a: Any, b: Any) -> Any:
        return self.points.multiply(a, b) if is_number(a) and is_number(b) else a * b

    def power(self, base: Any, exponent: Any) -> Any:
        if is_number(base) and is_number(exponent):
            return self.points.power(base, exponent)
        start = _start(base)
        if is_integer(exponent) and (abs(exponent) < 16 or not start > 0):
            if exponent < 0 and not (start > 0 or start < 0):  # flint would cancel a common zero
                raise Imprecise("a denominator may be 0")
            factor, result = base.inv() if exponent < 0 else base, arb_series([1], prec=base.prec)
            for bit in bin(abs(int(exponent.p)))[2:]:
                result = result * result * factor if bit == "1" else result * result
            return result
        if not start > 0:
            raise Imprecise("the base of a power may not be positive")
        return ((ball(base) if is_number(base) else base).log() * exponent).exp()

    def signs(self, value: Any) -> Signs:
        """A function that is 0 at the centre of a line need not be so beside it."""
        found = self.points.signs(_start(value))
        return found if is_number(value) or 0 not in found else frozenset([-1, 0, 1])

    def is_integer(self, value: Any) -> bool | None:
        if is_number(value):
            return self.points.is_integer(value)
        return None if value[0].contains_integer() else False

    def bind(self, node: Node, values: Values) -> Any:
        if all(is_number(values[name]) for name in node.free):
            return self.points.bind(node, values)
        return (
            self.points.taylor_series(node, values) if node.head == "integral" else super().bind(node, values)
        )

    def call(self, function: Function, parts: Sequence[Any]) -> Any:
        if all(map(is_number, parts)):
            return self.points.call(function, parts)
        if not self.has_its_integers(function, parts):
            raise Unsupported(f"an argument of {function.call} may not be an integer")
        *parameters, x = parts
        is_plain = all(map(is_number, parameters))
        if is_plain and function.taylor and self.holds(function.analytic, function, parts):
            cost = function.cost(*parameters, x[0]) if callable(function.cost) else function.cost
            spend(cost * x.prec * ctx.prec / 200)
            return self._finite(function.taylor(*parts))
        if text := self.chosen(function.reductions, function, parts):
            return self.apply(text, function, parts)
        if is_plain and function.majorant and self.holds(function.analytic, function, parts):
            return composed_with(
                Interpolant.shared(self.points, function, parameters).coefficients(x[0], x.prec), x
            )
        if is_plain and function.derivative and self.holds(function.analytic, function, parts):
            start = x[0] if x[0].rel_accuracy_bits() > ctx.prec // 2 else hull(x[0])
            found = derivatives(function, self.intervals, [*parameters, start])
            outer = [interval(found(k)).ball() / math.factorial(k) for k in range(x.prec)]
            return composed_with(outer, x)
        if function.definition:
            return self.apply(function.definition, function, parts)
        if function.reductions or (is_plain and (function.taylor or function.derivative)):
            raise Imprecise(f"{function.name} may be singular there")
        raise Unsupported(f"no Taylor coefficients are known for {function.name}")

    @staticmethod
    def _finite(value: arb_series) -> arb_series:
        if not value[0].is_finite():
            raise Imprecise("no finite enclosure was found")
        return value


def composed_with(coefficients: Sequence[arb], x: arb_series) -> arb_series:
    """The function with these Taylor coefficients at the constant term of x, of x."""
    step = arb_series([0, *x.coeffs()[1:]], prec=x.prec)
    return (
        arb_series(coefficients, prec=x.prec)(step)
        if step.coeffs()
        else arb_series(coefficients[:1], prec=x.prec)
    )


def _start(value: Any) -> Any:
    return value[0] if type(value) is arb_series else value


class Model(NamedTuple):
    #: Holds every value on the box.
    range: arb
    #: For each variable, about how much the function changes from the centre to the upper face.
    slopes: Mapping[str, arb]


def taylor_model(taylor: Taylor, tree: Node, centre: Values, radii: Values) -> Model:
    """Raises `NoValue` unless the function is analytic throughout the box. `radii` names what varies."""
    names = list(radii)
    order = _ORDERS.get(len(names), 2)
    if len(names) == 1:
        lost = ctx.prec - ball(taylor.evaluate(tree, centre)).rel_accuracy_bits()
        order = max(order, min(lost // _BITS_A_TERM, _MOST_ORDER))

    def along(point: Values, direction: Sequence[Any], count: int) -> list[arb]:
        steps = {name: ball(radii[name]) * step for name, step in zip(names, direction, strict=True)}
        return taylor.coefficients(tree, point, steps, count)

    box = {**centre, **{name: ball(centre[name]) + arb(0, ball(radii[name])) for name in names}}
    total = along(box, [arb(0, 1) if len(names) > 1 else 1] * len(names), order + 1)[order] * arb(0, 1)
    axes = [tuple(int(name == other) for other in names) for name in names]
    if len(names) == 2:
        rays = [along(centre, (1, slope), order) for slope in _nodes(order)]
        terms: dict[tuple[int, ...], arb] = {
            (degree - j, j): coefficient
            for degree in range(order)
            for j, coefficient in enumerate(_interpolated([ray[degree] for ray in rays[: degree + 1]]))
        }
    else:
        terms = {
            tuple(degree * step for step in axis): coefficient
            for axis in axes
            for degree, coefficient in enumerate(along(centre, axis, order))
        }
    for powers, coefficient in terms.items():
        if any(p % 2 for p in powers):
            total += coefficient * arb(0, 1)
        else:
            total += coefficient * arb(0.5, 0.5) if any(powers) else coefficient
    return Model(total, {name: terms[axis] for name, axis in zip(names, axes, strict=True)})


def _nodes(count: int) -> list[int]:
    return [(k + 1) // 2 * (-1) ** k for k in range(count)]


@cache
def _inverse_vandermonde(count: int) -> fmpq_mat:
    return fmpq_mat([[fmpq(node**j) for j in range(count)] for node in _nodes(count)]).inv()


def _interpolated(values: Sequence[arb]) -> Any:
    """The coefficients of the polynomial with these values at the nodes."""
    return (arb_mat(_inverse_vandermonde(len(values))) * arb_mat([[value] for value in values])).entries()
