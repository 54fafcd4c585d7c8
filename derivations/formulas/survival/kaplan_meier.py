"""The Kaplan–Meier estimate, Greenwood's variance, and the confidence limits that follow from them.

Of N subjects, n are at risk at some time, and d of those have the event then.
"""

from functools import partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from suprema import datasets

from ...checks import Entry, Form, Precision, Published, Symbolic
from ...expressions.algebra import COUNTS, NATURALS, REALS, UNIT, grid
from ...references.survival.ranks import redistributed_survival

BOOK = "Desu and Raghavarao (2004)"

n, N = sp.symbols("n N", integer=True, positive=True)
d = sp.Symbol("d", integer=True, nonnegative=True)
S = sp.Symbol("S", positive=True)
h = sp.Symbol("h", real=True)

# Ties among events, an event tied with a censoring, and a censored last time.
TIMES, EVENTS = (1, 2, 2, 2, 3, 5, 5, 8, 9, 9), (0, 1, 1, 0, 1, 0, 1, 1, 1, 0)


def terms(entry: Entry, time: int, times: Any = TIMES, events: Any = EVENTS) -> list[Any]:
    """The formula at each time of an event, up to `time`."""
    failures = [int(t) for t, e in zip(times, events, strict=True) if e and t <= time]
    counts = [{n: sum(int(s >= t) for s in times), d: failures.count(t)} for t in set(failures)]
    return [entry.expression.subs(count) for count in counts]


def product(entry: Entry, time: int) -> Any:
    return sp.prod(terms(entry, time))


def breakdown_survival(entry: Entry, time: int) -> Any:
    times = datasets.breakdown().time
    return sp.prod(terms(entry, time, times, np.ones(times.size)))


def maximises_the_likelihood(estimate: sp.Expr) -> sp.Expr:
    """Each of the n at risk outlives the time with the same chance."""
    (root,) = sp.solve(((n - d) * sp.log(S) + d * sp.log(1 - S)).diff(S), S)
    return estimate - root


factor = Entry(
    id="kaplan_meier.factor",
    claim="the factor by which the Kaplan–Meier estimate falls at a time of d events among n at risk",
    domain={n: NATURALS, d: COUNTS},
    expression=1 - d / n,
    source=f"{BOOK}, (1.71)",
    steps=(
        "The likelihood is a product of binomial ones, a time each, and this maximises that time's.",
        "If no one is censored, the estimate n/N before that time becomes (n − d)/N: it is (1.70).",
    ),
    checks=(
        Symbolic("maximum likelihood", maximises_the_likelihood, shows="derivation"),
        Symbolic("without censoring, the share that survives", lambda f: n / N * f - (n - d) / N),
        Precision(
            "passing each censored subject's mass to those who outlast it",
            lambda time: redistributed_survival(TIMES, EVENTS, time),
            grid(time=[2, 5, 9]),
            value=product,
        ),
        Published("Example 1.6", [({"time": 46}, "0.3")], value=breakdown_survival),
    ),
)


def by_the_delta_method(term: sp.Expr) -> sp.Expr:
    """The factor is a binomial proportion of n trials, and the term is the variance of its logarithm."""
    p = sp.Symbol("p", positive=True)
    return term - (sp.log(p).diff(p) ** 2 * p * (1 - p) / n).subs(p, factor.expression)


def telescopes(term: sp.Expr) -> sp.Expr:
    """Without censoring the sum so far is the binomial variance S(1 − S)/N of (1.72), over S²."""
    before, after = ((1 - share) / (N * share) for share in (n / N, (n - d) / N))
    return before + term - after


def by_the_curvature(n: int, d: int) -> Any:
    """The inverse of the observed information on the logarithm of the factor."""
    return -1 / mp.diff(lambda log: (n - d) * log + d * mp.log(-mp.expm1(log)), mp.log1p(-mp.mpf(d) / n), 2)


greenwood = Entry(
    id="kaplan_meier.greenwood",
    claim="what a time of d < n events adds to Greenwood's variance of the logarithm of the estimate",
    domain={n: NATURALS, d: COUNTS},
    expression=d / (n * (n - d)),
    source=f"Greenwood's formula; without censoring, {BOOK}, (1.72)",
    steps=(
        "Given those at risk, each factor is a binomial proportion, uncorrelated with the earlier ones.",
        "So the variances of their logarithms add, and the delta method gives each.",
    ),
    forms=(Form("greenwood"),),
    checks=(
        Symbolic("the delta method", by_the_delta_method, shows="derivation"),
        Symbolic("without censoring, the binomial variance", telescopes),
        Precision("the curvature of the log likelihood", by_the_curvature, grid(n=[7, 50], d=[1, 6])),
    ),
)


def moves_evenly_on(scale: sp.Expr, limit: sp.Expr) -> list[sp.Expr]:
    """g(limit) = g(S) + h·S·g′(S), as both sides agree at h = 0 and have the same slope in h."""
    slope = scale.diff(S)
    along = sp.expand_log(slope.subs(S, limit), force=True) * limit.diff(h)
    return [limit.subs(h, 0) - S, along - S * slope]


def confidence_limit(transform: str, scale: sp.Expr, expression: sp.Expr) -> Entry:
    """The entry for one `transform` of `kaplan_meier`."""
    name, g = f"{transform.replace('-', '_')}_limit", sp.lambdify(S, scale, "mpmath")

    def searched(S: Any, h: Any) -> Any:
        return mp.findroot(lambda limit: g(limit) - g(S) - h * S * mp.diff(g, S), (S, S * (1 + h / 2)))

    return Entry(
        id=f"kaplan_meier.{name}",
        claim=f"the limit on the {transform} scale for an estimate S whose logarithm has the signed margin h",
        domain={S: UNIT, h: REALS},
        expression=expression,
        source="the delta method",
        steps=(
            f"On the scale g(S) = {scale}, a margin h of ln S is a margin h·S·g′(S).",
            "The limit is the value that lies so far from S on that scale. The runtime keeps it in [0, 1].",
        ),
        forms=(Form(name),),
        checks=(
            Symbolic("the delta method", partial(moves_evenly_on, scale), shows="derivation"),
            Precision("a search on that scale", searched, grid(S=["0.3", "0.8"], h=["-0.1", "0.05"])),
        ),
    )


ENTRIES = (
    factor,
    greenwood,
    confidence_limit("linear", S, S * (1 + h)),
    confidence_limit("log", sp.log(S), S * sp.exp(h)),
    confidence_limit("log-log", sp.log(-sp.log(S)), S ** sp.exp(h / sp.log(S))),
)
