"""Siegmund's overshoot function ν(x) = 2x⁻²·exp(−2 Σ Φ(−x√k/2)/k). The entries `overshoot.*` derive it."""

import math
from functools import lru_cache
from typing import Any

from flint import arb, arb_series, ctx

from .numbers import Imprecise, Number, ball
from .record import ALWAYS, Function, PowerSeries

#: Below it the power series of log ν is the faster, and above it the defining series.
_SWITCH = 4
#: A ball that reaches further than this past the switch would need too many terms.
_OVERLAP = 2
#: The rest of a series is bounded this far into the complex plane, and its derivatives by Cauchy's estimate.
_RADIUS = 0.25


@lru_cache(maxsize=4096)
def _coefficient(k: int, bits: int) -> arb:
    """That of x²ᵏ⁺¹ in log ν. From k = 1 on it is below (16π)⁻ᵏ/5 in size, by ζ's reflection formula."""
    with ctx.workprec(bits):
        return (arb(0.5) - k).zeta() / ((2 * arb.pi()).sqrt() * (-8) ** k * math.factorial(k) * (2 * k + 1))


def _count(ratio: arb) -> int:
    """How many terms of a geometric series reach the working precision."""
    return 1 + int(ctx.prec / max(-float(ratio.log().upper()) / math.log(2), 0.1))


def _by_powers(x: Any, reach: arb) -> tuple[Any, arb]:
    """A partial sum of log ν, and a bound on the rest where |x| is within the reach."""
    ratio = reach**2 / (16 * arb.pi())
    count, square, total = _count(ratio), x * x, arb(0)
    for k in reversed(range(count)):
        total = total * square + _coefficient(k, 256 * (ctx.prec // 256 + 1))
    return total * x, reach * ratio**count / (5 * (1 - ratio))


def _by_tails(x: Any, least: arb) -> tuple[Any, arb]:
    """The same where Re x² ≥ least² and Re x > 0, as there |erfc w| ≤ |exp(−w²)|."""
    ratio = (-least * least / 8).exp()
    count = _count(ratio)
    tails = sum((x * (arb(k) / 8).sqrt()).erfc() / k for k in range(1, count + 1))
    return -(x * x / 2).log() - tails, (-least * least * (count + 1) / 8).exp() / (1 - ratio)


def _log_nu(x: Any, place: arb, radius: float) -> tuple[Any, arb]:
    if place.rad() > _OVERLAP / 2:
        raise Imprecise("the argument of nu is too wide")
    if place.mid() < _SWITCH:
        return _by_powers(x, place.abs_upper() + radius)
    return _by_tails(x, place.lower() - 2 * radius)


def _value(x: Number) -> Any:
    if x == 0:
        return 1
    total, rest = _log_nu(ball(x), ball(x), 0)
    return (total + arb(0, rest.upper())).exp()


def _taylor(x: arb_series) -> arb_series:
    total, rest = _log_nu(x, x[0], _RADIUS)
    step = arb_series([0, *x.coeffs()[1:]], prec=x.prec) / _RADIUS
    return (total + sum(arb(0, rest.upper()) * step**k for k in range(x.prec))).exp()


FUNCTIONS = [
    Function(
        "nu(x)",
        latex=r"\nu(#1)",
        real="x >= 0",
        analytic="x > 0",
        # The polylogarithm in its derivative is a sum of falling terms, whose integral cancels the 2/x.
        monotone=ALWAYS,
        positive="x >= 0",
        nonoscillatory=ALWAYS,
        value=_value,
        cost=150,
        taylor=_taylor,
        derivative="nu(x)*(polylog(1/2, exp(-x^2/8))/sqrt(2*pi) - 2/x)",
        expansions={
            "x -> 0 and x > 0": "exp(x*nu_series(x^2))",
            "x -> oo and x > 0": "2/x^2*exp(-erfc(x/sqrt(8)) - theta*exp(-x^2/4)/(2 - 2*exp(-x^2/8)))",
        },
        source="Siegmund (1985), (2.12), and DLMF 25.12.12, with the tails against geometric series",
    ),
    Function(
        "nu_series(u)",
        hidden=True,
        series=PowerSeries(
            "zeta(1/2 - k)/(sqrt(2*pi)*(-8)^k*k!*(2*k + 1))",
            "(16*pi)^(-n)/(5 - 5*abs(u)/(16*pi))",
            "n >= 1 and abs(u) < 16*pi",
        ),
    ),
]
