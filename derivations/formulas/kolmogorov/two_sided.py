"""Kolmogorov's two-sided statistic Dₙ = sup |Fₙ − F|: its generating function and its limit."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from ...checks import Entry, Form, Precision, Simulation, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, UNIT, grid
from ...expressions.functions import phi, unfold
from ...expressions.precise import Point
from ...references.kolmogorov import exact as reference
from ...simulation.empirical import largest_gaps, order_statistics
from ..survival import crossing_hazards
from .contour import STIRLING_FACTOR, WEIGHT, d, taylor, theta
from .modes import AMPLITUDE, PHASE, eta, summed_modes
from .one_sided import birnbaum_tingey, c, k, n, x, z
from .one_sided_limit import by_size, order

t, excess = sp.symbols("t excess", positive=True)


# The exact law -------------------------------------------------------------------------------------------


def scale(width: sp.Expr) -> sp.Expr:
    return sp.Sum((k - width) ** k * t**k / sp.factorial(k), (k, 0, sp.floor(width)))


@cache
def steck(size: int, inside: sp.Rational) -> sp.Expr:
    """P(D < x/size) for x near `inside`: Steck's determinant of the intervals' overlaps."""

    def entry(row: int, column: int) -> sp.Expr:
        def there(value: sp.Expr) -> sp.Expr:
            return sp.sympify(value).subs(x, inside)

        width = min((row + x) / size, 1, key=there) - max((column + 1 - x) / size, 0, key=there)
        power = column - row + 1
        return max(width, 0, key=there) ** power / sp.factorial(power) if power >= 0 else 0

    return sp.expand(sp.factorial(size) * sp.Matrix(size, size, entry).det(method="laplace"))


def on_piece(formula: sp.Expr, inside: sp.Rational) -> sp.Expr:
    """The formula with its sums written out, as they are for x near `inside`."""
    return formula.replace(sp.floor, lambda argument: sp.floor(argument.subs(x, inside))).doit()


def generates_stecks_determinants(function: sp.Expr) -> list[sp.Expr]:
    residuals = []
    for inside in (sp.Rational(3, 4), sp.Rational(5, 4), sp.Rational(7, 4)):
        numerator, denominator = on_piece(function, inside).as_numer_denom()
        series = 1 + sum(
            steck(size, inside) * (size * t) ** size / sp.factorial(size) for size in range(1, 5)
        )
        residuals += sp.Poly(numerator - denominator * series, t).all_coeffs()[-5:]
    return residuals


def summed_in_rationals(x: Any, t: Any) -> Any:
    level, sizes = reference.fraction(x), range(1, int(mp.mp.dps / -mp.log10(mp.e * t)) + 2)
    chances = ((size, reference.two_sided_rational(size, level / size)) for size in sizes)
    return 1 + mp.fsum(
        p.numerator * (size * t) ** size / (mp.factorial(size) * p.denominator) for size, p in chances
    )


def rational_tail(n: int, c: Any) -> Any:
    return 1 - reference.two_sided_rational(n, reference.fraction(c))


def exact_tail(n: int, c: Any, upper: bool) -> Any:
    """Either tail for any n, by the shortest route whose error is below the working precision."""
    if c >= 0.5 or 6 * n * c * c > mp.mp.prec * mp.ln2 + 5:
        sf = 2 * reference.one_sided_sf(n, c)
        return sf if upper else 1 - sf
    with mp.extradps(reference.cancelled_digits(n, c) if upper else 0):
        if 2 * n * c > mp.mp.prec * mp.ln2 + mp.log(n) and n >= 8 * mp.mp.dps:
            cdf = summed_modes(PHASE, AMPLITUDE, n, n * c)
        else:
            cdf = reference.two_sided_cdf(n, c)
        return 1 - cdf if upper else cdf


def coefficient_tail(entry: Entry, n: int, c: float) -> Any:
    """P(Dₙ ≥ c) from the formula's coefficient of tⁿ."""
    level, modulus = n * sp.Rational(c), t ** (n + 1)
    numerator, denominator = entry.expression.subs(x, level).doit().as_numer_denom()
    series = sp.Poly(numerator, t) * sp.Poly(denominator, t, domain="QQ").invert(sp.Poly(modulus, t))
    return 1 - series.nth(n) * sp.factorial(n) / n**n


def exceeds(levels: Sequence[Point], rng: np.random.Generator, size: int) -> Any:
    return np.maximum(*largest_gaps(order_statistics(rng, size, 12)))[:, None] >= [p["c"] for p in levels]


LEVELS, HIGH_LEVELS = grid(n=[12], c=[0.125, 0.1875, 0.3125]), grid(n=[12], c=[0.35, 0.5])

generating_function = Entry(
    id="kolmogorov_two_sided.generating_function",
    claim="the sum over n ≥ 0 of P(Dₙ < x/n)·(nt)ⁿ/n!",
    domain={x: POSITIVE, t: sp.Interval.open(0, 1 / sp.E)},
    expression=scale(x) ** 2 / scale(2 * x),
    source="known as Durbin's generating function",
    steps=(
        "Dₙ < x/n when a unit Poisson process that is at n at time n stays within x of its mean.",
        "The process less its mean falls continuously, so its exit from a strip has a scale function: "
        "the polynomial S_x(t), which is the sum of (k − x)ᵏtᵏ/k! over k ≤ x.",
        "The returns to the middle of a strip of width 2x then have the transform S_x²/S_2x.",
    ),
    checks=(
        Symbolic(
            "Steck's determinant, for n ≤ 4 and x up to 2", generates_stecks_determinants, shows="lemma"
        ),
        Precision(
            "Steck's determinant in exact rationals", summed_in_rationals, grid(x=[0.75, 2.625], t=["0.001"])
        ),
        Simulation("samples of 12 uniforms", partial(exceeds, LEVELS), LEVELS, value=coefficient_tail),
    ),
)


def is_a_box(chance: sp.Expr) -> list[Any]:
    """Each interval ends before the next begins, so the density is n! on all of their product."""
    low, high = k / n - c, (k - 1) / n + c
    gap = (low.subs(k, k + 1) - high).subs(c, 1 / (n * (1 + excess)))
    volume = sp.product(sp.expand(high - low), (k, 1, n))
    return [sp.factor(gap).is_positive, chance - sp.factorial(n) * volume]


narrow = Entry(
    id="kolmogorov_two_sided.narrow",
    claim="P(Dₙ < c) for 1/(2n) ≤ c ≤ 1/n",
    domain={n: NATURALS, c: UNIT},
    expression=sp.factorial(n) * (2 * c - 1 / n) ** n,
    source="the first piece of kolmogorov_two_sided.generating_function",
    steps=(
        "Order statistic i must lie between i/n − c and (i − 1)/n + c, and these intervals do not overlap.",
    ),
    forms=(
        Form(
            "narrow_log",
            n * (sp.log(excess) - 1),
            of=lambda f: sp.log(
                sp.expand_power_base(f.subs(c, (1 + excess) / (2 * n)).simplify()) / STIRLING_FACTOR
            ),
            region="less ln(n!·exp(n)/nⁿ), with excess = 2nc − 1",
        ),
    ),
    checks=(
        Symbolic("the volume of a box", is_a_box, shows="derivation"),
        Precision(
            "Steck's determinant in exact rationals",
            lambda n, c: 1 - rational_tail(n, c),
            [{"n": 25, "c": 1 / 32}],
        ),
    ),
)


doubled = Entry(
    id="kolmogorov_two_sided.doubled",
    claim="an upper bound on P(Dₙ ≥ c), which is exact for c ≥ ½ and too high by about exp(−6nc²) of itself",
    domain={n: NATURALS, c: UNIT},
    expression=2 * birnbaum_tingey.expression,
    source="the union bound on (1.85) of Desu and Raghavarao (2004)",
    standing="bound",
    steps=(
        "Dₙ is the larger of D⁺ₙ and D⁻ₙ, which have the same law. Twice the one-sided tail counts twice "
        "the samples in which both reach c.",
        "D⁺ₙ + D⁻ₙ ≤ 1, so there are none if c ≥ ½.",
    ),
    checks=(
        Precision(
            "equal to Steck's determinant for c ≥ ½", rational_tail, grid(n=[1, 4, 15], c=[0.5625, 0.875])
        ),
        Precision(
            "above it elsewhere", rational_tail, grid(n=[4, 15], c=[0.125, 0.375]), relation="at_least"
        ),
        Precision(
            "equal to the generating function's tail at nc² = 12.25",
            reference.two_sided_sf,
            [{"n": 100, "c": "0.35"}],
        ),
        Simulation(
            "samples of 12 uniforms, at levels that few reach on both sides",
            partial(exceeds, HIGH_LEVELS),
            HIGH_LEVELS,
            bias=1e-4,
        ),
    ),
)

# The limit and its correction ----------------------------------------------------------------------------


def solves_the_strip(level: sp.Expr, tail: sp.Expr) -> list[sp.Expr]:
    """The images' sum is the density of Brownian motion that has stayed within ±level.

    Each image solves the heat equation, only the first starts inside, and on each edge they cancel in pairs.
    """
    w, i = sp.Symbol("w", real=True), sp.Symbol("i", integer=True)
    image = (-1) ** i * unfold(phi((w - 2 * i * z) / sp.sqrt(t))) / sp.sqrt(t)
    at_the_end = image.subs({w: 0, t: 1, z: level}) / image.subs({w: 0, t: 1, i: 0})
    return [
        image.diff(t) - image.diff(w, 2) / 2,
        *((image + image.subs(i, side - i)).subs(w, side * z) for side in (1, -1)),
        tail + sp.Sum(at_the_end.subs(i, k) + at_the_end.subs(i, -k), (k, 1, sp.oo)),
    ]


@cache
def widened() -> sp.Expr:
    """The half-width at which Brownian motion has the same slow modes: the phase's slope at 0."""
    skew = -sp.im(sp.expand(taylor(WEIGHT).subs(d, sp.I * theta)))
    return PHASE.subs(eta, skew).diff(theta).subs(theta, 0)


def jacobi(n: int, c: Any) -> Any:
    """The lower tail by Jacobi's transformation, which is the sum of the bridge's modes."""
    z = c * mp.sqrt(n)
    return mp.sqrt(mp.pi / 2) / z * mp.jtheta(2, 0, mp.exp(-((mp.pi / z) ** 2) / 2))


def kolmogorov_series(exponent: sp.Expr) -> sp.Expr:
    return 2 * sp.Sum((-1) ** (k + 1) * sp.exp(-2 * k**2 * exponent), (k, 1, sp.oo))


#: A level that is low enough for the later reflections to count.
LOW = "0.8"
WIDTH = x + sp.Rational(1, 6)

limit = Entry(
    id="kolmogorov_two_sided.limit",
    claim="P(Dₙ ≥ c) for large n: the chance that a Brownian bridge leaves ±c√n",
    domain={n: NATURALS, c: POSITIVE},
    expression=kolmogorov_series(n * c**2),
    source="Kolmogorov's limit law",
    standing="approximation",
    steps=(
        "√n(Fₙ − F) tends to a Brownian bridge. Reflect it in both edges, again and again.",
        "This is crossing_hazards.two_sided_dual at π/(2c√n), whose kernels the law uses.",
    ),
    comparisons=by_size(2),
    checks=(
        Symbolic(
            "the heat equation in a strip, by images",
            partial(solves_the_strip, c * sp.sqrt(n)),
            shows="derivation",
        ),
        Symbolic(
            "the dual series of the crossing-hazards law",
            lambda f: (
                f
                - crossing_hazards.two_sided_dual.expression.subs(
                    crossing_hazards.z, sp.pi / (2 * c * sp.sqrt(n))
                )
            ),
            shows="stable form",
        ),
        Precision("Jacobi's theta function", lambda n, c: 1 - jacobi(n, c), grid(n=[100], c=["0.04", "0.2"])),
        order("1/sqrt(n)", LOW, "Kolmogorov(n)"),
    ),
)

corrected = Entry(
    id="kolmogorov_two_sided.corrected",
    claim="P(Dₙ ≥ c) by the corrected diffusion approximation",
    domain={n: NATURALS, c: POSITIVE},
    expression=kolmogorov_series(WIDTH.subs(x, n * c) ** 2 / n),
    source="derived here, as kolmogorov.corrected is",
    standing="approximation",
    steps=(
        "For slow modes the phase is (x + ⅙)θ, as for Brownian motion in a strip of half-width x + ⅙.",
        "The ⅙ is half of the ⅓ that the overshoots add to each reflection in kolmogorov.corrected.",
    ),
    forms=(Form("corrected_width", WIDTH, of=lambda _: widened()),),
    comparisons=by_size(2),
    checks=(
        Symbolic(
            "the images in the widened strip",
            lambda f: solves_the_strip(widened().subs(x, n * c) / sp.sqrt(n), f),
            shows="lemma",
        ),
        order("1/n", LOW, "Kolmogorov(n)"),
    ),
)

ENTRIES = (generating_function, narrow, doubled, limit, corrected)
