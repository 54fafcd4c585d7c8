"""What a march finds: how much leaves by each side, and when."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebval

from ..arrays import Floats, Ints, blockwise, number
from .panels import INTEGRAL, WEIGHTS

#: The relative error that is promised, unless the caller allows another.
TOLERANCE = 1e-9
#: The logarithm of a chance that is 0 as a float.
UNDERFLOW = -750.0


def checked_tolerance(tolerance: float | None) -> float:
    return TOLERANCE if tolerance is None else number("tolerance", tolerance, 0, 1, "(]")


def refusal(what: str, error: float, tolerance: float, cause: str) -> ValueError:
    """For a result whose estimated relative error is above the tolerance."""
    remedy = f"; the estimated error is {error:.1e}, which a larger tolerance accepts" if error < 1 else ""
    return ValueError(f"{what} cannot be found to a relative {tolerance:g}: {cause}{remedy}")


class Piece(NamedTuple):
    """The mass lost in a panel, as a density in u with a row a side. A jump has no width.

    The panel begins `lead` after the float `start`. `error` is that of all the mass lost up to its end.
    """

    start: float
    lead: float
    width: float
    power: int
    density: Floats
    error: float = 0.0


@dataclass(frozen=True)
class Passage:
    """The chance of leaving by each side, and its estimated error, in units of e^−shift.

    `cause` names what the error is mostly from. The pieces hold all that crosses up to the time `until`.
    """

    shift: float
    masses: Floats
    error: float
    cause: str = ""
    pieces: list[Piece] = field(default_factory=list)
    until: float = 0.0

    @property
    def log_total(self) -> float:
        total = float(self.masses.sum())
        return min(math.log(total) - self.shift, 0.0) if total > 0 else -math.inf

    @property
    def relative_error(self) -> float:
        total = float(self.masses.sum())
        return self.error / total if total > 0 and self.error >= 0 else math.inf

    @property
    def underflows(self) -> bool:
        """Whether the chance is 0 as a float, even with all its error."""
        return math.log(float(np.abs(self.masses).sum()) + self.error + 1e-300) - self.shift < UNDERFLOW

    def by(self, t: Floats) -> tuple[Floats, Floats]:
        """The mass that has left by each time, and its error, which is infinite before the march."""
        if not self.pieces:
            return np.zeros_like(t), np.full_like(t, math.inf)
        start, lead, width, power, density, error = map(np.array, zip(*self.pieces, strict=True))
        density = density.sum(axis=1)
        before, integrals = np.append(0, np.cumsum(density @ WEIGHTS)), (density @ INTEGRAL).T

        def mass(t: Floats, k: Ints) -> Floats:
            u = np.where(width[k] > 0, np.clip((t - start[k] - lead[k]) / width[k], 0, 1), 1) ** (
                1 / power[k]
            )
            return np.asarray(before[k] + chebval(2 * u - 1, integrals[:, k], tensor=False))

        # A panel that starts between two floats counts from the later one.
        k = (
            np.searchsorted(np.where(lead > 0, np.nextafter(start + lead, np.inf), start), t, side="right")
            - 1
        )
        return blockwise(mass, t, np.maximum(k, 0)), np.append(error, math.inf)[k]
