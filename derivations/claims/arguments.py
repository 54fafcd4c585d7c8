"""What Python hands to `check`, `expand` and `bound`, as a line of text and the names that it may use."""

import numbers
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any, TypeAlias

from .defined.records import MOST_INDEX
from .defined.supplied import Supplied, program, terms
from .functions.numbers import NoValue, Unsupported
from .prove.ends import require_ordered_ends
from .reading import Names, read_definitions
from .syntax.statement import Equation, Statement
from .syntax.tree import number, text

#: By name: a text, a sympy `Lambda` or number, a callable, a list of terms from index 0, or a dict of them.
Where: TypeAlias = Mapping[Any, Any] | str | None
#: A variable and the point that it goes to; and then, for one side only, "+" or "-".
LimitPoint: TypeAlias = tuple[Any, Any] | tuple[Any, Any, str] | None
#: By variable: the ends of a closed range, or a sympy `Interval`.
Ranges: TypeAlias = Mapping[Any, Any] | None

_NAME = re.compile(r"[^\W\d]\w*")


def statement_of(
    read: Callable[[str, bool, Iterable[Equation], Names], Statement],
    subject: Any,
    latex: bool,
    where: Where,
    limit: LimitPoint = None,
    ranges: Ranges = None,
) -> Statement:
    """Or a ValueError. Everything is written out and read as text, so that there is one set of rules."""
    lines, supplied = _given(where)
    definitions: tuple[Equation, ...] = ()
    if lines:
        is_latex = any("\\" in line for line in lines)
        definitions = read_definitions(", ".join(lines), is_latex, names=supplied)
    if isinstance(subject, str) and not (limit or ranges):
        return read(_without_calls(subject, definitions), latex, definitions, supplied)
    if latex:
        raise ValueError("with latex=True the claim is a text, and has its own limit and ranges")
    if not isinstance(subject, str) and not _is_sympy(subject):
        raise ValueError(f"expected a text or a sympy object, not {subject!r:.60}")
    from .prove.sentences import sentence

    defined = {node.value if node.head == "symbol" else node.head for node, _ in definitions}
    try:
        line, symbols = sentence(subject, limit, ranges or {}, defined)
        statement = read(_without_calls(line, definitions), False, definitions, supplied)
        if not isinstance(subject, str):
            require_ordered_ends(statement)
    except NoValue as obstacle:
        raise ValueError(str(obstacle)) from None
    return replace(statement, symbols=symbols)


def _without_calls(line: str, definitions: Iterable[Equation]) -> str:
    """With {"f": "x^2"}, f(x) would be read as the product f*x."""
    for left, right in definitions:
        if left.head == "symbol" and right.free and re.search(rf"\b{re.escape(left.value)}\(", line):
            name, x = left.value, min(right.free)
            raise ValueError(f'{name} is given no argument: write "{name}({x})" as its key, or {name}*(…)')
    return line


def _is_sympy(value: Any) -> bool:
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


def _given(where: Where) -> tuple[list[str], list[Supplied]]:
    if isinstance(where, str):
        return [where], []
    if not isinstance(where, Mapping | None):
        raise ValueError(f'where must be a dict by name, as in {{"a": [1, 1, 2, 5]}}, not {where!r:.40}')
    lines, supplied = list[str](), list[Supplied]()
    for key, value in (where or {}).items():
        name = str(key)
        if isinstance(value, Supplied):
            supplied.append(value)
        elif isinstance(value, str):
            lines.append(value if "=" in re.sub(r"solve\(.*?=|_\{[^}]*=", "", value) else f"{name} = {value}")
        elif _is_sympy(value):
            lines.append(_equation(name, value))
        elif isinstance(value, numbers.Real):
            lines.append(f"{name} = {text(number(Fraction(str(value))))}")
        elif not _NAME.fullmatch(name):
            raise ValueError(f"{name:.30} is no name")
        elif callable(value):
            supplied.append(program(name, value))
        elif hasattr(value, "items"):
            supplied.append(terms(name, dict(value.items())))
        elif isinstance(value, Iterable) and not isinstance(value, set | frozenset | bytes):
            supplied.append(terms(name, dict(enumerate(islice(value, MOST_INDEX + 2)))))
        else:
            raise ValueError(f"{name:.30} must be a text, a sympy Lambda, a callable, a list or a dict")
    return lines, supplied


def _equation(name: str, value: Any) -> str:
    from .prove.sentences import equation

    try:
        return equation(name, value)
    except Unsupported as obstacle:
        raise ValueError(str(obstacle)) from None
