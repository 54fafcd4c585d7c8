"""Matthews, Farewell and Pyke's test of a constant hazard against a change at an unknown time."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import kl_div

from ... import _figures as figures
from ... import laws
from .. import inputs, pvalues, ties
from ..pvalues import PLOTTED_LEVEL, Draws, Resampling, Significance
from ..result import Result
from . import hazard_cells
from .hazard_score import GroupedNull, Null, Path, Score, directed
from .kaplan_meier import estimate
from .risk_sets import RiskSets, risk_sets

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INFORMATIONS = ("exposure", "model", "observed")
METHODS = ("auto", "simulation", "asymptotic")
# The default window leaves this share of the exposure on each side.
TRIM = 0.1
# The plot follows the process between observations through about so many points.
PLOTTED_POINTS = 400


class _Search(NamedTuple):
    """The score, and the part of its path that holds the peak; for rounded times, the path at the edges."""

    score: Score
    window: tuple[float, float]
    path: Path
    peak: int
    statistic: float
    rounding: str | None = None

    @property
    def extent(self) -> tuple[float, float]:
        """The first and the last time that were tried."""
        return (float(self.path.times[0]), float(self.path.times[-1])) if self.rounding else self.window


@dataclass(frozen=True, kw_only=True)
class HazardChangeResult(Result):
    """The outcome of `hazard_change_test`.

    Attributes:
        statistic: the supremum over the window of |z|, of z for "less", or of −z for "greater". The
            standardized score z is positive where the hazard falls.
        standard_error: that of a simulated p-value; otherwise None.
        location: the estimated time of the change: where the supremum is, or just after which it is.
        direction: "decrease" or "increase", by the sign of z there.
        rate_before, rate_after: events over exposure on each side. A known rate is the rate before.
        events_before, events_after: the events on each side.
        rate: the constant hazard of the null hypothesis, known or estimated.
        window: the times between which the change was sought.
        asymptotic_pvalue: the p-value from the limit law, whatever the method.
        note: how the times were read, if they were rounded.
    """

    title = "Test for a change in the hazard"

    standard_error: float | None
    alternative: str
    location: float
    direction: str
    rate_before: float
    rate_after: float
    events_before: int
    events_after: int
    rate: float
    rate_known: bool
    window: tuple[float, float]
    information: str
    asymptotic_pvalue: float
    note: str | None
    _search: _Search = field(repr=False, compare=False)
    _resampling: Resampling | None = field(repr=False, compare=False)

    def _draw(self, figure: Figure) -> None:
        above, below = figures.panels(figure, 2)
        above.set_title(f"{self.title}: statistic {self.statistic:.3g}, p = {self.pvalue:.2g}")
        self._draw_survival(above)

        score, path = self._search.score, self._search.path
        if not self._search.rounding:
            path = score.path(np.linspace(*self.window, PLOTTED_POINTS))
        figures.curve(below, path.times, np.where(np.isfinite(path.z), path.z, np.nan))
        if self._resampling:
            level = self._resampling.critical_value()
        else:
            level = _limit_law(score, self._search.extent, self.alternative).isf(PLOTTED_LEVEL)
        signs = [-sign for sign in inputs.SIGNS[self.alternative]]
        figures.boundary(below, *(sign * level for sign in signs), label=f"{PLOTTED_LEVEL:.0%} boundary")
        above.axvline(self.location, color=figures.GUIDE_COLOR, linestyle=":")
        below.axvline(
            self.location, color=figures.GUIDE_COLOR, linestyle=":", label=f"largest, at {self.location:g}"
        )
        below.set(xlabel="time", ylabel="standardized score,\npositive for a fall in the hazard")
        figures.legend(below)

    def _draw_survival(self, axes: Axes) -> None:
        table = self._search.score.table
        observed = np.append(0, table.times)
        figures.curve(axes, observed, estimate(table)(observed), steps=True, label="Kaplan–Meier")
        times = np.union1d(np.linspace(0, observed[-1], PLOTTED_POINTS), [self.location])
        early = np.minimum(times, self.location)
        fits = {
            f"constant hazard {self.rate:.3g}": self.rate * times,
            f"{self.rate_before:.3g}, then {self.rate_after:.3g}": self.rate_before * early
            + self.rate_after * (times - early),
        }
        for (label, hazard), color in zip(fits.items(), figures.GROUP_COLORS, strict=True):
            figures.curve(axes, times, np.exp(-hazard), color=color, label=label)
        axes.set(ylabel="survival", ylim=(-0.02, 1.02))
        figures.legend(axes)


def hazard_change_test(
    time: ArrayLike,
    event: ArrayLike | None = None,
    *,
    window: ArrayLike | None = None,
    rate: float | None = None,
    information: str = "exposure",
    alternative: str = "two-sided",
    method: str = "auto",
    rounding: str | None = None,
    resamples: int | None = None,
    rng: inputs.Rng = None,
) -> HazardChangeResult:
    """Test whether a hazard is constant, against its changing once, at an unknown time.

    For a change at τ the score is U = rate × (exposure after τ) − (events from τ on). The statistic is the
    supremum of U/√V over the window, found exactly, from both sides of each jump (Matthews, Farewell and Pyke
    1985). Censoring must be independent of the times. For rounded times it is the largest value at the edges
    of their cells.

    Args:
        time: each subject's time to the event or to censoring.
        event: 1 for an event and 0 for censored. None means no censoring.
        window: the earliest and the latest time of the change. It must end before the last time, and start
            after 0 unless the rate is known. By default it leaves a tenth of the exposure on each side, or
            starts at 0 if the rate is known.
        rate: the hazard before any change, if it is known. By default it is estimated.
        information: the variance V.
            "exposure" is events·q·(1 − q), where q is the share of the exposure after τ, or rate × that
            exposure if the rate is known. It is right under censoring.
            "model" is the paper's (3) or (10), which allows for no censoring and is conservative with it.
            "observed" is from the likelihood's curvature. It can vanish, making the statistic infinite, or be
            negative; such times do not count.
        alternative: "two-sided", or that the hazard after the change is "less" (the paper's test) or
            "greater".
        method: how the p-value is found.
            "asymptotic" is the exact law of the limiting Ornstein–Uhlenbeck process.
            "simulation" draws the events under a constant hazard. It is not for the "model" information.
            "auto" is "asymptotic" where that is accurate at this p-value, and otherwise "simulation", or
            Chernoff's "bound" if the p-value is too small for that. It also sees from the ties whether the
            times were rounded; the other methods take them as exact, unless `rounding` is given.
        rounding: that the times were rounded "up", "down" or to the "nearest" value. By default the test
            takes, of the ways that the data allow, the one that shows the least change.
        resamples: the number of simulated samples. By default they stop once the p-value is resolved.
        rng: their seed or generator. The default is a fixed seed.

    >>> from suprema import datasets
    >>> patients = datasets.lymphoma()
    >>> result = hazard_change_test(patients.time, patients.event, window=(10, 35))
    >>> round(result.statistic, 4), result.location, result.direction
    (2.1655, 33.5, 'decrease')
    """
    information = inputs.choice(information, "information", INFORMATIONS)
    alternative, method = inputs.alternative(alternative), inputs.choice(method, "method", METHODS)
    if (information, method) == ("model", "simulation"):
        raise ValueError("method 'simulation' is for the information 'exposure' or 'observed', not 'model'")
    if rounding is not None:
        inputs.choice(rounding, "rounding", ties.SHARES_BELOW)
    draws, table = Draws.checked(resamples, rng), _table(time, event)
    rate = None if rate is None else inputs.real(rate, "rate", positive=True)
    if rounding or (method == "auto" and ties.coarse(table.events)):
        search = _search_edges(table, rate, information, window, alternative, rounding)
    else:
        score = Score.of(table, rate, information)
        window = _window(score, window)
        _limit_law(score, window, alternative)  # refuses a window in which the score is not defined
        search = _search(score, window, score.highest_part(window, alternative), alternative)
    score, window, path, peak, statistic, rounding = search

    limit = Significance.of(_limit_law(score, search.extent, alternative).sf(statistic), "asymptotic")
    if statistic == -math.inf:
        raise ValueError("the observed information is nowhere positive in the window; use 'exposure'")
    accurate = information == "model" or limit.within(_limit_error(search, alternative))
    found = pvalues.find(method, accurate, lambda: limit, partial(_simulation, search, alternative), draws)

    events_after = int(path.observed[peak])
    rate_before, rate_after = _rates(score, path, peak)
    return HazardChangeResult(
        statistic=statistic,
        **found.fields(),
        alternative=alternative,
        location=float(path.times[peak]),
        direction="decrease" if path.z[peak] > 0 else "increase",
        rate_before=rate_before,
        rate_after=rate_after,
        events_before=int(score.table.events.sum()) - events_after,
        events_after=events_after,
        rate=score.rate,
        rate_known=score.known,
        window=window,
        information=information,
        asymptotic_pvalue=limit.pvalue,
        note=rounding and f"the times are read as {ties.WORDING[rounding]}, and tested between their cells",
        _search=search,
        _resampling=found.resampling,
    )


def _table(time: ArrayLike, event: ArrayLike | None) -> RiskSets:
    time, event = inputs.aligned(time=time, event=event)
    times = inputs.times(time, at_least=2)
    table = risk_sets(times, inputs.events(event, times.size))
    if table.times[-1] == 0:
        raise inputs.DataError("time", "is 0 throughout, so there is no exposure")
    return table


def _search(score: Score, window: tuple[float, float], path: Path, alternative: str) -> _Search:
    heights = directed(path.z, alternative)
    return _Search(score, window, path, int(heights.argmax()), float(heights.max()))


def _search_edges(
    table: RiskSets,
    rate: float | None,
    information: str,
    asked: ArrayLike | None,
    alternative: str,
    rounding: str | None,
) -> _Search:
    """The search in the reading of rounded times that shows the least change, so that it holds for all."""
    searches, fixed = [], None if asked is None else _window(Score.of(table, rate, information), asked)
    for reading in hazard_cells.readings(table, rounding, rate):
        score = Score.of(reading.table, rate, information)
        start, end = window = fixed or _window(score, None)
        edges = reading.edges[(reading.edges >= start) & (reading.edges <= end)]
        edges = edges[edges < reading.table.times[-1]]
        clock = score.clock(edges)
        edges = edges[(clock > ties.ROUNDING) & (score.known | (clock < 1 - ties.ROUNDING))]
        if edges.size:
            search = _search(score, window, score.at_edges(edges), alternative)
            searches.append(search._replace(rounding=reading.rounding))
    if not searches:
        raise ValueError(
            f"the times are rounded so coarsely that no cell ends between {start:g} and {end:g}; "
            "give a window that holds the end of one"
        )
    return min(searches, key=lambda search: search.statistic)


def _window(score: Score, window: ArrayLike | None) -> tuple[float, float]:
    if window is None:
        return 0.0 if score.known else score.time_at(1 - TRIM), score.time_at(TRIM)
    ends = inputs.times(window, "window")
    if ends.size != 2 or ends[0] > ends[1]:
        raise ValueError(f"window must be two times in order; got {ends[:4].tolist()}")
    if ends[1] >= (last := score.table.times[-1]):
        raise ValueError(f"window must end before the last time, {last:g}; got {ends[1]:g}")
    return float(ends[0]), float(ends[1])


def _limit_law(
    score: Score, window: tuple[float, float], alternative: str
) -> laws.OrnsteinUhlenbeckMax | laws.StandardizedBridgeMax:
    sides = len(inputs.SIGNS[alternative])
    start, end = score.clock(np.array(window))
    if end < 1e-100:
        raise ValueError(f"at the rate {score.rate:g} no one is expected to last until {window[1]:g}")
    if score.known:
        return laws.OrnsteinUhlenbeckMax(math.log(start / end), sides=sides)
    if start >= 1:
        raise ValueError(f"window must start after 0 unless the rate is known; got {window[0]:g}")
    return laws.StandardizedBridgeMax(end, start, sides=sides)


def _limit_error(search: _Search, alternative: str) -> float:
    """The error in ln p of the limit law, from the count of events on the smaller side of the window."""
    score, level = search.score, max(search.statistic, 0)
    earlier, later = score.expected_at(np.array(search.extent)).tolist()
    count = min(later, score.total - earlier)
    if score.information == "observed" or count <= 0:
        return math.inf
    # Over the window the error averages under a third of that at its end.
    error = pvalues.normal_error(level, (3 * count) ** -0.5, 3 * count, len(inputs.SIGNS[alternative]))
    if search.rounding:
        x = search.path.expected
        steps = -np.diff(np.log(x / (1 - x / score.total)))
        error += laws.RHO * level * math.sqrt(steps.max()) if steps.size else math.inf
    return error


def _simulation(search: _Search, alternative: str) -> Resampling:
    score = search.score
    null: GroupedNull | Null
    if search.rounding:
        ending = bool(score.table.events[-1])
        null = GroupedNull(search.path.expected, score.total, ending, score.information, alternative)
    else:
        null = Null.of(score, search.window, alternative)
    bound = partial(_log_bound, search)
    return Resampling(search.statistic, null.draw, null.width, bound, names=("simulation", ""))


def _log_bound(search: _Search) -> float:
    """Chernoff's bound for the count after the peak, and Bonferroni's over both sides of each event."""
    score, observed, expected = (
        search.score,
        search.path.observed[search.peak],
        search.path.expected[search.peak],
    )
    if search.statistic <= 0:
        return 0.0
    before = 0.0 if score.known else kl_div(score.total - observed, score.total - expected)
    return math.log(2 * (score.table.events.sum() + 1)) - float(kl_div(observed, expected) + before)


def _rates(score: Score, path: Path, peak: int) -> tuple[float, float]:
    """Each side's rate is the constant one times its observed over its expected events."""
    observed, expected = float(path.observed[peak]), float(path.expected[peak])
    before = 1.0 if score.known else (score.total - observed) / (score.total - expected)
    return score.rate * before, score.rate * (observed / expected)
