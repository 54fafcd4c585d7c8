"""The law of a statistic over all the orders of a series of values."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..numerics.arrays import Floats, Ints, chunks
from . import pvalues
from .chernoff import log_subset_tail

# The orders are enumerated only while they have this many elements in all.
MOST_LISTED = 2 * 10**7
# With more distinct values than this, the orders are too many in any case.
MOST_KINDS = 9

Statistic = Callable[[Floats], Floats]


def permutations(
    values: Floats, statistic: Statistic, log_bound: Callable[[], float], cost: int = 1
) -> pvalues.Resampling:
    """`statistic` takes a series a row, and may overwrite them. It takes `cost` passes over each."""
    ordered = np.sort(values)
    starts = np.flatnonzero(np.diff(ordered, prepend=-np.inf))
    sizes = np.diff(starts, append=ordered.size)
    count = pvalues.arrangements([sizes.tolist()]) if starts.size <= MOST_KINDS else math.inf
    return pvalues.Resampling(
        observed=float(statistic(values[None].copy())[0]),
        draw=partial(_shuffled, ordered, statistic),
        width=values.size * cost,
        log_bound=log_bound,
        arrangements=count if count * values.size * cost <= MOST_LISTED else math.inf,
        listed=partial(_listed, ordered[starts], sizes, statistic),
        names=("permutation", "enumeration"),
    )


def best_split(values: Floats, splits: Ints, deviations: Floats) -> pvalues.Resampling:
    """The largest |sum of the first k values| / deviation over the splits k, for values with mean 0."""
    weights = np.zeros(values.size)
    weights[splits - 1] = 1 / deviations
    return permutations(values, partial(_largest_sum, weights), partial(_log_split_bound, values, splits))


def split_error(values: Floats, smallest_side: int, level: float) -> float:
    """The error in ln p of taking the sums at the splits to be normal, for values with mean 0.

    It falls as 1/k from the smallest side k on, so over the splits it averages under a third of that.
    """
    squares = values * values
    variance = float(squares.mean())
    skewness = float(squares @ values) / values.size / variance**1.5
    kurtosis = float(squares @ squares) / values.size / variance**2 - 3
    size = 3 * smallest_side
    # Values without kurtosis still have a lattice, or higher cumulants.
    return pvalues.normal_error(level, skewness / math.sqrt(size), size / max(abs(kurtosis), 1), sides=2)


def _largest_sum(weights: Floats, rows: Floats) -> Floats:
    sums = np.cumsum(rows, axis=1, out=rows)
    sums *= weights
    return np.asarray(np.maximum(sums.max(axis=1), -sums.min(axis=1)))


def _log_split_bound(values: Floats, splits: Ints) -> float:
    """Bonferroni's, over the splits and both signs, from the split with the largest |z|."""
    sums = np.cumsum(values)[splits - 1]
    best = int((sums**2 / (splits * (values.size - splits))).argmax())
    signed = np.sort(values * np.sign(sums[best]))
    return math.log(2 * splits.size) + log_subset_tail(signed, int(splits[best]), abs(float(sums[best])))


def _shuffled(ordered: Floats, statistic: Statistic, rng: np.random.Generator, count: int) -> Floats:
    rows = np.tile(ordered, (count, 1))
    return statistic(rng.permuted(rows, axis=1, out=rows))


def _listed(kinds: Floats, sizes: Ints, statistic: Statistic) -> Iterator[Floats]:
    commonest, *others = np.argsort(-sizes).tolist()
    orders = np.full((1, sizes[commonest]), commonest, dtype=np.int8)
    for kind in others:
        orders = _with_inserted(orders, kind, int(sizes[kind]))
    for part in chunks(len(orders), max(1, pvalues.BATCH_WORK // orders.shape[1])):
        yield statistic(kinds[orders[part]])


def _with_inserted(orders: NDArray[np.int8], kind: int, size: int) -> NDArray[np.int8]:
    """Each order with `size` of a further kind put into it in every way."""
    length = orders.shape[1] + size
    choices = itertools.chain.from_iterable(itertools.combinations(range(length), size))
    places = np.fromiter(choices, np.intp).reshape(-1, size)
    free = np.ones((len(places), length), dtype=bool)
    np.put_along_axis(free, places, False, axis=1)
    longer = np.full((len(places), len(orders), length), kind, dtype=np.int8)
    longer[np.broadcast_to(free[:, None], longer.shape)] = np.tile(orders.ravel(), len(places))
    return longer.reshape(-1, length)
