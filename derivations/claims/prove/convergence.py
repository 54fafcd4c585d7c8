"""Where in a region an infinite sum or an improper integral may diverge, which samples could miss."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.forms import Undetermined
from ..arithmetic.normal import symbols
from ..arithmetic.points import Points
from ..arithmetic.region import Region
from ..arithmetic.writing import tree_of
from ..functions.numbers import Diverges, NoValue
from ..series.path import Path
from ..series.primitives import toward
from ..series.scale import T
from ..syntax.tree import INFINITY, Node, call, infinite, substitute, text, walk
from .case import Case
from .tails import Tail
from .values import METHODS

_BUDGET = 1e6
#: How often a region may be split, one split within another.
_MOST_SPLITS = 4


def divergence(tree: Node, region: Region, points: Points, keeps_sign: Callable[[Node], bool]) -> str | None:
    """The obstacle, if the series of a term shows one. Where that has no series, only samples can tell."""
    for node in walk(tree):
        if node.head in ("sum", "integral") and node.free and node.free <= region.ranges.keys():
            whole = Case(Path(node.args[1].value, INFINITY, 1), region.of(node), {}, points)
            for end, side in zip(node.args[2:], (1, -1), strict=True):
                if infinite(end) or node.head == "integral":
                    with suppress(OutOfBudget), allowance(_BUDGET):
                        if obstacle := next(_obstacles(node, end, side, whole, keeps_sign, 0), None):
                            return obstacle
    return None


def _obstacles(
    node: Node, end: Node, side: int, case: Case, keeps_sign: Callable[[Node], bool], splits: int
) -> Iterator[str]:
    forms, name = case.region.forms(case.points), case.path.name
    try:
        body = substitute(node.args[0], case.fixed)
        if node.head == "sum":
            body = substitute(body, {name: call("*", infinite(end), node.args[1])})
        else:
            point = None if infinite(end) else forms.evaluate(substitute(end, case.fixed), forms.symbols)
            body = toward(body, name, point, infinite(end) or side)
        Tail(node.head, body, name, forms, forms.symbols, METHODS)
    except Diverges as reason:
        ranges = ", ".join(span.written(other) for other, span in case.region.ranges.items())
        yield f"{reason}{case.where}{f' for {ranges}' if ranges else ''}"
    except Undetermined as doubt:
        if splits < _MOST_SPLITS and (parts := case.by_signs(doubt.values)):
            for part in parts:
                yield from _obstacles(node, end, side, part, keeps_sign, splits + 1)
            return
        for value in doubt.values if not splits else ():
            if symbols(value) and T not in symbols(value) and not keeps_sign(tree_of(value)):
                yield f"whether the {node.head} converges may change where {text(tree_of(value)):.60} is 0"
    except NoValue:
        pass
