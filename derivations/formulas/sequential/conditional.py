"""Siegmund's Theorem 2.18: the chance, given Sₘ, that the repeated significance test stops before m.

It stops at T, the first n ≥ m₀ with |Sₙ| ≥ b√n. The paper's scaled quantities are μ₁ = b/√m, μ₀ = b/√m₀,
γ = c/√m and ξ₀ = ξ/m.
"""

from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from ...checks import Entry, ErrorProfile, Order, Precision, Simulation, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, REALS, grid
from ...expressions.functions import nu
from ...references.sequential.repeated_significance import crosses_given_the_end, far_crossing_given_the_end
from ..diffusion import brownian

PAPER = "Siegmund (1985)"

b, c, m, m0, n, x, xi = sp.symbols("b c m m0 n x xi", positive=True)
w, start = sp.symbols("w start", real=True)
mu1, mu0, gamma, xi0 = b / sp.sqrt(m), b / sp.sqrt(m0), c / sp.sqrt(m), xi / m


def scaled(sizes: tuple[int, ...] = (64, 84, 108, 136, 168, 204), **ratios: float) -> list[dict[str, Any]]:
    """The scaling of Theorem 2.18, with μ₁ = 2 and μ₀ = 4."""
    powers = {"c": 0.5, "xi": 1, "mu": 0}
    return [
        {"m": m, "m0": m // 4, "b": 2 * m**0.5} | {name: r * m ** powers[name] for name, r in ratios.items()}
        for m in sizes
    ]


@cache
def mixed_over_the_start() -> sp.Expr:
    """(2.3) for the reversed path, averaged over a start that is normal about ξ: a Gaussian integral."""
    names = (brownian.t, brownian.w, brownian.xi1, brownian.xi2, brownian.m)
    reverse = dict(zip(names, (m - n, w - xi, start - xi, -xi, m), strict=True))
    log_ratio = brownian.likelihood_ratio.expression.exp.subs(reverse, simultaneous=True)
    square, linear, constant = sp.Poly(sp.expand(log_ratio - (start - xi) ** 2 / (2 * m)), start).all_coeffs()
    gaussian = sp.integrate(sp.exp(sp.cancel(square) * start**2), (start, -sp.oo, sp.oo))
    return (
        gaussian / sp.sqrt(2 * sp.pi * m) * sp.exp(sp.expand(sp.cancel(constant - linear**2 / (4 * square))))
    )


def ratio_of_backward_densities(n: int, w: Any, xi: Any, m: int) -> Any:
    """Of Sₙ: for a free walk run back from ξ, against the bridge from 0 to ξ."""
    return mp.npdf(w, xi, mp.sqrt(m - n)) / mp.npdf(w, mp.mpf(xi) * n / m, mp.sqrt(mp.mpf(n) * (m - n) / m))


mixture_ratio = Entry(
    id="repeated_significance.mixture_ratio",
    claim="The likelihood ratio of a path from Sₘ = ξ back to Sₙ = w, with a free start against a start at 0",
    domain={n: NATURALS, w: REALS, xi: POSITIVE, m: NATURALS},
    expression=sp.sqrt(n / m) * sp.exp(w**2 / (2 * n) - xi**2 / (2 * m)),
    source=f"{PAPER}, (2.22)",
    steps=(
        "Reverse time in (2.3), to compare a start at λ with a start at 0.",
        "Average over λ, normal with mean ξ and variance m. The reversed path is then a free random walk.",
    ),
    checks=(
        Symbolic("(2.3), averaged over the start", lambda f: f - mixed_over_the_start(), shows="derivation"),
        Precision(
            "two normal densities", ratio_of_backward_densities, grid(n=[1, 6], w=["-2.5"], xi=[3], m=[7])
        ),
    ),
)

ON_THE_BOUNDARY = 1 / mixture_ratio.expression.subs(w, b * sp.sqrt(n))
ENDS = grid(b=[2.413], m=[5], m0=[1], xi=[0.5, 3.0, 4.0])


def is_the_largest_reciprocal(bound: sp.Expr) -> list[Any]:
    """It falls as |w| grows, and then along the boundary as n does."""
    falls = (1 / mixture_ratio.expression).subs(w, x).diff(x), ON_THE_BOUNDARY.diff(n)
    return [bound - ON_THE_BOUNDARY.subs(n, m0), *(slope.is_negative for slope in falls)]


def bridge_crosses(rng: np.random.Generator, size: int) -> Any:
    walk, looks = rng.standard_normal((size, 5)).cumsum(axis=1), np.arange(1, 5)
    bridges = (walk[:, :4] - (walk[:, 4:] - point["xi"]) * looks / 5 for point in ENDS)
    return np.column_stack([(np.abs(path) >= 2.413 * np.sqrt(looks)).any(axis=1) for path in bridges])


conditional_bound = Entry(
    id="repeated_significance.conditional_bound",
    claim="An upper bound on P(T < m | Sₘ = ±ξ), for ξ < b√m",
    domain={b: POSITIVE, m: NATURALS, m0: NATURALS, xi: POSITIVE},
    expression=mu0 / mu1 * sp.exp(-m * (mu1**2 - xi0**2) / 2),
    source=f"{PAPER}, Theorem 2.18",
    standing="bound",
    steps=(
        "By Wald's identity the probability is the mean of 1/(2.22) at the last crossing, for the free walk.",
        "There |Sₙ| ≥ b√n and n ≥ m₀, and the reciprocal is largest when both are equalities.",
    ),
    checks=(
        Symbolic(
            "the largest reciprocal of (2.22) beyond the boundary",
            is_the_largest_reciprocal,
            shows="derivation",
        ),
        Precision(
            "the exact probability",
            cache(crosses_given_the_end),
            [*ENDS, *scaled((16,), xi=1.04), *scaled((16,), xi=1.96)],
            relation="at_least",
        ),
        Simulation(
            "the exact probability that it is held against, on a walk tied at its end",
            bridge_crosses,
            ENDS,
            value=lambda entry, **point: crosses_given_the_end(**point),
            paths=40_000,
        ),
    ),
)


def at_the_likeliest_crossing(approximation: sp.Expr) -> sp.Expr:
    (crossing,) = sp.solve(b * sp.sqrt(n) - xi, n)
    overshoot = nu(2 * (b * sp.sqrt(n)).diff(n))
    return approximation - (ON_THE_BOUNDARY * overshoot).subs(n, crossing)


conditional = Entry(
    id="repeated_significance.conditional",
    claim="P(T < m | Sₘ = ±ξ) for large m, where μ₁²/μ₀ < ξ₀ < μ₁",
    domain=conditional_bound.domain,
    expression=nu(mu1**2 / xi0) * mu1 / xi0 * sp.exp(-m * (mu1**2 - xi0**2) / 2),
    source=f"{PAPER}, Theorem 2.18",
    standing="approximation",
    steps=(
        "Run backwards, the free walk stays near ξ, so it meets the boundary near n = (ξ/b)².",
        "Take 1/(2.22) there. The boundary is locally straight, so the overshoot gives ν of twice its slope.",
    ),
    comparisons=(
        ErrorProfile(
            "b = 2.91, m₀ = 10, m = 50",
            "xi",
            grid(b=[2.91], m=[50], m0=[10], xi=np.arange(19, 42) / 2),
            crosses_given_the_end,
        ),
    ),
    checks=(
        Symbolic("the likelihood ratio at the likeliest crossing", at_the_likeliest_crossing, shows="lemma"),
        Order(
            "relative error against the exact probability",
            far_crossing_given_the_end,
            scaled(xi=1.5),
            along="m",
            exponent=-1,
            more=1,
            relative=True,
        ),
    ),
)


ENTRIES = (mixture_ratio, conditional_bound, conditional)
