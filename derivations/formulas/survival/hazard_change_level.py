"""How often `hazard_change_test` rejects a hazard that is constant: the evidence for its defaults."""

from typing import Any

import numpy as np
import sympy as sp

from suprema.numerics.arrays import Floats

from ...checks import Entry, Simulation
from ...checks.evidence import Relation
from ...expressions.algebra import UNIT
from ...simulation.hazard_change import null_pvalues

alpha = sp.Symbol("alpha", positive=True)
LEVEL = 0.05
# A simulated p-value with 19 samples has exactly the level 1/20, if they come from the null law.
RESAMPLES = 19
# At rate 1 the lymphoma study has this size, follow-up and window.
LYMPHOMA: dict[str, Any] = {"n": 31, "follow_up": (0.73, 1.62), "window": (0.244, 0.854)}
SIDES: dict[str, Relation] = {"exposure": "at_least", "model": "at_least", "observed": "at_most"}


def level(
    title: str,
    n: int,
    follow_up: tuple[float, float] | None = None,
    *,
    within: float = 0.2,
    relation: Relation = "equal",
    thorough: bool = True,
    **options: Any,
) -> Simulation:
    """The test with these options has the level 5%, `within` a fraction of that."""

    def rejects(rng: np.random.Generator, size: int) -> Floats:
        pvalues = null_pvalues(rng, size, n=n, follow_up=follow_up, resamples=RESAMPLES, **options)
        return (pvalues <= LEVEL).astype(np.float64)

    return Simulation(
        title,
        rejects,
        [{"alpha": LEVEL}],
        paths=300,
        shard=100,
        bias=within,
        relation=relation,
        thorough=thorough,
    )


default = Entry(
    id="hazard_change_level.default",
    claim="The level of the test with the exposure information and method auto, if it rejects at p ≤ α",
    domain={alpha: UNIT},
    expression=alpha,
    source="simulation of the tests of Matthews, Farewell and Pyke (1985)",
    steps=(
        "Without censoring and with the default window, "
        "the simulated statistics have the law of the observed one.",
        "Otherwise they have it nearly, and the level is between 4% and 6% for α = 5%.",
    ),
    checks=(
        level("the design of the lymphoma study", **LYMPHOMA, thorough=False),
        level("the design of the lymphoma study, for a fall", **LYMPHOMA, alternative="less"),
        level("the design of the lymphoma study, rate known", **LYMPHOMA, rate=1),
        level("10 subjects, no censoring", 10, within=0),
        level("10 subjects, no censoring, rate known", 10, within=0, rate=1),
        level("300 subjects, 43% censored, by the limit law", 300, (0, 2)),
    ),
)

by_the_limit_law = Entry(
    id="hazard_change_level.by_the_limit_law",
    claim="In the lymphoma study's design and by the limit law, α is above the level or below it",
    domain={alpha: UNIT},
    expression=alpha,
    source="simulation of the tests of Matthews, Farewell and Pyke (1985)",
    standing="bound",
    steps=(
        "The model information counts subjects who are censored, "
        "so it is too large and the test conservative.",
        "The observed information is small just when the score is large, so that test rejects far too often.",
    ),
    checks=tuple(
        level(
            f"{information} information: α is {relation.replace('_', ' ')} the level",
            **LYMPHOMA,
            within=0,
            relation=relation,
            thorough=information != "model",
            information=information,
            alternative="less",
            method="asymptotic",
        )
        for information, relation in SIDES.items()
    ),
)

ENTRIES = (default, by_the_limit_law)
