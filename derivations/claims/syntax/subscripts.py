"""Subscripts in LaTeX that are a part of a name, as in U_0, and those that are the argument of a sequence."""

import re
from collections.abc import Collection, Iterator

from .tokens import KEYWORDS, SEPARATORS, Token, after, split


def _scripts(source: list[Token]) -> Iterator[tuple[int, int, list[Token]]]:
    """For each name with a subscript: its place, the place after it, and the subscript."""
    for at, token in enumerate(source[:-2]):
        is_name = token.kind == "name" and token.text not in (*KEYWORDS, "oo")
        if is_name and source[at + 1].text == "_" and not (at and source[at - 1].text in ("^", "_")):
            end = after(source, at + 2)
            yield at, end, source[at + 3 : end - 1] if source[at + 2].text == "{" else source[at + 2 : end]


def sequences(source: list[Token]) -> Iterator[str]:
    """The letters that a definition gives with a variable in their subscript, as in a_{n + 1} = …"""
    start = next((at for at, token in enumerate(source) if token.text in ("where", "let")), len(source))
    for clause in split(source[start:], SEPARATORS):
        left, *right = split(clause, ("=", ":="))
        for at, _, script in _scripts(left) if right else ():
            if any(token.kind == "name" and len(token.text) == 1 for token in script):
                yield left[at].text


def joined(source: list[Token], indexed: Collection[str], names: Collection[str]) -> list[Token]:
    """With subscripts of letters and digits in their names; those of an indexed letter only in these."""
    found = list(source)
    for at, end, script in reversed(list(_scripts(source))):
        letter, index = source[at].text, "".join(token.text for token in script)
        is_whole = end > at + 3 or len(index) == 1 or not index[:1].isdigit()  # TeX takes one digit
        name = f"{letter}_{index}"
        if re.fullmatch("[A-Za-z0-9]+", index) and is_whole and (letter not in indexed or name in names):
            found[at:end] = [Token("name", name, source[at].start, source[end - 1].end)]
    return found


def as_calls(source: list[Token]) -> list[Token]:
    """With a_n as a(n), and P_n(x) as P(n, x), which is how declarations are found."""
    found, taken = list[Token](), 0
    for at, end, script in _scripts(source):
        if at >= taken:
            sign, is_called = source[at + 1], source[end].text == "("
            closing = sign._replace(text="," if is_called else ")")
            found += [*source[taken : at + 1], sign._replace(text="("), *script, closing]
            taken = end + is_called
    return found + source[taken:]
