"""Proving that an expression is zero, or showing that it is not."""

import itertools
import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import mpmath as mp
import sympy as sp
from sympy.core.function import AppliedUndef

from .functions import Phi, nu, unfold
from .precise import Undecided, value_at

# The usual domains of an entry's symbols.
REALS = sp.S.Reals
POSITIVE = sp.Interval.open(0, sp.oo)
NONNEGATIVE = sp.Interval(0, sp.oo)
UNIT = sp.Interval.open(0, 1)
NATURALS = sp.S.Naturals
COUNTS = sp.S.Naturals0

# From cheap to expensive. Each one preserves the value of an expression.
_STRATEGIES: tuple[Callable[[sp.Expr], sp.Expr], ...] = (
    sp.expand,
    lambda e: sp.expand(sp.numer(sp.together(e))),
    lambda e: sp.powsimp(sp.expand(sp.numer(sp.together(sp.expand(e))))),
    lambda e: sp.expand(sp.expand_func(e).rewrite(sp.erfc, sp.erf)),
    sp.simplify,
    lambda e: sp.simplify(sp.expand(sp.expand_func(e.rewrite(sp.gamma)))),
)


def grid(**values: Iterable[Any]) -> tuple[dict[str, Any], ...]:
    """Every combination of the values, as points."""
    return tuple(dict(zip(values, row, strict=True)) for row in itertools.product(*values.values()))


def complement(expression: sp.Expr) -> sp.Expr:
    """The other tail; for the `of` of a form or a check."""
    return 1 - expression


def log_complement(expression: sp.Expr) -> sp.Expr:
    """The logarithm of the other tail."""
    return sp.log(1 - expression)


def truncated(expression: sp.Expr, terms: int) -> sp.Expr:
    """Each infinite series written out to so many terms."""

    def written_out(series: sp.Sum) -> sp.Expr:
        index, first, _ = series.limits[0]
        return sp.Add(*(series.function.subs(index, first + i) for i in range(terms)))

    return expression.replace(lambda e: isinstance(e, sp.Sum) and e.limits[0][2] == sp.oo, written_out)


def with_nu(expression: sp.Expr) -> sp.Expr:
    """With ν in place of its defining series, which needs some 300/μ² terms."""

    def closed(series: sp.Sum) -> sp.Expr:
        n, tails = series.limits[0][0], series.function.atoms(Phi)
        if len(tails) != 1 or series.limits != ((n, 1, sp.oo),):
            return series
        (tail,) = tails
        weight, mu = n * series.function / tail, sp.powsimp(-2 * tail.args[0] / sp.sqrt(n))
        if weight.has(n) or mu.has(n):
            return series
        return -weight * sp.log(mu**2 * nu(mu) / 2) / 2

    return expression.replace(lambda part: isinstance(part, sp.Sum), closed)


def vanishes(expression: sp.Expr) -> bool:
    """Whether sympy proves the expression zero. Sums over the same range are compared term by term."""
    expression = unfold(expression)
    parts = _termwise(expression) if expression.has(sp.Sum) else [expression]
    return all(part == 0 or any(strategy(part) == 0 for strategy in _STRATEGIES) for part in parts)


def _termwise(expression: sp.Expr) -> list[sp.Expr]:
    """Split a combination of sums into the summand of each range and the rest: if all vanish, so does it."""
    outermost = [s for s in expression.atoms(sp.Sum) if len(s.limits) == 1 and not s.function.has(sp.Sum)]
    stand_ins = {s: sp.Dummy() for s in sorted(outermost, key=sp.default_sort_key)}
    linear = expression.xreplace(stand_ins)
    factors = {s: linear.diff(dummy) for s, dummy in stand_ins.items()}
    if linear.has(sp.Sum) or any(factor.has(*stand_ins.values()) for factor in factors.values()):
        return [expression]
    rest = linear.xreplace(dict.fromkeys(stand_ins.values(), 0))
    summands: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = defaultdict(lambda: sp.S.Zero)
    start = max((s.limits[0][1] for s in factors if s.limits[0][1].is_Integer), default=0)
    common = sp.Dummy("k", integer=True, nonnegative=True if start >= 0 else None)
    for total, factor in factors.items():
        index, first, last = total.limits[0]
        if first.is_Integer and last == sp.oo:  # take off leading terms, so that all series start together
            rest += factor * sp.Add(*(total.function.subs(index, i) for i in range(first, start)))
            first = sp.Integer(start)
        summands[first, last] += factor * total.function.subs(index, common)
    return [rest, *summands.values()]


def witness(
    expression: sp.Expr, domain: Mapping[sp.Symbol, sp.Set], tries: int = 3
) -> tuple[dict[str, Any], Any] | None:
    """A point of the domain at which the expression is clearly not zero, and its value there."""
    if expression.has(sp.Integral, sp.Derivative, sp.Limit, sp.Order, AppliedUndef):
        return None
    generator = random.Random(0)
    for _ in range(tries):
        point = {
            s.name: _sample(s, domain.get(s, REALS), generator)
            for s in sorted(expression.free_symbols, key=str)
        }
        try:
            with mp.workdps(25):
                rough = value_at(expression, point)
            with mp.workdps(50):
                fine = value_at(expression, point)
        except (ArithmeticError, ValueError, TypeError, NameError, NotImplementedError, Undecided):
            continue
        # Rounding noise shrinks with the precision; a true value stays.
        if mp.isfinite(fine) and abs(fine - rough) < 1e-8 * abs(fine):
            return point, fine
        if not point and mp.isinf(fine):
            return point, fine
    return None


def _sample(symbol: sp.Symbol, domain: sp.Set, generator: random.Random) -> sp.Rational:
    """A plain rational in the domain that meets the symbol's assumptions."""
    integers = [41 * k for k in generator.sample(range(-3, 9), 12)]
    fractions = generator.sample(range(-90, 130), 220)
    for numerator in sorted(integers if symbol.is_integer else fractions + integers, key=lambda k: k <= 0):
        value = sp.Rational(numerator, 41)
        assumed = all(getattr(value, f"is_{fact}") == holds for fact, holds in symbol.assumptions0.items())
        if assumed and domain.contains(value) != sp.false:
            return value
    return sp.nan
