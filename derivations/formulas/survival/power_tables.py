"""Stablein and Koutrouvelis's tables of simulated power, and the check that simulates them again."""

import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from suprema.numerics.arrays import Floats
from suprema.numerics.shards import run_shards

from ...checks import Entry
from ...checks.entry import Check
from ...checks.evidence import Observation, RunContext, where
from ...simulation.survival import Arm, singly_censored, stepwise, weibull

ALPHAS = (0.05, 0.01)
# The paper's runs for each power and for each critical value.
PRINTED_RUNS, PRINTED_NULL_RUNS = 1000, 2000
RUNS, SHARD = 100_000, 2000
# The statistics are tallied in bins, so that one run serves any critical value.
EDGES = np.linspace(0, 20, 10_001)
TESTS = ("B", "Koziol–Petkau", "log-rank")

SITUATIONS: dict[str, tuple[Arm, Arm]] = {
    "null": (weibull(1), weibull(1)),
    "A": (weibull(2), weibull(1)),
    "B": (weibull(2), weibull(1, 0.5)),
    "C": (weibull(1), weibull(1, 0.5)),
    "D": (stepwise([1, 2], [0.8]), stepwise([1, 0.2], [0.8])),
    "E": (stepwise([3, 0.75, 1], [0.2, 0.4]), stepwise([0.75, 3, 1], [0.2, 0.4])),
    "F": (stepwise([2, 3, 0.75, 1], [0.1, 0.4, 0.7]), stepwise([2, 0.75, 3, 1], [0.1, 0.4, 0.7])),
    "G": (stepwise([2, 3, 0.75], [0.1, 0.4]), stepwise([2, 0.75, 3], [0.1, 0.4])),
}


class PowerRow(NamedTuple):
    """A setting, with m subjects an arm and the fraction p uncensored, and each test's power at `ALPHAS`."""

    situation: str
    m: int
    p: float
    power: Mapping[str, Sequence[float]]


def _uncensored(situation: str, m: int, *power: float) -> PowerRow:
    return PowerRow(situation, m, 1.0, {test: power[2 * i : 2 * i + 2] for i, test in enumerate(TESTS)})


TABLE_2 = (
    _uncensored("A", 25, 0.319, 0.082, 0.588, 0.302, 0.658, 0.405),
    _uncensored("A", 50, 0.762, 0.539, 0.908, 0.724, 0.928, 0.805),
    _uncensored("B", 25, 0.737, 0.438, 0.339, 0.121, 0.469, 0.229),
    _uncensored("B", 50, 0.987, 0.930, 0.683, 0.412, 0.811, 0.587),
    _uncensored("C", 25, 0.561, 0.302, 0.086, 0.012, 0.087, 0.015),
    _uncensored("C", 50, 0.908, 0.763, 0.209, 0.034, 0.148, 0.050),
    _uncensored("D", 25, 0.571, 0.244, 0.429, 0.156, 0.596, 0.305),
    _uncensored("D", 50, 0.954, 0.802, 0.782, 0.506, 0.883, 0.699),
    _uncensored("E", 25, 0.340, 0.175, 0.155, 0.029, 0.082, 0.025),
    _uncensored("E", 50, 0.705, 0.485, 0.374, 0.092, 0.098, 0.033),
    _uncensored("F", 25, 0.385, 0.172, 0.242, 0.068, 0.115, 0.044),
    _uncensored("F", 50, 0.753, 0.541, 0.510, 0.218, 0.167, 0.070),
    _uncensored("G", 25, 0.730, 0.487, 0.266, 0.068, 0.065, 0.013),
    _uncensored("G", 50, 0.986, 0.940, 0.508, 0.230, 0.053, 0.012),
)
TABLE_3 = (
    PowerRow("E", 25, 0.3, {"B": (0.465, 0.230), "log-rank": (0.570, 0.331)}),
    PowerRow("E", 25, 0.5, {"B": (0.680, 0.451), "log-rank": (0.169, 0.070)}),
    PowerRow("E", 25, 0.7, {"B": (0.567, 0.338), "log-rank": (0.085, 0.023)}),
    PowerRow("E", 25, 0.9, {"B": (0.404, 0.195), "log-rank": (0.075, 0.018)}),
    PowerRow("E", 25, 1.0, {"B": (0.340, 0.175), "log-rank": (0.082, 0.025)}),
)


@dataclass(frozen=True, eq=False)
class PowerTable(Check):
    """Printed powers are reproduced within the error of both simulations.

    `critical(entry, N)` gives those of B/√p by level. The paper took Koziol and Petkau's from a simulation
    that it does not print. They are simulated here, and taken to have had the error of as many runs as B's.
    """

    kind = "published"

    rows: Sequence[PowerRow]
    critical: Callable[[Entry, int], Mapping[float, float]]

    def examine(self, entry: Entry, context: RunContext) -> Observation:
        cells = [cell for row in self.rows for cell in self._cells(entry, context, row)]
        worst = max(cells, key=lambda cell: abs(cell["z"]))
        spread = math.sqrt(np.mean([cell["z"] ** 2 for cell in cells]))
        summary = (
            f"{len(cells)} powers, with z of root mean square {spread:.2f}; the worst is "
            f"z = {worst['z']:+.1f}, {worst['computed']:.3f} against the printed {worst['printed']} "
            f"at {where(worst['point'])}"
        )
        return Observation(abs(worst["z"]) <= context.threshold, summary, {"z": worst["z"]}, cells)

    def _cells(self, entry: Entry, context: RunContext, row: PowerRow) -> list[dict[str, Any]]:
        tails, null = (_tails(context, situation, row.m, row.p) for situation in (row.situation, "null"))
        cells = []
        for test, powers in row.power.items():
            for alpha, printed in zip(ALPHAS, powers, strict=True):
                if test == "Koziol–Petkau":
                    error = math.sqrt(alpha * (1 - alpha) * (1 / PRINTED_NULL_RUNS + 1 / RUNS))
                    sizes = alpha - error, alpha, alpha + error
                    levels = [EDGES[np.count_nonzero(null[test] > size)] for size in sizes]
                elif test == "B":
                    levels = [self.critical(entry, 2 * row.m)[alpha] * math.sqrt(row.p)] * 3
                else:
                    levels = [-ndtri(alpha / 2)] * 3
                low, power, high = np.interp(levels, EDGES, tails[test]).tolist()
                variance = 1 / PRINTED_RUNS + 1 / RUNS + ((_stabilized(high) - _stabilized(low)) / 2) ** 2
                z = (_stabilized(power) - _stabilized(printed)) / math.sqrt(variance)
                point = {"situation": row.situation, "m": row.m, "p": row.p, "test": test, "alpha": alpha}
                cells.append({"point": point, "printed": f"{printed:.3f}", "computed": power, "z": z})
        return cells


def _stabilized(proportion: float) -> float:
    """On this scale a proportion of n runs has variance 1/n, whatever its mean."""
    return 2 * math.asin(math.sqrt(proportion))


def _tails(context: RunContext, situation: str, m: int, p: float) -> dict[str, Floats]:
    """For each test, the simulated chance that its statistic reaches each of `EDGES`."""
    setting = f"power {situation} {m} {p}"
    seed = np.random.SeedSequence([context.seed, zlib.crc32(setting.encode())])
    task = partial(_reaching, situation, m, p)
    counts = context.once(setting, lambda: run_shards(task, RUNS, seed, shard_size=SHARD))
    return dict(zip(TESTS, counts / RUNS, strict=True))


def _reaching(situation: str, m: int, p: float, rng: np.random.Generator, size: int) -> list[Any]:
    statistics = singly_censored(rng, size, SITUATIONS[situation], m, p).statistics()
    return [size - np.searchsorted(np.sort(statistics[test]), EDGES) for test in TESTS]
