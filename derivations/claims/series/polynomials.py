"""Long series in one power of t, with rational coefficients, by flint's polynomials. Nothing else changes."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from flint import ctx, fmpq, fmpq_poly, fmpq_series

from ..arithmetic.budget import spend
from ..arithmetic.normal import Exact, terms
from .scale import UNIT, Monomial

#: Terms by their monomials, and the order of the remainder, as `Algebra.collected` takes them.
_Terms = tuple[dict[Monomial, Exact], list[tuple[Monomial, None]]]
#: For fewer terms than this the conversion costs more than it saves.
_LONG = 10
#: The polynomials may be this many times longer than the terms that are wanted, as some coefficients are 0.
_MOST_SPARSITY = 2


def _gaps(x: Any, top: Monomial) -> list[fmpq] | None:
    """How far the power of t of each term, and then of the remainder, is below that of the top."""
    monomials = [m for m, _ in x.terms] + ([x.order] if x.order else [])
    if any(m.family != top.family or m.rank[1:] != top.rank[1:] for m in monomials):
        return None
    return [top.rank[0] - m.rank[0] for m in monomials]


def _ratios(values: Sequence[Exact]) -> tuple[Exact, list[fmpq]] | None:
    """A common factor, if the values are rational multiples of one."""
    common = next((value for value in values if value != 0), fmpq(1))
    if type(common) is fmpq:
        return (fmpq(1), list(values)) if all(type(value) is fmpq for value in values) else None
    term, first = next(iter(terms(common).items()))
    ratios = [terms(value).get(term, fmpq(0)) / first for value in values]
    return (
        (common, ratios)
        if all(common * r == value for r, value in zip(ratios, values, strict=True))
        else None
    )


def _step(gaps: Sequence[fmpq]) -> fmpq:
    step = fmpq(0)
    for gap in gaps:
        step = step.gcd(gap)
    return step or fmpq(1)


def _polynomial(ratios: Sequence[fmpq], gaps: Sequence[fmpq], step: fmpq, length: int) -> fmpq_poly:
    coefficients = [fmpq(0)] * length
    for ratio, gap in zip(ratios, gaps, strict=False):
        if (place := int(gap / step)) < length:
            coefficients[place] = ratio
    return fmpq_poly(coefficients)


def _found(coefficients: Sequence[fmpq], common: Exact, top: Monomial, step: fmpq, length: int) -> _Terms:
    spend(length**2 / 4)
    unit, found = Monomial.of([-step]), {}
    for place in range(length):
        if place < len(coefficients) and coefficients[place]:
            found[top] = common * coefficients[place]
        top *= unit
    return found, [(top, None)]


def product(a: Any, b: Any, count: int) -> _Terms | None:
    if min(len(a.terms), len(b.terms)) < _LONG or not (a.order or b.order):
        return None
    gaps, ratios = [_gaps(x, x.lead) for x in (a, b)], [_ratios([c for _, c in x.terms]) for x in (a, b)]
    if not (gaps[0] and gaps[1] and ratios[0] and ratios[1]):
        return None
    step = _step([*gaps[0], *gaps[1]])
    length = int(min(row[-1] for x, row in zip((a, b), gaps, strict=True) if row and x.order) / step)
    if length > 2 * _MOST_SPARSITY * count:
        return None
    one, other = (
        _polynomial(ratios[0][1], gaps[0], step, length),
        _polynomial(ratios[1][1], gaps[1], step, length),
    )
    return _found(
        one.mul_low(other, length).coeffs(), ratios[0][0] * ratios[1][0], a.lead * b.lead, step, length
    )


def composed(coefficient: Callable[[int], Exact], small: Any, count: int) -> _Terms | None:
    gaps = _gaps(small, UNIT)
    if (
        count < _LONG
        or len(small.terms) < 2
        or not gaps
        or not gaps[0]
        or any(type(c) is not fmpq for _, c in small.terms)
    ):
        return None
    step = _step(gaps)
    first = int(gaps[0] / step)
    length = first + count + 1 if len(small.terms) > 2 else first + _MOST_SPARSITY * count
    length = min(length, int(gaps[-1] / step)) if small.order else length
    if (
        length > 2 * _MOST_SPARSITY * count
        or gaps[min(2, len(small.terms) - 1)] / step > first + 2 * _MOST_SPARSITY
    ):
        return None
    if not (ratios := _ratios([coefficient(k) for k in range(1, math.ceil(length / first))])):
        return None
    inner = _polynomial([c for _, c in small.terms], gaps, step, length)
    saved, ctx.cap = ctx.cap, length
    try:
        whole = fmpq_series([0, *ratios[1]], prec=length)(fmpq_series(inner.coeffs(), prec=length))
    finally:
        ctx.cap = saved
    found, rests = _found(whole.coeffs(), ratios[0], UNIT, step, length)
    return {**found, UNIT: coefficient(0)}, rests
