"""How small a difference between two expressions their own constants could make."""

from collections.abc import Iterator
from contextlib import suppress

from ..arithmetic.points import Points
from ..functions.numbers import NoValue, ball, magnitude
from ..syntax.tree import BINDERS, OPERATORS, Node, infinite, walk

#: A constant c in an argument can make an error of exp(−c²), as in a normal tail, or of exp(−π²c), as
#: between a sum and its integral. So it asks for this many bits times c, and for 2c² up to c = 50.
_BITS_A_UNIT, _MOST_SQUARED = 30, 50
#: Constants up to this hide nothing from the usual precision.
_MODEST = 8
#: A tiny constant can enter to this power.
_POWER = 3
_COUNTING = ("factorial", "binomial", "list", "law", "abs", "sqrt", "log", "floor", "ceil", "min", "max")


def hidden_bits(tree: Node, points: Points) -> float:
    """Agreement to fewer bits than this shows nothing."""
    found = [0.0]
    for constant in _in_arguments(tree, False):
        with suppress(NoValue):
            if (value := abs(ball(points.value(constant, {}, 8, most=256).number))) > _MODEST:
                found += [_BITS_A_UNIT * float(value), 2 * min(float(value), _MOST_SQUARED) ** 2]
            elif value > 0:
                found.append(-_POWER * magnitude(value))
    return max(found)


def _in_arguments(tree: Node, is_inside: bool) -> Iterator[Node]:
    """The largest constants in a transcendental function, an integral's end or a series' denominator."""
    is_constant = not tree.free and tree.head != "list"
    if is_inside and is_constant and not any(part.head in BINDERS or infinite(part) for part in walk(tree)):
        yield tree
        is_inside = False
    if tree.head == "sum" and any(map(infinite, tree.args[2:])):
        for part in walk(tree.args[0]):
            if part.head == "/" and part.args[1].head in ("+", "-"):
                yield from _in_arguments(part.args[1], True)
    for place, argument in enumerate(tree.args):
        is_call = tree.head not in (*OPERATORS, *BINDERS, *_COUNTING)
        yield from _in_arguments(argument, is_inside or is_call or (tree.head == "integral" and place > 1))
