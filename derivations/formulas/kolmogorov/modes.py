"""The law of Dₙ as a sum over the slow modes of a Poisson process in a strip, for large n."""

from collections.abc import Callable
from typing import Any

import mpmath as mp
import sympy as sp

from ...checks import Entry, Form, Precision, Symbolic
from ...expressions.algebra import POSITIVE, REALS
from ...expressions.precise import mpmath_function, value_at
from ...references.kolmogorov import exact as reference
from .contour import EXPONENT, ROOT, STIRLING_FACTOR, WEIGHT, d, theta
from .one_sided import x

eta = sp.Symbol("eta", positive=True)
parity = sp.Symbol("s", real=True)  # (−1)ᵏ for mode k

SKEW = 1 / theta - sp.cot(theta / 2) / 2  # η(θ), where h(iθ) = ½ − iη
PHASE = x * theta + sp.atan(2 * eta)
AMPLITUDE = (1 - parity * sp.sqrt(1 + 4 * eta**2)) / (2 * x + 1 - 8 * eta / (theta * (1 + 4 * eta**2)))


def is_the_residue(amplitude: sp.Expr) -> list[sp.Expr]:
    """Take the residue of the generating function over t, with S_x = exp(−ax)/(1 − a) − exp(−bx)/(b − 1).

    There 1 − a = dh and b − 1 = d(1 − h). With r = h/(1 − h), the function is
    (1 − r·exp(−xd))²/(dh(1 − r·exp(−2xd))), and a pole has exp(xd) = ±√r.
    """
    h, modulus = sp.Symbol("h"), sp.sqrt(sp.Rational(1, 4) + eta**2)
    riccati = h * (h - 1) + (1 - 2 * h) / d  # h′
    log_t_slope = -d * h * (1 - h)
    divisor_slope = 2 * x - riccati / (h * (1 - h))
    residue = -((1 - parity * h / modulus) ** 2) / (d * h) * log_t_slope / divisor_slope
    on_the_axis = residue.subs({h: sp.S.Half - sp.I * eta, d: sp.I * theta})
    return [
        WEIGHT.diff(d) - riccati.subs(h, WEIGHT),
        -EXPONENT.diff(d) - log_t_slope.subs(h, WEIGHT),
        1 - ROOT - d * WEIGHT,
        *((amplitude - on_the_axis).subs(parity, sign) for sign in (1, -1)),
    ]


def summed_modes(phase: sp.Expr, amplitude: sp.Expr, n: int, width: Any) -> Any:
    """P(Dₙ < width/n) from the modes that matter at the working precision."""
    modes, total = range(1, int(3 * width * mp.sqrt(mp.mp.dps / (4 * n))) + 2), 0
    phase_at = mpmath_function(phase.subs(eta, SKEW), (x, theta))
    amplitude_at = mpmath_function(amplitude.subs(eta, SKEW), (x, theta, parity))
    with mp.extradps(3 * len(str(n))):  # η, g and the even amplitudes cancel at a small θ.
        for mode in modes:
            bracket = mp.pi * mode / (width + 1), mp.pi * mode / width
            angle = mp.findroot(lambda angle, mode=mode: phase_at(width, angle) - mp.pi * mode, bracket)
            decay = value_at(EXPONENT, {"d": 1j * angle}).real
            total += amplitude_at(width, angle, (-1) ** mode) * mp.exp(n * decay)
        return total * value_at(STIRLING_FACTOR, {"n": n})


def modes_check(value: Callable[..., Any]) -> Precision:
    return Precision(
        "the sum of the modes against the poles of the generating function itself",
        lambda n, x: reference.two_sided_cdf(n, mp.mpf(x) / n),
        [{"n": 4000, "x": 40}],
        deeper=[{"n": 300, "x": 45}, {"n": 10**5, "x": 400}],
        value=value,
    )


def is_the_argument(phase: sp.Expr) -> list[sp.Expr]:
    """At a pole exp(2xd)·(1 − h)/h = 1. Its logarithm over 2i has the phase's gradient and value at 0."""
    h = sp.S.Half - sp.I * eta
    logarithm = (2 * x * sp.I * theta + sp.log(1 - h) - sp.log(h)) / (2 * sp.I)
    return [
        *((phase - logarithm).diff(variable) for variable in (theta, eta)),
        (phase - logarithm).subs({theta: 0, eta: 0}),
        (WEIGHT.subs(d, sp.I * theta) - h.subs(eta, SKEW)).rewrite(sp.exp),
    ]


phase_of_a_mode = Entry(
    id="kolmogorov_modes.phase",
    claim="the phase that is kπ at the frequency θ of mode k of P(Dₙ < x/n), where η = 1/θ − ½cot(θ/2)",
    domain={x: POSITIVE, theta: POSITIVE, eta: POSITIVE},
    expression=PHASE,
    source="derived here from kolmogorov_two_sided.generating_function",
    steps=(
        "S_x(t) is a sum over all roots of a·exp(−a) = t. The two nearest to 1, a and b = a + d, give "
        "exp(−ax)/(1 − a) − exp(−bx)/(b − 1); the others are of relative order exp(−2.09x).",
        "So S_2x vanishes where exp(2xd) = h/(1 − h), with h = (1 − a)/d. On d = iθ, h = ½ − iη.",
    ),
    forms=(Form("phase"),),
    checks=(
        Symbolic("the argument of the pole's equation", is_the_argument, shows="lemma"),
        modes_check(lambda entry, n, x: summed_modes(entry.expression, AMPLITUDE, n, x)),
    ),
)

amplitude_of_a_mode = Entry(
    id="kolmogorov_modes.amplitude",
    claim="A in P(Dₙ < x/n) = n!·exp(n)/nⁿ · Σ A·exp(n·g(iθ)), a sum over the modes k, with s = (−1)ᵏ",
    domain={x: POSITIVE, theta: POSITIVE, eta: POSITIVE, parity: REALS},
    expression=AMPLITUDE,
    source="derived here from kolmogorov_two_sided.generating_function",
    steps=(
        "The coefficient of tⁿ is minus the sum of the residues of the generating function over tⁿ⁺¹.",
        "At a pole t = exp(−1 − g(iθ)). The equation h′ = h(h − 1) + (1 − 2h)/d clears the derivatives.",
        "What the two nearest roots leave out is of order exp(−2.09x), whatever n is.",
    ),
    forms=(Form("amplitude"),),
    checks=(
        Symbolic("the residue at a pole", is_the_residue, shows="lemma"),
        modes_check(lambda entry, n, x: summed_modes(PHASE, entry.expression, n, x)),
    ),
)

ENTRIES = (phase_of_a_mode, amplitude_of_a_mode)
