"""Boundaries for statistics with any covariance between the looks: Slud and Wei's (1982) equation (4.1)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._generated.correlated import markov_exit
from ..numerics.arrays import Floats, check_sides, floats
from ..numerics.box.correlation import correlation_of
from ..numerics.box.exits import MAX_SIZE, LastLook, exit_probability
from ..numerics.box.problem import Box
from .inputs import per_look

MAX_LOOKS = MAX_SIZE
METHODS = ("exact", "markov")
LEAST_ALPHA = 1e-280  # leaves the integrands 20 digits above underflow


@dataclass(frozen=True)
class CorrelatedCrossing:
    """The chance of crossing at some look.

    Attributes:
        total: that chance.
        error: an estimate from above of its absolute error.
    """

    total: float
    error: float


@dataclass(frozen=True, eq=False)
class CorrelatedBounds:
    """Bounds that spend given chances, look by look.

    Attributes:
        bounds: on the z scale; infinite at a look that spends nothing.
        error: an estimate from above of the absolute error in the chance spent, at any look and in all.
        bound_errors: what that implies for each bound, given the earlier ones.
    """

    bounds: Floats
    error: float
    bound_errors: Floats


def correlated_crossing_probability(
    covariance: ArrayLike, bounds: ArrayLike, *, sides: int = 2, method: str = "exact"
) -> CorrelatedCrossing:
    """The chance that a centred Gaussian sequence with any covariance crosses its bounds at some look.

    With Z the standardised sequence, this is P(|Z_k| ≥ bounds[k] for some k), or the same without the
    absolute value if `sides` is 1. The same call always gives the same bits. The relative error is below 1e-9
    up to 6 looks, 1e-6 up to 10 and 1e-3 up to 20, in the far tail too, and 1e-10 if the covariance is Markov
    (as with independent increments). One common factor, with no loading above 0.999, gives 1e-9 for any
    number of looks. For a matrix that is singular to rounding, each of these is ten times as large.

    Args:
        covariance: the covariance or correlation matrix of up to 20 looks. It may be singular.
        bounds: on the z scale, one for each look or one for all. An infinite bound skips its look.
        sides: 1 or 2.
        method: "exact", or "markov" for the approximation described under `correlated_bounds`.

    Returns:
        `total`, and `error`, an estimate from above of its absolute error.

    >>> covariance = [[1.0, 0.43, 0.30], [0.43, 1.0, 0.79], [0.30, 0.79, 1.0]]
    >>> crossing = correlated_crossing_probability(covariance, [2.7, 2.5, 2.3])
    >>> round(crossing.total, 9), crossing.error < 1e-9
    (0.034319968, True)
    """
    sides, correlation = check_sides(sides), _correlation(covariance)
    bounds = per_look("bounds", bounds, len(correlation))
    if sides == 2 and bounds.min() < 0:
        raise ValueError(f"two-sided bounds must not be negative; got {bounds.min():g}")
    box = Box(correlation, bounds, sides)
    if _is_markov(method):
        return CorrelatedCrossing(_markov_total(box), math.nan)
    total, error, _ = exit_probability(box)
    return CorrelatedCrossing(total, error)


def correlated_bounds(
    covariance: ArrayLike, alpha_per_look: ArrayLike, *, sides: int = 2, method: str = "exact"
) -> CorrelatedBounds:
    """The bounds at which a centred Gaussian sequence with any covariance first crosses with given chances.

    Bound k solves P(no crossing before look k, |Z_k| ≥ bound) = alpha_per_look[k], which is equation (4.1) of
    Slud and Wei (1982). It depends on the first k looks only: adding a look changes no bit of the earlier
    bounds. The accuracy is that of `correlated_crossing_probability`. A look that spends far less than
    those before it, however little, spends that to about 1e-5 of itself.

    Args:
        covariance: the covariance or correlation matrix of up to 20 looks. It may be singular.
        alpha_per_look: the chance to spend at each look, over both sides and not cumulated; or one for all.
        sides: 1 or 2.
        method: "exact", or "markov" for Slud and Wei's approximation, which conditions each look on the one
            before it only. It is not exact even for a Markov sequence: in their example its bounds are off by
            up to 0.022. It has no error estimate, so the errors are NaN.

    Returns:
        `bounds` on the z scale; `error`, an estimate from above of the absolute error in the chance that they
        spend; and `bound_errors`, the same for each bound.

    >>> covariance = [[0.0959, 0.0391, 0.0420], [0.0391, 0.0862, 0.1045], [0.0420, 0.1045, 0.2019]]
    >>> correlated_bounds(covariance, [0.0075, 0.0125, 0.015]).bounds.round(4)
    array([2.6738, 2.478 , 2.3068])
    """
    sides, correlation = check_sides(sides), _correlation(covariance)
    alphas = checked_alphas(alpha_per_look, len(correlation))
    if _is_markov(method):
        bounds = _markov_bounds(correlation, alphas, sides)
        return CorrelatedBounds(bounds, math.nan, np.full(alphas.size, math.nan))
    bounds, spending_errors, bound_errors = np.empty((3, alphas.size))
    for k, alpha in enumerate(alphas.tolist()):
        look = LastLook(correlation[: k + 1, : k + 1], bounds[:k], sides)
        bounds[k], spending_errors[k], bound_errors[k] = look.solve(alpha)
    return CorrelatedBounds(bounds, float(spending_errors.sum()), bound_errors)


def checked_alphas(alpha_per_look: ArrayLike, looks: int) -> Floats:
    """The chance to spend at each look."""
    alphas = per_look("alpha_per_look", alpha_per_look, looks)
    if (wrong := alphas[(alphas != 0) & ((alphas < LEAST_ALPHA) | (alphas >= 1))]).size:
        raise ValueError(f"alpha_per_look must be 0, or from {LEAST_ALPHA:g} to below 1; got {wrong[0]:g}")
    if (total := math.fsum(alphas)) >= 1:
        raise ValueError(f"alpha_per_look must add up to less than 1, but adds up to {total:g}")
    return alphas


def _is_markov(method: str) -> bool:
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(map(repr, METHODS))}; got {method!r}")
    return method == "markov"


def _markov_total(box: Box) -> float:
    tails = box.tails.tolist()
    if max(tails) == 1:
        return 1.0
    spent = tails[0]
    for k in range(1, box.size):
        pair = box.select([k - 1, k])
        look = LastLook(pair.correlation, pair.bounds[:1], box.sides)
        spent += float(markov_exit(look.beyond(pair.bounds[1]).value, tails[k - 1], spent))
    return min(spent, 1.0)


def _markov_bounds(correlation: Floats, alphas: Floats, sides: int) -> Floats:
    bounds = np.empty(alphas.size)
    for k, alpha in enumerate(alphas.tolist()):
        previous, pair = slice(max(k - 1, 0), k), slice(max(k - 1, 0), k + 1)
        tail = Box(correlation[previous, previous], bounds[previous], sides).tails.sum()
        look = LastLook(correlation[pair, pair], bounds[previous], sides)
        bounds[k] = look.solve(alpha / float(markov_exit(1.0, tail, alphas[:k].sum()))).value
    return bounds


def _correlation(covariance: ArrayLike) -> Floats:
    matrix = floats("covariance", covariance)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ValueError(
            f"covariance must be a square matrix with a row for each look; got shape {matrix.shape}"
        )
    if len(matrix) > MAX_LOOKS:
        raise ValueError(
            f"covariance has {len(matrix)} looks; the limit is {MAX_LOOKS} "
            "(crossing_probability and spending_bounds take more, with independent increments)"
        )
    return correlation_of(matrix)
