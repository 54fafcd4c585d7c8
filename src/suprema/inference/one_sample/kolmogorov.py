"""Kolmogorov's goodness-of-fit test, and the confidence band that follows from it."""

from __future__ import annotations

from collections.abc import Sequence, Sized
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _figures as figures
from ...laws import Kolmogorov
from ...numerics.arrays import Floats
from .. import inputs
from ..pvalues import Draws, Significance
from ..result import Result
from ..two_sample import SmirnovResult, draw_gap, smirnov_test
from . import discrete
from .ecdf_band import CURVE_POINTS, Band, band_around, draw_band, local_bounds
from .null_distribution import Comparison, NullDistribution
from .rounding import Reading, Rounding

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS = ("auto", "exact")
BANDS = ("constant", "local")


@dataclass(frozen=True, kw_only=True)
class KolmogorovResult(Result):
    """The outcome of `kolmogorov_test`, which describes the fields."""

    title = "Kolmogorov goodness-of-fit test"

    standard_error: float | None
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
        draw_gap(axes, self, self.location, self._largest_gap)


@overload
def kolmogorov_test(  # type: ignore[overload-overlap]
    x: ArrayLike, cdf: Sequence[float] | NDArray[Any], *, alternative: str = ..., method: str = ...
) -> SmirnovResult: ...
@overload
def kolmogorov_test(
    x: ArrayLike,
    cdf: object,
    *,
    alternative: str = ...,
    confidence: float = ...,
    band: str = ...,
    method: str = ...,
    resolution: float | None = ...,
    rounding: str | None = ...,
    resamples: int | None = ...,
    rng: inputs.Rng = ...,
) -> KolmogorovResult: ...
def kolmogorov_test(
    x: ArrayLike,
    cdf: Any,
    *,
    alternative: str = "two-sided",
    confidence: float = 0.95,
    band: str = "constant",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    resamples: int | None = None,
    rng: inputs.Rng = None,
) -> KolmogorovResult | SmirnovResult:
    """Test whether independent observations come from a given F₀, or from the same as a second sample.

    The statistic is the largest gap between the sample distribution function Fₙ and F₀ (Desu and
    Raghavarao 2004, section 1.3.7). Rounded values are compared with the law of rounded draws from F₀.

    Args:
        x: the observations.
        cdf: F₀, as a function or a SciPy distribution, continuous or not, and fixed in advance. Or a second
            sample, whose distribution function then takes its place: the p-value is the share of all splits
            of the pooled values whose gap is as large, so it is exact given the ties.
        alternative: "two-sided" uses sup |Fₙ − F₀|. "greater" uses sup (Fₙ − F₀), and detects a distribution
            function above F₀, that is, *smaller* values. "less" uses sup (F₀ − Fₙ).
        confidence: the chance that the band holds the whole true distribution function; at least that if
            the function has jumps.
        band: "constant" is the band that this test inverts. "local" is that of `ecdf_band`, which is far
            narrower in the tails and has no `band_margin`; the p-value stays Kolmogorov's, so F₀ may leave
            that band although the test accepts it, or the reverse.
        method: "exact" takes the values as they stand. "auto" sees from their ties whether they were rounded.
        resolution: the step of the grid to which they were rounded, or 0 for none.
        rounding: "nearest", "down" or "up". By default it is "nearest"; if that gives a p-value under 0.1,
            the largest of the three stands; and if the verdict clearly hangs on it, the test asks.
        resamples: the number of simulated samples, where a discrete law is too large to compute. By default
            they stop once the p-value is resolved.
        rng: their seed or generator. The default is a fixed seed.

    Returns:
        `statistic`, `pvalue`, `method`, `standard_error`, `alternative`, `n`; the `location` of the largest
        gap and its `sign`, +1 if Fₙ is above F₀ there; `ties`, the observations that repeat an earlier one; a
        `note` on any rounding; `band`, with arrays `x`, `estimate`, `low` and `high`, which is Fₙ ±
        `band_margin` (on one side for a one-sided test). `plot()` draws the band with F₀. Two samples have
        the sizes `m` and `n`, and no band.

    >>> from statistics import NormalDist
    >>> result = kolmogorov_test([0.3, 0.9, 1.1, 1.6, 2.4], NormalDist().cdf)
    >>> round(result.statistic, 4), round(result.pvalue, 4)
    (0.6179, 0.0231)
    """
    inputs.choice(method, "method", METHODS)
    if isinstance(cdf, Sized) and not (isinstance(cdf, str) or callable(cdf) or hasattr(cdf, "cdf")):
        refuse_for_two_samples(band, resolution, rounding)
        return smirnov_test(x, cast(ArrayLike, cdf), alternative=alternative)
    sample = inputs.numbers(x, "x")
    alternative = inputs.alternative(alternative)
    confidence = inputs.probability(confidence, "confidence")
    band = inputs.choice(band, "band", BANDS)
    grid = Rounding.checked(resolution, rounding, method)
    null, law = NullDistribution(cdf), Kolmogorov(sample.size, sides=len(inputs.SIGNS[alternative]))
    test = partial(_significance, law, sample.size, alternative, Draws.checked(resamples, rng))
    reading, found = grid.tested(sample, null, test)
    seen = reading.seen
    at, sign, gap = _largest_gap(seen, alternative)
    margin = law.ppf(confidence) if band == "constant" else None
    return KolmogorovResult(
        statistic=max(0.0, sign * (gap[0] - gap[1])),
        **found.fields(),
        alternative=alternative,
        n=sample.size,
        location=float(seen.values[at]),
        sign=sign,
        ties=sample.size - seen.values.size,
        confidence=confidence,
        band_margin=margin,
        note=reading.note,
        band=band_around(seen.values, seen.sample, *_bounds(sample.size, margin, confidence, alternative)),
        _null_curve=null.curve(seen.values, CURVE_POINTS),
        _largest_gap=gap,
    )


def refuse_for_two_samples(band: str, resolution: float | None, rounding: str | None) -> None:
    """These arguments have a meaning only against a given distribution."""
    if band != BANDS[0] or resolution is not None or rounding is not None:
        raise ValueError("band, resolution and rounding are for one sample; two are compared as they stand")


def _largest_gap(seen: Comparison, alternative: str) -> tuple[int, int, tuple[float, float]]:
    """Where the gap is largest, its sign, and the sample and null functions there: (1.86) and (1.87)."""
    above, below = seen.sample - seen.null, seen.null_before - seen.sample_before
    up, down = int(above.argmax()), int(below.argmax())
    if alternative == "greater" or (alternative == "two-sided" and above[up] >= below[down]):
        return up, 1, (float(seen.sample[up]), float(seen.null[up]))
    return down, -1, (float(seen.sample_before[down]), float(seen.null_before[down]))


def _significance(law: Kolmogorov, n: int, alternative: str, draws: Draws, reading: Reading) -> Significance:
    _, sign, gap = _largest_gap(reading.seen, alternative)
    statistic, levels = max(0.0, sign * (gap[0] - gap[1])), reading.levels

    def continuous(gap: float) -> Significance:
        return Significance.of(law.sf(gap), "exact")

    if levels is None:
        return continuous(statistic)

    def exact() -> float | None:
        lower = np.zeros(n) if alternative == "less" else np.arange(1, n + 1) / n - statistic
        upper = np.ones(n) if alternative == "greater" else np.arange(n) / n + statistic
        return discrete.leaves_band(levels, lower, upper)

    largest = partial(_largest_of, inputs.SIGNS[alternative])
    return discrete.significance(n, levels, statistic, largest, exact, continuous, draws)


def _largest_of(signs: tuple[int, ...], gaps: Floats) -> Floats:
    return np.asarray(np.max([(sign * gaps).max(axis=1) for sign in signs], axis=0))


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
