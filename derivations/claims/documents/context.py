"""What the text has said so far about its variables, and how long that holds."""

import math
import re
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..reading import read_definitions
from ..syntax.markup import GREEK, VARIANTS
from ..syntax.statement import REALS, Limit, Range
from ..syntax.tree import ZERO, infinite
from . import prose
from .conditions import Conditions
from .glossary import Glossary, Meaning, meanings_of
from .names import FUNCTION, SEQUENCE, Name, letters, scanned, subject_of
from .sentences import Break, Display, Inline, Part, wording
from .sources import latex

#: What is said in these is for them alone.
_LOCAL = re.compile(r"proof|examples?|eg|exercise|ex|problem|solution|question|answer")
#: These may go on with the one before them.
_SEQUEL = re.compile(r"proof|solution|answer|remark|figure|table")
_MOST_TIES = 20
_FAMILY = re.compile(r"^\s*(?:\\left|\\bigl)?(?:\\\{|\()(.*?)(?:\\right|\\bigr)?(?:\\\}|\))\s*(_.*)?$")
_UNIVERSAL = re.compile(
    r"(0\s*(<|\\leq?)\s*)?(?P<letter>e|\\pi|\\Gamma|\\zeta)\s*"
    r"(\([a-z]\)|(?P<range>(<|\\leq?)\s*1|\\in\s*[(\[]\s*0\s*,\s*1\s*[)\]]))?"
)


class Tie(NamedTuple):
    """A relation among variables that the audit cannot use."""

    relation: str
    names: set[str]
    #: The last paragraph for which it counts.
    last: float


@dataclass
class Scope:
    """What holds up to the end of a section, or of a proof or an example."""

    #: The ranges and limits in force, and those that were so earlier.
    stated: dict[str, Range] = field(default_factory=dict)
    nearby: dict[str, Range] = field(default_factory=dict)
    limits: list[Limit] = field(default_factory=list)
    nearby_limits: list[Limit] = field(default_factory=list)
    integers: dict[str, bool] = field(default_factory=dict)
    ties: dict[str, list[Tie]] = field(default_factory=dict)
    #: Whether a proof by contradiction is under way.
    is_indirect: bool = False
    #: Whether the reader has been asked which formulas are true.
    is_quiz: bool = False
    #: A word or sign by which its numbers, or their operations, may not be the real ones.
    other_algebra: str | None = None

    def copy(self) -> "Scope":
        return Scope(**{name: copy(value) for name, value in vars(self).items()})


class Context:
    def __init__(self, glossary: Glossary) -> None:
        self.glossary, self.scope, self.title = glossary, Scope(), ""
        self.section = self.paragraph = self.sentence = 0
        self._commands: set[str] = set()
        #: For each open environment its name, and what its end restores.
        self._outer: list[tuple[str, Scope, dict[Name, Meaning]]] = []

    @property
    def position(self) -> tuple[int, int, int]:
        return self.section, self.paragraph, self.sentence

    @property
    def environment(self) -> str:
        return self._outer[-1][0] if self._outer else ""

    def is_near(self, meaning: Meaning) -> bool:
        position = meaning.position
        return not position or (position[0] == self.section and position[1] >= self.paragraph - 1)

    def cross(self, boundary: Break) -> None:
        self.paragraph += 1
        self.scope.stated, self.scope.limits = {}, []
        self.scope.is_indirect = self.scope.is_indirect and bool(self._outer)
        if boundary.kind == "section":
            self._keep(lambda meaning: meaning.is_firm and not meaning.is_redefined)
            self.section, self.scope, self.title = self.section + 1, Scope(), boundary.name.lower()
            self.scope.other_algebra = prose.other_algebra(self.title, "")
        elif boundary.kind == "begin":
            if not _SEQUEL.fullmatch(boundary.name):
                self._keep(lambda meaning: not meaning.is_local)
            self._outer.append((boundary.name, self.scope.copy(), dict(self.glossary.meanings)))
        elif boundary.kind == "end" and self.environment == boundary.name:
            _, scope, meanings = self._outer.pop()
            if _LOCAL.fullmatch(boundary.name):
                # A later text may go on with the example, or mean the earlier thing: neither is certain.
                for name, meaning in self.glossary.meanings.items():
                    if meanings.get(name) is not meaning:
                        meaning.is_firm, meaning.is_local = False, True
                self.glossary.meanings |= {name: x for name, x in meanings.items() if x.is_firm}
                self.scope.is_indirect, self.scope.is_quiz = scope.is_indirect, scope.is_quiz

    def _keep(self, is_kept: Callable[[Meaning], bool]) -> None:
        self.glossary.meanings = {name: x for name, x in self.glossary.meanings.items() if is_kept(x)}

    def absorb(self, said: Conditions, words: str) -> None:
        """Ranges count as stated unless something beside them may narrow them."""
        scope, is_qualified = self.scope, prose.qualifier(re.sub(r"(large|small) \$", "", words))
        sized = {limit.variable for limit in said.limits}
        for name in said.unsure | sized if not is_qualified else list(scope.stated):
            scope.stated.pop(name, None)
        for name, span in said.ranges.items():
            is_whole = span == REALS or not infinite(span.low)
            scope.stated.pop(name, None)
            scope.ties.pop(name, None)
            if is_whole and not is_qualified and name not in said.unsure | sized:
                scope.stated[name] = span
            scope.nearby[name] = span if is_whole or span.high == ZERO else span._replace(low=ZERO)
        for name in said.ranges.keys() | sized:
            if (meaning := self.glossary.meanings.get(Name(name))) and meaning.position != self.position:
                del self.glossary.meanings[Name(name)]
        scope.integers |= said.integers
        scope.limits += said.limits
        scope.nearby_limits = (scope.nearby_limits + said.limits)[-9:]
        for relation, names in said.unread.items():
            self.tie(relation, names, is_lasting=False)

    def tie(self, relation: str, names: set[str], is_lasting: bool) -> None:
        """A relation counts for this paragraph and the next, which may be its proof; or for the section."""
        tie = Tie(relation, names, math.inf if is_lasting else self.paragraph + 2)
        for name in names:
            self.scope.ties[name] = [*self.scope.ties.get(name, [])[-_MOST_TIES:], tie]

    def tie_of(self, name: str, among: set[str] | None) -> str | None:
        """A relation that this variable is in; if `among` is given, one with no other variables."""
        ties = (tie for tie in self.scope.ties.get(name, ()) if self.paragraph <= tie.last)
        return next((tie.relation for tie in ties if among is None or tie.names <= among), None)

    def forget(self, parts: Sequence[Part]) -> None:
        """With "let f be continuous" the letter stands for a new thing."""
        for at, part in enumerate(parts):
            if isinstance(part, Inline) and prose.is_introduced(
                wording(parts[:at]), wording(parts[at + 1 :][:6])
            ):
                for item in latex(part.tokens).partition("\\colon")[0].partition(":")[0].split(","):
                    if (use := subject_of(item)) or (use := subject_of(_FAMILY.sub(r"\1", item))):
                        for name in (
                            Name(use.letter, SEQUENCE),
                            Name(use.joined, FUNCTION),
                            Name(use.joined),
                        ):
                            self.glossary.meanings.pop(name, None)

    def rename(self, parts: Sequence[Part]) -> None:
        """Take in such words as "let π be the proportion", such a range as 0 < e < 1, and φ after ϕ."""
        self._commands.update(x.text for part in parts if not isinstance(part, str) for x in part.tokens)
        self.glossary.doubled = {GREEK[x] for x in VARIANTS if {f"\\{x}", f"\\var{x}"} <= self._commands}
        for at, part in enumerate(parts):
            if not isinstance(part, Inline) or not (match := _UNIVERSAL.fullmatch(latex(part.tokens))):
                continue
            word = scanned(match["letter"])[0].text
            before, after = wording(parts[:at]), wording(parts[at + 1 :])
            if match["range"] or prose.is_renamed(before, after):
                self.glossary.renamed.setdefault(word, place_of([part]))

    def name_customs(self, parts: Sequence[Part], place: str) -> None:
        """Take in such words as "let φ and Φ be the standard normal density and distribution function"."""
        words = wording(parts)
        written = {
            name[0] for part in parts if not isinstance(part, str) for name in letters(latex(part.tokens))
        }
        matches = [
            (match, x) for x in prose.CUSTOMS if (match := re.search(x.words, f"{words} | {self.title}"))
        ]
        if "standard" not in words and re.search(r"normal.*\b(variance|mean)\b", words):
            return
        self.glossary.named.update(letter for _, x in matches for letter in written & {*x.letters})
        for _, custom in matches:
            for letter in written & {*custom.usual} - {name.word for name in self.glossary.meanings}:
                self._name(letter, custom, place)
                self.glossary.named.add(letter)
        phrases = sorted(
            (match.end(), x) for match, x in matches if x.definition and match.end() <= len(words)
        )
        subjects = [
            use for part in parts if isinstance(part, Inline) and (use := subject_of(latex(part.tokens)))
        ]
        is_naming = re.search(
            r"\$ (be|is|are|denotes?|for|stands? for) (the|euler's|catalan's)|\$ the ", words
        )
        is_scaled = "normal" in words and "standard" not in words
        if not is_naming or is_scaled or len(subjects) != len(phrases):
            return
        start = min((match.start() for match, x in matches if x.definition), default=0)
        if re.search(r"\b(of|in|to|for|with)\b", words[is_naming.end() : start]):  # the opposite of the …
            return
        for use, (_, custom) in zip(subjects, phrases, strict=True):
            is_constant = custom.definition.startswith("# ")
            is_own = use.letter not in custom.letters and use.letter != "E" and len(use.letter) == 1
            if is_own and not (is_constant and (use.is_applied or use.script)):
                self._name(use.letter, custom, place)

    def _name(self, letter: str, custom: prose.Custom, place: str) -> None:
        for name, meaning in meanings_of(read_definitions(custom.definition.replace("#", letter)), place):
            self.glossary.meanings[name] = replace(meaning, position=self.position)


def place_of(parts: Sequence[Part]) -> str:
    token = next(
        (part.tokens[0] for part in parts if isinstance(part, Inline | Display) and part.tokens), None
    )
    return f"{token.source.name}:{token.line}" if token else ""
