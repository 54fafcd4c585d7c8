"""The general term behind dots is the one that a reader would take, or the text is refused."""

import math
from fractions import Fraction as F

import pytest

from suprema.derivations.claims.arithmetic.points import Points
from suprema.derivations.claims.reading import read_expression
from suprema.derivations.claims.syntax.tree import text

RANGES = " for n in 1..oo, x in [0, 1]"
N, X = 6, F(1, 3)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (r"1 + 2 + \dots + n", 21),
        (r"1^2 + \dots + n^2", 91),
        (r"1 + 3 + \dots + 99", 2500),
        (r"1 + 2 + 4 + \dots + 2^n", 127),
        (r"x - 1 - 2 - \dots - (n - 1) - n", X - 21),
        (r"1 + x + \cdots + x^n", (1 - X**7) / (1 - X)),
        (r"\frac{1}{n+1} + \frac{1}{n+2} + \cdots + \frac{1}{2n}", sum(F(1, k) for k in range(7, 13))),
        (r"1 - \frac12 + \frac13 - \cdots - \frac{1}{2n}", sum(F(1, k) for k in range(7, 13))),
        (
            r"(1 - \frac12) + (\frac12 - \frac13) + (\frac13 - \frac14) + \cdots + (\frac1n - \frac1{n+1})",
            F(6, 7),
        ),
        (r"\frac12 \cdot \frac34 \cdots \frac{2n-1}{2n}", F(math.comb(12, 6), 4**6)),
        (r"2 \cdot 4 \cdots 2n", 2**6 * 720),
        (r"n(n - 1) \cdots 2 \cdot 1", 720),
        (r"x(x - 1) \cdots (x - n + 1)", math.prod(X - k for k in range(6))),
        (r"\sum_{d | n} d\,\mu(n/d) + \prod_{d \mid n} d", 2 + 36),
    ],
)
def test_finite(written, expected):
    tree = read_expression(written + RANGES, latex=True).left
    assert str(Points().value(tree, {"n": F(N), "x": X}, 50).number) == str(expected)


@pytest.mark.parametrize(
    ("written", "general"),
    [
        ("1 + x + x^2 + ...", "sum(x^k, k, 0, oo)"),
        ("1 - 1/2 + 1/3 - ...", "sum((-1)^k/(k + 1), k, 0, oo)"),
        ("1 + 1/4 + 1/9 + ...", "sum(1/(k + 1)^2, k, 0, oo)"),
        ("1 + 1/2 + 1/4 + ...", "sum(1/2^k, k, 0, oo)"),
        ("1 + x + x^2/2 + x^3/6 + ...", "sum(x^k/factorial(k), k, 0, oo)"),
        ("1 + x + ... + x^n/n! + ...", "sum(x^k/factorial(k), k, 0, oo)"),
        ("x - x^3/3! + x^5/5! ...", "sum((-1)^k*x^(2*k + 1)/factorial(2*k + 1), k, 0, oo)"),
        ("(1 + x)(1 + x^2)(1 + x^4)...", "product(1 + x^(2^k), k, 0, oo)"),
        ("sin(1) + sin(2) + ... + sin(n)", "sum(sin(k), k, 1, n)"),
    ],
)
def test_the_general_term(written, general):
    assert text(read_expression(written + RANGES).left) == general


@pytest.mark.parametrize(
    "written",
    [
        "1 + 2 + ... + 2^n",
        "1 + ... + n^2",
        "1 + 3 + ... + n",
        "2 + 3 + 5 + 7 + ... + 97",
        "1 + 2 + 3 + ... + 2",
        "x + x + ... + x",
        "1 + x + ... + x^n + ... + x^99",
        "1 - 1/2 + ... + 1/n",
        "x + x^3/3 + ...",
        "1 + x + x^2/2 + ...",
        "x + x^3/3 + 2*x^5/15 + ...",
        "1 + x + 2*x^2 + 3*x^3 + ...",
        "1 + 1/2 + 1/3 - ...",
        "1/2*3/4*...*(2*n - 1)/(2*n)",
    ],
)
def test_an_uncertain_pattern_is_refused(written):
    with pytest.raises(ValueError, match="not certain"):
        read_expression(written + RANGES)
