"""Standard output and error that lose no character to a legacy code page."""

import codecs
import io
import os
import re
import unicodedata
from typing import Any, TextIO

# Each word is a sign and then its spelling.
_SPELLINGS = """
    −- –- ≤<= ≥>= ≠!= ≈~= ∼~ →-> ±+/- ·* ×x ′' ″'' ‖|| …... ⁄/ ∞inf √sqrt ∈in ∫integral ∑sum ∏product
    𝒪O ℯe ℓl ϕphi ⌊floor( ⌋) ⌈ceil( ⌉) \u0302hat \u0304bar ḠGbar ẐZhat ½(1/2) ¼(1/4) ¾(3/4) ⅛(1/8)
"""
_SIGNS = {word[0]: word[1:] for word in _SPELLINGS.split()}
_SCRIPTS = {"^": "[⁰¹²³⁴-ⁿᵃ-ᵡˣʲᐟ]+", "_": "[₀-ₜᵢ-ᵥⱼ]+"}


def lossless(stream: TextIO) -> TextIO:
    """The stream in UTF-8 if nothing asks for another encoding, or else spelling out what that one lacks."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING", "").partition(":")[0]
    if not chosen or codecs.lookup(stream.encoding).name.startswith("utf"):
        stream.reconfigure(encoding=stream.encoding if chosen else "utf-8", errors="backslashreplace")
        return stream
    encoding, by_line = stream.encoding, stream.line_buffering
    return _Spelling(stream.detach(), encoding, errors="backslashreplace", line_buffering=by_line)


class _Spelling(io.TextIOWrapper):
    def write(self, text: Any) -> int:
        super().write(spelled(text, self.encoding) if isinstance(text, str) else text)
        return len(text)


def spelled(text: str, encoding: str) -> str:
    """The text with the signs and Greek letters that the encoding lacks in ASCII. The rest is left to escape.

    >>> spelled("√n·Dₙ ≥ 2πα − 10¹⁵, χ²", "cp1252")
    'sqrt n·D_n >= 2 pi alpha - 10^15, chi²'
    """

    def fits(part: str) -> bool:
        return part.encode(encoding, "ignore").decode(encoding) == part

    def script(mark: str, run: str) -> str:
        plain = unicodedata.normalize("NFKC", run).replace("−", "-").replace("ᐟ", "/")
        return run if fits(run) else mark + (plain if len(plain) == 1 or plain.isdigit() else f"({plain})")

    def letter(match: re.Match[str]) -> str:
        word = _in_ascii(match[0])
        if fits(match[0]) or word is None:
            return match[0]
        # A name is set off from a neighbour that would run into it.
        before, after = match.string[: match.start()][-1:], match.string[match.end() :][:1]
        left = word[0].isalpha() and (before.isalnum() or (_in_ascii(before) or " ")[-1].isalpha())
        right = word[-1].isalpha() and after.isascii() and after.isalnum()
        return " " * left + word + " " * right

    if text.isascii() or fits(text):
        return text
    for mark, pattern in _SCRIPTS.items():
        text = re.sub(pattern, lambda match, mark=mark: script(mark, match[0]), text)  # type: ignore[misc]
    # Four Greek letters together are a word, not a product, and are escaped like any other script.
    return re.sub(r"[Ά-ώ]{4,}|[^\x00-\x7f]", letter, text)


def _in_ascii(character: str) -> str | None:
    name = unicodedata.name(character, "") if len(character) == 1 else ""
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
        word = greek[2].lower().replace("lamda", "lambda")
        return word if greek[1] == "SMALL" else word.title()
    return _SIGNS.get(character)
