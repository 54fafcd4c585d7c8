"""The points at which a kernel is tried: all over its domain, near to and far from each end, and at zeros."""

import random
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import islice

import numpy as np
import sympy as sp
from sympy.printing.pretty.pretty_symbology import pretty_symbol

from .kernel import Kernel
from .zeros import zeros

Spot = tuple[float, ...]

_ORDINARY, _MIXED, _TRIES = 12, 24, 40
#: Distances from an end or from 0. Normal tails cancel from 6 and underflow at 38; exp overflows at 710.
_DISTANCES = (0, 3, 7, 15, 30, 45, 200, 1e3, 1e5, 1e8, 1e12, 1e-1, 1e-2, 1e-4, 1e-6, 1e-9, 1e-12)
#: Zeros of sums are sought at these distances, 4% apart, from so many ordinary points. So many of each sum's
#: are tried, at these relative offsets.
_GRID, _LINES, _MOST_ZEROS, _OFFSETS = np.logspace(-12, 12, 1441), 2, 2, (1e-5, -1e-8, 1e-12, -1e-12)
_NUMBER = r"-?\d+(?:/[1-9]\d*|(?:\.\d+)?(?:e[-+]?\d{1,3})?)"
_INEQUALITY = re.compile(rf"(?:({_NUMBER})([<>]=?))?(\|?)([^\W\d]\w*)\3(?:([<>]=?)({_NUMBER}))?")
_SIGNS = str.maketrans({"≤": "<=", "≥": ">=", "−": "-", " ": None})


def spots(kernel: Kernel) -> list[Spot]:
    """Seeded doubles: ordinary ones, each argument in turn at every distance, and then several at once."""
    ranges, generator = _ranges(kernel), random.Random(0)
    asked: list[Mapping[sp.Symbol, float]] = [{}] * _ORDINARY
    far = {symbol: list(_far(allowed)) for symbol, allowed in ranges.items()}
    asked += [{symbol: value} for symbol, values in far.items() for value in values]
    if len(ranges) > 1:
        for _ in range(_MIXED):
            asked.append({s: generator.choice(v) for s, v in far.items() if v and generator.random() < 0.7})
    found = (_completed(ranges, given, generator) for given in asked)
    chosen = [spot for spot in found if spot is not None]
    for spot in chosen[:_LINES]:
        found = (_completed(ranges, given, generator) for given in _near_zeros(kernel, ranges, spot))
        chosen += [spot for spot in found if spot is not None]
    return list(dict.fromkeys(chosen))


def _near_zeros(
    kernel: Kernel, ranges: Mapping[sp.Symbol, sp.Set], spot: Spot
) -> Iterator[dict[sp.Symbol, float]]:
    """The spot with one argument moved close to where a sum vanishes."""
    point = dict(zip(ranges, spot, strict=True))
    for symbol, allowed in ranges.items():
        ends = _ends(allowed)
        grid = np.unique([end + side * _GRID for end in (*ends, 0.0) for side in (1, -1)])
        for some in zeros(kernel, symbol, point, grid):
            inside = (x for x in some if allowed.contains(sp.Rational(x)) is not sp.false)
            for x in islice(inside, _MOST_ZEROS):
                yield from ({**point, symbol: x * (1 + offset)} for offset in _OFFSETS)


def _ranges(kernel: Kernel) -> dict[sp.Symbol, sp.Set]:
    """The domain, within each clause of the region that compares an argument with numbers."""
    ranges = {symbol: kernel.entry.domain.get(symbol, sp.S.Reals) for symbol in kernel.arguments}
    symbols = {name: s for s in ranges for name in (pretty_symbol(s.name), s.name)}
    for clause in re.split(r"[,;:]|\band\b", kernel.form.region):
        found = _INEQUALITY.fullmatch(clause.translate(_SIGNS).removesuffix("."))
        if not found or found[4] not in symbols:
            continue
        left, before, bars, name, after, right = found.groups()
        x = sp.Dummy(real=True)
        size = abs(x) if bars else x
        if left:
            ranges[symbols[name]] &= sp.Rel(sp.Rational(left), size, before).as_set()
        if right:
            ranges[symbols[name]] &= sp.Rel(size, sp.Rational(right), after).as_set()
    return ranges


def _ends(allowed: sp.Set) -> list[float]:
    """Those that are finite numbers."""
    if isinstance(allowed, sp.Union | sp.Intersection):
        return [end for part in allowed.args for end in _ends(part)]
    try:
        ends = allowed.args if isinstance(allowed, sp.FiniteSet) else (allowed.inf, allowed.sup)
    except (NotImplementedError, ValueError, AttributeError):
        return []
    return [float(end) for end in ends if end.is_number and end.is_finite]


def _far(allowed: sp.Set) -> Iterator[float]:
    for anchor in dict.fromkeys([*_ends(allowed), 0.0]):
        for value in (anchor + side * distance for distance in _DISTANCES for side in (1, -1)):
            if allowed.contains(sp.Rational(Fraction(value))) is not sp.false:
                yield value


def _completed(
    ranges: Mapping[sp.Symbol, sp.Set], given: Mapping[sp.Symbol, float], generator: random.Random
) -> Spot | None:
    """A symbol's range may depend on the others, so those whose ranges are fixed are drawn first."""
    point: dict[sp.Symbol, sp.Rational] = {}
    for symbol in sorted(ranges, key=lambda symbol: len(ranges[symbol].free_symbols)):
        allowed = ranges[symbol].xreplace(point)
        values = [given[symbol]] if symbol in given else _ordinary(allowed, generator)
        numbers = (n for v in values for n in (sp.Rational(Fraction(v)), sp.Integer(round(v))))
        number = next(
            (n for n in numbers if _assumed(symbol, n) and allowed.contains(n) is not sp.false), None
        )
        if number is None:
            return None
        point[symbol] = number
    return tuple(float(point[symbol]) for symbol in ranges)


def _ordinary(allowed: sp.Set, generator: random.Random) -> Iterator[float]:
    """Between the ends, or a few units from one."""
    ends = sorted(_ends(allowed)) or [0.0]
    for _ in range(_TRIES):
        if isinstance(allowed, sp.FiniteSet):
            yield generator.choice(ends)
        elif ends[0] < ends[-1] and generator.random() < 0.7:
            yield generator.uniform(ends[0], ends[-1])
        else:
            yield generator.choice(ends) + generator.choice((-1, 1)) * 10 ** generator.uniform(-1, 0.8)


def _assumed(symbol: sp.Symbol, number: sp.Rational) -> bool:
    return all(getattr(number, f"is_{fact}") == holds for fact, holds in symbol.assumptions0.items())
