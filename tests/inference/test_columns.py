"""What columns carry besides their values: an index, rounding, a time zone, a unit."""

import datetime
import math

import numpy as np
import pandas as pd
import polars as pl
import pytest

import suprema

STEP = [0.1, -0.4, 0.6, 0.0, -0.3, 1.9, 2.4, 1.6, 2.2, 2.0]
FRAME = pd.DataFrame({"x": STEP, "time": np.arange(1.0, 11), "event": [1, 1, 0, 1, 1, 1, 0, 1, 1, 1]})
PAIRING = {
    "kaplan_meier": lambda a, b: suprema.kaplan_meier(a.time, b.event),
    "logrank": lambda a, b: suprema.logrank_test(a.time, b.event, b.x > 1, strata=b[["event"]] * 0),
    "crossing_hazards": lambda a, b: suprema.crossing_hazards_test(a.time, a.event, b.x > 1),
    "repeated_rank": lambda a, b: suprema.repeated_rank_test(
        a.time * 0, a.time, b.event, b.x > 1, looks=[20], alpha_per_look=0.05
    ),
    "hazard_change": lambda a, b: suprema.hazard_change_test(a.time, b.event, method="asymptotic"),
    "cutpoint": lambda a, b: suprema.cutpoint_test(b.x, a.time, event=a.event),
    "mean_change": lambda a, b: suprema.mean_change_test(b.x, time=a.time, sigma=1),
    "epidemic": lambda a, b: suprema.epidemic_test(b.x, time=a.time, delta=1, baseline=0),
}


@pytest.mark.parametrize("name", PAIRING)
def test_series_are_aligned_by_their_index(name):
    want, shuffled = PAIRING[name](FRAME, FRAME).to_dict(), FRAME.sample(frac=1, random_state=0)
    assert PAIRING[name](FRAME, shuffled).to_dict() == PAIRING[name](shuffled, FRAME).to_dict() == want


@pytest.mark.parametrize("name", PAIRING)
def test_indexes_that_do_not_match_are_refused(name):
    for one, other in [(FRAME.drop(0), FRAME.drop(9)), (FRAME, FRAME.drop(3))]:
        with pytest.raises(ValueError, match=r"different indexes.*to_numpy"):
            PAIRING[name](one, other)
    repeated = FRAME.set_axis([0, 1, 2, 3, 4] * 2)
    assert PAIRING[name](repeated, repeated).to_dict() == PAIRING[name](FRAME, FRAME).to_dict()
    with pytest.raises(ValueError, match="repeated labels"):
        PAIRING[name](repeated, repeated[::-1])


def test_an_array_beside_series_in_two_orders_is_refused():
    with pytest.raises(ValueError, match="group has no index"):
        suprema.logrank_test(FRAME.time[::-1], FRAME.event, [0, 1] * 5)


@pytest.mark.parametrize("scale", [1, 2.0**-200, 2.0**20])
def test_rounding_splits_no_tie(scale):
    time = scale * np.array([50.1 - 49.8, 60.4 - 60.1, 1])
    for event in ([1, 0, 1], [0, 1, 1]):
        assert suprema.kaplan_meier(time, event)(scale / 2) == pytest.approx(2 / 3)
    assert suprema.kaplan_meier(time[[0, 2]])(0.3 * scale) == 0.5
    assert suprema.kaplan_meier(scale * np.array([0, 0.1 + 0.2 - 0.3, 1, 1]), [0, 1, 1, 1])(0) == 0.75


def test_values_that_differ_on_paper_stay_apart():
    for time in ([1e15, 1e15 + 1, 1e15 + 2], [1e-30, 1e-20, 1], [1, 1.0000001, 2]):
        assert suprema.kaplan_meier(time).times.tolist() == time
    assert suprema.cutpoint_test(1e9 + np.arange(10) / 100, FRAME.event, trim=0).cuts == 9


def test_rounding_makes_no_cut_and_no_sign():
    predictor = [50.1 - 49.8] * 3 + [60.4 - 60.1] * 3 + [1] * 4
    assert suprema.cutpoint_test(predictor, FRAME.event).cuts == 1
    assert suprema.sign_test(predictor, 0.3).n == suprema.sign_test(np.array(predictor) - 0.3).n == 4


BERLIN = pd.date_range("2024-03-28", periods=10, tz="Europe/Berlin")  # the clocks change on the fourth day


@pytest.mark.parametrize(
    "dates",
    [BERLIN, pd.Series(BERLIN), pl.Series(list(BERLIN.to_pydatetime())), [d.isoformat() for d in BERLIN]],
    ids=range(4),
)
def test_a_date_comes_back_in_its_own_zone(dates):
    assert (
        suprema.mean_change_test(STEP, time=dates, sigma=1).to_dict()["label"] == "2024-04-01T00:00:00+02:00"
    )


def test_dates_with_and_without_a_zone_do_not_mix():
    with pytest.raises(ValueError, match=r"time\[9\] has no time zone"):
        suprema.mean_change_test(STEP, time=[*BERLIN[:9], datetime.datetime(2025, 1, 1)])


def test_a_period_is_its_first_day():
    quarters = pd.period_range("2020Q1", periods=10, freq="Q")
    assert suprema.mean_change_test(STEP, time=quarters, sigma=1).label == datetime.date(2021, 1, 1)


@pytest.mark.parametrize("container", [list, np.array, pd.Series, pl.Series])
def test_a_sample_of_durations_counts_in_days(container):
    durations = container([datetime.timedelta(hours=12 * k) for k in range(1, 11)])
    interval = suprema.quantile_interval(durations)
    assert (interval.low, interval.high) == (1, 4.5)
    assert suprema.sign_test(durations, datetime.timedelta(days=1)).statistic == 8
    assert suprema.sample_distribution(durations).cdf(np.timedelta64(36, "h")) == 0.3


def test_without_events_the_curve_is_one(tmp_path):
    curve = suprema.kaplan_meier([3, 5, 8], [0, 0, 0])
    assert (curve(6), curve.interval(6), curve.median) == (1, (1, 1), math.inf)
    assert "not reached" in str(curve)
    assert curve.plot(tmp_path / "curve.svg").axes[0].lines[0].get_ydata().tolist() == [1, 1]
