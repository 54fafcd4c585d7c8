"""Two samples by brute force: every split of the pooled values, and lattice paths counted in integers."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath as mp


def largest_gap(x: Sequence[Any], y: Sequence[Any], signs: Sequence[int]) -> Fraction:
    """Of the first distribution function less the second, times one of the signs."""
    gaps = [
        Fraction(sum(a <= t for a in x), len(x)) - Fraction(sum(b <= t for b in y), len(y)) for t in {*x, *y}
    ]
    return max(sign * gap for gap in gaps for sign in signs)


@cache
def every_split(pooled: tuple[Any, ...], m: int, signs: tuple[int, ...]) -> list[Fraction]:
    """The largest gap for each choice of m of the pooled values as the first sample, in rising order."""
    places = range(len(pooled))
    return sorted(
        largest_gap([pooled[k] for k in first], [pooled[k] for k in places if k not in first], signs)
        for first in itertools.combinations(places, m)
    )


def enumerated(m: int, n: int, sides: int) -> list[Fraction]:
    """The same for distinct values."""
    return every_split(tuple(range(m + n)), m, (1, -1)[:sides])


def share_from(gaps: Sequence[Fraction], level: Fraction) -> Fraction:
    return Fraction(sum(gap >= level for gap in gaps), len(gaps))


@cache
def counted_tail(m: int, n: int, level: Fraction, sides: int) -> Fraction:
    """P(D ≥ level), by Pascal's rule over the points (i, j) at which the gap i/m − j/n is below the level."""
    bound, ways = math.ceil(level * m * n), [1] + [0] * n
    for i in range(m + 1):
        first = max((i * n - bound) // m + 1, 0)
        last = min((i * n + bound - 1) // m, n) if sides == 2 else n
        ways[first : last + 1] = itertools.accumulate(ways[first : last + 1])
        if first > last:
            return Fraction(1)
    return 1 - Fraction(ways[n], math.comb(m + n, m))


def overshoot(m: int, n: int) -> Any:
    """By the Wiener–Hopf factorisation of the walk that rises by n or falls by m, for coprime sizes.

    With H its ladder height, 1 − E zᴴ is (1 − z) times Π(1 − z/root) over the roots outside the unit circle
    of E z^step = 1. The constant is E H²/(2 E H), less a sixth of the third moment over the variance.
    """
    powers = [m * (k == m + n) - (m + n) * (k == m) + n * (k == 0) for k in range(m + n + 1)]
    for _ in range(2):  # divide out the double root at 1
        powers = list(itertools.accumulate(powers))[:-1]
    roots = mp.polyroots(powers[::-1], maxsteps=500, extraprec=200) if len(powers) > 1 else []
    ladder = mp.mpf(1) / 2 + mp.re(mp.fsum(1 / (1 - root) for root in roots if abs(root) > 1))
    return (ladder - mp.mpf(n - m) / 6) / (m + n)
