"""The cutpoint test against a search by hand, and its p-value against other routes."""

import itertools
import math
import sys

import numpy as np
import pytest
from scipy import integrate, stats

from suprema import cutpoint_test, laws, logrank_test


def patients(size=80, seed=8):
    rng = np.random.default_rng(seed)
    marker = rng.integers(25, size=size) / 10
    return marker, np.ceil(rng.exponential(np.where(marker > 1, 4, 8))), rng.random(size) < 0.7


def admissible(marker, least):
    return [cut for cut in np.unique(marker) if least <= np.sum(marker <= cut) <= marker.size - least]


def test_a_binary_outcome_gives_the_largest_pearson_chi_squared():
    marker, time, _ = patients()
    outcome = np.where(time < 4, "yes", "no")
    tables = {cut: stats.contingency.crosstab(marker > cut, outcome).count for cut in admissible(marker, 8)}
    tests = {cut: stats.chi2_contingency(table, correction=False) for cut, table in tables.items()}
    cut = max(tests, key=lambda cut: tests[cut].statistic)
    result = cutpoint_test(marker, outcome)
    assert (result.cutpoint, result.next_value, result.cuts) == (cut, marker[marker > cut].min(), len(tests))
    assert (result.chi_squared, result.naive_pvalue) == pytest.approx(tests[cut][:2], rel=1e-12)
    assert (result.outcome, result.observed) == ("yes", tuple(tables[cut][:, 1]))
    assert result.expected == pytest.approx(tests[cut].expected_freq[:, 1])
    assert result.z == -result.anderson_darling == -result.statistic
    assert result.naive_pvalue < result.pvalue < result.cuts * result.naive_pvalue


def test_a_censored_outcome_gives_the_largest_logrank_sum():
    marker, time, event = patients()
    hazards = [sum(1 / np.sum(time >= s) for s in time[event & (time <= t)]) for t in time]
    spread, z = np.var(event - np.array(hazards), ddof=1), {}
    for cut in admissible(marker, 16):
        split = logrank_test(time, event, marker > cut)
        z[cut] = (split.observed[0] - split.expected[0]) / math.sqrt(spread * math.prod(split.sizes) / 80)
    result = cutpoint_test(marker, time, event=event, trim=0.2)
    assert result.cutpoint == max(z, key=lambda cut: abs(z[cut]))
    assert result.z == pytest.approx(z[result.cutpoint], rel=1e-12)
    assert result.expected == pytest.approx(logrank_test(time, event, marker > result.cutpoint).expected)
    assert cutpoint_test(marker[::-1], time[::-1], event=event[::-1], trim=0.2) == result


def test_one_cut_needs_no_adjustment():
    marker, time, event = patients()
    result = cutpoint_test(marker > 1, time, event=event, method="recursion")
    assert (result.cuts, result.pvalue) == (1, pytest.approx(result.naive_pvalue, rel=1e-10))


@pytest.mark.parametrize("events", [12, 30, 50])
def test_two_cuts_have_the_bivariate_normal_tail(events):
    marker = np.repeat([1, 2, 3], [50, 30, 120])
    result = cutpoint_test(marker, (np.arange(200) < events) | (np.arange(200) % 10 == 0), method="recursion")
    z, r = result.statistic, math.sqrt(50 * 120 / (80 * 150))

    def second_only(first):
        return 2 * stats.norm.pdf(first) * stats.norm.sf(z, r * first, math.sqrt(1 - r * r))

    expected = 2 * stats.norm.sf(z) + integrate.quad(second_only, -z, z, epsabs=0, epsrel=1e-12)[0]
    assert result.pvalue == pytest.approx(expected, rel=1e-9, abs=0)


def test_distinct_values_have_the_law_of_a_change_point():
    result = cutpoint_test(range(100), patients(100)[2], trim=0.29, method="recursion")
    assert result.cuts == 43
    assert result.pvalue == pytest.approx(laws.ChangePointMax(100, 29, 71).sf(result.statistic), rel=1e-9)


def test_many_cuts_are_thinned_and_approach_the_bridge():
    rng, size = np.random.default_rng(9), 300_000
    marker = rng.random(size)
    result = cutpoint_test(marker, rng.random(size) < 0.3 + 0.008 * (marker > 0.6))
    assert (result.method, result.cuts) == ("thinned recursion", 240_001)
    assert 0.97 < result.pvalue / laws.StandardizedBridgeMax(0.1, 0.9).sf(result.statistic) < 1


def test_a_pvalue_is_never_zero_or_above_one():
    extreme = cutpoint_test(range(4000), np.arange(4000) >= 1000)
    assert (extreme.cutpoint, extreme.method, extreme.pvalue) == (999, "bound", sys.float_info.min)
    assert cutpoint_test([1, 1, 2, 2, 3, 3], [0, 1] * 3).pvalue == 1


def test_permutations_agree_with_enumeration():
    marker, outcome = [1, 2, 2, 3, 4, 5, 5, 6], [1, 1, 0, 1, 0, 0, 0, 0]
    values = [cutpoint_test(marker, order).statistic for order in set(itertools.permutations(outcome))]
    result = cutpoint_test(marker, outcome)
    exact = np.mean(np.array(values) >= result.statistic - 1e-9)
    assert (result.method, result.pvalue) == ("enumeration", pytest.approx(exact))
    assert result == cutpoint_test(marker[::-1], outcome[::-1])


def test_a_rare_outcome_is_enumerated_or_permuted():
    """With a tenth trimmed, only three events among the first ten or the last ten reach this z."""
    assert cutpoint_test(range(100), [1] * 3 + [0] * 97).pvalue == pytest.approx(2 * 120 / math.comb(100, 3))
    result = cutpoint_test(range(200), np.isin(range(200), [0, 5, 9, 14]))
    assert (result.method, "only 0.4 of the rarer outcome" in result.note) == ("permutation", True)
    assert result.pvalue == pytest.approx(
        2 * math.comb(20, 4) / math.comb(200, 4), abs=4 * result.standard_error
    )


def test_the_printout_has_both_pvalues_on_one_line():
    result = cutpoint_test(patients()[0], patients()[2])
    assert f"{result.pvalue:.6g} adjusted, {result.naive_pvalue:.6g} naive" in str(result)


@pytest.mark.parametrize(
    ("predictor", "outcome", "options", "message"),
    [
        ([2, 2, 2, 2], [0, 1, 0, 1], {}, r"predictor has only one value \(2\)"),
        ([1, 2, 2, 2], [0, 1, 0, 1], {"trim": 0.5}, "trim must be"),
        ([1] + [2] * 9, [0, 1] * 5, {"trim": 0.2}, "no cut with 2 or more subjects"),
        ([1, None, 3, 4], [0, 1, 0, 1], {}, r"predictor\[1\] is missing"),
        ([1, 2, 3, 4], [0, 1, math.nan, 1], {}, r"outcome\[2\] is missing"),
        ([1, 2, 3, 4], [1, 1, 1, 1], {}, "outcome must take exactly two values, but has 1: 1$"),
        ([1, 2, 3, 4], [5, 6, 7, 8], {}, "survival times need their event flags"),
        ([1, 2, 3, 4], [5, 5, 5, 5], {"event": [1] * 4}, "outcome does not vary"),
        ([1, 2, 3, 4], [5, 6, 7, 8], {"event": [0] * 4}, "no events"),
        ([1, 2, 3, 4], [0, 1, 0], {}, "has 3 values"),
        ([1], [1], {}, "at least 2"),
        (range(200), [0, 1] * 100, {"method": "permutation", "resamples": 10**9}, "allow at most"),
    ],
)
def test_bad_input_is_named(predictor, outcome, options, message):
    with pytest.raises(ValueError, match=message):
        cutpoint_test(predictor, outcome, **options)
