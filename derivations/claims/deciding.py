"""From a statement to its decision: the verdict first, and then what explains it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

from . import ranges
from .arithmetic.budget import OutOfBudget, TimedOut, allowance
from .arithmetic.normal import is_opaque, symbols
from .arithmetic.region import at, varying
from .arithmetic.samples import scattered
from .correct import limits as correct_limits
from .correct import ranges as correct_ranges
from .decision import Curve, Decision, as_numerical, corrected_as, decision_on
from .defined.meaning import Meanings
from .error_bound import error_bound
from .estimate.accuracy import error_and_order, within_one_percent
from .estimate.values import Estimates
from .functions.defined import is_defined, unfolded
from .functions.numbers import NoValue
from .limits import Judge
from .printed import by_digits, printed_side, right_digits, with_decimals, with_offer
from .prove.case import Case, cases
from .prove.judgement import Judgement, weakest
from .prove.limits import LimitJudgement
from .series.scale import T
from .syntax.factors import factors
from .syntax.statement import Remainder, Statement
from .syntax.tree import ONE, ZERO, Node, call, infinite, number, text, walk

#: The budgets for a verdict, for a correction, and for each lesser part of an explanation.
_BUDGET, _CORRECTION_BUDGET, _PART_BUDGET = 6e7, 1.5e7, 5e5


@dataclass(frozen=True)
class Options:
    #: Without this there is a verdict and its reason, and nothing else.
    explains: bool = True
    #: The value of the variable from which an error bound is wanted.
    start: Node | None = None
    charts: bool = False


def decide(statement: Statement, options: Options) -> Decision:
    """Raises `TimedOut` only before there is a verdict."""

    def decide_with(statement: Statement, decimals: Mapping[Node, Node], explains: bool) -> Decision:
        return _decide(statement, Meanings(statement, decimals), replace(options, explains=explains))

    decision = with_decimals(statement, options.explains, decide_with)
    if decision.verdict == "refuted" and options.explains:
        with suppress(TimedOut), allowance(_CORRECTION_BUDGET):
            return with_offer(statement, decision, decide_with)
    return decision


def _decide(statement: Statement, meanings: Meanings, options: Options) -> Decision:
    """A chain is as strong as its weakest link."""
    points = Estimates()
    try:
        with allowance(_BUDGET):
            links = (whole := meanings.given(statement)).links()
            judgements, judge = _judgements(links, points)
    except NoValue as obstacle:
        return undecided(statement, str(obstacle))
    except OutOfBudget:
        return undecided(statement, "it takes more work than a claim is allowed")
    place = judgements.index(found := weakest(judgements))
    if found.verdict != "refuted" and meanings.doubts:
        return undecided(statement, meanings.doubts[0])
    is_estimated, notes = (
        any(use.is_estimated for use in meanings.uses),
        [use.note() for use in meanings.uses],
    )
    explanation = _Explanation(
        decision_on(statement, found.verdict, found.reason, found.method), whole, place, meanings
    )
    with suppress(TimedOut):
        explanation.explain(found, judge, points, options)
    decision = explanation.decision
    if len(links) > 1:
        reasons = dict.fromkeys(judgement.reason for judgement in judgements)
        reason = (
            "; ".join(reasons) if found.verdict == "proved" else f"in link {place + 1}, {decision.reason}"
        )
        decision = replace(decision, reason=reason)
    if found.verdict == "undecided":
        return decision
    notes += _single_terms(links) if found.holds else []
    decision = replace(decision, reason="; ".join([decision.reason, *filter(None, notes)]))
    return as_numerical(decision) if is_estimated else decision


def _single_terms(links: list[Statement]) -> list[str]:
    """`~` checks the terms that are written, and not those that a name stands for."""
    names = [
        node
        for link in links
        if link.relation == "~"
        for node in walk(link.right)
        if is_defined(node) and link.limit and link.limit.variable in node.free
    ]
    sums = (node for node in names if any(part.head in ("+", "-") for part in factors(unfolded(node)).above))
    return [f"{text(node)} counts as one term" for node in dict.fromkeys(sums)]


def _judgements(links: list[Statement], points: Estimates) -> tuple[list[Judgement], Judge | None]:
    """Up to the first that refutes; and the judge of the last link, if that has a limit."""
    judgements, judge = list[Judgement](), None
    for link in links:
        judge = Judge(link, points) if link.limit else None
        judgements.append(judge.decide(link) if judge else _over_ranges(link, points))
        if judge and judgements[-1].verdict == "undecided" and (found := _by_order(link, points)):
            judgements[-1], judge = found, None
        if judgements[-1].verdict == "refuted":
            break
    return judgements, judge


def _by_order(link: Statement, points: Estimates) -> Judgement | None:
    """For a claim of size alone, what is Theta of the left side may stand in its place."""
    left = link.left
    if not (link.remainder and link.right == ZERO and is_defined(left) and left.value.order):
        return None
    with suppress(NoValue):
        case = cases(link, points)[0]
        arithmetic = case.approach.arithmetic(4)
        if case.expanded(left.args[0], 4) == arithmetic.t:
            other = replace(link, left=case.path.written(left.value.order(arithmetic)))
            if (found := Judge(other, points).decide(other)).method == "series":
                reason = f"{text(left)} is Theta({text(other.left)}), by the theorem of Akra and Bazzi"
                return Judgement(found.verdict, "series", reason)
    return None


def _over_ranges(link: Statement, points: Estimates) -> Judgement:
    leaf, link = printed_side(link), link.changed(unfolded)
    if leaf:
        return by_digits(link, leaf, points)
    found = ranges.decide(link, points)
    ends = [node.value.last for side in link.sides for node in walk(side) if is_defined(node)]
    if found.verdict in ("supported", "undecided") and (last := max(filter(None, ends), default=0)):
        # Samples of an endless range may pass over a term that was given.
        spans = {
            name: span._replace(high=number(last), high_closed=True)
            if span.integer and infinite(span.high)
            else span
            for name, span in link.ranges.items()
        }
        if (
            spans != link.ranges
            and (given := ranges.decide(replace(link, ranges=spans), points)).verdict == "refuted"
        ):
            return given
    return found


def undecided(statement: Statement, reason: str) -> Decision:
    return decision_on(statement, "undecided", reason)


@contextmanager
def _if_possible(budget: float = _PART_BUDGET) -> Iterator[None]:
    """The verdict stands, whatever becomes of this."""
    with suppress(NoValue, OutOfBudget), allowance(budget):
        yield


class _Explanation:
    """Of the link in this place."""

    def __init__(self, decision: Decision, whole: Statement, place: int, meanings: Meanings) -> None:
        self.decision, self._whole, self._place, self._meanings = decision, whole, place, meanings
        self._statement = whole.links()[place]
        sides = [whole.left, whole.right, *(side for _, side in whole.chain)]
        #: The link's left side as written. It is another if the link had to be solved for its O term.
        self._left, self._tends_to_infinity = (
            sides[place],
            infinite(sides[-1]) and sides[place] != self._statement.left,
        )

    def _set(self, **fields: object) -> None:
        self.decision = replace(self.decision, **fields)  # type: ignore[arg-type]

    def explain(self, found: Judgement, judge: Judge | None, points: Estimates, options: Options) -> None:
        link = self._statement
        if isinstance(found, LimitJudgement):
            if judge and (not self._whole.chain or found.verdict == "refuted"):
                self._of_solved(found, judge, options)
            return
        if found.verdict != "refuted":
            return
        if found.point.keys() == link.ranges.keys():
            self._set(counterexample={name: text(value) for name, value in found.point.items()})
        if options.explains:
            leaf = printed_side(link)
            candidates = (
                right_digits(link, leaf, points, found) if leaf else _corrected_links(link, found, points)
            )
            self.correct(candidates, lambda other: _over_ranges(other, points))

    def _of_solved(self, found: LimitJudgement, judge: Judge, options: Options) -> None:
        """In the author's terms, though the link was decided in the form A = B + O(C)."""
        link, case = self._statement, found.case
        is_rewritten = link.left != self._left
        is_internal = self._tends_to_infinity or (is_rewritten and link.left.head == "max")
        self.of_limit(found, judge, replace(options, explains=options.explains and not is_internal))
        if case is None or found.verdict == "undecided":
            return
        reason, where = self.decision.reason, found.side + case.where
        if is_rewritten:
            solved = replace(link, limit=None, ranges={}, definitions=()).text
            self._set(reason=f"it says that {solved}, and {reason}", next_term=None, range=None)
        if self._tends_to_infinity or (
            link.remainder and link.remainder.kind in ("Theta", "Omega") and not is_rewritten
        ):
            side = (
                self._left
                if self._tends_to_infinity or link.right == ZERO
                else call("-", link.left, link.right)
            )
            with _if_possible():
                leading = case.leading(side) if found.method == "series" and not found.whole else None
                if leading and not is_opaque(leading[1]):
                    self._set(
                        reason=f"{text(side)} has the leading term {text(case.path.written(*leading))}{where}"
                    )

    def correct(self, candidates: Iterator[Statement], decide: Callable[[Statement], Judgement]) -> None:
        """A candidate is given its meaning anew, so that what is checked is what is printed."""
        with _if_possible(_CORRECTION_BUDGET):
            for candidate in map(self._meanings.given, candidates):
                if decide(candidate).holds and (whole := self._in_chain(candidate)):
                    self.decision = corrected_as(self.decision, whole)
                    return

    def _in_chain(self, link: Statement) -> Statement | None:
        """The whole claim with this link in its place, if all its links then hold."""
        whole, place = self._whole, self._place
        if not whole.chain:
            return link
        if link.remainder:
            return None
        sides = [whole.left, whole.right, *(side for _, side in whole.chain)]
        relations = [whole.relation, *(relation for relation, _ in whole.chain)]
        sides[place], relations[place], sides[place + 1] = link.left, link.relation, link.right
        chain = tuple((str(relation), side) for relation, side in zip(relations[1:], sides[2:], strict=True))
        whole = replace(whole, left=sides[0], relation=relations[0], right=sides[1], chain=chain)
        return whole if weakest(_judgements(whole.links(), Estimates())[0]).holds else None

    def of_limit(self, found: LimitJudgement, judge: Judge, options: Options) -> None:
        statement, case, order = self._statement, found.case, found.order
        if case is None:
            return
        where = found.side + case.where
        if not found.holds:
            point = {**case.fixed, **found.point}
            values = {name: text(point[name]) for name in statement.ranges if name in point}
            self._set(
                reason=found.reason + where,
                counterexample=values or None if found.verdict == "refuted" else None,
            )
        if order is None or not options.explains:
            return
        if found.verdict == "refuted":
            with _if_possible(4 * _PART_BUDGET):
                if order.kind in ("O", "o"):
                    self._set(
                        reason=correct_limits.first_fault(found, lambda: judge.sampler(case)).words + where
                    )
            if not statement.remainder:
                with _if_possible(_CORRECTION_BUDGET):
                    self._set(leading_order=self._is_leading_order(found, judge))

            def decide(other: Statement) -> Judgement:
                return (judge if other.limit == statement.limit else Judge(other, case.points)).decide(other)

            candidates = correct_limits.candidates(statement, found, judge.decide, judge.sampler)
            self.correct(_of_same_kind(candidates, statement), decide)
        elif found.holds:
            self._of_true_limit(found, judge, options)
        if options.charts:
            with _if_possible(10 * _PART_BUDGET):
                first = order.terms[0].shape if order.terms else ONE
                rows = error_and_order(judge.sampler(_fixed(case)), order.right, order.size, first)
                self._set(_curve=Curve(text(case.path.distance), rows) if len(rows) > 2 else None)

    def _is_leading_order(self, found: LimitJudgement, judge: Judge) -> bool | None:
        assert found.order is not None
        if len(found.order.terms) == 1:
            return False
        right = found.order.right
        ratio = judge.decide(
            replace(self._statement, relation="=", right=right, remainder=Remainder("o", right))
        )
        return None if ratio.verdict == "undecided" else ratio.holds

    def _of_true_limit(self, found: LimitJudgement, judge: Judge, options: Options) -> None:
        case, order, error = found.case, found.order, found.error
        assert case is not None and order is not None
        if found.verdict == "proved":
            bound = error_bound(self._statement, found, options.start)
            self._set(error_bound=bound.text if bound and "..." not in bound.text else None)
            if bound is None and options.start is not None:
                self._set(reason=f"{found.reason}; no error bound was proved from {text(options.start)}")
        if error and error.terms and order.kind in ("O", "o"):
            with _if_possible(2 * _PART_BUDGET):
                outer = order.terms[-1].outer if order.terms else ONE
                words = text(
                    correct_limits.in_bracket(case, *error.terms[0], outer, lambda: judge.sampler(case))
                )
                self._set(next_term=(words if words[0] == "-" else f"+{words}") + case.where)
        with _if_possible():
            leading = case.leading(order.right) if order.right != ZERO else None
            if leading and T not in symbols(leading[1]):
                sides = [_fixed(side) for side in judge.real_cases]
                if start := within_one_percent([*map(judge.sampler, sides)], order.right):
                    path = case.path
                    distance = call("abs", path.distance) if len(sides) > 1 else path.distance
                    reach = f"{'up to' if path.is_finite else 'from'} {text(distance)} = {start}"
                    self._set(range=f"within 1% {reach}{at(sides[0].chosen)}")


def _of_same_kind(candidates: Iterator[Statement], statement: Statement) -> Iterator[Statement]:
    """A Theta or an Omega stays one, if it can."""
    for candidate in candidates:
        if candidate.remainder and statement.remainder and statement.remainder.kind in ("Theta", "Omega"):
            yield replace(candidate, remainder=candidate.remainder._replace(kind=statement.remainder.kind))
        yield candidate


def _fixed(case: Case) -> Case:
    """At arbitrary values of its parameters."""
    for name, value in next(scattered(case.region, 8, digits=1), {}).items():
        case = case.given(name, value)
    return case


def _corrected_links(statement: Statement, found: Judgement, points: Estimates) -> Iterator[Statement]:
    for left, relation, right in correct_ranges.candidates(
        ranges.link_of(statement), *varying(statement), found.point, points
    ):
        yield replace(statement, left=left, relation=relation, right=right)
