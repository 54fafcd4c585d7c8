import numpy as np
import pytest

from suprema.crossing import order_statistics
from suprema.laws import Kolmogorov


@pytest.mark.parametrize("z", [0.5, 1.36, 6, 15])
def test_a_long_band_keeps_its_relative_accuracy(z):
    n, ranks, c = 4000, np.arange(4000), z / 4000**0.5
    lower, upper = (ranks + 1) / n - c, ranks / n + c
    assert order_statistics(lower, upper).total == pytest.approx(Kolmogorov(n).sf(c), rel=1e-10, abs=0)
    assert order_statistics(None, upper).total == pytest.approx(
        Kolmogorov(n, sides=1).sf(c), rel=1e-10, abs=0
    )


def test_one_bound_holds_for_the_statistics_further_in():
    """Only the smallest of 500 is bounded below, and only the largest above."""
    lower, upper = np.full(500, -np.inf), np.full(500, 7.0)
    lower[0], upper[-1] = 1e-4, 0.999
    assert order_statistics(lower, upper).total == pytest.approx(1 - (0.999 - 1e-4) ** 500, rel=1e-12)
    assert order_statistics([0.6, 0], [1, 0.5]).total == 1
    assert order_statistics([0, 0], [1, 1]).total == 0
    assert order_statistics([1e-280], None).total == pytest.approx(1e-280, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("lower", "upper", "cause"),
    [
        (None, None, "give lower bounds"),
        ([0.1], [0.5, 0.9], "1 bounds and upper 2"),
        ([0.1, np.nan], None, "NaN for order statistic 2"),
        ([0.1, 0.8], [0.5, 0.7], "above upper for order statistic 2"),
        (0.1, [0.5], "lower must list"),
        ([], [], "lower must list"),
        (None, np.ones(10**6 + 1), "to 1,000,000 bounds"),
    ],
)
def test_bad_input_is_named(lower, upper, cause):
    with pytest.raises(ValueError, match=cause):
        order_statistics(lower, upper)
