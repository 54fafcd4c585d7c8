"""The log-rank test within strata, and its p-value from relabelling."""

from typing import Any

import numpy as np
import sympy as sp

import suprema

from ...checks import Entry, Precision, Published, Simulation, Symbolic
from ...expressions.algebra import grid
from ...references.survival import strata as reference

a, b = sp.symbols("a b", positive=True, integer=True)


def sums_over_pairs() -> sp.Expr:
    """A pair's first event is in either group with chance ½. Its second has one at risk, and adds nothing."""
    half = sp.Rational(1, 2)
    return (a * (1 - half) + b * (0 - half)) / sp.sqrt((a + b) * half * (1 - half))


def in_r(entry: Entry, factors: int) -> float:
    """Sixty subjects with many ties, at five sites. The last site has one arm."""
    i = np.arange(60)
    time, site = (7 * i * i + 3 * i) % 23 + 1, i % 5
    strata = np.column_stack([site, i // 7 % 2])[:, :factors]
    return suprema.logrank_test(time, i % 4 != 1, (i * i % 7 < 2) & (site < 4), strata=strata).chi_squared


# Three strata whose hazards and shares of the first group both differ, so that pooling them is biased.
STRATUM = np.repeat([0, 1, 2], 60)
HAZARDS, IN_FIRST = np.array([1, 3, 9])[STRATUM], np.tile(np.arange(60), 3) < np.array([15, 30, 45])[STRATUM]


def rejections(rng: np.random.Generator, size: int) -> Any:
    times, limits = rng.exponential(1 / HAZARDS, (size, STRATUM.size)), rng.random((size, STRATUM.size))
    tests = (
        suprema.logrank_test(np.minimum(time, limit), time <= limit, IN_FIRST, strata=STRATUM)
        for time, limit in zip(times, limits, strict=True)
    )
    return np.array([[test.pvalue <= 0.05] for test in tests])


matched_pairs = Entry(
    id="strata.matched_pairs",
    claim="The stratified log-rank z of pairs, a of which fail first in the first group, and b in the second",
    domain={a: sp.Range(1, sp.oo), b: sp.Range(1, sp.oo)},
    expression=(a - b) / sp.sqrt(a + b),
    source="Mantel (1966); as in R's survdiff with strata()",
    steps=(
        "Risk sets are formed within each stratum. Strata are independent, so the sums and variances add.",
        "With a pair in each stratum this is the sign test, and relabelling gives its binomial law.",
    ),
    checks=(
        Symbolic("adding the pairs' tables", lambda f: f - sums_over_pairs(), shows="derivation"),
        Precision("the risk sets, one by one", reference.matched_pairs, grid(a=[7, 2], b=[3])),
        Published(
            "survdiff of R's survival 3.5.3, with one factor and with two",
            [({"factors": 1}, "0.023931404494"), ({"factors": 2}, "0.012610741837")],
            value=in_r,
        ),
        Simulation(
            "the level at 5% when the strata differ in hazard and in allocation",
            rejections,
            [{}],
            value=lambda entry: 0.05,
            paths=4000,
            shard=1000,
            thorough=True,
        ),
    ),
)

ENTRIES = (matched_pairs,)
