"""Which variables are integers, and that the echo says so."""

import pytest

from suprema.derivations.claims.reading import read_claim
from suprema.derivations.claims.syntax.vocabulary import Signature


@pytest.mark.parametrize(
    ("claim", "ranges"),
    [
        # The end of a sum.
        ("sum(k, k, 1, n) > 0 for n >= 1", "n in 1..oo"),
        ("sum(k, k, 1, n) > 0 for n in [1, 100]", "n in [1, 100]"),
        ("sum(1/k, k, 1, x) > log(x) for 1 <= x <= 100", "x in [1, 100]"),
        ("sum(k, k, 0, a*n) >= 0 for n in 1..50, a in [0, 1]", "n in 1..50, a in [0, 1]"),
        ("sum(k, k, 0, a*n) >= 0 for n > 0, a > 0", "n in 1..oo, a in (0, oo)"),
        ("sum(k, k, 1, r) > 0 for integer r > 1/2", "r in 1..oo"),
        ("sum(k, k, 1, n) > 0 for real n >= 1", "n in [1, oo)"),
        # Where only integers can stand.
        ("(-1)^p < 2 for p >= 0", "p in 0..oo"),
        ("Kolmogorov(n).sf(1/2) < 1 for n in [3/2, 9)", "n in 2..8"),
        ("totient(r) < r for r > E", "r in floor(E) + 1..oo"),
        ("(-1)^(2*x) = 1 for x in [0, 1]", "x in [0, 1]"),
        ("totient(floor(x)) <= x for x >= 1", "x in [1, oo)"),
        # Where integers usually do, it takes the name as well.
        ("n! >= 2^(n - 1) for n >= 1", "n in 1..oo"),
        ("x! >= 1/2 for x >= 0", "x in [0, oo)"),
        ("sin(pi*m) = 0 for m >= 0", "m in 0..oo"),
        ("(1 + x)^n >= 1 + n*x for x > -1, n >= 0", "x in (-1, oo), n in 0..oo"),
        ("binomial(n, k) >= 1 for 0 <= k <= n", "n in 0..oo, k in 0..n"),
        ("binomial(m, 2) <= 0 for 0 <= m <= 1", "m in [0, 1]"),
        ("exp(-k) < 1 for k > 0", "k in (0, oo)"),
    ],
)
def test_over_ranges(claim, ranges):
    statement = read_claim(claim)
    assert statement.text.partition(" for ")[2] == ranges
    assert statement.integers == {name for name, span in statement.ranges.items() if span.integer}
    assert read_claim(statement.text) == statement


@pytest.mark.parametrize(
    ("claim", "echoed"),
    [
        ("(2n - 1)!!/(2n)!! ~ 1/sqrt(pi*n) as n -> oo", "n in 1..oo"),
        ("(2x - 1)!!/(2x)!! ~ 1/sqrt(pi*x) as x -> oo", "x in 1..oo"),
        ("(-1)^p = O(1) as p -> -oo", "p in -oo..-1"),
        ("n*sin(2*pi*E*n!) -> 2*pi as n -> oo", "n in 1..oo"),
        ("1/x -> 0 as x -> oo for x in 1..oo", "x in 1..oo"),
        ("1/x -> 0 as x -> oo for x in N", "x in 1..oo"),
        ("sum(1/k, k, 1, n) ~ log(n) as n -> oo for n > 4", "n in 5..oo"),
        ("f(s) ~ log(s) as s -> oo where f(m) = sum(1/k, k, 1, m)", "s in 1..oo"),
        ("a(s) ~ s as s -> oo where a(0) = 0, a(n) = a(n - 1) + 1", "s in 1..oo"),
        ("sum(1/k, k, 1, x) ~ log(x) as x -> oo for x in [1, oo)", "x in [1, oo)"),
        ("sum(1/k, k, 1, n) ~ log(n) as n -> oo for n in R", "n in (-oo, oo)"),
        ("sum(1, k, 1, 1/x) ~ 1/x as x -> 0+", ""),
        ("x! ~ x! as x -> oo", ""),
        ("f(x) ~ 1 as x -> oo where f(0) = 1, f(t) = 1 + 1/t", ""),
    ],
)
def test_at_a_limit(claim, echoed):
    statement = read_claim(claim)
    assert statement.text.partition(" for ")[2].partition(" where ")[0] == echoed
    assert not statement.ranges
    assert statement.integers == ({statement.limit.variable} if ".." in echoed else set())
    assert read_claim(statement.text) == statement


def test_the_index_of_supplied_terms_is_an_integer():
    assert read_claim("a(s) ~ s as s -> oo", names=[Signature("a(n)", integers="n")]).integers == {"s"}
    assert not read_claim("a(s) ~ s as s -> oo", names=["a"]).integers


def test_an_integer_has_no_finite_limit():
    with pytest.raises(ValueError, match="can only go to"):
        read_claim("n ~ n as n -> 1 for n in 0..9")
