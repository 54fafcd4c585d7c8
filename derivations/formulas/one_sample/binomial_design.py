"""The size and critical value of a single-stage trial that tests p₀ against a larger p₁.

u and v are the normal quantiles z₁₋α and z₁₋β of the level and of the power.
"""

from fractions import Fraction
from functools import cache, partial
from typing import Any

import mpmath as mp
import sympy as sp
from scipy import optimize, special

import suprema

from ...checks import Entry, ErrorProfile, Form, Order, Precision, Published, Symbolic
from ...expressions.algebra import POSITIVE, UNIT
from ...references.one_sample import binomial as reference
from . import binomial
from .binomial import BOOK, HALF, Z_05

p0, p1, u, v = sp.symbols("p0 p1 u v", positive=True)
A, delta = sp.symbols("A delta", positive=True)
root_n = sp.Symbol("r", positive=True)
c = sp.Symbol("c", real=True)
SPREAD_0, SPREAD_1 = (sp.sqrt(p * (1 - p)) for p in (p0, p1))

Z_20 = float(-special.ndtri(0.2))
EXAMPLE = {"p0": "0.2", "p1": "0.35", "u": "1.645", "v": "0.84"}


def closing(inverse_gaps: list[int], p0: float = 0.2, v: float = Z_20) -> list[dict[str, Any]]:
    """Designs at the 5% level, as p₁ comes down to p₀."""
    return [{"p0": p0, "p1": p0 + 1 / k, "u": Z_05, "v": v, "inverse_gap": k} for k in inverse_gaps]


GAPS = [80, 160, 320, 640, 1280]
CLOSING, PRACTICAL = closing(GAPS), closing([3, 4, 5, 7, 10, 20, 50, 100, 200])


def exact_size(p0: float, p1: float, **_: Any) -> int:
    return suprema.binomial_design(p0, p1, 0.05, 0.8).n


def interpolated_size(p0: float, p1: float, u: float, v: float, lost: float = 0, **_: Any) -> float:
    """The real n at which both of (1.31) are equalities, if the power is taken `lost` counts above c.

    Unlike the integer n it has no sawtooth.
    """

    def surplus(n: float) -> float:
        c = binomial.interpolated_critical(n, p0, u) + lost
        return float(special.betainc(c, n - c + 1, p1) - special.ndtr(v))

    return float(optimize.brentq(surplus, 100, 1e7))


def second_order(lost: float, **how: Any) -> list[Order]:
    """Skewness adds (1 − 2p₀)(u² − v²)/6 to the counts lost. Where that is 0, a wrong half count shows."""
    return [
        Order(
            f"the interpolated exact size, {title}",
            partial(interpolated_size, lost=lost),
            points,
            along="inverse_gap",
            exponent=-2,
            more=0,
            relative=True,
            digits=11,
            **how,
        )
        for title, points in (("α = β", closing(GAPS, v=Z_05)), ("p₀ = ½", closing(GAPS, p0=0.5)))
    ]


@cache
def from_the_two_conditions() -> sp.Expr:
    level = (root_n**2 * p0 + HALF - c) / root_n + u * SPREAD_0
    power = (root_n**2 * p1 + HALF - c) / root_n - v * SPREAD_1
    (solution,) = sp.solve(sp.expand(power - level), root_n, check=False, simplify=False)
    return solution**2


sample_size = Entry(
    id="binomial_design.sample_size",
    claim="the number of trials n* at which the corrected normal tails give the level and the power",
    domain={p0: UNIT, p1: UNIT, u: POSITIVE, v: POSITIVE},
    expression=(u * SPREAD_0 + v * SPREAD_1) ** 2 / (p1 - p0) ** 2,
    source=f"{BOOK}, (1.32) and (1.34)",
    standing="approximation",
    steps=(
        "Set the normal tail at c to α under p₀ and to 1 − β under p₁.",
        "Subtracting removes c, and the continuity correction with it, and leaves an equation linear in √n.",
    ),
    forms=(Form("sample_size"),),
    comparisons=(ErrorProfile("p₀ = 0.2, level 0.05, power 0.8", "inverse_gap", PRACTICAL, exact_size),),
    checks=(
        Symbolic("solving the two conditions", lambda f: f - from_the_two_conditions(), shows="derivation"),
        Published("n* in Example 1.2", [(EXAMPLE, "49.81")]),
        Published("its integer", [(EXAMPLE, "50")], of=lambda f: sp.floor(f) + 1),
        *second_order(0),
    ),
)


def critical_at(size: Any, p0: Any, u: Any, **_: Any) -> int:
    """(1.33) with (1.35), and (1.37): the integer critical value that goes with a real n."""
    return int(binomial.critical_high_normal.at(15, n=size, p=p0, z=u)) + 1


def corrected_size(entry: Entry, **point: Any) -> float:
    """The entry's value for a design, from A = n*·δ²."""
    gap = float(point["p1"]) - float(point["p0"])
    return float(entry.at(15, A=sample_size.at(15, **point) * gap**2, delta=gap))


def solves_the_quadratic(size: sp.Expr) -> sp.Expr:
    (solution,) = (r for r in sp.solve(delta * c**2 - sp.sqrt(A) * c - HALF, c) if r.is_positive)
    return sp.factor(size, deep=True) - solution**2


levin_chen = Entry(
    id="binomial_design.levin_chen",
    claim="the number of trials when half a count is lost to rounding c; A is n*·δ², and δ is p₁ − p₀",
    domain={A: POSITIVE, delta: UNIT},
    expression=A / delta**2 / 4 * (1 + sp.sqrt(1 + 2 * delta / A)) ** 2,
    source=f"Levin and Chen (1999), in {BOOK}, (1.36)",
    standing="approximation",
    steps=(
        "An integer c is on average half a count above the real one, so the conditions give nδ − √(nA) = ½.",
        "This is a quadratic in √n, and the formula is the square of its positive root.",
        "Skewness, which it leaves out, is of the same order as the half count, unless α = β or p₀ = ½.",
    ),
    forms=(
        Form(
            "levin_chen",
            (sp.sqrt(A) + sp.sqrt(A + 2 * delta)) ** 2 / (4 * delta**2),
            region="A ≥ 0",
            proof=lambda difference: sp.factor(difference, deep=True),
        ),
    ),
    comparisons=(
        ErrorProfile("p₀ = 0.2, level 0.05, power 0.8", "inverse_gap", PRACTICAL, exact_size, corrected_size),
    ),
    checks=(
        Symbolic("solving the quadratic", solves_the_quadratic),
        Precision(
            "a numerical root",
            lambda A, delta: reference.root(lambda n: n * delta - mp.sqrt(n * A) - 0.5, 0.1, 1e7),
            [{"A": "1.12", "delta": "0.15"}, {"A": "0.003", "delta": "0.001"}],
        ),
        Published(
            "n_LC in Example 1.2", [(EXAMPLE, "57")], value=lambda e, **at: int(corrected_size(e, **at)) + 1
        ),
        Published(
            "c_LC in Example 1.2",
            [(EXAMPLE, "17")],
            value=lambda e, **at: critical_at(corrected_size(e, **at), **at),
        ),
        *second_order(0.5, value=corrected_size),
    ),
)


critical_value = Entry(
    id="binomial_design.critical_value",
    claim="the real critical value c* that goes with n*; the trial rejects from the next integer",
    domain=sample_size.domain,
    expression=sample_size.expression * p0 + HALF + u * sp.sqrt(sample_size.expression) * SPREAD_0,
    source=f"{BOOK}, (1.33) and (1.35)",
    standing="approximation",
    steps=("Put n* into the normal critical value under p₀. The power's condition then holds too.",),
    comparisons=(
        ErrorProfile(
            "p₀ = 0.2, level 0.05, power 0.8",
            "inverse_gap",
            PRACTICAL,
            lambda p0, p1, **_: suprema.binomial_design(p0, p1, 0.05, 0.8).critical,
        ),
    ),
    checks=(
        Precision(
            "a numerical solution of the two conditions",
            lambda p0, p1, u, v: mp.findroot(
                lambda n, c: [
                    (n * p + 0.5 - c) / mp.sqrt(n * p * (1 - p)) - z for p, z in ((p0, -u), (p1, v))
                ],
                (50, 15),
            )[1],
            [EXAMPLE],
        ),
        Published("c_u in Example 1.2", [(EXAMPLE, "16")], of=lambda f: sp.floor(f) + 1),
        Order(
            "the interpolated exact value",
            lambda **at: binomial.interpolated_critical(interpolated_size(**at), at["p0"], at["u"]),
            CLOSING,
            along="inverse_gap",
            exponent=-1,
            more=0,
            relative=True,
        ),
    ),
)

example_region = Entry(
    id="binomial_design.example_region_published",
    claim="the size of the region S ≥ 15 in 50 trials at p₀ = 0.2, printed as a test of level 0.05",
    domain={},
    expression=binomial.upper_tail.expression.subs(
        {binomial.c: 15, binomial.n: 50, binomial.p: sp.Rational(1, 5)}
    ),
    source=f"{BOOK}, Example 1.2",
    standing="misprint",
    erratum="example",
    correction=(
        "The example finds c = 16 and then prints the region S ≥ 15, whose size is 0.0607. S ≥ 16 has "
        "size 0.0308 and power 0.72. The modified design (57, 17) has size 0.0505; the smallest exact design "
        "is (56, 17)."
    ),
    checks=(
        Precision("the sum of the terms", lambda: reference.exact_mass(50, Fraction(1, 5), 15, 50), [{}]),
        Precision("the level", lambda: Fraction(1, 20), [{}], relation="at_most", refutes=True),
    ),
)

ENTRIES = (sample_size, levin_chen, critical_value, example_region)
