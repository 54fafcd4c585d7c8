"""The checks of the code that users run, for the entries of `futility`."""

from operator import attrgetter
from typing import Any

import numpy as np
from scipy import special

from suprema import sequential

from ...checks import Call, Entry, Export
from ...checks.runtime.results import numbers
from ...expressions.algebra import grid
from ...expressions.functions import Phi
from ...references.sequential import designs, trials
from .futility import ALPHA, POWER, THIRDS, protocol

ALPHA_SPENT, BETA_SPENT = trials.hwang_shih_decani(-4), trials.hwang_shih_decani(-2)
UNEVEN = np.array([0.4, 0.9])
design_fields = attrgetter(
    *("information", "bounds", "lower", "sides"),
    *("alpha_per_look", "alpha_spent", "beta_spent", "drift", "inflation"),
)


def interim_fields(seen: Any) -> Any:
    names = "bound", "futility_bound", "estimate", "low", "high", "confidence", "repeated_pvalue"
    return numbers(attrgetter(*names, "conditional_power", "conditional_power_observed")(seen))


def spent(times: Any) -> tuple[Any, Any]:
    return ALPHA_SPENT(times, ALPHA), BETA_SPENT(times, 1 - POWER)


def fields_of(test: designs.Plan, times: Any, drift: float) -> list[Any]:
    """What `design_fields` gives."""
    alphas, alone = spent(times)[0], -special.ndtri([ALPHA, 1 - POWER]).sum()
    gave_up, inflation = test.crossing(drift)[1].cumsum(), test.information[-1] * (drift / alone) ** 2
    return [*test, np.diff(alphas, prepend=0.0), alphas, gave_up, drift, inflation]


def planned(binding: bool, information: Any, final: bool = False) -> list[Any]:
    times = np.append(information[:-1], 1)
    drift = trials.drift_with_power(information, *spent(times), binding)
    return fields_of(trials.corridor(information, *spent(times), binding, drift), times, drift)


def moved(binding: bool, reached: list[float], final: bool) -> list[Any]:
    information, drift = np.append(reached, [] if final else THIRDS[len(reached) :]), protocol(binding).drift
    times = np.append(information[:-1], 1)
    return fields_of(trials.corridor(information, *spent(times), binding, drift), times, drift)


def as_plan(design: Any) -> designs.Plan:
    return designs.Plan(design.information, design.bounds, design.lower, design.sides)


def beta_by_the_formula(entry: Entry, binding: bool) -> Any:
    design = protocol(binding, [0.4, 1])
    return entry.at(13, a=design.lower[0], b=design.bounds[0], c=design.bounds[1], s=0.4, theta=design.drift)


def without_futility(look: int, z: float) -> list[float]:
    """The p-value, estimate and interval of the efficacy bounds alone."""
    pvalue, _, *drifts, _ = trials.efficacy(THIRDS, spent(THIRDS)[0]).analysis(look, z, 0.95)
    return [pvalue, *drifts]


def two_looks(z: float, c: float, s: float, theta: float) -> Any:
    """Under Haybittle and Peto's rule with a first bound that no path reaches, the last is c."""
    design = sequential.classical_bounds([s, 1], float(Phi(-c)), shape="haybittle-peto", sides=1, interim=30)
    return design.at_look(z, look=1, drift=theta).conditional_power


def design_of(kind: str) -> Any:
    if kind == "two-sided":
        return sequential.spending_bounds(THIRDS, 2 * ALPHA)
    if kind == "classical":
        return sequential.classical_bounds(3, ALPHA, shape="obrien-fleming", sides=1)
    return protocol(kind == "binding")


def seen_at(kind: str, look: int, z: float, drift: float) -> list[float]:
    def family(level: float) -> designs.Plan:
        if kind == "two-sided":
            return trials.efficacy(THIRDS, 2 * trials.obrien_fleming(THIRDS[:look], level / 2), 2)
        if kind == "classical":
            profile = THIRDS**-0.5
            factor = designs.root(lambda k: designs.plan(THIRDS, k * profile, 1).power() - level, -1, 5)
            return designs.plan(THIRDS, factor * profile, 1)
        return trials.efficacy(THIRDS, ALPHA_SPENT(THIRDS[:look], level))

    design = design_of(kind)
    return trials.interim(as_plan(design), family, design.sides * ALPHA, look, z, drift)


CHECKS = {
    "futility.beta_spent": (
        Export(
            "spending_bounds, the beta that two looks leave for the second",
            lambda binding: (1 - POWER) - BETA_SPENT(0.4, 1 - POWER),
            grid(binding=[False, True]),
            value=beta_by_the_formula,
            tolerance=1e-10,
        ),
        Call(
            "spending_bounds, with futility",
            lambda **plan: design_fields(protocol(**plan)),
            planned,
            [
                {"binding": False, "information": UNEVEN, "final": True},
                {"binding": True, "information": [0.6, 1]},
            ],
            deeper=grid(binding=[False, True], information=[THIRDS, [0.15, 0.4, 0.5, 0.8, 1]]),
            tolerance=1e-10,
        ),
        Call(
            "Design.with_looks",
            lambda binding, reached, final: design_fields(protocol(binding).with_looks(reached, final=final)),
            moved,
            [
                {"binding": True, "reached": [0.4], "final": False},
                {"binding": False, "reached": [0.3, 0.95], "final": True},
            ],
            tolerance=1e-10,
        ),
        Call(
            "Design.after_stopping, with a futility bound that does not bind",
            lambda **stop: attrgetter("pvalue", "estimate", "low", "high")(
                protocol(False).after_stopping(**stop)
            ),
            without_futility,
            [{"look": 2, "z": 0.4}, {"look": 3, "z": 2.3}],
            tolerance=1e-10,
        ),
        Call(
            "Design.power, of an array",
            lambda drifts: protocol(False).power(drifts),
            lambda drifts: [as_plan(protocol(False)).power(drift) for drift in drifts],
            [{"drifts": [-1.0, 0.0, 2.5]}],
            tolerance=1e-10,
        ),
    ),
    "futility.conditional_power": (
        Export(
            "Design.at_look, conditional power",
            two_looks,
            grid(z=[-6.0, 1.5], c=[2.0], s=[0.1, 0.7], theta=[3.0]),
            tolerance=1e-10,
        ),
        Call(
            "Design.at_look",
            lambda kind, **look: interim_fields(design_of(kind).at_look(**look)),
            seen_at,
            [
                {"kind": "binding", "look": 2, "z": 1.7, "drift": 2.0},
                {"kind": "two-sided", "look": 1, "z": -2.2, "drift": 1.0},
                {"kind": "classical", "look": 1, "z": 1.9, "drift": 2.5},
            ],
            deeper=grid(kind=["advisory", "two-sided"], look=[1, 2], z=[2.0], drift=[3.0]),
            tolerance=1e-10,
        ),
    ),
}
