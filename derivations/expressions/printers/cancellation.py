"""The usual ways in which a tail probability cancels in floating point, rewritten so that it does not."""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial

import sympy as sp

from ..functions import Phi, expm1, log1p, log_Phi

#: Gives an expression whose symbols carry what the domain says of them. It serves only to ask for signs.
Known = Callable[[sp.Expr], sp.Expr]

_OTHER_GAMMA = {sp.uppergamma: sp.lowergamma, sp.lowergamma: sp.uppergamma}
_FACTS = {
    "positive": sp.Interval.open(0, sp.oo),
    "nonnegative": sp.Interval(0, sp.oo),
    "integer": sp.S.Integers,
}


def known_on(domain: Mapping[sp.Symbol, sp.Set]) -> Known:
    return lambda e: e.xreplace({s: _twin(s, domain.get(s, sp.S.Complexes)) for s in e.free_symbols})


@lru_cache(maxsize=256)
def _twin(symbol: sp.Symbol, values: sp.Set) -> sp.Symbol:
    """A symbol that carries what its range says of it."""
    facts = [f for f, where in _FACTS.items() if getattr(symbol, f"is_{f}") or values.is_subset(where)]
    return sp.Dummy(real=True, **dict.fromkeys(facts, True))


def without_cancellation(expression: sp.Expr, known: Known) -> sp.Expr:
    """The same function, with upper normal tails, `expm1` and `log1p` where they keep digits."""
    expression = expression.replace(lambda part: part.is_Add and part.has(sp.erf, sp.erfc), _normal_tail)
    expression = expression.replace(lambda part: part.is_Add, partial(_complement, known))
    return expression.replace(lambda part: isinstance(part, sp.log), lambda part: logarithm(part.args[0]))


def logarithm(x: sp.Expr) -> sp.Expr:
    """ln x, accurate where x is near 1."""
    if isinstance(x, Phi):
        return log_Phi(*x.args)
    if x.is_Add and x.as_coeff_Add()[0] == 1 and not x.is_number and not x.has(sp.I):
        return log1p(x - 1)
    return sp.log(x)


def _normal_tail(total: sp.Add) -> sp.Expr:
    """1 ± erf(u) and 2 − erfc(u) cancel in a tail, and sympy writes erfc(−u) as the last."""
    constant, rest = total.as_coeff_Add()
    factor, function = rest.as_coeff_Mul()
    if isinstance(function, sp.erf) and abs(factor) == abs(constant):
        return 2 * constant * Phi(sp.sqrt(2) * function.args[0] * factor / constant)
    if isinstance(function, sp.erfc) and constant == -2 * factor:
        return constant * Phi(sp.sqrt(2) * function.args[0])
    return total


def _complement(known: Known, total: sp.Add) -> sp.Expr:
    """c − c·P, where P is a normal or gamma probability, or a product of exponentials and normal ones."""
    constant, rest = total.as_coeff_Add()
    if not constant or total.is_number or total.has(sp.I):
        return total
    for term in sp.Add.make_args(rest):
        factor, product = term.as_coeff_Mul()
        if factor != -constant:
            continue
        if isinstance(product, Phi):
            return rest - term + constant * Phi(-product.args[0])
        for part in product.atoms(*_OTHER_GAMMA):
            if product == part / (whole := sp.gamma(part.args[0])):
                return rest - term + constant * _OTHER_GAMMA[part.func](*part.args) / whole
        logarithms = [_exponent(part, known) for part in sp.Mul.make_args(product)]
        if None not in logarithms:
            return rest - term - constant * expm1(sp.Add(*logarithms))
    return total


def _exponent(factor: sp.Expr, known: Known) -> sp.Expr | None:
    """Its logarithm, if it is an exponential in all but name."""
    base, power = factor.as_base_exp()
    if isinstance(base, Phi) or (not power.is_number and known(base).is_positive):
        return power * logarithm(base)
    return None
