"""What each name means, by libraries that share no code with the records.

A name means what it does in the first of mpmath, SciPy, sympy and numpy that has it.
"""

import inspect
import math
import warnings
from fractions import Fraction
from functools import cache

import mpmath as mp
import numpy as np
import sympy as sp
from scipy import special

from suprema.derivations.references.kolmogorov import exact as kolmogorov


def _erfcinv(p):
    """By Newton's method on the logarithm, since 1 − p would round."""
    if not 0 < p < 1:
        return -_erfcinv(2 - p) if 1 < p < 2 else mp.erfinv(1 - p) if 0 <= p <= 2 else mp.j
    return mp.findroot(lambda y: mp.log(mp.erfc(y) / p), mp.sqrt(-mp.log(p)))


def _hurwitz(s, x, order=0):
    """mpmath's error is absolute."""
    with mp.extraprec(int(max(0, s) * mp.log(2 + abs(x), 2))):
        return mp.zeta(s, x, order)


def _zeta_regular(j, s):
    if s == 1:
        return (-1) ** j * mp.stieltjes(j)
    with mp.extraprec(int((j + 1) * max(0, -mp.log(abs(s - 1), 2)) + j * math.log2(j + 2))):
        return mp.zeta(s, 1, j) - (-1) ** j * mp.factorial(j) / mp.mpf(s - 1) ** (j + 1)


def _power_sum(s, j, x):
    if x <= 0 or j < 0:
        raise NotImplementedError
    return mp.stieltjes(j, x) if s == 1 else (-1) ** j * _hurwitz(s, x, j)


def _root(x, n):
    return -mp.root(-x, n) if x < 0 and n % 2 == 1 else mp.root(x, n)


def _binomial(n, k):
    """At two negative integers mpmath and sympy have different conventions, and the record has no value."""
    return mp.nan if all(mp.isint(x) and x < 0 for x in (n, k)) else mp.binomial(n, k)


def _laguerre(n, a, x):
    return mp.nan if mp.isint(n) and n < 0 else mp.laguerre(n, a, x)


def _jacobi(n, a, b, x):
    return mp.nan if mp.isint(a) and a <= 0 and not mp.isint(n) else mp.jacobi(n, a, b, x)


def _gegenbauer(n, a, x):
    if mp.isint(n) and n >= 0:
        weights = (mp.rf(a, n - k) / (mp.fac(k) * mp.fac(n - 2 * k)) for k in range(n // 2 + 1))
        return mp.fsum((-1) ** k * w * (2 * x) ** (n - 2 * k) for k, w in enumerate(weights))  # DLMF 18.5.10
    return mp.nan if mp.isint(a) and a <= 0 else mp.gegenbauer(n, a, x)


@cache
def _eulerian(n, k):
    if n < 0:
        raise NotImplementedError
    if n == 0 or k < 0:
        return int(k == 0)
    return (k + 1) * _eulerian(n - 1, k) + (n - k) * _eulerian(n - 1, k - 1)


def _nu(x):
    """By the series that defines it, which is too slow near 0."""
    if x <= 0:
        return mp.j if x else 1
    if x < 1:
        raise NotImplementedError
    count = int(8 * mp.mp.prec / x**2) + 1
    return (
        2
        / mp.mpf(x) ** 2
        * mp.exp(-2 * mp.fsum(mp.ncdf(-x * mp.sqrt(k) / 2) / k for k in range(1, count + 1)))
    )


def _gaussian_sum(j, u):
    if j < 0 or u <= 0:
        raise NotImplementedError
    count = int(mp.sqrt((mp.mp.prec + 20 * j) / u) + j / u) + 2
    return mp.fsum(mp.mpf(k) ** (2 * j) * mp.exp(-k * k * u) for k in range(1, count))


def _kolmogorov(sides):
    """In the exact rationals of the references."""

    def tail(n, c):
        if n < 1:
            raise NotImplementedError
        if not 0 < c < 1:
            return int(c <= 0)
        c = Fraction(*mp.libmp.to_rational(c._mpf_))
        found = (
            kolmogorov.integrate_order_statistics(n, c)
            if sides == 1
            else 1 - kolmogorov.two_sided_rational(n, c)
        )
        return mp.mpf(found.numerator) / found.denominator

    return tail


#: Those that mpmath lacks, has in another sense, or has wrong: it continues a divergent series or integral,
#: loses a small imaginary part, and gives 0 or a pole at some parameters that are integers from 0 down.
PRECISE = {
    "E()": lambda: +mp.e,
    "abs(x)": abs,
    "min(x, y)": min,
    "max(x, y)": max,
    "cbrt(x)": lambda x: _root(x, 3),
    "root(x, n)": lambda x, n: _root(x, n) if mp.isint(n) else mp.power(x, 1 / n),
    "log(x, b)": lambda x, b: mp.log(x, b) if b > 0 else mp.j,
    "lambertw_lower(x)": lambda x: mp.lambertw(x, -1),
    "polygamma(x)": mp.digamma,
    "harmonic(n, s)": lambda n, s: mp.harmonic(n) if s == 1 else mp.zeta(s) - _hurwitz(s, n + 1),
    "zeta(s, x)": _hurwitz,
    "zeta(s, a, derivative)": _hurwitz,
    "zeta_derivative(j, s)": lambda j, s: mp.zeta(s, 1, j),
    "zeta_regular(j, s)": _zeta_regular,
    "power_sum(s, j, x)": _power_sum,
    "bernoulli_number(n)": lambda n: mp.bernoulli(n) if n >= 0 else mp.nan,
    "binomial(n, k)": _binomial,
    "dilog(x)": lambda x: mp.polylog(2, x),
    "erfcinv(p)": _erfcinv,
    "phi(x)": mp.npdf,
    "phi(x, mu)": mp.npdf,
    "phi(x, mu, sigma)": mp.npdf,
    "polylog(s, x)": lambda s, x: mp.inf if x == 1 and s <= 1 else mp.polylog(s, x),
    "uppergamma(a, x)": lambda a, x: mp.inf if x == 0 and a <= 0 else mp.gammainc(a, x),
    "bessely(v, x)": lambda v, x: mp.bessely(v, x) if x > 0 else mp.j if x else mp.inf,
    "besselk(v, x)": lambda v, x: mp.besselk(v, x) if x >= 0 else mp.j,
    "besseli(v, x, derivative)": lambda v, x, order: mp.besseli(abs(v) if mp.isint(v) else v, x, order),
    "lowergamma(a, x)": lambda a, x: mp.gammainc(a, 0, x),
    "lowerbeta(a, b, x)": lambda a, b, x: mp.betainc(a, b, 0, x),
    "airyaiprime(x)": lambda x: mp.airyai(x, 1),
    "airybiprime(x)": lambda x: mp.airybi(x, 1),
    "laguerre(n, x)": lambda n, x: _laguerre(n, 0, x),
    "laguerre(n, a, x)": _laguerre,
    "jacobi(n, a, b, x)": _jacobi,
    "gegenbauer(n, a, x)": _gegenbauer,
    "catalan(n)": lambda n: mp.nan if mp.isint(n) and n < 0 else mp.gammaprod([2 * n + 1], [n + 1, n + 2]),
    "eulernum(n)": lambda n: mp.eulernum(n) if n >= 0 else mp.nan,
    "isprime(n)": lambda n: int(sp.isprime(n)),
    "liouville(n)": lambda n: (-1) ** int(sp.primeomega(n)),
    "radical(n)": lambda n: math.prod(sp.primefactors(n)),
    "mertens(n)": lambda n: sum(int(sp.mobius(k)) for k in range(1, int(mp.floor(n)) + 1)),
    "motzkin(n)": lambda n: int(sp.motzkin(n + 1)) if n >= 0 else mp.nan,
    "fubini(n)": lambda n: mp.polylog(-n, 0.5) / 2 if n > 0 else mp.nan,
    "eulerian(n, k)": _eulerian,
    "jtheta(n, z, q)": lambda n, z, q: mp.nan if abs(q) > 0.9 else mp.jtheta(n, z, q),
    "nu(x)": _nu,
    "gaussian_sum(j, u)": _gaussian_sum,
    "one_sided_tail(n, c)": _kolmogorov(1),
    "two_sided_tail(n, c)": _kolmogorov(2),
}
#: Their references take seconds. `test_law_records.py` holds their values to those, and here each value
#: stands as the truth for the other statements of its record.
SELF_VALUED = ("process_tail", "norm_tail", "first_mode", "tied_walk_tail", "one_sided_coefficient")
#: These work on arrays or on formulas there, return a polynomial, or take their arguments in another order.
_HOMONYMS = ("min", "max", "minimum", "maximum", "choose", "hermitenorm", "pow", "assoc_laguerre")
#: The library silently drops the fraction of the argument in this place.
TRUNCATED = {"nthroot": 1, **dict.fromkeys(("expn", "yn", "kn", "spherical_jn", "spherical_yn"), 0)}


def precise(function):
    """The function in mpmath's numbers, or None."""
    if function.call in PRECISE:
        return PRECISE[function.call]
    names = [] if function.hidden else [function.name, *function.aliases.split()]
    for name in names:
        if hasattr(mp, name):
            return getattr(mp, name)
    if function.sympy:
        return in_sympy(getattr(sp, function.sympy))
    if function.integers and not function.definition:
        return next((in_sympy(getattr(sp, name)) for name in names if hasattr(sp, name)), None)
    return None


def in_sympy(function):
    def value(*parts):
        exact = (sp.Rational(*mp.libmp.to_rational(mp.mpf(x)._mpf_)) for x in parts)
        with warnings.catch_warnings(action="ignore"):
            found = sp.sympify(function(*exact) if parts else function)
        if found is sp.zoo:
            return mp.inf
        return mp.mpc(*(mp.mpf(sp.Float(x, mp.mp.dps)) for x in found.evalf(mp.mp.dps).as_real_imag()))

    return value


def in_doubles(function):
    def value(*parts):
        with warnings.catch_warnings(action="ignore"):
            return float(function(*(x if type(x) is int else float(x) for x in parts)))

    return value


def namesake(name, count):
    """The first library's function of this name and count of arguments, and whether it is in doubles."""
    for library in (mp, special, sp, np):
        found = getattr(library, name, None)
        if callable(found) and _takes(found, count) and name not in _HOMONYMS:
            if library is mp:
                return found, False
            return (in_sympy(found), False) if library is sp else (in_doubles(found), True)
    return None


def _takes(function, count):
    if isinstance(function, np.ufunc):
        return function.nin == count
    try:
        inspect.signature(function).bind(*[1] * count)
    except (TypeError, ValueError):
        return False
    return True
