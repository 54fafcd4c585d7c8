"""Many series with one change in the mean, and whether the likelihood set of each holds that change."""

from functools import cache
from typing import NamedTuple

import numpy as np

from suprema.numerics.arrays import Bools, Floats
from suprema.numerics.segments.split_sphere import Splits

from .change_point import split_statistics

_SWITCH = 6.0  # from this largest |z| on, the set comes from (3.18)
# The edge has a kink in the level. On this grid that adds under 1% to the misses.
_LEVELS = np.concatenate([np.linspace(0.1, _SWITCH - 1e-9, 240), np.geomspace(_SWITCH, 100, 60)])


class Shifted(NamedTuple):
    """m normal values whose mean rises by `delta` after the first `rho`, for a set at the level 1 − alpha."""

    m: int
    rho: int
    delta: float
    known: bool
    alpha: float

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.standard_normal((size, self.m)) + self.delta * (np.arange(self.m) >= self.rho)

    def covered(self, series: Floats) -> Bools:
        """The set's edge depends on a series only through its largest |z|, so it is interpolated in that."""
        squares = split_statistics(series)["z" if self.known else "t"] ** 2
        best, own = squares.max(axis=1), squares[:, self.rho - 1]
        if self.known:
            depth = best - own
        else:
            freed, freed_here = (np.log1p(t / (self.m - 2)) for t in (best, own))
            best, depth = (self.m - 3.5) * freed, (self.m - 3.5) * (freed - freed_here)
        edges = _edges(self.m, self.rho, self.alpha)
        return np.asarray(depth <= np.interp(best, _LEVELS**2, edges))


@cache
def _edges(m: int, rho: int, alpha: float) -> Floats:
    """The c² up to which `mean_change_test` keeps the split rho, at each of the levels."""
    from suprema.inference.series import mean_change_set  # which needs this topic's export

    def edge(level: float) -> float:
        if level < _SWITCH:
            return float(np.interp(rho, *mean_change_set.critical_squares(Splits(m, 1, True), level, alpha)))
        depths = np.linspace(0, 2 * np.log(m / alpha), 50)
        chances = mean_change_set.approximate_chance(
            Splits(m, 1, True), np.full(50, float(rho)), level, depths
        )
        return float(np.interp(-np.log(alpha), -np.log(chances), depths))

    return np.array([edge(level) for level in _LEVELS])
