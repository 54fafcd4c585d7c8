"""The checks of the code that users run, for the entries of `mean_change_coverage`."""

from functools import partial
from typing import Any

import numpy as np

import suprema

from ...checks import Call
from ...simulation.location_sets import Shifted
from .mean_change_coverage import KNOWN, LARGE, LONGER, UNKNOWN


def two_of_each(design: Shifted) -> Any:
    """Two series whose sets hold the change and two whose sets do not, by the sampler."""
    series = design.draw(np.random.default_rng(0), 2000)
    covered = design.covered(series)
    return np.vstack([series[covered][:2], series[~covered][:2]])


def tested(**case: Any) -> list[bool]:
    design = Shifted(**case)
    test = partial(
        suprema.mean_change_test,
        sigma=1 if design.known else None,
        confidence=1 - design.alpha,
        method="normal",
        independent=True,
    )
    return [design.rho in test(x).confidence_set for x in two_of_each(design)]


CHECKS = {
    "mean_change.coverage": (
        Call(
            "the simulated series get the sets of mean_change_test",
            tested,
            lambda **_: [1, 1, 0, 0],
            [KNOWN[1], LARGE[1], UNKNOWN[4]],
            deeper=LONGER,
        ),
    ),
}
