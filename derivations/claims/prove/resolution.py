"""How small a difference between two expressions their own constants could make, and how late."""

from collections.abc import Iterator
from contextlib import suppress

from flint import arb

from ..arithmetic.points import Points
from ..arithmetic.region import as_constant
from ..functions.numbers import NoValue, ball, magnitude
from ..syntax.tree import BINDERS, OPERATORS, ZERO, Node, call, infinite, integer, substitute, walk

#: A constant c in an argument can make an error of exp(−c²), as in a normal tail, or of exp(−π²c), as
#: between a sum and its integral. So it asks for this many bits times c, and for 2c² up to c = 50.
_BITS_A_UNIT, _MOST_SQUARED = 30, 50
#: Constants up to this hide nothing from the usual precision.
_MODEST = 8
#: A tiny constant, or the ratio of two terms, can enter to this power.
_POWER = 3
#: A sum whose terms change by 1/N from one to the next can differ from its integral by exp(−π²N).
_BITS_FOR_SLOWNESS = 15
#: These make no exponentially small error of a large argument.
_PLAIN = ("factorial", "binomial", "list", "law", "abs", "sqrt", "log")


def hidden_bits(tree: Node, points: Points) -> float:
    """Agreement to fewer bits than this shows nothing."""
    found = [0.0]
    for value in _sizes(_in_arguments(tree, False), points):
        if value > _MODEST:
            found += [_BITS_A_UNIT * float(value), 2 * min(float(value), _MOST_SQUARED) ** 2]
        else:
            found.append(-_POWER * magnitude(value))
    found += [_POWER * abs(magnitude(ratio)) for ratio in _sizes(_ratios(tree), points)]
    found += [_BITS_FOR_SLOWNESS * float(count) for count in _sizes(_slowness(tree), points)]
    return max(found)


def marks(tree: Node) -> Iterator[int]:
    """The sizes of the integers at which a sum ends, or that meet a variable in a function."""
    for node in walk(tree):
        if node.head not in (*OPERATORS, "list", "law") and node.args:
            places = node.args[2:] if node.head in BINDERS else node.args if node.free else ()
            constants = (part for place in places for part in walk(place) if _is_plain_constant(part))
            yield from (abs(integer(as_constant(constant)) or 0) for constant in constants)


def _sizes(trees: Iterator[Node], points: Points) -> Iterator[arb]:
    """The absolute values of those that are plain constants, and not 0."""
    for tree in filter(_is_plain_constant, dict.fromkeys(trees)):
        with suppress(NoValue):
            if (value := abs(ball(points.value(tree, {}, 8, most=256).number))) > 0:
                yield value


def _is_plain_constant(tree: Node) -> bool:
    """With no sum or integral, which would be expensive."""
    is_scalar = not tree.free and tree.head != "list"
    return is_scalar and not any(part.head in BINDERS or infinite(part) for part in walk(tree))


def _ratios(tree: Node) -> Iterator[Node]:
    """Of the terms that are added, and of the last term of a finite sum or product to the first."""
    for node in walk(tree):
        if node.head in ("+", "-"):
            yield call("/", *node.args)
        elif node.head in ("sum", "product"):
            body, index, *ends = node.args
            term = body if node.head == "sum" else call("-", body, 1)
            first, last = (substitute(term, {index.value: end}) for end in ends)
            yield from (call("/", last, first), last)


def _slowness(tree: Node) -> Iterator[Node]:
    """Over how many terms the first term of each infinite sum would change by its own size."""
    for node in walk(tree):
        if node.head == "sum" and any(map(infinite, node.args[2:])):
            body, index, low, _ = node.args
            start = ZERO if infinite(low) else low
            first, second = (substitute(body, {index.value: call("+", start, k)}) for k in (0, 1))
            yield call("/", first, call("-", second, first))


def _in_arguments(tree: Node, is_inside: bool) -> Iterator[Node]:
    """The largest constants in a transcendental function, an integral's end or a series' denominator."""
    if is_inside and _is_plain_constant(tree):
        yield tree
        is_inside = False
    if tree.head == "sum" and any(map(infinite, tree.args[2:])):
        for part in walk(tree.args[0]):
            if part.head == "/" and part.args[1].head in ("+", "-"):
                yield from _in_arguments(part.args[1], True)
    is_call = tree.head not in (*OPERATORS, *BINDERS, *_PLAIN)
    if tree.head in ("sin", "cos") and not tree.free:  # a large angle hides nothing, unless it is integrated
        yield call("min", call("abs", tree.args[0]), 1)
        is_call = False
    for place, argument in enumerate(tree.args):
        yield from _in_arguments(argument, is_inside or is_call or (tree.head == "integral" and place > 1))
