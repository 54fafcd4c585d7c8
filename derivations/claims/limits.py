"""The verdict on a claim with a limit: by series, in as many cases as that takes, and else by samples."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from .arithmetic.budget import OutOfBudget, allowance
from .arithmetic.forms import Undetermined
from .arithmetic.normal import Exact, Lattice, symbols
from .arithmetic.points import Points
from .arithmetic.region import Region, length, numeral
from .arithmetic.roots import is_rational, zeros_of_parts
from .arithmetic.samples import at_share, closed_ends, rounded, scattered
from .estimate.limits import by_samples, comparing_by_samples
from .estimate.sampling import Sampler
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
from .syntax.tree import BINDERS, ONE, OPERATORS, Node, substitute, text, walk

_SERIES_BUDGET = 3e6
#: How many terms of a formal series are checked: by series, and by samples.
_FORMAL_TERMS, _MOST_FORMAL_TERMS, _SAMPLED_TERMS = 12, 64, 4
#: How often a case may be split, one split within another.
_MOST_SPLITS = 8
#: An open end of a parameter's range is approached to this share of the range.
_INSET = Fraction(1, 16)
_WAVES = ("sin", "cos", "sinpi", "cospi", "sinc", "tan", "cot", "frac")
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
                reader = TermReader(case.path.name, comparing(case))
                return self._on_each_reading(statement, case, reader, _formal_terms(statement), None)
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
            with (
                suppress(NoValue, OutOfBudget),
                allowance(_SERIES_BUDGET),
            ):  # a subsequence is enough to refute
                part = case.on(Lattice(period, Fraction(residue)))
                found = self._on_each_reading(
                    statement, part, TermReader(case.path.name, comparing(part)), _FORMAL_TERMS, None
                )
                if found.verdict == "refuted":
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
        values = list(dict.fromkeys(_trials(Node("list", tuple(self.statement.sides)), case, name)))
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
        if special := _special_value(
            substitute(Node("list", tuple(statement.sides)), case.fixed), case, name
        ):
            return LimitJudgement(
                "undecided", None, f"{special}, which a few values of {name} could miss", case=case
            )
        reason = f"{found.reason}; at {name} = {', '.join(map(text, values))}"
        return replace(found, verdict="supported", method="numerical", reason=reason)


def _formal_terms(statement: Statement) -> int:
    """An integer that meets the index in a function, as in binomial(k, 15), may mark where terms change."""
    numerals = [
        int(part.value)
        for whole in walk(statement.right)
        if whole.head == "sum"
        for use in walk(whole.args[0])
        if use.head not in OPERATORS and whole.args[1].value in use.free
        for part in walk(use)
        if part.head == "number"
    ]
    return min(_FORMAL_TERMS + max([0, *(k for k in numerals if k > _FORMAL_TERMS // 2)]), _MOST_FORMAL_TERMS)


def _special_value(tree: Node, case: Case, name: str, indices: frozenset[str] = frozenset()) -> str | None:
    """Why the claim might fail at some value of the parameter that is no zero of a polynomial."""
    if name in case.path.point.free and not case.region.ranges[name].integer:
        return "the limit may be at a jump or a pole"
    if name not in tree.free:
        return None
    if tree.free <= case.region.ranges.keys():
        with suppress(NoValue):
            form = case.forms.evaluate(tree, case.forms.symbols)
            if not indices or is_rational(tree) or 0 not in case.forms.signs(form):
                return None
        return f"{text(tree):.60} may be 0" if indices else None
    if tree.head in _WAVES and tree.free & indices and case.path.name not in tree.free:
        return f"the terms {text(tree):.60} may resonate"
    inner = indices | {tree.args[1].value} if tree.head in BINDERS else indices
    return next(filter(None, (_special_value(part, case, name, inner) for part in tree.args)), None)


def _trials(claim: Node, case: Case, name: str) -> Iterator[Node]:
    """Arbitrary values, the ends or values near them, and the zeros of the claim's parts."""
    span, alone = case.region.ranges[name], Region({name: case.region.ranges[name]})
    low, high = alone.ends(name, {})
    values = [point[name] for point in scattered(alone, 1 if case.chosen else 2, len(case.chosen), 2)]
    ends = closed_ends(alone, name, {})
    for share, is_closed in ((_INSET, span.low_closed), (1 - _INSET, span.high_closed)):
        if not is_closed and low < high:
            x = at_share(low, high, share)
            ends.append(
                numeral(round(x) if span.integer else rounded(x, min(length(low, high), Fraction(1)) / 50))
            )
    values += ends + zeros_of_parts(substitute(claim, case.fixed), name, case.points)[:4]
    return (value for value in values if alone.holds({name: value}))
