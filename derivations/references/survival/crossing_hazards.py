"""The crossing-hazards laws from their definitions."""

from typing import Any

import mpmath as mp


def chi_squared_tail(z: Any) -> Any:
    """P(χ²₃ > z²), as an incomplete gamma function."""
    return mp.gammainc(mp.mpf(3) / 2, mp.mpf(z) ** 2 / 2, mp.inf, regularized=True)


def strip_survival(z: Any) -> Any:
    """P(B < z): the heat kernel of the strip ((w − z)/2, (w + z)/2) from 0 to w, integrated over w."""
    z = mp.mpf(z)
    modes = int(z * mp.sqrt(mp.mp.dps)) + 2  # the next is below the working precision

    def killed_density(w: Any) -> Any:
        start, end = (z - w) / 2, (z + w) / 2  # heights above the lower edge
        terms = (
            mp.exp(-((n * mp.pi / z) ** 2) / 2) * mp.sinpi(n * start / z) * mp.sinpi(n * end / z)
            for n in range(1, modes + 1)
        )
        return 2 / z * mp.fsum(terms)

    scale = killed_density(0)  # quadrature controls the absolute error
    return 2 * scale * mp.quad(lambda w: killed_density(w) / scale, [0, z], method="gauss-legendre")
