"""The checks of the code that users run, for the entries of `location`."""

from suprema import laws

from ...checks import Export, LawExport
from ...expressions.algebra import grid
from .location import density

# Powers of two and small multiples, so that r = u² is exact; both sides of the switch at 2.5.
EVERYWHERE = grid(
    u=[2.0**-30, 2.0**-6, 0.5, 1.5, 2.25, 2.49609375, 2.50390625, 4.0, 11.0, 36.5, 100.0, 2.0**20]
)


CHECKS = {
    "change_point.error": (
        LawExport(
            "ChangePointError, r > 0, to 1e-300 and beyond",
            lambda u: (laws.ChangePointError(2), u**2),
            EVERYWHERE,
        ),
        Export(
            "ChangePointError, r < 0, lower tail",
            lambda u: laws.ChangePointError(0.5).cdf(-16 * u**2),
            EVERYWHERE,
        ),
        Export(
            "ChangePointError, density",
            lambda u: laws.ChangePointError(1).pdf(4 * u**2),
            EVERYWHERE,
            of=density,
        ),
    ),
}
