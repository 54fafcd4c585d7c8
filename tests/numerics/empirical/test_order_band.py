from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from suprema.derivations.references.kolmogorov.exact import steck_determinant
from suprema.laws import Kolmogorov
from suprema.numerics.empirical.order_band import crossing_probability


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(1, 64)), min_size=1, max_size=8))
def test_any_band_against_stecks_determinant(intervals):
    lower = sorted(Fraction(start, 64) for start, _ in intervals)
    upper = sorted(Fraction(min(start + width, 64), 64) for start, width in intervals)
    got = crossing_probability(np.array(lower, dtype=float), np.array(upper, dtype=float))
    assert got == pytest.approx(float(1 - steck_determinant(lower, upper)), rel=1e-13, abs=0)


@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize(("n", "c"), [(50, 0.005), (50, 0.9), (1000, 0.04), (1000, 0.5), (1000, 0.9)])
def test_a_straight_band_gives_kolmogorovs_law(sides, n, c):
    ranks = np.arange(n)
    got = crossing_probability((ranks + 1) / n - c, ranks / n + c if sides == 2 else np.ones(n))
    assert got == pytest.approx(Kolmogorov(n, sides=sides).sf(c), rel=1e-10, abs=0)
