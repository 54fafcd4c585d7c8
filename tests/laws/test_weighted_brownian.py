import math
import pickle

import numpy as np
import pytest

from suprema import laws
from suprema.laws import WeightedBrownianMax
from tests.laws.properties import assert_broadcasts, assert_distribution, assert_inverts


def test_the_familiar_tables():
    cusum = WeightedBrownianMax(lambda t: 1 + 2 * t).isf([0.1, 0.05, 0.01])
    np.testing.assert_allclose(cusum, [0.8499238086, 0.9478982340, 1.142973566], rtol=1e-10)
    hall_wellner = WeightedBrownianMax(1, [0, 0.2], [0.5, 0.8], bridge=True).isf(0.05)
    assert hall_wellner.round(4).tolist() == [1.2731, 1.3554]
    assert round(WeightedBrownianMax().isf(0.05), 4) == 2.2414


@pytest.mark.parametrize(
    ("law", "same", "points"),
    [
        (WeightedBrownianMax(bridge=True), laws.Kolmogorov(1, method="limit"), [0.15, 0.3, 0.5, 2, 6]),
        (WeightedBrownianMax(sides=1), laws.BrownianMax(1), [1e-7, 0.1, 3, 30]),
        (
            WeightedBrownianMax(np.sqrt, 0.1, sides=1),
            laws.OrnsteinUhlenbeckMax(math.log(10), 0.5, sides=1),
            [-12, -3, 0, 9],
        ),
        (
            WeightedBrownianMax(lambda t: np.sqrt(t * (1 - t)), 0.1, 0.5, bridge=True),
            laws.StandardizedBridgeMax(0.1, 0.5),
            [0.25, 1, 2.83575, 12],
        ),
    ],
)
def test_both_tails_against_the_laws_that_it_includes(law, same, points):
    np.testing.assert_allclose(law.sf(points), same.sf(points), rtol=1e-10)
    np.testing.assert_allclose(law.cdf(points), same.cdf(points), rtol=1e-9)


def test_the_lower_tail_across_a_jump():
    """After a narrow first half only the slowest mode is left, and the second half is too wide to matter."""
    law = WeightedBrownianMax([(0, 1), (0.5, 1), (0.5, 0.5), (0.5 + 1e-13, 0.5), (0.5 + 1e-13, 99), (1, 99)])
    assert law.cdf(0.2) == pytest.approx(4 / math.pi * math.exp(-(math.pi**2) / 0.64) * 0.5**0.5, rel=1e-4)


def test_a_deep_lower_tail_loses_nothing_at_its_fresh_starts():
    slowest_mode = math.log(4 / math.pi) - math.pi**2 / 8 / 0.1**2
    assert WeightedBrownianMax().logcdf(0.1) == pytest.approx(slowest_mode, abs=1e-11)


def test_the_density():
    assert WeightedBrownianMax(2, sides=1).pdf(1) == pytest.approx(4 * math.exp(-2) / math.tau**0.5, rel=1e-9)


def test_it_is_a_distribution():
    law = WeightedBrownianMax(lambda t: t**0.25)
    assert_distribution(law, [1e-300, 0.01, 0.5, 1, 3, 50, 1e300], 1e-10)
    assert_inverts(law, 1e-5, 1e-9)
    assert_broadcasts(lambda t0: WeightedBrownianMax(2, t0, sides=1), [0.1, 0.5], [-0.2, 1])


def test_many_points_are_as_right_as_few():
    law, x = pickle.loads(pickle.dumps(WeightedBrownianMax([(0, 1), (1, 3)]))), np.linspace(0.6, 1.5, 5000)
    np.testing.assert_allclose(law.sf(x)[::1000], law.sf(x[::1000]), rtol=1e-10)


def test_it_refuses_where_it_cannot_reach_its_tolerance():
    def weight(t):
        return (1 + t).astype(np.float32)

    with pytest.raises(ValueError, match="too near 0 for floating point"):
        WeightedBrownianMax(lambda t: t**0.4999).cdf(7)
    with pytest.raises(ValueError, match="too rough"):
        WeightedBrownianMax(weight).sf(1)
    smooth = WeightedBrownianMax(lambda t: 1 + t).sf(1)
    assert WeightedBrownianMax(weight, tolerance=1e-3).sf(1) == pytest.approx(smooth, rel=1e-5)
    with pytest.raises(ValueError, match="lower tail needs a level of 1e-80"):
        WeightedBrownianMax(sides=1).cdf(1e-100)


def test_the_lower_tail_of_a_bridge_is_decided_in_its_last_moment():
    x = np.array([1e-4, 1e-7])
    law = WeightedBrownianMax(lambda t: 1 + t, bridge=True, sides=1)
    np.testing.assert_allclose(law.cdf(x), -np.expm1(-4 * x * x), rtol=1e-9)


def test_a_narrow_dip_of_the_weight_counts_in_any_unit():
    def weight(t):
        return np.where(abs(t - 0.41) <= 1e-4, 1e-9, 1e-6)

    window = WeightedBrownianMax(1e-9, 0.4099, 0.4101)
    assert WeightedBrownianMax(weight).sf(2e9) == pytest.approx(window.sf(2e9), rel=1e-9)


def test_the_moments():
    assert WeightedBrownianMax().mean() == pytest.approx(math.sqrt(math.pi / 2), rel=1e-10)
    rayleigh = WeightedBrownianMax(bridge=True, sides=1)
    assert rayleigh.var() == pytest.approx(0.5 - math.pi / 8, rel=1e-10)


def test_a_small_sample_is_the_quantiles_of_its_uniforms():
    sample, uniform = WeightedBrownianMax(bridge=True).rvs(40, rng=0), np.random.default_rng(0).random(40)
    np.testing.assert_allclose(laws.Kolmogorov(1, method="limit").cdf(sample), uniform, rtol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"weight": np.sqrt}, "infinite.*give a t0 above 0"),
        ({"t1": np.inf}, "infinite.*give a finite t1"),
        ({"weight": lambda t: 1 - t, "bridge": True}, "infinite.*give a t1 below 1"),
        ({"weight": lambda t: 1 - 2 * t}, "positive, but is not at time 0.5$"),
        ({"weight": 0}, "positive, but is not at time 0$"),
        ({"weight": np.inf}, "finite at some time"),
        ({"t1": 2, "bridge": True}, "t1 must be in"),
        ({"t0": [0.1, 0.6], "t1": 0.5}, "t1 must be at least t0"),
        ({"bridge": "no"}, "True or False"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        WeightedBrownianMax(**arguments)
