"""The checks of the code that users run, for the entries of `trial`."""

from typing import Any

from suprema import laws, sequential

from ...checks import Entry, Export, LawExport
from ...expressions.algebra import grid
from ...references.sequential.recursion import repeated_stops
from .trial import TAIL_OF


def law(b: float, m: int, m0: int, mu: float, sides: int) -> tuple[laws.RepeatedSignificance, float]:
    return laws.RepeatedSignificance(m, m0, drift=mu, sides=sides), b


def against_the_plain_recursion(region: str, points: Any, deeper: Any) -> LawExport:
    return LawExport(
        f"RepeatedSignificance, {region}, against a plain recursion",
        law,
        points,
        deeper=deeper,
        reference=lambda **point: repeated_stops(**point).total,
        lower=lambda **point: repeated_stops(**point).never,
        tolerance=1e-10,
    )


OUTCOMES = grid(a=[-0.5], b=[2.5], n=[2], z=[-1.0, 2.1, 6.0])


def analysis(a: float, b: float, n: int, z: float) -> Any:
    return sequential.after_stopping([n, n + 1], b, a, z=z, sides=1)


def at_its_own_estimate(entry: Entry, name: str, **outcome: Any) -> Any:
    """The formula at the drift that `after_stopping` gives under this name."""
    return entry.at(12, theta=getattr(analysis(**outcome), name), **outcome)


CHECKS = {
    "sequential_trial.power": (
        LawExport(
            "RepeatedSignificance, two looks, both tails",
            lambda b, n, theta: law(b, n + 1, n, theta, 2),
            grid(b=[1e-3, 2.2], n=[1], theta=[0.5]),
            deeper=grid(b=[0.5, 3.0, 11.0], n=[1, 99], theta=[0.0, 0.2]),
            tolerance=1e-10,
        ),
        against_the_plain_recursion(
            "two sides, tails down to 1e-30",
            grid(b=[0.3, 2.5, 11.5], m=[5, 40], m0=[1], mu=[0.0, 0.4], sides=[2]),
            grid(b=[0.8, 3.0, 11.5], m=[300], m0=[1, 200], mu=[0.0, 0.1], sides=[2]),
        ),
        against_the_plain_recursion(
            "one side, tails down to 1e-30",
            grid(b=[-9.0, 0.0, 11.5], m=[6], m0=[2], mu=[-0.3, 0.4], sides=[1]),
            grid(b=[-9.0, 2.5, 11.5], m=[150], m0=[1, 100], mu=[0.0, 0.1], sides=[1]),
        ),
    ),
    "sequential_trial.expected_size": (
        Export(
            "crossing_probability, expected information",
            lambda b, n, theta: (
                sequential.crossing_probability([n, n + 1], b, -b, drift=theta).expected_information
            ),
            grid(b=[0.1, 2.5], n=[1, 50], theta=[-0.3, 0.0]),
            tolerance=1e-10,
        ),
    ),
    "sequential_trial.stagewise": (
        Export(
            "after_stopping, p-value",
            lambda theta, **outcome: analysis(**outcome).pvalue,
            [outcome | {"theta": 0} for outcome in OUTCOMES],
            tolerance=1e-10,
        ),
        Export(
            "after_stopping, the tail at each confidence bound and at the estimate",
            lambda name, **outcome: TAIL_OF[name],
            [OUTCOMES[1] | {"name": name} for name in TAIL_OF],
            deeper=[outcome | {"name": name} for outcome in OUTCOMES[::2] for name in TAIL_OF],
            value=at_its_own_estimate,
            tolerance=1e-10,
        ),
    ),
}
