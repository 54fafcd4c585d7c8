"""Kolmogorov's goodness-of-fit test, and the confidence band that follows from it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ...laws import Kolmogorov
from ...numerics.arrays import Floats
from ...numerics.empirical.order_band import crossing_probability
from .. import inputs
from ..result import Result
from .ecdf_band import CURVE_POINTS, Band, band_around, draw_band, local_bounds
from .null_distribution import ROUNDING, Comparison, NullDistribution, ties_note

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The recursion for a discrete distribution takes up to a second here.
MAX_EXACT_DISCRETE = 10_000
BANDS = ("constant", "local")


@dataclass(frozen=True, kw_only=True)
class KolmogorovResult(Result):
    """The outcome of `kolmogorov_test`, which describes the fields."""

    title = "Kolmogorov goodness-of-fit test"

    alternative: str
    n: int
    location: float
    sign: int
    ties: int
    confidence: float
    band_margin: float | None
    note: str | None
    band: Band = field(repr=False, compare=False)
    _null_curve: tuple[Floats, Floats] = field(repr=False, compare=False)
    _largest_gap: tuple[float, float] = field(repr=False, compare=False)

    def _draw(self, figure: Figure) -> None:
        (axes,) = figures.panels(figure)
        draw_band(axes, self.band, self.confidence, self._null_curve)
        axes.plot(
            [self.location] * 2,
            self._largest_gap,
            solid_capstyle="butt",
            color=figures.BOUNDARY_COLOR,
            linewidth=2.5,
            label=f"D = {self.statistic:.3g}",
        )
        axes.set(xlabel="value", ylabel="distribution function", title=f"{self.title}: p = {self.pvalue:.3g}")
        figures.legend(axes, loc="lower right")


def kolmogorov_test(
    x: ArrayLike,
    cdf: Any,
    *,
    alternative: str = "two-sided",
    confidence: float = 0.95,
    band: str = "constant",
) -> KolmogorovResult:
    """Test whether independent observations come from a fully specified distribution F₀.

    The statistic is the largest gap between the sample distribution function Fₙ and F₀ (Desu and
    Raghavarao 2004, section 1.3.7), and its p-value is exact. Parameters estimated from the same data make
    the p-value too large.

    Args:
        x: the observations. They may be tied.
        cdf: F₀, as a function or a SciPy distribution. For a discrete SciPy distribution the p-value allows
            for the atoms, up to 10,000 observations. For any other F₀ with jumps it is an upper bound.
        alternative: "two-sided" uses sup |Fₙ − F₀|. "greater" uses sup (Fₙ − F₀), and detects a distribution
            function above F₀, that is, *smaller* values. "less" uses sup (F₀ − Fₙ).
        confidence: the chance that the band holds the whole true distribution function; at least that if
            the function has jumps.
        band: "constant" is the band that this test inverts. "local" is that of `ecdf_band`, which is far
            narrower in the tails and has no `band_margin`; the p-value stays Kolmogorov's, so F₀ may leave
            that band although the test accepts it, or the reverse.

    Returns:
        `statistic`, `pvalue`, `method`, `alternative`, `n`; the `location` of the largest gap and its `sign`,
        +1 if Fₙ is above F₀ there; `ties`, the observations that repeat an earlier one, with a `note` if F₀
        does not explain them; `band`, with arrays `x`, `estimate`, `low` and `high`, which is Fₙ ±
        `band_margin` (on one side for a one-sided test). `plot()` draws the band with F₀.

    >>> from statistics import NormalDist
    >>> result = kolmogorov_test([0.3, 0.9, 1.1, 1.6, 2.4], NormalDist().cdf)
    >>> round(result.statistic, 4), round(result.pvalue, 4)
    (0.6179, 0.0231)
    """
    sample = inputs.numbers(x, "x")
    alternative = inputs.alternative(alternative)
    confidence = inputs.probability(confidence, "confidence")
    band = inputs.choice(band, "band", BANDS)
    null = NullDistribution(cdf)
    seen = null.compare(sample)
    at, sign, gap = _largest_gap(seen, alternative)
    statistic = abs(gap[0] - gap[1])
    law = Kolmogorov(sample.size, sides=2 if alternative == "two-sided" else 1)
    if null.discrete and sample.size <= MAX_EXACT_DISCRETE:
        pvalue, method = _discrete_pvalue(null, sample.size, statistic, alternative), "exact, discrete"
    else:
        pvalue, method = law.sf(statistic), "upper bound" if null.discrete or seen.has_jumps else "exact"
    margin = law.ppf(confidence) if band == "constant" else None
    return KolmogorovResult(
        statistic=statistic,
        pvalue=pvalue,
        method=method,
        alternative=alternative,
        n=sample.size,
        location=float(seen.values[at]),
        sign=sign,
        ties=sample.size - seen.values.size,
        confidence=confidence,
        band_margin=margin,
        note=ties_note(seen, sample.size) if method == "exact" else None,
        band=band_around(seen.values, seen.sample, *_bounds(sample.size, margin, confidence, alternative)),
        _null_curve=null.curve(seen.values, CURVE_POINTS),
        _largest_gap=gap,
    )


def _largest_gap(seen: Comparison, alternative: str) -> tuple[int, int, tuple[float, float]]:
    """Where the gap is largest, its sign, and the sample and null functions there: (1.86) and (1.87)."""
    above, below = seen.sample - seen.null, seen.null_before - seen.sample_before
    up, down = int(above.argmax()), int(below.argmax())
    if alternative == "greater" or (alternative == "two-sided" and above[up] >= below[down]):
        return up, 1, (float(seen.sample[up]), float(seen.null[up]))
    return down, -1, (float(seen.sample_before[down]), float(seen.null_before[down]))


def _discrete_pvalue(null: NullDistribution, n: int, statistic: float, alternative: str) -> float:
    """P(D ≥ statistic). The sample is F₀⁻¹ of uniforms, so only the levels that F₀ takes can be crossed."""
    reach = statistic - ROUNDING  # The observed value is an atom of D, and must count.
    if reach <= 0:
        return 1.0
    ranks = np.arange(n)
    lower = np.zeros(n) if alternative == "less" else null.level_at_most((ranks + 1) / n - reach)
    upper = np.ones(n) if alternative == "greater" else null.level_at_least(ranks / n + reach)
    return crossing_probability(lower, upper)


def _bounds(n: int, margin: float | None, confidence: float, alternative: str) -> tuple[Floats, Floats]:
    """Those of the true distribution function at each order statistic."""
    if margin is None:
        lower = local_bounds(n, confidence, sides=2 if alternative == "two-sided" else 1)[1]
        upper = 1 - lower[::-1]
    else:
        lower, upper = (
            np.maximum(np.arange(1, n + 1) / n - margin, 0),
            np.minimum(np.arange(n) / n + margin, 1),
        )
    return np.zeros(n) if alternative == "less" else lower, np.ones(n) if alternative == "greater" else upper
