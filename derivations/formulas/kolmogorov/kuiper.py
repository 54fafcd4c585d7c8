"""Kuiper's statistic Vₙ = D⁺ₙ + D⁻ₙ, which does not depend on where a circle is cut: its exact law."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from ...checks import Entry, Form, Precision, Simulation, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, UNIT, grid
from ...expressions.precise import Point, mpmath_function, value_at
from ...references.kolmogorov import kuiper as reference
from ...references.kolmogorov.exact import cancelled_digits, fraction
from ...simulation.empirical import largest_gaps, order_statistics
from .contour import EXPONENT, STIRLING_FACTOR, d, theta
from .modes import PHASE, SKEW, eta
from .one_sided import c, j, n, summand, x
from .two_sided import on_piece, scale, t


def rational_tail(n: int, c: Any) -> Any:
    return 1 - reference.rational_cdf(n, fraction(c))


def exceeds(levels: Sequence[Point], rng: np.random.Generator, size: int) -> Any:
    return np.add(*largest_gaps(order_statistics(rng, size, 10)))[:, None] >= [p["c"] for p in levels]


# One reflection ------------------------------------------------------------------------------------------

CUBIC = x**3 - j * (3 * x + 2) + 2 * j * (x + j) * (x + 1) / n
SHARE = c + j / n
HIGH_LEVELS = grid(n=[10], c=[0.5, 0.625])

reflected = Entry(
    id="kuiper.reflected",
    claim="P(Vₙ ≥ c) for c ≥ ½; for a smaller c it is too low by about 4·exp(−6nc²) of itself",
    domain={n: NATURALS, c: UNIT},
    expression=sp.Sum(
        sp.binomial(n, j) * SHARE ** (j - 3) * (1 - SHARE) ** (n - j - 1) * CUBIC.subs(x, n * c) / n**2,
        (j, 0, sp.ceiling(n * (1 - c)) - 1),
    ),
    source="Stephens (1965), with the cubic in c + j/n rewritten in nc",
    steps=(
        "In kuiper.generating_function, S_x is exp(−ax)/(1 − a) less a term that starts at t to the power x, "
        "where a·exp(−a) = t. This sum is the part of the coefficient that is of the first order in that "
        "term.",
        "The second order starts at t to the power 2x, and so adds nothing if 2x ≥ n.",
    ),
    forms=(
        Form(
            "cubic",
            CUBIC,
            of=lambda f: (
                (summand(f) * n**2 * SHARE ** (3 - j) * (1 - SHARE) ** (j + 1 - n)).subs(c, x / n)
                / sp.binomial(n, j)
            ),
            region="the polynomial factor of term j, with x = nc",
            arguments=(n, x, j),
        ),
    ),
    checks=(
        Precision("Steck's determinant, for c ≥ ½", rational_tail, grid(n=[2, 5, 14], c=[0.5625, 0.875])),
        Precision("the generating function at nc² = 13", reference.series_sf, [{"n": 100, "c": "0.365"}]),
        Simulation("samples of 10 uniforms", partial(exceeds, HIGH_LEVELS), HIGH_LEVELS, paths=50_000),
    ),
)


def reflected_sum(n: int, c: Any) -> Any:
    """For a long sum, every few terms will do: they are the samples of a smooth bell."""
    term = mpmath_function(summand(reflected.expression), (*reflected.domain, j))
    digits = mp.mp.dps + len(str(n))
    stride = max(1, int(n / (mp.sqrt(n) * c * digits + digits**2))) if c < 0.25 and n * c > 9 * digits else 1
    with mp.extradps(2 * len(str(n))):
        return stride * mp.fsum(term(n, c, index) for index in range(0, int(mp.ceil(n * (1 - c))), stride))


# The modes -----------------------------------------------------------------------------------------------

AMPLITUDE = theta**2 * (eta**2 + sp.Rational(1, 4)) / (x + 1 - 8 * eta / (theta * (1 + 4 * eta**2)))


def is_the_slope_of_the_decay(amplitude: sp.Expr) -> list[sp.Expr]:
    """The derivative in x of g(iθ), where θ moves with x so as to keep the phase."""
    riccati = sp.Rational(1, 4) + eta**2 - 2 * eta / theta  # η′
    phase = PHASE.subs(x, x / 2)
    moves = -phase.diff(x) / (phase.diff(theta) + phase.diff(eta) * riccati)
    decay = EXPONENT.subs(d, sp.I * theta).diff(theta)
    return [
        (SKEW.diff(theta) - riccati.subs(eta, SKEW)).rewrite(sp.exp),
        (decay + theta * (sp.Rational(1, 4) + SKEW**2)).rewrite(sp.exp),
        amplitude + theta * (sp.Rational(1, 4) + eta**2) * moves,
    ]


def summed_modes(amplitude: sp.Expr, n: int, width: Any) -> Any:
    """P(Vₙ < width/n) from the modes that matter at the working precision."""
    phase_at = mpmath_function(PHASE.subs({eta: SKEW, x: x / 2}), (x, theta))
    amplitude_at, total = mpmath_function(amplitude.subs(eta, SKEW), (x, theta)), 0
    with mp.extradps(3 * len(str(n))):  # η and g cancel at a small θ.
        for mode in range(1, int(width * mp.sqrt(mp.mp.dps / (2 * n))) + 3):
            bracket = 2 * mp.pi * mode / (width + 1), 2 * mp.pi * mode / width
            angle = mp.findroot(lambda angle, mode=mode: phase_at(width, angle) - mp.pi * mode, bracket)
            total += amplitude_at(width, angle) * mp.exp(n * value_at(EXPONENT, {"d": 1j * angle}).real)
        return n * total * value_at(STIRLING_FACTOR, {"n": n})


amplitude_of_a_mode = Entry(
    id="kuiper.amplitude",
    claim="A in P(Vₙ < x/n) = n·n!·exp(n)/nⁿ · Σ A·exp(n·g(iθ)), a sum over the modes of a strip of width x",
    domain={x: POSITIVE, theta: POSITIVE, eta: POSITIVE},
    expression=AMPLITUDE,
    source="derived here from kuiper.generating_function",
    steps=(
        "The generating function is −∂ ln S_x/∂x, so its coefficient of tⁿ is the slope in x of Σ t⁻ⁿ/n over "
        "the zeros t of S_x.",
        "Those are the poles of kolmogorov_modes.phase at half the width, where t = exp(−1 − g(iθ)).",
    ),
    forms=(Form("amplitude"),),
    checks=(
        Symbolic("the slope of a mode's rate of decay", is_the_slope_of_the_decay, shows="lemma"),
        Precision(
            "the sum of the modes against the generating function itself",
            lambda n, x: reference.series_cdf(n, mp.mpf(x) / n),
            [{"n": 3000, "x": 80}],
            deeper=[{"n": 800, "x": 90}, {"n": 10**5, "x": 300}],
            value=lambda entry, n, x: summed_modes(entry.expression, n, x),
        ),
    ),
)


def exact_tail(n: int, c: Any, upper: bool) -> Any:
    """Either tail for any n, by the shortest route whose error is below the working precision."""
    if c >= 0.5 or 6 * n * c * c > mp.mp.prec * mp.ln2 + 5:
        sf = reflected_sum(n, c)
        return sf if upper else 1 - sf
    with mp.extradps(cancelled_digits(n, c) if upper else 0):
        if n * c > mp.mp.prec * mp.ln2 + mp.log(n) and n >= 8 * mp.mp.dps:
            cdf = summed_modes(AMPLITUDE, n, n * c)
        else:
            cdf = reference.series_cdf(n, c)
        return 1 - cdf if upper else cdf


# The generating function ---------------------------------------------------------------------------------


def generates_the_volumes(function: sp.Expr) -> list[sp.Expr]:
    """The volume of i − x + 1 < u_i < i with rising u, in the units of time. And it is −∂ ln S_x/∂x."""
    residuals = []
    for inside in (sp.Rational(3, 2), sp.Rational(5, 2), sp.Rational(7, 2)):
        numerator, denominator = on_piece(function, inside).as_numer_denom()
        volumes = [sp.Integer(1)]
        for size in range(1, 5):  # Steck's recursion
            floor = size + 1 - x if size + 1 > inside else 0
            gaps = [(i, i + 1 - floor) for i in range(size) if sp.S(i + 1 - floor).subs(x, inside) > 0]
            volumes.append(
                -sum((-gap) ** (size - i) / sp.factorial(size - i) * volumes[i] for i, gap in gaps)
            )
        series = sum(volume * t ** (size + 1) for size, volume in enumerate(volumes))
        residuals += sp.Poly(numerator - denominator * series, t).all_coeffs()[-6:]
        residuals.append(on_piece(function, inside) + sp.log(on_piece(scale(x), inside)).diff(x))
    return residuals


def summed_in_rationals(x: Any, t: Any) -> Any:
    level, sizes = fraction(x), range(1, int(mp.mp.dps / -mp.log10(mp.e * t)) + 3)
    chances = ((size, reference.rational_cdf(size, level / size)) for size in sizes)
    return mp.fsum(
        p.numerator * (size * t) ** size / (size * mp.factorial(size) * p.denominator) for size, p in chances
    )


def coefficient_tail(entry: Entry, n: int, c: float) -> Any:
    """P(Vₙ ≥ c) from the formula's coefficient of tⁿ."""
    numerator, denominator = entry.expression.subs(x, n * sp.Rational(c)).doit().as_numer_denom()
    series = sp.Poly(numerator, t) * sp.Poly(denominator, t, domain="QQ").invert(sp.Poly(t ** (n + 1), t))
    return 1 - series.nth(n) * sp.factorial(n) / n ** (n - 1)


LEVELS = grid(n=[10], c=[0.25, 0.3125, 0.4375])

generating_function = Entry(
    id="kuiper.generating_function",
    claim="the sum over n ≥ 1 of P(Vₙ < x/n)·nⁿ⁻¹tⁿ/n!",
    domain={x: sp.Interval.open(1, sp.oo), t: sp.Interval.open(0, 1 / sp.E)},
    expression=t * scale(x - 1) / scale(x),
    source="derived here, as kolmogorov_two_sided.generating_function is",
    steps=(
        "Vₙ is the range of Fₙ − F round a circle. Cut the circle just before the observation at which Fₙ − "
        "F is least; each of the n observations is as likely to be that one.",
        "Then Vₙ < x/n when a unit Poisson process less its mean, which starts with a jump to 1, first comes "
        "back to 0 at time n and stays below x.",
        "An exit downwards from 1 has the transform S_(x−1)/S_x, by the scale function S_x.",
    ),
    checks=(
        Symbolic("Steck's determinant, for n ≤ 5 and x up to 4", generates_the_volumes, shows="lemma"),
        Precision(
            "Steck's determinant in exact rationals", summed_in_rationals, grid(x=[1.25, 3.625], t=["0.001"])
        ),
        Simulation(
            "samples of 10 uniforms", partial(exceeds, LEVELS), LEVELS, value=coefficient_tail, paths=50_000
        ),
    ),
)

ENTRIES = (generating_function, reflected, amplitude_of_a_mode)
