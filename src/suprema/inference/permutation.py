"""Permutation p-values of a statistic on the z scale, sampled or enumerated, in constant memory."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats
from ..numerics.shards import run_shards
from . import inputs

RESAMPLES = 9999
MAX_RESAMPLES = 10**9
# Assignments of the labels that are enumerated unasked (two groups of ten have 184,756), and on request.
ENUMERATED_UNASKED, MAX_ENUMERATED = 200_000, 50_000_000
# Resamples times the elements in each. This many take some half an hour on one core.
MAX_WORK = 10**11
# The same for one shard, which then takes a fraction of a second.
SHARD_WORK = 2**22
# Statistics that are equal on paper differ by rounding when their terms are added in another order.
TIE_MARGIN = 1e-9
# The boundary of a plot is the critical value at this level, read from a histogram of these bins.
PLOTTED_LEVEL = 0.05
BIN_WIDTH, BINS = 0.005, 4000

Sampler = Callable[[np.random.Generator, int], Floats]


class Significance(NamedTuple):
    """A p-value with its simulation error, and the critical value at `PLOTTED_LEVEL`."""

    pvalue: float
    standard_error: float
    boundary: float


def checked_resamples(resamples: object) -> int:
    """The number of random permutations that a user asks for."""
    return inputs.count(resamples, "resamples", low=1, high=MAX_RESAMPLES)


def resolved(method: str, groups: Iterable[tuple[int, int]]) -> str:
    """The method that runs when "exact" or "permutation" is asked for, by each stratum's two sizes."""
    assignments = 1
    for sizes in groups:
        # C(n, 32) is already beyond every limit, and the full number could have a million digits.
        assignments *= math.comb(sum(sizes), min(*sizes, 32))
        if assignments > MAX_ENUMERATED:
            if method == "exact":
                raise ValueError(
                    f"method 'exact' enumerates at most {MAX_ENUMERATED:,} assignments of the labels, and "
                    "these groups have more; use 'permutation'"
                )
            break
    return "exact" if assignments <= ENUMERATED_UNASKED else method


def sampled(sampler: Sampler, observed: float, resamples: int, width: int, seed: int) -> Significance:
    """From random permutations of `width` elements each. The data count as one, so the p-value is valid."""
    if resamples * width > MAX_WORK:
        raise ValueError(f"these data allow at most {MAX_WORK // width:,} resamples; got {resamples:,}")
    task = partial(_sampled_tally, sampler, observed)
    tally = run_shards(task, resamples, seed, shard_size=max(1, SHARD_WORK // width), label="Permuting")
    pvalue = float(tally[0] + 1) / (resamples + 1)
    return Significance(pvalue, math.sqrt(pvalue * (1 - pvalue) / resamples), _boundary(tally[1:]))


def enumerated(batches: Iterable[Floats], observed: float) -> Significance:
    """From the statistics of all the permutations."""
    tally = np.asarray(sum(_tally(statistics, observed) for statistics in batches))
    return Significance(float(tally[0] / tally[1:].sum()), 0.0, _boundary(tally[1:]))


def _sampled_tally(sampler: Sampler, observed: float, rng: np.random.Generator, size: int) -> Floats:
    return _tally(sampler(rng, size), observed)


def _tally(statistics: Floats, observed: float) -> Floats:
    """How many statistics reach the observed one, and then their histogram."""
    bins = np.clip(statistics / BIN_WIDTH, 0, BINS - 1).astype(np.intp)
    reaching = np.count_nonzero(statistics >= observed - TIE_MARGIN * max(1, abs(observed)))
    return np.append(float(reaching), np.bincount(bins, minlength=BINS))


def _boundary(histogram: Floats) -> float:
    beyond = np.cumsum(histogram[::-1])
    return BIN_WIDTH * int(np.count_nonzero(beyond > PLOTTED_LEVEL * beyond[-1]))
