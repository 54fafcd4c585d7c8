"""The tests on a series, for noise that is autocorrelated or not normal."""

import itertools
import math
from functools import partial

import numpy as np
import pytest
from scipy.signal import lfilter

from suprema import epidemic_test, mean_change_test

NOISE = np.random.default_rng(0).normal(size=300)
PLACE = np.arange(300)
TESTS = [mean_change_test, partial(epidemic_test, delta=1)]
KINDS = {
    "lognormal": lambda rng: rng.lognormal(size=60),
    "counts": lambda rng: rng.poisson(1, 60),
    "AR(1)": lambda rng: lfilter([1], [1, -0.5], rng.normal(size=120))[20:],
}


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_level(test, kind):
    """The normal law for independent observations has a level from 14% to 64% on these."""
    rng, runs = np.random.default_rng(1), 200
    level = np.mean([test(KINDS[kind](rng), resamples=99).pvalue <= 0.05 for _ in range(runs)])
    assert 0 < level < 0.05 + 3 * math.sqrt(0.05 * 0.95 / runs)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("rho", [0.5, -0.5])
def test_autocorrelation_is_allowed_for_unless_independence_is_declared(test, rho, tmp_path):
    x = lfilter([1], [1, -rho], NOISE) + 0.4 * (abs(PLACE - 100) < 40)
    allowed, declared = test(x), test(x, independent=True)
    assert allowed.autocorrelation == pytest.approx(rho, abs=0.1)
    assert (declared.autocorrelation, declared.note, declared.statistic) == (None, None, allowed.statistic)
    assert (allowed.pvalue > declared.pvalue) == (rho > 0)
    assert "autocorrelation" in allowed.to_dict()["note"]


def test_the_change_itself_is_no_autocorrelation():
    for x in (1e200 * (NOISE + 5 * (PLACE >= 100)), 1.0 * (PLACE >= 100)):
        result = mean_change_test(x)
        assert (result.location, result.autocorrelation) == (100, None)
        assert result.pvalue < 1e-50


def test_a_clear_change_in_autocorrelated_noise_is_found(tmp_path):
    result = mean_change_test(lfilter([1], [1, -0.6], NOISE) + 8 * (PLACE >= 100))
    assert (result.location, result.pvalue < 1e-10) == (100, True)
    assert result.plot(tmp_path / "plot.png").axes[1].get_ylabel() == "|t|, filtered"


def test_two_ones_among_zeros_are_enumerated():
    """The statistic is reached just when a one is first or last, or both are next to an end."""
    x = np.isin(range(50), [10, 49])
    result = mean_change_test(x)
    assert (result.method, result.pvalue) == ("enumeration", pytest.approx(99 / 1225))
    assert result.confidence_ranges == ((1, 49),)


@pytest.mark.parametrize("which", [2, 3])
def test_an_epidemic_in_counts_against_every_order(which):
    x = (0, 0, 3, 1, 3, 0, 0, 1)
    test = partial(epidemic_test, delta=1, sigma=1, statistic=which, method="permutation")
    excess = np.array(sorted(set(itertools.permutations(x)))) - 1.0
    gains = [
        excess[:, i:j].sum(axis=1) - (j - i) * (1 - (which == 3) * (j - i) / 8) / 2
        for i, j in itertools.combinations(range(9), 2)
    ]
    result = test(x)
    assert result.pvalue == pytest.approx(np.mean(np.max(gains, axis=0) >= result.statistic - 1e-9))


@pytest.mark.parametrize("delta", [0.5, 3, 6, -3])
@pytest.mark.parametrize("seed", range(4))
def test_a_strong_epidemic_does_not_inflate_sigma(delta, seed):
    x = np.random.default_rng(seed).normal(size=20) + math.copysign(100, delta) * (
        abs(np.arange(20) - 10) < 3
    )
    result = epidemic_test(x, delta=delta)
    assert (result.start, result.end) == (8, 13)
    assert 0.5 < result.sigma < 1.5 and result.pvalue < 1e-10


def test_a_whole_skewed_series_above_its_baseline():
    x = np.random.default_rng(0).exponential(size=100)
    assert epidemic_test(x + 2, delta=1, baseline=1).pvalue < 1e-3


def test_a_clear_change_in_skewed_noise_gets_a_bound():
    result = mean_change_test(np.exp(NOISE) + 5 * (PLACE >= 100))
    assert (result.method, result.pvalue < 1e-20) == ("bound", True)
