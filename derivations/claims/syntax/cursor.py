"""A position in the tokens of a line, and the names that are in scope there."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count

from .declarations import declarations
from .tokens import Token, after, fault, inside, tokens
from .tree import Node, symbol
from .vocabulary import Vocabulary

_HINTS = {
    "\\": "this looks like LaTeX, which needs --latex",
    "\\lim": "a limit must be a whole side, with its variable, and be set equal to its value",
    "\\lg": "this could be to base 2 or to base 10: write \\log_2 or \\log_{10}",
    "!=": "this could be a factorial or 'not equal': write '! =', or leave the point out of the range",
    **dict.fromkeys("≪≫", "this could mean O or o: write A = O(B) or A = o(B)"),
    **dict.fromkeys("∑∏∫", "write sum(term, k, a, b), product(term, k, a, b) or integral(f, t, a, b)"),
}


class Cursor:
    """The line's own declarations are read first.

    Args:
        variables: names that are numbers, beside those that the line declares.
        defined: likewise the user's functions, each with its number of arguments, or 0 if that is not known.
    """

    def __init__(
        self, line: str, vocabulary: Vocabulary, *variables: str, defined: Mapping[str, int] | None = None
    ) -> None:
        self.line, self.vocabulary, self.at = line, vocabulary, 0
        self.variables, self.defined = set(variables), dict(defined or {})
        self.tokens = self.scan()

    def scan(self) -> list[Token]:
        source = tokens(self.line)
        self.declare(source)
        return source

    def declare(self, source: list[Token]) -> None:
        self.declared = declarations(source, self.vocabulary)
        self.variables |= self.declared.variables
        self.defined = self.declared.functions | self.defined

    @contextmanager
    def binding(self, *names: str) -> Iterator[None]:
        outer, self.variables = self.variables, self.variables | {*names}
        yield
        self.variables = outer

    def unused(self, letters: str) -> Node:
        """A symbol that the line does not have."""
        taken = {*self.variables, *self.defined, *(token.text for token in self.tokens)}
        names = (f"{letter}_{k}" if k else letter for k in count() for letter in letters)
        return symbol(next(name for name in names if name not in taken))

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    @property
    def last(self) -> Token:
        return self.tokens[self.at - 1]

    def word(self, offset: int) -> str:
        """The text of a token, counted from the next one; empty beyond the line."""
        return self.tokens[self.at + offset].text if 0 <= self.at + offset < len(self.tokens) else ""

    def enclosed(self) -> list[str]:
        """The outermost words within the brackets that come next."""
        return inside(self.tokens, self.at)

    def beyond(self) -> Token:
        """The token after those brackets."""
        return self.tokens[after(self.tokens, self.at)]

    def take(self, *texts: str) -> Token | None:
        if self.tokens[self.at].text not in texts:
            return None
        self.at += 1
        return self.tokens[self.at - 1]

    def take_all(self, *texts: str) -> list[str]:
        found = []
        while token := self.take(*texts):
            found.append(token.text)
        return found

    def expect(self, *texts: str) -> Token:
        if token := self.take(*texts):
            return token
        raise self.unexpected(" or ".join(f"'{text}'" for text in texts).replace("⦄", "}"))

    def unexpected(self, wanted: str) -> ValueError:
        kind, word, start, end = self.next
        if word.startswith("\\") or word in _HINTS:
            return self.fault(_HINTS.get(word, f"{word:.30} has no meaning here"))
        found = "the end" if kind == "end" else f"'{self.line[start:end]:.20}'"
        return self.fault(f"expected {wanted} but found {found}")

    def fault(self, problem: str, at: Node | int | None = None) -> ValueError:
        column = at.span[0] if isinstance(at, Node) else self.next.start if at is None else at
        return fault(self.line, column, problem)

    def node(self, head: str, start: int, *args: Node, value: object = None) -> Node:
        """A node that runs from `start` to the last token taken."""
        return Node(head, args, value, (start, self.last.end))

    def spanning(self, node: Node, start: int) -> Node:
        return self.node(node.head, start, *node.args, value=node.value)
