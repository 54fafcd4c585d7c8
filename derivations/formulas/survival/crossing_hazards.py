"""The limit laws of Stablein and Koutrouvelis's statistics for crossing hazards.

A is the supremum of 2W(t) − W(p) on [0, p], and B that of its absolute value. By Brownian scaling both
laws depend on the level x only through z = x/√p, so the derivations take p = 1.
"""

from functools import cache, partial
from typing import Any

import sympy as sp

from ...checks import Claim, Entry, Form, LawClaim, Precision, Remainder, Simulation, Symbolic
from ...claims.prove.translation import from_sympy
from ...claims.syntax.tree import text
from ...expressions.algebra import POSITIVE, grid
from ...expressions.functions import Phi, erfcx, log1p, phi, unfold
from ...references.survival.crossing_hazards import chi_squared_tail, strip_survival
from ...simulation.crossing_hazards import exceeds, rare_exceedance

PAPER = "Stablein and Koutrouvelis (1985)"

z = sp.Symbol("z", positive=True)
w = sp.Symbol("w", real=True)  # the end W(1)
q = sp.Symbol("q", positive=True)
k = sp.Symbol("k", integer=True, nonnegative=True)
K = sp.Symbol("K", integer=True, positive=True)
HALF = sp.S.Half

LEVELS = grid(z=[1.0, 1.5, 2.0, 3.0366])


def density(tail: sp.Expr) -> sp.Expr:
    return -tail.diff(z)


# One side ------------------------------------------------------------------------------------------------


@cache
def by_reflection() -> sp.Expr:
    """Paths that reach the level and end below it, at w, are as dense as those that end at w's image."""
    (level,) = sp.solve(2 * q - w - z, q)
    within = sp.integrate(sp.simplify(unfold(phi(2 * level - w))), (w, -z, z))
    return within + 2 * sp.integrate(unfold(phi(w)), (w, z, sp.oo)).rewrite(sp.erf)


def is_chi_squared(tail: sp.Expr) -> list[sp.Expr]:
    """Minus the derivative is the χ²₃ density carried to z = √q, and the tail starts at 1."""
    chi_squared = q**HALF * sp.exp(-q / 2) / (2 ** (3 * HALF) * sp.gamma(3 * HALF))
    return [density(tail) - 2 * z * chi_squared.subs(q, z**2), tail.subs(z, 0) - 1]


one_sided = Entry(
    id="crossing_hazards.one_sided",
    claim="P(A ≥ z√p) in the limit, which is P(χ²₃ > z²)",
    domain={z: POSITIVE},
    expression=2 * (Phi(-z) + z * phi(z)),
    source=f"{PAPER}, (2)",
    steps=(
        "Given W(1) = w, A ≥ z when the bridge reaches a = (z + w)/2. That is certain if |w| ≥ z.",
        "Otherwise, by reflection in a, such paths have the density φ(2a − w) = φ(z), whatever w is.",
        "Integrating over w gives the formula. Minus its derivative is the density of the root of a χ²₃.",
    ),
    forms=(
        Form("one_sided", region="z ≥ 0.01"),
        Form(
            "one_sided_log",
            sp.log(erfcx(z / sp.sqrt(2)) + z * sp.sqrt(2 / sp.pi)) - z**2 / 2,
            of=sp.log,
            region="z ≥ 1",
        ),
        Form(
            "one_sided_log_density",
            2 * sp.log(z) - z**2 / 2 + sp.log(sp.sqrt(2 / sp.pi)),
            of=lambda tail: sp.log(density(tail)),
        ),
    ),
    checks=(
        Symbolic(
            "reflecting the bridge, and integrating over its end",
            lambda f: f - by_reflection(),
            shows="derivation",
        ),
        Symbolic("the χ² density with 3 degrees of freedom", is_chi_squared),
        Claim("the tail of χ²₃, for every z", "formula = gammaincc(3/2, z^2/2) for z in (0, oo)"),
        Claim("the far tail", "formula ~ 2*z*phi(z)*(1 + 1/z^2 - 1/z^4 + 3/z^6) as z -> oo"),
        Precision("the incomplete gamma function", chi_squared_tail, grid(z=["0.001", "0.5", 2, 7, 40])),
        Simulation(
            "Brownian motion with its exact maximum", partial(exceeds, 1, LEVELS), LEVELS, paths=400_000
        ),
        Simulation("a tail of 1e-8, by importance sampling", rare_exceedance, [{"z": 6.4}], paths=400_000),
    ),
)


def integrates_the_density(lower: sp.Expr) -> list[Any]:
    """The series is 2φ(z)·S(z), and S' − zS = z²: each term's derivative cancels z times the one before."""
    (series,) = lower.atoms(sp.Sum)
    term, first = lower.subs(series, series.function) / (2 * phi(z)), series.limits[0][1]
    return [
        sp.gammasimp(term.subs(k, k + 1).diff(z) / (z * term)) - 1,
        2 * phi(z) * term.subs(k, first).diff(z) - density(one_sided.expression),
        term.subs(k, first + K - 1).subs(z, 0),
    ]


ODD_FACTORIAL = 2 ** (k + 2) * sp.gamma(k + 5 * HALF) / sp.sqrt(sp.pi)  # 1·3·5···(2k + 3)

one_sided_lower = Entry(
    id="crossing_hazards.one_sided_lower",
    claim="P(A < z√p) in the limit, as a series of positive terms",
    domain={z: POSITIVE},
    expression=2 * phi(z) * sp.Sum(z ** (2 * k + 3) / ODD_FACTORIAL, (k, 0, sp.oo)),
    source=f"the complement of {PAPER}, (2)",
    steps=("Write the lower tail as 2φ(z)S(z). Its derivative is 2z²φ(z), so S′ − zS = z² with S(0) = 0.",),
    forms=(
        Form(
            "one_sided_lower_log",
            3 * sp.log(z) - q / 2 + sp.log(sp.sqrt(2 / sp.pi) * sp.Sum(q**k / ODD_FACTORIAL, (k, 0, sp.oo))),
            let={q: z**2},
            of=sp.log,
            terms=14,
            region="z < 1, where the first term left out is below 2e-17 of the sum",
        ),
    ),
    checks=(
        Symbolic("the series solves the differential equation", integrates_the_density, shows="derivation"),
        Precision("the incomplete gamma function", lambda z: 1 - chi_squared_tail(z), grid(z=["1e-9", 1, 4])),
    ),
)

# Two sides -----------------------------------------------------------------------------------------------


def by_images(tail: sp.Expr) -> list[sp.Expr]:
    """The density at w of paths that stay in a strip of width z is a sum of images of the source, over k ∈ ℤ.

    Each solves the heat equation. At the upper edge each pair cancels, and at the lower each cancels with its
    neighbour. Over the ends w in (−z, z) the positive images tile the line, so they integrate to 1. The
    negative ones lie at the distance (2k + 1)z from w, whatever w is, and k and −k − 1 are alike.
    """
    t, edge = sp.symbols("t edge", positive=True)

    def heat(distance: sp.Expr) -> sp.Expr:
        return unfold(phi(distance / sp.sqrt(t))) / sp.sqrt(t)

    positive, negative = heat(w + 2 * k * z), heat(w - 2 * edge - 2 * k * z)
    at_the_end = sp.simplify(negative.subs({t: 1, edge: (z + w) / 2}))
    tile = sp.integrate(positive.subs(t, 1), (w, -z, z))
    return [
        (positive - negative).diff(t) - (positive - negative).diff(w, 2) / 2,
        (positive - negative).subs(w, edge),
        (positive.subs(k, k + 1) - negative).subs(w, edge - z),
        tile - (Phi((2 * k + 1) * z) - Phi((2 * k - 1) * z)),
        at_the_end - at_the_end.subs(k, -k - 1),
        tail - 2 * sp.Sum(sp.integrate(at_the_end, (w, -z, z)), (k, 0, sp.oo)),
    ]


def geometric_majorant(tail: sp.Expr) -> list[Any]:
    """From term K on, each term is at most exp(−4(K + 1)z²) times the one before: a geometric series."""
    (series,) = tail.atoms(sp.Sum)
    term = unfold(tail.subs(series, series.function))
    ratio = sp.exp(-4 * (K + 1) * z**2)
    slack = sp.expand_log(sp.log(ratio * term.subs(k, K + k) / term.subs(k, K + k + 1))).expand()
    return [slack.is_nonnegative, IMAGE_REMAINDER - term.subs(k, K) / (1 - ratio)]


IMAGE_REMAINDER = 4 * z * phi((2 * K + 1) * z) / (1 - sp.exp(-4 * (K + 1) * z**2))

two_sided = Entry(
    id="crossing_hazards.two_sided",
    claim="P(B ≥ z√p) in the limit",
    domain={z: POSITIVE},
    expression=4 * z * sp.Sum(phi((2 * k + 1) * z), (k, 0, sp.oo)),
    source=f"corrects {PAPER}, (3)–(4)",
    steps=(
        "Given W(1) = w with |w| < z, B < z when the bridge stays between (w − z)/2 and (w + z)/2.",
        "By the method of images, the density of such paths is the sum over k of φ(w + 2kz) − φ((2k + 1)z).",
        "Over w in (−z, z) the first terms integrate to 1 in all, and each second term to 2zφ((2k + 1)z).",
        "For every K and z, the terms from the K-th on are below a geometric series, which is the remainder. "
        "Sympy proves that for a general K; ball arithmetic, which needs a given K, proves it again up to 4.",
    ),
    remainder=Remainder(K, IMAGE_REMAINDER, grid(z=["0.3", "1.9"], K=[1, 3])),
    forms=(
        Form(
            "two_sided_log",
            sp.log(z * sp.sqrt(8 / sp.pi))
            - z**2 / 2
            + log1p(sp.Sum(sp.exp(-2 * k * (k + 1) * z**2), (k, 1, sp.oo))),
            of=sp.log,
            terms=1,
            region="z ≥ 1.9, where the remainder is below 2e-19 of the sum",
        ),
        Form("two_sided_density", of=density, terms=3, region="z ≥ 1.9"),
    ),
    checks=(
        Symbolic("the method of images, integrated over the end", by_images, shows="derivation"),
        Symbolic("the remainder bound is a geometric majorant", geometric_majorant),
        LawClaim(
            "the remainder after K terms",
            "0 <= CrossingHazards().sf(z) - 4*z*sum(phi((2*k + 1)*z), k, 0, K - 1)"
            f" <= {text(from_sympy(IMAGE_REMAINDER))} for K in 1..4, z in [1, oo)",
        ),
        LawClaim(
            "the relative error of the leading term",
            "0 <= CrossingHazards().sf(z)/(4*z*phi(z)) - 1 <= 1.0004*exp(-4*z^2) for z in [1, oo)",
        ),
        Precision("quadrature of the strip's heat kernel", lambda z: 1 - strip_survival(z), grid(z=[1, 3])),
        Simulation("Brownian motion with exact extremes", partial(exceeds, 2, LEVELS), LEVELS, paths=200_000),
    ),
)


@cache
def strip_mode() -> sp.Expr:
    """The k-th eigenfunction's share of the strip's heat kernel from 0 to w, integrated over w."""
    n = sp.Symbol("n", integer=True, positive=True)
    start, end = (sp.sin(n * sp.pi * height / z) for height in ((z - w) / 2, (z + w) / 2))
    product = sp.expand(sp.fu(start * end, measure=lambda e: e.count(sp.sin)))
    overlap = sp.integrate(product.rewrite(sp.exp), (w, -z, z))
    return (2 / z * sp.exp(-((n * sp.pi / z) ** 2) / 2) * sp.simplify(overlap)).subs(n, k)


def alternating_remainder(lower: sp.Expr) -> list[Any]:
    """The terms alternate and shrink, so the remainder is at most the first that is left out."""
    (series,) = lower.atoms(sp.Sum)
    term = lower.subs(series, series.function)
    ratio = sp.powsimp(term.subs(k, K + 1) / term.subs(k, K))
    return [sp.expand_log(sp.log(-ratio)).expand().is_negative, DUAL_REMAINDER - abs(term.subs(k, K + 1))]


DUAL_REMAINDER = 2 * sp.exp(-((sp.pi * (K + 1) / z) ** 2) / 2)

two_sided_dual: Entry = Entry(
    id="crossing_hazards.two_sided_dual",
    claim="P(B < z√p) in the limit, which is Kolmogorov's limiting tail at π/(2z)",
    domain={z: POSITIVE},
    expression=2 * sp.Sum((-1) ** (k + 1) * sp.exp(-((sp.pi * k / z) ** 2) / 2), (k, 1, sp.oo)),
    source=f"corrects {PAPER}, (3)–(4)",
    steps=(
        "Expand the density of paths that stay in the strip of width z in the strip's sine modes.",
        "Mode k decays as exp(−π²k²/(2z²)). Over w in (−z, z) its amplitude integrates to 2(−1)^(k+1).",
    ),
    remainder=Remainder(K, DUAL_REMAINDER, grid(z=["1.9", 5], K=[1, 5])),
    forms=(
        Form(
            "two_sided_dual_log",
            sp.log(2) - q + log1p(sp.Sum((-1) ** (k + 1) * sp.exp((1 - k**2) * q), (k, 2, sp.oo))),
            let={q: sp.pi**2 / (2 * z**2)},
            of=sp.log,
            terms=4,
            region="z < 1.9, where the remainder is below 2e-21 of the sum",
        ),
        Form("two_sided_dual_density", of=lambda lower: lower.diff(z), terms=5, region="z < 1.9"),
    ),
    checks=(
        Symbolic(
            "the strip's modes, integrated over the end",
            lambda f: f - sp.Sum(strip_mode(), (k, 1, sp.oo)),
            shows="derivation",
        ),
        Symbolic("the series alternates, with shrinking terms", alternating_remainder),
        Precision(
            "the series of images", lambda z: 1 - two_sided.lambdify("mpmath")(z), grid(z=["0.3", 1, 2, 6])
        ),
    ),
)

ENTRIES = (one_sided, one_sided_lower, two_sided, two_sided_dual)
