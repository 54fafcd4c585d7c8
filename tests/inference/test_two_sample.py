"""The test on two samples, against every split of the pooled values and against SciPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from suprema.derivations.references import two_samples as reference
from suprema.inference.two_sample import smirnov_test

SIGNS = {"two-sided": (1, -1), "greater": (1,), "less": (-1,)}
samples = st.lists(st.sampled_from([-np.inf, 0, 1, 2, 3, 4, np.inf]), min_size=1, max_size=5)


@settings(max_examples=60)
@given(samples, samples, st.sampled_from(list(SIGNS)))
def test_it_is_exact_given_the_ties(x, y, alternative):
    gap = reference.largest_gap(x, y, SIGNS[alternative])
    tail = reference.share_from(reference.every_split((*x, *y), len(x), SIGNS[alternative]), gap)
    result = smirnov_test(x, y, alternative=alternative)
    assert (result.statistic, result.pvalue) == (float(gap), float(tail))


@pytest.mark.parametrize("alternative", SIGNS)
@pytest.mark.parametrize(("m", "n"), [(40, 40), (131, 90), (25, 300)])
def test_without_ties_it_is_scipy_s_exact_test(m, n, alternative):
    rng = np.random.default_rng(m)
    x, y = rng.normal(size=m), 2 * rng.normal(size=n)
    ours, theirs = smirnov_test(x, y, alternative=alternative), stats.ks_2samp(x, y, alternative, "exact")
    assert (ours.statistic, ours.pvalue) == pytest.approx(theirs[:2], rel=1e-11, abs=0)
    assert (ours.location, ours.sign) == (theirs.statistic_location, theirs.statistic_sign)
    assert (ours.method, ours.ties) == ("exact", 0)


@pytest.mark.parametrize(
    ("zeros", "sizes"),
    [
        ((30, 50), (100, 120)),
        ((400, 1500), (2000, 3000)),
        ((1, 40_000), (20, 10**5)),
        ((200_000, 201_500), (400_000,) * 2),
    ],
)
def test_on_two_values_it_is_fisher_s_test(zeros, sizes):
    x, y = (np.arange(size) >= count for count, size in zip(zeros, sizes, strict=True))
    result = smirnov_test(x.astype(float), y.astype(float), alternative="less")
    fisher = stats.hypergeom.cdf(zeros[0], sum(sizes), sum(zeros), sizes[0])
    assert result.pvalue == pytest.approx(fisher, rel=1e-10, abs=0)
    assert result.method == "exact, given the ties"


def test_values_that_differ_by_rounding_are_tied():
    assert smirnov_test([1] + [50.1 - 49.8] * 6, [1] + [60.4 - 60.1] * 6).pvalue == 1


def test_large_samples_say_that_they_use_the_limit():
    x = np.arange(300_001.0)
    assert smirnov_test(x, x + 1000.5).method == "corrected limit"
    assert smirnov_test(x, x + 1000).method == "corrected limit, upper bound"


def test_the_plot_shows_both_samples_and_the_gap():
    figure = smirnov_test([1, 2, 4], [3, 5, np.inf], groups=("new", "old")).plot()
    assert [text.get_text() for text in figure.axes[0].get_legend().get_texts()] == [
        "new",
        "old",
        "D = 0.667",
    ]


@pytest.mark.parametrize(("y", "cause"), [([], "y is empty"), ([1, np.nan], r"y\[1\] is missing")])
def test_a_bad_sample_is_named(y, cause):
    with pytest.raises(ValueError, match=cause):
        smirnov_test([1, 2], y)
