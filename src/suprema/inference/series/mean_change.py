"""A test for one change in the mean of a series, with a confidence set for its location."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ...numerics.arrays import Floats, Ints
from ...numerics.segments.split_sphere import Splits, deviations
from .. import inputs
from ..result import Result
from .mean_change_pvalue import known_variance, unknown_variance
from .mean_change_set import confidence_set
from .observations import Label, Series, centred, norm

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STATISTICS = ("likelihood-ratio", "pettitt")
_PLOTTED_LEVEL = 0.05
_LARGEST_RATIO = 1e100  # of the series' spread to sigma, whose square must not overflow


class _Scan(NamedTuple):
    """|Sₖ − kSₙ/n| at each split, in units of the centred series' norm, and the statistic made of it."""

    splits: Splits
    heights: Floats
    norm: float
    sigma: float | None
    seed: int

    def shares(self) -> Floats:
        """|z| in the same units: the correlation of the series with a step at each split."""
        return self.heights / deviations(self.splits.every, self.splits.n)

    def curve(self) -> Floats:
        """The statistic at each split."""
        n, values = self.splits.n, self.shares() if self.splits.standardized else self.heights
        if self.sigma is not None:
            return values * (self.norm / self.sigma)
        if self.splits.standardized:
            return values * np.sqrt((n - 2) / np.maximum(1 - values**2, np.finfo(float).eps))
        return values * math.sqrt(n - 1)

    def boundary(self) -> float:
        """The critical value at `_PLOTTED_LEVEL`, to the accuracy of a plot."""
        splits, n = self.splits, self.splits.n
        unit = 1.0 if splits.standardized else math.sqrt(n // 2 * (n - n // 2) / n)
        level = 3.0  # as a z or a t at the middle split
        for _ in range(6):  # Newton's method, with about the right slope of the tail's logarithm
            if self.sigma is None:
                log_p, slope = (
                    unknown_variance(splits, level, n // 2, self.seed).log_p,
                    (n - 1) / (n - 2 + level**2),
                )
            else:
                log_p, slope = known_variance(splits, level * unit).log_p, 1.0
            step = (log_p - math.log(_PLOTTED_LEVEL)) / (slope * level**2)
            level *= math.exp(step)
            if abs(step) < 0.003:
                break
        if self.sigma is None and not splits.standardized:
            unit *= math.sqrt((n - 1) / (n - 2 + level**2))
        return level * unit


@dataclass(frozen=True, kw_only=True)
class MeanChangeResult(Result):
    """The outcome of `mean_change_test`.

    Attributes:
        statistic: the largest |z|, or two-sample |t| if sigma is unknown; or Pettitt's largest |Sₖ − kSₙ/n|
            over sigma, or over the whole series' standard deviation.
        pvalue: the p-value that allows for the search. It is never below 2.2e-308, the smallest float.
        log10_pvalue: its logarithm, which goes on below that; −∞ only for a step with no noise at all.
        method: "exact"; "thinned", the same recursion on fewer splits of a long series; and with sigma
            unknown, "simulation" up to 100 observations and "scaled recursion" beyond.
        standard_error: that of a simulated p-value; otherwise None.
        location: the size of the first segment, so that the segments are `x[:location]` and `x[location:]`.
        label: the time of the first segment's last observation, if times were given.
        means: those of the two segments.
        sigma: as given, or else the standard deviation about the two means.
        confidence: the level of the confidence set.
        confidence_set: the locations that the data do not rule out, as an array. It need not be an interval.
        confidence_ranges: the same as runs (first, last), with both ends included.
        confidence_labels: the times of its first and last location, if times were given.
    """

    title = "Test for a change in the mean"

    log10_pvalue: float
    standard_error: float | None
    location: int
    label: Label | None
    means: tuple[float, float]
    sigma: float
    confidence: float
    confidence_ranges: tuple[tuple[int, int], ...]
    confidence_labels: tuple[Label | None, Label | None] | None
    confidence_set: Ints = field(repr=False, compare=False)
    _series: Series = field(repr=False, compare=False)
    _scan: _Scan = field(repr=False, compare=False)

    def _printed(self) -> dict[str, object]:
        rows, series = super()._printed(), self._series
        del rows["confidence"], rows["confidence ranges"], rows["confidence labels"], rows["label"]
        name = f"{100 * self.confidence:.10g}% set"
        rows[name] = [f"{a}" if a == b else f"{a} to {b}" for a, b in self.confidence_ranges]
        if series.times is not None:
            rows["location"] = f"{self.location} (after {series.name(self.location - 1)})"
            rows["its times"] = " to ".join(series.name(k - 1) for k in self.confidence_set[[0, -1]])
        return rows

    def _draw(self, figure: Figure) -> None:
        series, splits = self._series, self._scan.splits
        above, below = figures.panels(figure, 2)
        series.draw(above, (0, self.location, splits.n), self.means)
        above.set_title(f"Best split after {series.name(self.location - 1)}: p = {self.pvalue:.2g}")
        axis, curve = series.axis(), self._scan.curve()
        figures.curve(below, axis[splits.first - 1 : splits.n - splits.first], curve)
        figures.boundary(below, self._scan.boundary(), label=f"{_PLOTTED_LEVEL:.0%} boundary")
        shown = self.confidence_set[:: -(-self.confidence_set.size // figures.RUNS)]
        label = f"{100 * self.confidence:.10g}% set for the location"
        below.plot(
            axis[shown - 1], curve[shown - splits.first], ".", color=figures.GROUP_COLORS[1], label=label
        )
        name = "|t|" if self._scan.sigma is None else "|z|"
        below.set(ylabel=name if splits.standardized else "Pettitt's statistic", ylim=(0, None))
        series.label_axis(below)
        figures.legend(below)


def mean_change_test(
    x: ArrayLike,
    *,
    sigma: float | None = None,
    trim: float = 0.0,
    statistic: str = "likelihood-ratio",
    confidence: float = 0.95,
    time: ArrayLike | None = None,
    rng: inputs.Rng = None,
) -> MeanChangeResult:
    """Test for a change in the mean of a series at an unknown place: Siegmund (1985), 3.4–3.5.

    The observations must be independent and normal, with one variance. Positive autocorrelation makes the
    p-value far too small, and gets a warning where the residuals show it. The work grows in
    proportion to the length n.

    Args:
        x: the observations in order: at least 2, or 3 if sigma is unknown.
        sigma: their standard deviation, if it is known.
        trim: the splits run from max(1, ⌊trim·n⌋) to n minus that. From 0 to below 0.5.
        statistic: "likelihood-ratio", (3.7); or "pettitt", (3.8), which has more power for a change near the
            middle and less near the ends. That is the statistic on the values, not on their ranks.
        confidence: the level of the likelihood confidence set for the location, from 0.5 to 0.9999.
        time: a number or a date for each observation, to label the location. They must not decrease.
        rng: the seed or generator of the simulation, for an unknown sigma and n up to 100. The default is
            fixed.

    >>> result = mean_change_test([0.1, -0.4, 0.6, 0.0, -0.3, 1.9, 2.4, 1.6, 2.2, 2.0])
    >>> result.location, round(result.statistic, 2), round(result.pvalue, 5)
    (5, 9.09, 0.00016)
    """
    standardized = inputs.choice(statistic, "statistic", STATISTICS) == STATISTICS[0]
    sigma = None if sigma is None else inputs.real(sigma, "sigma", positive=True)
    confidence = inputs.real(confidence, "confidence")
    if not 0.5 <= confidence <= 0.9999:
        raise ValueError(f"confidence must be from 0.5 to 0.9999; got {confidence:g}")
    series = Series.checked(x, time, at_least=3 if sigma is None else 2)
    n = series.values.size
    scan = _scanned(series, Splits(n, _first_split(trim, n), standardized), sigma, inputs.seed(rng))
    splits, shares = scan.splits, scan.shares()
    likeliest = splits.first + int(shares.argmax())
    location = likeliest if standardized else splits.first + int(scan.heights.argmax())
    height, share = float(scan.heights[location - splits.first]), float(shares[location - splits.first])

    series.check_independence([likeliest])
    spread = sigma or _pooled_deviation(series, location)
    if sigma is None:
        t = share * scan.norm / spread if spread else math.inf
        value = t if standardized else height * math.sqrt(n - 1)
        significance = unknown_variance(splits, t, location, scan.seed)
    else:
        value = (share if standardized else height) * scan.norm / sigma
        significance = known_variance(splits, value)
    best_spread = spread if sigma or location == likeliest else _pooled_deviation(series, likeliest)
    members = _likelihood_set(scan, shares, best_spread, 1 - confidence)

    return MeanChangeResult(
        statistic=value,
        **significance.fields(),
        location=location,
        label=series.label(location - 1),
        means=(series.mean(0, location), series.mean(location, n)),
        sigma=spread,
        confidence=confidence,
        confidence_ranges=_runs(members),
        confidence_labels=series.times and (series.label(members[0] - 1), series.label(members[-1] - 1)),
        confidence_set=members,
        _series=series,
        _scan=scan,
    )


def _first_split(trim: float, n: int) -> int:
    trim = inputs.real(trim, "trim")
    if trim < 0:
        raise ValueError(f"trim must be at least 0 and below 0.5; got {trim:g}")
    if trim >= 0.5:
        raise ValueError(
            f"the series of {n} is too short to trim {trim:g} of it from each end; trim must be below 0.5"
        )
    # Rounded, so that 0.29 of 100 is 29, although the product of the floats is just below it.
    return max(1, math.floor(round(trim * n, 6)))


def _scanned(series: Series, splits: Splits, sigma: float | None, seed: int) -> _Scan:
    residuals = centred(series.values)
    size = norm(residuals)
    if sigma is not None and size > _LARGEST_RATIO * sigma:
        raise ValueError(
            f"sigma is {sigma:g}, which is less than {1 / _LARGEST_RATIO:g} of the series' spread"
        )
    residuals /= size
    sums = np.cumsum(residuals, out=residuals)
    # The last sum is 0 but for rounding, which would count for much beside the small sums near the end.
    heights = sums[splits.first - 1 : splits.n - splits.first] - splits.every * (sums[-1] / splits.n)
    return _Scan(splits, np.abs(heights, out=heights), size, sigma, seed)


def _pooled_deviation(series: Series, location: int) -> float:
    """From the residuals themselves: the total less the explained sum of squares cancels for a clear step."""
    within = (norm(centred(segment)) for segment in np.split(series.values, [location]))
    return math.hypot(*within) / math.sqrt(series.values.size - 2)


def _likelihood_set(scan: _Scan, shares: Floats, spread: float, alpha: float) -> Ints:
    n, best = scan.splits.n, float(shares.max())
    scale = min(scan.norm / spread, _LARGEST_RATIO) if spread else _LARGEST_RATIO
    level, c_squared = best * scale, (best - shares) * (best + shares) * scale**2
    if scan.sigma is None:
        # Against one rival split, c is a multiple of a t on n − 3 degrees of freedom, and this is about its
        # normal score. The level is the c of a split whose z is 0.
        weight = max(n - 3.5, 0)
        level = math.sqrt(weight * math.log1p(level**2 / (n - 2)))
        c_squared = weight * np.log1p(c_squared / (n - 2))
    members = confidence_set(scan.splits, level, c_squared, alpha)
    members.flags.writeable = False
    return members


def _runs(members: Ints) -> tuple[tuple[int, int], ...]:
    (gaps,) = np.nonzero(np.diff(members) > 1)
    firsts, lasts = members[np.append(0, gaps + 1)], members[np.append(gaps, -1)]
    return tuple(zip(firsts.tolist(), lasts.tolist(), strict=True))
