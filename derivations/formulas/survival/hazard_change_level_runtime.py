"""The simulated studies of `hazard_change_level` get the statistic of the test itself."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

import suprema

from ...checks import Call
from ...simulation.constant_hazard import Design
from ...simulation.resampling import LEVEL
from .hazard_change_level import DESIGNS, FALL


def as_the_test_has_them(designs: dict[str, tuple[Design, str]], asked: str) -> Call:
    """The statistics of eight studies, the decisions of the limit law, and their method if p ≤ ½."""

    def tested(name: str) -> list[Any]:
        design, method = designs[name]
        options = {key: value for key, value in asdict(design).items() if key not in ("n", "follow_up")}
        test = partial(suprema.hazard_change_test, **options, method=asked, resamples=1)
        results = map(test, *design.samples(np.random.default_rng(0), 8))
        return [
            (r.statistic, r.asymptotic_pvalue <= LEVEL, r.method == method or r.pvalue > 0.5) for r in results
        ]

    def simulated(name: str) -> Any:
        studies = designs[name][0].draw(np.random.default_rng(0), 8)
        return np.column_stack([studies.statistics(), studies.rejected_by_the_limit_law(), np.ones(8)])

    title = "the simulated studies get the statistic and the method of hazard_change_test"
    return Call(title, tested, simulated, [{"name": name} for name in designs])


def by_the_limit_law(information: str) -> Call:
    design = replace(FALL, information=information)
    return as_the_test_has_them({information: (design, "asymptotic")}, "asymptotic")


CHECKS = {
    "hazard_change_level.default": (as_the_test_has_them(DESIGNS, "auto"),),
    "hazard_change_level.by_the_limit_law": (by_the_limit_law("exposure"),),
    "hazard_change_level.model_by_the_limit_law": (by_the_limit_law("model"),),
    "hazard_change_level.observed_by_the_limit_law": (by_the_limit_law("observed"),),
}
