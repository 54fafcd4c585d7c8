"""The maximum under any correlation, by randomly shifted lattice rules with a fixed seed.

The upper tail is the sum of the single tails, times the mean of 1/(the number of coordinates outside) when a
random coordinate is drawn from its own tail (Owen, Maximov and Chertkov, Electron. J. Statist. 13, 2019).
That keeps its relative error however far out, and the number's known mean makes it a control variate. The
lower tail draws the coordinates one by one inside their bounds, as `box.lattice` and `box.tilting` do.
"""

import math
from functools import cached_property

import numpy as np
from scipy import special

from ..._progress import tracked
from ..arrays import Floats, Ints
from ..box import lattice, tilting
from ..box.problem import EPSILON
from .curve import from_upper

#: A variance that the other coordinates leave is none below this.
NO_VARIANCE = 1e-13
STANDARD_ERRORS = 4.0  # Student's law with 11 degrees of freedom exceeds it once in 500 times
# Outside these upper tails, five times the error will do.
_USUAL = (1e-4, 0.3)
_MOST_COORDINATES = 1.6e9  # looked at for one level: about half a second
_MOST_FORCED = 16  # coordinates that are put outside in turn, for each point
_CACHED = 2**16  # coordinates at a time
_LOG_RARELY_INSIDE = math.log(0.1)
_LOWER_AIM, _MOST_DRAWS = 1e-2, 1e6  # in ln(−ln cdf); coordinates drawn for one level


class Sampled:
    """`aim` is the error wanted in a critical value. Levels are at most 37, and over 0 if `positive`."""

    points = 9

    def __init__(self, correlation: Floats, sides: int, positive: bool, aim: float) -> None:
        self.aim, self.tolerance = aim, aim / 5
        self.correlation, self.sides, self.positive, self.size = (
            correlation,
            sides,
            positive,
            len(correlation),
        )
        variances, vectors = np.linalg.eigh(correlation)
        # The principal components in falling order, for the lattice is best in its first dimensions.
        vectors *= np.sign(np.cos(np.arange(self.size)) @ vectors)  # whichever sign LAPACK chose
        self.components = (vectors * np.sqrt(variances.clip(0)))[:, variances > NO_VARIANCE * self.size][
            :, ::-1
        ]
        self.rank = self.components.shape[1]

    def log_hazard(self, y: Floats) -> tuple[Floats, Floats]:
        log_single = special.log_ndtr(-y) + math.log(self.sides * self.size)
        expected = np.array([self._expected_count(level) for level in y.tolist()])
        result, errors, rule = np.empty(y.size), np.empty(y.size), np.zeros(y.size, dtype=np.intp)
        work = np.array(lattice.LATTICES)[:, 0] * lattice.SHIFTS * self.size * min(self.size, _MOST_FORCED)
        last = int(work.searchsorted(_MOST_COORDINATES)) - 1
        for k in tracked(range(last + 1), "Sampling"):
            if not (now := np.flatnonzero(rule == k)).size:
                continue
            share, error = self._share(y[now], expected[now], *lattice.LATTICES[k])
            log_sf = log_single[now] + np.log(share)
            result[now] = from_upper(np.minimum(log_sf, -EPSILON))
            errors[now] = error / share * np.exp(log_sf - result[now] + np.exp(result[now]))
            usual = (log_sf > math.log(_USUAL[0])) & (log_sf < math.log(_USUAL[1]))
            excess = errors[now] / (
                self.aim * np.where(usual, 1, 5) * np.maximum(y[now], 2)
            )  # y is about the slope
            again = (excess > 1) & (-np.exp(result[now]) > _LOG_RARELY_INSIDE)
            rule[now[again]] = work.searchsorted(work[k] * excess[again] ** 1.5).clip(k + 1, last)
        for low in np.flatnonzero(-np.exp(result) <= _LOG_RARELY_INSIDE):
            log_cdf, spread = self.log_inside(float(y[low]))
            result[low], errors[low] = math.log(-log_cdf), spread / -log_cdf
        return result, errors

    def log_inside(self, y: float, rule: int | None = None) -> tuple[float, float]:
        """ln P(M < y) and its absolute error: by this rule, or by one that is as large as needed."""
        for points, root in lattice.LATTICES if rule is None else [lattice.LATTICES[rule]]:
            value, error = self._conditioned(y, points, root)
            if error <= _LOWER_AIM * -value or 3 * points * lattice.SHIFTS * self.size > _MOST_DRAWS:
                break
        if self.positive and not error < 1:
            return min((value, error), self._radial(y), key=lambda found: found[1])
        return (value, error) if error < math.inf else (float(special.log_ndtr(y)) * self.size, math.inf)

    def log_most_inside(self, y: float) -> float:
        """A bound on ln P(M < y): no conditional chance exceeds that of an interval about the mean."""
        factor, groups = self._cholesky
        scales = factor[[group[0] for group in groups]].diagonal()
        return float(np.log(special.erf(y / scales / math.sqrt(2))).sum()) if self.sides == 2 else 0.0

    def _expected_count(self, y: float) -> float:
        """The mean number of coordinates outside, given that a random one is, by Owen's T function."""
        rho = self.correlation[np.triu_indices(self.size, 1)]
        rho = np.append(rho, -rho) if self.sides == 2 else rho
        both = 1 - 2 * special.owens_t(y, np.sqrt((1 - rho) / (1 + rho))) / special.ndtr(-y)
        return 1 + 2 * float(both.sum()) / self.size

    def _share(self, y: Floats, expected: Floats, points: int, root: int) -> tuple[Floats, Floats]:
        """The upper tail as a share of the sum of the single tails, and its absolute error."""
        forced = min(self.size, _MOST_FORCED)
        correlation, components = self.correlation.astype(np.float32), self.components.astype(np.float32)
        tallies = np.zeros((y.size, lattice.SHIFTS, self.size + 1))
        chunk = max(_CACHED // (forced * self.size), 32)
        for shift, uniforms in lattice.shifted(points, root, self.rank + 2, chunk):
            uniforms = uniforms.clip(EPSILON, 1 - EPSILON)
            normals = components @ special.ndtri(uniforms[2:]).astype(np.float32)
            # Axes: the coordinate, which of the forced ones, the point.
            chosen = ((np.arange(forced)[:, None] + uniforms[1]) * (self.size / forced)).astype(np.intp)
            slopes = correlation.take(chosen, axis=1)
            residuals = normals[:, None] - slopes * np.take_along_axis(normals, chosen, axis=0)
            excesses = -special.ndtri(special.ndtr(-y[:, None]) * uniforms[0]).astype(np.float32)
            for k, level in enumerate(y.tolist()):
                values = slopes * excesses[k]
                values += residuals
                outside = (np.abs(values, out=values) if self.sides == 2 else values) >= level
                counts = outside.view(np.uint8).sum(axis=0, dtype=np.uint8)
                tallies[k, shift] += np.bincount(counts.ravel(), minlength=self.size + 1)
        tallies /= points * forced
        return _controlled(tallies, expected, points * forced * lattice.SHIFTS)

    @cached_property
    def _cholesky(self) -> tuple[Floats, list[Ints]]:
        """A pivoted factor, and for each column the rows that end there, the pivot first."""
        residual, columns, groups = self.correlation.copy(), [], []
        left = np.ones(self.size, dtype=bool)
        while left.any():
            pivot = int(np.where(left, residual.diagonal().round(12), -1).argmax())
            column = np.where(left, residual[pivot] / math.sqrt(residual[pivot, pivot]), 0)
            residual -= np.outer(column, column)
            left[pivot] = False
            (ended,) = (left & (residual.diagonal() <= NO_VARIANCE * self.size)).nonzero()
            left[ended] = False
            columns.append(column)
            groups.append(np.append(pivot, ended))
        return np.column_stack(columns), groups

    def _conditioned(self, y: float, points: int, root: int) -> tuple[float, float]:
        factor, groups = self._cholesky
        pivots = factor[[group[0] for group in groups]]
        tilts, scales = np.zeros(len(groups)), pivots.diagonal()
        if self.sides == 1 and (
            found := tilting.saddle(pivots / scales[:, None], scales * -np.inf, y / scales)
        ):
            tilts = found[0]
        logs = np.full(lattice.SHIFTS, -np.inf)
        for shift, uniforms in lattice.shifted(points, root, len(groups)):
            draws, log_weights = np.empty_like(uniforms), np.zeros(uniforms.shape[1])
            for k, (group, tilt) in enumerate(zip(groups, tilts.tolist(), strict=True)):
                means, slopes = factor[group, :k] @ draws[:k], factor[group, k, None]
                ends = (y - means) / slopes, (-y - means) / slopes if self.sides == 2 else slopes * -np.inf
                low, high = np.minimum(*ends).max(axis=0) - tilt, np.maximum(*ends).min(axis=0) - tilt
                sign, below, log_chance = tilting.interval(low, high)
                possible = (low < high) & (log_chance > -np.inf)
                draws[k] = np.where(possible, tilt + tilting.drawn(sign, below, log_chance, uniforms[k]), 0)
                log_weights += np.where(possible, log_chance + tilt * (tilt / 2 - draws[k]), -np.inf)
            logs[shift] = np.logaddexp(logs[shift], np.logaddexp.reduce(log_weights))
        return _log_mean(logs - math.log(points))

    @cached_property
    def _radii(self) -> Floats:
        """(shifts, points): how far the box of level 1 reaches, in evenly spread directions."""
        rows = []
        for _, uniforms in lattice.shifted(*lattice.LATTICES[2], self.rank):
            normals = special.ndtri(uniforms.clip(EPSILON, 1 - EPSILON))
            values = self.components @ normals
            rows.append(
                np.linalg.norm(normals, axis=0) / (abs(values) if self.sides == 2 else values).max(axis=0)
            )
        return np.array(rows)

    def _radial(self, y: float) -> tuple[float, float]:
        """For a box with so many more faces than dimensions that the draws seldom end inside it."""
        half, x = self.rank / 2, (y * self._radii) ** 2 / 2
        tiny = half * np.log(x) - x - special.gammaln(half + 1) - np.log1p(-x / (half + 1))
        logs = np.where(tiny < -600, tiny, np.log(special.gammainc(half, x)))
        return _log_mean(np.logaddexp.reduce(logs, axis=1) - math.log(x.shape[1]))


def _controlled(tallies: Floats, expected: Floats, draws: int) -> tuple[Floats, Floats]:
    """The mean of 1/count by regression on the count, from its frequencies by (level, shift, count)."""
    counts = np.maximum(
        np.arange(tallies.shape[2]), 1
    )  # rounding may leave the forced coordinate just inside
    pooled = tallies.mean(axis=1)
    centred = counts - pooled @ counts[:, None]
    variance = (pooled * centred**2).sum(axis=1)
    slope = np.where(variance > 0, (pooled * centred / counts).sum(axis=1) / variance, -0.5)
    means = tallies @ (1 / counts) - slope[:, None] * (tallies @ counts - expected[:, None])
    # The second term allows for counts too rare to have been seen.
    error = STANDARD_ERRORS * means.std(axis=1, ddof=1) / math.sqrt(lattice.SHIFTS)
    return means.mean(axis=1), error + np.minimum(STANDARD_ERRORS / draws, expected - 1 + EPSILON).clip(0)


def _log_mean(logs: Floats) -> tuple[float, float]:
    """The logarithm of the mean of the shifts' estimates, and its absolute error."""
    if logs.max() == -math.inf:
        return -math.inf, math.inf
    values = np.exp(logs - logs.max())
    spread = STANDARD_ERRORS * float(values.std(ddof=1) / values.mean()) / math.sqrt(logs.size)
    # A spread near its greatest means that a few draws hold all the weight, and the mean may be far too low.
    return float(logs.max() + np.log(values.mean())), spread if spread < 1 else spread * float(
        np.ptp(logs.clip(logs.max() - 30))
    )
