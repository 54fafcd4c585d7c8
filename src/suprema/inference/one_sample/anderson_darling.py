"""Anderson and Darling's sup-type statistic: Kolmogorov's gap in units of its standard deviation."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import kl_div

from ... import _figures as figures
from ... import laws
from ..._generated import anderson_darling as kernels
from ...numerics.arrays import Floats
from ...numerics.empirical.order_band import crossing_probability
from .. import inputs, pvalues
from ..pvalues import Draws, Significance
from ..result import Result
from . import discrete
from .null_distribution import ROUNDING, NullDistribution
from .rounding import Reading, Rounding

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS = ("auto", "exact", "limit")
SMALLEST_TRIM = 1e-6
# The recursion takes about 0.03 s at the first size, and ten times as long at the second.
AUTO_EXACT, MAX_EXACT = 10_000, 100_000
# A smaller sample can stand for a larger one while its trimmed ends are no more than this share of it.
LARGEST_MATCHED_TRIM = 0.1
CURVE_POINTS = 400


@dataclass(frozen=True, kw_only=True)
class AndersonDarlingSupResult(Result):
    """The outcome of `anderson_darling_sup_test`, which describes the fields."""

    title = "Sup-type Anderson-Darling test"

    standard_error: float | None
    n: int
    trim: float
    quantile: float
    location: float | None
    sign: int
    ties: int
    note: str | None
    _path: tuple[Floats, Floats] = field(repr=False, compare=False)

    def _draw(self, figure: Figure) -> None:
        (axes,) = figures.panels(figure)
        figures.curve(axes, *self._path)
        figures.boundary(axes, self.statistic, -self.statistic, label=f"supremum {self.statistic:.3g}")
        axes.plot(self.quantile, self.sign * self.statistic, "o", color=figures.BOUNDARY_COLOR)
        axes.set(xlabel="hypothesised distribution function", ylabel="standardized gap", xlim=(0, 1))
        axes.set_title(f"{self.title}: p = {self.pvalue:.3g}")
        axes.margins(y=0.2)
        figures.legend(axes, loc="upper right")


def anderson_darling_sup_test(
    x: ArrayLike,
    cdf: Any,
    *,
    trim: float = 0.1,
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    resamples: int | None = None,
    rng: inputs.Rng = None,
) -> AndersonDarlingSupResult:
    """Test whether independent observations come from a fully specified distribution F₀.

    The statistic is the supremum of √n |Fₙ − F₀| / √(F₀(1 − F₀)) where trim ≤ F₀ ≤ 1 − trim (Siegmund 1985,
    equation 3.1). It sees departures in the tails that Kolmogorov's test misses. It is not the integral
    statistic A² that `scipy.stats.anderson` computes.

    Args:
        x: the observations.
        cdf: F₀, as a function or a SciPy distribution, continuous or not, and fixed in advance.
        trim: the share of F₀ left out at each end, from 1e-6 to below 0.5.
        method: "exact" is the law for this n, up to 100,000, and "limit" is `laws.StandardizedBridgeMax`.
            Both take the values as they stand. "auto" sees from their ties whether they were rounded. It is
            exact up to n = 10,000, and then the limit, with the exact law for ends that hold few values.
        resolution, rounding, resamples, rng: as in `kolmogorov_test`.

    Returns:
        `statistic`, `pvalue`, `method`, `standard_error`, `n`, `trim`; `quantile`, the value of F₀ at the
        supremum; `location`, the observation there, or None at an end of the window; `sign`, +1 if Fₙ is
        above F₀ there; `ties`; a `note` on any rounding. `plot()` draws the standardized gap.

    >>> from statistics import NormalDist
    >>> result = anderson_darling_sup_test([0.3, 0.9, 1.1, 1.6, 2.4], NormalDist().cdf)
    >>> round(result.statistic, 4), round(result.pvalue, 4)
    (3.554, 0.0282)
    """
    sample = inputs.numbers(x, "x")
    n, trim = sample.size, inputs.real(trim, "trim")
    if not SMALLEST_TRIM <= trim < 0.5:
        raise ValueError(f"trim must be from {SMALLEST_TRIM:g} to below 0.5; got {trim:g}")
    if inputs.choice(method, "method", METHODS) == "exact" and n > MAX_EXACT:
        raise ValueError(f"method 'exact' takes up to {MAX_EXACT:,} observations; got {n:,}")
    paths: dict[str | None, tuple[Floats, Floats, Floats]] = {}
    draws = Draws.checked(resamples, rng)

    def test(reading: Reading) -> Significance:
        path = paths[reading.rounding] = _standardized_path(reading, n, trim)
        return _significance(float(np.abs(path[1]).max()), n, trim, method, reading.levels, draws)

    reading, found = Rounding.checked(resolution, rounding, method).tested(
        sample, NullDistribution(cdf), test
    )
    shares, z, values = paths[reading.rounding]
    at = int(np.abs(z).argmax())
    kept = figures.visible(z)
    return AndersonDarlingSupResult(
        statistic=abs(float(z[at])),
        **found.fields(),
        n=n,
        trim=trim,
        quantile=float(shares[at]),
        location=None if np.isnan(values[at]) else float(values[at]),
        sign=1 if z[at] >= 0 else -1,
        ties=n - reading.seen.values.size,
        note=reading.note,
        _path=(shares[kept], z[kept]),
    )


def exact_tail(statistic: float, n: int, trim: float) -> float:
    """P(supremum ≥ statistic) for n observations, as the chance that their order statistics leave a band."""
    edges = kernels.band_edge(np.arange(1, n + 1) / n, statistic / math.sqrt(n))
    # The supremum has atoms, where an edge is at the window's end; rounding must not lose the observed one.
    lower = np.where(edges >= trim - ROUNDING, np.minimum(edges, 1 - trim), 0)
    return crossing_probability(lower, 1 - lower[::-1])


def _significance(
    statistic: float, n: int, trim: float, method: str, levels: Floats | None, draws: Draws
) -> Significance:
    continuous = partial(_continuous, n, trim, method)
    if levels is None or method == "limit":
        return continuous(statistic)
    counted = np.union1d(_inside(levels, trim), [0, 1])

    def exact() -> float | None:
        edges = kernels.band_edge(np.arange(1, n + 1) / n, statistic / math.sqrt(n)).clip(0, 1 - trim)
        return discrete.leaves_band(counted, edges, 1 - edges[::-1])

    weights = np.concatenate([[0], np.sqrt(n / (counted[1:-1] * (1 - counted[1:-1]))), [0]])
    return discrete.significance(
        n, counted, statistic, partial(_largest_of, weights), exact, continuous, draws
    )


def _largest_of(weights: Floats, gaps: Floats) -> Floats:
    return np.asarray(np.abs(gaps * weights).max(axis=1))


def _continuous(n: int, trim: float, method: str, statistic: float) -> Significance:
    if method == "exact" or (method == "auto" and n <= AUTO_EXACT):
        return Significance.of(exact_tail(statistic, n, trim), "exact")
    limit, ends = Significance.of(laws.StandardizedBridgeMax(trim, 1 - trim).sf(statistic), "limit"), n * trim
    if method == "limit" or limit.within(pvalues.normal_error(statistic, ends**-0.5, ends, sides=2)):
        return limit
    if (matched := ends / AUTO_EXACT) <= LARGEST_MATCHED_TRIM:
        # A smaller sample with as many values expected in its ends has the same Poisson counts there. What it
        # lacks is a stretch in the middle, where the counts are large and the limit holds.
        exact = exact_tail(statistic, AUTO_EXACT, matched)
        shorter = float(laws.StandardizedBridgeMax(matched, 1 - matched).sf(statistic))
        middle = (limit.pvalue - shorter) / (1 - shorter) if shorter < 1 else 1.0
        return Significance.of(min(1.0, exact + (1 - exact) * max(middle, 0)), "limit, exact ends")
    if n <= MAX_EXACT:
        return Significance.of(exact_tail(statistic, n, trim), "exact")
    # Chernoff's bound for each order statistic on either side. It is largest at the window's end.
    share = min(trim + statistic * math.sqrt(trim * (1 - trim) / n), 1.0)
    exponent = n * float(kl_div(share, trim) + kl_div(1 - share, 1 - trim))
    return Significance.of_log(min(0.0, math.log(2 * n) - exponent), "bound")


def _inside(levels: Floats, trim: float) -> Floats:
    inside = levels[(levels >= trim) & (levels <= 1 - trim)]
    if not inside.size:
        raise ValueError(f"the distribution takes no value from {trim:g} to {1 - trim:g}; give a lower trim")
    return inside


def _standardized_path(reading: Reading, n: int, trim: float) -> tuple[Floats, Floats, Floats]:
    """F₀, the standardized gap and the observation (or NaN), on both sides of each jump and along a grid.

    The gap falls between observations, so its extremes are among the jumps and the grid's two ends.
    """
    seen, levels = reading.seen, reading.levels
    grid = np.linspace(trim, 1 - trim, CURVE_POINTS) if levels is None else _inside(levels, trim)
    at_grid = np.concatenate([[0], seen.sample])[np.searchsorted(seen.null, grid, side="right")]
    # The side before a jump at the window's start lies outside the window.
    shares = np.column_stack([np.where(seen.null > trim, seen.null_before, 0), seen.null]).ravel()
    inside = (shares >= trim) & (shares <= 1 - trim)
    shares = np.concatenate([shares[inside], grid])
    sample = np.concatenate([np.column_stack([seen.sample_before, seen.sample]).ravel()[inside], at_grid])
    values = np.concatenate([np.repeat(seen.values, 2)[inside], np.full(grid.size, np.nan)])
    order = np.argsort(shares, kind="stable")
    z = math.sqrt(n) * kernels.standardized_gap(sample, shares)
    return shares[order], z[order], values[order]
