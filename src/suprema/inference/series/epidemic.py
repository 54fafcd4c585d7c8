"""A test for an epidemic change: a mean that moves for a while and then returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from ... import _figures as figures
from ... import laws
from ...numerics.arrays import Floats
from ...numerics.segments.best import best_segment
from ...numerics.segments.sampling import BridgeScan
from .. import inputs
from ..result import Result
from .observations import Label, Series, Significance, centred, log_at_least_one, norm

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Once n and nδ² both pass this, Theorems 3.28 and 3.29 are closer than a simulation of the default size.
_LONG_SERIES = 2000
_LONGEST_SIMULATED = 10**5
_LARGEST_STEP = 1e100  # in standard deviations


@dataclass(frozen=True, kw_only=True)
class EpidemicResult(Result):
    """The outcome of `epidemic_test`.

    Attributes:
        statistic: Z₁, Z₂ or Z₃, in standard deviations.
        pvalue: the p-value that allows for the search. It is never below 2.2e-308, the smallest float.
        log10_pvalue: its logarithm, which goes on below that.
        method: "exact" for Z₁; for Z₂ and Z₃ "simulation", or "siegmund" on a long series. It ends in
            ", sigma estimated" if so.
        standard_error: that of a simulated p-value; otherwise None.
        name: which statistic it is: "Z1", "Z2" or "Z3".
        start, end: the best segment is `x[start:end]`.
        labels: the times of its first and last observation, if times were given.
        mean_inside, mean_outside: the means of the segment and of the rest; None if there is no rest.
        sigma: as given, or as estimated.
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
    _series: Series = field(repr=False, compare=False)
    _walk: Floats = field(repr=False, compare=False)

    def _span(self) -> str:
        return f"{self._series.name(self.start)} to {self._series.name(self.end - 1)}"

    def _printed(self) -> dict[str, object]:
        return {k: v for k, v in super()._printed().items() if k != "labels"} | {"segment": self._span()}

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
    runs: int | None = None,
    rng: inputs.Rng = None,
) -> EpidemicResult:
    """Test that a series has one mean throughout, against a shift that comes and goes: Siegmund (1985), 3.6.

    The statistic is the largest, over all segments, of the segment's excess less a penalty for its length;
    see `laws.EpidemicMax`. The observations must be independent and normal, with one variance. Residuals
    that are clearly autocorrelated get a warning.

    Args:
        x: the observations in order: at least 2, or 3 if sigma is unknown.
        delta: the shift worth detecting, in standard deviations: positive for a rise, negative for a fall.
        sigma: the standard deviation. If it is not given it is estimated as if there were no change, which
            makes a small p-value too large, the more so for a short series or a strong epidemic.
        baseline: the mean outside the epidemic, if it is known.
        statistic: 1, (3.19), which needs the baseline; 2, Levin and Kline's (3.20); or 3, the likelihood
            ratio (3.21). By default 1 if there is a baseline, and otherwise 2.
        time: a number or a date for each observation, to label the segment. They must not decrease.
        runs: the runs of the simulation for statistics 2 and 3, from 1000. Giving it asks for a simulation
            also on a long series, of up to 10⁵ observations.
        rng: the simulation's seed or generator. The default is fixed.

    >>> result = epidemic_test([0.2, -0.5, 0.1, 2.3, 1.8, 2.6, -0.2, 0.4], delta=2, sigma=1, baseline=0)
    >>> result.start, result.end, round(result.statistic, 1), round(result.pvalue, 4)
    (3, 6, 3.7, 0.0007)
    """
    delta, seed = inputs.real(delta, "delta"), inputs.seed(rng)
    if not 0 < abs(delta) <= 1e6:
        raise ValueError(f"delta must be a rise or a fall of up to 1e6 standard deviations; got {delta:g}")
    which = _chosen(statistic, baseline)
    series = Series.checked(x, time, at_least=3 if sigma is None else 2)
    n, slope = series.values.size, abs(delta) / 2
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

    walk = np.zeros(n + 1)
    np.cumsum(residuals / spread, out=walk[1:])
    if which > 1:
        walk[-1] = 0.0  # but for rounding it is, and Z₃ has an atom there
    directed = walk if delta > 0 else -walk
    start, end = best_segment(directed, slope, bent=which == 3)
    series.check_independence([start, end])
    length = end - start
    value = float(directed[end] - directed[start]) - slope * length * (1 - (which == 3) * length / n)
    significance = _significance(value, n, abs(delta), which, runs, seed)
    if sigma is None:
        significance = significance._replace(method=f"{significance.method}, sigma estimated")

    rest = np.delete(series.values, slice(start, end))
    return EpidemicResult(
        statistic=value,
        **significance.fields(),
        name=f"Z{which}",
        start=start,
        end=end,
        labels=series.times and (series.label(start), series.label(end - 1)),
        mean_inside=series.mean(start, end),
        mean_outside=float(rest.mean()) if rest.size else None,
        sigma=spread,
        _series=series,
        _walk=walk,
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


def _significance(
    value: float, n: int, delta: float, which: int, runs: int | None, seed: int
) -> Significance:
    law = laws.EpidemicMax(n, delta, statistic=which, runs=runs, rng=seed)
    if which == 1:
        return Significance(law.logsf(value), "exact")
    if runs is None and min(n, n * delta**2) > _LONG_SERIES:
        # The theorems count clumps of segments. Theorem 3.29 has a pole, where Bonferroni's bound takes over.
        (score,) = BridgeScan(n, delta / 2, bent=which == 3).scores(np.array([value]))
        log_bound = 2 * math.log(n) + float(log_ndtr(-score))
        log_clumps = law.logsf(value, method="siegmund") if value > 0 else math.inf
        return Significance(min(log_at_least_one(log_clumps), log_bound), "siegmund")
    if n > _LONGEST_SIMULATED:
        raise ValueError(
            f"a series of more than {_LONGEST_SIMULATED:,} is not simulated: leave out runs, "
            "and take |delta| "
            f"above {math.sqrt(_LONG_SERIES / n):.2g} or give the baseline"
        )
    log_p = law.logsf(value, method="simulation")
    return Significance(log_p, "simulation", law.standard_error(value) / (math.exp(log_p) or 1.0))
