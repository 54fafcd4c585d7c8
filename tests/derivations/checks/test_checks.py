"""Each kind of check passes a right formula and fails a wrong one; and what the verdicts then are."""

import math
import os
import sys
import time
from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from suprema.derivations import (
    Entry,
    Export,
    Form,
    Order,
    Phi,
    Precision,
    Published,
    Remainder,
    Simulation,
    Symbolic,
    phi,
    verify,
)
from suprema.derivations.expressions.precise import Undecided, series

x = sp.Symbol("x", positive=True)
k, K = sp.symbols("k K", integer=True, nonnegative=True)
POINTS = [{"x": 0.5}, {"x": 3.0}]
CHECKS = {
    "symbolic": Symbolic("its density", lambda f: f - sp.integrate(sp.exp(-x), x) * -1),
    "precision": Precision("quadrature", lambda x: mp.quad(lambda t: mp.exp(-t), [x, mp.inf]), POINTS),
    "export": Export("math", lambda x: math.exp(-x), POINTS),
    "simulation": Simulation("draws", lambda rng, size: rng.exponential(size=(size, 1)) > [0.5, 3], POINTS),
    "order": Order(
        "compounding",
        lambda x, n: (1 - x / n) ** n,
        [{"x": 1, "n": n} for n in (40, 80, 160)],
        along="n",
        exponent=-1,
    ),
    "published": Published("a table", [({"x": 1}, ".368")]),
}


def tail(*checks, expression=sp.exp(-x), **more):  # noqa: B008
    domain = {x: sp.Interval.open(0, sp.oo)}
    return Entry(id="tail", claim="P(X > x)", domain=domain, expression=expression, checks=checks, **more)


def verdict(entry, **settings):
    return verify(entry, **settings)[0].verdict


@pytest.mark.parametrize("kind", CHECKS)
def test_a_check_passes_the_right_formula_and_fails_a_wrong_one(kind):
    assert verdict(tail(CHECKS[kind])) == ("undecided" if kind == "export" else "verified")
    assert verdict(tail(CHECKS[kind], expression=sp.exp(-x * sp.Rational(11, 10)))) == "failed"


def test_errors_are_relative_however_small_the_tail():
    assert verdict(tail(Export("zero", lambda x: 0.0, [{"x": 600.0}]))) == "failed"
    assert verdict(tail(Export("nan", lambda x: math.nan, POINTS))) == "failed"
    assert verdict(tail(Precision("nan", lambda x: 1, POINTS, value=lambda _, x: mp.nan))) == "failed"
    assert verdict(tail(Symbolic("false beside an unsettled step", lambda f: [None, f]))) == "failed"
    nearly = Precision("29 digits", lambda x: mp.exp(-x) * (1 + mp.mpf("1e-29")), [{"x": 600}])
    assert verdict(tail(nearly)) == "failed"


def test_what_cannot_be_settled_is_no_pass():
    unknown = sp.Function("g")
    assert verdict(tail(Symbolic("unsettled", lambda f: [None, f - f]))) == "undecided"
    assert verdict(tail(Symbolic("opaque", lambda f: f - unknown(x)))) == "undecided"
    assert verdict(tail(Precision("unstable", lambda x: mp.mp.dps, POINTS))) == "undecided"
    assert verdict(tail(Precision("no points", lambda x: 1, []))) == "undecided"
    assert verdict(tail(Simulation("too rare", lambda rng, size: np.zeros(size), [{"x": 50}]))) == "undecided"
    assert verdict(tail()) == "undecided"


@pytest.mark.parametrize("forever", [lambda f: time.sleep(600), lambda f: sum(range(10**13))])
def test_a_check_that_never_ends_times_out(forever):
    (result,) = verify(tail(Symbolic("forever", forever)), timeout=0.05)
    assert (result.verdict, result.checks[0].timed_out) == ("undecided", True)


@pytest.mark.parametrize("bug", [lambda f: 1 / 0, lambda f: sys.exit(), lambda f: os._exit(0)])
def test_a_bug_in_a_check_is_undecided_and_the_rest_still_run(bug):
    (result,) = verify(tail(Symbolic("broken", bug), CHECKS["published"]))
    assert [check.outcome for check in result.checks] == ["undecided", "passed"]


def test_a_misprint_is_refuted_only_by_its_counterexample():
    counterexample = replace(CHECKS["precision"], refutes=True)
    wrong = {"expression": sp.exp(-2 * x), "standing": "misprint"}
    assert verdict(tail(counterexample, **wrong)) == "refuted"
    assert verdict(tail(counterexample, standing="misprint")) == "failed"
    assert verdict(tail(CHECKS["precision"], standing="misprint")) == "undecided"


def test_a_stable_form_must_equal_the_formula():
    assert verdict(tail(CHECKS["published"], forms=[Form("log_tail", -x, of=sp.log)])) == "verified"
    assert verdict(tail(CHECKS["published"], forms=[Form("log_tail", -2 * x, of=sp.log)])) == "failed"


@pytest.mark.parametrize(("share", "expected"), [(1, "verified"), (sp.S.Half, "failed")])
def test_a_remainder_bound_must_cover_the_rest(share, expected):
    series = sp.Sum((-x) ** k / sp.factorial(k), (k, 0, sp.oo))
    remainder = Remainder(K, share * x**K / sp.factorial(K), [{"x": "0.5", "K": 4}])
    assert verdict(tail(CHECKS["published"], expression=series, remainder=remainder)) == expected


def test_the_seed_decides_the_simulation():
    estimates = [
        verify(tail(CHECKS["simulation"]), seed=s)[0].checks[0].figures["estimate"] for s in (1, 1, 2)
    ]
    assert estimates[0] == estimates[1] != estimates[2]


def test_an_entry_lambdifies_and_shows_as_mathematics():
    normal = tail(expression=Phi(-x))
    assert normal.lambdify("numpy")([10, 20]) == pytest.approx(
        [7.61985302416e-24, 2.7536241186e-89], rel=1e-10, abs=0
    )
    with mp.workdps(40):
        assert mp.almosteq(normal.lambdify("mpmath")(x=10), mp.erfc(10 / mp.sqrt(2)) / 2, 1e-37, 0)
    assert r"\Phi" in normal._repr_latex_()


def test_an_entry_names_what_it_lacks():
    with pytest.raises(ValueError, match="the domain lacks k"):
        tail(expression=x + k)


def test_a_sharp_integrand_is_not_trusted_on_too_few_nodes():
    v = sp.Symbol("v", real=True)
    peak = Entry(
        id="peak", claim="", domain={}, expression=sp.Integral(20 * phi(20 * (v - 5)), (v, 0, sp.oo))
    )
    assert abs(peak.at(17) - 1) < 1e-17


@pytest.mark.parametrize(
    ("term", "failure"),
    [
        (lambda k: (-1) ** k, ArithmeticError),
        (lambda k: 1 / k, ArithmeticError),
        (lambda k: (-1) ** k / k, Undecided),
        (lambda k: 1 / k**2, Undecided),
    ],
)
def test_a_divergent_series_is_told_from_a_slow_one(term, failure):
    with pytest.raises(failure):
        series(term, 1, mp.inf)
