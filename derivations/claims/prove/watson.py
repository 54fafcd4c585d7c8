"""A bound on the remainder of Laplace's method that holds for every λ > 0 (Olver, 1974, chapter 3, §9).

With u = h(s), the integral of g·exp(−λh) is the Laplace transform of G = g/h′. A term c/λ^q of its series
is that of c·u^(q − 1)/Γ(q). So what is left of G, over the next such power, bounds the remainder.
"""

from collections.abc import Sequence
from contextlib import suppress

from flint import arb, fmpq

from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.derivatives import derivative
from ..arithmetic.normal import Exact
from ..arithmetic.region import Region
from ..arithmetic.writing import tree_of
from ..functions.numbers import NoValue, ball
from ..series.algebra import series
from ..series.asymptotics import Asymptotics
from ..syntax.factors import added
from ..syntax.statement import Range
from ..syntax.tree import INFINITY, ZERO, Node, call
from .cover import Search
from .enclosure import Enclosure

_BUDGET = 300_000
#: Each end of the range is found to this share of the largest value.
_SHARE = 0.04


def remainder_bound(
    formal: Asymptotics,
    g: Node,
    h: Node,
    reach: Exact | None,
    terms: Sequence[tuple[fmpq, Exact]],
    order: fmpq,
) -> arb | None:
    """The remainder times λ^order stays in this ball, after these terms, each a q with its c."""
    points = formal.forms.points
    region = Region({"s": Range(ZERO, INFINITY if reach is None else tree_of(reach), False, False)})

    def part(q: fmpq, c: Exact) -> Node:
        return call("/", call("*", tree_of(c), call("^", h, tree_of(q - order))), call("gamma", tree_of(q)))

    with suppress(NoValue, OutOfBudget):
        forms = region.forms(points)
        slope = tree_of(derivative(forms.evaluate(h, forms.symbols), "s", forms))
        whole = call("/", g, call("*", slope, call("^", h, tree_of(order - 1))))
        ratio = call("-", whole, added(part(*term) for term in terms))
        found = _floor(ratio, region, formal).union(-_floor(call("neg", ratio), region, formal))
        if reach is not None:  # beyond the end G is 0, and each part falls
            end = {"s": points.evaluate(tree_of(reach), {})}
            found = found.union(
                -sum((ball(points.evaluate(part(*term), end)).union(0) for term in terms), arb(0))
            )
        elif not any(
            formal.scale.compare(m) > 0 for m, _ in series(formal.evaluate(h, {"s": formal.t})).terms
        ):
            return None
        if found.is_finite():
            return found * ball(order).gamma()
    return None


def _floor(tree: Node, region: Region, formal: Asymptotics) -> arb:
    """It is finite only if h′ has no zero, not even one that g cancels."""
    search = Search(tree, region, formal.forms.points, formal.methods, lambda value: not value.is_finite())

    def is_enough(found: Enclosure) -> bool:
        size = search.scale.max(abs(search.best.value))
        return found.is_real and bool(ball(found.low) >= search.best.value.upper() - _SHARE * size)

    with allowance(_BUDGET):
        search.run(is_enough, lambda: any(not found.is_real for _, found in search.left), by_floor=True)
    is_whole = all(found.is_real for _, found in search.left) and all(
        search.chart.is_open(*a) for a in search.anchors
    )
    return search.floor if is_whole else arb.nan()
