"""Markdown with dollar signs, as the tokens that the same text would have in LaTeX."""

import re
import sys
from collections.abc import Iterator

from .sources import PARAGRAPH, SPACE, Source, TexToken, tokens

#: The fenced blocks of MyST that hold text, and not code.
_DIRECTIVES = "theorem|lemma|corollary|proposition|definition|example|remark|proof|exercise|solution|note|tip"
_DIRECTIVES += "|admonition|important|warning|hint|dropdown"
# Mathematics never runs over an empty line, so a stray dollar sign spoils one paragraph at most.
_PARTS = re.compile(
    r"""^[ \t>]*(?P<fence>`{3,}|~{3,})[ ]*\{?math\}?[ ]*\n(?:[ ]*:\w+:[^\n]*\n)*
        (?P<fenced>.*?)^[ \t>]*(?P=fence)
    | (?P<directive>^[ \t]*(?P<marks>`{3,})\{(?:prf:)?(?P<kind>DIRECTIVE)\}[^\n]*\n
        (?P<content>.*?)^[ \t]*(?P=marks)[ ]*$)
    | (?P<hidden>^[ \t>]*(?P<code>`{3,}(?![^\n]*`)|~{3,}).*?(?:^[ \t>]*(?P=code)|\Z) | <!--.*?(?:-->|\Z)
        | (?P<ticks>`+)[^`\n]+(?P=ticks) | \\\$ | ~~[^~\n]+~~)
    | \$\$(?P<display>(?:INSIDE)+?)\$\$
    | \\\\?\[(?P<bracketed>(?:(?!\\\[)INSIDE)+?)\\\\?\]
    | (?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}(?:(?!\\begin\{(?P=name)\})INSIDE)+?\\end\{(?P=name)\})
    | \$`?(?P<inline>(?:(?![$`])INSIDE)+?)`?\$(?![0-9])
    | \\\\?\((?P<round>(?:(?!\\\()INSIDE)+?)\\\\?\)
    | (?P<heading>^\#{1,6}[ ][^\n]*)
    | (?P<item>^[ \t]*(?:[-*+]|[0-9]+[.)])[ ])
    | (?P<paragraph>\n[ \t>]*(?=\n))
    | (?P<character>.)""".replace("INSIDE", r"(?!\n[ \t]*\n).").replace("DIRECTIVE", _DIRECTIVES),
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_DELIMITERS = dict.fromkeys(("fenced", "display", "bracketed"), ("\\[", "\\]"))
_DELIMITERS |= dict.fromkeys(("inline", "round"), ("\\(", "\\)"))
_MARKS = {"item": "\\item", "paragraph": PARAGRAPH}


def markdown_tokens(source: Source, first: int = 0, last: int = sys.maxsize) -> Iterator[TexToken]:
    for match in _PARTS.finditer(source.text, first, last):
        kind, (start, end) = str(match.lastgroup), match.span()
        if kind in _DELIMITERS:
            opening, closing = _DELIMITERS[kind]
            yield TexToken(opening, source, start, start)
            yield from _unquoted(source, *match.span(kind))
            yield TexToken(closing, source, end, end)
        elif kind == "directive":
            yield TexToken(f"\\begin{{{match['kind']}}}", source, start, start)
            yield from markdown_tokens(source, *match.span("content"))
            yield TexToken(f"\\end{{{match['kind']}}}", source, end, end)
        elif kind == "environment":
            yield from _unquoted(source, start, end)
        elif kind == "heading":
            yield from (
                TexToken(text, source, start, end) for text in ("\\section", "{", *map(_plain, match[0]), "}")
            )
        else:
            yield TexToken(
                _MARKS.get(kind) or (_plain(match[0]) if kind == "character" else SPACE), source, start, end
            )


def _plain(character: str) -> str:
    return SPACE if character.isspace() or character in "\\${}*_#>" else character


def _unquoted(source: Source, start: int, end: int) -> Iterator[TexToken]:
    """Without the > that begins each line of a quotation."""
    is_quoted = source.text[source.text.rfind("\n", 0, start) + 1 : start].lstrip().startswith(">")
    for token in tokens(source, start, end):
        if not (is_quoted and token.text == ">") or source.text[: token.start].rpartition("\n")[2].strip(
            " >"
        ):
            yield token
