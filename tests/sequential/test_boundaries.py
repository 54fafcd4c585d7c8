"""Bounds are held against a plain recursion on an even grid, and against mpmath's quadrature."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from suprema.derivations.references.random_walk.recursion import exits
from suprema.sequential import classical_bounds, crossing_probability, spending_bounds

SPENT = {
    ("obrien-fleming", None): lambda t, a: 2 * ndtr(ndtri(a / 2) / np.sqrt(t)),
    ("pocock", None): lambda t, a: a * np.log(1 + (math.e - 1) * t),
    ("power", 3): lambda t, a: a * t**3,
    ("hwang-shih-decani", -4): lambda t, a: a * np.expm1(4 * t) / math.expm1(4),
}


def plainly(information, upper, lower, drift=0):
    spread = np.sqrt(information)
    return exits(list(information), lower * spread, upper * spread, drift)


@pytest.mark.parametrize(("spending", "parameter"), SPENT)
@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize(
    ("information", "alpha"),
    [([0.3, 0.7, 1], 0.05), ([0.5, 0.5001, 1], 0.025), ([0.4, 0.6, 1], 1e-12), (np.arange(1, 21) / 20, 0.05)],
    ids=["usual", "close", "tiny", "twenty"],
)
def test_each_look_spends_its_share(information, alpha, sides, spending, parameter):
    design = spending_bounds(information, alpha, spending=spending, parameter=parameter, sides=sides)
    spent = SPENT[spending, parameter](np.array(information), alpha / sides)
    crossed = plainly(information, design.bounds, design.lower).upper
    np.testing.assert_allclose(crossed, np.diff(spent, prepend=0), rtol=1e-10)
    np.testing.assert_allclose(design.alpha_spent, sides * spent, rtol=1e-12)


@pytest.mark.parametrize("information", [(0.01, 1), (0.5, 0.5001), (0.3, 0.7)])
@pytest.mark.parametrize("alpha", [0.025, 1e-12])
def test_a_second_bound_to_eleven_places(information, alpha):
    first, second = spending_bounds(information, alpha, spending="pocock", sides=1).bounds
    with mp.workdps(30):
        s, t = map(mp.mpf, information)
        r, q = mp.sqrt(s / t), mp.sqrt(1 - s / t)
        share = mp.log((1 + (mp.e - 1) * t) / (1 + (mp.e - 1) * s)) * alpha

        def crossing(b):
            edges = [b + step for step in (0, q, 4 * q, 16 * q, 16 * q + 12)]
            return mp.quad(lambda z: mp.npdf(z) * mp.ncdf((first - r * z) / q) / share, edges)

        assert crossing(mp.mpf(second) - 1e-11) > 1 > crossing(mp.mpf(second) + 1e-11)


def test_an_early_look_has_a_finite_bound():
    for first in (0.05, 0.01):
        bound = spending_bounds([first, 1], 0.025, sides=1).bounds[0]
        assert mp.ncdf(-bound) / (2 * mp.ncdf(ndtri(0.0125) / math.sqrt(first))) == pytest.approx(
            1, rel=1e-10
        )


def test_five_hundred_looks():
    information = np.arange(1, 501) / 500
    design = spending_bounds(information, spending="pocock")
    shares = np.diff(SPENT["pocock", None](information, 0.025), prepend=0)
    np.testing.assert_allclose(plainly(information, design.bounds, design.lower).upper, shares, rtol=1e-10)


def test_a_later_look_changes_no_earlier_bound():
    running = spending_bounds([0.2, 0.45])
    assert running.bounds.tolist() == spending_bounds([0.2, 0.45, 0.5, 1]).bounds[:2].tolist()
    assert running.alpha < 0.05


@pytest.mark.parametrize("options", [{"information": [0.4, 1.2]}, {"information": [0.4, 0.9], "final": True}])
def test_a_trial_that_misses_its_plan_spends_all_of_alpha(options):
    design = spending_bounds(**options)
    assert plainly(design.information, design.bounds, design.lower).total == pytest.approx(0.05, rel=1e-10)


def test_a_look_after_the_plan_is_spent_cannot_reject():
    assert spending_bounds([0.5, 1, 1.3]).bounds[-1] == math.inf


@pytest.mark.parametrize("looks", [5, 5.0, np.int64(5)])
def test_a_whole_number_is_so_many_equal_looks(looks):
    assert spending_bounds(looks).bounds.tolist() == spending_bounds([0.2, 0.4, 0.6, 0.8, 1]).bounds.tolist()
    assert [spending_bounds(one).looks for one in (0.5, 1, 1.5, [5])] == [1, 1, 1, 1]


@pytest.mark.parametrize("information", [[0.5, 1], [0.5, 1.2], [0.5, 1, 1.2]])
@pytest.mark.parametrize("function", [lambda t: 0.04 * t, lambda t, alpha: 0.8 * alpha * t])
def test_a_callable_spends_the_rest_at_the_planned_end(information, function):
    design = spending_bounds(information, spending=function)
    assert design.alpha_per_look.tolist() == pytest.approx([0.02, 0.03, 0][: design.looks])
    assert design.power(0) == pytest.approx(0.05, rel=1e-10)


def test_a_callable_spends_for_both_sides_or_for_one():
    named = spending_bounds([0.3, 1], spending="power", parameter=2).bounds
    for function in (lambda t: 0.05 * t**2, lambda t, alpha: alpha * t**2):
        np.testing.assert_allclose(spending_bounds([0.3, 1], spending=function).bounds, named, atol=1e-12)


@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize("shape", ["pocock", "obrien-fleming", "haybittle-peto"])
def test_classical_bounds_have_their_shape_and_level(shape, sides):
    design = classical_bounds(5, 0.05, shape=shape, sides=sides)
    last = design.bounds[-1]
    early = {"pocock": last, "obrien-fleming": last * np.sqrt(5 / np.arange(1, 5)), "haybittle-peto": 3}[
        shape
    ]
    np.testing.assert_allclose(design.bounds[:-1], early, rtol=1e-14)
    assert plainly(design.information, design.bounds, design.lower).total == pytest.approx(0.05, rel=1e-10)


@pytest.mark.parametrize("drift", [-3, 0, 0.8])
def test_crossing_with_unequal_bounds_and_a_drift(drift):
    information, upper, lower = [1, 1.01, 4, 9], np.array([3, np.inf, 2.5, 2]), np.array([-2, -1, 0, 2])
    got, want = (
        crossing_probability(information, upper, lower, drift=drift),
        plainly(information, upper, lower, drift),
    )
    np.testing.assert_allclose([got.upper, got.lower], [want.upper, want.lower], rtol=1e-10)
    assert got.total == pytest.approx(1, rel=1e-12)
    assert got.expected_information == pytest.approx((want.upper + want.lower) @ information, rel=1e-10)


def test_the_size_for_a_power():
    design = spending_bounds([0.5, 1])
    drift = 0.3 * math.sqrt(design.size_for(0.3, 0.9))
    assert plainly([0.5, 1], design.bounds, design.lower, drift).total == pytest.approx(0.9, rel=1e-10)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: spending_bounds([0.5, 0.5, 1]), "information must increase, but look 2"),
        (lambda: spending_bounds([0.5, math.nan]), "information"),
        (lambda: spending_bounds([100, 200]), "fractions of the planned total"),
        (lambda: spending_bounds([0.5, 1], 1.0), "alpha"),
        (lambda: spending_bounds([0.5, 1], spending="power"), "needs a parameter"),
        (lambda: spending_bounds([0.5, 1], spending=lambda t: 0.05 * (1.2 - t)), "decreases"),
        (lambda: spending_bounds([0.5], spending=lambda t: 0.08 * t), "overspends"),
        (lambda: classical_bounds(10**9), "looks"),
        (lambda: classical_bounds(20, 0.005, shape="haybittle-peto"), "already spend"),
        (lambda: crossing_probability([1, 2], [2, 2], [0, 2.1]), "cross at look 2"),
        (lambda: crossing_probability([1, 2], [2, 2, 2]), "each of the 2 looks"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
