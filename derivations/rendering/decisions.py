"""Decisions on claims, as text and as a page."""

from collections import Counter
from collections.abc import Sequence
from html import escape

from ..claims.verdict import Decision
from .charts import error_and_order
from .report import badge, facts, page


def _findings(decision: Decision) -> dict[str, str]:
    point = ", ".join(f"{name} = {value}" for name, value in (decision.counterexample or {}).items())
    found = {
        "counterexample": point if point not in decision.reason else None,
        "corrected": decision.corrected,
        "next term": decision.next_term,
        "range": decision.range,
    }
    return {name: words for name, words in found.items() if words}


def decision_lines(decision: Decision) -> str:
    lines = [f"{decision.verdict:<9} {decision.claim}", decision.reason]
    return "\n  ".join([*lines, *(f"{name}: {words}" for name, words in _findings(decision).items())])


def tally(decisions: Sequence[Decision]) -> str:
    counts = Counter(decision.verdict for decision in decisions)
    return ", ".join(
        f"{counts[word]} {word}" for word in ("proved", "supported", "refuted", "undecided") if word in counts
    )


def decisions_page(decisions: Sequence[Decision]) -> str:
    header = (
        f'<header><h1>Claims</h1><p class="tally">{tally(decisions)}</p>'
        "<p><b>Proved</b>: by ball arithmetic over the whole range, or by sympy with the numbers agreeing. "
        "<b>Supported</b>: the numbers agree at the points stated, which is no proof.</p></header>"
    )
    return page("claims", [header, "<main>", *map(_article, decisions), "</main>"])


def _article(decision: Decision) -> str:
    found = {"grounds": decision.reason, **_findings(decision)}
    chart = f"<figure>{error_and_order(decision._curve)}</figure>" if decision._curve else ""
    return (
        f"<article><h3>{badge(decision.verdict)} {escape(decision.claim)}</h3>"
        + facts({name.capitalize(): escape(words) for name, words in found.items()})
        + f'<div class="charts">{chart}</div></article>'
    )
