"""What `list` and `show` print. `suprema export` keeps that of our entries, so that they need no sympy."""

import json
from pathlib import Path
from typing import NamedTuple

KEPT = Path(__file__).parents[1] / "_generated" / "catalogue.json"


class Listing(NamedTuple):
    """An entry in words."""

    id: str
    standing: str
    claim: str


class Page(NamedTuple):
    """An entry in full, and its formula."""

    description: str
    latex: str


def listings(selection: tuple[str, ...]) -> list[Listing]:
    """For prefixes of ids, and files."""
    ours = [Listing(*row[:3]) for row in _kept()]
    matches = [[each for each in ours if each.id.startswith(prefix)] for prefix in selection or ("",)]
    if all(matches):
        return list(dict.fromkeys(each for match in matches for each in match))
    from ..derivations import entries

    return [Listing(entry.id, entry.standing, entry.claim) for entry in entries(*selection)]


def pages(name: str) -> list[Page]:
    """For an id or a file."""
    return [Page(*row[3:]) for row in [row for row in _kept() if row[0] == name] or _rows(name)]


def text_to_keep() -> str:
    """A line an entry, so that changes to different ones merge."""
    return "[\n" + ",\n".join(json.dumps(row, ensure_ascii=False) for row in _rows(None)) + "\n]\n"


def _kept() -> list[list[str]]:
    rows: list[list[str]] = json.loads(KEPT.read_text("utf-8"))
    return rows


def _rows(name: str | None) -> list[list[str]]:
    from ..derivations.checks import catalogue
    from ..derivations.expressions.typesetting import printers
    from ..derivations.rendering import text

    if name is None or catalogue.is_file(name):
        entries = catalogue.entries(name or "")
    else:
        entries = [catalogue.entry(name)]
    return [[e.id, e.standing, e.claim, text.description(e), printers.latex(e.expression)] for e in entries]
