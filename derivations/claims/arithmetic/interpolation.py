"""Taylor coefficients from values alone, for a function whose record bounds them all by a majorant.

The line is cut into cells, and in each the function is interpolated at Chebyshev's nodes. The error is the
product of the distances to the nodes times a divided difference, whose k-th Taylor coefficient is a mean of
the function's own of order k + the number of nodes.
"""

import math
from collections.abc import Sequence
from functools import cache, reduce

from flint import arb, arb_mat, arb_poly, fmpq, fmpq_mat

from ..functions.numbers import Imprecise, Number, ball, fraction, precision
from ..functions.record import Function
from .budget import spend
from .intervals import Interval, Intervals
from .points import Points

#: So many nodes bring the error below 2 to the minus so many bits, in a cell that is narrow enough.
_NODES, _BITS = 32, 60
#: The values have more bits, as the powers of x amplify their errors by about 2⁴⁰.
_VALUE_BITS = 112
_WIDEST, _NARROWEST = fmpq(4), fmpq(1, 256)
#: Over more cells than this the interpolants would cost more than they gain.
_MOST_CELLS = 2


@cache
def _nodes() -> tuple[list[fmpq], fmpq_mat]:
    """In (−1, 1), rounded to short fractions; and the matrix that takes values there to coefficients."""
    nodes = [fmpq(round(2**16 * math.cos(math.pi * (k + 0.5) / _NODES)), 2**16) for k in range(_NODES)]
    return nodes, fmpq_mat([[node**j for j in range(_NODES)] for node in nodes]).inv()


class Interpolant:
    """Of a function of its last argument, with these parameters."""

    def __init__(self, points: Points, function: Function, parameters: Sequence[Number]) -> None:
        self._points, self._function, self._parameters = points, function, parameters
        self._bound = cache(self._majorant)
        self._cells: dict[int, arb_poly] = {}
        self._width = _WIDEST
        while not self._bound(_NODES) * (self._width / 4) ** _NODES * 2**_BITS < 1:
            self._width /= 2
            if self._width < _NARROWEST:
                raise Imprecise(f"the derivatives of {function.name} are too large")

    @classmethod
    def shared(cls, points: Points, function: Function, parameters: Sequence[Number]) -> "Interpolant":
        """One for each claim and set of parameters."""
        known = points.facts.setdefault((cls, function), [])
        for other in known:
            if all(map(_holds, other._parameters, parameters)):
                found: Interpolant = other
                return found
        known.append(found := cls(points, function, [*map(_widened, parameters)]))
        return found

    def _majorant(self, k: int) -> arb:
        text, parts = str(self._function.majorant), [*self._parameters, fmpq(0)]
        return ball(self._points.apply(text, self._function, parts, k=fmpq(k))).upper()

    def coefficients(self, x: arb, count: int) -> list[arb]:
        """The first so many, for every point of the ball."""
        first, last = (math.floor(fraction(end) / fraction(self._width)) for end in (x.lower(), x.upper()))
        if last - first >= _MOST_CELLS:
            raise Imprecise(f"the argument of {self._function.name} is too wide")
        parts = [self._in_cell(cell, x, count) for cell in range(first, last + 1)]
        return [reduce(arb.union, column) for column in zip(*parts, strict=True)]

    def _in_cell(self, cell: int, x: arb, count: int) -> list[arb]:
        spend(40 * count)
        half = self._width / 2
        u = (x / half - (2 * cell + 1)).intersection(arb(0, 1))
        # The shift to the midpoint is exact, so only the higher terms see the radius.
        centre, offset = arb_poly([u.mid(), 1]), arb_poly([arb(0, u.rad()), 1])
        nodal = arb_poly.from_roots([*map(ball, _nodes()[0])])(centre)(offset)
        rest = arb_poly([arb(0, self._bound(_NODES + k) * half ** (_NODES + k)) for k in range(count)])
        total = self._polynomial(cell)(centre)(offset) + nodal * rest
        return [total[k] / half**k for k in range(count)]

    def _polynomial(self, cell: int) -> arb_poly:
        """In the cell's own coordinate, from −1 to 1."""
        if cell not in self._cells:
            nodes, inverse = _nodes()
            places = [self._width * (cell + (1 + node) / 2) for node in nodes]
            span = [*self._parameters, Interval(min(places), max(places))]
            if not Intervals(self._points).holds(self._function.analytic, self._function, span):
                raise Imprecise(f"{self._function.name} may be singular there")
            with precision(_VALUE_BITS):
                values = [[ball(self._points.call(self._function, [*self._parameters, x]))] for x in places]
                self._cells[cell] = arb_poly((arb_mat(inverse) * arb_mat(values)).entries())
        return self._cells[cell]


def _holds(known: Number, parameter: Number) -> bool:
    return bool(known == parameter if type(known) is fmpq else known.contains(ball(parameter)))


def _widened(parameter: Number) -> Number:
    """So that it holds the same number at any higher precision."""
    return parameter if type(parameter) is fmpq else parameter + arb(0, 2 * parameter.rad())
