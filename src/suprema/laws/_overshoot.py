"""The overshoot of a normal random walk, which corrects Brownian results for discrete time."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._generated import overshoot as kernels
from ..numerics.arrays import floats, piecewise, require

# The power series needs 33 terms here, and the defining series 16 normal tails.
_POWER_SERIES_BELOW = 4.0

#: ρ = −ζ(½)/√(2π) = 0.5826, the mean overshoot of a distant level by a standard normal random walk.
RHO: float = -float(kernels.nu_exponential_log(1.0))


@np.errstate(over="ignore", under="ignore")
def nu(mu: ArrayLike) -> Any:
    """The overshoot function ν(μ) of Siegmund (1985), (2.12), to a relative 2e-15.

    It is the mean of exp(−μ·overshoot) of a distant level by a random walk with N(μ/2, 1) steps. It falls
    from 1 at μ = 0, first as exp(−RHO·μ) and in the end as 2/μ².

    Args:
        mu: zero or more; an array gives an array, and NaN gives NaN.

    >>> round(nu(1), 12)
    0.56037022842
    """
    drift = floats("mu", mu)[()]
    require(~(drift < 0), drift, "mu must be in [0, inf]")
    value = piecewise(
        drift < _POWER_SERIES_BELOW, lambda x: np.exp(kernels.nu_log_series(x)), kernels.nu, drift
    )
    return value if value.ndim else float(value)
