"""Reading a line with the functions that the engine knows, and refusing numbers beyond its limits."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from flint import arb

from .arithmetic.budget import OutOfBudget, allowance
from .arithmetic.points import Points
from .defined.rules import check_equations
from .functions.numbers import NoValue, Overflow, ball, precision
from .functions.table import VOCABULARY
from .syntax.reader import Reader
from .syntax.statement import Equation, Statement
from .syntax.tokens import fault
from .syntax.tree import BINDERS, OPERATORS, Node, infinite, walk
from .syntax.variables import MOST_DEPTH
from .syntax.vocabulary import Signature

#: No constant lies beyond this power of ten, or nearer to 0 than its reciprocal.
MOST_MAGNITUDE = 100_000
#: The functions that make a vast number from a short text.
_GROWING = ("^", "exp", "gamma", "factorial", "fac2", "sinh", "cosh", "binomial")
#: Enough for such a constant, and too little to keep a user waiting.
_BITS, _BUDGET = 1024, 5000
_LET = re.compile(r"\s*[Ll]et\s")

Names = Iterable[str | Signature]


def read_claim(
    text: str, latex: bool = False, definitions: Iterable[Equation] = (), names: Names = ()
) -> Statement:
    """The claim that the text makes; or a ValueError of one line that points at the fault.

    Args:
        definitions: the equations of earlier `let` lines.
        names: those that are supplied from outside. A `Signature` also says how many arguments one has, and
            which are integers, as `Signature("a(n)", integers="n")` does for a list of terms.
    """
    with _bounded_depth():
        return _checked(text, _reader(text, latex, definitions, names).statement(claim=True))


def read_expression(
    text: str, latex: bool = False, definitions: Iterable[Equation] = (), names: Names = ()
) -> Statement:
    """An expression with its limit or its ranges."""
    with _bounded_depth():
        return _checked(text, _reader(text, latex, definitions, names).statement(claim=False))


def is_definition(line: str) -> bool:
    return bool(_LET.match(line))


def read_definitions(
    line: str, latex: bool = False, definitions: Iterable[Equation] = (), names: Names = ()
) -> tuple[Equation, ...]:
    """The equations of a `let` line. They may call what a later line defines; a claim checks that."""
    with _bounded_depth():
        equations = _reader(
            line if is_definition(line) else f"let {line}", latex, definitions, names
        ).equations()
    for side in (side for equation in equations for side in equation):
        _check_sizes(line, side)
    return equations


def read_function(text: str, variable: str) -> Node:
    """A bare expression in one variable."""
    with _bounded_depth():
        reader = Reader(text, VOCABULARY, variable)
        tree = reader.expression()
        for node in walk(tree):
            if node.head == "symbol" and node.value != variable:
                raise reader.fault(
                    f"unknown name {node.value[:30]}: the variable is {variable}", node.span[0]
                )
        reader.check_form(tree)
    _check_sizes(text, tree)
    return tree


def _reader(text: str, latex: bool, definitions: Iterable[Equation], names: Names) -> Reader:
    if not latex:
        return Reader(text, VOCABULARY, definitions=definitions, names=names)
    from .syntax.latex import LatexReader

    return LatexReader(text, VOCABULARY, definitions=definitions, names=names)


@contextmanager
def _bounded_depth() -> Iterator[None]:
    """A long run of signs or terms can overflow the stack before its tree is there to be measured."""
    try:
        yield
    except RecursionError:
        raise ValueError(f"the limit is {MOST_DEPTH} operations in a row") from None


def _checked(text: str, statement: Statement) -> Statement:
    for name, span in statement.all_ranges.items():
        if infinite(span.low) > 0 or infinite(span.high) < 0 or _rough(span.low) > _rough(span.high):
            raise fault(text, span.low.span[0], f"the range of {name} is empty: {span.written(name):.60}")
    if (limit := statement.limit) and (near := statement.approach) and limit.point not in near[:2]:
        for gap in (_rough(limit.point) - _rough(near.low), _rough(near.high) - _rough(limit.point)):
            if gap.is_finite() and not gap > 0:
                problem = (
                    "the limit must lie inside the range of its variable, or be written as one of its ends"
                )
                raise fault(text, limit.point.span[0], problem)
    for part in (*statement.parts, *(side for equation in statement.definitions for side in equation)):
        _check_sizes(text, part)
    check_equations(statement)
    return statement


def _check_sizes(line: str, node: Node) -> None:
    for argument in node.args:
        _check_sizes(line, argument)
    if node.head in _GROWING and not node.free:
        size, most = abs(_rough(node)), arb(10) ** MOST_MAGNITUDE
        if size > most or 0 < size < 1 / most:
            raise fault(line, node.span[0], f"the limit for the size of a number is 10^±{MOST_MAGNITUDE:,}")


def _rough(node: Node) -> arb:
    """NaN unless it is a constant that is quickly enclosed."""
    heads = {part.head for part in walk(node)} - {*OPERATORS, "number", "constant", "list"}
    if heads & {*BINDERS} or not heads <= VOCABULARY.functions.keys() or any(map(infinite, walk(node))):
        return arb.nan()
    try:
        with precision(_BITS), allowance(_BUDGET):
            return ball(Points().evaluate(node, {}))
    except Overflow:
        return arb.pos_inf()
    except (NoValue, OutOfBudget):
        return arb.nan()
