"""What users call on one sample, and the tables of those tests, against a trial of every count and rank."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from statistics import NormalDist
from typing import Any

import numpy as np

import suprema
from suprema.tables import build, exact

from ...checks import Call
from ...checks.runtime.results import numbers, result_call
from ...expressions.algebra import grid
from ...expressions.precise import Point
from ...references.one_sample import procedures as reference

ALTERNATIVES = ["two-sided", "less", "greater"]
INTERVALS = ["clopper-pearson", "wilson", "wald", "wald-unbiased"]
SAMPLE = (1.3, -0.4, 0.9, 2.4, 0.9, 0.1, 1.6, -1.1, 0.6, 2.9, 0.3, 1.1)  # with one tie


def table_call(name: str, row: Callable[..., Any], points: Sequence[Point]) -> Call:
    """A row of `suprema table NAME`."""
    return Call(
        f"table {name}",
        lambda **point: numbers(exact.TABLES[name](**point)),
        lambda **point: numbers(row(**point)),
        points,
    )


def picked(fields: Mapping[str, Any], *names: str) -> list[Any]:
    return [fields[name] for name in names]


# A proportion ----------------------------------------------------------------------------------------------


def result_method(method: str, **options: list[str]) -> Call:
    """A function of the true probability, on a test of 0.3 in 25 trials."""
    return Call(
        f"BinomialResult.{method}",
        lambda p, **options: getattr(suprema.binomial_test(4, 25, 0.3, **options), method)(p),
        lambda p, **options: getattr(reference.BinomialTest(25, 0.3, **options), method)(p),
        grid(p=[0.11, 0.62], **options),
    )


def binomial_row(**options: Any) -> list[Any]:
    test = reference.BinomialTest(**options)
    return [test.region(), test.power(test.p)]


BINOMIAL = (
    result_call(
        "binomial_test",
        reference.binomial_test,
        (4, 25, 0.3),
        grid(p1=[0.5], alternative=ALTERNATIVES, method=["exact", "normal"])
        + grid(p1=[0.1], alpha=[0.2], confidence=[0.99], interval=INTERVALS),
    ),
    result_method("power", alternative=ALTERNATIVES),
    table_call("binomial", binomial_row, grid(n=[6, 25], p=[0.3], alpha=[0.05], alternative=ALTERNATIVES)),
)
COVERAGE = result_method("coverage", interval=INTERVALS)

DESIGNS = [
    dict(zip(("p0", "p1", "alpha", "power"), design, strict=True))
    for design in [
        (0.2, 0.35, 0.05, 0.8),
        (0.05, 0.25, 0.1, 0.9),
        (0.7, 0.9, 0.025, 0.8),
        (0.5, 0.2, 0.01, 0.95),
    ]
]

DESIGN = (
    result_call("binomial_design", reference.binomial_design, (), DESIGNS),
    table_call(
        "binomial-design",
        lambda **design: picked(reference.binomial_design(**design), "n", "critical", "size", "power"),
        DESIGNS[1:2],
    ),
)

# Quantiles -------------------------------------------------------------------------------------------------


def sample_call(method: str, **arguments: list[Any]) -> Call:
    return Call(
        f"SampleDistribution.{method}",
        lambda **point: getattr(suprema.sample_distribution(SAMPLE), method)(**point),
        getattr(reference.SampleFunctions(SAMPLE), method),
        grid(**arguments),
    )


# In the last two an extreme observation errs more often than its share.
QUANTILES = grid(quantile=[0.4], confidence=[0.9], alternative=ALTERNATIVES) + grid(
    quantile=[0.2, 0.8], confidence=[0.9], alternative=["two-sided"]
)
INTERVAL_FIELDS = ("low_rank", "high_rank", "coverage", "estimate", "low", "high", "n", "sample")
PLACES = [-2.0, 0.9, 1.0]

QUANTILE = (
    result_call("quantile_interval", reference.quantile_interval, [SAMPLE], QUANTILES),
    Call(
        "SampleDistribution.quantile_interval",
        lambda **point: numbers(
            picked(vars(suprema.sample_distribution(SAMPLE).quantile_interval(**point)), *INTERVAL_FIELDS)
        ),
        lambda **point: numbers(picked(reference.quantile_interval(SAMPLE, **point), *INTERVAL_FIELDS)),
        QUANTILES[:2],
    ),
    table_call("quantile-interval", reference.ranks, [point | {"n": 14} for point in QUANTILES]),
    result_call(
        "sign_test",
        reference.sign_test,
        (SAMPLE, 0.9),
        grid(quantile=[0.35], alternative=ALTERNATIVES, ties=["drop", "conservative", "below"], alpha=[0.2]),
    ),
    table_call(
        "sign",
        lambda quantile, **options: binomial_row(p=1 - quantile, **options),
        grid(n=[6, 25], quantile=[0.3], alpha=[0.05], alternative=ALTERNATIVES),
    ),
)

DISTRIBUTION = (
    result_call("sample_distribution", reference.sample_distribution, [(*SAMPLE, 1.0, 1.2)]),
    *(sample_call(method, x=PLACES) for method in ("__call__", "cdf", "sf")),
    sample_call("quantile", q=[0.01, 0.25, 0.8]),
    *(
        sample_call(method, x=PLACES[1:], confidence=[0.9], interval=INTERVALS[:2])
        for method in ("cdf_interval", "sf_interval")
    ),
)

# Goodness of fit -------------------------------------------------------------------------------------------

NULL = NormalDist(0.4, 1.1).cdf
COUNTS, CHANCES = (4, 1, 1), (0.25, 0.5, 0.25)


def discrete_test(alternative: str) -> list[float]:
    from scipy import stats  # which is slow to load

    result = suprema.kolmogorov_test(
        np.repeat([0, 1, 2], COUNTS), stats.binom(2, 0.5), alternative=alternative
    )
    return [result.statistic, result.pvalue]


def tabled_margins(n: tuple[int, ...]) -> list[Any]:
    alphas = [Decimal("0.1"), Decimal("0.01")]
    table = build.critical_values("kolmogorov", suprema.laws.Kolmogorov, {"n": n, "sides": [1, 2]}, alphas)
    return [row[-1] for row in table.rows]


def margins(n: tuple[int, ...]) -> list[float]:
    cells = grid(n=n, alternative=["greater", "two-sided"], confidence=[0.9, 0.99])
    return [reference.band_margin(**cell) for cell in cells]


GOODNESS_OF_FIT = (
    result_call(
        "kolmogorov_test",
        reference.kolmogorov_test,
        (SAMPLE, NULL),
        grid(alternative=ALTERNATIVES, confidence=[0.9]),
    ),
    Call(
        "kolmogorov_test, a discrete distribution",
        discrete_test,
        lambda alternative: numbers(reference.discrete_gap(COUNTS, CHANCES, alternative)),
        grid(alternative=["two-sided", "greater"]),
    ),
    Call("table of a law's critical values", tabled_margins, margins, [{"n": (5, 6)}]),
    result_call(
        "anderson_darling_sup_test",
        reference.anderson_darling_sup_test,
        (SAMPLE, NULL),
        grid(trim=[0.01, 0.25], method=["exact"]) + grid(trim=[0.1], method=["limit"]),
    ),
)


CHECKS = {
    "binomial.upper_tail": BINOMIAL,
    "binomial_design.critical_value": DESIGN,
    "binomial_interval.coverage": (COVERAGE,),
    "order_statistics.coverage": QUANTILE,
    "order_statistics.distribution_variance": (
        *DISTRIBUTION,
        *GOODNESS_OF_FIT,
    ),
}
