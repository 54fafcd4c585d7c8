"""From a covariance to a correlation matrix: checked if the user gave it, mended if it is an estimate."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from .problem import EPSILON

# How far rounding may have taken a correlation matrix from symmetry, or an eigenvalue below 0.
SLACK = 1e-10
BISECTIONS = 60  # of a ridge's logarithm, down to rounding


def correlation_of(covariance: Floats, name: str = "covariance", slack: float = SLACK) -> Floats:
    """The correlation of a square matrix, or a ValueError that says why the matrix is no covariance."""
    if not np.isfinite(covariance).all():
        i, j = np.argwhere(~np.isfinite(covariance))[0]
        raise ValueError(f"{name} must be finite, but {name}[{i}, {j}] is {covariance[i, j]}")
    variances = covariance.diagonal()
    if variances.min() <= 0:
        i = variances.argmin()
        raise ValueError(f"every variance must be positive, but {name}[{i}, {i}] is {variances[i]:g}")
    correlation = standardised(covariance)
    if np.abs(correlation).max() > 1 + slack:
        i, j = divmod(int(np.abs(correlation).argmax()), variances.size)
        raise ValueError(
            f"{name} is not positive semidefinite: {name}[{i}, {j}] makes a correlation of "
            f"{correlation[i, j]:.12g}, outside [-1, 1]"
        )
    asymmetry = np.abs(correlation - correlation.T)
    if asymmetry.max() > slack:
        i, j = divmod(int(asymmetry.argmax()), variances.size)
        raise ValueError(
            f"{name} must be symmetric, but {name}[{i}, {j}] is {covariance[i, j]} "
            f"and {name}[{j}, {i}] is {covariance[j, i]}"
        )
    correlation = np.clip((correlation + correlation.T) / 2, -1.0, 1.0)
    least = np.linalg.eigvalsh(correlation)[0]
    if least < -slack:
        raise ValueError(
            f"{name} is not positive semidefinite: its correlation matrix has the eigenvalue {least:.3g}"
        )
    return correlation


def standardised(covariance: Floats) -> Floats:
    """Each entry over the two standard deviations, which must be positive."""
    deviations = np.sqrt(covariance.diagonal())
    with np.errstate(over="ignore"):
        correlation: Floats = covariance / (deviations * deviations[:, None])
    np.fill_diagonal(correlation, 1.0)
    return correlation


def mended(correlation: Floats) -> Floats:
    """A true correlation matrix near a symmetric estimate, each leading block depending only on itself.

    Row by row, the correlations with the earlier coordinates move to the nearest that are possible given the
    rows above. A row that is possible already keeps its bits.
    """
    result = correlation.copy()
    for k in range(1, len(result)):
        if np.linalg.eigvalsh(result[: k + 1, : k + 1])[0] < -(k + 1) * 4 * EPSILON:
            result[k, :k] = result[:k, k] = _nearest_possible(result[:k, :k], result[k, :k])
    return result


def _nearest_possible(earlier: Floats, row: Floats) -> Floats:
    """Project on the ellipsoid c' R⁻¹ c ≤ 1: c = R (R + ridge I)⁻¹ row, for the least ridge that does."""
    eigenvalues, vectors = np.linalg.eigh(earlier)
    eigenvalues, parts = np.maximum(eigenvalues, 0.0), vectors.T @ row
    low, high = EPSILON, float(row @ row) + 1
    for _ in range(BISECTIONS):
        ridge = (low * high) ** 0.5
        low, high = (ridge, high) if eigenvalues @ (parts / (eigenvalues + ridge)) ** 2 > 1 else (low, ridge)
    nearest: Floats = vectors @ (parts * eigenvalues / (eigenvalues + high))
    return nearest.clip(-1.0, 1.0)
