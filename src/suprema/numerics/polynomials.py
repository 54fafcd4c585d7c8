"""Polynomials of low degree on many pieces: the form of an interpolant that is quickest to evaluate."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly

from .arrays import Bools, Floats, Ints
from .piecewise import TRAILING, Piecewise, chebyshev

DEGREE = 7
_BUCKETS = 2**15
_NARROWEST = 1e-13  # a piece's width, as a share of the range: what halving has not cured by then is a jump
_LONGEST_RANGE = 1e3  # that counts there: a heavy tail's is far longer than its centre is wide
_MOST_HALVED = 2000  # pieces at once: more than this are following noise


class Polynomials:
    """Σ coefficients[k, j]·(t − centres[k])ʲ from edges[k] to edges[k + 1], and NaN outside the edges."""

    def __init__(self, edges: Floats, coefficients: Floats) -> None:
        self.edges, self.coefficients = edges, coefficients
        self.centres = (edges[:-1] + edges[1:]) / 2
        # Piece k is column k + 1, between two columns of NaN. The last edge belongs to the last piece.
        rows = np.column_stack([self.centres, coefficients[:, ::-1]])
        self._columns = np.pad(rows.T, ((0, 0), (1, 1)), constant_values=np.nan).copy(order="C")
        self._bounds = np.append(edges[:-1], np.nextafter(edges[-1], np.inf))
        # Equal buckets name the column without a search, but for the few that hold an edge, which have −1.
        self._scale = _BUCKETS / (edges[-1] - edges[0])
        self._shift = 2 - edges[0] * self._scale
        marked = self._bucket(self._bounds)
        self._column_of = np.searchsorted(marked, np.arange(_BUCKETS + 5))
        self._column_of[marked] = -1

    @classmethod
    def fit(
        cls, function: Callable[[Floats], Floats], edges: Floats, tolerance: float, *, inverse: bool = False
    ) -> "Polynomials":
        """Halve the pieces between `edges` until their Chebyshev series can stop at `DEGREE`.

        The tolerance is absolute: in the value, or for an `inverse` in the argument that would give it.
        """

        def accept(width: Floats, values: Floats, _: Floats) -> Bools:
            dropped = (values - values[:, :1]) @ chebyshev()[1][:, DEGREE + 1 : DEGREE + 1 + TRAILING]
            allowed = tolerance * (np.ptp(values, axis=1) / width if inverse else 1)
            rounding = np.spacing(np.abs(values).max(axis=1))
            narrow = (width < _NARROWEST * min(edges[-1] - edges[0], _LONGEST_RANGE)) | (
                width.size > _MOST_HALVED
            )
            return np.asarray((np.abs(dropped).sum(axis=1) <= allowed + 2 * rounding) | narrow)

        pieces = Piecewise.fit(function, edges, accept)
        series = (pieces.values - pieces.values[:, :1]) @ chebyshev()[1][:, : DEGREE + 1]
        powers = series @ _to_powers() * (2 / np.diff(pieces.edges)[:, None]) ** np.arange(DEGREE + 1)
        powers[:, 0] += pieces.values[:, 0]
        return cls(pieces.edges, powers)

    def __call__(self, t: Floats) -> Floats:
        """The values at a vector, which should be short enough to stay in cache."""
        column = self._column_of.take(self._bucket(t), mode="clip")
        (unsure,) = (column < 0).nonzero()
        column[unsure] = self._bounds.searchsorted(t[unsure], side="right")
        centres, leading, *rest = self._columns
        offset, result = t - centres.take(column, mode="clip"), leading.take(column, mode="clip")
        for coefficients in rest:
            result *= offset
            result += coefficients.take(column, mode="clip")
        return np.asarray(result)

    def _bucket(self, t: Floats) -> Ints:
        """NaN, and a number too large for an integer, become one that is clipped to a bucket outside."""
        return np.asarray(t * self._scale + self._shift).astype(np.intp)


@cache
def _to_powers() -> Floats:
    """Row k has the coefficients of the Chebyshev polynomial Tₖ."""
    return np.array([np.pad(cheb2poly([0] * k + [1]), (0, DEGREE - k)) for k in range(DEGREE + 1)])
