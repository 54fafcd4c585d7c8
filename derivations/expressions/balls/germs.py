"""A function for all t beyond some start, as a short sum of coefficients times `scales`.

This reaches what no box can: infinity, a singular end, and a point where two sides touch. Leading
coefficients are exact, so that they can cancel. The last may be a ball, which stands for a function of t that
stays inside it. All smaller terms are absorbed there, so a germ is an enclosure, and no mere expansion.
"""

from collections.abc import Iterable, Sequence
from functools import cmp_to_key, lru_cache, reduce
from typing import Any

import sympy as sp
from flint import arb, arb_series, ctx, fmpq
from sympy.core.function import AppliedUndef

from ..functions import unfold
from ..translation import to_sympy
from ..tree import Node, symbol
from . import intervals, jets, points
from .definitions import DEFINITIONS, formulas
from .evaluation import evaluate
from .intervals import Interval
from .points import Indeterminate, Unenclosable, fraction
from .scales import LEVEL, Scale, combined, compare, enclosed, exact, greatest, logarithm, sign_of, symbolic

#: Terms from the largest down. A coefficient is a rational or a constant of sympy's; the last may be a ball.
Germ = list[tuple[Scale, Any]]

#: For x > 0. A remainder is a share `theta` of the first term left out (DLMF 5.11(ii), 6.12(i), 7.12(i)).
_FAR = formulas("""
    erfc(x) = exp(-x**2)/(x*sqrt(pi))*(1 - 1/(2*x**2) + 3/(4*x**4) - 15/(8*x**6) + theta*105/(16*x**8))
    erf(x) = 1 - erfc(x)
    stirling(x) = 1/(12*x) - 1/(360*x**3) + 1/(1260*x**5) - 1/(1680*x**7) + theta/(1188*x**9)
    loggamma(x) = (x - 1/2)*log(x) - x + log(2*pi)/2 + stirling(x)
    gamma(x) = exp(loggamma(x))
    digamma(x) = log(x) - 1/(2*x) - 1/(12*x**2) + 1/(120*x**4) - 1/(252*x**6) + theta/(240*x**8)
    e1(x) = exp(-x)/x*(1 - 1/x + 2/x**2 - 6/x**3 + 24/x**4 - theta*120/x**5)
    atan(x) = pi/2 - atan(1/x)
    sin(x) = 2*theta - 1
    cos(x) = 2*theta - 1
    sinc(x) = sin(x)/x
    floor(x) = x - theta
    ceil(x) = x + theta
""")
_REFLECTED = formulas("""
    erfc(x) = 2 - erfc(-x)
    erf(x) = -erf(-x)
    atan(x) = -atan(-x)
    sin(x) = -sin(-x)
    cos(x) = cos(-x)
""")
#: Where the function has no Taylor series.
_SINGULAR = formulas("""
    asin(x) = 2*atan(x/(1 + sqrt(1 - x**2)))
    acos(x) = pi/2 - asin(x)
    gamma(x) = gamma(x + 1)/x
    loggamma(x) = loggamma(x + 1) - log(x)
    digamma(x) = digamma(x + 1) - 1/x
""")


def _plus(a: Any, b: Any) -> Any:
    if type(a) is arb or type(b) is arb:
        return enclosed(a) + enclosed(b)
    return a + b if type(a) is type(b) is fmpq else exact(symbolic(a) + symbolic(b))


def _times(a: Any, b: Any) -> Any:
    if type(a) is arb or type(b) is arb:
        return enclosed(a) * enclosed(b)
    return a * b if type(a) is type(b) is fmpq else exact(symbolic(a) * symbolic(b))


def _constant(value: Any) -> Germ:
    return [] if value == 0 else [(LEVEL, exact(value))]


class Germs:
    """The arithmetic of germs of so many terms on t ≥ start, which is at least 2."""

    def __init__(self, start: Any, terms: int) -> None:
        self._start, self._terms = points.ball(start), terms
        self._sizes: dict[Scale, Any] = {}

    def of(self, tree: Node, name: str, point: Any, side: int) -> Germ:
        """The tree at name = point + side/t or, with no point, at side·t."""
        step = (Scale((), (1 if point is None else -1, 0)), fmpq(side))
        saved, ctx.cap = ctx.cap, self._terms + 1
        try:
            return self._germ(
                evaluate(tree, {name: [*_constant(0 if point is None else point), step]}, self._apply)
            )
        finally:
            ctx.cap = saved

    def range(self, germ: Germ) -> Interval:
        """All its values. An end may be infinite."""
        if not germ:
            return intervals.hull(fmpq(0))
        (scale, first), *rest = germ
        if scale == LEVEL and type(first) is fmpq:
            return intervals.interval(intervals.apply("+", [first, self.range(rest)]))
        factor = intervals.hull(self.factor(germ))
        if compare(scale) <= 0:
            size = fmpq(1) if scale == LEVEL else intervals.hull(fmpq(0), self._size(scale))
            return intervals.interval(intervals.apply("*", [factor, size]))
        least = 1 / self._size(combined(LEVEL, scale, -1)).upper()
        return Interval(
            (factor.low * least).lower() if factor.low >= 0 else arb("-inf"),
            (factor.high * least).upper() if factor.high <= 0 else arb("inf"),
        )

    def factor(self, germ: Germ) -> Any:
        """A ball that holds the function over its first scale, which is positive."""
        return self._absorbed(germ)[1] if germ else arb(0)

    def _size(self, scale: Scale) -> Any:
        if scale not in self._sizes:
            self._sizes[scale] = points.ball(points.settled(greatest(scale, self._start)))
        return self._sizes[scale]

    def _absorbed(self, terms: Germ) -> tuple[Scale, Any]:
        (lead, first), *rest = terms
        shares = (enclosed(c) * arb(0).union(self._size(combined(scale, lead, -1))) for scale, c in rest)
        return lead, sum(shares, enclosed(first))

    def _sum(self, terms: Iterable[tuple[Scale, Any]]) -> Germ:
        total: dict[Scale, Any] = {}
        for scale, c in terms:
            total[scale] = _plus(total[scale], c) if scale in total else c
        scales = sorted((scale for scale, c in total.items() if not c == 0), key=cmp_to_key(compare))  # noqa: SIM201
        germ = [(scale, total[scale]) for scale in reversed(scales)]
        last = next((at for at, (_, c) in enumerate(germ) if type(c) is arb or at == self._terms), None)
        return germ if last is None else [*germ[:last], self._absorbed(germ[last:])]

    def _product(self, a: Germ, b: Germ) -> Germ:
        return self._sum((combined(s, t), _times(c, d)) for s, c in a for t, d in b)

    def _germ(self, value: Any) -> Germ:
        return value if type(value) is list else _constant(value)

    def _apply(self, head: str, parts: Sequence[Any]) -> Any:
        if not parts:
            return _constant(to_sympy(Node("constant", value=head)))
        if all(type(part) is fmpq for part in parts) and type(value := points.apply(head, parts)) is fmpq:
            return value
        if any(type(part) is tuple for part in parts):
            return self._smooth(head, parts[:-1], self._germ(parts[-1]))
        *others, x = map(self._germ, parts)
        match head, len(parts):
            case "+", _:
                return self._sum([*others[0], *x])
            case "-", _:
                return self._sum([*others[0], *self._apply("neg", [x])])
            case "neg", _:
                return [(scale, -c) for scale, c in x]
            case "*", _:
                return self._product(others[0], x)
            case "/", _:
                return self._product(others[0], self._power(x, fmpq(-1)))
            case "^", _ if type(parts[1]) is fmpq:
                return self._power(others[0], parts[1])
            case "^", _:
                return self._exp(self._product(x, self._log(others[0])))
            case "exp", _:
                return self._exp(x)
            case "log", 1:
                return self._log(x)
            case "sign", _:
                return fmpq(self._sign(x))
            case "abs", _:
                return self._product(_constant(fmpq(self._sign(x))), x)
            case (("min" | "max"), _):
                way = 1 if head == "max" else -1
                return reduce(lambda a, b: a if self._sign(self._apply("-", [a, b])) == way else b, others, x)
        if not others and x and compare(x[0][0]) > 0:
            return self._formula(_FAR if self._sign(x) > 0 else _REFLECTED, head, x)
        if (head, len(parts)) in DEFINITIONS and head not in ("rgamma", "tan", "sinc"):
            return NotImplemented
        try:
            return self._smooth(head, parts[:-1], x)
        except Unenclosable:
            return NotImplemented if others else self._formula(_SINGULAR, head, x)

    def _formula(self, table: Any, head: str, x: Germ) -> Any:
        if (head, 1) not in table or (table is _SINGULAR and not abs(self.range(x).ball()) < 20):
            return NotImplemented
        return evaluate(table[head, 1][1], {"x": x, "theta": [(LEVEL, arb(0.5, 0.5))]}, self._apply)

    def _sign(self, x: Germ) -> int:
        return sign_of(self.factor(x)) if x else 0

    def _factored(self, x: Germ) -> tuple[Scale, Any, Germ]:
        """x as a scale times a coefficient times a germ that tends to 1. It must keep one sign."""
        if not self._sign(x):
            raise Indeterminate
        scale, c = x[0]
        if type(c) is arb:
            return scale, c, _constant(fmpq(1))
        rest = self._product([(combined(LEVEL, scale, -1), exact(1 / c))], x[1:])
        return scale, c, [(LEVEL, fmpq(1)), *rest]

    def _power(self, x: Germ, exponent: Any) -> Germ:
        if exponent.q == 1 and 0 <= exponent <= 12:
            return reduce(self._product, [x] * int(exponent.p), _constant(fmpq(1)))
        scale, c, unit = self._factored(x)
        if exponent.q != 1 and sign_of(c) < 0:
            raise Indeterminate
        factor = [(combined(LEVEL, scale, fraction(exponent)), self._at("^", c, exponent))]
        return self._product(
            factor, self._taylor(Node("^", (_X, Node("number", value=fraction(exponent)))), unit)
        )

    def _log(self, x: Germ) -> Germ:
        scale, c, unit = self._factored(x)
        if sign_of(c) < 0:
            raise Indeterminate
        if scale.powers[1]:
            raise Unenclosable("a germ has no iterated logarithm")
        large = [(Scale((), powers), exact(factor)) for powers, factor in logarithm(scale)]
        return self._sum([*large, (LEVEL, self._at("log", c)), *self._taylor(Node("log", (_X,)), unit)])

    def _exp(self, x: Germ) -> Germ:
        large = [(scale, c) for scale, c in x if compare(scale) > 0]
        result = LEVEL
        for scale, c in large:
            if type(c) is arb or scale.growth or scale.powers < (0, 1):
                return [(LEVEL, self._bounded_exp(x))]
            is_power = scale.powers == (0, 1) and type(c) is fmpq
            term = Scale((), (fraction(c), 0)) if is_power else Scale(((scale.powers, symbolic(c)),))
            result = combined(result, term)
        return self._product([(result, fmpq(1))], self._taylor(Node("exp", (_X,)), x[len(large) :]))

    def _bounded_exp(self, x: Germ) -> Any:
        if not (top := points.ball(self.range(x).high)).is_finite():
            raise Indeterminate
        return arb(0).union(top.exp())

    def _at(self, head: str, c: Any, *more: Any) -> Any:
        if type(c) is arb:
            return intervals.interval(intervals.apply(head, [intervals.hull(c), *more])).ball()
        return exact(sp.log(symbolic(c)) if head == "log" else symbolic(c) ** symbolic(more[0]))

    def _smooth(self, head: str, parameters: Sequence[Any], x: Germ) -> Any:
        def tree(part: Any) -> Node:
            if type(part) is tuple:
                return Node("list", tuple(map(tree, part)))
            if type(part) is not fmpq:
                raise Unenclosable(f"a parameter of {head} varies")
            return Node("number", value=fraction(part))

        if x and compare(x[0][0]) > 0:
            raise Unenclosable(f"ball arithmetic does not reach {head} at infinity")
        return self._taylor(Node(head, (*map(tree, parameters), _X)), x)

    def _taylor(self, function: Node, x: Germ) -> Germ:
        """A function of a bounded germ, with Lagrange's remainder."""
        centre, small = (x[0][1], x[1:]) if x and x[0][0] == LEVEL else (fmpq(0), x)
        if type(centre) is arb:
            found = evaluate(function, {"x": intervals.hull(centre)}, intervals.apply)
            return [(LEVEL, intervals.interval(found).ball())]
        count = self._terms if small else 1
        reach = enclosed(centre) + arb(0).union(self.range(small).ball())
        over = jets.coefficients(
            evaluate(function, {"x": arb_series([reach, 1], prec=count + 1)}, jets.apply), count + 1
        )
        total = _constant(over[count]) if small else []
        for k in reversed(range(count)):
            coefficient = _coefficient(function, symbolic(centre), k)
            if not enclosed(coefficient).overlaps(over[k]):
                raise Unenclosable("sympy's derivative is outside its enclosure")
            total = self._sum([(LEVEL, coefficient), *self._product(total, small)])
        return total


_X = symbol("x")


@lru_cache(maxsize=1024)
def _derivative(function: Node, order: int) -> Any:
    if order:
        return _derivative(function, order - 1).diff(to_sympy(_X))
    if (expression := unfold(to_sympy(function))).has(AppliedUndef):
        raise Unenclosable(f"sympy does not know {function.head}")
    return expression


@lru_cache(maxsize=4096)
def _coefficient(function: Node, centre: Any, order: int) -> Any:
    if function.head == "sinc" and centre == 0:
        return fmpq(0) if order % 2 else exact((-1) ** (order // 2) / sp.factorial(order + 1))
    value = _derivative(function, order).subs(to_sympy(_X), centre) / sp.factorial(order)
    return exact(value.replace(sp.erfc, lambda z: 1 - sp.erf(z)))


def limit(germ: Germ) -> Any:
    """The limit as a ball, which may be infinite; or None if the germ does not show one."""
    if not germ or compare(germ[0][0]) < 0:
        return arb(0)
    scale, c = germ[0]
    if scale == LEVEL:
        return None if type(c) is arb else enclosed(c)
    return arb("inf") if enclosed(c) > 0 else arb("-inf") if enclosed(c) < 0 else None
