import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from suprema.laws import CrossingHazards
from tests.laws.properties import assert_broadcasts, assert_distribution, assert_inverts, small_probabilities

any_law = st.builds(CrossingHazards, st.floats(1e-6, 1), sides=st.sampled_from([1, 2]))


@given(any_law, st.lists(st.floats(0, 50), min_size=2))
def test_it_is_a_distribution(law, points):
    assert_distribution(law, points, 1e-12)


@given(any_law, small_probabilities())
def test_quantiles_invert_the_tails(law, p):
    assert_inverts(law, p, 1e-12)


@pytest.mark.parametrize("sides", [1, 2])
def test_it_broadcasts(sides):
    assert_broadcasts(lambda p: CrossingHazards(p, sides=sides), [0.2, 1.0], [0.3, 1.0, 4.0])


def test_the_laws_are_chi_squared_and_kolmogorov_in_disguise():
    z = np.linspace(0.3, 6, 40)
    np.testing.assert_allclose(CrossingHazards(sides=1).sf(z), stats.chi2.sf(z**2, 3), rtol=1e-13)
    np.testing.assert_allclose(CrossingHazards().cdf(z), special.kolmogorov(np.pi / (2 * z)), rtol=1e-12)


def test_the_printed_formulas_are_as_far_off_as_the_docstring_says():
    law = CrossingHazards()
    for method in ("published", "leading"):
        assert law.sf(law.isf(0.05), method=method) / 0.05 == pytest.approx(1.038, abs=5e-4)
    assert law.sf(1.3, method="published") > 1 > law.sf(1.4, method="published")
    assert law.isf([0.1, 0.05, 0.01], method="leading").round(4).tolist() == [2.7681, 3.0366, 3.5699]


def test_the_ends_of_the_support():
    law = CrossingHazards()
    assert (law.sf(-1), law.cdf(0), law.pdf(-1), law.logsf(np.inf)) == (1, 0, 0, -np.inf)
    np.testing.assert_array_equal(law.isf([0, 1, np.nan]), [np.inf, 0, np.nan])
    assert law.sf([]).shape == (0,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CrossingHazards(0), r"p must be in \(0, 1\], not 0"),
        (lambda: CrossingHazards(np.nan), "p must be in"),
        (lambda: CrossingHazards("1"), "p must be a real number"),
        (lambda: CrossingHazards(sides=3), "sides must be 1 or 2"),
        (lambda: CrossingHazards().sf(1, method="other"), "exact, published, leading"),
        (lambda: CrossingHazards(sides=1).sf(1, method="leading"), "for sides=2"),
        (lambda: CrossingHazards().isf(1.5), r"in \[0, 1\], not 1.5"),
        (lambda: CrossingHazards([0.5, 1]).sf([1, 2, 3]), "does not broadcast"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
