"""The formulas of a sentence, and which of the words between them belong to each."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .chains import Chain, chain_of
from .conditions import read_clauses
from .displays import ROW, Rows, is_aside
from .names import letters, scanned, subject_of
from .sentences import NUMBER, Display, Inline, Part, wording
from .sources import as_written, latex

#: The rows, columns and = signs of one display, whose cost grows as their square. A page of align has 100.
MOST_MARKS = 500
#: It stands for a display that has more.
TOO_LONG = "\\toolong"
#: After a formula these begin its own conditions, and those begin the next formula's.
_TRAILING = re.compile(
    r"[\s,;(]*(for|as|where|when|whenever|if|with|provided|valid|which|uniformly|in|on|\$)"
)
_LEADING = re.compile(r"(,|;|\band\b)\s*(and|while|whereas|but|so|hence|then|for|as|if|when)\b|\n")
_INTRODUCING = re.compile(
    r"\b(for|as|where|when|whenever|if|with|provided|since|because|by|all|exists)\b[^§\n]*$"
)


class Shown(NamedTuple):
    """A display, as results refer to it."""

    display: Display
    labels: list[str]
    #: Mathematics in it that belongs to no relation, and so may be a part of one.
    stray: str = ""


class Formula(NamedTuple):
    chain: Chain
    shown: Shown
    rows: Rows
    #: Whether punctuation ends it.
    is_closed: bool = False


def unfolded(part: Part) -> list[Part | Formula]:
    """A display as its formulas, with its conditions and remarks as a part of the sentence."""
    if not isinstance(part, Display):
        return [part]
    if sum(token.text in ("\\\\", "&", "=") for token in part.tokens) > MOST_MARKS:
        part = part._replace(tokens=[part.opening._replace(text=TOO_LONG)])
    rows = Rows(part.tokens, part.opening.text)
    items = rows.parts()
    stray = next((as_written(x.tokens) for x in items if isinstance(x, Inline) and _is_stray(x)), "")
    shown, found = Shown(part, rows.labels, stray), list[Part | Formula]()
    words, is_first = "", True
    for item in items:
        if not isinstance(item, Inline) or not item.is_displayed:
            words += item if isinstance(item, str) else "$"
            found.append(item)
            continue
        chain, aside = _with_definitions(chain_of(item.tokens)), is_aside(item)
        is_new_row = ROW in words and not _INTRODUCING.search(words)
        is_remark = not chain.links or _INTRODUCING.search(words) or read_clauses(latex(item.tokens))
        is_value = not is_new_row and subject_of(latex(chain.first)) and not letters(latex(chain.sides[-1]))
        if aside and not is_first:
            found += [
                " ",
                *(
                    x._replace(is_displayed=False) if isinstance(x, Inline) else x
                    for x in Rows(aside, "").parts()
                ),
            ]
        elif (is_remark or is_value) and (
            not is_first or "for all" in words or read_clauses(latex(item.tokens))
        ):
            found += [" ", item._replace(is_displayed=False)]
            words += "$"
        else:
            found.append(Formula(chain, shown, rows, latex(item.tokens).rstrip()[-1:] in ".,;"))
            words, is_first = "", False
    return found if not is_first else [*found, Formula(Chain(rows.tokens, []), shown, rows)]


def _is_stray(cell: Inline) -> bool:
    text = latex(cell.tokens).strip(" .,;")
    if not cell.is_displayed or chain_of(cell.tokens).links or is_aside(cell) or re.fullmatch(NUMBER, text):
        return False
    return not subject_of(text) and any(token.kind in ("name", "number") for token in scanned(text))


def _with_definitions(chain: Chain) -> Chain:
    """In f(x) ≡ … the sign defines f. Elsewhere it may be a congruence."""
    subject = subject_of(latex(chain.first))
    if not (chain.links and chain.links[0].sign == "\\equiv" and subject and subject.is_applied):
        return chain
    return chain._replace(links=[chain.links[0]._replace(sign=":="), *chain.links[1:]])


def attached(formula: Formula, following: Sequence[Part]) -> str:
    return "" if formula.is_closed or ROW in following[:1] else wording(following)


def plain(items: Sequence[Part | Formula]) -> list[Part]:
    return [item for item in items if not isinstance(item, Formula)]


def parted(parts: list[Part], is_last: bool) -> tuple[list[Part], list[Part]]:
    """What stands between two formulas: the part that belongs to the first, and the rest."""
    if is_last:
        return parts, []
    if not _TRAILING.match(wording(parts)) or (
        parts and parts[0] == ROW and wording(parts[1:2]) in ("", "$")
    ):
        return [], parts
    for at, part in enumerate(parts):
        is_after_mathematics = any(isinstance(other, Inline) for other in parts[:at])
        if isinstance(part, str) and is_after_mathematics and (match := _LEADING.search(part)):
            return [*parts[:at], part[: match.start()]], [part[match.start() :], *parts[at + 1 :]]
    return parts, []
