"""The tests for a change in the mean and for an epidemic, against their definitions and by simulation."""

import datetime
import itertools
import math

import numpy as np
import pytest
from scipy import stats

from suprema import epidemic_test, laws, mean_change_test

NORMAL = {"method": "normal", "independent": True}


def step(n, at, size, seed=0):
    return np.random.default_rng(seed).normal(size=n) + size * (np.arange(n) >= at)


def largest_t(series):
    """By row, from the between-segment and the total sums of squares."""
    n, centred = series.shape[-1], series - series.mean(axis=-1, keepdims=True)
    k = np.arange(1, n)
    between = (centred.cumsum(axis=-1)[..., :-1] ** 2 * n / (k * (n - k))).max(axis=-1)
    return np.sqrt((n - 2) * between / ((centred**2).sum(axis=-1) - between))


def test_the_statistic_is_the_largest_two_sample_t():
    x = step(40, 3, 2)
    t = {k: abs(stats.ttest_ind(x[:k], x[k:]).statistic) for k in range(6, 35)}
    result = mean_change_test(x, trim=0.16)
    assert result.location == max(t, key=t.get)
    assert result.statistic == pytest.approx(max(t.values()), rel=1e-12)
    assert result.means == pytest.approx((x[: result.location].mean(), x[result.location :].mean()))


def test_a_known_sigma_gives_the_exact_law():
    x = step(30, 20, 1)
    z = max(abs(x[:k].mean() - x[k:].mean()) / (0.8 * math.sqrt(1 / k + 1 / (30 - k))) for k in range(1, 30))
    result = mean_change_test(x, sigma=0.8)
    assert (result.method, result.statistic) == ("exact", pytest.approx(z, rel=1e-12))
    assert result.pvalue == pytest.approx(laws.ChangePointMax(30).sf(z), rel=1e-10)


@pytest.mark.parametrize(("n", "size"), [(5, 3), (12, 1.5), (100, 0.6), (101, 0.6), (400, 0.3)])
def test_with_sigma_unknown_the_pvalue_is_the_null_tail(n, size):
    result = mean_change_test(step(n, n // 2, size, seed=n), **NORMAL)
    tail = np.mean(largest_t(np.random.default_rng(1).normal(size=(40_000, n))) >= result.statistic)
    assert abs(result.pvalue - tail) < 4.5 * math.hypot(math.sqrt(tail / 40_000), result.standard_error or 0)


@pytest.mark.parametrize("sigma", [None, 1])
def test_pettitts_statistic_and_its_pvalue(sigma):
    def heights(series):
        sums = (series - series.mean(axis=-1, keepdims=True)).cumsum(axis=-1)
        return abs(sums).max(axis=-1) / (sigma or series.std(axis=-1, ddof=1))

    x = step(25, 12, 0.8)
    result = mean_change_test(x, sigma=sigma, statistic="pettitt")
    assert result.statistic == pytest.approx(heights(x), rel=1e-12)
    tail = np.mean(heights(np.random.default_rng(1).normal(size=(100_000, 25))) >= result.statistic)
    assert abs(result.pvalue - tail) < 4.5 * math.hypot(math.sqrt(tail / 100_000), result.standard_error or 0)


@pytest.mark.parametrize("n", [20, 2000])
def test_far_in_the_tail_the_pvalue_lies_between_one_split_and_all(n):
    result = mean_change_test(step(n, n // 2, 1 if n > 100 else 1e4))
    single = 2 * stats.t.sf(result.statistic, n - 2)
    assert 0 < single <= result.pvalue <= (n - 1) * single * (1 + 1e-9)
    assert mean_change_test(step(n, n // 2, 1e30)).pvalue > 0


def test_a_large_offset_does_no_harm():
    x = (step(5000, 3000, 0.2) + 1e10) - 1e10  # now adding the offset rounds nothing
    plain, offset = mean_change_test(x), mean_change_test(x + 1e10)
    assert offset.statistic == pytest.approx(plain.statistic, rel=1e-11)
    assert (offset.location, offset.confidence_ranges) == (plain.location, plain.confidence_ranges)


@pytest.mark.parametrize("sigma", [None, 1])
def test_the_confidence_set_covers_the_change(sigma):
    sets = (
        mean_change_test(step(24, 8, 1.5, seed), sigma=sigma, confidence=0.8).confidence_set
        for seed in range(150)
    )
    assert abs(np.mean([8 in members for members in sets]) - 0.8) < 4 * math.sqrt(0.8 * 0.2 / 150)


def test_dates_label_the_location():
    days = [datetime.date(2024, 1, day) for day in range(1, 21)]
    assert mean_change_test(step(20, 7, 9), time=days).to_dict()["label"] == "2024-01-07"


@pytest.mark.parametrize("which", [1, 2, 3])
@pytest.mark.parametrize("delta", [1.2, -1.2])
def test_an_epidemic_is_the_best_of_all_segments(which, delta):
    def value(series, i, j):
        k, centre = j - i, 0 if which == 1 else series.mean(axis=-1)
        penalty = k * (1 - k / 16) if which == 3 else k
        return np.sign(delta) * (series[..., i:j].sum(axis=-1) - k * centre) - penalty * abs(delta) / 2

    x, segments = (
        step(16, 5, delta) - delta * (np.arange(16) >= 10),
        list(itertools.combinations(range(17), 2)),
    )
    result = epidemic_test(3 * x, delta=delta, sigma=3, baseline=0 if which == 1 else None, statistic=which)
    assert (result.start, result.end) == max(segments, key=lambda ends: value(x, *ends))
    assert result.statistic == pytest.approx(value(x, result.start, result.end), rel=1e-12)
    null = np.random.default_rng(1).normal(size=(20_000, 16))
    tail = np.mean(np.max([value(null, *ends) for ends in segments], axis=0) >= result.statistic)
    assert abs(result.pvalue - tail) < 4.5 * math.hypot(math.sqrt(tail / 20_000), result.standard_error or 0)


@pytest.mark.parametrize("test", [mean_change_test, lambda x: epidemic_test(x, delta=1)])
@pytest.mark.parametrize(
    ("x", "cause"), [([2.0] * 9, "constant"), ([1, math.nan, 3, 4], "missing"), ([1, 2], "at least 3")]
)
def test_a_series_that_cannot_be_tested(test, x, cause):
    with pytest.raises(ValueError, match=cause):
        test(x)


def test_a_series_too_short_for_its_trimming():
    with pytest.raises(ValueError, match="too short"):
        mean_change_test([1, 3, 2, 5], trim=0.5)


def test_the_results_draw(tmp_path):
    x = step(60, 30, 2)
    for result in (mean_change_test(x), epidemic_test(x, delta=1)):
        assert len(result.plot(tmp_path / "plot.png").axes) == 2
