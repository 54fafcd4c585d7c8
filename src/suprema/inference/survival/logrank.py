"""The log-rank test of two survival curves, and its weighted forms."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ... import _figures as figures
from ...numerics.arrays import Floats
from .. import inputs
from ..permutation import PLOTTED_LEVEL
from ..result import Result
from .kaplan_meier import draw_groups
from .risk_sets import RiskSets, risk_sets

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each event time is weighted by this power of the number at risk.
WEIGHT_POWERS = {"logrank": 0.0, "gehan": 1.0, "tarone-ware": 0.5}


@dataclass(frozen=True, kw_only=True)
class LogrankResult(Result):
    """The outcome of `logrank_test`. Pairs are in the order of `groups`.

    Attributes:
        statistic: z, positive when the first group has more events than expected.
        chi_squared: its square.
        groups, sizes: the labels, sorted, and the numbers of subjects.
        observed, expected: the numbers of events, and what equal hazards would give; both unweighted.
    """

    title = "Log-rank test"

    alternative: str
    weights: str
    chi_squared: float
    groups: tuple[str, str]
    sizes: tuple[int, int]
    observed: tuple[int, int]
    expected: tuple[float, float]
    _table: RiskSets = field(repr=False, compare=False)

    def _draw(self, figure: Figure) -> None:
        above, below = figures.panels(figure, 2)
        draw_groups(above, self._table, self.groups)
        above.set_title(f"{self.title}: z = {self.statistic:.3g}, p = {self.pvalue:.2g}")
        excess, variance = weighted_rows(self._table, self.weights)
        times, process = np.append(0, self._table.times), np.append(0, np.cumsum(excess))
        figures.curve(below, times, process / math.sqrt(variance.sum()), steps=True, label="z as it accrues")
        signs = {"two-sided": [-1, 1], "less": [-1], "greater": [1]}[self.alternative]
        levels = -ndtri(PLOTTED_LEVEL / len(signs)) * np.array(signs)
        figures.boundary(below, *levels, label=f"{PLOTTED_LEVEL:.0%} boundary, for the final value only")
        below.set(xlabel="time", ylabel="excess events in the first group (z scale)")
        below.yaxis.label.set_fontsize("small")
        figures.legend(below)


def logrank_test(
    time: ArrayLike,
    event: ArrayLike | None,
    group: ArrayLike,
    *,
    weights: str = "logrank",
    alternative: str = "two-sided",
) -> LogrankResult:
    """Test whether two groups have the same survival, against one hazard being higher throughout.

    At each event time the first group's events are compared with its share of those at risk. The weighted
    sum of the differences, over its hypergeometric standard deviation, is referred to the normal law (Mantel
    1966; Tarone and Ware 1977). Early and late differences of opposite sign cancel: for those see
    `crossing_hazards_test`.

    Args:
        time: each subject's time to the event or to censoring.
        event: 1 for an event and 0 for censored. None means no censoring.
        group: each subject's label. There must be two; the first is the one that sorts first.
        weights: "logrank" (equal), "gehan" (the number at risk) or "tarone-ware" (its square root).
        alternative: "two-sided", or that the first group's hazard is "greater" or "less".

    >>> from suprema import datasets
    >>> trial = datasets.gastric()
    >>> result = logrank_test(trial.time, trial.event, trial.group)
    >>> round(result.chi_squared, 2), round(result.pvalue, 2)
    (0.23, 0.64)
    """
    weights = inputs.choice(weights, "weights", WEIGHT_POWERS)
    alternative = inputs.alternative(alternative)
    table, labels = two_samples(time, event, group)
    excess, variance = weighted_rows(table, weights)
    z = float(excess.sum() / math.sqrt(variance.sum()))
    events, events_first = int(table.events.sum()), int(table.events_first.sum())
    expected_first = float(table.expected_first().sum())
    return LogrankResult(
        statistic=z,
        pvalue=float({"two-sided": 2 * ndtr(-abs(z)), "less": ndtr(z), "greater": ndtr(-z)}[alternative]),
        method="asymptotic",
        alternative=alternative,
        weights=weights,
        chi_squared=z * z,
        groups=labels,
        sizes=(table.size_first, table.size - table.size_first),
        observed=(events_first, events - events_first),
        expected=(expected_first, events - expected_first),
        _table=table,
    )


def two_samples(
    time: ArrayLike, event: ArrayLike | None, group: ArrayLike
) -> tuple[RiskSets, tuple[str, str]]:
    """The table and the labels of users' data, if these hold any information to compare the groups."""
    times = inputs.times(time)
    observed = inputs.events(event, times.size)
    groups = inputs.groups(group, times.size)
    table = risk_sets(times, observed, groups.first)
    # Risk sets only shrink, so if the first event time says nothing, no later one does.
    row = int((table.events > 0).argmax())
    if table.at_risk_first[row] in (0, table.at_risk[row]):
        raise ValueError("the groups cannot be compared: one is wholly censored before the first event")
    if table.events[row] == table.at_risk[row]:
        raise ValueError("the groups cannot be compared: everyone at risk has the event at the same time")
    return table, groups.labels


def weighted_rows(table: RiskSets, weights: str) -> tuple[Floats, Floats]:
    """Each row's part of the weighted sum of observed minus expected events, and of its variance."""
    excess, variance = table.excess_first(), table.variance()
    if not WEIGHT_POWERS[weights]:
        return excess, variance
    weight = table.at_risk.astype(np.float64) ** WEIGHT_POWERS[weights]
    return weight * excess, weight * weight * variance
