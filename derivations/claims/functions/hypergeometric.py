"""Hypergeometric series, orthogonal polynomials and the incomplete beta function."""

import math
from functools import cache
from typing import Any

from flint import fmpq

from .confluent import TRICOMI
from .numbers import Number, ball, is_integer
from .record import ALWAYS, Function, PowerSeries, by_parameters, method, series_method

#: A series that ends is summed, exactly, if it has no more terms than this.
_MOST_DEGREE = 200


def _value(above: list[Number], below: list[Number], x: Number) -> Any:
    poles, ends = ([n for n in parameters if is_integer(n) and n <= 0] for parameters in (below, above))
    if poles:  # flint's transformations do not hold then, and it gives a narrow wrong ball
        is_ended = ends and max(ends) >= max(poles)
        return _partial_sum(above, below, x, -int(max(ends).p)) if is_ended else NotImplemented
    if (len(above), len(below)) == (2, 1):
        (a, b), (c,) = above, below
        integers = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
        return ball(x).hypgeom_2f1(*map(ball, (a, b, c)), **{k: is_integer(v) for k, v in integers.items()})
    if len(below) == 1 and len(above) < 2:
        return getattr(ball(x), f"hypgeom_{len(above)}f1")(*map(ball, (*above, *below)))
    if len(above) > len(below) + 1 or (len(above) > len(below) and not abs(x) < 1):
        return NotImplemented
    return ball(x).hypgeom([*map(ball, above)], [*map(ball, below)])


def _partial_sum(above: list[Number], below: list[Number], x: Number, degree: int) -> Number:
    """The series to this power, by Horner's rule."""
    total, x = fmpq(1), x if degree <= _MOST_DEGREE else ball(x)
    for k in reversed(range(degree)):
        total = 1 + total * x * math.prod(a + k for a in above) / math.prod(b + k for b in below) / (k + 1)
    return total


def _by_all_arguments(*parts: Number) -> float:
    """With no expansion at infinity, flint sums at least until the terms fall."""
    return by_parameters(*parts) + float(abs(ball(parts[-1])).upper().sqrt().upper()) * 10


def _both(*conditions: str) -> str:
    """All the conditions, with the `or`s multiplied out."""
    alternatives = [""]
    for condition in filter(None, conditions):
        alternatives = [f"{one} and {other}" for one in alternatives for other in condition.split(" or ")]
    return " or ".join(alternative.removeprefix(" and ") for alternative in alternatives)


@cache
def generalized(p: int, q: int) -> Function:
    """pFq, with the upper parameters a1, a2… and the lower b1, b2…."""
    above, below = [f"a{k + 1}" for k in range(p)], [f"b{k + 1}" for k in range(q)]
    term = "*".join(["x^k/k!", *(f"rf({a}, k)" for a in above), *(f"1/rf({b}, k)" for b in below)])
    factor = "*".join(["1", *above, *(f"1/{b}" for b in below)])
    raised = [", ".join(f"{name} + 1" for name in names) for names in (above, below)]
    no_pole = _both(*(f"{b} > 0 or {b} noninteger" for b in below))
    inside = "x < 1" if p > q else ALWAYS
    positive_terms = _both(*(f"{name} > 0" for name in (*above, *below)), "x >= 0", inside)
    fields: dict[str, Any] = {}
    if p <= q + 1:
        fields = {
            "analytic": _both(no_pole, inside),
            **dict.fromkeys(("monotone", "positive", "nonoscillatory"), positive_terms),
            "derivative": f"{factor}*hyper([{raised[0]}], [{raised[1]}], x)",
        }
    reductions = {
        _both(no_pole, "x = 0"): "1",
        **{
            _both(f"{a} integer and {a} <= 0 and {a} >= -{_MOST_DEGREE}", no_pole): f"sum({term}, k, 0, -{a})"
            for a in above
        },
    }
    special = _SPECIAL.get((p, q), {})
    # Where a series ends before a pole of its terms, the transformations do not hold.
    expansions = {_both(when, no_pole): text for when, text in special.get("expansions", {}).items()}
    reductions |= special.get("reductions", {})
    fields |= special | {"reductions": reductions, "expansions": expansions}
    return Function(
        f"hyp{p}f{q}({', '.join([*above, *below, 'x'])})",
        value=lambda *parts: _value([*parts[:p]], [*parts[p:-1]], parts[-1]),
        cost=by_parameters if q < 2 else _by_all_arguments,
        **fields,
    )


#: Under the first two alternatives Euler's integral has a positive integrand, and under the last the series.
_EULER = (
    "a1 > 0 and b1 > a1 and x < 1 or a2 > 0 and b1 > a2 and x < 1"
    " or a1 > 0 and a2 > 0 and b1 > 0 and x >= 0 and x < 1"
)
_KUMMER = "a1 > 0 and b1 > a1 or a1 > 0 and b1 > 0 and x >= 0"
_SPECIAL: dict[tuple[int, int], dict[str, Any]] = {
    (0, 1): {
        "expansions": {
            "b1 -> oo and x/b1 -> 0": """sum(x^k/(rf(b1, k)*k!), k, 0, terms - 1)
                + (2*theta - 1)*(x/b1)^terms*exp(abs(x)/b1)/terms!""",
            "x -> oo": "gamma(b1)*x^((1 - b1)/2)*besseli(b1 - 1, 2*sqrt(x))",
            "x -> -oo": "gamma(b1)*(-x)^((1 - b1)/2)*besselj(b1 - 1, 2*sqrt(-x))",
        },
        "source": TRICOMI,
    },
    (1, 1): {
        "monotone": _KUMMER,
        "positive": _KUMMER,
        "nonoscillatory": f"{_KUMMER} or b1 > 0 and b1 > a1 and x <= 0",
        "expansions": {
            "x -> oo": """gamma(b1)*(exp(x)*x^(a1 - b1)*rgamma(a1)*tricomi_stokes(b1 - a1, b1, 1/x)
                + cospi(a1)*x^(-a1)*rgamma(b1 - a1)*tricomi_series(a1, b1, 1/x))""",
            "x -> -oo": "exp(x)*hyp1f1(b1 - a1, b1, -x)",
        },
        "source": TRICOMI,
    },
    (2, 1): {
        "monotone": _EULER,
        "positive": _EULER,
        "nonoscillatory": f"{_EULER} or b1 > 0 and a1 > 0 and b1 > a2 and x <= 0"
        " or b1 > 0 and a2 > 0 and b1 > a1 and x <= 0",
        "reductions": {
            "x = 1 and b1 > a1 + a2": "gamma(b1)*gamma(b1 - a1 - a2)*rgamma(b1 - a1)*rgamma(b1 - a2)",
            "a1 = b1 and b1 > 0": "(1 - x)^(-a2)",
            "a2 = b1 and b1 > 0": "(1 - x)^(-a1)",
        },
        "expansions": {
            "x -> -oo": "(1 - x)^(-a1)*hyp2f1(a1, b1 - a2, b1, x/(x - 1))",
            "x -> 1 and b1 - a1 - a2 noninteger": """gamma(b1)*(gauss_branch(a1, a2, b1 - a1 - a2, 1 - x)
                + (1 - x)^(b1 - a1 - a2)*gauss_branch(b1 - a1, b1 - a2, a1 + a2 - b1, 1 - x))""",
            "x -> 1 and b1 < a1 + a2": "(1 - x)^(b1 - a1 - a2)*hyp2f1(b1 - a1, b1 - a2, b1, x)",
            "x -> 1 and b1 - a1 - a2 integer and b1 >= a1 + a2": """
                gamma(b1)*gauss_logarithmic(a1, a2, b1 - a1 - a2, 1 - x)""",
        },
        "source": "DLMF 15.8.1, 15.8.4 and 15.8.10, with the tail against a geometric series",
    },
}
_LOGARITHMIC_TERM = "rf(a + m, {0})*rf(b + m, {0})/({0}!*({0} + m)!)"


def _polynomial(call: str, name: str, definition: str, **fields: Any) -> Function:
    """flint is used only where the definition is not exact."""
    value = method(name)
    return Function(
        call,
        value=lambda n, x: (
            NotImplemented if is_integer(n) and 0 <= n <= _MOST_DEGREE and x == ball(x).mid() else value(n, x)
        ),
        cost=by_parameters,
        analytic="n integer or x > -1",
        nonoscillatory="x > 1",
        definition=definition,
        **fields,
    )


FUNCTIONS = [
    Function("hyper(a, b, x)", lists=(1, 1, 0)),
    *(generalized(p, q) for p, q in ((0, 1), (1, 1), (1, 2), (2, 0), (2, 1), (2, 2), (2, 3), (3, 2))),
    Function(
        "gauss_branch(a, b, m, h)",
        hidden=True,
        definition="gamma(m)*rgamma(a + m)*rgamma(b + m)*hyp2f1(a, b, 1 - m, h)",
    ),
    Function(
        "gauss_logarithmic(a, b, m, h)",
        hidden=True,
        definition="""rgamma(a + m)*rgamma(b + m)*sum(rf(a, k)*rf(b, k)*(m - k - 1)!/k!*(-h)^k, k, 0, m - 1)
            + (-h)^m*rgamma(a)*rgamma(b)
            *(gauss_log_series(a, b, m, h) - log(h)*hyp2f1(a + m, b + m, m + 1, h)/m!)""",
    ),
    Function(
        "gauss_log_series(a, b, m, u)",
        hidden=True,
        # Under the condition the factorial part grows by at most 4 a term, and ψ′ is below 2.
        series=PowerSeries(
            f"""{_LOGARITHMIC_TERM.format("k")}
                *(digamma(k + 1) + digamma(k + m + 1) - digamma(a + k + m) - digamma(b + k + m))""",
            f"abs({_LOGARITHMIC_TERM.format('n')})*2*(abs(a + m - 1) + abs(b - 1))/(1 - 4*abs(u))",
            "m >= 0 and n >= abs(a) + abs(b) + m + 1 and abs(u) < 1/4",
        ),
    ),
    Function(
        "lowerbeta(a, b, x)",
        hidden=True,
        analytic="a > 0 and x > 0 and x < 1",
        monotone="a > 0 and x >= 0 and x < 1",
        nonoscillatory=ALWAYS,
        value=lambda a, b, x: method("beta_lower")(a, b, x) if a > 0 and 0 <= x <= 1 else NotImplemented,
        cost=by_parameters,
        taylor=series_method("beta_lower"),
        definition="x^a/a*hyp2f1(a, 1 - b, a + 1, x)",
        derivative="x^(a - 1)*(1 - x)^(b - 1)",
    ),
    Function("betainc(a, b)", definition="beta(a, b)"),
    Function(
        "betainc(a, b, x1, x2)",
        defaults={"x1": 0, "x2": 1},
        reductions={"x1 = 0 and a > 0": "lowerbeta(a, b, x2)"},
        definition="lowerbeta(a, b, x2) - lowerbeta(a, b, x1)",
    ),
    _polynomial(
        "legendre(n, x)",
        "legendre_p",
        "hyp2f1(-n, n + 1, 1, (1 - x)/2)",
        aliases="eval_legendre",
        latex="P_{#1}(#2)",
        counts="n",
        sympy="legendre",
    ),
    _polynomial(
        "chebyt(n, x)",
        "chebyshev_t",
        "hyp2f1(-n, n, 1/2, (1 - x)/2)",
        aliases="eval_chebyt chebyshevt",
        latex="T_{#1}(#2)",
        counts="n",
        sympy="chebyshevt",
    ),
    _polynomial(
        "chebyu(n, x)",
        "chebyshev_u",
        "(n + 1)*hyp2f1(-n, n + 2, 3/2, (1 - x)/2)",
        aliases="eval_chebyu chebyshevu",
        latex="U_{#1}(#2)",
        counts="n",
        sympy="chebyshevu",
    ),
    Function(
        "laguerre(n, a, x)",
        counts="n",
        aliases="eval_genlaguerre",
        latex="L_{#1}^{(#2)}(#3)",
        definition="binomial(n + a, n)*hyp1f1(-n, a + 1, x)",
    ),
    # Sympy's own is wrong at some degrees that are no integers, as its `jacobi` and `gegenbauer` are.
    Function("assoc_laguerre(n, a, x)", integers="n", definition="laguerre(n, a, x)"),
    Function(
        "laguerre(n, x)",
        latex="L_{#1}(#2)",
        counts="n",
        aliases="eval_laguerre",
        definition="laguerre(n, 0, x)",
        sympy="laguerre",
    ),
    Function(
        "jacobi(n, a, b, x)",
        latex="P_{#1}^{(#2, #3)}(#4)",
        counts="n",
        aliases="eval_jacobi",
        reductions={
            "n integer and n >= 0 and a integer and a < 0": """
                sum(binomial(n + a, n - k)*binomial(n + b, k)*(x - 1)^k*(x + 1)^(n - k), k, 0, n)/2^n"""
        },
        definition="binomial(n + a, n)*hyp2f1(-n, n + a + b + 1, a + 1, (1 - x)/2)",
    ),
    Function(
        "gegenbauer(n, a, x)",
        latex="C_{#1}^{(#2)}(#3)",
        counts="n",
        aliases="eval_gegenbauer",
        # There the hypergeometric series has a pole, and its limit is not that of the series that ends.
        reductions={
            "n integer and n >= 0 and a + 1/2 integer and a < 0": """
                sum((-1)^k*rf(a, n - k)*(2*x)^(n - 2*k)/(k!*(n - 2*k)!), k, 0, floor(n/2))"""
        },
        definition="binomial(n + 2*a - 1, n)*hyp2f1(-n, n + 2*a, a + 1/2, (1 - x)/2)",
    ),
    *(
        Function(
            f"legen{kind}(n, m, x)",
            analytic="x > -1 and x < 1 and n + m > -1",
            value=method(f"legendre_{kind}"),
            cost=by_parameters,
        )
        for kind in "pq"
    ),
    Function("meijerg(a, b, x)", lists=(2, 2, 0), analytic="x > 0 and x < 1"),
    Function("qhyper(a, b, q, x)", lists=(1, 1, 0, 0)),
    Function("appellf1(a, b1, b2, c, x, y)", analytic="c > 0 and x < 1 and y < 1"),
    Function("appellf2(a, b1, b2, c1, c2, x, y)", analytic="c1 > 0 and c2 > 0 and abs(x) + abs(y) < 1"),
    Function("appellf3(a1, a2, b1, b2, c, x, y)", analytic="c > 0 and abs(x) < 1 and abs(y) < 1"),
    Function(
        "appellf4(a, b, c1, c2, x, y)", analytic="c1 > 0 and c2 > 0 and sqrt(abs(x)) + sqrt(abs(y)) < 1"
    ),
]
