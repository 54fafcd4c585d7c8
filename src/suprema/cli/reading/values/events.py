"""Event flags: by the user's codes, by the coding that the heading states, or by common words."""

import re
import shlex
from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from ..cells import MISSING, Cells, listed
from ..columns import CENSORING_NAMES, EVENT, LONGEST_HEADING, folded, key, matches
from ..options import Options
from .labels import word, words
from .units import is_unit

# Answers to the heading's question, as spreadsheets and people spell them in several languages.
_YES = "1 true t yes y wahr ja vrai oui verdadero sí si vero sim waar"
_NO = "0 false f no n falsch nein faux non falso não onwaar nee"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
# Words that mean the same under any heading.
_EVENT = "dead died death deceased 1:deceased event failed failure"
_CENSORED = "alive living 0:living survived censored censor"
_STATES = dict.fromkeys(_EVENT.split(), True) | dict.fromkeys(_CENSORED.split(), False) | {"no event": False}
# How a heading describes its codes.
_DESCRIBED = {
    True: re.compile(
        r"\b(dead|death|die[ds]|deceased|expired|event|fail|relaps|recur|progress|observed|uncensored|tote?\b|"
        r"tod\b|verstorben|gestorben|ereignis|décè|décéd|[ée]v[éè]nement|mort|muert|fallec|deced|óbito|overleden)"
    ),
    False: re.compile(
        r"\b(alive|living|surviv|cens|cnsr|lost|withdr|none\b|leb(t|end)|zensiert|vivant|viv[oa]\b|levend)"
    ),
}
_NEGATION = re.compile(r"\b(no|not|non|never|without|free|keine?|nicht|sans|pas|sin)\b")
# More kinds of outcome than any coding of competing risks: such a column holds something else.
MAX_CODES = 10


def event_codes(
    cells: Cells, used: NDArray[np.bool_], options: Options, remarks: Sequence[str], notes: list[str]
) -> set[str]:
    """The codes that mean an event, as words. The rows that are not `used` too show what the codes are.

    `remarks` are the file's text outside the table.
    """
    found = words(cells, "must hold event flags: are these times?")
    codes = list(dict.fromkeys(found))
    meanings = _STATES | _ANSWERS
    unknown = next((index for index, code in enumerate(found) if code not in meanings), None)
    if unknown is not None and len(codes) > MAX_CODES:
        raise cells.error(
            unknown, f"is no event flag, and the column has {len(codes)} values: are these times?"
        )
    chosen = dict.fromkeys(map(word, options.event_value), True)
    for code in set(map(word, options.censored_value)) - MISSING:  # those were spelt out before
        if chosen.setdefault(code, False):
            raise ValueError(f"--event-value and --censored-value both name {code!r}")
    coding = _by_options(cells, codes, chosen) if chosen else _by_heading(cells, codes)
    if coding:
        notes.append(_tally(cells, used, found, coding))
        return {code for code in codes if coding[code]}
    if unknown is not None:
        if set(codes) == {"1", "2"}:
            raise ValueError(f"{cells.label} is coded 1/2; say which is the event: --event-value 2, or 1")
        raise cells.error(
            unknown,
            f"is no event flag; of the values {listed(codes)}, name the event with --event-value, "
            "and any mark for a missing value with --missing",
        )
    if _asks_for_survivors(cells.heading) and not _ANSWERS.keys().isdisjoint(codes):
        raise ValueError(
            f"{cells.label} may flag the censored rows or the events; of its values {listed(codes)}, "
            "name the event with --event-value"
        )
    for remark in remarks if {"0", "1"} & set(codes) else ():
        described = _descriptions(_phrase(remark), "01")[1]
        if _state(described.get("0", "")) is True or _state(described.get("1", "")) is False:
            raise ValueError(
                f"the file says {listed([remark])}, so 1 may not be the event in {cells.label}; "
                "name the event with --event-value"
            )
    if cells.heading and not matches(EVENT, None, [cells.heading]) and not _state(_phrase(cells.heading)):
        notes.append(_tally(cells, used, found, {code: meanings[code] for code in codes}))
    return {code for code in codes if meanings[code]}


def _by_options(cells: Cells, codes: list[str], given: dict[str, bool]) -> dict[str, bool]:
    """Whether each code is an event according to the user. One code that is left is the other state."""
    for code, is_event in given.items():
        if code not in codes:
            option = "--event-value" if is_event else "--censored-value"
            raise ValueError(f"{option} {code!r} is not in {cells.label}, which has {listed(codes)}")
    described = _descriptions(_phrase(cells.heading), codes)[1]
    coding = {code: False for code in codes if _state(described.get(code, code)) is False} | given
    left = [code for code in codes if code not in coding]
    lacking = {True, False} - set(coding.values())
    if len(left) == len(lacking) == 1:
        coding[left.pop()] = lacking.pop()
    if left:
        raise ValueError(
            f"{cells.label} also has {listed(left)}; say what each is: censored (--censored-value "
            f"{shlex.quote(max(left))}), an event (--event-value {shlex.quote(max(left))}), or unknown "
            f"(--missing {shlex.quote(f'event={max(left)}')} --drop-missing)"
        )
    return {code: coding[code] for code in codes}


def _tally(cells: Cells, used: NDArray[np.bool_], found: list[str], coding: dict[str, bool]) -> str:
    rows = dict.fromkeys(coding, 0)
    for code, number in zip(
        found, np.bincount(cells.codes[used], minlength=len(found)).tolist(), strict=True
    ):
        rows[code] += number
    event, censored = (
        ", ".join(f"{listed([code])} ({rows[code]})" for code in coding if coding[code] == side) or "nothing"
        for side in (True, False)
    )
    return f"{cells.label}: counted {event} as events and {censored} as censored"


def _asks_for_survivors(heading: str) -> bool:
    """Whether a yes under this heading may mean that there was no event."""
    name = key(heading)
    if name == "survival" or any(each in name for each in (*CENSORING_NAMES, "free", "suspen")):
        return True
    return "survival" not in name and _state(_phrase(heading.partition("(")[0])) is False


def _by_heading(cells: Cells, codes: list[str]) -> dict[str, bool]:
    """Whether each code is an event according to a heading such as `Status (0=dead, 1=alive)`, if it says."""
    subject, described = _descriptions(_phrase(cells.heading), {*codes, "0", "1"})
    if not described or all(code in _STATES for code in codes):
        return {}
    stated = {code: _meaning(description, subject) for code, description in described.items()}
    pair = set(stated) if len(stated) > 1 else {*stated, "0", "1"}
    known = {code: meaning for code, meaning in stated.items() if meaning is not None}
    if len(pair) == 2 and len(known) == 1:  # the other code is the other state
        known = dict.fromkeys(pair, not any(known.values())) | known
    # A spreadsheet may have turned the 0 and 1 into FALSE and TRUE.
    spelled = {c: c if c in known or c not in _ANSWERS else str(int(_ANSWERS[c])) for c in codes}
    if set(known.values()) == {True, False} and all(each in known for each in spelled.values()):
        coding = {code: known[each] for code, each in spelled.items()}
        if len({spelled[code] for code in codes if coding[code]}) <= 1:  # else they compete
            return coding
    raise ValueError(
        f"{cells.label} states a coding that does not settle which of {listed(codes)} is the event; "
        "name it with --event-value"
    )


def _phrase(heading: str) -> str:
    text = folded(heading[:LONGEST_HEADING]).replace("_", " ")
    return re.sub(r" (is|as|coded|coded as) (?=[01]\b)", "=", text)


def _descriptions(heading: str, codes: Collection[str]) -> tuple[str, dict[str, str]]:
    """What a heading says before its codes, and what it says of each."""
    lists = re.search(r"\b(\d) ?/ ?(\d)\b", heading), re.search(r"([^\W\d]+) ?/ ?([^\W\d]+)", heading)
    if lists[0] and lists[1]:  # "dead/alive (1/0)"
        start = min(lists[0].start(), lists[1].start())
        return heading[:start], dict(zip(lists[0].groups(), lists[1].groups(), strict=True))
    lettered = "".join(rf"|{re.escape(code)}(?= ?=)" for code in codes if not code.isdecimal())
    parts = re.split(rf"(?<![\w.])(\d(?!\.?\d){lettered})", heading)
    found, before, after = parts[1::2], parts[:-1:2], parts[2::2]
    if not any(code in codes for code in found):
        return heading, {}
    follows = all(re.match(r" ?[=:]", text) for text in after)
    signs = "=:(" if re.search(r"[^\W\d]", after[-1]) else "=:( "
    if not follows and all(re.search(rf"[^\W\d] ?[{signs}] ?$", text) for text in before):  # "dead = 1"
        texts = [re.split(r"[,;(\[]", text.rstrip("=:( "))[-1] for text in before]
        if (
            len(found) > 1
            or "=" in before[0]
            or ("(" in before[0].rstrip("( ") and _state(texts[0]) is not None)
        ):
            return parts[0].removesuffix(texts[0]), dict(zip(found, texts, strict=True))
    texts = [re.split(r"[,;)\]]", text)[0] for text in after]
    first_words = [re.search(r"[^\W\d]+", text) for text in texts]
    # The 1 of "death within 1 year" or "event 1" is no code.
    if all(first_words) and (follows or not any(each and is_unit(each[0]) for each in first_words)):
        return parts[0], dict(zip(found, texts, strict=True))
    return heading, {}


def _meaning(description: str, subject: str) -> bool | None:
    """Whether a code so described is an event, if that can be told."""
    answer = _ANSWERS.get(description.strip(" =:-–/|"))
    if answer is None:
        return _state(description)
    return None if "survival" in subject else answer != _asks_for_survivors(subject)


def _state(text: str) -> bool | None:
    states = [state for state, pattern in _DESCRIBED.items() if pattern.search(text)]
    return states[0] != bool(_NEGATION.search(text)) if len(states) == 1 else None
