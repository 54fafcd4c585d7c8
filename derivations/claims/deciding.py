"""From a statement to its decision: the verdict first, and then what explains it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

from . import ranges
from .arithmetic.budget import OutOfBudget, TimedOut, allowance
from .arithmetic.normal import symbols
from .arithmetic.region import at, varying
from .arithmetic.samples import scattered
from .correct import limits as correct_limits
from .correct import ranges as correct_ranges
from .decision import Curve, Decision
from .error_bound import error_bound
from .estimate.accuracy import error_and_order, within_one_percent
from .estimate.values import Estimates
from .functions.numbers import NoValue
from .functions.table import VOCABULARY
from .limits import Judge
from .prove.case import Case
from .prove.judgement import Judgement, weakest
from .prove.limits import LimitJudgement
from .series.scale import T
from .syntax.statement import Remainder, Statement
from .syntax.tree import ONE, ZERO, Node, call, text
from .syntax.typeset import statement_latex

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
    """A chain is as strong as its weakest link. Raises `TimedOut` only before there is a verdict."""
    points, links = Estimates(), statement.links()
    try:
        with allowance(_BUDGET):
            judgements, judge = _judgements(links, points)
    except NoValue as reason:
        return undecided(statement, str(reason))
    except OutOfBudget:
        return undecided(statement, "it takes more work than a claim is allowed")
    place = judgements.index(found := weakest(judgements))
    explanation = _Explanation(statement, place, found)
    with suppress(TimedOut):
        if isinstance(found, LimitJudgement) and judge and (len(links) == 1 or found.verdict == "refuted"):
            explanation.of_limit(found, judge, options)
        elif options.explains and found.verdict == "refuted":
            explanation.correct(
                _corrected_links(links[place], found, points), lambda other: ranges.decide(other, points)
            )
    decision = explanation.decision
    if len(links) == 1:
        return decision
    reasons = dict.fromkeys(judgement.reason for judgement in judgements)
    return replace(
        decision,
        reason="; ".join(reasons) if found.verdict == "proved" else f"in link {place + 1}, {decision.reason}",
    )


def _judgements(links: list[Statement], points: Estimates) -> tuple[list[Judgement], Judge | None]:
    """Up to the first that refutes; and the judge of the last link, if that has a limit."""
    judgements, judge = list[Judgement](), None
    for link in links:
        judge = Judge(link, points) if link.limit else None
        judgements.append(judge.decide(link) if judge else ranges.decide(link, points))
        if judgements[-1].verdict == "refuted":
            break
    return judgements, judge


def undecided(statement: Statement, reason: str) -> Decision:
    return Decision(statement.text, "undecided", reason, latex=statement_latex(statement, VOCABULARY))


@contextmanager
def _if_possible(budget: float = _PART_BUDGET) -> Iterator[None]:
    """The verdict stands, whatever becomes of this."""
    with suppress(NoValue, OutOfBudget), allowance(budget):
        yield


class _Explanation:
    """Of the link in this place."""

    def __init__(self, statement: Statement, place: int, found: Judgement) -> None:
        self._whole, self._place, self._statement = statement, place, statement.links()[place]
        point = {name: text(value) for name, value in found.point.items()}
        is_whole = (
            found.verdict == "refuted"
            and point.keys() == self._statement.ranges.keys()
            and not self._statement.limit
        )
        self.decision = replace(
            undecided(statement, found.reason),
            verdict=found.verdict,
            method=found.method,
            counterexample=point if is_whole else None,
        )

    def _set(self, **fields: object) -> None:
        self.decision = replace(self.decision, **fields)  # type: ignore[arg-type]

    def correct(self, candidates: Iterator[Statement], decide: Callable[[Statement], Judgement]) -> None:
        with _if_possible(_CORRECTION_BUDGET):
            for candidate in candidates:
                if decide(candidate).holds and (whole := self._in_chain(candidate)):
                    self._set(corrected=whole.text, corrected_latex=statement_latex(whole, VOCABULARY))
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

            self.correct(correct_limits.candidates(statement, found, judge.decide, judge.sampler), decide)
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
            self._set(error_bound=bound and bound.text)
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
