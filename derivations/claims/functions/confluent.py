"""Confluent hypergeometric functions, and their cases: the error function and the incomplete gamma functions.

One theorem gives nearly every expansion at infinity: that for Tricomi's zᵃ·U(a, b, z) in powers of 1/z, on
the positive axis (`tricomi_series`), the imaginary axis (`tricomi_even`, `tricomi_odd`) and the negative axis
(`tricomi_stokes`).
"""

from typing import Any

from flint import arb, ctx

from .numbers import Number, ball
from .record import ALWAYS, Function, PowerSeries, by_parameters, flint, method, on

_MONOTONE = ("monotone", "nonoscillatory")
TRICOMI = "DLMF 13.7.3, with the bounds from the integral 13.4.4 and from 13.7.4–9"
_TERM = "rf(a, {0})*rf(a - b + 1, {0})/({0})!"


def _tricomi(name: str, index: str) -> Function:
    """For Re z ≥ 0 the error is at most the first term left out, by Taylor's theorem under the integral."""
    count = index.replace("k", "n")
    series = PowerSeries(f"(-1)^k*{_TERM.format(index)}", when=f"{count} + a > 0 and {count} >= b - a - 1")
    return Function(f"{name}(a, b, u)", hidden=True, series=series)


def _erfc(x: Number) -> arb:
    """Far out, flint's erfc gives only a bound."""
    return (ball(x) ** 2).gamma_upper(arb(0.5), 1) if x > 1000 else ball(x).erfc()


def _lower_gamma(a: Number, x: Number) -> arb:
    """Just below a large a, flint takes seconds and gives no digit. There the complement loses few."""
    a, x = ball(a), ball(x)
    if not (a > 200 and a - 12 * a.sqrt() < x):
        return x.gamma_lower(a)
    with ctx.workprec(ctx.prec + 160):
        return a.gamma() - x.gamma_upper(a)


def _oscillating_span(centre: float) -> Any:
    """Si(x) − π/2 and Ci(x) are below 2/x in size, by parts."""
    return lambda low, high: (
        [centre * arb.pi() + arb(0, 2 / ball(low))] if low > 0 and high - low > 4 else NotImplemented
    )


_F, _G = "tricomi_even(1, 1, 1/x^2)/x", "tricomi_odd(1, 1, 1/x^2)/x^2"
_FRESNEL_F = "tricomi_even(1/2, 1/2, 4/(pi*x^2)^2)/(pi*x)"
_FRESNEL_G = "2*tricomi_odd(1/2, 1/2, 4/(pi*x^2)^2)/(pi^2*x^3)"

FUNCTIONS = [
    _tricomi("tricomi_series", "k"),
    _tricomi("tricomi_even", "2*k"),
    _tricomi("tricomi_odd", "2*k + 1"),
    Function(
        "tricomi_stokes(a, b, u)",
        hidden=True,
        # Olver's bound, with each of its factors at its largest under the condition.
        series=PowerSeries(
            _TERM.format("k"),
            f"""abs({_TERM.format("n")})*2.7*(sqrt(pi*(n + 1)/2) + 0.27*n)*1.04^n
                *exp(5.2*u*(abs(2*a^2 - 2*a*b + b)/2 + 0.51))""",
            "n >= 1 and 4*abs(b - 2*a)*u <= 1",
        ),
    ),
    Function(
        "hyperu(a, b, x)",
        latex="U(#1, #2, #3)",
        analytic="x > 0",
        monotone="a >= 0 and x > 0",
        positive="a >= 0 and x > 0",
        nonoscillatory="a > -10",
        value=lambda a, b, x: ball(x).hypgeom_u(ball(a), ball(b)) if x > 0 else NotImplemented,
        cost=by_parameters,
        derivative="-a*hyperu(a + 1, b + 1, x)",
        expansions={
            "x -> oo": "x^(-a)*tricomi_series(a, b, 1/x)",
            "x -> 0 and b noninteger": """gamma(1 - b)*rgamma(a - b + 1)*hyp1f1(a, b, x)
                + gamma(b - 1)*rgamma(a)*x^(1 - b)*hyp1f1(a - b + 1, 2 - b, x)""",
        },
        source=TRICOMI,
    ),
    Function("whitm(k, m, x)", definition="exp(-x/2)*x^(m + 1/2)*hyp1f1(m - k + 1/2, 1 + 2*m, x)"),
    Function("whitw(k, m, x)", definition="exp(-x/2)*x^(m + 1/2)*hyperu(m - k + 1/2, 1 + 2*m, x)"),
    Function(
        "hermite(n, x)",
        counts="n",
        aliases="eval_hermite",
        latex="H_{#1}(#2)",
        **on(ALWAYS),
        nonoscillatory="x > 0 and x^2 > 2*n + 1",
        value=method("hermite_h"),
        cost=by_parameters,
        reductions={
            "n integer and n >= 0 and n <= 100": """
                n!*sum((-1)^k*(2*x)^(n - 2*k)/(k!*(n - 2*k)!), k, 0, floor(n/2))""",
            "x = 0": "2^n*sqrt(pi)*rgamma((1 - n)/2)",
        },
        derivative="2*n*hermite(n - 1, x)",
        expansions={"x -> oo": "2^n*hyperu(-n/2, 1/2, x^2)"},
        source=TRICOMI,
        sympy="hermite",
    ),
    Function(
        "hermitenorm(n, x)",
        counts="n",
        aliases="eval_hermitenorm",
        definition="2^(-n/2)*hermite(n, x/sqrt(2))",
    ),
    Function("pcfd(v, x)", definition="2^(-v/2)*exp(-x^2/4)*hermite(v, x/sqrt(2))"),
    Function("pcfu(a, x)", definition="pcfd(-a - 1/2, x)"),
    Function("pcfv(a, x)", analytic=ALWAYS, nonoscillatory="x > 0 and x^2 > -4*a"),
    Function("pcfw(a, x)", analytic=ALWAYS),
    Function(
        "coulombf(l, eta, x)", analytic="l >= 0 and x > 0", value=method("coulomb_f"), cost=by_parameters
    ),
    Function(
        "coulombg(l, eta, x)", analytic="l >= 0 and x > 0", value=method("coulomb_g"), cost=by_parameters
    ),
    Function("coulombc(l, eta)", analytic="l >= 0", nonoscillatory=ALWAYS),
    # Error functions
    Function(
        "erfc(x)",
        **on(ALWAYS, "positive", *_MONOTONE),
        value=_erfc,
        cost=10,
        taylor=flint("erfc")["taylor"],
        reductions={"x < 0": "2 - erfc(-x)"},
        derivative="-2*exp(-x^2)/sqrt(pi)",
        expansions={"x -> oo": "exp(-x^2)/(x*sqrt(pi))*tricomi_series(1/2, 1/2, 1/x^2)"},
        source=TRICOMI,
        sympy="erfc",
        numpy="special.erfc",
    ),
    Function(
        "erf(x)",
        **on(ALWAYS, *_MONOTONE),
        **flint("erf"),
        cost=10,
        definition="1 - erfc(x)",
        sympy="erf",
        numpy="special.erf",
    ),
    Function("erfcx(x)", definition="exp(x^2)*erfc(x)", numpy="special.erfcx"),
    Function(
        "erfi(x)",
        **on(ALWAYS, *_MONOTONE),
        positive="x > 0",
        **flint("erfi"),
        reductions={"x < 0": "-erfi(-x)"},
        derivative="2*exp(x^2)/sqrt(pi)",
        expansions={"x -> oo": "exp(x^2)/(x*sqrt(pi))*tricomi_stokes(1/2, 1/2, 1/x^2)"},
        source=TRICOMI,
        sympy="erfi",
        numpy="special.erfi",
    ),
    Function("dawsn(x)", aliases="dawson", definition="sqrt(pi)/2*exp(-x^2)*erfi(x)", numpy="special.dawsn"),
    Function(
        "erfcinv(p)",
        **on("p > 0 and p < 2", *_MONOTONE),
        positive="p < 1",
        value=method("erfcinv"),
        cost=200,
        reductions={"p > 1": "-erfcinv(2 - p)"},
        derivative="-sqrt(pi)/2*exp(erfcinv(p)^2)",
        expansions={"p -> 0": "sqrt(erfcinv_iterate(terms, -log(p)))"},
        source="the iteration for y² = erfcinv(p)², from exp(−y²)/(√π(1 + y)) ≤ erfc(y) ≤ exp(−y²)",
        sympy="erfcinv",
        numpy="special.erfcinv",
    ),
    Function(
        "erfcinv_iterate(n, L)",
        hidden=True,
        reductions={"n = 0": "L - theta*log(sqrt(pi)*(1 + sqrt(L)))"},
        definition="L + log_erfcx_of_root(erfcinv_iterate(n - 1, L))",
    ),
    Function(
        "log_erfcx_of_root(s)", hidden=True, definition="log(tricomi_series(1/2, 1/2, 1/s)) - log(pi*s)/2"
    ),
    Function(
        "erfinv(x)",
        **on("x > -1 and x < 1", *_MONOTONE),
        value=method("erfinv"),
        cost=200,
        definition="erfcinv(1 - x)",
        sympy="erfinv",
        numpy="special.erfinv",
    ),
    Function(
        "Phi(x)",
        aliases="ncdf ndtr",
        latex=r"\Phi(#1)",
        definition="erfc(-x/sqrt(2))/2",
        numpy="special.ndtr",
    ),
    Function("phi(x)", aliases="npdf", latex=r"\varphi(#1)", definition="exp(-x^2/2)/sqrt(2*pi)"),
    Function("Phi(x, mu)", definition="Phi(x - mu)"),
    Function("phi(x, mu)", definition="phi(x - mu)"),
    Function("Phi(x, mu, sigma)", defaults={"mu": 0, "sigma": 1}, definition="Phi((x - mu)/sigma)"),
    Function("phi(x, mu, sigma)", defaults={"mu": 0, "sigma": 1}, definition="phi((x - mu)/sigma)/sigma"),
    Function("log_ndtr(x)", definition="log(Phi(x))", numpy="special.log_ndtr"),
    Function("ndtri(p)", aliases="probit", latex=r"\Phi^{-1}(#1)", definition="-sqrt(2)*erfcinv(2*p)"),
    Function(
        "fresnelc(x)",
        **on(ALWAYS),
        **flint("fresnel_c"),
        reductions={"x < 0": "-fresnelc(-x)"},
        derivative="cospi(x^2/2)",
        expansions={"x -> oo": f"1/2 + {_FRESNEL_F}*sinpi(x^2/2) - {_FRESNEL_G}*cospi(x^2/2)"},
        source=TRICOMI,
        sympy="fresnelc",
    ),
    Function(
        "fresnels(x)",
        **on(ALWAYS),
        **flint("fresnel_s"),
        reductions={"x < 0": "-fresnels(-x)"},
        derivative="sinpi(x^2/2)",
        expansions={"x -> oo": f"1/2 - {_FRESNEL_F}*cospi(x^2/2) - {_FRESNEL_G}*sinpi(x^2/2)"},
        source=TRICOMI,
        sympy="fresnels",
    ),
    # Incomplete gamma functions
    Function(
        "uppergamma(a, x)",
        latex=r"\Gamma(#1, #2)",
        real="x > 0 or x = 0 and a > 0 or a integer and a > 0",
        analytic="x > 0",
        monotone="x >= 0",
        positive="x >= 0",
        nonoscillatory=ALWAYS,
        **flint("gamma_upper"),
        cost=by_parameters,
        reductions={
            "x = 0 and a > 0": "gamma(a)",
            "a integer and a > 0 and a <= 20": "(a - 1)!*exp(-x)*sum(x^k/k!, k, 0, a - 1)",
            "a integer and a < 0 and a >= -20": "(uppergamma(a + 1, x) - x^a*exp(-x))/a",
            "a = 1/2": "sqrt(pi)*erfc(sqrt(x))",
            "a - 1/2 integer and a > 1 and a <= 20": "(a - 1)*uppergamma(a - 1, x) + x^(a - 1)*exp(-x)",
        },
        derivative="-x^(a - 1)*exp(-x)",
        expansions={
            "x -> oo": "x^(a - 1)*exp(-x)*tricomi_series(1 - a, 1 - a, 1/x)",
            "x -> 0 and a = 0": "-euler - log(x) + x*hyp2f2(1, 1, 2, 2, -x)",
            "x -> 0": "gamma(a) - x^a/a*hyp1f1(a, a + 1, -x)",
        },
        source=TRICOMI,
        sympy="uppergamma",
    ),
    Function(
        "lowergamma(a, x)",
        latex=r"\gamma(#1, #2)",
        analytic="a > 0 and x > 0",
        monotone="a > 0 and x >= 0",
        positive="a > 0 and x > 0",
        nonoscillatory=ALWAYS,
        value=_lower_gamma,
        cost=by_parameters,
        taylor=flint("gamma_lower")["taylor"],
        definition="gamma(a) - uppergamma(a, x)",
        sympy="lowergamma",
    ),
    Function("gammainc(s)", definition="gamma(s)"),
    Function("gammainc(s, a)", definition="uppergamma(s, a)"),
    Function(
        "gammainc(s, a, b)",
        defaults={"a": 0, "b": 0},
        reductions={
            "a = 0": "lowergamma(s, b)",
            "s integer and s <= 0 and a < 0 and b < 0": "real_uppergamma(-s, a) - real_uppergamma(-s, b)",
        },
        definition="uppergamma(s, a) - uppergamma(s, b)",
    ),
    Function(
        "real_uppergamma(n, x)",  # the real part of Γ(−n, x), by DLMF 8.4.15
        hidden=True,
        definition="-(-1)^n/n!*(ei(-x) + exp(-x)*sum((-1)^k*k!/x^(k + 1), k, 0, n - 1))",
    ),
    Function("gammaincc(a, x)", definition="uppergamma(a, x)/gamma(a)"),
    Function(
        "e1(x)", aliases="E1 exp1", latex="E_1(#1)", definition="uppergamma(0, x)", numpy="special.exp1"
    ),
    Function(
        "expint(s, x)",
        aliases="expn",
        latex="E_{#1}(#2)",
        reductions={"x = 0 and s > 1": "1/(s - 1)"},
        definition="x^(s - 1)*uppergamma(1 - s, x)",
        sympy="expint",
    ),
    Function(
        "ei(x)",
        aliases="Ei expi",
        latex=r"\operatorname{Ei}(#1)",
        **on("x != 0", *_MONOTONE),
        **flint("ei"),
        reductions={"x < 0": "-e1(-x)"},
        derivative="exp(x)/x",
        expansions={
            "x -> oo": "exp(x)/x*tricomi_stokes(1, 1, 1/x)",
            "x -> 0": "euler + log(x) + x*hyp2f2(1, 1, 2, 2, x)",
        },
        source=TRICOMI,
        sympy="Ei",
        numpy="special.expi",
    ),
    Function("li(x)", reductions={"x = 0": "0"}, definition="ei(log(x))", sympy="li"),
    Function(
        "si(x)",
        aliases="Si",
        latex=r"\operatorname{Si}(#1)",
        **on(ALWAYS),
        **flint("si"),
        span=_oscillating_span(0.5),
        reductions={"x < 0": "-si(-x)"},
        derivative="sinc(x)",
        expansions={
            "x -> oo": f"pi/2 - {_F}*cos(x) - {_G}*sin(x)",
            "x -> 0": "x*hyp1f2(1/2, 3/2, 3/2, -x^2/4)",
        },
        source=TRICOMI,
        sympy="Si",
    ),
    Function(
        "ci(x)",
        aliases="Ci",
        latex=r"\operatorname{Ci}(#1)",
        **on("x > 0"),
        **flint("ci"),
        span=_oscillating_span(0),
        derivative="cos(x)/x",
        expansions={
            "x -> oo": f"{_F}*sin(x) - {_G}*cos(x)",
            "x -> 0": "euler + log(x) - x^2/4*hyp2f3(1, 1, 2, 2, 3/2, -x^2/4)",
        },
        source=TRICOMI,
        sympy="Ci",
    ),
    Function(
        "shi(x)",
        aliases="Shi",
        **on(ALWAYS, *_MONOTONE),
        **flint("shi"),
        reductions={"x != 0": "(ei(x) - ei(-x))/2"},
        definition="x*hyp1f2(1/2, 3/2, 3/2, x^2/4)",
        sympy="Shi",
    ),
    Function(
        "chi(x)",
        aliases="Chi",
        **on("x > 0", *_MONOTONE),
        **flint("chi"),
        definition="(ei(x) - e1(x))/2",
        sympy="Chi",
    ),
]
