"""D⁺ₙ for large n at a fixed z = c√n: the limit, the corrected diffusion, and the series in 1/√n."""

from functools import cache, partial
from typing import Any

import mpmath as mp
import sympy as sp
from sympy.polys.ring_series import rs_exp, rs_mul

from suprema import laws

from ...checks import Claim, Entry, ErrorProfile, Form, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, grid
from ...expressions.precise import value_at
from ...references.kolmogorov.exact import one_sided_sf
from .contour import STIRLING_TERMS, d, exponent_series, partial_sum, weight_series
from .one_sided import c, m, n, x, z

depth = sp.Symbol("depth", positive=True)  # −ln p


def bridge_crosses(start: sp.Expr, end: sp.Expr, duration: sp.Expr) -> sp.Expr:
    """By reflection, for a Brownian bridge that starts and ends at these distances below a level."""
    reflected, direct = (sp.exp(-(distance**2) / (2 * duration)) for distance in (start + end, start - end))
    return sp.exp(sp.expand(sp.log(sp.powsimp(reflected / direct)).expand(force=True)))


@cache
def overshoots() -> tuple[sp.Expr, sp.Expr]:
    """ρ = EH²/(2EH) for the ladder heights H, up and down, of the walk with exponential steps less 1."""
    s, y = sp.Symbol("s", negative=True), sp.Symbol("y", positive=True)
    up = sp.integrate(sp.exp((s - 1) * y), (y, 0, sp.oo))  # An exponential has no memory.
    down = 1 - (1 - sp.exp(-s) * up) / (1 - up)  # Wiener and Hopf's factorisation.
    series = (sp.series(transform, s, 0, 3).removeO() for transform in (up, sp.cancel(down).subs(s, -s)))
    rise, fall = (terms.coeff(s, 2) / terms.coeff(s, 1) for terms in series)
    return rise, fall


def from_the_exponential_bridge(terms: int, tail: sp.Expr) -> sp.Expr:
    """Section 3.1's walk must reach nc − 1 on its way to −1 in n + 1 steps. Expand at fixed z = c√n."""
    level, end, (rise, fall) = n * c - 1, -1, overshoots()
    walk = bridge_crosses(level + rise, level - end + fall, n + 1)
    small = sp.Symbol("epsilon", positive=True)
    ours, derived = (sp.log(f).expand(force=True).subs(c, z * small).subs(n, small**-2) for f in (tail, walk))
    return ours - sp.series(sp.cancel(derived), small, 0, terms).removeO()


@cache
def about_the_saddle() -> sp.Expr:
    """kolmogorov_contour.integrand at d = sε and ε = 1/√n is √(2π)/ε·exp(s²/8 − zs) times a power series."""
    small, s = sp.symbols("epsilon s")
    ring, power, _ = sp.ring((small, s), sp.QQ)
    g, h = (partial_sum(f.expression, 4).subs(d, s * small) for f in (exponent_series, weight_series))
    rest = sp.expand(g / small**2 - s**2 / 8 + STIRLING_TERMS.doit().subs(m, small**-2))
    series = rs_mul(rs_exp(ring(rest), power, 7), ring(sp.expand(h)), power, 7)
    # Up the line s = 4z + iy the exponential is a Gaussian in y, and a factor s is minus the slope in z.
    y = sp.Symbol("y", real=True)
    gaussian = sp.expand((s**2 / 8 - z * s).subs(s, 4 * z + sp.I * y))
    moments = [sp.integrate(sp.exp(gaussian), (y, -sp.oo, sp.oo)) / sp.sqrt(2 * sp.pi)]
    for _ in range(series.degree(1)):
        moments.append(sp.expand(-moments[-1].diff(z)))
    return sum(ring.domain.to_sympy(a) * moments[k] / sp.sqrt(n) ** i for (i, k), a in series.terms())


def has_the_first_two_terms(tail: sp.Expr) -> list[sp.Expr]:
    small = sp.Symbol("epsilon", positive=True)
    gap = (tail.subs(c, z / sp.sqrt(n)) - about_the_saddle()).subs(n, small**-2)
    gap = gap.replace(sp.exp, lambda exponent: sp.exp(sp.expand(exponent)))
    return [gap.diff(small, times).subs(small, 0) for times in range(2)]


def root(tail: sp.Expr) -> sp.Expr:
    """The positive c at which the tail is exp(−depth)."""
    roots = sp.solve(sp.expand_log(sp.log(tail)) + depth, c)
    return max(roots, key=lambda candidate: candidate.subs({n: 1, depth: 1}))


def by_size(sides: int) -> tuple[ErrorProfile, ...]:
    """An approximation at the exact 5% and 0.1% points, as n grows."""

    def value(entry: Entry, n: int, alpha: float) -> Any:
        return value_at(entry.expression, {"n": n, "c": laws.Kolmogorov(n, sides=sides).isf(alpha)})

    sizes = sorted({round(10 ** (power / 8)) for power in range(41)})
    return tuple(
        ErrorProfile(f"a tail of {alpha:g}", "n", grid(n=sizes, alpha=[alpha]), lambda n, alpha: alpha, value)
        for alpha in (0.05, 0.001)
    )


def order(size: str, level: str = "z", law: str = "Kolmogorov(n, sides=1)") -> Claim:
    span = " for z in (0, oo)" if level == "z" else ""
    return Claim(
        f"the order of the error at c√n = {level}" + ", for each z" * bool(span),
        f"{law}.sf(c) = formula + O({size}) as n -> oo{span} where c = {level}/sqrt(n)",
    )


limit = Entry(
    id="kolmogorov.limit",
    claim="P(D⁺ₙ ≥ c) for large n: the chance that a Brownian bridge reaches c√n",
    domain={n: NATURALS, c: POSITIVE},
    expression=sp.exp(-2 * n * c**2),
    source="Siegmund (1985), section 3.1 and (2.5)",
    standing="approximation",
    steps=("√n(Fₙ − F) tends to a Brownian bridge. Reflect the bridge where it first reaches c√n.",),
    forms=(Form("limit_log", -2 * x * c, let={x: n * c}, of=sp.log), Form("limit_root", of=root)),
    comparisons=by_size(1),
    checks=(
        Symbolic(
            "reflection of the Brownian bridge",
            lambda f: f - bridge_crosses(c * sp.sqrt(n), c * sp.sqrt(n), 1),
            shows="derivation",
        ),
        Symbolic(
            "the leading term for the exponential bridge",
            partial(from_the_exponential_bridge, 1),
            shows="lemma",
        ),
        order("1/sqrt(n)"),
        *(
            Claim(
                f"Massart's inequality, for {sizes}",
                f"Kolmogorov(n, sides=1).sf(c) <= formula for {sizes}, c in [0, 1]",
                thorough=sizes != "n in 1..5",
            )
            for sizes in ("n in 1..5", "n = 20", "n = 50")
        ),
    ),
)

corrected = Entry(
    id="kolmogorov.corrected",
    claim="P(D⁺ₙ ≥ c) by the corrected diffusion approximation",
    domain={n: NATURALS, c: POSITIVE},
    expression=sp.exp(-2 * n * c * (c + 1 / (3 * n))),
    source="derived from Siegmund (1985), section 3.1 and (2.17); the paper does not write it out",
    standing="approximation",
    steps=(
        "D⁺ₙ has the law of D⁻ₙ, which reaches c when a walk with exponential steps less 1 reaches nc − 1, "
        "given that it is at −1 after n + 1 steps.",
        "As in (2.17), move the level away by the mean overshoot ρ = EH²/(2EH) of the ladder height H. "
        "The steps are skewed, so ρ seen from the start differs from ρ seen backwards from the end.",
        "From the start H is exponential, and ρ = 1. From the end, Wiener and Hopf's factorisation makes H "
        "uniform, and ρ = ⅓.",
        "A Brownian bridge at distances nc and nc + ⅓ crosses with probability exp(−2nc(nc + ⅓)/(n + 1)). "
        "Keep the exponent through order 1/√n at fixed c√n.",
    ),
    forms=(
        Form("corrected_log", -2 * c * (n * c + sp.Rational(1, 3)), of=sp.log),
        Form("corrected_root", 3 * depth / (1 + sp.sqrt(1 + 18 * n * depth)), of=root),
    ),
    comparisons=by_size(1),
    checks=(
        Symbolic(
            "the exponential bridge with both overshoots",
            partial(from_the_exponential_bridge, 2),
            shows="lemma",
        ),
        Symbolic("the exact law's series, through 1/√n", has_the_first_two_terms, shows="derivation"),
        order("1/n"),
        order("1/n", "1.2"),
    ),
)

ENTRY = {"limit": limit, "corrected": corrected}

# The series ----------------------------------------------------------------------------------------------

P = sp.symbols("P:7")


def exact(n: int, z: Any) -> Any:
    return one_sided_sf(n, z / mp.sqrt(n))


expansion = Entry(
    id="kolmogorov.expansion",
    claim="P(D⁺ₙ ≥ z/√n) for large n, through the term in n⁻³",
    domain={n: NATURALS, z: POSITIVE},
    expression=sp.exp(-2 * z**2) * sum((P[i] / sp.sqrt(n) ** i for i in range(1, 7)), 1),
    where={
        P[1]: -2 * z / 3,
        P[2]: -(z**2) * (4 * z**2 - 6) / 9,
        P[3]: z * (40 * z**4 - 76 * z**2 + 12) / 135,
        P[4]: z**2 * (40 * z**6 - 216 * z**4 + 270 * z**2 - 60) / 405,
        P[5]: -z * (560 * z**8 - 3472 * z**6 + 5364 * z**4 - 1776 * z**2 - 48) / 8505,
        P[6]: -(z**2)
        * (5600 * z**10 - 65520 * z**8 + 237528 * z**6 - 300636 * z**4 + 98280 * z**2 + 7560)
        / 382725,
    },
    source="derived here from Birnbaum and Tingey (1951)",
    standing="approximation",
    steps=(
        "The tail is the integral of kolmogorov_contour.integrand, whose main peak is 1/√n wide.",
        "Put d = s/√n, take out the Gaussian exp(s²/8 − zs), and expand the rest with Stirling's factor.",
        "Integrate each power of s. The other peaks, of relative order exp(−2.09z√n), add no term.",
        "The remainder after any number of terms has an explicit bound, in the engine's record of the law.",
    ),
    comparisons=(
        ErrorProfile(
            "z = 1.2, near the 5% point",
            "n",
            grid(n=[2, 3, 4, 5, 7, 10, 20, 50], z=[1.2]),
            lambda n, z: float(exact(n, z)),
        ),
    ),
    checks=(
        Symbolic(
            "Laplace's method on the contour integral", lambda f: f - about_the_saddle(), shows="derivation"
        ),
        Claim(
            "the order of the error",
            "Kolmogorov(n, sides=1).sf(z/sqrt(n)) = formula + O(n^(-7/2)) as n -> oo for z in (0, oo)",
        ),
    ),
)

ENTRIES = (limit, corrected, expansion)
