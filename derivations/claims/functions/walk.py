"""The maximum of a normal random walk of m steps with a given end, over the m − 1 places between.

The chance of staying below b is an integral of m normal densities over the distances below b. It is cut at a
distance that the Brownian bridge is unlikely to reach, and taken by Gauss's rule in each variable. Replace
the integrals by sums one at a time: each integrand is a mixture of products of two normal densities, and so
is at most exp(v²)/√(2π) times its mass at a distance v from the real axis. Theorem 19.3 of Trefethen's
Approximation Theory and Approximation Practice bounds the error of the rule from that.

The derivatives in b are bounded as in `passage`, with q = 2: only the first step and the last have to change.
"""

import math
from functools import lru_cache
from typing import NamedTuple

from flint import arb, arb_mat, ctx, fmpq

from .numbers import Number, Unsupported, ball
from .record import ALWAYS, SPECIAL, Function, by_ends

#: With more steps or more nodes a value would take about a second.
_MOST_STEPS, _MOST_NODES = 50, 400
#: Lengths and precisions are rounded up to multiples of these, so that many levels share a rule.
_LENGTH_STEP, _BITS_STEP = 4, 32


class _Plan(NamedTuple):
    length: int
    nodes: int
    bits: int


def _brownian(m: Number, start: arb, end: arb) -> arb:
    """The chance that a Brownian bridge reaches a level at these positive distances from its ends."""
    return (-2 * start * end / m).exp()


def _is_negligible(m: Number, end: Number, b: Number) -> bool:
    return bool(b > 0 and b > end and 2 * b * (b - end) > m * ctx.prec)


def _ellipse(length: int, bits: int) -> tuple[arb, arb]:
    """The half-height of Bernstein's ellipse that needs the fewest nodes, and the logarithm of its ρ."""
    height = (arb(2).log() * bits).sqrt()
    return height, (2 * height / length).asinh()


def _plan(m: Number, end: Number, b: Number) -> _Plan | None:
    """None if it is out of reach."""
    if not (m <= _MOST_STEPS and abs(end) < _MOST_NODES and abs(b) < _MOST_NODES):
        return None
    bits = _BITS_STEP * math.ceil((ctx.prec + float(end * end / m)) / _BITS_STEP)
    reach = max(float(b), float(b - end), 0) + math.sqrt(float(m) * bits * math.log(2) / 2)
    length = _LENGTH_STEP * math.ceil(reach / _LENGTH_STEP)
    height, log_rho = _ellipse(length, bits)
    nodes = math.ceil(float(height * height / log_rho)) + 2
    return _Plan(length, nodes, bits) if nodes <= _MOST_NODES else None


def _density(x: arb) -> arb:
    return (-x * x / 2).exp() / (2 * arb.pi()).sqrt()


@lru_cache(maxsize=8)
def _rule(plan: _Plan) -> tuple[list[arb], list[arb], arb_mat]:
    """The nodes, the weights, and the matrix of one step."""
    with ctx.workprec(plan.bits + 16):
        roots = [arb.legendre_p_root(plan.nodes, k, weight=True) for k in range(plan.nodes)]
        nodes, weights = (
            [(1 + x) * plan.length / 2 for x, _ in roots],
            [w * plan.length / 2 for _, w in roots],
        )
        scaled = [(x, w * _density(arb(0))) for x, w in zip(nodes, weights, strict=True)]
        return (
            nodes,
            weights,
            arb_mat([[w * ((x - y) * (y - x) / 2).exp() for y, w in scaled] for x in nodes]),
        )


def _tail(m: fmpq, end: Number, b: fmpq) -> arb:
    start, last = ball(b), ball(b - end)
    if _is_negligible(m, end, b):
        return arb(0).union(_brownian(m, start, last))
    if (plan := _plan(m, end, b)) is None:
        raise Unsupported(f"a walk is enclosed for up to {_MOST_STEPS} steps, and to about 50 digits")
    nodes, weights, step = _rule(plan)
    with ctx.workprec(plan.bits + 16):
        mass = arb_mat([[_density(x - start)] for x in nodes])
        for _ in range(int(m.p) - 2):
            mass = step * mass
        stays = sum(
            w * f * _density(x - last) for x, w, f in zip(nodes, weights, mass.entries(), strict=True)
        )
        height, log_rho = _ellipse(plan.length, plan.bits)
        # 64/15 times half the length over √(2π) is below the length.
        error = plan.length * (height * height - 2 * (plan.nodes - 1) * log_rho).exp() / (2 * log_rho).expm1()
        stays += arb(0, (m * error * (1 + error) ** m).upper())
        cut = _brownian(m, plan.length - start, plan.length - last)
        root = ball(m).sqrt()
        return 1 - stays * root / _density(end / root) - arb(0).union(cut)


def _cost(m: Number, end: Number, b: Number) -> float:
    plan = None if _is_negligible(m, end, b) else _plan(m, end, b)
    return SPECIAL + (plan.nodes * (15 + float(m) * plan.nodes / 100) if plan else 0)


FUNCTIONS = [
    Function(
        "tied_walk_tail(m, end, b)",
        hidden=True,
        integers="m",
        real="m >= 2",
        analytic=ALWAYS,
        monotone=ALWAYS,
        positive="m >= 2",
        value=by_ends(_tail),
        cost=_cost,
        majorant="2^(k/2)/sqrt(k!)",
        reductions={"m = 2": "Phi(sqrt(2)*(end/2 - b))"},
        # The walk is the Brownian bridge at the integers.
        expansions={"b -> oo and b > 0 and b > end": "theta*exp(-2*b*(b - end)/m)"},
        public="RandomWalkMax(m, end=end).sf(b)",
    ),
]
