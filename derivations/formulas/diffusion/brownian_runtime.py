"""The checks of the code that users run, for the entries of `brownian`."""

from typing import Any

import numpy as np

from suprema import laws

from ...checks import Export, LawExport
from ...expressions.algebra import grid
from .brownian import b, density, lower_tail

# From just above the support's end, where the lower tail is tiny, to past underflow.
BRIDGE_POINTS = (
    *grid(b=[1e-300, 1e-9, 0.5, 30.0, 1e5], eta=[0.3], xi=[-2.0, 0.7], m=[3.0]),
    *grid(b=[2.3 + 1e-14, 2.300001, 3.0, 33.0], eta=[-0.1], xi=[2.0], m=[3.0]),
)


def bridge_law(b: float, eta: float, xi: float, m: float) -> Any:
    return laws.BrownianMax(m, slope=eta, end=xi), b


def free_law(z: float, d: float) -> Any:
    """At m = 4 the scaling is exact in binary."""
    return laws.BrownianMax(4, slope=-d / 4, drift=d / 4), 2 * z


def around_the_switches(d: float) -> tuple[dict[str, Any], ...]:
    switches = [side * edge for edge in (1 / (1 + abs(d)), abs(d) or 2.0) for side in (0.999, 1.001)]
    return grid(z=[1e-12, *switches, max(d, 0) + 8, max(d, 0) + 37, 1e5], d=[d])


EVERYWHERE = (
    *grid(z=[1e-300], d=[0.5]),
    *(point for drift in (-300.0, -2.0, 0.0, 1.0, 4.5) for point in around_the_switches(drift)),
    *grid(z=[1e6, 1e6 + 30], d=[1e6]),
)
SURE_TO_CROSS = (*grid(z=[1e-3, 0.0277, 0.0279, 1.0, 34.0], d=[35.0]), *grid(z=[1e6 - 30], d=[1e6]))


CHECKS = {
    "brownian.bridge": (
        LawExport("BrownianMax, given the end, both tails", bridge_law, BRIDGE_POINTS),
        Export(
            "BrownianMax, given the end, density",
            lambda b, eta, xi, m: laws.BrownianMax(m, slope=eta, end=xi).pdf(b),
            BRIDGE_POINTS,
            of=lambda tail: -tail.diff(b),
        ),
    ),
    "brownian.bridge_quantile": (
        Export(
            "BrownianMax, given the end, quantile",
            lambda e, end, m: laws.BrownianMax(m, end=end).isf(np.exp(-e)),
            grid(e=[0.1, 3.0, 690.0], end=[-1e9, -1.0, 0.0, 5.0], m=[2.0]),
        ),
    ),
    "brownian.maximum": (
        LawExport("BrownianMax, free end, net drift from −300 to 1e6", free_law, EVERYWHERE),
        Export(
            "BrownianMax, free end, lower tail down to 1e-270 under a strong drift",
            lambda z, d: free_law(z, d)[0].cdf(2 * z),
            SURE_TO_CROSS,
            of=lower_tail,
        ),
        Export(
            "BrownianMax, free end, density",
            lambda z, d: 2 * free_law(z, d)[0].pdf(2 * z),
            EVERYWHERE + SURE_TO_CROSS,
            of=density,
        ),
    ),
}
