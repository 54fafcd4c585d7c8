"""Formulas for the terminal and in LaTeX."""

import re
from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.pretty.pretty import PrettyPrinter
from sympy.printing.pretty.pretty_symbology import pretty_use_unicode
from sympy.printing.pretty.stringpict import prettyForm, stringPict

from .layout import Typesetter, as_printed
from .names import in_text, is_letter, spelt

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_ESCAPED = {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}


class _Terminal(Typesetter, PrettyPrinter):
    def row(self, parts: Sequence[Any]) -> Any:
        return parts[0] if len(parts) == 1 else prettyForm(*stringPict.next(*parts), binding=prettyForm.MUL)

    def operator(self, sign: str) -> Any:
        return prettyForm("·" if sign == " " else sign)

    def bracket(self, inner: Any) -> Any:
        return prettyForm(*inner.parens())

    def fraction(self, above: Any, below: Any) -> Any:
        return prettyForm(*stringPict.stack(above, stringPict.LINE, below), binding=prettyForm.DIV)

    def root(self, radicand: sp.Expr) -> Any:
        if (drawn := self._print(radicand)).height() > 1:
            return self._print_nth_root(radicand, sp.Integer(2))
        return self.row([prettyForm("√"), drawn if radicand.is_Atom else self.bracket(drawn)])

    def power(self, base: Any, exponent: Any) -> Any:
        if base.height() == 1 and (digits := str(exponent)).isascii() and digits.isdigit():
            return prettyForm(f"{base}{digits.translate(_RAISED)}")
        top = prettyForm(*exponent.left(" " * base.width()))
        return prettyForm(*prettyForm(*base.right(" " * exponent.width())).above(top))

    def call(self, function: type, arguments: Sequence[sp.Basic]) -> Any:
        return prettyForm(*self.bracket(self._print_seq(arguments)).left(in_text(function)))

    def _print_Symbol(self, symbol: sp.Symbol, bold_name: bool = False) -> Any:
        return super()._print_Symbol(sp.Symbol(spelt(symbol.name)))

    def _print_Exp1(self, e: sp.Expr) -> Any:
        return prettyForm("e")

    def _print_InverseLaplaceTransform(self, inverse: sp.InverseLaplaceTransform) -> Any:
        transform, _, time = map(self._print, inverse.args[:3])
        return self.row([prettyForm("ℒ⁻¹"), prettyForm(*transform.parens("[", "]")), self.bracket(time)])

    def _print_log(self, logarithm: sp.log) -> Any:
        return prettyForm(*self.bracket(self._print(logarithm.args[0])).left("ln"))


class _Latex(Typesetter, LatexPrinter):
    def row(self, parts: Sequence[str]) -> str:
        return "".join(parts)

    def operator(self, sign: str) -> str:
        return {" ": r"\,", "·": r" \cdot "}.get(sign, sign.replace("−", "-"))

    def bracket(self, inner: str) -> str:
        return rf"\left({inner}\right)"

    def fraction(self, above: str, below: str) -> str:
        return rf"\frac{{{above}}}{{{below}}}"

    def root(self, radicand: sp.Expr) -> str:
        return rf"\sqrt{{{self._print(radicand)}}}"

    def power(self, base: str, exponent: str) -> str:
        return f"{{{base}}}^{{{exponent}}}" if "^" in base or "'" in base else f"{base}^{{{exponent}}}"

    def call(self, function: type, arguments: Sequence[sp.Basic]) -> str:
        name = function.__name__
        if symbol := getattr(function, "symbol", None):
            name = symbol[1]
        else:
            name = self._print(sp.Symbol(name)) if is_letter(name) else rf"\mathrm{{{_text(name)}}}"
        return name + "{" + self.bracket(", ".join(map(self._print, arguments))) + "}"

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        if symbol.name == "·":
            return r"\cdot"
        if not re.fullmatch(r"[^\W_]\w*'*", symbol.name):
            return rf"\text{{{_text(symbol.name)}}}"
        drawn = str(super()._print_Symbol(sp.Symbol(spelt(symbol.name))))
        return re.sub(r"^[A-Za-z]{2,}", r"\\mathit{\g<0>}", drawn)


def _text(words: str) -> str:
    return re.sub(r"[\\^~#$%&_{}]", lambda found: _ESCAPED.get(found[0], f"\\{found[0]}"), words)


def pretty(expression: sp.Basic, width: int = 110) -> str:
    printer = _Terminal(expression, use_unicode=True, num_columns=width, full_prec=False)
    before = pretty_use_unicode(True)
    try:
        return "\n".join(line.rstrip() for line in printer.doprint(as_printed(expression)).splitlines())
    finally:
        pretty_use_unicode(before)


def latex(expression: sp.Basic) -> str:
    printer = _Latex(expression, ln_notation=True, inv_trig_style="full")
    return str(printer.doprint(as_printed(expression)))
