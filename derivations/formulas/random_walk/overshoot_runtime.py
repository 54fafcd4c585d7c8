"""The checks of the code that users run, for the entries of `overshoot`."""

from suprema import laws

from ...checks import Export
from ...expressions.algebra import grid
from ...expressions.functions import nu

CHECKS = {
    "overshoot.nu": (
        Export(
            "nu, μ from 1e-300 to 1e100",
            lambda mu: laws.nu(mu),
            grid(mu=[1e-300, 1e-8, 0.01, 0.5, 1.0, 2.5, 3.999, 4.0, 6.0, 20.0, 1e3, 1e100]),
            reference=lambda mu: nu.value(mu),
            tolerance=2e-15,
        ),
    ),
    "overshoot.rho": (Export("RHO", lambda: laws.RHO, [{}], tolerance=2e-16),),
}
