"""A claim with a limit, decided by the series of its error against the order that it claims."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import NamedTuple

from flint import fmpq

from ..arithmetic.derivatives import derivative, is_analytic
from ..arithmetic.factoring import fourier
from ..arithmetic.forms import Undetermined
from ..arithmetic.normal import COS, SIN, Exact, evaluated, is_opaque, symbols, wave
from ..arithmetic.region import Point, Region
from ..arithmetic.samples import scattered
from ..arithmetic.walker import ZERO as IS_ZERO
from ..arithmetic.writing import tree_of
from ..functions.numbers import Imprecise, NoValue, Unsupported
from ..series.algebra import Series, series
from ..series.approach import counts
from ..series.scale import Monomial, T
from ..syntax.statement import Statement
from ..syntax.tree import ZERO, Node, call, substitute, text
from .case import Case
from .judgement import Judgement, Verdict
from .resolution import hidden_bits
from .terms import Compare, TermReader, Written

#: How many counts of terms are tried, from the first that exceeds those written.
_TRIES = 5
#: The values of the parameters at which a coefficient is tried for being other than 0.
_TRIALS = 6
#: A constant that is not told from 0 has been computed to at least so many bits.
_COMPUTED_BITS = 192
AT_ZEROS = "the error is small beside the wave, but perhaps not at its zeros: write an O term with no wave"
OPPOSITE_SIGN = (
    "the error has the opposite sign, so it fails as Knuth reads it, and may hold in absolute value"
)


class Unresolved(Unsupported):
    """A constant that is too near 0 for the digits computed, and so for samples too."""


class ClaimedOrder(NamedTuple):
    """What a claim says of its error, left − right, against a size."""

    #: "O", "o", "Theta" or "Omega".
    kind: str
    size: Node
    right: Node
    terms: list[Written]
    #: Whether the size counts by its amplitude, if it oscillates.
    by_amplitude: bool = False
    #: How many terms of a formal series the right side has.
    cut_at: int | None = None


@dataclass(frozen=True)
class LimitJudgement(Judgement):
    case: Case | None = None
    order: ClaimedOrder | None = None
    #: The series of left − right. If it is estimated its coefficients are balls, and it has no remainder.
    error: Series | None = None
    #: If it stands for several cases, the one that they make up.
    whole: Case | None = None
    #: The words for the side of the limit, if that matters.
    side: str = ""


def comparing(case: Case) -> Compare:
    def compare(a: Node, b: Node) -> int:
        one, other = case.leading(a), case.leading(b)
        return case.scale.compare(one[0], other[0]) if one and other else bool(one) - bool(other)

    return compare


def order_of(statement: Statement, case: Case, reader: TermReader, formal_terms: int) -> ClaimedOrder:
    if statement.remainder:
        try:
            terms = reader.written(statement.right)
        except Unsupported:  # they serve only to name a wrong one
            terms = []
        return ClaimedOrder(statement.remainder.kind, statement.remainder.size, statement.right, terms)
    if statement.right == ZERO:
        raise Unsupported("~ 0 has no meaning: write = o(1)")
    right, omitted = reader.written_out(substitute(statement.right, case.fixed), formal_terms)
    right = statement.right if right == substitute(statement.right, case.fixed) else right
    if not (terms := reader.written(right)):
        raise Unsupported("~ 0 has no meaning: write = o(1)")
    if not omitted:
        return ClaimedOrder("o", terms[-1].shape, right, terms, len(terms) > 1)
    if not (claimed := reader.larger_than(omitted, terms)):
        raise Unsupported("the terms of the series do not get smaller")
    return ClaimedOrder("o", claimed[-1].shape, right, terms, True, min(formal_terms, len(claimed)))


def by_series(left: Node, order: ClaimedOrder, case: Case, is_equivalence: bool) -> LimitJudgement:
    """Raises `NoValue` if the series do not settle it, and `Undetermined` if a case of a parameter might."""
    size = case.leading(order.size)
    if is_equivalence and _is_zero(order.right, case):
        size = None
    obstacle: NoValue = Unsupported("the error is smaller than every term that was computed")
    last = answer = None
    for count in counts(max(len(order.terms) + 2, 4), _TRIES):
        try:
            error = case.approach.arithmetic(count).algebra.sum(
                case.expanded(left, count), -case.expanded(order.right, count)
            )
        except Imprecise as reason:
            obstacle = Unsupported(reason)
            continue
        if not error.terms and error.order and last is not None and not last.terms:
            error = _after_cancelling(call("-", left, order.right), case, count) or error
        if found := _judged(error, size, order, case):
            claim = substitute(call("-", left, order.right), case.fixed)
            if found.verdict == "supported" and hidden_bits(claim, case.points) > _COMPUTED_BITS:
                raise Unresolved("a coefficient cannot be told from 0")
            if found.holds and not error.terms and error.order and answer is None:
                answer = replace(found, case=case, order=order)  # once more, for the next term
                continue
            return replace(found, case=case, order=order)
        if last is not None and (last.order, len(last.terms)) == (error.order, len(error.terms)):
            break
        last = error
    if answer is None:
        raise obstacle
    return answer


def _is_zero(right: Node, case: Case) -> bool:
    """Raises `Undetermined` if it is 0 for some values of the parameters."""
    try:
        return case.leading(right) is None
    except Undetermined:
        if any(0 not in case.forms.signs(c) for _, c in case.expanded(right, 4).terms):
            return False
        raise


def _after_cancelling(difference: Node, case: Case, count: int) -> Series | None:
    """Parts that are equal cancel in the normal form, where their series would leave a remainder for ever."""
    with suppress(NoValue):
        forms = case.near_limit(10**10)
        return case.expanded(tree_of(forms.evaluate(case.prepared(difference), forms.symbols)), count)
    return None


def _judged(
    error: Series, size: tuple[Monomial, Exact] | None, order: ClaimedOrder, case: Case
) -> LimitJudgement | None:
    """None if more terms are needed."""
    terms, unshown = list(error.terms), None

    def judgement(verdict: Verdict, reason: str, point: Point | None = None) -> LimitJudgement:
        rest = error._replace(terms=tuple(terms))
        if unshown is None or verdict == "refuted":
            return LimitJudgement(verdict, "series", reason, point or {}, error=rest)
        name = text(case.path.written(unshown))
        reason += f"; the coefficient of {name} is 0 to the digits computed, which is no proof"
        return LimitJudgement("supported", "numerical", reason, error=rest)

    def excess(m: Monomial) -> int:
        return 1 if size is None else case.scale.compare(m, size[0])

    least = 0 if order.kind in ("o", "Theta", "Omega") else 1  # a term from this excess on decides the matter
    witness = None
    while terms and excess(terms[0][0]) >= least and (witness := _witness(terms[0][1], case)) is None:
        if case.forms.signs(terms[0][1]) != IS_ZERO:
            _check_vanishing(terms[0][1], case)
            unshown = unshown or terms[0][0]
        terms.pop(0)
    if witness is None and error.order is not None and excess(error.order) >= least:
        return None
    lead = terms[0][0] if terms else error.order
    what = (
        "the sides are equal near the limit"
        if lead is None
        else f"the error is O({text(case.path.written(lead))})"
    )
    has_zeros = size is not None and 0 in case.forms.signs(size[1]) and not order.by_amplitude
    if witness is not None:
        m, c = terms[0]
        what = (
            "the error is of the order of " + text(case.path.written(m))
            if is_opaque(c)
            else f"the sides differ by {text(case.path.written(m, c))}"
        )
        if order.kind == "o" or (order.kind != "Omega" and excess(m) > 0):
            return judgement("refuted", what, witness) if unshown is None else None
        if 0 in case.forms.signs(c):
            raise Undetermined("the error may have zeros", c)
        if (
            order.kind in ("Theta", "Omega")
            and size
            and -1 in case.forms.signs(c * size[1])
            and 0 not in case.forms.signs(size[1])
        ):
            return LimitJudgement("undecided", None, OPPOSITE_SIGN)
    elif order.kind in ("Theta", "Omega") and size is not None:
        if _witness(size[1], case) is None:
            raise Undetermined("the order may be 0", size[1])
        return judgement("refuted", what) if unshown is None else None
    if has_zeros and lead is not None and order.kind != "Omega":
        raise Undetermined(AT_ZEROS, size[1])  # type: ignore[index]
    return judgement("proved", what)


def _check_vanishing(c: Exact, case: Case) -> None:
    """Raises `Undetermined` unless being 0 at a few points says that it is 0."""
    names = symbols(c) - {T}
    if any(case.region.ranges[name].integer or not is_analytic(c, name, case.forms) for name in names):
        raise Undetermined("a coefficient may not be 0 throughout", c)


def _witness(c: Exact, case: Case) -> Point | None:
    """Values of the parameters at which the coefficient certainly does not tend to 0.

    None if it is 0 to all the digits computed, and `Undetermined` if it oscillates in some unknown way.
    """
    trials = [*scattered(case.region, _TRIALS)] if case.region.ranges else [{}]
    doubt = None
    for point in trials:
        forms = Case(case.path, Region({}), {}, case.points).forms if point else case.forms
        values = {T: forms.symbols[T], **{name: forms.evaluate(value, {}) for name, value in point.items()}}
        try:
            value = evaluated(c, forms, lambda atom, values=values: values.get(atom.name), {}) if point else c  # type: ignore[misc]
            if 0 not in forms.signs(value) or (T in symbols(value) and _keeps_oscillating(value, case)):
                return point
        except NoValue as reason:
            doubt = reason
    if doubt or not trials:
        raise Undetermined("a coefficient oscillates", c)
    return None


def _keeps_oscillating(value: Exact, case: Case) -> bool:
    """Waves whose phases draw apart cannot cancel. On a lattice the phases count only modulo whole turns."""
    forms, rows = case.forms, fourier(value, T)
    arithmetic, lattice = case.approach.arithmetic(4), case.path.lattice
    for one, other in combinations_with_replacement(rows, 2):
        if one == other and wave(SIN, one) == 0:  # a constant, or (−1)ⁿ
            continue
        for angle in (one + other, one - other) if one != other else (one + other,):
            speed = series(arithmetic.of_form(derivative(angle, T, forms), arithmetic.t))
            if not speed.terms or 0 in forms.signs(speed.terms[0][1]):
                raise Unsupported("two phases may keep together")
            if lattice and (direction := case.scale.compare(speed.terms[0][0])) >= 0:
                step = speed.terms[0][1] * fmpq(lattice.period, 2)
                if direction > 0 or 0 in forms.signs(wave(SIN, step)):
                    raise Unsupported("a phase may move by whole turns")
    return any(0 not in forms.signs(row[COS] * row[COS] + row[SIN] * row[SIN]) for row in rows.values())
