"""A sequential test with its boundaries settled: its power, its size, and the analysis when it stops."""

from __future__ import annotations

import math
import os
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from .._progress import tracked
from ..numerics.arrays import Floats, floats, number
from .crossing import Crossing, crossing_probability, exits_of, log_rejecting
from .inputs import (
    FARTHEST_Z,
    LARGEST,
    SMALLEST,
    checked_drift,
    checked_fractions,
    checked_path,
    checked_power,
    count,
)
from .interim import Interim, Shape, interim
from .plots import Picture
from .protocol import Protocol, spending_times
from .solve import lower_boundary, probit, rising_root
from .stopping import Inference, after_stopping

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Design:
    """The boundaries of a sequential test. At each look Z has mean drift·√information.

    Where the information is a fraction of the plan, the drift is thus the mean of Z at the planned end.

    Attributes:
        information: at each look.
        bounds: the test rejects at the first look with Z ≥ bound, or with |Z| ≥ bound if `sides` is 2.
        lower: the lower boundary: −bounds with two sides; with one, −∞ or where the trial stops for futility.
        sides: 1 or 2.
        alpha_per_look: the null chance of rejecting at each look, over both sides.
        alpha_spent: the same up to and including each look.
        binding: whether those count on the trial stopping for futility. If not, that bound is only advice.
        drift: the drift that the trial is planned for, if it was given a power.
        inflation: then, its largest information over that of a single look with the same level and power.
        beta_spent: with a futility function, the chance at that drift of giving up by each look.
    """

    information: Floats
    bounds: Floats
    lower: Floats
    sides: int
    alpha_per_look: Floats
    alpha_spent: Floats
    _: KW_ONLY
    binding: bool = True
    drift: float | None = None
    inflation: float | None = None
    beta_spent: Floats | None = None
    _protocol: Protocol | None = field(default=None, repr=False)

    @property
    def looks(self) -> int:
        """The number of looks."""
        return self.information.size

    @property
    def alpha(self) -> float:
        """The level of the test: all that its looks spend."""
        return float(self.alpha_spent[-1])

    @property
    def nominal_p(self) -> Floats:
        """The ordinary p-value, with the design's number of sides, at or below which each look rejects."""
        return np.asarray(self.sides * ndtr(-self.bounds))

    def crossing(self, drift: float = 0) -> Crossing:
        """The stopping distribution and the expected information at this drift."""
        return crossing_probability(self.information, self.bounds, self.lower, drift=drift)

    @overload
    def power(self, drift: float) -> float: ...
    @overload
    def power(self, drift: ArrayLike) -> Floats: ...
    def power(self, drift: ArrayLike) -> float | Floats:
        """The chance of rejecting at a drift, or at each of an array; with two sides, in either direction.

        The trial is taken to stop at its futility bound, whether that binds or not.
        """
        drifts = floats("drift", drift)
        checked = [checked_drift(each, self.information) for each in drifts.ravel().tolist()]
        powers = [math.exp(self._log_rejecting(each)[0]) for each in tracked(checked, "Power")]
        return np.reshape(powers, drifts.shape) if drifts.ndim else powers[0]

    def drift_for(self, power: float) -> float:
        """The positive drift at which the test has this power."""
        power = checked_power(power, self.alpha)
        if self.alpha == 0:
            raise ValueError("these looks spend no alpha, so the test has no power")
        target, scale = float(ndtri(power)), 1 / math.sqrt(self.information[-1])
        one_look = (target - float(ndtri(self.alpha / self.sides))) * scale
        return rising_root(
            lambda drift: probit(*self._log_rejecting(max(drift, 0))) - target, one_look, scale
        )

    def size_for(self, effect: float, power: float) -> float:
        """How much Fisher information each unit of `information` must hold to detect an effect.

        For fractions of a plan this is the planned total. For a repeated significance test it is the size of
        a group of unit-variance observations. It is not rounded.
        """
        return size_at(self, self.drift_for(power), effect)

    def with_looks(self, information: ArrayLike, *, final: bool = False) -> Design:
        """The same spending functions and planned drift, at the looks as they really fell.

        Args:
            information: the fractions of the plan reached so far, and any that are now foreseen. The plan's
                later looks follow them. A later look never changes an earlier bound.
            final: the last of them ends the trial, even if it falls short of the plan.
        """
        fractions = checked_fractions(information)
        return self._respent(fractions, spending_times(fractions, final))

    def at_look(self, z: float, *, look: int, drift: float | None = None) -> Interim:
        """The decision, repeated interval and p-value, and conditional power of a trial that has this z.

        Args:
            z: the statistic, from all the data so far.
            look: counted from 1.
            drift: for the conditional power; by default the planned one.
        """
        z, look = number("z", z, -FARTHEST_Z, FARTHEST_Z, "[]"), count("look", look, 1, self.looks)
        drift = self.drift if drift is None else checked_drift(drift, self.information)
        family = self._protocol or Shape(self.bounds, self.alpha, self.sides)
        return interim(self.information, self.bounds, self.lower, self.binding, family, look, z, drift)

    def after_stopping(self, z: float, *, look: int | None = None, confidence: float = 0.95) -> Inference:
        """The p-value, interval and estimate of the drift after a stop: see `sequential.after_stopping`.

        A futility bound that does not bind enters none of them, so they hold if it was overruled.
        """
        look = self.looks if look is None else count("look", look, 1, self.looks)
        z, end, lower = number("z", z, -FARTHEST_Z, FARTHEST_Z, "[]"), self.looks, self.lower
        if not self.binding and (look == end or not lower[look - 1] < z < self.bounds[look - 1]):
            end, lower = look, lower_boundary(self.bounds, self.sides)
        reached = self.information[:end], self.bounds[:end], lower[:end]
        return after_stopping(*reached, z=z, look=look, sides=self.sides, confidence=confidence)

    def plot(self, file: str | os.PathLike[str] | None = None, *, z: ArrayLike = ()) -> Figure:
        """Draw the boundaries and the power curve, and return the matplotlib figure. Needs the extra `plot`.

        Args:
            file: where to save it (.png, .svg, .pdf, ...). Without one the figure belongs to pyplot.
            z: the trial's path so far: its statistic at each look from the first, or NaN to leave one out.
        """
        return self._picture(z).render(file)

    def _picture(self, z: ArrayLike) -> Picture:
        drifts = Picture.drifts_up_to(self.drift_for(max(0.99, (1 + self.alpha) / 2)), self.drift, self.looks)
        return Picture(
            looks=self.information,
            upper=self.bounds,
            lower=self.lower,
            futility=None if self.sides == 2 else "futility" if self.binding else "futility, not binding",
            path=checked_path(z, self.looks),
            title=f"{'One' if self.sides == 1 else 'Two'}-sided test at level {self.alpha:.4g}",
            effects=drifts,
            powers=self.power(drifts),
            planned=None if self.drift is None else (self.drift, self.power(self.drift)),
        )

    def _respent(self, information: Floats, times: Floats) -> Design:
        """At these looks, which spend as at these times, and then the plan's later ones."""
        if self._protocol is None:
            raise ValueError("only a design from a spending function can move its looks")
        information, protocol = self._protocol.continued(self.information, information, times)
        design = design_from(protocol, information, self.drift)
        if self.inflation is None:
            return design
        return replace(design, inflation=float(self.inflation * information[-1] / self.information[-1]))

    def _log_rejecting(self, drift: float) -> tuple[float, float]:
        return log_rejecting(exits_of(self.information, self.bounds, self.lower, drift), self.sides)


def size_at(design: Design, drift: float, effect: float) -> float:
    """The Fisher information in each unit of the design's at which an effect has this drift."""
    effect = number("effect", effect, -LARGEST, LARGEST, "[]")
    if abs(effect) < SMALLEST or (effect < 0 and design.sides == 1):
        raise ValueError(f"effect must be positive, or with two sides nonzero, not {effect:g}")
    return (drift / effect) ** 2


def is_complete(design: Design) -> bool:
    """Whether its looks reach the end of the plan."""
    return design._protocol is None or design._protocol.complete


def design_from(protocol: Protocol, information: Floats, drift: float | None = None) -> Design:
    """The design that follows a protocol. A futility bound settles the drift, unless that is given."""
    spent = protocol.alpha_spent()
    with np.errstate(under="ignore"):
        each = np.exp(spent.log_each)
    if protocol.futility is None:
        bounds = protocol.bounds(information)
        lower, beta_spent = lower_boundary(bounds, protocol.sides), None
    else:
        bounds, lower, beta_spent, drift = protocol.corridor(information, drift)
    binding = protocol.futility is not None and protocol.futility.binding
    planned: dict[str, Any] = {"binding": binding, "drift": drift, "beta_spent": beta_spent}
    return Design(
        information, bounds, lower, protocol.sides, each, spent.cumulative, **planned, _protocol=protocol
    )


def planned_for(design: Design, power: float) -> Design:
    """With the drift and inflation for this power. A futility function has already settled the drift."""
    drift = design.drift if design.beta_spent is not None and design.drift else design.drift_for(power)
    if design.sides == 1:
        alone = float(ndtri(power) - ndtri(design.alpha))
    else:
        bound = -ndtri([design.alpha / 2])
        alone = design_with(np.ones(1), bound, -bound, 2).drift_for(power)
    return replace(design, drift=drift, inflation=float(design.information[-1] * (drift / alone) ** 2))


def design_with(information: Floats, bounds: Floats, lower: Floats, sides: int) -> Design:
    """The design with these checked boundaries, and what they spend."""
    exits = exits_of(information, bounds, lower, 0.0)
    each = exits.upper + exits.lower if sides == 2 else exits.upper
    return Design(information, bounds, lower, sides, each, np.minimum(each.cumsum(), 1.0))
