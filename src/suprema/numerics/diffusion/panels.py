"""Polynomials on one panel of time, and the rules that integrate them against the heat kernel.

A polynomial is held by its values at the Gauss nodes u in [0, 1]. The time from the panel's start is
width·u^power. The power is 2 just after a break, where the flux is a series in the root of the time.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ..arrays import Floats
from ..quadrature import gauss_legendre, panels

ORDER = 20
NODES, WEIGHTS = gauss_legendre(ORDER)
_DEGREES = np.arange(ORDER)
#: From values at the nodes to Chebyshev coefficients.
TRANSFORM = np.linalg.inv(chebyshev.chebvander(2 * NODES - 1, ORDER - 1)).T
# A piece that is a third of its width from a singularity is integrated to 3^−28 by so many points.
_PIECE = 14


def basis(u: Floats) -> Floats:
    """The matrix from values at the nodes to values at u, on a new last axis."""
    return np.asarray(np.cos(np.arccos(2 * u - 1)[..., None] * _DEGREES) @ TRANSFORM.T)


#: From values at the nodes to the derivative's, and to the values at 0 and 1.
DERIVATIVE = 2 * TRANSFORM @ chebyshev.chebval(2 * NODES - 1, chebyshev.chebder(np.eye(ORDER)))
ENDS = basis(np.array([0.0, 1.0])).T
#: From values at the nodes to the Chebyshev coefficients of the integral from 0.
INTEGRAL = TRANSFORM @ chebyshev.chebint(np.eye(ORDER), lbnd=-1, scl=0.5).T


def graded(levels: int, pieces: int) -> tuple[Floats, Floats]:
    """A rule on [0, 1] for a function of √x with features at every scale down to 4^−levels."""
    coarse = np.append(0.25 ** np.arange(levels, 0, -1), [0.5, 0.75, 1.0])
    edges = np.interp(np.arange((coarse.size - 1) * pieces + 1) / pieces, np.arange(coarse.size), coarse)
    x, weights = panels(edges, _PIECE)
    root, root_weights = gauss_legendre(_PIECE)
    return np.append(edges[0] * root**2, x), np.append(2 * edges[0] * root * root_weights, weights)


@cache
def towards_both_ends(pieces: int, deep: bool = False) -> tuple[Floats, Floats]:
    """A rule on [0, 1] that is graded towards 0 and towards 1: down to 1e-8, or if `deep` to 1e-12."""
    x, weights = graded(20 if deep else 13, pieces)
    return np.append(x / 2, 1 - x / 2), np.tile(weights / 2, 2)


class Rule(NamedTuple):
    """Points at a distance `back` in u before a target, their weights, and a polynomial's values there."""

    back: Floats
    weights: Floats
    basis: Floats


@cache
def after(pieces: int) -> Rule:
    """Over a whole panel, for targets at any time after it."""
    back, weights = graded(16, pieces)
    return Rule(back, weights, basis(1 - back))


@cache
def within(pieces: int) -> tuple[Rule, Floats]:
    """From 0 up to each node, a row a node; and a polynomial's divided differences over those distances."""
    back, weights = (np.outer(NODES, part) for part in graded(3 + 2 * pieces, pieces))
    # The mean of the derivative: a difference of values would cancel.
    points, shares = gauss_legendre(ORDER // 2)
    means = np.einsum("imqn,q->imn", basis(NODES[:, None, None] - back[..., None] * points), shares)
    return Rule(back, weights, basis(NODES[:, None] - back)), means @ DERIVATIVE.T
