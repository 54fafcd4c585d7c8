"""Kaplan–Meier bands, groups and midpoints against R."""

import math

import numpy as np
import pytest
from scipy import stats

from suprema import datasets, kaplan_meier

TRIAL = datasets.gastric()
BANDS = ["hall-wellner", "equal-precision"]


def test_hall_and_wellners_linear_band_is_kolmogorovs_without_censoring():
    curve = kaplan_meier(np.arange(1, 401), band="hall-wellner", transform="linear", confidence=0.9)
    band, middle = curve.band, slice(50, 350)
    assert (band.start, band.end) == (1, 399)
    assert band.critical == pytest.approx(stats.kstwobign.isf(0.1), rel=1e-8)
    np.testing.assert_allclose(band.high[middle] - curve.survival[middle], band.critical / 20, rtol=1e-12)


@pytest.mark.parametrize(("method", "end", "critical"), [(BANDS[0], 80, 1.3554), (BANDS[1], 50, 2.835750)])
def test_the_critical_values_of_the_tables(method, end, critical):
    window = (20 if method == BANDS[0] else 10, end)
    band = kaplan_meier(np.arange(1, 101), band=method, window=window).band
    assert band.critical == pytest.approx(critical, abs=5e-5 if method == BANDS[0] else 5e-7)


@pytest.mark.parametrize("method", BANDS)
def test_a_band_holds_the_pointwise_intervals_and_equals_them_on_one_step(method):
    curve = kaplan_meier(TRIAL.time, TRIAL.event, band=method, window=(100.5, 1e9), confidence=0.99)
    band, (low, high) = curve.band, curve.interval(curve.band.times)
    assert (band.start, band.end) == (100.5, curve.times[-1])
    assert ((band.low < low) & (high < band.high)).all()
    assert curve.to_dict()["band"]["low"] == band.low.tolist()
    step = kaplan_meier(TRIAL.time, TRIAL.event, band=method, window=(2400, 2500), confidence=0.99).band
    np.testing.assert_allclose([*step.low, *step.high], curve.interval(2450), rtol=1e-9)


def test_a_band_never_rises():
    """The formula's lower limit starts near 0 on the log-log scale, and its upper one turns up at the end."""
    band = kaplan_meier(np.arange(1, 46), band="hall-wellner").band
    assert band.low[0] > 0.4
    assert np.diff([band.low, band.high]).max() <= 0


def test_a_band_keeps_to_where_there_are_events_and_survivors():
    band = kaplan_meier(range(1, 10), band="equal-precision", window=(0, 9)).band
    assert (band.start, band.end) == (5, 8)
    for arguments in ({"event": [0] * 9}, {"window": (9, 20)}, {"window": (0, 4)}):
        curve = kaplan_meier(range(1, 10), band="equal-precision", **arguments)
        assert curve.band is None and "no equal-precision band" in str(curve)


def test_a_band_is_on_a_scale_where_it_keeps_its_level():
    linear, usual = (kaplan_meier(range(1, 10), band=BANDS[1], transform=t) for t in ("linear", "log-log"))
    assert linear.band.low.tolist() == usual.band.low.tolist()
    assert "log-log" in linear.note and usual.note is None


@pytest.mark.parametrize(
    ("event", "quartiles"),
    [  # `quantile(survfit(Surv(c(1, 2, 4, 8), event) ~ 1))` in R's survival 3.5.3
        ([1, 1, 1, 1], [1.5, 3, 6]),
        ([1, 1, 0, 1], [1.5, 5, 8]),
        ([1, 1, 0, 0], [1.5, 5, math.inf]),
    ],
)
def test_the_midpoints_are_rs(event, quartiles):
    ours, theirs = (kaplan_meier([1, 2, 4, 8], event, midpoint=midpoint) for midpoint in (False, True))
    assert theirs.quantile([0.25, 0.5, 0.75]).tolist() == quartiles
    assert (ours.median, theirs.median, theirs.quantile(1)) == (2, quartiles[1], ours.quantile(1))
    assert f"flat at 0.5, and its midpoint is {quartiles[1]}" in str(ours)


def test_each_group_has_its_curve_even_with_no_events():
    result = kaplan_meier([1, 2, 3, 4, 5, 6], [1, 0, 1, 1, 0, 0], group=[10, 5, 20, 10, 5, 20])
    assert {label: curve(3.5) for label, curve in result.curves.items()} == {"5": 1, "10": 0.5, "20": 0.5}
    assert list(result.to_dict()["curves"]) == ["5", "10", "20"]
    assert "group 10" in str(result)


def test_the_plot_has_each_groups_band(tmp_path):
    result = kaplan_meier(TRIAL.time, TRIAL.event, group=TRIAL.group, band="hall-wellner")
    (axes,) = result.plot(tmp_path / "curves.svg").axes
    drawn = [np.asarray(line.get_ydata())[:-1].tolist() for line in axes.lines]
    assert all(c.band.low.tolist() in drawn and c.band.high.tolist() in drawn for c in result.curves.values())
    assert [text.get_text() for text in axes.get_legend().get_texts()] == list(result.curves)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"band": "nair"}, "band must be one of"),
        ({"window": (1, 2)}, "give band too"),
        ({"band": BANDS[0], "window": (2, 1)}, "window must be"),
        ({"band": BANDS[0], "window": (1, math.nan)}, "window.* is missing"),
        ({"group": range(200)}, "200 different labels"),
        ({"group": [1, "1"] * 100}, "differ only in type"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        kaplan_meier(range(200), **options)
