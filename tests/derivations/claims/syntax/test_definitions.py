"""Definitions after `where` and `let`, and names that are supplied from outside."""

import pytest

from suprema.derivations.claims.reading import is_definition, read_claim, read_definitions
from suprema.derivations.claims.syntax.tree import Node, call, symbol
from suprema.derivations.claims.syntax.vocabulary import Signature


@pytest.mark.parametrize(
    "claim",
    [
        "a(9) > 0 where a(0) = 1, a(1) = 3, n*a(n) = 3*(2*n - 1)*a(n - 1) - (n - 1)*a(n - 2)",
        "c(9) > 0 where c(0) = 1, c(n) = sum(c(k)*c(n - 1 - k), k, 0, n - 1)",
        "a(9) > 0 where a(n) = 1 + sum(a(k), k, 0, n - 1)",
        "s(9) > 0 where s(0) = 1, log(s(n + 1)) = sin(s(n))",
        "a(9) > 0 where a(0) = 1, a(n) = b(n - 1), b(n) = a(n) + 1",
        "a(9) > 0 where b(n) = n + 1, a(0) = 1, b(n)*a(n + 1) = a(n)",
        "T(9, 3) > 0 where T(n, 0) = 1, T(n, k) = T(n - 1, k - 1)*n/k",
        "p + q = 1 for p in (0, c) where q = 1 - p, c = 1/2",
        "φ(6) = beta where φ(n) = totient(n), beta = 2",
    ],
)
def test_the_echo_is_the_claim(claim):
    assert read_claim(claim).text == claim


def test_a_call_has_the_name_as_its_head_and_a_constant_is_a_symbol():
    statement = read_claim("f(c) = 2 where f(x) = x(1 + x), c = 1")
    assert statement.left == Node("f", (symbol("c"),))
    x = symbol("x")
    assert statement.definitions[0] == (call("f", x), call("*", x, call("+", 1, x)))


def test_the_echo_carries_the_earlier_definitions_that_it_uses():
    known = ()
    for line in (
        "let g(x) = R(x)^2",
        "let R(x) = Phi(-x)/phi(x)",
        "let a(0) = 1, c = 2",
        "let a(n) = a(n - 1)",
    ):
        assert is_definition(line)
        known += read_definitions(line)
    statement = read_claim("g(1) < c(1 + a(2))", definitions=known)
    assert statement.definitions == known
    statement = read_claim("R(1) < 1", definitions=known)
    assert statement.text == "R(1) < 1 where R(x) = Phi(-x)/phi(x)"
    assert read_claim(statement.text) == read_claim(statement.text, definitions=known) == statement


def test_supplied_names():
    statement = read_claim("f(1, 2) < g(1) where g(x) = c*a(x)", names=["f", "c", Signature("a(n)")])
    assert read_claim(statement.text, names=["f", "c", "a"]) == statement
    with pytest.raises(ValueError, match="a takes 1 argument, not 2"):
        read_claim("a(1, 2) > 0", names=[Signature("a(n)")])
    with pytest.raises(ValueError, match="both defined and supplied"):
        read_claim("a(1) > 0 where a(n) = n", names=["a"])
    with pytest.raises(ValueError, match="sin cannot be supplied"):
        read_claim("sin(1) > 0", names=["sin"])


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ("sin(1) = 1 where sin(x) = x", "sin cannot be defined: its name is taken"),
        ("ln(1) = 1 where ln(x) = x", "ln cannot be defined: its name is taken"),
        ("list(1) = 1 where list(x) = x", "list cannot be defined: its name is taken"),
        ("pi = 3 where pi = 3", "pi cannot be defined: its name is taken"),
        ("a(2) = 1 for a in [0, 1] where a(n) = n", "a is both a variable and a defined name"),
        ("x ~ x as x -> oo where x = 2", "x is both a variable and a defined name"),
        ("f(1) = 1 where f(x) = x, f(y) = 2*y", "f is defined twice"),
        ("a(1) = 1 where a(0) = 1, a(0) = 2", "a is defined twice"),
        ("f(1) = 1 where f(x) = x, f(x, y) = y", "argument"),
        ("f(1) = 1 where f(x) = g(x), g(y) = f(y)", "f and g is circular"),
        ("f(1) = 1 where f(0) = 1, f(x) = f(x) + 1", "f is circular"),
        ("c = 1 where c = d + 1, d = c", "c and d is circular"),
        ("c = 1 where c = f(1), f(x) = c*x", "c and f is circular"),
        ("a(5) = 1 where a(n) = a(n - 1) + 1", "lacks an initial value"),
        ("f(1, 2) = 1 where f(x) = x", "f takes 1 argument, not 2"),
        ("f = 1 where f(x) = x", "f needs its arguments"),
        ("f(1) = 1 where f(x) = g(x)", "unknown function g"),
        ("f(1) = 1 where f(x) = x*y", "the definition of f uses y, which has no range"),
        ("sum(t, k, 1, k) > 0 for k in 1..9 where t = 1/k", "uses k, which is bound here"),
        ("f(1) = 1 where f(x) = O(x)", "only in a side of a claim"),
        ("let f(x) = x", "a definition, and makes no claim"),
    ],
)
def test_a_fault_is_named(claim, message):
    with pytest.raises(ValueError, match=message):
        read_claim(claim)


def test_what_a_line_leaves_open_is_checked_when_it_is_used():
    known = read_definitions("let f(x) = g(x, 1)")
    with pytest.raises(ValueError, match="in the definition of f, g is an unknown function"):
        read_claim("f(1) > 0", definitions=known)
    with pytest.raises(ValueError, match="in the definition of f, g takes 1 argument, not 2"):
        read_claim("f(1) > 0 where g(x) = x", definitions=known)
    with pytest.raises(ValueError, match="f is defined twice"):
        read_definitions("let f(t) = t", definitions=known)
    with pytest.raises(ValueError, match="no limit or range"):
        read_definitions("let f(x) = x for x > 0")
