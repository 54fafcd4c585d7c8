"""The checks of the code that users run, for the entries of `trial_size`."""

import math
from operator import attrgetter
from typing import Any

import numpy as np

from suprema import sequential

from ...checks import Call
from ...references.sequential import designs, trials
from .futility import protocol
from .futility_runtime import as_plan, design_fields, interim_fields
from .trial_size import ALPHA, LOOKS, example


def shown_at(z: float, events: list[int], times: list[float], hazard_ratio: float) -> list[float]:
    """With equal arms the information is a quarter of the events, and the drift is −ln of the ratio."""
    information = np.array(events) / 4

    def family(level: float) -> designs.Plan:
        return trials.efficacy(information, trials.obrien_fleming(np.array(times), level))

    test = family(ALPHA)
    bound, futility, estimate, low, high, *rest = trials.interim(
        test, family, ALPHA, 2, -z, -math.log(hazard_ratio)
    )
    return [-bound, futility, math.exp(-estimate), math.exp(-high), math.exp(-low), *rest]


def shown_after(z: float, events: list[int]) -> list[float]:
    counts = np.array(events)
    test = trials.efficacy(counts / 4, trials.obrien_fleming(counts / example().events[-1], ALPHA))
    pvalue, look_pvalue, *drifts = test.analysis(len(events), -z, 0.95)
    estimate, high, low, naive = np.exp(-np.array(drifts))
    return [pvalue, look_pvalue, estimate, low, high, naive]


RAMP: dict[str, Any] = {"median": 14, "accrual": [8, 0, 25], "accrual_periods": [5, 2], "allocation": 2}
size_fields = attrgetter(
    *("events", "times", "patients", "efficacy_ratios", "futility_ratios", "accrual_end"),
    *("expected_events", "expected_patients", "expected_time"),
)


def size_of(**trial: Any) -> list[Any]:
    found = sequential.survival_size(protocol(False), dropout_time=10, **RAMP, **trial)
    return [size_fields(found), design_fields(found.design)]


def sized(hazard_ratio: float, dropout: float, patients: Any = None, follow_up: Any = None) -> list[Any]:
    """`RAMP` with the default futility design."""
    design, control = protocol(False), math.log(2) / 14
    arms, lost = [(1 / 3, control), (2 / 3, control * hazard_ratio)], -math.log(1 - dropout) / 10
    events = design.information * (design.drift / math.log(hazard_ratio)) ** 2 / (1 / 3 * 2 / 3)

    def periods(end: float) -> list[tuple[float, float, float]]:
        return [(0, 5, 8), (7, end, 25)]

    def time_of(count: float) -> float:
        return designs.root(lambda time: trials.events_by(time, periods(end), arms, lost) - count, 1, 200)

    if patients:
        end = 7 + (patients - 40) / 25
    else:
        end = designs.root(
            lambda end: trials.events_by(end + follow_up, periods(end), arms, lost) - events[-1], 8, 99
        )
    times = [*map(time_of, events)]
    entered = [trials.entered_by(time, periods(end)) for time in times]
    errors = math.copysign(1, hazard_ratio - 1) / np.sqrt(events * 2 / 9)
    stopping = as_plan(design).crossing(design.drift)[3]
    ratios = np.exp(design.bounds * errors), np.exp(design.lower * errors)
    means = stopping @ events, stopping @ entered, stopping @ times
    return [events, times, entered, *ratios, end, *means, design_fields(design)]


CHECKS = {
    "trial_size.information_per_event": (
        Call(
            "SurvivalTrial.at_look",
            lambda z, events, times, **more: interim_fields(
                example().at_look(z, events=events, look=2, **more)
            ),
            lambda times, events, **more: shown_at(
                events=events, times=times or [*np.array(events[:2]) / example().events[-1], 1], **more
            ),
            [{"z": -1.8, "events": [170, 305, 400], "times": None, "hazard_ratio": 0.8}],
            deeper=[{"z": -2.1, "events": [193, 291, 387], "times": LOOKS, "hazard_ratio": 0.7}],
            tolerance=1e-10,
        ),
        Call(
            "SurvivalTrial.after_stopping",
            lambda z, events: attrgetter(
                "pvalue", "look_pvalue", "estimate", "low", "high", "naive_estimate"
            )(example().after_stopping(z, events=events)),
            shown_after,
            [{"z": -2.7, "events": [170, 305]}],
            tolerance=1e-10,
        ),
    ),
    "trial_size.events_of_period": (
        Call(
            "survival_size",
            size_of,
            sized,
            [
                {"hazard_ratio": 0.7, "dropout": 0.05, "patients": 640},
                {"hazard_ratio": 1.5, "dropout": 0.0, "follow_up": 9},
            ],
            tolerance=1e-10,
        ),
    ),
}
