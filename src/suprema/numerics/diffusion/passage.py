"""Both tails of the maximum of the stationary Ornstein–Uhlenbeck process, or of its norm, over a time t.

The rate is 1. Let w be the stationary density at the level c, and R the function of `transform`, whose
poles −λ₀ > −λ₁ > ... are the eigenvalues of the process killed at c. Then, in t,

    P(max ≥ c) = P(start ≥ c) + w·I(t),   I with the Laplace transform R(s)/s,
    P(max < c) = w·J(t),                  J with the Laplace transform (R(0) − R(s))/s.

I and J are sums of positive terms over the poles, so Talbot's rule gets I to a small relative error however
small w is. J decays like exp(−λ₀t); its contour is moved left by λ₀, which takes that factor out.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._generated import ornstein_uhlenbeck_transform as kernels
from ..arrays import LOG_HALF, Bools, Floats, Ints, log1mexp
from .laplace import Complexes, invert
from .transform import transform

# The eigenvalues are at least 1 apart, so from this time on the first mode is all of J.
MIXING_TIME = 40.0
# J = R(0) − I is used while it loses no more than one digit.
LEAST_REMAINDER = 0.1
# The lower tail is below 1e-340 for the process under this level, and for the norm if c²/min(t, 1) is under
# this.
LOWEST_LEVEL, NARROWEST = -40.0, 1e-3
# The range of t, besides 0. Outside it the transform overflows, or modes matter that are left out at high
# levels.
SHORTEST, LONGEST = 1e-100, 1e15
# Above this level c²/2 would overflow, and so does the logarithm of the upper tail.
HIGHEST_LEVEL = 1e150
# Where P(start ≥ c) nears underflow, its ratio to w comes from a series whose terms shrink by df/c² ≤ 1/10.
MILLS_LEVEL, MILLS_TERMS = 32.0, 16
# Newton's method is quadratic: a step this small leaves an error at the rounding level. It takes 3 to 6
# steps.
NEWTON_TOLERANCE, NEWTON_STEPS = 1e-9, 12
COMPLEX_STEP = 1e-10
AIRY_ZERO = 2.338107
# With a smaller P(start ≥ c), the upper tail is linear in t from MIXING_TIME to LONGEST.
LOG_LINEAR_TAIL = -80.0


class Passage(NamedTuple):
    """Levels `c`, times `t` and dimensions `df`, as flat arrays; `radial` for the norm, else `df` is 1."""

    c: Floats
    t: Floats
    df: Floats
    radial: bool

    def where(self, chosen: Bools | Ints) -> "Passage":
        return Passage(self.c[chosen], self.t[chosen], self.df[chosen], self.radial)

    def lasting(self, t: float) -> "Passage":
        return self._replace(t=np.full_like(self.t, t))

    def ratio(self, s: Complexes) -> Complexes:
        return transform(s, self.c, self.df, radial=self.radial)


def log_tails(at: Passage) -> tuple[Floats, Floats]:
    """ln P(max ≥ c) and ln P(max < c)."""
    upper, lower = np.zeros_like(at.c), np.zeros_like(at.c)
    certain, impossible = _certain(at), at.c > HIGHEST_LEVEL
    lower[certain] = upper[impossible] = -np.inf
    inside = ~(certain | impossible)
    upper[inside], lower[inside] = _log_tails_inside(at.where(inside))
    return upper, lower


def log_first_mode_tails(at: Passage) -> tuple[Floats, Floats]:
    """The same for Mandl's Z·exp(−λ₀t), found by carrying the exact law back from MIXING_TIME.

    The residue gives Z too, but not 1 − Z, which is what a small upper tail needs.
    """
    upper, lower = np.zeros_like(at.c), np.zeros_like(at.c)
    certain, impossible = _certain(at._replace(t=np.maximum(at.t, SHORTEST))), at.c > HIGHEST_LEVEL
    lower[certain] = upper[impossible] = -np.inf
    far = ~(certain | impossible)
    far[far] = _log_start(at.where(far)) < LOG_LINEAR_TAIL
    near = ~(certain | impossible | far)
    upper[far] = _log_linear_tail(at.where(far))
    lower[far] = log1mexp(upper[far])
    lower[near] = _log_first_mode(at.where(near))
    upper[near] = log1mexp(lower[near])
    return upper, lower


def first_mode(at: Passage) -> tuple[Floats, Floats]:
    """λ₀ and the residue of R at −λ₀, by Newton's method on 1/R.

    1/R is concave and rises from the first zero of R, so from between that zero and −λ₀ the steps are
    monotone.
    """
    rate = _first_rate_guess(at)
    active = np.arange(rate.size)
    for _ in range(NEWTON_STEPS):
        step, _ = _newton_step(at.where(active), rate[active], COMPLEX_STEP * rate[active])
        rate[active] += step
        active = active[np.abs(step) > NEWTON_TOLERANCE * rate[active]]
        if not active.size:
            break
    return rate, _newton_step(at, rate, COMPLEX_STEP * rate)[1]


def _certain(at: Passage) -> Bools:
    """Where the lower tail is 0 in floating point."""
    return at.c <= np.sqrt(NARROWEST * np.minimum(at.t, 1)) if at.radial else at.c < LOWEST_LEVEL


def _log_tails_inside(at: Passage) -> tuple[Floats, Floats]:
    log_density, crossed = _log_density(at), _crossed(at)
    upper = _log_upper(at, log_density, crossed)
    likely = upper > LOG_HALF
    lower = np.empty_like(upper)
    lower[~likely] = log1mexp(upper[~likely])
    if likely.any():
        lower[likely] = log_density[likely] + _log_remaining(at.where(likely), crossed[likely])
        upper[likely] = log1mexp(lower[likely])
    return upper, lower


def _log_upper(at: Passage, log_density: Floats, crossed: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.logaddexp(_log_start(at), log_density + np.log(crossed))


def _crossed(at: Passage) -> Floats:
    """I(t)."""
    crossed = np.zeros_like(at.t)
    moving = at.t > 0
    at = at.where(moving)
    crossed[moving] = invert(lambda s: at.ratio(s) / s, at.t)
    return crossed


def _log_remaining(at: Passage, crossed: Floats) -> Floats:
    """ln J(t)."""
    whole = at.ratio(np.zeros((at.c.size, 1), complex))[:, 0].real
    decayed = whole - crossed < LEAST_REMAINDER * whole
    result = np.log(whole - crossed, out=np.empty_like(whole), where=~decayed)
    if decayed.any():
        result[decayed] = _log_decayed(at.where(decayed), whole[decayed])
    return result


def _log_decayed(at: Passage, whole: Floats) -> Floats:
    """ln J(t) on the contour moved left by λ₀."""
    rate, residue = first_mode(at)
    scaled = residue / rate
    mixing = at.t < MIXING_TIME
    early, start, shift = at.where(mixing), whole[mixing, None], rate[mixing, None]
    scaled[mixing] = invert(lambda s: (start - early.ratio(s - shift)) / (s - shift), early.t)
    return np.log(scaled) - rate * at.t


def _log_first_mode(at: Passage) -> Floats:
    """ln Z − λ₀t: from the residue if Z is small, else from the exact law at MIXING_TIME."""
    rate, residue = first_mode(at)
    log_weight = _log_density(at) + np.log(residue / rate)
    slow = rate * MIXING_TIME < 1
    log_weight[slow] = _log_tails_inside(at.where(slow).lasting(MIXING_TIME))[1] + rate[slow] * MIXING_TIME
    return np.minimum(log_weight, 0) - rate * at.t


def _log_linear_tail(at: Passage) -> Floats:
    """ln(1 − Z + λ₀t) where λ₀t is negligible beside 1."""
    once, twice = _crossed(at.lasting(MIXING_TIME)), _crossed(at.lasting(2 * MIXING_TIME))
    crossed = np.maximum(2 * once - twice, 0) + (twice - once) * (at.t / MIXING_TIME)
    return _log_upper(at, _log_density(at), crossed)


def _newton_step(at: Passage, rate: Floats, offset: Floats) -> tuple[Floats, Floats]:
    """The step towards λ₀, and the reciprocal slope of 1/R at −rate, by a complex step of `offset`."""
    reciprocal = 1 / at.ratio((1j * offset - rate)[:, None])[:, 0]
    residue = offset / reciprocal.imag
    return reciprocal.real * residue, residue


def _first_rate_guess(at: Passage) -> Floats:
    """A value from about λ₀ to a third of the way to the first zero of R, for every df up to 100."""
    zero = np.zeros_like(at.c)
    # The first step from 0 is a Rayleigh quotient, so it is too large, and it is close if λ₀ is small.
    guess, _ = _newton_step(at, zero, zero + 1e-100)
    if not at.radial:
        return np.where(at.c > 0, guess, _airy_rate(np.minimum(at.c, 0)))
    # In a small ball the process is nearly Brownian. This is the Rayleigh quotient of its first mode, with
    # McMahon's or Olver's value for the first zero of the Bessel function of that order.
    order = at.df / 2 - 1
    root = np.cbrt(np.maximum(order, 1))
    bessel = np.where(order < 1, (order / 2 + 0.75) * np.pi, order + 1.855757 * root + 1.03315 / root)
    ball = (bessel / at.c) ** 2 - at.df / 2 + at.c**2 / 12 * (1 + 2 * (order**2 - 1) / bessel**2)
    return np.asarray(np.minimum(guess, ball))


def _airy_rate(c: Floats) -> Floats:
    """About λ₀ + 1/4 for the process below a level c ≤ 0, from the Airy zero at the turning point."""
    energy = 1.5 + c * c / 4
    for _ in range(3):
        energy = (AIRY_ZERO * energy ** (-1 / 6) - c) ** 2 / 4
    return energy - 0.25


def _log_density(at: Passage) -> Floats:
    if at.radial:
        return kernels.log_norm_density(at.c, at.df)
    return kernels.log_density(at.c)


def _log_start(at: Passage) -> Floats:
    """ln P(start ≥ c)."""
    if not at.radial:
        return np.asarray(special.log_ndtr(-at.c))
    far = at.c > MILLS_LEVEL
    result = np.log(special.gammaincc(at.df / 2, at.c**2 / 2), out=np.empty_like(at.c), where=~far)
    if far.any():
        at = at.where(far)
        series = np.ones_like(at.c)
        for k in range(MILLS_TERMS, 0, -1):
            series = 1 + series * (at.df - 2 * k) / at.c**2
        result[far] = _log_density(at) + np.log(series / at.c)
    return np.asarray(result)
