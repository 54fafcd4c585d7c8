"""The confidence band for a distribution function that gives each order statistic the same local level."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from ... import _figures as figures
from ..._progress import about
from ...numerics.arrays import Floats
from ...numerics.empirical.order_band import crossing_probability
from .. import inputs
from ..result import Report
from .null_distribution import NullDistribution

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_N = 10**6
# The confidence is found as 1 less the chance of crossing, which leaves a smaller one too few digits.
LEAST_CONFIDENCE = 1e-6
CURVE_POINTS = 1000
_ULP = 2.0**-53


class Band(NamedTuple):
    """Right-continuous step functions: entry i holds from `x[i]` up to `x[i + 1]`, and `x[0]` is −∞."""

    x: Floats
    estimate: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class EcdfBand(Report):
    """The outcome of `ecdf_band`, which describes the fields."""

    title = "Band with equal local levels"

    n: int
    confidence: float
    local_level: float
    lower: Floats
    upper: Floats

    def plot(
        self,
        file: str | os.PathLike[str] | None = None,
        *,
        x: ArrayLike | None = None,
        cdf: Any = None,
        kind: str = "qq",
    ) -> Figure:
        """Draw the band, with a sample `x` of n values if one is given, and return the matplotlib figure.

        `kind` "qq" sets the sorted sample against the quantiles of `cdf`, a SciPy distribution that is by
        default the uniform. "ecdf" draws the band round the sample's distribution function, with `cdf` if
        given. With `file` the figure is saved there. Needs the extra `plot`.
        """
        sample = None if x is None else np.sort(inputs.numbers(x, "x", size=self.n))
        null = None if cdf is None else NullDistribution(cdf)
        if inputs.choice(kind, "kind", ("qq", "ecdf")) == "qq":
            levels = np.array([np.arange(1, self.n + 1) / (self.n + 1), self.lower, self.upper])
            return figures.render(partial(self._qq, sample, null.quantiles(levels) if null else levels), file)
        if sample is None:
            raise ValueError("a plot of kind 'ecdf' needs the sample x")
        if null:
            null(sample)  # refuses what is no distribution function
        curve = null.curve(np.unique(sample), CURVE_POINTS) if null else None
        return figures.render(partial(self._ecdf, sample, curve), file)

    def _qq(self, sample: Floats | None, quantiles: Floats, figure: Figure) -> None:
        (axes,) = figures.panels(figure)
        expected, low, high = quantiles
        kept, color = figures.visible(expected), figures.GROUP_COLORS[0]
        label = f"{100 * self.confidence:.10g}% simultaneous band"
        axes.fill_between(*quantiles[:, kept], color=color, alpha=0.18, linewidth=0, label=label)
        figures.curve(axes, expected, expected, label="hypothesis")
        if sample is not None:
            outside = (sample < low) | (sample > high)
            axes.plot(expected[kept], sample[kept], ".", color=color, markersize=4, label="sample")
            if outside.any():
                marked = np.flatnonzero(outside)[figures.visible(sample[outside])]
                style: dict[str, Any] = {"color": figures.BOUNDARY_COLOR, "markersize": 5}
                axes.plot(expected[marked], sample[marked], ".", label=f"{outside.sum():,} outside", **style)
        axes.set(xlabel="quantile of the hypothesis", ylabel="ordered value", title=self.title)
        figures.legend(axes, loc="upper left")

    def _ecdf(self, sample: Floats, curve: tuple[Floats, Floats] | None, figure: Figure) -> None:
        (axes,) = figures.panels(figure)
        values, counts = np.unique(sample, return_counts=True)
        band = band_around(values, np.cumsum(counts) / self.n, self.lower, self.upper)
        draw_band(axes, band, self.confidence, curve)
        axes.set(xlabel="value", ylabel="distribution function", title=self.title)
        figures.legend(axes, loc="lower right")


def ecdf_band(n: int, confidence: float = 0.95) -> EcdfBand:
    """Bounds that hold for all n order statistics at once, and that each one leaves with the same chance.

    The band is as sensitive in the tails as in the middle, where Kolmogorov's is nearly blind to them. Its
    coverage is right to 1e-9 for a continuous distribution that is fully specified.

    Args:
        n: the sample size, up to 10⁶. The search takes a few seconds at 10⁵.
        confidence: the chance that every order statistic is within its bounds; at least 1e-6.

    Returns:
        `lower` and `upper`, the bounds on F at each ordered observation, and `local_level`, the chance that
        one of them is outside its own. `plot(x=sample, cdf=distribution, kind="qq" or "ecdf")` draws it.

    >>> band = ecdf_band(100)
    >>> round(band.local_level, 9), band.lower[:2].round(6), band.upper[:2].round(6)
    (0.002195272, array([1.10e-05, 4.78e-04]), array([0.065876, 0.08768 ]))
    """
    n, confidence = inputs.count(n, "n", low=1, high=MAX_N), inputs.probability(confidence, "confidence")
    level, lower = local_bounds(n, confidence, sides=2)
    return EcdfBand(n=n, confidence=confidence, local_level=level, lower=lower, upper=1 - lower[::-1])


def local_bounds(n: int, confidence: float, sides: int) -> tuple[float, Floats]:
    """The local level and the lower bounds.

    The chance of staying is about that of so many independent statistics: −ln(confidence) is nearly a power
    of −ln(1 − level). So the secant method runs on the logarithms of those two.
    """
    if n > MAX_N:
        raise ValueError(f"the band with equal local levels takes up to {MAX_N:,} observations; got {n:,}")
    if confidence < LEAST_CONFIDENCE:
        raise ValueError(
            f"confidence must be at least {LEAST_CONFIDENCE:g} for this band; got {confidence:g}"
        )
    ranks, target = np.arange(1.0, n + 1), math.log(-math.log(confidence))
    # Rounding the upper bounds near 1 costs about n ulps. Where fewer paths than that cross both sides, which
    # is under the square of one side's chance, double one side.
    apart = sides == 1 or (1 - confidence) ** 2 < n * _ULP
    noise = 1e-12 * (1 - confidence) + (0 if apart else n * _ULP)
    # The count of independent statistics grows as ln n times the square of the score.
    u, slope, last = target - math.log1p(math.log(n) * max(1.5, 1.5 - target)), 0.9, None
    with about(5, "Solving") as step:
        for _ in range(40):
            step()
            level = -math.expm1(-math.exp(u))
            lower = np.asarray(betaincinv(ranks, ranks[::-1], level / sides), dtype=np.float64)
            upper, copies = (np.ones(n), sides) if apart else (1 - lower[::-1], 1)
            crossed = copies * crossing_probability(lower, upper)
            gap = math.log(-math.log1p(-min(crossed, 1 - 1e-13))) - target
            if abs(gap) <= 1e-10 or abs(crossed - (1 - confidence)) <= noise:
                return level, lower
            if last and (gap - last[1]) * (u - last[0]) > 0:
                slope = (gap - last[1]) / (u - last[0])
            u, last = u - min(max(gap / slope, -2), 2), (u, gap)
    raise ArithmeticError(f"no local level was found for n = {n} and confidence {confidence}")


def band_around(values: Floats, shares: Floats, lower: Floats, upper: Floats) -> Band:
    """The distribution functions that are within these bounds at each ordered observation.

    `shares` is the sample's own function at its distinct `values`.
    """
    estimate, n = np.append(0, shares), lower.size
    reached = slice(None) if values.size == n else np.rint(n * estimate).astype(np.intp)
    low, high = np.append(0, lower)[reached], np.append(upper, 1)[reached]
    return Band(np.append(-np.inf, values), estimate, low, high)


def draw_band(axes: Axes, band: Band, confidence: float, hypothesis: tuple[Floats, Floats] | None) -> None:
    """The sample's distribution function in its band, and the hypothesis on a grid that spans it."""
    grid = hypothesis[0] if hypothesis else band.x[1:]
    x = np.concatenate([grid[:1], band.x[1:], grid[-1:]])
    start = np.searchsorted(band.x, x, side="right") - 1
    estimate, low, high = (column[start] for column in band[1:])
    figures.band(axes, x, low, high, label=f"{100 * confidence:.10g}% confidence band")
    figures.curve(axes, x, estimate, steps=True, color=figures.GROUP_COLORS[0], label="sample")
    if hypothesis:
        figures.curve(axes, *hypothesis, label="hypothesis")
