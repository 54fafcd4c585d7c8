"""The maximum over a time t of the stationary Ornstein–Uhlenbeck process at rate 1, or of its norm.

The chance of starting below c and reaching it is Σ w·(1 − exp(−λt)), over the eigenvalues λ > 0 of the killed
process, with weights w > 0. Its Laplace transform is the density at c times R(s)/s, with the R of the entries
`ornstein_uhlenbeck_transform.*`, and the density times R(s) is Σ wλ/(s + λ). So a rule that is linear in R
need only be judged on a single mode.

**Values.** The rule is the midpoint rule for Bromwich's integral on the parabola ts = μ(1 + iu)² of Weideman
and Trefethen (Math. Comp. 76, 2007). Where Re(1 + iu) = a and μa² ≥ 1, one mode's integrand is at most
exp(μa² − μ·(Re u)²)/(πa) times λt/(1 + λt), and that fraction is below the mode's own value. The error of the
rule in a strip (Trefethen and Weideman, SIAM Review 56, 2014, Theorem 5.1) is therefore relative.

**High levels.** Let Π(λ) = ∏ sⱼ/(sⱼ + λ) over n ≥ 2 rates sⱼ > 0, and H = Σ 1/sⱼ. Taylor's theorem for
exp(−λt)/Π shows that 1 − exp(−λt) is 1 − Π + (t − H)·λΠ to within K·λ²Π, where
K = (t + H)²/2·∏ max(1, n/(t·sⱼ)). In partial fractions both are sums of the R(sⱼ), and the second is of order
c³⁻²ⁿ. The rates are chosen to make R elementary.

**Derivatives in c.** Raising a Gaussian process by h multiplies its law by exp(hZ − qh²/2), where Z is normal
with the variance q, the squared Cameron–Martin norm of the constant 1. So the k-th derivative of any tail is
at most √(qᵏ·k!). Here q = 1 + t/2.

**Mandl's term.** The generator is similar to −d²/dx² + x²/4 − 1/2 on x < c. Its first eigenvalue is below 1
for c > 0, and the next is at least 1 higher, since the ground state is the Gaussian one times a log-concave
function (Brascamp and Lieb, J. Funct. Anal. 22, 1976). Moving c by h adds hx/2 + h²/4. On the circle of
radius 1/2 about the first eigenvalue, x/2 times the resolvent has a norm of at most √10. So for complex
|h| ≤ 1/5 the term is analytic, and below 3·exp(0.51t).
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from flint import acb, arb, ctx, fmpq

from .numbers import Imprecise, Number, Unsupported, ball
from .record import ALWAYS, SPECIAL, Function, by_ends
from .secant import enclosed_root

#: The most bits of a value, and terms of Kummer's series at all its nodes. Each limit takes about a minute.
_MOST_BITS, _MOST_TERMS = 2400, 400_000
_MOST_WORKING_BITS = 40_000
#: Mandl's n₀ is near exp(−c²/2), and above this level flint loses it.
_HIGHEST = 20
#: The parabola is followed this far in u. The strip below it ends at Re(1 + iu) = 1 + this.
_REACH = 3
#: The expansion at high levels has at most so many rates, and about as many terms.
_MOST_RATES = 11


def _line_solution(s: Any, c: Any) -> Any:
    """exp(c²/4)·D(−s, −c)·2^(s/2)/√π, as the sum of its even and odd parts."""
    kind = type(s)
    z, half = c * c / 2, kind(0.5)
    even = z.hypgeom_1f1(s / 2, half) * (s / 2 + half).rgamma()
    return even + z.hypgeom_1f1(s / 2 + half, 3 * half) * (s / 2).rgamma() * c * kind(2).sqrt()


def _line_ratio(s: Any, c: Any) -> Any:
    return _line_solution(s + 1, c) / (_line_solution(s, c) * arb(2).sqrt())


def _norm_ratio(d: fmpq, s: acb, b: acb) -> acb:
    z, half = b * b / 2, acb(ball(d / 2))
    return b / (2 * half) * z.hypgeom_1f1(s / 2 + 1, half + 1) / z.hypgeom_1f1(s / 2, half)


def _nodes(bits: int) -> int:
    """The rule's error is about exp(4.2√N − 2.09N) with N nodes."""
    return math.ceil(bits / 3 + 2 * math.sqrt(bits / 3) + 4)


def _rule_error(nodes: int) -> arb:
    """From the strip above the parabola, from that below it, and from the nodes that are left out."""
    pi, step = arb.pi(), arb(_REACH) / nodes
    mu, end = pi * nodes / 12, _REACH - step / 2

    def side(a: arb) -> arb:
        return (mu * a * a).exp() / (a * (pi * mu).sqrt() * (2 * pi * abs(a - 1) / step).expm1())

    return side(1 / mu.sqrt()) + side(arb(1 + _REACH)) + (mu * (1 - end * end)).exp() / (pi * mu * end)


def _crossed(ratio: Callable[[acb, acb], acb], t: Number, c: fmpq) -> arb:
    """The inverse transform of R/s. It is concave in t and starts at 0, which allows for the radius of t."""
    if t == 0:
        return arb(0)
    if not _is_in_reach(t, c):
        raise Unsupported(
            "Kummer's series are too long at this level and duration, or the lower tail is too small"
        )
    bits, nodes, time = ctx.prec, _nodes(ctx.prec), ball(t).mid()
    total, tolerance, working = arb(0), arb(0), bits + nodes // 2 + 16
    for k in range(nodes):
        while True:  # the series cancel more at each node
            with ctx.workprec(working):
                mu, root = arb.pi() * nodes / 12, acb(1, ball(fmpq(_REACH * (2 * k + 1), 2 * nodes)))
                term = (mu * root * root).exp() * ratio(mu * root * root / time, acb(ball(c))) / root
                allowed = abs(term).lower() * (-mu).exp() * arb(2) ** -bits if k == 0 else tolerance
                if term.rad() < allowed:
                    total, tolerance = total + term.real, allowed
                    break
            working += working // 2
            if working > _MOST_WORKING_BITS:
                raise Unsupported("Kummer's series cancel too many digits")
    error = _rule_error(nodes)
    spread = arb(0, (ball(t).rad() / time).upper())
    return total * 2 * _REACH / (arb.pi() * nodes) / (1 + arb(0, error.upper())) * (1 + spread)


def _terms(t: Number, c: Number) -> float:
    """About how many Kummer's series has at a node. At a high level flint takes the asymptotic series."""
    nodes, level, time = _nodes(ctx.prec), float(ball(c)), max(float(ball(t)), 1e-300)
    if level > math.sqrt(50 * nodes * (1 + 1 / time)):
        return 60
    return 25 + abs(level) * (abs(level) / 2 + math.sqrt(nodes / time))


def _is_in_reach(t: Number, c: Number) -> bool:
    return ctx.prec <= _MOST_BITS and _nodes(ctx.prec) * _terms(t, c) <= _MOST_TERMS


def _cost(series: int, t: Number, c: Number) -> float:
    """Of a rule with so many of Kummer's series at each node."""
    if t == 0 or not _is_in_reach(t, c):
        return SPECIAL
    terms, ends = _terms(t, c), 1 if type(c) is fmpq else 2
    return 0.8 * ends * series * _nodes(ctx.prec) * terms * (1 + terms / 1000)


def _process_tail(t: Number, c: fmpq) -> arb:
    x = ball(c)
    density = (-x * x / 2).exp() / (2 * arb.pi()).sqrt()
    return (x / arb(2).sqrt()).erfc() / 2 + density * _crossed(_line_ratio, t, c)


def _norm_tail(d: fmpq, t: Number, b: fmpq) -> Number:
    if b <= 0:
        return fmpq(1)
    z, half = ball(b * b / 2), ball(d / 2)
    density = b * z ** (half - 1) * (-z).exp() * half.rgamma()
    return z.gamma_upper(half, 1) + density * _crossed(partial(_norm_ratio, d), t, b)


def _first_mode(t: Number, c: Number) -> arb:
    """Z·exp(−n₀t). At a distance η from its pole, the transform of the lower tail is Z/η to within 2."""
    if not abs(c) <= _HIGHEST:
        raise Unsupported(f"Mandl's term is enclosed for levels up to {_HIGHEST}")
    bits = ctx.prec + int(float(c) ** 2)
    with ctx.workprec(2 * bits + 64):
        x, near = ball(c) if type(c) is fmpq else c.mid(), arb(2) ** -bits
        rate = enclosed_root(lambda rate: _line_solution(-rate, x), arb(0), near, 2 * bits)
        if not 0 < rate < 1:
            raise Imprecise("the first eigenvalue was not enclosed")
        s, density = near - rate.mid(), (-x * x / 2).exp() / (2 * arb.pi()).sqrt()
        transform = ((-x / arb(2).sqrt()).erfc() / 2 - density * _line_ratio(s, x)) / s
        term = (s + rate) * (transform + arb(0, 2)) * (-rate * t).exp()
    if type(c) is fmpq:
        return term
    return term + arb(0, (15 * (ball(t) * fmpq(51, 100)).exp() * c.rad()).upper())


def _at_high_levels(first: str, step: int, ratio: str) -> str:
    """The inverse transform of R/s, from the rates first + step·j, at which R is `ratio`."""
    n, rate = f"min(terms, {_MOST_RATES})", f"({first} + {step}*j)"
    residue = f"{step}*rf({first}/{step}, {n})*(-1)^j/(j!*({n} - 1 - j)!)"
    harmonic = f"sum(1/({first} + {step}*i), i, 0, {n} - 1)"
    constant = f"(t + {harmonic})^2/2*product(1 + {n}/(t*{rate}), j, 0, {n} - 1)"
    return f"""(sum({residue}*(1/{rate} + t - {harmonic})*{ratio}, j, 0, {n} - 1)
        + (2*theta - 1)*{constant}*sum({residue}*{rate}*{ratio}, j, 0, {n} - 1))"""


_NORM_DENSITY = "b^(d - 1)*exp(-b^2/2)/(2^(d/2 - 1)*gamma(d/2))"

FUNCTIONS = [
    Function(
        "process_tail(t, c)",
        hidden=True,
        real="t >= 0",
        analytic="t > 0",
        monotone=ALWAYS,
        positive="t >= 0",
        value=by_ends(_process_tail),
        cost=partial(_cost, 4),
        majorant="(1 + t/2)^(k/2)/sqrt(k!)",
        reductions={"t = 0": "Phi(-c)", "c = 0 and t >= 0": "1 - asin(exp(-t))/pi"},
        expansions={
            "c -> oo and t > 0": f"Phi(-c) + phi(c)*{_at_high_levels('1', 1, 'line_ratio(j + 1, c)')}"
        },
        public="OrnsteinUhlenbeckMax(t, 1, sides=1).sf(c)",
    ),
    Function(
        "line_ratio(s, c)",
        hidden=True,
        reductions={"s = 1": "c + phi(c)/Phi(c)"},
        definition="(c + 1/line_ratio(s - 1, c))/s",
    ),
    Function(
        "norm_tail(d, t, b)",
        hidden=True,
        integers="d",
        real="d >= 1 and t >= 0",
        analytic="t > 0 and b > 0",
        monotone=ALWAYS,
        positive="t >= 0",
        value=by_ends(_norm_tail),
        cost=lambda d, t, b: _cost(2, t, b),
        reductions={"b <= 0": "1", "t = 0 and b >= 0": "gammaincc(d/2, b^2/2)"},
        expansions={
            "b -> oo and b > 0 and t > 0": f"""gammaincc(d/2, b^2/2)
                + {_NORM_DENSITY}*{_at_high_levels("d", 2, "norm_ratio(d, j, b)")}"""
        },
        public="StandardizedBridgeMax(1/2, 1/(1 + exp(-2*t)), df=d).sf(b)",
    ),
    # R at s = d + 2j, where by Kummer's transformation the solution is exp(b²/2) times a polynomial.
    Function(
        "norm_ratio(d, j, b)",
        hidden=True,
        definition="b/d*hyp1f1(-j, d/2 + 1, -b^2/2)/hyp1f1(-j, d/2, -b^2/2)",
    ),
    Function(
        "first_mode(t, c)",
        hidden=True,
        analytic="t >= 0 and c > 0",
        value=_first_mode,
        cost=lambda t, c: 700 + 20 * min(abs(float(ball(c))), _HIGHEST) ** 2,
        majorant="3*exp(0.51*t)*5^k",
        public="OrnsteinUhlenbeckMax(t, 1, sides=1, method='mandl').cdf(c)",
    ),
]
