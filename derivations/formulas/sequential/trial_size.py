"""The size of a survival trial: what an event tells, and how many events an accrual gives."""

import math
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from suprema import sequential

from ...checks import Entry, Form, Precision, Published, Simulation, Symbolic
from ...expressions.algebra import NONNEGATIVE, POSITIVE, grid
from ...expressions.functions import Special, expm1
from ...simulation.event_driven import Patients

r, hazard, leaving, u, v = sp.symbols("r hazard leaving u v", positive=True)
loss, length, since = sp.symbols("loss length since", nonnegative=True)
effect, early = sp.symbols("effect early", real=True)

RPACT: dict[str, Any] = {"median": 60, "accrual": 30, "patients": 1000, "dropout": 0.025, "dropout_time": 12}
LOOKS, ALPHA, POWER, RATIO = [0.5, 0.75, 1], 0.025, 0.8, 0.75
EVENTS = [194, 291, 388]


@cache
def example() -> Any:
    return sequential.survival_size(
        sequential.spending_bounds(LOOKS, ALPHA, sides=1, power=POWER), RATIO, **RPACT
    )


def patients(hazard_ratio: float) -> Patients:
    return Patients(1000, 1000 / 30, 60, hazard_ratio, -math.log(0.975) / 12)


def printed(field: str, *numbers: str) -> list[tuple[dict[str, Any], str]]:
    return [({"field": field, "look": k}, text) for k, text in enumerate(numbers)]


def as_monitored(entry: Entry, field: str, look: int) -> Any:
    if field == "conditional_power":
        look += 1
    return getattr(example().at_look((-1.5, -2.1)[look], events=EVENTS, look=look + 1), field)


def rejections(rng: np.random.Generator, size: int) -> Any:
    bounds = example().design.bounds
    return np.column_stack(
        [(-patients(ratio).logrank(EVENTS, rng, size) >= bounds).any(axis=1) for ratio in (1, RATIO)]
    )


information_per_event = Entry(
    id="trial_size.information_per_event",
    claim="One event's information on the log hazard ratio θ, at θ = 0, with r treated at risk to a control",
    domain={r: POSITIVE},
    expression=r / (1 + r) ** 2,
    source="Schoenfeld's approximation, as in rpact's getSampleSizeSurvival",
    steps=(
        "The event is a treated patient's with chance r·e^θ/(1 + r·e^θ), whose logarithm has this curvature.",
        "For ratios near 1 those at risk stay as they were allocated. So the log-rank z after d events has "
        "mean θ√(d·r)/(1 + r). The trial needs the d at which that is the design's drift.",
    ),
    forms=(Form("information_per_event"),),
    checks=(
        Symbolic(
            "the curvature of the partial likelihood",
            lambda f: (
                f + sp.log(r * sp.exp(effect) / (1 + r * sp.exp(effect))).diff(effect, 2).subs(effect, 0)
            ),
            shows="derivation",
        ),
        Precision(
            "the variance of the event's arm",
            lambda r: (r * (1 - r / (1 + r)) ** 2 + (r / (1 + r)) ** 2) / (1 + r),
            grid(r=["0.4", "2.5"]),
        ),
        Published(
            "rpact 3.3.4's events and ratios at the bounds, for three looks and a ratio of 0.75",
            [
                *printed("events", "193.3997", "290.0995", "386.7994"),
                *printed("efficacy_ratios", "0.653075", "0.758051", "0.814797"),
            ],
            value=lambda entry, field, look: getattr(example(), field)[look],
        ),
        Published(
            "its analysis of that trial, with z = −1.5 and −2.1, to its own accuracy",
            [
                *printed("low", "0.526876", "0.592867"),
                *printed("high", "1.233697", "1.030834"),
                *printed("repeated_pvalue", "0.194940", "0.0424766"),
                *printed("conditional_power", "0.847509"),
            ],
            value=as_monitored,
            within=1e-6,
        ),
        Simulation(
            "the level and power of that trial, run patient by patient",
            rejections,
            grid(ratio=[1, RATIO]),
            value=lambda entry, ratio: ALPHA if ratio == 1 else POWER,
            paths=2_000,
            shard=250,
            thorough=True,
        ),
    ),
)

# Accrual -------------------------------------------------------------------------------------------------


class erlang2(Special):
    """1 − (1 + x)·exp(−x), accurate near 0."""

    numpy = "special.gammainc(2, {0})"

    @staticmethod
    def value(x: Any) -> Any:
        return mp.gammainc(2, 0, x)

    def definition(self) -> sp.Expr:
        return 1 - (1 + self.args[0]) * sp.exp(-self.args[0])


@cache
def over_entry_and_age() -> sp.Expr:
    """A patient who entered u ago has had an event at each age v < u with this density."""
    seen = sp.integrate(hazard * sp.exp(-leaving * v), (v, 0, u))
    return sp.integrate(seen, (u, since, since + length)).subs(leaving, hazard + loss)


def simulated_events(entry: Entry, look: int) -> Any:
    time, arm = example().times[look], patients(RATIO)
    period = {"loss": arm.loss, "length": arm.closing, "since": time - arm.closing}
    return 15 * sum(entry.at(12, hazard=ratio * math.log(2) / 60, **period) for ratio in (1, RATIO))


events_of_period = Entry(
    id="trial_size.events_of_period",
    claim=(
        "The mean number of events among patients who entered at rate 1 for a period of this length, so long "
        "since its end, with these hazards of the event and of loss to follow-up"
    ),
    domain={hazard: POSITIVE, loss: NONNEGATIVE, length: NONNEGATIVE, since: NONNEGATIVE},
    expression=(
        hazard
        / leaving
        * (length - (sp.exp(-leaving * since) - sp.exp(-leaving * (since + length))) / leaving)
    ).subs(leaving, hazard + loss),
    source="Exponential survival with uniform entry, as in rpact's getEventProbabilities",
    steps=(
        "A patient leaves at the sum of the two hazards, and has the event in proportion to its own.",
        "Integrate the chance of having left over the times of entry. Arms and periods add.",
    ),
    forms=(
        Form(
            "events_of_period",
            -hazard / leaving * (length * expm1(-leaving * since) + sp.exp(-leaving * since) * early),
            let={
                leaving: hazard + loss,
                early: length * expm1(-leaving * length) + erlang2(leaving * length) / leaving,
            },
        ),
    ),
    checks=(
        Symbolic("the integral over entry and age", lambda f: f - over_entry_and_age(), shows="derivation"),
        Precision(
            "the density of an event, times those who have been followed so long",
            lambda hazard, loss, length, since: mp.quad(
                lambda age: hazard * mp.exp(-(hazard + loss) * age) * min(length, since + length - age),
                [0, since, since + length],
                method="gauss-legendre",
            ),
            grid(hazard=["0.07"], loss=["0.02"], length=["11.5"], since=["4.5"]),
        ),
        Published(
            "rpact 3.3.4's months of the three looks",
            printed("times", "39.0817", "52.7102", "69.1066"),
            value=lambda entry, field, look: getattr(example(), field)[look],
        ),
        Simulation(
            "the events of that trial by those months, patient by patient",
            lambda rng, size: patients(RATIO).events_by(example().times, rng, size),
            grid(look=range(3)),
            value=simulated_events,
            paths=1_000,
            shard=250,
        ),
    ),
)

ENTRIES = (information_per_event, events_of_period)
