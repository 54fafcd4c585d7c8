"""Identities by sympy. It is asked only of what is shown to be real throughout, where the numbers agree."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy as sp

from ..arithmetic.region import Region
from ..syntax.tree import Node, symbol, text, walk
from .translation import to_sympy

#: Sympy evaluates these at numbers exactly. Any other constant is hidden from it.
_ALGEBRAIC = ("number", "constant", "+", "-", "*", "/", "^", "neg", "sqrt", "list")
_TRIGONOMETRIC = (sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh)
_REWRITINGS: tuple[Callable[[Any], Any], ...] = (
    lambda e: sp.expand(sp.expand_func(e)),
    lambda e: sp.expand(
        sp.numer(sp.together(e.rewrite(sp.erf, sp.erfc).rewrite(list(_TRIGONOMETRIC), sp.exp)))
    ),
    lambda e: sp.gammasimp(e.rewrite(sp.gamma)) if e.has(sp.gamma, sp.binomial, sp.factorial, sp.beta) else e,
)


def reduces_to_zero(gap: Node, region: Region) -> bool:
    """Sympy may run on for ever, so only a time limit stops this."""
    symbols: dict[str, Any] = {}
    for name, span in region.ranges.items():
        low = to_sympy(span.low, symbols)
        facts = {
            "integer": span.integer,
            "positive": low.is_positive or (low.is_nonnegative and not span.low_closed),
            "nonnegative": low.is_nonnegative,
        }
        symbols[name] = sp.Symbol(name, real=True, **{fact: True for fact, holds in facts.items() if holds})
    with suppress(Exception):  # sympy gives up in many ways
        # Sympy takes a sum whose ends are reversed for a negative one, where we take it for empty.
        for node in walk(gap):
            if node.head in ("sum", "product"):
                low, high = (to_sympy(end, symbols) for end in node.args[2:])
                if not (low.is_integer and high.is_integer and (high + 1 - low).is_nonnegative):
                    return False
        expression = to_sympy(_without_constants(gap), symbols).doit()
        return any(rewrite(expression) == 0 for rewrite in _REWRITINGS)
    return False


def _without_constants(node: Node) -> Node:
    if not node.free and node.head not in _ALGEBRAIC:
        return symbol(text(node))
    return replace(node, args=tuple(map(_without_constants, node.args)))
