"""Decisions on claims, as text and as a page."""

from collections import Counter
from collections.abc import Sequence

from ..claims.decision import Decision, curve_of

_VERDICTS = ("proved", "supported", "refuted", "undecided", "unreadable")


def _findings(decision: Decision) -> dict[str, str]:
    point = ", ".join(f"{name} = {value}" for name, value in (decision.counterexample or {}).items())
    found = {
        "counterexample": point if point not in decision.reason else None,
        "corrected": decision.corrected,
        "leading order": {True: "right", False: "wrong", None: None}[decision.leading_order],
        "error bound": decision.error_bound,
        "next term": decision.next_term,
        "range": decision.range,
    }
    return {name: words for name, words in found.items() if words}


def grounds(decision: Decision) -> str:
    return f"by series: {decision.reason}" if decision.method == "series" else decision.reason


def decision_lines(decision: Decision) -> str:
    lines = [f"{decision.verdict:<9} {decision.claim}", grounds(decision)]
    return "\n  ".join([*lines, *(f"{name}: {words}" for name, words in _findings(decision).items())])


def tally(decisions: Sequence[Decision]) -> str:
    counts = Counter[str](decision.verdict for decision in decisions)
    return ", ".join(f"{counts[word]} {word}" for word in _VERDICTS if word in counts)


def decisions_page(decisions: Sequence[Decision]) -> str:
    from .charts import error_and_order
    from .pages import render

    charts = [curve and error_and_order(curve) for curve in map(curve_of, decisions)]
    articles = list(zip(decisions, map(_findings, decisions), charts, strict=True))
    return render("decisions.html", tally=tally(decisions), articles=articles)
