"""LaTeX reads as the claim that a mathematician would type, or is refused."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from suprema.derivations.claims.reading import read_claim, read_expression

RANGES = " for x in [1, 2], n in 1..9"


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"\frac12 x^2n + \tfrac{1}{2\pi}", "1/2*x^2*n + 1/(2*pi)"),
        (r"n2^n e^{-x^2/2}", "n*2^n*E^(-x^2/2)"),
        (r"\sin 2x \cos^2 \pi x - \log\log n", "sin(2*x)*cos(pi*x)^2 - log(log(n))"),
        (r"\log_2 n + \ln\left|x\right| + \log n!", "log(n, 2) + log(abs(x)) + log(n!)"),
        (r"||x| - n| + |x||n|", "abs(abs(x) - n) + abs(x)*abs(n)"),
        (r"\sqrt[3]{x} + \sqrt2 + \lfloor x \rfloor", "root(x, 3) + sqrt(2) + floor(x)"),
        (r"{x \over n + 1} {2n \choose n} \binom{n}{2}", "x/(n + 1)*binomial(2*n, n)*binomial(n, 2)"),
        (r"\frac{(2n)!}{n!^2 (2n-1)!!}", "(2*n)!/(n!^2*(2*n - 1)!!)"),
        (r"\exp\Bigl\{-\frac{x}{2}\Bigr\}", "exp(-(x/2))"),
        (
            r"\Gamma(x)^2 \Gamma(n, x) \gamma(n, x) + \gamma",
            "gamma(x)^2*uppergamma(n, x)*lowergamma(n, x) + euler",
        ),
        (r"\psi(x) + \psi''(x) + \psi^{(n)}(x)", "digamma(x) + polygamma(2, x) + polygamma(n, x)"),
        (r"J_{n+1}^2(x) K_0(x) - H_n", "besselj(n + 1, x)^2*besselk(0, x) - harmonic(n)"),
        (r"\operatorname{erfc}(x) \mathrm{Li}_2(-x) \mathrm{e}^x", "erfc(x)*polylog(2, -x)*E^x"),
        (r"{}_2F_1(1, n; 3; -x)", "hyper([1, n], [3], -x)"),
        (r"\sum_{k=1}^n \frac1k - \ln n", "sum(1/k, k, 1, n) - log(n)"),
        (r"\sum_{k\ge0} (-1)^k x^k/k!", "sum((-1)^k*x^k/k!, k, 0, oo)"),
        (r"\sum\limits_{1\le k\le n}\sum_{j=1}^k jk", "sum(sum(j*k, j, 1, k), k, 1, n)"),
        (r"2\prod_{k=1}^\infty \left(1 - \frac{x}{k^2}\right)", "2*product(1 - x/k^2, k, 1, oo)"),
        (r"\int_0^\infty e^{-xt} \sin t\,\mathrm{d}t + 1", "integral(E^(-x*t)*sin(t), t, 0, oo) + 1"),
        (
            r"\int_1^x \frac{dt}{1+t} - \int_0^1 \frac{t\,dt}{2}",
            "integral(1/(1 + t), t, 1, x) - integral(t/2, t, 0, 1)",
        ),
        (r"\int_0^1\int_0^s st\,dt\,ds", "integral(integral(s*t, t, 0, s), s, 0, 1)"),
        (r"x(1 + x)^2", "x*(1 + x)^2"),
        (r"\max(x, 1) + \varphi(x)\Phi(-x)", "max(x, 1) + phi(x)*Phi(-x)"),
    ],
)
def test_expressions(latex, plain):
    assert read_expression(latex + RANGES, latex=True) == read_expression(plain + RANGES)


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"$n! \sim \sqrt{2\pi n}\,(n/e)^n$ as $n\to\infty$.", "n! ~ sqrt(2*pi*n)*(n/E)^n as n -> oo"),
        (r"\sin x \sim x + \cdots \qquad (x \to 0^+)", "sin(x) ~ x as x -> 0+"),
        (r"\sin x = x + \mathcal{O}\left(x^3\right), \quad x \downarrow 0", "sin(x) = x + O(x^3) as x -> 0+"),
        (
            r"\lim_{n\to\infty} (1 + x/n)^n = e^x, x \in \mathbb{R}",
            "(1 + x/n)^n -> E^x as n -> oo for x in (-oo, oo)",
        ),
        (
            r"x^\nu \sim x^\nu \text{ as } x \to \infty, \ 0 < \nu \le 1",
            "x^ν ~ x^ν as x -> oo for ν in (0, 1]",
        ),
        (r"x_1 + y \geq 0 \quad \text{for all } x_1, y \in [0, 1)", "x_1 + y >= 0 for x_1, y in [0, 1)"),
        (r"n < 2^n, \quad n = 0, 1, 2, \ldots", "n < 2^n for n in 0..oo"),
        (r"n < 2^n \quad (n = 1, \dots, 9)", "n < 2^n for n in 1..9"),
        (r"\begin{align*} \pi &< 3 \\ &\quad + 1. \label{eq:a_1} \end{align*}", "pi < 3 + 1"),
    ],
)
def test_claims(latex, plain):
    assert read_claim(latex, latex=True) == read_claim(plain)


@pytest.mark.parametrize(
    ("latex", "message"),
    [
        (r"1/2x", "above or below the line.*1/2▸x"),
        (r"\sin x/2", "where the argument of sin ends"),
        (r"\log n (1 + x)", "where the argument of log ends"),
        (r"\sin x e^x", "where the argument of sin ends"),
        (r"\log(1 + x)^2", "argument or to the function"),
        (r"\sin^{-1} x", "a power, an inverse"),
        (r"x^23", "only the first digit"),
        (r"2\frac12", "side by side"),
        (r"10\,000", "side by side"),
        (r"(x)_n", "no one meaning"),
        (r"K(x)", "unknown function K"),
        (r"\prod_{k=1}^n k \cdot x", "inside the product"),
        (r"\int_0^1 x", "no differential"),
        (r"\sum_k k", "both its ends"),
        (r"\frac{d}{dx} x", "derivative"),
        (r"x \pm 1", r"\\pm has no meaning"),
        (r"\input{file}", r"\\input has no meaning"),
        (r"5% x", "hide the rest"),
        (r"\frac{x}{2", "do not match"),
        (r"(x", "never closed"),
        ("{" * 900 + "x" + "}" * 900, "nesting"),
        (r"\sin" * 900 + " x", "nest"),
    ],
)
def test_what_could_mean_two_things_is_refused(latex, message):
    with pytest.raises(ValueError, match=message):
        read_expression(latex + RANGES, latex=True)


PIECES = r"""x n 1 23 + - = , ^ _ { } ( ) | ! d \frac \sqrt \sum \prod \int \sin \log \psi ' \, \quad \to
    \le \lim \dots {x} _{n=1} ^n _0 F \left \text \mathbb \in \infty $ \over H J / {}"""


@settings(max_examples=500, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES.split()), max_size=9))
def test_any_text_is_read_or_refused_in_one_line(pieces):
    with contextlib.suppress(ValueError):
        assert read_expression(" ".join(pieces) + RANGES, latex=True).ranges
