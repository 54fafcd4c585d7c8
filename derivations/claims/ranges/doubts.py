"""Reasons not to call a claim supported, though it held wherever it was tried. Some refute it."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import mpmath as mp
import numpy as np
from flint import arb
from scipy import optimize

from ...expressions.balls import Unenclosable, ball, precision
from ...expressions.balls.points import fraction
from ...expressions.translation import from_sympy
from ...expressions.tree import BINDERS, Node, free_symbols, infinite, text, walk
from . import algebra, samples
from .landmarks import recognised
from .readings import Reading, bits, shown
from .region import End, Point, at, number_at, numeral, rounded, size
from .search import Refuted, Search, for_a_while

_WAVES = ("sin", "cos", "tan", "cot", "sec", "csc", "sinc")
#: Each descent looks so much closer than the one before.
_ZOOM = 10**6


def of_identity(search: Search, forms: Sequence[Any]) -> Iterator[str]:
    _sharpen(search)
    _read_residue(search, forms)
    yield from _hidden_terms(search)
    yield from _erratic(search, ("floor", "ceil", "frac"))


def of_inequality(search: Search) -> Iterator[str]:
    if search.exhausted:
        return
    yield from _touches(search)
    yield from _erratic(search, _WAVES)
    for run in for_a_while(search.short_runs, 1.5, 2):
        yield from _falling(search, *run)
    if len(search.region.ranges) == 1 and not search.short_runs:
        ((name, span),) = search.region.ranges.items()
        ends = zip(search.region.ends(name, {}), (span.low, span.high), (1, -1), strict=True)
        for end, tree, side in ends:
            slow = (infinite(tree) or end == 0) and text(search.link.gap).count("log(") > 1
            if slow and algebra.tends_below_zero(search.link.gap, name, end, side):
                yield f"sympy finds it false as {name} -> {text(tree)}, beyond every point that can be tried"


def _plain_readings(search: Search) -> list[Reading]:
    known = (search.readings.get(tuple(point.values())) for point in samples.scattered(search.region, 3))
    return [reading for reading in known if reading]


def _sharpen(search: Search) -> None:
    """Ever more digits at a few points, while they come quickly. Near misses agree to hundreds."""
    readings = _plain_readings(search)
    if search.region.wholes and search.count:
        readings.insert(0, search.readings[tuple(_nth(search, search.count - 1).values())])
    for reading in for_a_while(readings, 0.4, 1):
        ladder = (100, 300, 1000, 3000, 10_000, 30_000)[
            : 3 if search.region.ranges else 4 + 2 * reading.rigorous
        ]
        for digits in for_a_while(ladder, 0.3 if search.region.ranges else 1.0, 1):
            if reading.sign == 0 or reading.digits < reading.asked / 2:
                break
            reading = search.visit(reading.point, False, search.digits + digits, 3.0) or reading
            if reading.asked < digits:
                break


def _nth(search: Search, index: int) -> Point:
    return next(itertools.islice(samples.counted(search.region), min(index, 60), None))


def _read_residue(search: Search, forms: Sequence[Any]) -> None:
    """What sympy leaves of the difference may be plainly not 0, though it is too small for any precision."""
    for form, reading in itertools.product(dict.fromkeys(forms), _plain_readings(search)):
        try:
            with precision(256):
                residue = ball(number_at(from_sympy(form), reading.point))
        except (Unenclosable, ValueError, KeyError):
            continue
        if not residue.contains(0) and reading.gap.contains(residue):
            reason = f"sympy cancels all but a difference of {shown(abs(residue), 3)}{at(reading.point)}"
            raise Refuted(reading.point, reason)


def _outside_binders(tree: Node) -> Iterator[Node]:
    yield tree
    for argument in () if tree.head in BINDERS else tree.args:
        yield from _outside_binders(argument)


def _size_at(tree: Node, point: Point) -> float | None:
    if any(node.head in BINDERS for node in walk(tree)):
        return None
    try:
        with precision(128):
            found = ball(number_at(tree, point))
            return None if found.contains(0) else size(found)
    except Unenclosable:
        return None


def _hidden_terms(search: Search) -> Iterator[str]:
    """A term that was always below the last digit read has not been tested."""
    best = sorted(search.readings.values(), key=lambda reading: -reading.asked)
    for side in (search.link.left, search.link.right):
        for node in _outside_binders(side):
            for term in node.args if node.head in ("+", "-") else ():
                for reading in best[:400]:
                    own, whole = _size_at(term, reading.point), _size_at(node, reading.point)
                    if (
                        own is None
                        or own > (size(reading.left) if whole is None else whole) - reading.digits + 1
                    ):
                        break
                else:
                    yield f"the term {text(term):.60} is below the last digit that could be computed"


def _erratic(search: Search, heads: Sequence[str]) -> Iterator[str]:
    """Primes, and how near a multiple of an irrational comes to a whole number, follow no trend."""
    if search.exhausted:
        return
    wholes, gap = set(search.region.wholes), search.link.gap
    indices = (
        {node.args[1].value for node in walk(gap) if node.head in ("sum", "product")} if wholes else set()
    )
    for node in walk(gap):
        names = free_symbols(node)
        if node.head == "primepi" and names:
            yield "a claim on primes can first fail beyond any search"
        if node.head in heads and names and names <= wholes | indices and _is_erratic(node, sorted(names)):
            yield f"{text(node):.60} is erratic in whole numbers, so the points tried say little of the rest"


def _is_erratic(node: Node, names: list[str]) -> bool:
    argument = node.args[0]
    try:
        with precision(1024):
            values = [number_at(argument, dict.fromkeys(names, numeral(n))) for n in range(100, 400)]
            if node.head in _WAVES:
                return bool(abs(ball(values[-1])) > 20) and not any(
                    part.value == "pi" for part in walk(argument)
                )
            return any(type(value) is arb and abs(value - (value + 0.5).floor()) < 0.02 for value in values)
    except Unenclosable:
        return True


def _margin(search: Search, reading: Reading) -> Any:
    """The gap as a share of the larger side, or of 1 where a side is 0."""
    plain = reading.left.contains(0) or reading.right.contains(0)
    return reading.gap / (1 if plain else abs(reading.left).max(abs(reading.right)).upper())


def _touches(search: Search) -> Iterator[str]:
    """Descend from the narrowest margins. That finds a dip between the samples, or a point of contact."""
    if not search.region.reals:
        return
    readings = [r for r in search.readings.values() if r.sign == 1 and _is_within_floats(r.point)]
    if len(search.region.ranges) == 1:
        line = sorted(readings, key=lambda reading: next(iter(reading.point.values())).value)
        triples = zip(line, line[1:], line[2:], strict=False)
        dips = [b for a, b, c in triples if _margin(search, b) < _margin(search, a).min(_margin(search, c))]
        far = [r for r in line if 10 < abs(next(iter(r.point.values())).value) < 10**7]
        starts = [*sorted(dips, key=lambda reading: size(_margin(search, reading)))[:6], *far[::-2]]
    else:
        plain = [search.readings.get(tuple(p.values())) for p in samples.scattered(search.region, 150)]
        starts = sorted((r for r in plain if r and r.sign == 1), key=lambda r: size(_margin(search, r)))[:4]
    for start in for_a_while(starts, 0.6, 1):
        if (bottom := _descend(search, start)) is not None:
            for point in _exact_neighbours(search, bottom.point):
                search.visit(point, False)
            if search.link.strict:
                rough = {
                    name: numeral(x.value and rounded(x.value, abs(x.value) / 10**7))
                    for name, x in bottom.point.items()
                }
                yield f"the sides touch{at(rough)} as far as can be seen, and may be equal there"


def _is_within_floats(point: Point) -> bool:
    return all(x.head == "number" and (not x.value or 1e-30 < abs(x.value) < 1e30) for x in point.values())


def _descend(search: Search, start: Reading) -> Reading | None:
    """The reading at a point of contact, if the descent ends at one that is no end of a range."""
    names, region = search.region.reals, search.region
    radii = {}
    for name in names:
        x, (low, high) = start.point[name].value, region.ends(name, start.point)
        radii[name] = Fraction(min((high - low) / 4, max(abs(x) / 2, 1) if abs(x) < 10 else 4))
    best = start
    for zoom in for_a_while(range(2 + search.digits // 12), 0.5, 1):
        before = best
        best = _lowest(search, best, {name: radius / _ZOOM**zoom for name, radius in radii.items()})
        if best.sign != 1 or not best.gap < before.gap * 1e-4:
            break
    room = [
        abs(best.point[name].value - end) / radii[name]
        for name in names
        for end in region.ends(name, best.point)
        if isinstance(end, Fraction)
    ]
    aside = (
        samples.moved(region, best.point, name, numeral(best.point[name].value + way * radii[name] / 100))
        for name in names
        for way in (1, -1)
    )
    if min(room, default=1) < 1e-5 or not (best.sign != 1 or best.gap < start.gap * 1e-9):
        return None
    risen = [r.sign == 1 and not r.gap < best.gap * 1e4 for p in aside if p and (r := search.visit(p, False))]
    return best if sum(risen) >= 2 else None


def _lowest(search: Search, start: Reading, radii: dict[str, Fraction]) -> Reading:
    best, scale = start, _margin(search, start)
    clock = for_a_while(itertools.count(), 0.3, 12)

    def height(steps: Any) -> float:
        nonlocal best
        point = dict(start.point)
        for (name, radius), step in zip(radii.items(), np.atleast_1d(steps), strict=True):
            point[name] = numeral(rounded(point[name].value + radius * Fraction(step), radius / 10**10))
        if next(clock, None) is None or best.sign != 1:
            raise StopIteration
        if not (search.region.holds(point) and (reading := search.visit(point, False))):
            return 1e9
        margin = _margin(search, reading)
        best = reading if reading.sign != 1 or margin < _margin(search, best) else best
        return min(float(margin / scale), 1e9)

    try:
        if len(radii) == 1:
            optimize.minimize_scalar(height, bounds=(-1, 1), options={"xatol": 1e-8, "maxiter": 40})
        else:
            simplex = np.vstack([np.zeros(len(radii)), np.eye(len(radii)) / 2])
            options: Any = {"initial_simplex": simplex, "xatol": 1e-7, "maxfev": 150 * len(radii)}
            optimize.minimize(height, simplex[0], method="Nelder-Mead", options=options)
    except StopIteration:
        pass
    return best


def _exact_neighbours(search: Search, point: Point) -> Iterator[Point]:
    for digits in (7, 13, 20):
        with precision(128):
            balls = {name: arb(ball(x.value), 10.0**-digits) for name, x in point.items()}
            exact = {name: numeral(0) if x.contains(0) else recognised(x) for name, x in balls.items()}
        found = {name: exact[name] or point[name] for name in point}
        if any(exact.values()) and search.region.holds(found):
            yield found


def _falling(search: Search, base: Point, name: str, target: End, side: int) -> Iterator[str]:
    """Where the values cannot be followed far, see whether they are heading below 0."""
    low, high = search.region.ends(name, base)
    whole = search.region.ranges[name].whole
    if isinstance(target, float):
        values = [Fraction(-side * 2**k) for k in range(2, 40)]
    else:
        values = [] if whole else [target + side * Fraction(min(high - low, 1)) / 2**k for k in range(1, 40)]
    points = filter(None, (samples.moved(search.region, base, name, numeral(value)) for value in values))
    readings = list(itertools.takewhile(bool, (search.visit(p, False) for p in for_a_while(points, 0.5, 5))))
    clear = [reading for reading in readings if reading and reading.sign == 1][-12:]
    if len(clear) < 4 or clear[-1] is not readings[-1]:
        return
    with precision(bits(search.digits)), mp.workdps(search.digits):
        for series in ([r.gap for r in clear], [_margin(search, r) for r in clear]):
            if _heads_below_zero([mp.mpf(value.mid()) for value in series]):
                goal = ("oo" if target > 0 else "-oo") if math.isinf(target) else f"{float(target):g}"
                yield f"the margin is heading below 0 as {name} -> {goal}, beyond the points tried"


def _heads_below_zero(values: list[Any]) -> bool:
    """For values at geometric steps. Shanks's transformation removes one power after another."""
    earlier, later = values[-3] - values[-2], values[-2] - values[-1]
    if earlier <= 0 or later <= 0 or values[-1] < values[-2] / 1000:
        return False
    if later > 0.95 * earlier:
        return True
    limits = []
    for part in (values[:-1], values[1:]):
        table = mp.shanks(part[1 - len(part) % 2 :], randomized=True)
        limits.append(table[-1][-1])
    return bool(limits[1] < -values[-1] * 1e-12 and abs(limits[1] - limits[0]) < abs(limits[1]) / 10)


def is_rough(search: Search) -> bool:
    """Whether the gap turns so often that the samples cannot have followed it."""
    known = (search.readings.get(tuple(point.values())) for point in samples.scattered(search.region, 150))
    line = sorted(filter(None, known), key=lambda reading: next(iter(reading.point.values())).value)
    gaps = [fraction(reading.gap) for reading in line if abs(size(reading.gap)) < 1000]
    return sum(a > b < c for a, b, c in zip(gaps, gaps[1:], gaps[2:], strict=False)) > len(line) / 8
