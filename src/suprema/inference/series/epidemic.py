"""A test for an epidemic change: a mean that moves for a while and then returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ...numerics.arrays import Floats
from ...numerics.segments.best import best_segment
from .. import inputs
from ..pvalues import Draws
from ..result import Result
from .epidemic_pvalue import Scan, significance
from .noise import Fit
from .observations import METHODS, Label, Series, centred, norm

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The estimate of σ and the segment are found in turn, until σ moves by less than this share or this often.
_SETTLED, _MOST_REFITS = 1e-3, 5
_LARGEST_STEP = 1e100  # in standard deviations


@dataclass(frozen=True, kw_only=True)
class EpidemicResult(Result):
    """The outcome of `epidemic_test`.

    Attributes:
        statistic: Z₁, Z₂ or Z₃, in standard deviations.
        pvalue: the p-value that allows for the search. It is never below 2.2e-308, the smallest float.
        log10_pvalue: its logarithm, which goes on below that.
        method: for normal noise, "exact" for Z₁, "siegmund" on a long series, or "simulation"; these end in
            ", sigma estimated" if a law for a known sigma was used with an estimate. Over the orders of the
            values, "enumeration" or "permutation". A p-value too small for random draws is a "bound".
        standard_error: that of a p-value from random draws; otherwise None.
        name: which statistic it is: "Z1", "Z2" or "Z3".
        start, end: the best segment is `x[start:end]`.
        labels: the times of its first and last observation, if times were given.
        mean_inside, mean_outside: the means of the segment and of the rest; None if there is no rest.
        sigma: as given, or as estimated.
        autocorrelation, note: the residuals' at lag 1, and how it was allowed for; None if it was not.
    """

    title = "Test for an epidemic change"

    log10_pvalue: float
    standard_error: float | None
    name: str
    start: int
    end: int
    labels: tuple[Label | None, Label | None] | None
    mean_inside: float
    mean_outside: float | None
    sigma: float
    autocorrelation: float | None
    note: str | None
    _series: Series = field(repr=False, compare=False)
    _walk: Floats = field(repr=False, compare=False)

    def _span(self) -> str:
        return f"{self._series.name(self.start)} to {self._series.name(self.end - 1)}"

    def _printed(self) -> dict[str, object]:
        rows = {
            label: value for label, value in super()._printed().items() if label not in ("labels", "note")
        }
        return rows | {"segment": self._span(), "note": self.note}

    def _draw(self, figure: Figure) -> None:
        series, axis = self._series, self._series.axis()
        above, below = figures.panels(figure, 2)
        outside = self.mean_outside or 0.0
        series.draw(above, (0, self.start, self.end, axis.size), (outside, self.mean_inside, outside))
        above.set_title(f"Best segment, {self._span()}: p = {self.pvalue:.2g}")
        figures.curve(below, axis, self._walk[1:])
        label = f"best segment, {self.name} = {self.statistic:.3g}"
        part = slice(max(self.start - 1, 0), self.end)
        figures.curve(below, axis[part], self._walk[1:][part], color=figures.GROUP_COLORS[1], label=label)
        below.set_ylabel("cumulative sum, in standard deviations")
        series.label_axis(below)
        figures.legend(below)


def epidemic_test(
    x: ArrayLike,
    *,
    delta: float,
    sigma: float | None = None,
    baseline: float | None = None,
    statistic: int | None = None,
    time: ArrayLike | None = None,
    method: str = "auto",
    independent: bool = False,
    resamples: int | None = None,
    runs: int | None = None,
    rng: inputs.Rng = None,
) -> EpidemicResult:
    """Test that a series has one mean throughout, against a shift that comes and goes: Siegmund (1985), 3.6.

    The statistic is the largest, over all segments, of the segment's excess less a penalty for its length;
    see `laws.EpidemicMax`. Where the residuals show autocorrelation, the p-value is that of the series with
    the autocorrelation filtered out. The statistic, the segment and the means are always the series' own.

    Args:
        x: the observations in order: at least 2, or 3 if sigma is unknown.
        delta: the shift worth detecting, in standard deviations: positive for a rise, negative for a fall.
        sigma: the standard deviation. By default it is estimated about the means of the segment and the rest.
        baseline: the mean outside the epidemic, if it is known.
        statistic: 1, (3.19), which needs the baseline; 2, Levin and Kline's (3.20); or 3, the likelihood
            ratio (3.21). By default 1 if there is a baseline, and otherwise 2.
        time: a number or a date for each observation, to label the segment. They must not decrease.
        method: "normal" is the paper's law, for normal noise; an unknown sigma is then estimated as if there
            were no change. "permutation" reorders the values, and holds for any distribution. "auto" takes
            the noise to be normal if the series passes as that, and is otherwise "permutation".
        independent: the observations are known to be, so that no autocorrelation is allowed for.
        resamples: the number of random series; by default `runs`, or as many as resolve the p-value.
        runs: for method "normal", the runs of the importance sampling for statistics 2 and 3, from 1000.
            Giving it asks for that also on a long series, of up to 10⁵ observations.
        rng: the seed or generator of any random draws. The default is fixed.

    >>> result = epidemic_test([0.2, -0.5, 0.1, 2.3, 1.8, 2.6, -0.2, 0.4], delta=2, sigma=1, baseline=0)
    >>> result.start, result.end, round(result.statistic, 1), round(result.pvalue, 4)
    (3, 6, 3.7, 0.0007)
    """
    delta, method = inputs.real(delta, "delta"), inputs.choice(method, "method", METHODS)
    draws = Draws.checked(runs if resamples is None else resamples, rng)
    if not 0 < abs(delta) <= 1e6:
        raise ValueError(f"delta must be a rise or a fall of up to 1e6 standard deviations; got {delta:g}")
    which = _chosen(statistic, baseline)
    series = Series.checked(x, time, at_least=3 if sigma is None else 2)
    n = series.values.size
    residuals = (
        centred(series.values) if baseline is None else series.values - inputs.real(baseline, "baseline")
    )
    size = norm(residuals)
    spread = (
        size / math.sqrt(n - (which > 1)) if sigma is None else inputs.real(sigma, "sigma", positive=True)
    )
    if size > _LARGEST_STEP * spread:
        raise ValueError(
            f"sigma is {spread:g}, which is less than {1 / _LARGEST_STEP:g} of the series' spread"
        )

    residuals /= math.copysign(spread, delta)
    scan = Scan(residuals, abs(delta), which, sigma is not None)
    if sigma is None and method != "normal":
        scan, factor = _refitted(scan)
        spread *= factor
    start, end = scan.segment
    fit = Fit(scan.values, start, end, searched=2, known=which == 1, independent=bool(independent))
    found = significance(scan, fit, method, runs, draws)

    rest = np.concatenate([series.values[:start], series.values[end:]])
    return EpidemicResult(
        statistic=scan.statistic,
        **found.fields(),
        log10_pvalue=found.log_p / math.log(10),
        name=f"Z{which}",
        start=start,
        end=end,
        labels=series.times and (series.label(start), series.label(end - 1)),
        mean_inside=series.mean(start, end),
        mean_outside=float(rest.mean()) if rest.size else None,
        sigma=spread,
        autocorrelation=fit.autocorrelation,
        note=fit.note,
        _series=series,
        _walk=scan.walk if delta > 0 else -scan.walk,
    )


def _chosen(statistic: int | None, baseline: float | None) -> int:
    if statistic is None:
        return 2 if baseline is None else 1
    which = inputs.count(statistic, "statistic", low=1, high=3)
    if which == 1 and baseline is None:
        raise ValueError("statistic 1 needs the baseline mean; statistics 2 and 3 estimate it")
    if which > 1 and baseline is not None:
        raise ValueError(f"statistic {which} estimates the baseline; statistic 1 uses a given one")
    return which


def _refitted(scan: Scan) -> tuple[Scan, float]:
    """The scan in units of the standard deviation about its own segment, and that in the former units.

    The deviation of the whole series grows with the epidemic, and may make any shift look smaller than delta.
    So the search also starts from the segment that a small delta finds.
    """
    starts = [scan.segment]
    if scan.delta > 1:
        starts.append(best_segment(scan.walk, 0.5, bent=False))
    deviation, factor = min(Fit(scan.values, *ends, searched=2).deviation for ends in starts), 1.0
    for _ in range(_MOST_REFITS):
        # A fit with no noise at all, as a run of ones among zeros has, gives no unit.
        if abs(deviation - 1) < _SETTLED or factor * deviation < 1e-12:
            break
        scan, factor = replace(scan, values=scan.values / deviation), factor * deviation
        deviation = Fit(scan.values, *scan.segment, searched=2).deviation
    return scan, factor
