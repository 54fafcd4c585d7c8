"""The evidence as one HTML page, with no script and nothing to fetch."""

import platform
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib import metadata

from markupsafe import Markup

from ..checks.catalogue import topic
from ..checks.entry import Entry
from ..checks.evidence import where
from ..checks.kinds.claim import proved
from ..checks.running.runner import EntryResult
from ..expressions.typesetting.names import legend
from . import text
from .charts import chart
from .mathml import mathml
from .pages import render

_PACKAGES = ("suprema", "numpy", "scipy", "sympy", "mpmath")


def report_page(entries: Sequence[Entry], results: Sequence[EntryResult], seed: int, thorough: bool) -> str:
    judged = list(zip(entries, results, strict=True))
    topics = defaultdict(list)
    errata: dict[str, list[tuple[Entry, str]]] = {kind: [] for kind in text.ERRATA}
    for entry, result in judged:
        topics[topic(entry)].append((entry, result))
        if result.verdict == "refuted":
            errata[entry.erratum].append((entry, entry.correction))
        for check in text.wrong_numbers(entry, result):
            errata[check.figures["erratum"]].append((entry, f"{check.title}: {check.summary}."))
    proofs = [
        (entry, check.title, lines)
        for entry, result in judged
        for check in result.checks
        if (lines := proved(check.figures))
    ]
    versions = [f"{name} {metadata.version(name)}" for name in _PACKAGES]
    return render(
        "report.html",
        judged=judged,
        results=results,
        topics=topics,
        errata=errata,
        proofs=proofs,
        run=f"{'thorough' if thorough else 'standard'}, seed {seed}, {datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        versions=[*versions, f"Python {platform.python_version()}"],
        text=text,
        math=lambda expression, block=False: Markup(mathml(expression, block)),
        legend=legend,
        where=where,
        chart=chart,
    )
