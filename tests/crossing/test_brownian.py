"""Each value must lie within its own error estimate of an independent one, and that estimate within 1e-9."""

import math
import tracemalloc
from functools import partial

import numpy as np
import pytest
from scipy import integrate, special

from suprema import laws
from suprema.cli.expressions import Expression
from suprema.crossing import brownian
from suprema.derivations.references.diffusion.boundaries import Images, polyline_crossing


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


def test_an_error_above_the_tolerance_is_refused_until_that_is_loosened():
    def rounded(t):
        return (1 + t).astype(np.float32)

    with pytest.raises(ValueError, match=r"relative 1e-09: .* too rough .* a larger tolerance accepts"):
        brownian(rounded)
    assert_honest(brownian(rounded, tolerance=1e-4), line(1, 1), within=1e-4)


def vee(slope):
    """The chance for 1 + slope·|t − ½|. Given W(½), each arm is a line, whose chance is known."""

    def below_the_tip(u):
        gap = u / slope
        before, after = math.exp(-4 * (1 + slope / 2) * gap), math.exp(-2 * u)
        return (before + after - before * after) * math.exp(-((1 - gap) ** 2)) / math.pi**0.5 / slope

    return special.ndtr(-(2**0.5)) + integrate.quad(below_the_tip, 0, 30, epsabs=0, epsrel=1e-13)[0]


@pytest.mark.parametrize("slope", [1e3, 1e5, 1e8, 1e12, 1e20])
def test_a_steep_spike(slope):
    points = [(0, 1 + slope / 2), (0.5, 1), (1, 1 + slope / 2)]
    for boundary in (points, lambda t: 1 + slope * abs(t - 0.5), Expression(f"1 + {slope}*abs(t - 0.5)")):
        assert_honest(brownian(boundary), vee(slope))


def test_a_single_look():
    assert_honest(brownian(lambda t: np.where(t == 0.5, 1, np.inf)), special.ndtr(-(2**0.5)))


@pytest.mark.parametrize("slope", [1e5, 1e10])
def test_a_steep_line(slope):
    right = 0.5 + special.erfcx(2**0.5 * slope) / 2
    result = brownian(slope, drift=slope)
    assert_honest(result, right)
    assert len(result._solution.passage.pieces) < 50


@pytest.mark.parametrize("seed", range(6))
def test_steep_ramps_and_jumps_are_crossed_as_often_backwards(seed):
    rng = np.random.default_rng(seed)
    starts = np.sort(rng.choice(np.arange(1, 16), 2, replace=False)) / 16
    gaps = np.cumsum(2.0 ** -rng.integers(11, 38, (2, 2)) * [seed % 2, 1], axis=1)
    times = np.array([0, *np.column_stack([starts, starts[:, None] + gaps]).ravel(), 1])
    points = np.column_stack([times, rng.uniform(1, 3, times.size)])
    forwards, backwards = brownian(points, end=0), brownian([1, 0] + [-1, 1] * points[::-1], end=0)
    assert abs(forwards.total - backwards.total) <= forwards.error + backwards.error


@pytest.mark.parametrize(("start", "width"), [(0.41, 1.2e-3), (0.123456, 2e-5), (0.9, 1e-4)])
def test_a_dip_as_wide_as_the_resolution_is_seen(start, width):
    result = brownian(lambda t: np.where((t >= start) & (t <= start + width), 1, 40.0))
    assert_honest(result, brownian(1, t0=start, t1=start + width).total)
    assert (result.resolution, brownian(1).resolution) == (1e-5, 0)


def test_a_finer_resolution_sees_a_narrower_dip():
    result = brownian(lambda t: np.where(abs(t - 0.300005) <= 1e-6, 1, 40.0), resolution=1e-6)
    assert_honest(result, brownian(1, t0=0.300004, t1=0.300006).total)


def test_a_late_dip_is_seen_with_no_end_in_sight():
    result = brownian(lambda t: np.where((t >= 365) & (t <= 372), 0, 5 + t), t1=np.inf)
    points = [(0, 5), (365, 370), (365, 0), (372, 0)]
    assert_honest(result, brownian(points, t1=372).total)
    assert round(result.total, 4) == 0.5438
    assert result.cdf([364, 1e6]) == pytest.approx([math.exp(-10), result.total], rel=1e-9)


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("min(4, 1 + 10^9*abs(t - 0.25))", [(0, 4), (0.25 - 3e-9, 4), (0.25, 1), (0.25 + 3e-9, 4), (1, 4)]),
        # The dip lies within the range that the boundary has close by.
        (
            "min(1 + t, 1.48 + 10^8*abs(t - 0.5))",
            [(0, 1), (0.5 - 2e-10, 1.5 - 2e-10), (0.5, 1.48), (0.5 + 2e-10, 1.5 + 2e-10), (1, 2)],
        ),
        ("1 + floor(10*t/3)", [(0, 1), (0.3, 1), (0.3, 2), (0.6, 2), (0.6, 3), (0.9, 3), (0.9, 4), (1, 4)]),
    ],
)
def test_a_typed_expression_hides_no_dip(text, points):
    result = brownian(Expression(text))
    assert result.total == pytest.approx(brownian(points).total, rel=1e-9)
    assert result.resolution == 0


def test_bounds_of_the_values_alone_find_a_dip():
    class Dip:
        def __call__(self, t):
            return np.where((t >= 0.3) & (t <= 0.3 + 1e-9), 1, 40.0)

        def enclose(self, low, high):
            return 1 if low <= 0.3 + 1e-9 and high >= 0.3 else 40, self(np.array([low, high])).max()

    assert brownian(Dip()).total == pytest.approx(brownian(1, t0=0.3, t1=0.3 + 1e-9).total, rel=1e-9)


@pytest.mark.parametrize(
    ("upper", "drift", "right"),
    [
        (lambda t: 1e50 + 1e-50 * t, 0, math.exp(-2)),
        (lambda t: 1e120 + 1e-120 * t, 0, math.exp(-2)),
        (1e60, -1e-60, math.exp(-2)),
        (1e200, 0, 1),
        (lambda t: 2 + np.sin(t), 0, 1),
        (Expression("10^50 + 10^-50*t"), 0, math.exp(-2)),
        (Expression("sqrt((t+1)*(50 + log(log(t+3))))"), 0, 1),
        (Expression("min(1 + t, 10^400)"), 0, 1),
        (Expression("1 + 0.1*t"), 0.1, 1),
        (Expression("1 + t + t*exp(-t)*0"), 0.5, math.exp(-1)),
    ],
)
def test_an_infinite_horizon(upper, drift, right):
    assert_honest(brownian(upper, t1=np.inf, drift=drift), right)


def test_typed_boundaries_that_grow_as_slowly_or_as_fast_as_any():
    mixture = "sqrt((t+1)*(6 + log(t+1)))"
    assert_honest(brownian(Expression(mixture), Expression(f"-{mixture}"), t1=np.inf), math.exp(-3))
    assert_honest(brownian(Expression("exp(t)"), t1=np.inf), brownian(np.exp, t1=9).total)
    assert_honest(brownian(Expression("2.5*t^0.45")), brownian(lambda t: 2.5 * t**0.45).total)


@pytest.mark.parametrize("gap", [1e-6, 1e-12])
def test_a_bridge_that_ends_just_inside_a_boundary(gap):
    assert_honest(brownian(1, end=1 - gap), math.exp(-2 * gap))


@pytest.mark.parametrize("c", [3, 50])
def test_a_square_root_is_crossed_in_the_end(c):
    """By the law of the iterated logarithm, however long that takes."""
    assert_honest(brownian(lambda t: 1 + c * np.sqrt(t), t1=np.inf), 1)
    both = brownian(*mirrored(lambda t: c * np.sqrt(1 - t)), end=0)
    assert (both.upper, both.lower) == pytest.approx((0.5, 0.5), abs=1e-12)


def test_the_time_of_crossing_keeps_its_relative_accuracy():
    times = np.array([0.003, 0.01, 0.2, 0.9, 1])
    result = brownian(lambda t: 1 + t)
    np.testing.assert_allclose(result.cdf(times), [line(1, 1, t) for t in times], rtol=1e-9)
    np.testing.assert_array_equal(result.cdf([-1, 0, 2, np.nan]), [0, 0, result.total, np.nan])
    late = brownian(1, t0=0.25)
    assert (late.cdf(0.2499), late.cdf(0.25)) == (0, pytest.approx(special.ndtr(-2), rel=1e-12))


def test_many_times_of_crossing_cost_little_memory():
    times, result = np.linspace(0.001, 1, 200_000), brownian(lambda t: 1 + t)
    tracemalloc.start()
    chances, peak = result.cdf(times), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30 * times.nbytes
    np.testing.assert_allclose(chances[:9000:50], [line(1, 1, t) for t in times[:9000:50]], rtol=1e-9)


def test_the_time_of_a_certain_crossing():
    times = np.array([1e-300, 0.01, 1, 1e60])
    np.testing.assert_allclose(brownian(1, t1=np.inf).cdf(times), 2 * special.ndtr(-(times**-0.5)), rtol=1e-9)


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
        (
            lambda: brownian(lambda t: 60 * t**0.5 * np.log(np.log(np.log(99 + 1 / t)))),
            "give a t0 above 0",
        ),
        (lambda: brownian(lambda t: 7 * t**0.4999), "too near 0 for floating point"),
        (lambda: brownian(lambda t: np.minimum(1 + t, 1e200), t1=np.inf), "give a finite t1"),
        (
            lambda: brownian(lambda t: np.sqrt((t + 1) * (1e4 + np.log(np.log(t + 3)))), t1=np.inf),
            "finite t1",
        ),
        (lambda: brownian(lambda t: 1 + 50 * t**0.5, lambda t: -2 - 50 * t**0.5, t1=np.inf), "finite t1"),
        (lambda: brownian(Expression("2 + 0.1*sin(10^9*t)")), "swings too often"),
        (lambda: brownian(Expression("min(4, 1 + 10^30*abs(t^2 - 0.5))")), "cannot bound .* 0.707107"),
        (lambda: brownian(Expression("exp(t)/(1 + exp(2*t))^0.25"), t1=500), "overflows"),
        (lambda: brownian(1, tolerance=0), "tolerance must be in"),
        (lambda: brownian(np.cos, resolution=1e-9), "resolution must be in"),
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
