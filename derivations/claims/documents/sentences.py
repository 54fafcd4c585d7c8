"""A document as sentences, each of words, inline mathematics and displays."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from .macros import MISSING
from .sources import PARAGRAPH, SPACE, Stream, TexToken, Tokens, latex, stripped

_DISPLAY = re.compile(
    r"\\begin\{(equation|align|flalign|alignat|gather|multline|eqnarray|IEEEeqnarray|displaymath|dmath)\*?\}"
)
_CLOSING = {"$": "$", "\\(": "\\)", "\\[": "\\]", "\\begin{math}": "\\end{math}"}
_SECTION = re.compile(r"\\((sub)*section|chapter|part)")
#: Environments that only lay out text, and those whose text is not the author's prose.
_LAYOUT = re.compile(
    "document|subequations|center|minipage|enumerate|itemize|description|small|multicols|quote"
)
_PICTURES = re.compile(r"\\begin\{(tikzpicture|picture|pspicture|asy|thebibliography)\}")
#: Commands whose argument is not prose.
_KEYS = re.compile(r"\\(label|index|glossary|includegraphics|[hv]space|color|\w*ref|cite\w*)")
#: That of an equation, where it is typed out.
NUMBER = r"\([A-Z]?[0-9.]+[a-z]?\)"
_GOING_ON = re.compile(
    r"(\s|&|\\q?quad)*([=<>+]|-(?!.*([=<>]|\\[lg]eq?\b|\\sim|\\approx))|\\(times|cdot|[lg]eq?|sim|approx)(?![A-Za-z]))"
)
_UNFINISHED = re.compile(r"([-+=]|\\times|\\cdot)\s*$(?<!0\+)")
_ABBREVIATIONS = r"(?<!\bi\.e)(?<!\be\.g)(?<!\bcf)(?<!\b[Ee]q)(?<!\b[Ee]qs)(?<!\b[Ee]qn)(?<!\bresp)(?<!\bal)"
_FULL_STOP = re.compile(_ABBREVIATIONS + r"[.?!][)'\"]*\s+(?=[^a-z\s]|$)")
_CLOSED = re.compile(r"(?<!\.|t)\.(\s|\\[\\,;]|\\(label|end){.*?}|})*$")


class Inline(NamedTuple):
    tokens: Tokens
    #: Whether it is a part of a display, outside its text.
    is_displayed: bool = False


class Display(NamedTuple):
    #: Without its delimiters.
    tokens: Tokens
    opening: TexToken
    closing: TexToken


class Break(NamedTuple):
    kind: str  #: "paragraph", "section", "begin", "end" or "missing"
    name: str
    token: TexToken


Part = str | Inline | Display


@dataclass
class Sentence:
    parts: list[Part] = field(default_factory=list)
    #: Those that lie between it and the sentence before.
    boundaries: list[Break] = field(default_factory=list)


def wording(parts: Iterable[Part]) -> str:
    """In lower case, with $ for inline mathematics and § for a display."""
    marks = (
        part if isinstance(part, str) else " $ " if isinstance(part, Inline) else " § " for part in parts
    )
    return " ".join("".join(marks).lower().split())


def sentences(run: Iterable[TexToken]) -> list[Sentence]:
    """An empty line beside a display ends no sentence, as Markdown has one there."""
    found, parts = [Sentence()], _joined(parts_of(run))
    for at, part in enumerate(parts):
        current = found[-1]
        if isinstance(part, Break):
            around = [*current.parts[-1:], *parts[at + 1 : at + 2]]
            if part.token.text == PARAGRAPH and any(isinstance(other, Display) for other in around):
                continue
            if current.parts:
                found.append(Sentence())
            found[-1].boundaries.append(part)
        elif isinstance(part, str):
            if current.parts and isinstance(current.parts[-1], Display) and part.lstrip()[0].isupper():
                found.append(Sentence())
            start = 0
            for stop in _FULL_STOP.finditer(part):
                found[-1].parts.append(part[start : stop.end()])
                found.append(Sentence())
                start = stop.end()
            found[-1].parts += [part[start:]] if part[start:] else []
        else:
            current.parts.append(part)
            # Words in lower case go on with the sentence, even after a full stop.
            goes_on = any(isinstance(x, str) and x.lstrip()[0].islower() for x in parts[at + 1 : at + 2])
            if isinstance(part, Display) and _CLOSED.search(latex(part.tokens)) and not goes_on:
                found.append(Sentence())
    return found


def _joined(parts: Iterable[Part | Break]) -> list[Part | Break]:
    """A display that begins with a relation or an operator goes on with the one just before it."""
    found, last = list[Part | Break](), None
    for part in parts:
        if isinstance(part, Display) and last is not None:
            first = cast(Display, found[last])
            if _GOING_ON.match(latex(part.tokens)) or _UNFINISHED.search(latex(first.tokens[-9:])):
                row = first.closing._replace(text="\\\\", end=first.closing.start)
                found[last:] = [Display([*first.tokens, row, *part.tokens], first.opening, part.closing)]
                continue
        if isinstance(part, Display):
            last = len(found)
        elif not _is_blank(part):
            last = None
        found.append(part)
    return found


def _is_blank(part: Part | Break) -> bool:
    """Whether it is an empty line, or the number of an equation."""
    if isinstance(part, Break):
        return part.token.text == PARAGRAPH
    return isinstance(part, str) and bool(re.fullmatch(NUMBER, part.strip()))


def parts_of(run: Iterable[TexToken]) -> Iterator[Part | Break]:
    stream, words = Stream(run), list[str]()
    while stream:
        part = _next_part(stream)
        if isinstance(part, str):
            words.append(part)
            continue
        if (text := "".join(words)).strip():
            yield text
        words.clear()
        yield part
    if (text := "".join(words)).strip():
        yield text


def _next_part(stream: Stream) -> Part | Break:
    token = stream.pop()
    word = token.text
    if word[0] not in "\\$":
        return {"{": "", "}": "", "~": SPACE, "§": SPACE}.get(word, word)
    if word == "$" and stream.next == "$":
        stream.pop()
        return _mathematics(stream, token, "$", "$")
    if word in _CLOSING or _DISPLAY.fullmatch(word):
        return _mathematics(stream, token, _CLOSING.get(word) or word.replace("begin", "end", 1))
    if word in (PARAGRAPH, "\\item", "\\paragraph"):
        return Break("paragraph", "", token)
    if word == MISSING:
        return Break("missing", stream.word(), token)
    if _SECTION.fullmatch(word) or _KEYS.fullmatch(word):
        _, _, title = stream.take("*"), stream.optional(), stream.word()
        if _SECTION.fullmatch(word):
            return Break("section", title, token)
        return " @ " if "ref" in word else ""
    if _PICTURES.fullmatch(word):
        stream.until(word.replace("begin", "end", 1))
    elif (match := re.fullmatch(r"\\(begin|end)\{(.*?)\*?\}", word)) and not _LAYOUT.fullmatch(match[2]):
        return Break(match[1], match[2].lower(), token)
    return SPACE


def _mathematics(stream: Stream, opening: TexToken, *closing: str) -> Part:
    """Up to its end, or if that is missing, up to the end of the paragraph."""
    found, depth = list[TexToken](), 0
    while stream and not (stream.next == PARAGRAPH and closing[0] in ("$", "\\)")):
        token = stream.pop()
        if token.text == closing[0] and (depth <= 0 or token.text != "$"):
            if len(closing) > 1:
                stream.take("$")
            if len(closing) > 1 or opening.text == "\\[" or _DISPLAY.fullmatch(opening.text):
                return Display(found, opening, token)
            return Inline(stripped(found))
        if _DISPLAY.fullmatch(token.text) and len(closing) == 1 and opening.text != "\\[":
            stream.push([token])
            break
        depth += (token.text == "{") - (token.text == "}")
        found.append(token._replace(text=SPACE) if token.text == PARAGRAPH else token)
    if len(closing) == 1 and closing[0] in ("$", "\\)"):
        return SPACE
    return Display([opening._replace(text="\\unclosed")], opening, opening)
