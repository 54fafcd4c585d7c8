"""How often `hazard_change_test` rejects a hazard that is constant: the evidence for its defaults.

The studies are simulated many at a time, and a `Call` shows that they get the test's own statistic.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from ...checks import Entry, LevelSimulation
from ...expressions.algebra import UNIT
from ...simulation.constant_hazard import Design
from ...simulation.resampling import LEVEL, RESAMPLES

SOURCE = "simulation of the tests of Matthews, Farewell and Pyke (1985)"

alpha = sp.Symbol("alpha", positive=True)
# At rate 1 the lymphoma study has this size, follow-up and window.
LYMPHOMA = Design(31, follow_up=(0.73, 1.62), window=(0.244, 0.854))
FALL = replace(LYMPHOMA, alternative="less")


def rejects(design: Design, method: str, rng: np.random.Generator, size: int) -> Any:
    studies = design.draw(rng, size)
    return (
        studies.rejected_by_simulation(rng) if method == "simulation" else studies.rejected_by_the_limit_law()
    )


DESIGNS = {
    "the design of the lymphoma study": (LYMPHOMA, "simulation"),
    "the design of the lymphoma study, for a fall": (FALL, "simulation"),
    "the design of the lymphoma study, rate known": (replace(LYMPHOMA, rate=1), "simulation"),
    "10 subjects, no censoring": (Design(10), "simulation"),
    "10 subjects, no censoring, rate known": (Design(10, rate=1), "simulation"),
    "300 subjects, 43% censored": (Design(300, follow_up=(0, 2)), "simulation"),
}

default = Entry(
    id="hazard_change_level.default",
    claim="The level of the test with the exposure information and method auto, if it rejects at p ≤ α",
    domain={alpha: UNIT},
    expression=alpha,
    source=SOURCE,
    steps=(
        "Without censoring and with the default window, the simulated statistics have the law of the "
        "observed one. So the level is at most α, and less where that law has atoms.",
        "Otherwise they have it nearly, as a window that is fixed in time has random shares of the exposure.",
    ),
    checks=(
        *(
            LevelSimulation(
                f"{title}, with {RESAMPLES} resamples" if method == "simulation" else title,
                partial(rejects, design, method),
                [{"alpha": LEVEL}],
                paths=10_000,
                shard=5000,
                bias=0.3 if design.rate and design.window else 0.2,
                thorough=design != FALL,
            )
            for title, (design, method) in DESIGNS.items()
        ),
    ),
)


def by_the_limit_law(id: str, information: str, percent: str, within: float, reason: str) -> Entry:
    design = replace(FALL, information=information)
    return Entry(
        id=f"hazard_change_level.{id}",
        claim=(
            f"The level, to {within:.0%} of itself, of the 5% test for a fall by the limit law, "
            f"with the {information} information in the design of the lymphoma study"
        ),
        domain={},
        expression=sp.Rational(percent) / 100,
        source=SOURCE,
        steps=(reason,),
        checks=(
            LevelSimulation(
                "simulated studies", partial(rejects, design, "asymptotic"), [{}], paths=40_000, bias=within
            ),
        ),
    )


ENTRIES = (
    default,
    by_the_limit_law(
        "by_the_limit_law",
        "exposure",
        "2.6",
        0.1,
        "Few events are expected late in the window, and so few cannot fall far short of their mean.",
    ),
    by_the_limit_law(
        "model_by_the_limit_law",
        "model",
        "1.2",
        0.15,
        "The model information counts subjects who are censored, so it is too large.",
    ),
    by_the_limit_law(
        "observed_by_the_limit_law",
        "observed",
        "29.5",
        0.02,
        "The observed information is small just when the score is large.",
    ),
)
