"""The parts from which the runtime builds the Laplace transform of the Ornstein–Uhlenbeck first passage.

At rate 1 the process has the generator f″ − x·f′, and the norm of d copies f″ − g·f′ with g = x − (d − 1)/x.
R = f′(c)/(s·f(c)), where the generator takes f to s·f. So R′ + s·R² − g·R = 1.
"""

from functools import cache
from typing import Any

import mpmath as mp
import sympy as sp

from ...checks import Entry, ErrorProfile, Form, Order, Precision, Symbolic
from ...expressions.algebra import NATURALS, POSITIVE, REALS, grid
from ...expressions.functions import Special, phi, unfold
from ...expressions.precise import value_at
from ...references.diffusion import ornstein_uhlenbeck as reference

c, x = sp.symbols("c x", real=True)
b, s, u = sp.symbols("b s u", positive=True)  # b is a level of the norm
d = sp.Symbol("d", integer=True, positive=True)
HALF = sp.S.Half


class D(Special):
    """The parabolic cylinder function D(ν, x)."""

    @staticmethod
    def value(order: Any, x: Any) -> Any:
        return mp.exp(-x * x / 4) * reference.solution(-order, -x, None)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        order, x = self.args
        return order * D(order - 1, x) - x * self / 2 if argindex == 2 else D_nu(order, x)


class D_nu(Special):
    """The derivative of D(ν, x) in its order."""

    symbol = ("∂₁D", r"\partial_{1}D")

    @staticmethod
    def value(order: Any, x: Any) -> Any:
        return mp.diff(lambda order: D.value(order, x), order)


class M(Special):
    """Kummer's function M(a, b, z)."""

    value = staticmethod(mp.hyp1f1)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        a, b, z = self.args
        return a / b * M(a + 1, b + 1, z) if argindex == 3 else super().fdiff(argindex)


class ln_Gamma(Special):
    """ln Γ(a), which sympy would rewrite at half-integers."""

    numpy = "special.gammaln({0})"
    value = staticmethod(mp.loggamma)

    def definition(self) -> sp.Expr:
        return sp.log(sp.gamma(self.args[0]))


def drift(x: sp.Expr, d: sp.Expr) -> sp.Expr:
    return x - (d - 1) / x


def riccati(ratio: sp.Expr, level: sp.Symbol, d: sp.Expr) -> sp.Expr:
    """What is zero if `ratio` is an R."""
    return ratio.diff(level) + s * ratio**2 - drift(level, d) * ratio - 1


# The stationary densities ----------------------------------------------------------------------------------

density = Entry(
    id="ornstein_uhlenbeck_transform.density",
    claim="The stationary density of the Ornstein–Uhlenbeck process with unit variance",
    domain={c: REALS},
    expression=sp.exp(-(c**2) / 2) / sp.sqrt(2 * sp.pi),
    source="Matthews, Farewell and Pyke (1985), section 2",
    steps=("In equilibrium no probability flows: w′ + g·w = 0. The total is 1.",),
    forms=(Form("log_density", -(c**2) / 2 - sp.log(2 * sp.pi) / 2, of=sp.log),),
    checks=(
        Symbolic(
            "no flux, and a total of 1",
            lambda w: [
                w.diff(c) + c * w,
                w.subs(c, 0) * sp.integrate(unfold(phi(c) / phi(0)), (c, -sp.oo, sp.oo)) - 1,
            ],
            shows="derivation",
        ),
        Precision("the slope of the normal law", lambda c: mp.diff(mp.ncdf, c), grid(c=["-0.7", 3])),
    ),
)


@cache
def norm_mass() -> sp.Expr:
    """The integral of b^(d − 1)·exp(−b²/2)."""
    return sp.integrate(b ** (d - 1) * sp.exp(-(b**2) / 2), (b, 0, sp.oo))


def is_stationary(w: sp.Expr) -> list[sp.Expr]:
    return [w.diff(b) + drift(b, d) * w, w.subs(b, 1) * sp.exp(HALF) * norm_mass() - 1]


norm_density = Entry(
    id="ornstein_uhlenbeck_transform.norm_density",
    claim="The stationary density of the norm of d independent copies: the χ density",
    domain={b: POSITIVE, d: NATURALS},
    expression=b ** (d - 1) * sp.exp(-(b**2) / 2) / (2 ** (d / 2 - 1) * sp.gamma(d / 2)),
    source="the χ distribution",
    steps=("In equilibrium no probability flows: w′ + g·w = 0. The total is 1.",),
    forms=(
        Form(
            "log_norm_density",
            (d - 1) * sp.log(b) - b**2 / 2 - (d / 2 - 1) * sp.log(2) - ln_Gamma(d / 2),
            of=sp.log,
        ),
    ),
    checks=(
        Symbolic("no flux, and a total of 1", is_stationary, shows="derivation"),
        Precision(
            "the slope of the incomplete gamma function",
            lambda b, d: mp.diff(lambda x: reference.start(x, d, upper=False), b),
            grid(b=["1.3"], d=[1, 6]),
        ),
    ),
)

# Recurrences ---------------------------------------------------------------------------------------------

LINE_RATIO = D(-s - 1, -c) / D(-s, -c)
NORM_RATIO = b / d * M(s / 2 + 1, d / 2 + 1, b**2 / 2) / M(s / 2, d / 2, b**2 / 2)


def carries_solutions(step: sp.Expr, known: sp.Expr, level: sp.Symbol, slope: sp.Expr, d: sp.Expr) -> sp.Expr:
    """The Riccati equation of `step`, given that its part `known` has the derivative `slope(r)`."""
    r, ratio = sp.Symbol("r"), sp.Function("R")(level)
    residual = riccati(step.subs(known, ratio), level, d)
    return residual.subs(ratio.diff(level), slope(r)).subs(ratio, r)


def by_quadrature(c: Any, s: Any) -> Any:
    """R from f(x) = ∫ u^(s − 1)·exp(xu − u²/2) du."""

    def moment(power: Any) -> Any:
        return mp.quad(lambda u: u**power * mp.exp(c * u - u * u / 2), [0, 4, 8, 18])

    return moment(s) / (s * moment(s - 1))


NEXT_ORDER = LINE_RATIO.subs(s, s + 1)

lower_order = Entry(
    id="ornstein_uhlenbeck_transform.lower_order",
    claim="R of the process, D(−s − 1, −c)/D(−s, −c), from its value at s + 1",
    domain={c: REALS, s: POSITIVE},
    expression=1 / ((s + 1) * NEXT_ORDER - c),
    source="derived from the recurrence of the parabolic cylinder functions",
    steps=("If f belongs to s, then f′ belongs to s + 1. Divide the equation of f by f′.",),
    checks=(
        Symbolic(
            "it takes a solution of the Riccati equation to a solution",
            lambda step: carries_solutions(step, NEXT_ORDER, c, lambda r: 1 + c * r - (s + 1) * r**2, 1),
            shows="lemma",
        ),
        Precision(
            "quadrature of the integral for D",
            by_quadrature,
            grid(c=["-1.5"], s=[3]),
            deeper=grid(c=[2], s=[2]),
        ),
    ),
)

NEXT_DIMENSION = M(s / 2 + 1, d / 2 + 2, b**2 / 2) / M(s / 2, d / 2 + 1, b**2 / 2)


def keeps_the_norm_equation(step: sp.Expr) -> sp.Expr:
    r = sp.Symbol("r")

    def slope(m: sp.Expr) -> sp.Expr:
        """The derivative of m = R·(d + 2)/b, for R in dimension d + 2."""
        derivative = 1 + drift(b, d + 2) * r - s * r**2
        return ((d + 2) * (derivative / b - r / b**2)).subs(r, m * b / (d + 2))

    return carries_solutions(step, NEXT_DIMENSION, b, slope, d)


lower_dimension = Entry(
    id="ornstein_uhlenbeck_transform.lower_dimension",
    claim=(
        "R of the norm, (b/d)·M(s/2 + 1, d/2 + 1, b²/2)/M(s/2, d/2, b²/2), from its value in dimension d + 2"
    ),
    domain={b: POSITIVE, s: POSITIVE, d: NATURALS},
    expression=b * (d + 2 + b**2 * NEXT_DIMENSION) / (d * (d + 2) + s * b**2 * NEXT_DIMENSION),
    source="derived from the contiguous relations of Kummer's function",
    steps=("If f belongs to dimension d + 2, then d·f + x·f′ belongs to dimension d, with the same s.",),
    checks=(
        Symbolic(
            "it takes a solution of the Riccati equation to a solution",
            keeps_the_norm_equation,
            shows="lemma",
        ),
        Precision(
            "Kummer's series",
            lambda b, s, d: reference.ratio(s, b, d),
            grid(b=["0.3", 7], s=["0.01", 30], d=[1, 50]),
        ),
    ),
)

EVEN, ODD = M(s / 2, HALF, b**2 / 2), b * M(s / 2 + HALF, 3 * HALF, b**2 / 2)
AT_MEAN = D(-s - 1, 0) / D(-s, 0)


def by_the_wronskian(correction: sp.Expr) -> list[sp.Expr]:
    """Even and odd solutions e and o start as 1 and x, so Abel's formula gives e·o′ − e′·o = exp(∫x dx)."""
    even, odd, even_slope, start = sp.symbols("e o e1 r", positive=True)
    odd_slope = (sp.exp(sp.integrate(x, (x, 0, b))) + even_slope * odd) / even
    whole = (even_slope + s * start * odd_slope) / (s * (even + s * start * odd))
    named = correction.subs(D(-s - 1, 0), start * D(-s, 0)).subs({EVEN: even, ODD / b: odd / b})
    return [named - (whole - even_slope / (s * even))]


above_mean = Entry(
    id="ornstein_uhlenbeck_transform.above_mean",
    claim="R of the process minus R of its absolute value, at a level b > 0",
    domain={b: POSITIVE, s: POSITIVE},
    expression=sp.exp(b**2 / 2) / (EVEN * (EVEN / AT_MEAN + s * ODD)),
    source="derived from the even and odd solutions of Weber's equation",
    steps=(
        "The process's solution is e + s·r·o, for the even and odd solutions e and o, and r its R at 0.",
        "The difference of the two logarithmic derivatives has the Wronskian of e and o as its numerator.",
    ),
    checks=(
        Symbolic("the Wronskian of the even and the odd solution", by_the_wronskian, shows="derivation"),
        Precision(
            "mpmath's parabolic cylinder function",
            lambda b, s: mp.pcfd(-s - 1, -b) / mp.pcfd(-s, -b) - reference.ratio(mp.mpf(s), mp.mpf(b), 1),
            grid(b=["0.7", "2.5"], s=["0.3"]),
        ),
    ),
)

# The WKB series ------------------------------------------------------------------------------------------

ORDER = 5
v, alpha, beta, gamma = sp.symbols("v alpha beta gamma", real=True)
g, p = drift(b, d), sp.Symbol("p", positive=True)
SCALED = {v: g / p, alpha: g.diff(b) / p**2, beta: (d - 1) / (b * p) ** 3, gamma: 1 / (b * p)}
# The derivative of each in the level, over p.
SLOPES = {
    v: alpha * (1 - v**2),
    alpha: -2 * beta - 2 * v * alpha**2,
    beta: -3 * beta * (gamma + v * alpha),
    gamma: -gamma * (gamma + v * alpha),
}


def wkb_series() -> sp.Expr:
    """Solve S′/p + α·S + (1 + v)/2·(S² − 1) − v·(S − 1) = 0 order by order."""
    ring, *generators = sp.ring(list(SLOPES), sp.QQ)
    terms = [ring.one]
    for k in range(1, ORDER + 1):
        slope = sum(
            terms[-1].diff(a) * ring(rate) for a, rate in zip(generators, SLOPES.values(), strict=True)
        )
        square = sum(terms[i] * terms[k - i] for i in range(1, k))
        terms.append(-(slope + ring(alpha) * terms[-1] + ring((1 + v) / 2) * square))
    return sp.Add(*(term.as_expr() for term in terms))


def solves_to_fifth_order(series: sp.Expr) -> list[sp.Expr]:
    """The Riccati equation holds but for terms of weight 6 and more, where α and γ weigh 1 and β weighs 2."""

    def along_level(expression: sp.Expr) -> sp.Expr:
        return expression.diff(b) + expression.diff(p) * g * g.diff(b) / p

    slopes = [along_level(SCALED[a]) / p - SLOPES[a].subs(SCALED) for a in SLOPES]
    # With R = S·(g + p)/(2s) and s = (p² − g²)/4, the equation over R·p/S is the residual below.
    leading = along_level(g + p) / (g + p) / p - SCALED[alpha]
    if not series.is_polynomial(*SLOPES):
        return [sp.false]
    ring, *generators = sp.ring(list(SLOPES), sp.QQ)
    total = ring(series)
    residual = sum(total.diff(a) * ring(rate) for a, rate in zip(generators, SLOPES.values(), strict=True))
    residual += ring(alpha) * total + ring((1 + v) / 2) * (total**2 - 1) - ring(v) * (total - 1)
    weights = [power[1] + 2 * power[2] + power[3] for power in residual]
    return [min(weights) > ORDER, *slopes, leading]


def scaled_point(b: Any, s: Any, d: int) -> tuple[dict[str, Any], Any]:
    """The series' variables, and the leading term of R."""
    point = {"b": b, "d": d}
    point["p"] = mp.sqrt(value_at(g, point) ** 2 + 4 * s)
    leading = value_at(g + p, point) / (2 * s)
    return {a.name: value_at(value, point) for a, value in SCALED.items()}, leading


def in_the_level(entry: Entry, b: Any, s: Any, d: Any) -> Any:
    return value_at(entry.expression, scaled_point(b, s, d)[0])


def exact_factor(b: Any, s: Any, d: Any) -> Any:
    return reference.ratio(mp.mpf(s), mp.mpf(b), int(d)) / scaled_point(b, s, d)[1]


def over_the_exact_factor(rate: int, df: int) -> sp.Expr:
    kummer = [sp.hyper([sp.Rational(rate + j, 2)], [sp.Rational(df + j, 2)], b**2 / 2) for j in (0, 2)]
    ratio = (
        sp.horner(SERIES, beta, alpha, gamma, v).subs(SCALED)
        * (g + p)
        / (2 * rate)
        / (b / df * kummer[1] / kummer[0])
    )
    return ratio.subs(p, sp.sqrt(g**2 + 4 * rate)).subs(d, df)


SERIES = wkb_series()

expansion = Entry(
    id="ornstein_uhlenbeck_transform.expansion",
    claim=(
        "R over its leading term (g + p)/(2s), for p = √(g² + 4s), v = g/p, α = g′/p², γ = 1/(b·p) and "
        "β = (d − 1)·γ³"
    ),
    domain=dict.fromkeys(SLOPES, REALS),
    expression=SERIES,
    source="derived from the Riccati equation of R",
    standing="approximation",
    steps=(
        "Without R′, the Riccati equation is a quadratic, whose positive root is the leading term.",
        "Each derivative in the level costs a factor α or γ. Collect the terms by their number, up to five.",
    ),
    forms=(
        Form("expansion", sp.horner(SERIES, beta, alpha, gamma, v), region="Re(b·p) > 1000, |α| < 1/2000"),
    ),
    comparisons=(
        ErrorProfile(
            "s = 1, d = 3",
            "b",
            grid(b=[k / 4 for k in range(4, 33)], s=[1], d=[3]),
            lambda **point: float(exact_factor(**point)),
            in_the_level,
            [over_the_exact_factor(1, 3)],
        ),
    ),
    checks=(
        Symbolic("the Riccati equation holds to fifth order", solves_to_fifth_order, shows="derivation"),
        Order(
            "error against Kummer's functions, with s and d growing as b², so that every term counts",
            exact_factor,
            [{"b": level, "s": level**2 // 4, "d": level**2 // 4} for level in range(40, 200, 20)],
            value=in_the_level,
            along="b",
            exponent=-12,
            more=4,
        ),
    ),
)

ENTRIES = (density, norm_density, lower_order, lower_dimension, above_mean, expansion)
