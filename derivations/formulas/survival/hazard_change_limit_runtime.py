"""The checks of the code that users run, for the entries of `hazard_change_limit`."""

from suprema import laws

from ...checks import Export
from ...expressions.algebra import grid

CHECKS = {
    "hazard_change.limit": (
        Export(
            "StandardizedBridgeMax, one side, in the lymphoma example",
            lambda c, t0, t1: laws.StandardizedBridgeMax(t0, t1, sides=1).sf(c),
            grid(c=[1.4476, 6.35], t0=[0.4256], t1=[0.7834]),
            tolerance=1e-10,
        ),
    ),
}
