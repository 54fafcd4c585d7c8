"""What users call in `suprema.sequential`, with every computed field, against the plain recursion."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numpy as np
from scipy import special

from suprema import sequential

from ...checks import Call
from ...expressions.algebra import grid
from ...expressions.precise import Point
from ...references.sequential import correlated, designs
from ...references.sequential.designs import Plan

crossing_fields = attrgetter("upper", "lower", "total", "stopping", "expected_information")
inference_fields = attrgetter("pvalue", "look_pvalue", "estimate", "low", "high", "naive_estimate")


def design_call(name: str, reference: Callable[..., Plan], points: list[Point], case: str = "") -> Call:
    """A function that returns a `Design`."""
    fields = attrgetter("information", "bounds", "lower", "alpha_per_look", "alpha_spent")

    def wanted(**arguments: Any) -> list[Any]:
        plan = reference(**arguments)
        return [*plan[:3], plan.rejects(), plan.rejects().cumsum()]

    title = f"{name}, {case}" if case else name
    return Call(title, lambda **arguments: fields(getattr(sequential, name)(**arguments)), wanted, points)


def classical(looks: Any, **design: Any) -> Plan:
    return designs.classical(looks if np.ndim(looks) else np.arange(1, looks + 1) / looks, **design)


# A two-sided test, and a one-sided one whose lower boundary binds.
TWO_SIDED: dict[str, Any] = {"m": 4, "b": 2.6, "c": 2.1}
ONE_SIDED: dict[str, Any] = TWO_SIDED | {"sides": 1, "delta": 1.4}


def method_call(name: str, call: Callable[..., Any], reference: Callable[..., Any], **at: list[Any]) -> Call:
    """`call(design, ...)` against `reference(plan, ...)`, on both tests."""

    def test(sides: int) -> dict[str, Any]:
        return ONE_SIDED if sides == 1 else TWO_SIDED

    return Call(
        name,
        lambda sides, **point: call(sequential.repeated_significance_bounds(**test(sides)), **point),
        lambda sides, **point: reference(designs.repeated(**test(sides)), **point),
        grid(sides=[1, 2], **at),
    )


def crossing_of(design: Any, drift: float) -> Any:
    given = design.information, design.bounds, design.lower
    return crossing_fields(sequential.crossing_probability(*given, drift=drift))


def analysis_of(design: Any, **outcome: Any) -> Any:
    given = design.information, design.bounds, design.lower
    return inference_fields(sequential.after_stopping(*given, sides=design.sides, **outcome))


POWER = (
    design_call(
        "spending_bounds",
        lambda information, spending: designs.spending(information, [*map(spending, information)], 2),
        [{"information": [0.4, 1], "spending": lambda t: 0.05 * t * t}],
        "a user's function",
    ),
    design_call(
        "classical_bounds",
        classical,
        [
            *grid(looks=[3], alpha=[0.05], shape=["pocock", "obrien-fleming", "haybittle-peto"], sides=[2]),
            *grid(looks=[(2, 3, 7)], alpha=[0.02], shape=["pocock", "obrien-fleming"], sides=[1]),
            {"looks": (2, 3, 7), "alpha": 0.02, "shape": "haybittle-peto", "sides": 1, "interim": 2.8},
        ],
    ),
    design_call(
        "repeated_significance_bounds",
        designs.repeated,
        [
            TWO_SIDED,
            ONE_SIDED | {"lower_b": 2.2, "lower_m0": 2},
            {"m": 4, "alpha": 0.05, "m0": 2},
            {"m": 4, "alpha": 0.05, "b": 2.7},
            {"m": 4, "alpha": 0.03, "c": 2.0, "sides": 1},
        ],
    ),
    design_call(
        "repeated_significance_size",
        designs.shortest_repeated,
        [
            {"drift": 1.0, "power": 0.8, "alpha": 0.05},
            {"drift": 1.2, "power": 0.9, "alpha": 0.025, "m0": 2, "c": 2.2, "sides": 1},
        ],
    ),
    method_call("Design.looks", attrgetter("looks"), lambda plan: len(plan.information)),
    method_call("Design.alpha", attrgetter("alpha"), Plan.power),
    method_call(
        "Design.nominal_p",
        attrgetter("nominal_p"),
        lambda plan: plan.sides * special.erfc(plan.upper / 2**0.5) / 2,
    ),
    method_call("Design.power", lambda design, drift: design.power(drift), Plan.power, drift=[-0.3, 1.2]),
    method_call(
        "Design.drift_for", lambda design, power: design.drift_for(power), Plan.drift_for, power=[0.9]
    ),
    method_call(
        "Design.size_for",
        lambda design, effect, power: design.size_for(effect, power),
        lambda plan, effect, power: (plan.drift_for(power) / effect) ** 2,
        effect=[0.25],
        power=[0.8],
    ),
)

STOPPING = (
    method_call("crossing_probability", crossing_of, Plan.crossing, drift=[0.0, 0.9]),
    method_call(
        "Design.crossing",
        lambda design, drift: crossing_fields(design.crossing(drift)),
        Plan.crossing,
        drift=[0.9],
    ),
)

ANALYSIS = (
    method_call("after_stopping", analysis_of, Plan.analysis, look=[2], z=[-2.9, 3.1], confidence=[0.9]),
    method_call(
        "Design.after_stopping",
        lambda design, **outcome: inference_fields(design.after_stopping(**outcome)),
        Plan.analysis,
        look=[4],
        z=[1.3],
        confidence=[0.95],
    ),
)

COVARIANCE = np.array([[1.0, 0.5, -0.3], [0.5, 2.0, 0.9], [-0.3, 0.9, 1.5]])
METHODS = grid(sides=[1, 2], method=["exact", "markov"])
BOUNDS, ALPHAS = [2.7, 2.5, 2.2], [0.01, 0.015, 0.02]

CORRELATED = (
    Call(
        "correlated_crossing_probability",
        lambda **options: sequential.correlated_crossing_probability(COVARIANCE, BOUNDS, **options).total,
        lambda **options: sum(correlated.exits(COVARIANCE, BOUNDS, **options)),
        METHODS,
    ),
    Call(
        "correlated_bounds",
        lambda **options: sequential.correlated_bounds(COVARIANCE, ALPHAS, **options).bounds,
        lambda **options: correlated.bounds_spending(COVARIANCE, ALPHAS, **options),
        METHODS,
    ),
)


CHECKS = {
    "correlated.plackett": CORRELATED,
    "sequential_trial.power": POWER,
    "sequential_trial.expected_size": STOPPING,
    "sequential_trial.stagewise": ANALYSIS,
}
