"""Constants, powers, exponentials, and the circular and hyperbolic functions."""

from collections.abc import Callable
from functools import partial
from typing import Any

from flint import arb, fmpq

from .numbers import Number, ball, is_integer, real_power
from .record import ALWAYS, ELEMENTARY, Function, flint, method, on

Elementary = partial(Function, cost=ELEMENTARY, same_domain=True)
_MONOTONE = ("monotone", "nonoscillatory")


def _constant(name: str, value: Callable[[], arb], **fields: Any) -> Function:
    return Elementary(f"{name}()", value=value, **on(ALWAYS, "positive"), **fields)


def _wave_span(name: str, peak: fmpq) -> Callable[[Number, Number], list[Number]]:
    """The values at the ends, and each peak or trough that may lie between them."""

    def span(low: Number, high: Number) -> list[Number]:
        first, last = ((ball(end) / arb.pi() - peak) / 2 for end in (low, high))
        turns = first.union(last)
        peaks = [fmpq(sign) for sign, shift in ((1, 0), (-1, 0.5)) if (turns - shift).contains_integer()]
        if len(peaks) == 2:
            return peaks
        values = [getattr(ball(end), name)() for end in (low, high)]
        ends = [end for value in values for end in (value.lower(), value.upper())]
        return [*peaks, *(fmpq(1) if end > 1 else fmpq(-1) if end < -1 else end for end in ends)]

    return span


def _real_root(x: Number, n: Number) -> Number:
    return -real_power(-x, 1 / n) if x < 0 and is_integer(n) and n.p % 2 else NotImplemented


def _sinc_span(low: Number, high: Number) -> Any:
    return [-1 / low, 1 / low] if low > 0 and high - low > 4 else NotImplemented


FUNCTIONS = [
    _constant("pi", arb.pi, latex=r"\pi", sympy="pi"),
    _constant("E", arb.const_e, latex="e", sympy="E", definition="exp(1)"),
    _constant("euler", arb.const_euler, latex=r"\gamma", sympy="EulerGamma"),
    _constant("catalan", arb.const_catalan, sympy="Catalan"),
    _constant("glaisher", arb.const_glaisher),
    Function("apery()", latex=r"\zeta(3)", definition="zeta(3)"),
    Function("ln2()", latex=r"\log 2", definition="log(2)"),
    Function("ln10()", latex=r"\log 10", definition="log(10)"),
    # Powers
    Elementary("sqrt(x)", latex=r"\sqrt{#1}", definition="x^(1/2)", numpy="numpy.sqrt"),
    Elementary("cbrt(x)", latex=r"\sqrt[3]{#1}", definition="root(x, 3)", numpy="numpy.cbrt"),
    Elementary(
        "root(x, n)",
        counts="n",
        aliases="nthroot",
        latex=r"\sqrt[#2]{#1}",
        value=_real_root,
        reductions={"(n + 1)/2 integer and x >= 0": "x^(1/n)", "(n + 1)/2 integer": "sign(x)*abs(x)^(1/n)"},
        definition="x^(1/n)",
    ),
    Elementary("power(x, y)", aliases="pow", definition="x^y"),
    Elementary("powm1(x, y)", definition="x^y - 1"),
    Elementary("hypot(x, y)", definition="sqrt(x^2 + y^2)", numpy="numpy.hypot"),
    # Exponentials and logarithms
    Elementary(
        "exp(x)",
        **on(ALWAYS, "positive", *_MONOTONE),
        **flint("exp"),
        derivative="exp(x)",
        sympy="exp",
        numpy="numpy.exp",
    ),
    Elementary(
        "log(x)",
        aliases="ln",
        **on("x > 0", *_MONOTONE),
        **flint("log"),
        positive="x > 1",
        derivative="1/x",
        sympy="log",
        numpy="numpy.log",
    ),
    Elementary("log(x, b)", latex=r"\log_{#2}(#1)", definition="log(x)/log(b)"),
    Elementary("log2(x)", aliases="log_2", latex=r"\log_2(#1)", definition="log(x, 2)"),
    Elementary("log10(x)", aliases="log_10", latex=r"\log_{10}(#1)", definition="log(x, 10)"),
    Elementary("exp2(x)", definition="2^x"),
    Elementary("exp10(x)", definition="10^x"),
    Elementary(
        "expm1(x)",
        **on(ALWAYS, *_MONOTONE),
        value=method("expm1"),
        definition="exp(x) - 1",
        numpy="numpy.expm1",
    ),
    Elementary(
        "log1p(x)",
        **on("x > -1", *_MONOTONE),
        value=method("log1p"),
        definition="log(1 + x)",
        numpy="numpy.log1p",
    ),
    Elementary("exprel(x)", definition="hyp1f1(1, 2, x)", numpy="special.exprel"),
    Elementary("xlogy(x, y)", reductions={"x = 0": "0"}, definition="x*log(y)"),
    Elementary("xlog1py(x, y)", definition="xlogy(x, 1 + y)"),
    Elementary("sigmoid(x)", aliases="expit", definition="1/(1 + exp(-x))", numpy="special.expit"),
    Elementary("logit(p)", definition="log(p/(1 - p))"),
    Elementary(
        "lambertw(x)",
        aliases="LambertW",
        latex="W(#1)",
        real="x >= -1/E",
        analytic="x > -1/E",
        monotone=ALWAYS,
        nonoscillatory=ALWAYS,
        positive="x > 0",
        **flint("lambertw"),
        reductions={"x = E": "1", "x = -1/E": "-1"},
        derivative="exp(-lambertw(x))/(1 + lambertw(x))",
        expansions={"x -> oo and x >= E": "lambert_iterate(terms, log(x))"},
        source="the iteration W = log x − log W, from log x − log log x ≤ W ≤ log x",
        sympy="LambertW",
    ),
    Elementary(
        "lambertw(x, k)",
        latex="W_{#2}(#1)",
        integers="k",
        defaults={"k": 0},
        reductions={"k = 0": "lambertw(x)", "k = -1": "lambertw_lower(x)"},
    ),
    Elementary(
        "lambertw_lower(x)",
        hidden=True,
        real="x >= -1/E and x < 0",
        analytic="x > -1/E and x < 0",
        monotone=ALWAYS,
        nonoscillatory=ALWAYS,
        value=lambda x: ball(x).lambertw(-1),
        reductions={"x = -1/E": "-1"},
        derivative="lambertw_lower(x)/(x*(1 + lambertw_lower(x)))",
        expansions={"x -> 0 and x > -1/E": "-lambert_lower_iterate(terms, -log(-x))"},
        source="the iteration w = L + log w, from L ≤ w ≤ 2L",
    ),
    Function(
        "lambert_iterate(n, L)",
        hidden=True,
        reductions={"n = 0": "L - theta*log(L)"},
        definition="L - log(lambert_iterate(n - 1, L))",
    ),
    Function(
        "lambert_lower_iterate(n, L)",
        hidden=True,
        reductions={"n = 0": "L + theta*log(2*L)"},
        definition="L + log(lambert_lower_iterate(n - 1, L))",
    ),
    Elementary("wrightomega(x)", definition="lambertw(exp(x))"),
    # Circular functions
    Elementary(
        "sin(x)",
        **on(ALWAYS),
        **flint("sin"),
        positive="x > 0 and x < pi",
        span=_wave_span("sin", fmpq(1, 2)),
        derivative="cos(x)",
        sympy="sin",
        numpy="numpy.sin",
    ),
    Elementary(
        "cos(x)",
        **on(ALWAYS),
        **flint("cos"),
        positive="x > -pi/2 and x < pi/2",
        span=_wave_span("cos", fmpq(0)),
        derivative="-sin(x)",
        sympy="cos",
        numpy="numpy.cos",
    ),
    Elementary(
        "tan(x)",
        **on("cos(x) != 0", "monotone"),
        **flint("tan"),
        definition="sin(x)/cos(x)",
        numpy="numpy.tan",
    ),
    Elementary("cot(x)", **on("sin(x) != 0", "monotone"), value=method("cot"), definition="cos(x)/sin(x)"),
    Elementary("sec(x)", definition="1/cos(x)"),
    Elementary("csc(x)", definition="1/sin(x)"),
    Elementary("cosm1(x)", definition="-2*sin(x/2)^2"),
    Elementary("sinpi(x)", counts="x", value=method("sin_pi"), definition="sin(pi*x)"),
    Elementary("cospi(x)", counts="x", value=method("cos_pi"), definition="cos(pi*x)"),
    Elementary(
        "sinc(x)",
        **on(ALWAYS),
        value=method("sinc"),
        span=_sinc_span,
        reductions={"x != 0": "sin(x)/x"},
        definition="hyp0f1(3/2, -x^2/4)",
        sympy="sinc",
    ),
    Elementary("sincpi(x)", definition="sinc(pi*x)"),
    Elementary(
        "atan(x)",
        aliases="arctan",
        latex=r"\arctan(#1)",
        **on(ALWAYS, *_MONOTONE),
        **flint("atan"),
        positive="x > 0",
        reductions={
            "x < 0": "-atan(-x)",
            "x > 1": "pi/2 - atan(1/x)",
            "x = 1": "pi/4",
            "x = 1/sqrt(3)": "pi/6",
        },
        derivative="1/(1 + x^2)",
        sympy="atan",
        numpy="numpy.atan",
    ),
    Elementary(
        "asin(x)",
        aliases="arcsin",
        latex=r"\arcsin(#1)",
        real="x >= -1 and x <= 1",
        analytic="x > -1 and x < 1",
        monotone=ALWAYS,
        nonoscillatory=ALWAYS,
        positive="x > 0",
        **flint("asin"),
        reductions={
            "x < 0": "-asin(-x)",
            "x = 1": "pi/2",
            "x = 1/2": "pi/6",
            "x = 1/sqrt(2)": "pi/4",
            "x = sqrt(3)/2": "pi/3",
        },
        derivative="1/sqrt(1 - x^2)",
        expansions={"x -> 1": "pi/2 - 2*asin(sqrt((1 - x)/2))"},
        sympy="asin",
        numpy="numpy.asin",
    ),
    Elementary(
        "acos(x)",
        aliases="arccos",
        latex=r"\arccos(#1)",
        real="x >= -1 and x <= 1",
        analytic="x > -1 and x < 1",
        monotone=ALWAYS,
        value=method("acos"),
        definition="pi/2 - asin(x)",
        sympy="acos",
        numpy="numpy.acos",
    ),
    Elementary("acot(x)", aliases="arccot", definition="atan(1/x)"),
    Elementary("asec(x)", aliases="arcsec", definition="acos(1/x)"),
    Elementary("acsc(x)", aliases="arccsc", definition="asin(1/x)"),
    Elementary(
        "atan2(y, x)",
        aliases="arctan2",
        reductions={"x > 0": "atan(y/x)", "y = 0 and x < 0": "pi"},
        definition="2*atan(y/(hypot(x, y) + x))",
        sympy="atan2",
        numpy="numpy.atan2",
    ),
    # Hyperbolic functions
    Elementary(
        "sinh(x)",
        **on(ALWAYS, *_MONOTONE),
        value=method("sinh"),
        definition="(exp(x) - exp(-x))/2",
        sympy="sinh",
        numpy="numpy.sinh",
    ),
    Elementary(
        "cosh(x)",
        **on(ALWAYS, "nonoscillatory"),
        monotone="x >= 0 or x <= 0",
        value=method("cosh"),
        span=lambda low, high: [fmpq(1), ball(low).cosh(), ball(high).cosh()],
        definition="(exp(x) + exp(-x))/2",
        sympy="cosh",
        numpy="numpy.cosh",
    ),
    Elementary(
        "tanh(x)",
        **on(ALWAYS, *_MONOTONE),
        value=method("tanh"),
        definition="1 - 2/(exp(2*x) + 1)",
        sympy="tanh",
        numpy="numpy.tanh",
    ),
    Elementary("coth(x)", definition="1/tanh(x)"),
    Elementary("sech(x)", definition="1/cosh(x)"),
    Elementary("csch(x)", definition="1/sinh(x)"),
    Elementary(
        "asinh(x)",
        aliases="arcsinh arsinh",
        **on(ALWAYS, *_MONOTONE),
        value=method("asinh"),
        definition="log(x + sqrt(x^2 + 1))",
        sympy="asinh",
        numpy="numpy.asinh",
    ),
    Elementary(
        "acosh(x)",
        aliases="arccosh arcosh",
        real="x >= 1",
        analytic="x > 1",
        monotone=ALWAYS,
        value=method("acosh"),
        definition="log(x + sqrt(x - 1)*sqrt(x + 1))",
        sympy="acosh",
        numpy="numpy.acosh",
    ),
    Elementary(
        "atanh(x)",
        aliases="arctanh artanh",
        **on("x > -1 and x < 1", *_MONOTONE),
        value=method("atanh"),
        definition="(log(1 + x) - log(1 - x))/2",
        sympy="atanh",
        numpy="numpy.atanh",
    ),
    Elementary("acoth(x)", aliases="arccoth", definition="atanh(1/x)"),
    Elementary("asech(x)", aliases="arcsech", definition="acosh(1/x)"),
    Elementary("acsch(x)", aliases="arccsch", definition="asinh(1/x)"),
]
