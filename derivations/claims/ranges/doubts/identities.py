"""What the digits read leave open about an identity: a difference below the last of them."""

import itertools
import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import arb

from ....expressions.balls import Unenclosable, ball, precision
from ....expressions.precise import Undecided
from ....expressions.translation import from_sympy
from ....expressions.tree import (
    BINDERS,
    INFINITY,
    ONE,
    Node,
    infinite,
    substitute,
    text,
    walk,
)
from .. import samples
from ..landmarks import STEPS
from ..readings import Link, Reading, bits, is_costly, read, shown
from ..region import Point, at, number_at, numeral, size
from ..search import Refuted, Search, for_a_while
from . import descents
from .arithmetic import ROUNDINGS, WAVES, beats, erratic, outside_binders

#: These may be constant by their nature.
_UNEVEN = (*STEPS, "abs", "min", "max", "neg", "list")
_NUDGE = numeral(Fraction(137, 100))


def of_identity(search: Search, forms: Sequence[Any]) -> Iterator[str]:
    _sharpen(search)
    _read_residue(search, forms)
    descents.visit_valleys(search)
    for doubts in (_hidden_terms, _saturated, _smoothed, _faded, beats):
        yield from doubts(search)
    yield from erratic(search, ROUNDINGS)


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
            start = time.process_time()
            reading = search.visit(reading.point, False, search.digits + digits, 3.0) or reading
            # The next step may cost fifty times as much, and nothing interrupts one call of flint.
            is_slow = digits >= 1000 and time.process_time() - start > 0.05
            if reading.asked < digits or is_slow:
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


def _parts(tree: Node) -> Iterator[Node]:
    """Also those inside sums and integrals, at one value of the index."""
    for node in outside_binders(tree):
        yield node
        if node.head in BINDERS:
            body, index, low, high = node.args
            inside = ONE if infinite(low) else Node("+", (low, ONE))
            if node.head == "integral" and not (infinite(low) or infinite(high)):
                inside = Node("/", (Node("+", (low, high)), numeral(2)))
            yield from _parts(substitute(body, {index.value: inside}))


def _terms(node: Node) -> Sequence[Node]:
    """Those of a sum; of a long one, the last."""
    if node.head == "sum" and not infinite(node.args[3]):
        return [substitute(node.args[0], {node.args[1].value: node.args[3]})]
    return node.args if node.head in ("+", "-") else ()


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
        for node in _parts(side):
            for term in _terms(node):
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
    for node in outside_binders(search.link.gap):
        if node.head == "law" and all(_is_sure(node, reading) for reading in best):
            yield f"{text(node):.60} differs from 1 by less than the last digit computed, if at all"
        if node.head.isalnum() and node.args and node.head not in _UNEVEN and not is_costly(node):
            nudged = replace(node, args=(*node.args[:-1], Node("*", (node.args[-1], _NUDGE))))
            if all(_is_unmoved(node, nudged, r, digits) for r in best for digits in (30, min(r.asked, 3000))):
                yield f"{text(node):.60} differs from a constant by less than the last digit computed"


def _is_sure(law: Node, reading: Reading) -> bool:
    return _agree(_equal(law, ONE), reading.point, 30, least=5)


def _is_unmoved(node: Node, nudged: Node, reading: Reading, digits: int) -> bool:
    with suppress(Unenclosable), precision(bits(min(digits, reading.digits))):
        argument, value, other = (number_at(tree, reading.point) for tree in (node.args[-1], node, nudged))
        is_ball = type(value) is arb and value.rel_accuracy_bits() > 50
        return is_ball and not ball(argument).contains(0) and bool(value.overlaps(ball(other)))
    return False


def _smoothed(search: Search) -> Iterator[str]:
    """By Poisson's formula, a wide bell summed over all whole numbers misses its integral by very little."""
    readings = search.plain(3)
    for node in outside_binders(search.link.gap):
        if node.head == "sum" and infinite(node.args[3]) and readings:
            body, index, low, _ = node.args
            if any(part.head in (*WAVES, "besselj") for part in walk(body)):  # these may not miss it at all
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


def _faded(search: Search) -> Iterator[str]:
    """A difference that dies away on the way to a far range is still there. Look for it on the way back."""
    for start, name in itertools.product(search.plain(1), search.region.ranges):
        x, (low, high) = start.point[name].value, search.region.ends(name, start.point)
        step = Fraction(1, 2) if low > 8 or high < -8 else Fraction(2)
        if step < 1 or -1 / 8 < low < high < 1 / 8:
            values = (abs(x) * step**k for k in range(1, int(abs(size(x)) / math.log10(2)))) if x else ()
            for value in for_a_while(values, 1.0, 12):
                value = round(value) if search.region.ranges[name].whole else value
                point = {**start.point, name: numeral(value if x > 0 else -value)}
                try:
                    reading = read(search.link, point, 100)
                except Undecided:
                    break
                if reading.breaks(search.link):
                    if size(reading.gap) < size(reading.left) - 10:
                        yield f"the sides differ slightly{at(point)}, and perhaps by less inside the range"
                    break


def _equal(left: Node, right: Node) -> Link:
    return Link(left, "=", right)


def _agree(link: Link, point: Point, digits: int, least: int = 10) -> bool:
    try:
        reading = read(link, point, digits)
    except Undecided:
        return digits > 30
    return not reading.breaks(link) and reading.digits > least
