"""Cutting a line into numbers, names and signs, whatever the keyboard or page that it came from."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

MOST_CHARACTERS = 4000
MOST_NESTING = 40

INEQUALITIES = ("<", "<=", ">", ">=")
#: The last two are a limit from above and from below.
ARROWS = ("->", "->+", "->-")
RELATIONS = ("=", ":=", "!=", "~", "≈", "≍", "≪", "≫", "in", *INEQUALITIES, *ARROWS)
FOR = ("for", "when", "if")
#: What may stand before a limit, a range or a definition.
SEPARATORS = (",", ";", "and", "as", "where", "let", *FOR)
KEYWORDS = ("in", *SEPARATORS[2:])
#: What may stand before or after a whole side.
SIDE_ENDS = ("", *RELATIONS, *SEPARATORS)
#: Each opening bracket with its closing one. ⦃ is a brace that shows, { a group of TeX, and ‹ a left bar.
BRACKETS = dict(zip("([⦃{⌊⌈‹", ")]⦄}⌋⌉›", strict=True))
CLOSING = frozenset(BRACKETS.values())
#: Those that may hold arguments.
OPENING = ("(", "[", "⦃")

_SPELLINGS = {
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("·⋅×∗∙", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("…⋯", "..."),
    **dict.fromkeys("→⟶", "->"),
    **dict.fromkeys("↓↘", "->+"),
    **dict.fromkeys("↑↗", "->-"),
    **dict.fromkeys(("~=", "≃", "≅"), "≈"),
    **dict.fromkeys("′’", "'"),
}
_SPELLINGS |= {"**": "^", "==": "=", "≔": ":=", "≠": "!=", "∼": "~", "<<": "≪", ">>": "≫", "∣": "|"}
_SPELLINGS |= {"Let": "let"}
_SPELLINGS |= {"{": "⦃", "}": "⦄", "π": "pi", "∞": "oo", "∈": "in", "∀": "for", "ϕ": "φ", "ϵ": "ε", "ϑ": "θ"}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺⁽⁾ⁿˣᵏᐟ", "0123456789-+()nxk/")
_PATTERN = re.compile(
    r"""(?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
    | (?P<name>[A-Za-z][A-Za-z0-9_]*|[α-ωΑ-Ω]_[A-Za-z0-9_]*|[πφϕϵϑ∞∈∀]|[α-ωΑ-Ω][0-9]*)(?P<lowered>[₀-₉]*)
    | (?P<primorial>(?<=[\w)])\#(?=\s*(?:$|[-+*/=<>~)]|as\b|for\b)))
    | (?P<space>[\s\u200b\u2061\u2062\ufeff]+|\#.*|[.;]\s*$(?<!\.\.))
    | (?P<raised>[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺⁽⁾ⁿˣᵏᐟ]+)
    | (?P<fraction>[¼-¾⅐-⅞])
    | (?P<string>'\w+'|"\w+")
    | (?P<sign>\*\*|->|[<>=!~:]=|<<|>>|\.\.\.?|!!|.)""",
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str  #: "number", "name", "string", "sign" or "end"
    text: str
    start: int
    end: int


def fault(line: str, at: int, problem: str) -> ValueError:
    """One line that says what is wrong and points at the place."""
    before, after = line[max(0, at - 24) : at], line[at : at + 24]
    place = f"{'…' * (at > 24)}{before}▸{after}{'…' * (len(line) > at + 24)}"
    message = f"{problem}, at column {at + 1}: {place}"
    return ValueError("".join(c if c.isprintable() else " " for c in message))


def check_length(line: str) -> None:
    if len(line) > MOST_CHARACTERS:
        raise ValueError(f"the text has {len(line):,} characters; the limit is {MOST_CHARACTERS:,}")


def spelled(word: str) -> str:
    """A name or a sign in its plain spelling."""
    return _SPELLINGS.get(word, word)


def tokens(line: str) -> list[Token]:
    check_length(line)
    return [*_cut(line), Token("end", "", len(line), len(line))]


def _cut(line: str) -> Iterator[Token]:
    for match in _PATTERN.finditer(line if line.isascii() else "".join(map(_upright, line))):
        kind, word = str(match.lastgroup), match.group()
        if match["name"]:
            name = spelled(match["name"])
            if match["lowered"]:
                name += "_" + unicodedata.normalize("NFKC", match["lowered"])
            yield Token("name", name, *match.span())
        elif kind == "primorial":
            raise fault(
                line, match.start(), "# could be a primorial or a comment: put a space before a comment"
            )
        elif kind in ("raised", "fraction"):
            if kind == "fraction" and line[: match.start()].rstrip()[-1:].isdigit():
                raise fault(line, match.start(), "this could be a sum or a product: write + or *")
            plain = word.translate(_RAISED) if kind == "raised" else unicodedata.normalize("NFKC", word)
            for token in _cut(f"^({plain})" if kind == "raised" else f"({plain})"):
                yield Token(token.kind, token.text, *match.span())
        elif kind != "space":
            yield Token(kind, spelled(word).replace("−", "-"), *match.span())


def _upright(character: str) -> str:
    """The plain form of a letter from a mathematical font, as in a PDF, or of a wide character."""
    is_styled = unicodedata.decomposition(character).startswith(("<font>", "<wide>"))
    return unicodedata.normalize("NFKC", character)[0] if is_styled else character


def outermost(source: Sequence[Token], start: int = 0) -> Iterator[int]:
    """The places outside all brackets, and of the opening ones, up to the end of the enclosing pair."""
    depth = 0
    for at in range(start, len(source)):
        if source[at].text in CLOSING:
            depth -= 1
            if depth < 0:
                return
        else:
            if not depth:
                yield at
            depth += source[at].text in BRACKETS


def after(source: Sequence[Token], at: int) -> int:
    """The place after this token, or after the brackets that it opens."""
    depth = 0
    for place in range(at, len(source)):
        depth += (source[place].text in BRACKETS) - (source[place].text in CLOSING)
        if depth <= 0 or source[place].kind == "end":
            return place + (source[place].kind != "end")
    return len(source)


def inside(source: Sequence[Token], at: int) -> list[str]:
    """The outermost words within the bracket that opens here."""
    return [source[place].text for place in outermost(source, at + 1)]


def split(source: Sequence[Token], separators: Collection[str]) -> list[list[Token]]:
    """The parts between the outermost separators. Each but the first begins with its separator."""
    cuts = [at for at in outermost(source) if source[at].text in separators]
    return [list(source[a:b]) for a, b in zip([0, *cuts], [*cuts, len(source)], strict=True)]
