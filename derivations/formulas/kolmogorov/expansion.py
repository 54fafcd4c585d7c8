"""Birnbaum and Tingey's sum for large n, in powers of 1/√n at a fixed z = c√n."""

from functools import cache
from typing import Any

import mpmath as mp
import sympy as sp
from sympy.polys.ring_series import rs_exp, rs_mul

from ...checks import Comparison, Entry, Order, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, grid
from ...references.kolmogorov import one_sided_sf
from .contour import STIRLING_TERMS, d, exponent_series, partial_sum, weight_series
from .one_sided import m, n, z

#: The coefficient of each power of 1/√n.
COEFFICIENTS = (
    1,
    -2 * z / 3,
    2 * z**2 / 3 - 4 * z**4 / 9,
    z * (40 * z**4 - 76 * z**2 + 12) / 135,
    z**2 * (40 * z**6 - 216 * z**4 + 270 * z**2 - 60) / 405,
    -z * (560 * z**8 - 3472 * z**6 + 5364 * z**4 - 1776 * z**2 - 48) / 8505,
    -(z**2) * (5600 * z**10 - 65520 * z**8 + 237528 * z**6 - 300636 * z**4 + 98280 * z**2 + 7560) / 382725,
)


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


def exact(n: int, z: Any) -> Any:
    return one_sided_sf(n, z / mp.sqrt(n))


expansion = Entry(
    id="kolmogorov.expansion",
    claim="P(D⁺ₙ ≥ z/√n) for large n, through the term in n⁻³",
    domain={n: NATURALS, z: POSITIVE},
    expression=sp.exp(-2 * z**2) * sum(a / sp.sqrt(n) ** i for i, a in enumerate(COEFFICIENTS)),
    source="derived here from Birnbaum and Tingey (1951)",
    standing="approximation",
    steps=(
        "The tail is the integral of kolmogorov_contour.integrand, whose main peak is 1/√n wide.",
        "Put d = s/√n, take out the Gaussian exp(s²/8 − zs), and expand the rest with Stirling's factor.",
        "Integrate each power of s. The other peaks, of relative order exp(−2.09z√n), add no term.",
    ),
    comparisons=(
        Comparison(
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
        Order(
            "against the sum at z = 1.5",
            exact,
            grid(n=[256, 400, 576, 784], z=[1.5]),
            along="n",
            exponent=-3.5,
        ),
    ),
)

ENTRIES = (expansion,)
