"""The equations after `where` and `let`: what each defines, and whether together they can."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .statement import Equation
from .tree import BINDERS, LANDAU, STRUCTURAL, Node, call, integer, text, walk
from .vocabulary import Signature, Vocabulary


class Index(NamedTuple):
    """slope·name + offset, in integers. A constant has no name, and no slope."""

    name: str | None
    slope: int
    offset: int


def as_index(node: Node) -> Index | None:
    if node.head == "symbol":
        return Index(node.value, 1, 0)
    if (value := integer(node)) is not None:
        return Index(None, 0, value)
    if node.head not in ("+", "-", "*"):
        return None
    one, other = map(as_index, node.args)
    if not one or not other or (one.name and other.name and (node.head == "*" or one.name != other.name)):
        return None
    if node.head == "*":
        slope, offset = one.slope * other.offset + other.slope * one.offset, one.offset * other.offset
    else:
        sign = 1 if node.head == "+" else -1
        slope, offset = one.slope + sign * other.slope, one.offset + sign * other.offset
    return Index(one.name or other.name if slope else None, slope, offset)


class Definition(NamedTuple):
    left: Node
    right: Node
    #: The symbol that it defines, or the first call of the function on its left.
    subject: Node

    @property
    def parameters(self) -> frozenset[str]:
        return self.subject.free & self.left.free if self.subject.args else frozenset()

    def nodes(self) -> Iterator[Node]:
        """All but the subject."""
        return (node for node in walk(call("list", self.left, self.right)) if node is not self.subject)


class Definitions:
    """Equations by the names that they define.

    Args:
        outside: the names that are supplied otherwise. A mere word may be a constant or take any arguments.
    """

    def __init__(
        self, equations: Iterable[Equation], vocabulary: Vocabulary, outside: Iterable[str | Signature] = ()
    ) -> None:
        self.equations, self.vocabulary = tuple(dict.fromkeys(equations)), vocabulary
        self.outside = {given if isinstance(given, str) else given.name: given for given in outside}
        for name in filter(vocabulary.is_taken, self.outside):
            raise ValueError(f"{name} cannot be supplied: its name is taken, so choose another")
        self.by_name: dict[str, list[Definition]] = {}
        for left, right in sorted(self.equations, key=lambda equation: not self.is_call(equation[0])):
            subject = self._subject(left)
            self.by_name.setdefault(_name(subject), []).append(Definition(left, right, subject))
        self.names = {*self.by_name, *self.outside}
        #: The numbers of arguments that are known, with 0 for a constant.
        self.arities = {name: len(x.arguments) for name, x in self.outside.items() if not isinstance(x, str)}
        self.arities |= {name: len(found[0].subject.args) for name, found in self.by_name.items()}
        self._needs = {name: set().union(*map(self._used_by, found)) for name, found in self.by_name.items()}

    def is_call(self, node: Node) -> bool:
        """Whether it calls a function of the user's."""
        return not (node.head in STRUCTURAL or node.head in LANDAU or node.head in self.vocabulary.functions)

    def _subject(self, left: Node) -> Node:
        """In `b(n)*a(n) = …` it is the first call of a function that has no formula of its own."""
        if left.head == "symbol" or self.is_call(left):
            return left
        if not (calls := list(filter(self.is_call, walk(left)))):
            raise ValueError(f"{text(left):.40} cannot be defined: its name is taken, so choose another")
        others = [node for node in calls if not any(x.parameters for x in self.by_name.get(node.head, ()))]
        return (others or calls)[0]

    def _used_by(self, definition: Definition) -> set[str]:
        left, right, subject = definition
        symbols = (right.free | left.free if subject.args else right.free) - definition.parameters
        return {node.head for node in definition.nodes() if self.is_call(node)} | symbols

    def _reached(self, names: Iterable[str]) -> set[str]:
        """These names, and all that their definitions use."""
        found, waiting = set[str](), list(names)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self._needs.get(name, ())
        return found

    def _mentioned(self, nodes: Iterable[Node]) -> set[str]:
        tree = call("list", *nodes)
        return self._reached({node.head for node in walk(tree) if self.is_call(node)} | tree.free)

    def variables(self, nodes: Iterable[Node]) -> set[str]:
        """Those of these trees, with those that the definitions in them take from the claim."""
        return self._mentioned(nodes) - self.names

    def supplied(self, nodes: Iterable[Node]) -> tuple[Signature, ...]:
        """The signatures from outside that these trees need."""
        names = self._mentioned(nodes)
        return tuple(x for name, x in self.outside.items() if name in names and isinstance(x, Signature))

    def circle(self, name: str) -> list[str]:
        """It, and the names that both need it and are needed by it."""
        return sorted(other for other in self._reached([name]) if name in self._reached([other]))

    def is_recursive(self, name: str) -> bool:
        return name in self._reached(self._needs.get(name, ()))

    def extended(self, equations: list[Equation]) -> "Definitions":
        """With more equations, which may still call what comes later."""
        found = Definitions([*self.equations, *equations], self.vocabulary, self.outside.values())
        for name, definitions in found.by_name.items():
            if any((left, right) in equations for left, right, _ in definitions):
                found._check(name, is_complete=False)
        return found

    def used(self, nodes: Iterable[Node]) -> tuple[Equation, ...]:
        """The equations that these trees need, which must now be complete."""
        names = sorted(self._mentioned(nodes) & self.by_name.keys())
        for name in names:
            self._check(name, is_complete=True)
        wanted = {(left, right) for name in names for left, right, _ in self.by_name[name]}
        return tuple(equation for equation in self.equations if equation in wanted)

    def _check(self, name: str, is_complete: bool) -> None:
        subjects = [definition.subject for definition in self.by_name[name]]
        if name in self.outside:
            raise ValueError(f"{name:.30} is both defined and supplied from outside")
        if len({len(subject.args) for subject in subjects}) > 1:
            raise ValueError(f"{name:.30} is defined with different numbers of arguments")
        if len(set(map(_cases, subjects))) < len(subjects):
            raise ValueError(f"{name:.30} is defined twice")
        for definition in self.by_name[name]:
            if problem := next(self._problems(definition, is_complete), None):
                raise ValueError(f"in the definition of {name:.30}, {problem:.99}")
        if self.is_recursive(name):
            self._check_recursion(name, is_complete)

    def _problems(self, definition: Definition, is_complete: bool) -> Iterator[str]:
        for node in filter(self.is_call, definition.nodes()):
            if is_complete and node.head not in self.names:
                yield f"{node.head} is an unknown function"
            if (wanted := self.arities.get(node.head, len(node.args))) != len(node.args):
                yield f"{node.head} takes {wanted} argument{'s' * (wanted != 1)}, not {len(node.args)}"
        for name in sorted(definition.right.free - definition.parameters):
            if self.arities.get(name):
                yield f"{name} needs its arguments in brackets"

    def _check_recursion(self, name: str, is_complete: bool) -> None:
        """Functions that call each other must change their arguments, and have a value to start from."""
        circle = self.circle(name)
        moves = has_start = False
        for definition in (definition for member in circle for definition in self.by_name[member]):
            arguments = set(definition.subject.args)
            has_start = has_start or not all(x.free for x in arguments)
            for node in definition.nodes():
                moves = moves or (node.head in circle and not arguments.issuperset(node.args))
                if node.head in BINDERS[:2] and any(part.head in circle for part in walk(node)):
                    has_start = True  # a sum over the whole history is empty at first
        if not moves or not all(self.arities[member] for member in circle):
            raise ValueError(f"the definition of {' and '.join(circle):.60} is circular")
        if is_complete and not has_start:
            raise ValueError(f"the definition of {name:.30} is circular, or lacks an initial value")


def _cases(subject: Node) -> tuple[object, ...]:
    """What tells a(0), a(2*n) and a(2*n + 1) apart, and T(n, n) from T(n, k), but not a(n) from a(k + 1)."""
    found: list[object] = []
    for at, argument in enumerate(subject.args):
        index = as_index(argument)
        first = next(place for place, x in enumerate(subject.args) if x.free == argument.free)
        if not argument.free:
            found.append(argument)
        elif index and index.slope:
            found.append((first, index.slope, index.offset % index.slope if first == at else index.offset))
        else:
            found.append((first, 1, 0))
    return tuple(found)


def _name(node: Node) -> str:
    return str(node.value) if node.head == "symbol" else node.head
