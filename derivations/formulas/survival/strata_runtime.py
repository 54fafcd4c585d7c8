"""The checks of the code that users run, for the entries of `strata`."""

from typing import Any

import numpy as np
from scipy import special

import suprema

from ...checks import Export, result_call
from ...expressions.algebra import grid
from ...references.survival import strata as reference
from .calls import ALTERNATIVES, LOOKS, RANDOM, VACURG, by_the_limit

WEIGHTS = ["logrank", "tarone-ware", "gehan"]
# For the twelve subjects of `RANDOM`. The stratum 2 has only one arm.
SITES = (0, 1, 0, 1, 0, 1, 0, 2, 1, 0, 2, 1)
# The last stratum has no one at the first look.
CENTRES = tuple(np.where(VACURG[0] > 60, 2, np.arange(VACURG[0].size) % 2).tolist())


def pairs(a: int, b: int, **options: Any) -> Any:
    wins = np.arange(a + b) < a
    group, pair = np.append(~wins, wins), np.tile(np.arange(a + b), 2)
    return suprema.logrank_test(np.repeat([1, 2], a + b), None, group, strata=pair, **options)


CHECKS = {
    "strata.matched_pairs": (
        Export("logrank_test, z of pairs", lambda a, b: pairs(a, b).statistic, grid(a=[30, 4], b=[11])),
        Export(
            "logrank_test, the exact p-value of pairs",
            lambda a, b: pairs(a, b, method="exact", alternative="greater").pvalue,
            grid(a=[9, 2], b=[4]),
            value=lambda entry, a, b: special.bdtr(b, a + b, 0.5),
        ),
        result_call(
            "logrank_test",
            reference.logrank_test,
            RANDOM,
            [
                {"weights": weights, "alternative": alternative} | point
                for weights, alternative in zip(WEIGHTS, ALTERNATIVES, strict=True)
                for point in grid(strata=[SITES], method=["asymptotic", "exact"])
            ]
            + [{"strata": (0,) * 12, "weights": "logrank", "alternative": "two-sided", "method": "exact"}],
            "strata and relabelling",
        ),
        by_the_limit(
            "repeated_rank_test",
            reference.repeated_rank_test,
            VACURG,
            grid(strata=[CENTRES], looks=[LOOKS["looks"][::2]], weights=WEIGHTS, alpha_per_look=[0.02]),
            "strata",
        ),
    ),
}
