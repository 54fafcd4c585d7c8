"""The entries' own formulas in balls."""

import math
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import arb, ctx

from ..checks.entry import Entry
from ..expressions.balls import enclose
from ..expressions.translation import from_sympy

_tree = lru_cache(maxsize=256)(from_sympy)


def enclosed(expression: sp.Expr, **point: Any) -> Any:
    """A ball that holds the value at a point of fractions or balls."""
    return enclose(_tree(expression), point)


def enclosed_series(entry: Entry, **point: Any) -> Any:
    """A partial sum, with the entry's bound on the rest as its radius."""
    assert entry.remainder is not None
    count = math.isqrt(ctx.prec) + 1
    (infinite,) = entry.expression.atoms(sp.Sum)
    index, first, _ = infinite.limits[0]
    finite = entry.expression.xreplace(
        {infinite: sp.Sum(infinite.function, (index, first, first + count - 1))}
    )
    rest = enclosed(entry.remainder.bound, **point, **{entry.remainder.terms.name: count})
    return enclosed(finite, **point) + arb(0, 1) * rest
