"""The tables of the exact discrete procedures, a function a row; and the index of all that are no law's."""

from collections.abc import Callable, Mapping
from typing import Literal, TypeAlias

from ..inference import inputs
from ..inference.one_sample import binomial_law as law
from ..inference.one_sample.quantile import ranks
from ..inference.one_sample.sign import critical_values, region_below
from ..inference.one_sample.single_stage import binomial_design
from . import crossings
from .table import Cell

Alternative: TypeAlias = Literal["two-sided", "less", "greater"]


def binomial(
    n: int, p: float, alpha: float = 0.05, alternative: Alternative = "two-sided"
) -> dict[str, Cell]:
    """Critical values of the exact binomial test, and its size.

    It rejects up to critical_low successes and from critical_high. An empty side never rejects.
    """
    n, p = _trials(n), inputs.probability(p, "p", ends=True)
    region = law.region(n, p, inputs.probability(alpha, "alpha"), inputs.alternative(alternative))
    return {"critical_low": region.low, "critical_high": region.high, "size": region.probability(n, p)}


def sign(
    n: int, quantile: float = 0.5, alpha: float = 0.05, alternative: Alternative = "two-sided"
) -> dict[str, Cell]:
    """Critical values of the sign test, and its size.

    It rejects when the number of observations above the tested value is up to critical_low or from
    critical_high. An empty cell is a side that never rejects.
    """
    n, quantile = _trials(n), inputs.probability(quantile, "quantile")
    test = (n, quantile, inputs.probability(alpha, "alpha"), inputs.alternative(alternative))
    low, high = critical_values(*test)
    return {"critical_low": low, "critical_high": high, "size": region_below(*test).probability(n, quantile)}


def quantile_interval(
    n: int, quantile: float = 0.5, confidence: float = 0.95, alternative: Alternative = "two-sided"
) -> dict[str, Cell]:
    """The ranks of the observations that enclose a quantile, and their exact coverage.

    A row is empty if n observations are too few for the confidence.
    """
    quantile, confidence = inputs.probability(quantile, "quantile"), law.checked_confidence(confidence)
    found = ranks(_trials(n), quantile, confidence, inputs.alternative(alternative))
    return dict(zip(("low_rank", "high_rank", "coverage"), found or (None, None, None), strict=True))


def single_stage(p0: float, p1: float, alpha: float = 0.05, power: float = 0.8) -> dict[str, Cell]:
    """Single-stage phase II designs: the fewest patients, and the responses from which to reject p0.

    If p1 is below p0, the trial rejects with so many responses or fewer. A row is empty if they are equal.
    """
    columns = ("n", "critical", "size", "exact_power")
    if inputs.probability(p0, "p0", ends=True) == p1:
        return dict.fromkeys(columns)
    design = binomial_design(p0, p1, alpha, power)
    return dict(zip(columns, (design.n, design.critical, design.size, design.power), strict=True))


def _trials(n: int) -> int:
    return inputs.count(n, "n", low=1, high=law.MAX_TRIALS)


TABLES: Mapping[str, Callable[..., Mapping[str, Cell]]] = {
    "binomial": binomial,
    "sign": sign,
    "quantile-interval": quantile_interval,
    "binomial-design": single_stage,
    "brownian": crossings.brownian,
    "order-statistics": crossings.order_statistics,
    "ecdf-band": crossings.local_levels,
}
