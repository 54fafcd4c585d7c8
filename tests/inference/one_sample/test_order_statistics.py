"""The sign test, intervals for quantiles and the sample distribution."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from suprema import binomial_test, datasets, quantile_interval, sample_distribution, sign_test
from suprema.derivations.references.one_sample.binomial import exact_mass
from suprema.inference.one_sample.quantile import ranks

HOURS = datasets.breakdown().time
alternatives = st.sampled_from(["two-sided", "less", "greater"])
tenths = st.integers(1, 9).map(lambda k: Fraction(k, 10))
tied_samples = st.lists(st.integers(-3, 3), min_size=1, max_size=40)


@given(
    tied_samples,
    tenths,
    st.sampled_from(["less", "greater"]),
    st.sampled_from(["drop", "conservative", "below"]),
)
def test_the_sign_test_is_a_binomial_test_of_the_signs(x, quantile, alternative, ties):
    x = [*x, 1]
    result = sign_test(x, 0, quantile=quantile, alternative=alternative, ties=ties, alpha=0.2)
    n = len(x) - x.count(0) * (ties == "drop")
    above = sum(value > 0 for value in x) + x.count(0) * (ties == "conservative" and alternative == "less")
    expected = exact_mass(n, 1 - quantile, *((0, above) if alternative == "less" else (above, n)))
    assert result.pvalue == pytest.approx(float(expected), rel=1e-13, abs=0)
    low, high = result.critical_low, result.critical_high
    rejects = (low is not None and result.statistic <= low) or (high is not None and result.statistic >= high)
    assert rejects == (expected <= Fraction(1, 5))


def test_ties_are_dropped_by_default_only_for_the_median():
    assert (sign_test([0, 1, 2]).n, sign_test([0, 1, 2], quantile=0.9).n) == (2, 3)
    with pytest.raises(ValueError, match="only values equal to 0"):
        sign_test([0, 0])


def test_a_tiny_quantile_keeps_its_digits():
    pvalue = sign_test([-1, 1, 2], quantile=1e-20, alternative="less").pvalue
    assert pvalue == pytest.approx(3e-20, rel=1e-14, abs=0)


@given(tied_samples, st.integers(-3, 3))
def test_the_interval_holds_the_values_that_the_conservative_test_keeps(x, value):
    x = x * 6
    interval = quantile_interval(x)
    assert (interval.low <= value <= interval.high) == (
        sign_test(x, value, ties="conservative").pvalue > 0.05
    )


@given(st.integers(1, 45), tenths, alternatives, st.sampled_from(["0.5", "0.9", "0.95", "0.99"]))
def test_ranks_exist_whenever_any_pair_would_do_and_have_their_coverage(n, quantile, alternative, confidence):
    found = ranks(n, float(quantile), float(confidence), alternative)
    widest = exact_mass(n, quantile, alternative != "less", n - (alternative != "greater"))
    assert (found is not None) == (widest >= Fraction(confidence))
    if found:
        exact = exact_mass(n, quantile, found.low or 0, (found.high or n + 1) - 1)
        assert exact >= Fraction(confidence)
        assert found.coverage == pytest.approx(float(exact), rel=1e-14)


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_the_interval_equals_scipys(alternative):
    x = np.random.default_rng(1).normal(size=500)
    expected = stats.quantile_test(x, p=0.8, alternative=alternative).confidence_interval(0.9)
    result = quantile_interval(x, 0.8, 0.9, alternative=alternative)
    assert (result.low, result.high) == expected


def test_a_small_sample_is_told_how_many_it_needs():
    with pytest.raises(ValueError, match=r"n = 10 covers at most 0\.943686, and it takes at least 11 "):
        quantile_interval(HOURS, 0.25)
    assert quantile_interval([*HOURS, 500], 0.25).coverage >= 0.95
    with pytest.raises(ValueError, match="at least 59 "):  # Wilks's tolerance limit
        quantile_interval(HOURS, 0.95, alternative="less")


def test_quantiles_of_typed_decimals_fall_on_their_rank():
    distribution = sample_distribution(np.arange(100, 0, -1))
    np.testing.assert_array_equal(distribution.quantile(np.arange(101) / 100), [1, *range(1, 101)])


@given(tied_samples, st.integers(-4, 4))
def test_the_functions_count_and_their_limits_are_binomial(x, point):
    distribution, count = sample_distribution(x), sum(value <= point for value in x)
    assert (distribution(point), distribution.sf(point)) == (count / len(x), (len(x) - count) / len(x))
    expected = binomial_test(count, len(x), confidence=0.9)
    assert distribution.cdf_interval(point, 0.9) == (expected.low, expected.high)
    assert distribution.sf_interval(point, 0.9) == pytest.approx((1 - expected.high, 1 - expected.low))


def test_examples_1_5_and_1_6_with_shapes_and_nan():
    distribution = sample_distribution(HOURS)
    assert distribution.sf_interval(46, interval="wald-unbiased") == pytest.approx((0.0006, 0.5994), abs=5e-5)
    low, high = distribution.cdf_interval([[46, math.nan]], interval="wald-unbiased")
    np.testing.assert_allclose([low, high], [[[0.4006, math.nan]], [[0.9994, math.nan]]], atol=5e-5)
