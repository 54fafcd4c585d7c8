"""What the names of a document mean at one place in it."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ..functions.table import VOCABULARY
from ..reading import read_definitions, read_expression
from ..syntax.definitions import Definitions
from ..syntax.latex import LatexReader
from ..syntax.markup import GREEK
from ..syntax.notation import notations
from ..syntax.statement import Equation, Range
from ..syntax.tree import Node, call, integer, text, walk
from ..syntax.vocabulary import Signature
from .names import FUNCTION, NUMBER, SEQUENCE, Name, Use, name_of, scanned, uses
from .sources import Source

#: These letters mean the same in every text, unless it defines them.
UNIVERSAL = (Name("Γ", FUNCTION), Name("ζ", FUNCTION))
_DOTS = re.compile(r"[-+]\s*(?:\\[lc]?dots[bc]?|\.\.\.)(?=(?:\s|\\[,;! ])*(?:$|\\right|\\[bB]ig|[)\]}]|\\}))")


class Unknown(ValueError):
    def __init__(self, names: Iterable[Name]) -> None:
        self.names = sorted({*names})
        listed = ", ".join(map(str, self.names))
        super().__init__(f"{listed} {'has' if len(self.names) == 1 else 'have'} no known formula")


class Sketch(NamedTuple):
    """An expression, read before anything is known of its variables."""

    tree: Node
    #: Its free variables, and the author's functions and sequences.
    names: frozenset[Name]
    #: The letters that are read by custom, as the J of Bessel's functions is.
    customs: frozenset[str]


@dataclass(eq=False)
class Meaning:
    name: Name
    #: Where it is given, as file:line.
    place: str
    #: Whether the text says that it is a definition.
    is_firm: bool
    #: The numbers of its section, paragraph and sentence. None for one that is given from outside.
    position: tuple[int, int, int] | None = None
    #: There are none if it cannot be read.
    equations: tuple[Equation, ...] = ()
    needs: frozenset[Name] = frozenset()
    customs: frozenset[str] = frozenset()
    #: Its equations in LaTeX, to which initial values may be added.
    texts: list[str] = field(default_factory=list)
    #: The range that is stated for its argument, and whether words say that the formula is not all of it.
    domain: Range | None = None
    is_partial: bool = False
    #: Whether it was given in a proof or an example that has ended.
    is_local: bool = False
    #: Shared by all the meanings that the document gives this name.
    rivals: list["Meaning"] = field(default_factory=list, repr=False)

    def __str__(self) -> str:
        return f"{', '.join(' = '.join(map(text, sides)) for sides in self.equations)} ({self.place})"

    @property
    def is_redefined(self) -> bool:
        return any(other.equations != self.equations for other in self.rivals)

    @property
    def order(self) -> int:
        """The number of initial values that it needs as a recurrence, and 0 if it is none."""
        if self.name not in self.needs or not self.equations:
            return 0
        indices = [x.args[0] for x in walk(call("list", *self.equations[0])) if x.head == self.name.word]
        shifts = [
            (integer(x.args[1]) or 0) * (1 if x.head == "+" else -1) if x.head in ("+", "-") else 0
            for x in indices
        ]
        return max(max(shifts) - min(shifts), 1)


class Glossary:
    def __init__(self, notation: Source | None) -> None:
        self.meanings: dict[Name, Meaning] = {}
        self._all: dict[Name, list[Meaning]] = {}
        #: The letters that the text has named, as in "the Bessel function J".
        self.named: set[str] = set()
        #: Those of π, e, Γ and ζ that the text seems to use for something else, each with the place.
        self.renamed: dict[str, str] = {}
        #: The letters that it has in two shapes, as it may have ϕ and φ.
        self.doubled: set[str] = set()
        #: The user's definitions, and the ranges to try first where the text states none.
        self.given, self.ranges = _from_notation(notation) if notation else ({}, {})

    def __contains__(self, name: Name) -> bool:
        return name in self.given or name in self.meanings

    def get(self, name: Name) -> Meaning | None:
        return self.given.get(name) or self.meanings.get(name)

    def define(self, meaning: Meaning) -> None:
        """What was defined by way of the name's old meaning is no longer certain."""
        if meaning.name in self.meanings and meaning.name.form != NUMBER:
            for other in self.meanings.values():
                other.is_firm = other.is_firm and meaning.name not in other.needs
        self.meanings[meaning.name] = meaning
        meaning.rivals = self._all.setdefault(meaning.name, [])
        meaning.rivals.append(meaning)

    def is_customary(self, name: Name, use: Use) -> bool:
        """Whether it is read as the function that the reference gives this letter."""
        if name in self:
            return False
        shapes = [notation.shape for notation in notations(VOCABULARY).get(use.letter, ())]
        if use.script and not use.is_applied:
            is_plain = any(shape.lower and not shape.arguments for shape in shapes)
            return is_plain and (name.form == SEQUENCE or use.letter in self.named)
        return name.form != NUMBER and any(bool(shape.lower) == bool(use.script) for shape in shapes)

    def _names(
        self, text: str, numbers: Collection[str], own: Name | None
    ) -> tuple[dict[Name, int], set[str]]:
        """The author's names, each with its number of arguments; and the customary letters."""
        found, customs, known = dict[Name, int](), set[str](), {*self.meanings, *self.given, own or Name("")}
        for use in uses(scanned(text)):
            name = name_of(use, known, numbers)
            if name != own and self.is_customary(name, use):
                customs.update(() if name in UNIVERSAL else use.letter)
            elif name.form != NUMBER:
                count = use.script.count(",") + 1 if name.form == SEQUENCE else 0
                is_called = use.bracket is not None and not (count and use.could_be_factor)
                found[name] = max(
                    found.get(name, 0), count + ((use.bracket or ()).count(",") + 1 if is_called else 0)
                )
            elif use.joined == "γ" and name not in self and "γ" not in numbers:
                customs.add("γ")
            elif use.joined not in "de" or use.joined in numbers or use.is_applied:
                is_declared = use.is_applied or not re.fullmatch("[a-cf-z]", use.joined)
                found.update({name: 0} if is_declared or rf"\{{{use.joined}\}}" in text else {})
        return found, customs

    def sketch(self, text: str, numbers: Collection[str]) -> Sketch:
        """`numbers` are the letters that are known to be no functions."""
        counts, customs = self._names(text, numbers, None)
        functions = {name for name in counts if name.form != NUMBER}
        self.closure(functions, lambda meaning: False)
        for name in functions:
            meaning = self.get(name)
            assert meaning is not None
            count = Definitions(meaning.equations, VOCABULARY).arities[name.word]
            if not counts[name] or counts[name] > count or (counts[name] < count and name.form == FUNCTION):
                raise Unknown([name])
            counts[name] = count
        variables = [name.word for name in counts if name.form == NUMBER]
        names = [_signature(name, counts[name]) for name in functions]
        try:
            tree = LatexReader(without_dots(text), VOCABULARY, *variables, names=names).expression()
        except RecursionError:
            raise ValueError("it is nested too deeply") from None
        return Sketch(tree, frozenset({*functions, *map(Name, tree.free)}), frozenset(customs))

    def read(self, meaning: Meaning, numbers: Collection[str]) -> None:
        """Fill in its equations from its texts. It is left without any if they cannot be read."""
        line, own = ", ".join(meaning.texts), meaning.name
        counts, customs = self._names(line, numbers, own)
        others = {name for name in counts if name.form != NUMBER and name != own}
        if bare := [name for name in others if not counts[name]]:
            raise Unknown(bare)
        supplied = [_signature(name, count) for name, count in counts.items() if name != own]
        meaning.equations = ()
        equations = read_definitions(rf"\text{{let }} {line}", True, (), supplied)
        read = Definitions(equations, VOCABULARY, [name.word for name in others])
        if read.by_name.keys() != {own.word}:
            raise ValueError(f"this is no definition of {own}")
        free = {name for x in read.by_name[own.word] for name in x.right.free - x.parameters}
        recursion = [own] if read.is_recursive(own.word) else []
        meaning.equations, meaning.customs = equations, frozenset(customs)
        meaning.needs = frozenset({*others, *map(Name, free), *recursion})

    def closure(
        self, names: Iterable[Name], uses_value: Callable[[Meaning], bool], varying: Collection[str] = ()
    ) -> tuple[list[Meaning], list[str]]:
        """The definitions that these names need, and the variables that are then left."""
        used, variables, unknown = list[Meaning](), list[str](), list[Name]()
        seen, waiting = set[Name](), sorted(names)
        while waiting:
            if (name := waiting.pop(0)) in seen:
                continue
            seen.add(name)
            meaning = self.get(name)
            if (
                meaning
                and meaning.equations
                and (name.form != NUMBER or (name.word not in varying and uses_value(meaning)))
            ):
                if meaning not in used:
                    used.append(meaning)
                waiting += sorted(meaning.needs)
            elif name.form == NUMBER and re.fullmatch(r".(_[0-9]+)?", name.word):
                variables.append(name.word)
            else:
                unknown.append(name)
        if unknown:
            raise Unknown(unknown)
        return used, variables


def without_dots(text: str) -> str:
    """Without the dots that end a series."""
    return _DOTS.sub("", text)


def _signature(name: Name, count: int) -> Signature:
    return Signature(f"{name.word}({', '.join(f'x{k}' for k in range(count))})")


def meanings_of(equations: tuple[Equation, ...], place: str) -> Iterable[tuple[Name, Meaning]]:
    """Of definitions in the claims' own syntax, which has one form for a function and a sequence."""
    read = Definitions(equations, VOCABULARY)
    for word, found in read.by_name.items():
        calls = {node.head for x in found for node in x.nodes() if read.is_call(node)}
        free = {name for x in found for name in x.right.free - x.parameters}
        needs = frozenset({*(Name(head, FUNCTION) for head in calls), *map(Name, free)})
        names = [Name(word, form) for form in ((FUNCTION, SEQUENCE) if read.arities[word] else (NUMBER,))]
        meaning = Meaning(names[0], place, True, None, tuple((x.left, x.right) for x in found), needs)
        yield from ((name, meaning) for name in names)


def _from_notation(source: Source) -> tuple[dict[Name, Meaning], dict[str, Range]]:
    """A line is in LaTeX if it has a backslash or a subscript that is a variable."""
    equations: tuple[Equation, ...] = ()
    ranges: dict[str, Range] = {}
    greek = "|".join(name for name in GREEK if not VOCABULARY.is_taken(name))
    for number, line in enumerate(source.text.split("\n"), 1):
        if line := line.partition("#")[0].strip():
            is_latex = bool(re.search(r"\\|[_^]\{|^(let\s+)?\w_[a-z]\b", line))
            line = line if is_latex else re.sub(rf"\b({greek})\b", lambda match: GREEK[match[0]], line)
            try:
                if re.search("(?<![<>])=", line):
                    equations += read_definitions(line, is_latex, equations)
                else:
                    ranges |= read_expression(re.sub(r"^(let\s)?", "0 for ", line), is_latex).ranges
            except ValueError as fault:
                raise ValueError(f"{source.name}, line {number}: {fault}") from None
    return dict(meanings_of(equations, source.name)), ranges
