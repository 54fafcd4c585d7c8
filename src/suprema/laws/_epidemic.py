"""The null laws of the statistics for an epidemic change: a mean that rises for a while and returns."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri_exp

from .._generated import epidemic as walk
from .._generated import epidemic_bridge as bridge
from ..numerics.arrays import Floats, floats, groups, integer, piecewise, real, require
from ..numerics.segments.sampling import BridgeScan
from ..numerics.segments.tail import SimulatedScan
from ..numerics.shards import Seed, seed_sequence
from ..numerics.tail_curve import TailCurve
from ..numerics.walk import cusum
from ._log_odds import LogOddsTail
from ._overshoot import nu
from .law import Law
from .tail import Printed, Tail

MAX_M = 10**9
MAX_DELTA = 1e6
MAX_SIMULATED_M = 10**5
MIN_RUNS, MAX_RUNS = 1000, 10**8
MAX_DRAWS = 10**10  # m times the runs: about an hour for one probability
# By default a simulation draws about this many values, within these numbers of runs.
_DEFAULT_DRAWS, _DEFAULT_RUNS = 4_000_000, (2000, 100_000)


def _guess(log_p: Floats, m: Floats, delta: Floats, statistic: int) -> Floats:
    """The threshold at which the tail's exponent makes up for the level and the number of segments."""
    exponent = np.log(2 + m * delta**2 / 6) - log_p
    if statistic == 1:
        return exponent / (delta + np.sqrt(exponent / (2 * m)))
    if statistic == 2:
        return 2 * exponent / (delta + np.sqrt(delta**2 + 8 * exponent / m))
    return np.where(8 * exponent < m * delta**2, exponent / delta, np.sqrt(m * exponent / 2) - m * delta / 8)


@lru_cache(maxsize=256)
def _curve(m: int, delta: float) -> TailCurve:
    def log_odds(levels: Floats) -> Floats:
        upper, lower = np.array([cusum.log_tails(m, delta / 2, b) for b in levels.tolist()]).reshape(-1, 2).T
        return np.asarray(lower - upper)

    return TailCurve(log_odds, origin=0.0, unit=1.0)


class _Positive(LogOddsTail):
    """The exact tails over b > 0 alone."""

    accuracy = 1e-10

    def curve(self, m: float, delta: float) -> TailCurve:
        return _curve(int(m), delta)

    def guess(self, log_p: Floats, upper: bool, m: Floats, delta: Floats) -> Floats:
        if upper:
            return _guess(log_p, m, delta, 1)
        return _guess(np.zeros_like(log_p), -m / log_p, delta, 1)


class _Exact(_Positive):
    def support(self, m: Floats, delta: Floats) -> tuple[float, float]:
        return -math.inf, math.inf

    def kinks(self, m: float, delta: float) -> Floats:
        return np.zeros(1)  # below 0 only single steps count

    def quantile(self, log_p: Floats, upper: bool, m: Floats, delta: Floats) -> Floats:
        """A positive quantile is sought on a logarithmic scale.

        A negative one is that of the largest step.
        """
        log_cdf = np.log1p(-np.exp(log_p)) if upper else log_p
        step = ndtri_exp(log_cdf / m)
        if upper:  # the logarithm of the lower tail may be too small to divide
            step = np.where(log_cdf > -1e-17, -ndtri_exp(log_p - np.log(m)), step)
        return piecewise(
            (step <= delta / 2) | (m == 1),
            lambda log_p, step, m, delta: step - delta / 2,
            lambda log_p, step, m, delta: _Positive().quantile(log_p, upper, m, delta),
            log_p,
            step,
            m,
            delta,
        )


class _Siegmund(Printed):
    def __init__(self, statistic: int) -> None:
        self.statistic = statistic

    def logsf(self, x: Floats, m: Floats, delta: Floats) -> Floats:
        if self.statistic == 1:
            require(x < m * delta / 2, x, "method 'siegmund' needs x below m·delta/2 for statistic 1")
        return self._log_printed(x, m, delta)

    def _log_printed(self, x: Floats, m: Floats, delta: Floats) -> Floats:
        if self.statistic == 1:
            return np.asarray(walk.cusum_log(m, delta, x) + 2 * np.log(nu(walk.cusum_drift(delta))))
        zeta, xi0 = np.minimum(x / m, 1e100), delta / 2  # past that, the factors would give 0·∞
        if self.statistic == 2:
            rest, drift = bridge.levin_kline_log(m, zeta, xi0), bridge.levin_kline_drift(zeta, xi0)
        else:
            low = xi0 > 4 * zeta
            rest = piecewise(low, bridge.likelihood_low_log, bridge.likelihood_high_log, m, zeta, xi0)
            drift = np.where(low, bridge.likelihood_low_drift(xi0), bridge.likelihood_high_drift(zeta, xi0))
        return np.asarray(rest + 2 * np.log(nu(drift)))

    def quantile(self, log_p: Floats, upper: bool, m: Floats, delta: Floats) -> Floats:
        """The largest root: the formulas have a hump, and Theorem 3.29 a pole as well."""
        target = log_p if upper else np.log1p(-np.exp(log_p))
        high = m * delta / 2 if self.statistic == 1 else 2 * _guess(target - 5, m, delta, self.statistic)
        # Walk down a grid to the first point above the level, then bisect.
        low = high.copy()
        for _ in range(400):
            searching = ~(self._log_printed(low, m, delta) >= target)
            if not searching.any():
                break
            high, low = np.where(searching, low, high), np.where(searching, 0.9 * low, low)
        require(
            ~searching, np.exp(target), "method 'siegmund' needs a smaller upper tail for this m and delta"
        )
        for _ in range(52):
            middle = (low + high) / 2
            above = self._log_printed(middle, m, delta) >= target
            low, high = np.where(above, middle, low), np.where(above, high, middle)
        return low


class _Simulated(Tail):
    not_whole = "it only estimates the tails"

    def __init__(self, statistic: int, runs: int | None, seed: int) -> None:
        self.statistic, self.runs, self.seed = statistic, runs, seed

    def support(self, m: Floats, delta: Floats) -> tuple[Floats | float, float]:
        return (-delta / 2 if self.statistic == 2 else 0.0), math.inf

    def logsf(self, x: Floats, m: Floats, delta: Floats) -> Floats:
        return self._estimates(x, m, delta)[:, 0]

    def standard_error(self, x: Floats, m: Floats, delta: Floats) -> Floats:
        inside = (x > self.support(m, delta)[0]) & (x < math.inf)
        log_tail, relative_error = self._estimates(x[inside], m[inside], delta[inside]).T
        result = np.where(np.isnan(x), np.nan, 0.0)
        result[inside] = np.exp(log_tail) * relative_error
        return result

    def quantile(self, log_p: Floats, upper: bool, m: Floats, delta: Floats) -> Floats:
        target, result = log_p if upper else np.log1p(-np.exp(log_p)), np.empty(log_p.size)
        for parameters, index in groups(m, delta):
            result[index] = self._law(*parameters).isf(target[index])
        return result

    def _estimates(self, x: Floats, m: Floats, delta: Floats) -> Floats:
        result = np.empty((x.size, 2))
        for parameters, index in groups(m, delta):
            result[index] = self._law(*parameters).logsf(x[index])
        return result

    def _law(self, m: float, delta: float) -> SimulatedScan:
        runs = self.runs or int(np.clip(_DEFAULT_DRAWS / m, *_DEFAULT_RUNS))
        return SimulatedScan(BridgeScan(int(m), delta / 2, bent=self.statistic == 3), runs, self.seed)


class EpidemicMax(Law):
    """The null law of Z₁, Z₂ or Z₃ of Siegmund (1985), (3.19)–(3.21), for m standard normal observations.

    Each is the largest, over all segments, of the segment's sum less a penalty for its length k. Z₁ knows the
    baseline and subtracts kδ/2. Z₂ (Levin and Kline) does the same after centring at the sample mean. Z₃, the
    likelihood ratio, centres and subtracts k(1 − k/m)δ/2; it has an atom at 0, from the whole series.

    Args:
        m: the number of observations, up to 10⁹; up to 10⁵ for simulation.
        delta: the rise that the statistic looks for, in standard deviations; 0 or more.
        statistic: 1, 2 or 3.
        method: "exact", for Z₁ only, to a relative 1e-10 in both tails; "simulation", for Z₂ and Z₃, by
            importance sampling, which resolves the upper tail to a few percent however small it is, and the
            lower tail to 1/runs (see `standard_error`); or "siegmund", his (3.26), Theorem 3.28 or 3.29. Near
            the 1% point these are within about 10% once mδ² exceeds 100, and Theorem 3.29 fails near x =
            mδ/8.
        runs: the runs of a simulation, from 1000. By default 4·10⁶/m, but from 2000 to 100,000.
        rng: the seed of a simulation. The default is fixed, so results repeat.

    >>> round(EpidemicMax(100, 1).isf(0.05), 6)
    5.66194
    """

    methods = ("exact", "siegmund", "simulation")

    def __init__(
        self,
        m: ArrayLike,
        delta: ArrayLike,
        *,
        statistic: int = 1,
        method: str = "exact",
        runs: int | None = None,
        rng: Seed = None,
    ) -> None:
        if not isinstance(statistic, int | float | np.number) or statistic not in (1, 2, 3):
            raise ValueError(f"statistic must be 1, 2 or 3, not {statistic!r}")
        if np.ndim(runs):  # type: ignore[arg-type]
            raise ValueError("runs must be one integer")
        self._statistic = int(statistic)
        self._runs = None if runs is None else int(integer("runs", runs, MIN_RUNS, MAX_RUNS))
        root = seed_sequence(rng)
        self._seed = int(root.generate_state(1, np.uint64)[0])
        parameters = {
            "m": integer("m", m, 1 if statistic == 1 else 2, MAX_M),
            "delta": real("delta", delta, 0, MAX_DELTA, "[]"),
        }
        repeatable = root if isinstance(rng, np.random.Generator) else rng
        super().__init__(method, parameters, statistic=self._statistic, runs=self._runs, rng=repeatable)

    def standard_error(self, x: ArrayLike) -> Any:
        """The standard error of `sf(x)` and `cdf(x)` by the method "simulation"."""
        return self._broadcast(self._simulated().standard_error, floats("x", x), Tail.chunk)

    def _tail(self, method: str) -> Tail:
        if method == "siegmund":
            return _Siegmund(self._statistic)
        if method == "simulation":
            return self._simulated()
        if self._statistic > 1:
            raise ValueError(
                f"statistic {self._statistic} has no exact method; "
                "its methods are 'simulation' and 'siegmund'"
            )
        return _Exact()

    def _simulated(self) -> _Simulated:
        if self._statistic == 1:
            raise ValueError("statistic 1 needs no simulation; its methods are 'exact' and 'siegmund'")
        m = np.asarray(self._parameters[0])
        limit = min(MAX_SIMULATED_M, MAX_DRAWS // (self._runs or 1))
        require(m <= limit, m, f"simulation with these runs needs m up to {limit:,}")
        return _Simulated(self._statistic, self._runs, self._seed)
