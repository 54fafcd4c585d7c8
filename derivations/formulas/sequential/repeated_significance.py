"""Siegmund's approximations to the level and the power of the repeated significance test.

It stops at T, the first n ≥ m₀ with |Sₙ| ≥ b√n. In the modified test, a trial that reaches m rejects if
|Sₘ| ≥ c√m.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from suprema import laws, sequential

from ...checks import Entry, ErrorProfile, Form, Order, PreciseTail, Published, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, grid
from ...expressions.functions import Phi, log_Phi, nu, phi, unfold
from ...expressions.precise import value_at
from ...references.sequential.printed import (
    FIXED_SAMPLE,
    LEVELS,
    LEVELS_TOO_HIGH,
    POWERS,
    STOPPED_EARLY,
    STOPPED_EARLY_TOO_HIGH,
    Printed,
)
from ...references.sequential.repeated_significance import diffusion_crosses_early_only, far_crossing_only
from ..random_walk.overshoot import nu_value, with_nu_given
from .conditional import PAPER, b, c, conditional, gamma, m, m0, mu0, mu1, scaled, x, xi

mu, area = sp.symbols("mu area", positive=True)

ONE_LOOK = Phi(mu * sp.sqrt(m) - c)
LAST_LOOK = ONE_LOOK + ONE_LOOK.subs(mu, -mu)


def over_the_end(drift: sp.Expr) -> sp.Expr:
    """Theorem 2.18 times the density of the end."""
    return sp.powsimp(conditional.expression * unfold(phi((xi - drift * m) / sp.sqrt(m))) / sp.sqrt(m))


def by_laplaces_method(approximation: sp.Expr) -> list[sp.Expr]:
    integrand = over_the_end(mu)
    (exponential,) = integrand.atoms(sp.exp)
    rate = sp.expand(exponential.exp.diff(xi))
    return [approximation - (integrand / rate).subs(xi, c * sp.sqrt(m)), rate.diff(xi)]


def with_the_last_look(early: sp.Expr) -> sp.Expr:
    """The power (1.5)."""
    return LAST_LOOK + early


def exact_power(b: float, c: float, m: int, m0: int, mu: float = 0.0) -> float:
    return sequential.repeated_significance_bounds(m, m0=m0, b=b, c=c).power(mu)


def siegmunds(b: float, c: float, m: int, m0: int, mu: float = 0.0) -> Any:
    return laws.RepeatedSignificance(m, m0, drift=mu).sf(b, method="siegmund")


def plain(**values: list[Any]) -> list[dict[str, Any]]:
    """Points of the unmodified test."""
    return [point | {"c": point["b"]} for point in grid(**values)]


def one_too_high(name: str, printed: Printed, of: Callable[[sp.Expr], sp.Expr]) -> Iterator[Published]:
    """The heading of Table 2 is lost in our copy, so the table may well have used a rounded b."""
    for point, text in printed:
        title = f"{name}, printed as {text}, is one lower in the last digit with the text's b = 2.71"
        yield Published(title, [(point, text)], of=of, refutes=True, erratum="rounding")
    rounded = [(point | {"b": 2.7, "c": 2.7}, text) for point, text in printed]
    yield Published(f"{name}, as printed, with b = 2.7", rounded, of=of)


power = Entry(
    id="repeated_significance.power",
    claim="P(T < m, |Sₘ| < c√m) with drift ±μ, for large m: what stopping early adds to the power",
    domain={b: POSITIVE, c: POSITIVE, m: NATURALS, mu: POSITIVE},
    expression=phi(sp.sqrt(m) * (mu1 - mu))
    / (mu * sp.sqrt(m))
    * mu1
    / gamma
    * nu(mu1**2 / gamma)
    * sp.exp(-m * mu * (mu1 - gamma)),
    source=f"{PAPER}, (2.20)",
    standing="approximation",
    steps=(
        "Multiply Theorem 2.18 by the density of Sₘ. The exponent is then linear in ξ, with slope μ.",
        "So the integral up to c√m is the integrand's value there, divided by μ.",
    ),
    forms=(
        Form(
            "power_log",
            sp.log(b / c * nu_value / (mu * sp.sqrt(2 * sp.pi * m)))
            - (b - mu * sp.sqrt(m)) ** 2 / 2
            - mu * sp.sqrt(m) * (b - c),
            of=lambda f: sp.log(with_nu_given(f)),
        ),
        Form("one_look_log", log_Phi(mu * sp.sqrt(m) - c), of=lambda _: sp.log(ONE_LOOK)),
    ),
    comparisons=(
        ErrorProfile(
            "the power (1.5) of Table 3's test",
            "mu",
            grid(b=[2.91], c=[2.05], m=[50], m0=[10], mu=np.arange(1, 36) / 50),
            exact_power,
            lambda entry, **point: value_at(with_the_last_look(entry.expression), point),
        ),
    ),
    checks=(
        Symbolic("Theorem 2.18, integrated over the end", by_laplaces_method, shows="lemma"),
        Order(
            "relative error against the exact probability",
            far_crossing_only,
            scaled(c=1.5, mu=1.6),
            along="m",
            exponent=-1,
            more=0,
            relative=True,
        ),
        Published("the power in Tables 1–4", POWERS, of=with_the_last_look),
        Published("P(T ≤ m) in Tables 2 and 3", STOPPED_EARLY, of=with_the_last_look),
        *one_too_high("P(T ≤ m) in Table 2", STOPPED_EARLY_TOO_HIGH, with_the_last_look),
        Published("the fixed-sample power in Table 1", FIXED_SAMPLE, of=lambda _: LAST_LOOK),
    ),
)


def changes_the_variable(approximation: sp.Expr) -> list[sp.Expr]:
    """Both signs of the end, from b√m₀ to c√m, with x = b²/ξ."""
    (integral,) = approximation.atoms(sp.Integral)
    (_, low, high), new = integral.limits[0], b**2 / xi
    integrand = approximation.subs(integral, integral.function).subs(x, new) * -new.diff(xi)
    ends = [low - new.subs(xi, c * sp.sqrt(m)), high - new.subs(xi, b * sp.sqrt(m0))]
    return [integrand - 2 * over_the_end(0), *ends]


def under_the_null(early: sp.Expr) -> sp.Expr:
    """The level (1.5)."""
    return LAST_LOOK.subs(mu, 0) + early


level = Entry(
    id="repeated_significance.level",
    claim="P(T < m, |Sₘ| < c√m) with no drift, for large m: what stopping early adds to the level",
    domain={b: POSITIVE, c: POSITIVE, m: NATURALS, m0: NATURALS},
    expression=2 * b * phi(b) * sp.Integral(nu(x) / x, (x, mu1**2 / gamma, mu0)),
    source=f"{PAPER}, (2.21)",
    standing="approximation",
    steps=(
        "Multiply Theorem 2.18 by the null density of Sₘ. The exponent no longer depends on ξ.",
        "Integrate over b√m₀ < |ξ| < c√m, in the variable x = b²/ξ.",
    ),
    forms=(
        Form(
            "level_log",
            sp.log(b * sp.sqrt(2 / sp.pi)) + sp.log(area) - b**2 / 2,
            of=lambda f: sp.log(f.replace(sp.Integral, lambda *_: area)),
        ),
    ),
    comparisons=tuple(
        ErrorProfile(
            f"the level of the plain test with m = {looks}",
            "b",
            plain(b=list(np.arange(4, 21) / 4), m=[looks], m0=[1]),
            exact_power,
            lambda entry, **point: siegmunds(**point),
        )
        for looks in (5, 50)
    ),
    checks=(
        Symbolic("Theorem 2.18, integrated over the end", changes_the_variable, shows="lemma"),
        Order(
            "relative error against the exact probability",
            far_crossing_only,
            scaled((64, 96, 144, 216), c=1.5),
            along="m",
            exponent=-1,
            more=0,
            relative=True,
        ),
        Published("the levels and p-values of Part 1", LEVELS, of=under_the_null),
        *one_too_high("P(T ≤ 5) in section 1.1", LEVELS_TOO_HIGH, under_the_null),
    ),
)


@cache
def from_the_laplace_transform() -> sp.Expr:
    """In the time ½ ln n, Z is an Ornstein–Uhlenbeck process; its passage to b has transform f(x)/f(b)."""
    s, a, small, r = sp.symbols("s a small r", positive=True)
    shape = x ** (s - 1) * (1 + a / x**2)  # f(x)·exp(−x²/2) for large x, where f″ − xf′ = sf
    f = sp.exp(x**2 / 2) * shape
    defect = sp.expand(
        sp.simplify((f.diff(x, 2) - x * f.diff(x) - s * f) / (sp.exp(x**2 / 2) * x ** (s - 1)))
    )
    (correction,) = sp.solve(defect.coeff(x, -2), a)
    # Term by term, the integral of `shape` up to c = rb, over its value at b and over r^s, which delays time.
    integral = b * (1 / s + a * small / (r**2 * (s - 2))) / (1 + a * small)
    terms = sp.series(integral, small, 0, 2).removeO().subs({a: correction, small: b**-2})
    delayed = sp.Symbol("delayed", positive=True)
    residue = (sp.cancel(s * terms) * sp.exp(s * delayed)).diff(s).subs(s, 0)  # of terms·exp(st)/s at 0
    return 2 * phi(b) * residue.subs({delayed: sp.log(m / m0) / 2 + sp.log(c / b), r: c / b})


diffusion_level = Entry(
    id="repeated_significance.diffusion_level",
    claim="P(T < m, |W(m)| < c√m) for driftless Brownian motion and large b, to second order",
    domain={b: POSITIVE, c: POSITIVE, m: POSITIVE, m0: POSITIVE},
    expression=(b - 1 / b) * phi(b) * sp.log(m * c**2 / (m0 * b**2)) + phi(b) / b * (3 - (b / c) ** 2),
    source=f"{PAPER}, (2.29)",
    standing="approximation",
    steps=(
        "Run W(t)/√t backwards in the time ½ ln t: an Ornstein–Uhlenbeck process that starts within ±c.",
        "The Laplace transform of its passage to ±b is a ratio of Kummer functions. Expand it for large b.",
        "The double pole at 0 gives the formula. Its relative error is O(b⁻⁴); the paper claims o(b⁻²).",
    ),
    comparisons=(
        ErrorProfile(
            "c = b and m = 10·m₀",
            "b",
            plain(b=list(np.arange(3, 13) / 2), m=[10], m0=[1]),
            diffusion_crosses_early_only,
        ),
    ),
    checks=(
        Symbolic(
            "the expanded Laplace transform", lambda f: f - from_the_laplace_transform(), shows="derivation"
        ),
        Order(
            "relative error against Laplace inversion",
            diffusion_crosses_early_only,
            [{"b": b, "c": 4 * b // 5, "m": 48, "m0": 3} for b in (20, 30, 40, 60, 80)],
            digits=20,
            along="b",
            exponent=-4,
            more=0,
            relative=True,
        ),
    ),
)

ENTRIES = (power, level, diffusion_level)


def precise_tail(x: Any, upper: bool, *, m: int, m0: int, drift: Any, sides: int, method: str) -> Any:
    """`RepeatedSignificance` at the working precision, where it is a formula."""
    if method == "exact" and m0 < m:
        raise ValueError(
            "the exact law comes from a recursion in doubles; only method 'siegmund' has more digits"
        )
    point = {"b": x, "c": x, "m": m, "m0": m0, "mu": abs(drift) if sides == 2 else drift}
    tail = LAST_LOOK if sides == 2 else ONE_LOOK
    if m0 < m:
        tail += power.expression if drift else level.expression * sides / 2
    value = value_at(tail, point)
    return value if upper else 1 - value


TAIL = PreciseTail(precise_tail)
