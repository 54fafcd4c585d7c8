"""The checks of the code that users run, for the entries of `crossing_hazards_printed`."""

from suprema import laws

from ...checks import Export
from ...expressions.algebra import grid
from .crossing_hazards_runtime import EVERYWHERE

CHECKS = {
    "crossing_hazards.two_sided_published": (
        Export(
            "CrossingHazards, method published",
            lambda z: laws.CrossingHazards().sf(z, method="published"),
            grid(z=[0.01, 0.05, 0.1, 0.2, 0.8, 3.0, 5.99, 6.01, 30.0]),
        ),
    ),
    "crossing_hazards.two_sided_leading": (
        Export(
            "CrossingHazards, method leading",
            lambda z: laws.CrossingHazards().sf(z, method="leading"),
            EVERYWHERE,
        ),
    ),
}
