"""The tails of the binomial law, which are the p-values and the power of its tests, and their normal forms.

S counts the successes in n trials with probability p.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp
from scipy import optimize, special

from ...checks import (
    Claim,
    Entry,
    ErrorProfile,
    Form,
    Order,
    Precision,
    Published,
    Simulation,
    Symbolic,
)
from ...expressions.algebra import COUNTS, NATURALS, POSITIVE, UNIT, grid
from ...expressions.beta import I_beta, I_beta_complement
from ...expressions.functions import Phi, phi, unfold
from ...references.one_sample import binomial as reference

BOOK = "Desu and Raghavarao (2004)"

n = sp.Symbol("n", integer=True, positive=True)
c = sp.Symbol("c", integer=True, positive=True)
s = sp.Symbol("s", integer=True, nonnegative=True)
p = sp.Symbol("p", positive=True)
z = sp.Symbol("z", positive=True)
HALF = sp.S.Half
SPREAD = sp.sqrt(n * p * (1 - p))

SMALL = [{"n": 1, "c": 1}, {"n": 14, "c": 4}, {"n": 60, "c": 59}, {"n": 200, "c": 150}]
STEPS = (1, 2, 3, 4, 6, 8, 12, 20, 32, 50)
EXAMPLE = {"n": 14, "p": "0.2"}
Z_05, Z_025 = (float(-special.ndtri(tail)) for tail in (0.05, 0.025))


def mass(count: sp.Expr) -> sp.Expr:
    """P(S = count), (1.3)."""
    return sp.binomial(n, count) * p**count * (1 - p) ** (n - count)


def slopes_agree(step: sp.Expr, count: sp.Expr) -> sp.Expr:
    """Zero if `step` has the derivative in p of P(S = count)."""
    ratio = sp.expand((unfold(step) - mass(count)).diff(p) / mass(count), power_exp=False)
    terms = (sp.gammasimp(sp.powsimp(sp.factor(term.rewrite(sp.gamma)))) for term in sp.Add.make_args(ratio))
    return sp.Add(*terms)


def rejects(rng: np.random.Generator, size: int) -> Any:
    """Whether 14 trials give six successes or more, at each of `RATES`."""
    trials = rng.random((size, 14, 1)) < [point["p"] for point in RATES]
    return trials.sum(axis=1) >= 6


def critical_high(entry: Entry, n: int, p: str, alpha: float) -> int:
    """(1.13), by trying each count."""
    return next(count for count in range(1, n + 1) if entry.at(10, n=n, p=p, c=count) <= alpha)


def critical_low(entry: Entry, n: int, p: str, alpha: float) -> int:
    """(1.19), by trying each count."""
    return next(count for count in range(n) if entry.at(10, n=n, p=p, s=count) > alpha) - 1


RATES = grid(n=[14], c=[6], p=[0.2, 0.35, 0.6])

upper_tail = Entry(
    id="binomial.upper_tail",
    claim="P(S ≥ c): the p-value of c successes, and as a function of p the power of the region S ≥ c",
    domain={c: NATURALS, n: NATURALS, p: UNIT},
    expression=I_beta(c, n - c + 1, p),
    source=f"{BOOK}, (1.5), (1.23) and section 1.2.4",
    steps=(
        "The formulas for c and c + 1 differ by a function of p with the derivative of P(S = c).",
        "Both vanish at p = 0, so they differ by P(S = c). Induct down from c = n, where the formula is pⁿ.",
    ),
    forms=(Form("upper_tail", region="1 ≤ c ≤ n"),),
    checks=(
        Symbolic(
            "induction on c, down from n",
            lambda f: [
                slopes_agree(f - f.subs(c, c + 1), c),
                unfold(f).subs(p, 0).doit(),
                unfold(f.subs(c, n)).doit() - p**n,
            ],
            shows="derivation",
        ),
        Precision(
            "the sum of the terms, in fractions",
            lambda n, c, p: reference.exact_mass(n, Fraction(3, 10), c, n),
            [point | {"p": "0.3"} for point in SMALL],
        ),
        Published(
            "the critical values C₊ of Example 1.1 and section 1.2.2",
            [(EXAMPLE | {"alpha": 0.05}, "6"), ({"n": 20, "p": "0.25", "alpha": 0.05}, "9")],
            value=critical_high,
        ),
        Simulation("the power in Example 1.1, from single trials", rejects, RATES, paths=50_000),
    ),
)

lower_tail = Entry(
    id="binomial.lower_tail",
    claim="P(S ≤ s): the p-value of s successes, and as a function of p the power of the region S ≤ s",
    domain={s: COUNTS, n: NATURALS, p: UNIT},
    expression=I_beta(n - s, s + 1, 1 - p),
    source=f"{BOOK}, (1.5), (1.25) and (1.29)",
    steps=("S ≤ s when there are at least n − s failures, which are binomial with probability 1 − p.",),
    forms=(Form("lower_tail", I_beta_complement(s + 1, n - s, p), region="0 ≤ s < n"),),
    checks=(
        Symbolic(
            "induction on s, up from 0",
            lambda f: [
                slopes_agree(f.subs(s, c) - f.subs(s, c - 1), c),
                unfold(f).subs(p, 1).doit(),
                unfold(f.subs(s, 0)).doit() - (1 - p) ** n,
            ],
            shows="derivation",
        ),
        Precision(
            "the sum of the terms, in fractions",
            lambda n, s, p: reference.exact_mass(n, Fraction(3, 10), 0, s),
            [{"n": point["n"], "s": point["n"] - point["c"], "p": "0.3"} for point in SMALL],
        ),
        Published(
            "the critical values C₋ of section 1.2.2 and of the sign test in Example 1.4",
            [({"n": 20, "p": "0.25", "alpha": 0.05}, "1"), ({"n": 10, "p": "0.5", "alpha": 0.025}, "1")],
            value=critical_low,
        ),
    ),
)

example_pvalue = Entry(
    id="binomial.example_pvalue_published",
    claim="the p-value of 4 successes in 14 trials at p = 0.2, printed as 0.3017",
    domain={},
    expression=upper_tail.expression.subs({c: 4, n: 14, p: sp.Rational(1, 5)}),
    source=f"{BOOK}, Example 1.1",
    standing="misprint",
    erratum="example",
    correction="The p-value is 0.301810, which rounds to 0.3018. The example's conclusion stands.",
    checks=(
        Precision("the sum of the terms", lambda: reference.exact_mass(14, Fraction(1, 5), 4, 14), [{}]),
        Published("the printed value", [({}, "0.3017")], refutes=True),
    ),
)


# The normal approximations -------------------------------------------------------------------------------


def skewness_shift(deviations: sp.Expr) -> sp.Expr:
    """Cornish and Fisher's first term: the counts by which skewness moves a quantile so far from the mean."""
    return (1 - 2 * p) * (deviations**2 - 1) / 6


def score(count: sp.Expr) -> sp.Expr:
    """A count less the mean of S, over its standard deviation; both come from the generating function."""
    t = sp.Dummy()
    cumulants = n * sp.log(1 - p + p * sp.exp(t))
    return (count - cumulants.diff(t).subs(t, 0)) / sp.sqrt(sp.factor(cumulants.diff(t, 2).subs(t, 0)))


def two_deviations(
    chance: float, sign: int, steps: Sequence[int] = (2, 4, 8, 16, 32, 64)
) -> list[dict[str, Any]]:
    """Growing n, with a count two standard deviations from the mean. It is an integer for p = 0.2 and ½."""
    sizes = [(25 if chance == 0.2 else 4) * step**2 for step in steps]
    counts = [round(size * chance + 2 * sign * (size * chance * (1 - chance)) ** 0.5) for size in sizes]
    return [{"n": size, "p": chance, "c": k, "s": k} for size, k in zip(sizes, counts, strict=True)]


def tail_evidence(alternative: str) -> dict[str, Any]:
    """The checks and comparisons of a corrected normal tail."""
    sign, tail = (1, reference.at_least) if alternative == "greater" else (-1, reference.at_most)
    edge = score(c - HALF if sign > 0 else s + HALF)

    def exact(n: int, p: float, s: int, **_: Any) -> float:
        return float(tail(s, n, p))

    skewed = two_deviations(0.2, sign)
    count, ends = ("c", "c, n") if sign > 0 else ("s", "0, s")
    return {
        "checks": (
            Symbolic(
                "the normal law with the same two moments, from half a count out",
                lambda f: f - Phi(-sign * edge),
            ),
            Order(
                "the exact tail at p = 0.2, past the term for skewness",
                exact,
                skewed,
                of=lambda f: f + sign * phi(edge) * skewness_shift(edge) / SPREAD,
                along="n",
                exponent=-1,
                more=0,
            ),
            Claim(
                "the order of the error at p = ½, two deviations out",
                f"sum(binomial(n, k), k, {ends})/2^n = formula + O(1/n) as j -> oo for j in 1..oo"
                f" where p = 1/2, n = 4*j^2, {count} = 2*j*(j + {sign})",
                thorough=True,
            ),
        ),
        "comparisons": [
            ErrorProfile(f"p = {chance}, two deviations out", "n", two_deviations(chance, sign, STEPS), exact)
            for chance in (0.2, 0.5)
        ],
    }


upper_tail_normal = Entry(
    id="binomial.upper_tail_normal",
    claim="P(S ≥ c), by the normal law with a continuity correction",
    domain={c: NATURALS, n: NATURALS, p: UNIT},
    expression=Phi((n * p + HALF - c) / SPREAD),
    source=f"{BOOK}, (1.24) and (1.28)",
    standing="approximation",
    steps=(
        "S ≥ c is S ≥ c − ½. Replace S by a normal variable with its mean and variance.",
        "The half count removes the lattice's term of order 1/√n. The skewness term stays, unless p = ½.",
    ),
    forms=(Form("upper_tail_normal"),),
    **tail_evidence("greater"),
)

lower_tail_normal = Entry(
    id="binomial.lower_tail_normal",
    claim="P(S ≤ s), by the normal law with a continuity correction",
    domain={s: COUNTS, n: NATURALS, p: UNIT},
    expression=Phi((s + HALF - n * p) / SPREAD),
    source=f"{BOOK}, (1.26) and (1.30)",
    standing="approximation",
    steps=("S ≤ s is S ≤ s + ½. Replace S by a normal variable with its mean and variance.",),
    forms=(Form("lower_tail_normal"),),
    **tail_evidence("less"),
)


def interpolated_critical(n: float, p: float, z: float) -> float:
    """The real c at which the exact upper tail, continued between the counts, is Φ(−z)."""
    return float(
        optimize.brentq(lambda c: special.betainc(c, n - c + 1, p) - special.ndtr(-z), 1e-9, n + 1 - 1e-9)
    )


def critical_evidence(exact: Any) -> dict[str, Any]:
    """The order checks and the comparison of an approximate critical value."""
    sizes = [100, 400, 1600, 6400]
    return {
        "checks": [
            Order(
                f"the interpolated exact value at {title}",
                exact,
                grid(n=sizes, p=[chance], z=[Z_025]),
                of=lambda f: f + skewness_shift(z),
                along="n",
                exponent=-0.5,
                more=4,
            )
            for title, chance in (("p = 0.2, past the constant for skewness", 0.2), ("p = ½", 0.5))
        ],
        "comparisons": [
            ErrorProfile(
                "p = 0.2, level 0.05", "n", grid(n=[20, 30, 50, 100, 200, 500], p=[0.2], z=[Z_05]), exact
            )
        ],
    }


HIGH = critical_evidence(interpolated_critical)
LOW = critical_evidence(lambda n, p, z: n - interpolated_critical(n, 1 - p, z))
SECTION_EXAMPLE = {"n": 20, "p": "0.25", "z": Z_05}

critical_high_normal = Entry(
    id="binomial.critical_high_normal",
    claim="the real c with P(S ≥ c) = Φ(−z); the test rejects from the next integer",
    domain={n: NATURALS, p: UNIT, z: POSITIVE},
    expression=n * p + HALF + z * SPREAD,
    source=f"{BOOK}, (1.21), (1.41) and (1.55)",
    standing="approximation",
    steps=("Solve the corrected normal tail for c.",),
    forms=(Form("critical_high_normal"),),
    comparisons=HIGH["comparisons"],
    checks=(
        Symbolic("inverting the normal tail", lambda f: upper_tail_normal.expression.subs(c, f) - Phi(-z)),
        Published("C₊ in section 1.2.2", [(SECTION_EXAMPLE, "9")], of=lambda f: sp.floor(f) + 1),
        *HIGH["checks"],
    ),
)

critical_low_normal = Entry(
    id="binomial.critical_low_normal",
    claim="the real s with P(S ≤ s) = Φ(−z); the test rejects up to its integer part",
    domain={n: NATURALS, p: UNIT, z: POSITIVE},
    expression=n * p - HALF - z * SPREAD,
    source=f"{BOOK}, (1.22) and (1.62)",
    standing="approximation",
    steps=("Solve the corrected normal tail for s.",),
    forms=(Form("critical_low_normal"),),
    comparisons=LOW["comparisons"],
    checks=(
        Symbolic("inverting the normal tail", lambda f: lower_tail_normal.expression.subs(s, f) - Phi(-z)),
        Published(
            "C₋ in section 1.2.2, and the sign test's C in Example 1.4",
            [(SECTION_EXAMPLE, "1"), ({"n": 10, "p": "0.5", "z": "1.96"}, "1")],
            of=sp.floor,
        ),
        *LOW["checks"],
    ),
)

ENTRIES = (
    upper_tail,
    lower_tail,
    example_pvalue,
    upper_tail_normal,
    lower_tail_normal,
    critical_high_normal,
    critical_low_normal,
)
