"""The rates exp(Σ a·tᵖ·logᵠ t)·tᵖ·logᵠ t at which a function can grow or fall as t → ∞."""

from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, ctx, fmpq

from ..translation import from_sympy
from .evaluation import enclose
from .points import Indeterminate, Unenclosable, ball

#: The exponents of t and of log t.
Powers = tuple[Fraction | int, Fraction | int]


class Scale(NamedTuple):
    #: The terms of the exponent, largest first. Each outgrows log t, or is a·log t with a irrational.
    growth: tuple[tuple[Powers, Any], ...] = ()
    powers: Powers = (0, 0)


LEVEL = Scale()
_LOGARITHM = (0, 1)


def exact(value: Any) -> Any:
    """A constant in its plain form: a rational of flint's, or else expanded by sympy."""
    if not isinstance(value, sp.Basic):
        return value
    value = value if value.is_Rational else sp.expand(value)
    return fmpq(int(value.p), int(value.q)) if value.is_Rational else value


def symbolic(value: Any) -> Any:
    return sp.Rational(int(value.p), int(value.q)) if type(value) is fmpq else value


def enclosed(value: Any) -> Any:
    """A ball around a constant."""
    return _enclosed(value, ctx.prec) if isinstance(value, sp.Basic) else ball(value)


@lru_cache(maxsize=4096)
def _enclosed(value: Any, bits: int) -> Any:
    try:
        found = enclose(from_sympy(value), {})
    except (ValueError, KeyError):
        raise Unenclosable(f"ball arithmetic does not reach {value}") from None
    if not found.is_finite():
        raise Indeterminate
    return found


def sign_of(value: Any) -> int:
    found = enclosed(value)
    if not (found > 0 or found < 0):
        raise Indeterminate
    return 1 if found > 0 else -1


@lru_cache(maxsize=2**14)
def combined(first: Scale, second: Scale, power: Fraction | int = 1) -> Scale:
    """first·secondᵖᵒʷᵉʳ."""
    growth = dict(first.growth)
    for powers, factor in second.growth:
        growth[powers] = sp.expand(growth.get(powers, 0) + factor * sp.Rational(power))
    (p, q), (r, s) = first.powers, second.powers
    terms = sorted((term for term in growth.items() if term[1] != 0), key=lambda term: term[0], reverse=True)
    return Scale(tuple(terms), (_plain(p + power * r), _plain(q + power * s)))


def _plain(exponent: Fraction | int) -> Fraction | int:
    return exponent.numerator if exponent.denominator == 1 else exponent


def logarithm(scale: Scale) -> list[tuple[Powers, Any]]:
    """The terms of its logarithm, largest first, but for that in log log t."""
    terms = dict(scale.growth)
    terms[_LOGARITHM] = terms.get(_LOGARITHM, 0) + sp.Rational(scale.powers[0])
    return [(powers, terms[powers]) for powers in sorted(terms, reverse=True) if terms[powers] != 0]


def compare(first: Scale, second: Scale = LEVEL) -> int:
    """1 if the first outgrows the second, −1 if the second outgrows it, and 0 if they are the same."""
    if first.growth != second.growth and (terms := logarithm(combined(first, second, -1))):
        return sign_of(terms[0][1])
    return (first.powers > second.powers) - (first.powers < second.powers)


def greatest(scale: Scale, start: Any) -> Any:
    """A ball that reaches the supremum, over t ≥ start > 1, of a scale that falls to 0."""
    log = start.log()
    if not scale.growth:
        p, q = map(ball, scale.powers)
        peak = log.max(-q / p) if scale.powers[0] and scale.powers[1] > 0 else log
        return (p * peak).exp() * peak**q
    # The supremum is at the start if the logarithm falls throughout. These are the terms of its t·d/dt.
    slope: dict[Powers, Any] = {(0, -1): ball(scale.powers[1])}
    height = ball(scale.powers[1]) * log.log()
    for (r, s), factor in logarithm(scale):
        height += enclosed(factor) * (ball(r) * log).exp() * log ** ball(s)
        for powers, weight in (((r, s), r), ((r, s - 1), s)):
            if weight:
                slope[powers] = slope.get(powers, 0) + enclosed(factor) * ball(weight)
    (r, s), *others = sorted(slope, reverse=True)
    total = slope[r, s]
    for powers in others:
        total += slope[powers].max(0) * greatest(Scale((), (powers[0] - r, powers[1] - s)), start)
    if not total < 0:
        raise Indeterminate
    return height.max(-(arb(2) ** 64)).exp()
