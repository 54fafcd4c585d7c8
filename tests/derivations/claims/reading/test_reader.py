"""The claims' syntax: what is accepted, what is refused, and where the message points."""

import contextlib

import mpmath as mp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from suprema.derivations.claims.reading import read_claim, read_expression
from suprema.derivations.claims.reading.vocabulary import FUNCTIONS
from suprema.derivations.claims.values import value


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
        ("x ln x ≥ ln ln x − 1, x > 1.", "x*log(x) >= log(log(x)) - 1 for x in (1, oo)"),
        ("n! ~ n^n (1 + 1/n + …), n → +∞ # wrong", "factorial(n) ~ n^n*(1 + 1/n) as n -> oo"),
        ("𝑥₁ < log₂(n) for all 𝑥₁ ∈ ℝ, n ∈ ℤ", "x_1 < log(n, 2) for x_1 in (-oo, oo), n in -oo..oo"),
        ("x < y when |x| < 1 and 2 ≥ y > x", "x < y for x in (-1, 1), y in (x, 2]"),
        ("x < y for x > 0, x <= 1, e < y", "x < y for x in (0, 1], y in (E, oo)"),
        ("e < 1 for e in [0, 1]", "e < 1 for e in [0, 1]"),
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
        ("ln x/2 > 1 for x > 1", "where the argument of log ends"),
        ("sin 2x < 2 for x > 1", "where the argument of sin ends"),
        ("pi ≈ 3", "does not say how near"),
        ("1 + ... = 3", "column 3"),
        ("n > 0 for n in N", "start at 0 or at 1"),
        ("n > 0 for n = 1, 2, ...", "n in 1..oo"),
        ("E > 0 for E in [1, 2]", "E is a constant"),
        ("zeta(2, 1, a=3) > 0", "no such argument as a"),
        ("gamma(10^99999) > 1", "the size of a number"),
        ("ln " * 50 + "2 > 1", "40 levels"),
        ("mod(" * 30 + "1" + ", 2)" * 30 + " = 1", "4,000 characters"),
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


_CALLS = """
    ncdf(1, 2, 3); npdf(1, sigma=2); lambertw(-0.25, k=-1); zeta(3, derivative=1); hurwitz(3, 2)
    gammainc(3, b=2); gammainc(3, 2, regularized=True); betainc(2, 3, x2=0.25); besselj(1, 2, derivative=2)
    meijerg([[], []], [[0.5], [0]], 2); dirichlet(2, [0, 1, 0, -1]); hyper([1], [2, 3], 4); fmod(-5, 3)
    qhyper([0.5], [0.25], 0.5, 0.125); gammaprod([3, 0.5], [2]); power(2, 0.5); powm1(2, 3); sincpi(0.25)
    sigmoid(1); j0(1); j1(1); apery; ln2; ln10; psi(1, 2); stirling1(5, 2); jtheta(1, 0.5, 0.25, 1)
    cyclotomic(6, 2); mangoldt(9); grampoint(2); backlunds(20); airyaizero(2, derivative=1); bell(3, 0.5)
    besseljzero(1, 2); besselyzero(1, 2); stieltjes(1); bernoulli(4); eulernum(4); bernpoly(3, 0.25)
    eulerpoly(3, 0.25); stirling2(5, 2); primepi(30); airybizero(2); root(8, 3); fib(9)
"""
_BEYOND_ONE = "acosh acoth asec acsc primezeta riemannr"
_OURS = "abs min max sum product integral Phi phi partition uppergamma lowergamma polygamma".split()  # noqa: SIM905


def calls():
    written = [call.strip() for line in _CALLS.strip().splitlines() for call in line.split(";")]
    for name, counts in FUNCTIONS.items():
        if name not in _OURS and not any(call.startswith(f"{name}(") for call in written):
            arguments = ["0.75", "1.25", "0.5", "0.375", "0.0625", "0.125", "0.25"][: counts[0]]
            arguments[0] = "1.75" if name in _BEYOND_ONE.split() else arguments[0]
            arguments[-1] = "-0.125" if name == "hyp2f0" else "0.25" if counts[0] > 1 else arguments[-1]
            written.append(f"{name}({', '.join(arguments)})")
    return written


def test_a_function_means_what_it_does_in_mpmath():
    for call in calls():
        with mp.workdps(20):
            expected = mp.chop(mp.mpmathify(+eval(call, vars(mp).copy())))
        assert float(value(read_expression(call).left, {}, 15)) == pytest.approx(
            float(expected), rel=1e-13
        ), call


PIECES = "x 2 0.5 pi oo + - * / ^ ( ) [ ] | , ! ² √ = < sin sum O hyper .. . for as in -> Kolmogorov"


@settings(max_examples=500, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES.split()), max_size=8))
def test_any_text_is_refused_or_reads_back_as_itself(pieces):
    statement = None
    with contextlib.suppress(ValueError):
        statement = read_claim(" ".join(pieces) + " < 1 for x in [0, 1]")
    assert statement is None or read_claim(statement.text) == statement
