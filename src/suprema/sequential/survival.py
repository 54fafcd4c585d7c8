"""A design as a survival trial: in events, patients, calendar time and hazard ratios."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._generated.trial_size import information_per_event
from .._progress import tracked
from ..numerics.arrays import Floats, integer, number
from .accrual import Accrual, Arms
from .design import Design, planned_for
from .inputs import FARTHEST_Z, LARGEST, SMALLEST, checked_information, checked_path
from .interim import Interim
from .protocol import spending_times
from .stopping import Inference

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# For hazard ratios and allocation ratios, and for their reciprocals.
_MOST_UNEQUAL = 1e6


@dataclass(frozen=True, eq=False, kw_only=True)
class SurvivalTrial:
    """A two-arm trial that is analysed by the log-rank test. No number of events or patients is rounded.

    A hazard ratio is the treated arm's hazard over the control's. The methods take the log-rank z of the
    treated arm, which has the sign of the log hazard ratio: **negative when treatment does better**.

    Attributes:
        design: its boundaries, on the scale where z is positive in the planned direction.
        hazard_ratio: the one that it is planned for.
        allocation: treated patients for each control.
        events: at each look.
        times: the calendar time at which so many are expected, from the start of accrual.
        patients: how many have entered by then.
        efficacy_ratios: the observed hazard ratio that just rejects at each look. With two sides its
            reciprocal does too.
        futility_ratios: the same for the futility bound, or None.
        accrual_end: when the last patient would enter.
        expected_events: the mean at the stop, at the planned hazard ratio.
        expected_patients: the same for the patients.
        expected_time: the same for the calendar time.
    """

    design: Design
    hazard_ratio: float
    allocation: float
    events: Floats
    times: Floats
    patients: Floats
    efficacy_ratios: Floats
    futility_ratios: Floats | None
    accrual_end: float
    expected_events: float
    expected_patients: float
    expected_time: float

    def at_look(
        self,
        z: float,
        *,
        events: ArrayLike,
        look: int | None = None,
        hazard_ratio: float | None = None,
        final: bool = False,
    ) -> Interim:
        """The decision, repeated interval and p-value, and conditional power, with effects as hazard ratios.

        A look within one event of its plan spends what was planned for it. Any other spends by its share of
        the planned events. Either way the bounds are solved for the events that there really were.

        Args:
            z: the log-rank statistic, from all the data so far.
            events: at each look so far, and at any later ones that are to differ from the plan.
            look: the look that has this z, counted from 1; by default the last of `events`.
            hazard_ratio: for the conditional power; by default the planned one.
            final: the last of `events` ends the trial, even if it falls short of the plan.
        """
        drift = None if hazard_ratio is None else math.log(_ratio("hazard_ratio", hazard_ratio)) / self._slope
        design, reached = self._as_run(events, final)
        found = design.at_look(self._toward(z), look=reached if look is None else look, drift=drift)
        signed = {name: getattr(found, name) for name in ("z", "bound", "futility_bound")}
        signed = {name: self._sign * value for name, value in signed.items() if value is not None}
        return replace(found, **signed, **self._as_ratios(found))

    def after_stopping(
        self, z: float, *, events: ArrayLike, confidence: float = 0.95, final: bool = False
    ) -> Inference:
        """The p-value, hazard ratio and interval of a trial that stopped at the last of `events`.

        The arguments are as in `at_look`, and the method is that of `Design.after_stopping`.
        """
        design, reached = self._as_run(events, final)
        z, low, high = self._toward(z), design.lower[reached - 1], design.bounds[reached - 1]
        if reached < design.looks and low < z < high:
            raise ValueError(
                f"z = {self._toward(z):g} has not reached the bound {self._sign * high:.7g}, so the trial "
                "goes on; if it ended there all the same, make that look final"
            )
        found = design.after_stopping(z, look=reached, confidence=confidence)
        return replace(found, naive_estimate=float(self._at(found.naive_estimate)), **self._as_ratios(found))

    def plot(
        self,
        file: str | os.PathLike[str] | None = None,
        *,
        z: ArrayLike = (),
        events: ArrayLike | None = None,
        final: bool = False,
    ) -> Figure:
        """As `Design.plot`, against events and hazard ratios. `events` and `final` are as in `at_look`."""
        design = self.design if events is None else self._as_run(events, final)[0]
        picture = design._picture(self._sign * checked_path(z, design.looks))
        return replace(
            picture,
            looks=design.information * self._unit,
            upper=self._sign * picture.upper,
            lower=self._sign * picture.lower,
            path=self._sign * picture.path,
            effects=self._at(picture.effects),
            planned=picture.planned and (self.hazard_ratio, picture.planned[1]),
            look_label="events",
            z_label="log-rank z of the treated arm",
            effect_label="hazard ratio",
        ).render(file)

    @property
    def _unit(self) -> float:
        """The events in one unit of the design's information."""
        return float(self.events[-1] / self.design.information[-1])

    @property
    def _sign(self) -> float:
        return math.copysign(1, self.hazard_ratio - 1)

    @property
    def _slope(self) -> float:
        """The log hazard ratio at drift 1."""
        assert self.design.drift is not None
        return math.log(self.hazard_ratio) / self.design.drift

    def _toward(self, z: float) -> float:
        """From the log-rank statistic's sign to the design's, or back."""
        return self._sign * number("z", z, -FARTHEST_Z, FARTHEST_Z, "[]")

    def _at(self, drift: ArrayLike) -> Floats:
        return _hazard_ratios(self._slope, drift)

    def _as_ratios(self, found: Interim | Inference) -> dict[str, Any]:
        low, estimate, high = sorted(self._at([found.low, found.estimate, found.high]).tolist())
        return {"low": low, "estimate": estimate, "high": high}

    def _as_run(self, events: ArrayLike, final: bool) -> tuple[Design, int]:
        """The design whose first looks have these events, and how many those are."""
        seen = np.atleast_1d(integer("events", events, 1, 10**15))
        if seen.ndim > 1 or not seen.size or (np.diff(seen) <= 0).any():
            raise ValueError("events must be the running totals at the looks, and so must increase")
        design, shared = self.design, min(seen.size, self.design.looks)
        on_plan = np.flatnonzero(np.abs(seen[:shared] - self.events[:shared]) < 1)
        information = checked_information(seen / self._unit)
        if design._protocol is not None:
            times = information.copy()
            times[on_plan] = design._protocol.times[on_plan]
            return design._respent(information, spending_times(times, final)), seen.size
        if on_plan.size < seen.size or (final and seen.size < design.looks):
            planned = ", ".join(str(math.ceil(each)) for each in self.events[:shared].tolist())
            raise ValueError(
                f"with no spending function the looks must be as planned, at {planned:.80} events"
            )
        information = checked_information(np.append(information, design.information[seen.size :]))
        return replace(design, information=information), seen.size


def as_run(trial: SurvivalTrial, events: ArrayLike, final: bool) -> tuple[Design, Floats]:
    """The design whose first looks have these events, and the events at all its looks."""
    design = trial._as_run(events, final)[0]
    return design, design.information * trial._unit


def survival_size(
    design: Design,
    hazard_ratio: float,
    *,
    median: float,
    accrual: ArrayLike,
    accrual_periods: ArrayLike | None = None,
    patients: float | None = None,
    follow_up: float | None = None,
    dropout: float = 0,
    dropout_time: float | None = None,
    allocation: float = 1,
    power: float | None = None,
) -> SurvivalTrial:
    """The events, patients and calendar time of each look of a design, for a log-rank test of two arms.

    The events are Schoenfeld's: the log-rank z is normal with the information that it has under no effect.
    Survival and dropout are exponential. All times are in one unit, such as months. Accrual ends at
    `patients`, or as `follow_up` requires, or else with the last of `accrual_periods`.

    Args:
        design: the boundaries. With one side they test in the direction of `hazard_ratio`.
        hazard_ratio: the treated arm's hazard over the control's, at which the trial is to have its power.
        median: the control arm's median survival.
        accrual: the patients who enter in a unit of time, over both arms: one rate, or one for each period.
        accrual_periods: the length of each period. The last may be left out, and then has no end.
        patients: the most who may enter.
        follow_up: in place of that, the time from the last patient's entry to the last look.
        dropout: the chance of being lost to follow-up within `dropout_time`, if there were no events.
        dropout_time: that span of time.
        allocation: treated patients for each control.
        power: needed if the design was not given one.

    >>> from suprema import sequential
    >>> plan = sequential.spending_bounds([0.5, 0.75, 1], 0.025, sides=1, power=0.8)
    >>> lost = {"dropout": 0.025, "dropout_time": 12}
    >>> trial = survival_size(plan, 0.75, median=60, accrual=30, patients=1000, **lost)
    >>> trial.events.round(1), trial.times.round(1)
    (array([193.4, 290.1, 386.8]), array([39.1, 52.7, 69.1]))
    """
    design = _planned(design, power)
    assert design.drift is not None
    hazard_ratio, allocation = _ratio("hazard_ratio", hazard_ratio), _ratio("allocation", allocation)
    if hazard_ratio == 1:
        raise ValueError("hazard_ratio must not be 1: no trial has power against no effect")
    control = math.log(2) / number("median", median, SMALLEST, LARGEST, "[]")
    shares, hazards = np.array([1, allocation]) / (1 + allocation), control * np.array([1, hazard_ratio])
    arms, slope = (
        Arms(shares, hazards, _dropout_hazard(dropout, dropout_time)),
        math.log(hazard_ratio) / design.drift,
    )

    events = design.information / (slope * slope * information_per_event(allocation))
    entry = Accrual.of(accrual, accrual_periods).closed(arms, float(events[-1]), patients, follow_up)
    times = np.array([entry.time_of(arms, each) for each in tracked(events.tolist(), "Times")])
    entered = np.array([entry.patients(time) for time in times.tolist()])
    stopping, roots = design.crossing(design.drift).stopping, np.sqrt(design.information)
    has_futility = design.sides == 1 and np.isfinite(design.lower).any()
    return SurvivalTrial(
        design=design,
        hazard_ratio=hazard_ratio,
        allocation=allocation,
        events=events,
        times=times,
        patients=entered,
        efficacy_ratios=_hazard_ratios(slope, design.bounds / roots),
        futility_ratios=_hazard_ratios(slope, design.lower / roots) if has_futility else None,
        accrual_end=entry.end,
        expected_events=float(stopping @ events),
        expected_patients=float(stopping @ entered),
        expected_time=float(stopping @ times),
    )


def _planned(design: Design, power: float | None) -> Design:
    if not isinstance(design, Design):
        raise ValueError(f"design must be a Design, as from spending_bounds, not {design!r:.40}")
    if power is None:
        if design.drift is None:
            raise ValueError("give power, since the design was not planned for one")
        return design
    if design._protocol is not None:
        design._protocol.require_complete()
        if (futility := design._protocol.futility) and not math.isclose(1 - futility.beta, power):
            raise ValueError(
                f"the futility bound was planned for the power {1 - futility.beta:g}, not {power:g}"
            )
    return planned_for(design, power)


def _ratio(name: str, value: float) -> float:
    return number(name, value, 1 / _MOST_UNEQUAL, _MOST_UNEQUAL, "[]")


def _dropout_hazard(dropout: float, time: float | None) -> float:
    dropout = number("dropout", dropout, 0, 1, "[)")
    if time is None:
        if dropout:
            raise ValueError(
                "dropout is a chance within some time, so it needs dropout_time, such as 12 months"
            )
        return 0.0
    return -math.log1p(-dropout) / number("dropout_time", time, SMALLEST, LARGEST, "[]")


@np.errstate(over="ignore", under="ignore")
def _hazard_ratios(slope: float, drifts: ArrayLike) -> Floats:
    return np.asarray(np.exp(slope * np.asarray(drifts)), dtype=np.float64)
