"""What the records of users' definitions share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from flint import arb, ctx

from ..arithmetic.points import Points, refined
from ..estimate.values import Estimates
from ..functions.defined import Defined
from ..functions.numbers import Number, Unsupported, ball, precision
from ..functions.record import ALWAYS
from ..prove.values import Enclosures
from ..syntax.tree import Node, substitute, symbol

#: No sequence is taken beyond this index, and no more terms are supplied.
MOST_INDEX = 100_000
#: The first and the last working precision of a table of terms.
_FIRST_BITS, MOST_BITS = 512, 16_384
#: The bits of the working precision that a term may lack.
_SLACK_BITS = 24


def names(count: int) -> list[str]:
    """Those of a record's arguments, which no name of the author's can clash with in a condition."""
    return [f"slot_{place}" for place in range(count)]


def renaming(variables: Iterable[str], first: int = 0) -> dict[str, Node]:
    """The variables, in order, as the arguments of a record from this place on."""
    ordered = sorted(variables)
    return dict(zip(ordered, map(symbol, names(first + len(ordered))[first:]), strict=True))


def record(name: str, count: int, **fields: Any) -> Defined:
    return Defined(f"{name}({', '.join(names(count))})", **fields)


def called(function: Defined, arguments: Iterable[Node] = ()) -> Node:
    return Node(function.name, tuple(arguments), function)


def abbreviation(written: Node, meaning: Node, variables: frozenset[str]) -> Node:
    """A tree that is printed as the one and computed as the other."""
    own = renaming(meaning.free | variables)
    function = record(
        "the definition", len(own), spelling=substitute(written, own), definition=substitute(meaning, own)
    )
    return called(function, map(symbol, own))


def constant(written: Node, value: Callable[[], Number]) -> Node:
    """A real number that is known by its balls alone."""
    return called(record("the number", 0, spelling=written, value=value, real=ALWAYS, cost=1))


def computed(name: str, compute: Callable[..., Number]) -> Mapping[str, Any]:
    """The fields of a function whose value is `compute(points, *arguments)`: enclosed, or else estimated."""
    enclosures, estimates = Enclosures(), Estimates()

    def value(*parts: Number) -> Any:
        try:
            return compute(enclosures, *parts)
        except Unsupported:
            return NotImplemented

    def estimate(*parts: Number) -> tuple[Number, str]:
        return compute(estimates, *parts), " and ".join(sorted(estimates.estimated)) or name

    return {"value": value, "estimate": estimate, "cost": 2}


def sharpened(points: Points, key: Any, compute: Callable[[], Number]) -> Number:
    """A term of a table that may lose bits as it grows. The table's precision only doubles, and is kept."""

    def in_table() -> Number:
        points.facts[key] = min(_power_of_two(ctx.prec), MOST_BITS)
        with precision(points.facts[key]):
            return compute()

    first = max(points.facts.get(key, _FIRST_BITS), _power_of_two(ctx.prec))
    # No precision tells a term from 0 if it is 0, so that is asked first, and only down to a floor.
    value = refined(in_table, 1, arb(2) ** (-first // 2), MOST_BITS, first)
    if type(value) is not arb or value.contains(0) or points.estimated:
        return value
    return refined(in_table, ctx.prec - _SLACK_BITS, most=MOST_BITS, first=points.facts[key])


def _power_of_two(bits: int) -> int:
    return 1 << (bits - 1).bit_length()


def counted(value: Number, name: str) -> int:
    """An integer argument, within the limit."""
    if not abs(value) <= MOST_INDEX:
        raise Unsupported(f"{name} is not taken beyond the index {MOST_INDEX:,}")
    return int(value.p)


def inexact(value: Number) -> arb:
    """As a ball that cannot pass for a rational, since a rational would enter proofs."""
    middle = ball(value)
    return middle + arb(0, abs(middle).max(arb(int(middle.is_zero()))).upper() * arb(2) ** -ctx.prec)


def values_of(parts: Sequence[Number]) -> dict[str, Number]:
    return dict(zip(names(len(parts)), parts, strict=True))
