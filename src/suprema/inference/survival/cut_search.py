"""The chance that the largest |z| over a set of cuts reaches a level, for Gaussian scores.

With k of N subjects below a cut, z is a standardized Brownian bridge at k/N, which is W(s)/√s at the odds
s = k/(N − k). So the cuts are the looks of a repeated significance test, at unequal steps. Everything here
takes their positions as log-odds, on which scale z is stationary.
"""

import math
import sys
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtri

from ... import laws
from ..._generated import cutpoint as kernels
from ..._generated.change_point_max import thinned_drop
from ...numerics.arrays import Floats, blockwise
from ...numerics.walk.recursion import first_exits
from ..pvalues import Significance

# The recursion's work is the sum of 1/√step over the cuts. This much allows every cut of 10,000 subjects.
MAX_WORK = 400_000.0
# Thinned cuts are this far apart, in log-odds. At a level z the p-value is then within a relative z/500 of
# that from all the cuts. Nearly all of that error comes from irregular steps, and shrinks with them.
SPACING = 0.02
# Towards the ends of a run of cuts, where the walk is not yet in equilibrium, they close up to this.
FINEST_SPACING = SPACING / 64
SMALLEST_PVALUE = sys.float_info.min


def significance(level: float, positions: Floats) -> Significance:
    """The p-value of the largest |z|."""
    log_bound = math.log(2 * positions.size) + float(log_ndtr(-level))
    if log_bound < math.log(SMALLEST_PVALUE):
        return Significance.of_log(log_bound, "bound")  # Bonferroni's, which is already too small for a float
    if np.sum(np.diff(positions) ** -0.5) <= MAX_WORK:
        return Significance.of(max(exact_tail(level, positions), SMALLEST_PVALUE), "recursion")
    return Significance.of(max(thinned_tail(level, positions), SMALLEST_PVALUE), "thinned recursion")


def exact_tail(levels: float | Floats, positions: Floats) -> float:
    """The chance that |z| reaches its level at some cut."""
    if np.min(levels) <= 0:
        return 1.0
    odds = np.exp(positions)
    bounds = levels * np.sqrt(odds)
    return first_exits(odds, -bounds, bounds).total


def thinned_tail(level: float, positions: Floats) -> float:
    """The same from a few hundred of the cuts, each with its level lowered to stand for those left out.

    Crossings are about exp(level·δ) times as frequent at a level that is δ lower. A kept cut answers for half
    of the crossings on either side of it.
    """
    if level <= 0:
        return 1.0
    kept = _thinned(positions)
    all_cuts = np.add.reduceat(blockwise(partial(_new_crossings, level), np.diff(positions)), kept[:-1])
    kept_cuts = _new_crossings(level, np.diff(positions[kept]))
    # An end is like a step to an independent cut, where every crossing is new.
    wanted, had = (np.append(1, steps) + np.append(steps, 1) for steps in (all_cuts, kept_cuts))
    return exact_tail(level - thinned_drop(level, wanted, had), positions[kept])


def critical_value(alpha: float, positions: Floats) -> float:
    """The level that the largest |z| reaches with chance `alpha`, to the accuracy of a plot."""
    level = -float(ndtri(alpha / 2))
    for _ in range(5):  # Newton's method, with about the right slope of the tail's logarithm
        level += math.log(thinned_tail(level, positions) / alpha) / level
    return level


def _new_crossings(level: float, steps: Floats) -> Floats:
    """The share of the paths beyond the level after each step that were not beyond it before."""
    mu = kernels.step_scale(level, steps)
    return np.asarray(kernels.new_crossings(mu, laws.nu(mu)))


def _thinned(positions: Floats) -> NDArray[np.intp]:
    """The indices of the cuts to keep: both sides of every wide step, and a graded grid between those."""
    wide = np.flatnonzero(np.diff(positions) > SPACING / 2).tolist()
    kept = []
    for first, last in zip([0, *(i + 1 for i in wide)], [*wide, positions.size - 1], strict=True):
        kept.append(first)
        while kept[-1] < last:
            here = positions[kept[-1]]
            room = min(here - positions[first], (positions[last] - here) / 2)
            target = here + min(SPACING, max(FINEST_SPACING, room))
            kept.append(min(last, int(np.searchsorted(positions, target))))
    return np.array(kept)
