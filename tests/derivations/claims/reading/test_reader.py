"""The claims' syntax: what is accepted, what is refused, and where the message points."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from suprema.derivations.claims.reading import read_claim


@pytest.mark.parametrize(
    ("pasted", "understood"),
    [
        ("Γ(x+1) ∼ √(2πx)·(x/e)ˣ as x → ∞", "gamma(x + 1) ~ sqrt(2*pi*x)*(x/E)^x as x -> oo"),
        ("ln(1 − x²) ≤ −x**2 for 0 < x < ½", "log(1 - x^2) <= -x^2 for x in (0, 1/2)"),
        ("sin²(x) + 2x(1+x) ≥ |x| for x ≥ 0", "sin(x)^2 + 2*x*(1 + x) >= abs(x) for x in [0, oo)"),
        ("-2^2^-1 < 1e-3", "-2^(2^(-1)) < 0.001"),
        ("exp(x) = (1 + x)*(1 + O(x^2)) as x -> 0⁺", "exp(x) = 1 + x + O((1 + x)*x^2) as x -> 0+"),
        ("sum(k, k, 1, n) > 0 for n > 0", "sum(k, k, 1, n) > 0 for n in 1..oo"),
        ("Kolmogorov(n, sides=1).sf(.5) < 1 for n = 3", "Kolmogorov(n, sides=1).sf(0.5) < 1 for n = 3"),
        ("(1 + 10^-200)^(10^200) < 3", "(1 + 10^(-200))^(10^200) < 3"),
    ],
)
def test_what_people_paste(pasted, understood):
    assert read_claim(pasted).text == understood
    assert read_claim(understood) == read_claim(pasted)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gama(2) = 1", r"unknown function gama \(is it gamma\?\), at column 1"),
        ("x + y = 1 for x in [0, 1]", "y is no constant and has no range.*x \\+ ▸y"),
        ("1 + * 2 = 3", "column 5"),
        ("1/2x < 1 for x > 1", "above or below the line"),
        ("e^2x > 1 for x > 1", "where the exponent ends"),
        ("√2x > 1 for x > 1", "where the root ends"),
        ("2½ > 1", "a sum or a product"),
        ("pi(x) > 1 for x > 9", "a function or a factor"),
        ("x ~ x for x > 1", "needs a limit"),
        ("x > 0 for x in [2, 1]", "the range of x is empty"),
        ("x > 0 for x in 1..3, x in [1, 2]", "two ranges"),
        (r"\pi > 3", "--latex"),
        ("__import__('os').getcwd() = 1", "column 1"),
        ("9^9^9^9 > 1", "the size of a number"),
        ("2^(10^90000) > 1", "the size of a number"),
        ("exp(-exp(exp(5))) > 0", "the size of a number"),
        ("(10^400)! > 0", "the size of a number"),
        ("1e9999 > 1", "the limit for a numeral"),
        ("(" * 50 + "1" + ")" * 50 + " = 1", "40 levels"),
        ("1 + " * 200 + "1 > 1", "150 operations"),
        ("1" + " " * 4000 + "= 1", "the limit is 4,000"),
    ],
)
def test_a_fault_gets_one_line(line, message):
    with pytest.raises(ValueError, match=message) as caught:
        read_claim(line)
    assert "\n" not in str(caught.value)


PIECES = "x 2 0.5 pi oo + - * / ^ ( ) [ ] | , ! ² √ = < sin sum O hyper .. . for as in -> Kolmogorov"


@settings(max_examples=500, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES.split()), max_size=8))
def test_any_text_is_refused_or_reads_back_as_itself(pieces):
    statement = None
    with contextlib.suppress(ValueError):
        statement = read_claim(" ".join(pieces) + " < 1 for x in [0, 1]")
    assert statement is None or read_claim(statement.text) == statement
