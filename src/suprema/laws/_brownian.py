"""The maximum of Brownian motion less a straight line.

Both tails take the mean end of W(t) − slope·t as `centre` + `error`, to twice a double's digits. The
distance from x to it decides the tail, and would otherwise be lost when the two are large and close.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._generated import brownian as kernels
from ..numerics.arrays import Bools, Floats, log1mexp, piecewise, real
from ..numerics.error_free import two_product, two_sum
from ..numerics.quadrature import gauss_legendre
from ._profile import Profile
from .law import LawWithDensity
from .tail import Tail

# Within these limits no product or square of the parameters overflows.
_SHORTEST, _LONGEST, _LARGEST = 1e-100, 1e100, 1e50
# Where the lower tail is integrated, the density varies by less than e², and these nodes leave 1e-17.
_NODES = 8
# A larger error in ln p is left only where the floats are too coarse to do better.
_NEARLY_SOLVED = 1e-6


class _FreeEnd(Tail):
    """In the level z, the net drift d and g = z − d, all in units of √m."""

    scalars = True

    def sf(self, x: Floats, *parameters: Floats) -> Floats:
        z, d, g = _standardized(x, *parameters)
        tail = piecewise(z < -d, kernels.maximum_falling, kernels.maximum, z, d, g)
        return np.minimum(tail, 1.0)  # near z = 0 two terms that add up to 1 can round to just above it

    def logsf(self, x: Floats, *parameters: Floats) -> Floats:
        z, d, g = _standardized(x, *parameters)
        return piecewise(_near_zero(z, d) | (g < 0), lambda *a: log1mexp(_log_lower(*a)), _log_upper, z, d, g)

    def logcdf(self, x: Floats, *parameters: Floats) -> Floats:
        z, d, g = _standardized(x, *parameters)
        return piecewise(_near_zero(z, d) | (g < 0), _log_lower, lambda *a: log1mexp(_log_upper(*a)), z, d, g)

    def pdf(self, x: Floats, m: Floats, centre: Floats, error: Floats) -> Floats:
        return _density(*_standardized(x, m, centre, error)) / np.sqrt(m)

    def guess(self, log_p: Floats, upper: bool, m: Floats, centre: Floats, error: Floats) -> Floats:
        reach = np.sqrt(-2 * m * log_p)
        if upper:
            return np.asarray(np.maximum(centre, 0) + reach**2 / (reach + 4 * np.maximum(-centre, 0)))
        linear = np.exp(log_p) / self.pdf(np.zeros_like(m), m, centre, error)
        return np.asarray(np.maximum(centre - reach, np.fmin(linear, m / (np.sqrt(m) + np.abs(centre)))))

    def quantile(self, log_p: Floats, upper: bool, *parameters: Floats) -> Floats:
        """A Newton step ends it: the secant stops early where the tail is tiny and yet linear in x."""
        x = super().quantile(log_p, upper, *parameters)
        excess = (self.logsf if upper else self.logcdf)(x, *parameters) - log_p
        step = excess * (np.exp(log_p) / self.pdf(x, *parameters)) * (1 if upper else -1)
        return np.where((np.abs(excess) < _NEARLY_SOLVED) & np.isfinite(step), x + step, x)


def _standardized(x: Floats, m: Floats, centre: Floats, error: Floats) -> tuple[Floats, Floats, Floats]:
    spread = np.sqrt(m)
    return x / spread, centre / spread, (x - centre - error) / spread


def _near_zero(z: Floats, d: Floats) -> Bools:
    """Where the two terms of the lower tail cancel."""
    return z * (1 + abs(d)) < 1


def _density(z: Floats, d: Floats, g: Floats) -> Floats:
    return piecewise(z < -d, kernels.maximum_falling_density, kernels.maximum_density, z, d, g)


def _log_upper(z: Floats, d: Floats, g: Floats) -> Floats:
    return piecewise(z < -d, kernels.maximum_falling_log, kernels.maximum_log, z, d, g)


def _log_lower(z: Floats, d: Floats, g: Floats) -> Floats:
    log_p = piecewise(_near_zero(z, d), _log_integral, kernels.maximum_lower_log, z, d, g)
    return np.fmax(log_p, -math.inf)  # past d = 1e7 a difference can round below 0, where the tail is 0


def _log_integral(z: Floats, d: Floats, g: Floats) -> Floats:
    rule = zip(*gauss_legendre(_NODES), strict=True)
    mean = sum(weight * _density(node * z, d, node * z - d) for node, weight in rule)
    return np.asarray(np.log(z) + np.log(mean))


class _GivenEnd(Tail):
    scalars = True

    def support(self, m: Floats, centre: Floats, error: Floats) -> tuple[Floats, float]:
        return np.maximum(centre, 0.0), math.inf

    def moments(self, m: float, centre: float, error: float) -> tuple[float, float] | None:
        """A rising bridge is taken backwards, as the floats next to its end may be too sparse."""
        if centre <= 0:
            return None
        mean, deviation = Profile(self, (m, -centre, -error)).moments
        return centre + (error + mean), deviation

    def logsf(self, x: Floats, m: Floats, centre: Floats, error: Floats) -> Floats:
        return kernels.bridge_log(x, m, x - centre - error)

    def pdf(self, x: Floats, m: Floats, centre: Floats, error: Floats) -> Floats:
        density = kernels.bridge_density(x, m, x - centre - error)
        return np.fmax(density, 0.0)  # ∞·0 for a huge x

    def quantile(self, log_p: Floats, upper: bool, m: Floats, centre: Floats, error: Floats) -> Floats:
        rise = kernels.bridge_rise(-(log_p if upper else log1mexp(log_p)), m, np.abs(centre))
        return np.where(centre > 0, centre + (error + rise), rise)


_FREE_END, _GIVEN_END = _FreeEnd(), _GivenEnd()


class BrownianMax(LawWithDensity):
    """The supremum of W(t) − slope·t on [0, m], for Brownian motion W with unit variance.

    `sf(b)` is the chance that W crosses the line b + slope·t by time m. Given the end, it is (2.5) of
    Siegmund (1985).

    Args:
        m: the duration, from 1e-100 to 1e100.
        slope: the slope of the line. It, `drift` and `end` lie within ±1e50.
        drift: the mean of W(1). It has no effect once the end is given.
        end: if stated, the law is conditional on W(m) = end.
        method: "exact".

    >>> round(BrownianMax(1).isf(0.05), 6), round(BrownianMax(1, end=0).isf(0.05), 6)
    (1.959964, 1.223873)
    """

    def __init__(
        self,
        m: ArrayLike,
        *,
        slope: ArrayLike = 0,
        drift: ArrayLike = 0,
        end: ArrayLike | None = None,
        method: str = "exact",
    ) -> None:
        signed = {"slope": slope, "drift": drift} | ({} if end is None else {"end": end})
        given = {"m": real("m", m, _SHORTEST, _LONGEST, "[]")}
        given |= {name: real(name, value, -_LARGEST, _LARGEST, "[]") for name, value in signed.items()}
        super().__init__(method, given, **({"end": None} if end is None else {}))
        self._exact = _FREE_END if end is None else _GIVEN_END
        self._parameters = (self._parameters[0], *_centre(*self._parameters))

    def _tail(self, method: str) -> Tail:
        return self._exact


@np.errstate(under="ignore")
def _centre(m: Floats, slope: Floats, drift: Floats, end: Floats | None = None) -> tuple[Floats, Floats]:
    """The mean of W(m) − slope·m as rounded, and its rounding error."""
    if end is None:
        rate, lost = two_sum(drift, -slope)
        rise, error = two_product(rate, m)
        return two_sum(rise, error + lost * m)
    rise, error = two_product(-slope, m)
    centre, lost = two_sum(end, rise)
    return two_sum(centre, error + lost)
