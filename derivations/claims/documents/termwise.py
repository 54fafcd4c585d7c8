"""A step that only rewrites the term of a sum, or an integrand, is checked by that term."""

from dataclasses import replace

from ..syntax.factors import factors
from ..syntax.statement import Statement, interval
from ..syntax.tree import Node, call, infinite, integer, substitute, symbol

TERMWISE = "the terms are compared, and convergence is not examined"


def termwise(statement: Statement) -> Statement | None:
    """A claim that implies this one, if its sides are multiples of sums or integrals with matching ends."""
    if statement.limit or statement.relation == "≈":
        return None
    left, right = _with_factors_inside(statement.left), _with_factors_inside(statement.right)
    if not left or not right or left.head != right.head:
        return None
    (term, index, low, high), (other, other_index, *other_ends) = left.args, right.args
    is_sum, shift = left.head == "sum", _shift(low, high, *other_ends)
    # An integral with its ends reversed would reverse an inequality, and an empty sum would make it weak.
    is_ordered = infinite(high) > 0 and is_sum
    if shift is None or (shift and not is_sum) or not (statement.relation == "=" or is_ordered):
        return None
    name = index.value
    while name in {*statement.ranges, *right.free, *(side.value for side, _ in statement.definitions)}:
        name += "_1"
    new = symbol(name)
    term = substitute(term, {index.value: new})
    other = substitute(other, {other_index.value: call("+", new, shift) if shift else new})
    if is_sum:
        span, integers = interval(low, high, integer=True), statement.integers | {name}
    else:
        span, integers = interval(low, high, False, False), statement.integers
    found = replace(
        statement, left=term, right=other, ranges={**statement.ranges, name: span}, integers=integers
    )
    return termwise(found) or found


def _with_factors_inside(side: Node) -> Node | None:
    parts = factors(side)
    operators = [part for part in parts.above if part.head in ("sum", "integral")]
    if len(operators) != 1:
        return None
    (term, index, *ends), factor = operators[0].args, parts.only(lambda part: part != operators[0])
    factor_node = factor._replace(ratio=parts.ratio).node
    if index.value in factor_node.free:
        return None
    return replace(operators[0], args=(call("*", factor_node, term), index, *ends))


def _shift(low: Node, high: Node, other_low: Node, other_high: Node) -> int | None:
    """What must be added to the first two ends to give the others."""
    if (low, high) == (other_low, other_high):
        return 0
    (a, first), (b, second) = _with_offset(low), _with_offset(other_low)
    (c, third), (d, fourth) = _with_offset(high), _with_offset(other_high)
    return (
        second - first if (a, c) == (b, d) and (infinite(high) or fourth - third == second - first) else None
    )


def _with_offset(end: Node) -> tuple[Node | None, int]:
    if (value := integer(end)) is not None:
        return None, value
    if end.head in ("+", "-") and (value := integer(end.args[1])) is not None:
        return end.args[0], value if end.head == "+" else -value
    return end, 0
