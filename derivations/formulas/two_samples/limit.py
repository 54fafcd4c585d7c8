"""Smirnov's statistic for large samples: the limit, and the correction for the overshoot."""

import math
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath as mp
import sympy as sp

from suprema import laws

from ...checks import Entry, ErrorProfile, Form, Order, Precision, Symbolic
from ...checks.kinds.claim import Claim
from ...expressions.algebra import NATURALS, POSITIVE, UNIT, grid
from ...expressions.precise import mpmath_function, number, value_at
from ...references import two_samples as reference

m, n, r, L = sp.symbols("m n r L", positive=True, integer=True)
d, mu, p, series = sp.symbols("d mu p series", positive=True)
SIZE = m * n / (m + n)
SHIFT = mu / SIZE - 1 / (2 * L)
DENSITY = 1 / sp.sqrt(2 * sp.pi * (1 - p) * r)
TRIALS = sp.ceiling(r / p) - 1
TERM = sp.binomial(TRIALS, r) * p**r * (1 - p) ** (TRIALS - r) - DENSITY
CONSTANT = -(1 - p) * (sp.S.Half + sp.zeta(sp.S.Half) * DENSITY.subs(r, 1) + series)
_PARTIAL_SUMS = 40  # whose extrapolation gives some 50 digits


def the_sum(formula: sp.Expr) -> sp.Sum:
    (found,) = formula.atoms(sp.Sum)
    return found


def extrapolated(entry: Entry, m: int, n: int) -> Any:
    """The terms repeat their pattern every m, so Richardson's method applies to those partial sums."""
    share, whole = sp.Rational(m, m + n), the_sum(entry.expression)
    term = mpmath_function(whole.function.subs(TRIALS, L), [p, r, L])
    with mp.extradps(_PARTIAL_SUMS):
        sums, total = [], mp.mpf(0)
        for index in range(whole.limits[0][1], m * (2 * _PARTIAL_SUMS) + 1):
            total += term(number(share), index, int(TRIALS.subs({p: share, r: index})))
            sums += [total] * (index % m == 0)
        # The remainder is a series in 1/k, over √k: a divided difference of high order takes it out.
        ks = range(_PARTIAL_SUMS, 2 * _PARTIAL_SUMS + 1)
        weights = [(-1) ** k * math.comb(_PARTIAL_SUMS, k - ks[0]) * k ** (ks[0] - mp.mpf(0.5)) for k in ks]
        limit = mp.fdot(weights, sums[ks[0] - 1 :]) / mp.fsum(weights)
        return value_at(entry.expression.subs(whole, series), {"p": number(share), "series": limit})


overshoot = Entry(
    id="smirnov.overshoot",
    claim="how far the mean maximum of a Bernoulli count, less its mean, is below that of Brownian motion",
    domain={p: UNIT},
    expression=CONSTANT.subs(series, sp.Sum(TERM, (r, 1, sp.oo))),
    source="derived here, from Spitzer's identity",
    steps=(
        "With Xₖ binomial, the mean of max (Xₖ − kp) over k ≤ K is Σ E(Xₖ − kp)⁺/k. By de Moivre's mean "
        "deviation a term is p(1 − p)·P(Xₖ₋₁ = ⌊kp⌋).",
        "The terms with one value r of ⌊kp⌋ telescope, and leave the chance of r successes in ⌈r/p⌉ − 1 "
        "trials.",
        "For p = m/(m + n) with n a multiple of m it is (n + 2m)/(6(m + n)), which is Hodges's (1958) "
        "correction. For other ratios it is not.",
    ),
    forms=(
        Form("overshoot_density", of=lambda _: DENSITY, region="the limit of a term", arguments=(p, r)),
        Form("overshoot", of=lambda f: f.subs(the_sum(f), series), arguments=(p, series)),
    ),
    checks=(
        Precision(
            "the roots of the Wiener–Hopf factorisation",
            reference.overshoot,
            [{"m": 1, "n": 1}, {"m": 2, "n": 3}],
            deeper=[{"m": 1, "n": 4}, {"m": 5, "n": 7}],
            value=extrapolated,
        ),
    ),
)


@cache
def settings(m: int, n: int) -> dict[str, Any]:
    common = math.gcd(m, n)
    with mp.workdps(40):
        return {"m": m, "n": n, "L": math.lcm(m, n), "mu": reference.overshoot(m // common, n // common)}


def order(ratio: tuple[int, int], exponent: float) -> Order:
    """At sizes whose roots are rational, so that one level on the limit's scale is always a step."""

    def exact(size: int) -> Any:
        return number(reference.counted_tail(*sizes(size), level(size), 1))

    def sizes(size: int) -> tuple[int, int]:
        return ratio[0] * size, ratio[1] * size

    def level(size: int) -> Fraction:
        return Fraction(1, math.isqrt(size))

    return Order(
        f"against counted paths, at sizes as {ratio[0]} to {ratio[1]}",
        exact,
        grid(size=[k * k for k in range(4, 17, 2)]),
        along="size",
        exponent=exponent,
        more=0,
        value=lambda entry, size: value_at(entry.expression, settings(*sizes(size)) | {"d": level(size)}),
    )


def claimed_order(first: int, second: int, size: str, more: str = "") -> Claim:
    """The same as a claim, which needs μ in closed form."""
    return Claim(
        f"the order of the error, at sizes as {first} to {second}",
        f"Smirnov(m, n, sides=1).sf(d) = formula + O({size}) as k -> oo for k in 1..oo"
        f" where m = {first}*k^2, n = {second}*k^2, d = 1/k{more}",
    )


def by_size(ratio: tuple[int, int]) -> ErrorProfile:
    def point(m: int) -> tuple[Any, float]:
        law = laws.Smirnov(m, m * ratio[1] // ratio[0], sides=1)
        return law, min(law.isf(0.05), 1)

    def value(entry: Entry, m: int) -> Any:
        law, level = point(m)
        return value_at(entry.expression, settings(m, law.n) | {"d": level})

    sizes = sorted({ratio[0] * round(10 ** (power / 8)) for power in range(2, 30)})
    setting = f"the 5% point, for sizes as {ratio[0]} to {ratio[1]}"
    return ErrorProfile(setting, "m", grid(m=sizes), lambda m: point(m)[0].sf(point(m)[1]), value)


COMPARISONS = (by_size((1, 1)), by_size((2, 3)))

limit = Entry(
    id="smirnov.limit",
    claim="P(D⁺ ≥ d) for large samples of m and n values. For D it is the first term of Kolmogorov's series",
    domain={m: NATURALS, n: NATURALS, d: POSITIVE},
    expression=sp.exp(-2 * SIZE * d**2),
    source="Smirnov (1939)",
    standing="approximation",
    steps=("The gap between the distribution functions, times √(mn/(m + n)), tends to a Brownian bridge.",),
    forms=(Form("size", of=lambda f: -sp.log(f.subs(d, 1)).expand(force=True).factor() / 2),),
    comparisons=COMPARISONS,
    checks=(claimed_order(2, 3, "1/k"),),
)

corrected = Entry(
    id="smirnov.corrected",
    claim="P(D⁺ ≥ d) by the corrected diffusion approximation, where d is a multiple of 1/L, L is lcm(m, n) "
    "and μ is smirnov.overshoot at m/(m + n)",
    domain={m: NATURALS, n: NATURALS, d: POSITIVE, L: NATURALS, mu: POSITIVE},
    expression=sp.exp(-2 * SIZE * (d + SHIFT) ** 2),
    source="derived here; Hodges (1958) for n a multiple of m",
    standing="approximation",
    steps=(
        "The overshoot and the skewness of the steps shift the level by a constant, as in "
        "kolmogorov.corrected. The mean of D⁺, which is the sum of its tails over the multiples of 1/L, "
        "fixes that constant.",
        "μ is the same for p and 1 − p, so both lines of the two-sided statistic move out by as much.",
        "The error is of order 1/m at each ratio of sizes, but not uniformly: for n = m + 1 it is of order "
        "1/√m, since the line then passes only once between the points of the lattice.",
    ),
    forms=(Form("shift", of=lambda _: SHIFT, arguments=(m, n, L, mu)),),
    comparisons=COMPARISONS,
    checks=(
        order((2, 3), -1),
        claimed_order(1, 3, "1/k^2", ", L = n, mu = 5/24"),
    ),
)

z = sp.Symbol("z", positive=True)

equal = Entry(
    id="smirnov.corrected_equal",
    claim="P(D⁺ ≥ z/√n) for two large samples of n values each, where z√n is an integer",
    domain={z: POSITIVE},
    expression=sp.exp(-(z**2)),
    source="Gnedenko and Korolyuk (1951)",
    standing="approximation",
    steps=("For equal sizes μ is ¼, and half a step of the lattice cancels it.",),
    comparisons=(
        ErrorProfile(
            "z = 2",
            "n",
            grid(n=[k * k for k in range(2, 40)], z=[2]),
            lambda n, z: laws.Smirnov(n, n, sides=1).sf(z / math.sqrt(n)),
        ),
    ),
    checks=(
        Symbolic(
            "smirnov.corrected at equal sizes",
            lambda f: f - corrected.expression.subs({m: n, L: n, mu: sp.Rational(1, 4), d: z / sp.sqrt(n)}),
        ),
        Claim(
            "the order of its error against smirnov.equal_one_sided",
            "binomial(2*n, n - z*sqrt(n))/binomial(2*n, n) = formula + O(1/n) as n -> oo for z in [1/2, 2]",
        ),
    ),
)

ENTRIES = (overshoot, limit, corrected, equal)
