"""The shared ways to a p-value, and the conditions under which a limit law is taken for accurate."""

import inspect
import itertools
import math

import numpy as np
import pytest
from scipy import stats

import suprema
from suprema.inference import chernoff, pvalues


def uniform_null(observed, drawn, log_bound=0.0):
    def draw(rng, count):
        drawn.append(count)
        return rng.random(count)

    return pvalues.Resampling(observed, draw, 1000, lambda: log_bound)


def found(null, resamples=None, seed=0):
    return pvalues.find("auto", False, None, lambda: null, pvalues.Draws(resamples, seed))


def test_every_test_defaults_to_auto():
    tests = [getattr(suprema, name) for name in suprema.__all__ if name.endswith("_test")]
    assert {inspect.signature(test).parameters["method"].default for test in tests} == {"auto"}


@pytest.mark.parametrize(("chance", "most"), [(0.5, 1100), (0.1, 5000), (0.003, 9999)])
def test_resampling_stops_once_the_pvalue_is_resolved(chance, most):
    drawn = []
    result = found(uniform_null(1 - chance, drawn))
    assert sum(drawn) <= most
    assert result.pvalue == pytest.approx(chance, abs=4 * result.standard_error)
    assert result[:4] == found(uniform_null(1 - chance, []))[:4]


def test_a_pvalue_beyond_the_resamples_is_their_least_or_a_bound():
    drawn = []
    assert found(uniform_null(2, [])).pvalue == 1e-4
    assert found(uniform_null(2, drawn, -50))[1:3] == (-50, "bound") and not drawn
    assert found(uniform_null(2, [], -50), resamples=99).pvalue == 0.01


@pytest.mark.parametrize("size", [1, 3, 7])
def test_chernoffs_bound_against_every_subset(size):
    values = np.random.default_rng(size).lognormal(size=14)
    sums = np.sort([sum(subset) for subset in itertools.combinations(values, size)])[::-1]
    for rank in (1, 2, 5):
        bound = math.exp(chernoff.log_subset_tail(values, size, sums[rank - 1]))
        assert rank / sums.size * (1 - 1e-9) <= bound < 15 * rank / sums.size


def test_chernoffs_bound_for_a_binomial_count():
    log_bound = chernoff.log_weighted_tail(np.array([0.1]), np.array([200.0]), np.array([3.0]), 3 * 40.0)
    assert log_bound == pytest.approx(-200 * stats.entropy([0.3, 0.7], [0.1, 0.9]), abs=1e-4)


def trial(sizes, ratio, seed=0):
    rng, group = np.random.default_rng(seed), np.repeat([0, 1], sizes)
    return rng.exponential(np.where(group, ratio, 1)), None, group


@pytest.mark.parametrize(
    ("sizes", "ratio", "alternative"),
    [((50, 50), 1.6, "two-sided"), ((90, 90), 1.25, "greater"), ((50, 400), 1.3, "two-sided")],
)
def test_where_the_normal_law_is_chosen_it_agrees_with_the_permutations(sizes, ratio, alternative):
    chosen = 0
    for seed in range(4):
        result = suprema.logrank_test(*trial(sizes, ratio, seed), alternative=alternative)
        if result.method == "asymptotic":
            options = {"alternative": alternative, "method": "permutation", "resamples": 20_000}
            permuted = suprema.logrank_test(*trial(sizes, ratio, seed), **options)
            allowed = 0.03 * max(1, -math.log(result.pvalue)) + 3 * permuted.standard_error / permuted.pvalue
            assert abs(math.log(result.pvalue / permuted.pvalue)) < allowed
            chosen += 1
    assert chosen


@pytest.mark.parametrize(("first", "second", "pvalue"), [(1, 99, 0.01), (3, 3, 0.1), (2, 998, 1 / 499_500)])
def test_a_tiny_arm_that_fails_first(first, second, pvalue):
    result = suprema.logrank_test(range(first + second), None, [0] * first + [1] * second)
    assert pvalue * (1 - 1e-9) <= result.pvalue <= pvalue * (2.01 if result.method == "bound" else 1 + 1e-9)


def test_a_tiny_arm_in_the_repeated_rank_test():
    columns = [0] * 100, range(1, 101), None, ["a"] + ["b"] * 99
    result = suprema.repeated_rank_test(*columns, looks=[50, 200], alpha_per_look=0.025)
    assert result.pvalue == pytest.approx(0.01, rel=0.3)
    assert (
        suprema.repeated_rank_test(*columns, looks=[50, 200], alpha_per_look=[1e-6, 0.004]).stopped_at is None
    )


@pytest.mark.parametrize("weights", ["logrank", "tarone-ware"])
def test_one_permuted_look_is_the_exact_test_within_strata(weights):
    rng = np.random.default_rng(3)
    columns, strata = (
        (rng.integers(9, size=16), rng.random(16) < 0.8, rng.random(16) < 0.4),
        np.arange(16) % 2,
    )
    exact = suprema.logrank_test(*columns, strata=strata, weights=weights, alternative="less").pvalue
    options = {"strata": strata, "weights": weights, "alternative": "less", "resamples": 40_000}
    result = suprema.repeated_rank_test(np.zeros(16), *columns, looks=[99], alpha_per_look=0.05, **options)
    assert result.pvalue == pytest.approx(exact, abs=4 * math.sqrt(exact / 40_000))


@pytest.mark.parametrize("alpha", [1e-9, 1e-5, 0.01])
@pytest.mark.parametrize("ratio", [1, 4, 30])
def test_a_permuted_look_rejects_just_when_its_pvalue_is_within_its_alpha(alpha, ratio):
    result = suprema.repeated_rank_test(
        np.zeros(60), *trial((20, 40), ratio), looks=[0.3, 1, 9], alpha_per_look=alpha, resamples=999
    )
    assert np.array_equal(abs(result.z) >= result.bounds, result.pvalues <= result.alpha_per_look)


def test_many_looks_spend_their_alpha():
    rng = np.random.default_rng(0)
    options = {"looks": np.linspace(0.4, 2, 9), "alpha_per_look": 0.005, "method": "asymptotic"}
    result = suprema.repeated_rank_test(rng.random(400), *trial((200, 200), 1), **options)
    spent = suprema.sequential.correlated_crossing_probability(result.covariance, result.bounds).total
    assert spent == pytest.approx(0.045, rel=1e-4)
