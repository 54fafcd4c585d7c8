"""The entries' own formulas in balls."""

from functools import lru_cache
from typing import Any

import sympy as sp
from flint import arb

from ..checks.entry import Entry
from ..claims.arithmetic.points import Points
from ..claims.functions.numbers import Imprecise, ball, rational
from ..claims.prove.translation import from_sympy

_tree = lru_cache(maxsize=256)(from_sympy)


def enclosed(expression: sp.Expr, **point: Any) -> Any:
    """A ball that holds the value at a point of fractions or balls. It is NaN if more bits are needed."""
    try:
        return ball(Points().evaluate(_tree(expression), {name: rational(x) for name, x in point.items()}))
    except Imprecise:
        return arb.nan()


def bracket(entry: Entry, terms: int) -> tuple[sp.Expr, sp.Expr]:
    """Two closed forms between which the entry's series lies."""
    finite, rest = _truncated(entry, terms)
    return finite - rest, finite + rest


def _truncated(entry: Entry, count: int) -> tuple[sp.Expr, sp.Expr]:
    assert entry.remainder is not None
    (infinite,) = entry.expression.atoms(sp.Sum)
    index, first, _ = infinite.limits[0]
    finite = entry.expression.xreplace(
        {infinite: sp.Sum(infinite.function, (index, first, first + count - 1))}
    )
    return finite, entry.remainder.bound.subs(entry.remainder.terms, count)
