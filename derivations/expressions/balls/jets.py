"""Taylor coefficients in balls, and the range of a function over a box by Taylor's theorem.

Intervals overestimate x − x by the width of x. A Taylor polynomial at the centre cancels what should cancel,
and only its remainder, of high order, is evaluated over the whole box.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from flint import arb, arb_mat, arb_series, ctx, fmpq, fmpq_mat

from ..tree import Node
from . import intervals, points
from .evaluation import call, evaluate, is_number
from .points import Indeterminate, ball, is_whole

#: The order of the remainder, for one variable and for two. With more it is 2.
_ORDERS = {1: 12, 2: 5}


class Expansion(NamedTuple):
    #: Holds every value on the box.
    range: Any
    #: For each variable, about how much the function changes from the centre to the upper face.
    slopes: Sequence[Any]


def expansion(tree: Node, centre: Mapping[str, Any], radii: Mapping[str, Any]) -> Expansion:
    """Raises `Unenclosable` unless the function is smooth throughout the box. `radii` names what varies."""
    names = list(radii)
    order = _ORDERS.get(len(names), 2)

    def along(point: Mapping[str, Any], direction: Sequence[Any], length: int) -> list[Any]:
        lines = {
            name: arb_series([ball(point[name]), ball(radii[name]) * step], prec=length)
            for name, step in zip(names, direction, strict=True)
        }
        return coefficients(evaluate(tree, {**centre, **lines}, apply), length)

    saved, ctx.cap = ctx.cap, order + 1
    try:
        box = {name: ball(centre[name]) + arb(0, ball(radii[name])) for name in names}
        total = along(box, [arb(0, 1) if len(names) > 1 else 1] * len(names), order + 1)[order]
        if len(names) == 2:
            rays = [along(centre, (1, slope), order) for slope in _nodes(order)]
            terms: dict[tuple[int, ...], Any] = {
                (degree - j, j): coefficient
                for degree in range(order)
                for j, coefficient in enumerate(_interpolated([ray[degree] for ray in rays[: degree + 1]]))
            }
        else:
            axes = [tuple(int(name == other) for other in names) for name in names]
            terms = {
                tuple(degree * step for step in axis): coefficient
                for axis in axes
                for degree, coefficient in enumerate(along(centre, axis, order))
            }
    finally:
        ctx.cap = saved
    total *= arb(0, 1)
    for powers, coefficient in terms.items():
        total += coefficient * (
            arb(0, 1) if any(p % 2 for p in powers) else arb(0.5, 0.5) if any(powers) else 1
        )
    return Expansion(total, [terms[tuple(int(name == other) for other in names)] for name in names])


def _nodes(count: int) -> list[int]:
    return [(k + 1) // 2 * (-1) ** k for k in range(count)]


@cache
def _inverse_vandermonde(count: int) -> Any:
    return fmpq_mat([[node**j for j in range(count)] for node in _nodes(count)]).inv()


def _interpolated(values: Sequence[Any]) -> Any:
    """The coefficients of the polynomial with these values at the nodes."""
    return (arb_mat(_inverse_vandermonde(len(values))) * arb_mat([[value] for value in values])).entries()


def coefficients(value: Any, length: int) -> list[Any]:
    known = value.coeffs() if type(value) is arb_series else [ball(value)]
    return [*known, *[arb(0)] * length][:length]


def _start(value: Any) -> Any:
    return value[0] if type(value) is arb_series else value


def _nonzero(value: Any) -> Any:
    if not (_start(value) > 0 or _start(value) < 0):
        raise Indeterminate
    return value


def _positive(value: Any) -> Any:
    if not _start(value) > 0:
        raise Indeterminate
    return value


def _power(base: Any, exponent: Any) -> Any:
    if is_whole(exponent) and abs(exponent) < 2**30:
        if exponent < 0:
            base = _nonzero(base).inv()
        result = arb_series([1], prec=base.prec)
        for bit in bin(abs(int(exponent.p)))[2:]:
            result = result * result * base if bit == "1" else result * result
        return result
    return ((_positive(base) if type(base) is arb_series else ball(_positive(base))).log() * exponent).exp()


def _extreme(sign: int) -> Callable[..., Any]:
    def pick(*parts: Any) -> Any:
        for at, part in enumerate(parts):
            if all(sign * (_start(part) - _start(other)) > 0 for other in (*parts[:at], *parts[at + 1 :])):
                return part
        raise Indeterminate

    return pick


def _step(head: str) -> Callable[..., Any]:
    """A step function is a constant or has no derivative."""

    def constant(x: Any) -> Any:
        if not is_whole(value := points.apply(head, [x[0]])):
            raise Indeterminate
        return value

    return constant


def _composed(derivatives: Sequence[Any], x: Any) -> Any:
    """f(x), from the derivatives of f at the start of x."""
    outer = arb_series([ball(d) / math.factorial(k) for k, d in enumerate(derivatives)], prec=x.prec)
    return outer(arb_series([0, *x.coeffs()[1:]], prec=x.prec))


def _over(head: str, *parts: Any) -> Any:
    """The function over the ball that is its last argument."""
    x = parts[-1]
    if x.rel_accuracy_bits() > ctx.prec // 2:
        return ball(call(head, parts, points.apply))
    return intervals.interval(call(head, [*parts[:-1], intervals.hull(x)], intervals.apply)).ball()


def _bessel(kind: str, step: int, sign: int) -> Callable[..., Any]:
    def function(order: Any, x: Any) -> Any:
        most = x.prec - 1
        row = [_over(f"bessel{kind}", order + j, x[0]) for j in range(-most, most + 1)]
        derivatives = []
        while row:
            derivatives.append(row[len(row) // 2])
            row = [sign * (below + step * above) / 2 for below, above in zip(row, row[2:], strict=False)]
        return _composed(derivatives, x)

    return function


def _shifted(head: str, shift: Callable[..., tuple[Any, Sequence[Any]]]) -> Callable[..., Any]:
    """A function whose derivative is a factor times the same function with other parameters."""

    def function(*parts: Any) -> Any:
        *parameters, x = parts
        factor, derivatives = fmpq(1), []
        for _ in range(x.prec):
            derivatives.append(0 if factor == 0 else factor * _over(head, *parameters, x[0]))
            if factor != 0:
                step, parameters[:] = shift(*parameters)
                factor *= step
        return _composed(derivatives, x)

    return function


def _raised(above: Sequence[Any], below: Sequence[Any]) -> tuple[Any, Sequence[Any]]:
    factor = math.prod(above) / math.prod(below, start=fmpq(1))
    return factor, [tuple(a + 1 for a in above), tuple(b + 1 for b in below)]


def _polygamma(order: Any, x: Any) -> Any:
    return _shifted("polygamma", lambda m: (1, [m + 1]))(order, x)


def _polylog(s: Any, z: Any) -> Any:
    """Li′ = Li of the order below, over z. Near 0 the defining series is hypergeometric."""
    if is_whole(s) and 0 < s < 20 and abs(z[0]) < 0.75:
        return z * _RULES["hyper", 3]((fmpq(1),) * (int(s.p) + 1), (fmpq(2),) * int(s.p), z)
    sign = 1 if _nonzero(z)[0] > 0 else -1
    derivatives = [_over("polylog", s - k, z[0]) for k in range(z.prec)]
    return _composed(derivatives, (sign * z).log())


def _gamma(x: Any) -> Any:
    return x.lgamma().exp() if x[0] > 0 else x.gamma()


def _method(name: str) -> Callable[..., Any]:
    return lambda *parts: getattr(arb_series, name)(*map(ball, parts[:-1]), parts[-1])


_ARITHMETIC: dict[str, Callable[..., Any]] = {
    **{head: points.ARITHMETIC[head] for head in ("+", "-", "*", "neg")},
    "/": lambda a, b: a / _nonzero(b),  # flint would cancel a common zero
    "^": _power,
    "abs": lambda x: x if _nonzero(x)[0] > 0 else -x,
    "min": _extreme(-1),
    "max": _extreme(1),
}
_SAME_NAME = "exp sin cos tan asin acos atan erf erfc erfi ei li si ci shi chi zeta lambertw rgamma"
_RENAMED = {
    ("fresnels", 1): "fresnel_s",
    ("fresnelc", 1): "fresnel_c",
    ("airyai", 1): "airy_ai",
    ("airybi", 1): "airy_bi",
    ("uppergamma", 2): "gamma_upper",
    ("lowergamma", 2): "gamma_lower",
    ("lowerbeta", 3): "beta_lower",
}
#: Functions of their last argument, with the others fixed.
_RULES: dict[tuple[str, int], Callable[..., Any]] = {
    **{(name, 1): _method(name) for name in _SAME_NAME.split()},
    **{key: _method(name) for key, name in _RENAMED.items()},
    **{(f"bessel{kind}", 2): _bessel(kind, *signs) for kind, signs in points.BESSEL.items()},
    **{(name, 1): _step(name) for name in ("floor", "ceil")},
    ("sign", 1): lambda x: fmpq(1 if _nonzero(x)[0] > 0 else -1),
    ("log", 1): lambda x: _positive(x).log(),
    ("loggamma", 1): lambda x: _positive(x).lgamma(),
    ("gamma", 1): _gamma,
    ("digamma", 1): lambda x: _polygamma(fmpq(0), x),
    ("polygamma", 2): _polygamma,
    ("polylog", 2): _polylog,
    ("hyper", 3): _shifted("hyper", _raised),
    ("hyperu", 3): _shifted("hyperu", lambda a, b: (-a, [a + 1, b + 1])),
    ("hermite", 2): _shifted("hermite", lambda n: (2 * n, [n - 1])),
    ("bernpoly", 2): _shifted("bernpoly", lambda n: (n, [n - 1])),
}


def apply(head: str, parts: Sequence[Any]) -> Any:
    """The rules for `evaluate`, where a value is a number or a series."""
    if all(map(is_number, parts)):
        return points.apply(head, parts)
    rule = _ARITHMETIC.get(head) or (all(map(is_number, parts[:-1])) and _RULES.get((head, len(parts))))
    if not rule:
        return NotImplemented
    if head not in _ARITHMETIC:
        points.check_size(head, [_start(part) for part in parts])
    try:
        value = rule(*parts)
    except (ValueError, ZeroDivisionError):
        raise Indeterminate from None
    if type(value) is arb_series and not all(map(arb.is_finite, value.coeffs())):
        raise Indeterminate
    return value
