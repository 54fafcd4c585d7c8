"""What users call on a series, with every computed field, against a search of every split and segment."""

from functools import partial
from typing import Any

import mpmath as mp
import numpy as np

from ...checks import catalogue, result_call
from ...expressions.algebra import grid
from ...references.change_points import procedures as reference
from ...references.change_points.epidemic import cusum_tails
from ...simulation.change_point import split_statistics
from ...simulation.epidemic import epidemic_statistics
from ..named_method import call_by

SERIES = (0.3, -0.9, 0.4, -0.2, 1.1, -0.6, 1.7, 0.9, 2.1, 0.2, 1.5, 1.2)
YEARS = tuple(range(2009, 2021))
DRAWS = 40_000
by_the_paper = partial(call_by, {"method": "normal", "independent": True})


def shifted(size: int, start: int, end: int, shift: float) -> Any:
    """Normal noise, raised from `start` to `end`."""
    places = np.arange(size)
    return np.random.default_rng(0).standard_normal(size) + shift * ((start <= places) & (places < end))


def among_normal_series(x: Any, statistic: str) -> dict[str, Any]:
    series = np.vstack([x, np.random.default_rng(0).standard_normal((DRAWS, len(x)))])
    observed, *others = split_statistics(series)["pettitt" if statistic == "pettitt" else "t"].max(axis=1)
    return {"statistic": observed, "pvalue": np.mean(np.greater_equal(others, observed))}


MEAN_CHANGE = (
    by_the_paper(
        "mean_change_test",
        reference.mean_change_test,
        [SERIES],
        [
            {"sigma": 0.7, "statistic": "likelihood-ratio", "trim": 0, "confidence": 0.8, "time": YEARS},
            {"sigma": 0.6, "statistic": "pettitt", "trim": 0.2, "confidence": 0.95},
        ],
        "σ known",
    ),
    by_the_paper("mean_change_test", reference.studentized_test, [shifted(8, 3, 8, 20)], case="a clear step"),
    by_the_paper(
        "mean_change_test", reference.studentized_test, [shifted(101, 60, 101, 0.5)], case="a long series"
    ),
    by_the_paper(
        "mean_change_test",
        among_normal_series,
        [SERIES],
        grid(statistic=["likelihood-ratio", "pettitt"]),
        "simulated, to four standard errors",
        tolerance=0.11,
    ),
    result_call(
        "mean_change_test", reference.over_all_orders, [(0, 0, 1, 0, 4, 1, 4)], case="counts, by default"
    ),
)


def exact_tail(n: int, delta: float, statistic: int, b: float) -> Any:
    return cusum_tails(n, delta / 2, b)[0]


def simulated_tail(n: int, delta: float, statistic: int, b: float) -> Any:
    return np.mean(epidemic_statistics(np.random.default_rng(0), DRAWS, n, delta, statistic) >= b)


def clumps_tail(n: int, delta: float, statistic: int, b: float) -> Any:
    """The chance of a clump, if Theorems 3.28 and 3.29 give the mean of their Poisson number."""
    entry = catalogue.entry(f"epidemic_bridge.{'levin_kline' if statistic == 2 else 'likelihood_ratio_low'}")
    return -mp.expm1(-entry.at(15, m=n, zeta=b / n, xi0=delta / 2))


EPIDEMIC = (
    by_the_paper(
        "epidemic_test",
        partial(reference.epidemic_test, exact_tail),
        [SERIES],
        [
            {"delta": 1.0, "statistic": 1, "baseline": 0.1, "sigma": 0.8, "time": YEARS},
            {"delta": -0.5, "statistic": 1, "baseline": 1.0},
        ],
        "Z₁",
    ),
    by_the_paper(
        "epidemic_test",
        partial(reference.epidemic_test, clumps_tail),
        [shifted(2100, 500, 530, 1.0)],
        grid(delta=[1.0], statistic=[2, 3]),
        "Z₂ and Z₃ of a long series",
    ),
    by_the_paper(
        "epidemic_test",
        partial(reference.epidemic_test, simulated_tail),
        [SERIES],
        grid(delta=[1.0], statistic=[2, 3]),
        "Z₂ and Z₃ simulated, to four standard errors",
        tolerance=0.06,
    ),
)


CHECKS = {
    "epidemic.cusum": EPIDEMIC,
    "mean_change.either_side": MEAN_CHANGE,
}
