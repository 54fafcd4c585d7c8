"""Stablein and Koutrouvelis's test of two survival curves against hazards that cross."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ..._generated import savage as kernels
from ...numerics.arrays import Floats
from .. import inputs, permutation
from ..permutation import PLOTTED_LEVEL, RESAMPLES, Significance
from ..result import Result
from . import crossing_limits
from .kaplan_meier import draw_groups
from .logrank import two_samples
from .relabelling import Relabelling
from .savage import SavageProcess, savage_process

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS = ("auto", "exact", "permutation", "corrected", "asymptotic", "table")
# From this variance of the log-rank sum, about a quarter of the events if the groups are equal, the corrected
# law holds its level. One side needs more, since unequal groups skew the process.
CORRECTED_FROM = {1: 200.0, 2: 50.0}
# Ties can leave the process so few steps that no correction of a continuous law serves. Permuting is then
# cheap, as it takes the subjects of one time together.
FEW_EVENT_TIMES = 100


@dataclass(frozen=True, kw_only=True)
class CrossingHazardsResult(Result):
    """The outcome of `crossing_hazards_test`.

    Attributes:
        statistic: B, or A for a one-sided alternative.
        standard_error: that of a p-value from random permutations; otherwise None.
        location: the time at which the statistic is attained, an estimate of when the hazards cross. It is 0
            or the last informative time if no reversal of sign improves on the log-rank statistic.
        events_by_location, events: the events up to that time (the paper's k), and in all (its r).
        higher_before, higher_after: the group with the excess of events up to that time, and after it.
        censoring: "none", "single" (none before the last event) or "random".
        fraction: the p of the limit law `laws.CrossingHazards(p)`: events/subjects, or 1 if random.
        asymptotic_pvalue: the p-value from that law, whatever the method.
        critical_values: with method "table", the statistic's critical value by level.
        koziol_petkau: the largest excess of events at any time, in the direction of the alternative.
        koziol_petkau_pvalue: its asymptotic p-value.
    """

    title = "Crossing-hazards test"

    standard_error: float | None
    alternative: str
    location: float
    events_by_location: int
    higher_before: str | None
    higher_after: str | None
    groups: tuple[str, str]
    sizes: tuple[int, int]
    events: int
    censoring: str
    fraction: float
    asymptotic_pvalue: float
    critical_values: dict[float, float] | None
    koziol_petkau: float
    koziol_petkau_pvalue: float
    _process: SavageProcess = field(repr=False, compare=False)
    _boundary: float | None = field(repr=False, compare=False)

    def _draw(self, figure: Figure) -> None:
        above, below = figures.panels(figure, 2)
        process, name = self._process, "B" if self.alternative == "two-sided" else "A"
        draw_groups(above, process.table, self.groups)
        above.set_title(f"{self.title}: {name} = {self.statistic:.3g}, p = {self.pvalue:.2g}")
        scale, sides = _paper_scale(process), _sides(self.alternative)
        figures.curve(below, np.append(0, process.table.times), scale * process.contrast(), steps=True)
        if self._boundary is not None:
            level = scale * self._boundary
        elif self.critical_values is not None:
            level = self.critical_values[PLOTTED_LEVEL]
        elif self.method == "corrected":
            level = scale * crossing_limits.corrected_critical(PLOTTED_LEVEL, process.steps, sides)
        else:
            level = math.sqrt(self.fraction) * float(crossing_limits.LAWS[sides].isf(PLOTTED_LEVEL))
        signs = {"two-sided": (-1, 1), "less": (-1,), "greater": (1,)}[self.alternative]
        figures.boundary(below, *(sign * level for sign in signs), label=f"{PLOTTED_LEVEL:.0%} boundary")
        above.axvline(self.location, color=figures.GUIDE_COLOR, linestyle=":")
        below.axvline(
            self.location, color=figures.GUIDE_COLOR, linestyle=":", label=f"largest, at {self.location:g}"
        )
        below.set(xlabel="time", ylabel="first group's excess of events,\nbefore minus after")
        figures.legend(below)


def crossing_hazards_test(
    time: ArrayLike,
    event: ArrayLike | None,
    group: ArrayLike,
    *,
    alternative: str = "two-sided",
    method: str = "auto",
    resamples: int = RESAMPLES,
    rng: inputs.Rng = None,
) -> CrossingHazardsResult:
    """Test whether two groups have the same survival, against one hazard being higher early and lower late.

    The statistic is the log-rank sum with its sign reversed after the time that makes it largest (Stablein
    and Koutrouvelis 1985). If no one is censored before the last event it is the paper's A or B, with mean
    Savage scores for ties. Otherwise the log-rank sum is standardized by its own hypergeometric variance,
    which allows the groups to be censored differently.

    Args:
        time: each subject's time to the event or to censoring.
        event: 1 for an event and 0 for censored. None means no censoring.
        group: each subject's label. There must be two; the first is the one that sorts first.
        alternative: "two-sided", or that the first group's hazard starts "greater" or "less", then crosses.
        method: how the p-value is found.
            "exact" enumerates the assignments of the labels, up to 50 million.
            "permutation" does so up to 200,000, and otherwise draws `resamples` of them.
            "corrected" is the limit law with its boundary shifted for the steps of the process.
            "asymptotic" is the limit law, which is conservative.
            "table" interpolates between the paper's smoothed critical values, for two sides only.
            "auto" is "corrected" from about 200 events in equal groups (800 for one side) at 100 or more
            distinct times, and otherwise "permutation".
        resamples: the number of random permutations. Their p-value is at least 1/(resamples + 1).
        rng: their seed or generator. The default is a fixed seed.

    >>> from suprema import datasets
    >>> trial = datasets.gastric()
    >>> result = crossing_hazards_test(trial.time, trial.event, trial.group)
    >>> round(result.statistic, 6), result.location, result.pvalue < 0.01
    (3.776227, 315.0, True)
    """
    alternative, method = inputs.alternative(alternative), inputs.choice(method, "method", METHODS)
    if method == "table" and alternative != "two-sided":
        raise ValueError("method 'table' is for the two-sided test only")
    resamples, seed = permutation.checked_resamples(resamples), inputs.seed(rng)
    table, labels = two_samples(time, event, group)
    process, sides = savage_process(table), _sides(alternative)

    contrast = process.contrast()
    directed = _directed(contrast, alternative)
    # Of maxima that are equal but for rounding, the first.
    z = float(directed.max())
    peak = int((directed >= z * (1 - permutation.TIE_MARGIN)).argmax())
    events, events_before = int(table.events.sum()), int(table.events[:peak].sum())
    fraction = events / table.size if process.singly_censored else 1.0
    scale = _paper_scale(process)
    limit_scale = scale / math.sqrt(fraction)
    asymptotic = float(crossing_limits.LAWS[sides].sf(z * limit_scale))

    method = _resolved(method, process, sides)
    permuted, critical_values = None, None
    if method in ("exact", "permutation"):
        permuted = _permuted(Relabelling.of(process, alternative), z, method, resamples, seed)
        pvalue = permuted.pvalue
    elif method == "corrected":
        pvalue = crossing_limits.corrected_pvalue(z, process.steps, sides)
    elif method == "table":
        pvalue = crossing_limits.table_pvalue(z * limit_scale, table.size)
        critical_values = crossing_limits.table_critical_values(table.size, fraction)
    else:
        pvalue = asymptotic

    excess = max(0.0, float(_directed(process.values, alternative).max()))
    early, late = labels if contrast[peak] > 0 else labels[::-1]
    return CrossingHazardsResult(
        statistic=z * scale,
        pvalue=pvalue,
        method=method,
        standard_error=permuted.standard_error if permuted and method == "permutation" else None,
        alternative=alternative,
        location=float(table.times[peak - 1]) if peak else 0.0,
        events_by_location=events_before,
        higher_before=early if peak else None,
        higher_after=late if z and contrast[peak] != contrast[-1] else None,
        groups=labels,
        sizes=(table.size_first, table.size - table.size_first),
        events=events,
        censoring="none" if events == table.size else "single" if process.singly_censored else "random",
        fraction=fraction,
        asymptotic_pvalue=asymptotic,
        critical_values=critical_values,
        koziol_petkau=excess * scale,
        koziol_petkau_pvalue=crossing_limits.koziol_petkau_pvalue(excess * limit_scale, sides),
        _process=process,
        _boundary=permuted.boundary if permuted else None,
    )


def _sides(alternative: str) -> int:
    return 2 if alternative == "two-sided" else 1


def _directed(values: Floats, alternative: str) -> Floats:
    """The values with the sign that makes them large under the alternative."""
    return np.abs(values) if alternative == "two-sided" else values if alternative == "greater" else -values


def _paper_scale(process: SavageProcess) -> float:
    """The factor from the process's own scale to the paper's: that of a sample with no censoring or ties."""
    if not process.singly_censored:
        return 1.0
    table = process.table
    sizes = float(table.size_first), float(table.size - table.size_first)
    return math.sqrt(process.variance / kernels.variance(*sizes))


def _resolved(method: str, process: SavageProcess, sides: int) -> str:
    """The method that will give the p-value."""
    if method == "auto":
        coarse = np.count_nonzero(process.table.events) < FEW_EVENT_TIMES
        method = "permutation" if coarse or process.variance < CORRECTED_FROM[sides] else "corrected"
    sizes = process.table.size_first, process.table.size - process.table.size_first
    return permutation.resolved(method, [sizes]) if method in ("exact", "permutation") else method


def _permuted(cells: Relabelling, z: float, method: str, resamples: int, seed: int) -> Significance:
    if method == "exact":
        return permutation.enumerated(cells.enumerated(), z)
    return permutation.sampled(cells.drawn, z, resamples, cells.width, seed)
