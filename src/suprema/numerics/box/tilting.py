"""A first exit that is rare even given that the last coordinate is outside, to a small relative error.

The homotopy finds such a chance as the difference of far larger terms, and plain lattice rules miss it. Here
the coordinates are drawn one by one inside their bounds as there, but from normal laws with shifted means.
The shifts are those that make the largest weight least (Botev, J. R. Statist. Soc. B 79, 2017), which keeps
the weights near their mean however far out the event lies.
"""

import math
from functools import partial

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from ..arrays import Floats
from . import lattice
from .problem import EPSILON, Box, Estimate

MAX_STEPS, SOLVED = 200, 1e-7
LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def first_exit(box: Box, tolerance: float) -> Estimate | None:
    """P(the last coordinate is outside, and no other). None if no shifts are found, as when it is 0."""
    factor, bounds = lattice.factorise(box)
    slopes, high = factor / factor.diagonal()[:, None], bounds / factor.diagonal()
    low = -high if box.sides == 2 else np.full(box.size, -math.inf)
    low[0], high[0] = high[0], math.inf
    with np.errstate(all="ignore"):
        if (found := saddle(slopes, low, high)) is None:
            return None
        shifts, log_largest = found
        log_weights = partial(_log_weights, slopes, low, high, shifts)
        mean, error = lattice.integrate(
            lambda uniforms: np.exp(log_weights(uniforms).sum(axis=0) - log_largest),
            box.size,
            lambda mean: tolerance * mean,
        )
        staying = float(np.exp(log_weights(lattice.on_bound(box.size))[1:].sum(axis=0)).mean())
        scale = box.sides * float(np.exp(log_largest))
    return Estimate(scale * mean, scale * error, staying) if mean <= 1 + SOLVED else None


def saddle(slopes: Floats, low: Floats, high: Floats) -> tuple[Floats, float] | None:
    """The shifts, and the logarithm of the largest weight, by Newton's method.

    With L the slopes, the weight is largest at the draws L'ψ, for the shifts (L − I)'ψ. Here ψ_k is the mean
    of a standard normal variable between the k-th limits, once (LL' − I)ψ has been taken from them.
    """
    coupling, psi = slopes @ slopes.T - np.eye(low.size), np.zeros(low.size)
    for _ in range(MAX_STEPS):
        centres = coupling @ psi
        log_chances, means, variances = _truncated(low - centres, high - centres)
        if np.abs(psi - means).max() <= SOLVED * (1 + np.abs(psi).max()):
            shifts = slopes.T @ psi - psi
            return shifts, float(log_chances.sum() - shifts @ (shifts / 2 + psi))
        try:
            psi -= np.linalg.solve(np.eye(low.size) + (1 - variances)[:, None] * coupling, psi - means)
        except np.linalg.LinAlgError:
            break
    return None


def _truncated(low: Floats, high: Floats) -> tuple[Floats, Floats, Floats]:
    """The log chance, mean and variance of a standard normal variable between two limits."""
    log_chance = interval(low, high)[2]
    limits = np.stack([low, high])
    densities = np.exp(-limits * limits / 2 - LOG_ROOT_TWO_PI - log_chance) * [[1], [-1]]
    mean = densities.sum(axis=0)
    variance = 1 + np.where(densities == 0, 0, (limits - mean) * densities).sum(axis=0)
    return log_chance, mean, variance.clip(EPSILON, 1)


def interval(low: Floats, high: Floats) -> tuple[Floats, Floats, Floats]:
    """The sign that moves an interval to the left, and there the log chances of being below it and in it."""
    sign = np.where(low + high > 0, -1.0, 1.0)
    below, upto = log_ndtr(np.minimum(sign * low, sign * high)), log_ndtr(np.maximum(sign * low, sign * high))
    return sign, below, upto + np.log(-np.expm1(below - upto))


def drawn(sign: Floats, below: Floats, log_chance: Floats, uniforms: Floats) -> Floats:
    """Standard normal values inside the intervals that `interval` describes."""
    share = np.where(sign < 0, uniforms, 1 - uniforms).clip(EPSILON, 1 - EPSILON)
    return np.asarray(sign * ndtri_exp(np.logaddexp(below, log_chance + np.log(share))))


def _log_weights(slopes: Floats, low: Floats, high: Floats, shifts: Floats, uniforms: Floats) -> Floats:
    """Each coordinate's part, at each point. The last needs no draw, and has no shift."""
    draws, logs = np.zeros((2, low.size, uniforms.shape[1]))
    for k, shift in enumerate(shifts.tolist()):
        centre = slopes[k, :k] @ draws[:k] + shift
        sign, below, logs[k] = interval(low[k] - centre, high[k] - centre)
        if k < len(uniforms):
            draws[k] = shift + drawn(sign, below, logs[k], uniforms[k])
            logs[k] += shift * (shift / 2 - draws[k])
    return logs
