"""The sign test for a median or any other quantile."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ... import _figures as figures
from ...numerics.arrays import Floats
from .. import inputs
from ..result import Result
from ..ties import margin, residue
from . import binomial_law as law
from .quantile import draw_distribution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS = ("auto", "exact")
TIE_RULES = ("auto", "drop", "conservative", "below")


@dataclass(frozen=True, kw_only=True)
class SignResult(Result):
    """The outcome of `sign_test`. The statistic is the number of observations above the value.

    Attributes:
        above, below, tied: how many observations lie on each side of the value, and on it.
        ties: the rule that was applied to the tied ones.
        n: the number of observations in the test, which lacks the tied ones if they were dropped.
        critical_low, critical_high: at level `alpha` the test rejects a statistic up to the first and from
            the second. Either is None where none is rejected.
    """

    title = "Sign test"

    alternative: str
    value: float
    quantile: float
    n: int
    above: int
    below: int
    tied: int
    ties: str
    alpha: float
    critical_low: int | None
    critical_high: int | None
    sample: Floats = field(repr=False, compare=False)

    def _draw(self, figure: Figure) -> None:
        axes = draw_distribution(figure, np.sort(self.sample))
        axes.plot(self.value, self.quantile, "o", color=figures.BOUNDARY_COLOR, label="null hypothesis")
        axes.set_title(f"{self.above} above {self.value:g} and {self.below} below: p-value {self.pvalue:.3g}")
        figures.legend(axes, loc="lower right")


def sign_test(
    x: ArrayLike,
    value: float = 0.0,
    *,
    quantile: float = 0.5,
    alternative: str = "two-sided",
    ties: str = "auto",
    alpha: float = 0.05,
    method: str = "auto",
) -> SignResult:
    """Test exactly whether `value` is the population's `quantile`. For paired data, pass the differences.

    Args:
        alternative: "two-sided"; "greater", that the true quantile exceeds `value`; or "less". The two-sided
            p-value is twice the smaller tail.
        ties: the rule for observations equal to `value`. "drop" leaves them out, as usual for the median.
            "conservative" counts them against the alternative: it holds the level for any population, and
            agrees with `quantile_interval`. "below" counts them as below, as the source does. "auto" is
            "drop" for the median and "conservative" for other quantiles, where dropping would bias the test.
        alpha: the level of the critical values.
        method: "auto" is "exact", the only one.

    Source: Desu and Raghavarao (2004), section 1.3.2.

    >>> result = sign_test([4, 13, 18, 23, 24, 29, 46, 62, 74, 409], 10)
    >>> result.statistic, round(result.pvalue, 4), result.critical_low, result.critical_high
    (9, 0.0215, 1, 9)
    """
    sample, value = inputs.sample(x, "x"), inputs.real(inputs.in_days(value, "value"), "value")
    quantile, alpha = inputs.probability(quantile, "quantile"), inputs.probability(alpha, "alpha")
    alternative = inputs.alternative(alternative)
    inputs.choice(method, "method", METHODS)
    if inputs.choice(ties, "ties", TIE_RULES) == "auto":
        ties = "drop" if quantile == 0.5 else "conservative"
    span = max(float(sample.max()), value) - min(float(sample.min()), value)
    near = margin(value, span) if value else residue(sample)
    above, below = int(np.count_nonzero(sample > value + near)), int(np.count_nonzero(sample < value - near))
    tied = sample.size - above - below
    n = above + below if ties == "drop" else sample.size
    if n == 0:
        raise inputs.DataError("x", f"has only values equal to {value:g}, so dropping ties leaves none")
    # It is the count below that has probability `quantile`, whose digits 1 − quantile would lose.
    raised = tied if ties == "conservative" else 0
    less, greater = law.at_least(n - above - raised, n, quantile), law.at_most(n - above, n, quantile)
    low, high = critical_values(n, quantile, alpha, alternative)
    return SignResult(
        statistic=above,
        pvalue=law.pvalue(less, greater, alternative),
        method="exact",
        alternative=alternative,
        value=value,
        quantile=quantile,
        n=n,
        above=above,
        below=below,
        tied=tied,
        ties=ties,
        alpha=alpha,
        critical_low=None if low is None or low < raised else low - raised,
        critical_high=high,
        sample=sample.copy(),
    )


def region_below(n: int, quantile: float, alpha: float, alternative: str) -> law.Region:
    """The rejection region in terms of the count below the value."""
    return law.region(
        n, quantile, alpha, {"less": "greater", "greater": "less"}.get(alternative, alternative)
    )


def critical_values(n: int, quantile: float, alpha: float, alternative: str) -> law.Region:
    """The rejection region in terms of the count above the value."""
    low, high = region_below(n, quantile, alpha, alternative)
    return law.Region(None if high is None else n - high, None if low is None else n - low)
