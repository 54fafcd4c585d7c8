"""First passage of the stationary Ornstein–Uhlenbeck process: the exact law, and Mandl's approximation.

The process has unit variance and correlation exp(−rate·lag). Its maximum over a duration depends only on
t = rate·duration, so the derivations take rate 1, for which the generator is f″ − x·f′.
"""

from functools import partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from suprema import laws

from ...checks import Entry, ErrorProfile, LawClaim, Order, Precision, Published, Simulation, Symbolic
from ...expressions.algebra import POSITIVE, REALS, complement, grid
from ...expressions.functions import Phi, Special, phi, unfold
from ...expressions.precise import value_at
from ...references.diffusion import ornstein_uhlenbeck as reference
from ...references.diffusion import renewal as fortet
from ...simulation.ornstein_uhlenbeck import process_crosses, process_crosses_rarely
from .transform import HALF, LINE_RATIO, NORM_RATIO, D, D_nu, M, b, c, d, drift, s, u, x

PAPER = "Matthews, Farewell and Pyke (1985)"
# Halving the samplers' steps moves their means by less than a tenth of this.
BIAS = 2e-3


t = sp.Symbol("t", positive=True)


class InverseLaplace(sp.InverseLaplaceTransform):
    """An inverse Laplace transform that mpmath can evaluate: (transform, s, t, 0)."""

    _imp_ = staticmethod(reference.inverse_laplace)


def renewal(tail: sp.Expr, level: sp.Symbol, f: sp.Expr, w: sp.Expr, g: sp.Expr) -> list[Any]:
    """The tail is P(start ≥ c) and a function of t with the transform ∫ w·f/(s·f(c)) dx over x < c.

    `f` and `w` are the solution and the stationary density at the level, and `g` is the drift.
    """
    inverse = next(iter(tail.atoms(InverseLaplace)), sp.S.Zero)
    if not inverse or inverse.args[1:] != (s, t, 0):
        return [False]
    start, transform = tail.subs(inverse, 0), tail.coeff(inverse) * inverse.args[0]
    # With f″ = g·f′ + s·f, the integrand w·f is the derivative of w·f′/s.
    value, slope = sp.symbols("f f1")
    integrand = unfold(w).diff(level) * slope + unfold(w) * (g * slope + s * value) - s * unfold(w) * value
    return [integrand, start.diff(level) + w, transform - w * f.diff(level) / (s**2 * f)]


def at_high_levels(sides: int, density: str) -> list[LawClaim]:
    """For every t; and for the t of the paper's Table 2, where the error has a constant."""
    law = f"OrnsteinUhlenbeckMax(t, 1, sides={sides})"
    line = f"{law}.sf(c) = {density}*(t*(c - 1/c) + 2/c + O(1/c^3)) as c -> oo"
    return [
        LawClaim(f"the expansion for large c, for {times}", f"{line} for {times}", thorough=slow)
        for times, slow in (("t in (0, oo)", False), ("t = 0.7927", True))
    ]


# One side ------------------------------------------------------------------------------------------------


def one_sided_derivation(tail: sp.Expr) -> list[Any]:
    """exp(x²/4)·D(−s, −x) is the integral of this kernel over u > 0; the generator leaves end terms."""
    kernel = u ** (s - 1) * sp.exp(x * u - u**2 / 2)
    solves = kernel.diff(x, 2) - x * kernel.diff(x) - s * kernel + (u * kernel).diff(u)
    starts_at_half = unfold(tail.replace(InverseLaplace, lambda *_: 0)).subs(c, 0) - HALF
    return [solves, starts_at_half, *renewal(tail, c, sp.exp(c**2 / 4) * D(-s, -c), phi(c), c)]


one_sided = Entry(
    id="ornstein_uhlenbeck.one_sided",
    claim="P(max X ≥ c) for the stationary process over a time t = rate·duration",
    domain={c: REALS, t: POSITIVE},
    expression=Phi(-c) + InverseLaplace(phi(c) * LINE_RATIO / s, s, t, 0),
    source=f"the limit law of {PAPER}, section 3",
    steps=(
        "From x < c, the passage time τ has E exp(−sτ) = f(x)/f(c), "
        "where f″ − x·f′ = s·f and f is bounded below.",
        "That solution is f(x) = exp(x²/4)·D(−s, −x), with D the parabolic cylinder function.",
        "Since (φ·f′)′ = s·φ·f, the mean over a normal start below c is φ(c)·f′(c)/(s·f(c)).",
        "Divide by s for the transform of P(τ ≤ t), and add the chance of starting above c.",
    ),
    checks=(
        Symbolic("the backward equation, averaged over the start", one_sided_derivation, shows="derivation"),
        *at_high_levels(1, "phi(c)"),
        Precision(
            "Fortet's renewal equation, solved in powers of √t",
            fortet.upper_tail,
            [{"c": "2.5", "t": "0.4"}],
            deeper=grid(c=["-1.5", 1, 5], t=["0.01", "0.7927"]),
        ),
        Precision(
            "the eigenfunction series",
            lambda c, t: 1 - reference.lower_tail_by_modes(c, t, None),
            [{"c": "1.5", "t": 12}, {"c": "-0.5", "t": 2}, {"c": "3.0", "t": "0.7927"}],
            thorough=True,
        ),
        Precision(
            "Sheppard's arcsine law at the level 0",
            lambda c, t: 1 - mp.asin(mp.exp(-t)) / mp.pi,
            [{"c": 0, "t": "0.3"}],
        ),
        Simulation(
            "the process, with crossings between its steps",
            partial(process_crosses, levels=[-0.5, 1, 2.5], t=0.8, df=None, steps=24),
            grid(c=[-0.5, 1.0, 2.5], t=[0.8]),
            value=lambda entry, c, t: value_at(entry.expression, {"c": c, "t": t}),
            bias=BIAS,
        ),
        Simulation(
            "a tail of 1e-8, by importance sampling",
            partial(process_crosses_rarely, level=6, t=0.5, steps=48),
            [{"c": 6.0, "t": 0.5}],
            value=lambda entry, c, t: value_at(entry.expression, {"c": c, "t": t}),
            paths=50_000,
            bias=BIAS,
        ),
    ),
)

# Two sides -----------------------------------------------------------------------------------------------


def kummer_solves(d: sp.Expr) -> sp.Expr:
    """In the series of M(s/2, d/2, b²/2), the generator less s takes each term to what cancels the next."""
    k = sp.Symbol("k", integer=True, positive=True)
    term, growth = b ** (2 * k), (s / 2 + k) / ((d / 2 + k) * (k + 1)) * b**2 / 2
    following = growth * term
    curvature = following.diff(b, 2) + (b - drift(b, d)) * following.diff(b)
    return sp.factor(sp.expand((curvature - b * term.diff(b) - s * term) / term))


def two_sided_derivation(tail: sp.Expr) -> list[Any]:
    starts_at_one = unfold(tail.replace(InverseLaplace, lambda *_: 0)).subs(b, 0) - 1
    return [
        kummer_solves(sp.S.One),
        starts_at_one,
        *renewal(tail, b, M(s / 2, HALF, b**2 / 2), 2 * phi(b), b),
    ]


two_sided = Entry(
    id="ornstein_uhlenbeck.two_sided",
    claim="P(max |X| ≥ b) for the stationary process over a time t = rate·duration",
    domain={b: POSITIVE, t: POSITIVE},
    expression=2 * Phi(-b) + InverseLaplace(2 * phi(b) * NORM_RATIO.subs(d, 1) / s, s, t, 0),
    source="the exact form of Siegmund (1985), (3.4)",
    steps=(
        "As for one side, with the even solution f(x) = M(s/2, 1/2, x²/2), where M is Kummer's function.",
        "The mean of f(x)/f(b) over a normal start in (−b, b) is 2φ(b)·f′(b)/(s·f(b)).",
    ),
    checks=(
        Symbolic("the backward equation, averaged over the start", two_sided_derivation, shows="derivation"),
        *at_high_levels(2, "2*phi(c)"),
        Precision(
            "the eigenfunction series",
            lambda b, t: 1 - reference.lower_tail_by_modes(b, t, 1),
            [{"b": "1.5", "t": 2}],
            deeper=[{"b": "0.2", "t": "0.01"}, {"b": "6.0", "t": 3}],
        ),
        Simulation(
            "the process, with crossings between its steps",
            partial(process_crosses, levels=[1, 2, 3], t=0.8, df=1, steps=24),
            grid(b=[1.0, 2.0, 3.0], t=[0.8]),
            bias=BIAS,
        ),
    ),
)

# Mandl's approximation -----------------------------------------------------------------------------------


class n_0(Special):
    """The first zero in ν of D(ν, −c): the rate at which paths that have stayed below c reach it."""

    @staticmethod
    def value(c: Any) -> Any:
        return reference.first_mode(c, None)[0]


def residue_at_the_first_pole(tail: sp.Expr) -> sp.Expr:
    """Near s = −n₀ the denominator D(−s, −c) is its slope times (s + n₀)."""
    (inverse,) = one_sided.expression.atoms(InverseLaplace)
    denominator = D(-s, -c)
    residue = (inverse.args[0] * sp.exp(s * t) * denominator / denominator.diff(s)).subs(s, -n_0(c))
    return tail - (1 + residue)


def printed(*table: tuple[float, str]) -> list[tuple[dict[str, float], str]]:
    return [({"c": level, "t": 1.5854 / 2}, text) for level, text in table]


def stays_below(c: Any, t: Any) -> Any:
    """The exact P(max X < c), by Laplace inversion of mpmath's own D, with no search for a zero."""
    with mp.extradps(5):
        crossed = reference.inverse_laplace(lambda s: mp.pcfd(-s - 1, -c) / (s * mp.pcfd(-s, -c)), t)
        return mp.ncdf(c) - mp.npdf(c) * crossed


Z = sp.Symbol("Z", positive=True)

mandl = Entry(
    id="ornstein_uhlenbeck.mandl",
    claim="P(max X ≥ c) as 1 − Z·exp(−n₀t), the first term of the eigenfunction series",
    domain={c: REALS, t: POSITIVE},
    expression=1 - Z * sp.exp(-n_0(c) * t),
    where={Z: -phi(c) * D(n_0(c) - 1, -c) / (n_0(c) * D_nu(n_0(c), -c))},
    source=f"Mandl (1962), as used by {PAPER}, section 3 and Table 2",
    standing="approximation",
    steps=(
        "The transform has a pole at s = 0, whose residue brings the tail to 1, "
        "and one at each zero of D(−s, −c).",
        "Keep the zero −n₀ that is nearest to 0. Its residue is −Z·exp(−n₀t), "
        "with ∂₁D the slope of D in its order.",
        "The terms left out have one sign, so the tail is too large, by the order of exp(−n₁t).",
        "For one side and a given t, ball arithmetic bounds that error. Its order in t, and the error for "
        "two sides, are computed and not proved: we enclose no other zero of D, and no zero of M.",
    ),
    comparisons=(
        ErrorProfile(
            "one side, c = 2.5",
            "t",
            grid(c=[2.5], t=np.geomspace(0.05, 20, 40)),
            lambda c, t: laws.OrnsteinUhlenbeckMax(t, 1, sides=1).sf(c),
            lambda entry, c, t: laws.OrnsteinUhlenbeckMax(t, 1, sides=1).sf(c, method="mandl"),
        ),
    ),
    checks=(
        Symbolic("the residue of the exact transform", residue_at_the_first_pole, shows="derivation"),
        Precision(
            "at c = 0, n₀ = 1 and Z = 1/π by the arcsine law",
            lambda c, t: 1 - mp.exp(-t) / mp.pi,
            [{"c": 0, "t": "0.7"}],
        ),
        Precision(
            "n₀ and Z, against the exact law at two times so late that no other term is left",
            stays_below,
            grid(c=["2.5"], t=[70, 100]),
            deeper=grid(c=[2, 3, 4, 5], t=[75, 1000]),
            of=complement,
        ),
        Order(
            "error against the exact law at c = 1, in growth = exp(t), where n₁ = 2",
            lambda c, growth: 1 - stays_below(c, mp.log(growth)),
            grid(c=[1], growth=[10, 100, 1000, 10_000]),
            of=lambda tail: tail.subs(t, sp.log(sp.Symbol("growth", positive=True))),
            along="growth",
            exponent=-2,
            more=0,
            digits=20,
        ),
        LawClaim(
            "the relative error over the range of Table 2",
            "1 <= OrnsteinUhlenbeckMax(1.5854, sides=1, method='mandl').sf(c)"
            "/OrnsteinUhlenbeckMax(1.5854, sides=1).sf(c) <= 1.041 for c in [2, 5]",
            thorough=True,
        ),
        Published(
            "Table 2",
            printed(
                (2.0, "0.13"),
                (2.5, "0.05"),
                (3.0, "0.01"),
                (3.5, "0.003"),
                (4.0, "0.0005"),
                (4.5, "0.0001"),
                (5.0, "0.00001"),
            ),
        ),
    ),
)

ENTRIES = (one_sided, two_sided, mandl)
