"""The checks of the code that users run, for the entries of `correlated`."""

from functools import cache

import numpy as np

from suprema import sequential
from suprema.numerics.box.exits import unstructured_exit_probability
from suprema.numerics.box.problem import Box

from ...checks import Export
from ...expressions.algebra import grid
from ...expressions.functions import Phi
from ...references.sequential.correlated import equicorrelated_exit
from .correlated import LEVEL, a, chain, third_exit_approximated


def orthant_runtime(rho_12: float, rho_13: float, rho_23: float) -> float:
    correlation = [[1, rho_12, rho_13], [rho_12, 1, rho_23], [rho_13, rho_23, 1]]
    return sequential.correlated_crossing_probability(correlation, 0, sides=1).total


TRIPLES = (
    (0.3, -0.6, 0.2),
    (0.9, 0.5, 0.8),
    (-0.5, 0.25, -0.5),  # Markov
    (-0.499999, -0.499999, -0.499999),
    (-0.5, -0.5, -0.5),  # singular
    (0.6, 0.8, 0.0),  # singular
    (1 - 1e-10, 0.7, 0.7),
    (1 - 1e-8, 1 - 2e-8, 1 - 3e-8),
)


def second_exit_runtime(a: float, b: float, rho: float) -> float:
    return sequential.correlated_crossing_probability([[1, rho], [rho, 1]], [a, b]).total


def equicorrelated_runtime(b: float, rho: float, K: int) -> float:
    return sequential.correlated_crossing_probability(rho + (1 - rho) * np.eye(K), b).total


def as_if_unstructured(b: float, rho: float, K: int) -> float:
    """By the methods for any correlation, which a common factor would bypass."""
    return unstructured_exit_probability(Box(rho + (1 - rho) * np.eye(K), np.full(K, b), 2)).value


@cache
def three_looks(rho: float) -> tuple[float, float]:
    """The runtime's approximate chances of crossing by the second look and by the third."""
    second, third = (
        sequential.correlated_crossing_probability(chain(rho)[:k, :k], LEVEL, method="markov") for k in (2, 3)
    )
    return second.total, third.total


CHECKS = {
    "correlated.orthant": (
        Export(
            "correlated_crossing_probability, 3 looks, any signs, up to singular",
            orthant_runtime,
            [dict(zip(("rho_12", "rho_13", "rho_23"), triple, strict=True)) for triple in TRIPLES],
            tolerance=1e-9,
        ),
    ),
    "correlated.second_exit": (
        Export(
            "correlated_crossing_probability, 2 looks",
            second_exit_runtime,
            [
                {"a": 2.7, "b": 2.5, "rho": 0.43},
                {"a": 0.1, "b": 3.0, "rho": -0.9},
                {"a": 7, "b": 7, "rho": 0.8},
            ],
            of=lambda second: second + 2 * Phi(-a),
            tolerance=1e-10,
        ),
    ),
    "correlated.equicorrelated": (
        Export(
            "correlated_crossing_probability, one common factor",
            equicorrelated_runtime,
            [{"b": 2.2, "rho": 0.99, "K": 4}, {"b": 5.3, "rho": 0.6, "K": 20}],
            reference=equicorrelated_exit,
            tolerance=1e-12,
        ),
        Export(
            "correlated_crossing_probability, up to 6 looks, tails to 1e-6",
            as_if_unstructured,
            [{"b": 2.2, "rho": 0.9, "K": 4}, {"b": 5.1, "rho": 0.6, "K": 6}],
            deeper=grid(b=[0.5, 2.5, 5.0], rho=[0.1, 0.5, 0.99], K=[3, 5]),
            tolerance=1e-9,
        ),
        Export(
            "correlated_crossing_probability, 7 to 10 looks, tails to 1e-6",
            as_if_unstructured,
            [{"b": 2.4, "rho": 0.8, "K": 8}, {"b": 5.2, "rho": 0.5, "K": 9}],
            deeper=grid(b=[1.0, 2.5, 5.0], rho=[0.1, 0.5, 0.99], K=[10]),
            reference=equicorrelated_exit,
            tolerance=1e-6,
        ),
        Export(
            "correlated_crossing_probability, 11 to 20 looks, tails to 1e-6",
            as_if_unstructured,
            [{"b": 5.3, "rho": 0.6, "K": 12}],
            deeper=grid(b=[2.5, 5.3], rho=[0.5, 0.95], K=[20]),
            reference=equicorrelated_exit,
            tolerance=1e-3,
        ),
    ),
    "correlated.markov": (
        Export(
            "correlated_crossing_probability, method markov",
            lambda rho: three_looks(rho)[1] - three_looks(rho)[0],
            grid(rho=[-0.5, 0.1, 0.9]),
            value=third_exit_approximated,
            tolerance=1e-10,
        ),
    ),
}
