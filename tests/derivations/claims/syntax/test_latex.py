"""LaTeX reads as the claim that a mathematician would type, or is refused."""

import pytest

from suprema.derivations.claims.functions.table import FUNCTIONS
from suprema.derivations.claims.reading import read_claim, read_definitions, read_expression
from suprema.derivations.claims.syntax.latex import LatexReader
from suprema.derivations.claims.syntax.tree import text, walk
from suprema.derivations.claims.syntax.typeset import latex as typeset
from suprema.derivations.claims.syntax.vocabulary import Signature, Vocabulary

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
        (r"\psi'(x) + \Phi^{-1}(x) E_1(x) W_{-1}(x)", "trigamma(x) + ndtri(x)*e1(x)*lambertw(x, -1)"),
        (
            r"B_{2n} H_n^{(2)} H_n(x) H_n\,(1 + x)",
            "bernoulli(2*n)*harmonic(n, 2)*hermite(n, x)*harmonic(n)*(1 + x)",
        ),
        (r"P_n^{(1, 2)}(x) + x^{\overline{n}}", "jacobi(n, 1, 2, x) + rf(x, n)"),
        (
            r"\begin{pmatrix} n \\ 2 \end{pmatrix} + \left({n \atop 3}\right)",
            "binomial(n, 2) + binomial(n, 3)",
        ),
        (r"\left(\begin{array}{c} n \\ 2 \end{array}\right)", "binomial(n, 2)"),
        (r"\{x\} + \frac12\left[1 + \sin x\right]", "frac(x) + 1/2*(1 + sin(x))"),
        (r"\underbrace{x}_{>0} {\rm e}^{x} \log(x)^2", "x*E^x*log(x)^2"),
        (
            r"\frac{d}{dx} x \sin x + \frac{\mathrm{d}^n}{\mathrm{d}x^n}[x^2]",
            "diff(x*sin(x), x) + diff(x^2, x, n)",
        ),
        (
            r"\frac{d \sin x}{dx} + (x^2)'' + J_0'(x)",
            "diff(sin(x), x) + diff(x^2, x, 2) + diff(besselj(0, x), x)",
        ),
        (r"\zeta'(2x) + \Gamma^{(n)}(1)", "diff(zeta(t), t, 1, 2*x) + diff(gamma(t), t, n, 1)"),
        (r"\left.\frac{d}{dt} t^x\right|_{t=2}", "diff(t^x, t, 1, 2)"),
        (r"n! [z^n] \frac{e^z}{1 - z} - 1", "n!*coefficient(E^z/(1 - z), z, n) - 1"),
        (
            r"\int_{\mathbb{R}} dt\, e^{-t^2} + \int_{[0, x]} dt/2",
            "integral(E^(-t^2), t, -oo, oo) + integral(1/2, t, 0, x)",
        ),
        (r"\int_1^x \frac{dt}{t} \sin t + 1", "integral(1/t*sin(t), t, 1, x) + 1"),
        (r"\int_0^1 ds \int_0^s dt\, st", "integral(integral(s*t, t, 0, s), s, 0, 1)"),
        (r"\int_0^1\int_0^2 \frac{ds\,dt}{1 + st}", "integral(integral(1/(1 + s*t), s, 0, 2), t, 0, 1)"),
        (r"\int_0^1 t\,dt \int_0^\pi \sin\phi\,d\phi", "integral(t, t, 0, 1)*integral(sin(φ), φ, 0, pi)"),
        (
            r"\sum_{0 \le k < n} k + \sum_{k > x} 2^{-k}",
            "sum(k, k, 0, n - 1) + sum(2^-k, k, floor(x) + 1, oo)",
        ),
        (r"\sum_{m \le x} m + \sum_{k \in \mathbb{Z}} k", "sum(m, m, 1, floor(x)) + sum(k, k, -oo, oo)"),
        (r"\sum_{1 \le i < j \le n} ij", "sum(sum(i*j, i, 1, j - 1), j, 2, n)"),
        (r"\sum_{i, j = 1}^n ij", "sum(sum(i*j, j, 1, n), i, 1, n)"),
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
        (r"\begin{align} 1 &= 3 - \\ &- 2 \\ &< 5, \\ &\le 6. \end{align}", "1 = 3 - 2 < 5 <= 6"),
        (r"\begin{align} x &< 2x \quad (x > 0) \\ &< 3x \end{align}", "x < 2*x < 3*x for x > 0"),
        (r"\boxed{n < 2^n}. \text{ for all integers $n \ge 0$}", "n < 2^n for n in 0..oo"),
        (r"n < x, \quad n \in \mathbb{N}_0, \quad x \in \mathbb{R}^+", "n < x for n in 0..oo, x > 0"),
        (
            r"U_0 (1/r)^6 \le U_0, \quad r \ge 1, \quad 0 < U_0 < 1",
            "U_0*(1/r)^6 <= U_0 for r >= 1, U_0 in (0, 1)",
        ),
        (r"W(1 + \gamma) > \gamma(1 + W), W > 0, \gamma > 0", "W*(1 + γ) > γ*(1 + W) for W > 0, γ > 0"),
        (r"\sum_{k=1}^\infty \frac{k + 1}{k!} = 2e-1", "sum((k + 1)/k!, k, 1, oo) = 2*E - 1"),
        (r"\lim_{x \to +0} \log x = -\infty", "log(x) -> -oo as x -> 0+"),
        (r"e = \lim_{n \to \infty} (1 + 1/n)^n", "(1 + 1/n)^n -> E as n -> oo"),
        (r"\lim_{x \to 0} \frac{\sin x}{x} = \lim_{x \to 0} \cos x = 1", "sin(x)/x -> cos(x) -> 1 as x -> 0"),
        (
            r"\lim_{x \to \infty} \left[H_x - \ln x\right] \approx 0.577",
            "harmonic(x) - log(x) -> 0.577... as x -> oo",
        ),
        (r"\frac{\sin x}{x} \xrightarrow[x \to 0]{} 1", "sin(x)/x -> 1 as x -> 0"),
        (r"\sin x \underset{x \to 0}{\sim} x - \frac{x^3}{6} \cdots", "sin(x) ~ x - x^3/6 as x -> 0"),
        (r"\log x! \asymp x \log x \quad (x \to \infty)", "log(x!) = Theta(x*log(x)) as x -> oo"),
        (r"x = 1 + \Omega(x), \quad x \to \infty", "x = 1 + Omega(x) as x -> oo"),
        (r"e^{-10} \approx 4.540 \times 10^{-5}", "E^-10 ≈ 4.540e-5"),
        (r"\pi = 3.14159\ldots", "pi = 3.14159..."),
        (
            r"a_n^2 \sim 2n, n \to \infty \text{ where } a_1 = c_1, a_{n+1} = a_n(1 + 1/a_n^2), c_1 = 2",
            "a(n)^2 ~ 2*n as n -> oo where a(1) = c_1, a(n + 1) = a(n)*(1 + 1/a(n)^2), c_1 = 2",
        ),
        (
            r"J_2(1 - 3) = H_1 \text{ where } J_n(x) := nx, H_n = n",
            "J(2, 1 - 3) = H(1) where J(n, x) = n*x, H(n) = n",
        ),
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
        (r"\log^{-1} x", "a power, an inverse"),
        (r"x^23", "only the first digit"),
        (r"2\frac12", "side by side"),
        (r"10\,000", "side by side"),
        (r"(x)_n", "no one meaning"),
        (r"K(x)", "unknown function K"),
        (r"\prod_{k=1}^n k \cdot x", "inside the product"),
        (r"\int_0^1 x", "no differential"),
        (r"\sum_k k", "both its ends"),
        (r"\frac{d}{dx} (x^2) \sin x", "differentiated too"),
        (r"\int_0^1 x\,dF(x)", "no differential"),
        (r"\sum_{p \le n} p", "the primes or over all integers"),
        (r"\sum_{k \le n} k", "start at 0 or at 1"),
        (r"x - [x]", "brackets or the integer part"),
        (r"\sum_{k=0}^{[n/2]} k", "brackets or the integer part"),
        (r"\left\{\frac1x\right\}^2", "brackets or the fractional part"),
        (r"\pi(n)", "a function or a factor"),
        (r"\varphi(n)", "totient or the normal density"),
        (r"\sum_{d|n} \phi(d)", "totient or the normal density"),
        (r"P_2^2(x)", "a power or an upper index"),
        (r"L_n^{x}(x)", "a power or an upper index"),
        (r"H_0^{(1)}(x)", "or an upper index"),
        (r"B_n", r"bernoulli\(n\) or bell\(n\)"),
        (r"E_n(x)", r"eulerpoly\(n, x\) or expint\(n, x\)"),
        (r"H_n(1 + x)", "an argument or a factor"),
        (r"x^{(n)}", "a power, a factorial power"),
        (r"\begin{bmatrix} n \\ 2 \end{bmatrix}", "Stirling number"),
        (r"\begin{pmatrix} n & x \\ x & n \end{pmatrix}", "only be the column"),
        (r"2{x + 1}", "do not show"),
        (r"1e-9", "a power of ten or a product"),
        (r"\coth\left(n + \frac12\right)\pi", "inside coth or outside"),
        (r"\frac{dn}{dx}", "define it as a function"),
        (r"\lg x", "base 2 or to base 10"),
        (r"x \pm 1", r"\\pm has no meaning"),
        (r"\input{file}", r"\\input has no meaning"),
        (r"5% x", "hide the rest"),
        (r"\frac{x}{2", "do not match"),
        (r"(x", "never closed"),
        ("{" * 900 + "2x" + "}" * 900, "nesting"),
        (r"\sin" * 900 + " x", "nest"),
    ],
)
def test_what_could_mean_two_things_is_refused(latex, message):
    with pytest.raises(ValueError, match=message):
        read_expression(latex + RANGES, latex=True)


@pytest.mark.parametrize(
    "rows",
    [
        r"\begin{align} 2 + 3 &= 5 \\ \pi &> 3 \end{align}",
        r"\begin{aligned} 2 + 3 &= 5 \\ -1 &< 3 \end{aligned}",
        r"\begin{gather} 2 + 3 = 5, \\ \pi > 3 \end{gather}",
        r"\begin{array}{l} 2 + 3 = 5 \\ \pi > 3 \end{array}",
        r"\begin{align} 2 + 3 &= 5 & \pi &> 3 \end{align}",
        r"$2 + 3 = 5$ $\pi > 3$",
        r"2 + 3 = 5 \ \ \ \pi > 3",
        r"\pi > 3 \qquad (2)",
    ],
)
def test_independent_formulas_are_not_joined(rows):
    with pytest.raises(ValueError, match=r"another claim|a range"):
        read_claim(rows, latex=True)


def test_earlier_definitions_give_subscripts_and_letters_their_meaning():
    known = read_definitions("let u(n) = 2^n, alpha = 1/2, φ(n) = totient(n)")
    known += read_definitions(r"let R(x) = \frac{1}{x}", latex=True)
    claim = read_claim(r"u_{2n} \varphi(n) > \frac{dR}{dx} + \alpha, n \ge 1, x > 0", True, known)
    assert claim == read_claim("u(2*n)*φ(n) > diff(R(x), x) + alpha for n in 1..oo, x > 0", definitions=known)


def test_a_new_record_brings_its_notation():
    vocabulary = Vocabulary([*FUNCTIONS.values(), Signature("novel(x, v)", latex=r"\Xi_{#2}(#1)")])
    tree = LatexReader(r"\Xi_{1 + 2}^2(3)", vocabulary).expression()
    assert (text(tree), typeset(tree, vocabulary)) == ("novel(3, 1 + 2)^2", r"\Xi_{1 + 2}(3)^2")


def test_each_node_keeps_its_place_in_the_text():
    line = r"\int_0^1 \frac{dt}{1+t} &= 2\sum_{k=1}^\infty J_0(k) \\ &> \frac12 \sqrt{\pi}."
    written = {
        text(node): line[slice(*node.span)] for side in read_claim(line, True).sides for node in walk(side)
    }
    assert written["integral(1/(1 + t), t, 0, 1)"] == r"\int_0^1 \frac{dt}{1+t}"
    assert written["2*sum(besselj(0, k), k, 1, oo)"] == r"2\sum_{k=1}^\infty J_0(k)"
    assert written["besselj(0, k)"] == "J_0(k)"
    assert written["1/2*sqrt(pi)"] == r"\frac12 \sqrt{\pi}"
