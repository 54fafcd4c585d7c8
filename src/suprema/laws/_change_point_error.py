"""The error of the maximum likelihood estimate of a change point in Brownian motion."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._generated import change_point as kernels
from ..numerics.arrays import LOG_HALF, Floats, piecewise, real
from ..numerics.roots import invert_tail
from .law import LawWithDensity
from .tail import Tail

# The printed terms are u⁴ times their sum, which costs a factor of 40 in rounding error here.
_FRACTION_FROM = 2.5
# Cut after n terms, the continued fraction at z errs by about exp(−2z√n): 1e-17 at z = 2.5 and at 7.5.
_DEPTH, _DEPTH_AT_TRIPLE = 64, 20
_LARGEST_U = 1e160  # u² overflows, so the tails are 0, but no factor is infinite


def _fraction(z: Floats, depth: int) -> Floats:
    """2/(z + 3/(z + 4/(z + …))), the tail of Laplace's continued fraction for Mills's ratio."""
    rest = depth / z
    for k in range(depth - 1, 1, -1):
        rest = k / (z + rest)
    return rest


def _with_fractions(u: Floats) -> tuple[Floats, Floats, Floats]:
    u = np.minimum(u, _LARGEST_U)
    return u, _fraction(u, _DEPTH), _fraction(3 * u, _DEPTH_AT_TRIPLE)


def _log_beyond(u: Floats) -> Floats:
    """ln P(ρ̂ − ρ > r) at u = δ√r/2 ≥ 0."""
    return piecewise(
        u < _FRACTION_FROM, kernels.error_log, lambda u: kernels.error_far_log(*_with_fractions(u)), u
    )


class _Exact(Tail):
    scalars = True

    def support(self, delta: Floats) -> tuple[float, float]:
        return -math.inf, math.inf

    def kinks(self, delta: float) -> Floats:
        return np.zeros(1)

    def logsf(self, x: Floats, delta: Floats) -> Floats:
        beyond = piecewise(
            x == 0, lambda u: np.full_like(u, LOG_HALF), _log_beyond, delta * np.sqrt(np.abs(x)) / 2
        )
        return piecewise(x < 0, lambda v: np.log1p(-np.exp(v)), lambda v: v, np.minimum(beyond, LOG_HALF))

    def logcdf(self, x: Floats, delta: Floats) -> Floats:
        return self.logsf(-x, delta)

    def pdf(self, x: Floats, delta: Floats) -> Floats:
        u = delta * np.sqrt(np.abs(x)) / 2
        log_density = piecewise(
            u < _FRACTION_FROM,
            kernels.error_log_density,
            lambda u: kernels.error_far_log_density(*_with_fractions(u)),
            u,
        )
        return np.asarray(np.exp(log_density + 2 * np.log(delta)))

    def quantile(self, log_p: Floats, upper: bool, delta: Floats) -> Floats:
        size = piecewise(log_p < LOG_HALF, self._standard_quantile, np.zeros_like, log_p) / delta / delta
        return size if upper else 0 - size

    def _standard_quantile(self, log_p: Floats) -> Floats:
        """At δ = 1, where ln(2p) falls with slope 1 at first and ⅛ in the end."""
        drop = LOG_HALF - log_p
        return invert_tail(
            lambda r, _: _log_beyond(np.sqrt(r) / 2),
            log_p,
            drop * (1 + 7 * drop / (drop + 4)),
            (np.zeros_like(drop), np.full_like(drop, np.inf)),
            upper=True,
            tolerance=self.tolerance,
        )


_EXACT = _Exact()


class ChangePointError(LawWithDensity):
    """The error ρ̂ − ρ of the maximum likelihood estimate of a change point: Siegmund (1985), (3.13).

    Brownian motion with unit variance changes its drift by a known δ at time ρ, far from both ends. The law
    is symmetric and scales as 1/δ². It is also the limit for a small change in the mean of a long series,
    with δ in standard deviations and the error in observations.

    Args:
        delta: the size of the change, above 0.
        method: "exact".

    >>> round(2 * ChangePointError(1).isf(0.025), 2)  # the length of the 95% interval
    22.07
    """

    def __init__(self, delta: ArrayLike, *, method: str = "exact") -> None:
        super().__init__(method, {"delta": real("delta", delta, 0)})

    def _tail(self, method: str) -> Tail:
        return _EXACT
