"""Functions of numbers. A number is a rational while that is exact and short, and then a ball."""

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy as sp
from flint import acb, arb, ctx, fmpq, fmpz

#: A rational becomes a ball when it is this many times longer than the working precision.
_LENGTH = 16
# Beyond these, one call could take minutes and could not be interrupted.
_MOST_INDEX = 10**5
_MOST_PRIMES = 10**9
_MOST_PARAMETER = 10**7
_MOST_ARGUMENT_BITS = 8000


class Unenclosable(Exception):
    """Ball arithmetic has no rigorous route to this value."""


class Indeterminate(Unenclosable):
    """The enclosure is not finite: the value is singular or not real, or the balls are too wide."""


def ball(value: Any) -> Any:
    return value if type(value) is arb else arb(rational(value))


def rational(value: Any) -> Any:
    return fmpq(value.numerator, value.denominator) if isinstance(value, Fraction | int | fmpz) else value


def fraction(value: Any) -> Fraction:
    """A rational, or the midpoint of a ball."""
    value = value.mid().fmpq() if type(value) is arb else value
    return Fraction(int(value.numerator), int(value.denominator))


def is_whole(value: Any) -> bool:
    return type(value) is fmpq and value.q == 1


def whole(value: Any, least: float = 0, most: float = _MOST_INDEX) -> int:
    if not (is_whole(value) and least <= int(value.p) <= most):
        raise Unenclosable(f"an index must be a whole number from {least:,} to {most:,}")
    return int(value.p)


def settled(value: Any) -> Any:
    """A result in its plain form. A NaN stops here, since flint would let 0·NaN or NaN⁰ pass."""
    if type(value) is not arb:
        value = rational(value)
        return value if value.height_bits() <= _LENGTH * ctx.prec else arb(value)
    if not value.is_finite():
        raise Indeterminate
    if value.is_exact() and abs(value.man_exp()[1]) <= ctx.prec:
        return value.fmpq()
    return value


def quotient(a: Any, b: Any) -> Any:
    if b == 0:
        raise Indeterminate
    return a / b


def power(base: Any, exponent: Any) -> Any:
    if type(base) is fmpq and type(exponent) is fmpq:
        if base == 0 and exponent < 0:
            raise Indeterminate
        if base in (1, -1) and exponent.q == 1:
            return base ** int(exponent.p % 2)
        if base.height_bits() * abs(exponent.p) <= _LENGTH * ctx.prec:
            if exponent.q == 1:
                return base ** int(exponent.p)
            if base >= 0 and exponent.q < 100:
                root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
                if root ** int(exponent.q) == base:
                    return root ** int(exponent.p)
    base = ball(base)
    if is_whole(exponent):
        if exponent > 0 and base.contains(0):  # flint would take the logarithm
            return arb(0, base.abs_upper() ** arb(exponent))
        return base ** arb(exponent.p)
    return base.sqrt() if exponent == fmpq(1, 2) else base ** ball(exponent)


def _is_short(n: Any) -> bool:
    """Whether n is a count whose factorial stays exact."""
    return is_whole(n) and n >= 0 and n.p * n.p.bit_length() <= _LENGTH * ctx.prec


def _rising(x: Any, n: Any) -> Any:
    if type(x) is fmpq and _is_short(n):
        return x.p.rising(int(n.p)) if x.q == 1 else math.prod(x + k for k in range(int(n.p)))
    return ball(x).rising(ball(n))


def _binomial(n: Any, k: Any) -> Any:
    if is_whole(n) and is_whole(k) and n >= 0:
        if not 0 <= k <= n:
            return 0
        k = min(k, n - k)
        if n <= _LENGTH * ctx.prec:
            return fmpz.bin_uiui(int(n.p), int(k.p))
    return _rising(n - k + 1, k) / _gamma(k + 1) if _is_short(k) else NotImplemented


def _gamma(x: Any) -> Any:
    return fmpq(fmpz.fac_ui(int(x.p) - 1)) if _is_short(x - 1) else ball(x).gamma()


def _lower_gamma(a: Any, x: Any) -> Any:
    """Just below a large a, flint takes seconds and gives no digit. There the complement loses few."""
    a, x = ball(a), ball(x)
    if not (a > 200 and a - 12 * a.sqrt() < x):
        return x.gamma_lower(a)
    with ctx.workprec(ctx.prec + 160):
        return a.gamma() - x.gamma_upper(a)


def _hyper(above: Sequence[Any], below: Sequence[Any], z: Any) -> Any:
    if len(above) > len(below) + 1:
        return NotImplemented
    if any(is_whole(b) and b <= 0 for b in below):
        raise Unenclosable("a lower parameter is a pole")
    degree = min((-a for a in above if is_whole(a) and a <= 0), default=None)
    if degree is not None and degree <= 1000 and type(z) is fmpq:
        total = term = fmpq(1)
        for k in range(int(degree.p)):
            ratio = math.prod(a + k for a in above) * z / math.prod((b + k for b in below), start=fmpq(k + 1))
            term = settled(term * ratio)
            total = settled(total + term)
        return total
    if (len(above), len(below)) == (2, 1):
        (a, b), (c,) = above, below
        wholes = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
        return ball(z).hypgeom_2f1(*map(ball, (a, b, c)), **{k: is_whole(v) for k, v in wholes.items()})
    if len(below) == 1:
        return getattr(ball(z), f"hypgeom_{len(above)}f1")(*map(ball, (*above, *below)))
    return ball(z).hypgeom([*map(ball, above)], [*map(ball, below)])


def _tricomi(a: Any, b: Any, x: Any) -> Any:
    """At 0 flint gives the regular part, though the function is infinite."""
    if not (x > 0 or (x == 0 and b < 1) or (is_whole(a) and a <= 0)):
        raise Indeterminate
    return ball(x).hypgeom_u(ball(a), ball(b))


def _theta(kind: Any, z: Any, q: Any) -> Any:
    if not 0 < q < 1:
        return NotImplemented
    pi = arb.pi()
    return acb(z / pi).modular_theta(acb(0, -ball(q).log() / pi))[whole(kind, 1, 4) - 1].real


def _primepi(x: Any) -> Any:
    count = settled(x.floor())
    return 0 if count < 2 else int(sp.primepi(whole(count, 2, _MOST_PRIMES)))


def _bessel(kind: str, step: int, sign: int) -> Callable[..., Any]:
    """A derivative is a binomial combination of neighbouring orders."""

    def function(order: Any, x: Any, derivative: Any = 0) -> Any:
        n, of = whole(rational(derivative), 0, 100), getattr(ball(x), f"bessel_{kind}")
        terms = (step**j * math.comb(n, j) * of(ball(order - n + 2 * j)) for j in range(n + 1))
        return sum(terms, arb(0)) * fmpq(sign, 2) ** n

    return function


def _method(name: str) -> Callable[..., Any]:
    """flint's method of the last argument, whose parameters are the others."""
    return lambda *parts: getattr(ball(parts[-1]), name)(*map(ball, parts[:-1]))


def _complex(function: Callable[..., Any], is_real: Callable[..., bool]) -> Callable[..., Any]:
    """A function that flint has for complex balls only, where it is known to be real."""
    return lambda *parts: function(*map(acb, map(ball, parts))).real if is_real(*parts) else NotImplemented


def _polynomial(name: str) -> Callable[..., Any]:
    """At a rational point the hypergeometric definition is exact."""
    method = _method(name)
    return lambda n, x: NotImplemented if type(x) is fmpq and is_whole(n) and 0 <= n < 200 else method(n, x)


def _extreme(name: str, pick: Callable[..., Any]) -> Callable[..., Any]:
    def of_two(a: Any, b: Any) -> Any:
        return pick(a, b) if a <= b or b <= a else getattr(ball(a), name)(ball(b))

    return lambda *parts: reduce(of_two, parts)


ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "neg": operator.neg,
    "/": quotient,
    "^": power,
    "abs": abs,
    "min": _extreme("min", min),
    "max": _extreme("max", max),
}
#: These take an argument of any size.
_ELEMENTARY = "exp expm1 log log1p atan asinh acosh tanh asin acos atanh"
_SAME_NAME = (
    "sin cos tan cot sinc sinh cosh rgamma digamma erf erfc erfi erfinv ei li si ci shi chi zeta lambertw"
)
_RENAMED = {
    ("loggamma", 1): "lgamma",
    ("sinpi", 1): "sin_pi",
    ("cospi", 1): "cos_pi",
    ("sign", 1): "sgn",
    ("fresnels", 1): "fresnel_s",
    ("fresnelc", 1): "fresnel_c",
    ("airyai", 1): "airy_ai",
    ("airybi", 1): "airy_bi",
    ("uppergamma", 2): "gamma_upper",
    ("expint", 2): "expint",
    ("polylog", 2): "polylog",
    ("hermite", 2): "hermite_h",
    ("lowerbeta", 3): "beta_lower",
    ("legenp", 3): "legendre_p",
    ("legenq", 3): "legendre_q",
    ("coulombf", 3): "coulomb_f",
    ("coulombg", 3): "coulomb_g",
}
#: The signs in the derivative of each kind, ±(f(v − 1) ± f(v + 1))/2: the inner one, then the outer.
BESSEL = {"j": (-1, 1), "y": (-1, 1), "i": (1, 1), "k": (1, -1)}
_RULES: dict[tuple[str, int], Callable[..., Any]] = {
    **{(name, 1): _method(name) for name in f"{_ELEMENTARY} {_SAME_NAME}".split()},
    **{key: _method(name) for key, name in _RENAMED.items()},
    **{(f"bessel{kind}", n): _bessel(kind, *signs) for kind, signs in BESSEL.items() for n in (2, 3)},
    **{(name, 0): getattr(arb, f"const_{name.lower()}") for name in ("E", "euler", "catalan", "glaisher")},
    ("pi", 0): arb.pi,
    ("floor", 1): lambda x: x.floor(),
    ("ceil", 1): lambda x: x.ceil(),
    ("atan2", 2): lambda y, x: arb.atan2(ball(y), ball(x)),
    ("gamma", 1): _gamma,
    # Far out, flint's erfc gives only a bound.
    ("erfc", 1): lambda x: (ball(x) ** 2).gamma_upper(arb(0.5), 1) if x > 1000 else ball(x).erfc(),
    ("lowergamma", 2): _lower_gamma,
    ("rf", 2): _rising,
    ("binomial", 2): _binomial,
    ("beta", 2): lambda a, b: _gamma(b) / _rising(a, b) if a > 0 and _is_short(b - 1) else NotImplemented,
    ("fac2", 1): lambda n: math.prod(range(int(n.p), 0, -2)) if _is_short(n + 1) else NotImplemented,
    ("harmonic", 1): lambda n: fmpq.harmonic(int(n.p)) if _is_short(n) else NotImplemented,
    ("fib", 1): lambda n: fmpz.fib_ui(int(n.p)) if _is_short(n) else NotImplemented,
    ("polygamma", 2): lambda m, x: acb(ball(x)).polygamma(whole(m)).real,
    ("bernoulli", 1): lambda n: (
        fmpq.bernoulli(whole(n)) if _is_short(n) else arb.bernoulli(whole(n, 0, 1e18))
    ),
    ("bernpoly", 2): lambda n, x: ball(x).bernoulli_poly(whole(n)),
    ("eulernum", 1): lambda n: fmpz.euler_number(whole(n, 0, 20_000)),
    ("bell", 1): lambda n: (
        fmpz.bell_number(whole(n)) if _is_short(n) else arb.bell_number(whole(n, 0, 1e100))
    ),
    ("stirling1", 2): lambda n, k: fmpz.stirling_s1(whole(n, 0, 5000), whole(k)),
    ("stirling2", 2): lambda n, k: fmpz.stirling_s2(whole(n, 0, 5000), whole(k)),
    ("partition", 1): lambda n: (
        0 if whole(n, -1e18, 1e18) < 0 else n.p.partitions_p() if n < 10**6 else arb.partitions_p(n.p)
    ),
    ("primepi", 1): _primepi,
    ("stieltjes", 1): lambda n: acb.stieltjes(whole(n)).real,
    ("zeta", 2): lambda s, a: ball(s).zeta(ball(a)) if a > 0 else NotImplemented,
    ("altzeta", 1): _complex(acb.dirichlet_eta, lambda s: True),
    ("barnesg", 1): _complex(acb.barnes_g, lambda x: True),
    ("lerchphi", 3): _complex(acb.lerch_phi, lambda z, s, a: z < 1 and a > 0),
    ("ellipk", 1): _complex(acb.elliptic_k, lambda m: m < 1),
    ("ellipe", 1): _complex(acb.elliptic_e, lambda m: m <= 1),
    ("ellipf", 2): _complex(acb.elliptic_f, lambda angle, m: m < 1),
    ("ellipe", 2): _complex(acb.elliptic_e_inc, lambda angle, m: m < 1),
    ("ellippi", 2): _complex(acb.elliptic_pi, lambda n, m: n < 1 and m < 1),
    ("elliprf", 3): _complex(acb.elliptic_rf, lambda *parts: all(part >= 0 for part in parts)),
    ("elliprd", 3): _complex(acb.elliptic_rd, lambda *parts: all(part >= 0 for part in parts)),
    ("agm", 2): lambda a, b: ball(a).agm(ball(b)) if a >= 0 and b >= 0 else NotImplemented,
    ("jtheta", 3): _theta,
    ("lambertw", 2): lambda x, k: ball(x).lambertw(whole(k, -1, 0)),
    ("airyai", 2): lambda x, n: ball(x).airy_ai(whole(n, 0, 1)),
    ("airybi", 2): lambda x, n: ball(x).airy_bi(whole(n, 0, 1)),
    ("airyaizero", 1): lambda n: arb.airy_ai_zero(whole(n, 1, 1e100)),
    ("airybizero", 1): lambda n: arb.airy_bi_zero(whole(n, 1, 1e100)),
    ("hyper", 3): _hyper,
    ("hyperu", 3): _tricomi,
    ("legendre", 2): _polynomial("legendre_p"),
    ("chebyt", 2): _polynomial("chebyshev_t"),
    ("chebyu", 2): _polynomial("chebyshev_u"),
}
_ANY_SIZE = frozenset([*_ELEMENTARY.split(), "loggamma", "digamma", "lambertw", "floor", "ceil", "sign"])
#: Their cost grows with their parameters, which stand before the last argument.
_SERIES = (
    "hyper",
    "uppergamma",
    "lowergamma",
    "polylog",
    "lerchphi",
    "legen",
    "hermite",
    "lowerbeta",
    "coulomb",
)
_HUGE = arb(2) ** _MOST_ARGUMENT_BITS


def apply(head: str, parts: Sequence[Any]) -> Any:
    """The function at these numbers, or NotImplemented."""
    if rule := ARITHMETIC.get(head):
        return settled(rule(*parts))
    if not (rule := _RULES.get((head, len(parts)))):
        return NotImplemented
    check_size(head, parts)
    value = rule(*parts)
    return value if value is NotImplemented else settled(value)


def check_size(head: str, parts: Sequence[Any]) -> None:
    if head in _ANY_SIZE:
        return
    numbers = [abs(x) for part in parts for x in (part if type(part) is tuple else [part])]
    parameters = (
        numbers[:1] if head.startswith("bessel") else numbers[:-1] if head.startswith(_SERIES) else []
    )
    if any(x > _HUGE for x in numbers) or any(x > _MOST_PARAMETER for x in parameters):
        raise Unenclosable(f"an argument of {head} is too large")
