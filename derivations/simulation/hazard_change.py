"""Exponential samples and their score processes, from the definitions: a row a sample, a column a point."""

from collections.abc import Sequence

import numpy as np

from suprema.numerics.arrays import Floats


def scores_under_change(
    rng: np.random.Generator, size: int, *, n: int, rate: float, tau: float, falls: Sequence[float]
) -> Floats:
    """Zₙ(τ) when the hazard falls by each fraction at τ."""
    time = rng.exponential(1 / rate, (size, n))
    stretched = (np.where(time < tau, time, tau + (time - tau) / (1 - fall)) for fall in falls)
    return np.column_stack([_score(sample, rate, tau) for sample in stretched])


def score_products(
    rng: np.random.Generator, size: int, *, n: int, rate: float, tau: float, lags: Sequence[float]
) -> Floats:
    """Zₙ(τ)·Zₙ(τ + lag)."""
    time = rng.exponential(1 / rate, (size, n))
    return np.column_stack([_score(time, rate, tau) * _score(time, rate, tau + lag) for lag in lags])


def motion_products(
    rng: np.random.Generator, size: int, *, n: int, t0: float, ends: Sequence[float]
) -> Floats:
    """W(t0)·W(t1) for the uniform empirical process, whose integral is a sum of logarithms."""
    uniform = 1 - rng.random((size, n))

    def motion(t: float) -> Floats:
        return np.asarray(((uniform <= t) * (1 - np.log(t / uniform))).sum(axis=1) / np.sqrt(n))

    return np.column_stack([motion(t0) * motion(t1) for t1 in ends])


def estimated_products(
    rng: np.random.Generator, size: int, *, n: int, t0: float, ends: Sequence[float]
) -> Floats:
    """Ẑₙ·Ẑₙ at τ = −ln t0 and −ln t1, for the true rate 1."""
    time = rng.exponential(size=(size, n))
    rate = 1 / time.mean(axis=1, keepdims=True)

    def partial_score(t: float) -> Floats:
        return np.asarray(_score(time, rate, -np.log(t)) / np.sqrt(1 - t ** rate[:, 0]))

    return np.column_stack([partial_score(t0) * partial_score(t1) for t1 in ends])


def _score(time: Floats, rate: float | Floats, tau: float) -> Floats:
    terms = np.exp(rate * tau / 2) * ((time - tau) * rate - 1) * (time >= tau)
    return np.asarray(terms.sum(axis=1) / np.sqrt(time.shape[1]))
