"""Intervals for a quantile between two order statistics, and the sample distribution function."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

import suprema
from suprema import datasets

from ...checks import Entry, Precision, Published, Simulation, Symbolic
from ...expressions.algebra import NATURALS, UNIT, grid
from ...expressions.beta import I_beta
from ...references.one_sample import binomial as reference
from .binomial import BOOK, mass, n, p, s

i, j = sp.symbols("i j", integer=True, positive=True)
HOURS = sorted(datasets.breakdown().time.tolist())

PAIRS = [
    {"n": 10, "p": 0.5, "i": 2, "j": 9},
    {"n": 10, "p": 0.25, "i": 1, "j": 6},
    {"n": 10, "p": 0.8, "i": 6, "j": 8},
]


def holds(rng: np.random.Generator, size: int, *, rounded: bool = False) -> Any:
    """Whether each of `PAIRS` encloses its quantile of an exponential sample, or of one rounded into ties."""
    ordered = np.sort(rng.exponential(size=(size, 10)), axis=1)
    quantiles = -np.log1p([-pair["p"] for pair in PAIRS])
    if rounded:
        ordered, quantiles = np.ceil(8 * ordered), np.ceil(8 * quantiles)
    low, high = (ordered[:, [int(pair[end]) - 1 for pair in PAIRS]] for end in "ij")
    return (low <= quantiles) & (quantiles <= high)


def telescopes(f: sp.Expr) -> list[sp.Expr]:
    """The coverage P(U₍ᵢ₎ ≤ p) − P(U₍ⱼ₎ ≤ p) starts at 0, and its slope is a difference of two densities."""

    def density(rank: sp.Expr) -> sp.Expr:
        orders = sp.factorial(n) / (sp.factorial(rank - 1) * sp.factorial(n - rank))
        return orders * p ** (rank - 1) * (1 - p) ** (n - rank)

    (series,) = f.atoms(sp.Sum)
    term, (_, first, last) = series.function.subs(s, i), series.limits[0]
    here, above = (sp.gammasimp(sp.powsimp(density(rank) / mass(i))) for rank in (i, i + 1))
    step = sp.simplify(term.diff(p) / mass(i)) - (here - above)
    return [step, term.subs(p, 0), first - i, last + 1 - j, f - series]


def median_limit(entry: Entry, end: int) -> float:
    """An end of the narrowest symmetric 95% interval for the median of the breakdown times."""
    depth = max(d for d in range(1, 6) if entry.at(10, n=10, p=0.5, i=d, j=11 - d) >= 0.95)
    return float((HOURS[depth - 1], HOURS[10 - depth])[end])


coverage = Entry(
    id="order_statistics.coverage",
    claim="P(X₍ᵢ₎ ≤ ξ ≤ X₍ⱼ₎) for the p-quantile ξ of a continuous law; with ties, a lower bound for it",
    domain={i: NATURALS, j: NATURALS, n: NATURALS, p: UNIT},
    expression=sp.Sum(sp.binomial(n, s) * p**s * (1 - p) ** (n - s), (s, i, j - 1)),
    source=f"{BOOK}, (1.78), (1.63) and Remark 1.5",
    steps=(
        "The count of observations below ξ is binomial; the interval holds ξ when it is from i to j − 1.",
        "Any sample is a rising function of a uniform one. That keeps the closed interval around ξ, so ties "
        "can only raise the coverage.",
    ),
    checks=(
        Symbolic("the densities of uniform order statistics telescope", telescopes, shows="derivation"),
        Precision(
            "a difference of beta distribution functions",
            lambda i, j, n, p: I_beta.value(i, n - i + 1, p) - I_beta.value(j, n - j + 1, p),
            [*PAIRS, {"n": 200, "p": "0.9", "i": 171, "j": 189}],
        ),
        Published(
            "the median's interval in Example 1.5",
            [({"end": 0}, "13"), ({"end": 1}, "74")],
            value=median_limit,
        ),
        Simulation("sorted exponential samples", holds, PAIRS),
        Simulation(
            "samples rounded into ties",
            lambda rng, size: holds(rng, size, rounded=True),
            PAIRS,
            relation="at_most",
        ),
    ),
)

example_quartile = Entry(
    id="order_statistics.example_quartile_published",
    claim="the coverage of (X₍₁₎, X₍₆₎) for the lower quartile of ten values, printed as a 95% interval",
    domain={},
    expression=coverage.expression.subs({n: 10, p: sp.Rational(1, 4), i: 1, j: 6}),
    source=f"{BOOK}, Example 1.7",
    standing="misprint",
    erratum="example",
    correction=(
        "The interval (4, 29) covers 92.4%. All ten values exceed the quartile with probability 0.056, so no "
        "pair of them reaches 95%: that takes 11 observations."
    ),
    checks=(
        Precision("the sum in fractions", lambda: reference.exact_mass(10, Fraction(1, 4), 1, 5), [{}]),
        Precision(
            "the stated confidence", lambda: Fraction(95, 100), [{}], relation="at_least", refutes=True
        ),
        Published(
            "its ends are those of the 90% interval",
            [({"end": "low"}, "4"), ({"end": "high"}, "29")],
            value=lambda _, end: getattr(suprema.quantile_interval(HOURS, 0.25, 0.9), end),
        ),
    ),
)


def hours_at(entry: Entry, p: float, *, from_top: bool = False) -> float:
    """The breakdown time with the entry's rank."""
    ranked = dict(enumerate(sorted(HOURS, reverse=from_top), 1))
    return float(ranked.get(int(entry.at(10, n=len(HOURS), p=p)), math.nan))


def from_an_indicator(variance: sp.Expr) -> sp.Expr:
    """The mean of n independent indicators has the second cumulant of one, over n."""
    t = sp.Dummy()
    return variance - (n * sp.log(1 - p + p * sp.exp(t / n))).diff(t, 2).subs(t, 0)


def squared_error(rng: np.random.Generator, size: int) -> Any:
    return ((rng.exponential(size=(size, 10)) <= math.log(4)).mean(axis=1) - 0.75) ** 2


variance = Entry(
    id="order_statistics.distribution_variance",
    claim="the variance of the sample distribution function, or survival function, where the true one is p",
    domain={n: NATURALS, p: UNIT},
    expression=p * (1 - p) / n,
    source=f"{BOOK}, (1.72)",
    steps=("The function at a point is the mean of n independent indicators, each 1 with probability p.",),
    checks=(
        Symbolic("the cumulant generating function", from_an_indicator, shows="derivation"),
        Simulation("exponential samples", squared_error, [{"n": 10, "p": 0.75}]),
    ),
)

sample_quantile = Entry(
    id="order_statistics.quantile_rank",
    claim="the rank of the sample p-quantile: the least k at which the sample distribution k/n reaches p",
    domain={n: NATURALS, p: UNIT},
    expression=sp.ceiling(n * p),
    source=f"{BOOK}, (1.76)",
    steps=("k/n ≥ p is k ≥ np.",),
    checks=(
        Precision(
            "counting up",
            lambda n, p: next(k for k in range(n + 1) if k >= n * p),
            grid(n=[1, 8, 10], p=[0.125, 0.25, 0.875]),
        ),
        Published(
            "the quartile and the median of the breakdown times, in section 1.3.5",
            [({"p": 0.25}, "18"), ({"p": 0.5}, "24")],
            value=hours_at,
        ),
        Published(
            "the sample median of Example 1.5, midway between that rank from below and from above",
            [({"p": 0.5}, "26.5")],
            value=lambda entry, p: (hours_at(entry, p) + hours_at(entry, p, from_top=True)) / 2,
        ),
    ),
)

ENTRIES = (coverage, example_quartile, variance, sample_quantile)
