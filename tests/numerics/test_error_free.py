from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from suprema.numerics.error_free import two_product, two_sum

numbers = st.floats(1e-100, 1e100) | st.floats(-1e3, -1e-3)


@given(numbers, numbers)
def test_the_two_parts_add_up_to_the_exact_result(a, b):
    assert sum(map(Fraction, two_sum(a, b))) == Fraction(a) + Fraction(b)
    assert sum(map(Fraction, two_product(a, b))) == Fraction(a) * Fraction(b)
