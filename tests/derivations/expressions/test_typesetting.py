"""Formulas keep their value on the page, in the order of a paper."""

import random
import re

import pytest
import sympy as sp
from sympy.printing.str import StrPrinter

from suprema.derivations import Entry, Phi, entries, entry
from suprema.derivations.expressions.typesetting.layout import Typesetter
from suprema.derivations.expressions.typesetting.names import legend
from suprema.derivations.expressions.typesetting.printers import latex, pretty
from suprema.derivations.rendering.mathml import mathml
from suprema.derivations.rendering.text import description

x, y = sp.symbols("x y", real=True)
n = sp.Symbol("n", positive=True)
DOMAIN = dict.fromkeys((x, y, n), sp.S.Reals)


class Python(Typesetter, StrPrinter):
    """The layout as code. Only what groups on the page is bracketed, so a lost bracket changes the value."""

    row = staticmethod("".join)

    def operator(self, sign):
        return "*" if sign in " ·" else sign.replace("−", "-")

    def bracket(self, inner):
        return f"({inner})"

    def fraction(self, above, below):
        return f"(({above})/({below}))"

    def root(self, radicand):
        return f"sqrt({self._print(radicand)})"

    def power(self, base, exponent):
        return f"{base}**({exponent})"

    def call(self, function, arguments):
        return f"{function.__name__}({', '.join(map(self._print, arguments))})"


def same_value(expression, generator):
    names = {s.name.replace("lambda", "lambda_"): s for s in expression.free_symbols}  # a keyword
    read = sp.sympify(Python(expression).doprint(expression).replace("lambda", "lambda_"), names)
    point = {
        s: sp.Rational(generator.randint(1 if s.is_nonnegative else -300, 300), 101) for s in names.values()
    }
    got, want = (complex(e.doit().evalf(30, subs=point)) for e in (read, expression))
    return got == pytest.approx(want, rel=1e-12, nan_ok=True)


def test_the_layout_keeps_the_value_of_random_formulas():
    generator = random.Random(0)
    leaves = [x, y, n, sp.Rational(-2, 3), sp.pi, sp.Integer(2), 1 + n]
    joins = [
        *(lambda a, b: a + b, lambda a, b: a - b, lambda a, b: a * b, lambda a, b: a / b),
        *(lambda a, b: a * sp.sqrt(b), lambda a, b: sp.sqrt(a) / sp.sqrt(b), lambda a, b: a / b**2),
        *(
            lambda a, b: a * sp.exp(-b / n),
            lambda a, b: (a**2) ** (b / 7),
            lambda a, b: a - sp.UnevaluatedExpr(b),
        ),
    ]

    def formula(depth):
        return (
            generator.choice(joins)(formula(depth - 1), formula(depth - 1))
            if depth
            else generator.choice(leaves)
        )

    formulas = [f for f in (formula(2) for _ in range(250)) if not f.has(sp.zoo, sp.nan)]
    assert [f for f in formulas if not same_value(f, generator)] == []


def test_the_layout_keeps_the_value_of_our_formulas():
    generator, tried = random.Random(0), 0
    for formula in (e.expression for e in entries()):
        elementary = formula.replace(
            lambda f: f.is_Function and f.func is not sp.exp, lambda f: sp.atan(f.args[0])
        )
        if not elementary.has(sp.Sum, sp.Integral, sp.Product):
            tried += 1
            assert same_value(elementary, generator), formula
    assert tried > 80


def mills(terms):
    return sum((-1) ** k * sp.factorial2(2 * k - 1) / x ** (2 * k + 1) for k in range(terms))


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        (1 - sp.exp(-x), "1-e^-x"),
        (x**2 + 1 + x**3 - x, "1-x+x^2+x^3"),
        (mills(3), r"\frac1x-\frac1x^3+\frac3x^5"),
        (Phi(x * (1 + 2 * n)) * y * sp.sqrt(n), r"y\sqrtn\Phi((2n+1)x)"),
        (sp.exp(-2 * x**2 * n) * y / n, r"\fracyne^-2nx^2"),
        (sp.exp(-x) / sp.sqrt(2 * sp.pi * n), r"\frace^-x\sqrt2\pin"),
        ("crossing_hazards.one_sided", r"2\Phi(-z)+2z\phi(z)"),
        ("crossing_hazards.two_sided", r"4z\sum_k=0^\infty\phi((2k+1)z)"),
        ("overshoot.nu", r"\frac2\mu^2\mathrmexp(-2\sum_n=1^\infty\frac\Phi(-\frac\mu\sqrtn2)n)"),
    ],
)
def test_the_order_is_that_of_a_paper(formula, shown):
    expression = entry(formula).expression if isinstance(formula, str) else formula
    assert re.sub(r"\\left|\\right|\\,|[{} ]", "", latex(expression)) == shown


def test_a_negative_exponent_makes_no_fraction():
    assert "mfrac" not in mathml(y * sp.exp(-n)) and "frac" not in latex(y * sp.exp(-2 * n))


def test_each_special_symbol_is_explained():
    text = description(entry("ornstein_uhlenbeck.mandl"))
    assert re.search(r"^ +1 − Z", text, re.MULTILINE) and "ₙᵤ" not in text
    assert all(f"\n  {name}(" in text for name in ("φ", "D", "∂₁D", "n₀"))
    assert [(pretty(f), meaning) for f, meaning in legend(sp.sin(x) * sp.uppergamma(n, x))] == [
        ("Γ(·, ·)", "the upper incomplete gamma function")
    ]


def test_a_name_stays_text_in_latex():
    assert latex(sp.Symbol(r"\input{a}%")) == r"\text{\textbackslash{}input\{a\}\%}"


def test_an_abbreviation_is_written_out_everywhere_but_on_the_page():
    u, v, unused = sp.symbols("u v unused")
    mine = Entry(
        id="mine", claim="", domain=DOMAIN, expression=1 - v, where={u: y + x, v: n * u, unused: sp.pi}
    )
    assert mine.expression == 1 - n * (x + y)
    assert " ".join(description(mine).split()).startswith("mine 1 − v where u = x + y v = n·u Domain")
    with pytest.raises(ValueError, match="`where`"):
        Entry(id="mine", claim="", domain=DOMAIN, expression=x, where={x: y})
    with pytest.raises(ValueError, match="the domain lacks v"):
        Entry(id="mine", claim="", domain=DOMAIN, expression=u, where={u: v + 1})
