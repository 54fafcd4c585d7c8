"""The checks of the code that users run, for the entries of `crossing_hazards_finite`."""

from functools import partial
from typing import Any

import numpy as np

import suprema

from ...checks import Call, Export
from ...expressions.algebra import grid
from . import calls
from .crossing_hazards_finite import NULL_TRIALS, TABLE_1, gastric_result, gastric_statistic


def runtime_critical_value(N: int, alpha: float, **_: Any) -> float:
    ranks = np.arange(N)
    values = suprema.crossing_hazards_test(ranks, None, ranks % 2, method="table").critical_values
    return values[alpha] if values else np.nan


def runtime_corrected(z: float, N: int) -> float:
    from suprema.inference.survival.crossing_limits import corrected_pvalue

    return corrected_pvalue(z, np.full(N, 1 / N), sides=1)


def tested(name: str) -> list[Any]:
    """Of four trials: whether the default method is as listed, and the p-value of the corrected law."""
    trial, method = NULL_TRIALS[name]
    times, events, group = trial.draw(np.random.default_rng(0), 4)
    test = partial(suprema.crossing_hazards_test, group=group, resamples=1)
    return [
        (test(*sample).method == method, test(*sample, method="corrected").pvalue)
        for sample in zip(times, events, strict=True)
    ]


def simulated(name: str) -> Any:
    trial, _ = NULL_TRIALS[name]
    pvalues = trial.ranked(*trial.draw(np.random.default_rng(0), 4)).corrected_pvalues()
    return np.column_stack([np.ones(4), pvalues])


CHECKS = {
    "crossing_hazards_test.statistic": (
        Export(
            "crossing_hazards_test, the gastric trial's B",
            lambda: gastric_result("crossing_hazards_test", "statistic"),
            [{}],
            value=gastric_statistic,
        ),
        *calls.crossing_hazards_calls([[float(cell) for cell in row.values()] for row in TABLE_1]),
    ),
    "crossing_hazards_test.smoothed": (
        Export(
            "crossing_hazards_test, method table",
            runtime_critical_value,
            [row | {"N": size} for row in TABLE_1 for size in (20, 1000)],
        ),
    ),
    "crossing_hazards_test.boundary_shift": (
        Export(
            "crossing_hazards_test, method corrected",
            runtime_corrected,
            grid(z=[0.5, 2.7, 20.0], N=[4, 1000]),
        ),
    ),
    "crossing_hazards_test.random_censoring": (
        Call(
            "the simulated trials get the process and the method of crossing_hazards_test",
            tested,
            simulated,
            grid(name=NULL_TRIALS),
        ),
    ),
}
