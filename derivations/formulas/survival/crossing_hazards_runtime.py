"""The checks of the code that users run, for the entries of `crossing_hazards`."""

from typing import Any

from suprema import laws

from ...checks import Export, LawExport
from ...expressions.algebra import grid
from ...expressions.precise import value_at
from .crossing_hazards import density, two_sided_dual, z

# Both tails to 1e-300 and beyond, and both sides of the switches at 0.01, 1 and 1.9.
EVERYWHERE = grid(z=[0.0099, 0.0101, 0.085, 0.3, 0.999, 1.001, 1.899, 1.901, 3.0, 8.0, 20.0, 37.0, 60.0, 1e4])


def law(sides: int, method: str = "exact") -> Any:
    """The runtime's law at p = ¼, where x = z/2 is exact in binary."""
    return lambda z: (laws.CrossingHazards(0.25, sides=sides, method=method), z / 2)


CHECKS = {
    "crossing_hazards.one_sided": (
        LawExport("CrossingHazards, one side, z from 1e-100 to 1e4", law(1), [{"z": 1e-100}, *EVERYWHERE]),
        Export(
            "CrossingHazards, one side, density",
            lambda z: laws.CrossingHazards(sides=1).pdf(z),
            EVERYWHERE,
            of=density,
        ),
    ),
    "crossing_hazards.two_sided": (
        LawExport(
            "CrossingHazards, two sides, z from 0.01 to 1e4",
            law(2),
            EVERYWHERE,
            lower=lambda z: value_at(two_sided_dual.expression, {"z": z}),
        ),
        Export(
            "CrossingHazards, two sides, density, z from 1",
            lambda z: laws.CrossingHazards().pdf(z),
            EVERYWHERE[4:],
            of=density,
        ),
    ),
    "crossing_hazards.two_sided_dual": (
        Export(
            "CrossingHazards, two sides, density, z up to 2",
            lambda z: laws.CrossingHazards().pdf(z),
            EVERYWHERE[:8],
            of=lambda lower: lower.diff(z),
        ),
    ),
}
