"""Zeta functions, polylogarithms, and the Bernoulli and Euler numbers."""

import math
from typing import Any

from flint import acb, acb_series, arb, arb_series, ctx, fmpq, fmpq_poly, fmpz

from .numbers import Imprecise, Number, Unsupported, ball, is_short
from .record import ALWAYS, SPECIAL, Function, PowerSeries, by_parameters, method, on, real_part

#: flint sums about |s| terms for a series, which beyond this takes far longer than is counted.
_MOST_FOR_SERIES = 200


def _derivative(s: Number, x: Number, order: Number, without_pole: bool) -> arb:
    """Of Hurwitz's zeta function in s, with or without its 1/(s − 1)."""
    count = int(order.p) + 1
    saved, ctx.cap = ctx.cap, count
    try:
        found = acb_series([ball(s), 1], prec=count).zeta(acb(ball(x)), deflate=without_pole)
    finally:
        ctx.cap = saved
    return found[count - 1].real * math.factorial(count - 1)


def _zeta_series(s: arb_series) -> arb_series:
    if not abs(s[0]) < _MOST_FOR_SERIES:
        raise Imprecise("the argument of zeta is too large for its Taylor series")
    return s.zeta()


def _hurwitz(s: Number, x: Number) -> Any:
    return ball(s).zeta(ball(x)) if x > 0 else NotImplemented


def _bernoulli_polynomial(n: Number, x: Number) -> Number:
    if type(x) is fmpq and is_short(n):
        return fmpq_poly.bernoulli_poly(int(n.p))(x)
    return ball(x).bernoulli_poly(int(n.p))


def _no_stieltjes(n: Number, a: Number) -> Any:
    """mpmath's integral would run for hours."""
    raise Unsupported("stieltjes(n, a) is computed only for n >= 0 and a > 0")


def _by_index(n: Number, *others: Number) -> float:
    return SPECIAL + float(n) ** 2 / 100


FUNCTIONS = [
    Function(
        "zeta(s)",
        latex=r"\zeta(#1)",
        **on("s != 1"),
        monotone="s > -2",
        positive="s > 1",
        nonoscillatory="s > -2",
        value=method("zeta"),
        taylor=_zeta_series,
        reductions={
            "s integer and s <= 0 and s > -200": "-bernpoly(1 - s, 1)/(1 - s)",
            "s/2 integer and s > 0 and s < 200": "abs(bernoulli_number(s))*(2*pi)^s/(2*s!)",
        },
        derivative="zeta_derivative(1, s)",
        expansions={
            "s -> 1": "1/(s - 1) + zeta_regular(0, s)",
            "s -> oo and s > 1": """
                sum(k^(-s), k, 1, terms) + theta*(terms + 1)^(-s)*(1 + (terms + 1)/(s - 1))""",
            "s -> -oo": "2*(2*pi)^(s - 1)*sinpi(s/2)*gamma(1 - s)*zeta(1 - s)",
        },
        source="the tail of the Dirichlet series, against its integral",
        sympy="zeta",
    ),
    Function("zetac(s)", definition="zeta(s) - 1"),
    Function(
        "altzeta(s)",
        **on(ALWAYS),
        value=real_part(acb.dirichlet_eta, lambda s: True),
        reductions={"s = 1": "log(2)"},
        definition="(1 - 2^(1 - s))*zeta(s)",
    ),
    Function(
        "zeta_derivative(j, s)",
        hidden=True,
        integers="j",
        **on("j >= 0 and s != 1"),
        nonoscillatory="s > -2 and j <= 20",
        value=lambda j, s: _derivative(s, 1, j, False),
        cost=_by_index,
        reductions={
            "j = 0": "zeta(s)",
            "j = 1 and s = 0": "-log(2*pi)/2",
            "j = 1 and s = -1": "1/12 - log(glaisher)",
            "j = 1 and s = -2": "-zeta(3)/(4*pi^2)",
            "j = 1 and s = 2": "pi^2/6*(euler + log(2*pi) - 12*log(glaisher))",
        },
        derivative="zeta_derivative(j + 1, s)",
        expansions={"s -> 1": "(-1)^j*j!/(s - 1)^(j + 1) + zeta_regular(j, s)"},
        public="zeta(s, 1, j)",
    ),
    Function(
        "zeta_regular(j, s)",
        hidden=True,
        integers="j",
        **on("j >= 0"),
        value=lambda j, s: _derivative(s, 1, j, True),
        cost=_by_index,
        reductions={"s = 1": "(-1)^j*stieltjes(j)"},
        derivative="zeta_regular(j + 1, s)",
    ),
    Function(
        "zeta(s, x)",
        aliases="hurwitz",
        latex=r"\zeta(#1, #2)",
        defaults={"x": 1},
        analytic="s != 1 and x > 0",
        monotone="s > 0 and x > 0",
        positive="s > 1 and x > 0",
        nonoscillatory="s > 0",
        value=_hurwitz,
        cost=by_parameters,
        reductions={
            "x = 1": "zeta(s)",
            "x = 1/2": "(2^s - 1)*zeta(s)",
            "s = 2 and x = 1/4": "pi^2 + 8*catalan",
            "s = 2 and x = 3/4": "pi^2 - 8*catalan",
            "s integer and s <= 0 and s > -200": "-bernpoly(1 - s, x)/(1 - s)",
        },
        recurrence=("zeta(s, x - 1) - (x - 1)^(-s)", "zeta(s, x + 1) + x^(-s)"),
        derivative="-s*zeta(s + 1, x)",
        expansions={
            "x -> oo": "x^(1 - s)*(1/(s - 1) + 1/(2*x) + hurwitz_series(s, 1/x^2)/x^2)",
            "x -> 0": "x^(-s) + zeta(s, x + 1)",
        },
        source="DLMF 25.11.43; the Euler–Maclaurin remainder is enveloped, as no derivative changes its sign",
        sympy="zeta",
    ),
    Function(
        "hurwitz_series(s, u)",
        hidden=True,
        series=PowerSeries("bernoulli(2*k + 2)/(2*k + 2)!*rf(s, 2*k + 1)", when="s + 2*n > 0"),
    ),
    Function(
        "zeta(s, a, derivative)",
        integers="derivative",
        defaults={"a": 1, "derivative": 0},
        reductions={"derivative = 0": "zeta(s, a)", "a = 1": "zeta_derivative(derivative, s)"},
        definition="(-1)^derivative*power_sum(s, derivative, a) + 0/(s - 1)",
    ),
    Function(
        "power_sum(s, j, x)",
        hidden=True,
        integers="j",
        **on("j >= 0 and x > 0 and s != 1 or j >= 0 and x > 0 and s = 1"),
        nonoscillatory="s > -20 and j <= 20",
        value=lambda s, j, x: (-1) ** int(j.p) * _derivative(s, x, j, s == 1),
        reductions={
            "j = 0 and s = 1": "-digamma(x)",
            "j = 0": "zeta(s, x)",
            "j = 1 and s = 0": "log(2*pi)/2 - loggamma(x)",
            "j = 1 and s = -1": "log(barnesg(x)) - (x - 1)*loggamma(x) - 1/12 + log(glaisher)",
            "x = 1 and s = 1": "stieltjes(j)",
            "x = 1": "(-1)^j*zeta_derivative(j, s)",
        },
        recurrence=(
            "power_sum(s, j, x - 1) - log(x - 1)^j/(x - 1)^s",
            "power_sum(s, j, x + 1) + log(x)^j/x^s",
        ),
        summands={"x -> oo and s > -1 or x -> oo and (s + 1)/2 noninteger": "log(x)^j/x^s"},
    ),
    Function(
        "zeta_polynomial(s, x)",
        hidden=True,
        analytic="s <= 0",
        nonoscillatory=ALWAYS,
        definition="-bernpoly(1 - s, x)/(1 - s)",
    ),
    Function(
        "stieltjes(n)",
        integers="n",
        **on("n >= 0"),
        value=lambda n: acb.stieltjes(n.p).real,
        cost=lambda n: 50_000,
        reductions={"n = 0": "euler"},
        sympy="stieltjes",
    ),
    Function(
        "stieltjes(n, a)",
        integers="n",
        reductions={"n >= 0 and a > 0": "power_sum(1, n, a)"},
        estimate=_no_stieltjes,
    ),
    Function(
        "polylog(s, x)",
        latex=r"\operatorname{Li}_{#1}(#2)",
        real="x < 1 or x = 1 and s > 1 or x > 1 and s integer and s <= 0",
        analytic="x < 1",
        monotone="x >= 0 and x <= 1 or s > 0",
        nonoscillatory="s > 0 or x > 0",
        value=method("polylog"),
        cost=lambda s, x: 10 * by_parameters(s, x),
        reductions={
            "s = 1": "-log(1 - x)",
            "s = 0": "x/(1 - x)",
            "x = 1 and s > 1": "zeta(s)",
            "x = -1": "-altzeta(s)",
            "s = 2 and x = 1/2": "pi^2/12 - log(2)^2/2",
        },
        derivative="polylog(s - 1, x)/x",
        expansions={
            "x -> 0": "x*polylog_series(s, x)",
            "x -> 1 and s noninteger": "gamma(1 - s)*(-log(x))^(s - 1) + polylog_series_at_1(s, log(x))",
            "x -> 1 and s integer and s > 0": """log(x)^(s - 1)/(s - 1)!*(digamma(s) - log(-log(x)))
                + polylog_series_at_1(s, log(x))""",
            "x -> -oo and s integer and s > 0": """-(-1)^s*polylog(s, 1/x)
                - 2*sum(altzeta(2*k)*log(-x)^(s - 2*k)/(s - 2*k)!, k, 0, floor(s/2))""",
        },
        source="DLMF 25.12.10 and 25.12.12, with the tails against geometric series",
        sympy="polylog",
    ),
    Function(
        "polylog_series(s, u)",
        hidden=True,
        series=PowerSeries("(k + 1)^(-s)", "(n + 1)^(-s)/(1 - abs(u))", "s >= 0 and abs(u) < 1"),
    ),
    Function(
        "polylog_series_at_1(s, u)",
        hidden=True,
        series=PowerSeries(
            "power_sum(s - k, 0, 1)/k!",
            "4*(2*pi)^(s - n - 1)/(1 - abs(u)/(2*pi))",
            "s >= 0 and n >= s + 1 and abs(u) < 2*pi",
        ),
    ),
    Function("dilog(x)", definition="polylog(2, x)"),
    Function("spence(x)", definition="polylog(2, 1 - x)"),
    Function(
        "lerchphi(z, s, a)",
        analytic="z < 1 and a > 0",
        nonoscillatory="s > 0",
        value=real_part(acb.lerch_phi, lambda z, s, a: z < 1 and a > 0),
        cost=5000,
        sympy="lerchphi",
    ),
    Function(
        "bernoulli(n)",
        latex="B_{#1}",
        integers="n",
        **on("n >= 0"),
        value=lambda n: fmpq.bernoulli(int(n.p)) if is_short(n) else NotImplemented,
        cost=5,
        definition="-2*cospi(n/2)*n!*zeta(n)/(2*pi)^n",
    ),
    # With no definition by zeta, which reduces to it.
    Function(
        "bernoulli_number(n)",
        hidden=True,
        integers="n",
        real="n >= 0 and n < 200",
        value=lambda n: fmpq.bernoulli(int(n.p)),
        cost=5,
        public="bernoulli(n)",
    ),
    Function(
        "bernpoly(n, x)",
        latex="B_{#1}(#2)",
        integers="n",
        **on("n >= 0"),
        value=_bernoulli_polynomial,
        cost=_by_index,
        reductions={"n >= 0 and n < 200": "sum(binomial(n, k)*bernoulli(k)*x^(n - k), k, 0, n)"},
    ),
    Function(
        "eulernum(n)",
        integers="n",
        **on("n >= 0"),
        value=lambda n: fmpz.euler_number(int(n.p)),
        cost=_by_index,
        sympy="euler",
    ),
    Function(
        "eulerpoly(n, x)",
        latex="E_{#1}(#2)",
        integers="n",
        definition="2*(bernpoly(n + 1, x) - 2^(n + 1)*bernpoly(n + 1, x/2))/(n + 1)",
    ),
    Function("clsin(s, x)", analytic="x/(2*pi) noninteger"),
    Function("clcos(s, x)", analytic="x/(2*pi) noninteger"),
    Function("polyexp(s, x)", analytic=ALWAYS, nonoscillatory="x > 0"),
    Function("dirichlet(s, chi)", lists=(0, 1), analytic="s != 1", nonoscillatory="s > 1"),
    Function("primezeta(s)", analytic="s > 1", nonoscillatory=ALWAYS),
    Function("riemannr(x)", analytic="x > 0", nonoscillatory="x > 1"),
    Function("siegelz(t)", analytic=ALWAYS),
    Function("grampoint(n)", analytic="n > -1", nonoscillatory=ALWAYS),
    Function("backlunds(t)", jumps=True),
]
