"""The log-rank test against R, SciPy, and its definition."""

import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from suprema import crossing_hazards_test, logrank_test


def tied_trial(size=60):
    rng = np.random.default_rng(2)
    return rng.integers(12, size=size), rng.random(size) < 0.7, rng.random(size) < 0.4


def test_it_agrees_with_r():
    # `survdiff` of survival 3.5.3 on its `aml` data.
    time = [9, 13, 13, 18, 23, 28, 31, 34, 45, 48, 161, 5, 5, 8, 8, 12, 16, 23, 27, 30, 33, 43, 45]
    event = [1, 1, 0, 1, 1, 0, 1, 1, 0, 1, 0, 1, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1, 1]
    result = logrank_test(time, event, ["maintained"] * 11 + ["not"] * 12)
    assert result.statistic == pytest.approx(-math.sqrt(3.3963886989776), rel=1e-13)
    assert (result.observed, result.sizes) == ((7, 11), (11, 12))
    assert result.expected == pytest.approx((10.68933599230072, 7.31066400769928), rel=1e-14)


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_it_agrees_with_scipy(alternative):
    time, event, group = tied_trial()
    arms = (stats.CensoredData.right_censored(time[rows], ~event[rows]) for rows in (~group, group))
    peer = stats.logrank(*arms, alternative=alternative)
    result = logrank_test(time, event, group, alternative=alternative, method="asymptotic")
    assert (result.statistic, result.pvalue) == pytest.approx((peer.statistic, peer.pvalue), rel=1e-13)


@pytest.mark.parametrize(("weights", "power"), [("logrank", 0), ("tarone-ware", 0.5), ("gehan", 1)])
def test_weights_against_the_hypergeometric_law(weights, power):
    time, event, group = tied_trial()
    total = variance = 0
    for now in set(time[event]):
        at_risk, failing = time >= now, event & (time == now)
        law = stats.hypergeom(at_risk.sum(), (at_risk & ~group).sum(), failing.sum())
        total += at_risk.sum() ** power * ((failing & ~group).sum() - law.mean())
        variance += at_risk.sum() ** (2 * power) * law.var()
    z = logrank_test(time, event, group, weights=weights).statistic
    assert z == pytest.approx(total / math.sqrt(variance), rel=1e-12)


def test_row_order_changes_no_bit_and_swapping_the_groups_only_the_sign():
    time, event, group = tied_trial()
    result = logrank_test(time, event, group)
    assert logrank_test(time[::-1], event[::-1], group[::-1]) == result
    assert logrank_test(time, event, ~group).statistic == -result.statistic


def test_memory_is_a_few_columns_and_large_counts_do_not_overflow():
    size = 200_000
    time, group = np.arange(size, dtype=float), np.arange(size) >= size // 2
    tracemalloc.start()
    result = logrank_test(time, None, group, weights="gehan")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 120 * size
    # Gehan's sum counts the pairs, all of which the first group loses. With k of it left, a time adds km.
    m = size // 2
    assert result.statistic == pytest.approx(m * m / math.sqrt(m * m * (m + 1) / 2), rel=1e-12)


@pytest.mark.parametrize("test", [logrank_test, crossing_hazards_test])
@pytest.mark.parametrize(
    ("time", "event", "group", "message"),
    [
        ([1, math.nan, 3], [1, 1, 1], "aab", r"time\[1\] is missing"),
        ([1, 2, 3], [5, 9, 12], "aab", r"event\[0\] is 5"),
        ([1, 2, 3], [0, 0, 0], "aab", "no events"),
        ([1, 2, 3], [1, 1, 1], "abc", "exactly two groups"),
        ([1, 2, 3], [0, 1, 1], "abb", "wholly censored before the first event"),
        ([2, 2, 2], [1, 1, 1], "abb", "everyone at risk has the event at the same time"),
    ],
)
def test_data_that_cannot_be_compared(test, time, event, group, message):
    with pytest.raises(ValueError, match=message):
        test(time, event, list(group))
