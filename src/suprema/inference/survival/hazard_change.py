"""Matthews, Farewell and Pyke's test of a constant hazard against a change at an unknown time."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ...laws._law import Law
from ...laws._ornstein_uhlenbeck import OrnsteinUhlenbeckMax, StandardizedBridgeMax
from ...numerics.arrays import Floats
from .. import inputs, permutation
from ..permutation import PLOTTED_LEVEL, RESAMPLES
from ..result import Result
from .hazard_score import Null, Path, Score, directed
from .kaplan_meier import estimate
from .risk_sets import risk_sets

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INFORMATIONS = ("exposure", "model", "observed")
METHODS = ("auto", "simulation", "asymptotic")
# The default window leaves this share of the exposure on each side.
TRIM = 0.1
# With the exposure information, the limit law holds its level once so many events are expected on each side
# of the window. The counts are skewed, which offsets itself only between the tails of a two-sided test.
ASYMPTOTIC_FROM = {"two-sided": 10.0, "less": 100.0, "greater": 100.0}
# Past this many events a simulation takes too long to run unasked.
SIMULATED_UNASKED = 10_000
# The tally of simulated statistics takes finite values from 0 up, and a one-sided statistic can be negative.
TALLY_SHIFT, TALLY_CAP = 8.0, 1e6
# The plot follows the process between observations through about so many points.
PLOTTED_POINTS = 400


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
    _score: Score = field(repr=False, compare=False)
    _boundary: float | None = field(repr=False, compare=False)

    def _draw(self, figure: Figure) -> None:
        above, below = figures.panels(figure, 2)
        above.set_title(f"{self.title}: statistic {self.statistic:.3g}, p = {self.pvalue:.2g}")
        self._draw_survival(above)

        path = self._score.path(np.linspace(*self.window, PLOTTED_POINTS))
        figures.curve(below, path.times, np.where(np.isfinite(path.z), path.z, np.nan))
        level = self._boundary
        if level is None:
            level = _limit_law(self._score, self.window, self.alternative).isf(PLOTTED_LEVEL)
        signs = {"two-sided": (-1, 1), "less": (1,), "greater": (-1,)}[self.alternative]
        figures.boundary(below, *(sign * level for sign in signs), label=f"{PLOTTED_LEVEL:.0%} boundary")
        above.axvline(self.location, color=figures.GUIDE_COLOR, linestyle=":")
        below.axvline(
            self.location, color=figures.GUIDE_COLOR, linestyle=":", label=f"largest, at {self.location:g}"
        )
        below.set(xlabel="time", ylabel="standardized score,\npositive for a fall in the hazard")
        figures.legend(below)

    def _draw_survival(self, axes: Axes) -> None:
        observed = np.append(0, self._score.table.times)
        figures.curve(axes, observed, estimate(self._score.table)(observed), steps=True, label="Kaplan–Meier")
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
    resamples: int = RESAMPLES,
    rng: inputs.Rng = None,
) -> HazardChangeResult:
    """Test whether a hazard is constant, against its changing once, at an unknown time.

    For a change at τ the score is U = rate × (exposure after τ) − (events from τ on). The statistic is the
    supremum of U/√V over the window, found exactly, from both sides of each jump (Matthews, Farewell and Pyke
    1985). Censoring must be independent of the times, and times must not be coarsely rounded.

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
            "auto" simulates if fewer than 10 events are expected on a side of the window (100 for a one-sided
            test) or the information is "observed", up to 10,000 events.
        resamples: the number of simulated samples. Their p-value is at least 1/(resamples + 1).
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
    resamples, seed = permutation.checked_resamples(resamples), inputs.seed(rng)
    score = _score(time, event, rate, information)
    window = _window(score, window)
    law = _limit_law(score, window, alternative)

    path = score.highest_part(window, alternative)
    heights = directed(path.z, alternative)
    peak = int(heights.argmax())
    statistic = float(heights[peak])
    if statistic == -math.inf:
        raise ValueError("the observed information is nowhere positive in the window; use 'exposure'")

    asymptotic, simulated = float(law.sf(statistic)), None
    null = Null.of(score, window, alternative)
    if method == "simulation" or (method == "auto" and _is_small(null)):
        sampler = partial(_shifted_draws, null)
        simulated = permutation.sampled(sampler, float(_shifted(statistic)), resamples, null.width, seed)

    events_after = int(path.observed[peak])
    rate_before, rate_after = _rates(score, path, peak)
    return HazardChangeResult(
        statistic=statistic,
        pvalue=simulated.pvalue if simulated else asymptotic,
        method="simulation" if simulated else "asymptotic",
        standard_error=simulated.standard_error if simulated else None,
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
        asymptotic_pvalue=asymptotic,
        _score=score,
        _boundary=simulated.boundary - TALLY_SHIFT if simulated else None,
    )


def _score(time: ArrayLike, event: ArrayLike | None, rate: float | None, information: str) -> Score:
    inputs.paired(time=time, event=event)
    times = inputs.times(time, at_least=2)
    table = risk_sets(times, inputs.events(event, times.size))
    if table.times[-1] == 0:
        raise inputs.DataError("time", "is 0 throughout, so there is no exposure")
    return Score.of(table, None if rate is None else inputs.real(rate, "rate", positive=True), information)


def _window(score: Score, window: ArrayLike | None) -> tuple[float, float]:
    if window is None:
        return 0.0 if score.known else score.time_at(1 - TRIM), score.time_at(TRIM)
    ends = inputs.times(window, "window")
    if ends.size != 2 or ends[0] > ends[1]:
        raise ValueError(f"window must be two times in order; got {ends[:4].tolist()}")
    if ends[1] >= (last := score.table.times[-1]):
        raise ValueError(f"window must end before the last time, {last:g}; got {ends[1]:g}")
    return float(ends[0]), float(ends[1])


def _limit_law(score: Score, window: tuple[float, float], alternative: str) -> Law:
    sides = 2 if alternative == "two-sided" else 1
    start, end = score.clock(np.array(window))
    if end < 1e-100:
        raise ValueError(f"at the rate {score.rate:g} no one is expected to last until {window[1]:g}")
    if score.known:
        return OrnsteinUhlenbeckMax(math.log(start / end), sides=sides)
    if start >= 1:
        raise ValueError(f"window must start after 0 unless the rate is known; got {window[0]:g}")
    return StandardizedBridgeMax(end, start, sides=sides)


def _is_small(null: Null) -> bool:
    if null.information == "model" or null.width > SIMULATED_UNASKED:
        return False
    outside = null.later if null.known else min(null.later, null.whole - null.earlier)
    return null.information == "observed" or outside < ASYMPTOTIC_FROM[null.alternative]


def _shifted(statistics: Floats | float) -> Floats:
    return np.asarray(np.clip(statistics + TALLY_SHIFT, 0, TALLY_CAP))


def _shifted_draws(null: Null, rng: np.random.Generator, size: int) -> Floats:
    return _shifted(null.draw(rng, size))


def _rates(score: Score, path: Path, peak: int) -> tuple[float, float]:
    """Each side's rate is the constant one times its observed over its expected events."""
    observed, expected = float(path.observed[peak]), float(path.expected[peak])
    before = 1.0 if score.known else (score.total - observed) / (score.total - expected)
    return score.rate * before, score.rate * (observed / expected)
