"""The verdict on a claim with a limit: by series, in as many cases as that takes, and else by samples."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from .arithmetic.budget import OutOfBudget, allowance
from .arithmetic.forms import Undetermined
from .arithmetic.normal import Exact, Lattice, symbols
from .arithmetic.points import Points
from .arithmetic.region import as_constant
from .estimate.limits import by_samples, comparing_by_samples
from .estimate.sampling import Sampler
from .estimate.trials import special_value, trials
from .functions.numbers import Diverges, NotReal, NoValue, Pole
from .prove.case import Case, cases
from .prove.judgement import weakest
from .prove.limits import (
    OPPOSITE_SIGN,
    ClaimedOrder,
    LimitJudgement,
    Unresolved,
    by_series,
    comparing,
    order_of,
)
from .prove.terms import TermReader
from .series.scale import T
from .syntax.statement import Statement
from .syntax.tree import ONE, OPERATORS, Node, integer, substitute, text, walk

_SERIES_BUDGET = 3e6
#: How many terms of a formal series are checked: by series, and by samples.
_FORMAL_TERMS, _MOST_FORMAL_TERMS, _SAMPLED_TERMS = 12, 64, 4
#: How often a case may be split, one split within another.
_MOST_SPLITS = 8
_TWO_READINGS = "it holds or fails by which term counts as the last: write it with an O term"


class Judge:
    """Decides claims that share a left side, a limit and ranges. It keeps that side's series and values."""

    def __init__(self, statement: Statement, points: Points) -> None:
        self.statement, self._cases = statement, cases(statement, points)
        #: The sides on which the last claim had a real value.
        self.real_cases: list[Case] = []
        self._samplers: dict[Case, Sampler] = {}
        self._parts: dict[tuple[Case, str], list[Case]] = {}

    def decide(self, statement: Statement) -> LimitJudgement:
        judgements, unreal, self.real_cases = [], None, []
        for case in self._cases:
            try:
                judgements.append(self.examine(statement, case))
                self.real_cases.append(case)
            except NotReal as reason:
                unreal = reason
                continue
            if judgements[-1].verdict == "refuted":
                break
        if not judgements:
            return LimitJudgement("undecided", None, f"it has no real value near the limit: {unreal}")
        found = weakest(judgements)
        is_signed = statement.left.head == "max" and statement.remainder and statement.remainder.size == ONE
        if is_signed and found.verdict == "refuted" and found.error and found.error.lead is None:
            return LimitJudgement("undecided", None, OPPOSITE_SIGN)
        if len(self._cases) > 1 and found.case:
            if found.holds:
                return replace(
                    found,
                    reason=found.reason + ("; it is real on one side only" if unreal else "; on both sides"),
                )
            if found.case.path.side < 0:
                return replace(found, side=" from below")
        return found

    def sampler(self, case: Case) -> Sampler:
        if case not in self._samplers:
            self._samplers[case] = Sampler(case, self.statement.left)
        return self._samplers[case]

    def examine(self, statement: Statement, case: Case, splits: int = 0) -> LimitJudgement:
        """Raises `NotReal` if the claim has no real value on this side."""
        doubts: Sequence[Exact] = ()
        try:
            with allowance(_SERIES_BUDGET):
                return self._by_series(statement, case)
        except Unresolved as reason:
            return LimitJudgement("undecided", None, str(reason), case=case)
        except Undetermined as doubt:
            doubts, obstacle = doubt.values, str(doubt)
        except (Pole, Diverges) as reason:
            return LimitJudgement("undecided", None, f"it has no value: {reason}", case=case)
        except NotReal as reason:
            if case not in self._cases:
                return LimitJudgement("undecided", None, f"it has no real value: {reason}", case=case)
            raise
        except (NoValue, OutOfBudget) as reason:
            obstacle = str(reason)
        period = case.period(doubts) or 0
        parts = case.by_signs(doubts) or case.by_integers()
        if not parts and period and case.path.lattice:
            parts = case.by_residues(period)
        if parts and splits < _MOST_SPLITS:
            return self._of_all(statement, self._kept(case, parts), splits + 1, case)
        for residue in (0, Fraction(1, 2)) if period and not case.path.lattice else ():
            with suppress(NoValue, OutOfBudget), allowance(_SERIES_BUDGET):
                found = self._by_series(statement, case.on(Lattice(period, Fraction(residue))))
                if found.verdict == "refuted":  # for which a subsequence is enough
                    return found
        if case.region.ranges:
            return self._by_trials(statement, case, splits, doubts, obstacle)
        sampler = self.sampler(case)
        try:
            reader = TermReader(case.path.name, comparing_by_samples(sampler))
            return self._on_each_reading(statement, case, reader, _SAMPLED_TERMS, sampler)
        except NoValue as reason:
            if isinstance(reason, NotReal) and case in self._cases:
                raise
            return LimitJudgement("undecided", None, str(reason), case=case)

    def _by_series(self, statement: Statement, case: Case) -> LimitJudgement:
        """It is no proof if the sign of a coefficient rests on an estimate."""
        case.points.estimated = set()
        count = min(_FORMAL_TERMS + _last_mark(statement), _MOST_FORMAL_TERMS)
        reader = TermReader(case.path.name, comparing(case))
        found = self._on_each_reading(statement, case, reader, count, None)
        if not case.points.estimated or found.verdict == "undecided":
            return found
        return replace(found, verdict="supported" if found.holds else "refuted", method="numerical")

    def _kept(self, case: Case, parts: list[Case]) -> list[Case]:
        """The same cases as before, if these have been met, so that their values are not computed again."""
        return self._parts.setdefault((case, repr([(p.path, p.region, p.chosen) for p in parts])), parts)

    def _on_each_reading(
        self, statement: Statement, case: Case, reader: TermReader, formal_terms: int, sampler: Sampler | None
    ) -> LimitJudgement:
        def judged(order: ClaimedOrder) -> LimitJudgement:
            return (
                by_samples(sampler, order)
                if sampler
                else by_series(statement.left, order, case, not statement.remainder)
            )

        order = order_of(statement, case, reader, formal_terms)
        found = judged(order)
        if order.cut_at and found.holds and _last_mark(statement) >= formal_terms:
            reason = (
                f"the first {order.cut_at} terms are right, but those near {_last_mark(statement)} may not be"
            )
            return LimitJudgement("undecided", None, reason, case=case)
        if order.cut_at and found.holds:
            return replace(found, reason=f"the first {order.cut_at} terms are right: {found.reason}")
        is_in_doubt = found.holds if len(order.terms) == 1 else found.verdict == "refuted"
        if is_in_doubt and not statement.remainder and (size := reader.other_order(order.right, order.terms)):
            second = judged(order._replace(size=size, by_amplitude=True))
            if second.verdict != "undecided" and second.holds != found.holds:
                return LimitJudgement("undecided", None, _TWO_READINGS, case=case)
        return found

    def _of_all(self, statement: Statement, parts: list[Case], splits: int, whole: Case) -> LimitJudgement:
        found = weakest(self.examine(statement, part, splits) for part in parts)
        if not found.holds:
            return found
        reason = (
            "in each case the error is of the order claimed" if found.verdict == "proved" else found.reason
        )
        return replace(found, reason=reason, whole=whole)

    def _by_trials(
        self, statement: Statement, case: Case, splits: int, doubts: Sequence[Exact], obstacle: str
    ) -> LimitJudgement:
        """At a few values of the first parameter. That proves nothing of the others."""
        name = next(iter(case.region.ranges))
        values = trials(Node("list", tuple(self.statement.sides)), case, name)
        if not values:
            return LimitJudgement("undecided", None, f"no value of {name} was found in its range", case=case)
        found = self._of_all(
            statement, self._kept(case, [case.given(name, value) for value in values]), splits, case
        )
        if not found.holds:
            return found
        if any(symbols(value) - {T} == {name} and 0 in case.forms.signs(value) for value in doubts):
            return LimitJudgement(
                "undecided", None, f"{obstacle}, at a value of {name} that was not found", case=case
            )
        subject, *claimed = (substitute(side, case.fixed) for side in statement.sides)
        if special := special_value(subject, Node("list", tuple(claimed)), case, name):
            return LimitJudgement(
                "undecided", None, f"{special}, which a few values of {name} could miss", case=case
            )
        reason = f"{found.reason}; at {name} = {', '.join(map(text, values))}"
        return replace(found, verdict="supported", method="numerical", reason=reason)


def _last_mark(statement: Statement) -> int:
    """The last index at which the terms of a formal series may change, as at x³⁰ or binomial(k, 15); or 0."""
    marks: list[Node] = []
    for node in (node for side in statement.sides for node in walk(side)):
        if node.head == "^" and node.args[0].free:
            marks.append(node.args[1])
        elif node.head in ("sum", "product"):
            uses = (x for x in walk(node.args[0]) if x.head not in OPERATORS and node.args[1].value in x.free)
            marks += [*node.args[2:], *(part for use in uses for part in walk(use))]
    places = (abs(integer(as_constant(mark)) or 0) for mark in marks if not mark.free)
    return max((place for place in places if place > _FORMAL_TERMS // 2), default=0)
