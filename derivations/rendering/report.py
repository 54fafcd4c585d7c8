"""The evidence as one HTML page, with no script and nothing to fetch."""

import itertools
import platform
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from html import escape
from importlib import metadata, resources

from ..checks.entry import Entry
from ..checks.evidence import where
from ..checks.running.runner import CheckResult, Result
from ..expressions.typesetting.names import legend
from .charts import chart
from .mathml import mathml
from .text import (
    BLIND,
    ERRATA,
    GRADES,
    KINDS,
    blind,
    evidence,
    formulas,
    grade_counts,
    label,
    standing,
    statement,
    tally,
    wrong_numbers,
)

Judged = Sequence[tuple[Entry, Result]]


def report_page(entries: Sequence[Entry], results: Sequence[Result], seed: int, thorough: bool) -> str:
    judged = list(zip(entries, results, strict=True))
    parts = [
        _verdicts(judged, seed, thorough),
        "<main>",
        _errata(judged),
        _contents(judged),
        '<h2 id="entries">Entries</h2>',
        *(_entry(entry, result) for entry, result in judged),
        "</main>",
    ]
    return page("the evidence", parts)


def page(title: str, parts: Sequence[str]) -> str:
    style = resources.files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    head = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>suprema: {title}</title><style>{style}</style></head><body>",
    ]
    return "\n".join([*head, *parts, "</body></html>\n"])


def _list(tag: str, items: Iterable[str]) -> str:
    return f"<{tag}>{''.join(f'<li>{item}</li>' for item in items)}</{tag}>"


def facts(found: dict[str, str]) -> str:
    return f"<dl>{''.join(f'<dt>{name}</dt><dd>{value}</dd>' for name, value in found.items() if value)}</dl>"


def badge(word: str) -> str:
    return f'<span class="badge {word}">{word}</span>'


def _link(entry: Entry, text: str = "") -> str:
    return f'<a href="#entry-{entry.id}">{escape(text or entry.id)}</a>'


def _verdicts(judged: Judged, seed: int, thorough: bool) -> str:
    results = [result for _, result in judged]
    unsettled = [f"{badge(r.verdict)} {_link(e)}: {escape(evidence(e, r))}" for e, r in judged if not r.ok]
    packages = [
        f"{name} {metadata.version(name)}" for name in ("suprema", "numpy", "scipy", "sympy", "mpmath")
    ]
    found = {
        "Run": (
            f"{'thorough' if thorough else 'standard'}, seed {seed}, {datetime.now(UTC):%Y-%m-%d %H:%M} UTC"
        ),
        "Versions": escape(", ".join([*packages, f"Python {platform.python_version()}"])),
    }
    grades = "".join(
        f"<tr><th>{count}<td>{badge(grade)}<td>{GRADES[grade]}"
        for grade, count in grade_counts(results).items()
    )
    return (
        "<header><h1>The evidence for each formula</h1>"
        f'<p id="verdicts" class="tally {"failed" if unsettled else "verified"}">{tally(results)} '
        f"<small>({sum(len(result.checks) for result in results)} checks)</small></p>"
        + _list("ul", unsettled)
        * bool(unsettled)
        + "<p><b>Verified</b>: every check passed, and one of them fails when the formula is altered, unless "
        "it is a definition. <b>Refuted</b>: the formula is wrong as printed, and its "
        "counterexample was reproduced. A check that could not be settled is <b>undecided</b>, "
        "never a pass.</p>"
        f'<table id="grades"><caption>What a pass means</caption>{grades}</table>{facts(found)}</header>'
    )


def _errata(judged: Judged) -> str:
    items: dict[str, list[str]] = {kind: [] for kind in ERRATA}
    for entry, result in judged:
        source, link = f"<b>{escape(entry.source or entry.id)}.</b>", _link(entry, "Evidence")
        if result.verdict == "refuted":
            items[entry.erratum].append(f"{source} {escape(entry.correction)} {link}")
        for check in wrong_numbers(entry, result):
            items[check.figures["erratum"]].append(
                f"{source} {escape(f'{check.title}: {check.summary}')}. {link}"
            )
    body = "".join(
        f"<h4>{escape(ERRATA[kind])}</h4>{_list('ul', some)}" for kind, some in items.items() if some
    )
    return f'<section><h2 id="errata">Errata</h2>{body or "<p>Nothing is refuted in this run.</p>"}</section>'


def _contents(judged: Judged) -> str:
    rows: dict[str, str] = {}
    for topic, members in itertools.groupby(judged, lambda pair: pair[0].id.partition(".")[0]):
        links = [
            f'<span class="{r.verdict}">{_link(e, e.id.removeprefix(f"{topic}."))}</span>' for e, r in members
        ]
        rows[topic] = rows.get(topic, "") + " ".join(links) + " "
    kinds = facts({kind: escape(meaning) for kind, meaning in KINDS.items()})
    return f"<nav><h2>Contents</h2>{facts(rows)}</nav><section><h2>Kinds of check</h2>{kinds}</section>"


def _entry(entry: Entry, result: Result) -> str:
    symbols = legend(*formulas(entry))
    found = {
        "Symbols": "<br>".join(f"{mathml(symbol)}: {escape(meaning)}." for symbol, meaning in symbols),
        "Domain": ", ".join(
            f"{mathml(symbol)} ∈ {mathml(values)}" for symbol, values in entry.domain.items()
        ),
        "Standing": escape(standing(entry)),
        "Source": escape(entry.source),
        "Correction": escape(entry.correction),
        "Undecided": escape(result.reason),
    }
    if entry.remainder:
        bound = f'<div class="formula">{mathml(formulas(entry)[1], block=True)}</div>'
        found["Remainder"] = f"after {mathml(entry.remainder.terms)} terms, at most {bound}"
    figures = [
        f"<figure>{svg}<figcaption>{escape(check.title)}</figcaption></figure>"
        for check in result.checks
        if (svg := chart(check))
    ]
    formula = "".join(mathml(part, block=True) for part in statement(entry))
    badges = " ".join(map(badge, filter(None, (result.verdict, result.grade))))
    return (
        f'<article id="entry-{entry.id}"><h3>{badges} {entry.id}</h3>'
        f"<p>{escape(entry.claim)}</p>"
        f'<div class="formula" tabindex="0">{formula}</div>'
        + facts(found)
        + f"<h4>Derivation</h4>{_list('ol', map(escape, entry.steps))}" * bool(entry.steps)
        + f'<h4>Checks</h4><div class="checks">{"".join(map(_check, result.checks)) or "None."}</div>'
        + f'<div class="charts">{"".join(figures)}</div></article>'
    )


def _check(check: CheckResult) -> str:
    title = escape(check.title) + " (a counterexample)" * check.refutes
    note = f" <small>({BLIND})</small>" * blind(check)
    return (
        f'<div class="check">{badge(check.outcome)}<span class="kind">{label(check)}</span>'
        f"<div>{title}: <b>{escape(check.summary)}</b>{note}{_printed_numbers(check)}</div></div>"
    )


def _printed_numbers(check: CheckResult) -> str:
    if check.kind != "published" or not check.rows:
        return ""
    rows = "".join(
        f"<tr><td>{escape(where(row['point']))}<td>{escape(row['printed'])}<td>{row['computed']:.6g}"
        for row in check.rows
    )
    table = f"<table><tr><th>at<th>printed<th>computed{rows}</table>"
    return f"<details><summary>The numbers</summary>{table}</details>"
