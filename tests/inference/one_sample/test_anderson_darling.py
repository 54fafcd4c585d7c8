import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from suprema import anderson_darling_sup_test, laws


def uniform(x):
    return np.clip(x, 0, 1)


@given(st.lists(st.integers(0, 20), min_size=1, max_size=12), st.sampled_from([0.01, 0.1, 0.25, 0.49]))
def test_the_statistic_against_its_definition(twentieths, trim):
    """With ties, and with observations at the window's ends."""
    x = np.array(twentieths) / 20
    t = np.clip(np.concatenate([x, x - 1e-12, np.linspace(0, 1, 101)]), trim, 1 - trim)
    z = (np.sum(x <= t[:, None], axis=1) - x.size * t) / np.sqrt(x.size * t * (1 - t))
    result = anderson_darling_sup_test(x, uniform, trim=trim, method="exact")
    assert result.statistic == pytest.approx(np.abs(z).max(), rel=1e-9)


def test_one_observation():
    """The statistic is at least that of u when the observation is as near to an end."""
    result = anderson_darling_sup_test([0.8], uniform)
    assert (result.statistic, result.pvalue) == pytest.approx((2, 0.4))
    assert (result.quantile, result.location, result.sign) == (0.8, 0.8, -1)


@pytest.mark.parametrize("trim", [1e-6, 0.1, 0.3])
@pytest.mark.parametrize("side", [-1, 1])
def test_the_largest_value_is_an_atom(trim, side):
    result = anderson_darling_sup_test(side * np.arange(50, 59), stats.norm, trim=trim)
    assert result.statistic == pytest.approx(3 * math.sqrt((1 - trim) / trim))
    assert result.pvalue == pytest.approx(2 * trim**9, rel=1e-9, abs=0)
    assert (result.location, result.sign) == (None, -side)


def test_the_pvalue_is_the_share_of_samples_that_are_as_extreme():
    samples = np.random.default_rng(0).random((400, 8))
    results = [anderson_darling_sup_test(x, uniform) for x in samples]
    statistics, pvalues = np.array([(result.statistic, result.pvalue) for result in results]).T
    shares = (statistics >= statistics[:, None] - 1e-9).mean(axis=1)
    assert np.abs(shares - pvalues).max() < laws.Kolmogorov(400).isf(1e-4)


def test_the_limit_is_the_standardized_bridge():
    x = np.random.default_rng(0).random(100_001)
    result = anderson_darling_sup_test(x, uniform)
    assert (result.method, result.note) == ("limit", None)
    assert result.pvalue == laws.StandardizedBridgeMax(0.1, 0.9).sf(result.statistic)


@pytest.mark.parametrize("trim", [1e-6, 1e-4, 0.005])
@pytest.mark.parametrize("early", [0, 3, 40])
def test_a_large_sample_with_few_values_in_its_ends_has_nearly_the_exact_law(trim, early):
    x = np.append(
        np.random.default_rng(early).random(25_000), np.full(early, trim) * np.linspace(0.1, 1, early)
    )
    found, exact = (anderson_darling_sup_test(x, uniform, trim=trim, method=m) for m in ("auto", "exact"))
    assert math.log(found.pvalue) == pytest.approx(math.log(exact.pvalue), rel=0.03, abs=0.03)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"trim": 0}, "trim must be from 1e-06 to below 0.5"),
        ({"trim": 0.5}, "trim must be from"),
        ({"method": "simulation"}, "method must be one of"),
        ({"cdf": stats.bernoulli(0.01)}, "takes no value from 0.1 to 0.9"),
        ({"x": np.zeros(100_001), "method": "exact"}, "takes up to 100,000 observations"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        anderson_darling_sup_test(**{"x": [1, 2], "cdf": stats.norm} | arguments)


def test_the_plot_reaches_the_statistic(tmp_path):
    result = anderson_darling_sup_test([0.2, 0.3, 0.35, 0.95], uniform)
    path = result.plot(tmp_path / "gap.svg").axes[0].lines[0]
    assert (path.get_xdata()[0], path.get_xdata()[-1]) == (0.1, 0.9)
    assert np.abs(path.get_ydata()).max() == result.statistic
