"""Sympy expressions as MathML that browsers draw by themselves."""

import html
from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.printing.mathml import MathMLPresentationPrinter
from sympy.printing.precedence import PRECEDENCE, precedence

from ..expressions.typesetting.layout import Typesetter, as_printed
from ..expressions.typesetting.names import in_text, is_letter, spelt
from ..expressions.typesetting.order import LARGE

_NAMES = {"gamma": "Γ", "uppergamma": "Γ", "lowergamma": "γ", "loggamma": "ln Γ", "log": "ln"}
_NAMES |= {
    "erfinv": "erf⁻¹",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "Max": "max",
    "Min": "min",
}


class _MathMLPrinter(Typesetter, MathMLPresentationPrinter):
    """Sympy's printer, with our layout and the few forms that it lacks."""

    def _node(self, tag: str, *children: Any, **attributes: str) -> Any:
        node = self.dom.createElement(tag)
        for child in children:
            node.appendChild(self.dom.createTextNode(child) if isinstance(child, str) else child)
        for name, value in attributes.items():
            node.setAttribute(name, value)
        return node

    def row(self, parts: Sequence[Any]) -> Any:
        return self._node("mrow", *parts)

    def operator(self, sign: str) -> Any:
        if sign == " ":
            return self._node("mspace", width="0.12em")
        return self._node("mo", sign.strip(), **({"lspace": "0", "rspace": "0"} if sign in "/−" else {}))

    def bracket(self, inner: Any) -> Any:
        return self.row([self._node("mo", "("), inner, self._node("mo", ")")])

    def fraction(self, above: Any, below: Any) -> Any:
        return self._node("mfrac", above, below)

    def root(self, radicand: sp.Expr) -> Any:
        return self._node("msqrt", self._print(radicand))

    def power(self, base: Any, exponent: Any) -> Any:
        return self._node("msup", base, exponent)

    def call(self, function: type, arguments: Sequence[sp.Basic]) -> Any:
        name = function.__name__
        if is_letter(name) and name not in _NAMES and not getattr(function, "symbol", None):
            head = self._print(sp.Symbol(name))
        else:
            head = self._node("mi", _NAMES.get(name) or in_text(function))
        return self.row([head, self._paren_comma_separated(*arguments)])

    def _print_Function(self, e: sp.Function) -> Any:
        return self.call(type(e), e.args)

    _print_Min = _print_Max = _print_Function

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> Any:
        return super()._print_Symbol(sp.Symbol(spelt(symbol.name)), style)

    def _print_Exp1(self, e: sp.Expr) -> Any:
        return self._node("mi", "e")

    def _print_Sum(self, e: sp.Sum, sign: str = "∑") -> Any:
        signs = [
            self._node(
                "munderover",
                self._node("mo", sign),
                self.row([self._print(index), self._node("mo", "="), self._print(first)]),
                self._print(last),
            )
            for index, first, last in reversed(e.limits)
        ]
        return self.row([*signs, self.parenthesize(e.function, PRECEDENCE["Add"])])

    def _print_Product(self, e: sp.Product) -> Any:
        return self._print_Sum(e, "∏")

    def _print_InverseLaplaceTransform(self, e: sp.InverseLaplaceTransform) -> Any:
        transform, variable, time = map(self._print, e.args[:3])
        sign = self._node("msubsup", self._node("mi", "ℒ"), variable, self._node("mn", "−1"))
        inside = self.row([self._node("mo", "["), transform, self._node("mo", "]")])
        return self.row([sign, inside, self.bracket(time)])

    def _print_Piecewise(self, e: sp.Piecewise) -> Any:
        def case(value: sp.Expr, condition: Any) -> Any:
            when = self._node("mtext", "otherwise") if condition is sp.true else self._print(condition)
            return self._node("mtr", self._node("mtd", self._print(value)), self._node("mtd", when))

        return self.row([self._node("mo", "{"), self._node("mtable", *(case(*pair) for pair in e.args))])

    def parenthesize(self, item: Any, level: int, strict: bool = False) -> Any:
        """A sum or an integral needs brackets before a factorial's sign, but not inside another."""
        rank = PRECEDENCE["Mul"] + 1 if isinstance(item, LARGE) else precedence(item)
        loose = rank < level or (rank == level and not strict)
        return self.bracket(self._print(item)) if loose else self._print(item)


def _markup(node: Any) -> str:
    """Sympy writes names into its markup as they are. Here they stay text."""
    if node.nodeType == node.TEXT_NODE:
        text = html.unescape(node.data)
        return html.escape(text.replace("-", "−") if node.parentNode.tagName in ("mo", "mn") else text)
    attributes = "".join(f' {name}="{html.escape(value)}"' for name, value in node.attributes.items())
    return f"<{node.tagName}{attributes}>{''.join(map(_markup, node.childNodes))}</{node.tagName}>"


def mathml(expression: sp.Basic, block: bool = False) -> str:
    """A `math` element. What sympy cannot print as MathML is shown as code."""
    try:
        content = _markup(_MathMLPrinter(expression)._print(as_printed(expression)))
    except (AttributeError, TypeError, NotImplementedError):
        content = f"<mtext>{html.escape(str(expression))}</mtext>"
    return f'<math display="{"block" if block else "inline"}">{content}</math>'
