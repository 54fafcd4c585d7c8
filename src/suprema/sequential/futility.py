"""A lower boundary that spends beta, and the drift at which it meets the upper one at the last look."""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, ndtri_exp

from ..numerics.arrays import Floats
from ..numerics.walk.recursion import Look, Walk
from .solve import bound_beyond, bounds_spending, rising_root

# Every drift that is tried walks through all the looks, and no lattice serves two unlike boundaries.
MOST_LOOKS = 1000
# Bounds nearer than this on the z scale have met. So have those that leave this share of the paths running.
_NARROWEST = 1e-6


class Corridor(NamedTuple):
    """Both boundaries on the z scale, and the chance at this drift of having given up by each look."""

    upper: Floats
    lower: Floats
    beta_spent: Floats
    drift: float


def corridor(
    information: Floats, log_alphas: Floats, log_betas: Floats, binding: bool, drift: float | None
) -> Corridor:
    """The bounds that spend these chances. Without a drift, at that where the last look spends its beta."""
    if information.size > MOST_LOOKS:
        raise ValueError(f"there are {information.size:,} looks; with futility the limit is {MOST_LOOKS:,}")
    if log_alphas[-1] == -math.inf:
        last = int(np.flatnonzero(log_alphas > -math.inf)[-1]) + 1
        raise ValueError(f"the bounds cannot meet at the last look: all of alpha is spent by look {last}")
    efficacy = None if binding else bounds_spending(information, log_alphas, 1)
    at = cache(_Spending(information, log_alphas, log_betas, efficacy).at)
    advice = "that look must be the final one"
    if drift is None:
        advice = "the futility function spends too early"
        if log_betas[-1] == -math.inf:
            raise _crossing(int(np.flatnonzero(log_betas > -math.inf)[-1]), information.size, advice)
        target = float(ndtri_exp(np.logaddexp.reduce(log_betas)))
        scale = 1 / math.sqrt(information[-1])
        alone = -(target + float(ndtri_exp(np.logaddexp.reduce(log_alphas)))) * scale
        drift = rising_root(lambda tried: target - _probit(at(tried).beta_spent[-1]), alone, scale)
    found = at(drift)
    if (met := found.lower[:-1] >= found.upper[:-1] - _NARROWEST).any():
        raise _crossing(int(met.argmax()), information.size, advice)
    if found.upper[-1] == -math.inf:
        raise ValueError("the binding futility bound leaves too few trials running to spend all of alpha")
    return found


def _crossing(index: int, looks: int, advice: str) -> ValueError:
    return ValueError(f"the bounds would cross at look {index + 1} of {looks}, before the end: {advice}")


def _probit(chance: float) -> float:
    return float(ndtri(np.clip(chance, 1e-300, 1 - 1e-16)))


@dataclass(frozen=True, eq=False)
class _Spending:
    """What each look spends. `efficacy` is the upper boundary, or None if it depends on the lower one."""

    information: Floats
    log_alphas: Floats
    log_betas: Floats
    efficacy: Floats | None

    def at(self, drift: float) -> Corridor:
        """Bounds that would cross meet instead, and end the trial. So the beta spent falls with the drift."""
        looks = self.information.size
        (upper, lower), betas = np.zeros((2, looks)), np.zeros(looks)
        null, planned = Walk(), Walk(drift)
        rejecting, giving_up = _Side(1), _Side(-1)
        for k, time in enumerate(self.information.tolist()):
            spread, step, look = math.sqrt(time), math.sqrt(time - planned.time), planned.look(time)
            if self.efficacy is None:
                null_look = null.look(time)
                high = rejecting.bound(null_look, self.log_alphas[k], -math.inf, step)
            else:
                high = self.efficacy[k] * spread
            low = high if k == looks - 1 else giving_up.bound(look, self.log_betas[k], high, step)
            upper[k], lower[k] = high / spread, low / spread
            betas[k] = math.exp(look.log_below(high)[0] if low == high else self.log_betas[k])
            if low == high:
                break
            planned = look.advance(low, high)
            if self.efficacy is None:
                null = null_look.advance(low, high)
        if self.efficacy is not None:
            upper, lower[-1] = self.efficacy, self.efficacy[-1]
        return Corridor(upper, lower, betas.cumsum(), drift)


@dataclass
class _Side:
    """Solves for one boundary, look after look. Earlier looks move a bound about as far as they did last."""

    sign: int
    relief: float = 0.0

    def bound(self, look: Look, log_chance: float, limit: float, step: float) -> float:
        """The bound on S that spends this chance, or `limit` if even that spends less."""
        if log_chance == -math.inf:
            return self.sign * math.inf
        most = (look.log_above if self.sign > 0 else look.log_below)(limit)[0]
        if most <= log_chance + (_NARROWEST if math.isinf(limit) else 0):
            return limit
        target = float(ndtri_exp(log_chance))
        found = bound_beyond(look, self.sign, target, -target - self.relief, step)
        self.relief = -target - self.sign * (found - look.drift * look.time) / math.sqrt(look.time)
        return min(found, limit) if self.sign < 0 else found
