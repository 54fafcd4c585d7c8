"""What the place, the name and the range of a variable say of whether it is an integer."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from enum import IntEnum

from .definitions import Definitions
from .statement import INTEGER_NAME, REAL_NAME, Range, interval
from .tree import BINDERS, OPERATORS, PI, E, Node, call, infinite, integer, number, rational, walk
from .vocabulary import Signature, is_size

_ROUNDING = ("floor", "ceil", "primepi")


class Place(IntEnum):
    """How strongly the place of a variable says that it is an integer."""

    NONE = 0
    #: The n of x^n.
    EXPONENT = 1
    #: That of sin(pi*n), or of the `counts` of a record, such as n!.
    USUAL = 2
    #: The end of a sum or a product.
    END = 3
    #: That of (-1)^n, of n!!, of a recurrence, of a law's size, or of the `integers` of a record.
    REQUIRED = 4


class Places:
    """The strongest place of each free variable of a tree, through the definitions that it uses."""

    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        # For each definition, the places of its arguments and those of the claim's variables in it.
        self._defined: dict[str, tuple[dict[int, Place], dict[str, Place]]] = {}

    def of(self, node: Node) -> defaultdict[str, Place]:
        name = node.value if node.head == "symbol" else node.head
        is_defined = name in self.definitions.by_name and (not node.args or self.definitions.is_call(node))
        places, outer = self._of_definition(name) if is_defined else (self._of_arguments(node), {})
        found = defaultdict(lambda: Place.NONE, outer)
        for at, argument in enumerate(node.args):
            bound = node.args[1].value if node.head in BINDERS and at < 2 else None
            for variable, place in (*self.of(argument).items(), *self._passed(argument, places.get(at))):
                if variable != bound:
                    found[variable] = max(place, found[variable])
        return found

    def _of_arguments(self, node: Node) -> dict[int, Place]:
        head, args = node.head, node.args
        if head in ("sum", "product"):
            return {2: Place.END, 3: Place.END}
        if head == "law":
            parameters = enumerate(node.value.parameters, 1)
            return {at: Place.REQUIRED for at, name in parameters if is_size(node.value.name, name)}
        if head == "fac2" or (head == "^" and args[0].head == "neg" and not args[0].free):
            return {len(args) - 1: Place.REQUIRED}
        if head == "^" and args[0] != E:
            return {1: Place.EXPONENT}
        if head in ("sin", "cos", "tan") and PI in walk(node):
            return {0: Place.USUAL}
        signatures = self.definitions.vocabulary.functions.get(head, {})
        signature = self.definitions.outside.get(head) or signatures.get(len(args))
        if not isinstance(signature, Signature):
            return dict.fromkeys(range(len(args)), Place.USUAL) if signature else {}
        usual = dict.fromkeys(signature.places(signature.counts), Place.USUAL)
        return usual | dict.fromkeys(signature.places(signature.integers), Place.REQUIRED)

    def _of_definition(self, name: str) -> tuple[dict[int, Place], dict[str, Place]]:
        if name in self._defined:
            return self._defined[name]
        places, outer = self._defined[name] = {}, {}
        definitions = self.definitions.by_name[name]
        calls = [node for x in definitions for node in (x.subject, *x.nodes()) if node.head == name]
        if self.definitions.is_recursive(name) or not any(x.parameters for x in definitions):
            for at, arguments in enumerate(zip(*(node.args for node in calls), strict=False)):
                if len({*arguments}) > 1:  # the x of P(n, x) is the same in every term
                    places[at] = Place.REQUIRED
        for definition in definitions:
            inner = self.of(definition.right)
            for at, argument in enumerate(definition.subject.args):
                places[at] = max([places.get(at, Place.NONE), *(inner[x] for x in argument.free)])
            for variable in inner.keys() - definition.parameters:
                outer[variable] = max(inner[variable], outer.get(variable, Place.NONE))
        return places, outer

    def _passed(self, node: Node, place: Place | None) -> Iterator[tuple[str, Place]]:
        """What a place says of the variables in it: less of those in a*n and sqrt(n) than in 2*n - 1."""
        if not place or node.head in (*_ROUNDING, *BINDERS):
            return
        if node.head == "symbol":
            for variable in {node.value} | self.definitions.variables([node]):
                yield variable, place if variable == node.value else min(place, Place.USUAL)
        is_mixed = node.head in ("*", "/") and all(x.free for x in node.args) and len(node.free) > 1
        is_irrational = any(not x.free and rational(x) is None for x in node.args)
        if is_mixed or is_irrational or node.head not in OPERATORS:
            place = min(place, Place.USUAL)
        for argument in node.args:
            yield from self._passed(argument, place)


def is_integer_variable(name: str, place: Place, span: Range | None, is_stated: bool) -> bool | None:
    """None if it could be read either way.

    Args:
        span: its range, unless it only has a limit.
        is_stated: whether that is said to be real, and not given by inequalities.
    """
    by_name = bool(INTEGER_NAME.fullmatch(name))
    if span is None:
        return place >= Place.END or (place == Place.USUAL and by_name)
    low, high = rational(span.low), rational(span.high)
    if is_stated or (low is not None and high is not None and high - low < 2):
        return place == Place.REQUIRED and not REAL_NAME.fullmatch(name)
    if place == Place.REQUIRED or (place == Place.END and by_name):
        return True
    if (low or 0) % 1 or (high or 0) % 1 or REAL_NAME.fullmatch(name):
        return False
    if place == Place.END:
        return None
    return by_name and (place == Place.USUAL or (place == Place.EXPONENT and span.low_closed))


def is_integer_valued(node: Node, integers: Collection[str]) -> bool:
    if node.head in ("+", "-", "*", "neg"):
        return all(is_integer_valued(argument, integers) for argument in node.args)
    if node.head == "^" and (integer(node.args[1]) or 0) > 0:
        return is_integer_valued(node.args[0], integers)
    if node.head == "symbol":
        return node.value in integers
    return node.head in _ROUNDING or integer(node) is not None


def integer_range(span: Range, integers: Collection[str]) -> Range:
    """The integers of an interval, between ends that are integers too."""
    low = _inward(span.low, span.low_closed, 1, integers)
    return interval(low, _inward(span.high, span.high_closed, -1, integers), integer=True)


def _inward(end: Node, is_closed: bool, step: int, integers: Collection[str]) -> Node:
    rounds_up = is_closed == (step > 0)
    if infinite(end):
        return end
    if (value := rational(end)) is not None:
        return number((math.ceil(value) if rounds_up else math.floor(value)) + (0 if is_closed else step))
    if not is_integer_valued(end, integers):
        end = call("ceil" if rounds_up else "floor", end)
    return end if is_closed else call("+" if step > 0 else "-", end, 1)
