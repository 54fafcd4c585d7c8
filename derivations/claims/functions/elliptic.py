"""Elliptic integrals, theta functions and q-products."""

from typing import Any

from flint import acb, arb

from .numbers import Number, ball
from .record import ALWAYS, Function, on, real_part

_DISC = "q > -1 and q < 1"
_POSITIVE = "x > 0 and y > 0 and z > 0"


def _theta(kind: Number, z: Number, q: Number) -> Any:
    if not (0 < q < 1 and 1 <= kind <= 4):
        return NotImplemented
    return acb(z / arb.pi()).modular_theta(acb(0, -ball(q).log() / arb.pi()))[int(kind.p) - 1].real


def _euler_product(q: Number) -> Any:
    """By Dedekind's eta function."""
    if not 0 < q < 1:
        return NotImplemented
    log = ball(q).log()
    return acb(0, -log / (2 * arb.pi())).modular_eta().real * (-log / 24).exp()


def _not_negative(*parts: Number) -> bool:
    return all(part >= 0 for part in parts)


FUNCTIONS = [
    Function(
        "ellipk(m)",
        **on("m < 1", "monotone", "nonoscillatory"),
        value=real_part(acb.elliptic_k, lambda m: True),
        definition="pi/2*hyp2f1(1/2, 1/2, 1, m)",
        sympy="elliptic_k",
        numpy="special.ellipk",
    ),
    Function("ellipkm1(p)", definition="ellipk(1 - p)"),
    Function(
        "ellipe(m)",
        real="m <= 1",
        analytic="m < 1",
        monotone=ALWAYS,
        nonoscillatory=ALWAYS,
        value=real_part(acb.elliptic_e, lambda m: True),
        definition="pi/2*hyp2f1(-1/2, 1/2, 1, m)",
        sympy="elliptic_e",
        numpy="special.ellipe",
    ),
    Function(
        "agm(a, b)",
        analytic="a > 0 and b > 0",
        monotone="a >= 0 and b >= 0",
        nonoscillatory=ALWAYS,
        value=lambda a, b: ball(a).agm(ball(b)) if _not_negative(a, b) else NotImplemented,
        reductions={"a = 0 or b = 0 or a + b = 0": "0"},
        definition="pi*sqrt(a)^2/(2*ellipk(1 - sqrt(b/a)^4))",
    ),
    Function(
        "ellipf(angle, m)",
        aliases="ellipkinc",
        analytic="m < 1",
        value=real_part(acb.elliptic_f, lambda angle, m: m < 1),
        sympy="elliptic_f",
    ),
    Function(
        "ellipe(angle, m)",
        aliases="ellipeinc",
        analytic="m < 1",
        value=real_part(acb.elliptic_e_inc, lambda angle, m: m < 1),
        sympy="elliptic_e",
    ),
    Function(
        "ellippi(n, m)",
        analytic="n < 1 and m < 1",
        nonoscillatory=ALWAYS,
        value=real_part(acb.elliptic_pi, lambda n, m: n < 1 and m < 1),
    ),
    Function("ellippi(n, angle, m)", analytic="n < 1 and m < 1"),
    Function("elliprc(x, y)", analytic="x > 0 and y > 0", nonoscillatory=ALWAYS),
    *(
        Function(
            f"ellipr{kind}(x, y, z)",
            analytic=_POSITIVE,
            nonoscillatory=ALWAYS,
            value=real_part(getattr(acb, f"elliptic_r{kind}"), _not_negative),
        )
        for kind in "fdg"
    ),
    Function("elliprj(x, y, z, p)", analytic=f"{_POSITIVE} and p > 0", nonoscillatory=ALWAYS),
    Function(
        "jtheta(n, z, q)",
        latex=r"\vartheta_{#1}(#2, #3)",
        integers="n",
        analytic="q > 0 and q < 1",
        nonoscillatory="z = 0",
        value=_theta,
    ),
    Function(
        "jtheta(n, z, q, derivative)",
        integers="n derivative",
        defaults={"derivative": 0},
        analytic="q > 0 and q < 1",
    ),
    Function("qp(q)", analytic=_DISC, positive=_DISC, nonoscillatory=ALWAYS, value=_euler_product),
    Function("qp(a, q)", analytic=_DISC, nonoscillatory="a < 1 and a > -1 and q > 0"),
    Function("qp(a, q, n)", integers="n", reductions={"n >= 0": "product(1 - a*q^k, k, 0, n - 1)"}),
]
