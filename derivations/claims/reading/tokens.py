"""Cutting a line into numbers, names and signs, whatever the keyboard or page that it came from."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

MOST_CHARACTERS = 4000
MOST_NESTING = 40

_SIGNS = {
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("·⋅×∗∙", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys(("≤", "⩽", "≦"), "<="),
    **dict.fromkeys(("≥", "⩾", "≧"), ">="),
    **dict.fromkeys(("…", "⋯"), "..."),
    "**": "^",
    "==": "=",
    "∼": "~",
    "∣": "|",
    "→": "->",
    "⟶": "->",
    "{": "(",
    "}": ")",
}
_NAMES = {"π": "pi", "∞": "oo", "∈": "in", "Γ": "gamma", "Φ": "Phi", "φ": "phi", "ϕ": "phi", "ζ": "zeta"}
_NAMES |= {"ψ": "psi", "∀": "for"}
_LOWERED = "₀₁₂₃₄₅₆₇₈₉"
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺⁽⁾ⁿˣᵏᐟ", "0123456789-+()nxk/")
_PATTERN = re.compile(
    r"""(?P<space>[\s\u200b\u2061\u2062\ufeff]+|\#.*|[.;]\s*$(?<!\.\.))
    | (?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
    | (?P<name>[πφϕ∞∈∀]|[A-Za-z][A-Za-z0-9_₀-₉]*|[α-ωΑ-Ω][0-9_₀-₉]*)
    | (?P<raised>[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺⁽⁾ⁿˣᵏᐟ]+)
    | (?P<fraction>[¼-¾⅐-⅞])
    | (?P<string>'\w*'|"\w*")
    | (?P<sign>\*\*|->|<=|>=|==|!=|\.\.\.?|!!|.)""",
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
    return ValueError(
        f"{problem}, at column {at + 1}: {''.join(c if c.isprintable() else ' ' for c in place)}"
    )


def check_length(line: str) -> None:
    if len(line) > MOST_CHARACTERS:
        raise ValueError(f"the text has {len(line):,} characters; the limit is {MOST_CHARACTERS:,}")


def spelled(word: str) -> str:
    """A name or a sign in its plain spelling. Braces stay."""
    return word if word in "{}" else _NAMES.get(word, _SIGNS.get(word, word))


def tokens(line: str) -> list[Token]:
    check_length(line)
    return [*_cut(line), Token("end", "", len(line), len(line))]


def _cut(line: str) -> Iterator[Token]:
    for match in _PATTERN.finditer("".join(map(_upright, line))):
        kind, word = str(match.lastgroup), match.group()
        if kind in ("raised", "fraction"):
            plain = word.translate(_RAISED) if kind == "raised" else unicodedata.normalize("NFKC", word)
            if kind == "fraction" and line[: match.start()].rstrip()[-1:].isdigit():
                raise fault(line, match.start(), "this could be a sum or a product: write + or *")
            for token in _cut(f"^({plain})" if kind == "raised" else f"({plain})"):
                yield Token(token.kind, token.text, *match.span())
        elif kind != "space":
            spelling = {"name": _NAMES, "sign": _SIGNS}.get(kind, {}).get(word, word)
            spelling = re.sub(
                f"[{_LOWERED}]+", lambda low: "_" + unicodedata.normalize("NFKC", low[0]), spelling
            )
            yield Token(kind, spelling.replace("−", "-"), *match.span())


def _upright(character: str) -> str:
    """The plain form of a letter from a mathematical font, as in a PDF, or of a wide character."""
    is_styled = unicodedata.decomposition(character).startswith(("<font>", "<wide>"))
    return unicodedata.normalize("NFKC", character)[0] if is_styled else character
