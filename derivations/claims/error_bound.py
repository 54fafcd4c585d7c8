"""An explicit bound on the error of a proved expansion. It is offered only once it is proved as a claim."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING
from fractions import Fraction

from flint import arb, fmpq

from .arithmetic.budget import OutOfBudget, allowance, spent
from .arithmetic.normal import symbols
from .arithmetic.region import Region, as_constant, numeral, varying
from .arithmetic.walker import POSITIVE
from .functions.numbers import NoValue, Unsupported, ball
from .prove.case import Case
from .prove.extremes import least
from .prove.limits import LimitJudgement
from .prove.ranges import Link
from .prove.rounding import to_decimal
from .ranges import proved
from .series.algebra import Algebra, Series
from .series.scale import UNIT, T
from .syntax.factors import factors, product
from .syntax.statement import Range, Statement
from .syntax.tree import INFINITY, ONE, ZERO, Node, call, substitute

#: The thresholds that are tried, if none is asked for.
_STARTS = [10**k for k in (1, 2, 3, 4, 6, 10, 20, 50, 100, 300, 1000)]
#: The first is taken from which the series alone gives a constant within this factor of its limit.
_SHARP = 1.06
#: Branch and bound stops within this share of the least constant.
_ROUGH_WIDTH, _WIDTH = 0.05, 0.005
#: The constant has so many digits. It gets room for its own proof: with no parameter, one, or more.
_DIGITS, _ROOMS = 4, ((1.0005, 1.02, 1.06, 1.5), (1.02, 1.06, 1.5), (1.25,))
_BUDGET, _BUDGET_IF_ASKED = 2e6, 3e7


def error_bound(statement: Statement, found: LimitJudgement, start: Node | None) -> Statement | None:
    """abs(A − B) <= C·S, from the start on, or from a threshold that the series chooses."""
    if found.order is None or found.error is None or found.case is None or found.order.kind == "Omega":
        return None
    whole = found.whole or found.case
    error = call("-", statement.left, found.order.right) if found.order.right != ZERO else statement.left
    for size in _sizes(found):
        with suppress(NoValue, OutOfBudget), allowance(_BUDGET if start is None else _BUDGET_IF_ASKED):
            if bound := _bounded(statement, error, size, whole, start):
                return bound
    return None


def _sizes(found: LimitJudgement) -> Iterator[Node]:
    """The size of the next term: with the factor that the author's last term has, and then plainly."""
    case, order, error = found.case, found.order, found.error
    assert case is not None and order is not None and error is not None
    if error.lead is None:
        yield ZERO
        return
    plain = case.path.written(error.lead)
    outer = factors(order.terms[-1].outer)._replace(ratio=Fraction(1)).node if order.terms else ONE
    outer = order.size if order.kind != "o" else outer
    with suppress(NoValue):
        leading = case.leading(outer) if case.path.name in outer.free and found.whole is None else None
        if leading and case.forms.signs(leading[1]) == POSITIVE and T not in symbols(leading[1]):
            size = product(outer, case.path.written(error.lead / leading[0]))
            if size != plain:
                yield size
    yield plain
    if not error.terms and order.size != plain:
        yield order.size


def _bounded(
    statement: Statement, error: Node, size: Node, case: Case, start: Node | None
) -> Statement | None:
    """On both sides of a finite limit, if that can be."""
    constant = None
    if start is None:
        threshold, constant = _threshold(case, error, size)
        start = _variable_at(case, threshold)

    def over(span: Range) -> Statement:
        ranges = {**statement.ranges, case.path.name: span}
        return Statement(
            call("abs", error),
            "<=",
            ranges=ranges,
            integers=statement.integers,
            definitions=statement.definitions,
        )

    if case.path.is_finite and statement.limit and not statement.limit.side:
        other = as_constant(call("-", call("*", 2, case.path.point), start))
        claim = over(Range(other, start) if case.path.side > 0 else Range(start, other))
        with suppress(NoValue):
            forms = case.region.forms(case.points)
            at_point = substitute(call("+", error, size), {case.path.name: case.path.point})
            forms.evaluate(
                substitute(at_point, case.fixed), forms.symbols
            )  # the point itself must have a value
            if found := _with_constant(claim, size if size == ZERO else call("abs", size), case, None):
                return found
    return _with_constant(over(_range(case, start)), size, case, constant)


def _with_constant(claim: Statement, size: Node, case: Case, constant: arb | None) -> Statement | None:
    """Unless the series has given the constant, branch and bound does."""
    region, fixed = varying(claim)
    budget = _BUDGET_IF_ASKED if constant is None else _BUDGET / 2
    if size == ZERO:
        constant = arb(0)
    elif constant is None:
        ratio = substitute(call("neg", call("abs", call("/", claim.left.args[0], size))), fixed)
        constant = -_floor(ratio, region.of(ratio), case)
    for room in _ROOMS[min(len(case.region.ranges), 2)] if constant.is_finite() else ():
        c = numeral(Fraction(to_decimal((constant * room).upper(), _DIGITS, ROUND_CEILING)))
        claim = replace(claim, right=_times(c, size))
        link = Link(claim.left, "<=", claim.right).given(fixed)
        if proved(link, region.of(link.gap), case.points, budget):
            return claim
    return None


def _floor(tree: Node, region: Region, case: Case) -> arb:
    """Roughly; and then more closely, if that was cheap."""
    before = spent()
    with allowance(_BUDGET_IF_ASKED / 2 if len(region.ranges) == 1 else _BUDGET / 2):
        floor = least(tree, region, case.points, _ROUGH_WIDTH).floor
    if spent() - before < _BUDGET / 10:
        with suppress(OutOfBudget), allowance(_BUDGET / 4):
            if (sharp := least(tree, region, case.points, _WIDTH)).converged:
                return sharp.floor
    return floor


def _times(constant: Node, size: Node) -> Node:
    """With the constant first, as a decimal."""
    if constant.value == 0 or size == ZERO:
        return ZERO
    if size == ONE:
        return constant
    if size.head in ("*", "/"):
        return Node(size.head, (_times(constant, size.args[0]), size.args[1]))
    return call("*", constant, size)


def _threshold(case: Case, error: Node, size: Node) -> tuple[int, arb | None]:
    """A t from which the series has a bound, and the constant if that is sharp."""
    tree, first = case.prepared(call("/", error, size) if size != ZERO else error), None
    if (count := case.approach.count_for(tree)) is None:
        raise Unsupported("the error has no series")
    for start in _STARTS:
        with suppress(NoValue):
            x, algebra = (
                case.approach.expanded(tree, count, fmpq(start)),
                case.approach.arithmetic(count, fmpq(start)).algebra,
            )
            if size == ZERO:
                return start, None
            span = algebra.range(x, is_tight=True)
            largest = ball(span.high).max(-ball(span.low)).upper()
            if largest.is_finite() and (not x.terms or largest < _SHARP * _reached(case, algebra, x, start)):
                return start, largest
            first = first or start
    if first is None or case.region.ranges:
        raise Unsupported("the series has no bound from any threshold that was tried")
    return first, None


def _reached(case: Case, algebra: Algebra, x: Series, start: int) -> arb:
    """About the largest size that the series is seen to have: in the limit, or at the start."""
    limit = algebra.tight_factor(Series(x.terms[:1])).abs_upper() if x.lead is UNIT else arb(0)
    if case.region.ranges:
        return limit
    total, order = x.at(case.points, fmpq(start), lambda name: None)
    return limit.max((ball(total) + ball(order) * (x.bound if x.order else 0)).abs_lower())


def _variable_at(case: Case, t: int) -> Node:
    path = case.path
    if not path.is_finite:
        return numeral(path.side * t)
    step = numeral(Fraction(1, t))
    return as_constant(call("+" if path.side > 0 else "-", path.point, step))


def _range(case: Case, start: Node) -> Range:
    """From the start to the limit."""
    path = case.path
    if not path.is_finite:
        ends = (start, INFINITY) if path.side > 0 else (call("neg", INFINITY), start)
        return Range(*ends, path.side > 0, path.side < 0, path.lattice is not None)
    return Range(path.point, start, False, True) if path.side > 0 else Range(start, path.point, True, False)
