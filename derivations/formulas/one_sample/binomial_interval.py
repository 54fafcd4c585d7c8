"""Confidence limits for a probability from s successes in n trials, and their exact coverage.

Each limit errs with probability α, or Φ(−z). An approximate upper limit is the lower one at −z.
"""

from fractions import Fraction
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp
from scipy import special

import suprema

from ...checks import Entry, ErrorProfile, Form, Order, Precision, Published, Simulation, Symbolic
from ...expressions.algebra import COUNTS, NATURALS, REALS, UNIT, grid
from ...expressions.beta import I_beta, I_beta_inverse
from ...expressions.precise import value_at
from ...references.one_sample import binomial as reference
from .binomial import BOOK, Z_025, n, p, s

alpha = sp.Symbol("alpha", positive=True)
z = sp.Symbol("z", real=True)
w = sp.Symbol("w", positive=True)  # the size of z
t = sp.Symbol("t", positive=True)  # the estimate s/n
first, last = sp.symbols("a b", integer=True, positive=True)

SMALL = [
    {"s": 3, "n": 20, "alpha": "0.025"},
    {"s": 1, "n": 7, "alpha": "0.4"},
    {"s": 59, "n": 60, "alpha": "1e-9"},
]


def lowest(s: int, n: int, alpha: Any) -> Any:
    """The p at which s or more successes have probability α."""
    return reference.root(lambda p: reference.at_least(s, n, p) / alpha - 1, 0, mp.mpf(s) / n)


def highest(s: int, n: int, alpha: Any) -> Any:
    """The p at which s or fewer have it."""
    top = min(1 - mp.eps, mp.mpf(2 * s + 80) / n)
    if 2 * s > n:
        return 1 - lowest(n - s, n, alpha)
    return reference.root(lambda p: reference.at_most(s, n, p) / alpha - 1, mp.mpf(s) / n, top)


exact_low = Entry(
    id="binomial_interval.clopper_pearson_low",
    claim="the lower limit that exceeds p with probability at most α; it is 0 if s = 0",
    domain={s: NATURALS, n: NATURALS, alpha: UNIT},
    expression=I_beta_inverse(s, n - s + 1, alpha),
    source=f"{BOOK}, (1.46) and (1.47)",
    steps=("The limit is the least p that the test keeps: P(S ≥ s) = α. That tail is I(s, n − s + 1, p).",),
    forms=(Form("clopper_pearson_low", region="s ≥ 1; the runtime checks the result against the tail"),),
    checks=(
        Precision("the root of the summed tail", lowest, SMALL),
        Published(
            "section 1.2.7 and Example 1.3",
            [({"s": 4, "n": 14, "alpha": "0.05"}, "0.104"), (SMALL[0], "0.0321")],
        ),
    ),
)

exact_high = Entry(
    id="binomial_interval.clopper_pearson_high",
    claim="the upper limit that falls below p with probability at most α; it is 1 if s = n",
    domain={s: COUNTS, n: NATURALS, alpha: UNIT},
    expression=I_beta_inverse(s + 1, n - s, 1 - alpha),
    source=f"{BOOK}, (1.45) and (1.47)",
    steps=("The limit solves P(S ≤ s) = α, that is P(S ≥ s + 1) = 1 − α.",),
    forms=(Form("clopper_pearson_high", region="s < n; the runtime checks the result against the tail"),),
    checks=(
        Precision("the root of the summed tail", highest, [*SMALL[:2], {"s": 0, "n": 30, "alpha": "0.05"}]),
        Published(
            "section 1.2.7 and Example 1.3",
            [({"s": 3, "n": 100, "alpha": "0.05"}, "0.0757"), (SMALL[0], "0.3789")],
        ),
    ),
)


# Limits from the normal law ------------------------------------------------------------------------------


def clopper_pearson(t: float, n: int, z: float) -> float:
    return float(special.betaincinv(t * n, n - t * n + 1, special.ndtr(-z)))


@cache
def roots(variance: sp.Expr) -> list[sp.Expr]:
    """The two p with (t − p)² = w²·variance, the lower first."""
    found = sp.solve((t - p) ** 2 - w**2 * variance, p, check=False, simplify=False)
    return sorted(found, key=lambda root: root.subs({t: sp.S.Half, n: 9, w: 1}))


def solves(variance: sp.Expr) -> Any:
    """Residuals that vanish if the formula is the lower root at z = w and the upper at z = −w."""

    def residuals(f: sp.Expr) -> list[sp.Expr]:
        differences = (f.subs(z, at) - root for at, root in zip((w, -w), roots(variance), strict=True))
        return [sp.factor(difference, deep=True) for difference in differences]

    return residuals


def normal_evidence(variance: sp.Expr, *printed: Published) -> dict[str, Any]:
    """The checks and the comparison of an approximate limit."""

    def edge(t: Any, n: int, z: int) -> Any:
        def surplus(p: Any) -> Any:
            return t - p - z * mp.sqrt(value_at(variance, {"t": t, "n": n, "p": p}))

        return reference.root(surplus, 0, 1)

    def growing(*sizes: int) -> Any:
        return grid(t=[0.2], n=sizes, z=[Z_025])

    return {
        "checks": (
            Symbolic("solving its quadratic in p", solves(variance), shows="derivation"),
            Precision(
                "the edge of the p that the test keeps", edge, grid(t=["0.2"], n=[20, 1000], z=[2, -1])
            ),
            Order(
                "Clopper and Pearson's limit",
                clopper_pearson,
                growing(400, 1600, 6400),
                along="n",
                exponent=-1,
                more=10,
            ),
            *printed,
        ),
        "comparisons": (
            ErrorProfile(
                "95%, a fifth are successes", "n", growing(20, 30, 50, 100, 200, 500, 1000), clopper_pearson
            ),
        ),
    }


SIGNED = [Z_025, -Z_025]
DOMAIN = {t: sp.Interval(0, 1), n: NATURALS, z: REALS}

wald = Entry(
    id="binomial_interval.wald",
    claim="the lower limit from the estimate t = s/n and its estimated variance",
    domain=DOMAIN,
    expression=t - z * sp.sqrt(t * (1 - t) / n),
    source=f"{BOOK}, (1.48)",
    standing="approximation",
    steps=("Take t as normal with mean p and variance t(1 − t)/n, and solve for p.",),
    forms=(Form("wald"),),
    **normal_evidence(t * (1 - t) / n),
)

wald_unbiased = Entry(
    id="binomial_interval.wald_unbiased",
    claim="the lower limit with the unbiased variance; also for a distribution function at a point",
    domain=DOMAIN,
    expression=t - z * sp.sqrt(t * (1 - t) / (n - 1)),
    source=f"{BOOK}, (1.9), (1.67) and (1.73)",
    standing="approximation",
    steps=(
        "The mean of t(1 − t) is p(1 − p)(n − 1)/n, so dividing by n − 1 gives the variance without bias.",
    ),
    forms=(Form("wald_unbiased", region="n ≥ 2"),),
    **normal_evidence(
        t * (1 - t) / (n - 1),
        Published(
            "F(46) in Example 1.5 and S(46) in Example 1.6",
            list(
                zip(
                    grid(t=["0.7", "0.3"], n=[10], z=SIGNED),
                    ["0.4006", "0.9994", "0.0006", "0.5994"],
                    strict=True,
                )
            ),
        ),
    ),
)

THREE_IN_20 = {"t": "0.15", "n": 20}
C = z**2 / (2 * n)
SPREAD = sp.sqrt((t * (1 - t) + C / 2) / n)

ghosh = Entry(
    id="binomial_interval.ghosh",
    claim="the lower limit that inverts the score test, known also by Wilson's name",
    domain=DOMAIN,
    expression=(t + C - z * SPREAD) / (1 + 2 * C),
    source=f"Ghosh (1979), in {BOOK}, (1.49)",
    standing="approximation",
    steps=(
        "The score test keeps the p with (t − p)² ≤ z²·p(1 − p)/n. The limits are that quadratic's roots.",
        "Their product is t²/(1 + 2C), with C = z²/2n, which gives the smaller without cancellation.",
    ),
    forms=(
        Form("ghosh_above", region="z ≤ 0"),
        Form("ghosh_below", t**2 / (t + C + z * SPREAD), region="z > 0"),
    ),
    **normal_evidence(
        p * (1 - p) / n,
        Published(
            "the upper limit for 3 successes in 20, in section 1.2.7",
            [(THREE_IN_20 | {"z": -Z_025}, "0.3604")],
        ),
        Published(
            "the lower limit 0.0523 in section 1.2.7 is 0.05237, cut short",
            [(THREE_IN_20 | {"z": Z_025}, "0.0523")],
            refutes=True,
            erratum="rounding",
        ),
    ),
)


# Coverage ------------------------------------------------------------------------------------------------

INTERVALS = {"clopper-pearson": None, "wald": wald, "wald-unbiased": wald_unbiased, "ghosh": ghosh}
CASES = grid(interval=INTERVALS, n=[20], p=[0.11, 0.5])


@cache
def covering(interval: str, n: int, p: Any) -> list[int]:
    """The counts whose 95% interval holds p, by trying each."""
    if (entry := INTERVALS[interval]) is None:
        terms = [reference.term(k, n, p) for k in range(n + 1)]
        return [k for k in range(n + 1) if min(sum(terms[k:]), sum(terms[: k + 1])) > 0.025]
    limit = entry.lambdify("mpmath")
    return [k for k in range(n + 1) if limit(mp.mpf(k) / n, n, Z_025) <= p <= limit(mp.mpf(k) / n, n, -Z_025)]


def coverage_of(entry: Entry, interval: str, n: int, p: Any) -> Any:
    counts = covering(interval, n, p)
    return entry.lambdify("mpmath")(a=min(counts), b=max(counts), n=n, p=p)


def covers(rng: np.random.Generator, size: int) -> Any:
    """Whether the runtime's interval for a simulated count holds p, in each of `CASES`."""
    columns = []
    for case in CASES:
        results = [
            suprema.binomial_test(k, case["n"], 0.5, interval=case["interval"]) for k in range(case["n"] + 1)
        ]
        holds = np.array([result.low <= case["p"] <= result.high for result in results])
        columns.append(holds[rng.binomial(case["n"], case["p"], size)])
    return np.column_stack(columns)


coverage = Entry(
    id="binomial_interval.coverage",
    claim="the exact coverage of an interval that holds p for the counts from a to b",
    domain={first: COUNTS, last: COUNTS, n: NATURALS, p: UNIT},
    expression=sp.Sum(sp.binomial(n, s) * p**s * (1 - p) ** (n - s), (s, first, last)),
    source=f"{BOOK}, (1.42)",
    steps=(
        "Both limits rise with the count, so the counts that cover p form a run. Sum their probabilities.",
    ),
    checks=(
        Precision(
            "a difference of incomplete beta functions",
            lambda a, b, n, p: I_beta.value(a, n - a + 1, p) - I_beta.value(b + 1, n - b, p),
            [{"a": 2, "b": 6, "n": 20, "p": "0.11"}],
        ),
        Precision(
            "Clopper and Pearson's interval covers at least 95%",
            lambda **_: Fraction(95, 100),
            grid(interval=["clopper-pearson"], n=[5, 17], p=[0.01, 0.13, 0.31, 0.5]),
            value=coverage_of,
            relation="at_least",
        ),
        Simulation("intervals from simulated counts", covers, CASES, value=coverage_of, shard=100_000),
    ),
)

ENTRIES = (exact_low, exact_high, wald, wald_unbiased, ghosh, coverage)
