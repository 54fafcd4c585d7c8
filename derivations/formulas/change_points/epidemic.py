"""Siegmund's section 3.6 with the baseline known: Z₁ is the maximum of a CUSUM with N(−δ/2, 1) steps.

Z₁ ≥ b when the CUSUM's run length τ is at most m.
"""

import math
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from suprema import laws

from ...checks import Entry, ErrorProfile, Form, Order, Precision, Simulation, Symbolic
from ...checks.entry import Check
from ...expressions.algebra import NATURALS, NONNEGATIVE, POSITIVE, REALS, grid
from ...expressions.functions import Special, nu
from ...references.change_points.epidemic import (
    cusum_tails,
    never_positive,
    one_cycle,
    overshoot_transform,
    run_length_mean,
)
from ...simulation.epidemic import climbing_cycles, epidemic_statistics, rare_cusum

PAPER = "Siegmund (1985)"

m = sp.Symbol("m", integer=True, positive=True)
n = sp.Symbol("n", integer=True)
b, delta, mu, s, t, w, A, B = sp.symbols("b delta mu s t w A B", positive=True)
lam = sp.Symbol("lam", positive=True)


def exact_tail(m: int, delta: float, b: float) -> Any:
    return laws.EpidemicMax(m, delta).sf(b)


def cases(*rows: tuple[int, float, float]) -> list[dict[str, Any]]:
    return [dict(zip(("m", "delta", "b"), row, strict=True)) for row in rows]


def near_one_percent(sizes: list[int], delta: float) -> list[dict[str, Any]]:
    """Thresholds at which each of the three statistics has a tail of roughly 0.01."""
    return cases(*((size, delta, round(math.log(15 * size * delta**2) / delta, 2)) for size in sizes))


# The exact law -------------------------------------------------------------------------------------------


class CusumTail(Special):
    """P(τ ≤ m) for steps N(−mu, 1) and threshold b, from Page's integral equation."""

    @staticmethod
    def value(m: Any, mu: Any, b: Any) -> Any:
        return cusum_tails(m, mu, b)[0]


LEVELS = [-0.2, 0.5, 2.0, 4.0]

cusum = Entry(
    id="epidemic.cusum",
    claim="P(Z₁ ≥ b), where CusumTail(m, μ, b) solves Page's integral equation for steps N(−μ, 1)",
    domain={m: NATURALS, delta: NONNEGATIVE, b: REALS},
    expression=CusumTail(m, delta / 2, b),
    source=f"{PAPER}, (3.19) and (3.22)",
    steps=(
        "The best sum that ends at step n, if positive, is Wₙ = max(0, Wₙ₋₁ + Yₙ): a Markov chain on [0, b).",
        "The chance uₙ(x) of reaching b from x within n steps is Φ(x − b − μ) + Φ(μ − x)uₙ₋₁(0) plus the "
        "integral of φ(y − x + μ)uₙ₋₁(y) over (0, b). The tail is uₘ(0).",
        "For b ≤ 0, Z₁ < b exactly when every step is below b.",
    ),
    checks=(
        Simulation(
            "the statistic over all segments",
            lambda rng, size: epidemic_statistics(rng, size, 12, 1.0, 1)[:, None] >= LEVELS,
            grid(m=[12], delta=[1.0], b=LEVELS),
        ),
        Simulation(
            "a tail of 1e-8, by importance sampling",
            lambda rng, size: rare_cusum(rng, size, 60, 2.0, 10.5),
            cases((60, 2.0, 10.5)),
            paths=20_000,
        ),
    ),
)


def stops_the_martingale(transform: sp.Expr) -> list[sp.Expr]:
    """v(x) = a₊exp((μ + λ)x) + a₋exp((μ − λ)x), with v(0) = 1, makes exp(−sn)v(Wₙ) a martingale.

    H(θ) is the mean of exp(−θ·overshoot) for drift λ. A and B stand for H(λ + μ)/H(λ − μ) and H(2λ).
    """
    up, down, minus = sp.symbols("up down minus", positive=True)
    double, plus = sp.exp(-lam * (B - b)), minus * sp.exp(-mu * (A - b))
    # The slope v′ solves the equation of the walk killed at 0, and v itself restarts there.
    solved = sp.solve([down * (mu - lam) + double * up * (mu + lam), down + double * up - minus], [up, down])
    at_the_stop = (
        solved[up] * sp.exp((mu + lam) * b) + solved[down] * sp.exp((mu - lam) * b) * double
    ) / plus
    return [(1 / transform).rewrite(sp.exp) - at_the_stop]


def solves_the_brownian_equation(transform: sp.Expr) -> list[sp.Expr]:
    """With no overshoot, v = 1/transform has v″/2 − μv′ = sv, v(0) = 1 and v′(0) = 0."""
    v = 1 / transform.subs({A: b, B: b})
    return [
        v.diff(b, 2) / 2 - mu * v.diff(b) - (lam**2 - mu**2) / 2 * v,
        v.subs(b, 0) - 1,
        v.diff(b).subs(b, 0),
    ]


def with_overshoots(entry: Entry, lam: Any, mu: Any, b: Any) -> Any:
    lam, mu = float(lam), float(mu)
    double, plus, minus = (overshoot_transform(theta, lam) for theta in (2 * lam, lam + mu, lam - mu))
    return entry.lambdify("mpmath")(lam, mu, b - mp.log(plus / minus) / mu, b - mp.log(double) / lam)


def by_pages_equation(lam: Any, mu: Any, b: Any) -> float:
    return run_length_mean(float(lam**2 - mu**2) / 2, float(mu), float(b))


run_length_transform = Entry(
    id="epidemic.run_length_transform",
    claim=(
        "E exp(−sτ) at λ² = μ² + 2s, up to terms exponentially small in b; A and B are b plus two overshoots"
    ),
    domain={lam: POSITIVE, mu: NONNEGATIVE, A: POSITIVE, B: POSITIVE},
    expression=sp.exp(-mu * A) / (sp.cosh(lam * B) - mu / lam * sp.sinh(lam * B)),
    source=f"derived here, for {PAPER}, (3.22)",
    standing="approximation",
    steps=(
        "Far from 0 and b, the equation of E exp(−sτ) has the solutions exp((μ ± λ)x).",
        "Each boundary reflects them through H(θ), the mean of exp(−θ·overshoot) for a walk with drift λ.",
        "Put H(2λ) = exp(−λ(B − b)) and H(λ + μ)/H(λ − μ) = exp(−μ(A − b)). "
        "Both shifts tend to 2ρ as λ, μ → 0.",
        "The law for b above 20 inverts this transform; "
        "epidemic.cusum holds it against the integral equation.",
    ),
    forms=(
        Form(
            "run_length_factor",
            2 * lam / (2 * s / (lam + mu) + (lam + mu) * sp.exp(-2 * lam * B)),
            of=lambda transform: transform * sp.exp(mu * A + lam * B),
            arguments=(s, lam, mu, B),
            proof=lambda difference: difference.subs(s, (lam**2 - mu**2) / 2).rewrite(sp.exp),
            region="Re λ ≥ 0; the transform is this times exp(−μA − λB)",
        ),
    ),
    comparisons=(
        ErrorProfile(
            "λ = 1 and μ = ½",
            "b",
            grid(lam=[1.0], mu=[0.5], b=[0.1, 0.25, 0.5, 1.0, 2.0, 4.0]),
            by_pages_equation,
            with_overshoots,
        ),
    ),
    checks=(
        Precision(
            "Page's integral equation at b = 20, with the overshoots from Spitzer's series",
            by_pages_equation,
            grid(lam=[0.5, 1.25], mu=[0.125, 0.375], b=[20]),
            value=with_overshoots,
            digits=11,
        ),
        Symbolic("stopping the martingale at the threshold", stops_the_martingale),
        Symbolic("without overshoot it is the transform for Brownian motion", solves_the_brownian_equation),
    ),
)

# Proposition 3.23 ----------------------------------------------------------------------------------------


def _table_size(steps: Any) -> int:
    return int(2 ** math.ceil(math.log2(steps + 1)))


class Never(Special):
    """P(τ₊ = ∞): the walk is never positive."""

    @staticmethod
    def value(delta: Any) -> Any:
        return mp.mpf(never_positive(0, float(delta) / 2)[-1])


class Later(Special):
    """P(n < τ₊ < ∞)."""

    @staticmethod
    def value(n: Any, delta: Any) -> Any:
        chances = never_positive(_table_size(n), float(delta) / 2)
        return mp.mpf(chances[int(n)] - chances[-1])


class Climb(Special):
    """P(T ≤ n, S_T ≥ b): the walk leaves (0, b) upwards within n steps."""

    @staticmethod
    def value(n: Any, delta: Any, b: Any) -> Any:
        return mp.mpf(one_cycle(_table_size(n), float(delta) / 2, float(b))[int(n)])


CLIMBS = sp.Sum(Climb(n, delta, b), (n, 1, m))  # E(m − T + 1; T ≤ m, S_T ≥ b)
LATER = sp.Sum(Later(m - n, delta) * Climb(n, delta, b), (n, 1, m))
UPPER = Never(delta) * CLIMBS + LATER


def solves_the_inequality(bound: sp.Expr) -> sp.Expr:
    """P ≥ Σ (P(τ₊ > m − n) − P)·Climb(n), where the sum without P is the upper bound."""
    tail, climbs, later = sp.symbols("tail climbs later", positive=True)
    names = {CLIMBS: climbs, LATER: later, Never(delta): w}
    (least,) = sp.solve(tail - (UPPER - tail * CLIMBS).xreplace(names), tail)
    return bound.xreplace(names) - least


def cycles_in_two_steps(m: int, delta: Any, b: Any) -> Any:
    """One reaches b at the first step; or at the second, from where the first has left the CUSUM."""
    at_once = mp.ncdf(-b - delta / 2)
    from_between = mp.quad(lambda y: mp.npdf(y + delta / 2) * mp.ncdf(y - b - delta / 2), [0, b])
    return at_once + from_between + mp.ncdf(delta / 2) * at_once


def proposition(name: str, expression: sp.Expr, lower: bool, step: str, *checks: Check) -> Entry:
    return Entry(
        id=f"epidemic.{name}",
        claim=f"{'a lower' if lower else 'an upper'} bound on P(Z₁ ≥ b). Never is P(τ₊ = ∞), Later(n) is "
        "P(n < τ₊ < ∞), and Climb(n) is the chance of leaving (0, b) upwards within n steps",
        domain={m: NATURALS, delta: POSITIVE, b: POSITIVE},
        expression=expression,
        source=f"{PAPER}, Proposition 3.23, with T ≤ m where the scan of (3.24) has T < m",
        standing="bound",
        steps=(
            "Split τ ≤ m by the time n of the walk's last minimum. From there one cycle must reach b.",
            "Reversing time, the walk is at its minimum at n with probability P(τ₊ > n).",
            step,
        ),
        comparisons=(ErrorProfile("δ = 1, a tail near 0.01", "m", near_one_percent(SIZES, 1.0), exact_tail),),
        checks=(
            *checks,
            Precision(
                "Page's integral equation",
                lambda m, delta, b: cusum_tails(m, delta / 2, b)[0],
                grid(m=[3, 20, 100], delta=[0.3, 2.0], b=[0.5, 4.0]),
                digits=11,
                relation="at_most" if lower else "at_least",
            ),
            Order(
                "relative error when m²·exp(−δb) is fixed",
                exact_tail,
                cases(*((size, 2.0, math.log(size)) for size in (100, 200, 400))),
                along="m",
                exponent=-1,
                more=0,
                relative=True,
            ),
        ),
    )


SIZES = [10, 20, 50, 100, 200, 500, 1000, 2000]
CYCLES = cases((2, 1.0, 0.25), (20, 0.5, 1.0), (20, 1.0, 3.0))
upper_bound = proposition(
    "upper_bound",
    UPPER,
    False,
    "Dropping the condition τ > n gives the bound: the mean number of cycles that reach b.",
    Simulation(
        "counting the cycles that reach b",
        lambda rng, size: np.column_stack([climbing_cycles(rng, size, **case) for case in CYCLES]),
        CYCLES,
        paths=50_000,
    ),
    Precision(
        "the mean number of cycles in two steps", cycles_in_two_steps, cases((2, 1.0, 0.75)), digits=11
    ),
)
lower_bound = proposition(
    "lower_bound",
    UPPER / (1 + CLIMBS),
    True,
    "The condition τ > n costs at most P(τ ≤ m). Solve for that.",
    Symbolic("solving for the tail, given the upper bound", solves_the_inequality),
)

# Large deviations ----------------------------------------------------------------------------------------


def by_laplaces_method(
    formula: sp.Expr, height: sp.Expr, variance: sp.Expr, peaks: list[sp.Expr]
) -> list[sp.Expr]:
    """Hold a formula against the expected number of clumps of segments that reach the threshold.

    A segment of length mt must rise by m·height, with variance m·variance, and m(1 − t) segments have that
    length. Under the tilt θ = height/variance each end keeps the share θ²ν(θ)/2 that is a clump's best.
    """
    rate, tilt = height**2 / (2 * variance), height / variance
    total, slopes = sp.S.Zero, []
    for peak in peaks:
        level, theta, slope, bend = (
            sp.factor(e.subs(t, peak)) for e in (rate, tilt, rate.diff(t), rate.diff(t, 2))
        )
        spread = sp.sqrt(sp.factor(2 * level * bend))
        total += m * (1 - peak) * (theta**2 * nu(theta) / 2) ** 2 * sp.exp(-m * level) / spread
        slopes.append(slope)
    formula = formula.replace(nu, lambda drift: nu(sp.factor(drift))).replace(
        sp.exp, lambda e: sp.exp(sp.factor(e))
    )
    formula = formula.replace(
        lambda e: e.is_Pow and not e.exp.is_Integer, lambda e: sp.factor(e.base) ** e.exp
    )
    return [sp.factor(formula / sp.factor(total)) - 1, *slopes]


def siegmund_forms(name: str) -> tuple[Form, Form]:
    """The argument of ν, and the logarithm of the formula without its ν², which does not underflow."""

    def log_rest(formula: sp.Expr) -> sp.Expr:
        (exponential,), (overshoot,) = formula.atoms(sp.exp), formula.atoms(nu)
        return sp.log(formula.xreplace({exponential: 1, overshoot: 1})) + exponential.args[0]

    return Form(f"{name}_drift", of=lambda f: next(iter(f.atoms(nu))).args[0]), Form(
        f"{name}_log", of=log_rest
    )


def counts_clumps(formula: sp.Expr) -> list[sp.Expr]:
    peak = 1 / (1 + w)
    return by_laplaces_method(formula.subs(b, m * delta * peak / 2), delta * (peak + t) / 2, t, [peak])


cusum_tail = Entry(
    id="epidemic.cusum_large_deviation",
    claim="P(Z₁ ≥ b) for large b, when b < mδ/2 and m·exp(−δb) is small",
    domain={m: NATURALS, delta: POSITIVE, b: POSITIVE},
    expression=delta * (m * delta / 2 - b) * nu(delta) ** 2 * sp.exp(-delta * b),
    source=f"{PAPER}, (3.26)",
    standing="approximation",
    steps=(
        "Segments that reach b come in clumps. Count each clump by its best segment: "
        "ν enters once for each end.",
        "Sum over the segments' lengths by Laplace's method. The likeliest length is 2b/δ.",
        "The error is K(δ)exp(−δb), a relative 1/m. From epidemic.run_length_transform, "
        "K tends to 3 as δ → 0.",
    ),
    forms=siegmund_forms("cusum"),
    comparisons=tuple(
        ErrorProfile(
            f"δ = {d:g}, a tail near 0.01",
            "m",
            near_one_percent([int(k / d**2) for k in SIZES[1:]], d),
            exact_tail,
        )
        for d in (0.5, 1.0)
    ),
    checks=(
        Symbolic("Laplace's method on the number of clumps", counts_clumps),
        Order(
            "relative error against the exact law, b = m/8",
            exact_tail,
            cases(*((size, 1.0, size / 8) for size in (200, 800, 3200))),
            along="m",
            exponent=-1,
            more=5,
            relative=True,
        ),
    ),
)

ENTRIES = (cusum, run_length_transform, upper_bound, lower_bound, cusum_tail)
