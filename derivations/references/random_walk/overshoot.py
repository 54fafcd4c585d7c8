"""The overshoot of a normal random walk, from the Wiener–Hopf integrals."""

from typing import Any

import mpmath as mp


def _log_factor(x: Any) -> Any:
    return mp.log(-mp.expm1(-x / 2) / (x / 2))


def nu_by_integral(mu: Any) -> Any:
    """ν(μ), as a Poisson integral of the logarithm of 1 minus the steps' characteristic function."""

    def integrand(frequency: Any) -> Any:
        x = frequency**2 + mp.mpf(mu) ** 2 / 4
        return _log_factor(x) / x

    return mp.exp(mu * mp.quad(integrand, [0, 4, 16, mp.inf]) / mp.pi)


def rho_by_integral() -> Any:
    """The integral of Siegmund's (2.14). Near 0 its logarithm cancels, so the nodes there must be Gauss's."""

    def integrand(frequency: Any) -> Any:
        return _log_factor(frequency**2) / frequency**2

    return (
        -(mp.quad(integrand, [0, 2, 4], method="gauss-legendre") + mp.quad(integrand, [4, 16, mp.inf]))
        / mp.pi
    )
