"""Rank tests within strata, one stratum and one subject at a time."""

import itertools
import math
from typing import Any

import mpmath as mp
import numpy as np

from ..sequential import correlated
from .procedures import POWERS, SIGNS, TIE, Fields, in_first, rank_covariance, risk_sets


def _split(strata: Any, *columns: Any) -> list[Any]:
    """Each stratum's columns."""
    return [
        [np.asarray(c)[np.asarray(strata) == name].tolist() for c in columns] for name in sorted({*strata})
    ]


def _sums(columns: Any, power: float) -> tuple[float, float]:
    rows = risk_sets(*columns)
    return sum(r.n**power * r.excess for r in rows), sum(r.n ** (2 * power) * r.variance for r in rows)


def _z(sums: Any) -> float:
    excess, variance = map(sum, zip(*sums, strict=True))
    return float(excess / math.sqrt(variance)) if variance else 0.0


def logrank_test(
    time: Any, event: Any, group: Any, strata: Any, weights: str, alternative: str, method: str
) -> Fields:
    """The method "exact" tries every set of subjects as a stratum's first group."""
    parts, power, signs = _split(strata, time, event, in_first(group)), POWERS[weights], SIGNS[alternative]
    z = _z(_sums(part, power) for part in parts)
    extremity = max(sign * z for sign in signs)
    pvalue = len(signs) * mp.ncdf(-extremity)
    if method == "exact":
        choices = [
            [
                _sums((t, e, [i in chosen for i in range(len(t))]), power)
                for chosen in itertools.combinations(range(len(t)), sum(first))
            ]
            for t, e, first in parts
        ]
        others = np.outer(signs, [*map(_z, itertools.product(*choices))]).max(axis=0)
        pvalue = np.mean(others >= extremity - TIE)
    expected = sum(r.d * r.n1 / r.n for part in parts for r in risk_sets(*part))
    return {
        "statistic": z,
        "pvalue": pvalue,
        "expected": (expected, sum(event) - expected),
        "strata": len(parts),
    }


def matched_pairs(a: int, b: int) -> Any:
    """z for a pairs in which the first group's member fails first, and b in which the other does."""
    sums = [_sums(([1, 2], [1, 0], [wins, not wins]), 0) for wins in [True] * int(a) + [False] * int(b)]
    excess, variance = map(sum, zip(*sums, strict=True))
    return excess / mp.sqrt(variance)


def repeated_rank_test(
    entry: Any,
    time: Any,
    event: Any,
    group: Any,
    strata: Any,
    looks: Any,
    weights: str,
    alpha_per_look: float,
) -> Fields:
    """Two-sided. Strata are independent, so their scores and covariances add."""
    scores, matrix = np.zeros(len(looks)), np.zeros((len(looks),) * 2)
    parts = [list(zip(*part, strict=True)) for part in _split(strata, entry, time, event, in_first(group))]
    for subjects in parts:
        seen = [list(zip(*correlated.seen_at(subjects, look), strict=True)) or [(), (), ()] for look in looks]
        scores += [_sums(trial, POWERS[weights])[0] for trial in seen]
        for j, k in np.ndindex(matrix.shape):
            early, late = seen[min(j, k)], seen[max(j, k)]
            if weights == "gehan":
                matrix[j, k] += _triples(early, late)
            else:
                matrix[j, k] += rank_covariance(
                    early, early if weights == "logrank" else late, POWERS[weights]
                )
    return {
        "z": scores / np.sqrt(matrix.diagonal()),
        "bounds": correlated.bounds_spending(matrix, [alpha_per_look] * len(looks), 2, "exact"),
        "strata": len(parts),
    }


def _triples(early: Any, late: Any) -> float:
    """Over the pairs from the two groups, and the events that both outlast: r(t) cancels against w(t)."""
    times, _, first = early
    pairs = itertools.product(
        itertools.compress(times, first), itertools.compress(times, np.logical_not(first))
    )
    return sum(t <= min(pair) for pair in pairs for t in itertools.compress(*late[:2]))
