"""`Smirnov` and the test on two samples, against the closed forms, against counted paths and every split."""

import math
import statistics
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import mpmath as mp
import numpy as np

import suprema
from suprema import laws

from ...checks import Call, LawExport
from ...expressions.algebra import grid
from ...expressions.precise import Point, number
from ...references import two_samples as reference

TOLERANCE = 1e-10
SIZES = grid(m=[3], n=[5], sides=[1, 2])
LEVELS, PROBABILITIES = (Fraction(2, 5), Fraction(41, 100), Fraction(4, 5)), (0.05, 0.3, 0.75)
DRAWS = 20_000


def equal_sizes(sides: int, points: Sequence[Point]) -> LawExport:
    return LawExport(
        "Smirnov, equal sizes",
        lambda n, h: (laws.Smirnov(n, n, sides=sides), h / n),
        points,
        tolerance=TOLERANCE,
    )


def on_splits(function: str, arguments: Sequence[Any], value: Callable[..., Any]) -> Call:
    """A method at each of the arguments, against `value(gaps, argument)` from the gaps of every split."""
    return Call(
        f"Smirnov.{function}",
        lambda **law: getattr(laws.Smirnov(**law), function)([float(each) for each in arguments]),
        lambda **law: [value(reference.enumerated(**law), each) for each in arguments],
        SIZES,
    )


def summary(function: str, value: Callable[[list[Fraction]], Any]) -> Call:
    return Call(
        f"Smirnov.{function}",
        lambda **law: getattr(laws.Smirnov(**law), function)(),
        lambda **law: value(reference.enumerated(**law)),
        SIZES,
    )


def percentile(gaps: list[Fraction], p: float) -> Fraction:
    return gaps[math.ceil(p * len(gaps)) - 1]


def critical_value(gaps: list[Fraction], p: float) -> Fraction:
    return min(gap for gap in gaps if reference.share_from(gaps, gap) <= p)


def splits_test(x: Sequence[int], y: Sequence[int], alternative: str) -> list[Any]:
    signs = {"two-sided": (1, -1), "greater": (1,), "less": (-1,)}[alternative]
    gap = reference.largest_gap(x, y, signs)
    return [gap, reference.share_from(reference.every_split((*x, *y), len(x), signs), gap), len(x), len(y)]


def our_test(x: Sequence[int], y: Sequence[int], alternative: str) -> list[float]:
    result = suprema.kolmogorov_test(x, y, alternative=alternative)
    return [result.statistic, result.pvalue, result.m, result.n]


def counted(m: int, n: int, h: int, sides: int) -> Fraction:
    return reference.counted_tail(m, n, Fraction(h, math.lcm(m, n)), sides)


ANY_SIZES = (
    LawExport(
        "Smirnov, one size a multiple of the other",
        lambda m, k, h: (laws.Smirnov(k * m, m, sides=1), h / (k * m)),
        grid(m=[300], k=[2], h=[1, 50, 590]) + grid(m=[60], k=[10**7], h=[3, 10**8]),
        deeper=grid(m=[10**4], k=[3, 1000], h=[2, 500, 20_000]),
        tolerance=TOLERANCE,
    ),
    LawExport(
        "Smirnov, any sizes, against paths counted in integers",
        lambda m, n, h, sides: (laws.Smirnov(m, n, sides=sides), h / math.lcm(m, n)),
        grid(m=[120], n=[161], h=[150, 900, 3000, 4500, 6000, 19_000], sides=[1, 2]),
        deeper=grid(m=[2000], n=[3001], h=[3000, 90_000, 250_000, 350_000, 450_000], sides=[1, 2]),
        reference=lambda **point: number(counted(**point)),
        lower=lambda **point: number(1 - counted(**point)),
        tolerance=TOLERANCE,
    ),
    on_splits("sf", LEVELS, reference.share_from),
    on_splits("cdf", LEVELS, lambda gaps, x: 1 - reference.share_from(gaps, x)),
    on_splits("logsf", LEVELS, lambda gaps, x: mp.log(number(reference.share_from(gaps, x)))),
    on_splits("isf", PROBABILITIES, critical_value),
    on_splits("ppf", PROBABILITIES, percentile),
    on_splits("interval", [0.6], lambda gaps, _: [percentile(gaps, 0.2), percentile(gaps, 0.8)]),
    summary("support", lambda gaps: [gaps[0], gaps[-1]]),
    summary("median", statistics.median_low),
    summary("mean", statistics.mean),
    summary("var", statistics.pvariance),
    Call(
        "Smirnov.compile",
        lambda **law: laws.Smirnov(**law).compile().sf([float(x) for x in LEVELS]),
        lambda **law: [reference.share_from(reference.enumerated(**law), x) for x in LEVELS],
        SIZES,
    ),
    Call(
        "Smirnov.rvs, the mean of a sample, to four standard errors",
        lambda **law: np.mean(laws.Smirnov(**law).rvs(DRAWS, rng=0)),
        lambda **law: statistics.mean(reference.enumerated(**law)),
        SIZES,
        tolerance=0.02,
    ),
    Call(
        "kolmogorov_test, two samples, with ties and without",
        our_test,
        splits_test,
        grid(
            x=[(1, 2, 2, 3, 7), (0, 2.5, 4.5)],
            y=[(2, 3, 5, 5), (1.5, 6, 8, 9)],
            alternative=["two-sided", "greater", "less"],
        ),
    ),
)


CHECKS = {
    "smirnov.equal_one_sided": (
        equal_sizes(1, grid(n=[3, 400], h=[1, 3]) + grid(n=[10**5], h=[1, 500, 20_000, 10**5])),
    ),
    "smirnov.equal_two_sided": (
        equal_sizes(2, grid(n=[5], h=[2, 5]) + grid(n=[2000], h=[15, 52, 53, 90, 1500])),
    ),
    "smirnov.multiple": ANY_SIZES,
}
