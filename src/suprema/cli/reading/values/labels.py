"""The labels of groups."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..cells import MISSING_LABELS, Cells, listed
from ..columns import folded
from ..options import Options

# Past this many different texts a column holds measurements or names of subjects.
_MOST_LABELS = 50_000


def merged(cells: Cells, options: Options, code_page: str | None, notes: list[str]) -> Cells:
    """The column with one label for those that differ only in punctuation or accents, if the user says so."""
    asked = _asked(cells, options.groups)
    firsts, same = dict[str, tuple[str, str]](), dict[str, str]()
    pairs = zip(cells.texts, _kinds(cells, code_page), strict=True)
    for text, kind in sorted(pairs, key=lambda pair: word(pair[0]) not in asked):
        first, other = firsts.setdefault(_skeleton(text, code_page), (text, kind))
        settled = word(first) in asked and word(text) in asked and word(first) != word(text)
        if other == kind or settled or options.similar_labels == "keep":
            continue
        if options.similar_labels is None:
            raise ValueError(
                f"{cells.label} has the labels {listed([first, text])}; give --similar-labels merge if they "
                "are one group, or --similar-labels keep if they are two"
            )
        notes.append(f"{cells.label}: counted {listed([text])} as {listed([first])}")
        same[text] = first
    return replace(cells, texts=[same.get(text, text) for text in cells.texts])


def _kinds(cells: Cells, code_page: str | None) -> list[str]:
    """The labels as words, but in a guessed code page two cases of a letter may be two letters."""
    found = zip(cells.texts, words(cells, "must name groups"), strict=True)
    return [text if code_page and not text.isascii() else each for text, each in found]


def _skeleton(label: str, code_page: str | None) -> str:
    """The same for "site 1", "site-1", "site01." and "sité 1", but not for "ER+" and "ER-"."""
    if label.lower() in MISSING_LABELS:
        return label.lower()
    if code_page:
        with suppress(UnicodeError):  # rows that were saved in UTF-8, among others that were not
            label = label.encode(code_page).decode()
    label = re.sub(r"[‐-―−]", "-", re.sub(r"(?<=\d),(?=\d)", ".", word(label)))
    if not code_page:  # whose accents may be halves of other letters
        label = re.sub("(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFD", label))
    label = re.sub(
        r"(?<=\w)[.,;:]$|(?<=[^\W\d_])[ _.-]+(?=\w)|(?<=\d)[ _.-]+(?=[^\W\d_])| (?=\W)|(?<=\W) ", "", label
    )
    return re.sub(r"(?<![\d.])0+(?=\d)", "", label)


def _asked(cells: Cells, asked: Sequence[str]) -> list[str]:
    written = set(map(folded, cells.texts))  # a label may hold a comma itself
    return [word(name) for text in asked for name in ([text] if folded(text) in written else text.split(","))]


def chosen(cells: Cells, asked: Sequence[str], two: bool) -> NDArray[np.bool_]:
    """For each row, whether it is in one of the groups that `--groups` names."""
    found = list(map(word, cells.texts))
    names = _asked(cells, asked)
    for name in names:
        if name not in found:
            present = listed(list(dict.fromkeys(found)), limit=20)
            raise ValueError(f"--groups {name!r} is not in {cells.label}, which has {present}")
    if two and len(set(names)) != 2:
        raise ValueError(f"--groups must name two groups, such as --groups a,b; got {listed(names)}")
    return np.array([each in names for each in found])[cells.codes]


def groups(cells: Cells, two: bool, code_page: str | None, one_sided: bool) -> NDArray[Any]:
    """Each row's label, of exactly `two` or of any number. Labels that differ in case or spacing are one."""
    found = _kinds(cells, code_page)
    tallies = defaultdict[str, Counter[str]](Counter)
    for text, kind, rows in zip(cells.texts, found, np.bincount(cells.codes).tolist(), strict=True):
        tallies[kind][" ".join(unicodedata.normalize("NFC", text).split())] += rows
    kinds = list(tallies)
    if two and len(kinds) != 2:
        problem = f"{cells.label} must have exactly two groups, but has {len(kinds)}: {listed(kinds)}"
        if len(kinds) == 3:
            rarest = min(kinds, key=lambda kind: tallies[kind].total())
            row = cells.rows[cells.codes == found.index(rarest)][0]
            problem += f"; the rarest, {listed([rarest])}, is first in row {row}"
        raise ValueError(problem + "; --groups picks two" * (len(kinds) > 2))
    labels: list[Any] = kinds  # in lower case, lest case set the order, unless each has a prevailing spelling
    if all(re.fullmatch(r"0|-?[1-9]\d{0,14}", kind) for kind in kinds):
        labels = list(map(int, kinds))  # so that dose 5 sorts before dose 10, as it does in Python
    elif all(re.fullmatch(r"-?(0|[1-9]\d{0,5})([.,]\d{1,9})?", kind) for kind in kinds):
        doses = [float(kind.replace(",", ".")) for kind in kinds]
        labels = doses if len(set(doses)) == len(doses) else kinds
    elif all(max(tally.values()) > 2 / 3 * tally.total() for tally in tallies.values()):
        labels = [tally.most_common(1)[0][0] for tally in tallies.values()]
    if two and one_sided and code_page:
        _check_order(sorted(map(str, labels)), code_page)
    label_of = dict(zip(kinds, labels, strict=True))
    return np.array([label_of[each] for each in found], dtype=object)[cells.codes]


def _check_order(labels: list[str], code_page: str) -> None:
    """Refuse labels whose order, and so the direction of a one-sided test, rests on a guessed code page."""
    first, second = (re.sub(r"[^\0-~].*", "\x7f", label, flags=re.DOTALL) for label in labels)
    if first == second:
        raise ValueError(
            f"the direction of the test follows the order of the labels, which are {listed(labels)} if the "
            f"file is in {code_page}; give the file's --encoding, such as {code_page} or gbk"
        )


def words(cells: Cells, rule: str) -> list[str]:
    """Each text as a word, in a column that by its `rule` has few."""
    if len(cells.texts) > _MOST_LABELS:
        raise ValueError(f"{cells.label} has over {_MOST_LABELS:,} different values, but {rule}")
    return [word(text) for text in cells.texts]


def word(text: str) -> str:
    """A label without differences of case, spacing or number format: `1.0` and `1,00` are `1`."""
    return re.sub(r"^\+?(-?\d+)[.,]0*$", r"\1", folded(text))
