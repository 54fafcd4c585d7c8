"""Sympy inverts a sum or a product whose ends are reversed (Karr's convention), where ours is empty."""

from ..arithmetic.forms import Forms
from ..arithmetic.normal import Lattice
from ..arithmetic.points import Points
from ..arithmetic.region import varying
from ..arithmetic.signs import Span
from ..functions.numbers import Unsupported
from ..syntax.statement import Statement
from ..syntax.tree import BINDERS, Node, infinite, substitute, symbol, walk
from .case import cases

#: Near a limit the ends need to be in order only from some t on, for which this stands.
_EVENTUALLY = 10**10


def require_ordered_ends(statement: Statement) -> None:
    """Raises `NoValue` unless the two conventions are shown to agree throughout the ranges."""
    if not any(map(_has_ends, (node for side in statement.sides for node in walk(side)))):
        return
    region, fixed = varying(statement)
    if statement.limit:
        domains = [case.near_limit(_EVENTUALLY) for case in cases(statement, Points())]
    else:
        domains = [region.forms(Points())]
    for forms in domains:
        for side in statement.sides:
            _require(substitute(side, fixed), forms)


def _has_ends(node: Node) -> bool:
    return node.head in ("sum", "product")


def _require(node: Node, forms: Forms) -> None:
    if node.head not in BINDERS:
        for argument in node.args:
            _require(argument, forms)
        return
    body, index, *ends = node.args
    span = Span(None, None)
    if _has_ends(node):
        low, high = (None if infinite(end) else forms.evaluate(end, forms.symbols) for end in ends)
        if low is not None and high is not None and -1 in forms.signs(high + 1 - low):
            raise Unsupported(
                f"sympy inverts a {node.head} where its ends are reversed: "
                "give ranges or assumptions that keep them in order"
            )
        span = Span(low, high, lattice=Lattice())
    name = index.value + "#" * len(forms.spans)
    _require(substitute(body, {index.value: symbol(name)}), forms.with_symbol(name, span))
