"""Lists of terms, callables and sympy's objects, and what a result gives back."""

import math
from fractions import Fraction
from math import comb, factorial

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from flint import fmpq

from suprema.derivations import bound, check, expand
from suprema.derivations.claims.defined.guessing import guessed

LONG = {"timeout": 10**5}
x, n = sp.Symbol("x", positive=True), sp.Symbol("n", integer=True, positive=True)


def apery(n):
    return sum(comb(n, k) ** 2 * comb(n + k, k) ** 2 for k in range(n + 1))


def rooted_trees(count):
    terms, sums = [0, 1], [0]
    for n in range(1, count - 1):
        sums.append(sum(d * terms[d] for d in range(1, n + 1) if n % d == 0))
        terms.append(sum(sums[k] * terms[n - k + 1] for k in range(1, n + 1)) // n)
    return terms


APERY = [*map(apery, range(60))]


def test_sixty_terms_of_apery_give_twenty_exact_coefficients():
    found = expand("a(n) as n -> oo", 20, where={"a": APERY}, **LONG)
    assert (len(found.terms), found.method) == (20, "numerical")
    assert all(term.recognised for term in found.terms)
    assert "guessed from 60 terms" in found.note
    # An error in any of the twenty would show at this index.
    (index,) = (series := found.to_sympy()).free_symbols
    assert abs((series.subs(index, 1000) / apery(1000) - 1).evalf(30, maxn=500)) < 1e-56


def test_a_recurrence_must_fit_every_term_with_plenty_to_spare():
    terms = [*map(fmpq, APERY)]
    low, middle, top = guessed(terms, 0).coefficients
    assert (middle(0) / fmpq(low(0)), top(0) / fmpq(low(0))) == (-117, 8)
    assert guessed(terms[:20], 0) is None
    assert guessed([*terms[:-1], terms[-1] + 1], 0) is None
    assert guessed([*map(fmpq, rooted_trees(60))], 0) is None


def test_a_guessed_term_proves_nothing():
    assert check(f"a(59) = {APERY[59]}", where={"a": APERY}, **LONG).verdict == "proved"
    decision = check("a(61) > 30*a(60)", where={"a": APERY}, **LONG)
    assert (decision.verdict, "guessed" in decision.reason) == ("supported", True)
    decision = check("a(61) > 0", where={"a": APERY[:15]}, **LONG)
    assert (decision.verdict, "given only from 0 to 14" in decision.reason) == ("undecided", True)


@pytest.mark.parametrize(
    ("terms", "start"),
    [
        (APERY[:14], "0.22*33.9706^n/n^(3/2)"),
        (rooted_trees(100), "0.4399*2.955765^n/n^(3/2)"),  # Otter's constants
        ([(-1.0) ** (k + 1) * comb(3 * k, k) for k in range(100)], "-0.4886*(-1)^n*(27/4)^n/sqrt(n)"),
    ],
)
def test_a_short_list_gives_the_digits_that_it_resolves(terms, start):
    assert expand("a(n) as n -> oo", 1, where={"a": terms}, **LONG).expansion == start


@pytest.mark.parametrize("bend", [lambda k: 1 + math.log(k) / 1000, lambda k: 1 / math.log(k + 1)])
def test_a_logarithm_in_a_list_is_not_taken_for_a_power(bend):
    with pytest.raises(ValueError, match="do not settle by n = 199"):
        expand("a(n) as n -> oo", where={"a": {k: 2.0**k * bend(k) for k in range(1, 200)}}, **LONG)


def test_floats_decide_only_what_their_digits_show():
    where = {"h": np.cumsum([0, *1 / np.arange(1, 200)])}
    assert check("h(n) ~ log(n) + euler + 1/(2*n) as n -> oo", where=where, **LONG).verdict == "supported"
    assert check("h(n) ~ log(n) + euler + 1/(3*n) as n -> oo", where=where, **LONG).verdict == "refuted"
    assert check("h(3) = 11/6", where=where, **LONG).verdict == "supported"


def test_a_callable_is_regular_on_the_users_word():
    right = check("f(x) ~ 1/x - 1/x^3 as x -> oo", where={"f": lambda x: mp.ncdf(-x) / mp.npdf(x)}, **LONG)
    assert (right.verdict, "on your word" in right.reason) == ("supported", True)
    assert "x^3/6" in check("f(x) ~ x - x^3/5 as x -> 0", where={"f": np.sin}, **LONG).corrected
    assert "1/(12*n)" in expand("f(n) as n -> oo", 2, where={"f": factorial}, **LONG).expansion
    broken = check("f(1) > 0", where={"f": lambda x: 1 / 0}, **LONG)
    assert (broken.verdict, "ZeroDivisionError" in broken.reason) == ("undecided", True)


@pytest.mark.parametrize(
    ("line", "function"),
    [
        ("f(x) ~ x^4/24 - x^6/720 as x -> 0", lambda x: math.cos(x) - 1 + x * x / 2),
        ("f(x) ~ exp(-x) as x -> oo", lambda x: 1 - (1 - math.exp(-x))),
        ("f(x) <= x for x in (0, 1)", lambda x: math.log(1 + x)),
    ],
)
def test_cancellation_in_a_callable_refutes_nothing(line, function):
    assert check(line, where={"f": function}, **LONG).verdict != "refuted"


def test_a_rare_term_is_not_passed_over():
    assert not check("f(n) ~ n as n -> oo", where={"f": lambda k: k * (1 + (k % 50 == 7))}, **LONG)
    terms = [k + (k == 2711) for k in range(3000)]
    assert check("a(n) = n for n in 0..oo", where={"a": terms}, **LONG).counterexample == {"n": "2711"}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([10**30 * 1000**k + 1001**k for k in range(60)], "far out"),
        (lambda k: 10**60 * 1000**k + 1001**k, "larger solution"),
        ([10**40 * 2**k + Fraction(factorial(k), 10 ** (4 * k)) for k in range(90)], "far out"),
        (lambda k: k * (1 + (k % 50 == 47)), "spike"),
    ],
    ids=range(4),
)
def test_expand_refuses_where_the_first_terms_mislead(given, cause):
    with pytest.raises(ValueError, match=cause):
        expand("a(n) as n -> oo", 1, where={"a": given}, **LONG)


def test_a_guessed_recurrence_is_not_taken_past_a_late_turn():
    assert not check("a(n) > 0 for n in 0..oo", where={"a": [10**9 - k for k in range(60)]}, **LONG)
    terms = [10**90 * 1000**k + 1001**k for k in range(60)]
    assert not check("a(n) ~ 10^90*1000^n as n -> oo", where={"a": terms}, **LONG)


def test_sympys_conventions_are_kept_or_refused():
    assert check(sp.Eq(sp.bernoulli(n), sp.bernoulli(1)), ranges={n: 1}, **LONG)
    with pytest.raises(ValueError, match="reversed"):
        check(sp.Eq(sp.Sum(n, (n, 5, 1)), -9))


def test_a_sympy_sum_must_keep_its_ends_in_order():
    j, k, m = sp.symbols("j k m", integer=True)
    gauss = sp.Eq(sp.Sum(k, (k, 1, m)), m * (m + 1) / 2)  # for sympy it holds at negative m too
    with pytest.raises(ValueError, match="reversed"):
        check(gauss)
    with pytest.raises(ValueError, match="reversed"):
        check(sp.Eq(sp.Sum(1, (j, 3, k), (k, 0, m)), 0), ranges={m: 4})
    assert check(gauss, ranges={m: (0, sp.oo)}, **LONG)
    assert check(sp.Eq(sp.Sum(1, (j, k, m), (k, 1, m)), m * (m + 1) / 2), ranges={m: (0, 9)}, **LONG)
    assert check(sp.Eq(sp.Sum(1 / k, (k, 5, m)), sp.log(m)), limit=(m, sp.oo), **LONG)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([], "from 1 to 100,001"),
        (range(10**12), "from 1 to 100,001"),
        ([1, math.nan], "no finite real number"),
        ([1, 2j], "no finite real number"),
        ([1 << 400_000], "100,000 digits"),
        ({0.5: 1}, "no integer"),
        ({1, 2}, "must be a text"),
    ],
    ids=range(7),
)
def test_faulty_terms_are_refused(given, cause):
    with pytest.raises(ValueError, match=cause):
        check("a(1) = 1", where={"a": given})


def test_a_decision_is_true_only_if_the_claim_holds():
    lines = ("2 > 1", "1 > 2", "solve(sin(x) = 1/2, x, 0, 8) < 1")
    assert [bool(check(line, **LONG)) for line in lines] == [True, False, False]


def test_a_symbols_assumptions_are_its_range():
    y, f = sp.Symbol("y"), sp.Function("f")
    assert check(sp.sin(x) < x, **LONG)
    assert check(sp.sin(y) < y, **LONG).verdict == "refuted"
    assert check(sp.sin(y) <= y, ranges={y: (0, 3)}, **LONG)
    assert check(sp.Eq(sp.sin(y), y - y**3 / 6 + sp.O(y**5)), **LONG)
    assert check(sp.Eq(f(x).diff(x), 2 * x), where={f: sp.Lambda(y, y**2)}, **LONG)
    with pytest.raises(ValueError, match="evaluate=False"):
        check(x > 0)


def test_results_give_sympy_and_latex_back():
    leading = sp.sqrt(2 * sp.pi * n) * (n / sp.E) ** n
    decision = check(sp.Eq(sp.factorial(n), leading * (1 + 1 / (11 * n))), limit=(n, sp.oo), **LONG)
    assert decision.to_sympy(corrected=True) == sp.Eq(sp.factorial(n), leading * (1 + 1 / (12 * n)))
    assert all(words in decision._repr_latex_() for words in (r"\text{refuted}", r"\frac{1}{12n}"))
    found = expand(sp.log(1 + x), 2, limit=(x, 0), **LONG)
    assert (found.to_sympy(), found.latex) == (x - x**2 / 2, r"x - \frac{x^2}{2}")
    assert found.latex in found._repr_latex_()
    bounds = bound(x**2, ranges={x: (1, 3)}, **LONG)
    assert bounds.to_sympy() == sp.Interval(1, 9)
    assert r"1 \le x^2 \le 9" in bounds._repr_latex_()
