"""Brownian motion and a straight line: Siegmund's likelihood ratio, and the laws of the maximum.

Without a condition on the end, scaling leaves two variables: the level z = b/√m and the net drift
d = (μ − η)√m. Their difference g is an argument of the kernels, because the law finds it more exactly.
"""

from collections.abc import Collection
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from ...checks import Entry, Form, PreciseTail, Precision, Simulation, Symbolic
from ...checks.tail import TailCase, X
from ...expressions.algebra import POSITIVE, REALS, grid, log_complement
from ...expressions.functions import Phi, erfcx, phi, unfold
from ...expressions.precise import value_at
from ...references.diffusion.brownian import bridge_passes, passes_by_one
from ...simulation.bridges import bridge_maximum

PAPER = "Siegmund (1985)"

b, m, t, z, e = sp.symbols("b m t z e", positive=True)
w, xi, xi1, xi2, eta, d, g, end = sp.symbols("w xi xi1 xi2 eta d g end", real=True)
ROOT_TWO = sp.sqrt(2)


def bridge_log_density(finish: sp.Expr) -> sp.Expr:
    """Of W(t) = w given W(m): two independent increments, over the density of their sum."""
    pieces = ((w, t, 1), (finish - w, m - t, 1), (finish, m, -1))
    return sum(-sign * (step**2 / time + sp.log(2 * sp.pi * time)) / 2 for step, time, sign in pieces)


def ratio_of_normal_densities(t: Any, w: Any, xi1: Any, xi2: Any, m: Any) -> Any:
    spread = mp.sqrt(mp.mpf(t) * (m - t) / m)
    return mp.npdf(w, mp.mpf(xi1) * t / m, spread) / mp.npdf(w, mp.mpf(xi2) * t / m, spread)


likelihood_ratio = Entry(
    id="brownian.likelihood_ratio",
    claim="The likelihood ratio of a path up to W(t) = w, given W(m) = ξ₁ against given W(m) = ξ₂, for t < m",
    domain={t: POSITIVE, w: REALS, xi1: REALS, xi2: REALS, m: POSITIVE},
    expression=sp.exp(((xi1 - xi2) * w - t * (xi1**2 - xi2**2) / (2 * m)) / (m - t)),
    source=f"{PAPER}, (2.3)",
    steps=(
        "Given W(t), the past does not depend on the end. So the ratio is that of the densities of W(t).",
    ),
    checks=(
        Symbolic(
            "the ratio of two bridges' densities",
            lambda f: f - sp.exp(sp.expand(bridge_log_density(xi1) - bridge_log_density(xi2))),
            shows="derivation",
        ),
        Precision(
            "the bridge's normal law",
            ratio_of_normal_densities,
            grid(t=["0.3", "4.9"], w=["-1.2"], xi1=[2], xi2=["0.7"], m=[5]),
        ),
    ),
)

# Given the end -------------------------------------------------------------------------------------------


def by_reflection(tail: sp.Expr) -> sp.Expr:
    on_the_line = {w: b + eta * t, xi1: xi, xi2: 2 * (b + eta * m) - xi}
    return tail - sp.exp(sp.cancel(likelihood_ratio.expression.subs(on_the_line).exp))


LINES = grid(b=[0.5, 1.5], eta=[-0.1, 0.4], xi=[-0.5], m=[3.0])


def bridge_reaches_the_lines(rng: np.random.Generator, size: int) -> Any:
    """A bridge in 8 steps. The law under test fills in each step, so this shows it self-consistent."""
    times = np.linspace(0, 3, 9)
    path = np.pad(rng.normal(0, np.sqrt(3 / 8), (size, 8)).cumsum(axis=1), ((0, 0), (1, 0)))
    path -= (path[:, -1:] + 0.5) * times / 3
    tilted = [path - line["eta"] * times for line in LINES]
    highest = [bridge_maximum(rng, x[:, :-1], x[:, 1:], 3 / 8).max(axis=1) for x in tilted]
    return np.column_stack(highest) >= [line["b"] for line in LINES]


bridge = Entry(
    id="brownian.bridge",
    claim="P(W(t) ≥ b + ηt for some t < m | W(m) = ξ), for ξ < b + ηm",
    domain={b: POSITIVE, eta: REALS, xi: REALS, m: POSITIVE},
    expression=sp.exp(-2 * b * (b + eta * m - xi) / m),
    source=f"{PAPER}, (2.5)",
    steps=(
        "Reflect the end in the line: a bridge to 2(b + ηm) − ξ is sure to cross it.",
        "On the line the likelihood ratio (2.3) does not depend on t. By Wald's identity it is the answer.",
    ),
    forms=(
        Form("bridge_log", -2 * b * g / m, of=sp.log, proof=lambda gap: gap.subs(g, b + eta * m - xi)),
        Form(
            "bridge_density",
            2 * (b + g) / m * sp.exp(-2 * b * g / m),
            of=lambda tail: -tail.diff(b),
            proof=lambda gap: gap.subs(g, b + eta * m - xi),
        ),
    ),
    checks=(
        Symbolic("the likelihood ratio to the reflected bridge", by_reflection, shows="derivation"),
        Precision("the first-passage density", bridge_passes, LINES[3:], deeper=LINES[:3]),
        Simulation("a bridge in eight steps", bridge_reaches_the_lines, LINES, paths=30_000),
    ),
)


def inverts_the_tail(level: sp.Expr) -> list[Any]:
    """It solves (2.5), and is the larger of the two roots, whose mean is end/2."""
    exponent = bridge.expression.exp.subs({eta: 0, xi: end})
    return [exponent.subs(b, level) + e, sp.expand(level - end / 2).is_positive]


def level_by_search(e: Any, end: Any, m: Any) -> Any:
    def excess(level: Any) -> Any:
        return e + mp.log(mp.npdf(2 * level, end, mp.sqrt(m)) / mp.npdf(0, end, mp.sqrt(m)))

    return mp.findroot(excess, (max(end, 0), 10), solver="anderson")


ROOT = sp.sqrt(end**2 + 2 * m * e)
height = sp.Symbol("height", nonnegative=True)

bridge_quantile = Entry(
    id="brownian.bridge_quantile",
    claim="The level that a bridge from 0 to `end` in time m reaches with probability exp(−e)",
    domain={e: POSITIVE, end: REALS, m: POSITIVE},
    expression=(end + ROOT) / 2,
    source=f"the inverse of {PAPER}, (2.5)",
    steps=("The logarithm of (2.5) is quadratic in b. The rise above the higher end depends only on |end|.",),
    forms=(
        Form(
            "bridge_rise",
            m * e / (height + ROOT.subs(end, height)),
            of=lambda level: (level - end).subs(end, height),
            region="the rise above the higher end, where height = |end|",
        ),
    ),
    checks=(
        Symbolic("it is the upper root of (2.5)", inverts_the_tail, shows="derivation"),
        Precision("a search on the method of images", level_by_search, grid(e=["0.7"], end=[-1, 2], m=[3])),
    ),
)

# With a free end -----------------------------------------------------------------------------------------


@cache
def over_the_end() -> sp.Expr:
    """The paths that end above z, and (2.5) times the density of each lower end, which is again normal."""
    crosses = bridge.expression.subs({b: z, eta: 0, m: 1})
    exponent = sp.expand(crosses.exp - (xi - d) ** 2 / 2)
    (centre,) = sp.solve(exponent.diff(xi), xi)
    normal = sp.integrate(unfold(phi(w)), w)
    below = normal.subs(w, z - centre) - sp.limit(normal, w, -sp.oo)
    above = sp.limit(normal, w, sp.oo) - normal.subs(w, z - d)
    return above + sp.exp(sp.expand(exponent.subs(xi, centre))) * below


def solves_the_backward_equation(tail: sp.Expr) -> list[sp.Expr]:
    """As a function of the distance b, the time m and the drift η, it is 1 on the boundary."""
    chance = tail.subs({z: b / sp.sqrt(m), d: eta * sp.sqrt(m)}, simultaneous=True)
    return [chance.diff(m) - chance.diff(b, 2) / 2 + eta * chance.diff(b), tail.subs(z, 0) - 1]


def stable(name: str, expression: sp.Expr, of: Any, region: str) -> Form:
    return Form(
        name, expression, of=of, region=region, arguments=(z, d, g), proof=lambda gap: gap.subs(g, z - d)
    )


def density(tail: sp.Expr) -> sp.Expr:
    return -tail.diff(z)


def lower_tail(tail: sp.Expr) -> sp.Expr:
    """Φ(z − d) keeps the digits that 1 − Φ(d − z) would lose."""
    return 1 - tail.subs(Phi(d - z), 1 - Phi(z - d))


LEVELS = grid(z=[0.5, 2.0], d=[-1.0, 0.0, 1.5])


def reaches_the_levels(rng: np.random.Generator, size: int) -> Any:
    ends = rng.normal([point["d"] for point in LEVELS], 1, (size, len(LEVELS)))
    return bridge_maximum(rng, np.zeros(1), ends, 1) >= [point["z"] for point in LEVELS]


IMAGE = erfcx((z + d) / ROOT_TWO)

maximum = Entry(
    id="brownian.maximum",
    claim="P(W(t) ≥ b + ηt for some t ≤ m) with drift μ, where z = b/√m and d = (μ − η)√m",
    domain={z: POSITIVE, d: REALS},
    expression=Phi(d - z) + sp.exp(2 * d * z) * Phi(-z - d),
    source=f"{PAPER}, (2.5), integrated over the end as after (2.2)",
    steps=(
        "Subtract the line and scale time to 1. A path that ends above z has crossed.",
        "For a lower end, (2.5) times the end's density is exp(2dz) times a normal density about d + 2z.",
    ),
    forms=(
        stable("maximum", Phi(-g) + sp.exp(-(g**2) / 2) * IMAGE / 2, lambda f: f, "z + d ≥ 0"),
        stable("maximum_falling", Phi(-g) + sp.exp(2 * d * z) * Phi(-z - d), lambda f: f, "z + d < 0"),
        stable("maximum_log", sp.log((erfcx(g / ROOT_TWO) + IMAGE) / 2) - g**2 / 2, sp.log, "z ≥ |d|"),
        stable(
            "maximum_falling_log",
            2 * d * z + sp.log(Phi(-z - d) + sp.exp(-((z + d) ** 2) / 2) * erfcx(g / ROOT_TWO) / 2),
            sp.log,
            "z + d < 0",
        ),
        stable(
            "maximum_lower_log",
            sp.log((erfcx(-g / ROOT_TWO) - IMAGE) / 2) - g**2 / 2,
            log_complement,
            "z < d",
        ),
        stable(
            "maximum_density", sp.exp(-(g**2) / 2) * (sp.sqrt(2 / sp.pi) - d * IMAGE), density, "z + d ≥ 0"
        ),
        stable(
            "maximum_falling_density",
            2 * (phi(g) - d * sp.exp(2 * d * z) * Phi(-z - d)),
            density,
            "z + d < 0",
        ),
    ),
    checks=(
        Symbolic(
            "the bridge's law, integrated over the end", lambda f: f - over_the_end(), shows="derivation"
        ),
        Symbolic("the backward equation and its boundary value", solves_the_backward_equation, shows="lemma"),
        Precision("the first-passage density", passes_by_one, grid(z=[2], d=["-1.5"]), deeper=LEVELS),
        Simulation("the end, and the exact maximum given it", reaches_the_levels, LEVELS),
    ),
)

ENTRIES = (likelihood_ratio, bridge, bridge_quantile, maximum)


def precise_tail(x: Any, upper: bool, *, m: Any, slope: Any, drift: Any, end: Any, method: str) -> Any:
    """`BrownianMax` at the working precision."""
    if end is not None:
        exponent = min(0, value_at(bridge.expression.exp, {"b": x, "eta": slope, "xi": end, "m": m}))
        return mp.exp(exponent) if upper else -mp.expm1(exponent)
    tail = maximum.expression if upper else lower_tail(maximum.expression)
    return value_at(tail, {"z": x / mp.sqrt(m), "d": (drift - slope) * mp.sqrt(m)})


def lowest(*, m: Fraction, slope: Fraction, end: Fraction | None, **_: Any) -> Fraction:
    return max(Fraction(0), Fraction(0) if end is None else end - slope * m)


def cases(method: str, parameters: Collection[str], when: str = "m > 0") -> list[TailCase]:
    slope, drift, end = sp.symbols("slope drift end", real=True)
    if "end" in parameters:
        return [TailCase(when, bridge.expression.subs({b: X, eta: slope, xi: end}), "max(0, end - slope*m)")]
    return [TailCase(when, maximum.expression.subs({z: X / sp.sqrt(m), d: (drift - slope) * sp.sqrt(m)}))]


TAIL = PreciseTail(precise_tail, cases, lowest)
