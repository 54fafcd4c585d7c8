"""The claims' syntax: what is accepted, what is refused, and where the message points."""

import subprocess
import sys

import pytest

from suprema.derivations.claims.reading import read_claim, read_expression, read_function
from suprema.derivations.claims.syntax.tree import Node, number, substitute, symbol, text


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
        ("n! ~ n^n (1 + 1/n + …), n → +∞ # wrong", "factorial(n) ~ n^n*(1 + 1/n) as n -> oo for n in 1..oo"),
        ("𝑥₁ < log₂(n) for all 𝑥₁ ∈ ℝ, n ∈ ℤ", "x_1 < log2(n) for x_1 in (-oo, oo), n in -oo..oo"),
        ("x < y when |x| < 1 and 2 ≥ y > x", "x < y for x in (-1, 1), y in (x, 2]"),
        ("x < y for x > 0, x <= 1, e < y", "x < y for x in (0, 1], y in (E, oo)"),
        ("e < 1 for e in [0, 1]", "e < 1 for e in [0, 1]"),
        ("x < y for 0 < x < y <= 1", "x < y for y in (0, 1], x in (0, y)"),
        ("x < y for x < y, y > 1", "x < y for y in (1, oo), x in (-oo, y)"),
        ("x < y for 0 < x, y", "x < y for x in (0, oo), y in (0, oo)"),
        ("x < y for 0 < x and y < 1", "x < y for x in (0, oo), y in (-oo, 1)"),
        ("x > 0 where x in [1, 2]", "x > 0 for x in [1, 2]"),
        ("n > m for n = 1, 2, ..., m in {0, 1, 2}", "n > m for n in 1..oo, m in 0..2"),
        ("n > 0 for n in N, n >= 2", "n > 0 for n in 2..oo"),
        ("exp(-1/x) -> 0 as x -> +0", "exp(-1/x) = o(1) as x -> 0+"),
        ("exp(1/x) -> 0 as x -> -0", "exp(1/x) = o(1) as x -> 0-"),
        ("x -> 1 as x -> 1 - 0", "x = 1 + o(1) as x -> 1-"),
        ("x -> 1 as x ↓ 1", "x = 1 + o(1) as x -> 1+"),
        ("x -> 1 as x -> 1 for x > 1", "x = 1 + o(1) as x -> 1+ for x in (1, oo)"),
        ("e^x = 1 + x + ... as x -> 0", "E^x ~ 1 + x as x -> 0"),
        ("abs(2e - 1 - 2.0e-1) > 5e-7", "abs(2*E - 1 - 0.2) > 5.0e-7"),
        ("e^{2} + exp[1] < 2[1 + sin(1)] + [gamma(3)]^2", "E^2 + exp(1) < 2*(1 + sin(1)) + gamma(3)^2"),
        ("cos(π(x - 1)) < 2π(x + 1) for x = 1", "cos(pi*(x - 1)) < 2*pi*(x + 1) for x = 1"),
        ("npdf(1) < 1", "npdf(1) < 1"),
        ("Phi(-1) < npdf(1) + φ(2)", "Phi(-1) < phi(1) + phi(2)"),
        ("Γ'(1) = diff(x^2, x, 1) for x = 1", "diff(gamma(t), t, 1, 1) = diff(x^2, x) for x = 1"),
        ("[z^3] e^z = coefficient(e^w, w, 3)", "coefficient(E^z, z, 3) = coefficient(E^w, w, 3)"),
        ("solve(x^2 - 2, x, 0, oo) ~= 1.410", "solve(x^2 - 2 = 0, x, 0, oo) ≈ 1.410"),
        ("-e^-10 ≈ -4.540 × 10⁻⁵", "-E^(-10) ≈ -4.540e-5"),
        ("2 pi = 2*3.14159…", "2*pi = 2*3.14159..."),
        ("log(x) ≍ x as x -> 2", "log(x) = Theta(x) as x -> 2"),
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
        ("pi ≈ 22/7", "does not say how near"),
        ("pi ≈ 3.14(1)", "does not say how near"),
        ("1 + ... = 3", "general term is not certain.*column 5"),
        ("n > 0 for n in N", "start at 0 or at 1"),
        ("n > 0 for n = 2, 4, ...", "rise by 1"),
        ("x < 1 for 0 < x < infty", "infty is no constant"),
        ("x < a for x > a", "a is no constant"),
        ("x < y for 0 < x < y <= 0", "range of y is empty"),
        ("x ~ x as x -> 0 for x > 1", "inside the range"),
        ("x ~ x as x -> 0- for x > 0", "cannot approach its limit"),
        ("x ~ x as x -> oo for x in [0, 1]", "cannot approach its limit"),
        ("x ~ x as x -> oo uniformly for a in [0, 1]", "'uniformly' cannot be checked"),
        ("diff(x^2, 2) = 0", "must be a variable"),
        ("diff(x^2, x) = 0", "x is no constant"),
        ("-" * 3000 + "1 < 1", "150 operations"),
        ("(1 + 2 + ... + 9) + " * 9 + "1 > 1", "the limit is 8 sums"),
        ("E > 0 for E in [1, 2]", "E is a constant"),
        ("zeta(2, 1, a=3) > 0", "no such argument as a"),
        ("gamma(10^99999) > 1", "the size of a number"),
        ("ln " * 50 + "2 > 1", "40 levels"),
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


@pytest.mark.parametrize(
    ("line", "readings"),
    [
        ("sum((k + 1)/k!, k, 1, oo) = 2e-1", r"2.0e-1 or 2\*E - 1"),
        ("sum((k + 1)/k!, k, 1, oo) >= 2e-1", r"2.0e-1 or 2\*E - 1"),
        ("integral(x^4*e^x, x, 0, 1) = 9e-24", r"9.0e-24 or 9\*E - 24"),
        ("x*y < 1 for 0 < x, y < 1", "both x and y lie between the ends, or each has one bound"),
        ("x*y*z < 1 for 1 >= x, y, z >= 0", "both x and y lie between the ends, or each has one bound"),
        ("pi(10^3) = 168", "a function or a factor.*primepi"),
        ("π(n + 1) <= n for n >= 2", "a function or a factor.*primepi"),
        ("x - [x] < 1 for x > 0", "brackets or the integer part"),
        ("x - [x + 1/2] < 1 for x > 0", "brackets or the integer part"),
        ("[sqrt(x)]^2 <= x for x > 0", "brackets or the integer part"),
        ("(-1)^[x] < 2 for x > 0", "brackets or the integer part"),
        ("{1/x} < 1 for x > 0", "brackets or the fractional part"),
        ("phi(12) = 4", "totient or the normal density"),
        ("φ(2*k + 1) > 1 for k in 0..oo", "totient or the normal density"),
        ("sum(phi(k), k, 1, n) ~ 3*n^2/pi^2 as n -> oo", "totient or the normal density"),
        ("psi(1 + psi) > 0 for psi > 0", "both a variable and a function"),
        ("sin(x) -> x as x -> 0", r"A ~ B or A = B \+ o\(1\)"),
        ("x << x^2 as x -> oo", "O or o"),
        ("x > 0 for x in 0..pi", "integers or an interval"),
        ("sum(k, k, 1, r) = r*(r + 1)/2 for r >= 1", "an integer or real"),
        ("2^10 ≈ 1000", "may or may not be digits"),
        ("log(1,024) > 0", "thousands or arguments"),
        ("sin(n + 1/2)x < 2 for n > 0, x > 0", "inside sin or outside"),
        ("30 = 5#", "a primorial or a comment"),
        ("3!=6", "a factorial or 'not equal'"),
    ],
)
def test_a_text_with_two_readings_is_refused_with_both(line, readings):
    with pytest.raises(ValueError, match=readings):
        read_claim(line)


def test_printed_digits_stay_as_they_are():
    statement = read_claim("0.50...*2 ≈ 1.000e0")
    assert statement.left.args[0] == Node("digits", value="0.50...")
    assert (statement.relation, statement.right) == ("≈", Node("digits", value="1.000e0"))


def test_a_derivative_is_taken_before_its_variable_is_replaced():
    tree = read_expression("diff(a*x^2, x) for x > 0, a > 0").left
    assert tree.free == {"a", "x"}
    assert text(substitute(tree, {"x": number(3)})) == "diff(a*x^2, x, 1, 3)"
    assert text(substitute(tree, {"a": symbol("x")})) == "diff(x*x_^2, x_, 1, x)"


def test_the_other_binders_hide_their_variables():
    tree = read_expression("coefficient(z^n, z, n) + solve(y = n, y, 0, b) for n in 1..9, b > 0").left
    assert tree.free == {"n", "b"}
    assert tree.args[1].args[0] == Node("-", (symbol("y"), symbol("n")))


def test_a_function_of_one_variable_keeps_its_numerals():
    assert text(read_function("2e-1*t", "t")) == "0.2*t"
    with pytest.raises(ValueError, match="the variable is t"):
        read_function("x", "t")


def test_reading_plain_text_loads_no_heavy_module():
    code = (
        "import sys; from suprema.derivations.claims.reading import read_claim;"
        "read_claim('f(x) = O(x) as x -> 0 where f(t) = sin(t)');"
        "print([m for m in sys.modules if m in ('numpy', 'sympy', 'suprema.laws') or 'latex' in m])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
