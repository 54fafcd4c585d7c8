"""A verdict says only what the evidence shows: checks that cannot fail, mistakes, and grades."""

import math
from dataclasses import replace

import mpmath as mp
import pytest
import sympy as sp

from suprema.derivations import (
    Call,
    Entry,
    Export,
    Form,
    Order,
    Precision,
    Published,
    Simulation,
    Symbolic,
    verify,
)
from suprema.derivations.rendering.text import result_lines, summary

x, twin, y = sp.Symbol("x", positive=True), sp.Symbol("x"), sp.Symbol("y", positive=True)
AT = [{"x": "0.5"}, {"x": 1}]
SINE = sp.sin(x)
DERIVATION = Symbolic("", lambda f: f - sp.integrate(sp.cos(y), (y, 0, x)), shows="derivation")
PRECISION = Precision("", lambda x: mp.im(mp.expj(x)), AT)
DRAWS = Simulation("", lambda rng, size: rng.uniform(size=size) < math.sin(0.5), [{"x": 0.5}])


def sine(*checks, expression=SINE, **more):
    return Entry(
        id="s", claim="", domain={x: sp.Interval(0, 2)}, expression=expression, checks=checks, **more
    )


def judged(*checks, **more):
    entry = sine(*checks, **more)
    (result,) = verify(entry)
    return result, result_lines(entry, result, 1, verbose=True)


@pytest.mark.parametrize(
    "check",
    [
        Symbolic("true", lambda f: True),
        Symbolic("itself", lambda f: f - f),
        Symbolic("itself, in disguise", lambda f: f * (sp.sin(y) ** 2 + sp.cos(y) ** 2) - f),
        Symbolic("a twin", lambda f: f.diff(twin, 2)),
        Symbolic("another formula", lambda f: SINE.diff(x) - sp.cos(x)),
        Symbolic("restated", lambda f: f - sp.im(sp.exp(sp.I * x)), shows="stable form"),
        replace(PRECISION, value=lambda entry, x: mp.sin(x)),
        replace(PRECISION, value=lambda entry, x: mp.sin(x) + 0 * entry.at(x=x)),
        replace(PRECISION, of=lambda f: SINE),
        replace(DRAWS, value=lambda entry, x: math.sin(x)),
        Published("", [({"x": 1}, ".84")], value=lambda entry, x: math.sin(x)),
        Published("any number", [({"x": 1}, ".84")], within=1e9),
        Published("ten times the number", [({"x": 1}, "8.4")], within=50),
        replace(DRAWS, points=[{"x": 0.2}], paths=8),
        Export("", lambda x: math.sin(x), [{"x": 1.0}]),
        Call("", lambda x: math.sin(x), lambda x: mp.sin(x), [{"x": 1.0}]),
    ],
)
def test_a_check_that_cannot_fail_is_no_evidence(check):
    result, _ = judged(check, forms=[Form("same", sp.sin(x))])
    assert {c.outcome for c in result.checks} == {"passed"}
    assert (result.verdict, result.grade) == ("undecided", None)
    assert "definition" in result.reason


@pytest.mark.parametrize(
    "check",
    [
        Symbolic("an equation that every multiple solves", lambda f: f.diff(x, 2) + f),
        Symbolic("taken apart", lambda f: f.args[0] - x),
        Symbolic("a truth", lambda f: f == SINE),
        Symbolic("a twin on purpose", lambda f: f.subs(x, twin).diff(twin) - sp.cos(twin)),
        Precision("a slack bound", lambda x: 100 * x, AT, relation="at_most"),
        Precision("in doubles, to fewer digits", lambda x: math.sin(x), AT, digits=12),
        replace(PRECISION, value=lambda entry, x: entry.lambdify("mpmath")(x)),
    ],
)
def test_a_check_that_can_fail_is_evidence(check):
    assert judged(check)[0].verdict == "verified"


@pytest.mark.parametrize(
    "check",
    [
        Symbolic("", lambda f: False, refutes=True),
        Symbolic("", lambda f: f - f + 1, refutes=True),
        Published("", [({}, "2")], value=lambda entry: 1, refutes=True),
    ],
)
def test_a_counterexample_to_every_formula_refutes_none(check):
    assert judged(check, standing="misprint")[0].verdict == "undecided"


@pytest.mark.parametrize(
    ("checks", "more", "grade"),
    [
        ([DERIVATION, PRECISION], {}, "derived"),
        ([DERIVATION, DRAWS], {}, "derived"),
        ([DERIVATION], {}, "computed"),
        ([DERIVATION, PRECISION], {"standing": "conjecture"}, "computed"),
        ([replace(DERIVATION, shows="lemma"), PRECISION], {}, "computed"),
        ([replace(DERIVATION, residual=lambda f: f - f), PRECISION], {}, "computed"),
        ([replace(DERIVATION, shows="lemma"), DRAWS], {}, "measured"),
        ([replace(PRECISION, value=lambda entry, x: mp.sin(x)), DRAWS], {}, "measured"),
        ([replace(PRECISION, digits=2)], {}, "measured"),
        ([], {"standing": "definition"}, "defined"),
    ],
)
def test_grades(checks, more, grade):
    result, text = judged(*checks, **more)
    assert (result.verdict, result.grade) == ("verified", grade)
    assert f"{grade}: " in text and f"1 {grade}" in summary([sine()], [result])


@pytest.mark.parametrize(
    ("check", "expression", "message"),
    [
        (replace(PRECISION, points=[{"x": 3}]), SINE, "x = 3 is outside the domain"),
        (Published("", [({"x": "-1"}, "-.84")]), SINE, "outside the domain"),
        (Export("", lambda x: math.sin(x), [{"x": 2.5}]), SINE, "outside the domain"),
        (Published("", [({"X": 1}, ".84")]), SINE, "no value is given for x; the point has X"),
        (replace(PRECISION, reference=lambda x: math.sin(x)), SINE, "only double precision"),
        (replace(PRECISION, reference=lambda x: mp.mpf(math.sin(x))), SINE, "only double precision"),
        (replace(PRECISION, reference=lambda x: mp.pi * math.sin(x) / mp.pi), SINE, "double"),
        (replace(PRECISION, reference=lambda x: x ** (1 / 3)), sp.cbrt(x), "Python float such as 1/3"),
        (replace(PRECISION, reference=lambda x: mp.cbrt(x)), x ** (1 / 3), "write sp.Rational(1, 3)"),
        (replace(PRECISION, reference=lambda x: mp.mpf(x) / 10), 0.1 * x, "write sp.Rational(1, 10)"),
        (replace(PRECISION, reference=lambda x: x / 10), x / 10, "only double precision"),
        (Symbolic("", lambda f: f**3 - x), x ** (1 / 3), "sp.Rational(1, 3)"),
        (Symbolic("", lambda f: f - x ** (1 / 3)), sp.cbrt(x), "sp.Rational(1, 3)"),
        (Symbolic("", lambda f: f.diff(twin) - sp.cos(twin)), SINE, "two symbols named x"),
        (Symbolic("", lambda f: f.diff(twin) - sp.cos(x)), SINE, "does not depend on the formula"),
        (Symbolic("", lambda f: f.diff(x) - sp.cos(twin)), SINE, "two symbols named x"),
        (Symbolic("", lambda f: f.diff(x) - sp.cos(y)), SINE, "did you mean x?"),
        (Precision("", lambda x: 0, [{"x": 0}]), 42 * SINE, "both sides are 0"),
        (replace(PRECISION, refutes=True), 42 * x, 'declare standing="misprint"'),
        (Symbolic("", lambda f: f.dif(x)), SINE, "AttributeError"),
        (replace(PRECISION, reference=lambda t: mp.sin(t)), SINE, "(test_evidence.py, line "),
        (replace(PRECISION, reference=lambda x: mp.sin(x) / 0), SINE, "(test_evidence.py, line "),
        (replace(DRAWS, sampler=lambda rng, size: [1]), SINE, "the sampler returned shape"),
    ],
)
def test_a_slip_is_explained_and_is_no_failure(check, expression, message):
    result, text = judged(check, expression=expression)
    assert result.verdict == "undecided" and message in text


@pytest.mark.parametrize(
    ("check", "expression"),
    [
        (replace(PRECISION, reference=lambda x: math.sin(x)), x),
        (PRECISION, SINE + sp.Rational(1, 10**12)),
        (PRECISION, 0.3 * SINE),
        (Symbolic("", lambda f: sp.Eq(f.diff(x), sp.cos(x))), 2 * SINE),
        (PRECISION, 1 / (x - 1)),
        (Precision("", lambda x: 0, AT), x / 10**40),
        (Symbolic("", lambda f: f.subs(x, twin) - sp.sin(twin)), 42 * x),
    ],
)
def test_no_misprint_excuses_a_wrong_formula(check, expression):
    assert judged(check, expression=expression)[0].verdict == "failed"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: replace(PRECISION, relation="equals"), "did you mean 'equal'"),
        (lambda: replace(PRECISION, digits=0), "`digits`"),
        (lambda: replace(PRECISION, points={"x": 1}), "`points` must be a list"),
        (lambda: replace(PRECISION, points=[{x: 1}]), "by symbol name"),
        (lambda: replace(PRECISION, reference=SINE), "a function"),
        (lambda: replace(PRECISION, refutes="no"), "True or False"),
        (lambda: replace(DERIVATION, shows="proof"), "one of 'derivation'"),
        (lambda: replace(DRAWS, paths=1e5), "an integer"),
        (lambda: replace(DRAWS, bias=math.nan), "a finite number"),
        (lambda: Published("", [({}, "1")], within=-1), "`within`"),
        (lambda: Published("", [({}, 0.13)]), "in quotes"),
        (lambda: Order("", mp.sin, AT, along="x", exponent=1, rate="big"), "one of 'O', 'o'"),
        (lambda: Export("", math.sin, AT, tolerance=2), "`tolerance`"),
        (lambda: replace(sine(), checks=PRECISION), r"put \[ \] around the Precision"),
        (lambda: replace(sine(), checks=[lambda f: f]), "each item a Check"),
        (lambda: replace(sine(), domain={"x": (0, 1)}), "`domain`"),
        (lambda: sine(expression=twin), "two symbols named x"),
        (lambda: sine(expression=y), "the domain lacks y; it has x"),
        (lambda: sine(erratum="typo"), "`erratum`"),
        (lambda: verify(sine(), timeout=0), "timeout"),
    ],
)
def test_a_bad_option_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_proof_that_does_not_determine_the_formula_says_so():
    oscillates = Symbolic("", lambda f: f.diff(x, 2) + f)
    slope = Symbolic("", lambda f: f.diff(x) - sp.cos(x))
    assert "twice the formula would pass too" in judged(oscillates, expression=42 * SINE)[1]
    assert "the formula plus 1 would pass too" in judged(slope, expression=SINE + 42)[1]
    assert "would pass" not in judged(oscillates, slope)[1] + judged(oscillates, PRECISION)[1]


@pytest.mark.parametrize("residual", [lambda f: f.diff(x, 3) + f.diff(x), lambda f: bool(f.subs(x, 1) > 0)])
def test_a_proof_that_settles_neither_scale_nor_level_verifies_nothing(residual):
    result, text = judged(Symbolic("", residual))
    assert result.verdict == "undecided" and "Add a check of a value" in text
    assert judged(Symbolic("", residual), PRECISION)[0].verdict == "verified"


def test_a_printed_number_that_never_meets_the_formula_counts_for_the_runtime():
    table = Published("", [({"x": 1}, ".84")], value=lambda entry, x: math.sin(x))
    misprint = Published("", [({"x": 1}, ".85")], refutes=True, erratum="rounding")
    result, text = judged(PRECISION, table, misprint)
    assert "runtime ×1" in text and [check.evidence for check in result.checks][:2] == ["formula", "runtime"]
    both = summary([sine()] * 2, [result] * 2)
    assert "2 of the runtime" in both and "Roundings within the source's own accuracy: 2." in both


@pytest.mark.parametrize(
    ("formula", "reference"),
    [
        (lambda u: 1 / (1 - sp.erf(u)), lambda u: 1 / mp.erfc(u)),
        (lambda u: 1 / u + sp.exp(u**2) * (1 - sp.erf(u)), lambda u: 1 / u + mp.exp(u**2) * mp.erfc(u)),
        (
            lambda u: 1 / (1 - sp.lowergamma(sp.pi, u**2) / sp.gamma(sp.pi)),
            lambda u: mp.gamma(mp.pi) / mp.gammainc(mp.pi, u**2),
        ),
    ],
)
def test_total_cancellation_fails_no_right_formula(formula, reference):
    check = Precision("", lambda x: reference(mp.mpf(20 * x)), [{"x": 1}])
    assert judged(check, expression=formula(20 * x))[0].verdict == "verified"


def test_a_bound_says_how_tight_it_is():
    exact = Precision("", lambda x: mp.sin(x), AT, relation="at_least")
    _, text = judged(exact, replace(DRAWS, relation="at_least"), expression=2 * x)
    assert "bound holds at 2.09 to 2.38 times the reference" in text and "times the estimate" in text
    assert "digits" not in text and "z =" not in text


@pytest.mark.parametrize("options", [{}, {"bias": 0.05}, {"relation": "at_least"}, {"paths": 200}])
def test_a_simulation_catches_the_error_that_it_says_and_no_smaller(options):
    check = replace(DRAWS, **options)
    result, text = judged(check)
    share = result.checks[0].figures["catches"]
    assert "would catch" in text and "z = +0.0" not in text

    def verdicts(share):
        signs = (-1,) if "relation" in options else (-1, 1)
        return {judged(check, expression=SINE * sp.Rational(1 + s * share))[0].verdict for s in signs}

    assert verdicts(1.001 * share) == {"failed"} != verdicts(0.999 * share)


def test_the_summary_fits_a_screen():
    entries = [
        replace(sine(), id=f"e{i}", source="A paper", correction="A long story. " * 20) for i in range(90)
    ]
    (result,) = verify(sine(PRECISION))
    results = [replace(result, verdict=("refuted", "failed", "undecided")[i % 3]) for i in range(90)]
    lines = summary(entries, results).splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 80
