"""Survival sizing. The catalogue holds its values against rpact's and against quadrature."""

import math

import numpy as np
import pytest

from suprema.sequential import classical_bounds, spending_bounds, survival_size

PLAN = spending_bounds([0.5, 0.75, 1], 0.025, sides=1, power=0.8)
TRIAL = {"design": PLAN, "hazard_ratio": 0.75, "median": 60, "accrual": 30, "patients": 1000}


def sized(**changes):
    return survival_size(**TRIAL | changes)


@pytest.mark.parametrize(("median", "follow_up"), [(1, 70), (0.5, 36), (1e-9, 1e9)])
def test_a_long_follow_up_ends_when_it_says(median, follow_up):
    """Every patient has the event by then, so as many enter as there are events."""
    trial = sized(median=median, patients=None, follow_up=follow_up)
    assert trial.accrual_end == pytest.approx(trial.events[-1] / 30, rel=1e-12)
    assert trial.times[-1] == trial.accrual_end + follow_up


@pytest.mark.parametrize("median", [1e24, 1e30, 1e50])
def test_rare_events_grow_as_the_square_of_the_time(median):
    trial, hazard = sized(median=median, patients=None, follow_up=0), math.log(2) / median * (1 + 0.75) / 2
    np.testing.assert_allclose(trial.times, np.sqrt(2 * trial.events / (30 * hazard)), rtol=1e-10)


def test_a_time_on_a_flat_curve_is_refused():
    with pytest.raises(ValueError, match=r"cannot be told.*more patients"):
        sized(patients=sized().events[-1] * (1 + 1e-13))


def test_each_way_to_end_the_accrual_gives_the_same_trial():
    trial = sized()
    for same in (
        sized(patients=None, follow_up=trial.times[-1] - trial.accrual_end),
        sized(patients=None, accrual_periods=1000 / 30),
        sized(patients=None, accrual=[30, 30, 0], accrual_periods=[10, 70 / 3]),
        sized(accrual=[30, 30, 99], accrual_periods=[10, 50]),
    ):
        np.testing.assert_allclose(
            [*same.times, *same.patients], [*trial.times, 1000, 1000, 1000], rtol=1e-12
        )


@pytest.mark.parametrize("unit", [1e-9, 1 / 12, 2.6e6])
def test_the_unit_of_time_is_free(unit):
    np.testing.assert_allclose(
        sized(median=60 * unit, accrual=30 / unit).times / unit, sized().times, rtol=1e-12
    )


def test_the_arms_can_be_swapped():
    trial, swapped = sized(allocation=2), sized(allocation=0.5, hazard_ratio=1 / 0.75, median=80)
    np.testing.assert_allclose(swapped.times, trial.times, rtol=1e-12)
    np.testing.assert_allclose(swapped.efficacy_ratios, 1 / trial.efficacy_ratios, rtol=1e-12)
    one, other = trial.at_look(-1.5, events=200), swapped.at_look(1.5, events=200)
    assert (one.low, one.bound, one.conditional_power) == pytest.approx(
        (1 / other.high, -other.bound, other.conditional_power)
    )


def test_looks_before_the_accrual_ends_have_fewer_patients():
    trial = sized(patients=None, follow_up=0)
    np.testing.assert_allclose(trial.patients, 30 * trial.times, rtol=1e-12)
    assert (
        trial.accrual_end == pytest.approx(trial.times[-1]) and trial.expected_patients < trial.patients[-1]
    )


def test_a_look_off_its_plan_spends_by_its_events():
    trial = sized()
    assert trial.at_look(0, events=194).bound == pytest.approx(-PLAN.bounds[0], rel=1e-13)
    respent = spending_bounds(np.array([150, 320]) / trial.events[-1], 0.025, sides=1)
    assert trial.at_look(0, events=[150, 320]).bound == pytest.approx(-respent.bounds[1], rel=1e-13)
    assert trial.at_look(-1.9, events=[150, 320], final=True).decision == "accept"
    assert trial.at_look(2.9, events=[150, 320]).decision == "continue"  # harm is not what it tests for


def test_a_classical_design_takes_its_power_here():
    design = classical_bounds(3, shape="obrien-fleming")
    trial = sized(design=design, power=0.9, patients=2000)
    assert trial.events[-1] == pytest.approx(4 * design.size_for(math.log(0.75), 0.9))
    assert trial.at_look(3.6, events=math.ceil(trial.events[0])).decision == "reject"
    with pytest.raises(ValueError, match="must be as planned, at 173 events"):
        trial.at_look(1, events=150)


def test_the_plot_is_in_events_and_hazard_ratios(tmp_path):
    above, below = sized().plot(tmp_path / "trial.svg", z=[-1.5], events=[180]).axes
    (path,) = (line for line in above.lines if line.get_label() == "the trial so far")
    np.testing.assert_allclose(path.get_xydata(), [[0, 0], [180, -1.5]])
    assert (above.lines[0].get_ydata() < 0).all()
    assert below.lines[0].get_xydata()[0] == pytest.approx([1, 0.025])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"patients": 380}, "can never give the 386.8 events .* its 380 patients"),
        ({"dropout": 0.5, "dropout_time": 12}, "can never give .* more than"),
        ({"patients": None, "follow_up": 5, "accrual_periods": 20}, "can never give .* follow-up of 5"),
        ({"accrual": [30, 0], "accrual_periods": 10}, "ends with 300 patients, short of 1000"),
        ({"patients": None}, "say when accrual ends"),
        ({"follow_up": 12}, "give one"),
        ({"accrual": 0}, "not all 0"),
        ({"accrual": [10, 20, 30], "accrual_periods": [6]}, "a length for each of the 3 rates"),
        ({"dropout": 0.1}, "needs dropout_time"),
        ({"hazard_ratio": 1}, "must not be 1"),
        ({"median": -1}, "median"),
        ({"power": 0.01}, "power must be above the level"),
        ({"design": spending_bounds(3)}, "give power"),
        ({"design": spending_bounds([0.3, 0.6]), "power": 0.8}, "whole plan"),
        ({"design": spending_bounds(2, sides=1, power=0.9, futility="pocock"), "power": 0.8}, "planned for"),
        ({"design": [0.5, 1]}, "must be a Design"),
    ],
)
def test_a_bad_trial_names_its_cause(changes, cause):
    with pytest.raises(ValueError, match=cause):
        sized(**changes)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda trial: trial.at_look(1, events=[194, 97]), "running totals"),
        (lambda trial: trial.at_look(1, events=0.5), "integer"),
        (lambda trial: trial.after_stopping(-1, events=194), "bound -2.96.* the trial goes on"),
    ],
)
def test_a_bad_look_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(sized())
