"""Proportions, quantiles and goodness of fit, by trying every count and every rank."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath as mp
import numpy as np
from scipy import optimize, special

from ..diffusion.ornstein_uhlenbeck import upper_tail
from ..kolmogorov.exact import steck_determinant
from .binomial import smallest_design

Fields = dict[str, Any]
# Whether small values of the statistic count against the hypothesis, and whether large ones do.
SIDES = {"two-sided": (True, True), "less": (True, False), "greater": (False, True)}


def mass(n: int, p: float, first: int, last: int) -> float:
    """P(first ≤ S ≤ last)."""
    return math.fsum(math.comb(n, s) * p**s * (1 - p) ** (n - s) for s in range(max(first, 0), last + 1))


def _root(function: Callable[[float], Any], low: float = 0, high: float = 1) -> float:
    return float(optimize.brentq(lambda x: float(function(x)), low, high, xtol=1e-15))


def _tails(s: int, n: int, p: float, method: str = "exact") -> tuple[float, float]:
    if method == "exact":
        return mass(n, p, 0, s), mass(n, p, s, n)
    spread = math.sqrt(n * p * (1 - p))
    return special.ndtr((s + 0.5 - n * p) / spread), special.ndtr((n * p - s + 0.5) / spread)


def _pvalue(tails: tuple[float, float], alternative: str) -> float:
    used = [*itertools.compress(tails, SIDES[alternative])]
    return min(1, len(used) * min(used))


def _region(tails: Sequence[tuple[float, float]], alpha: float, alternative: str) -> Fields:
    """The counts that are rejected, from the two tails of each."""
    sides = SIDES[alternative]
    low, high = (
        [s for s, pair in enumerate(tails) if sides[end] and pair[end] <= alpha / sum(sides)]
        for end in (0, 1)
    )
    return {"critical_low": max(low, default=None), "critical_high": min(high, default=None)}


def limits(s: int, n: int, confidence: float, interval: str, alternative: str = "two-sided") -> list[float]:
    """The ends of the p that a test of each side keeps."""
    sides, t = SIDES[alternative], s / n
    level = (1 - confidence) / sum(sides)

    def tail(p: float, end: int) -> Any:
        if interval == "clopper-pearson":
            return _tails(s, n, p)[end]
        variance = {"wald": t * (1 - t) / n, "wald-unbiased": t * (1 - t) / (n - 1)}
        spread = math.sqrt(variance.get(interval, p * (1 - p) / n))
        return special.ndtr((1 - 2 * end) * (t - p) / max(spread, 1e-300))

    # The lower limit is where large counts become too unlikely, and the upper where small ones do.
    low = _root(lambda p: tail(p, 1) - level, 0, t) if sides[1] and s > 0 and tail(0, 1) < level else 0
    high = _root(lambda p: tail(p, 0) - level, t, 1) if sides[0] and s < n and tail(1, 0) < level else 1
    return [low, high]


@dataclass(frozen=True)
class BinomialTest:
    """Before its outcome is known."""

    n: int
    p: float
    alternative: str = "two-sided"
    method: str = "exact"
    alpha: float = 0.05
    confidence: float = 0.95
    interval: str = "clopper-pearson"

    def region(self) -> Fields:
        tails = [_tails(s, self.n, self.p, self.method) for s in range(self.n + 1)]
        return _region(tails, self.alpha, self.alternative)

    def limits(self, s: int) -> list[float]:
        return limits(s, self.n, self.confidence, self.interval, self.alternative)

    def power(self, p: float) -> float:
        low, high = self.region().values()
        return (0 if low is None else mass(self.n, p, 0, low)) + mass(self.n, p, high or self.n + 1, self.n)

    def coverage(self, p: float) -> float:
        ends = map(self.limits, range(self.n + 1))
        return sum(mass(self.n, p, s, s) for s, (low, high) in enumerate(ends) if low <= p <= high)


def binomial_test(successes: int, n: int, p: float, p1: float, **options: Any) -> Fields:
    test = BinomialTest(n, p, **options)
    low, high = test.limits(successes)
    return test.region() | {
        "statistic": successes,
        "pvalue": _pvalue(_tails(successes, n, p, test.method), test.alternative),
        "estimate": successes / n,
        "low": low,
        "high": high,
        "size": test.power(p),
        "power_at_p1": test.power(p1),
    }


def binomial_design(p0: float, p1: float, alpha: float, power: float) -> Fields:
    """Against a smaller p₁ it counts failures."""
    q0, q1 = (Fraction(str(p)) if p1 > p0 else 1 - Fraction(str(p)) for p in (p0, p1))
    a, b, u, v = float(q0), float(q1), -special.ndtri(alpha), special.ndtri(power)

    def assessed(n: int, c: int) -> Fields:
        chances = {"size": mass(n, a, c, n), "power": mass(n, b, c, n)}
        return {"n": n, "critical": c if p1 > p0 else n - c} | chances

    def approximation(lost: float) -> Fields:
        """The normal laws' critical values for the level and the power are `lost` counts apart."""
        spreads = u * math.sqrt(a * (1 - a)) + v * math.sqrt(b * (1 - b))
        n = _root(lambda n: n * (b - a) - math.sqrt(n) * spreads - lost, 1, 1e6)
        return assessed(math.ceil(n), math.ceil(n * a + 0.5 + u * math.sqrt(n * a * (1 - a))))

    exact = assessed(*smallest_design(q0, q1, Fraction(str(alpha)), Fraction(str(power))))
    return exact | {"required_power": power, "approximations": [approximation(0), approximation(0.5)]}


# Quantiles -------------------------------------------------------------------------------------------------


def sign_test(x: Any, value: float, quantile: float, alternative: str, ties: str, alpha: float) -> Fields:
    above, below, tied = sum(v > value for v in x), sum(v < value for v in x), x.count(value)
    n, doubtful = len(x) - tied * (ties == "drop"), tied * (ties == "conservative")
    tails = [
        (mass(n, 1 - quantile, 0, min(s + doubtful, n)), mass(n, 1 - quantile, s, n)) for s in range(n + 1)
    ]
    return _region(tails, alpha, alternative) | {
        "statistic": above,
        "pvalue": _pvalue(tails[above], alternative),
        "n": n,
        "above": above,
        "below": below,
        "tied": tied,
        "sample": x,
    }


@dataclass(frozen=True)
class SampleFunctions:
    """The functions of `sample_distribution`, at one point."""

    x: Sequence[float]

    def cdf(self, x: float) -> float:
        return sum(v <= x for v in self.x) / len(self.x)

    __call__ = cdf

    def sf(self, x: float) -> float:
        return sum(v > x for v in self.x) / len(self.x)

    def quantile(self, q: float) -> float:
        return min(v for v in self.x if self.cdf(v) >= q)

    def cdf_interval(self, x: float, confidence: float, interval: str) -> list[float]:
        return limits(sum(v <= x for v in self.x), len(self.x), confidence, interval)

    def sf_interval(self, x: float, confidence: float, interval: str) -> list[float]:
        return [1 - end for end in reversed(self.cdf_interval(x, confidence, interval))]


def sample_distribution(x: Any) -> Fields:
    return {
        "n": len(x),
        "minimum": min(x),
        "quartiles": [*map(SampleFunctions(x).quantile, (0.25, 0.5, 0.75))],
        "maximum": max(x),
        "median": np.median(x),
        "sample": sorted(x),
    }


def ranks(n: int, quantile: float, confidence: float, alternative: str) -> Fields:
    """The closest pair whose ends each err within their share, or else the closest with an extreme end."""
    bounded_above, bounded_below = SIDES[alternative]
    level = (1 - confidence) / (bounded_above + bounded_below)
    lows, highs = range(1, n + 1) if bounded_below else [0], range(1, n + 1) if bounded_above else [n + 1]
    low = max((i for i in lows if mass(n, quantile, 0, i - 1) <= level), default=None)
    high = min((j for j in highs if mass(n, quantile, j, n) <= level), default=None)
    if low is None:
        low, high = 1, min(j for j in highs if mass(n, quantile, 1, j - 1) >= confidence)
    elif high is None:
        low, high = max(i for i in lows if mass(n, quantile, i, n - 1) >= confidence), n
    coverage = mass(n, quantile, low, high - 1)
    return {"low_rank": low or None, "high_rank": high if high <= n else None, "coverage": coverage}


def quantile_interval(x: Any, quantile: float, confidence: float, alternative: str) -> Fields:
    found, ordered = ranks(len(x), quantile, confidence, alternative), [-math.inf, *sorted(x), math.inf]
    return found | {
        "estimate": SampleFunctions(x).quantile(quantile),
        "low": ordered[found["low_rank"] or 0],
        "high": ordered[found["high_rank"] or -1],
        "n": len(x),
        "sample": sorted(x),
    }


# Goodness of fit -------------------------------------------------------------------------------------------


def _gap_tail(n: int, gap: float, alternative: str) -> Any:
    less, greater = SIDES[alternative]
    lower = [mp.mpf(i + 1) / n - gap if greater else 0 for i in range(n)]
    upper = [mp.mpf(i) / n + gap if less else 1 for i in range(n)]
    return 1 - steck_determinant(lower, upper)


def band_margin(n: int, alternative: str, confidence: float) -> float:
    return _root(lambda gap: _gap_tail(n, gap, alternative) - (1 - confidence), 1 / n, 0.9)


def kolmogorov_test(x: Any, cdf: Callable[[float], float], alternative: str, confidence: float) -> Fields:
    """For a continuous F₀."""
    n, sample, (less, greater) = len(x), SampleFunctions(x), SIDES[alternative]
    gaps = [(sample.cdf(v) - cdf(v), v, 1) for v in x if greater]
    gaps += [(cdf(v) - sum(w < v for w in x) / n, v, -1) for v in x if less]
    statistic, location, sign = max(gaps)
    margin, steps = band_margin(n, alternative, confidence), [-math.inf, *sorted(set(x))]
    estimate = np.array([*map(sample.cdf, steps)])
    low, high = estimate - (margin if greater else 1), estimate + (margin if less else 1)
    return {
        "statistic": statistic,
        "pvalue": _gap_tail(n, statistic, alternative),
        "n": n,
        "location": location,
        "sign": sign,
        "ties": n - len(set(x)),
        "band_margin": margin,
        "band": [steps, estimate, low.clip(0, 1), high.clip(0, 1)],
    }


def discrete_gap(counts: Sequence[int], chances: Sequence[float], alternative: str) -> Fields:
    """Kolmogorov's test of the counts of a few values, over all the ways that they could have fallen."""
    n = sum(counts)

    def gap(found: Sequence[int]) -> Any:
        above = np.cumsum(found) / n - np.cumsum(chances)
        return max(itertools.compress((-above.min(), above.max()), SIDES[alternative]))

    def chance(found: Sequence[int]) -> float:
        terms = (p**k / math.factorial(k) for p, k in zip(chances, found, strict=True))
        return math.factorial(n) * math.prod(terms)

    tables = (found for found in itertools.product(range(n + 1), repeat=len(counts)) if sum(found) == n)
    pvalue = sum(chance(found) for found in tables if gap(found) >= gap(counts) - 1e-12)
    return {"statistic": gap(counts), "pvalue": pvalue}


def anderson_darling_sup_test(x: Any, cdf: Callable[[float], float], trim: float, method: str) -> Fields:
    n, sample = len(x), SampleFunctions([*map(cdf, x)])

    def z(share: float, u: float) -> float:
        return (share - u) * math.sqrt(n / (u * (1 - u)))

    places = [(sample.cdf(u), u, None) for u in (trim, 1 - trim)]
    for v, u in zip(x, sample.x, strict=True):
        if trim < u < 1 - trim:
            places += [(sample.cdf(u), u, v), (sum(w < u for w in sample.x) / n, u, v)]
    share, u, location = max(places, key=lambda place: abs(z(*place[:2])))
    level = abs(z(share, u))

    def edge(i: int) -> Any:
        """The i-th uniform must be above this, or Fₙ would be too high in the window."""
        if z(i / n, trim) < level - 1e-12:
            return 0
        return mp.mpf(min(_root(lambda u: z(i / n, u) - level, 1e-12, 1 - 1e-12), 1 - trim))

    if method == "exact":
        lower = [*map(edge, range(1, n + 1))]
        pvalue = 1 - steck_determinant(lower, [1 - end for end in reversed(lower)])
    else:
        pvalue = upper_tail(mp.mpf(level), mp.log((1 - trim) / trim), 1)
    return {
        "statistic": level,
        "pvalue": pvalue,
        "n": n,
        "quantile": u,
        "location": location,
        "sign": 1 if share > u else -1,
        "ties": n - len(set(x)),
    }
