"""The audit of a document, as a compiler's messages and as a page."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ..claims.documents.auditing import Finding
from .decisions import grounds

#: In the order of a report.
_VERDICTS = ("refuted", "undecided", "proved", "supported", "definition", "skipped")
_MOST_HINTS = 3
#: These are usually probability and expectation, which no formula defines.
_OPERATORS = ("P(x)", "E(x)")


def _by_verdict(findings: Sequence[Finding]) -> dict[str, list[Finding]]:
    groups = {word: [finding for finding in findings if finding.verdict == word] for word in _VERDICTS}
    return {word: group for word, group in groups.items() if group}


def _tally(findings: Sequence[Finding]) -> str:
    counts = [(len(group), word) for word, group in _by_verdict(findings).items()]
    words = [f"{count} {word}{'s' if word == 'definition' and count > 1 else ''}" for count, word in counts]
    return ", ".join(words) or "no displayed formula was found"


def _hints(findings: Sequence[Finding]) -> list[str]:
    """The lines of notation that the most formulas lack, and lack alone."""
    counts = Counter(finding.unknown[0] for finding in findings if len(finding.unknown) == 1)
    for name in _OPERATORS:
        del counts[name]
    return [
        f"let {name.replace('_n', '(n)')} = ... would unlock {count} formula{'s' if count > 1 else ''}"
        for name, count in counts.most_common(_MOST_HINTS)
    ]


def _facts(finding: Finding) -> dict[str, str]:
    point = ", ".join(f"{name} = {value}" for name, value in (finding.counterexample or {}).items())
    found = {
        "counterexample": point if point not in finding.reason else None,
        "assumed": "; ".join(finding.assumed),
        "read as": finding.claim,
    }
    return {name: words for name, words in found.items() if words}


def findings_text(findings: Sequence[Finding], folder: Path) -> str:
    lines = []
    for verdict, group in _by_verdict(findings).items():
        for finding in group:
            label = f" ({finding.label})" if finding.label else ""
            lines.append(f"{folder / finding.file}:{finding.line}: {verdict}{label}: {finding.source}")
            facts = {"corrected": finding.corrected_latex, **_facts(finding)}
            if verdict != "refuted":
                facts.pop("read as", None)
            lines += [
                f"  {grounds(finding)}",
                *(f"  {name}: {words}" for name, words in facts.items() if words),
            ]
    lines += [_tally(findings), *(f"with --notation, {hint}" for hint in _hints(findings))]
    return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)


def findings_page(name: str, findings: Sequence[Finding]) -> str:
    from .latex_mathml import typeset
    from .pages import render

    groups = _by_verdict(findings)
    values = {"tally": _tally(findings), "hints": _hints(findings), "facts": _facts, "grounds": grounds}
    return render("findings.html", name=name, groups=groups, typeset=typeset, **values)
