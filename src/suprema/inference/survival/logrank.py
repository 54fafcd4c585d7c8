"""The log-rank test of two survival curves, and its weighted forms."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ... import _figures as figures
from ...numerics.arrays import Floats
from .. import inputs, pvalues
from ..pvalues import PLOTTED_LEVEL, Draws, Resampling, Significance
from ..result import Result
from . import rank_tails
from .kaplan_meier import draw_groups
from .relabelling import StratifiedRelabelling
from .risk_sets import RiskSets, risk_sets
from .strata import Strata, coded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each event time is weighted by this power of the number at risk.
WEIGHT_POWERS = {"logrank": 0.0, "gehan": 1.0, "tarone-ware": 0.5}
METHODS = ("auto", "asymptotic", "exact", "permutation")


@dataclass(frozen=True, kw_only=True)
class LogrankResult(Result):
    """The outcome of `logrank_test`. Pairs are in the order of `groups`.

    Attributes:
        statistic: z, positive when the first group has more events than expected.
        chi_squared: its square.
        groups, sizes: the labels, sorted, and the numbers of subjects.
        observed, expected: the numbers of events, and what equal hazards would give; both unweighted.
        standard_error: that of a p-value from random permutations; otherwise None.
        strata: how many there are, or None.
        one_arm_strata: the labels of those that lack a group, and so add nothing; None without strata.
    """

    title = "Log-rank test"

    alternative: str
    weights: str
    chi_squared: float
    groups: tuple[str, str]
    sizes: tuple[int, int]
    observed: tuple[int, int]
    expected: tuple[float, float]
    standard_error: float | None = None
    strata: int | None = None
    one_arm_strata: tuple[str, ...] | None = None
    _table: RiskSets = field(repr=False, compare=False)
    _within: RiskSets = field(repr=False, compare=False)
    _resampling: Resampling | None = field(repr=False, compare=False)

    def _printed(self) -> dict[str, object]:
        return super()._printed() | {"one arm strata": self.one_arm_strata or None}

    def _draw(self, figure: Figure) -> None:
        above, below = figures.panels(figure, 2)
        draw_groups(above, self._table, self.groups)
        above.set_title(f"{self.title}: z = {self.statistic:.3g}, p = {self.pvalue:.2g}")
        excess, variance = weighted_rows(self._within, self.weights)
        order = np.argsort(self._within.times, kind="stable")
        times, process = np.append(0, self._within.times[order]), np.append(0, np.cumsum(excess[order]))
        figures.curve(below, times, process / math.sqrt(variance.sum()), steps=True, label="z as it accrues")
        signs = np.array(inputs.SIGNS[self.alternative])
        level = self._resampling.critical_value() if self._resampling else -ndtri(PLOTTED_LEVEL / signs.size)
        levels = level * signs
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
    strata: ArrayLike | None = None,
    method: str = "auto",
    resamples: int | None = None,
    rng: inputs.Rng = None,
) -> LogrankResult:
    """Test whether two groups have the same survival, against one hazard being higher throughout.

    At each event time the first group's events are compared with its share of those at risk. The weighted
    sum of the differences, over its hypergeometric standard deviation, is the statistic z (Mantel
    1966; Tarone and Ware 1977). Early and late differences of opposite sign cancel: for those see
    `crossing_hazards_test`.

    Args:
        time: each subject's time to the event or to censoring.
        event: 1 for an event and 0 for censored. None means no censoring.
        group: each subject's label. There must be two; the first is the one that sorts first.
        weights: "logrank" (equal), "gehan" (the number at risk) or "tarone-ware" (its square root).
        alternative: "two-sided", or that the first group's hazard is "greater" or "less".
        strata: each subject's stratum, or a table whose columns are crossed. Risk sets and weights are then
            formed within each stratum, and the sums and their variances are added.
        method: how the p-value is found.
            "auto" is "asymptotic" where that is accurate at this p-value, and otherwise "permutation", or
            Chernoff's "bound" if the p-value is too small for that.
            "asymptotic" is the normal law.
            "exact" is the share of all assignments of the labels, within strata, whose z is as extreme. It
            enumerates up to 50 million. It is exact if the groups are censored alike.
            "permutation" does the same up to 200,000, and otherwise draws them at random.
        resamples: the number of random permutations. By default they stop once the p-value is resolved.
        rng: their seed or generator. The default is a fixed seed.

    >>> from suprema import datasets
    >>> trial = datasets.gastric()
    >>> result = logrank_test(trial.time, trial.event, trial.group)
    >>> round(result.chi_squared, 2), round(result.pvalue, 2)
    (0.23, 0.64)
    """
    weights = inputs.choice(weights, "weights", WEIGHT_POWERS)
    alternative, method = inputs.alternative(alternative), inputs.choice(method, "method", METHODS)
    draws = Draws.checked(resamples, rng)
    pooled, labels, within, names = _samples(time, event, group, strata)
    excess, variance = weighted_rows(within.table, weights)
    if not variance.any():
        raise ValueError(
            "the groups cannot be compared: no stratum has an event while both are at risk in it"
        )
    z = float(excess.sum() / math.sqrt(variance.sum()))
    found = _significance(within, WEIGHT_POWERS[weights], alternative, z, float(excess.sum()), method, draws)
    events, events_first = int(pooled.events.sum()), int(pooled.events_first.sum())
    expected_first = float(within.table.expected_first().sum())
    return LogrankResult(
        statistic=z,
        **found.fields(),
        alternative=alternative,
        weights=weights,
        chi_squared=z * z,
        groups=labels,
        sizes=(pooled.size_first, pooled.size - pooled.size_first),
        observed=(events_first, events - events_first),
        expected=(expected_first, events - expected_first),
        strata=len(names) or None,
        one_arm_strata=within.one_armed_among(names),
        _table=pooled,
        _within=within.table,
        _resampling=found.resampling,
    )


def _significance(
    within: Strata, power: float, alternative: str, z: float, excess: float, method: str, draws: Draws
) -> Significance:
    signs = inputs.SIGNS[alternative]
    extremity = max(sign * z for sign in signs)
    limit = Significance.of(len(signs) * float(ndtr(-extremity)), "asymptotic")
    used = ~within.one_armed & (within.sums(within.table.events) > 0)
    assignments = pvalues.arrangements(zip(*(size[used].tolist() for size in within.sizes), strict=True))
    accurate = assignments > pvalues.ENUMERATED_UNASKED and limit.within(
        rank_tails.normal_error(within.table, power, max(extremity, 0), len(signs))
    )

    def relabelling() -> Resampling:
        cells = StratifiedRelabelling(within, used, power, alternative)
        weights = within.table.at_risk.astype(np.float64) ** power
        bound = partial(rank_tails.log_bound, within.table, weights, excess * (extremity > 0), len(signs))
        return Resampling(extremity, cells.drawn, cells.width, bound, assignments, cells.enumerated)

    return pvalues.find(method, accurate, lambda: limit, relabelling, draws)


def two_samples(
    time: ArrayLike, event: ArrayLike | None, group: ArrayLike
) -> tuple[RiskSets, tuple[str, str]]:
    """The table and the labels of users' data, if these hold any information to compare the groups."""
    return _samples(time, event, group, None)[:2]


def _samples(
    time: ArrayLike, event: ArrayLike | None, group: ArrayLike, strata: ArrayLike | None
) -> tuple[RiskSets, tuple[str, str], Strata, tuple[str, ...]]:
    """The same, and then the strata's tables and labels."""
    time, event, group, strata = inputs.aligned(time=time, event=event, group=group, strata=strata)
    times = inputs.times(time)
    observed = inputs.events(event, times.size)
    groups = inputs.groups(group, times.size)
    names, codes = coded(strata, times.size)
    table = risk_sets(times, observed, groups.first)
    # Risk sets only shrink, so if the first event time says nothing, no later one does.
    row = int((table.events > 0).argmax())
    if table.at_risk_first[row] in (0, table.at_risk[row]):
        raise ValueError("the groups cannot be compared: one is wholly censored before the first event")
    if table.events[row] == table.at_risk[row]:
        raise ValueError("the groups cannot be compared: everyone at risk has the event at the same time")
    return table, groups.labels, Strata.of(table, times, observed, groups.first, codes), names


def weighted_rows(table: RiskSets, weights: str) -> tuple[Floats, Floats]:
    """Each row's part of the weighted sum of observed minus expected events, and of its variance."""
    excess, variance = table.excess_first(), table.variance()
    if not WEIGHT_POWERS[weights]:
        return excess, variance
    weight = table.at_risk.astype(np.float64) ** WEIGHT_POWERS[weights]
    return weight * excess, weight * weight * variance
