"""Repeated two-sample rank tests in a trial with staggered entry (Slud and Wei 1982)."""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ...numerics.arrays import Floats
from ...numerics.box.correlation import SLACK, mended, standardised
from ...sequential.look_alphas import MAX_LOOKS, Spending, checked_alphas, spent_alphas
from .. import inputs
from ..pvalues import Draws
from ..result import Result, readable
from .interim import Trial, scores_at
from .interim_bounds import Permutations, by_the_limit
from .kaplan_meier import draw_groups
from .logrank import WEIGHT_POWERS
from .risk_sets import RiskSets
from .strata import coded

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Moment: TypeAlias = float | datetime.date

DEFAULT_ALPHA = 0.05
METHODS = ("auto", "asymptotic", "permutation")


@dataclass(frozen=True, kw_only=True, eq=False)
class RepeatedRankResult(Result):
    """The outcome of `repeated_rank_test`. Every look is reported, also those after the one that rejects.

    Attributes:
        statistic: z at the look that rejects, or else at the last look with information.
        pvalue: the chance of stopping sooner than that look, or there with a z as extreme. It is at most the
            alpha spent so far exactly when the test rejects.
        method: that of the p-value. `methods` has that of each look, or None if it has no information.
        groups: the labels, sorted.
        stopped_at: the calendar time of the first look that rejects, or None.
        looks, entered, events: each look's calendar time, and its numbers of subjects and of events.
        z: positive when the first group has more events than expected; NaN at a look with no information.
        bounds: the test rejects when |z| reaches its bound (z for "greater", and -z for "less").
        pvalues: the chance of not stopping before the look and of a z as extreme there. The test rejects
            where it is at most `alpha_per_look`.
        alpha_per_look: what each look spent.
        covariance: the scores' estimated covariance; for Gehan's weights, on the paper's scale.
        mended_at: the looks whose estimated correlations with the earlier ones were impossible, and were
            moved to the nearest possible.
        error: an estimate from above of the numerical error in the alpha spent.
        strata: how many there are, or None.
        one_arm_strata: the labels of those that lack a group at the last look, and so add nothing.
    """

    title = "Repeated rank test"

    alternative: str
    weights: str
    groups: tuple[str, str]
    stopped_at: Moment | None
    looks: tuple[Moment, ...]
    entered: tuple[int, ...]
    events: tuple[int, ...]
    z: Floats
    bounds: Floats
    pvalues: Floats
    methods: tuple[str | None, ...]
    alpha_per_look: Floats
    covariance: Floats
    mended_at: tuple[Moment, ...]
    error: float
    strata: int | None = None
    one_arm_strata: tuple[str, ...] | None = None
    _decisive: int = field(repr=False)
    _table: RiskSets = field(repr=False)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RepeatedRankResult) and self.to_dict() == other.to_dict()

    def _printed(self) -> dict[str, object]:
        stop = self.stopped_at
        return {
            "decision": "not rejected" if stop is None else f"rejected at the look at {readable(stop)}",
            "statistic": self.statistic,
            "p-value": self.pvalue,
            "method": self.method,
            "alternative": self.alternative,
            "weights": self.weights,
            "groups": self.groups,
            "strata": self.strata,
            "one arm strata": self.one_arm_strata or None,
            "correlations mended at": self.mended_at or None,
        }

    def __str__(self) -> str:
        columns = {
            "look": [readable(look) for look in self.looks],
            "entered": list(map(str, self.entered)),
            "events": list(map(str, self.events)),
            "z": _cells(self.z, ".4f"),
            "bound": _cells(self.bounds, ".4f"),
            "p-value": _cells(self.pvalues, ".4g"),
            "alpha": _cells(self.alpha_per_look, ".4g"),
            "method": [method or "-" for method in self.methods],
        }
        cells = [[heading, *column] for heading, column in columns.items()]
        padded = [[cell.rjust(2 + max(map(len, column))) for cell in column] for column in cells]
        return "\n".join([super().__str__(), "", *map("".join, zip(*padded, strict=True))])

    def _draw(self, figure: Figure) -> None:
        above, below = figures.panels(figure, 2, sharex=False)
        draw_groups(above, self._table, self.groups)
        verdict = "not rejected by" if self.stopped_at is None else "rejected at"
        above.set_title(
            f"{self.title}: {verdict} {readable(self.looks[self._decisive])}, p = {self.pvalue:.2g}"
        )
        above.set_xlabel("time from entry, as seen at that look")
        self._draw_looks(below)

    def _draw_looks(self, axes: Axes) -> None:
        dated = not isinstance(self.looks[0], float)
        # numpy has no time zones, so each look is drawn at its own clock time.
        clock = [t.replace(tzinfo=None) if isinstance(t, datetime.datetime) else t for t in self.looks]
        looks: Any = np.array(clock, dtype="datetime64[ms]" if dated else float)
        bounds = np.where(np.isfinite(self.bounds), self.bounds, np.nan)
        for index, sign in enumerate(inputs.SIGNS[self.alternative]):
            label = None if index else "bounds"
            axes.plot(looks, sign * bounds, "_--", color=figures.BOUNDARY_COLOR, markersize=12, label=label)
        axes.plot(looks, self.z, "o-", color=figures.PROCESS_COLOR, label=f"z, {self.weights} weights")
        if self.stopped_at is not None:
            stop, color = looks[self._decisive], figures.BOUNDARY_COLOR
            axes.plot(stop, self.statistic, "o", markersize=13, fillstyle="none", color=color, label="stop")
        if dated:
            axes.tick_params(axis="x", labelrotation=30)
        axes.set(xlabel="calendar time of the look", ylabel="z")
        figures.legend(axes)


def _cells(values: Floats, style: str) -> list[str]:
    return [format(value, style) if math.isfinite(value) else "-" for value in values.tolist()]


def repeated_rank_test(
    entry: ArrayLike,
    time: ArrayLike,
    event: ArrayLike | None,
    group: ArrayLike,
    *,
    looks: ArrayLike,
    alpha_per_look: ArrayLike | None = None,
    weights: str = "gehan",
    alternative: str = "two-sided",
    spending: Spending | None = None,
    alpha: float | None = None,
    parameter: float | None = None,
    planned_events: float | None = None,
    information: ArrayLike | None = None,
    final: bool = False,
    strata: ArrayLike | None = None,
    method: str = "auto",
    resamples: int | None = None,
    rng: inputs.Rng = None,
) -> RepeatedRankResult:
    """Test at several calendar times whether two groups have the same survival, holding the overall level.

    Each look sees those who had entered by then, censored there. With staggered entry the Gehan and
    Tarone-Ware statistics do not have independent increments, so their covariance is estimated from the data,
    and each bound is chosen to spend its alpha under that covariance (Slud and Wei 1982, JASA 77, 862-868).
    A look uses only what was known at its time: later looks and later data never change its bound. A look
    that has no information yet cannot reject, and passes its alpha on to the next.

    Give either `alpha_per_look`, or `spending` with one of `planned_events` and `information`.

    Args:
        entry: each subject's calendar time of entry: numbers, or dates.
        time: the time from entry to the event or to censoring, in the unit of `entry` (days, for dates).
        event: 1 for an event and 0 for censored. None means no censoring.
        group: each subject's label. There must be two; the first is the one that sorts first.
        looks: up to 20 increasing calendar times, of the same kind as `entry`, with a zone if that has one.
        alpha_per_look: the chance to spend at each look, not cumulated. Its sum is the test's level.
        weights: "gehan", "tarone-ware" or "logrank". The last two give the z of `logrank_test` at each look.
            Gehan's has the paper's variance, which makes no allowance for tied events and so is a little
            larger.
        alternative: "two-sided", or that the first group's hazard is "greater" or "less".
        spending: a spending function, by name or as a callable, as in `sequential.spending_bounds`.
        alpha: the level that it spends in all; 0.05 by default.
        parameter: its parameter, if it has one.
        planned_events: the number of events at which it has spent all of `alpha`.
        information: in place of that, each look's fraction of the planned information.
        final: the last look ends the trial, and spends what is left even if it falls short of the plan.
        strata: as in `logrank_test`.
        method: "asymptotic" is the paper's, from the normal limit. "permutation" permutes the labels of those
            who entered between the same two looks, and takes Chernoff's "bound" for a chance too small for
            that. "auto" is "asymptotic" at each look where that is accurate, and otherwise "permutation".
        resamples: the number of random permutations. By default it depends on the number of subjects.
        rng: their seed or generator. The default is a fixed seed.

    >>> from suprema import datasets
    >>> trial = datasets.vacurg()
    >>> result = repeated_rank_test(
    ...     trial.entry, trial.time, trial.event, trial.group,
    ...     looks=[36, 72, 108, 144], alpha_per_look=[0.0075, 0.0125, 0.015, 0.015], method="asymptotic",
    ... )
    >>> result.z.round(3), result.bounds.round(3), result.stopped_at
    (array([0.993, 2.299, 2.779, 2.312]), array([2.674, 2.478, 2.307, 2.184]), 108.0)
    """
    weights = inputs.choice(weights, "weights", WEIGHT_POWERS)
    alternative = inputs.alternative(alternative)
    signs, method = inputs.SIGNS[alternative], inputs.choice(method, "method", METHODS)
    draws = Draws.checked(resamples, rng)
    trial, labels, names, entries = _trial(entry, time, event, group, strata)
    calendar, moments = _looks(looks, entries)
    plan = _Plan(alpha_per_look, spending, alpha, parameter, planned_events, information, final)
    seen = scores_at(trial, calendar, weights)
    alphas = plan.alphas(seen.events, len(signs))
    used = np.flatnonzero(seen.covariance.diagonal() > 0)
    if not used.size:
        raise ValueError(
            f"the groups cannot be compared at any look: by the last, at {readable(moments[-1])}, "
            f"no event has occurred while both groups were at risk{' in its stratum' * bool(names)}"
        )
    covariance = seen.covariance[used[:, None], used]
    correlation, moved = _correlation(covariance, weights)

    z, pvalues, spent = (
        np.full(calendar.size, np.nan),
        np.full(calendar.size, np.nan),
        np.zeros(calendar.size),
    )
    z[used] = seen.scores[used] / np.sqrt(covariance.diagonal())
    spent[used] = [math.fsum(part) for part in np.split(alphas, used + 1)[:-1]]
    extremity, bounds = np.max(np.outer(signs, z), axis=0), np.full(calendar.size, np.inf)
    found = by_the_limit(correlation, extremity[used], spent[used], len(signs))
    if method != "asymptotic":
        permutations, shapes = Permutations(trial, calendar[used], weights, signs, draws), seen.shapes
        found = permutations.corrected(
            found, z[used], spent[used], [shapes[k] for k in used], method != "auto"
        )
    bounds[used], pvalues[used], methods = (
        found.bounds,
        found.pvalues,
        dict(zip(used.tolist(), found.methods, strict=True)),
    )
    rejecting = np.flatnonzero(extremity >= bounds)
    decisive = int(rejecting[0] if rejecting.size else used[-1])
    return RepeatedRankResult(
        statistic=float(z[decisive]),
        pvalue=min(1.0, math.fsum([*spent[:decisive], pvalues[decisive]])),
        method=f"{methods[decisive]}, stagewise ordering",
        alternative=alternative,
        weights=weights,
        groups=labels,
        stopped_at=moments[decisive] if rejecting.size else None,
        looks=moments,
        entered=seen.entered,
        events=seen.events,
        z=z,
        bounds=bounds,
        pvalues=pvalues,
        methods=tuple(map(methods.get, range(calendar.size))),
        alpha_per_look=spent,
        covariance=seen.covariance,
        mended_at=tuple(moments[k] for k in used[moved]),
        error=found.error,
        strata=len(names) or None,
        one_arm_strata=trial.at(calendar[-1])[1].one_armed_among(names) if names else None,
        _decisive=decisive,
        _table=trial.at(calendar[decisive])[0],
    )


def _trial(
    entry: ArrayLike, time: ArrayLike, event: ArrayLike | None, group: ArrayLike, strata: ArrayLike | None
) -> tuple[Trial, tuple[str, str], tuple[str, ...], inputs.Calendar]:
    """The checked columns, the labels of the groups and of the strata, and the entries as they were given."""
    entry, time, event, group, strata = inputs.aligned(
        entry=entry, time=time, event=event, group=group, strata=strata
    )
    times = inputs.times(time)
    entries = inputs.calendar(entry, "entry", size=times.size)
    observed = inputs.events(event, times.size)
    groups = inputs.groups(group, times.size)
    names, codes = coded(strata, times.size)
    return Trial(entries.values, times, observed, groups.first, codes), groups.labels, names, entries


def _looks(looks: ArrayLike, entries: inputs.Calendar) -> tuple[Floats, tuple[Moment, ...]]:
    """The looks as numbers, and as they are reported."""
    calendar = inputs.calendar(looks, "looks")
    if calendar.dated != entries.dated:
        kind = "dates" if entries.dated else "numbers"
        raise ValueError(f"entry holds {kind}, so looks must be {kind} too")
    if calendar.zoned != entries.zoned:
        zoned, plain = ("entry", "looks") if entries.zoned else ("looks", "entry")
        raise ValueError(
            f"the dates of {zoned} have a time zone, but those of {plain} have none: give both one"
        )
    if calendar.values.size > MAX_LOOKS:
        raise ValueError(f"there are {calendar.values.size:,} looks; the limit is {MAX_LOOKS}")
    moments = tuple(map(calendar.moment, range(calendar.values.size)))
    for k in np.flatnonzero(calendar.values[1:] <= calendar.values[:-1]):
        raise ValueError(
            f"looks must increase, but {readable(moments[k + 1])} follows {readable(moments[k])}"
        )
    return calendar.values, moments


@dataclass(frozen=True)
class _Plan:
    """The arguments that say how alpha is spent."""

    alpha_per_look: ArrayLike | None
    spending: Spending | None
    alpha: float | None
    parameter: float | None
    planned_events: float | None
    information: ArrayLike | None
    final: bool

    def alphas(self, events: tuple[int, ...], sides: int) -> Floats:
        """What each look may spend."""
        if self.alpha_per_look is not None:
            for name in ("spending", "alpha", "parameter", "planned_events", "information", "final"):
                if (given := getattr(self, name)) is not None and given is not False:
                    raise ValueError(
                        f"alpha_per_look already says what each look spends, so leave out {name}"
                    )
            return checked_alphas(self.alpha_per_look, len(events))
        if self.spending is None:
            raise ValueError("give alpha_per_look, or a spending function as spending")
        alpha = DEFAULT_ALPHA if self.alpha is None else self.alpha
        return spent_alphas(self.spending, self.parameter, self._fractions(events), alpha, sides, self.final)

    def _fractions(self, events: tuple[int, ...]) -> Floats:
        # A default taken from the last look would let a later look change the earlier bounds.
        if (self.planned_events is None) == (self.information is None):
            raise ValueError(
                "spending needs one of planned_events and information, to place the looks in the plan"
            )
        if self.information is None:
            return np.asarray(
                np.array(events) / inputs.real(self.planned_events, "planned_events", positive=True)
            )
        fractions = inputs.numbers(self.information, "information")
        if fractions.size != len(events):
            raise ValueError(f"information has {fractions.size} values, but there are {len(events)} looks")
        if (np.diff(fractions, prepend=0.0) < 0).any():
            raise ValueError("information must not be negative, nor decrease from one look to the next")
        return fractions


def _correlation(covariance: Floats, weights: str) -> tuple[Floats, inputs.Flags]:
    """The correlation that the bounds use, and the looks at which it is not the estimate's."""
    estimate = standardised(covariance)
    if weights == "logrank":
        # The estimated information can fall. Holding it at its record keeps the increments independent.
        information = np.maximum.accumulate(covariance.diagonal())
        correlation = standardised(np.minimum.outer(information, information))
    else:
        correlation = mended(estimate)
    return correlation.clip(-1, 1), np.abs(np.tril(correlation - estimate)).max(axis=1) > SLACK
