"""Rank statistics for survival data, straight from their definitions and in exact fractions."""

import itertools
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import mpmath as mp


def savage_sums(first: Sequence[bool], events: int) -> list[Fraction]:
    """Stablein and Koutrouvelis's S*ₖ for k = 0, ..., events. `first` gives the groups in order of time."""
    size = len(first)
    b = [Fraction(0), *itertools.accumulate(Fraction(1, size - j) for j in range(size))]
    return [
        sum((b[i + 1] - 1 if i < k else b[k] for i in range(size) if first[i]), Fraction(0))
        for k in range(events + 1)
    ]


def enumerated_variance(m: int, n: int, r: int | None = None) -> Fraction:
    """The variance of S*ᵣ over all the ways to place m of m + n subjects in the first group."""
    size = m + n
    values = [
        savage_sums([i in places for i in range(size)], size if r is None else r)[-1]
        for places in itertools.combinations(range(size), m)
    ]
    mean = sum(values, Fraction(0)) / len(values)
    return sum(((value - mean) ** 2 for value in values), Fraction(0)) / len(values)


def redistributed_survival(time: Sequence[float], event: Sequence[int], at: float) -> Fraction:
    """The mass beyond `at` once each censored subject has shared its own among those who outlast it."""
    subjects = sorted(zip(time, (not e for e in event), strict=True))
    beyond = Fraction(1)
    for rank, (t, censored) in enumerate(subjects):
        if t <= at and not censored:
            beyond -= beyond / (len(subjects) - rank)  # all who remain have equal masses
    return beyond


def enumerated_correlation(j: int, k: int, N: int) -> Any:
    """The correlation of the sums of the first j and the first k of N skewed scores, over all orders."""
    scores = [N * 2**i - (2**N - 1) for i in range(N)]  # centred
    sums = [(sum(order[:j]), sum(order[:k])) for order in itertools.permutations(scores)]
    return sum(a * b for a, b in sums) / mp.sqrt(sum(a * a for a, _ in sums) * sum(b * b for _, b in sums))


def by_correlation(a: int, b: int, c: int, d: int) -> Fraction:
    """N·r² of the 2 × 2 table's N subjects, each a pair of indicators."""
    subjects = [(1, 1)] * a + [(1, 0)] * b + [(0, 1)] * c + [(0, 0)] * d
    x, y = (
        [Fraction(v) - Fraction(sum(column), len(column)) for v in column]
        for column in zip(*subjects, strict=True)
    )
    xy, xx, yy = (sum(map(operator.mul, *pair), Fraction(0)) for pair in ((x, y), (x, x), (y, y)))
    return len(subjects) * xy**2 / (xx * yy)


def leaves_interval(z: Any) -> Any:
    """The chance that Brownian motion on [0, 1] leaves (−z, z), from the interval's cosine modes."""
    odd = range(1, 2 * int(z * mp.sqrt(mp.mp.prec)) + 8, 2)
    return 1 - 4 / mp.pi * mp.fsum((-1) ** (n // 2) * mp.exp(-((n * mp.pi / z) ** 2) / 8) / n for n in odd)


def never_returns(mu: Any) -> Any:
    """Spitzer's chance that a unit Gaussian walk with drift −μ/2 stays below 0 for ever, squared."""
    terms = int(8 * mp.mp.prec / mu**2) + 1
    return mp.exp(-2 * mp.fsum(mp.ncdf(-mu * mp.sqrt(n) / 2) / n for n in range(1, terms + 1)))
