"""The likelihood confidence set for the location of a change in the mean: Siegmund (1985), (3.15)–(3.18).

Let b be the largest |z|, and c² = b² − z² at a split. If the change is at that split, then given its z the
bridges on either side are independent and free of the change's size. The split belongs to the set if they
reach b with a probability above α. As b is the same for every split, one recursion gives all those
probabilities.
"""

import math

import numpy as np
from scipy.special import expit, ndtr

from ... import laws
from ..._generated import mean_change as kernels
from ..._generated.change_point_max import thinned_drop
from ...numerics.arrays import Floats, Ints
from ...numerics.quadrature import gauss_legendre
from ...numerics.segments.split_sphere import Splits

# (3.18) fails where z is small beside c, as it falls to 0 with z. From this b on, such splits are far from
# the set.
_LARGE_LEVEL = 6.0
# The recursion keeps splits this far apart in log-odds, so that z moves by about 0.14 from one to the next.
_SPACING = 0.02
_FEWEST_LOOKS = 50  # but it cuts a narrow range into at least so many steps,
_FINEST_SPACING = _SPACING / 16  # unless they would be shorter than this
_NODES_PER_DEVIATION, _SPARE_NODES = 1.5, 12
_FEWEST_NODES = 40  # the edge of the set is interpolated between them
_LOWEST_LEVEL = 0.1  # below it the set is taken to hold every split


def confidence_set(splits: Splits, level: float, c_squared: Floats, alpha: float) -> Ints:
    """The splits in the set, from the largest |z| and each split's c²."""
    if level < _LOWEST_LEVEL or splits.count == 1:
        return splits.first + np.arange(splits.count)
    if level < _LARGE_LEVEL:
        looks, critical = critical_squares(splits, level, alpha)
        return splits.first + np.flatnonzero(c_squared <= np.interp(splits.every, looks, critical))
    # No other split reaches b with a probability above exp(−c²/2), and z = 0 is outside what (3.18) can
    # judge.
    (near,) = np.nonzero(c_squared < min(2 * math.log(splits.count / alpha), level * level))
    chance = approximate_chance(splits, (near + splits.first).astype(np.float64), level, c_squared[near])
    return np.asarray(splits.first + near[(chance > alpha) | (c_squared[near] == 0)])


def approximate_chance(splits: Splits, at: Floats, level: float, c_squared: Floats) -> Floats:
    """(3.17), with the two terms of (3.18) for its sides. The first and the last split have one side only."""
    n, level = splits.n, min(level, 1e100)
    c, xi = np.sqrt(c_squared), np.sqrt((level**2 - c_squared) * at * (1 - at / n))
    factor = kernels.side_factor(n, at, c, xi)
    left, right = (
        np.minimum(factor * laws.nu(kernels.side_drift(n, size, c, xi)), 1) * (size > splits.first)
        for size in (at, n - at)
    )
    return kernels.either_side(left, right)


def critical_squares(splits: Splits, level: float, alpha: float) -> tuple[Floats, Floats]:
    """Some of the splits, and at each the c² up to which it belongs to the set."""
    looks, z, chances = reaching_chances(splits, level)
    depths, log_chances = (level**2 - z**2)[::-1], np.log(np.maximum(chances[:, ::-1], 1e-300))
    critical = [np.interp(-math.log(alpha), -row, depths, left=0.0, right=level**2) for row in log_chances]
    return looks, np.array(critical) * (1 + 1e-12)  # so that rounding does not lose a split whose z is 0


def reaching_chances(splits: Splits, level: float) -> tuple[Floats, Floats, Floats]:
    """Some of the splits, values of |z|, and for each pair the chance that another split reaches the level.

    z is a Markov chain along the splits, the same in both directions. Where splits are left out, the level is
    lowered so that crossings keep their rate, which is in proportion to ν(level × the deviation of a step).
    """
    n, looks = splits.n, _looks(splits)
    odds = looks / (n - looks)
    correlations = np.sqrt(odds[:-1] / odds[1:])
    spreads = np.sqrt(1 - correlations**2)
    steps = level * np.sqrt(-2 * np.log(correlations))
    bounds = level - thinned_drop(level, laws.nu(steps / np.sqrt(np.diff(looks))), laws.nu(steps))
    nodes, weights = gauss_legendre(
        max(int(_NODES_PER_DEVIATION * level / spreads.min()) + _SPARE_NODES, _FEWEST_NODES)
    )
    z = level * np.concatenate([[0], nodes, [1]])

    earlier = np.zeros((looks.size, z.size))
    for k, (correlation, spread, bound) in enumerate(zip(correlations, spreads, bounds, strict=True)):
        # Given z here, the split before is beyond the bound, or inside it with an earlier one beyond.
        before, mean = max(bound, 0.0) * nodes, correlation * z
        mass = weights * max(bound, 0.0) / (spread * math.sqrt(2 * math.pi))
        if bound == level:
            mass *= earlier[k, 1:-1]
        else:
            mass *= np.exp(np.interp(before**2, z**2, np.log(np.maximum(earlier[k], 1e-300))))
        inside = sum(np.exp(-0.5 * ((before - end[:, None]) / spread) ** 2) @ mass for end in (mean, -mean))
        earlier[k + 1] = np.minimum(
            inside + ndtr((mean - bound) / spread) + ndtr((-mean - bound) / spread), 1
        )
    return looks, z, kernels.either_side(earlier, earlier[::-1])


def _looks(splits: Splits) -> Floats:
    """Splits about evenly spaced in log-odds, symmetric about the middle: all of them near the ends."""
    n, reach = splits.n, math.log((splits.n - splits.first) / splits.first)
    spacing = min(_SPACING, max(2 * reach / _FEWEST_LOOKS, _FINEST_SPACING))
    early = np.rint(n * expit(np.linspace(-reach, 0, math.ceil(reach / spacing) + 1)))
    early = early[early <= (n - n * spacing / 8) / 2] if n * spacing > 8 else early
    middle = [n / 2] if n * spacing > 8 else []
    return np.unique(np.concatenate([early, middle, n - early, [splits.first, n - splits.first]]))
