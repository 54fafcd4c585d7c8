"""Bessel, Airy and Struve functions."""

from typing import Any

from flint import arb

from .confluent import TRICOMI
from .numbers import Number, ball
from .record import ALWAYS, Function, PowerSeries, by_parameters, flint, method, on

_P = "tricomi_even(v + 1/2, 2*v + 1, 1/(4*x^2))"
_Q = "tricomi_odd(v + 1/2, 2*v + 1, 1/(4*x^2))/(2*x)"
_PHASE = "x - v*pi/2 - pi/4"
_FIRST_KIND: dict[str, Any] = {
    "real": "x > 0 or v integer or x = 0 and v > 0",
    "analytic": "x > 0 or v integer",
    "cost": by_parameters,
}
#: The sum over k < v in the expansions at 0 for an integer order, with the sign of x² left open.
_POLAR = "(x/2)^(-v)*sum((v - k - 1)!/k!*({}x^2/4)^k, k, 0, v - 1)"
#: The argument of the Bessel functions in terms of which the Airy functions are written.
_ZETA = "2*abs(x)^(3/2)/3"


def _cylinder_span(order: Number, low: Number, high: Number) -> Any:
    """J² + Y² falls as x grows, by Nicholson's integral. That bounds both where flint's ball is wide."""
    if not (low > abs(order) and high - low > 1):
        return NotImplemented
    start, order = ball(low), ball(order)
    return [arb(0, (start.bessel_j(order).abs_upper() ** 2 + start.bessel_y(order).abs_upper() ** 2).sqrt())]


def _derivatives(kind: str, inner: str) -> Function:
    """A derivative is a binomial combination of neighbouring orders."""
    return Function(
        f"bessel{kind}(v, x, derivative)",
        integers="derivative",
        defaults={"derivative": 0},
        real="derivative >= 0 and x > 0" + ("" if kind == "y" else " or derivative >= 0 and v integer"),
        reductions={
            "derivative >= 0": f"""sum(({inner}1)^k*binomial(derivative, k)
                *bessel{kind}(v - derivative + 2*k, x), k, 0, derivative)/2^derivative"""
        },
    )


def _spherical(kind: str, parity: str) -> Function:
    name = f"spherical_{kind}n"
    return Function(
        f"{name}(n, x)",
        counts="n",
        reductions={"n integer and x < 0": f"(-1)^({parity})*{name}(n, -x)"},
        definition=f"sqrt(pi/(2*x))*bessel{kind}(n + 1/2, x)",
    )


def _airy(
    kind: str, at_zero: tuple[str, str], right: tuple[str, str], left: tuple[str, str]
) -> list[Function]:
    """The function and its derivative, from their values at 0 and their forms on either side."""
    name, prime = f"airy{kind}i", f"airy{kind}iprime"
    names = ((name, f"{kind.upper()}i", prime + "(x)"), (prime, "", f"x*{name}(x)"))
    records = [
        Function(
            f"{called}(x)",
            aliases=alias,
            **on(ALWAYS),
            monotone="x >= 0",
            nonoscillatory="x > -10",
            value=lambda x, order=order: getattr(ball(x), f"airy_{kind}i")(order),
            taylor=flint(f"airy_{kind}i" + "_prime" * order)["taylor"],
            reductions={"x = 0": at_zero[order]},
            derivative=derivative,
            expansions={"x -> oo": right[order].format(_ZETA), "x -> -oo": left[order].format(_ZETA)},
            source=TRICOMI,
            sympy=called,
        )
        for order, (called, alias, derivative) in enumerate(names)
    ]
    return [
        *records,
        Function(
            f"{name}(x, derivative)",
            integers="derivative",
            defaults={"derivative": 0},
            reductions={"derivative = 0": f"{name}(x)", "derivative = 1": f"{prime}(x)"},
        ),
        Function(
            f"{name}zero(n)",
            integers="n",
            **on("n >= 1", "nonoscillatory"),
            value=lambda n: getattr(arb, f"airy_{kind}i_zero")(n.p),
            cost=300,
        ),
        Function(
            f"{name}zero(n, derivative)",
            integers="n derivative",
            defaults={"derivative": 0},
            **on("n >= 1 and derivative >= 0 and derivative <= 1", "nonoscillatory"),
            value=lambda n, order: getattr(arb, f"airy_{kind}i_zero")(n.p, int(order.p)),
            cost=300,
        ),
    ]


FUNCTIONS = [
    Function(
        "besselj(v, x)",
        aliases="jv jn",
        latex="J_{#1}(#2)",
        **_FIRST_KIND,
        nonoscillatory="x > 0 and v >= x",
        value=method("bessel_j"),
        span=_cylinder_span,
        reductions={
            "v integer and v < 0": "(-1)^v*besselj(-v, x)",
            "v integer and x < 0": "(-1)^v*besselj(v, -x)",
        },
        derivative="(besselj(v - 1, x) - besselj(v + 1, x))/2",
        expansions={
            "x -> oo": f"sqrt(2/(pi*x))*(cos({_PHASE})*{_P} + sin({_PHASE})*{_Q})",
            "x -> 0 or v -> oo and x^2/v -> 0": "(x/2)^v*rgamma(v + 1)*hyp0f1(v + 1, -x^2/4)",
        },
        source=TRICOMI,
        sympy="besselj",
        numpy="special.jv",
    ),
    Function(
        "bessely(v, x)",
        aliases="yv yn",
        latex="Y_{#1}(#2)",
        **on("x > 0"),
        nonoscillatory="v >= x",
        value=method("bessel_y"),
        cost=by_parameters,
        span=_cylinder_span,
        reductions={"v integer and v < 0": "(-1)^v*bessely(-v, x)"},
        derivative="(bessely(v - 1, x) - bessely(v + 1, x))/2",
        expansions={
            "x -> oo": f"sqrt(2/(pi*x))*(sin({_PHASE})*{_P} - cos({_PHASE})*{_Q})",
            "x -> 0 and v noninteger": "(besselj(v, x)*cospi(v) - besselj(-v, x))/sinpi(v)",
            "x -> 0 and v integer and v >= 0": f"""(2*log(x/2)*besselj(v, x) - {_POLAR.format("")}
                - (x/2)^v*bessel_log_series(v, -x^2/4))/pi""",
        },
        source=f"{TRICOMI}; 10.8.1",
        sympy="bessely",
        numpy="special.yv",
    ),
    Function(
        "besseli(v, x)",
        aliases="iv",
        latex="I_{#1}(#2)",
        **_FIRST_KIND,
        monotone="v >= 0 and x >= 0",
        positive="v >= -1 and x > 0",
        nonoscillatory="v > -1 and x >= 0 or v > -1 and v <= 20",
        value=method("bessel_i"),
        reductions={"v integer and v < 0": "besseli(-v, x)", "v integer and x < 0": "(-1)^v*besseli(v, -x)"},
        derivative="(besseli(v - 1, x) + besseli(v + 1, x))/2",
        expansions={
            "x -> oo": """(exp(x)*tricomi_stokes(v + 1/2, 2*v + 1, 1/(2*x))
                - sinpi(v)*exp(-x)*tricomi_series(v + 1/2, 2*v + 1, 1/(2*x)))/sqrt(2*pi*x)""",
            "x -> 0 or v -> oo and x^2/v -> 0": "(x/2)^v*rgamma(v + 1)*hyp0f1(v + 1, x^2/4)",
        },
        source=TRICOMI,
        sympy="besseli",
        numpy="special.iv",
    ),
    Function(
        "besselk(v, x)",
        aliases="kv kn",
        latex="K_{#1}(#2)",
        **on("x > 0", "monotone", "positive", "nonoscillatory"),
        value=method("bessel_k"),
        cost=lambda v, x: 5 * by_parameters(v, x),
        reductions={"v < 0": "besselk(-v, x)", "v = 1/2": "sqrt(pi/(2*x))*exp(-x)"},
        derivative="-(besselk(v - 1, x) + besselk(v + 1, x))/2",
        expansions={
            "x -> oo": "sqrt(pi/(2*x))*exp(-x)*tricomi_series(v + 1/2, 2*v + 1, 1/(2*x))",
            "x -> 0 and v noninteger": "pi*(besseli(-v, x) - besseli(v, x))/(2*sinpi(v))",
            "x -> 0 and v integer and v >= 0": f"""{_POLAR.format("-")}/2
                + (-1)^v*((x/2)^v*bessel_log_series(v, x^2/4)/2 - log(x/2)*besseli(v, x))""",
        },
        source=f"{TRICOMI}; 10.31.1",
        sympy="besselk",
        numpy="special.kv",
    ),
    Function(
        "bessel_log_series(v, u)",
        hidden=True,
        # |ψ(m)| ≤ m, so that a term is at most 4/k!.
        series=PowerSeries(
            "(digamma(k + 1) + digamma(v + k + 1))/(k!*(v + k)!)", "4*exp(abs(u))/n!", "v >= 0"
        ),
    ),
    _derivatives("j", "-"),
    _derivatives("y", "-"),
    _derivatives("i", ""),
    *(Function(f"{kind}{v}(x)", definition=f"bessel{kind}({v}, x)") for kind in "jyik" for v in (0, 1)),
    Function("ive(v, x)", definition="besseli(v, x)*exp(-abs(x))"),
    Function("kve(v, x)", definition="besselk(v, x)*exp(x)"),
    *(Function(f"{kind}{v}e(x)", definition=f"{kind}ve({v}, x)") for kind in "ik" for v in (0, 1)),
    _spherical("j", "n"),
    _spherical("y", "n + 1"),
    *(
        Function(
            f"bessel{kind}zero(v, n{more})",
            integers="n" + more.replace(",", ""),
            defaults={"derivative": 0} if more else {},
            **on("v >= 0 and n >= 1", "nonoscillatory"),
        )
        for kind in "jy"
        for more in ("", ", derivative")
    ),
    *_airy(
        "a",
        ("1/(3^(2/3)*gamma(2/3))", "-1/(3^(1/3)*gamma(1/3))"),
        ("sqrt(x/3)*besselk(1/3, {0})/pi", "-x*besselk(2/3, {0})/(pi*sqrt(3))"),
        (
            "sqrt(-x)/3*(besselj(1/3, {0}) + besselj(-1/3, {0}))",
            "-x/3*(besselj(2/3, {0}) - besselj(-2/3, {0}))",
        ),
    ),
    *_airy(
        "b",
        ("1/(3^(1/6)*gamma(2/3))", "3^(1/6)/gamma(1/3)"),
        (
            "sqrt(x/3)*(besseli(1/3, {0}) + besseli(-1/3, {0}))",
            "x/sqrt(3)*(besseli(2/3, {0}) + besseli(-2/3, {0}))",
        ),
        (
            "sqrt(-x/3)*(besselj(-1/3, {0}) - besselj(1/3, {0}))",
            "-x/sqrt(3)*(besselj(2/3, {0}) + besselj(-2/3, {0}))",
        ),
    ),
    Function(
        "struveh(v, x)",
        aliases="struve",
        definition="2*(x/2)^(v + 1)/sqrt(pi)*rgamma(v + 3/2)*hyp1f2(1, 3/2, v + 3/2, -x^2/4)",
        expansions={"x -> oo": "bessely(v, x) + (x/2)^(v - 1)/pi*struve_series(v, 4/x^2)"},
        source="DLMF 11.6.1",
    ),
    Function(
        "struve_series(v, u)",
        hidden=True,
        series=PowerSeries("gamma(k + 1/2)*ff(v - 1/2, k)*rgamma(v + 1/2)", when="n + 1/2 >= v"),
    ),
    Function(
        "struvel(v, x)",
        aliases="modstruve",
        definition="2*(x/2)^(v + 1)/sqrt(pi)*rgamma(v + 3/2)*hyp1f2(1, 3/2, v + 3/2, x^2/4)",
    ),
    *(Function(f"{name}(v, x)", analytic=ALWAYS) for name in ("angerj", "webere")),
    *(Function(f"{name}(v, x)", analytic="x > 0") for name in ("ber", "bei", "ker", "kei")),
    *(Function(f"lommels{kind}(u, v, x)", analytic="x > 0 and u > abs(v) - 1") for kind in (1, 2)),
    Function("scorergi(x)", analytic=ALWAYS, nonoscillatory="x > -10"),
    Function("scorerhi(x)", analytic=ALWAYS, nonoscillatory=ALWAYS),
]
