"""Spending functions, each as the alpha that one side spends between two fractions s < t of the information.

With s = 0 that is the usual cumulative form. The kernels give the logarithm of the difference itself, so a
look keeps its digits when it spends less than a float can hold, or little beside what went before.
"""

from decimal import Decimal
from typing import Any

import mpmath as mp
import sympy as sp

from ...checks import Entry, Form, Precision, Published, Symbolic
from ...expressions.algebra import REALS, UNIT, grid
from ...expressions.functions import Phi, Phi_inverse, expm1, log1p, log_Phi, unfold
from ...references.diffusion.brownian import passage_density
from ..diffusion import brownian

s, t, u, alpha, r = sp.symbols("s t u alpha r", positive=True)
gamma, q, earlier, later = sp.symbols("gamma q earlier later", real=True)

DOMAIN = {s: sp.Interval.Ropen(0, 1), t: sp.Interval.Lopen(0, 1), alpha: UNIT}
START = 1e-30  # for s = 0, by which one formula divides
ORDINARY = grid(s=["0.3"], t=["0.31", 1], alpha=["0.025"])


def between(cumulative: sp.Expr) -> sp.Expr:
    return cumulative.subs(u, t) - cumulative.subs(u, s)


def as_rpact_prints(*spent: str, **shape: float) -> list[Published]:
    points = [{"s": START, "t": t, "alpha": 0.025} | shape for t in (0.3, 0.7)]
    step = (points[1] | {"s": 0.3}, str(Decimal(spent[1]) - Decimal(spent[0])))
    return [
        Published("the alpha that rpact 3.3.4 has spent at two looks", list(zip(points, spent, strict=True))),
        Published("their difference, to both roundings", [step], within=1e-8),
    ]


def as_brownian_motion_crosses(spent: sp.Expr) -> list[sp.Expr]:
    level = -Phi_inverse(alpha / 2)
    crossed = brownian.maximum.expression.subs({brownian.d: 0, brownian.z: level / sp.sqrt(u)})
    return [spent - between(crossed), unfold(crossed.subs(u, 1)) - alpha]


def first_passage_between(s: Any, t: Any, alpha: Any) -> Any:
    level = mp.findroot(lambda z: mp.erfc(z / mp.sqrt(2)) - alpha, 2)
    return mp.quad(lambda u: passage_density(u, level, 0), [s, t])


obrien_fleming: Entry = Entry(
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
        Symbolic("the first passage of Brownian motion", as_brownian_motion_crosses, shows="derivation"),
        Precision("the first-passage density", first_passage_between, ORDINARY),
        *as_rpact_prints(".00004273", ".00738449"),
    ),
)

pocock: Entry = Entry(
    id="spending.pocock",
    claim="The alpha spent between fractions s and t by the function of Pocock type",
    domain=DOMAIN,
    expression=between(alpha * sp.log(1 + (sp.E - 1) * u)),
    source="Lan and DeMets's function, which is rpact's asP",
    standing="definition",
    steps=("A constant z bound is crossed at a rate near 1/t. This spends at the rate 1/(t + 1/(e − 1)).",),
    forms=(
        Form(
            "pocock_log",
            sp.log(alpha) + sp.log(log1p((t - s) / (s + 1 / (sp.E - 1)))),
            of=sp.log,
            proof=lambda gap: sp.exp(sp.expand(gap / alpha)) - 1,
        ),
    ),
    checks=as_rpact_prints(".01039338", ".01974320"),
)

power: Entry = Entry(
    id="spending.power",
    claim="The alpha spent between fractions s and t by the power function with exponent r",
    domain=DOMAIN | {r: sp.Interval.open(0, sp.oo)},
    expression=between(alpha * u**r),
    source="Kim and DeMets's function, which is rpact's asKD",
    standing="definition",
    steps=("The rate of spending is proportional to t^(r − 1).",),
    forms=(
        Form(
            "power_log",
            sp.log(alpha) + r * sp.log(t) + sp.log(-expm1(-r * log1p((t - s) / s))),
            of=sp.log,
            proof=lambda gap: gap.replace(sp.log, lambda x: sp.log(sp.cancel(x))),
        ),
    ),
    checks=as_rpact_prints(".00123238", ".01024909", r=2.5),
)

hwang_shih_decani: Entry = Entry(
    id="spending.hwang_shih_decani",
    claim="The alpha spent between fractions s and t by Hwang, Shih and DeCani's function, for γ ≠ 0",
    domain=DOMAIN | {gamma: REALS},
    expression=between(alpha * (1 - sp.exp(-gamma * u)) / (1 - sp.exp(-gamma))),
    source="Hwang, Shih and DeCani's function, which is rpact's asHSD",
    standing="definition",
    steps=("The rate of spending is proportional to exp(−γt).",),
    forms=(
        Form(
            "hwang_shih_decani_log",
            sp.log(alpha) - gamma * s + sp.log(expm1(gamma * (s - t)) / expm1(-gamma)),
            of=sp.log,
            region="|γ| below 700",
        ),
    ),
    checks=as_rpact_prints(".00108218", ".00720391", gamma=-4),
)

ENTRIES = (obrien_fleming, pocock, power, hwang_shih_decani)
