"""`audit`: find the claims of a document, and have the engine decide them in good time."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..deciding import undecided
from ..decision import Decision, as_numerical
from ..workers import deadline_after
from .corrections import correction
from .glossary import Glossary
from .links import BY_DERIVATIVES
from .macros import MacroExpander
from .markdown import markdown_tokens
from .rounds import outcomes
from .sentences import sentences
from .sources import as_written, latex, load, tokens
from .survey import Item, Survey
from .trial import Outcome


@dataclass(frozen=True, kw_only=True)
class Finding(Decision):
    """The verdict on one link of a displayed chain. It has the fields of a `Decision`, and these.

    Attributes:
        file: relative to the main file.
        line: that of the link's relation.
        label: that of its row.
        source: the link as its author wrote it.
        assumed: the ranges, limit and definitions with which it was read, and where each came from.
        verdict: that of a `Decision`; or "definition", or "skipped".
        unknown: the names that `notation` would have to define for it to be read.
    """

    file: str
    line: int
    label: str | None
    source: str
    assumed: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    #: The link and its correction with their macros expanded, for typesetting.
    _expanded: str = field(default="", repr=False, compare=False)
    _corrected: str = field(default="", repr=False, compare=False)


def audit(
    path: str | os.PathLike[str],
    *,
    notation: str | os.PathLike[str] | None = None,
    only: str | int | Iterable[str | int] = (),
    timeout: float | None = None,
    jobs: int = 0,
) -> list[Finding]:
    """Check the displayed formulas of a paper in LaTeX or Markdown, link by link and in its order.

    Args:
        path: the main file. It is parsed, and TeX is never run.
        notation: a file of `let` lines, for what the text does not define by a formula.
        only: the displays to check, each by a label, a line of the main file, or FILE:LINE.
        timeout: the seconds that each link may take. By default the hard ones share a budget of work.
        jobs: the links to decide at once; 0 is one a core.

    Raises:
        ValueError: if a file is no text, is past a limit, or includes one outside the paper's folder.
    """
    if timeout is not None:
        deadline_after(timeout)
    entries = _chosen(
        survey(Path(path), notation), [only] if isinstance(only, str | int) else list(only), Path(path).name
    )
    wanted = dict.fromkeys(other for entry in entries for other in (*entry.rests_on, entry))
    claims = {entry: entry.made.claim for entry in wanted if entry.made}
    displays = len({id(entry.shown) for entry in entries})
    found = outcomes(list(claims.values()), displays, timeout, jobs or os.cpu_count() or 1)
    by_entry = dict(zip(claims, found, strict=True))
    return [_finding(entry, by_entry) for entry in entries]


def survey(path: Path, notation: str | os.PathLike[str] | None = None) -> list[Item]:
    glossary = Glossary(load(Path(notation), os.fspath(notation)) if notation else None)
    source = load(path, path.name)
    is_latex = path.suffix.lower() in (".tex", ".ltx", ".latex") or "\\begin{document}" in source.text
    is_markdown = path.suffix.lower() in (".md", ".markdown", ".rmd", ".qmd") or not is_latex
    run = markdown_tokens(source) if is_markdown else tokens(source)
    return list(Survey(glossary).entries(sentences(MacroExpander(path).expanded(run))))


def _chosen(entries: list[Item], only: Sequence[str | int], main: str) -> list[Item]:
    chosen = set[Item]()
    for key in map(str, only):
        found = {entry for entry in entries if key in entry.shown.labels}
        if not found and (match := re.fullmatch(r"(?:(.*):)?([0-9]{1,9})", key)):
            found = {entry for entry in entries if _holds(entry, match[1] or main, int(match[2]))}
        if not found:
            raise ValueError(f"no display has the label or the line {key:.99}")
        chosen |= found
    return [entry for entry in entries if entry in chosen or not only]


def _holds(entry: Item, file: str, line: int) -> bool:
    _, opening, closing = entry.shown.display
    return Path(file) == Path(opening.source.name) and opening.line <= line <= closing.line


def _finding(entry: Item, outcomes: dict[Item, Outcome]) -> Finding:
    found = Finding(
        "",
        entry.verdict,  # type: ignore[arg-type]
        re.sub(r", at column \d+: ", ": ", entry.reason),
        file=entry.token.source.name,
        line=entry.token.line,
        label=entry.label,
        source=" ".join(map(as_written, entry.runs)).strip(),
        unknown=list(map(str, entry.unknown)),
        _expanded=" ".join(map(latex, entry.runs)),
    )
    if not entry.made:
        return found
    (reading, decision, doubt), made = outcomes[entry], entry.made
    if entry.reason and not decision:
        return found
    if decision.verdict == "refuted" and not doubt:
        for other in entry.rests_on:
            if outcomes[other].doubt:
                doubt = f"line {other.token.line} may have given a name in it a new meaning"
    if decision.verdict == "refuted" and not doubt:
        doubt = next((f"{x.name} is defined more than once" for x in made.remote if x.is_redefined), None)
    before = entry.previous and outcomes.get(entry.previous)
    if reading.form.is_shortcut:
        if not before or not before.decision:
            decision = undecided(reading.statement(), "this holds, but the link before it was not shown to")
        elif before.decision.verdict == "supported":
            reason = f"{decision.reason}, and the link before it is supported"
            decision = replace(as_numerical(decision), reason=reason)
    assumed = made.claim.assumed(reading)
    found = replace(found, claim=decision.claim, latex=decision.latex, assumed=assumed, unknown=[])
    if doubt:
        return replace(found, reason=f"{doubt}; as read, {decision.reason}")
    found = replace(found, **decision.record(), _corrected=decision.corrected_latex or "")
    if decision.corrected and (edit := correction(reading, made.sides, entry.runs[1], decision.corrected)):
        written = (edit.written if run is edit.side else as_written(run) for run in entry.runs)
        expanded = (edit.expanded if run is edit.side else latex(run) for run in entry.runs)
        found = replace(found, corrected_latex=" ".join(written), _corrected=" ".join(expanded))
    elif BY_DERIVATIVES in reading.form.assumed:  # it corrects a formula that is not the author's
        found = replace(found, corrected_latex=None, _corrected="")
    return found
