"""Corrections of a claim with a limit, from the series of its error."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from flint import arb, fmpq

from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.forms import Forms
from ..arithmetic.normal import Exact, is_opaque, symbols
from ..arithmetic.recognition import simple_fraction
from ..arithmetic.writing import tree_of
from ..estimate.constants import closed_form
from ..estimate.sampling import SUBJECT, Sampler
from ..estimate.words import numeral
from ..functions.numbers import NoValue, Unsupported, ball, fraction, precision
from ..prove.case import Case
from ..prove.limits import LimitJudgement
from ..series.scale import UNIT, Monomial, T
from ..syntax.factors import added, product, split
from ..syntax.statement import Statement
from ..syntax.tree import ONE, ZERO, Node, call, number, substitute, symbol, text
from .misprints import variants

#: The most terms that are refitted, one after another.
_MOST_REFITS = 8
#: The most single edits that are checked in full, and the budget for picking them out.
_MOST_EDITS, _SCREEN_BUDGET = 4, 1e6
#: An edit is worth checking if it shrinks the error by this factor at both sample points.
_GAIN = 3


class Fault(NamedTuple):
    """The first wrong or missing term."""

    words: str
    #: The right side with that term put right, if it has a closed form.
    right: Node | None
    #: Whether it is the written leading term, or larger still.
    is_leading: bool
    #: Whether a written term only has the wrong coefficient.
    is_written: bool


def in_bracket(case: Case, m: Monomial, c: Exact, outer: Node, sampler: Callable[[], Sampler]) -> Node:
    """The term c·m over what multiplies its bracket. An estimate is recognised, or given as a decimal."""
    over, by = case.leading(outer) or (UNIT, 1)
    if type(c) is not arb and not is_opaque(c):
        return case.path.written(m / over, _divided(case, c, by))
    return product(_recognised(_ball(case, c) / _ball(case, by), sampler()), case.path.written(m / over))


def _divided(case: Case, c: Exact, by: Exact) -> Exact:
    return Forms(case.points, {}, checked=False).divide(c, by)


def _ball(case: Case, c: Exact) -> arb:
    if symbols(c):
        raise Unsupported("a coefficient varies")
    with precision(128):
        return c if type(c) is arb else ball(case.forms.enclosure(c))


def _recognised(value: arb, sampler: Sampler, *trees: Node) -> Node:
    """A decimal is a symbol that is spelt as one, so that it cannot pass for exact."""
    if value.contains(0):
        return ZERO
    found = closed_form(value, sampler.hints(*trees))
    return found or product(call("neg", ONE) if value < 0 else ONE, symbol(numeral(abs(value), 8)))


def first_fault(found: LimitJudgement, sampler: Callable[[], Sampler]) -> Fault:
    """Raises `NoValue` if the error has no known leading term."""
    case, order = found.case, found.order
    if case is None or order is None or found.error is None or not found.error.terms:
        raise Unsupported("the error has no known leading term")
    (m, c), name = found.error.terms[0], case.path.name
    places = [
        (written, case.scale.compare(leading[0], m))
        for written in order.terms
        if (leading := case.leading(written.shape))
    ]
    is_leading = not any(way > 0 for _, way in places)
    difference = f"the sides differ by {text(in_bracket(case, m, c, ONE, sampler))}"
    for written in reversed([written for written, way in places if way == 0]):
        coefficient, shape = split(written.term, name)
        _, unit = case.leading(product(written.outer, shape)) or (UNIT, 0)
        old = case.forms.evaluate(substitute(coefficient, case.fixed), case.forms.symbols)
        if type(c) is arb or is_opaque(c):
            with precision(1000):
                value = _ball(case, old) + _ball(case, c) / _ball(case, unit)
                ratio = simple_fraction(value / _ball(case, old))
                new = (
                    _recognised(value, sampler(), order.right)
                    if ratio is None
                    else product(number(ratio), coefficient)
                )
        elif T not in symbols(step := _divided(case, c, unit)):
            ratio = _divided(case, old + step, old) if old != 0 else None
            new = (
                product(number(fraction(ratio)), coefficient) if type(ratio) is fmpq else tree_of(old + step)
            )
        else:
            continue
        term = product(new, shape)
        if shape != ONE:
            words = f"the term in {text(shape)} is {text(term)}, not {text(written.term)}"
        else:
            words = (
                difference
                if name in written.outer.free
                else f"the constant term is {text(term)}, not {text(written.term)}"
            )
        return Fault(words, _exact(written.put([term]), order.right), is_leading, term != ZERO)
    before = [written for written, way in places if way >= 0]
    if not before:
        return Fault(
            difference,
            _exact(added([in_bracket(case, m, c, ONE, sampler), order.right]), order.right),
            True,
            False,
        )
    term = in_bracket(case, m, c, before[-1].outer, sampler)
    words = f"a term {text(term)} is missing" if before[-1] is not places[-1][0] else difference
    return Fault(words, _exact(before[-1].put([before[-1].term, term]), order.right), is_leading, False)


def _exact(tree: Node, original: Node) -> Node | None:
    return None if any(name[0].isdigit() for name in tree.free - original.free) else tree


def candidates(
    statement: Statement,
    found: LimitJudgement,
    decide: Callable[[Statement], LimitJudgement],
    sampler: Callable[[Case], Sampler],
) -> Iterator[Statement]:
    """The likeliest first."""
    case, order = found.case, found.order
    if case is None or order is None:
        return
    if found.side and statement.limit:
        yield replace(statement, limit=statement.limit._replace(side=1))
    fault = None
    with suppress(NoValue):
        fault = first_fault(found, lambda: sampler(case))
    is_inner = fault is not None and not fault.is_leading and fault.is_written
    refitted = () if order.cut_at else _refitted(statement, found, decide, sampler)
    if is_inner:
        yield from refitted
    if order.cut_at and found.method == "series":  # it may have no value to screen the edits by
        yield from (replace(statement, right=right) for right in variants(statement.right))
    with suppress(NoValue):
        fixed = case
        for name, value in found.point.items():
            fixed = fixed.given(name, value)
        yield from _edited(statement, sampler(fixed))
    if fault and found.error and statement.remainder and not fault.is_written:
        size = case.path.written(found.error.terms[0][0])
        size = call("neg", size) if text(size)[0] == "-" else size
        yield replace(statement, remainder=statement.remainder._replace(kind="O", size=product(size)))
    if fault and fault.is_leading and fault.is_written and found.error and not statement.remainder:
        with suppress(NoValue):
            ratio = in_bracket(case, *found.error.terms[0], order.right, lambda: sampler(case))
            if _exact(ratio, order.right) and case.path.name not in ratio.free:
                factor = tree_of(case.forms.evaluate(call("+", 1, ratio), case.forms.symbols))
                yield replace(statement, right=product(factor, order.right))
    if fault and not is_inner:
        yield from refitted


def _refitted(
    statement: Statement,
    found: LimitJudgement,
    decide: Callable[[Statement], LimitJudgement],
    sampler: Callable[[Case], Sampler],
) -> Iterator[Statement]:
    with suppress(NoValue):
        for _ in range(_MOST_REFITS):
            case = found.case
            if (right := first_fault(found, lambda case=case: sampler(case)).right) is None:  # type: ignore[misc]
                return
            statement = replace(statement, right=right)
            if (found := decide(statement)).verdict != "refuted":
                yield statement
                return


def _edited(statement: Statement, sampler: Sampler) -> Iterator[Statement]:
    """The single edits of the right side that shrink the error most."""
    grid = [
        sampler.near(sampler.onset * factor, 0)
        for factor in ((4, 11) if sampler.is_expensive else (10**3, 10**5))
    ]

    def errors(right: Node) -> Iterator[arb]:
        return (abs(sampler.value(call("-", SUBJECT, right), t, 6)) for t in grid)

    found: list[tuple[arb, Node]] = []
    with suppress(OutOfBudget), allowance(_SCREEN_BUDGET):
        before = list(errors(statement.right))
        for right in variants(statement.right):
            with suppress(NoValue):
                if all(
                    _GAIN * (last := after) < old for after, old in zip(errors(right), before, strict=True)
                ):
                    found.append((last.upper(), right))
    best = min((error for error, _ in found), default=arb(0))
    # Those that are about as good as the best keep their order, which is that of their likelihood.
    for _, right in sorted(found, key=lambda edit: max(edit[0], (2 * best).upper()))[:_MOST_EDITS]:
        yield replace(statement, right=right)
