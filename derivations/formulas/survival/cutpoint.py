"""Maximally selected statistics: the z of a cut, the correlation of two cuts, and the thinning of many."""

from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

import suprema

from ...checks import Entry, ErrorProfile, Form, LevelSimulation, Order, Precision, Symbolic
from ...expressions.algebra import COUNTS, NATURALS, POSITIVE, grid
from ...expressions.functions import Phi, nu
from ...references.survival.ranks import by_correlation, enumerated_correlation, never_returns
from ...simulation.survival import largest_z, logrank_scores
from ..random_walk.overshoot import with_nu_given

PAPER = "Siegmund (1985)"

a, b, c, d = sp.symbols("a b c d", integer=True, nonnegative=True)
j, k, N = sp.symbols("j k N", integer=True, positive=True)
level, step, mu = sp.symbols("level step mu", positive=True)


def pearsons_sum(a: Any, b: Any, c: Any, d: Any) -> Any:
    """Σ (observed − expected)²/expected."""
    table = sp.Matrix([[a, b], [c, d]])
    expected = table * sp.ones(2, 2) * table / sum(table)
    return sum((seen - mean) ** 2 / mean for seen, mean in zip(table, expected, strict=True))


def is_anderson_darling(chi_squared: sp.Expr) -> list[sp.Expr]:
    """It is also the squared standardized sum of the outcomes below the cut, which is what is computed."""
    n1, n2, total = a + b, c + d, a + b + c + d
    pooled, rate = (a + c) / total, n1 / total
    distance = (a / n1 - c / n2) ** 2 / (pooled * (1 - pooled) * (1 / n1 + 1 / n2))
    score = (a - (a + c) * rate) ** 2 / (rate * (1 - rate) * (a + c) * (b + d) / total)
    return [sp.factor(chi_squared - distance), sp.factor(chi_squared - score)]


TABLES = grid(a=[0, 70], b=[3], c=[1, 200], d=[50])

chi_squared = Entry(
    id="cutpoint.chi_squared",
    claim="Pearson's χ² of a cut that has a events and c others below it, and b events and d others above",
    domain=dict.fromkeys((a, b, c, d), COUNTS),
    expression=(a + b + c + d) * (a * d - b * c) ** 2 / ((a + b) * (c + d) * (a + c) * (b + d)),
    source=f"{PAPER}, section 3.2",
    steps=(
        "Its root is the standardized gap between the predictor's distributions for the two outcomes.",
        "So the root of its maximum over the cuts is the two-sample sup-type Anderson–Darling statistic.",
    ),
    checks=(
        Symbolic(
            "the sum over the cells", lambda f: sp.factor(f - pearsons_sum(a, b, c, d)), shows="derivation"
        ),
        Symbolic("the two-sample Anderson–Darling statistic", is_anderson_darling),
        Precision("the subjects' squared correlation, times their number", by_correlation, TABLES),
    ),
)


def from_exchangeability(correlation: sp.Expr) -> list[sp.Expr]:
    """Scores that add up to 0 have correlation −1/(N − 1). W(s)/√s has correlation √(s/t) for s < t."""

    def covariance(fewer: sp.Expr, more: sp.Expr) -> sp.Expr:
        return fewer - (fewer * more - fewer) / (N - 1)

    squared = covariance(j, k) ** 2 / (covariance(j, j) * covariance(k, k))
    odds_ratio = (j / (N - j)) / (k / (N - k))
    return [
        sp.factor(correlation**2 - squared),
        sp.factor(correlation**2 - odds_ratio),
        correlation.subs(k, j) - 1,
    ]


# Clusters of tied predictors with a wide gap in the middle, among 300 subjects.
CUTS = np.array([30, 31, 33, 60, 90, 91, 92, 200, 230, 231, 260, 270])
SEARCH_LEVEL = 2.6


def searched_tail(entry: Entry, level: float) -> float:
    """The Gaussian tail, with the cuts as far apart as the formula's correlations put them."""
    odds = [float(entry.at(15, j=int(CUTS[0]), k=int(cut), N=300)) ** -2 for cut in CUTS]
    return suprema.sequential.crossing_probability(odds, level, -level).total


def search_exceeds(kind: str, events: float) -> Any:
    def sampler(rng: np.random.Generator, size: int) -> Any:
        if kind == "censored":
            return largest_z(logrank_scores(rng, size, 300, events), CUTS, 1) >= SEARCH_LEVEL
        return largest_z((rng.random((size, 300)) < events).astype(np.float64), CUTS, 0) >= SEARCH_LEVEL

    return sampler


correlation = Entry(
    id="cutpoint.correlation",
    claim="the correlation of the z's of cuts with j ≤ k of N subjects below them, for any scores",
    domain={j: NATURALS, k: NATURALS, N: NATURALS},
    expression=sp.sqrt(j * (N - k) / (k * (N - j))),
    source=f"{PAPER}, (3.2)–(3.4)",
    steps=(
        "For an irrelevant predictor the scores come in random order, and two have correlation −1/(N − 1).",
        "The result is the correlation of W(s)/√s at the odds s = j/(N − j) and k/(N − k).",
        "So for Gaussian z's the largest is a repeated significance test with a look at each cut's odds.",
    ),
    checks=(
        Symbolic("sums of exchangeable scores", from_exchangeability, shows="derivation"),
        Precision("every order of six scores", enumerated_correlation, grid(j=[1, 2], k=[2, 5], N=[6])),
        *(
            LevelSimulation(
                f"the level for 300 {kind} outcomes, which are not Gaussian, to a tenth",
                search_exceeds(kind, events),
                [{"level": SEARCH_LEVEL}],
                value=searched_tail,
                paths=20_000,
                shard=2000,
                bias=0.1,
            )
            for kind, events in (("binary", 0.3), ("censored", 0.7))
        ),
    ),
)


def from_the_conditional_law(scale: sp.Expr) -> list[Any]:
    r = sp.Symbol("r", positive=True)  # the correlation exp(−step/2)
    squared = (scale**2).rewrite(sp.exp).subs(step, -2 * sp.log(r))
    return [sp.simplify(squared - (2 * level * (1 - r)) ** 2 / (1 - r**2)), scale.is_positive]


def step_in_the_odds(level: Any, step: Any) -> Any:
    """z is W(s)/√s, and W goes on from `level` at the odds 1."""
    odds = mp.exp(step)
    return 2 * (level - level / mp.sqrt(odds)) / mp.sqrt((odds - 1) / odds)


step_scale = Entry(
    id="cutpoint.step_scale",
    claim="twice the fall of z over its standard deviation, from a level to a cut a step away in log-odds",
    domain={level: POSITIVE, step: POSITIVE},
    expression=2 * level * sp.sqrt(sp.tanh(step / 4)),
    source="derived from Siegmund (1985), (3.12)",
    steps=("With r = exp(−step/2), the next z is normal with mean r·level and variance 1 − r².",),
    forms=(Form("step_scale"),),
    checks=(
        Symbolic("the conditional law of the next z", from_the_conditional_law, shows="derivation"),
        Precision("Brownian motion at the two odds", step_in_the_odds, grid(level=[3], step=["0.01", 2])),
    ),
)


def exact_new_crossings(mu: float, level: float) -> float:
    """What one more cut adds to the tail of a long run of equal steps, over the tail of one cut."""
    odds = np.exp(4 * np.arctanh((mu / (2 * level)) ** 2) * np.arange(24))
    exits = suprema.sequential.crossing_probability(odds, level, -level)
    return float(exits.upper[-1] / Phi.value(-level))


new_crossings = Entry(
    id="cutpoint.new_crossings",
    claim="the share of the paths beyond a high level at a cut that were beyond it at no earlier one",
    domain={mu: POSITIVE},
    expression=mu**2 * nu(mu) / 2,
    source=f"{PAPER}, (2.12), with μ from cutpoint.step_scale",
    standing="approximation",
    steps=(
        "Backwards from a high value, z is a random walk with drift −μ/2 from an excess of mean 1/μ.",
        "By Spitzer's identity it stays below the level with chance exp(−2 Σ Φ(−μ√n/2)/n).",
        "In thinning, a kept cut's level is lowered until it has the new crossings of the cuts left out.",
    ),
    forms=(Form("new_crossings", of=with_nu_given),),
    comparisons=(
        ErrorProfile("μ = 2", "level", grid(mu=[2.0], level=[3.0, 4.0, 6.0, 9.0, 14.0]), exact_new_crossings),
    ),
    checks=(
        Precision("Spitzer's series", never_returns, grid(mu=[3, 5])),
        Order(
            "against the recursion",
            exact_new_crossings,
            grid(mu=[3.0], level=[12.0, 18.0, 27.0]),
            along="level",
            exponent=-2,
            more=2,
        ),
    ),
)

ENTRIES = (chi_squared, correlation, step_scale, new_crossings)
