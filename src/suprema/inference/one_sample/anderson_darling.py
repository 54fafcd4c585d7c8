"""Anderson and Darling's sup-type statistic: Kolmogorov's gap in units of its standard deviation."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ... import laws
from ..._generated import anderson_darling as kernels
from ...numerics.arrays import Floats
from ...numerics.empirical.order_band import crossing_probability
from .. import inputs
from ..result import Result
from .null_distribution import ROUNDING, Comparison, NullDistribution, ties_note

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS = ("auto", "exact", "limit")
SMALLEST_TRIM = 1e-6
# The recursion takes about half a second at the first size, and ten at the second.
AUTO_EXACT, MAX_EXACT = 10_000, 100_000
# With fewer observations expected in each trimmed end, the counts there are too skewed for the limit.
NORMAL_END = 1000
CURVE_POINTS = 400


@dataclass(frozen=True, kw_only=True)
class AndersonDarlingSupResult(Result):
    """The outcome of `anderson_darling_sup_test`, which describes the fields."""

    title = "Sup-type Anderson-Darling test"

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
    x: ArrayLike, cdf: Any, *, trim: float = 0.1, method: str = "auto"
) -> AndersonDarlingSupResult:
    """Test whether independent observations come from a fully specified continuous distribution F₀.

    The statistic is the supremum of √n |Fₙ − F₀| / √(F₀(1 − F₀)) where trim ≤ F₀ ≤ 1 − trim (Siegmund 1985,
    equation 3.1). It sees departures in the tails that Kolmogorov's test misses. It is not the integral
    statistic A² that `scipy.stats.anderson` computes.

    Args:
        x: the observations.
        cdf: F₀, as a function or a continuous SciPy distribution, with no parameter estimated from `x`.
        trim: the share of F₀ left out at each end, from 1e-6 to below 0.5.
        method: "exact" is the law for this n, up to 100,000. "limit" is `laws.StandardizedBridgeMax`, whose
            p-values are too small when n·trim is small. "auto" is exact up to n = 10,000, and up to 100,000
            if n·trim < 1000.

    Returns:
        `statistic`, `pvalue`, `method`, `n`, `trim`; `quantile`, the value of F₀ at the supremum; `location`,
        the observation there, or None at an end of the window; `sign`, +1 if Fₙ is above F₀ there; `ties`;
        and a `note` if the p-value is in doubt. `plot()` draws the standardized gap.

    >>> from statistics import NormalDist
    >>> result = anderson_darling_sup_test([0.3, 0.9, 1.1, 1.6, 2.4], NormalDist().cdf)
    >>> round(result.statistic, 4), round(result.pvalue, 4)
    (3.554, 0.0282)
    """
    sample = inputs.numbers(x, "x")
    n, trim = sample.size, inputs.real(trim, "trim")
    if not SMALLEST_TRIM <= trim < 0.5:
        raise ValueError(f"trim must be from {SMALLEST_TRIM:g} to below 0.5; got {trim:g}")
    method = _chosen_method(inputs.choice(method, "method", METHODS), n, trim)
    null = NullDistribution(cdf)
    seen = null.compare(sample)
    if null.discrete or seen.has_jumps:
        raise ValueError("cdf must be continuous, but has jumps; the Kolmogorov test allows them")
    shares, z, values = _standardized_path(seen, n, trim)
    at = int(np.abs(z).argmax())
    statistic = abs(float(z[at]))
    if method == "exact":
        pvalue = exact_tail(statistic, n, trim)
    else:
        pvalue = float(laws.StandardizedBridgeMax(trim, 1 - trim).sf(statistic))
    doubts = [ties_note(seen, n)]
    if method == "limit" and n * trim < NORMAL_END:
        doubts.append(f"n*trim is {n * trim:g}: a small p-value may be too small")
    kept = figures.visible(z)
    return AndersonDarlingSupResult(
        statistic=statistic,
        pvalue=pvalue,
        method=method,
        n=n,
        trim=trim,
        quantile=float(shares[at]),
        location=None if np.isnan(values[at]) else float(values[at]),
        sign=1 if z[at] >= 0 else -1,
        ties=n - seen.values.size,
        note="; ".join(filter(None, doubts)) or None,
        _path=(shares[kept], z[kept]),
    )


def exact_tail(statistic: float, n: int, trim: float) -> float:
    """P(supremum ≥ statistic) for n observations, as the chance that their order statistics leave a band."""
    edges = kernels.band_edge(np.arange(1, n + 1) / n, statistic / math.sqrt(n))
    # The supremum has atoms, where an edge is at the window's end; rounding must not lose the observed one.
    lower = np.where(edges >= trim - ROUNDING, np.minimum(edges, 1 - trim), 0)
    return crossing_probability(lower, 1 - lower[::-1])


def _chosen_method(method: str, n: int, trim: float) -> str:
    if method == "exact" and n > MAX_EXACT:
        raise ValueError(f"method 'exact' takes up to {MAX_EXACT:,} observations; got {n:,}")
    if method != "auto":
        return method
    return "exact" if n <= (MAX_EXACT if n * trim < NORMAL_END else AUTO_EXACT) else "limit"


def _standardized_path(seen: Comparison, n: int, trim: float) -> tuple[Floats, Floats, Floats]:
    """F₀, the standardized gap and the observation (or NaN), on both sides of each jump and along a grid.

    The gap falls between observations, so its extremes are among the jumps and the grid's two ends.
    """
    grid = np.linspace(trim, 1 - trim, CURVE_POINTS)
    at_grid = np.concatenate([[0], seen.sample])[np.searchsorted(seen.null, grid, side="right")]
    # The side before a jump at the window's start lies outside the window.
    shares = np.column_stack([np.where(seen.null > trim, seen.null, 0), seen.null]).ravel()
    inside = (shares >= trim) & (shares <= 1 - trim)
    shares = np.concatenate([shares[inside], grid])
    sample = np.concatenate([np.column_stack([seen.sample_before, seen.sample]).ravel()[inside], at_grid])
    values = np.concatenate([np.repeat(seen.values, 2)[inside], np.full(grid.size, np.nan)])
    order = np.argsort(shares, kind="stable")
    z = math.sqrt(n) * kernels.standardized_gap(sample, shares)
    return shares[order], z[order], values[order]
