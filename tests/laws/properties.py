"""What holds for every exact continuous law. Call these from a hypothesis test that draws the law."""

import math

import numpy as np
from hypothesis import strategies as st


def small_probabilities(smallest=1e-300):
    """Probabilities up to ½, spread evenly in log(−log p) so that ordinary levels are drawn too."""
    return st.floats(math.log(math.log(2)), math.log(-math.log(smallest))).map(
        lambda u: math.exp(-math.exp(u))
    )


def assert_distribution(law, points, rtol):
    """Range, monotonicity, complement and logarithm on these points, and the limits."""
    x = np.sort(np.asarray(points, dtype=float))
    sf, cdf, logsf = law.sf(x), law.cdf(x), law.logsf(x)
    assert np.all((sf >= 0) & (sf <= 1) & (cdf >= 0) & (cdf <= 1) & (logsf <= 0))
    assert np.all(sf[1:] <= sf[:-1] * (1 + rtol))
    assert np.all(cdf[:-1] <= cdf[1:] * (1 + rtol))
    np.testing.assert_allclose(sf + cdf, 1, rtol=rtol)
    np.testing.assert_allclose(np.exp(logsf), sf, rtol=rtol, atol=1e-300)
    np.testing.assert_array_equal(law.sf([-np.inf, np.inf, np.nan]), [1, 0, np.nan])
    np.testing.assert_array_equal(law.cdf([-np.inf, np.inf, np.nan]), [0, 1, np.nan])


def assert_inverts(law, p, rtol):
    """The quantile brackets p: a few floats to either side of it, the tail is on either side of p."""
    for quantile, tail in ((law.isf, law.sf), (law.ppf, law.cdf)):
        x = quantile(p)
        around = tail(x + 8 * np.spacing(abs(x)) * np.array([-1, 1]))
        assert around.min() <= p * (1 + rtol), (quantile.__name__, x, around)
        assert around.max() >= p * (1 - rtol), (quantile.__name__, x, around)


def assert_broadcasts(make_law, parameters, points, rtol=1e-15):
    """`make_law` of a column of parameters, at a row of points, equals the scalar calls."""
    for function, arguments in (("sf", points), ("cdf", points), ("isf", [0.05, 0.9])):
        table = getattr(make_law(np.array(parameters)[:, None]), function)(arguments)
        singles = [[getattr(make_law(a), function)(x) for x in arguments] for a in parameters]
        assert isinstance(singles[0][0], float)
        np.testing.assert_allclose(table, singles, rtol=rtol, strict=True)
