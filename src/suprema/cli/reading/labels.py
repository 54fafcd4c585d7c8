"""Columns of words: event flags and the labels of groups."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .cells import MOST_DISTINCT, Cells, listed
from .columns import CENSORING_NAMES, folded

# Answers to the heading's question, as spreadsheets and people spell them in several languages.
_YES = "1 true t yes y wahr ja vrai oui verdadero sí si vero sim waar"
_NO = "0 false f no n falsch nein faux non falso não onwaar nee"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
# Words that mean the same under any heading.
_EVENT = "dead died death deceased 1:deceased event failed failure"
_CENSORED = "alive living 0:living survived censored censor"
_STATES = dict.fromkeys(_EVENT.split(), True) | dict.fromkeys(_CENSORED.split(), False) | {"no event": False}
# More kinds of outcome than any coding of competing risks: such a column holds something else.
MAX_CODES = 10


def events(cells: Cells, heading_key: str, event_values: Sequence[str]) -> NDArray[np.bool_]:
    """For each row, whether it is an event. `event_values` are the user's codes for one."""
    words = _words(cells, "must hold event flags: are these times?")
    codes = list(dict.fromkeys(words))
    meanings = _STATES | _ANSWERS
    unknown = next((index for index, word in enumerate(words) if word not in meanings), None)
    if unknown is not None and len(codes) > MAX_CODES:
        raise cells.error(
            unknown, f"is no event flag, and the column has {len(codes)} values: are these times?"
        )
    if event_values:
        return _chosen(cells, words, event_values)
    if unknown is not None:
        if set(codes) == {"1", "2"}:
            raise ValueError(f"{cells.label} is coded 1/2; say which is the event: --event-value 2, or 1")
        problem = f"is no event flag; of the values {listed(codes)}, name the event with --event-value"
        raise cells.error(unknown, problem)
    if any(name in heading_key for name in CENSORING_NAMES) and not _ANSWERS.keys().isdisjoint(codes):
        raise ValueError(
            f"{cells.label} may flag the censored rows or the events; of its values {listed(codes)}, "
            "name the event with --event-value"
        )
    return np.array([meanings[word] for word in words])[cells.codes]


def _chosen(cells: Cells, words: list[str], event_values: Sequence[str]) -> NDArray[np.bool_]:
    chosen = [_word(value) for value in event_values]
    for value in chosen:
        if value not in words:
            present = listed(list(dict.fromkeys(words)))
            raise ValueError(f"--event-value {value!r} is not in {cells.label}, which has {present}")
    return np.array([word in chosen for word in words])[cells.codes]


def groups(cells: Cells, two: bool) -> NDArray[Any]:
    """Each row's label, of exactly `two` or of any number. Labels that differ in case or spacing are one."""
    words = _words(cells, "must name groups")
    kinds = list(dict.fromkeys(words))
    if two and len(kinds) != 2:
        raise _not_two_groups(cells, words, kinds)
    labels: list[Any] = _spellings(cells, words, kinds)
    if all(re.fullmatch(r"0|-?[1-9]\d{0,14}", kind) for kind in kinds):
        labels = [int(kind) for kind in kinds]  # so that dose 5 sorts before dose 10, as it does in Python
    elif all(re.fullmatch(r"-?(0|[1-9]\d{0,5})([.,]\d{1,9})?", kind) for kind in kinds):
        doses = [float(kind.replace(",", ".")) for kind in kinds]
        labels = doses if len(set(doses)) == len(doses) else labels
    label_of = dict(zip(kinds, labels, strict=True))
    return np.array([label_of[word] for word in words], dtype=object)[cells.codes]


def _spellings(cells: Cells, words: list[str], kinds: list[str]) -> list[str]:
    """Each group's prevailing spelling. If any has none, lower case for all, lest case set the order."""
    tallies = {kind: Counter[str]() for kind in kinds}
    for text, word, rows in zip(cells.texts, words, np.bincount(cells.codes).tolist(), strict=True):
        tallies[word][" ".join(unicodedata.normalize("NFC", text).split())] += rows
    if all(max(tally.values()) > 2 / 3 * tally.total() for tally in tallies.values()):
        return [tally.most_common(1)[0][0] for tally in tallies.values()]
    return kinds


def _not_two_groups(cells: Cells, words: list[str], kinds: list[str]) -> ValueError:
    problem = f"{cells.label} must have exactly two groups, but has {len(kinds)}: {listed(kinds)}"
    if len(kinds) != 3:
        return ValueError(problem)
    kind_of_row = np.array([kinds.index(word) for word in words])[cells.codes]
    rarest = int(np.bincount(kind_of_row).argmin())
    row = cells.rows[(kind_of_row == rarest).argmax()]
    return ValueError(f"{problem}; the rarest, {listed([kinds[rarest]])}, is first in row {row}")


def _words(cells: Cells, rule: str) -> list[str]:
    if len(cells.texts) > MOST_DISTINCT:
        raise ValueError(f"{cells.label} has over {MOST_DISTINCT:,} different values, but {rule}")
    return [_word(text) for text in cells.texts]


def _word(text: str) -> str:
    """A label without differences of case, spacing or number format: `1.0` and `1,00` are `1`."""
    return re.sub(r"^\+?(-?\d+)[.,]0*$", r"\1", folded(text))
