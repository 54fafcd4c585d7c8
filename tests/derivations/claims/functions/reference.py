"""Formulas in ball arithmetic, with mpmath's value for each call and no use of what a record says of it."""

import itertools
import math
import sys
from contextlib import contextmanager
from contextvars import ContextVar
from functools import reduce

import mpmath as mp
from flint import arb, ctx, fmpq

from suprema.derivations.claims.arithmetic.points import Points
from suprema.derivations.claims.functions.numbers import Imprecise, NotReal, Pole, ball, is_integer, settled

from .meanings import SELF_VALUED, precise

#: mpmath works with so many more bits than are believed.
_GUARD_BITS = 40
#: From this precision on, a value of mpmath's is believed only if more bits leave it the same.
CAREFUL_BITS = 512
#: A remainder's theorem may need so many more terms than are asked for.
_MOST_EXTRA_TERMS = 40
#: How many calls mpmath may make for one value.
MOST_CALLS = ContextVar("MOST_CALLS")
_REFUSALS = (
    ValueError,
    TypeError,
    ArithmeticError,
    NotImplementedError,
    RecursionError,
    IndexError,
    NameError,
)


class Unknown(Imprecise):
    """mpmath has no answer."""


class Reference(Points):
    """A power series stands for its first `terms` terms, with its bound on the rest."""

    def __init__(self, terms=3):
        super().__init__()
        self.terms = terms
        self.placeholders = {"terms": fmpq(terms), "theta": arb(0.5, 0.5)}

    def call(self, function, parts):
        if function.series:
            counts = range(self.terms, self.terms + _MOST_EXTRA_TERMS)
            count = next((n for n in counts if self.admits(function, parts, n)), None)
            if count is None:
                raise Unknown
            return self.truncated(function, parts, count)
        if not all(is_integer(parts[place]) for place in function.places(function.integers)):
            raise Unknown
        if function.name in SELF_VALUED:
            return Points().call(function, parts)
        if meaning := precise(function):
            return outside(meaning, parts)
        if text := self.chosen(function.reductions, function, parts) or function.definition:
            return self.apply(text, function, parts)
        raise Unknown

    def admits(self, function, parts, n):
        return self.holds(function.series.when, function, parts, n=fmpq(n))

    def truncated(self, function, parts, n):
        rule, u = function.series, parts[-1]
        total = fmpq(0)
        for k in range(n):
            total += self.apply(rule.term, function, parts, k=fmpq(k)) * self.power(u, fmpq(k))
        bound = self.apply(rule.bound or rule.term, function, parts, k=fmpq(n), n=fmpq(n))
        return settled(total + bound * self.power(u, fmpq(n)) * arb(0, 1))


def outside(meaning, parts):
    """Another library's value as a ball: the hull of those at the middle and at the ends of the arguments."""
    is_exact = all(type(x) is tuple or ball(x).is_exact() for x in parts)
    with mp.workprec(ctx.prec + _GUARD_BITS):
        ends = (arb.mid,) if is_exact else (arb.lower, arb.mid, arb.upper)
        values = [_called(meaning, [_in_mpmath(x, end) for x in parts]) for end in ends]
        if ctx.prec >= CAREFUL_BITS and not _is_settled(meaning, parts, values[len(values) // 2]):
            raise Unknown
        if not all(map(mp.isfinite, values)):
            raise Pole("mpmath's value is infinite") if is_exact else Unknown
        is_complex = [abs(mp.im(value)) > mp.ldexp(abs(value), -ctx.prec) for value in values]
        if all(is_complex):
            raise NotReal("mpmath's value is complex")
        if any(is_complex) and not abs(values[0] - values[-1]) < mp.ldexp(1, -ctx.prec // 3):
            raise Unknown  # but at a branch point, such as −1/e for Lambert's W
        found = [_as_ball(mp.re(value), is_exact and meaning in _EXACT) for value in values]
    hull = reduce(arb.union, found)
    if hull.contains(0) and hull.rad() > 2**64:  # on either side of a pole
        raise Unknown
    return settled(hull)


#: The ends of sums and the conditions of records need these exactly.
_EXACT = (mp.floor, mp.ceil, mp.sign, abs, min, max)


def _is_settled(meaning, parts, value):
    with mp.extraprec(_GUARD_BITS):
        again = _called(meaning, [_in_mpmath(x, arb.mid) for x in parts])
    return again == value or mp.almosteq(again, value, mp.ldexp(1, -ctx.prec), 0)


@contextmanager
def limited():
    """At some arguments mpmath takes hours. Its work is counted in calls, so that no clock decides."""
    calls, most, before = itertools.count(), MOST_CALLS.get(), sys.gettrace()

    def trace(frame, event, argument):
        if next(calls) > most and frame.f_globals.get("__name__", "").startswith("mpmath."):
            raise Unknown

    sys.settrace(trace)
    try:
        with mp.workprec(mp.mp.prec):
            yield
    finally:
        sys.settrace(before)


def _called(meaning, parts):
    try:
        with limited():
            value = mp.mpmathify(meaning(*parts))
    except ZeroDivisionError:
        return mp.inf
    except (*_REFUSALS, mp.libmp.NoConvergence) as refusal:
        if "pole" in str(refusal):
            return mp.inf
        raise Unknown from None
    if mp.isnan(value):
        raise Unknown
    return value


def _in_mpmath(x, end):
    if type(x) is tuple:
        return [_in_mpmath(item, end) for item in x]
    if is_integer(x):
        return int(x.p)
    return mp.mpf(tuple(map(int, end(ball(x)).man_exp())))


def _as_ball(value, is_exact):
    sign, mantissa, exponent, _ = value._mpf_
    middle = (-1) ** sign * arb((int(mantissa), int(exponent)))
    return middle if is_exact else middle + middle * arb(0, math.ldexp(1, -min(ctx.prec, 1000)))
