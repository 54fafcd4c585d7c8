"""Birnbaum and Tingey's sum as a contour integral, whose cost does not grow with n.

The equation a·exp(−a) = t has two real roots a < 1 < b. Their difference d makes both explicit:
a = d/(exp(d) − 1) and b = a + d. The two-sided law uses the same functions on the imaginary axis d = iθ.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import mpmath as mp
import sympy as sp

from ...checks import Claim, Entry, ErrorProfile, Form, Precision, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, grid
from ...expressions.functions import expm1, horner, unfold
from ...expressions.precise import mpmath_function
from ...references.kolmogorov.exact import one_sided_sf
from .one_sided import birnbaum_tingey, c, j, k, m, n, over, summand, x

d, theta = sp.symbols("d theta", positive=True)
a, h, q = sp.symbols("a h q")
HALF = sp.S.Half

ROOT = d / (sp.exp(d) - 1)
EXPONENT = ROOT - 1 - sp.log(ROOT)  # g(d) = −1 − ln t
WEIGHT = 1 / d - 1 / (sp.exp(d) - 1)  # h(d), the derivative of ln b
STIRLING_FACTOR = sp.factorial(n) * sp.exp(n) / n**n
STABLE = {a: d / expm1(d), h: (1 - a) / d}

# At |d| = 1.1 the first term left out is below 1e-18 of the sum; nodes further out carry little weight.
TERMS = 12


def pulled_apart(base: sp.Expr, power: sp.Expr) -> sp.Expr:
    return sp.expand_power_base(sp.factor_terms(base) ** power)


def inverts_to_the_sum(integrand: sp.Expr) -> list[sp.Expr]:
    """With u = exp(−d), it is n!/nⁿ·exp((n − x)d)·(1/d − u/(1 − u))·(1 − u)ⁿ/dⁿ·exp(ndu/(1 − u)).

    In the exponential's series, term k holds uʲ times a binomial coefficient. The Bromwich integral of
    exp(sd)/d^(p+1) is sᵖ/p! if s > 0, and else 0. The sum over k is then the binomial theorem's.
    """
    w, s = sp.symbols("w s", positive=True)  # w = u/(1 − u), so that 1 − u = u/w; and s = n − j − x
    head = sp.factorial(n) / n**n
    in_u = head * sp.exp((n - x) * d + n * d * w) * (1 / d - w) * (sp.exp(-d) / (w * d)) ** n
    residuals = [sp.expand_log(sp.log(integrand.xreplace({sp.exp(d): 1 + 1 / w}) / in_u), force=True)]
    total = sp.S.Zero
    for part in (0, 1):  # of 1/d − w: the second has one more power of u and of d, and one fewer of 1 − u
        power, count = n - k - part, j - part
        coefficient = n**k / sp.factorial(k) * sp.binomial(power, count - k) * (-1) ** (count - k)
        factor = s ** (n - j) / (sp.factorial(count) * sp.factorial(n - j))
        binomial_term = sp.binomial(count, k) * n**k * (-1) ** (count - k) * s ** (count - k)
        residuals.append(over(factor * binomial_term, coefficient * s**power / sp.factorial(power)) - 1)
        total += (-1) ** part * head * factor * (n - s) ** count
    term = summand(birnbaum_tingey.expression).subs(c, 1 - s - j / n)
    return [*residuals, over(term, total.subs(s, n * s).replace(sp.Pow, pulled_apart)) - 1]


def along_a_line(entry: Entry, n: int, x: Any) -> Any:
    """The trapezoid rule on Re d = 4x/n, with steps of a fifth of the peak's width."""
    integrand, step = mpmath_function(entry.expression, list(entry.domain)), 2 / mp.sqrt(n) / 5
    heights = ((i + mp.mpf(0.5)) * step for i in range(75))
    return mp.fsum(mp.re(integrand(n, x, mp.mpc(4 * mp.mpf(x) / n, y))) for y in heights) * step / mp.pi


integrand = Entry(
    id="kolmogorov_contour.integrand",
    claim="the function whose integral over d up a line Re d > 0, divided by 2πi, is P(D⁺ₙ ≥ x/n)",
    domain={n: NATURALS, x: POSITIVE, d: POSITIVE},
    expression=STIRLING_FACTOR * sp.exp(n * EXPONENT - x * d) * WEIGHT,
    source="derived here from Birnbaum and Tingey (1951)",
    steps=(
        "Expand the function in powers of exp(−d). Power j is exp((n − j − x)d) times a polynomial in 1/d.",
        "Its Bromwich integral is term j of Birnbaum and Tingey's sum if j < n − x, and otherwise 0.",
        "For large n the function is a Gaussian peak about its saddle point on the real axis. "
        "The other peaks, near multiples of 2πi, are of relative order exp(−2.09x).",
    ),
    forms=(
        Form(
            "exponent", a - 1 - sp.log(a), let={a: STABLE[a]}, of=lambda _: EXPONENT, region="g(d), Re d ≥ 1"
        ),
        Form("weight", 1 / d - 1 / expm1(d), of=lambda _: WEIGHT, region="h(d), Re d ≥ 1"),
        Form("slope", d * h * (1 - h), let=STABLE, of=lambda _: EXPONENT.diff(d), region="g′(d)"),
        Form(
            "curvature",
            h * (1 - h) + (1 - 2 * h) * (a * (a + d) - 1) / d,
            let=STABLE,
            of=lambda _: EXPONENT.diff(d, 2),
            region="g″(d)",
        ),
    ),
    checks=(
        Symbolic(
            "inverted term by term, it is Birnbaum and Tingey's sum", inverts_to_the_sum, shows="derivation"
        ),
        Precision(
            "its main peak against the sum",
            lambda n, x: one_sided_sf(n, mp.mpf(x) / n),
            [{"n": 400, "x": 60}],
            deeper=[{"n": 10**9, "x": 40_000}],
            value=along_a_line,
        ),
    ),
)


def partial_sum(series: sp.Expr, terms: int) -> sp.Expr:
    return series.subs(sp.oo, terms).doit()


def series_form(
    name: str, of: Callable[[sp.Expr], sp.Expr], variable: sp.Symbol, odd: bool, region: str
) -> Form:
    """`of(series)`, which is a constant plus an odd or an even function, as a polynomial in q = variable²."""

    def nested(series: sp.Expr) -> sp.Expr:
        coefficients = sp.Poly(of(partial_sum(series, TERMS)), variable).all_coeffs()[::-1]
        in_q = horner(q, *coefficients[odd::2])
        return coefficients[0] + variable * in_q if odd else in_q

    return Form(name, of=nested, let={q: variable**2}, region=f"{region}; {TERMS} terms")


@cache
def taylor(closed_form: sp.Expr) -> sp.Expr:
    root = sp.series(ROOT, d, 0, 10).removeO()
    return sp.series(closed_form.subs(1 / (sp.exp(d) - 1), root / d).cancel(), d, 0, 8).removeO()


def on_the_axis(series: sp.Expr) -> sp.Expr:
    return sp.expand(series.subs(d, sp.I * theta))


BERNOULLI_TERM = sp.bernoulli(2 * k) / sp.factorial(2 * k)
INSIDE_THE_RADIUS = grid(d=["0.001", 1, 2])

weight_series = Entry(
    id="kolmogorov_contour.weight_series",
    claim="h(d) = 1/d − 1/(exp(d) − 1) near 0, where that cancels",
    domain={d: sp.Interval.open(0, 2 * sp.pi)},
    expression=HALF - sp.Sum(BERNOULLI_TERM * d ** (2 * k - 1), (k, 1, sp.oo)),
    source="the generating function of the Bernoulli numbers",
    steps=("h = (1 − a)/d, and a = d/(exp(d) − 1) generates the Bernoulli numbers.",),
    forms=(
        series_form("weight_series", lambda f: f, d, True, "Re d < 1"),
        series_form(
            "skew_series", lambda f: -sp.im(on_the_axis(f)), theta, True, "η(θ), where h(iθ) = ½ − iη"
        ),
    ),
    checks=(
        Symbolic(
            "the first four terms of the closed form's Taylor series",
            lambda f: partial_sum(f, 4) - taylor(WEIGHT),
            shows="lemma",
        ),
        Precision("the closed form", lambda d: 1 / mp.mpf(d) - 1 / mp.expm1(d), INSIDE_THE_RADIUS),
    ),
)

exponent_series = Entry(
    id="kolmogorov_contour.exponent_series",
    claim="g(d) = a − 1 − ln a with a = d/(exp(d) − 1) near 0, where that cancels",
    domain={d: sp.Interval.open(0, 2 * sp.pi)},
    expression=sp.Sum(BERNOULLI_TERM * (1 + 1 / (2 * k)) * d ** (2 * k), (k, 1, sp.oo)),
    source="the generating function of the Bernoulli numbers",
    steps=("The derivative of −ln a is 1 − h. Integrate the series of h, and add that of a − 1.",),
    forms=(
        series_form("exponent_series", lambda f: f, d, False, "Re d < 1"),
        series_form("decay_series", on_the_axis, theta, False, "g(iθ)"),
    ),
    checks=(
        Symbolic(
            "the series of a − 1, and the integral of that of 1 − h",
            lambda f: [
                partial_sum(f, 4) - sp.integrate(1 - taylor(WEIGHT), d) + d * taylor(WEIGHT),
                sp.log(ROOT).diff(d) + 1 - WEIGHT,
            ],
            shows="lemma",
        ),
        Precision(
            "the closed form", lambda d: d / mp.expm1(d) - 1 - mp.log(d / mp.expm1(d)), INSIDE_THE_RADIUS
        ),
    ),
)


def log_factor(m: Any) -> Any:
    return mp.loggamma(m + 1) + m - m * mp.log(m)


def solves_the_recurrence(series: sp.Expr) -> sp.Expr:
    """From m to m + 1 the factor's logarithm grows by 1 − m·ln(1 + 1/m). Compare through the power m⁻¹³."""
    small = sp.Symbol("epsilon", positive=True)
    step = sp.expand_log(series.doit().subs(m, m + 1) - series.doit()) - 1 + m * (sp.log(m + 1) - sp.log(m))
    logarithm = sp.series(sp.log(1 + small), small, 0, 15).removeO()
    rational = step.subs(sp.log(m + 1), sp.log(m) + logarithm.subs(small, 1 / m)).subs(m, 1 / small)
    numerator = sp.Poly(sp.cancel(sp.expand_log(rational)).as_numer_denom()[0], small)
    return numerator.rem(sp.Poly(small**14, small)).as_expr()


STIRLING_TERMS = sp.Sum(sp.bernoulli(2 * k) / (2 * k * (2 * k - 1) * m ** (2 * k - 1)), (k, 1, 6))
STIRLING = sp.log(2 * sp.pi * m) / 2 + STIRLING_TERMS

stirling = Entry(
    id="kolmogorov_contour.stirling",
    claim="ln(m!·exp(m)/mᵐ), by six terms of Stirling's series",
    domain={m: POSITIVE},
    expression=STIRLING,
    source="Stirling's series",
    standing="approximation",
    steps=(
        "The recurrence (m + 1)! = (m + 1)·m! fixes each coefficient in turn, and Wallis's product the 2π.",
    ),
    forms=(
        Form(
            "stirling",
            sp.log(2 * sp.pi * m) / 2
            + sp.UnevaluatedExpr(sp.horner(sp.expand(m * STIRLING_TERMS.doit()).subs(m, q**-HALF))) / m,
            let={q: 1 / m**2},
            proof=lambda difference: unfold(difference).doit(),
            region="|m| ≥ 16 for full precision",
        ),
    ),
    comparisons=(
        ErrorProfile(
            "any",
            "m",
            grid(m=[1, 2, 4, 8, 16]),
            lambda m: float(log_factor(m)),
            ratios=[STIRLING / (sp.loggamma(m + 1) + m - m * sp.log(m))],
        ),
    ),
    checks=(
        Symbolic("the factorial's recurrence", solves_the_recurrence, shows="lemma"),
        Claim(
            "the order of the error",
            "loggamma(m + 1) + m - m*log(m) = formula + Theta(m^-13) as m -> oo",
            of=lambda series: series.doit(),
        ),
    ),
)

ENTRIES = (integrand, weight_series, exponent_series, stirling)
