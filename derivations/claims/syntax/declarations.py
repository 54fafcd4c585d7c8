"""A first pass over the tokens, for the names that a line declares after it has used them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .tokens import ARROWS, BRACKETS, FOR, INEQUALITIES, RELATIONS, SEPARATORS, Token, after, inside, split
from .tree import BINDERS
from .vocabulary import CONSTANT_ALIASES, Vocabulary

ADJECTIVES = ("all", "each", "every", "any", "fixed", "real", "integer", "integers")
_DELIMITERS = ("", "|", "‹", "›", *RELATIONS, *ADJECTIVES)


class Declarations(NamedTuple):
    #: With the bound variables, the defined constants and the parameters of definitions.
    variables: set[str]
    #: The defined functions, with their numbers of arguments.
    functions: dict[str, int]
    #: The columns at which definitions begin.
    equations: set[int]
    #: The variable of the limit, if there is one.
    limits: set[str]


def declarations(source: Sequence[Token], vocabulary: Vocabulary) -> Declarations:
    found = Declarations(set(_bound(source, vocabulary)), {}, set(), set())
    clauses = split(source, SEPARATORS)[1:]
    has_where = is_defining = False
    for (separator, *clause), following in zip(clauses, [*clauses[1:], []], strict=False):
        if separator.text in ("where", "let", "as", *FOR):
            is_defining = separator.text in ("where", "let")
            has_where = has_where or is_defining
        clause = [token for token in clause if token.kind != "end"]
        left, *right = split(clause, ("=", ":="))
        if has_where and right and len(left) > 1 and left[0].text not in ADJECTIVES:
            found.equations.add(left[0].start)
            _add_functions(left, vocabulary, found)
            continue
        words = [token.text for token in clause]
        is_list = [token.kind for token in following[1:]] in (["number"], ["number", "end"], ["sign"])
        if is_defining and left and right and ".." not in words and not is_list:
            found.equations.add(left[0].start)
        found.variables.update(_ranging(clause))
        found.limits.update(words[:1] if set(words) & set(ARROWS) else ())
    return found


def _bound(source: Sequence[Token], vocabulary: Vocabulary) -> Iterator[str]:
    for at, token in enumerate(source[:-1]):
        if source[at + 1].text in BRACKETS and vocabulary.name(token.text) in BINDERS:
            words = inside(source, at + 1)
            if "," in words[:-1]:
                yield words[words.index(",") + 1]


def _ranging(clause: Sequence[Token]) -> Iterator[str]:
    """The names that stand alone in a clause. In `e < x` and `x = e`, e is the constant."""
    words = ["", *(token.text for token in clause), ""]
    alone = [
        (before, token.text, following)
        for before, token, following in zip(words, clause, words[2:], strict=False)
        if token.kind == "name" and before in _DELIMITERS and before != "in" and following in _DELIMITERS
    ]
    alone = [found for found in alone if found[1] not in ADJECTIVES or found[2] in RELATIONS]
    for before, word, following in alone:
        is_subject = following in ("in", "=", *ARROWS) or {before, following} <= {*INEQUALITIES}
        if word not in CONSTANT_ALIASES or is_subject or len(alone) == 1:
            yield word


def _add_functions(left: Sequence[Token], vocabulary: Vocabulary, found: Declarations) -> None:
    """The name of `f(x) = …`; or in a recurrence such as `n*a(n) = …`, those that are called and unknown."""
    names = {at: token.text for at, token in enumerate(left) if token.kind == "name"}
    called = [at for at in names if at + 1 < len(left) and left[at + 1].text == "("]
    parameters = {name for at, name in names.items() if at not in called}
    found.variables.update(parameters - {*CONSTANT_ALIASES, *vocabulary.functions})
    known = {*vocabulary.functions, *vocabulary.aliases, *vocabulary.constants, *parameters}
    unknown = [at for at in called if names[at] not in known]
    is_explicit = 0 in called and after(left, 1) == len(left) and not unknown
    for at in [0] if is_explicit else unknown:
        count = inside(left, at + 1).count(",") + 1
        found.functions[names[at]] = min(count, found.functions.get(names[at], count))
