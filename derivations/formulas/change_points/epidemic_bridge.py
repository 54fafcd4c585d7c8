"""Siegmund's section 3.6 with the baseline unknown: Z₂ and Z₃ are largest rises of a bridge.

The theorems are stated for ζ = b/m and ξ₀ = δ/2, as m grows.
"""

import math
from functools import cache
from typing import Any

import sympy as sp

from suprema import laws

from ...checks import Entry, ErrorProfile, Order, Simulation, Symbolic
from ...expressions.algebra import NATURALS, NONNEGATIVE, POSITIVE, REALS, grid
from ...expressions.functions import nu, phi, unfold
from ...references.change_points.epidemic import bridge_cusum_tail, brownian_rise_tail, expected_segments
from ...simulation.epidemic import best_of_clump, largest_rise
from .epidemic import PAPER, by_laplaces_method, m, near_one_percent, siegmund_forms, t, w

zeta, xi0, b, y, lam = sp.symbols("zeta xi0 b y lam", positive=True)
xi = sp.Symbol("xi", real=True)
HALF = sp.S.Half

# The conjecture ------------------------------------------------------------------------------------------


@cache
def first_reflection() -> sp.Expr:
    """Invert the part of the transform that is left when exp(−2λb) is dropped against 1. Here w = b − ξ."""
    first_rise = 2 * lam * sp.exp(-lam * (b + y))
    onwards = ((sp.exp(-lam * (w - y)) / lam, (y, 0, w)), (sp.exp(-lam * (y - w)) / lam, (y, w, sp.oo)))
    transform = sum(
        sp.integrate(sp.powsimp(sp.expand(first_rise * free)), limits) for free, limits in onwards
    )
    factor = sp.expand(transform * sp.exp(lam * (b + w)))
    # exp(−λy)/λ is the transform of the heat kernel at y, and exp(−λy) of minus its derivative.
    heat = unfold(phi(y / sp.sqrt(m)))
    density = factor.coeff(lam, -1) * heat - factor.coeff(lam, 0) * heat.diff(y)
    return (density.subs(y, b + w) / heat.subs(y, xi)).subs(w, b - xi)


RISES = [1.1, 1.5]

conjecture = Entry(
    id="epidemic_bridge.brownian_conjecture",
    claim="P(W(t) − W(s) ≥ b for some s ≤ t ≤ m), given W(m) = ξ < b; supported numerically, not proved",
    domain={m: POSITIVE, b: POSITIVE, xi: REALS},
    expression=(2 * (2 * b - xi) * (b - xi) / m + 1) * sp.exp(-2 * b * (b - xi) / m),
    source=f"{PAPER}, (3.27)",
    standing="conjecture",
    steps=(
        "The first rise by b, from a minimum at depth y, has the transform λ exp(−λy coth λb)/sinh λb.",
        "Keeping only its first reflection, 2λ exp(−λ(b + y)), and running on to ξ gives the formula.",
        "That the other reflections are negligible is not proved here. "
        "Numerically they are exponentially small.",
    ),
    comparisons=(
        ErrorProfile(
            "b = m/4 and ξ = 0",
            "m",
            [{"m": size, "b": size / 4, "xi": 0} for size in (2, 4, 6, 8, 10, 12, 16, 24, 32)],
            brownian_rise_tail,
        ),
    ),
    checks=(
        Symbolic("the first reflection of the exact transform", lambda f: f - first_reflection()),
        *(
            Order(
                f"relative error against the inverted transform, b = m/2 and ξ = {slope:g}m",
                brownian_rise_tail,
                [{"m": size, "b": size / 2, "xi": slope * size} for size in (2, 4, 8)],
                along="m",
                exponent=-1,
                more=1,
                rate="o",
                relative=True,
                thorough=slope != 0,
            )
            for slope in (0, -0.5, 0.25)
        ),
        Simulation(
            "a Brownian bridge with exact extremes",
            lambda rng, size: largest_rise(rng, size, -0.25)[:, None] >= RISES,
            grid(m=[1], b=RISES, xi=[-0.25]),
            paths=50_000,
            shard=2000,
        ),
    ),
)

# Theorems 3.28 and 3.29 ----------------------------------------------------------------------------------

DOMAIN = {m: NATURALS, zeta: POSITIVE, xi0: NONNEGATIVE}
SIZES = [20, 50, 100, 200, 500, 1000, 2000]


def scaled(points: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [{"m": p["m"], "zeta": p["b"] / p["m"], "xi0": p["delta"] / 2} for p in points]


def exact_z2(m: int, zeta: float, xi0: float) -> float:
    return bridge_cusum_tail(m, xi0, m * zeta)


def simulated_z3(m: int, zeta: float, xi0: float) -> Any:
    return laws.EpidemicMax(m, 2 * xi0, statistic=3, method="simulation", runs=RUNS).sf(m * zeta)


RUNS = 20_000  # a relative standard error of 2% near 0.01, and 4% at 1e-30


def linear_clumps(formula: sp.Expr) -> list[sp.Expr]:
    """With ξ₀ = w − ζ, which covers the theorem's ξ₀ > −ζ."""
    w = sp.Dummy("w", positive=True)
    return by_laplaces_method(
        formula.subs(xi0, w - zeta), zeta + (w - zeta) * t, t * (1 - t), [zeta / (zeta + w)]
    )


levin_kline = Entry(
    id="epidemic_bridge.levin_kline",
    claim="P(Z₂ ≥ mζ) for δ = 2ξ₀ and large m",
    domain=DOMAIN,
    expression=nu(2 * (2 * zeta + xi0)) ** 2
    * 2
    * m
    * (2 * zeta + xi0)
    * (zeta + xi0)
    * sp.exp(-2 * m * zeta * (zeta + xi0)),
    source=f"{PAPER}, Theorem 3.28",
    standing="approximation",
    steps=(
        "Count the clumps of segments that reach the threshold, as for epidemic.cusum_large_deviation.",
        "On a bridge a segment of length mt has variance mt(1 − t), and the likeliest t is ζ/(2ζ + ξ₀).",
    ),
    forms=siegmund_forms("levin_kline"),
    comparisons=(
        ErrorProfile("δ = 1, a tail near 0.01", "m", scaled(near_one_percent(SIZES, 1.0)), exact_z2),
    ),
    checks=(
        Symbolic("Laplace's method on the number of clumps", linear_clumps),
        Order(
            "relative error against the CUSUM conditioned on its end",
            exact_z2,
            grid(m=[40, 80, 160], zeta=[0.125], xi0=[0.25]),
            along="m",
            exponent=-1,
            more=1,
            relative=True,
        ),
    ),
)


def likelihood_clumps(threshold: sp.Expr, peaks: list[sp.Expr]) -> Any:
    return lambda f: by_laplaces_method(
        f.subs(zeta, threshold), threshold + xi0 * t * (1 - t), t * (1 - t), peaks
    )


def extrapolated(zeta: float, xi0: float) -> Simulation:
    """The tail over the expected number of segments that reach b has a limit, and an error of order 1/m.

    Twice its value at 2m less that at m is free of that error, in the formula and in the simulation.
    """
    weights = {64: -1, 128: 2}

    def formula(entry: Entry) -> Any:
        tail = entry.lambdify("mpmath")
        return sum(a * tail(k, zeta, xi0) / expected_segments(k, xi0, k * zeta) for k, a in weights.items())

    return Simulation(
        f"importance sampling at ζ = {zeta:g} and ξ₀ = {xi0:g}, extrapolated from m = 64 and 128",
        lambda rng, size: sum(a * best_of_clump(rng, size, k, xi0, k * zeta) for k, a in weights.items()),
        [{}],
        value=formula,
        paths=10_000,
        shard=500,
        bias=0.01,  # for the terms in 1/m²
    )


SHORT = 1 / (2 + w)  # any t in (0, ½)

likelihood_ratio_low = Entry(
    id="epidemic_bridge.likelihood_ratio_low",
    claim="P(Z₃ ≥ mζ) for δ = 2ξ₀ and large m, when ξ₀ > 4ζ",
    domain=DOMAIN,
    expression=nu(2 * xi0) ** 2 * m * xi0**2 * (HALF**2 - zeta / xi0) ** -HALF * sp.exp(-2 * m * xi0 * zeta),
    source=f"{PAPER}, Theorem 3.29",
    standing="approximation",
    steps=(
        "Count clumps as for Z₂. Two lengths mt are equally likely, the roots of t(1 − t) = ζ/ξ₀.",
        "They merge at ξ₀ = 4ζ, where the formula is infinite and of no use.",
    ),
    forms=siegmund_forms("likelihood_low"),
    comparisons=(
        ErrorProfile("δ = 1, a tail near 0.01", "m", scaled(near_one_percent(SIZES[2:6], 1.0)), simulated_z3),
    ),
    checks=(
        Symbolic(
            "Laplace's method on the number of clumps",
            likelihood_clumps(xi0 * SHORT * (1 - SHORT), [SHORT, 1 - SHORT]),
        ),
        extrapolated(0.125, 1.5),
    ),
)

likelihood_ratio_high = Entry(
    id="epidemic_bridge.likelihood_ratio_high",
    claim="P(Z₃ ≥ mζ) for δ = 2ξ₀ and large m, when ξ₀ < 4ζ",
    domain=DOMAIN,
    expression=nu(xi0 + 4 * zeta) ** 2
    * 4
    * m
    * (zeta + xi0 / 4) ** (5 * HALF)
    * (zeta - xi0 / 4) ** -HALF
    * sp.exp(-2 * m * (zeta + xi0 / 4) ** 2),
    source=f"{PAPER}, Theorem 3.29",
    standing="approximation",
    steps=("Count clumps as for Z₂. The likeliest segment is half the series.",),
    forms=siegmund_forms("likelihood_high"),
    comparisons=(
        ErrorProfile(
            "δ = 0.1, a tail near 0.01",
            "m",
            [
                {"m": size, "zeta": (1.9 * math.sqrt(size) - 1.2) / size - 0.0125, "xi0": 0.05}
                for size in SIZES[:5]
            ],
            simulated_z3,
        ),
    ),
    checks=(
        Symbolic("Laplace's method on the number of clumps", likelihood_clumps(xi0 / 4 + w, [HALF])),
        extrapolated(0.5, 0.5),
    ),
)

ENTRIES = (conjecture, levin_kline, likelihood_ratio_low, likelihood_ratio_high)
