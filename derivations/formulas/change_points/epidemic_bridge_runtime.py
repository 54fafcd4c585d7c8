"""The checks of the code that users run, for the entries of `epidemic_bridge`."""

from typing import Any

from suprema import laws

from ...checks import Export
from ...expressions.algebra import grid


def printed_method(statistic: int, title: str, points: Any) -> Export:
    return Export(
        f"EpidemicMax, {title}, method siegmund",
        lambda m, zeta, xi0: laws.EpidemicMax(m, 2 * xi0, statistic=statistic, method="siegmund").sf(
            m * zeta
        ),
        points,
    )


CHECKS = {
    "epidemic_bridge.levin_kline": (
        printed_method(2, "Z₂", grid(m=[16, 2048], zeta=[2.0**-9, 0.125], xi0=[0.0, 0.25, 2.0])),
    ),
    "epidemic_bridge.likelihood_ratio_low": (
        printed_method(3, "Z₃, b < mδ/8", grid(m=[16, 2048], zeta=[2.0**-9, 0.03125], xi0=[0.25, 2.0])),
    ),
    "epidemic_bridge.likelihood_ratio_high": (
        printed_method(3, "Z₃, b > mδ/8", grid(m=[16, 2048], zeta=[0.125, 0.25], xi0=[0.0, 0.25])),
    ),
}
