"""The choice of method for a correlation matrix, and the methods that `box` supplies."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from ..._progress import tracked
from ..arrays import Floats
from ..box import exits, homotopy
from ..box.factor import loadings_of
from ..box.markov import RECURSION_ERROR, Chain
from ..box.problem import EPSILON, Box
from .curve import Maximum, from_upper, single
from .factor import Factor
from .sampling import NO_VARIANCE, Sampled

#: The most coordinates of a block with no structure.
MAX_SAMPLED = 200
_FACTOR_DISTANCE = 1e-12  # how far the rounding of an inverted matrix may have moved it from one factor
_LONGEST_TIME = 1e280  # of a Markov sequence as Brownian motion
# The error that sampling aims at in a critical value: three decimals, or more for a matrix that is small.
_AIM, _SHARP_AIM = 6e-4, 2e-5
# The homotopy's path is several times longer below this eigenvalue: minutes, past so many two-sided
# coordinates.
_NEARLY_SINGULAR, _MOST_SINGULAR = 1e-3, 8
_LEAST, _GREATEST = 1e-9, 37.0  # levels that the methods of `box` resolve
# Around this lower tail the homotopy, which has an absolute error, gives way to sampling.
_LOG_SEAM, _SEAM_WIDTH = math.log(1e-5), 4.5


def maximum_of(correlation: Floats, sides: int, *, sampled: bool = False) -> Maximum:
    """The most accurate method for each independent block, or `sampled` where it has no common factor."""
    size = len(correlation)
    if sides == 1 and (correlation.min(axis=1) <= -1 + 2 * EPSILON).all():  # each comes with its negative
        sides = 2
    distinct = Box(correlation, np.ones(size), sides).binding()
    correlation = correlation[np.ix_(distinct, distinct)]
    if factor := _factor(correlation, sides):
        return factor
    blocks = _blocks(correlation)
    if len(blocks) > 1:
        return _Independent([maximum_of(block, sides, sampled=sampled) for block in blocks])
    chain = None if sampled else Chain.of(correlation)
    if chain and chain.times[-1] < _LONGEST_TIME:
        return _Extended(_Markov(chain, sides), distinct.size)
    if distinct.size > MAX_SAMPLED:
        raise ValueError(
            f"the matrix has {distinct.size} correlated statistics; the limit is {MAX_SAMPLED}, unless they "
            "have one common factor"
        )
    few = distinct.size <= homotopy.MAX_SIZE and not sampled
    method = Sampled(
        correlation, sides, sides == 2 or _surrounds_zero(correlation), _SHARP_AIM if few else _AIM
    )
    slow = (
        sides == 2
        and distinct.size > _MOST_SINGULAR
        and np.linalg.eigvalsh(correlation)[0] < _NEARLY_SINGULAR
    )
    return _Extended(_Homotopy(method) if few and not slow else method, method.rank)


def is_sampled(maximum: Maximum) -> bool:
    """Whether sampling, and not an exact method, sets its accuracy."""
    return maximum.tolerance >= _SHARP_AIM / 5


def _factor(correlation: Floats, sides: int) -> Factor | None:
    loadings = loadings_of(correlation).clip(-1, 1)
    distance = np.abs(np.triu(loadings * loadings[:, None] - correlation, 1)).max()
    if distance > _FACTOR_DISTANCE:
        return None
    # Loadings that differ by rounding alone are taken together.
    _, first, counts = np.unique(loadings.round(15), return_index=True, return_counts=True)
    variances = (1 - loadings[first]) * (1 + loadings[first])
    spreads = np.sqrt(np.where(variances < 4 * EPSILON, 0, variances))
    return Factor(loadings[first], spreads, counts.astype(np.float64), sides)


def _blocks(correlation: Floats) -> list[Floats]:
    """The groups of coordinates that are independent of each other."""
    labels, linked = np.arange(len(correlation)), correlation != 0
    while ((least := np.where(linked, labels, labels.size).min(axis=1)) < labels).any():
        labels = least[least]
    return [correlation[np.ix_(labels == label, labels == label)] for label in np.unique(labels)]


def _surrounds_zero(correlation: Floats) -> bool:
    """Whether a weighted mean of the coordinates is always 0, so that their maximum is never negative."""
    if np.linalg.eigvalsh(correlation)[0] > NO_VARIANCE * len(correlation):
        return False
    from scipy.optimize import nnls

    system = np.vstack([correlation, np.ones(len(correlation))])
    weights = nnls(system, np.eye(len(system))[-1], maxiter=30 * len(system))[0]
    return bool(weights @ correlation @ weights <= NO_VARIANCE)


class _Independent:
    def __init__(self, parts: list[Maximum]) -> None:
        self.parts, self.positive = parts, any(part.positive for part in parts)
        self.tolerance, self.points = max((part.tolerance, part.points) for part in parts)

    def log_hazard(self, y: Floats) -> tuple[Floats, Floats]:
        values, errors = np.array([part.log_hazard(y) for part in self.parts]).transpose(1, 0, 2)
        total = np.logaddexp.reduce(values)
        return total, (errors * np.exp(values - total)).sum(axis=0)


class _Extended:
    """A method carried past the levels that it resolves.

    Far out the effective number of comparisons is constant. Near 0 the lower tail is a multiple of y^rank.
    """

    def __init__(self, inner: Maximum, rank: int) -> None:
        self.inner, self.rank = inner, rank
        self.positive, self.tolerance, self.points = inner.positive, inner.tolerance, inner.points

    def log_hazard(self, y: Floats) -> tuple[Floats, Floats]:
        near = y.clip(_LEAST if self.positive else -_GREATEST, _GREATEST)
        levels, inverse = np.unique(near, return_inverse=True)
        values, errors = (each[inverse] for each in self.inner.log_hazard(levels))
        result = values + (single(y, self.positive) - single(near, self.positive))
        if self.positive:
            result = np.where(y < near, np.log(np.exp(values) - self.rank * np.log(y / near)), result)
        return result, errors


def _each(at: Callable[[float], tuple[float, float]], y: Floats) -> tuple[Floats, Floats]:
    values, errors = np.array([at(level) for level in tracked(y.tolist(), "Levels")]).T
    return values, errors


class _Markov:
    tolerance, points = RECURSION_ERROR / 10, 25

    def __init__(self, chain: Chain, sides: int) -> None:
        self.chain, self.sides, self.positive = chain, sides, sides == 2

    def log_hazard(self, y: Floats) -> tuple[Floats, Floats]:
        return _each(self._at, y)

    def _at(self, y: float) -> tuple[float, float]:
        found = self.chain.exits(np.full(self.chain.times.size, y), self.sides)
        if found.log_staying < found.log_total:
            return math.log(-found.log_staying), self.tolerance
        return float(from_upper(np.asarray(found.log_total))), self.tolerance


class _Homotopy:
    def __init__(self, sampled: Sampled) -> None:
        self.sampled, self.positive = sampled, sampled.positive
        self.tolerance = exits.tolerance_for(sampled.size) / 10
        self.points = 25 if self.tolerance < 1e-9 else 15

    def log_hazard(self, y: Floats) -> tuple[Floats, Floats]:
        return _each(self._at, y)

    def _at(self, y: float) -> tuple[float, float]:
        if self.sampled.log_most_inside(y) < _LOG_SEAM - _SEAM_WIDTH:
            log_cdf, error = self.sampled.log_inside(y, rule=1)
            return math.log(-log_cdf), error / -log_cdf
        box = Box(self.sampled.correlation, np.full(self.sampled.size, y), self.sampled.sides)
        sf, error, _ = homotopy.exit_probability(box, 10 * self.tolerance)
        log_cdf, error = math.log1p(-min(sf, 1 - EPSILON)), error / max(1 - sf, EPSILON)
        if log_cdf < _LOG_SEAM + _SEAM_WIDTH:
            other, its_error = self.sampled.log_inside(y, rule=1)
            # Each has the weight that suits its error, so that the curve stays smooth.
            weight = float(special.expit(4 * (_LOG_SEAM - other)))
            log_cdf, error = (
                other + (1 - weight) * (log_cdf - other),
                weight * its_error + (1 - weight) * error,
            )
        return math.log(-log_cdf), error / -log_cdf
