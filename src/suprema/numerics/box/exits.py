"""Exits of a Gaussian vector from a box: the choice of method, and the bound that spends a given chance.

A Markov correlation goes to the recursion, and one with a common factor to a single integral. Any other goes
to the homotopy over the faces of the box while those are few enough, and each coordinate beyond that adds a
first exit found by lattice rules. A first exit too rare for those to resolve goes to tilted rules.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..arrays import Floats
from ..walk.recursion import Look
from . import homotopy as box_homotopy
from . import lattice as box_lattice
from . import tilting
from .factor import Factor
from .markov import Chain
from .problem import EPSILON, Box, Estimate

MAX_SIZE = box_lattice.MAX_SIZE
# The relative error aimed at, by the greatest number of coordinates.
TOLERANCES = ((6, 5e-10), (box_homotopy.MAX_SIZE, 5e-7), (MAX_SIZE, 1e-4))
ROUGH = 1e-3  # the tolerance of the cheap evaluations that bring a bound close
# A first exit is rare below this share of its look's tail. Tilted rules then aim at this relative error.
RARE, TILTED = 1e-2, 1e-5
MAX_STEPS = 60  # enough to halve any bracket down to rounding; Newton's method usually takes three


def exit_probability(box: Box) -> Estimate:
    """P(some coordinate is outside)."""
    box = box.select(box.binding())
    if box.size == 0 or box.tails.max() == 1:
        return Estimate(float(box.size > 0), 0.0)
    if box.size > 1 and (structure := Chain.of(box.correlation) or Factor.of(box.correlation)):
        return structure.exit_probability(box)
    return unstructured_exit_probability(box)


def unstructured_exit_probability(box: Box) -> Estimate:
    """The same by the methods for any correlation, if every coordinate can be both inside and outside."""
    if box.size <= box_homotopy.MAX_SIZE:
        return box_homotopy.exit_probability(box, tolerance_for(box.size))
    box, head = box.select(_by_importance(box)), box_homotopy.MAX_SIZE
    value, error, _ = box_homotopy.exit_probability(box.select(range(head)), tolerance_for(head))
    allowance = tolerance_for(box.size) * value / math.sqrt(box.size - head)
    terms = [box_lattice.first_exit(box.select(range(k + 1)), allowance) for k in range(head, box.size)]
    # Each size has shifts of its own, so the terms' errors are independent.
    error += math.hypot(*(term.error for term in terms))
    return Estimate(min(value + sum(term.value for term in terms), 1.0), error)


def tolerance_for(size: int) -> float:
    """The relative error aimed at for so many coordinates."""
    return next(tolerance for greatest, tolerance in TOLERANCES if size <= greatest)


def _by_importance(box: Box) -> list[int]:
    """Likely exits that are unlike each other come first, which leaves the least for the lattice rules."""
    residual, weight, order = box.correlation.copy(), box.tails, []
    for _ in range(box.size):
        deviation = np.sqrt(np.maximum(residual.diagonal(), EPSILON))
        pivot = int((weight * deviation).argmax())
        order.append(pivot)
        weight[pivot] = -1.0
        column = np.clip(residual[pivot] / deviation[pivot], -deviation, deviation)
        residual -= np.outer(column, column)
    return order


class Bound(NamedTuple):
    """A bound, the error of the chance that it spends, and the error of the bound that this implies."""

    value: float
    spending_error: float
    error: float


class LastLook:
    """First exits at the last coordinate of `correlation`, given the bounds of all the earlier ones."""

    def __init__(self, correlation: Floats, earlier: Floats, sides: int) -> None:
        box = Box(correlation, np.append(earlier, 0.0), sides)
        self._box = box.select(np.append(box.select(range(earlier.size)).binding(), earlier.size))
        self._tolerance = tolerance_for(self._box.size)
        self._markov: tuple[Chain, Look] | None = None
        self._repeated: tuple[LastLook, Estimate] | None = None
        self._factor: Factor | None = None
        if self._box.size > 1 and self._box.copies()[-1, -2]:
            # Nothing is new since the look before: this one takes what lies between the two bounds.
            before = LastLook(self._box.correlation[:-1, :-1], self._box.bounds[:-2], sides)
            self._repeated, self._tolerance = (before, before.beyond(self._box.bounds[-2])), before._tolerance
        elif self._box.size > 1 and (chain := Chain.of(self._box.correlation)):
            self._markov, self._tolerance = (chain, chain.arrival(self._box)), tolerance_for(1)
        elif factor := Factor.of(self._box.correlation):
            self._factor, self._tolerance = factor, tolerance_for(1)

    def beyond(self, bound: float, tolerance: float | None = None) -> Estimate:
        """P(inside at the earlier looks, and at `bound` or beyond it at this one)."""
        box = Box(self._box.correlation, np.append(self._box.bounds[:-1], bound), self._box.sides)
        tail, tolerance = float(box.tails[-1]), tolerance or self._tolerance
        if tail == 0:
            return Estimate(0.0, 0.0, 0.0)
        if self._repeated:
            before, taken = self._repeated
            if bound >= box.bounds[-2]:
                return Estimate(0.0, 0.0, 0.0)
            value, error, staying = before.beyond(bound, tolerance)
            return Estimate(max(value - taken.value, 0.0), error + taken.error, staying)
        if self._markov:
            chain, arrival = self._markov
            return chain.first_exit(box, arrival)
        if self._factor:
            return self._factor.first_exit(box)
        if box.size <= box_homotopy.MAX_SIZE:
            found = box_homotopy.first_exit(box, tolerance)
        else:
            found = box_lattice.first_exit(box, tolerance * tail)
        return _sharpened(box, found, max(tolerance, TILTED)) if found.value < RARE * tail else found

    def solve(self, alpha: float) -> Bound:
        """The bound at which the chance of a first exit here is `alpha`."""
        if alpha == 0:
            return Bound(math.inf, 0.0, 0.0)
        # The unknown is this look's own tail, which exceeds alpha by at most the chance of an earlier exit.
        greatest = min(alpha + float(self._box.tails[:-1].sum()), 1 - EPSILON)
        tail = min(alpha + float(self._box.tails[:-1].max(initial=0.0)) / 2, greatest)
        for tolerance in (ROUGH, self._tolerance):
            tail, estimate = self._newton(alpha, tail, greatest, tolerance)
        bound, error = self._bound(tail), estimate.error + abs(estimate.value - alpha)
        density = estimate.staying * self._box.sides * math.exp(-bound * bound / 2) / math.sqrt(2 * math.pi)
        return Bound(bound, error, error / density if density > 0 else math.inf)

    def _newton(self, alpha: float, tail: float, high: float, tolerance: float) -> tuple[float, Estimate]:
        """The tail after the last step, and the evaluation that the step was taken from."""
        low = alpha
        for _ in range(MAX_STEPS):
            estimate = value, error, staying = self.beyond(self._bound(tail), tolerance)
            low, high = (tail, high) if value < alpha else (low, tail)
            step = _step(tail, value, staying, alpha)
            inside = low <= step <= high
            if abs(value - alpha) <= max(tolerance * alpha, min(error, ROUGH * alpha)):
                return step if inside else tail, estimate
            if high - low <= tolerance * low:
                break
            tail = step if inside and step != tail else math.sqrt(low) * math.sqrt(high)
        return tail, estimate

    def _bound(self, tail: float) -> float:
        return -float(ndtri(tail / self._box.sides))


def _sharpened(box: Box, rare: Estimate, tolerance: float) -> Estimate:
    """To a relative tolerance. What cannot be told from 0 becomes 0, so that no bound is solved on noise."""
    if rare.error <= tolerance * rare.value:
        return rare
    if (tilted := tilting.first_exit(box, tolerance)) and tilted.error < rare.error:
        return tilted
    return rare if rare.value > rare.error else Estimate(0.0, rare.value + rare.error, 0.0)


def _step(tail: float, value: float, staying: float, alpha: float) -> float:
    """Newton's step. Far from the root the chance is nearer to a power of the tail than to a line."""
    if not (value > 0 and staying > 0):
        return math.nan
    if 1 / 3 < value / alpha < 3:
        return tail - (value - alpha) / staying
    return math.exp(min(0.0, math.log(tail) + math.log(alpha / value) * (value / tail) / staying))
