"""Smirnov's test of whether two samples come from one distribution."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import _figures as figures
from ..laws import Smirnov
from ..numerics.arrays import Floats, Ints
from ..numerics.paths.lattice import Lattice
from . import inputs, ties
from .result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# With so few distinct values the law given the ties takes seconds at any size.
_FEW_VALUES = 200


@dataclass(frozen=True, kw_only=True)
class SmirnovResult(Result):
    """The outcome of `smirnov_test`, which describes the fields."""

    title = "Kolmogorov–Smirnov two-sample test"

    alternative: str
    groups: tuple[str, str]
    m: int
    n: int
    location: float
    sign: int
    ties: int
    #: The pooled values, and each sample's distribution function there.
    _curves: Floats = field(repr=False, compare=False)

    def _draw(self, figure: Figure) -> None:
        (axes,) = figures.panels(figure)
        values, *curves = self._curves
        for label, color, curve in zip(self.groups, figures.GROUP_COLORS, curves, strict=True):
            x, y = np.append(values[0], values), np.append(0, curve)
            figures.curve(axes, x, y, steps=True, color=color, label=label)
        draw_gap(axes, self, self.location, self._curves[1:, values.searchsorted(self.location)])


def draw_gap(axes: Axes, result: Result, location: float, ends: ArrayLike) -> None:
    """Mark the largest gap between two distribution functions, and label their plot."""
    color, label = figures.BOUNDARY_COLOR, f"D = {result.statistic:.3g}"
    axes.plot([location] * 2, ends, solid_capstyle="butt", color=color, linewidth=2.5, label=label)
    axes.set(xlabel="value", ylabel="distribution function", title=f"{result.title}: p = {result.pvalue:.3g}")
    figures.legend(axes, loc="lower right")


def smirnov_test(
    x: ArrayLike,
    y: ArrayLike,
    *,
    alternative: str = "two-sided",
    groups: tuple[str, str] = ("x", "y"),
) -> SmirnovResult:
    """Test whether two independent samples come from one distribution, continuous or not.

    The statistic is the largest gap between their distribution functions F and G. Its p-value is the share of
    all splits of the pooled values whose gap is as large, so it is exact given the ties. Where both samples
    have over 300,000 values it comes from the corrected limit of `laws.Smirnov`. With ties that is an upper
    bound, so up to 200 distinct values the p-value stays exact.

    Args:
        x, y: the samples. Only their order counts, and values that differ only by rounding are tied.
        alternative: "two-sided" uses sup |F − G|. "greater" uses sup (F − G), and detects *smaller* values in
            x. "less" uses sup (G − F).
        groups: what to call the two samples.

    Returns:
        `statistic`, `pvalue`, `method`, `alternative`, `groups`, the sizes `m` and `n`; the `location` of the
        largest gap and its `sign`, +1 if F is above G there; and `ties`, the pooled values that repeat an
        earlier one. `plot()` draws F and G.

    >>> result = smirnov_test([1, 2, 2, 3, 5], [3, 4, 5, 5, 6, 8])
    >>> round(result.statistic, 4), round(result.pvalue, 4), result.method
    (0.6333, 0.1342, 'exact, given the ties')
    """
    first, second = inputs.sample(x, "x"), inputs.sample(y, "y")
    alternative = inputs.alternative(alternative)
    m, n, sides = first.size, second.size, 2 if alternative == "two-sided" else 1
    values, ends, counts = _pooled(first, second)
    lattice = Lattice(min(m, n), max(m, n), sides)
    gaps = counts * (lattice.units // m) - (ends - counts) * (lattice.units // n)
    up, down = int(gaps.argmax()), int(gaps.argmin())
    above = alternative == "greater" or (alternative == "two-sided" and gaps[up] >= -gaps[down])
    at, sign = (up, 1) if above else (down, -1)
    level, tied = sign * int(gaps[at]), m + n - ends.size
    law = Smirnov(m, n, sides=sides)
    if tied and (law.method_used == "exact" or ends.size <= _FEW_VALUES):
        pvalue, method = lattice.tied_tail(level, ends, sign if m <= n else -sign), "exact, given the ties"
    elif law.method_used == "exact":
        pvalue, method = lattice.tails(level).sf, "exact"
    else:
        pvalue, method = law.sf(level / lattice.units), "corrected limit" + (", upper bound" if tied else "")
    return SmirnovResult(
        statistic=level / lattice.units,
        pvalue=pvalue,
        method=method,
        alternative=alternative,
        groups=groups,
        m=m,
        n=n,
        location=float(values[at]),
        sign=sign,
        ties=tied,
        _curves=np.array([values, counts / m, (ends - counts) / n]),
    )


def _pooled(first: Floats, second: Floats) -> tuple[Floats, Ints, Ints]:
    """The distinct values, and how many values are at most each: in all, and in the first sample."""
    runs = np.append(np.sort(first), np.sort(second))
    order = np.argsort(runs, kind="stable")  # which merges two sorted runs in one pass
    values = runs[order]
    finite = values[np.isfinite(values)]
    starts = ties.starts(values, float(finite[-1]) - float(finite[0]) if finite.size else 0.0)
    ends = np.append(starts[1:], values.size)
    return values[starts], ends, np.cumsum(order < first.size)[ends - 1]
