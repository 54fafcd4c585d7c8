"""What the letters of a formula stand for, as far as their use shows: numbers, sequences or functions."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ..functions.table import VOCABULARY
from ..syntax.markup import DIFFERENTIAL, latex_tokens
from ..syntax.statement import INTEGER_NAME
from ..syntax.tokens import KEYWORDS, Token, after, inside
from ..syntax.tree import LANDAU

#: The forms of a name: x, a_n or P_n(x), and f(x). A paper may use one letter in all three.
NUMBER, SEQUENCE, FUNCTION = "", "_", "("
#: Before a bracket these are functions, unless the formula also has them alone.
_USUALLY_FACTORS = re.compile("[abcjkmnxz]")
#: And these are functions even if a power stands between.
_USUALLY_FUNCTIONS = ("Γ", "Φ", "ζ", "ψ", "f")


class Name(NamedTuple):
    word: str
    form: str = NUMBER

    def __str__(self) -> str:
        return self.word + {NUMBER: "", SEQUENCE: "_n", FUNCTION: "(x)"}[self.form]


class Use(NamedTuple):
    """A letter with what follows it."""

    letter: str
    script: tuple[str, ...]
    #: The outermost words in the bracket after it, if there is one.
    bracket: tuple[str, ...] | None
    is_primed: bool
    #: Whether a power stands before that bracket.
    is_raised: bool
    #: The places of its first token, and of the one after all that.
    start: int
    end: int

    @property
    def joined(self) -> str:
        return f"{self.letter}_{''.join(self.script)}" if self.script else self.letter

    @property
    def is_applied(self) -> bool:
        return self.is_primed or self.bracket is not None

    @property
    def could_be_factor(self) -> bool:
        """As the n of n(n + 1) could, and the f of f(x) or f(x, y) could not."""
        words = self.bracket or ()
        return not self.is_primed and len(words) > 1 and {",", ";", "|"}.isdisjoint(words)

    @property
    def is_call(self) -> bool:
        return self.is_applied and not self.could_be_factor


@lru_cache(maxsize=1024)  # each link of a chain asks about all its sides
def scanned(text: str) -> list[Token]:
    """No tokens if the text is malformed. Its reader will say how."""
    try:
        return latex_tokens(text, VOCABULARY)
    except ValueError:
        return []


def uses(source: list[Token]) -> Iterator[Use]:
    words = [*(token.text for token in source), "", "", ""]
    for at, (kind, letter, _, _) in enumerate(source):
        is_named = len(letter) > 1 and (VOCABULARY.is_taken(letter) or letter in KEYWORDS)
        if kind != "name" or is_named:
            continue
        end, script, is_primed, is_raised = at + 1, [], False, False
        is_script = at > 0 and words[at - 1] in ("^", "_")
        while not is_script and words[end] in ("_", "'"):
            if words[end] == "'":
                end, is_primed = end + 1, True
            else:
                start, end = end + 1, max(after(source, end + 1), end + 2)
                script = [word for word in words[start:end] if word not in "{}"]
        bracket = None
        if not is_script and words[end] == "(":
            bracket, end = tuple(inside(source, end)), after(source, end)
        elif not is_script and words[end : end + 3] == ["^", "{", "("] and words[end + 4] == ")":
            is_primed, end = True, after(source, end + 1)
            if words[end] == "(":
                bracket, end = tuple(inside(source, end)), after(source, end)
        elif not is_script and words[end] == "^" and _is_argument(source, letter, after(source, end + 1)):
            opening = after(source, end + 1)
            bracket, end, is_raised = tuple(inside(source, opening)), after(source, opening), True
        if (
            letter == "d"
            and words[at - 2 : at] == ["\\frac", "{"]
            and words[after(source, at - 1) + 1] == "d"
        ):
            continue  # that of d(...)/dx
        if not (letter in LANDAU and bracket is not None):
            yield Use(letter, tuple(script), bracket, is_primed, is_raised, at, end)


def _is_argument(source: list[Token], letter: str, at: int) -> bool:
    """Whether a bracket opens here, after a power of this letter, that is no factor."""
    if [token.text for token in source[at : at + 1]] != ["("]:
        return False
    return letter in _USUALLY_FUNCTIONS or (len(inside(source, at)) == 1 and letter not in "ex")


def factors(texts: Iterable[str]) -> set[str]:
    """The letters that are numbers wherever they stand before a bracket in these formulas."""
    found = [use for text in texts for use in uses(scanned(text))]
    called = {use.joined for use in found if use.is_call}
    alone = {use.joined for use in found if not use.is_applied}
    counts = set(filter(INTEGER_NAME.fullmatch, alone)) & {*"jkmn"}
    return (alone | {use.joined for use in found if _USUALLY_FACTORS.fullmatch(use.joined)}) - called | counts


def name_of(use: Use, known: Collection[Name], numbers: Collection[str]) -> Name:
    if use.script:
        sequence, is_numeral = Name(use.letter, SEQUENCE), "".join(use.script).isdecimal()
        is_own = Name(use.joined) in known or Name(use.joined, FUNCTION) in known
        if sequence in known if is_numeral else not is_own:
            return sequence
    name = Name(use.joined, FUNCTION)
    is_number = use.joined in numbers or Name(use.joined) in known
    is_factor = use.could_be_factor and is_number and name not in known
    is_count = use.joined in numbers and not use.is_primed and name not in known and use.joined in "jkmn"
    return name if use.is_applied and not (is_factor or is_count) else Name(use.joined)


def subject_of(text: str) -> Use | None:
    """The name, if the text is nothing else: c, a_n, f(x) or P_n(x)."""
    source = scanned(text)
    use = next(uses(source), None)
    is_whole = use and source[0].text == use.letter and use.end == len(source)
    return use if use and is_whole and not (use.is_primed or use.is_raised) else None


def letters(text: str) -> set[str]:
    return {use.joined for use in uses(scanned(text))}


def differentials(text: str) -> list[str]:
    source = scanned(text)
    pairs = pairwise(source)
    return [x.text for d, x in pairs if d.text in ("d", DIFFERENTIAL) and x.kind == "name"]
