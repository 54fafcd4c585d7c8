"""The files of a document as tokens of TeX, each of which knows where its author wrote it."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream
from pylatexenc.macrospec import LatexContextDb

from suprema._files import decode, protect

#: A book of a thousand pages has about 3 MB.
MOST_BYTES = 10_000_000
PARAGRAPH, SPACE = "\\par", " "

_ENVIRONMENT = re.compile(r"\\(begin|end)\s*\{([\w* .-]+)\}")
_VERBATIM = re.compile(
    r"""\\begin\s*\{([Vv]erbatim\*?|comment|lstlisting|minted|alltt|filecontents\*?)\}.*?(?:\\end\s*\{\1\}|\Z)
    | \\(?:verb\*?|lstinline)([^\sA-Za-z{[])[^\n]*?\2 | \\(?:url|href)\{[^{}\n]*\}""",
    re.VERBOSE | re.DOTALL,
)
_COMMAND = re.compile(r"\\[A-Za-z]+")


class Source:
    """A file's text, under the name by which results call it."""

    def __init__(self, name: str, text: str) -> None:
        self.name, self.text = name, re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", self.text))]

    def line(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset)


def load(path: Path, name: str) -> Source:
    protect(path)
    with path.open("rb") as stream:
        content = stream.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise ValueError(f"{name} is over the limit of {MOST_BYTES // 10**6} MB")
    text = "\0" if content.startswith(b"%PDF") else decode(content)[0]
    if "\0" in text or (b"\0" in content and not re.search(r"[\\$=]", text)):  # it only passes for UTF-16
        raise ValueError(f"{name} is not text: give the paper's source, in LaTeX or Markdown")
    return Source(name, text)


class TexToken(NamedTuple):
    """A character, a command, or a whole `\\begin{name}`. What a macro makes has the place of its call."""

    text: str
    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.line(self.start)


Tokens = Sequence[TexToken]


def tokens(source: Source, start: int = 0, end: int | None = None) -> Iterator[TexToken]:
    """Without comments and verbatim text."""
    text, at = source.text[start:end], 0
    walker = LatexWalker(text, latex_context=LatexContextDb())
    state = walker.make_parsing_state(in_math_mode=True, math_mode_delimiter="$")  # so that $$ is two tokens
    while True:
        try:
            found = walker.get_token(at, environments=False, parsing_state=state)
        except LatexWalkerEndOfStream:
            return
        if found.pre_space:
            yield TexToken(_space(found.pre_space), source, start + at, start + found.pos)
        first, at = found.pos, found.pos + found.len
        word = text[first:at]
        if found.tok == "comment":
            at = first + 1 + len(found.arg)
            continue
        if found.tok == "macro":
            if hidden := _VERBATIM.match(text, first):
                at = hidden.end()
                continue
            match = _ENVIRONMENT.match(text, first) or _COMMAND.match(text, first)
            at = match.end() if match else first + 2
            word = "\\ " if text[first + 1].isspace() else "".join(text[first:at].split())
        yield TexToken(_space(word) if word.isspace() else word, source, start + first, start + at)


def _space(blanks: str) -> str:
    return PARAGRAPH if blanks.count("\n") > 1 else SPACE


def pieces(run: Tokens) -> list[str]:
    """The text of each token, with a space after a command that a letter would lengthen."""
    return [
        f"{token.text} " if following[:1].isalpha() and _COMMAND.fullmatch(token.text) else token.text
        for token, following in zip(run, [*(token.text for token in run[1:]), ""], strict=False)
    ]


def latex(run: Tokens) -> str:
    return "".join(pieces(run))


def places(run: Iterable[TexToken]) -> list[tuple[Source, int, int]]:
    """The stretches of the files that these tokens came from, each once and in order."""
    found: list[tuple[Source, int, int]] = []
    for _, source, start, end in sorted(run, key=lambda token: (token.source.name, token.start, -token.end)):
        if found and found[-1][0] is source and start <= found[-1][2]:
            found[-1] = source, found[-1][1], max(end, found[-1][2])
        else:
            found.append((source, start, end))
    return found


def as_written(run: Tokens) -> str:
    """On one line, with the author's macros."""
    return " ".join(" ".join(source.text[start:end] for source, start, end in places(run)).split())


def stripped(run: Tokens, blanks: Iterable[str] = (SPACE,)) -> Tokens:
    blank = {*blanks}
    kept = [at for at, token in enumerate(run) if token.text not in blank]
    return run[kept[0] : kept[-1] + 1] if kept else []


class Stream:
    """Tokens that are yet to be read, with TeX's rules for arguments."""

    def __init__(self, run: Iterable[TexToken] = ()) -> None:
        self._waiting = list(run)[::-1]

    def __len__(self) -> int:
        return len(self._waiting)

    def pop(self) -> TexToken:
        return self._waiting.pop()

    def push(self, run: Tokens) -> None:
        self._waiting += run[::-1]

    @property
    def next(self) -> str:
        return self._waiting[-1].text if self._waiting else ""

    def ahead(self, count: int) -> list[TexToken]:
        return self._waiting[: -count - 1 : -1]

    def take(self, text: str) -> TexToken | None:
        """That token, if only spaces come before it."""
        for at in range(len(self._waiting) - 1, -1, -1):
            if (token := self._waiting[at]).text == text:
                del self._waiting[at:]
                return token
            if token.text != SPACE:
                break
        return None

    def until(self, *closing: str) -> list[TexToken]:
        """Up to and with these tokens, outside braces."""
        found, depth = list[TexToken](), 0
        while self._waiting:
            found.append(token := self.pop())
            if depth <= 0 and token.text == closing[-1] and closing == texts(found[-len(closing) :]):
                break
            depth += (token.text == "{") - (token.text == "}")
        return found

    def group(self) -> list[TexToken]:
        """The next token, or the next group with its braces."""
        while self.next == SPACE:
            self.pop()
        if opening := self.take("{"):
            return [opening, *self.until("}")]
        return [self.pop()] if self._waiting and self.next != "}" else []

    def argument(self) -> list[TexToken]:
        return unbraced(self.group())

    def optional(self) -> list[TexToken] | None:
        return self.until("]")[:-1] if self.take("[") else None

    def word(self) -> str:
        return "".join(texts(self.argument())).strip()


def texts(run: Tokens) -> tuple[str, ...]:
    return tuple(token.text for token in run)


def unbraced(run: list[TexToken]) -> list[TexToken]:
    is_group = bool(run) and run[0].text == "{" and len(Stream(run).group()) == len(run)
    return run[1:-1] if is_group else run
