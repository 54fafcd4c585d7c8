"""`Dunnett` and `CorrelatedMax` against Student's law, the range, polygons and plain quadrature."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from suprema.derivations.references import comparisons as reference
from suprema.laws import CorrelatedMax, Dunnett
from suprema.laws._correlated_max import _of_matrix
from tests.laws.properties import assert_broadcasts, assert_distribution, assert_inverts, small_probabilities

sides = st.sampled_from([1, 2])
degrees = st.just(math.inf) | st.floats(-0.3, 9).map(lambda power: 10**power)


def lags(size):
    return np.abs(np.arange(size) - np.arange(size)[:, None])


def all_pairs(groups):
    contrasts = np.array([a - b for a, b in itertools.combinations(np.eye(groups), 2)])
    return contrasts @ contrasts.T


def range_tails(x, groups):
    """Of the range of standard normal values over √2, given the largest of them."""
    z = np.linspace(-10, 15, 1001)
    below, far_below = special.ndtr(z), special.ndtr(z - x * math.sqrt(2))
    weights = (z[1] - z[0]) * groups * stats.norm.pdf(z) * below ** (groups - 1)
    log_within = (groups - 1) * np.log1p(-np.minimum(far_below / below, 1 - 1e-16))
    return weights @ -np.expm1(log_within), weights @ np.exp(log_within)


def test_the_values_that_people_know():
    assert round(Dunnett(3, 20).isf(0.05), 5) == 2.54035
    horizons = CorrelatedMax(0.3 + 0.7 * 0.6 ** lags(13))
    assert (round(horizons.isf(0.05), 3), horizons.method_used) == (2.783, "qmc")
    assert horizons.isf_error(0.05) < 1e-3


@given(degrees, st.floats(-30, 30), st.floats(-8, 8))
def test_one_treatment_is_student_s_law(df, x, log_ratio):
    law = Dunnett(1, df, 1, 10**log_ratio)
    assert law.sf(x) == pytest.approx(special.stdtr(df, -x), rel=1e-11, abs=1e-15 * (abs(x) < 1))
    assert Dunnett(1, df).sf(abs(x) + 1) == pytest.approx(
        2 * special.stdtr(df, -abs(x) - 1), rel=1e-11, abs=0
    )


@settings(max_examples=8)
@given(
    st.integers(2, 1000), st.floats(4, 300), sides, st.floats(0.05, 2), st.floats(-25, -0.7), st.booleans()
)
def test_both_tails_against_plain_quadrature(treatments, df, sides, ratio, log_p, upper):
    law = Dunnett(treatments, df, sides, ratio)
    x = law.isf(math.exp(log_p / max(1, 40 / df))) if upper else law.ppf(math.exp(log_p / 4))
    tails = reference.tails(x, [[(1 + 1 / ratio) ** -0.5]] * treatments, df, sides, step=0.05)
    assert (law.sf(x), law.cdf(x)) == pytest.approx(tails, rel=1e-10, abs=0)


@settings(max_examples=20)
@given(st.integers(1, 10**6), degrees, sides, st.floats(-9, 9), small_probabilities(1e-100))
def test_it_is_a_distribution_that_inverts(treatments, df, sides, log_ratio, p):
    law = Dunnett(treatments, df, sides, 10**log_ratio)
    assert_distribution(law, [-3, 0, 0.5, 2, 40], 1e-11)
    assert_inverts(law, p, 1e-10)


def test_it_broadcasts():
    assert_broadcasts(lambda treatments: Dunnett(treatments, 9), [2, 5], [0.5, 3], rtol=1e-12)
    assert_broadcasts(lambda df: CorrelatedMax(np.eye(3), df, 1), [2, np.inf], [-0.5, 3], rtol=1e-12)


@pytest.mark.parametrize("rho", [-1, -0.999999, -0.3, 0, 0.9, (1 - 2.0**-26) ** 2, 1])
def test_a_pair_against_owen_s_function(rho):
    y = np.array([0.01, 1, 5, 30])
    either = special.ndtr(-y) + 2 * special.owens_t(
        y, math.sqrt((1 - rho) / (1 + rho)) if rho > -1 else np.inf
    )
    np.testing.assert_allclose(CorrelatedMax([[1, rho], [rho, 1]], sides=1).sf(y), either, rtol=1e-10)


def test_a_thousand_groups_of_different_sizes():
    sizes = 5 + np.arange(1000) % 40
    loadings = np.sqrt(sizes / (sizes + 30))[:, None]
    law = CorrelatedMax(reference.correlation_of(loadings) * np.outer(sizes, sizes) ** -0.5)
    for x in (2.0, 7.0):
        assert law.sf(x) == pytest.approx(
            reference.tails(x, loadings, math.inf, 2, 0.05)[0], rel=1e-10, abs=0
        )
    assert law.method_used == "exact"


def test_a_statistic_that_is_the_factor_itself():
    """Three steps of a Markov sequence are independent given the middle one."""
    law = CorrelatedMax(0.6 ** lags(3))
    for y in (1e-30, 0.5, 3):
        inside = integrate.quad(
            lambda v, y=y: (
                stats.norm.pdf(v)
                * (special.erf((y - 0.6 * v) / 0.8 / 2**0.5) + special.erf((y + 0.6 * v) / 0.8 / 2**0.5)) ** 2
                / 4
            ),
            -y,
            y,
            epsabs=0,
            epsrel=1e-13,
        )[0]
        assert law.cdf(y) == pytest.approx(inside, rel=1e-11, abs=0)


@pytest.mark.parametrize("sides", [1, 2])
def test_the_exact_methods_agree_on_a_shuffled_markov_sequence(sides):
    matrix, order, x = (-0.7) ** lags(5), [1, 3, 0, 2, 4], [1.1, 2.5, 6.0]
    shuffled = CorrelatedMax(matrix[np.ix_(order, order)], sides=sides)
    np.testing.assert_allclose(shuffled.sf(x), CorrelatedMax(matrix, sides=sides).sf(x), rtol=1e-9)


@pytest.mark.parametrize(("groups", "accuracy"), [(3, 1e-9), (7, 3e-3)])
def test_all_pairs_give_the_range_within_the_stated_error(groups, accuracy):
    law = CorrelatedMax(all_pairs(groups))
    for x in (2.5, 3.5, 6.0):
        assert abs(law.sf(x) - range_tails(x, groups)[0]) <= law.sf_error(x) <= accuracy * law.sf(x)
    assert abs(law.cdf(0.05) - range_tails(0.05, groups)[1]) <= law.sf_error(0.05) <= 0.02 * law.cdf(0.05)


def test_sampling_one_side_holds_both_tails():
    matrix = 0.8 ** lags(12)
    law, exact = CorrelatedMax(matrix, sides=1, method="qmc"), CorrelatedMax(matrix, sides=1)
    assert (law.method_used, exact.method_used) == ("qmc", "exact")
    assert abs(law.isf(0.01) - exact.isf(0.01)) <= law.isf_error(0.01) < 1e-3
    assert abs(law.cdf(-3) - exact.cdf(-3)) <= law.sf_error(-3) < 0.05 * exact.cdf(-3)


def test_the_same_call_gives_the_same_bits_whatever_came_before():
    matrix = all_pairs(6)
    first = CorrelatedMax(matrix).sf(4.5)
    _of_matrix.cache_clear()
    assert CorrelatedMax(matrix).sf([1.5, 4.5, 9])[1] == pytest.approx(first, rel=1e-14)


def test_a_markov_sequence_too_long_for_the_recursion_is_sampled():
    assert [CorrelatedMax(rho ** lags(200)).method_used for rho in (0.1, 0.5)] == ["qmc", "exact"]


def test_the_largest_numbers_are_in_the_far_tails_of_a_nearly_opposite_pair():
    law = CorrelatedMax([[1, 1e-13 - 1], [1e-13 - 1, 1]], sides=1)
    assert law.sf([-1e300, 1e300]).tolist() == [1, 0]


def test_independent_blocks_multiply():
    law = CorrelatedMax(np.kron(np.eye(60), 0.5 + 0.5 * np.eye(4)))
    assert law.logcdf(3) == pytest.approx(60 * Dunnett(4, math.inf).logcdf(3), rel=1e-11)


def test_deviations_from_a_mean_have_a_positive_maximum():
    law = CorrelatedMax(np.eye(4) - 0.25, sides=1)
    assert (law.support(), law.sf(-1e-3)) == ((0, math.inf), 1)


@pytest.mark.parametrize("filler", [0, np.nan])
def test_copies_scales_and_omitted_coefficients_change_nothing(filler):
    rows = np.array([[1, 1, 0], [-3e8, -3e8, 0], [0, 0, 0], [1e-9, 0, 1e-9]])
    matrix = rows @ rows.T
    matrix[2] = matrix[:, 2] = filler
    assert CorrelatedMax(matrix, 9).isf(0.05) == pytest.approx(Dunnett(2, 9).isf(0.05), rel=1e-12)


def test_a_singular_matrix_may_be_rounded():
    angles = np.pi * np.arange(5) / 5
    matrix = np.cos(angles - angles[:, None])
    polygon = integrate.quad(lambda t: math.exp(-4.5 / math.cos(t) ** 2), 0, math.pi / 10)[0] * 10 / math.pi
    assert CorrelatedMax(matrix).sf(3) == pytest.approx(polygon, rel=1e-9)
    assert CorrelatedMax(matrix.round(6)).sf(3) == pytest.approx(polygon, rel=1e-5)


def test_the_moments_of_heavy_tails():
    law = Dunnett(1, [0.5, 1.5, 2.01, 7], sides=1)
    np.testing.assert_allclose(law.var(), [np.nan, np.inf, 201, 1.4], rtol=1e-9)
    assert Dunnett(1, [1, 2]).mean() == pytest.approx([np.inf, math.sqrt(2)], rel=1e-9)
    assert Dunnett(2, 1, sides=1).compile().error < 1e-11


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Dunnett(0, 5), "treatments must"),
        (lambda: Dunnett(2, 0), "df must"),
        (lambda: Dunnett(2, 5, ratio=np.inf), "ratio must"),
        (lambda: CorrelatedMax([1, 0.5]), "square"),
        (lambda: CorrelatedMax([[1, 0.5], [0.4, 1]]), "symmetric"),
        (lambda: CorrelatedMax(np.eye(3) * 1.501 - 0.501), "semidefinite"),
        (lambda: CorrelatedMax([[1, 0], [0, np.nan]]), r"correlation\[1, 1\] is nan"),
        (lambda: CorrelatedMax([[1, 0.5], [0.5, 0]]), "variance must be positive"),
        (lambda: CorrelatedMax(np.zeros((2, 2))), "no coefficient"),
        (lambda: CorrelatedMax(0.3 + 0.7 * 0.6 ** lags(201)), "the limit is 200"),
        (lambda: CorrelatedMax(np.eye(1001)), "the limit is 1,000"),
    ],
)
def test_what_is_no_law_is_refused_with_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
