"""Kolmogorov's one-sided statistic D⁺ₙ = sup (Fₙ − F): its exact law."""

from fractions import Fraction
from functools import cache, partial
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from ...checks import Entry, Form, Precision, Simulation, Symbolic
from ...expressions.algebra import NATURALS, UNIT, grid
from ...expressions.functions import Special, log1p, unfold
from ...references.kolmogorov import exact as reference
from ...simulation.empirical import largest_gaps, order_statistics, tilted_exceedance

BOOK = "Desu and Raghavarao (2004)"

n = sp.Symbol("n", integer=True, positive=True)
h = sp.Symbol("h", positive=True)  # the step 1/n, which an induction on n holds fixed
c, x, z = sp.symbols("c x z", positive=True)  # the level, x = nc and z = c√n
j, k = sp.symbols("j k", integer=True, nonnegative=True)
m = sp.Symbol("m", positive=True)  # n − j
log_scale = sp.Symbol("log_scale", real=True)


class complex_log1p(log1p):
    """log(1 + x) for complex x, where numpy's own loses the digits of a small real part."""

    numpy = "special.log1p({0})"


class whole_binomial(Special):
    """The binomial coefficient of a small integer k, which SciPy takes as a product."""

    numpy = "special.binom({0}, {1})"
    value = staticmethod(mp.binomial)

    def definition(self) -> sp.Expr:
        return sp.binomial(*self.args)


def summand(formula: sp.Expr) -> sp.Expr:
    (series,) = formula.atoms(sp.Sum)
    return formula.subs(series, series.function)


def over(divisor: sp.Expr, expression: sp.Expr) -> sp.Expr:
    """The quotient, with the powers of one base combined and the binomial coefficients cancelled."""

    def standard(power: sp.Expr) -> sp.Expr:
        return power.replace(sp.Pow, lambda base, exponent: sp.expand(base) ** exponent)

    terms = (sp.powsimp(standard(term) / standard(divisor)) for term in sp.Add.make_args(expression))
    return sp.Add(*(sp.expand_func(term.rewrite(sp.gamma)) for term in terms))


def ballot(tail: sp.Expr) -> sp.Expr:
    """G_j(c): term j without its binomial coefficient and the chance that the rest lie above, at h = 1/n."""
    return (summand(tail) / (sp.binomial(n, j) * (1 - c - j / n) ** (n - j))).subs(n, 1 / h)


def by_induction(tail: sp.Expr) -> list[Any]:
    """G_j(c) is j times the integral of G_(j−1)(u + h) over 0 < u < c. The sum ends at c + j/n = 1."""
    (series,), chance = tail.atoms(sp.Sum), ballot(tail)
    (last,) = sp.solve(c + x / n - 1, x)
    this, following = chance.subs(c, c + h), chance.subs(j, j + 1)
    return [
        tail - sp.Sum(summand(tail), (j, 0, series.limits[0][2])),
        sp.expand(series.limits[0][2]) == sp.floor(sp.expand(last)),
        chance.subs(j, 0) - 1,
        following.subs(c, 0),
        over(this, following.diff(c)) - (j + 1),
    ]


@cache
def abels_identity() -> list[Any]:
    """The sum of C(n, j)·G_j(c)·(y − jh)^(n − j) over j ≤ n is (c + y)ⁿ, by induction on n.

    At c = 0 only the first term is left. In c, the slope of each other term is n times a term of the sum for
    n − 1 at c + h and y − h, whose total is (c + y)^(n − 1).
    """
    y = sp.Symbol("y", positive=True)
    term = sp.binomial(n, j) * ballot(birnbaum_tingey.expression) * (y - j * h) ** (n - j)
    shorter, later = term.subs({n: n - 1, c: c + h, y: y - h}, simultaneous=True), term.subs(j, j + 1)
    return [
        term.subs(j, 0) - y**n,
        later.subs(c, 0),
        over(shorter, later.diff(c)) - n,
        over(summand(birnbaum_tingey.expression), term.subs({h: 1 / n, y: 1 - c})) - 1,
    ]


def is_what_the_tail_leaves_out(lower: sp.Expr) -> list[Any]:
    """Term k is term n − k of (1.90). Where both sums have a term, it is 0."""
    (series,), term = lower.atoms(sp.Sum), summand(birnbaum_tingey.expression)
    (first,) = sp.solve((c + j / n - 1).subs(j, n - x), x)
    return [
        *abels_identity(),
        lower - sp.Sum(summand(lower), (k, 0, series.limits[0][2])),
        series.limits[0][2] == sp.floor(first),
        over(term.subs(j, n - k), summand(lower)) - 1,
    ]


def exactly(n: int, c: Any) -> Fraction:
    return reference.integrate_order_statistics(n, reference.fraction(c))


def in_rationals(entry: Entry, n: int, c: Any) -> Any:
    """The formula itself in rationals, with no rounding anywhere."""
    point = dict(zip(entry.domain, (n, sp.Rational(reference.fraction(c))), strict=True))
    return entry.expression.subs(point).doit()


def scaled_term(tail: sp.Expr) -> sp.Expr:
    """Term j with its binomial probability at the mean, C(n, j)·jʲ·mᵐ/nⁿ, replaced by exp(log_scale)."""
    peak = sp.binomial(n, j) * j**j * m**m / n**n
    return (summand(tail) / peak).subs(c, x / n).subs(n, j + m) * sp.exp(log_scale)


def stable_term(log_of_one_plus: type[Special]) -> sp.Expr:
    return x / (x + j) * sp.exp(log_scale + j * log_of_one_plus(x / j) + m * log_of_one_plus(-x / m))


def by_logarithms(difference: sp.Expr) -> sp.Expr:
    """The difference of the logarithms of two positive products, where j > 0 and m > x."""
    first, second = unfold(difference).subs({m: x + sp.Dummy(positive=True), j: sp.Dummy(positive=True)}).args
    logarithm = sp.expand_log(sp.log(-first / second), force=True)
    return sp.expand_log(logarithm.replace(sp.log, lambda argument: sp.log(sp.factor(argument))), force=True)


def exceeds(rng: np.random.Generator, size: int) -> Any:
    return largest_gaps(order_statistics(rng, size, 12))[0][:, None] >= [point["c"] for point in LEVELS]


LEVELS = grid(n=[12], c=[0.05, 0.2, 0.35, 0.5])
RATIONALS = [*grid(n=[1, 2, 7], c=[2**-20, 0.375, 0.96875]), {"n": 30, "c": 0.25}]

birnbaum_tingey: Entry = Entry(
    id="kolmogorov.birnbaum_tingey",
    claim="P(D⁺ₙ ≥ c)",
    domain={n: NATURALS, c: UNIT},
    expression=c
    * sp.Sum(
        sp.binomial(n, j) * (1 - c - j / n) ** (n - j) * (c + j / n) ** (j - 1), (j, 0, sp.floor(n * (1 - c)))
    ),
    source=f"Birnbaum and Tingey (1951), as (1.90) of {BOOK}",
    steps=(
        "By symmetry, D⁺ₙ ≥ c when some uniform order statistic u_(j+1) is at least c + j/n. For the first "
        "such j, the other n − j observations lie above c + j/n.",
        "Let G_j(c) be the chance that j observations have each u_(i+1) below c + ih, with h = 1/n. Given "
        "the smallest, the rest face the same problem, so the slope of G_j(c) is j·G_(j−1)(c + h).",
        "With G_0 = 1 and G_j(0) = 0, induction gives G_j(c) = c(c + jh)^(j−1) for every j and n.",
    ),
    forms=tuple(
        Form(
            name,
            stable_term(log),
            of=scaled_term,
            arguments=(x, j, m, log_scale),
            proof=by_logarithms,
            region=region,
        )
        for name, log, region in (
            ("term", log1p, "term j > 0, with x = nc and m = n − j > x"),
            ("complex_term", complex_log1p, "the same for complex j and m"),
        )
    ),
    checks=(
        Symbolic("the first crossing, by induction for every n", by_induction, shows="derivation"),
        Precision(
            "integration over the order statistics, in exact rationals",
            exactly,
            RATIONALS,
            value=in_rationals,
            digits=60,
        ),
        Precision(
            "the integral of the summand, which serves the export checks at large n",
            reference.one_sided_sf,
            [{"n": 1001, "c": "0.4"}],
            deeper=[{"n": 20_000, "c": "0.02"}, {"n": 5000, "c": "0.7"}],
        ),
        Simulation("samples of 12 uniforms", exceeds, LEVELS, paths=200_000),
        Simulation(
            "a tail of 1e-8, by importance sampling",
            partial(tilted_exceedance, n=30, c=0.53),
            [{"n": 30, "c": 0.53}],
            paths=40_000,
        ),
    ),
)

abel_complement = Entry(
    id="kolmogorov.abel_complement",
    claim="P(D⁺ₙ < c), as a sum that is short when nc is small",
    domain={n: NATURALS, c: UNIT},
    expression=c
    * sp.Sum(sp.binomial(n, k) * (k / n - c) ** k * (1 + c - k / n) ** (n - k - 1), (k, 0, sp.floor(n * c))),
    source=f"the complement of {BOOK}, (1.90)",
    steps=(
        "By Abel's identity the terms of (1.90) add up to 1 if j runs all the way to n.",
        "So the lower tail is the sum of the terms left out. Put k = n − j.",
    ),
    forms=(
        Form(
            "abel_term",
            whole_binomial(n, k) * ((k - x) / n) ** k * sp.exp((n - k - 1) * log1p((x - k) / n)),
            of=lambda lower: (summand(lower) / c).subs(c, x / n),
            arguments=(n, x, k),
            proof=lambda difference: unfold(difference).replace(
                sp.Pow, lambda base, power: sp.exp(power * sp.log(base)) if power.has(k) else base**power
            ),
            region="term k over c, with x = nc < 4.5",
        ),
    ),
    checks=(
        Symbolic(
            "(1.90) and Abel's identity, by induction for every n",
            is_what_the_tail_leaves_out,
            shows="derivation",
        ),
        Precision(
            "integration over the order statistics, in exact rationals",
            lambda n, c: 1 - exactly(n, c),
            RATIONALS,
        ),
    ),
)

ENTRIES = (birnbaum_tingey, abel_complement)
