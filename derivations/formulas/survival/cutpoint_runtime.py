"""The checks of the code that users run, for the entries of `cutpoint`."""

from functools import cache
from typing import Any

import numpy as np

import suprema

from ...checks import Export
from ...expressions.algebra import grid
from .cutpoint import TABLES


def runtime_chi_squared(a: int, b: int, c: int, d: int) -> float:
    predictor, outcome = (np.repeat(values, [a, b, c, d]) for values in ([0, 1, 0, 1], [1, 1, 0, 0]))
    return suprema.cutpoint_test(predictor, outcome, trim=0).chi_squared


_BELOW = np.arange(1200, 10_801)
#: The cuts of 12,000 subjects, the last with the ties that rounding their predictor would make.
PATTERNS = {
    "even": _BELOW,
    "with a gap": _BELOW[np.abs(_BELOW - 6400) > 2000],
    "in clusters": _BELOW[_BELOW % 1200 < 180],
    "irregular": _BELOW[np.random.default_rng(0).random(_BELOW.size) < 0.75],
}


def tail_of(method: str) -> Any:
    @cache
    def tail(level: float, cuts: str) -> Any:
        from suprema.inference.survival import cut_search

        return getattr(cut_search, method)(level, np.log(PATTERNS[cuts] / (12_000 - PATTERNS[cuts])))

    return lambda level, cuts: tail(float(level), cuts)


CHECKS = {
    "cutpoint.chi_squared": (Export("cutpoint_test, the statistic", runtime_chi_squared, TABLES),),
    "cutpoint.new_crossings": (
        Export(
            "cutpoint_test, the thinned recursion against all the cuts, regular steps",
            tail_of("thinned_tail"),
            [{"level": 3.0, "cuts": "in clusters"}],
            deeper=grid(level=[0.3, 1.0, 3.0, 8.0, 30.0], cuts=["even", "with a gap"]),
            reference=tail_of("exact_tail"),
            tolerance=3e-3,
        ),
        *(
            Export(
                f"cutpoint_test, the thinned recursion against all the cuts, irregular steps, z = {height:g}",
                tail_of("thinned_tail"),
                [{"level": height, "cuts": "irregular"}],
                reference=tail_of("exact_tail"),
                tolerance=height / 500,
                thorough=True,
            )
            for height in (3.0, 30.0)
        ),
    ),
}
