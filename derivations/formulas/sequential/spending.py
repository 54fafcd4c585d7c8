"""Spending functions, each as the alpha that one side spends between two fractions s < t of the information.

With s = 0 that is the usual cumulative form. The kernels give the logarithm of the difference itself, so a
look keeps its digits when it spends less than a float can hold, or little beside what went before.
"""

from collections.abc import Callable
from typing import Any

import mpmath as mp
import sympy as sp

from suprema import sequential

from ...checks import Entry, Export, Form, Precision, Symbolic
from ...expressions.algebra import REALS, UNIT, grid
from ...expressions.functions import Phi, Phi_inverse, expm1, log1p, log_Phi, unfold
from ...references.brownian import passage_density
from ..diffusion import brownian

s, t, u, alpha, r = sp.symbols("s t u alpha r", positive=True)
gamma, q, earlier, later = sp.symbols("gamma q earlier later", real=True)

DOMAIN = {s: sp.Interval.Ropen(0, 1), t: sp.Interval.Lopen(0, 1), alpha: UNIT}
ORDINARY = grid(s=["0.3"], t=["0.31", 1], alpha=["0.025"])
STEPS = [
    {"s": s, "t": t, "alpha": alpha}
    for s, t in ((0.05, 0.06), (0.3, 0.7), (0.5, 0.5001), (0.9999, 1.0))
    for alpha in (0.025, 1e-12)
]


def between(cumulative: sp.Expr) -> sp.Expr:
    return cumulative.subs(u, t) - cumulative.subs(u, s)


def spends_at_the_rate(rate: sp.Expr) -> Callable[[sp.Expr], list[sp.Expr]]:
    """The formula is the integral from s to t of this rate, scaled so that the whole trial spends alpha."""

    def residuals(spent: sp.Expr) -> list[sp.Expr]:
        scaled = alpha * rate / sp.integrate(rate, (u, 0, 1), conds="none")
        return [spent.diff(t) - scaled.subs(u, t), spent.subs(t, s)]

    return residuals


def by_quadrature(rate: Callable[..., Any]) -> Callable[..., Any]:
    def spent(s: Any, t: Any, alpha: Any, **shape: Any) -> Any:
        part, whole = (mp.quad(lambda u: rate(u, **shape), ends) for ends in ([s, t], [0, 1]))
        return alpha * part / whole

    return spent


def exported(name: str, points: list[dict[str, Any]], tolerance: float | None = None) -> Export:
    def second_look(s: float, t: float, alpha: float, **shape: float) -> float:
        parameter = next(iter(shape.values()), None)
        design = sequential.spending_bounds([s, t], alpha, spending=name, parameter=parameter, sides=1)
        return float(design.alpha_per_look[1])

    return Export(f"spending_bounds, {name}, alpha spent at a look", second_look, points, tolerance=tolerance)


def as_brownian_motion_crosses(spent: sp.Expr) -> list[sp.Expr]:
    level = -Phi_inverse(alpha / 2)
    crossed = brownian.maximum.expression.subs({brownian.d: 0, brownian.z: level / sp.sqrt(u)})
    return [spent - between(crossed), unfold(crossed.subs(u, 1)) - alpha]


def first_passage_between(s: Any, t: Any, alpha: Any) -> Any:
    level = mp.findroot(lambda z: mp.erfc(z / mp.sqrt(2)) - alpha, 2)
    return mp.quad(lambda u: passage_density(u, level, 0), [s, t])


obrien_fleming = Entry(
    id="spending.obrien_fleming",
    claim="The alpha spent between fractions s and t by the function of O'Brien–Fleming type",
    domain=DOMAIN,
    expression=between(2 * Phi(Phi_inverse(alpha / 2) / sp.sqrt(u))),
    source="Lan and DeMets's function, which is rpact's asOF",
    steps=(
        "In continuous time, O'Brien and Fleming's test stops when Brownian motion reaches a fixed level.",
        "Choose the level that is reached by time 1 with chance alpha, and spend as it is first reached.",
    ),
    forms=(
        Form(
            "obrien_fleming_log",
            sp.log(2) + later + sp.log(-expm1(earlier - later)),
            let={q: Phi_inverse(alpha / 2), earlier: log_Phi(q / sp.sqrt(s)), later: log_Phi(q / sp.sqrt(t))},
            of=sp.log,
        ),
    ),
    checks=(
        Symbolic("the first passage of Brownian motion", as_brownian_motion_crosses),
        Precision("the first-passage density", first_passage_between, ORDINARY),
        # Looks 1e-4 apart lose four digits in the difference. A design's probabilities promise 1e-10.
        exported("obrien-fleming", STEPS, tolerance=1e-10),
    ),
)

pocock = Entry(
    id="spending.pocock",
    claim="The alpha spent between fractions s and t by the function of Pocock type",
    domain=DOMAIN,
    expression=between(alpha * sp.log(1 + (sp.E - 1) * u)),
    source="Lan and DeMets's function, which is rpact's asP",
    steps=("A constant z bound is crossed at a rate near 1/t. This spends at the rate 1/(t + 1/(e − 1)).",),
    forms=(
        Form(
            "pocock_log",
            sp.log(alpha) + sp.log(log1p((t - s) / (s + 1 / (sp.E - 1)))),
            of=sp.log,
            proof=lambda gap: sp.exp(sp.expand(gap / alpha)) - 1,
        ),
    ),
    checks=(
        Symbolic("the integral of its rate", spends_at_the_rate(1 / (1 + (sp.E - 1) * u))),
        Precision("quadrature of its rate", by_quadrature(lambda u: 1 / (u + 1 / (mp.e - 1))), ORDINARY),
        exported("pocock", STEPS),
    ),
)

power = Entry(
    id="spending.power",
    claim="The alpha spent between fractions s and t by the power function with exponent r",
    domain=DOMAIN | {r: sp.Interval.open(0, sp.oo)},
    expression=between(alpha * u**r),
    source="Kim and DeMets's function, which is rpact's asKD",
    steps=("The rate of spending is proportional to t^(r − 1).",),
    forms=(
        Form(
            "power_log",
            sp.log(alpha) + r * sp.log(t) + sp.log(-expm1(-r * log1p((t - s) / s))),
            of=sp.log,
            proof=lambda gap: gap.replace(sp.log, lambda x: sp.log(sp.cancel(x))),
        ),
    ),
    checks=(
        Symbolic("the integral of its rate", spends_at_the_rate(u ** (r - 1))),
        Precision(
            "quadrature of its rate",
            by_quadrature(lambda u, r: u ** (r - 1)),
            [p | {"r": 2.5} for p in ORDINARY],
        ),
        exported("power", [point | {"r": r} for point in STEPS[::2] for r in (0.01, 3.0, 40.0)]),
    ),
)

hwang_shih_decani = Entry(
    id="spending.hwang_shih_decani",
    claim="The alpha spent between fractions s and t by Hwang, Shih and DeCani's function, for γ ≠ 0",
    domain=DOMAIN | {gamma: REALS},
    expression=between(alpha * (1 - sp.exp(-gamma * u)) / (1 - sp.exp(-gamma))),
    source="Hwang, Shih and DeCani's function, which is rpact's asHSD",
    steps=("The rate of spending is proportional to exp(−γt).",),
    forms=(
        Form(
            "hwang_shih_decani_log",
            sp.log(alpha) - gamma * s + sp.log(expm1(gamma * (s - t)) / expm1(-gamma)),
            of=sp.log,
            region="|γ| below 700",
        ),
    ),
    checks=(
        Symbolic("the integral of its rate", spends_at_the_rate(sp.exp(-gamma * u))),
        Precision(
            "quadrature of its rate",
            by_quadrature(lambda u, gamma: mp.exp(-gamma * u)),
            [point | {"gamma": -4} for point in ORDINARY],
        ),
        exported(
            "hwang-shih-decani", [p | {"gamma": g} for p in STEPS[::2] for g in (-40.0, 1e-18, 1e-9, 40.0)]
        ),
    ),
)

ENTRIES = (obrien_fleming, pocock, power, hwang_shih_decani)
