"""Piecewise Chebyshev interpolation, with pieces halved until each is resolved."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebder

from .arrays import Bools, Floats

POINTS = 25  # a piece of ln Φ four units wide is then good to 1e-13
TRAILING = 3  # coefficients whose size stands for the error
_NEWTON_STEPS = 4  # from a start within 1e-3

# Is each piece good enough? Takes its width, its values (a row a piece) and its estimated error.
Acceptance = Callable[[Floats, Floats, Floats], Bools]


@dataclass(frozen=True)
class Piecewise:
    """Adjacent pieces, with a row of values at the Chebyshev points, and of coefficients, for each."""

    edges: Floats
    values: Floats
    coefficients: Floats

    @classmethod
    def fit(cls, function: Callable[[Floats], Floats], edges: Floats, accept: Acceptance) -> Piecewise:
        """Interpolate a vectorised function, starting from the pieces between `edges`."""
        points, transform = chebyshev()
        left, right = edges[:-1], edges[1:]
        lefts, rows = [], []
        while left.size:
            width = right - left
            values = function((left[:, None] + width[:, None] * points).ravel()).reshape(-1, POINTS)
            middle = left + width / 2
            good = accept(width, values, error_estimate(values)) | (middle <= left) | (middle >= right)
            lefts.append(left[good])
            rows.append(values[good])
            left, right = np.append(left[~good], middle[~good]), np.append(middle[~good], right[~good])
        left = np.concatenate(lefts)
        order = np.argsort(left)
        values = np.concatenate(rows)[order]
        return cls(np.append(left[order], edges[-1]), values, values @ transform)

    @classmethod
    def joined(cls, parts: Sequence[Piecewise]) -> Piecewise:
        """Adjacent interpolants as one."""
        edges = np.concatenate([parts[0].edges[:1], *(part.edges[1:] for part in parts)])
        return cls(edges, np.vstack([p.values for p in parts]), np.vstack([p.coefficients for p in parts]))

    def derivative(self) -> Piecewise:
        """The slope. It keeps the `values` of the function."""
        slopes = chebder(self.coefficients, axis=1) * (2 / np.diff(self.edges)[:, None])
        return Piecewise(self.edges, self.values, slopes)

    def inverse(self) -> Callable[[Floats], Floats]:
        """The inverse of a rising interpolant, by Newton's method from a table of its values."""
        grid = np.append(np.linspace(self.edges[:-1], self.edges[1:], 64, endpoint=False).T, self.edges[-1])
        table, slope = np.maximum.accumulate(self(grid)), self.derivative()

        def solve(y: Floats) -> Floats:
            cell = np.searchsorted(table[1:-1], y)
            x = np.interp(y, table, grid)
            for _ in range(_NEWTON_STEPS):
                x = np.fmin(np.fmax(x - (self(x) - y) / slope(x), grid[cell]), grid[cell + 1])
            return x

        return solve

    def __call__(self, x: Floats) -> Floats:
        """The interpolant at the points of a vector, or of a matrix whose rows each lie in one piece."""
        inner = x if x.ndim == 1 else x[:, x.shape[1] // 2, None]
        piece = np.searchsorted(self.edges[1:-1], inner, side="right") if self.edges.size > 2 else 0
        left = self.edges[piece]
        twice = (x - left) * (4 / (self.edges[piece + 1] - left)) - 2
        later, last = np.zeros_like(x), np.zeros_like(x)
        for column in self.coefficients.T[:0:-1]:  # Clenshaw's recurrence
            later, last = twice * later - last + column[piece], later
        return np.asarray(0.5 * twice * later - last + self.coefficients[piece, 0])


def error_estimate(values: Floats) -> Floats:
    """The size of the last coefficients, for each row of values at the Chebyshev points."""
    error: Floats = np.abs((values - values[:, :1]) @ chebyshev()[1][:, -TRAILING:]).max(axis=1)
    return error


@cache
def chebyshev() -> tuple[Floats, Floats]:
    """Chebyshev points on [0, 1], ends included, and the matrix from rows of values to coefficients."""
    angles = np.linspace(np.pi, 0, POINTS)
    halved = np.ones(POINTS)
    halved[[0, -1]] = 0.5
    transform = np.cos(np.outer(angles, np.arange(POINTS))) * np.outer(halved, halved) * (2 / (POINTS - 1))
    return (1 + np.cos(angles)) / 2, transform
