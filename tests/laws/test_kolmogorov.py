"""`laws.Kolmogorov`. Its entries hold it against references on a grid; here the points are drawn."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from suprema.derivations.formulas.kolmogorov.tail import TAIL
from suprema.derivations.references.kolmogorov import exact as reference
from suprema.laws import Kolmogorov
from tests.laws.properties import assert_broadcasts, assert_distribution, assert_inverts, small_probabilities

sizes = st.integers(1, 300) | st.floats(0, 12).map(lambda power: round(10**power))
both_sides = pytest.mark.parametrize("sides", [1, 2])
every_method = pytest.mark.parametrize("method", Kolmogorov.methods)


def tolerance(sides, p):
    return 1e-13 * max(1, -math.log(p) / 10) if sides == 1 else 1e-10


def levels(n):
    """Points on the scales 1/n, 1/√n and 1, where the algorithms differ."""
    return np.concatenate([np.linspace(0, 25, 60) / n, np.linspace(0, 5, 60) / n**0.5, np.linspace(0, 1, 41)])


@both_sides
@every_method
@given(n=sizes)
def test_it_is_a_distribution(sides, method, n):
    assert_distribution(Kolmogorov(n, sides=sides, method=method), levels(n), rtol=tolerance(sides, 0.5))


@both_sides
@given(n=sizes, p=small_probabilities())
def test_quantiles_bracket_the_probability(sides, n, p):
    assert_inverts(Kolmogorov(n, sides=sides), p, rtol=tolerance(sides, p))


@both_sides
@pytest.mark.parametrize("method", ["limit", "corrected"])
@given(n=sizes, p=small_probabilities(1e-18))
def test_the_approximations_invert(sides, method, n, p):
    assert_inverts(Kolmogorov(n, sides=sides, method=method), p, rtol=tolerance(1, p))


def test_a_lower_quantile_that_is_nearly_the_probability_itself():
    n, p = np.array([[2], [1404], [10**9]]), np.geomspace(1e-26, 1e-10, 200)
    c = Kolmogorov(n, sides=1).ppf(p)
    np.testing.assert_allclose(c * np.exp((n - 1) * np.log1p(c)) / p, 1, rtol=3e-14)


@both_sides
@every_method
@given(n=st.lists(sizes, min_size=1, max_size=2), c=st.lists(st.floats(1e-5, 1), min_size=1, max_size=2))
def test_it_broadcasts(sides, method, n, c):
    assert_broadcasts(lambda n: Kolmogorov(n, sides=sides, method=method), n, c, tolerance(sides, 1e-300))


@both_sides
def test_a_value_does_not_depend_on_its_company(sides):
    """More sizes and more points than one block holds."""
    n = np.arange(1, 601)[:, None]
    c = np.array([0.2, 0.6, 1.4, 3]) / np.sqrt(n)
    table = Kolmogorov(n, sides=sides).logsf(c)
    for row in (0, 19, 255, 256, 599):
        np.testing.assert_array_equal(table[row], Kolmogorov(row + 1, sides=sides).logsf(c[row]))


@given(n=st.integers(1, 25), c=st.integers(1, 1023))
def test_against_integration_in_rationals(n, c):
    level = Fraction(c, 1024)
    one, two = reference.integrate_order_statistics(n, level), 1 - reference.two_sided_rational(n, level)
    for sides, sf in ((1, one), (2, two)):
        law = Kolmogorov(n, sides=sides)
        for got, want in ((law.sf(c / 1024), sf), (law.cdf(c / 1024), 1 - sf)):
            assert got == pytest.approx(float(want), rel=tolerance(sides, want or 1), abs=0)


@given(n=sizes, p=small_probabilities())
def test_the_one_sided_tail_for_any_size(n, p):
    law = Kolmogorov(n, sides=1)
    high, low = law.isf(p), law.ppf(p)
    with mp.workdps(20):
        sf, cdf = reference.one_sided_sf(n, high), reference.one_sided_cdf(n, low)
    assert law.sf(high) == pytest.approx(float(sf), rel=tolerance(1, p), abs=1e-310)
    assert law.cdf(low) == pytest.approx(float(cdf), rel=tolerance(1, p), abs=0)


@given(n=sizes)
def test_two_sides_lie_between_the_bounds_from_one(n):
    """D⁺ rises and D⁻ falls as an observation moves left, so by Harris's inequality they avoid each other."""
    c = levels(n)
    one, two = Kolmogorov(n, sides=1).sf(c), Kolmogorov(n).sf(c)
    assert np.all(two <= 2 * one * (1 + 1e-10) + 1e-300)
    assert np.all(two >= (2 * one - one**2) * (1 - 1e-10) - 1e-300)


@pytest.mark.parametrize(
    ("n", "c", "cdf"),
    [
        (10, 0.274, 0.628479615456504),
        (141, 0.1, 0.888715503336471),
        (1000, 0.03, 0.677309753586695),
        (10_000, 0.0136, 0.950964192028477),
    ],
)
def test_against_r(n, c, cdf):
    """From pKolmogorov2x, the routine behind ks.test(exact = TRUE) in R 4.2.2."""
    assert Kolmogorov(n).cdf(c) == pytest.approx(cdf, rel=1e-12)


def test_the_logarithm_where_the_tail_underflows():
    with mp.workdps(30):
        log_sf = float(mp.log(reference.one_sided_sf(1000, 0.7)))
    assert Kolmogorov(1000, sides=1).sf(0.7) == 0
    assert Kolmogorov(1000, sides=1).logsf(0.7) == pytest.approx(log_sf, rel=1e-14)
    assert Kolmogorov(1000).logsf(0.7) == pytest.approx(log_sf + math.log(2), rel=1e-14)


def test_the_ends_of_the_support():
    assert Kolmogorov(8).ppf([0, 1]).tolist() == [1 / 16, 1]
    assert Kolmogorov(8, sides=1).isf([0, 1]).tolist() == [1, 0]
    assert Kolmogorov(8).cdf(1 / 16) == 0


@pytest.mark.parametrize("n", [0, -1, 2.5, math.nan, math.inf, 10**12 + 1, [5, 0]])
def test_a_bad_size_is_named(n):
    with pytest.raises(ValueError, match="n must be an integer from 1 to 1,000,000,000,000"):
        Kolmogorov(n)


def precise(n, c, upper, sides, method="exact"):
    return TAIL.value(mp.mpf(c), upper, n=n, sides=sides, method=method)


@pytest.mark.parametrize(("n", "x"), [(1001, 380), (1200, 36), (1500, 330), (2000, 1980)])
def test_a_hundred_digits_of_one_side(n, x):
    """At the first point the sum and the integral of its summand part near the 80th digit."""
    terms = (math.comb(n, j) * (n - x - j) ** (n - j) * (x + j) ** j * x // (x + j) for j in range(n - x))
    with mp.workdps(105):
        assert abs(precise(n, mp.mpf(x) / n, True, 1) * mp.mpf(n) ** n / sum(terms) - 1) < 1e-100


@pytest.mark.parametrize(("n", "x"), [(40, 2), (100, 45), (500, 150), (2000, 25), (20_000, 130), (10**9, 3)])
def test_a_hundred_digits_of_two_sides(n, x):
    """Each route against the generating function's coefficient."""
    c, upper = mp.mpf(x / n), x * x > n
    with mp.workdps(102):
        got = precise(n, c, upper, 2)
    with mp.workdps(160):
        cdf = reference.two_sided_series(n, c)
        assert abs(got / (1 - cdf if upper else cdf) - 1) < 1e-100


@both_sides
@every_method
@pytest.mark.parametrize("z", [0.2, 1.4, 9])
def test_the_precise_tails_are_those_of_the_law(sides, method, z):
    law, c = Kolmogorov(10**6, sides=sides, method=method), z / 1000
    with mp.workdps(20):
        tails = [float(precise(10**6, c, upper, sides, method)) for upper in (True, False)]
    np.testing.assert_allclose([law.sf(c), law.cdf(c)], tails, rtol=1e-12)
