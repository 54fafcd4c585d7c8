"""Changes in the mean of a series, by trying every split and every segment."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import mpmath as mp
import numpy as np

from ..random_walk.recursion import long_exits
from .maximum import crosses_given_the_end, stepwise

Fields = dict[str, Any]


def _with_logarithm(pvalue: Any) -> Fields:
    return {"pvalue": pvalue, "log10_pvalue": mp.log10(pvalue)}


def _splits(x: Any, trim: float) -> tuple[Any, Any, Any]:
    """Each split, with Sₖ − kSₙ/n and with the standard deviation of that for unit variance."""
    n, first = len(x), max(1, int(trim * len(x)))
    k = np.arange(first, n - first + 1)
    heights = [(np.mean(x[:i]) - np.mean(x[i:])) * i * (n - i) / n for i in k]
    return k, np.abs(heights), np.sqrt(k * (n - k) / n)


def mean_change_test(
    x: Any, sigma: float, statistic: str, trim: float, confidence: float, time: Any = None
) -> Fields:
    """With σ known."""
    n, (k, heights, spreads) = len(x), _splits(x, trim)
    heights, first = heights / sigma, int(k[0])
    b = (heights / spreads).max()
    values = heights if statistic == "pettitt" else heights / spreads
    value, location = values.max(), k[values.argmax()]
    bounds = np.where(np.isin(np.arange(1, n), k), value, math.inf)

    def is_plausible(split: int, height: float) -> bool:
        """Given its own height, another split reaches b often enough."""
        stays = [1 - crosses_given_the_end(b, n, first, size, height) for size in (split, n - split)]
        return split == k[(heights / spreads).argmax()] or math.prod(stays) < confidence

    members = [*itertools.compress(k, map(is_plausible, k, heights))]
    starts, ends = ([i for i in members if i + step not in members] for step in (-1, 1))
    tail = long_exits(-bounds, bounds, end=0) if statistic == "pettitt" else stepwise(b, n, first, k[-1], 2)
    return _with_logarithm(tail.total) | {
        "statistic": value,
        "location": location,
        "label": time and time[location - 1],
        "means": (np.mean(x[:location]), np.mean(x[location:])),
        "confidence_set": members,
        "confidence_ranges": [*zip(starts, ends, strict=True)],
        "confidence_labels": time and (time[members[0] - 1], time[members[-1] - 1]),
    }


def largest_t(x: Any) -> Fields:
    """The statistic of `mean_change_test` with σ unknown."""
    n, (k, heights, spreads) = len(x), _splits(x, 0)
    sigmas = np.sqrt([(i * np.var(x[:i]) + (n - i) * np.var(x[i:])) / (n - 2) for i in k])
    t = heights / spreads / sigmas
    return {"statistic": t.max(), "location": k[t.argmax()], "sigma": sigmas[t.argmax()]}


def over_all_orders(x: Any) -> Fields:
    """With σ unknown, among all the orders of the same values."""
    fields = largest_t(x)
    others = [largest_t(order)["statistic"] for order in set(itertools.permutations(x))]
    return fields | _with_logarithm(np.mean(np.array(others) >= fields["statistic"] - 1e-9))


def studentized_test(x: Any) -> Fields:
    """With σ unknown: a short series whose |t| no two splits can both reach, or a long one.

    For a long one, the rate of clumps with σ known is scaled by the ratio of Student's tail to the normal.
    """
    n, fields = len(x), largest_t(x)
    t = fields["statistic"]
    single = mp.betainc((n - 2) / 2, 0.5, 0, (n - 2) / (n - 2 + t**2), regularized=True)
    if n <= 100:
        return fields | _with_logarithm((n - 1) * single)
    rate = -mp.log1p(-stepwise(t, n, 1, n - 1, 2).total) * single / (2 * mp.ncdf(-t))
    return fields | _with_logarithm(-mp.expm1(-rate))


def epidemic_test(
    tail: Callable[[int, float, int, float], Any],
    x: Any,
    delta: float,
    statistic: int,
    sigma: float | None = None,
    baseline: float | None = None,
    time: Any = None,
) -> Fields:
    """`tail(n, |δ|, statistic, b)` is the law of the statistic."""
    n, residuals = len(x), np.subtract(x, np.mean(x) if baseline is None else baseline)
    sigma = sigma or math.sqrt(residuals @ residuals / (n - (baseline is None)))
    sums = np.cumsum([0, *residuals]) * np.sign(delta) / sigma

    def best(length: int) -> tuple[float, int, int]:
        rises = sums[length:] - sums[:-length]
        penalty = abs(delta) / 2 * length * (1 - length / n if statistic == 3 else 1)
        return rises.max() - penalty, rises.argmax(), rises.argmax() + length

    value, start, end = max(map(best, range(1, n + 1)))
    return _with_logarithm(tail(n, abs(delta), statistic, value)) | {
        "statistic": value,
        "start": start,
        "end": end,
        "labels": time and (time[start], time[end - 1]),
        "mean_inside": np.mean(x[start:end]),
        "mean_outside": np.mean([*x[:start], *x[end:]]),
        "sigma": sigma,
    }
