import numpy as np
import pytest
from scipy import special

from suprema.numerics.roots import invert_tail

P = np.array([0.5, 0.05, 1e-6, 1e-30, 1e-300])
CASES = {
    "normal": (lambda x: special.log_ndtr(-x), (-np.inf, np.inf), True, -special.ndtri(P)),
    "exponential": (lambda x: -x, (0, np.inf), True, -np.log(P)),
    "power near zero": (lambda x: 3 * np.log(x), (0, 1), False, np.cbrt(P)),
    "heavy": (lambda x: -2 * np.log(x), (1, np.inf), True, P**-0.5),
    "bounded above": (lambda x: x - 2, (-np.inf, 2), False, 2 + np.log(P)),
}


@pytest.mark.parametrize("guess", [np.nan, -30.0, 1e-8, 0.7, 1e6])
@pytest.mark.parametrize("case", CASES)
def test_a_tail_is_inverted_from_any_guess(case, guess):
    log_tail, support, upper, expected = CASES[case]
    ends = tuple(np.full(P.shape, float(end)) for end in support)
    with np.errstate(all="ignore"):
        found = invert_tail(
            lambda x, _: log_tail(x), np.log(P), np.full(P.shape, guess), ends, upper=upper, tolerance=4e-16
        )
    np.testing.assert_allclose(found, expected, rtol=2e-13, atol=1e-15)
