"""Why a link that fails as it is read may still be no erratum, as far as its look and its words show."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..syntax.statement import Range
from ..syntax.tree import BINDERS, INFINITY, ONE, E, Node, call, infinite, integer, rational, text, walk
from . import prose
from .chains import Chain
from .context import Context
from .glossary import Meaning
from .links import SIGNS, Made
from .names import NUMBER, letters, scanned, subject_of, uses
from .sources import as_written, latex

#: In the source of a side.
_LOOKS = {
    r"^\([0-9.]+[a-z]?\)\s|\s\([0-9.]+[a-z]?\)$": "the number in brackets may be that of the equation",
    r"\\(sin|cos|tan|cot)\s*\(?\s*([1-9][0-9]?[05])\s*($|[-+)}]|\\[sct])": "the angle may be in degrees",
    r"\.[0-9]{15,17}(?![0-9])": "its last digits may be those of floating-point arithmetic",
    r"([A-Z]|\))[\s}]*\^[\s{]*(\\(text|math)[a-z]*[\s{]*)?[TH]\s*(?![-+/_^(])": "it may have a transpose",
    r"(?<![A-Za-z])[fgh]\s*\^\s*\{?[0-9]\}?\s*(\\left)?\(": "the power may be an iterate",
    r"^(\([0-9]+\)\s*)+$": "the brackets may be cycles of a permutation",
    r"\\begin\{(p?matrix|array)": "the column may be a vector",
    r"\\(sum|prod)(\\limits)?\s*_\{\s*p\b": "p may run over the primes",
    r"[0-9}]\s*(\\[,; ]|~)*\\(text|mathrm)\{\s*[a-cf-hj-zA-Z]{1,2}\s*\}\s*$": "it may have a unit",
}
#: Marks that are dropped in reading, or have more than one use.
_MARKS = re.compile(
    r"\\(left\.|right\.|(under|over)brace|\w*color|\w*cancel|\w*phantom|text\w*|mbox|atop|mid)"
)
#: A letter keeps its numerical value for certain through so many sentences.
_MOST_SENTENCES = 2
_ASYMPTOTIC = re.compile(r"\\(sim|approx|asymp)|(?<![A-Za-z])[Oo]\s*(\\!)?\s*(\\left|\\[bB]igg?l?)?\s*\(")
#: The usual letters of a constant that is only said to exist.
_CONSTANT = re.compile(r"[cCKM](_[0-9]+)?")
#: The usual letters of what stays fixed in a derivative.
_PARAMETER = re.compile(r"[abcjkmnpsαβλνω](_[0-9]+)?")


class Words(NamedTuple):
    """Around a formula: the sentences, and the parts of its own that lead up to it and trail it."""

    previous: str
    sentence: str
    following: str
    lead: str
    trailing: str
    #: What comes next after it, if no punctuation does.
    attached: str
    #: The mathematics of this sentence and the next.
    mathematics: str


def doubt(made: Made, chain: Chain, at: int, words: Words, context: Context) -> str | None:
    """Of the link in this place."""
    found = (*_of_words(made, chain, at, words, context), *_of_letters(made, chain, words, context))
    return next(iter(found), None)


def caution(made: Made, chain: Chain, at: int, words: Words, context: Context) -> str | None:
    """Why it is an erratum only if a small correction makes it true. Only a plain formula needs none."""
    for side in made.sides:
        if mark := _MARKS.search(as_written(side.tokens)) or _MARKS.search(latex(side.tokens)):
            return f"{mark[0]} may have been misread"
    for link in chain.links:
        if link.sign not in SIGNS:
            return f"{latex(link.relation):.30} in its chain may change its meaning"
    for meaning in made.meanings:
        is_value = meaning.name.form == NUMBER and meaning.position and not meaning.needs
        if is_value and meaning.position and context.sentence - meaning.position[2] > _MOST_SENTENCES:
            return f"{meaning.name} may not be the one of {meaning.place}"
    if not at and _variables(made) and (word := prose.equation_word(f"{words.lead} § {words.trailing}")):
        return f"the text before it has '{word}'"
    if not at and prose.role(words.lead) == "definition":
        return "the text may mean it as a definition"
    return None


def _is_algebraic(made: Made) -> bool:
    """Whether it would have a meaning in any ring."""
    nodes = (node for side in made.sides for node in walk(side.sketch.tree))
    return all(node.head in ("+", "-", "neg", "*", "^", "symbol") or _is_element(node) for node in nodes)


def _is_element(node: Node) -> bool:
    return node == E or (node.head == "number" and integer(node) is not None)


def _is_word(node: Node) -> bool:
    """Whether it is a product of powers of letters, as an element of a group is."""
    if node.head in ("*", "^", "neg"):
        return all(map(_is_word, node.args[: 2 if node.head == "*" else 1]))
    return node.head == "symbol" or node in (E, ONE)


def _variables(made: Made) -> set[str]:
    return {name for form in made.claim.forms for name in form.variables}


def _of_words(made: Made, chain: Chain, at: int, words: Words, context: Context) -> Iterator[str]:
    own, right = f"{words.lead} § {words.trailing}", latex(chain.links[at].side)
    if word := prose.doubt(words.previous, words.sentence, words.following):
        yield f"the text around it has '{word}'"
    if context.scope.is_indirect:
        yield "it may be a step of a proof by contradiction"
    if context.scope.other_algebra and _is_algebraic(made):
        yield f"its section has '{context.scope.other_algebra}'"
    is_real = bool(_variables(made)) and _variables(made) <= made.claim.stated.keys()
    if not is_real and all(_is_word(side.sketch.tree) for side in made.sides):
        yield "its letters may be no numbers"
    if word := prose.preposition(words.lead):
        yield f"after '{word}' it may only be named, and not asserted"
    if _variables(made) and prose.is_premise(words.attached):
        yield "it may be a premise"
    if context.scope.is_quiz:
        yield "the reader may be asked whether it is true"
    if not at and prose.role(words.lead) == "definition" and subject_of(latex(chain.first)):
        yield "the text may mean it as a definition"
    is_rounded = any(link.sign == "≈" for link in chain.links[:at])
    if re.search(r"\.[0-9]", right) and (
        is_rounded or prose.rough_word(f"{words.previous} {own} {words.following}")
    ):
        yield "the decimal may be that of an approximation"
    if at + 1 == len(chain.links) and (word := prose.attached_word(words.attached)):
        yield f"the word '{word}' after it may be a part of it"
    if prose.is_foreign(f"{words.previous} {words.sentence}"):
        yield "only English words are read, and these may give it another meaning"
    # An author who has ~ or O in the same chain does not write = for them.
    whole = " ".join(latex([*link.relation, *link.side]) for link in chain.links)
    is_exact = not any(form.is_asymptotic for form in made.claim.forms)
    if is_exact and chain.links[at].sign == "=" and not _ASYMPTOTIC.search(whole):
        if word := prose.loose_word(words.sentence):
            yield f"the text around it has '{word}'"
        if _variables(made) & {limit.variable for limit in made.claim.stated_limits}:
            yield "it may be meant only in the limit"


def _of_letters(made: Made, chain: Chain, words: Words, context: Context) -> Iterator[str]:
    for side in made.sides:
        texts = (as_written(side.tokens), latex(side.tokens))
        yield from (why for look, why in _LOOKS.items() if any(re.search(look, source) for source in texts))
        for word in sorted({token.text for token in scanned(side.text)} & context.glossary.renamed.keys()):
            yield f"{word} may have another meaning since {context.glossary.renamed[word]}"
    if "e" in _variables(made):
        yield "e may be the base of the logarithms"
    left, right = (letters(side.text) & _variables(made) for side in made.sides)
    is_said = "constant" in f"{words.previous} {words.sentence} {words.following}"
    limited = {limit.variable for limit in made.claim.stated_limits}
    for name in sorted((left ^ right) - limited):
        if _CONSTANT.fullmatch(name) or (is_said and left & right):
            yield f"{name} may be a constant that is only said to exist"
    tree = call("list", *(side.sketch.tree for side in made.sides))
    derivatives = (node.args for node in walk(tree) if node.head == "diff")
    derived = {name for body, variable, *_ in derivatives for name in body.free - variable.free}
    if "'" in "".join(side.text for side in made.sides) and any(
        node.head == "diff" and made.claim.is_integer(text(node.args[3])) for node in walk(tree)
    ):
        yield "the prime may make a new name"
    for name in sorted(_variables(made) & derived):
        if not _PARAMETER.fullmatch(name):
            yield f"{name} may be a function"
    called = {use.joined for side in chain.sides for use in uses(scanned(latex(side))) if use.is_call}
    for name in sorted(_variables(made) & called - {*"jkmn"}):
        yield f"{name} may be a function"
    unstated = _variables(made) - made.claim.stated.keys() - limited
    if len(unstated) == 1 and not any(node.head in BINDERS for node in walk(tree)):
        name = unstated.pop()
        if re.search(rf"(\$|\\\\|quad|implies|arrow|iff)[\s&]*{name}[\s&]*=", words.mathematics):
            yield f"it may be an equation, which the text solves for {name}"
    for meaning in made.meanings:
        if meaning.name.word in context.glossary.doubled:
            yield f"the text has {meaning.name.word} in two shapes, which may be two names"
        if meaning.is_partial or (meaning.domain and not _is_within(tree, meaning, meaning.domain)):
            yield f"the formula of {meaning.place} may give {meaning.name} only in part"


def _is_within(tree: Node, meaning: Meaning, domain: Range) -> bool:
    """Whether no call is seen to lie outside the domain: at a number, at -x, or at the end of an integral."""
    low, high = _value(domain.low, -math.inf), _value(domain.high, math.inf)
    ends = [node.args[1:] for node in walk(tree) if node.head in BINDERS and node.head != "diff"]
    for node in walk(tree):
        if node.head == meaning.name.word and node.args:
            argument = node.args[-1]
            points = [
                argument,
                *(end for variable, *others in ends if variable == argument for end in others),
            ]
            if any(_value(x, low) < low or _value(x, high) > high for x in points):
                return False
            if argument.head == "neg" and low >= 0:
                return False
    return True


def _value(node: Node, default: float) -> float:
    if infinite(node):
        return math.inf if node == INFINITY else -math.inf
    value = rational(node)
    return default if value is None or abs(value) > 1e300 else float(value)
