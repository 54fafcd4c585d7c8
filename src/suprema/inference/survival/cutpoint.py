"""The best cutpoint of a predictor, with a p-value that allows for the search."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ... import _figures as figures
from ...numerics.arrays import Floats
from .. import inputs, orderings, pvalues, ties
from ..pvalues import PLOTTED_LEVEL, Draws, Resampling
from ..result import Result, readable
from . import cut_search
from .kaplan_meier import draw_groups
from .risk_sets import Counts, Flags, risk_sets

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

METHODS = ("auto", "recursion", "permutation")
# So that 0.29 of 100 subjects is 29, although the product of the floats is just below it.
TRIM_MARGIN = 1e-12
# With fewer events expected on the smallest side of a cut, the result says that they are few.
FEW_EXPECTED = 2


class _Outcome(NamedTuple):
    """Each subject's outcome as a score. Centred and summed, scores are observed minus expected events."""

    name: str
    scores: Floats
    events: Flags
    times: Floats | None


class _Search(NamedTuple):
    """Each cut's value, its log-odds and its z; and for the plot, the data."""

    cuts: Floats
    positions: Floats
    z: Floats
    predictor: Floats
    outcome: _Outcome


@dataclass(frozen=True, kw_only=True)
class CutpointResult(Result):
    """The outcome of `cutpoint_test`. Pairs are for the low side of the cutpoint and then the high side.

    Attributes:
        statistic: the largest |z| over the cuts.
        pvalue: the p-value that allows for the search.
        naive_pvalue: what the same z would give had the cutpoint been chosen in advance.
        method: "recursion", or "thinned recursion" for more cuts than 10,000 subjects have; "enumeration" or
            "permutation"; or "bound" for a p-value too small for those.
        standard_error: that of a permutation p-value; otherwise None.
        cutpoint, next_value: the largest predictor on the low side, and the smallest on the high side.
        z, chi_squared: the statistic with the sign of the low side's excess of events, and its square.
        anderson_darling: for a binary outcome, the two-sample sup-type Anderson–Darling statistic that
            compares the predictor between the outcomes. It equals `statistic`.
        outcome: "survival", or which of the two outcomes was counted as the event.
        cuts: the number of cuts that were tried.
        sizes, observed, expected: the subjects, their events, and what an irrelevant predictor would give.
        note: that few events are why the recursion was not used, if they are.
    """

    title = "Cutpoint test"

    naive_pvalue: float
    standard_error: float | None
    cutpoint: float
    next_value: float
    z: float
    chi_squared: float
    anderson_darling: float | None
    outcome: str
    cuts: int
    sizes: tuple[int, int]
    observed: tuple[int, int]
    expected: tuple[float, float]
    note: str | None
    _search: _Search = field(repr=False, compare=False)
    _resampling: Resampling | None = field(repr=False, compare=False)

    def _printed(self) -> dict[str, object]:
        rows = super()._printed()
        rows["p-value"] = f"{readable(self.pvalue)} adjusted, {readable(rows.pop('naive p-value'))} naive"
        # In full: six digits may not tell the cutpoint from its neighbour.
        return rows | {"cutpoint": f"{self.cutpoint:.15g}", "next value": f"{self.next_value:.15g}"}

    def _draw(self, figure: Figure) -> None:
        search = self._search
        above, below = figures.panels(figure, 2, sharex=False)
        figures.curve(above, search.cuts, np.abs(search.z), marker="." if self.cuts <= 100 else None)
        if self._resampling:
            level = self._resampling.critical_value()
        else:
            level = cut_search.critical_value(PLOTTED_LEVEL, search.positions)
        figures.boundary(above, level, label=f"{PLOTTED_LEVEL:.0%} boundary, adjusted")
        above.axhline(-ndtri(PLOTTED_LEVEL / 2), color=figures.GUIDE_COLOR, linestyle="--", label="naive")
        above.axvline(self.cutpoint, color=figures.GUIDE_COLOR, linestyle=":")
        title = f"Cutpoint {self.cutpoint:g}: p = {self.pvalue:.2g} adjusted, {self.naive_pvalue:.2g} naive"
        top = 1.25 * max(level, self.statistic)  # room for the legend
        above.set(title=title, xlabel="cut of the predictor", ylabel="|z|", ylim=(0, top))
        figures.legend(above, loc="upper right", ncols=2)
        self._draw_outcomes(below)

    def _draw_outcomes(self, axes: Axes) -> None:
        """The survival on each side of the cutpoint, or the predictor's distribution for each outcome."""
        predictor, outcome = self._search.predictor, self._search.outcome
        if outcome.times is not None:
            table = risk_sets(outcome.times, outcome.events, predictor <= self.cutpoint)
            draw_groups(axes, table, (f"predictor ≤ {self.cutpoint:g}", f"predictor > {self.cutpoint:g}"))
            axes.set_xlabel("time")
            return
        kinds = ((outcome.events, f"outcome {outcome.name}"), (~outcome.events, "the other outcome"))
        for (members, label), color in zip(kinds, figures.GROUP_COLORS, strict=True):
            values = np.sort(predictor[members])
            x = np.concatenate([[predictor.min()], values, [predictor.max()]])
            shares = np.append(np.arange(values.size + 1) / values.size, 1)
            figures.curve(axes, x, shares, steps=True, color=color, label=label)
        axes.axvline(self.cutpoint, color=figures.GUIDE_COLOR, linestyle=":")
        axes.set(xlabel="predictor", ylabel="share at or below")
        figures.legend(axes)


def cutpoint_test(
    predictor: ArrayLike,
    outcome: ArrayLike,
    *,
    event: ArrayLike | None = None,
    trim: float = 0.1,
    method: str = "auto",
    resamples: int | None = None,
    rng: inputs.Rng = None,
) -> CutpointResult:
    """Find the cut of a predictor that best separates an outcome, and test that the two are unrelated.

    For a binary outcome each cut's z² is Pearson's χ² of its 2 × 2 table (Siegmund 1985, section 3.2). For a
    censored one z is the log-rank sum over its permutation standard deviation, which is not quite the z of
    `logrank_test`. Cuts fall only between distinct values of the predictor. The subjects must be independent,
    and censoring unrelated to the predictor.

    Args:
        predictor: each subject's value of the quantity to be cut.
        outcome: two labels, of which the one that sorts last (1, True, "yes") is the event; or with `event`,
            the time to the event or to censoring.
        event: 1 for an event and 0 for censored.
        trim: each side of a cut keeps at least max(1, ⌊trim·n⌋) of the n subjects. From 0 to below 0.5.
        method: "recursion" takes the z's to be Gaussian and finds the law of their maximum over the cuts that
            exist. "permutation" reorders the outcomes: in every way if those are few, and otherwise at
            random. "auto" is "recursion" where that is accurate at this p-value, and otherwise "permutation".
        resamples: the number of random permutations. By default they stop once the p-value is resolved.
        rng: their seed or generator. The default is a fixed seed.

    >>> result = cutpoint_test(range(20), [0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1, 1, 1, 0, 1, 1])
    >>> result.cutpoint, round(result.naive_pvalue, 3), result.method, round(result.pvalue, 3)
    (10.0, 0.008, 'enumeration', 0.058)
    """
    method, trim = inputs.choice(method, "method", METHODS), inputs.real(trim, "trim")
    if not 0 <= trim < 0.5:
        raise ValueError(f"trim must be at least 0 and below 0.5; got {trim:g}")
    draws = Draws.checked(resamples, rng)
    predictor, outcome, event = inputs.aligned(predictor=predictor, outcome=outcome, event=event)
    x = inputs.numbers(predictor, "predictor", at_least=2).copy()
    scored = _binary(outcome, x.size) if event is None else _censored(outcome, event, x.size)

    order = _canonical_order(x, scored.scores)
    ordered, scores = x[order], scored.scores[order]
    below = _cuts(ordered, trim)
    # The log-rank scores have mean 0 already. For Pearson's χ² the variance is the binomial's, without N − 1.
    scores = scores - scores.mean()
    spread = float(np.sum(scores**2)) / (x.size if scored.times is None else x.size - 1)
    deviations = np.sqrt(spread * (below * (x.size - below) / x.size))
    excess = np.cumsum(scores)[below - 1]
    z = excess / deviations
    statistic = float(np.abs(z).max())
    best = int((np.abs(z) >= statistic * (1 - pvalues.TIE_MARGIN)).argmax())
    positions = np.log(below / (x.size - below))

    limit = cut_search.significance(statistic, positions)
    smallest_side = int(min(below[0], x.size - below[-1]))
    accurate = limit.within(orderings.split_error(scores, smallest_side, statistic))
    reordering = partial(orderings.best_split, scores, below, deviations)
    found = pvalues.find(method, accurate, lambda: limit, reordering, draws)

    low, events = int(below[best]), int(np.count_nonzero(scored.events))
    events_low = int(np.count_nonzero(scored.events[order[:low]]))
    expected_low = events_low - float(excess[best])
    return CutpointResult(
        statistic=statistic,
        **found.fields(),
        naive_pvalue=max(2 * float(ndtr(-statistic)), cut_search.SMALLEST_PVALUE),
        cutpoint=float(ordered[low - 1]) + 0.0,  # −0.0 ties with 0.0, and either may come last
        next_value=float(ordered[low]) + 0.0,
        z=math.copysign(statistic, z[best]),
        chi_squared=statistic**2,
        anderson_darling=statistic if scored.times is None else None,
        outcome=scored.name,
        cuts=below.size,
        sizes=(low, x.size - low),
        observed=(events_low, events - events_low),
        expected=(expected_low, events - expected_low),
        note=_note(scored, smallest_side) if method == "auto" and not accurate else None,
        _search=_Search(ordered[below - 1], positions, z, x, scored),
        _resampling=found.resampling,
    )


def _binary(outcome: ArrayLike, size: int) -> _Outcome:
    try:
        labels, first = inputs.groups(outcome, size, "outcome")
    except inputs.DataError as error:
        found = error.problem.partition("must have exactly two groups, ")[2]
        if not found:
            raise
        hint = "" if found.startswith("but has 1:") else "; survival times need their event flags"
        raise inputs.DataError("outcome", f"must take exactly two values, {found}{hint}") from None
    return _Outcome(labels[1], (~first).astype(np.float64), ~first, None)


def _censored(outcome: ArrayLike, event: ArrayLike, size: int) -> _Outcome:
    """Log-rank scores: the event flag less the Nelson–Aalen cumulative hazard at the subject's time."""
    times, events = inputs.times(outcome, "outcome", size=size).copy(), inputs.events(event, size).copy()
    table = risk_sets(times, events)
    row = int((table.events > 0).argmax())
    if table.events[row] == table.at_risk[row]:
        raise inputs.DataError("outcome", "does not vary: everyone at risk has the event at the same time")
    hazard = np.empty(size)
    hazard[np.argsort(times)] = np.repeat(np.cumsum(table.events / table.at_risk), table.leaving)
    return _Outcome("survival", events - hazard, events, times)


def _note(outcome: _Outcome, smallest_side: int) -> str | None:
    share = float(outcome.events.mean())
    expected = smallest_side * (min(share, 1 - share) if outcome.times is None else share)
    if expected >= FEW_EXPECTED:
        return None
    kind = "of the rarer outcome" if outcome.times is None else "events"
    return f"the smallest side expects only {expected:.2g} {kind}, so the normal law was not used"


def _canonical_order(predictor: Floats, scores: Floats) -> Counts:
    """The subjects by predictor, and by score within its ties, so that no sum depends on the rows' order."""
    order = np.argsort(predictor)
    ordered = predictor[order]
    if (rises := ordered[1:] > ordered[:-1]).all():
        return order
    # Both ranks in one integer, since a plain sort is several times faster than `lexsort`.
    by_score = np.argsort(scores[order])
    keys = np.append(0, np.cumsum(rises))[by_score] * order.size + np.arange(order.size)
    return np.asarray(order[by_score[np.sort(keys) % order.size]])


def _cuts(ordered: Floats, trim: float) -> Counts:
    """The number of subjects below each admissible cut."""
    below = ties.starts(ordered, float(ordered[-1]) - float(ordered[0]))[1:]
    if not below.size:
        raise inputs.DataError("predictor", f"has only one value ({ordered[0]:g}), so it cannot be cut")
    least = max(1, math.floor(trim * ordered.size * (1 + TRIM_MARGIN)))
    below = below[(below >= least) & (below <= ordered.size - least)]
    if not below.size:
        problem = f"has no cut with {least} or more subjects on each side; lower trim from {trim:g}"
        raise inputs.DataError("predictor", problem)
    return below
