"""Definitions, derivatives, coefficients, roots and printed digits."""

import pytest
import sympy

from suprema.derivations import expand
from suprema.derivations.claims.functions.integers import SUMS
from tests.derivations.claims.engine import decided

MERGE_SORT = "where T(1) = 0, T(n) = T(floor(n/2)) + T(ceil(n/2)) + n - 1"
TWO_TERMS = "where a(0) = 1, a(1) = 1, a(n) = "


@pytest.mark.parametrize(
    "line",
    [
        "a(30) = 832040 where a(0) = 0, a(1) = 1, a(n + 2) - a(n + 1) = a(n)",
        "c(10) = 16796 where c(0) = 1, c(n) = sum(c(k)*c(n - 1 - k), k, 0, n - 1)",
        "s(5) = 3263443 where s(0) = 2, s(n + 1) = s(n)^2 - s(n) + 1",
        "p(4) + q(4) = 70 where p(0) = 1, q(0) = 1, p(n) = p(n - 1) + 2*q(n - 1), q(n) = p(n - 1) + q(n - 1)",
        "P(3, 1/2) = -7/16 where P(0, x) = 1, P(1, x) = x, n*P(n, x) = (2*n - 1)*x*P(n - 1, x) - (n - 1)*P(n - 2, x)",  # noqa: E501
        "a(3) = 8 where a(0) = 1, 1/a(n) = 1/(2*a(n - 1))",
        "a(2) ≈ 7.389056 where a(0) = 1, log(a(n)) - 1 = log(a(n - 1))",
        "f(4) = 75 where f(0) = 1, 2*f(n) = sum(binomial(n, k)*f(k), k, 0, n)",
        "coefficient(integral(exp(t^2), t, 0, z), z, 5) = 1/10",
        "coefficient(sum(z^k/(1 - z^k), k, 1, oo), z, 12) = 6",
        "coefficient(product(exp(z^k), k, 1, oo), z, 3) = 13/6",
        "coefficient((1 - z)^z, z, 3) = -1/2",
        "sum(f(k), k, 1, 3) = 18 where f(x) = sum(x, k, 1, 3)",
        "diff(R(x), x) = x*R(x) - 1 for x in [0, 10] where R(x) = Phi(-x)/phi(x)",
        "diff(tan(x), x, 5, 0) = 16",
        "coefficient(z/(exp(z) - 1), z, 12)*12! = -691/2730",
        "coefficient(product(1/(1 - z^k), k, 1, oo), z, 100) = 190569292",
        "coefficient(1/sin(z), z, -1) = 1",
        "solve(cos(x) = x, x, 0, 1) ≈ 0.7390851332",
        "solve(x + log(x) = t, x, 0, oo) ~ t - log(t) + log(t)/t as t -> oo",
        f"T(n) = n*log2(n) + O(n) as n -> oo {MERGE_SORT}",
        "binomial(2*n, n) ~ 0.56418958...*4^n/sqrt(n) as n -> oo",
        "T(n) = Theta(n^log2(3)) as n -> oo where T(1) = 1, T(n) = 3*T(ceil(n/2)) + n",
        "sum(totient(k), k, 1, n) ~ 3*n^2/pi^2 as n -> oo",
        "sum(divisor_count(k), k, 1, n) = n*log(n) + (2*euler - 1)*n + O(sqrt(n)) as n -> oo",
        "cbrt(-27) = -3",
        "totient(36) + subfactorial(5) + eulerian(5, 2) + fubini(4) + motzkin(6) = 12 + 44 + 66 + 75 + 51",
        "liouville(12)*radical(12)*mertens(5)*jacobi_symbol(3, 7) = -12",
    ],
)
def test_a_true_claim_is_proved(line):
    decision = decided(line)
    assert decision.verdict == "proved", decision.reason


@pytest.mark.parametrize(
    ("line", "right"),
    [
        ("zeta(3/2) ≈ 2.621", "2.612"),
        ("pi = 3.14159", "≈ 3.14159"),
        ("binomial(2*n, n) ~ 0.5461...*4^n/sqrt(n) as n -> oo", "0.5641..."),
        (
            "a(n) ~ 4^n/sqrt(pi*n)*(1 - 1/(4*n)) as n -> oo where a(0) = 1, n*a(n) = (4*n - 2)*a(n - 1)",
            "1/(8*n)",
        ),
    ],
)
def test_a_misprint_is_corrected(line, right):
    decision = decided(line, explains=True)
    assert decision.verdict == "refuted"
    assert right in decision.corrected


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("x(n) -> 3/4 as n -> oo where x(0) = 1/3, x(n + 1) = 4*x(n)*(1 - x(n))", "unstable|erratic"),
        ("a(10^7) > 0 where a(0) = 1, a(1) = 2, a(n) = sin(a(n - 1)) + a(n - 2)", "beyond the index"),
        ("solve(sin(x) = 1/2, x, 0, 8) < 1", "only one"),
        ("solve(x^2 = -1, x, 0, 1) < 1", "not seen to cross"),
        (f"T(n) = n*log2(n) - n + o(n) as n -> oo {MERGE_SORT}", "jumps"),
        # Each of these is false, by terms that lie between the samples or beyond them.
        ("coefficient(1/(1 - z^300), z, n) -> 0 as n -> oo", "spike"),
        ("coefficient(1/(1 - z) + z^7/(1 - z^131), z, n) -> 1 as n -> oo", "spike"),
        ("coefficient(exp(1/(1 - z)^(1/20)), z, n) -> 0 as n -> oo", "far out"),
        (f"a(n) -> 0 as n -> oo {TWO_TERMS}(a(n - 1) + a(n - 2))*log(n)/40", "far out"),
        (f"a(n) -> 0 as n -> oo {TWO_TERMS}(a(n - 1) + a(n - 2))*n^(1/8)/10", "far out"),
        (f"a(n) -> 0 as n -> oo {TWO_TERMS}(a(n - 1) + a(n - 2))*n/1000/1000", "far out"),
        (f"a(n) > 0 for n in 0..oo {TWO_TERMS}(2 - 1/10^10)*a(n - 1) - a(n - 2)", "margin"),
        ("T(n) = Theta(n) as n -> oo where T(1) = 1, T(n) = T(floor(n/2)) + T(ceil(n/2)) - 1", "jumps"),
        ("T(n) = Theta(n) as n -> oo where T(1) = -1, T(n) = T(floor(n/2)) + T(ceil(n/2)) + 1", "jumps"),
    ],
)
def test_what_cannot_be_told_is_undecided_with_its_reason(line, cause):
    decision = decided(line)
    assert decision.verdict == "undecided"
    assert any(words in decision.reason for words in cause.split("|")), decision.reason


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a(5) = 8 where a(0) = 1, a(n) = a(n - 1) + a(n - 2)", "needs 2 initial values"),
        ("f(1) = 1 where f(x) = g(x), g(x) = f(x)", "circ|itself|each other"),
        ("f(1) = 1 where f(x) = x, f(x) = x^2", "twice|already"),
        ("sin(1) = 1 where sin(x) = x", "sin"),
        ("f(1) = 1 where f(x) = __import__('os').getpid()", "column"),
    ],
)
def test_a_faulty_definition_is_refused(line, cause):
    with pytest.raises(ValueError, match=cause):
        decided(line)


@pytest.mark.parametrize(
    ("expression", "series"),
    [
        # Knuth, The Art of Computer Programming, 5.1.4
        (
            "t(n) as n -> oo where t(0) = 1, t(1) = 1, t(n) = t(n - 1) + (n - 1)*t(n - 2)",
            "(1 + 7/(24*sqrt(n)) - 119/(1152*n))",
        ),
        ("coefficient(1/sqrt(1 - 4*z), z, n) as n -> oo", "(1 - 1/(8*n) + 1/(128*n^2))"),
        ("solve(x^5 + h*x = 1, x, 0, 2) as h -> 0+", "1 - h/5 - h^2/25"),
    ],
)
def test_expand_takes_them(expression, series):
    assert expand(expression, 3, timeout=10**5).expansion.endswith(series)


@pytest.mark.parametrize("name", SUMS)
def test_the_sums_of_number_theory_lie_within_their_bounds(name):
    """Just before each jump and at it, where the errors are extreme."""
    total, term = 0, getattr(sympy, name)
    ends = sympy.lambdify(sympy.symbols("x theta"), sympy.sympify(SUMS[name].replace("euler", "EulerGamma")))
    for n in range(1, 300):
        total += int(term(n))
        assert all(ends(x, 0) <= total <= ends(x, 1) for x in (n, n + 0.999))
