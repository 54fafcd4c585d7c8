"""The tests on a series say when its residuals are not independent."""

from functools import partial

import numpy as np
import pytest
from scipy.signal import lfilter

from suprema import epidemic_test, mean_change_test

NOISE = np.random.default_rng(0).normal(size=300)
TESTS = [mean_change_test, partial(epidemic_test, delta=1, sigma=1, baseline=0)]


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(("rho", "effect"), [(0.5, "far too small"), (-0.5, "too large")])
def test_autocorrelation_is_warned_of(test, rho, effect):
    with pytest.warns(
        UserWarning, match=rf"autocorrelated \({'-' * (rho < 0)}0\.[45]\d .*{effect}"
    ) as caught:
        test(lfilter([1], [1, -rho], NOISE))
    assert caught[0].filename == __file__


def test_the_change_itself_is_no_autocorrelation():
    place = np.arange(300)
    assert mean_change_test(1e200 * (NOISE + 5 * (place >= 100))).location == 100
    assert mean_change_test(1.0 * (place >= 100)).location == 100
    assert TESTS[1](NOISE + 5 * ((place >= 100) & (place < 200))).mean_inside > 4


def test_a_slight_autocorrelation_passes_however_certain():
    x = lfilter([1], [1, -0.03], np.random.default_rng(0).normal(size=50_000))
    assert mean_change_test(x + (np.arange(x.size) >= 100), sigma=1).pvalue < 1e-6
