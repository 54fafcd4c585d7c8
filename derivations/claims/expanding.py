"""`expand`: an asymptotic expansion by series, or else from values alone."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import Any

from flint import fmpq

from .arguments import LimitPoint, Ranges, Where, statement_of
from .arithmetic.budget import OutOfBudget, TimedOut, allowance
from .arithmetic.forms import Undetermined
from .arithmetic.normal import Exact, is_opaque, symbols
from .arithmetic.normal import terms as terms_of
from .arithmetic.walker import ZERO as IS_ZERO
from .branch.guarantee import Guarantee, guaranteed
from .checking import decided, read_start
from .deciding import Options
from .decision import displayed
from .defined.holonomic import from_values
from .defined.meaning import Meanings
from .estimate.expansion import Expander, Piece
from .estimate.sampling import Sampler
from .estimate.values import Estimates
from .estimate.words import held_digits
from .functions.numbers import Imprecise, NotReal, NoValue, Unsupported, ball, fraction, precision
from .functions.table import VOCABULARY
from .prove.case import Case, cases
from .prove.judgement import Method
from .reading import read_expression
from .series.algebra import Series
from .series.approach import counts
from .series.scale import UNIT, Monomial
from .syntax.factors import Factors, added, factors, product, quotient
from .syntax.statement import Statement
from .syntax.tree import ONE, ZERO, Node, as_written, call, number, substitute, text
from .syntax.typeset import latex as typeset
from .syntax.typeset import statement_latex
from .workers import deadline_after, on_statement

MOST_TERMS, _USUAL_TERMS = 200, 4
_SERIES_BUDGET, _BUDGET = 2e7, 6e7
#: The bits to which a constant of summation or integration is computed.
_CONSTANT_BITS = 160


@dataclass(frozen=True)
class Coefficient:
    """One term of an expansion.

    Attributes:
        term: the whole term, with the leading factor.
        recognised: whether all its numbers are closed forms. Otherwise some are decimals.
        digits: how many digits of its coefficient the values gave; 0 if it was derived, and needed none.
    """

    term: str
    recognised: bool
    digits: int


@dataclass(frozen=True)
class Expansion:
    """What `expand` found.

    Attributes:
        expression: what was understood.
        expansion: an expression in the claims' syntax.
        terms: its terms, the largest first.
        note: why there are fewer than were asked for, or on which side of the limit it holds; and what
            a guessed recurrence or supplied terms had to do with it.
        method: "series" if it is proved, and "numerical" if it comes from values.
        guarantee: what was proved for a tolerance, or None.
    """

    expression: str
    expansion: str
    terms: tuple[Coefficient, ...]
    note: str | None = None
    method: Method = "series"
    guarantee: Guarantee | None = field(default=None, repr=False)
    #: The claim that it makes, and the time limit and the start for the bound on its error.
    _claim: Statement = field(default=Statement(ZERO), repr=False, compare=False)
    _settings: tuple[float, Node | None] = field(default=(60, None), repr=False, compare=False)

    @cached_property
    def error_bound(self) -> str | None:
        """A whole claim, itself proved, that bounds the error; or None. It is worked out on demand."""
        timeout, start = self._settings
        return (
            decided(self._claim, timeout, Options(start=start)).error_bound
            if self.method == "series"
            else None
        )

    @property
    def valid_from(self) -> float | None:
        """The point from which the relative error is proved to be within the tolerance, if there is one."""
        return self.guarantee.valid_from if self.guarantee else None

    @property
    def latex(self) -> str:
        """The expansion in LaTeX."""
        return typeset(_in_numerals(self._claim.right), VOCABULARY)

    def to_sympy(self) -> Any:
        """The expansion as a sympy expression, in the symbols that were given, or else in real ones."""
        from .prove.sentences import symbols_of
        from .prove.translation import to_sympy

        return to_sympy(self._claim.right, symbols_of(self._claim))

    def _repr_latex_(self) -> str:
        """For notebooks."""
        claim = statement_latex(self._claim.changed(_in_numerals), VOCABULARY)
        return displayed([("proved" if self.method == "series" else "from values", claim)])

    def record(self) -> dict[str, Any]:
        """Its fields, as `--json` prints them."""
        names = ("expression", "expansion", "terms", "note", "method", "error_bound", "latex")
        proved = ("valid_from", "valid_to", "tolerance", "truncation_from", "rounding")
        return (
            {name: getattr(self, name) for name in names}
            | {"terms": [vars(term) for term in self.terms]}
            | {name: getattr(self.guarantee, name, None) for name in proved}
        )


def _in_numerals(tree: Node) -> Node:
    """A fitted decimal is a symbol that is spelt as one."""
    return substitute(tree, {name: Node("digits", value=name) for name in tree.free if name[0].isdigit()})


def expand(
    expression: Any,
    terms: int | None = None,
    *,
    latex: bool = False,
    timeout: float = 60,
    start: str | float | None = None,
    tolerance: float | None = None,
    in_doubles: bool = False,
    where: Where = None,
    limit: LimitPoint = None,
    ranges: Ranges = None,
) -> Expansion:
    """Find an asymptotic expansion, with its leading factor: by series if they reach, or else from values.

    Args:
        expression: one line, such as "binomial(2*n, n) as n -> oo"; or a sympy expression.
        terms: how many non-zero terms, at most 200. Values alone give at most 40, and may resolve fewer.
            By default 4; or, given a tolerance and a start, the fewest that will do.
        latex: read it as LaTeX.
        timeout: the seconds to spend.
        start: the value of the variable from which the error bound should hold.
        tolerance: a relative error. `valid_from` is then the point from which it is proved to be kept.
        in_doubles: count the rounding of the code that `export_branch` writes as well.
        where: definitions, callables and terms by name, as for `check`.
        limit: a variable and a point, such as (x, oo) or (x, 0, "+").
        ranges: by parameter, two ends, a sympy `Interval` or a value.

    Raises:
        ValueError: if the text is no expression with a limit, not even one term was found, or the
            tolerance is not proved to be kept.
    """
    if terms is not None and not (isinstance(terms, int) and 1 <= terms <= MOST_TERMS):
        raise ValueError(f"terms must be an integer from 1 to {MOST_TERMS}, not {terms!r}")
    statement = statement_of(read_expression, expression, latex, where, limit, ranges)
    first = read_start(start)
    if not statement.limit:
        raise ValueError("an expansion needs a limit, such as 'as x -> oo'")
    with_terms = partial(_expanded, statement, deadline_after(timeout), timeout, first)
    count = terms or _USUAL_TERMS
    if tolerance is None and not in_doubles:
        return with_terms(count)
    counts = range(count, count + 1)
    if terms is None and tolerance is not None and first is not None:
        counts = range(1, MOST_TERMS + 1)
    found, guarantee = guaranteed(with_terms, counts, tolerance, first, timeout, in_doubles)
    return replace(found, guarantee=guarantee)


def _expanded(
    statement: Statement, deadline: float, timeout: float, start: Node | None, count: int
) -> Expansion:
    try:
        return replace(on_statement(deadline, _expansion, statement, count), _settings=(timeout, start))
    except TimedOut:
        raise ValueError(f"no expansion was found within the time limit of {timeout:g} s") from None
    except (NoValue, OutOfBudget) as obstacle:
        raise ValueError(f"no expansion was found: {obstacle or 'it takes too much work'}") from None


def _expansion(statement: Statement, count: int) -> Expansion:
    meanings = Meanings(statement)
    sides = cases(given := meanings.given(statement), Estimates())
    try:
        found = _on_side(given, count, *sides)
    except NotReal:
        if len(sides) == 1:
            raise
        found = _on_side(given, count, sides[1])
    if meanings.doubts:
        raise Unsupported(meanings.doubts[0])
    notes = [found.note, *(use.note() for use in meanings.uses)]
    return replace(
        found,
        note="; ".join(filter(None, notes)) or None,
        method="numerical" if any(use.is_estimated for use in meanings.uses) else found.method,
        _claim=found._claim.changed(as_written),
    )


def _on_side(statement: Statement, count: int, case: Case, other: Case | None = None) -> Expansion:
    sampler, source = cache(lambda: Sampler(case, statement.left)), ""
    expander = cache(lambda: Expander(sampler()))
    try:
        x = _series(case, statement.left, count)
        pieces, cause = (
            _pieces(case, x, expander),
            "the rest is 0" if x.order is None else f"the rest is O({text(case.path.written(x.order))})",
        )
    except NotReal:
        raise
    except (NoValue, OutOfBudget) as obstacle:
        if case.region.ranges:
            name, why = (
                next(iter(case.region.ranges)),
                f"{obstacle}: " if isinstance(obstacle, Undetermined) else "",
            )
            raise Unsupported(
                f"{why}narrow the range or fix the value of each parameter, as in 'for {name} = 1/3'"
            ) from None
        with allowance(_BUDGET):
            pieces, source = from_values(statement.left, sampler(), expander(), count)
            cause = "the values resolve no more"
    is_proved = not any(piece.digits for piece in pieces)
    nodes, tree = [piece.node for piece in pieces], _written(pieces)
    notes = [f"{len(pieces)} of {count} terms: {cause}"] if len(pieces) < count else []
    notes += filter(None, [source])
    if other and not _holds_on(other, statement.left, tree, nodes[-1] if nodes else ONE):
        notes.append("it holds from above only")
    found = [Coefficient(text(node), True, 0) for node in nodes]
    if not is_proved:
        found = [
            Coefficient(text(expander().in_decimals(n)), expander().is_exact(n), p.digits)
            for n, p in zip(nodes, pieces, strict=True)
        ]
        tree = expander().in_decimals(tree)
    limit = (
        statement.limit._replace(side=1)
        if statement.limit and "it holds from above only" in notes
        else statement.limit
    )
    claim = replace(statement, relation="~", right=tree, limit=limit)
    return Expansion(
        statement.text,
        text(tree),
        tuple(found),
        "; ".join(notes) or None,
        "series" if is_proved else "numerical",
        _claim=claim,
    )


def _series(case: Case, tree: Node, count: int) -> Series:
    """With so many terms, if it has them."""
    best = Series()
    for tried in (count + 1, *counts(count + 4, 3)):
        try:
            with allowance(_SERIES_BUDGET):
                x = case.expanded(tree, tried)
        except Imprecise:
            continue
        except OutOfBudget:
            return best if best.terms or count < 2 else _series(case, tree, count // 2)
        terms = tuple(
            (m, c) for m, c in x.terms if type(c) is fmpq or symbols(c) or case.forms.signs(c) != IS_ZERO
        )
        if len(terms) >= count or x.order is None:
            return x._replace(terms=terms[:count])
        if best.order is x.order:
            break
        best = x._replace(terms=terms)
    if not best.terms:
        raise Unsupported("its series has no term")
    return best


def _pieces(case: Case, x: Series, expander: Callable[[], Expander]) -> list[Piece]:
    """A term's factor is the part of its monomial that is no rational power."""
    pieces, written, firsts = [], dict[Monomial, Node](), dict[Monomial, Exact]()
    for m, c in x.terms:
        plain = Monomial.of(m.rank)
        if (rest := m / plain) not in written:
            written[rest] = case.path.written(rest)
        if is_opaque(c):
            with precision(_CONSTANT_BITS):
                value = ball(case.forms.enclosure(c))
            if not value.contains(0):
                pieces.append(
                    Piece(
                        expander().constant(value),
                        written[rest],
                        case.path.written(plain),
                        held_digits(value),
                    )
                )
        elif (first := firsts.setdefault(rest, c)) is not c and (ratio := _ratio(c, first)) is not None:
            coefficient = product(number(fraction(ratio)), case.path.written(UNIT, first))
            pieces.append(Piece(coefficient, written[rest], case.path.written(plain)))
        else:
            pieces.append(Piece(case.path.written(UNIT, c), written[rest], case.path.written(plain)))
    return pieces


def _ratio(a: Exact, b: Exact) -> fmpq | None:
    """If each is a rational times the same product."""
    one, other = terms_of(a), terms_of(b)
    return (
        next((c / other[term] for term, c in one.items()), None)
        if len(one) == 1 and one.keys() == other.keys()
        else None
    )


def _holds_on(case: Case, left: Node, right: Node, last: Node) -> bool:
    """Whether the error is smaller than the last term on the other side too, or there is no value there."""
    ratio = call("/", call("-", left, right), last)
    try:
        leading = case.leading(ratio)
        return leading is None or case.scale.compare(leading[0]) < 0
    except NotReal:
        pass
    except NoValue:
        with suppress(NoValue, KeyError):
            sampler = Sampler(case, left)
            return bool(abs(sampler.value(ratio, 1000 * sampler.onset, 4)) < 0.1)
    with suppress(NoValue):
        Sampler(case, left).value(left, Fraction(1000), 4)
        return False
    return True


def _written(pieces: list[Piece]) -> Node:
    """Terms that share a factor, or an irrational coefficient, stand in one bracket."""
    groups: dict[Node, list[Piece]] = {}
    for piece in pieces:
        groups.setdefault(piece.factor, []).append(piece)
    parts = []
    for factor, (first, *others) in groups.items():
        lead = factors(first.coefficient)
        ratios = [factors(quotient(piece.coefficient, first.coefficient)) for piece in others]
        is_common = all(ratio == Factors(ratio.ratio) for ratio in ratios)
        if others and (factor != ONE or (is_common and lead != Factors(lead.ratio))):
            is_plain = not any(part.head in ("+", "-", "sin", "cos") for part in (*lead.above, *lead.below))
            outside = first if is_common or is_plain else first._replace(coefficient=ONE)
            inner = (
                product(quotient(p.coefficient, outside.coefficient), quotient(p.monomial, outside.monomial))
                for p in (first, *others)
            )
            parts.append(Node("*", (outside.node, added(inner))))
        else:
            parts += [piece.node for piece in (first, *others)]
    return added(parts)
