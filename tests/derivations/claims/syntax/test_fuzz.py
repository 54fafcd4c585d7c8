"""Any text is refused in one line, or read as a statement whose echo reads back as itself."""

import re

from hypothesis import given, settings
from hypothesis import strategies as st

from suprema.derivations.claims.reading import read_claim, read_definitions

TEXT = """
    x y n k a f e γ φ 0 1 2 0.5 2e-1 pi oo + - * / ^ ( ) [ ] { } | , ! !! ' ² √ = < <= > ~ ≈ ≍ -> ↓ .. ...
    sin sum diff solve coefficient O o Theta hyper phi floor for as in and where let N Z integer Kolmogorov
    .sf # _
"""
LATEX = r"""
    x y n k a f e d 0 1 23 0.5 + - = < , ; ^ _ { } ( ) [ ] \{ \} | ! ' & $ / . \\ \frac \sqrt \sum \prod
    \int \sin \log \psi \pi \gamma \, \quad \to \le \sim \approx \lim \dots \cdot {x} _{n=1} ^n _0 F H J O
    \left( \right) \left. \right| \left| \text \text{where} \text{as} \mathbb{R} \mathrm{d} \in \infty \over
    \choose \atop {} {}_2F_1 \begin{pmatrix} \end{pmatrix} \begin{align} \end{align} \underset \underbrace
    \xrightarrow \overline \mid
"""
TEXT_CLAIMS = [
    "sum(1/k, k, 1, n) ~ log(n) + 0.577... + 1/(2n) - ... as n -> oo for n in 1..oo",
    "1 + 3 + 5 + ... + (2n - 1) = n^2 <= x*y for n = 1, 2, ..., 9, 0 < x < y <= 1",
    "a(n) = f'(x)*(1 + O(1/n))*(2 + o(1)) as n -> oo for x > 0 where a(0) = 1, n*a(n) = "
    "a(n - 1), f(y) = c y, c = 2",
    "solve(x = cos(x), x, 0, 1) + diff(|x|^2, x, 2, 1)*coefficient(e^y, y, 3) ≈ 1.20e-1",
    "sin²(x) + [1 + √x]/2 -> 1 = 1 as x -> 0+ for |x| < 1 and k in {1, 2, 3}",
    "1*2*3*...*n! + npdf(n) = exp(Theta(n)) as n → ∞, n in N",
]
LATEX_CLAIMS = [
    r"\sum_{1 \le k \le n} \frac1k \binom{n}{k} \sim H_n + \cdots \quad (n \to \infty)",
    r"\begin{align} \int_0^\infty \frac{dx}{x} e^{-xy} &= \frac{d^2}{dy^2} J_0'(y) \\ &< "
    r"\prod_{k=1}^9 k, y > 0 \end{align}",
    r"\lim_{n \to \infty} a_n [x^n] \sqrt[3]{1 + x} = \pi \text{ where } a_0 = 1, \quad a_{n+1} = \sin a_n",
    r"\frac12 \cdot \frac34 \cdots \frac{2n-1}{2n} \le \left| \log_2 x_1 \right|, \quad n "
    r"\in \mathbb{Z}_+, x_1 \in (0, 1]",
    r"{}_2F_1(1, 2; 3; x) \underset{x \to 0^+}{=} {x \over 2} + O\left(\int_{\mathbb{R}} "
    r"\psi^{(2)}(y)\,dy\right)",
    r"1 - x + x^2 - \dots = \left.\frac{d}{dy} \begin{pmatrix} y \\ 2 \end{pmatrix}\right|_{y=x}, |x| < 1",
]


def check(line, latex):
    try:
        statement = read_claim(line, latex)
    except ValueError as error:
        assert type(error) is ValueError and "\n" not in str(error) and len(str(error)) < 300
    else:
        assert read_claim(statement.text) == statement
        assert all(not link.chain for link in statement.links())
    try:
        assert read_definitions(line.rpartition("where")[2], latex)
    except ValueError as error:
        assert "\n" not in str(error)


def edited(claim, edits):
    """The claim with pieces put in, and others taken out."""
    pieces = re.findall(r"\\[A-Za-z]+|\\.|[A-Za-z]+|\.\.\.?|[-<>=]+|[0-9.]+|.", claim)
    for place, length, piece in edits:
        at = place % len(pieces)
        pieces[at : at + length] = [f" {piece} "]
    return "".join(pieces)


def lines(pieces, claims):
    piece = st.sampled_from(["", *pieces.split()])
    edits = st.lists(st.tuples(st.integers(0, 200), st.integers(0, 4), piece), max_size=3)
    strung = st.lists(piece, max_size=9).map(" ".join)
    return st.one_of(
        st.builds(edited, st.sampled_from(claims), edits),
        strung.map("{} < 1 for x in [0, 1], n in 1..9".format),
        strung.map("x < 1 for {}".format),
        st.text(max_size=12),
    )


def test_the_claims_that_are_edited_read():
    for claim in TEXT_CLAIMS + LATEX_CLAIMS:
        assert read_claim(claim, latex=claim in LATEX_CLAIMS).relation


@settings(max_examples=700, derandomize=True, deadline=None)
@given(lines(TEXT, TEXT_CLAIMS))
def test_text(line):
    check(line, latex=False)


@settings(max_examples=700, derandomize=True, deadline=None)
@given(lines(LATEX, LATEX_CLAIMS))
def test_latex(line):
    check(line, latex=True)
