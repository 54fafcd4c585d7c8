"""Sums and products: term by term while that is short, and then by an integral or a smooth cut-off."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import Any

from flint import arb, ctx, fmpq

from ...expressions.balls import Indeterminate, Unenclosable, ball
from ...expressions.balls.points import settled
from ...expressions.precise import Undecided
from .effort import consult
from .features import Curve, Function, accurately
from .integrals import between, beyond
from .taper import tapered, waves_needed

#: More terms than this are taken one by one only if nothing else serves.
_LONG = 3000
_MOST_TERMS = 2 * 10**6
#: A sum follows its integral where every peak is at least so many terms wide.
_WIDE = 12


def total(curve: Curve, low: Any, high: Any) -> Any:
    """An infinite end is a float."""
    first, last = _whole(low, "ceil"), _whole(high, "floor")
    if first > last or first == math.inf or last == -math.inf:
        return fmpq(0)
    if first == -math.inf:
        rest = total(curve, fmpq(0), high) if last >= 0 else 0
        return _infinite(curve.moved(fmpq(min(last, -1)), -1)) + rest
    if last == math.inf:
        return _infinite(curve.moved(fmpq(first), 1))
    if last - first > max(_LONG, 6 * ctx.prec) and _follows_integral(curve, first, last):
        try:
            return _by_integral(curve.moved(fmpq(first), 1), last - first)
        except (Indeterminate, _Rough):
            pass
    return _directly(curve, first, last, False)


def product(curve: Curve, low: Any, high: Any) -> Any:
    first, last = _whole(low, "ceil"), _whole(high, "floor")
    if first == -math.inf:
        rest = product(curve, fmpq(0), high) if last >= 0 else 1
        return product(curve.moved(fmpq(min(last, -1)), -1), fmpq(0), math.inf) * rest
    if last - first <= _LONG or (last < math.inf and not _follows_integral(curve, first, last)):
        return _directly(curve, first, last, True)
    start = first + 64
    while start - first < _LONG and not curve.at(fmpq(start)) > fmpq(1, 2):  # pass the negative factors
        start += start - first
    start = min(start, last)

    def logarithm(k: Any) -> Any:
        return accurately(
            lambda j: settled(ball(curve.at(j)).log()), k, ctx.prec - 16, arb(2) ** (-3 * ctx.prec)
        )

    rest = total(curve._replace(at=logarithm, key=None), fmpq(start + 1), high)
    return _directly(curve, first, start, True) * ball(rest).exp()


class _Rough(Undecided):
    """The terms do not follow an integral."""


def _whole(end: Any, rounding: str) -> Any:
    if type(end) is float:
        return end
    if type(whole := settled(getattr(end, rounding)())) is not fmpq:
        raise Indeterminate
    return int(whole.p)


@lru_cache(maxsize=64)
def _prefixes(key: Any, first: int, bits: int) -> dict[int, Any]:
    """The partial sums or products that are known, by their last index."""
    return {}


def _directly(curve: Curve, first: int, last: int, multiply: bool) -> Any:
    known = _prefixes(curve.key, first, ctx.prec) if curve.key else {}
    done = max((k for k in known if k <= last), default=first - 1)
    if last - done > _MOST_TERMS:
        raise Undecided(f"a sum or a product has more than {_MOST_TERMS:,} terms that must be taken singly")
    result = known.get(done, fmpq(multiply))
    for k in range(done + 1, last + 1):
        term = curve.at(fmpq(k))
        result = result * term if multiply else result + term
        if k % 16 == 0:
            consult()
            result = settled(result)
    known[last] = result
    return result


def _frequencies(curve: Curve, k: int) -> list[float]:
    """How far each wave turns from one term to the next, as the terms see it."""
    return [float(abs(ball(phase(fmpq(k + 1)) - phase(fmpq(k))))) for phase in curve.phases]


def _follows_integral(curve: Curve, first: int, last: int) -> bool:
    places = [first + (last - first) * i // 8 for i in range(1, 8)]
    return curve.smooth and all(turn < 0.05 for k in places for turn in _frequencies(curve, k))


def _infinite(curve: Curve) -> Any:
    """From 0 on."""
    terms: list[Any] = []
    bits = ctx.prec
    if (found := _until_negligible(curve, terms, 3 * bits)) is not None:
        return found
    is_geometric = curve.smooth and _is_negligible(curve, 16 * bits, max(abs(ball(t)).upper() for t in terms))
    if is_geometric and (found := _until_negligible(curve, terms, 17 * bits)) is not None:
        return found
    turns = [turn for turn in _frequencies(curve, 2**20) if turn > 1e-30]
    if curve.smooth and not turns:
        try:
            return _by_integral(curve, None)
        except (Indeterminate, _Rough):
            pass
    if not turns or _is_negligible(curve, 16 * _LONG, max(abs(ball(term)).upper() for term in terms)):
        most = 16 * _LONG if turns or curve.smooth else 8 * bits
        if (found := _until_negligible(curve, terms, most)) is not None:
            return found
    if (
        turns
        and not _size(curve, 2**24 if curve.smooth else 2**13)
        < _size(curve, 2**12 if curve.smooth else 2**8) / 1.2
    ):
        raise Undecided("a sum diverges, or converges too slowly")
    slowest = min(
        (seen for turn in turns if (seen := abs(math.remainder(turn, math.tau))) > 1e-13), default=4
    )
    if waves_needed() / slowest > _MOST_TERMS / 10:
        raise Undecided("a sum oscillates too slowly")

    def partial(weight: Function, end: int) -> Any:
        terms.extend(accurately(curve.at, fmpq(k), bits - 24) for k in range(len(terms), end))
        consult()
        return sum((weight(k) * terms[k] for k in range(end)), arb(0))

    return tapered(partial, waves_needed() / slowest)


def _until_negligible(curve: Curve, terms: list[Any], most: int) -> Any:
    """Extend the terms until the rest cannot matter, and give their sum; or None."""
    largest = max((abs(ball(term)).upper() for term in terms), default=arb(0))
    quiet, patience = 0, 4
    while len(terms) < most:
        consult()
        terms.append(accurately(curve.at, fmpq(len(terms)), ctx.prec - 24, largest * arb(2) ** -ctx.prec))
        size = abs(ball(terms[-1])).upper()
        largest = max(largest, size)
        quiet = quiet + 1 if size * len(terms) <= largest * arb(2) ** -ctx.prec else 0
        if quiet >= patience and (largest or len(terms) == most):
            if all(_is_negligible(curve, len(terms) * ahead, largest) for ahead in (2, 4, 16, 64)):
                return sum(terms, arb(0, (4 * largest * arb(2) ** -ctx.prec).upper()))
            patience = quiet + len(terms)
    return None


def _size(curve: Curve, k: int) -> Any:
    return max(abs(accurately(curve.at, fmpq(k + j), 4)).upper() for j in range(4))


def _is_negligible(curve: Curve, k: int, largest: Any) -> bool:
    if not curve.smooth and k > 2 * _LONG // 10:  # such a term may cost as much as all before it
        return k < 16 * _LONG
    try:
        return bool(_size(curve, k) * k <= largest * arb(2) ** -ctx.prec)
    except Unenclosable:
        return False


def _by_integral(curve: Curve, last: int | None) -> Any:
    """From 0 to `last` or on for ever, by Gregory's formula: Euler–Maclaurin's without derivatives."""
    lead, order = 2 * ctx.prec, ctx.prec // 4
    ends = [curve] if last is None else [curve, curve.moved(fmpq(last), -1)]
    result = arb(0)
    with ctx.workprec(ctx.prec + order + 16):
        for end in ends:
            terms = [ball(end.at(fmpq(k))) for k in range(lead + order)]
            consult()
            result += sum(terms[:lead]) + _correction(terms[lead:])
    with ctx.workprec(ctx.prec + 8):
        if last is None:
            found = beyond(curve.moved(fmpq(lead), 1))
        else:
            found = between(curve, fmpq(lead), fmpq(last - lead))
    if any(width < _WIDE for _, width in found.peaks):
        raise _Rough
    return result + found.value


def _correction(terms: list[Any]) -> Any:
    """A sum less its integral, from the differences of its first terms, up to the smallest."""
    parts = []
    for coefficient in _gregory(len(terms)):
        parts.append(coefficient * terms[0])
        terms = [b - a for a, b in pairwise(terms)]
    errors = [(abs(a) + abs(b)).upper() for a, b in pairwise(parts)]
    best = min(range(len(errors)), key=errors.__getitem__)
    return sum(parts[: best + 1], arb(0, 8 * errors[best]))


@lru_cache(maxsize=16)
def _gregory(count: int) -> list[Any]:
    """The coefficients of 1/log(1 + x) − 1/x."""
    found = [fmpq(1)]
    for n in range(1, count + 1):
        found.append(sum(found[n - j] * fmpq((-1) ** (j + 1), j + 1) for j in range(1, n + 1)))
    return found[1:]
