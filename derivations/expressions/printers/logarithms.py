"""Products of gamma functions in logarithms, so that a ratio of two huge numbers does not overflow."""

from typing import Any

import mpmath as mp
import sympy as sp

from ..functions import Special, log1p
from .cancellation import Known, logarithm

_LARGE_POWER = 20


class log_abs_gamma(Special):
    """ln|Γ(x)|, infinite at a pole."""

    numpy = "special.gammaln({0})"

    @staticmethod
    def value(x: Any) -> Any:
        return mp.inf if mp.mp.isnpint(x) else mp.re(mp.loggamma(x))


class stirling_error(Special):
    """ln Γ(x) − (x − ½)·ln x + x − ½·ln 2π, for x > 0."""

    @staticmethod
    def value(x: Any) -> Any:
        return mp.loggamma(x) - (x - 0.5) * mp.log(x) + x - mp.log(2 * mp.pi) / 2


class xlogy(Special):
    """x·ln y, and 0 if x is."""

    numpy = "special.xlogy({0}, {1})"

    @staticmethod
    def value(x: Any, y: Any) -> Any:
        return x and x * mp.log(y)


class at_pole(Special):
    """1 at 0, −1, −2…, and otherwise 0."""

    @staticmethod
    def value(x: Any) -> Any:
        return mp.mpf(mp.mp.isnpint(x))

    def definition(self) -> sp.Expr:
        (x,) = self.args
        return 1 - sp.sign(x - sp.floor(sp.Min(x, 0)))


class held_exp(Special):
    """An exponential that sympy will not take apart."""

    value = staticmethod(mp.exp)

    def definition(self) -> sp.Expr:
        return sp.exp(self.args[0], evaluate=False)


def in_logarithms(expression: sp.Expr, known: Known) -> sp.Expr | None:
    """A product with gamma functions, or its logarithm, as one sum of logarithms. None if there is no need.

    The relative error is about 1e-16 times the largest logarithm that is left.
    """
    logged = isinstance(expression, sp.log)
    factors = sp.Mul.make_args(expression.args[0] if logged else expression)
    powers = [(f.base, f.exp) if f.is_Pow or isinstance(f, sp.exp) else (f, sp.S.One) for f in factors]
    if not any(_gammas(base, known) for base, _ in powers) or expression.has(sp.I):
        return None
    logarithms, rest = [], []
    for factor, (base, power) in zip(factors, powers, strict=True):
        if found := _gammas(base, known):
            sign, gammas = found
            logarithms.append(power * sp.Add(*(times * log_abs_gamma(x) for x, times in gammas)))
            rest.append(sp.Mul(sign, *(_sign_of_gamma(x, known) for x, _ in gammas)) ** power)
        elif power.is_number and abs(power) < _LARGE_POWER:
            rest.append(factor)
        elif known(base).is_positive:
            logarithms.append(power * logarithm(base))
        elif known(base).is_nonnegative:
            logarithms.append(xlogy(power, base))
        else:
            logarithms.append(xlogy(power, sp.Abs(base, evaluate=False)))
            rest.append(sp.sign(base, evaluate=False) ** power)
    total = _by_stirling(sp.Add(*logarithms), known)
    if logged:
        return total + sp.log(sp.Mul(*rest))
    if len(logarithms) == 1 and any(
        isinstance(base, sp.gamma | sp.factorial) and p == 1 for base, p in powers
    ):
        return None
    return sp.Mul(*rest) * held_exp(total)


def _by_stirling(total: sp.Expr, known: Known) -> sp.Expr:
    """Where the terms n·ln n of the gamma functions cancel, as in Γ(n + ½)/Γ(n), they do so in algebra."""
    for n in sorted(total.free_symbols, key=sp.default_sort_key):
        calls = [f for f in total.atoms(log_abs_gamma, sp.log, log1p) if f.has(n)]
        arguments = {f: f.args[0] + int(isinstance(f, log1p)) for f in calls}
        linear = {f: x for f, x in arguments.items() if x.diff(n).is_Rational and x.diff(n) > 0}
        # Each argument is a multiple of m·(1 + excess), and no excess is negative.
        scaled = {f: sp.expand(x / x.diff(n)) for f, x in linear.items()}
        least = [m for m in scaled.values() if all(known(x - m).is_nonnegative for x in scaled.values())]
        if not least or not known(m := least[0]).is_positive:
            continue
        log_m, parts = sp.Dummy(), {}
        for f, x in linear.items():
            log_x = sp.expand_log(sp.log(x.diff(n)), factor=True) + log_m
            log_x += log1p((scaled[f] - m) / m) if scaled[f] != m else 0
            stirling = (x - sp.S.Half) * log_x - x + sp.log(2 * sp.pi) / 2 + stirling_error(x)
            parts[f] = stirling if isinstance(f, log_abs_gamma) else log_x
        parts |= {
            f: sp.expand_log(f, factor=True) for f in total.atoms(sp.log) if f.is_number
        }  # ln 4 is 2·ln 2
        expanded = _multiplied_out(total.xreplace(parts))
        if expanded.has(stirling_error) and not expanded.coeff(log_m).has(n):
            return expanded.xreplace({log_m: sp.log(m)})
    return total


def _multiplied_out(expression: sp.Expr) -> sp.Expr:
    """But for the arguments of functions, which stay as they are."""
    held = {function: sp.Dummy() for function in expression.atoms(sp.Function)}
    return sp.expand_mul(expression.xreplace(held)).xreplace({name: f for f, name in held.items()})


def _gammas(function: sp.Expr, known: Known) -> tuple[sp.Expr, list[tuple[sp.Expr, int]]] | None:
    """The function as a sign and gamma functions, each an argument and a power."""
    one = sp.S.One
    if isinstance(function, sp.gamma | sp.factorial):
        return one, [(function.args[0] + int(isinstance(function, sp.factorial)), 1)]
    if isinstance(function, sp.beta):
        a, b = function.args[0], function.args[-1]
        return one, [(a, 1), (b, 1), (a + b, -1)]
    if not isinstance(function, sp.binomial | sp.rf | sp.ff):
        return None
    n, k = function.args
    n, sign = n + k - 1 if isinstance(function, sp.rf) else n, one
    if not known(function.args[0] if isinstance(function, sp.rf) else n + 1).is_positive:
        # Two poles cancel at a negative integer n, where C(n, k) = (−1)ᵏ·C(k − n − 1, k).
        n, sign = n + at_pole(n + 1) * (k - 2 * n - 1), (-1) ** (k * at_pole(n + 1))
    falling = [(n + 1, 1), (n - k + 1, -1)]
    return sign, [*falling, (k + 1, -1)] if isinstance(function, sp.binomial) else falling


def _sign_of_gamma(x: sp.Expr, known: Known) -> sp.Expr:
    if known(x).is_nonnegative or known(x).is_integer:
        return sp.S.One
    return sp.Pow(-1, sp.floor(sp.Min(x, 0, evaluate=False), evaluate=False), evaluate=False)
