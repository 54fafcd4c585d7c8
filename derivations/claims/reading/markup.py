"""LaTeX as nested marks: pylatexenc finds the commands and groups, and the brackets are paired here."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pylatexenc import latexwalker, macrospec

from .tokens import MOST_NESTING, fault, spelled
from .vocabulary import ALIASES, FUNCTIONS


class Mark(NamedTuple):
    """A letter, a numeral, a sign, a word or a command. A group has its two brackets as its text."""

    text: str
    at: int
    inside: tuple["Mark", ...] = ()

    @property
    def is_group(self) -> bool:
        return len(self.text) == 2 and self.text[0] in _OPENING


#: A thin space, and one wide enough to set a condition apart.
THIN, WIDE = " ", "\t"

_OPENING, _CLOSING = "([{⦃⌊⌈‹", ")]}⦄⌋⌉›"
_LETTERS = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho - sigma"
_LETTERS += " tau upsilon phi chi psi omega"
_GREEK = {name: chr(ord("α") + at) for at, name in enumerate(_LETTERS.split())}
_COMMANDS = {
    **_GREEK,
    **{name.capitalize(): letter.upper() for name, letter in _GREEK.items()},
    **{f"var{name}": _GREEK[name] for name in ("epsilon", "theta", "rho", "phi")},
    **{
        name: sign
        for sign, names in {
            "*": "cdot times ast",
            "/": "div",
            "<": "lt",
            ">": "gt",
            "<=": "le leq leqslant leqq",
            ">=": "ge geq geqslant geqq",
            "~": "sim",
            "->": "to rightarrow longrightarrow",
            "...": "dots ldots cdots dotsb dotsc",
            "oo": "infty",
            "in": "in",
            "for": "forall",
            "l": "ell",
            "'": "prime",
            "|": "vert mid",
            "\\frac": "dfrac tfrac cfrac",
            "\\binom": "dbinom tbinom",
            THIN: ", ; : >",
            WIDE: "quad qquad",
        }.items()
        for name in names.split()
    },
    **dict(zip("{ } lfloor rfloor lceil rceil lvert rvert".split(), "⦃⦄⌊⌋⌈⌉‹›", strict=True)),  # noqa: SIM905
    " ": THIN,
}
_LAYOUT = re.compile(r"[bB]igg?[lrm]?|left|right|middle|(display|text)style|(no)?limits|nonumber|notag|[!\\]")
_UPRIGHT = ("text", "textrm", "mbox", "mathrm", "operatorname", "mathit", "mathcal", "mathscr", "mathbb")
_PHRASES = {"when": "for", "where": "for", "if": "for", "all": "", "every": "", "each": "", "fixed": ""}
_WORDS = ("as", "for", "in", "and", "oo", "pi", "ln")
_PIECE = re.compile(r"[A-Za-z]+|[0-9]+(?:\.[0-9]+)?|->|<=|>=|\.\.\.?|!!|[^\s&~]")


def marks(line: str) -> tuple[Mark, ...]:
    walker = latexwalker.LatexWalker(line, macrospec.LatexContextDb(), tolerant_parsing=False)
    try:
        return _paired(line, _flat(line, walker.get_latex_nodes()[0]))
    except latexwalker.LatexWalkerError as error:
        problem = "the braces, dollars or environments do not match"
        raise fault(line, getattr(error, "pos", None) or 0, problem) from None
    except RecursionError:
        raise fault(line, 0, f"the limit is {MOST_NESTING} levels of nesting") from None


def _flat(line: str, nodes: Sequence[Any]) -> Iterator[Mark]:
    command = ""
    for node in nodes:
        before, command = command, getattr(node, "macroname", "")
        if isinstance(node, latexwalker.LatexCommentNode):
            raise fault(line, node.pos, "a % would hide the rest of the line")
        if isinstance(node, latexwalker.LatexCharsNode):
            yield from _characters(line, node, before)
        elif command:
            if command not in (*_UPRIGHT, "label", "tag") and not _LAYOUT.fullmatch(command):
                yield from _command(command, node.pos, before)
        elif not isinstance(node, latexwalker.LatexGroupNode):  # dollars, or an environment
            yield from _flat(line, node.nodelist)
        elif before in _UPRIGHT and re.fullmatch(
            r"[\w\s,]*", words := line[node.pos + 1 : node.pos + node.len - 1]
        ):
            names = (
                "\\" + word if before == "mathbb" else _PHRASES.get(word, word)
                for word in re.findall(r"\w+|,", words)
            )
            yield from (Mark(name, node.pos + 1) for name in names if name)
        elif before in _UPRIGHT:
            yield from _flat(line, node.nodelist)
        elif before not in ("label", "tag"):
            yield from (Mark("{", node.pos), *_flat(line, node.nodelist), Mark("}", node.pos + node.len - 1))


def _command(name: str, at: int, before: str) -> Iterator[Mark]:
    if name in ("downarrow", "searrow", "uparrow", "nearrow"):
        yield Mark("->+" if name in ("downarrow", "searrow") else "->-", at)
    elif name in _COMMANDS:
        yield _sided(Mark(spelled(_COMMANDS[name]), at + (name == "{")), before)
    else:
        yield Mark(
            name
            if ALIASES.get(name, name) in FUNCTIONS and name not in ("frac", "sqrt", "sum", "prod")
            else "\\" + name,
            at,
        )


def _characters(line: str, node: Any, before: str) -> Iterator[Mark]:
    """Letters stand for one variable each, unless they spell a function or a word of the claims' syntax."""
    for match in _PIECE.finditer(node.chars):
        word, at = match.group(), node.pos + match.start()
        is_apart = not (line[at - 1 : at] + line[at + len(word) :][:1]).strip()
        is_word = (word in _WORDS and (is_apart or word not in _WORDS[:4])) or (
            len(word) > 2 and word in FUNCTIONS
        )
        if word.isalpha() and not is_word:
            yield from (Mark(spelled(letter), at + k) for k, letter in enumerate(word))
        elif not (word == "." and before in ("left", "right")):
            yield _sided(Mark(spelled(word), at), before)
        before = ""


def _sided(mark: Mark, before: str) -> Mark:
    return mark._replace(text={"left": "‹", "right": "›"}.get(before, "|")) if mark.text == "|" else mark


def _paired(line: str, flat: Iterator[Mark]) -> tuple[Mark, ...]:
    """A bar closes the last one if an operand stands before it."""
    levels: list[list[Mark]] = [[Mark("", 0)]]
    for mark in flat:
        opening, *seen = levels[-1]
        if mark.text == "|":
            closes = opening.text == "‹" and seen and seen[-1].text not in ("+", "-", "*", "/")
            mark = mark._replace(text="›" if closes else "‹")
        if mark.text in _OPENING:
            levels.append([mark])
            if len(levels) > MOST_NESTING:
                raise fault(line, mark.at, f"the limit is {MOST_NESTING} levels of nesting")
        elif mark.text in _CLOSING:
            pair = opening.text + mark.text
            if pair not in ("(]", "[)") and opening.text != _OPENING[_CLOSING.index(mark.text)]:
                raise fault(line, mark.at, "this closes no bracket")
            levels.pop()
            levels[-1].append(Mark(pair, opening.at, tuple(seen)))
        else:
            levels[-1].append(mark)
    if len(levels) > 1:
        raise fault(line, levels[-1][0].at, "this bracket is never closed")
    return tuple(levels[0][1:])
