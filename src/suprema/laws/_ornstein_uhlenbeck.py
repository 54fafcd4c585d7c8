"""The maximum of the stationary Ornstein–Uhlenbeck process, and of the standardized Brownian bridge.

Both laws depend on time only through t = rate × duration; the bridge is the process at rate ½ on the clock
ln(u/(1 − u)). The two-sided maximum is that of the norm with one degree of freedom.

The exact law is an inverse Laplace transform, found with 14 complex nodes on Talbot's contour
(`diffusion.laplace`). The transform is a ratio of parabolic cylinder or Kummer functions, computed as a ratio
by stable recurrences, or by a WKB series at high levels and short times (`diffusion.transform`). Each tail
keeps its relative accuracy because its small factor is taken out before the inversion: the stationary density
from the upper tail, and the slowest mode's decay from the lower (`diffusion.passage`). There is no grid in
level or time, so the cost and the error hardly depend on either.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._generated import standardized_bridge as kernels
from .._generated.ornstein_uhlenbeck_transform import log_norm_density
from ..numerics.arrays import Floats, check_sides, integer, log1mexp, real, require
from ..numerics.diffusion.passage import LONGEST, SHORTEST, Passage, log_first_mode_tails, log_tails
from ..numerics.roots import invert_tail
from .law import Law
from .tail import Printed, Tail

# The search for the slowest mode is tested for every df up to this.
MAX_DF = 100
# Keeps the odds ratio of t1 to t0 finite.
_LEAST_FRACTION = 1e-200


class _Maximum(Tail):
    """A tail whose parameters are t, the duration at rate 1, and df."""

    tolerance = 1e-13

    def __init__(self, sides: int) -> None:
        self.sides = sides

    def support(self, t: Floats, df: Floats) -> tuple[float, float]:
        return (0.0 if self.sides == 2 else -np.inf), np.inf

    def guess(self, log_p: Floats, upper: bool, t: Floats, df: Floats) -> Floats:
        """A quantile of the largest of so many independent values as the process has, or a narrow band's."""
        draws = 1 + 3 * (np.sqrt(t) + t)
        if upper:
            log_each = log_p - np.log(draws)
            if self.sides == 1:
                return np.asarray(-special.ndtri_exp(log_each))
            return np.asarray(np.sqrt(2 * special.gammainccinv(df / 2, np.exp(np.maximum(log_each, -700)))))
        if self.sides == 1:
            return np.asarray(special.ndtri_exp(log_p / (1 + t / 2)))
        independent = np.sqrt(2 * special.gammaincinv(df / 2, np.exp(log_p / draws)))
        return np.asarray(np.maximum(independent, (df / 2 + np.cbrt(df)) / np.sqrt(df - log_p / t)))


class _Inverted(_Maximum):
    """The exact law or its first mode, by a function that gives the logarithms of both tails."""

    accuracy = 1e-10

    def __init__(self, sides: int, tails: Callable[[Passage], tuple[Floats, Floats]]) -> None:
        super().__init__(sides)
        self._tails = tails

    def logsf(self, x: Floats, t: Floats, df: Floats) -> Floats:
        return self._tails(Passage(x, t, df, radial=self.sides == 2))[0]

    def logcdf(self, x: Floats, t: Floats, df: Floats) -> Floats:
        return self._tails(Passage(x, t, df, radial=self.sides == 2))[1]


class _Siegmund(_Maximum, Printed):
    """Siegmund's (3.5), halved for one side. At low levels it can exceed 1, or be negative."""

    def support(self, t: Floats, df: Floats) -> tuple[float, float]:
        return 0.0, np.inf

    def sf(self, x: Floats, t: Floats, df: Floats) -> Floats:
        return np.sign(kernels.siegmund_factor(x, 2 * t, df)) * np.exp(self._log_size(x, t, df))

    def logsf(self, x: Floats, t: Floats, df: Floats) -> Floats:
        return np.where(kernels.siegmund_factor(x, 2 * t, df) < 0, np.nan, self._log_size(x, t, df))

    def _log_size(self, x: Floats, t: Floats, df: Floats) -> Floats:
        x = np.clip(x, 1e-300, 1e200)  # so that the factor is finite
        factor = np.abs(kernels.siegmund_factor(x, 2 * t, df)) * (self.sides / 2)
        return np.log(factor) + log_norm_density(x, df)

    def quantile(self, log_p: Floats, upper: bool, t: Floats, df: Floats) -> Floats:
        """The largest level with this tail: the formula falls from its last turning point on."""
        log_sf = log_p if upper else log1mexp(log_p)
        # In y = x², the slope has the sign of −(t·y² − (2t·df − 2)·y + (df − 2)(t·df − 2)).
        middle, product = t * df - 1, (df - 2) * (t * df - 2)
        turn = np.where(t > 0, (middle + np.sqrt(middle**2 - t * product)) / t, df - 2)
        low = np.sqrt(np.where(turn > 0, turn, 0.0))
        reached = self.logsf(np.maximum(low, 1e-300), t, df) >= log_sf
        require(reached, np.exp(log_sf), "Siegmund's approximation must reach the upper tail asked for")
        log_tail = self.logsf if upper else self.logcdf
        return invert_tail(
            lambda x, index: log_tail(x, t[index], df[index]),
            log_p,
            low + np.sqrt(-2 * log_sf),
            (low, np.full_like(low, np.inf)),
            upper=upper,
            tolerance=Tail.tolerance,
        )


class _Process(Law):
    methods = ("exact", "mandl", "siegmund")

    def __init__(self, t: Floats, df: Floats, sides: int, method: str, shown: dict[str, object]) -> None:
        self._sides = sides
        super().__init__(method, {"t": t, "df": df})
        self._settings = shown

    def _tail(self, method: str) -> Tail:
        if method == "siegmund":
            return _Siegmund(self._sides)
        return _Inverted(self._sides, log_tails if method == "exact" else log_first_mode_tails)


class OrnsteinUhlenbeckMax(_Process):
    """The supremum of a stationary Ornstein–Uhlenbeck process over an interval, or of its absolute value.

    The process has mean 0, variance 1 and correlation exp(−rate·lag). It is the limit of the score process
    for a change in a known hazard λ, with rate λ/2 (Matthews, Farewell and Pyke, 1985).

    Args:
        duration: the length of the interval, 0 or more. Rate × duration is 0, or from 1e-100 to 1e15.
        rate: the rate at which the correlation decays, above 0.
        sides: 1 for the process, whose supremum can be negative, or 2 for its absolute value.
        method: "exact", to a relative 1e-10 in both tails; "mandl", the first term Z·exp(−n₀·rate·duration)
            of the eigenfunction series of the lower tail, whose upper tail is too large: by 3% at the 5%
            point for rate × duration = 0.8 and one side, and by more for shorter times; or "siegmund", his
            (3.5), halved for one side: within 3% at the 5% point, and not a probability at low levels.

    >>> round(OrnsteinUhlenbeckMax(1.5854, sides=1).sf(3), 12)
    0.0125490859
    """

    def __init__(
        self, duration: ArrayLike, rate: ArrayLike = 0.5, *, sides: int = 2, method: str = "exact"
    ) -> None:
        sides = check_sides(sides)
        duration, rate = real("duration", duration, 0, ends="[)"), real("rate", rate, 0)
        _check_shapes(duration=duration, rate=rate)
        with np.errstate(over="ignore", under="ignore"):
            t = np.asarray(rate * duration)
        valid = (duration == 0) | (t >= SHORTEST) & (t <= LONGEST)
        require(valid, t, f"rate × duration must be 0 or in [{SHORTEST:g}, {LONGEST:g}]")
        super().__init__(t, np.ones(()), sides, method, {"duration": duration, "rate": rate, "sides": sides})


class StandardizedBridgeMax(_Process):
    """The supremum of B(t)/√(t(1 − t)) over [t0, t1] for a Brownian bridge B, or of its norm.

    The level is on the z scale. Its square is the limit of the sup-Wald, sup-LM and sup-LR statistics for a
    break in `df` coefficients, and of the maximally selected χ²: their p-value is `sf(sqrt(statistic))`.

    Args:
        t0: where the interval starts, in (0, 1); the trimming.
        t1: where it ends, in [t0, 1). If it is t0, the law is the normal or the χ law.
        sides: 1 or 2. It must be 2 if df > 1.
        df: the number of independent bridges in the norm, from 1 to 100.
        method: "exact", to a relative 1e-10 in both tails; "siegmund", his (3.5), halved for one side and
            extended to df > 1: within 3% at the 5% point for one degree of freedom, and not a probability at
            low levels; or "mandl", as for `OrnsteinUhlenbeckMax`.

    >>> round(StandardizedBridgeMax(0.15, 0.85).isf(0.05) ** 2, 4)
    8.862
    """

    def __init__(
        self, t0: ArrayLike, t1: ArrayLike, *, sides: int = 2, df: ArrayLike = 1, method: str = "exact"
    ) -> None:
        sides = check_sides(sides)
        t0, t1, df = real("t0", t0, 0, 1), real("t1", t1, 0, 1), integer("df", df, 1, MAX_DF)
        _check_shapes(t0=t0, t1=t1, df=df)
        require(t0 >= _LEAST_FRACTION, t0, f"t0 must be at least {_LEAST_FRACTION:g}")
        require(t1 >= t0, t1, "t1 must be in [t0, 1)")
        require((df == 1) | (sides == 2), df, "a norm has no sign, so with sides=1 df must be 1")
        t = np.asarray(kernels.duration(t0, t1) / 2)
        super().__init__(t, df, sides, method, {"t0": t0, "t1": t1, "sides": sides, "df": df})


def _check_shapes(**parameters: Floats) -> None:
    try:
        np.broadcast(*parameters.values())
    except ValueError:
        shapes = ", ".join(f"{name} {value.shape}" for name, value in parameters.items())
        raise ValueError(f"the parameters' shapes do not broadcast: {shapes}") from None
