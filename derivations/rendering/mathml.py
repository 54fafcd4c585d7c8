"""Sympy expressions as MathML that browsers draw by themselves."""

import html
from typing import Any

import sympy as sp
from sympy.printing.mathml import MathMLPresentationPrinter
from sympy.printing.precedence import PRECEDENCE, precedence

from ..expressions.functions import Phi_inverse

_NAMES = {"gamma": "Gamma", "loggamma": "lnΓ", "log": "ln", "erfinv": "erf⁻¹"}


class _Printer(MathMLPresentationPrinter):
    """Sympy's printer, with Greek names of functions and the few forms that it lacks."""

    def _node(self, tag: str, *children: Any) -> Any:
        node = self.dom.createElement(tag)
        for child in children:
            node.appendChild(self.dom.createTextNode(child) if isinstance(child, str) else child)
        return node

    def _print_Function(self, e: sp.Function) -> Any:
        if isinstance(e, Phi_inverse):
            name = self._node("msup", self._node("mi", "Φ"), self._node("mn", "−1"))
        else:
            name = self._print(sp.Symbol(_NAMES.get(type(e).__name__, type(e).__name__)))
        return self._node("mrow", name, self._node("mo", "\u2061"), self._paren_comma_separated(*e.args))

    _print_Min = _print_Max = _print_Function

    def _print_Mul(self, e: sp.Mul) -> Any:
        """Sympy would print −(a + b) as −a + b."""
        if len(e.args) == 2 and e.args[0] == -1 and e.args[1].is_Add:
            return self._node("mrow", self._node("mo", "−"), self._paren(e.args[1]))
        return super()._print_Mul(e)

    def _print_exp(self, e: sp.exp) -> Any:
        """A long exponent is unreadable as a superscript."""
        if sp.count_ops(e.exp) > 3:
            return self._print_Function(e)
        return self._node("msup", self._node("mi", "e"), self._print(e.exp))

    def _print_Sum(self, e: sp.Sum, sign: str = "∑") -> Any:
        signs = [
            self._node(
                "munderover",
                self._node("mo", sign),
                self._node("mrow", self._print(index), self._node("mo", "="), self._print(first)),
                self._print(last),
            )
            for index, first, last in reversed(e.limits)
        ]
        return self._node("mrow", *signs, self.parenthesize(e.function, PRECEDENCE["Add"]))

    def _print_Product(self, e: sp.Product) -> Any:
        return self._print_Sum(e, "∏")

    def _print_Piecewise(self, e: sp.Piecewise) -> Any:
        def case(value: sp.Expr, condition: Any) -> Any:
            when = self._node("mtext", "otherwise") if condition is sp.true else self._print(condition)
            return self._node("mtr", self._node("mtd", self._print(value)), self._node("mtd", when))

        return self._node(
            "mrow", self._node("mo", "{"), self._node("mtable", *(case(*pair) for pair in e.args))
        )

    def _print_UnevaluatedExpr(self, e: sp.UnevaluatedExpr) -> Any:
        return self._paren(e.args[0])

    def _paren(self, e: sp.Expr) -> Any:
        return self._paren_comma_separated(e)

    def parenthesize(self, item: Any, level: int, strict: bool = False) -> Any:
        """A sum, an integral or an exponential needs brackets as a base, but not as a factor."""
        large = isinstance(item, sp.Sum | sp.Product | sp.Integral | sp.exp)
        rank = PRECEDENCE["Mul"] + 1 if large else precedence(item)
        return self._paren(item) if rank < level or (rank == level and not strict) else self._print(item)


def _markup(node: Any) -> str:
    """Sympy writes names into its markup as they are. Here they stay text."""
    if node.nodeType == node.TEXT_NODE:
        return "−" if node.data == "-" else html.escape(html.unescape(node.data))
    attributes = "".join(f' {name}="{html.escape(value)}"' for name, value in node.attributes.items())
    return f"<{node.tagName}{attributes}>{''.join(map(_markup, node.childNodes))}</{node.tagName}>"


def mathml(expression: sp.Basic, block: bool = False) -> str:
    """A `math` element. What sympy cannot print as MathML is shown as code."""
    try:
        content = _markup(_Printer({"ln_notation": True})._print(expression))
    except (AttributeError, TypeError, NotImplementedError):
        content = f"<mtext>{html.escape(str(expression))}</mtext>"
    return f'<math display="{"block" if block else "inline"}">{content}</math>'
