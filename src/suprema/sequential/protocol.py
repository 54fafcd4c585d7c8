"""What a spending design remembers of its making, so that it can be redone at other looks or levels."""

from __future__ import annotations

import math
import pickle
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, NoReturn

import numpy as np
from scipy.special import ndtr, ndtri

from ..numerics.arrays import Floats
from .futility import Corridor, corridor
from .inputs import CLOSEST_LOOKS
from .solve import bounds_spending, rising_root
from .spending import BETA, Spending, Spent, spend, takes_alpha

# The probits of the least and the greatest level at which a repeated p-value is sought: 6e-300 and 1 − 1e-6.
_LEVELS = -37.0, 4.75


@dataclass(frozen=True)
class Spender:
    """A spending function with its parameter."""

    function: Spending
    parameter: float | None

    def __deepcopy__(self, memo: object) -> Spender:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """A design can be saved even if its function, a lambda say, cannot."""
        try:
            pickle.dumps(self.function)
        except (pickle.PicklingError, AttributeError, TypeError):
            return Spender, (_not_saved, None)
        return Spender, (self.function, self.parameter)


def _not_saved(t: float) -> NoReturn:
    raise ValueError("the spending function could not be pickled with this design: make the design again")


class Futility(NamedTuple):
    """How beta is spent."""

    spender: Spender
    beta: float
    binding: bool


def spending_times(fractions: Floats, final: bool) -> Floats:
    """Where in the plan each look spends. A `final` last look is at its end."""
    return np.append(fractions[:-1], max(fractions[-1], 1.0)) if final else fractions


@dataclass(frozen=True, eq=False)
class Protocol:
    """The errors to spend, and how. Each look spends as at its place in `times`: usually its fraction."""

    times: Floats
    alpha: float
    sides: int
    spender: Spender
    futility: Futility | None

    @property
    def complete(self) -> bool:
        """Whether the looks reach the end of the plan."""
        return bool(self.times[-1] >= 1)

    def require_complete(self) -> None:
        if not self.complete:
            raise ValueError(
                f"a power needs the whole plan, but the looks end at {self.times[-1]:g} of it: "
                "add the last look, or make this one final"
            )

    def alpha_spent(self) -> Spent:
        return spend(self.spender.function, self.spender.parameter, self.times, self.alpha, self.sides)

    def bounds(self, information: Floats) -> Floats:
        """The efficacy bounds at the first looks, if the trial never stops for futility."""
        return bounds_spending(information, self.alpha_spent().log_each[: information.size], self.sides)

    def corridor(self, information: Floats, drift: float | None) -> Corridor:
        """Both bounds, with futility."""
        assert self.futility is not None
        if (ended := self.times[:-1] >= 1).any():
            raise ValueError(
                f"the bounds meet at look {ended.argmax() + 1}, which ends the plan: none can follow"
            )
        spender, beta, binding = self.futility
        betas = spend(spender.function, spender.parameter, self.times, beta, 1, words=BETA)
        return corridor(information, self.alpha_spent().log_each, betas.log_each, binding, drift)

    def continued(self, planned: Floats, reached: Floats, times: Floats) -> tuple[Floats, Protocol]:
        """The information and protocol of a trial with these first looks, and the others as planned."""
        planned, planned_times = (
            (planned, self.times) if self.complete else (np.append(planned, 1), np.append(self.times, 1))
        )
        later = (
            (planned > reached[-1] * (1 + 2 * CLOSEST_LOOKS)) & (planned_times > times[-1]) & (times[-1] < 1)
        )
        later[: min(reached.size, planned.size - 1)] = False
        times = spending_times(np.append(times, planned_times[later]), final=True)
        return np.append(reached, planned[later]), replace(self, times=times)

    def level_rejecting(self, information: Floats, z: float) -> float:
        """The least level at which the last of these looks has a bound of z or less."""
        function, parameter = self.spender.function, self.spender.parameter
        times = self.times[: information.size]
        # A function of t alone knows only its own level, and is scaled to the others.
        shares = self.alpha_spent().log_each[: times.size] - math.log(self.alpha)
        fixed = callable(function) and not takes_alpha(function)

        def excess(probit: float) -> float:
            level = float(ndtr(min(max(probit, _LEVELS[0]), _LEVELS[1])))
            logs = (
                shares + math.log(level) if fixed else spend(function, parameter, times, level, self.sides)[1]
            )
            return z - max(float(bounds_spending(information, logs, self.sides)[-1]), -1e8)

        if shares[-1] == -math.inf or excess(_LEVELS[1]) <= 0:
            return 1.0
        if excess(_LEVELS[0]) >= 0:
            return float(ndtr(_LEVELS[0]))
        return float(ndtr(rising_root(excess, float(ndtri(self.alpha)), 1.0)))
