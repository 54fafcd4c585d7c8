"""A test for one change in the mean of a series, with a confidence set for its location."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ...numerics.arrays import Floats, Ints
from ...numerics.segments.split_sphere import Splits, deviations
from .. import inputs, orderings, pvalues
from ..pvalues import PLOTTED_LEVEL, Draws, Resampling, Significance
from ..result import Result
from .mean_change_pvalue import known_variance, unknown_variance
from .mean_change_set import confidence_set
from .noise import Fit, looks_normal
from .observations import METHODS, Label, Series, centred, norm

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STATISTICS = ("likelihood-ratio", "pettitt")
_LARGEST_RATIO = 1e100  # of the series' spread to sigma, whose square must not overflow


class _Scan(NamedTuple):
    """The centred series and |Sₖ − kSₙ/n| at each split, in units of its `norm`; and the statistic of those.

    `shares` is |z| in the same units: the correlation of the series with a step at each split.
    """

    splits: Splits
    values: Floats
    heights: Floats
    shares: Floats
    norm: float
    sigma: float | None
    seed: int

    @property
    def best(self) -> int:
        """The split with the largest statistic."""
        return self.splits.first + int((self.shares if self.splits.standardized else self.heights).argmax())

    def statistic(self, values: Floats) -> Floats:
        """Of shares, or for Pettitt's statistic of heights."""
        n = self.splits.n
        if self.sigma is not None:
            return values * (self.norm / self.sigma)
        if self.splits.standardized:
            return values * np.sqrt((n - 2) / np.maximum(1 - values**2, np.finfo(float).eps))
        return values * math.sqrt(n - 1)

    def by_normal_law(self, location: int, spread: float) -> Significance:
        """The p-value, from the best split and the standard deviation about its two means."""
        at, splits = location - self.splits.first, self.splits
        if self.sigma is not None:
            value = self.statistic((self.shares if splits.standardized else self.heights)[at])
            return known_variance(splits, float(value))
        t = float(self.shares[at]) * self.norm / spread if spread else math.inf
        return unknown_variance(splits, t, location, self.seed)

    def permutations(self) -> Resampling:
        """Of the largest share or height, times √n."""
        every, n = self.splits.every, self.splits.n
        scale = deviations(every, n) if self.splits.standardized else np.ones(every.size)
        return orderings.best_split(self.values, every.astype(np.intp), scale / math.sqrt(n))

    def boundary(self) -> float:
        """The critical value of a normal series at `PLOTTED_LEVEL`, to the accuracy of a plot."""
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
            step = (log_p - math.log(PLOTTED_LEVEL)) / (slope * level**2)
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
        method: by the normal law, "exact", or "thinned" on fewer splits of a long series; and with sigma
            unknown, "simulation" up to 100 observations and "scaled recursion" beyond. Over the orders of the
            values, "enumeration" or "permutation". A p-value too small for those is a "bound".
        standard_error: that of a p-value from random draws; otherwise None.
        location: the size of the first segment, so that the segments are `x[:location]` and `x[location:]`.
        label: the time of the first segment's last observation, if times were given.
        means: those of the two segments.
        sigma: as given, or else the standard deviation about the two means.
        confidence: the level of the confidence set.
        confidence_set: the locations that the data do not rule out, as an array. It need not be an interval.
        confidence_ranges: the same as runs (first, last), with both ends included.
        confidence_labels: the times of its first and last location, if times were given.
        autocorrelation, note: the residuals' at lag 1, and how it was allowed for; None if it was not.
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
    autocorrelation: float | None
    note: str | None
    confidence_set: Ints = field(repr=False, compare=False)
    _series: Series = field(repr=False, compare=False)
    _scan: _Scan = field(repr=False, compare=False)
    _resampling: Resampling | None = field(repr=False, compare=False)

    def _printed(self) -> dict[str, object]:
        rows, series = super()._printed(), self._series
        del rows["confidence"], rows["confidence ranges"], rows["confidence labels"], rows["label"]
        name = f"{100 * self.confidence:.10g}% set"
        rows[name] = [f"{a}" if a == b else f"{a} to {b}" for a, b in self.confidence_ranges]
        if series.times is not None:
            rows["location"] = f"{self.location} (after {series.name(self.location - 1)})"
            rows["its times"] = " to ".join(series.name(k - 1) for k in self.confidence_set[[0, -1]])
        note = rows.pop("note")
        return rows | {"note": note}

    def _draw(self, figure: Figure) -> None:
        series, scan, splits = self._series, self._scan, self._scan.splits
        above, below = figures.panels(figure, 2)
        series.draw(above, (0, self.location, series.values.size), self.means)
        above.set_title(f"Best split after {series.name(self.location - 1)}: p = {self.pvalue:.2g}")
        # A filtered series lacks the first observations.
        lost, curve = (
            series.values.size - splits.n,
            scan.statistic(scan.shares if splits.standardized else scan.heights),
        )
        axis = series.axis()[lost + splits.first - 1 : -splits.first]
        figures.curve(below, axis, curve)
        if self._resampling:
            level = float(scan.statistic(np.array(self._resampling.critical_value() / math.sqrt(splits.n))))
        else:
            level = scan.boundary()
        figures.boundary(below, level, label=f"{PLOTTED_LEVEL:.0%} boundary")
        shown = self.confidence_set[:: -(-self.confidence_set.size // figures.RUNS)] - lost - splits.first
        shown = shown.clip(0, curve.size - 1)
        label = f"{100 * self.confidence:.10g}% set for the location"
        below.plot(axis[shown], curve[shown], ".", color=figures.GROUP_COLORS[1], label=label)
        name = "Pettitt's statistic" if not splits.standardized else "|t|" if scan.sigma is None else "|z|"
        below.set(ylabel=f"{name}, filtered" if lost else name, ylim=(0, None))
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
    method: str = "auto",
    independent: bool = False,
    resamples: int | None = None,
    rng: inputs.Rng = None,
) -> MeanChangeResult:
    """Test for a change in the mean of a series at an unknown place: Siegmund (1985), 3.4–3.5.

    Where the residuals about the two means show autocorrelation, the p-value is that of the series with the
    autocorrelation filtered out. The statistic, the location and the means are always the series' own.

    Args:
        x: the observations in order: at least 2, or 3 if sigma is unknown.
        sigma: their standard deviation, if it is known.
        trim: the splits run from max(1, ⌊trim·n⌋) to n minus that. From 0 to below 0.5.
        statistic: "likelihood-ratio", (3.7); or "pettitt", (3.8), which has more power for a change near the
            middle and less near the ends. That is the statistic on the values, not on their ranks.
        confidence: the level of the likelihood confidence set for the location, from 0.5 to 0.9999.
        time: a number or a date for each observation, to label the location. They must not decrease.
        method: "normal" is the paper's law, for normal noise. "permutation" reorders the values, and holds
            for any noise. "auto" is "normal" if the series passes as normal, and otherwise "permutation".
        independent: the observations are known to be, so that no autocorrelation is allowed for.
        resamples: the number of random permutations. By default they stop once the p-value is resolved.
        rng: the seed or generator of any random draws. The default is fixed.

    >>> result = mean_change_test([0.1, -0.4, 0.6, 0.0, -0.3, 1.9, 2.4, 1.6, 2.2, 2.0])
    >>> result.location, round(result.statistic, 2), round(result.pvalue, 5)
    (5, 9.09, 0.00016)
    """
    standardized = inputs.choice(statistic, "statistic", STATISTICS) == STATISTICS[0]
    sigma = None if sigma is None else inputs.real(sigma, "sigma", positive=True)
    confidence = inputs.real(confidence, "confidence")
    if not 0.5 <= confidence <= 0.9999:
        raise ValueError(f"confidence must be from 0.5 to 0.9999; got {confidence:g}")
    method, draws = inputs.choice(method, "method", METHODS), Draws.checked(resamples, rng)
    series = Series.checked(x, time, at_least=3 if sigma is None else 2)
    n = series.values.size
    scan = _scanned(series.values, trim, standardized, sigma, draws.seed)
    first, location = scan.splits.first, scan.best
    likeliest = first + int(scan.shares.argmax())
    fit = Fit(scan.values, 0, likeliest, searched=1, independent=bool(independent))
    spread = sigma or _pooled_deviation(series.values, location)
    if sigma is None and standardized:
        value = float(scan.shares[location - first]) * scan.norm / spread if spread else math.inf
    else:
        value = float(scan.statistic((scan.shares if standardized else scan.heights)[location - first]))

    tested, found = _significance(scan, fit, spread, trim, method, draws)
    if found.resampling and found.pvalue > 1 - confidence:  # no change is shown, so none is located
        members = first + np.arange(scan.splits.count)
    else:
        best_spread = (
            spread if sigma or location == likeliest else _pooled_deviation(series.values, likeliest)
        )
        # Sums of autocorrelated noise spread as those of independent noise with this standard deviation.
        long_run = best_spread * fit.shrinkage / max(fit.gain, 1 / n)
        members = _likelihood_set(scan, long_run, 1 - confidence)
    members.flags.writeable = False

    return MeanChangeResult(
        statistic=value,
        **found.fields(),
        log10_pvalue=found.log_p / math.log(10),
        location=location,
        label=series.label(location - 1),
        means=(series.mean(0, location), series.mean(location, n)),
        sigma=spread,
        confidence=confidence,
        confidence_ranges=_runs(members),
        confidence_labels=series.times and (series.label(members[0] - 1), series.label(members[-1] - 1)),
        autocorrelation=fit.autocorrelation,
        note=fit.note,
        confidence_set=members,
        _series=series,
        _scan=tested,
        _resampling=found.resampling,
    )


def _significance(
    scan: _Scan, fit: Fit, spread: float, trim: float, method: str, draws: Draws
) -> tuple[_Scan, Significance]:
    """The scan that was tested, which is filtered if the series is autocorrelated, and its p-value."""
    log_bound = fit.log_bound(scan.sigma and scan.sigma / scan.norm, scan.splits.count)
    clear = method == "auto" and fit.clear(log_bound)
    if fit.coefficients.size:
        innovations, sigma = fit.filtered(scan.values), scan.sigma and scan.sigma * fit.shrinkage / scan.norm
        scan = _scanned(innovations, trim, scan.splits.standardized, sigma, scan.seed)
        spread = _pooled_deviation(innovations, scan.best)
    accurate = method == "auto" and (clear or looks_normal(scan.values) or _sums_are_normal(scan))
    law = partial(scan.by_normal_law, scan.best, spread)
    found = pvalues.find(method, accurate, law, scan.permutations, draws)
    # Filtering leaves a spike at the change, which the scan takes for noise and the bound does not.
    if clear and fit.coefficients.size and log_bound < found.log_p:
        return scan, Significance.of_log(log_bound, "bound")
    return scan, found


def _sums_are_normal(scan: _Scan) -> bool:
    """Whether the splits that count are so far from the ends that any values have normal sums there."""
    splits, level = scan.splits, float(scan.shares.max()) * math.sqrt(scan.splits.n)
    # Pettitt's statistic is seldom largest in the outer tenths.
    side = splits.first if splits.standardized else max(splits.first, splits.n // 10)
    single = Significance.of_log(min(0.0, math.log(splits.count) - level**2 / 2), "")
    return single.within(orderings.split_error(scan.values, side, level))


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


def _scanned(values: Floats, trim: float, standardized: bool, sigma: float | None, seed: int) -> _Scan:
    splits, residuals = Splits(values.size, _first_split(trim, values.size), standardized), centred(values)
    size = norm(residuals)
    if sigma is not None and size > _LARGEST_RATIO * sigma:
        raise ValueError(
            f"sigma is {sigma:g}, which is less than {1 / _LARGEST_RATIO:g} of the series' spread"
        )
    residuals /= size or 1
    sums, every = np.cumsum(residuals), splits.every
    # The last sum is 0 but for rounding, which would count for much beside the small sums near the end.
    heights = sums[splits.first - 1 : splits.n - splits.first] - every * (sums[-1] / splits.n)
    np.abs(heights, out=heights)
    return _Scan(splits, residuals, heights, heights / deviations(every, splits.n), size, sigma, seed)


def _pooled_deviation(values: Floats, location: int) -> float:
    """From the residuals themselves: the total less the explained sum of squares cancels for a clear step."""
    within = (norm(centred(segment)) for segment in np.split(values, [location]))
    return math.hypot(*within) / math.sqrt(values.size - 2)


def _likelihood_set(scan: _Scan, spread: float, alpha: float) -> Ints:
    n, shares, best = scan.splits.n, scan.shares, float(scan.shares.max())
    scale = min(scan.norm / spread, _LARGEST_RATIO) if spread else _LARGEST_RATIO
    level, c_squared = best * scale, (best - shares) * (best + shares) * scale**2
    if scan.sigma is None:
        # Against one rival split, c is a multiple of a t on n − 3 degrees of freedom, and this is about its
        # normal score. The level is the c of a split whose z is 0.
        weight = max(n - 3.5, 0)
        level = math.sqrt(weight * math.log1p(level**2 / (n - 2)))
        c_squared = weight * np.log1p(c_squared / (n - 2))
    return confidence_set(scan.splits, level, c_squared, alpha)


def _runs(members: Ints) -> tuple[tuple[int, int], ...]:
    (gaps,) = np.nonzero(np.diff(members) > 1)
    firsts, lasts = members[np.append(0, gaps + 1)], members[np.append(gaps, -1)]
    return tuple(zip(firsts.tolist(), lasts.tolist(), strict=True))
