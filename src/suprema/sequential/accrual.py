"""Patients who enter at piecewise constant rates, and the events that they are expected to have."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .._generated.trial_size import events_of_period
from ..numerics.arrays import Floats, number, real
from .inputs import LARGEST, SMALLEST
from .solve import rising_root

# Of a time's logarithm. Every number given is within 1e±50, so no answer lies beyond.
_FARTHEST_LOG = 400.0
# The events are right to about 1e-14. If they grow more slowly than this power of the time, which is measured
# over a small step, that leaves the time under seven digits.
_FLATTEST, _NUDGE = 1e-7, 1e-3


@dataclass(frozen=True, eq=False)
class Arms:
    """Each arm's share of the patients and hazard of the event, and the common hazard of dropping out."""

    shares: Floats
    hazards: Floats
    dropout: float

    @property
    def eventually(self) -> float:
        """The chance that a patient's event is ever seen."""
        return float(self.shares @ (self.hazards / (self.hazards + self.dropout)))


@dataclass(frozen=True, eq=False)
class Accrual:
    """Patients enter at `rates[k]` from `edges[k]` to `edges[k + 1]`. The last edge may be infinite."""

    rates: Floats
    edges: Floats
    #: The events and the time of the last look, if a follow-up has settled it.
    last_look: tuple[float, float] | None = None

    @classmethod
    def of(cls, accrual: ArrayLike, periods: ArrayLike | None) -> Accrual:
        """From users' rates, and the lengths of all their periods or of all but the last."""
        rates = np.atleast_1d(real("accrual", accrual, 0, LARGEST, "[]"))
        lengths = np.atleast_1d(real("accrual_periods", () if periods is None else periods, 0, LARGEST, "(]"))
        if rates.ndim > 1 or not (rates >= SMALLEST).any():
            raise ValueError("accrual must be a rate or a list of rates, not all 0")
        if lengths.ndim > 1 or lengths.size not in (rates.size - 1, rates.size):
            raise ValueError(
                f"accrual_periods must have a length for each of the {rates.size} rates, or for all but the "
                f"last; it has {lengths.size}"
            )
        used = int(np.flatnonzero(rates >= SMALLEST)[-1]) + 1
        return cls(rates[:used], np.concatenate([[0.0], lengths.cumsum(), [math.inf]])[: used + 1])

    @property
    def end(self) -> float:
        """When the last patient enters."""
        return float(self.edges[1:][(self.rates > 0) & (self.edges[1:] > self.edges[:-1])][-1])

    def until(self, end: float) -> Accrual:
        return replace(self, edges=np.minimum(self.edges, end))

    def patients(self, time: float) -> float:
        """How many have entered by then."""
        return float(self.rates @ np.diff(np.minimum(self.edges, time)))

    def events(self, arms: Arms, time: float) -> float:
        """How many events are expected by then."""
        edges = np.minimum(self.edges, time)
        each = events_of_period(arms.hazards[:, None], arms.dropout, np.diff(edges), time - edges[1:])
        return float(arms.shares @ each @ self.rates)

    def time_of(self, arms: Arms, events: float) -> float:
        """When so many events are expected."""
        if self.last_look is not None and events == self.last_look[0]:
            return self.last_look[1]
        time = _time_when(lambda time: self.events(arms, time), events, arms)
        if self.events(arms, time * (1 + _NUDGE)) - events < _FLATTEST * _NUDGE * events:
            raise ValueError(
                f"the time of {events:.1f} events cannot be told, as by then nearly every patient has had "
                "the event or dropped out: give more patients, or a follow_up in their place"
            )
        return time

    def closed(self, arms: Arms, events: float, patients: float | None, follow_up: float | None) -> Accrual:
        """This accrual with its end settled, if it can give so many events."""
        if patients is not None and follow_up is not None:
            raise ValueError("each of patients and follow_up settles the other: give one")
        if follow_up is not None:
            return self._followed_for(arms, events, number("follow_up", follow_up, 0, LARGEST, "[]"))
        if patients is None and self.end == math.inf:
            raise ValueError("say when accrual ends: give patients, follow_up, or the length of every period")
        accrual = self if patients is None else self._up_to(number("patients", patients, 1, LARGEST, "[]"))
        total = accrual.patients(accrual.end)
        if total * arms.eventually <= events:
            raise ValueError(
                f"this accrual can never give the {events:.1f} events that are needed: its {total:.6g} "
                f"patients have {total * arms.eventually:.1f} however long they are followed; it takes more "
                f"than {events / arms.eventually:.1f} patients"
            )
        return accrual

    def _up_to(self, patients: float) -> Accrual:
        entered = np.append(0, (self.rates * np.diff(self.edges)).cumsum())
        if patients > entered[-1] * (1 + 1e-12):
            raise ValueError(f"the accrual ends with {entered[-1]:.6g} patients, short of {patients:.6g}")
        k = min(int(np.searchsorted(entered, patients)), self.rates.size) - 1
        return self.until(self.edges[k] + (patients - entered[k]) / self.rates[k])

    def _followed_for(self, arms: Arms, events: float, follow_up: float) -> Accrual:
        if self.end < math.inf and (most := self.events(arms, self.end + follow_up)) < events:
            raise ValueError(
                f"this accrual can never give the {events:.1f} events that are needed with a follow-up of "
                f"{follow_up:g}: all its patients have {most:.1f} by then"
            )
        end = _time_when(lambda end: self.until(end).events(arms, end + follow_up), events, arms)
        return replace(self.until(end), last_look=(events, end + follow_up))


def _time_when(expected: Callable[[float], float], events: float, arms: Arms) -> float:
    """Where a function of time, which does not fall, reaches `events`."""
    unit = 1 / float(arms.hazards[0])

    def time(log: float) -> float:
        return unit * math.exp(min(log, _FARTHEST_LOG))

    return time(rising_root(lambda log: expected(time(log)) / events - 1, 0.0, 1.0))
