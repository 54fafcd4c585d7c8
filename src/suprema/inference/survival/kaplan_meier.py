"""The Kaplan–Meier estimate of a survival function, with Greenwood's intervals and its quantiles."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ... import _figures as figures
from ..._generated import kaplan_meier as kernels
from ...numerics.arrays import Floats, blockwise
from .. import inputs, ties
from ..result import Report, readable
from . import bands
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
# More labels than this are measurements, or subjects.
MAX_GROUPS = 100
_COLORS = (*figures.GROUP_COLORS, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#222222")
_DASHES = ("-", "--", ":", "-.")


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
        midpoint: whether a quantile is the middle of a stretch where the estimate is exactly 1 − q.
        band: the simultaneous band, if one was asked for: its `method`, `start`, `end` and `critical` value,
            and its limits `low` and `high` from each of its `times`.
        note: why there is no band, or that it is on another scale than the intervals.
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
    midpoint: bool = False
    band: bands.Band | None = None
    note: str | None = None
    _censorings: Floats = field(repr=False)

    def __call__(self, time: ArrayLike) -> Any:
        """The estimate at any times. Past the last observation it keeps its last value."""
        return self._step(self.survival, time)

    def interval(self, time: ArrayLike) -> Interval:
        """Greenwood's pointwise confidence interval for the survival at any times."""
        return Interval(self._step(self.low, time), self._step(self.high, time))

    def quantile(self, q: ArrayLike) -> Any:
        """The first time at which the estimate is 1 − q or less, for q in (0, 1]; infinite if never.

        With `midpoint`, where the estimate is exactly 1 − q, it is halfway from there to the next event, or
        to the last observation if there is none.
        """
        return self._middle(q) if self.midpoint else _first_reaching(self.times, self.survival, q)

    def quantile_interval(self, q: ArrayLike) -> Interval:
        """Brookmeyer and Crowley's interval: the first times at which the confidence limits reach 1 − q."""
        return _quantile_interval(self.times, self.low, self.high, q)

    @property
    def _end(self) -> float:
        return float(max(self.times.max(initial=0), self._censorings.max(initial=0)))

    def _middle(self, q: ArrayLike) -> Any:
        first = _first_reaching(self.times, self.survival, q)
        below = _first_reaching(self.times, self.survival, q, -LEVEL_MARGIN)
        return _unwrapped(np.maximum(first, first / 2 + np.minimum(below, self._end) / 2))

    def _step(self, values: Floats, time: ArrayLike) -> Any:
        at = _reals(time, "time")
        reach = at + np.minimum(ties.margin(at), ties.RESIDUE * np.abs(at))  # 0.3 has reached 50.1 − 49.8
        found = np.append(1.0, values)[np.searchsorted(self.times, reach, side="right")]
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
            first, middle = _first_reaching(self.times, self.survival, q), self._middle(q)
            if first != middle:
                other = (
                    f"its start is {readable(first)}"
                    if self.midpoint
                    else f"its midpoint is {readable(middle)}"
                )
                rows[name] = f"{rows[name]}; the curve is flat at {1 - q:g}, and {other}"
        if band := self.band:
            span = f"from {readable(band.start)} to {readable(band.end)}"
            rows["band"] = f"{bands.BANDS[band.method]}, {span}, critical value {readable(band.critical)}"
        return rows | {"note": self.note} if self.note else rows

    def _draw(self, figure: Figure) -> None:
        _draw_curves(figure, {None: self})

    def _draw_on(
        self, axes: Axes, color: str, label: str | None, dash: str = "-", shade: bool = True
    ) -> None:
        """Add the curve, its intervals, its band and its censoring marks to matplotlib axes."""
        x = np.concatenate([[0], self.times, [self._end]])
        survival, low, high = (
            np.pad(np.append(1.0, y), (0, 1), mode="edge") for y in (self.survival, self.low, self.high)
        )
        figures.curve(axes, x, survival, steps=True, color=color, label=label, linestyle=dash)
        if shade:
            figures.band(axes, x, np.nan_to_num(low), np.nan_to_num(high), color=color, alpha=0.13)
        if band := self.band:
            style: dict[str, Any] = {
                "steps": True,
                "color": color,
                "linewidth": 0.9,
                "linestyle": (0, (3, 1)),
            }
            for limit in (band.low, band.high):
                figures.curve(axes, np.append(band.times, band.end), np.append(limit, limit[-1]), **style)
        if self._censorings.size <= MAX_MARKS:
            axes.plot(self._censorings, self(self._censorings), "|", color=color, markersize=7)
        axes.set(ylabel="survival", ylim=(-0.02, 1.02))


@dataclass(frozen=True, kw_only=True, eq=False)
class KaplanMeierCurves(Report):
    """A survival curve for each group.

    Attributes:
        curves: each group's `KaplanMeier`, by its label as text, in the labels' sorted order.
    """

    title = "Kaplan–Meier estimates"

    curves: dict[str, KaplanMeier]

    def _printed(self) -> dict[str, object]:
        return {f"group {readable(label)}": curve._printed() for label, curve in self.curves.items()}

    def _draw(self, figure: Figure) -> None:
        _draw_curves(figure, dict(self.curves.items()))


@overload
def kaplan_meier(
    time: ArrayLike,
    event: ArrayLike | None = None,
    *,
    group: None = None,
    confidence: float = ...,
    transform: str = ...,
    midpoint: bool = ...,
    band: str | None = ...,
    window: ArrayLike | None = ...,
) -> KaplanMeier: ...
@overload
def kaplan_meier(
    time: ArrayLike,
    event: ArrayLike | None = None,
    *,
    group: ArrayLike,
    confidence: float = ...,
    transform: str = ...,
    midpoint: bool = ...,
    band: str | None = ...,
    window: ArrayLike | None = ...,
) -> KaplanMeierCurves: ...
def kaplan_meier(
    time: ArrayLike,
    event: ArrayLike | None = None,
    *,
    group: ArrayLike | None = None,
    confidence: float = 0.95,
    transform: str = "log-log",
    midpoint: bool = False,
    band: str | None = None,
    window: ArrayLike | None = None,
) -> KaplanMeier | KaplanMeierCurves:
    """Estimate a survival function from right-censored times.

    The estimate is the product of 1 − events/(at risk) over the event times so far. Without censoring it is
    exactly the share of the times that are later, (1.71) of Desu and Raghavarao (2004), and Greenwood's
    variance is their (1.72). A subject censored at the time of an event counts as having outlived it.

    Args:
        time: each subject's time to the event or to censoring.
        event: 1 for an event and 0 for censored. None means no censoring.
        group: a label for each subject, for a curve for each group.
        confidence: the level of the pointwise intervals, of those for quantiles, and of the band.
        transform: the scale on which Greenwood's interval is symmetric. "log-log" stays inside (0, 1);
            "log" is the default of R's survival, and "linear" that of SciPy. A band is on the log-log scale,
            or Hall and Wellner's on the linear one: on the others they do not keep their level.
        midpoint: where the estimate is exactly ½ for a while, take the middle of that stretch for the
            median, as R and SAS do, and not its start. Likewise for other quantiles, but not their limits.
        band: "equal-precision" or "hall-wellner", for a band that holds at all times at once. The first is
            narrower near the ends, and the second in the middle. Both rest on a limit law.
        window: the band's first and last time. It starts no earlier than the first event, or the fifth for
            equal precision. By default it ends at the last event that leaves survivors.

    Returns:
        The curve: callable at times, with `interval(time)`, `quantile(q)` and `quantile_interval(q)`. With
        `group`, a result whose `curves` has one for each label.

    >>> curve = kaplan_meier([3, 5, 5, 8, 12], [1, 1, 0, 1, 0])
    >>> round(curve(6), 3), curve.quantile(0.5)
    (0.6, 8.0)
    """
    if band is not None:
        inputs.choice(band, "band", bands.BANDS)
    elif window is not None:
        raise ValueError("window is the band's; give band too")
    span = bands.checked_window(window)
    time, event, group = inputs.aligned(time=time, event=event, group=group)
    times = inputs.times(time)
    events = inputs.events(event, times.size, allow_none=True)

    def curve(rows: Any) -> KaplanMeier:
        found = estimate(risk_sets(times[rows], events[rows]), confidence, transform)
        if midpoint:
            found = replace(found, midpoint=True, median=found._middle(0.5))
        return found if band is None else _with_band(found, band, span)

    if group is None:
        return curve(slice(None))
    labels, places = inputs.labels(group, times.size, "group")
    if len(labels) > MAX_GROUPS:
        raise inputs.DataError("group", f"has {len(labels)} different labels; the limit is {MAX_GROUPS}")
    if len(set(labels)) < len(labels):
        raise inputs.DataError("group", "has labels that differ only in type, such as 1 and '1'")
    return KaplanMeierCurves(curves={label: curve(places == place) for place, label in enumerate(labels)})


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


def _draw_curves(figure: Figure, curves: dict[str | None, KaplanMeier]) -> None:
    (axes,) = figures.panels(figure)
    shade = len(curves) <= 3  # more would hide each other
    styles = cycle((color, dash) for dash in _DASHES for color in _COLORS)
    for (label, curve), (color, dash) in zip(curves.items(), styles, strict=False):
        curve._draw_on(axes, color, label, dash, shade)
    band = next((curve.band for curve in curves.values() if curve.band), None)
    parts = ["pointwise intervals"] * shade + ([f"{bands.BANDS[band.method]} band (dashed)"] if band else [])
    title = "Kaplan–Meier estimate" + f" with {100 * curve.confidence:g}% {' and '.join(parts)}" * bool(parts)
    axes.set_title(title, fontsize="medium" if band else None)
    axes.set_xlabel("time")
    if None not in curves:
        figures.legend(axes)


def _with_band(curve: KaplanMeier, method: str, window: tuple[float, float]) -> KaplanMeier:
    alive = curve.survival > 0
    followed = curve._end if alive.all() else math.nextafter(curve._end, 0)
    found = bands.stretch(method, curve.times[alive], curve.events[alive], followed, window)
    if found is None:
        needs = f"{bands.FIRST_EVENT[method]} or more events, and survivors who are followed into its window"
        return replace(curve, note=f"there is no {method} band, which needs {needs}")
    start, end, rows = found
    survival = curve.survival[rows]
    variance = (curve.standard_error[rows] / survival) ** 2
    critical, margin = bands.margins(method, curve.size, variance, curve.confidence)
    scale = curve.transform if curve.transform in bands.SOUND_SCALES[method] else "log-log"
    low, high = _limits(survival, margin, scale)
    # The true curve never rises, so a lower limit holds at all earlier times, and an upper one at all later.
    low, high = np.maximum.accumulate(low[::-1])[::-1], np.minimum.accumulate(high)
    times = np.append(start, curve.times[rows][1:])
    band = bands.Band(method=method, start=start, end=end, critical=critical, times=times, low=low, high=high)
    note = None if scale == curve.transform else f"the band is on the {scale} scale, where it keeps its level"
    return replace(curve, band=band, note=note)


def _limits(survival: Floats, margin: Floats, transform: str) -> tuple[Floats, Floats]:
    """Confidence limits by the delta method, from the margin of error of ln(survival)."""

    def limit(sign: int, survival: Floats, margin: Floats) -> Floats:
        found: Floats = _LIMITS[transform](np.where(survival > 0, survival, np.nan), sign * margin)
        return found.clip(0, 1)

    return blockwise(partial(limit, -1), survival, margin), blockwise(partial(limit, 1), survival, margin)


def _quantile_interval(times: Floats, low: Floats, high: Floats, q: ArrayLike) -> Interval:
    # Where the estimate is 0 the limits are undefined: the lower has reached any level, the upper none.
    return Interval(
        _first_reaching(times, np.nan_to_num(low, nan=0), q),
        _first_reaching(times, np.nan_to_num(high, nan=np.inf), q),
    )


def _first_reaching(times: Floats, curve: Floats, q: ArrayLike, margin: float = LEVEL_MARGIN) -> Any:
    """The first time at which a curve, which need not be monotone, is 1 − q or less."""
    share = _reals(q, "q")
    outside = ~((share > 0) & (share <= 1))
    if outside.any():
        raise ValueError(f"q must be in (0, 1]; got {share[outside][0]:g}")
    rows = np.searchsorted(-np.minimum.accumulate(curve), (share - 1) * (1 + margin))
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
