"""A formula, cut at its relations into a chain of links."""

import re
from typing import NamedTuple

from ..syntax.markup import sign_of
from ..syntax.tokens import RELATIONS
from .sources import SPACE, Stream, TexToken, Tokens, latex, stripped, texts

BLANKS = (SPACE, "\\,", "\\;", "\\:", "\\!", "\\ ", "~", "\\enspace")
_OPENING = ("{", "(", "[", "\\{", "\\langle", "\\lfloor", "\\lceil", "\\lbrace")
_CLOSING = ("}", ")", "]", "\\}", "\\rangle", "\\rfloor", "\\rceil", "\\rbrace")
#: Relations that the engine has no meaning for. They still part the sides of a chain.
_OTHERS = r"\equiv \propto \lesssim \gtrsim \subset \subseteq \supset \mapsto \notin \preceq \succeq"
_STACKS = ("\\stackrel", "\\overset", "\\underset")


class Step(NamedTuple):
    """A relation, and the side after it."""

    sign: str
    relation: Tokens
    side: Tokens


class Chain(NamedTuple):
    first: Tokens
    links: list[Step]

    @property
    def sides(self) -> list[Tokens]:
        return [self.first, *(link.side for link in self.links)]

    def mirrored(self, at: int) -> "Chain":
        """The link in this place, from right to left."""
        return Chain(self.links[at].side, [self.links[at]._replace(side=self.sides[:-1][at])])


def chain_of(run: Tokens) -> Chain:
    """Cut at the relations outside all brackets."""
    stream, sides, signs, depth = Stream(run), [list[TexToken]()], list[tuple[str, Tokens]](), 0
    while stream:
        token = stream.pop()
        if not depth and (found := _relation(token, stream)):
            signs.append(found)
            sides.append([])
        else:
            depth += depth_change(token.text)
            sides[-1].append(token)
    first, *others = (trimmed(side) for side in sides)
    return Chain(first, [Step(*sign, side) for sign, side in zip(signs, others, strict=True)])


def _relation(token: TexToken, stream: Stream) -> tuple[str, Tokens] | None:
    word = token.text
    if word in _STACKS:
        remark, body = stream.group(), stream.group()
        signs = [sign_of(word) for word in texts(body) if is_relation(word)]
        if len(signs) != 1:
            stream.push([*remark, *body])
            return None
        words = latex(remark)
        if re.search(r"def|\\Delta|\\triangle", words):
            return ":=", [token, *remark, *body]
        is_other = re.search(r"[?!]|^\W*(\\\w+\W*)?(d|D|P|p|L|a\.s\.)\W*$", words)
        return "?" if is_other else signs[0], [token, *remark, *body]
    if word == "\\xrightarrow":
        below = [opening, *stream.until("]")] if (opening := stream.take("[")) else []
        return "->", [token, *below, *stream.group()]
    if word == "\\not":
        return "!=", [token, *stream.group()]
    for first, second, sign in (
        (":", "=", ":="),
        ("\\colon", "=", ":="),
        ("=", ":", "=:"),
        ("<", "=", "<="),
        (">", "=", ">="),
    ):
        is_apart = first in "<>" and any(other.start != token.end for other in stream.ahead(1))
        if word == first and not is_apart and (following := stream.take(second)):
            return sign, [token, following]
    if word in _OTHERS.split() or word == "\\eqqcolon":
        return "=:" if word == "\\eqqcolon" else word, [token]
    return (sign_of(word), [token]) if is_relation(word) else None


def is_relation(word: str) -> bool:
    """In LaTeX a tilde is a space."""
    return word != "~" and sign_of(word) in RELATIONS


def depth_change(word: str) -> int:
    return (word in _OPENING or word.startswith("\\begin{")) - (word in _CLOSING or word.startswith("\\end{"))


def trimmed(run: Tokens) -> Tokens:
    run = stripped(run, BLANKS)
    while run and run[-1].text in ".,;" and not latex(run[-2:]).endswith(("..", "\\right.")):
        run = stripped(run[:-1], BLANKS)
    return run
