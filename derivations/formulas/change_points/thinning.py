"""Skipping splits of a long series, with a lower bound at those that are kept."""

from functools import partial

import numpy as np
import sympy as sp
from scipy import optimize

import suprema

from ...checks import Entry, ErrorProfile, Form, Order, Symbolic
from ...expressions.algebra import POSITIVE
from ...expressions.functions import nu, phi, unfold
from ..random_walk.overshoot import PAPER, nu_value
from .maximum import b, law_value, tail, whole

s, g, nu_thinned = sp.symbols("s g nu_thinned", positive=True)


def equally_crossed(b: float, s: float, g: int) -> float:
    """The bound at which a look at every g-th split adds g times what a look at each split adds at b."""

    def log_rate(bound: float, skipped: int) -> float:
        odds = np.exp(skipped * s**2 * np.arange(24))
        return float(np.log(suprema.sequential.crossing_probability(odds, bound, -bound).upper[-1] / skipped))

    rate = log_rate(b, 1)
    return float(optimize.newton(lambda bound: log_rate(bound, g) - rate, b, tol=1e-10))


def keeps_the_rate(bound: sp.Expr) -> sp.Expr:
    """In (3.12) ν's argument is b times the spread s of z's step, and φ falls by exp(−bδ) for small δ."""
    delta = sp.Symbol("delta", real=True)
    growth = sp.expand_log(sp.log(unfold(phi(b))), force=True).diff(b)
    (shift,) = sp.solve(growth * delta + sp.log(nu_thinned) - sp.log(nu_value), delta)
    return given_nu(bound) - b - shift


def given_nu(bound: sp.Expr) -> sp.Expr:
    return bound.subs({nu(b * s): nu_value, nu(b * s * sp.sqrt(g)): nu_thinned})


thinned = Entry(
    id="change_point_max.thinned",
    claim=(
        "The bound at every g-th split that is crossed as often as b at all of them, "
        "where z's step has spread s"
    ),
    domain={b: POSITIVE, s: POSITIVE, g: POSITIVE},
    expression=b - sp.log(nu(b * s) / nu(b * s * sp.sqrt(g))) / b,
    source=f"derived from {PAPER}, (3.12)",
    standing="approximation",
    steps=(
        "By (3.12), crossings come at a rate in proportion to φ(b)ν(bs). Skipping splits multiplies s by √g.",
        "Lower the bound so that φ makes up for ν. For small steps this is the shift ρs(√g − 1) of (2.17).",
    ),
    forms=(Form("thinned_drop", of=lambda f: b - given_nu(f), arguments=(b, nu_value, nu_thinned)),),
    comparisons=(
        ErrorProfile(
            "the tail of the thinned recursion, for all splits of m = 5000",
            "b",
            whole([1.5, 2.0, 3.0, 4.0, 6.0, 10.0], 5000),
            tail,
            partial(law_value, "thinned"),
        ),
    ),
    checks=(
        Symbolic("it keeps the rate of crossing", keeps_the_rate),
        Order(
            "the bound that keeps the rate in the recursion, at bs = 3",
            equally_crossed,
            [{"b": level, "s": 3 / level, "g": 2} for level in (8.0, 12.0, 18.0, 27.0)],
            along="b",
            exponent=-3,
            more=0,
            digits=10,
        ),
    ),
)

ENTRIES = (thinned,)
