"""The Kaplan–Meier estimate against R, SciPy, and the sample survival function."""

import datetime
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from suprema import kaplan_meier

# The maintained arm of `aml` in R's survival 3.5.3, whose `survfit` and `quantile` gave the values below.
TIME = [9, 13, 13, 18, 23, 28, 31, 34, 45, 48, 161]
EVENT = [1, 1, 0, 1, 1, 0, 1, 1, 0, 1, 0]
LIMITS = {
    "log-log": [[0.4474286146821814, 0.0928295749369852], [0.9511622285824917, 0.6570408323981638]],
    "log": [[0.619248987399364, 0.154877117897191], [1, 0.875260678143908]],
    "linear": [[0.5902550587990167, 0.0493566605554544], [1, 0.6870069758081819]],
}
QUANTILE_LIMITS = {
    "log-log": [[9, 13], [34, math.inf]],
    "log": [[13, 18], [math.inf, math.inf]],
    "linear": [[9, 18], [34, 48]],
}


@pytest.mark.parametrize("transform", LIMITS)
def test_it_agrees_with_r(transform):
    curve = kaplan_meier(TIME, EVENT, transform=transform)
    np.testing.assert_allclose(curve([13, 34]), [0.8181818181818181, 0.3681818181818182], rtol=1e-14)
    np.testing.assert_allclose(curve.standard_error[[1, 5]], [0.1162912998303329, 0.1626688858270948], 1e-14)
    np.testing.assert_allclose(curve.interval([13, 34]), LIMITS[transform], rtol=1e-13)
    assert curve.quantile([0.25, 0.5]).tolist() == [18, 31]
    assert np.array(curve.quantile_interval([0.25, 0.5])).tolist() == QUANTILE_LIMITS[transform]
    assert (curve.median, curve.median_interval) == (31, curve.quantile_interval(0.5))


def test_it_agrees_with_scipy_at_another_confidence():
    rng = np.random.default_rng(1)
    time, event, at = rng.integers(50, size=400), rng.random(400) < 0.6, np.arange(0, 48, 0.5)
    peer = stats.ecdf(stats.CensoredData.right_censored(time, ~event)).sf
    curve = kaplan_meier(time, event, confidence=0.8, transform="linear")
    np.testing.assert_allclose(curve(at), peer.evaluate(at), rtol=1e-13)
    np.testing.assert_allclose(curve.interval(at).low, peer.confidence_interval(0.8).low.evaluate(at), 1e-12)


@given(st.lists(st.integers(0, 12), min_size=1, max_size=60))
def test_without_censoring_it_is_the_sample_survival_function_to_the_bit(time):
    curve, size, at = kaplan_meier(time), len(time), np.arange(-1, 14)
    assert curve(at).tolist() == [sum(t > x for t in time) / size for x in at]
    assert curve.quantile(np.arange(1, size + 1) / size).tolist() == sorted(time)
    np.testing.assert_allclose(curve.standard_error**2, curve.survival * (1 - curve.survival) / size, 1e-13)


def test_the_ends_of_the_curve():
    censored, complete = kaplan_meier(TIME, EVENT), kaplan_meier([1, 2, 3])
    assert (censored(-1), censored.interval(8.9)) == (1, (1, 1))
    assert censored(math.inf) == censored(48) > 0
    assert censored.quantile(0.9) == math.inf
    assert "31 (13 to not reached)" in str(censored)
    assert complete(3) == 0
    assert np.isnan([*complete.interval(3), complete(math.nan)]).all()


def test_arguments_keep_their_shape_and_durations_count_in_days():
    curve = kaplan_meier([datetime.timedelta(days=t) for t in TIME], EVENT)
    assert isinstance(curve(13), float)
    assert curve([[9, 13]]).shape == curve.quantile([[0.1, 0.2]]).shape == (1, 2)
    assert curve(np.timedelta64(2, "W")) == curve(14) == pytest.approx(9 / 11)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kaplan_meier([1, -2]), r"time\[1\] is negative"),
        (lambda: kaplan_meier([1, 2], confidence=95), "confidence must be"),
        (lambda: kaplan_meier([1, 2], transform="logit"), "transform must be"),
        (lambda: kaplan_meier([1, 2]).quantile(50), r"q must be in \(0, 1\]"),
        (lambda: kaplan_meier([1, 2])("soon"), "not a real number"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
