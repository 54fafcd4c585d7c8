"""Stablein and Koutrouvelis's test of two survival curves against hazards that cross."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ..._generated import savage as kernels
from ...numerics.arrays import Floats
from .. import inputs, pvalues
from ..pvalues import PLOTTED_LEVEL, Draws, Resampling, Significance
from ..result import Result
from . import crossing_limits, rank_tails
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
    _resampling: Resampling | None = field(repr=False, compare=False)

    def _draw(self, figure: Figure) -> None:
        above, below = figures.panels(figure, 2)
        process, name = self._process, "B" if self.alternative == "two-sided" else "A"
        draw_groups(above, process.table, self.groups)
        above.set_title(f"{self.title}: {name} = {self.statistic:.3g}, p = {self.pvalue:.2g}")
        scale, sides = _paper_scale(process), _sides(self.alternative)
        figures.curve(below, np.append(0, process.table.times), scale * process.contrast(), steps=True)
        if self._resampling:
            level = scale * self._resampling.critical_value()
        elif self.critical_values is not None:
            level = self.critical_values[PLOTTED_LEVEL]
        elif self.method == "corrected":
            level = scale * crossing_limits.corrected_critical(PLOTTED_LEVEL, process.steps, sides)
        else:
            level = math.sqrt(self.fraction) * float(crossing_limits.LAWS[sides].isf(PLOTTED_LEVEL))
        signs = inputs.SIGNS[self.alternative]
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
    resamples: int | None = None,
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
            "permutation" does so up to 200,000, and otherwise draws them at random.
            "corrected" is the limit law with its boundary shifted for the steps of the process.
            "asymptotic" is the limit law, which is conservative.
            "table" interpolates between the paper's smoothed critical values, for two sides only.
            "auto" is "corrected" where that is accurate at this p-value, and otherwise "permutation", or
            Chernoff's "bound" if the p-value is too small for that.
        resamples: the number of random permutations. By default they stop once the p-value is resolved.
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
    draws = Draws.checked(resamples, rng)
    table, labels = two_samples(time, event, group)
    process, sides = savage_process(table), _sides(alternative)

    contrast = process.contrast()
    directed = _directed(contrast, alternative)
    # Of maxima that are equal but for rounding, the first.
    z = float(directed.max())
    peak = int((directed >= z * (1 - pvalues.TIE_MARGIN)).argmax())
    events, events_before = int(table.events.sum()), int(table.events[:peak].sum())
    fraction = events / table.size if process.singly_censored else 1.0
    scale = _paper_scale(process)
    limit_scale = scale / math.sqrt(fraction)
    asymptotic = float(crossing_limits.LAWS[sides].sf(z * limit_scale))

    if method == "table":
        limit = Significance.of(crossing_limits.table_pvalue(z * limit_scale, table.size), method)
    elif method == "asymptotic":
        limit = Significance.of(asymptotic, method)
    else:
        limit = Significance.of(crossing_limits.corrected_pvalue(z, process.steps, sides), "corrected")
    accurate = method == "auto" and limit.within(_corrected_error(process, z, sides))
    relabelling = partial(_relabelling, process, alternative, z, peak)
    found = pvalues.find(method, accurate, lambda: limit, relabelling, draws)
    tabled = crossing_limits.table_critical_values(table.size, fraction) if method == "table" else None

    excess = max(0.0, float(_directed(process.values, alternative).max()))
    early, late = labels if contrast[peak] > 0 else labels[::-1]
    return CrossingHazardsResult(
        statistic=z * scale,
        **found.fields(),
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
        critical_values=tabled,
        koziol_petkau=excess * scale,
        koziol_petkau_pvalue=crossing_limits.koziol_petkau_pvalue(excess * limit_scale, sides),
        _process=process,
        _resampling=found.resampling,
    )


def _sides(alternative: str) -> int:
    return len(inputs.SIGNS[alternative])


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


def _corrected_error(process: SavageProcess, z: float, sides: int) -> float:
    """The error in ln p of the corrected law."""
    coarse = np.count_nonzero(process.table.events) < FEW_EVENT_TIMES
    if coarse or process.variance < CORRECTED_FROM[sides]:
        return math.inf
    # The sum with its signs reversed is no more skewed than the plain one.
    return rank_tails.normal_error(process.table, 0, z, sides)


def _relabelling(process: SavageProcess, alternative: str, z: float, peak: int) -> Resampling:
    table, cells = process.table, Relabelling.of(process, alternative)
    weights = np.where(np.arange(table.times.size) < peak, process.weights, -process.weights)
    # Bonferroni's bound, over the times at which the sign may be reversed.
    tails = _sides(alternative) * (int(np.count_nonzero(table.events)) + 1)
    bound = partial(rank_tails.log_bound, table, weights, float(weights @ table.excess_first()), tails)
    assignments = pvalues.arrangements([(table.size_first, table.size - table.size_first)])
    return Resampling(z, cells.drawn, cells.width, bound, assignments, cells.enumerated)
