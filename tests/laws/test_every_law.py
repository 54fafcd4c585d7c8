"""What holds for each law of a process, over its parameters. Their values are checked by their entries."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from suprema import laws
from tests.laws.properties import assert_broadcasts, assert_distribution, assert_inverts, small_probabilities

sides, slope = st.sampled_from([1, 2]), st.floats(-1, 1)
end = st.none() | st.floats(-5, 5)


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


# Each law, with its relative error and the smallest tail for which that is promised.
LAWS = {
    "brownian": (
        st.builds(laws.BrownianMax, powers(-3, 4), slope=slope, drift=slope, end=end),
        1e-11,
        1e-300,
    ),
    "error": (st.builds(laws.ChangePointError, powers(-3, 3)), 1e-11, 1e-300),
    "process": (st.builds(laws.OrnsteinUhlenbeckMax, powers(-3, 4), st.just(1), sides=sides), 1e-10, 1e-30),
    "norm": (
        st.builds(
            laws.StandardizedBridgeMax, powers(-6, -0.4), st.floats(0.5, 0.999999), df=st.integers(1, 50)
        ),
        1e-10,
        1e-30,
    ),
    "walk": (
        st.builds(laws.RandomWalkMax, st.integers(2, 200), slope=slope, drift=slope, end=end),
        1e-10,
        1e-30,
    ),
    "repeated": (
        st.builds(laws.RepeatedSignificance, st.integers(1, 20), drift=slope, sides=sides),
        1e-10,
        1e-30,
    ),
    "change": (st.builds(laws.ChangePointMax, st.integers(2, 30), sides=sides), 1e-10, 1e-30),
    "epidemic": (st.builds(laws.EpidemicMax, st.integers(1, 100), st.floats(0, 3)), 1e-10, 1e-30),
}


@pytest.mark.parametrize("name", LAWS)
@settings(max_examples=20)
@given(data=st.data(), points=st.lists(st.floats(-10, 30), min_size=2, max_size=6))
def test_it_is_a_distribution(name, data, points):
    any_law, error, _ = LAWS[name]
    assert_distribution(data.draw(any_law), points, error)


@pytest.mark.parametrize("name", LAWS)
@settings(max_examples=15)
@given(data=st.data())
def test_quantiles_invert_the_tails(name, data):
    any_law, error, smallest = LAWS[name]
    assert_inverts(data.draw(any_law), data.draw(small_probabilities(smallest)), error)


@pytest.mark.parametrize(
    "make",
    [
        laws.BrownianMax,
        laws.ChangePointError,
        laws.OrnsteinUhlenbeckMax,
        lambda df: laws.StandardizedBridgeMax(0.1, 0.8, df=df),
        lambda m: laws.RandomWalkMax(m, end=1),
        laws.RepeatedSignificance,
        laws.ChangePointMax,
        lambda m: laws.EpidemicMax(m, 1),
    ],
)
def test_it_broadcasts(make):
    assert_broadcasts(make, [3, 8], [0.7, 2.0, 5.0], rtol=1e-12)


@pytest.mark.parametrize(
    "law",
    [laws.RandomWalkMax(30), laws.RepeatedSignificance(6), laws.ChangePointMax(12), laws.EpidemicMax(20, 1)],
)
def test_many_points_are_as_right_as_few(law):
    x = np.linspace(0.2, 9, 3000)
    for tail in (law.sf, law.cdf):
        np.testing.assert_allclose(tail(x)[::200], tail(x[::200]), rtol=1e-10)


@pytest.mark.parametrize(("m0", "m1"), [(1, 19_999), (2000, 18_000)])
def test_thinning_a_long_series_costs_what_the_docstring_says(m0, m1):
    law, levels = laws.ChangePointMax(20_000, m0, m1), [3.2, 10.0]
    assert law.method_used == "thinned"
    assert np.all(abs(law.sf(levels) / law.sf(levels, method="exact") - 1) < [3e-4, 1e-3])


def test_the_overshoot_function_at_its_ends():
    assert laws.nu(0) == 1
    assert laws.nu(1e-9) == pytest.approx(1 - 1e-9 * laws.RHO, rel=1e-15)
    assert laws.nu(100) == pytest.approx(2e-4, rel=1e-15)
    assert math.isnan(laws.nu(math.nan))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: laws.BrownianMax(0), "m must"),
        (lambda: laws.OrnsteinUhlenbeckMax(1, rate=-1), "rate must"),
        (lambda: laws.StandardizedBridgeMax(0.6, 0.4), "t1"),
        (lambda: laws.StandardizedBridgeMax(0.1, 0.9, sides=1, df=2), "sides"),
        (lambda: laws.RandomWalkMax(2.5), "m must"),
        (lambda: laws.RandomWalkMax(10**6).sf(3), "100,000"),
        (lambda: laws.RepeatedSignificance(5, 6), "m0"),
        (lambda: laws.ChangePointMax(10, 1, 10), "m1"),
        (lambda: laws.EpidemicMax(10, 1, statistic=2).sf(3), "siegmund.*simulation|simulation.*siegmund"),
        (lambda: laws.ChangePointError(0), "delta"),
        (lambda: laws.nu(-1), "mu"),
        (lambda: laws.BrownianMax(np.ma.array([1, 2], mask=[0, 1])), "m has a missing value"),
    ],
)
def test_a_parameter_outside_its_domain_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_corridor_too_narrow_to_weigh_holds_no_path():
    assert laws.RepeatedSignificance(3).cdf(5e-324) == laws.ChangePointMax(3).cdf(5e-324) == 0
