"""The p-value of the best segment of a series, for normal noise and for any other."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.special import log_ndtr

from ... import laws
from ...numerics.arrays import Floats
from ...numerics.segments.best import best_gains, best_segment
from ...numerics.segments.sampling import BridgeScan
from .. import orderings, pvalues
from ..chernoff import log_subset_tail
from ..pvalues import Draws, Resampling, Significance
from .noise import Fit, looks_normal
from .observations import centred, log_at_least_one, norm

# Once n and nδ² both pass this, Theorems 3.28 and 3.29 are closer than a simulation of the default size,
# and an estimate of σ is as good as its value.
LONG_SERIES = 2000
LONGEST_SIMULATED = 10**5
# The passes over a series that its statistic takes: Z₃ has a search of its own.
COSTS = {1: 2, 2: 2, 3: 8}
# With a known baseline, a mean this many standard errors above it is no chance, if the values are symmetric.
SURE_EXCESS = 5.0


@dataclass(frozen=True, eq=False)
class Scan:
    """Z₁, Z₂ or Z₃ for a rise of `delta`.

    Attributes:
        values: the series less its baseline or its mean, in standard deviations.
        sigma_known: whether that unit was given.
    """

    values: Floats
    delta: float
    which: int
    sigma_known: bool

    @cached_property
    def walk(self) -> Floats:
        """The sums of the values, from 0."""
        return self._walks(self.values)

    @cached_property
    def segment(self) -> tuple[int, int]:
        """The ends of the best one."""
        return best_segment(self.walk, self.delta / 2, bent=self.which == 3)

    @property
    def statistic(self) -> float:
        """Its gain."""
        start, end = self.segment
        length = (end - start) * (1 - (end - start) / self.values.size if self.which == 3 else 1)
        return float(self.walk[end] - self.walk[start]) - self.delta / 2 * length

    @property
    def segments(self) -> int:
        """How many there are."""
        return math.comb(self.values.size + 1, 2)

    @property
    def long(self) -> bool:
        """Whether the series is long enough for the asymptotic laws."""
        return self.values.size * min(1, self.delta**2) > LONG_SERIES

    def gains(self, rows: Floats) -> Floats:
        """The statistic of other series, a row each."""
        return best_gains(self._walks(rows.T), self.delta / 2, bent=self.which == 3)

    def _walks(self, steps: Floats) -> Floats:
        walks = np.zeros((len(steps) + 1, *steps.shape[1:]))
        np.cumsum(steps, axis=0, out=walks[1:])
        if self.which > 1:
            walks[-1] = 0.0  # but for rounding it is, and Z₃ has an atom there
        return walks


def significance(scan: Scan, fit: Fit, method: str, runs: int | None, draws: Draws) -> Significance:
    """The p-value of a scan whose best segment has been fitted."""
    # One side of the t's two, if the segment is raised at all.
    raised = scan.walk[fit.end] > scan.walk[fit.start]
    log_bound = fit.log_bound(1.0 if scan.sigma_known else None, scan.segments / 2) if raised else 0.0
    clear = method == "auto" and fit.clear(log_bound)
    if fit.coefficients.size:
        innovations = fit.filtered(scan.values) / fit.shrinkage
        delta = scan.delta * max(fit.gain, 1 / innovations.size) / fit.shrinkage
        scan = replace(scan, values=innovations if scan.which == 1 else centred(innovations), delta=delta)
    normal = method == "auto" and (clear or looks_normal(scan.values))
    accurate = normal and (scan.long or (scan.which == 1 and scan.sigma_known))
    law = partial(_by_normal_law, scan, method == "auto", None if method == "auto" else runs, draws.seed)
    resampling = (
        partial(_simulation, scan, log_bound if clear else 0.0) if normal else partial(_permutations, scan)
    )
    found = pvalues.find(method, accurate, law, resampling, draws)
    # Filtering leaves spikes at the segment's ends, which the scan takes for noise and the bound does not.
    if clear and log_bound < found.log_p and (fit.coefficients.size or not accurate):
        return Significance.of_log(log_bound, "bound")
    return found


def _by_normal_law(scan: Scan, refitted: bool, runs: int | None, seed: int) -> Significance:
    n, value = scan.values.size, scan.statistic
    if refitted and not scan.sigma_known:
        # The law is for a known σ, and holds with the estimate that assumes no change.
        start, end = scan.segment
        rise = float(scan.walk[end] - scan.walk[start])
        value -= rise * max(0.0, 1 - math.sqrt(n) / norm(scan.values))
    found = _known_variance(value, n, scan.delta, scan.which, runs, seed)
    return found if scan.sigma_known else found._replace(method=f"{found.method}, sigma estimated")


def _known_variance(
    value: float, n: int, delta: float, which: int, runs: int | None, seed: int
) -> Significance:
    law = laws.EpidemicMax(n, delta, statistic=which, runs=runs, rng=seed)
    if which == 1:
        return Significance.of_log(law.logsf(value), "exact")
    if runs is None and min(n, n * delta**2) > LONG_SERIES:
        # The theorems count clumps of segments. Theorem 3.29 has a pole, where Bonferroni's bound takes over.
        (score,) = BridgeScan(n, delta / 2, bent=which == 3).scores(np.array([value]))
        log_bound = 2 * math.log(n) + float(log_ndtr(-score))
        log_clumps = law.logsf(value, method="siegmund") if value > 0 else math.inf
        return Significance.of_log(min(log_at_least_one(log_clumps), log_bound), "siegmund")
    if n > LONGEST_SIMULATED:
        raise ValueError(
            f"a series of more than {LONGEST_SIMULATED:,} is not simulated: leave out runs, "
            f"and take |delta| above {math.sqrt(LONG_SERIES / n):.2g} or give the baseline"
        )
    log_p = law.logsf(value, method="simulation")
    return Significance.of_log(log_p, "simulation", law.standard_error(value) / (math.exp(log_p) or 1.0))


def _simulation(scan: Scan, log_bound: float) -> Resampling:
    width = scan.values.size * COSTS[scan.which]
    return Resampling(
        scan.statistic,
        partial(_normal_gains, scan),
        width,
        partial(float, log_bound),
        names=("simulation", ""),
    )


def _normal_gains(scan: Scan, rng: np.random.Generator, count: int) -> Floats:
    """Of normal series. An unknown σ is conditioned away: each gets the data's sum of squares."""
    rows = rng.standard_normal((count, scan.values.size))
    if scan.which > 1:
        rows -= rows.mean(axis=1, keepdims=True)
    if not scan.sigma_known:
        rows *= norm(scan.values) / np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None]
    return scan.gains(rows)


def _permutations(scan: Scan) -> Resampling:
    """Orders cannot show that a whole series is above its baseline, so what is beyond chance is taken off."""
    excess = _sure_excess(scan.values) if scan.which == 1 else 0.0
    values = scan.values - excess
    bound = partial(_log_permutation_bound, scan, values)
    return replace(
        orderings.permutations(values, scan.gains, bound, COSTS[scan.which]), observed=scan.statistic
    )


def _sure_excess(values: Floats) -> float:
    """A lower limit for the mean, or 0. A long lower tail widens it, by Cornish and Fisher's term for a t."""
    n, mean, spread = values.size, float(values.mean()), float(values.std())
    if mean <= 0 or not spread:
        return 0.0
    skewness = float(np.mean(((values - mean) / spread) ** 3))
    errors = SURE_EXCESS + max(-skewness, 0) * (2 * SURE_EXCESS**2 + 1) / (6 * math.sqrt(n))
    return max(0.0, mean - errors * max(spread, 1) / math.sqrt(n))


def _log_permutation_bound(scan: Scan, values: Floats) -> float:
    """Bonferroni's over all segments, from the best one."""
    start, end = scan.segment
    total = min(float(scan.walk[end] - scan.walk[start]), float(np.sort(values)[start - end :].sum()))
    return math.log(scan.segments) + log_subset_tail(values, end - start, total)
