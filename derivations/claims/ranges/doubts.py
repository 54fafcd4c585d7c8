"""Reasons not to call a claim supported, though it held wherever it was tried. Some refute it."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import mpmath as mp
from flint import arb

from ...expressions.balls import Unenclosable, ball, precision
from ...expressions.balls.points import fraction
from ...expressions.precise import Undecided
from ...expressions.translation import from_sympy
from ...expressions.tree import (
    BINDERS,
    INFINITY,
    Node,
    free_symbols,
    infinite,
    substitute,
    symbol,
    text,
    walk,
)
from . import algebra, descents, samples
from .landmarks import STEPS
from .readings import Link, Reading, bits, is_costly, read, shown
from .region import Point, at, length, number_at, numeral, size
from .search import Refuted, Run, Search, for_a_while

_WAVES = ("sin", "cos", "tan", "cot", "sec", "csc", "sinc")
_ROUNDINGS = ("floor", "ceil", "frac")
#: These may be constant by their nature.
_UNEVEN = (*STEPS, "abs", "min", "max", "neg", "list")
_NUDGE = numeral(Fraction(137, 100))


def of_identity(search: Search, forms: Sequence[Any]) -> Iterator[str]:
    _sharpen(search)
    _read_residue(search, forms)
    descents.visit_valleys(search)
    for doubts in (_hidden_terms, _saturated, _smoothed, _beats):
        yield from doubts(search)
    yield from _erratic(search, _ROUNDINGS)


def of_inequality(search: Search) -> Iterator[str]:
    if search.exhausted:
        return
    descents.visit_valleys(search)
    if len(search.region.ranges) > 1:
        descents.slide_widely(search)
    yield from descents.touches(search)
    yield from _erratic(search, (*_WAVES, *_ROUNDINGS))
    yield from _diophantine(search)
    short_runs = [run for run in search.runs if run.ended_early]
    for run in for_a_while(short_runs, 1.5, 2):
        yield from _falling(search, run)
    for run in search.runs:
        yield from _drifting(search, run)
    if len(search.region.ranges) == 1 and not short_runs:
        ((name, span),) = search.region.ranges.items()
        ends = zip(search.region.ends(name, {}), (span.low, span.high), (1, -1), strict=True)
        for end, tree, side in ends:
            slow = (infinite(tree) or end == 0) and text(search.link.gap).count("log(") > 1
            if slow and algebra.tends_below_zero(search.link.gap, name, end, side):
                yield f"sympy finds it false as {name} -> {text(tree)}, beyond every point that can be tried"


def _sharpen(search: Search) -> None:
    """Ever more digits at a few points, while they come quickly. Near misses agree to hundreds."""
    readings = search.plain(3)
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
    for form, reading in itertools.product(dict.fromkeys(forms), search.plain(3)):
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
    if is_costly(tree):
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


def _saturated(search: Search) -> Iterator[str]:
    """Nor has a function that is as good as constant at every point, as erf is beyond 100."""
    best = sorted(search.readings.values(), key=lambda reading: -reading.asked)[:40]
    for node in _outside_binders(search.link.gap):
        if node.head.isalnum() and node.args and node.head not in _UNEVEN and not is_costly(node):
            nudged = replace(node, args=(*node.args[:-1], Node("*", (node.args[-1], _NUDGE))))
            if all(_is_unmoved(node, nudged, reading) for reading in best):
                yield f"{text(node):.60} differs from a constant by less than the last digit computed"


def _is_unmoved(node: Node, nudged: Node, reading: Reading) -> bool:
    with suppress(Unenclosable), precision(bits(min(reading.asked, reading.digits))):
        argument, value, other = (number_at(tree, reading.point) for tree in (node.args[-1], node, nudged))
        is_ball = type(value) is arb and value.rel_accuracy_bits() > 50
        return is_ball and not ball(argument).contains(0) and bool(value.overlaps(ball(other)))
    return False


def _smoothed(search: Search) -> Iterator[str]:
    """By Poisson's formula, a wide bell summed over all whole numbers misses its integral by very little."""
    readings = search.plain(3)
    for node in _outside_binders(search.link.gap):
        if node.head == "sum" and infinite(node.args[3]) and readings:
            body, index, low, _ = node.args
            if any(part.head in (*_WAVES, "besselj") for part in walk(body)):  # these may not miss it at all
                continue
            mirrored, shifted = (
                substitute(body, {index.value: k})
                for k in (Node("neg", (index,)), Node("+", (index, _NUDGE)))
            )
            even = _equal(*(substitute(term, {index.value: _NUDGE}) for term in (body, mirrored)))
            lattices = (
                Node("sum", (term, index, Node("neg", (INFINITY,)), INFINITY)) for term in (body, shifted)
            )
            level = _equal(*lattices)
            if (infinite(low) or _agree(even, readings[0].point, 30)) and all(
                _agree(level, r.point, digits) for r in readings for digits in (30, min(r.asked, 300))
            ):
                yield f"{text(node):.60} differs from an integral by less than the last digit computed"


def _equal(left: Node, right: Node) -> Link:
    return Link(left, "=", right)


def _agree(link: Link, point: Point, digits: int) -> bool:
    try:
        reading = read(link, point, digits)
    except Undecided:
        return digits > 30
    return not reading.breaks(link) and reading.digits > 10


def _beats(search: Search) -> Iterator[str]:
    """The Borweins' integrals keep one value while the frequencies add up to little, and then lose it."""
    if not (search.exhausted and all(reading.rigorous for reading in search.readings.values())):
        for node in walk(search.link.gap):
            if node.head in ("sum", "integral") and infinite(node.args[3]):
                products = (part for part in walk(node) if part.head == "product")
                if any(part.head in _WAVES for product in products for part in walk(product)):
                    yield "a long product of waves can move an integral or a sum by less than the last digit"


def _erratic(search: Search, heads: Sequence[str]) -> Iterator[str]:
    """Primes, and how near a multiple of an irrational comes to a whole number, follow no trend."""
    wholes, gap = set() if search.exhausted else set(search.region.wholes), search.link.gap
    repeated = (node for node in walk(gap) if node.head in ("sum", "product"))
    indices = {
        node.args[1].value for node in repeated if wholes or (infinite(node.args[3]) and heads == _ROUNDINGS)
    }
    for node in walk(gap):
        names = free_symbols(node)
        if node.head == "primepi" and names and not search.exhausted:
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
            near = (value for value in values if abs(ball(value) - (ball(value) + 0.5).floor()) < 0.02)
            return any(type(value) is arb or (node.head == "frac" and value.q > 100) for value in near)
    except Unenclosable:
        return True


def _diophantine(search: Search) -> Iterator[str]:
    """To keep |p(m, n)| from 0, where p takes both signs, is to say that an equation has no solution."""
    larger = search.link.side(right=search.link.relation[0] == "<")
    points = [reading.point for reading in search.readings.values()][:300]
    for node in _outside_binders(larger):
        if node.head == "abs" or (node.head == "^" and node.args[1] == numeral(2)):
            part = node.args[0]
            names = free_symbols(part)
            is_plain = all(inner.head in ("symbol", "number", "+", "-") for inner in walk(part))
            if len(names) > 1 and names <= set(search.region.wholes) and not (is_plain or is_costly(part)):
                with suppress(Unenclosable), precision(256):
                    if len({bool(number_at(part, point) > 0) for point in points}) > 1:
                        yield f"how near {text(part):.60} comes to 0 is a question that no search settles"


def _drifting(search: Search, run: Run) -> Iterator[str]:
    """A gap that still falls at the end of a run, more slowly than a power, may pass 0 further on."""
    gaps = [reading.gap for reading in run.readings]
    if len(gaps) < 4 or any(reading.sign != 1 for reading in run.readings[-3:]):
        return
    far = isinstance(run.target, float)
    distance = symbol(run.name) if far else Node("-", (symbol(run.name), numeral(run.target)))
    with precision(4000):
        first, middle, last = (abs(size(number_at(distance, r.point))) for r in run.readings[-3:])
    if 2 < first < middle < last < math.inf and _is_slow(gaps[-3:], middle - first, last - middle):
        yield f"the margin is still falling as {_goal(run)}, beyond the points tried"
    turns = sum(bool(a > b < c) for a, b, c in zip(gaps, gaps[1:], gaps[2:], strict=False))
    if far and run.ended_early and turns > 1 and run.name in search.region.reals:
        yield f"the margin swings as {_goal(run)}, and cannot be followed far"


def _is_slow(gaps: list[Any], earlier: float, later: float) -> bool:
    """Whether neither the gap nor its rate of fall shrinks as a power does, over steps of so many decades."""
    a, b, c = gaps
    rates = (b - c) / later / ((a - b) / earlier)
    return bool(10 ** -min(3, later / 10) < c / b < 1 - 1e-4 and rates > 10 ** -min(9, (earlier + later) / 8))


def _goal(run: Run) -> str:
    if isinstance(run.target, float):
        return f"{run.name} -> {'-' * (run.target < 0)}oo"
    return f"{run.name} -> {shown(ball(run.target), 6)}"


def _falling(search: Search, run: Run) -> Iterator[str]:
    """Where the values cannot be followed far, see whether they are heading below 0."""
    base, name, target, side, *_ = run
    low, high = search.region.ends(name, base)
    whole = search.region.ranges[name].whole
    if isinstance(target, float):
        values = [Fraction(-side * 2**k) for k in range(2, 40)]
    else:
        values = (
            []
            if whole
            else [target + side * Fraction(min(length(low, high), 1)) / 2**k for k in range(1, 40)]
        )
    points = filter(None, (samples.moved(search.region, base, name, numeral(value)) for value in values))
    readings = list(itertools.takewhile(bool, (search.visit(p, False) for p in for_a_while(points, 0.5, 5))))
    clear = [reading for reading in readings if reading and reading.sign == 1][-12:]
    if len(clear) < 4 or clear[-1] is not readings[-1]:
        return
    with precision(bits(search.digits)), mp.workdps(search.digits):
        for series in ([r.gap for r in clear], [descents.margin(r) for r in clear]):
            if _heads_below_zero([mp.mpf(value.mid()) for value in series]):
                yield f"the margin is heading below 0 as {_goal(run)}, beyond the points tried"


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
    line = sorted(search.plain(150), key=lambda reading: next(iter(reading.point.values())).value)
    gaps = [fraction(reading.gap) for reading in line if abs(size(reading.gap)) < 1000]
    return sum(a > b < c for a, b, c in zip(gaps, gaps[1:], gaps[2:], strict=False)) > len(line) / 8
