"""Any covariance, against references that share nothing with the runtime. Each error estimate must cover."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, linalg
from scipy.special import ndtr, ndtri

from suprema.derivations.references.sequential.correlated import first_exit
from suprema.numerics.box import homotopy as box_homotopy
from suprema.numerics.box import lattice as box_lattice
from suprema.numerics.box.correlation import mended, standardised
from suprema.numerics.box.factor import Factor
from suprema.numerics.box.problem import Box
from suprema.sequential import correlated_bounds, correlated_crossing_probability

QUADRATURE = 1e-13  # the relative error of the references


@pytest.fixture
def unstructured(monkeypatch):
    """A common factor goes unnoticed, so that it tests the methods for any correlation."""
    monkeypatch.setattr(Factor, "of", lambda correlation: None)


def quadrature(function, edges):
    pieces = itertools.pairwise(edges)
    x, w = np.polynomial.legendre.leggauss(24)
    return math.fsum((b - a) / 2 * w @ function((a + b) / 2 + (b - a) / 2 * x) for a, b in pieces)


def one_factor(loadings):
    return np.outer(loadings, loadings) + np.diag(1 - loadings**2)


def one_factor_crossing(loadings, bounds, sides):
    """Z = loadings · V + independent noise: one integral over V, on a mesh graded towards each step."""
    noise = np.sqrt(1 - loadings**2)

    def crossing(v):
        mean = np.outer(v, loadings)
        tails = ndtr((mean - bounds) / noise) + (sides - 1) * ndtr((-mean - bounds) / noise)
        with np.errstate(divide="ignore"):
            return -np.expm1(np.log1p(-np.minimum(tails, 1)).sum(axis=1)) * np.exp(-v * v / 2)

    steps = (bounds[:, None] + noise[:, None] * np.arange(-10, 11, 2)) / loadings[:, None]
    edges = np.unique(np.clip([*steps.ravel(), *-steps.ravel(), *range(-40, 41)], -40, 40))
    return quadrature(crossing, edges) / math.sqrt(2 * math.pi)


def planar_crossing(angles, bounds, sides):
    """Rank two: a planar normal point leaves a polygon, by an integral over its direction."""
    if sides == 2:
        angles, bounds = np.append(angles, angles + np.pi), np.tile(bounds, 2)
    normals = np.column_stack([np.cos(angles), np.sin(angles)]) / bounds[:, None]
    gaps = (normals[:, None] - normals).reshape(-1, 2)
    corners = np.append(
        np.arctan2(gaps[:, 1], gaps[:, 0]) + np.pi / 2, [angles + np.pi / 2, angles - np.pi / 2]
    )

    def beyond(direction):
        nearness = (normals @ [np.cos(direction), np.sin(direction)]).max(axis=0)
        return np.exp(-0.5 / np.maximum(nearness, 1e-3) ** 2)

    edges = np.unique(np.append(corners % (2 * np.pi), np.linspace(0, 2 * np.pi, 200)))
    return quadrature(beyond, edges) / (2 * np.pi)


def random_covariance(rng, looks, rank):
    factors = rng.normal(size=(looks, rank))
    return factors @ factors.T


def gehan_like(looks):
    """Theorem 2's covariance, for steady entry that closes two thirds of the way through."""
    times, x = 1.5 * np.arange(1, looks + 1) / looks, np.linspace(0, 1.5, 600)
    followed = np.clip(times[:, None] - x, 0, 1)
    upper = np.triu((followed**2 * np.exp(-3 * x)) @ followed.T)
    return np.maximum(upper, upper.T)


def assert_right(result, want, tolerance):
    assert abs(result.total - want) <= result.error + QUADRATURE * want
    assert result.error <= tolerance * want


@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize(("looks", "tolerance"), [(2, 1e-9), (3, 1e-9), (4, 1e-9), (6, 1e-9), (8, 1e-6)])
@pytest.mark.parametrize("level", [0.5, 2.5, 5.0, 12.0])
def test_one_factor_of_any_signs_up_to_nearly_singular(looks, tolerance, level, sides, unstructured):
    rng = np.random.default_rng([looks, sides, int(level)])
    loadings = rng.choice([-1, 1], looks) * (1 - 10 ** rng.uniform(-9, 0, looks))
    bounds = level + rng.choice([0, 1e-4, 0.5]) * rng.random(looks)
    result = correlated_crossing_probability(one_factor(loadings), bounds, sides=sides)
    assert_right(result, one_factor_crossing(loadings, bounds, sides), tolerance)


@pytest.mark.parametrize(
    ("looks", "level", "sides", "tolerance"),
    [(10, 2.3, 2, 1e-6), (10, 5.0, 1, 1e-6), (13, 2.5, 1, 1e-3), (20, 5.2, 2, 1e-3)],
)
def test_many_looks(looks, level, sides, tolerance, unstructured):
    rng = np.random.default_rng(looks)
    loadings, bounds = rng.uniform(-0.99, 0.99, looks), level + 0.3 * rng.random(looks)
    result = correlated_crossing_probability(one_factor(loadings), bounds, sides=sides)
    assert_right(result, one_factor_crossing(loadings, bounds, sides), tolerance)


@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize(("looks", "tolerance"), [(3, 1e-9), (4, 1e-9), (7, 1e-6)])
@pytest.mark.parametrize("level", [1.0, 5.0])
def test_singular_matrices(looks, tolerance, level, sides):
    rng = np.random.default_rng([looks, sides])
    angles, bounds = rng.uniform(0, 2 * np.pi, looks), level + 0.2 * rng.random(looks)
    result = correlated_crossing_probability(np.cos(angles[:, None] - angles), bounds, sides=sides)
    assert_right(result, planar_crossing(angles, bounds, sides), tolerance)


@pytest.mark.parametrize("seed", range(24))
def test_a_common_factor_is_found_and_gives_eleven_digits_for_any_number_of_looks(seed):
    rng, looks, sides = np.random.default_rng(seed), [3, 7, 20][seed % 3], 1 + seed % 2
    loadings = rng.choice([-1, 1], looks) * (1 - 10 ** rng.uniform(-3, 0, looks))
    loadings[3:4] = 1e-30
    bounds, scale = [0.3, 2.5, 6, 25][seed // 6] + rng.random(looks), rng.uniform(0.1, 9, looks)
    result = correlated_crossing_probability(
        one_factor(loadings) * np.outer(scale, scale), bounds, sides=sides
    )
    want = one_factor_crossing(loadings, bounds, sides)
    assert abs(result.total - want) <= min(result.error, 1e-11 * want)


def test_nearly_a_common_factor_is_not_taken_for_one():
    correlation = 0.5 + 0.5 * np.eye(4)
    correlation[0, 1] = correlation[1, 0] = 0.5 + 1e-12
    assert Factor.of(correlation) is None


@pytest.mark.parametrize("general", [False, True])
def test_a_look_that_spends_far_less_than_those_before(general, request):
    if general:
        request.getfixturevalue("unstructured")
    result = correlated_bounds(0.01 * np.eye(3) + 0.99, [0.04, 1e-10, 1e-20])
    first, second, third = result.bounds

    def exits(v):
        inside = [ndtr((b - 0.99**0.5 * v) / 0.1) for b in (first, second, 2 * 0.99**0.5 * v - third)]
        return math.prod(inside) * np.exp(-v * v / 2) * math.sqrt(2 / math.pi)

    assert quadrature(exits, np.linspace(0, 6, 100)) == pytest.approx(1e-20, 1e-5 if general else 1e-10, 0)
    assert third == pytest.approx(3.23768, abs=1e-6) and result.bound_errors.max() < 1e-6


def test_a_singular_matrix_has_no_exit_beyond_the_corner_of_the_earlier_bounds():
    angles = np.array([0, 0.3, 0.1])
    first, second, third = correlated_bounds(np.cos(angles[:, None] - angles), [0.04, 0.01, 1e-30]).bounds
    assert third == pytest.approx((first * math.sin(0.2) + second * math.sin(0.1)) / math.sin(0.3), abs=1e-5)


def test_a_singular_matrix_of_many_looks():
    angles, bounds = np.linspace(0, 2.5, 12), np.full(12, 5.0)
    result = correlated_crossing_probability(np.cos(angles[:, None] - angles), bounds, sides=1)
    assert_right(result, planar_crossing(angles, bounds, 1), 1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_random_matrices_against_the_definition(seed):
    rng = np.random.default_rng(seed)
    covariance, bounds = random_covariance(rng, 4, 7), rng.uniform(1, 3, 4)
    want = sum(first_exit(covariance, bounds[:k], bounds[k]) for k in range(4))
    assert_right(correlated_crossing_probability(covariance, bounds), want, 1e-9)


def test_shuffled_independent_blocks():
    rng = np.random.default_rng(0)
    blocks, bounds, order = (
        [random_covariance(rng, 3, 5) for _ in range(3)],
        np.full(9, 2.0),
        rng.permutation(9),
    )
    staying = [1 - sum(first_exit(block, bounds[:k], 2.0) for k in range(3)) for block in blocks]
    result = correlated_crossing_probability(linalg.block_diag(*blocks)[order][:, order], bounds)
    assert_right(result, 1 - math.prod(staying), 1e-6)


@pytest.mark.parametrize("looks", [1, 5, 10, 12])
def test_the_orthant_of_correlation_one_half(looks, unstructured):
    result = correlated_crossing_probability(1 + np.eye(looks), 0, sides=1)
    assert_right(result, looks / (looks + 1), 1e-6 if looks <= 10 else 1e-4)


def test_sparre_andersen_for_twenty_markov_looks():
    times = np.arange(1, 21)
    result = correlated_crossing_probability(np.minimum.outer(times, times), 0, sides=1)
    assert_right(result, 1 - math.comb(40, 20) / 4**20, 2e-10)


@pytest.mark.parametrize("sides", [1, 2])
def test_the_recursion_and_the_homotopy_agree_on_a_chain_of_mixed_signs(sides):
    with_first = np.cumprod([1, 0.9, -0.5, 0.99, -0.3])
    correlation = np.triu(with_first / with_first[:, None], 1)
    correlation += correlation.T + np.eye(5)
    alphas = [0.01, 0.002, 0.03, 0.01, 0.02]
    bounds = correlated_bounds(correlation, alphas, sides=sides).bounds
    assert box_homotopy.exit_probability(Box(correlation, bounds, sides), 1e-10).value == pytest.approx(
        0.072, 1e-9
    )
    assert correlated_crossing_probability(correlation, bounds, sides=sides).total == pytest.approx(
        0.072, 1e-9
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_lattice_rules_error_covers_on_random_matrices(seed):
    rng = np.random.default_rng(seed)
    correlation = standardised(random_covariance(rng, 6, rng.integers(3, 9)))
    box = Box(correlation, rng.choice([1, 2.5, 5]) + rng.random(6), 1 + seed % 2)
    exact, estimate = box_homotopy.first_exit(box, 1e-7), box_lattice.first_exit(box, 3e-4 * box.tails[-1])
    assert abs(estimate.value - exact.value) <= estimate.error <= 1e-3 * box.tails[-1]
    assert estimate.staying == pytest.approx(exact.staying, abs=0.01)


@pytest.mark.parametrize("gap", [1e-4, 1e-8, 1e-12, 1e-15])
def test_two_looks_with_almost_no_new_events(gap):
    rho = 1 - gap
    angle = math.acos(rho)
    more = integrate.quad(lambda a: math.exp(-4 / (1 + math.cos(a))), 0, angle)[0] / math.pi
    result = correlated_crossing_probability([[1, rho], [rho, 1]], 2.0)
    assert abs(result.total - (2 * ndtr(-2.0) + more)) <= result.error < 1e-9


def test_copies_and_skipped_looks_drop_out():
    covariance = gehan_like(3)
    want = correlated_crossing_probability(covariance, [2.5, 2.2, 2.0]).total
    order, signs = [0, 1, 1, 2, 0], np.array([1, 1, -3, 1, 1])
    copied = covariance[order][:, order] * np.outer(signs, signs)
    assert correlated_crossing_probability(copied, [2.5, 2.4, 2.2, 2.0, np.inf]).total == pytest.approx(
        want, 1e-13
    )
    assert correlated_crossing_probability(copied, np.inf).total == 0
    assert correlated_crossing_probability(copied, [2, 2, 0, 2, 2]).total == 1
    assert correlated_crossing_probability(copied, [2, 2, -np.inf, 2, 2], sides=1).total == 1


@settings(max_examples=15)
@given(st.integers(0, 2**32), st.integers(2, 5), st.integers(1, 6), st.sampled_from([1, 2]))
def test_bounds_spend_their_alpha(seed, looks, rank, sides):
    rng = np.random.default_rng(seed)
    covariance, alphas = random_covariance(rng, looks, rank), 10 ** rng.uniform(-6, -1, looks)
    result = correlated_bounds(covariance, alphas, sides=sides)
    crossing = correlated_crossing_probability(covariance, result.bounds, sides=sides)
    assert abs(crossing.total - alphas.sum()) <= result.error + crossing.error < 1e-9


@pytest.mark.parametrize(
    ("upper", "alphas", "last"),
    [
        ("959 391 420 420 862 1045 1046 2019 2104 2763", [0.0075, 0.0125, 0.015, 0.015], 2.1835553),
        ("959 391 420 420 862 1045 1046 2019 2104 2763", [0.005, 0.01, 0.015, 0.02], 2.1128955),
        ("700 777 777 777 2262 2350 2350 3047 3082 3146", [0.0075, 0.0125, 0.015, 0.015], 2.0352699),
        ("700 777 777 777 2262 2350 2350 3047 3082 3146", [0.005, 0.01, 0.015, 0.02], 2.0052573),
    ],
)
def test_the_last_bounds_of_table_4(upper, alphas, last):
    covariance = np.zeros((4, 4))
    covariance[np.triu_indices(4)] = list(map(float, upper.split()))
    covariance = np.maximum(covariance, covariance.T)
    result = correlated_bounds(covariance, alphas)
    assert result.bounds[-1] == pytest.approx(last, abs=1e-7)
    spent = [first_exit(covariance, result.bounds[:k], result.bounds[k]) for k in range(4)]
    assert np.abs(np.subtract(spent, alphas)).sum() <= result.error + 1e-14 < 1e-9
    assert (result.bound_errors < 1e-8).all()


def test_bounds_of_twelve_looks_and_the_bits_of_the_first_five(unstructured):
    loadings = np.linspace(0.3, 0.95, 12)
    result = correlated_bounds(one_factor(loadings), 0.002, sides=1)
    assert abs(one_factor_crossing(loadings, result.bounds, 1) - 0.024) <= result.error < 1e-5
    assert np.array_equal(
        correlated_bounds(one_factor(loadings[:5]), 0.002, sides=1).bounds, result.bounds[:5]
    )


def test_a_copy_spends_by_narrowing_and_no_alpha_gives_no_bound():
    result = correlated_bounds(np.ones((4, 4)), [0.01, 0, 0.015, 0.025])
    assert result.bounds == pytest.approx(-ndtri(np.array([0.01, 0, 0.025, 0.05]) / 2), abs=1e-10)


def test_a_repeated_look_reaches_the_bound_that_spends_both_alphas():
    covariance, order = gehan_like(3), [0, 1, 1, 2]
    repeated = correlated_bounds(covariance[order][:, order], [0.01, 0.005, 0.015, 0.02]).bounds
    assert repeated[[0, 2, 3]] == pytest.approx(
        correlated_bounds(covariance, [0.01, 0.02, 0.02]).bounds, 1e-11
    )


def test_tiny_early_alphas_keep_their_digits():
    covariance, alphas = gehan_like(3), [1e-30, 1e-14, 1e-8]
    bounds = correlated_bounds(covariance, alphas).bounds
    assert bounds[0] == pytest.approx(-ndtri(0.5e-30), 1e-14)
    assert correlated_crossing_probability(covariance[:2, :2], bounds[:2]).total == pytest.approx(
        1e-14, 1e-9, 0
    )


def test_the_same_call_gives_the_same_bits():
    first, second = (correlated_crossing_probability(gehan_like(11), 2.5, sides=1) for _ in range(2))
    assert first == second


def test_the_markov_approximation_inverts_itself_and_is_not_exact():
    covariance, alphas = gehan_like(5), [0.005, 0.005, 0.01, 0.01, 0.02]
    approximate, exact = (correlated_bounds(covariance, alphas, method=m).bounds for m in ("markov", "exact"))
    total = correlated_crossing_probability(covariance, approximate, method="markov")
    assert total.total == pytest.approx(0.05, 1e-9) and math.isnan(total.error)
    assert approximate[:2] == pytest.approx(exact[:2], 1e-9)
    assert (approximate[2:] - exact[2:] > 1e-3).all()


@given(st.integers(0, 2**32), st.integers(2, 8))
def test_mending_gives_a_correlation_and_leaves_earlier_rows_alone(seed, looks):
    estimate = np.triu(np.random.default_rng(seed).uniform(-1.2, 1.2, (looks, looks)), 1)
    estimate += estimate.T + np.eye(looks)
    result = mended(estimate)
    assert np.linalg.eigvalsh(result)[0] > -1e-13
    assert np.array_equal(result[:-1, :-1], mended(estimate[:-1, :-1]))
    assert np.array_equal(result, result.T) and (result.diagonal() == 1).all()


def test_mending_moves_to_the_nearest_possible_row():
    estimate = np.array([[1, 0, 0.9], [0, 1, 1.2], [0.9, 1.2, 1]])
    assert mended(estimate)[2] == pytest.approx([0.6, 0.8, 1], abs=1e-12)
    assert np.array_equal(mended(standardised(gehan_like(6))), standardised(gehan_like(6)))


@pytest.mark.parametrize(
    ("covariance", "message"),
    [
        ([1, 2], "square matrix"),
        (np.ones((2, 3)), "square matrix"),
        (np.empty((0, 0)), "square matrix"),
        ([[1, 0], [0]], "real number"),
        ([["1", "0"], ["0", "1"]], "real number"),
        ([[1, 1j], [-1j, 1]], "real number"),
        ([[1, np.nan], [np.nan, 1]], r"covariance\[0, 1\] is nan"),
        (np.ma.masked_equal([[1, 0], [0, 1]], 0), "masked"),
        ([[1, 0], [0, 0]], r"variance must be positive, but covariance\[1, 1\]"),
        ([[1, 0.5], [0.4, 1]], "symmetric"),
        ([[1, 1.1], [1.1, 1]], "correlation of 1.1"),
        ([[1e-300, 1e300], [1e300, 1e-300]], "correlation of inf"),
        ([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]], "not positive semidefinite.*-0.8"),
        (np.eye(21), "limit is 20"),
    ],
)
def test_a_matrix_that_is_no_covariance(covariance, message):
    for function in (correlated_crossing_probability, correlated_bounds):
        with pytest.raises(ValueError, match=message):
            function(covariance, 0.01)


@pytest.mark.parametrize(
    ("function", "values", "options", "message"),
    [
        (correlated_crossing_probability, [2, 2, 2], {}, "each of the 2 looks, not 3"),
        (correlated_crossing_probability, [2, np.nan], {}, "missing"),
        (correlated_crossing_probability, [2, -1], {}, "must not be negative"),
        (correlated_crossing_probability, 2, {"sides": 3}, "sides"),
        (correlated_crossing_probability, 2, {"method": "genz"}, "method"),
        (correlated_bounds, [0.01, -0.01], {}, "got -0.01"),
        (correlated_bounds, [0.5, 0.5], {}, "add up to less than 1"),
        (correlated_bounds, [0.01], {}, "each of the 2 looks, not 1"),
    ],
)
def test_other_bad_input(function, values, options, message):
    with pytest.raises(ValueError, match=message):
        function(np.eye(2), values, **options)
