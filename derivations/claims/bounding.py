"""`bound`: the least and the greatest value of an expression."""

from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from typing import Any

from .arguments import Ranges, Where, statement_of
from .arithmetic.budget import TimedOut, allowance, sooner
from .arithmetic.points import Points
from .arithmetic.region import Point, Region, numeral, varying
from .decision import displayed
from .defined.meaning import in_formulas
from .functions.numbers import NoValue, ball
from .functions.table import VOCABULARY
from .prove.extremes import least
from .prove.ranges import Link, by_cover, by_form, decimal
from .prove.rounding import to_decimal
from .prove.values import Enclosures
from .reading import read_expression
from .syntax.statement import Statement
from .syntax.tree import INFINITY, ZERO, Node, call, infinite, substitute, text
from .syntax.typeset import statement_latex
from .workers import deadline_after, on_statement

#: The width of an enclosure, over the size of the value. It leaves room for rounding the ends to `_DIGITS`.
_WIDTH, _DIGITS = 5e-7, 10
_BUDGET, _ORDER_BUDGET = 4e7, 1e6


@dataclass(frozen=True)
class Bounds:
    """What `bound` found. On an open or infinite range the extremes are an infimum and a supremum.

    Attributes:
        expression: what was understood, in the canonical spelling.
        minimum: two numbers between which the least value lies.
        maximum: the same for the greatest value.
        minimum_at: each variable's value at a point, or a limit, where the value is within `minimum`.
        maximum_at: the same for `maximum`.
        converged: False if the time or the budget ran out. The enclosures then still hold, but are wider.
    """

    expression: str
    minimum: tuple[Decimal, Decimal]
    maximum: tuple[Decimal, Decimal]
    minimum_at: dict[str, str]
    maximum_at: dict[str, str]
    converged: bool
    _statement: Statement = field(default=Statement(ZERO), repr=False, compare=False)

    @property
    def latex(self) -> str:
        """The expression between its outer bounds, in LaTeX."""
        return statement_latex(self._claim(), VOCABULARY)

    def to_sympy(self) -> Any:
        """The sympy `Interval` that holds every value."""
        import sympy as sp

        from .prove.translation import to_sympy

        return sp.Interval(to_sympy(_end(self.minimum[0])), to_sympy(_end(self.maximum[1])))

    def record(self) -> dict[str, Any]:
        """Its fields, as `--json` prints them."""
        ends = {name: [f"{end:g}" for end in getattr(self, name)] for name in ("minimum", "maximum")}
        return {name: value for name, value in vars(self).items() if name != "_statement"} | ends

    def _claim(self) -> Statement:
        low, high = (_end(end) for end in (self.minimum[0], self.maximum[1]))
        return replace(
            self._statement, left=low, relation="<=", right=self._statement.left, chain=(("<=", high),)
        )

    def _repr_latex_(self) -> str:
        return displayed([("proved", self.latex)])


def _end(value: Decimal) -> Node:
    size = INFINITY if value.is_infinite() else numeral(abs(Fraction(value)))
    return call("neg", size) if value < 0 else size


def bound(
    expression: Any, *, latex: bool = False, timeout: float = 60, where: Where = None, ranges: Ranges = None
) -> Bounds:
    """Enclose the least and the greatest value of an expression, to a relative 1e-6, by ball arithmetic.

    Args:
        expression: with the ranges of its one or two variables, in the syntax of claims; or a sympy
            expression.
        latex: read the expression as LaTeX.
        timeout: the seconds to spend.
        where: definitions by name, as for `check`.
        ranges: by variable, two ends or a sympy `Interval`.

    >>> found = bound("Phi(x) - 1/(1 + exp(-1.702*x)) for x in [-10, 10]")
    >>> print(f"{found.maximum[0]:.6}")
    0.00948632
    """
    deadline = deadline_after(timeout)
    statement = statement_of(read_expression, expression, latex, where, ranges=ranges)
    if statement.limit:
        raise ValueError("bound takes ranges, such as 'for x in [0, 1]', and no limit")
    try:
        return on_statement(deadline, _bounds, statement)
    except TimedOut:
        raise ValueError(f"no bound was found within the time limit of {timeout:g} s") from None
    except NoValue as reason:
        raise ValueError(f"no bound can be proved: {reason}") from None


def _bounds(statement: Statement) -> Bounds:
    region, fixed = varying(plain := in_formulas(statement))
    tree, points = substitute(plain.left, fixed), Enclosures()
    if len((region := region.of(tree)).ranges) > 2:
        raise ValueError(f"bound takes one or two variables, not {len(region.ranges)}")
    if len(region.ranges) == 2 and any(infinite(end) for span in region.ranges.values() for end in span[:2]):
        raise ValueError("with two variables, bound needs finite ranges")
    _check_order(region, points)
    with allowance(_BUDGET), sooner(1 / 2):
        lowest = least(tree, region, points, _WIDTH, winds_up=True)
    with allowance(_BUDGET):
        highest = least(call("neg", tree), region, points, _WIDTH, winds_up=True)
    return Bounds(
        statement.text,
        (
            to_decimal(lowest.floor, _DIGITS, ROUND_FLOOR),
            to_decimal(lowest.best.value.upper(), _DIGITS, ROUND_CEILING),
        ),
        (
            to_decimal(-highest.best.value.upper(), _DIGITS, ROUND_FLOOR),
            to_decimal(-highest.floor, _DIGITS, ROUND_CEILING),
        ),
        _shown(lowest.best.point),
        _shown(highest.best.point),
        lowest.converged and highest.converged,
        replace(statement, supplied=()),
    )


def _check_order(region: Region, points: Points) -> None:
    """A range that depends on another variable is measured from its low end, so it must never be reversed."""
    for at, (name, span) in enumerate(region.ranges.items()):
        if span.low.free or span.high.free:
            outer, link = Region(dict(list(region.ranges.items())[:at])), Link(span.low, "<=", span.high)
            found = by_form(link, outer, points) or by_cover(link, outer, points, _ORDER_BUDGET)[0]
            if not found or found.verdict != "proved":
                raise ValueError(f"the range of {name} may be empty for some values of the other variable")


def _shown(point: Point) -> dict[str, str]:
    return {
        name: text(x) if infinite(x) else decimal(ball(Points().walk(x, {})), 12) for name, x in point.items()
    }
