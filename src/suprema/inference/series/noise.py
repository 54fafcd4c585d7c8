"""What the residuals about a fitted change show: its autocorrelation, and whether it is normal."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtr, stdtr

from ...numerics.arrays import Floats, chunks
from ...numerics.segments.split_sphere import log_t_tail

# A positive autocorrelation at lag 1 is allowed for from so many standard errors, by the number of ends that
# were searched for: by this share at first, and in full one standard error later. With 100 observations, a
# lower start costs an independent series over two points of power, and a higher one lets the level pass 8%.
POSITIVE_FROM, FIRST_SHARE = {1: 1.3, 2: 1.0}, 0.3
# A negative one only makes the p-value larger, so it takes clear evidence.
NEGATIVE_FROM = -3.0
# A shorter series would lose more power, so its start is later: by up to one standard error.
USUAL_LENGTH = 100
# A correlation below this moves no p-value by a tenth.
HARMLESS = 0.003
# An autoregression has at most this order, and this many observations for each coefficient.
HIGHEST_ORDER, OBSERVATIONS_PER_LAG = 6, 12
# A change that is found in noise alone absorbs some of the correlation: about (this + the order)(1 + ρ)/n.
ABSORBED = 7.0
# How many standard errors from a normal sample's the skewness and the kurtosis may be: of the series itself,
# and of the residuals about a change that is beyond doubt. A short series hides more, and is allowed less.
STRICT, LENIENT, STRICT_IF_SHORT, SHORT = 2.3, 3.0, 1.7, 20
# A long series passes with up to this skewness and kurtosis, which move no p-value by a tenth; and with tails
# that are lighter than normal, or values that repeat, which only make its p-value larger.
SLIGHT_SKEWNESS, SLIGHT_KURTOSIS, LONG = 0.01, 0.02, 10_000
# A change is beyond doubt if Bonferroni's bound is below this, and its segments are no mere outliers.
LOG_CLEAR, SHORTEST_SEGMENT = math.log(1e-4), 3
BLOCK = 2**15


@dataclass(frozen=True, eq=False)
class Fit:
    """One mean for `values[start:end]` and one for the rest, and the noise about them.

    Attributes:
        values: the series less its baseline if that is `known`, or less its mean, on a scale near 1.
        searched: how many of the segment's two ends were searched for.
        independent: the user's word that the observations are.
    """

    values: Floats
    start: int
    end: int
    searched: int
    known: bool = False
    independent: bool = False

    @cached_property
    def means(self) -> tuple[float, float]:
        """Inside the segment and outside it."""
        values, outside = self.values, self.values.size - self.end + self.start
        rest = float(values[: self.start].sum() + values[self.end :].sum())
        return float(values[self.start : self.end].mean()), rest / max(outside, 1)

    @cached_property
    def residuals(self) -> Floats:
        """About those means."""
        residuals = self.values - self.means[1]
        residuals[self.start : self.end] = self.values[self.start : self.end] - self.means[0]
        return residuals

    @cached_property
    def deviation(self) -> float:
        """Their standard deviation."""
        n, whole = self.values.size, self.end - self.start == self.values.size
        return math.sqrt(self.residuals @ self.residuals / max(n - 1 if whole else n - 2, 1))

    @cached_property
    def coefficients(self) -> Floats:
        """Those of the autoregression that the residuals show; none if they look independent."""
        n = self.values.size
        orders = min(HIGHEST_ORDER, n // OBSERVATIONS_PER_LAG)
        if self.independent or not orders or self.deviation <= 1e-12 * np.abs(self.means).max():
            return np.zeros(0)
        residuals = self.residuals
        products = np.array([residuals[lag:] @ residuals[: n - lag] for lag in range(orders + 1)])
        correlations, length = products / products[0], max(n, USUAL_LENGTH / 2)
        # Each fitted mean, and each end that was searched for, lowers the estimate by about 1/n.
        first = float(correlations[1]) + (1 + 2 * self.searched) / length
        score = first * math.sqrt(n)
        excess = score - POSITIVE_FROM[self.searched] - max(0, 1 - n / USUAL_LENGTH)
        shown = abs(first) > HARMLESS and (excess > 0 or score < NEGATIVE_FROM)
        found = _autoregression(correlations, n, shown)
        if found.size:
            absorbed = (ABSORBED + found.size) * (1 + max(found.sum(), 0)) / length
            found[0] += min(absorbed, 1 - found.sum())
        if found.size == 1 and 0 < excess < 1:
            found *= FIRST_SHARE + (1 - FIRST_SHARE) * excess
        return found

    def filtered(self, series: Floats) -> Floats:
        """The innovations of a series under that autoregression. They lack its first observations."""
        if not self.coefficients.size:
            return series
        return np.convolve(series, np.append(1, -self.coefficients), mode="valid")

    @property
    def gain(self) -> float:
        """The factor by which filtering multiplies a shift in the mean."""
        return max(1 - float(self.coefficients.sum()), 0.0)

    @cached_property
    def shrinkage(self) -> float:
        """The factor by which it multiplies the noise's standard deviation."""
        if not self.coefficients.size:
            return 1.0
        return float(self.filtered(self.residuals).std() / self.residuals.std())

    @property
    def autocorrelation(self) -> float | None:
        """At lag 1, if it was allowed for."""
        residuals = self.residuals
        return (
            float(residuals[1:] @ residuals[:-1] / (residuals @ residuals))
            if self.coefficients.size
            else None
        )

    @property
    def note(self) -> str | None:
        """What was allowed for."""
        if not self.coefficients.size:
            return None
        return (
            f"the p-value allows for autocorrelation, up to lag {self.coefficients.size}; "
            "a trend or a further change counts as that, unless the observations are declared independent"
        )

    def log_bound(self, sigma: float | None, candidates: float) -> float:
        """Bonferroni's bound for normal noise, from the shift's t or z by generalized least squares."""
        n, size = self.values.size, self.end - self.start
        shift, df = self.means[0] - (0 if self.known else self.means[1]), n - 2 - 2 * self.coefficients.size
        information, spread = size * (1 if self.known else 1 - size / n), self.deviation
        if self.coefficients.size:
            step, noise = (
                self.filtered(np.repeat([0.0, 1, 0], [self.start, size, n - self.end])),
                self.filtered(self.residuals),
            )
            step -= 0 if self.known else step.mean()
            information, spread = float(step @ step), float(noise.std())
            shift += float(step @ noise) / (information or 1)
        spread = spread if sigma is None else sigma * self.shrinkage
        if not information or df < 1:
            return 0.0
        t = abs(shift) * math.sqrt(information) / spread if spread else math.inf
        if t == math.inf:
            return -math.inf
        log_tail = (
            float(log_t_tail(np.array([t]), df)[0]) if sigma is None else math.log(2) + float(log_ndtr(-t))
        )
        return min(0.0, math.log(candidates) + log_tail)

    def clear(self, log_bound: float) -> bool:
        """Whether the change is beyond doubt, and the noise about it is normal."""
        size = self.end - self.start
        shortest = size if self.known else min(size, self.values.size - size)
        if log_bound > LOG_CLEAR or shortest < SHORTEST_SEGMENT:
            return False
        return looks_normal(self.filtered(self.residuals), LENIENT)


def looks_normal(values: Floats, errors: float | None = None) -> bool:
    """Whether the skewness, kurtosis and farthest value are within so many standard errors of normal."""
    n, mean, sums = values.size, float(values.mean()), np.zeros(3)
    errors = errors or (STRICT_IF_SHORT if n < SHORT else STRICT)
    if n <= LONG and np.unique(values).size < min(0.75 * n, 30):
        return False
    if n < 4:
        return True
    for part in chunks(n, BLOCK):
        deviations = values[part] - mean
        squares = deviations * deviations
        sums += squares.sum(), squares @ deviations, squares @ squares
    variance, third, fourth = (sums / n).tolist()
    if variance < 1e-150:
        return False
    skewness, kurtosis = third / variance**1.5, fourth / variance**2 - 3 + 6 / (n + 1)
    skewness_error = math.sqrt(6 * (n - 2) / ((n + 1) * (n + 3)))
    kurtosis_error = math.sqrt(24 * n * (n - 2) * (n - 3) / ((n + 1) ** 2 * (n + 3) * (n + 5)))
    if n > LONG:
        kurtosis = max(kurtosis, 0)
    # Grubbs's test. In a long series one value weighs little, so the level falls with the length.
    share = max(values.max() - mean, mean - values.min()) ** 2 / variance / (n - 1)
    farthest = math.sqrt((n - 2) * share / max(1 - share, 1e-16))
    level = 2 * ndtr(-errors) * min(1, 1000 / n)
    return bool(
        abs(skewness) <= max(errors * skewness_error, SLIGHT_SKEWNESS)
        and abs(kurtosis) <= max(errors * kurtosis_error, SLIGHT_KURTOSIS)
        and 2 * n * stdtr(n - 2, -farthest) >= level
    )


def _autoregression(correlations: Floats, n: int, shown: bool) -> Floats:
    """Yule and Walker's coefficients, by Levinson's recursion.

    If lag 1 has `shown` correlation, Akaike's criterion picks the order, and otherwise Schwarz's.
    """
    best, least = correlations[1 : 1 + shown].copy(), 0.0
    coefficients, criterion = np.zeros(0), 0.0
    for order in range(1, correlations.size):
        earlier = correlations[1:order]
        partial = (correlations[order] - coefficients @ earlier[::-1]) / (1 - coefficients @ earlier)
        coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
        criterion += n * math.log1p(-(partial**2)) + (2 if shown else math.log(max(n, USUAL_LENGTH)))
        if order == 1 and shown:
            least = criterion
        # Fitting the means lowers every correlation, so a higher order counts only if it adds some.
        if order > 1 and criterion < least and coefficients.sum() > best.sum():
            best, least = coefficients.copy(), criterion
    return best
