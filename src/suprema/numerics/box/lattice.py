"""The chance of a first exit from a box with too many faces to visit, by lattice rules.

The last coordinate is drawn from its own tail, so the rare event is factored out exactly and what is left to
integrate is a conditional probability of ordinary size. The others are drawn one by one inside their bounds,
the most confining first (Genz, J. Comput. Graph. Statist. 1, 1992). The points are those of a rank-1 lattice,
folded to make the integrand periodic. The spread over a fixed set of shifts of the lattice gives the error
estimate, so the same call always gives the same bits.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from scipy.special import ndtr, ndtri

from ..arrays import Floats, Ints, chunks
from .problem import EPSILON, FARTHEST, Box, Estimate

MAX_SIZE = 20
# Primes, each with a primitive root. One less than each has only small factors, for the Fourier transform.
LATTICES = ((257, 3), (1153, 5), (4001, 3), (12289, 11), (40961, 3))
SHIFTS = 12
STANDARD_ERRORS = 5.0  # Student's law with 11 degrees of freedom exceeds it once in 2,500 times
CHUNK = 4096  # points at a time, to stay in the cache
LEAST_DEVIATION = math.sqrt(EPSILON)  # a coordinate that the others determine gets a step this sharp


def first_exit(box: Box, allowance: float) -> Estimate:
    """P(the last coordinate is outside, and no other), aiming at the absolute error `allowance`."""
    tail = float(box.tails[-1])
    staying = partial(_staying, *factorise(box), box.sides)
    mean, error = integrate(staying, box.size, lambda _: allowance / tail)
    return Estimate(tail * mean, tail * error, float(staying(on_bound(box.size)).mean()))


def integrate(
    integrand: Callable[[Floats], Floats], size: int, allowance: Callable[[float], float]
) -> tuple[float, float]:
    """The mean and its error, for values in [0, 1] at `size` − 1 uniforms, aiming at `allowance(mean)`."""
    for points, root in LATTICES:
        means = _shifted_means(integrand, size, points, root)
        # The second term allows for a sliver of the cube that every point has missed.
        error = STANDARD_ERRORS * float(means.std(ddof=1)) / math.sqrt(SHIFTS) + 1 / (points * SHIFTS)
        if error <= allowance(float(means.mean())):
            break
    return float(means.mean()), error


def on_bound(size: int) -> Floats:
    """Uniforms that put the coordinate which is drawn first on its bound."""
    uniforms = _fold(_points(*LATTICES[1], size - 1, slice(None)), _shifts(size)[0])
    uniforms[0] = 1.0
    return uniforms


def factorise(box: Box) -> tuple[Floats, Floats]:
    """A Cholesky factor and its bounds: the last coordinate, then each time the most confining."""
    residual, mean = box.correlation.copy(), np.zeros(box.size)
    factor, order = np.zeros_like(residual), [box.size - 1]
    for step in range(box.size):
        deviation = np.sqrt(np.maximum(residual.diagonal(), LEAST_DEVIATION**2))
        high = (box.bounds - mean) / deviation
        low = (-box.bounds - mean) / deviation if box.sides == 2 else np.full(box.size, -math.inf)
        if step:
            inside = ndtr(high) - ndtr(low)
            inside[order] = math.inf
            order.append(int(inside.argmin()))
        pivot = order[-1]
        # No covariance exceeds the product of the deviations; rounding could make it, in a singular matrix.
        column = factor[:, step] = np.clip(residual[pivot] / deviation[pivot], -deviation, deviation)
        factor[pivot, step] = deviation[pivot]
        residual -= np.outer(column, column)
        mean += column * (_median(low[pivot], high[pivot]) if step else _median(high[pivot], math.inf))
    return np.tril(factor[order]), box.bounds[order]


def _median(low: float, high: float) -> float:
    """The median of a standard normal variable kept between two limits."""
    if low > 0:
        return -_median(-high, -low)
    return float(np.clip(ndtri((ndtr(low) + ndtr(high)) / 2), -FARTHEST, FARTHEST))


def shifted(points: int, root: int, dimensions: int, chunk: int = CHUNK) -> Iterator[tuple[int, Floats]]:
    """Each shift's number with its uniforms, of the shape (dimensions, some points) at a time."""
    for part in chunks(points, chunk):
        lattice = _points(points, root, dimensions, part)
        for k, shift in enumerate(_shifts(dimensions + 1)):
            yield k, _fold(lattice, shift)


def _shifted_means(integrand: Callable[[Floats], Floats], size: int, points: int, root: int) -> Floats:
    sums = np.zeros(SHIFTS)
    for k, uniforms in shifted(points, root, size - 1):
        sums[k] += integrand(uniforms).sum()
    return sums / points


def _fold(lattice: Floats, shift: Floats) -> Floats:
    moved = lattice + shift[:, None]
    return 2 * np.abs(moved - np.rint(moved))


def _staying(factor: Floats, bounds: Floats, sides: int, uniforms: Floats) -> Floats:
    """At each point, the product of the later coordinates' conditional chances of being inside."""
    normals = np.empty_like(uniforms)
    normals[0] = np.minimum(-ndtri(uniforms[0] * ndtr(-bounds[0])), FARTHEST)
    product = np.ones(uniforms.shape[1])
    for k in range(1, bounds.size):
        mean, bound = (factor[k, :k] / factor[k, k]) @ normals[:k], bounds[k] / factor[k, k]
        below = ndtr(-bound - mean) if sides == 2 else 0.0
        inside = ndtr(bound - mean) - below
        product *= inside
        if k < len(normals):
            np.clip(ndtri(below + uniforms[k] * inside), -FARTHEST, FARTHEST, out=normals[k])
    return product


@cache
def _shifts(size: int) -> Floats:
    return np.random.default_rng(size).random((SHIFTS, size - 1))


def _points(points: int, root: int, dimensions: int, part: slice) -> Floats:
    generator = _generator(points, root, max(dimensions, MAX_SIZE))[:dimensions]
    return np.outer(generator, np.arange(points)[part]) % points / points


@cache
def _generator(points: int, root: int, dimensions: int) -> Ints:
    """That of a lattice built component by component (Nuyens and Cools, Math. Comp. 75, 2006).

    In the order of the powers of a primitive root, the worst-case errors of all candidates for the next
    component are one circular correlation.
    """
    powers: Ints = np.ones(1, dtype=np.intp)
    while powers.size < points - 1:
        powers = np.append(powers, powers * pow(root, powers.size, points) % points)[: points - 1]
    x = powers / points
    kernel = 2 * math.pi**2 * (x * x - x + 1 / 6)
    spectrum, product, generator = np.fft.rfft(kernel), np.ones(points - 1), []
    for dimension in range(1, dimensions + 1):
        errors = np.fft.irfft(spectrum * np.fft.rfft(product).conj(), points - 1)
        # Symmetries make exact ties; take the first of them, so that rounding does not choose.
        best = int(np.argmax(errors <= errors.min() + 1e-11 * points))
        generator.append(powers[best])
        product *= 1 + np.roll(kernel, -best) * (0.5 / dimension**1.5)
    return np.array(generator)
