"""The labels of groups."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....inference.inputs import warn
from ..cells import MOST_DISTINCT, Cells, listed
from ..columns import folded


def chosen(cells: Cells, asked: Sequence[str], two: bool) -> NDArray[np.bool_]:
    """For each row, whether it is in one of the groups that `--groups` names."""
    found = words(cells, "must name groups")
    written = set(map(folded, cells.texts))  # a label may hold a comma itself
    names = [word(n) for text in asked for n in ([text] if folded(text) in written else text.split(","))]
    for name in names:
        if name not in found:
            present = listed(list(dict.fromkeys(found)), limit=20)
            raise ValueError(f"--groups {name!r} is not in {cells.label}, which has {present}")
    if two and len(set(names)) != 2:
        raise ValueError(f"--groups must name two groups, such as --groups a,b; got {listed(names)}")
    return np.array([each in names for each in found])[cells.codes]


def groups(cells: Cells, two: bool) -> NDArray[Any]:
    """Each row's label, of exactly `two` or of any number. Labels that differ in case or spacing are one."""
    found = words(cells, "must name groups")
    kinds = list(dict.fromkeys(found))
    if two and len(kinds) != 2:
        raise _not_two_groups(cells, found, kinds)
    _warn_of_lookalikes(cells, kinds)
    labels: list[Any] = _spellings(cells, found, kinds)
    if all(re.fullmatch(r"0|-?[1-9]\d{0,14}", kind) for kind in kinds):
        labels = [int(kind) for kind in kinds]  # so that dose 5 sorts before dose 10, as it does in Python
    elif all(re.fullmatch(r"-?(0|[1-9]\d{0,5})([.,]\d{1,9})?", kind) for kind in kinds):
        doses = [float(kind.replace(",", ".")) for kind in kinds]
        labels = doses if len(set(doses)) == len(doses) else labels
    label_of = dict(zip(kinds, labels, strict=True))
    return np.array([label_of[each] for each in found], dtype=object)[cells.codes]


def _warn_of_lookalikes(cells: Cells, kinds: list[str]) -> None:
    """Of "site 1" beside "site-1" or "site1.", but not of "ER+" beside "ER-"."""
    seen: dict[str, str] = {}
    for kind in kinds:
        other = seen.setdefault(re.sub(r"[.,;]$|(?<=[^\W\d_])[ _.-]+(?=\w)", "", kind), kind)
        if other != kind:
            warn(f"{cells.label} has the labels {listed([other, kind])}, which count as different")
            return


def _spellings(cells: Cells, found: list[str], kinds: list[str]) -> list[str]:
    """Each group's prevailing spelling. If any has none, lower case for all, lest case set the order."""
    tallies = {kind: Counter[str]() for kind in kinds}
    for text, each, rows in zip(cells.texts, found, np.bincount(cells.codes).tolist(), strict=True):
        tallies[each][" ".join(unicodedata.normalize("NFC", text).split())] += rows
    if all(max(tally.values()) > 2 / 3 * tally.total() for tally in tallies.values()):
        return [tally.most_common(1)[0][0] for tally in tallies.values()]
    return kinds


def _not_two_groups(cells: Cells, found: list[str], kinds: list[str]) -> ValueError:
    problem = f"{cells.label} must have exactly two groups, but has {len(kinds)}: {listed(kinds)}"
    advice = "; --groups picks two"
    if len(kinds) != 3:
        return ValueError(problem + advice * (len(kinds) > 3))
    kind_of_row = np.array([kinds.index(each) for each in found])[cells.codes]
    rarest = int(np.bincount(kind_of_row).argmin())
    row = cells.rows[(kind_of_row == rarest).argmax()]
    return ValueError(f"{problem}; the rarest, {listed([kinds[rarest]])}, is first in row {row}{advice}")


def words(cells: Cells, rule: str) -> list[str]:
    """Each text as a word, in a column that by its `rule` has few."""
    if len(cells.texts) > MOST_DISTINCT:
        raise ValueError(f"{cells.label} has over {MOST_DISTINCT:,} different values, but {rule}")
    return [word(text) for text in cells.texts]


def word(text: str) -> str:
    """A label without differences of case, spacing or number format: `1.0` and `1,00` are `1`."""
    return re.sub(r"^\+?(-?\d+)[.,]0*$", r"\1", folded(text))
