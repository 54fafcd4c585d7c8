"""The maximum of Brownian motion, from the density of its first-passage time."""

from typing import Any

import mpmath as mp


def passage_density(t: Any, level: Any, drift: Any) -> Any:
    """The inverse Gaussian density of the time at which `level` is first reached."""
    return level / t * mp.npdf(level, drift * t, mp.sqrt(t))


def passes_by_one(z: Any, d: Any) -> Any:
    """P(the level z is reached by time 1), with drift d."""
    return mp.quad(lambda t: passage_density(t, z, d), [0, 0.25, 1])


def bridge_passes(b: Any, eta: Any, xi: Any, m: Any) -> Any:
    """P(the line b + ηt is reached | W(m) = ξ): reach it at t, then go on to ξ."""

    def via(t: Any) -> Any:
        return passage_density(t, b, -eta) * mp.npdf(xi, b + eta * t, mp.sqrt(m - t)) if t < m else 0

    return mp.quad(via, mp.linspace(0, m, 5)) / mp.npdf(xi, 0, mp.sqrt(m))


def bridge_covariance(s: Any, t: Any) -> Any:
    """From the bridge's Fourier series, whose term k is √2·sin(kπt)/(kπ) times a standard normal variable."""
    return (mp.clcos(2, mp.pi * (t - s)) - mp.clcos(2, mp.pi * (t + s))) / mp.pi**2
