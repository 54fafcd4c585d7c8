"""The Kaplan–Meier estimate of a survival function, with Greenwood's intervals and its quantiles."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ... import _figures as figures
from ..._generated import kaplan_meier as kernels
from ...numerics.arrays import Floats, blockwise
from .. import inputs
from ..result import Report, readable
from .risk_sets import Counts, RiskSets, risk_sets

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LIMITS = {"log-log": kernels.log_log_limit, "log": kernels.log_limit, "linear": kernels.linear_limit}
TRANSFORMS = tuple(_LIMITS)
# A curve that equals 1 − q on paper may miss it by rounding. Its steps are 1/N of its height or more, and
# N is below 1e8, so this relative margin absorbs the rounding and never skips a step.
LEVEL_MARGIN = 1e-10
# More censoring marks than this only thicken the line.
MAX_MARKS = 300


class Interval(NamedTuple):
    """The limits of a confidence interval: numbers, or arrays for an array of arguments."""

    low: Any
    high: Any


@dataclass(frozen=True, kw_only=True, eq=False)
class KaplanMeier(Report):
    """A survival curve. Call it at times for the estimate of P(T > time).

    Attributes:
        size: the number of subjects.
        median, median_interval: `quantile(0.5)` and `quantile_interval(0.5)`.
        confidence, transform: the level of the intervals, and the scale on which they are symmetric.
        times: the distinct times of events. The arrays below have a value for each.
        at_risk, events: the subjects still followed at that time, and those who have the event then.
        survival: the estimate from that time until the next.
        standard_error: Greenwood's standard error of the estimate.
        low, high: the pointwise confidence limits; NaN once the estimate is 0.
    """

    title = "Kaplan–Meier estimate"

    size: int
    median: float
    median_interval: Interval
    confidence: float
    transform: str
    times: Floats
    at_risk: Counts
    events: Counts
    survival: Floats
    standard_error: Floats
    low: Floats
    high: Floats
    _censorings: Floats = field(repr=False)

    def __call__(self, time: ArrayLike) -> Any:
        """The estimate at any times. Past the last observation it keeps its last value."""
        return self._step(self.survival, time)

    def interval(self, time: ArrayLike) -> Interval:
        """Greenwood's pointwise confidence interval for the survival at any times."""
        return Interval(self._step(self.low, time), self._step(self.high, time))

    def quantile(self, q: ArrayLike) -> Any:
        """The first time at which the estimate is 1 − q or less, for q in (0, 1]; infinite if never."""
        return _first_reaching(self.times, self.survival, q)

    def quantile_interval(self, q: ArrayLike) -> Interval:
        """Brookmeyer and Crowley's interval: the first times at which the confidence limits reach 1 − q."""
        return _quantile_interval(self.times, self.low, self.high, q)

    def _step(self, values: Floats, time: ArrayLike) -> Any:
        at = _reals(time, "time")
        found = np.append(1.0, values)[np.searchsorted(self.times, at, side="right")]
        return _unwrapped(np.where(np.isnan(at), np.nan, found))

    def _printed(self) -> dict[str, object]:
        rows: dict[str, object] = {
            "subjects": self.size,
            "events": int(self.events.sum()),
            "intervals": f"{100 * self.confidence:g}%, Greenwood, {self.transform}",
        }
        for name, q in (("lower quartile", 0.25), ("median", 0.5), ("upper quartile", 0.75)):
            low, high = map(_time_text, self.quantile_interval(q))
            rows[name] = f"{_time_text(self.quantile(q))} ({low} to {high})"
        return rows

    def _draw(self, figure: Figure) -> None:
        (axes,) = figures.panels(figure)
        self._draw_on(axes, figures.GROUP_COLORS[0], None)
        axes.set(title=f"{self.title} with pointwise {100 * self.confidence:g}% intervals", xlabel="time")

    def _draw_on(self, axes: Axes, color: str, label: str | None) -> None:
        """Add the curve, its band and its censoring marks to matplotlib axes."""
        end = max(self.times.max(initial=0), self._censorings.max(initial=0))
        x = np.concatenate([[0], self.times, [end]])
        survival, low, high = (
            np.pad(np.append(1.0, y), (0, 1), mode="edge") for y in (self.survival, self.low, self.high)
        )
        figures.curve(axes, x, survival, steps=True, color=color, label=label)
        figures.band(axes, x, np.nan_to_num(low), np.nan_to_num(high), color=color, alpha=0.13)
        if self._censorings.size <= MAX_MARKS:
            axes.plot(self._censorings, self(self._censorings), "|", color=color, markersize=7)
        axes.set(ylabel="survival", ylim=(-0.02, 1.02))


def kaplan_meier(
    time: ArrayLike, event: ArrayLike | None = None, *, confidence: float = 0.95, transform: str = "log-log"
) -> KaplanMeier:
    """Estimate a survival function from right-censored times.

    The estimate is the product of 1 − events/(at risk) over the event times so far. Without censoring it is
    exactly the share of the times that are later, (1.71) of Desu and Raghavarao (2004), and Greenwood's
    variance is their (1.72). A subject censored at the time of an event counts as having outlived it.

    Args:
        time: each subject's time to the event or to censoring.
        event: 1 for an event and 0 for censored. None means no censoring.
        confidence: the level of the pointwise intervals and of those for quantiles.
        transform: the scale on which Greenwood's interval is symmetric. "log-log" stays inside (0, 1);
            "log" is the default of R's survival, and "linear" that of SciPy.

    Returns:
        The curve: callable at times, with `interval(time)`, `quantile(q)` and `quantile_interval(q)`.

    >>> curve = kaplan_meier([3, 5, 5, 8, 12], [1, 1, 0, 1, 0])
    >>> round(curve(6), 3), curve.quantile(0.5)
    (0.6, 8.0)
    """
    inputs.paired(time=time, event=event)
    times = inputs.times(time)
    return estimate(
        risk_sets(times, inputs.events(event, times.size, allow_none=True)), confidence, transform
    )


def estimate(table: RiskSets, confidence: float = 0.95, transform: str = "log-log") -> KaplanMeier:
    """The curve of all the subjects of a table."""
    confidence = inputs.probability(confidence, "confidence")
    transform = inputs.choice(transform, "transform", TRANSFORMS)
    rows = np.flatnonzero(table.events)
    times, at_risk, events = table.times[rows], table.at_risk[rows], table.events[rows]
    survivors = at_risk - events
    # The product, regrouped so that each factor is exactly 1 where no one was censored.
    survival = survivors / table.size * np.cumprod(np.append(table.size, survivors)[:-1] / at_risk)
    # A time with no survivors would add an infinite term, but the estimate and its error are then 0.
    relative_error = np.sqrt(np.cumsum(kernels.greenwood(at_risk, events * (survivors > 0))))
    low, high = _limits(survival, -ndtri((1 - confidence) / 2) * relative_error, transform)
    return KaplanMeier(
        size=table.size,
        median=_first_reaching(times, survival, 0.5),
        median_interval=_quantile_interval(times, low, high, 0.5),
        confidence=confidence,
        transform=transform,
        times=times,
        at_risk=at_risk,
        events=events,
        survival=survival,
        standard_error=survival * relative_error,
        low=low,
        high=high,
        _censorings=table.times[table.leaving > table.events],
    )


def draw_groups(axes: Axes, table: RiskSets, labels: tuple[str, str]) -> None:
    """The two groups' curves: the upper panel of each two-sample test's plot."""
    for group, color, label in zip(table.groups(), figures.GROUP_COLORS, labels, strict=True):
        estimate(group)._draw_on(axes, color, label)
    figures.legend(axes)


def _limits(survival: Floats, margin: Floats, transform: str) -> tuple[Floats, Floats]:
    """Confidence limits by the delta method, from the margin of error of ln(survival)."""

    def limit(sign: int, survival: Floats, margin: Floats) -> Floats:
        return np.clip(_LIMITS[transform](np.where(survival > 0, survival, np.nan), sign * margin), 0, 1)

    return blockwise(partial(limit, -1), survival, margin), blockwise(partial(limit, 1), survival, margin)


def _quantile_interval(times: Floats, low: Floats, high: Floats, q: ArrayLike) -> Interval:
    # Where the estimate is 0 the limits are undefined: the lower has reached any level, the upper none.
    return Interval(
        _first_reaching(times, np.nan_to_num(low, nan=0), q),
        _first_reaching(times, np.nan_to_num(high, nan=np.inf), q),
    )


def _first_reaching(times: Floats, curve: Floats, q: ArrayLike) -> Any:
    """The first time at which a curve, which need not be monotone, is 1 − q or less."""
    share = _reals(q, "q")
    outside = ~((share > 0) & (share <= 1))
    if outside.any():
        raise ValueError(f"q must be in (0, 1]; got {share[outside][0]:g}")
    rows = np.searchsorted(-np.minimum.accumulate(curve), (share - 1) * (1 + LEVEL_MARGIN))
    return _unwrapped(np.append(times, np.inf)[rows])


def _reals(values: ArrayLike, name: str) -> Floats:
    """An argument of any shape as floats. Durations count in days, as they do in the data."""
    array = np.asarray(values)
    if array.size == 0 or array.dtype.kind in "iuf":
        return array.astype(np.float64)
    return inputs.times(array.ravel(), name).reshape(array.shape)


def _unwrapped(values: Any) -> Any:
    return float(values) if np.ndim(values) == 0 else values


def _time_text(time: float) -> str:
    return readable(time) if math.isfinite(time) else "not reached"
