"""The gamma function and its kin."""

import math
from typing import Any

from flint import acb, arb, arb_series, ctx, fmpq, fmpz

from .numbers import EXACT_LENGTH, Number, ball, is_integer, is_short
from .record import ALWAYS, Function, PowerSeries, flint, method, on, real_part

_NO_POLE = "x > 0 or x noninteger"
#: Γ has its one positive minimum between these.
_EITHER_SIDE = "x > 0 and x < 1.46 or x > 1.47"
_COST = 12


def _gamma(x: Number) -> Number:
    return fmpz.fac_ui(int(x.p) - 1) if is_short(x - 1) else ball(x).gamma()


def _gamma_series(x: arb_series) -> arb_series:
    """Over a wide ball the logarithm is enclosed much more tightly."""
    return x.lgamma().exp() if x[0] > 0 else x.gamma()


def _rising(x: Number, n: Number) -> Number:
    if type(x) is fmpq and is_short(n):
        return fmpq(math.prod(range(int(x.p), int(x.p + n.p * x.q), int(x.q))), x.q ** int(n.p))
    return ball(x).rising(ball(n))


def _binomial(n: Number, k: Number) -> Number:
    if is_integer(n) and is_integer(k) and n >= 0:
        if not 0 <= k <= n:
            return 0
        k = min(k, n - k)
        if n <= EXACT_LENGTH * ctx.prec:
            return fmpz.bin_uiui(int(n.p), int(k.p))
    return _rising(n - k + 1, k) / _gamma(k + 1) if is_short(k) else NotImplemented


def _beta(a: Number, b: Number) -> Any:
    return _gamma(b) / _rising(a, b) if a > 0 and is_short(b - 1) else NotImplemented


FUNCTIONS = [
    Function(
        "gamma(x)",
        aliases="Gamma",
        latex=r"\Gamma(#1)",
        **on(_NO_POLE),
        monotone=_EITHER_SIDE,
        positive="x > 0",
        nonoscillatory="x > -1",
        value=_gamma,
        cost=_COST,
        taylor=_gamma_series,
        reductions={
            "x = 1/2": "sqrt(pi)",
            "x > 1/2 and x < 1 and 12*x integer": "pi/(sinpi(x)*gamma(1 - x))",
        },
        recurrence=("(x - 1)*gamma(x - 1)", "gamma(x + 1)/x"),
        derivative="gamma(x)*digamma(x)",
        expansions={
            "x -> 0": "gamma(x + 1)/x",
            "x > 0": "exp(loggamma(x))",
            "x < 1": "pi/(sinpi(x)*gamma(1 - x))",
        },
        sympy="gamma",
        numpy="special.gamma",
    ),
    Function(
        "rgamma(x)",
        **on(ALWAYS),
        monotone=_EITHER_SIDE,
        positive="x > 0",
        nonoscillatory="x > -1",
        **flint("rgamma"),
        cost=_COST,
        reductions={_NO_POLE: "1/gamma(x)", "x < 1": "sinpi(x)*gamma(1 - x)/pi"},
        recurrence=("rgamma(x - 1)/(x - 1)", "x*rgamma(x + 1)"),
        numpy="special.rgamma",
    ),
    Function(
        "loggamma(x)",
        latex=r"\log\Gamma(#1)",
        **on("x > 0", "nonoscillatory"),
        monotone=_EITHER_SIDE,
        **flint("lgamma"),
        cost=_COST,
        definition="log(gamma(x)) + 0*log(x)",
        derivative="digamma(x)",
        expansions={
            "x -> oo": "(x - 1/2)*log(x) - x + log(2*pi)/2 + stirling_series(1/x^2)/x",
            "x -> 0": "loggamma(x + 1) - log(x)",
        },
        source="DLMF 5.11(ii)",
        sympy="loggamma",
        numpy="special.loggamma",
    ),
    Function(
        "stirling_series(u)", hidden=True, series=PowerSeries("bernoulli(2*k + 2)/((2*k + 2)*(2*k + 1))")
    ),
    Function(
        "gammaln(x)",
        aliases="lgamma",
        reductions={"x > 0": "loggamma(x)"},
        definition="log(abs(gamma(x)))",
        numpy="special.gammaln",
    ),
    Function("gammasgn(x)", definition="sign(gamma(x))"),
    Function(
        "factorial(x)",
        counts="x",
        aliases="fac",
        latex="#1!",
        definition="gamma(x + 1)",
        expansions={"x -> oo": "x*gamma(x)"},
        sympy="factorial",
    ),
    Function(
        "fac2(n)",
        aliases="factorial2",
        latex="#1!!",
        counts="n",
        value=lambda n: math.prod(range(int(n.p), 0, -2)) if is_short(n + 1) else NotImplemented,
        definition="2^(n/2)*(pi/2)^((cospi(n) - 1)/4)*gamma(n/2 + 1)",
    ),
    Function(
        "binomial(n, k)",
        counts="n k",
        aliases="binom comb choose",
        latex=r"\binom{#1}{#2}",
        analytic="n > -1 or n noninteger",
        value=_binomial,
        cost=_COST,
        reductions={
            "k integer and k >= 0 and k <= 20": "ff(n, k)/k!",
            "k integer and k >= 0 and n integer and n < 0": "(-1)^k*binomial(k - n - 1, k)",
        },
        definition="n!*rgamma(k + 1)*rgamma(n - k + 1)",
        expansions={"k -> oo and n - k -> oo": "n!/(k!*(n - k)!)"},
        sympy="binomial",
    ),
    Function(
        "rf(x, n)",
        counts="n",
        aliases="poch pochhammer",
        latex=r"#1^{\overline{#2}}",
        value=_rising,
        cost=_COST,
        reductions={"n integer and n >= 0 and n <= 100": "product(x + k, k, 0, n - 1)"},
        definition="gamma(x + n)*rgamma(x)",
        sympy="rf",
    ),
    Function("ff(x, n)", latex=r"#1^{\underline{#2}}", counts="n", definition="rf(x - n + 1, n)", sympy="ff"),
    Function(
        "beta(a, b)",
        latex="B(#1, #2)",
        value=_beta,
        definition="gamma(a)*gamma(b)*rgamma(a + b)",
        sympy="beta",
        numpy="special.beta",
    ),
    Function("betaln(a, b)", definition="gammaln(a) + gammaln(b) - gammaln(a + b)"),
    Function("gammaprod(a, b)", lists=(1, 1)),
    Function(
        "digamma(x)",
        latex=r"\psi(#1)",
        **on(_NO_POLE, "monotone"),
        positive="x > 1.47",
        nonoscillatory="x > -1",
        value=method("digamma"),
        cost=_COST,
        reductions={
            "x = 1": "-euler",
            "x = 1/2": "-euler - 2*log(2)",
            "x = 1/3": "-euler - pi/(2*sqrt(3)) - 3*log(3)/2",
            "x = 1/4": "-euler - pi/2 - 3*log(2)",
            "x > 1/2 and x < 1 and 12*x integer": "digamma(1 - x) - pi*cot(pi*x)",
        },
        recurrence=("digamma(x - 1) + 1/(x - 1)", "digamma(x + 1) - 1/x"),
        derivative="polygamma(1, x)",
        expansions={
            "x -> oo": "log(x) - 1/(2*x) - hurwitz_series(1, 1/x^2)/x^2",
            "x -> 0": "digamma(x + 1) - 1/x",
            "x < 0": "digamma(1 - x) - pi*cot(pi*x)",
        },
        source="DLMF 5.11(ii)",
        sympy="digamma",
        numpy="special.digamma",
    ),
    Function("polygamma(x)", definition="digamma(x)"),
    Function("trigamma(x)", latex=r"\psi'(#1)", definition="polygamma(1, x)"),
    Function(
        "polygamma(m, x)",
        aliases="psi",
        latex=r"\psi^{(#1)}(#2)",
        integers="m",
        **on("m >= 0 and x > 0 or m >= 0 and x noninteger"),
        monotone="x > 0",
        nonoscillatory="x > -1 and m <= 20",
        value=lambda m, x: acb(ball(x)).polygamma(m.p).real,
        reductions={"m = 0": "digamma(x)", "m > 0 and x > 0": "(-1)^(m + 1)*m!*zeta(m + 1, x)"},
        derivative="polygamma(m + 1, x)",
        expansions={"m > 0 and x > -20": "polygamma(m, x + 1) - (-1)^m*m!/x^(m + 1)"},
        sympy="polygamma",
    ),
    Function(
        "harmonic(x)",
        counts="x",
        latex="H_{#1}",
        value=lambda n: fmpq.harmonic(int(n.p)) if is_short(n) else NotImplemented,
        definition="digamma(x + 1) + euler",
        sympy="harmonic",
    ),
    Function(
        "harmonic(n, s)",
        counts="n",
        latex="H_{#1}^{(#2)}",
        reductions={"s = 1": "harmonic(n)"},
        definition="zeta(s) - zeta(s, n + 1)",
        sympy="harmonic",
    ),
    Function(
        "barnesg(x)",
        **on(ALWAYS),
        positive="x > 0",
        nonoscillatory="x > -1",
        value=real_part(acb.barnes_g, lambda x: True),
        reductions={"x = 1": "1", "x = 1/2": "2^(1/24)*exp(1/8)/(pi^(1/4)*glaisher^(3/2))"},
        recurrence=("gamma(x - 1)*barnesg(x - 1)", "barnesg(x + 1)*rgamma(x)"),
        derivative="barnesg(x)*((x - 1)*digamma(x) - x + (1 + log(2*pi))/2)",
        expansions={
            "x -> oo": """exp(x^2/4 + (x - 1)*loggamma(x) - (x*(x - 1)/2 + 1/12)*log(x)
                + barnes_series(1/x^2)/x^2)/glaisher"""
        },
        source="DLMF 5.17.5",
    ),
    Function(
        "barnes_series(u)",
        hidden=True,
        series=PowerSeries("bernoulli(2*k + 4)/((2*k + 2)*(2*k + 3)*(2*k + 4))"),
    ),
    Function("superfac(x)", counts="x", definition="barnesg(x + 2)"),
    Function(
        "hyperfac(x)",
        counts="x",
        reductions={"x integer and x < 0": "(-1)^floor(-x/2)*hyperfac(-x - 1)"},
        definition="exp(x*loggamma(x + 1))/barnesg(x + 1)",
    ),
    Function(
        "siegeltheta(t)",
        **on(ALWAYS, "nonoscillatory"),
        value=lambda t: acb(arb(0.25), ball(t) / 2).lgamma().imag - t * arb.pi().log() / 2,
        taylor=arb_series.riemann_siegel_theta,
    ),
    Function("qgamma(x, q)", analytic="x > 0 and q > 0 and q < 1"),
    Function("qfac(x, q)", definition="qgamma(x + 1, q)"),
]
