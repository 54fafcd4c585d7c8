"""Each value must lie within its own error estimate of an independent one, and that estimate within 1e-9."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import special

from suprema import laws
from suprema.crossing import brownian
from suprema.derivations.references.boundaries import Images, polyline_crossing


def assert_honest(result, right, within=1e-9):
    assert abs(result.total - float(right)) <= result.error <= within * float(right)
    assert result.upper + result.lower == pytest.approx(result.total, rel=1e-15)


def mirrored(upper):
    return upper, lambda t: -upper(t)


def line(a, b, t=1.0):
    return special.ndtr(-(a + b * t) / t**0.5) + math.exp(-2 * a * b + special.log_ndtr((b * t - a) / t**0.5))


def test_daniels_boundary():
    result = brownian(lambda t: 0.5 - t * np.log((1 + np.sqrt(1 + 8 * np.exp(-1 / t))) / 4))
    assert round(result.total, 9) == 0.479749355
    assert_honest(result, Images([(1, 0.5), (2, 0.5)]).crossing(1))


@pytest.mark.parametrize("seed", range(16))
def test_boundaries_from_images(seed):
    rng = np.random.default_rng(seed)
    scale, t1 = 10 ** rng.uniform(-0.5, 1.3), 10 ** rng.uniform(-0.3, 0.7)
    signs = [1, 1, -1 if seed % 2 else 1]
    region = Images([(sign * scale * rng.uniform(1, 2.5), rng.uniform(0.01, 0.3)) for sign in signs])
    assert_honest(
        brownian(*(partial(region.edge, sign) for sign in region.signs), t1=t1), region.crossing(t1)
    )


@pytest.mark.parametrize("seed", range(12))
def test_kinks_and_jumps_are_found_in_a_function_and_read_from_a_polyline(seed):
    rng = np.random.default_rng(seed)
    scale, times = 10 ** rng.uniform(-0.3, 1), np.cumsum(rng.uniform(0.05, 0.4, 4))
    times = np.repeat(times - times[0] * (seed % 3 > 0), [1, *rng.integers(1, 3, 2), 1])
    points = list(zip(times, scale * rng.uniform(0.3, 1.5, times.size), strict=True))
    right = polyline_crossing(points)
    for boundary in (points, lambda t: np.interp(t, *zip(*points, strict=True))):
        assert_honest(brownian(boundary, t0=times[0], t1=times[-1]), right)


@pytest.mark.parametrize(
    ("a", "b"), [(0.01, 0), (11.5, 0), (35, 0), (1, -3), (5, 6), (20, -30), (0.01, 1000)]
)
def test_a_line_and_a_drift(a, b):
    assert_honest(brownian(lambda t: a + b * t), line(a, b))
    below = brownian(None, -a, drift=b)
    assert_honest(below, line(a, b))
    assert below.upper == 0


@pytest.mark.parametrize("c", [0.3, 1.358, 6])
def test_the_bridge(c):
    assert_honest(brownian(c, -c, end=0), special.kolmogorov(c))
    assert_honest(brownian(c, t1=4, end=-1, drift=9), math.exp(-2 * c * (c + 1) / 4))


@pytest.mark.parametrize(
    "shape",
    [lambda s: abs(s) ** 0.5, np.sign, lambda s: np.sin(30 * s), lambda s: np.exp(-((s / 0.004) ** 2))],
)
def test_a_bridge_crosses_as_often_backwards(shape):
    sides = (lambda t: 1.5 - 0.3 * shape(t - 0.3), lambda t: 0.2 * shape(t - 0.6) - 1.2)
    backwards = brownian(*(lambda t, side=side: side(1 - t) for side in sides), end=0)
    assert_honest(brownian(*sides, end=0), backwards.total)


def test_a_bridge_that_ends_on_or_outside_a_boundary_crosses():
    assert_honest(brownian(1, end=2), 1)
    assert brownian(1, end=1).total == pytest.approx(1, abs=1e-12)


def test_the_sides_share_a_certain_exit_as_in_the_gamblers_ruin():
    result = brownian(1, -2, t1=np.inf, drift=0.3)
    assert result.upper == pytest.approx(math.expm1(1.2) / (math.exp(1.2) - math.exp(-0.6)), rel=1e-11)
    assert_honest(result, 1)


@pytest.mark.parametrize("c", [1, 3, 11])
def test_a_square_root_gives_the_ornstein_uhlenbeck_law(c):
    right = laws.OrnsteinUhlenbeckMax(math.log(10), 0.5, sides=2).sf(c)
    assert_honest(brownian(*mirrored(lambda t: c * np.sqrt(t)), t0=0.1), right)


def test_robbins_and_siegmunds_mixture_boundary():
    assert_honest(brownian(*mirrored(lambda t: np.sqrt((t + 1) * np.log(400 * (t + 1)))), t1=np.inf), 0.05)


@pytest.mark.parametrize("gamma", [0.25, 0.45])
def test_a_power_at_the_start_is_its_inverse_in_time(gamma):
    """t·W(1/t) is a Brownian motion too."""
    late = brownian(lambda t: 2.5 * t ** (1 - gamma), t0=1, t1=np.inf)
    assert_honest(brownian(lambda t: 2.5 * t**gamma), late.total)


def test_the_estimate_owns_up_where_the_accuracy_is_out_of_reach():
    """The first boundary leaves 0 so slowly that many paths cross before any time that a float can hold."""
    assert brownian(lambda t: 5 * t**0.4999).error > 0.01
    rounded = brownian(lambda t: (1 + t).astype(np.float32))
    assert 1e-9 < rounded.error < 1e-3
    assert abs(rounded.total - line(1, 1)) < rounded.error


def test_the_estimate_owns_up_to_a_spike_that_is_too_thin():
    result = brownian([(0, 2), (0.5, 2), (0.5, 1), (0.5 + 1e-15, 1.5), (1, 1.5)])
    assert (
        abs(result.total - polyline_crossing([(0, 2), (0.5, 2), (0.5, 1), (0.5, 1.5), (1, 1.5)]))
        < result.error
    )


@pytest.mark.parametrize("c", [3, 50])
def test_a_square_root_is_crossed_in_the_end(c):
    """By the law of the iterated logarithm, however long that takes."""
    assert_honest(brownian(lambda t: 1 + c * np.sqrt(t), t1=np.inf), 1)
    both = brownian(*mirrored(lambda t: c * np.sqrt(1 - t)), end=0)
    assert (both.upper, both.lower) == pytest.approx((0.5, 0.5), abs=1e-12)
    uneven = brownian(lambda t: 1 + c * np.sqrt(t), lambda t: -2 - c * np.sqrt(t), t1=np.inf)
    assert uneven.total == pytest.approx(1) and uneven.error > 0.01  # the shares are unknown


def test_the_time_of_crossing_keeps_its_relative_accuracy():
    times = np.array([0.003, 0.01, 0.2, 0.9, 1])
    result = brownian(lambda t: 1 + t)
    np.testing.assert_allclose(result.cdf(times), [line(1, 1, t) for t in times], rtol=1e-9)
    np.testing.assert_array_equal(result.cdf([-1, 0, 2, np.nan]), [0, 0, result.total, np.nan])
    late = brownian(1, t0=0.25)
    assert (late.cdf(0.2499), late.cdf(0.25)) == (0, pytest.approx(special.ndtr(-2), rel=1e-12))


def test_a_function_of_scalars_and_a_stretch_with_no_boundary():
    assert_honest(brownian(lambda t: math.inf if t < 0.5 else 1), polyline_crossing([(0.5, 1), (1, 1)]))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: brownian(lambda t: 1 - 3 * t, -0.2), "lower boundary is above the upper at time 0.4$"),
        (lambda: brownian(lambda t: 1 + np.sqrt(0.7 - t)), "upper boundary is NaN at time 0.7$"),
        (lambda: brownian(1, 0.5), "outside the lower boundary at time 0$"),
        (lambda: brownian(0), "on or outside the upper boundary at time 0$"),
        (lambda: brownian(lambda t: 3 * np.sqrt(t)), "crossed at once at time 0"),
        (lambda: brownian([(0, 1), (0.5, 2)]), "needed from 0 to 1"),
        (lambda: brownian([(0, 1), (2, 2), (1, 1)]), "in order of time: see time 1"),
        (lambda: brownian([1, 2, 3]), "a number, a function of time, or a list"),
        (lambda: brownian(None), "give an upper boundary"),
        (lambda: brownian(1, t0=2), "t1 must be at least t0"),
        (lambda: brownian(1, t1=np.inf, end=0), "t1 must be finite"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
