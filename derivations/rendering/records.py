"""Results as JSON."""

import math
from collections.abc import Sequence
from typing import Any

from ..checks.running.mutation import MutationResult
from ..checks.running.runner import EntryResult
from .text import grade_counts

FORMAT = 1


def verification(results: Sequence[EntryResult], seed: int, thorough: bool) -> dict[str, Any]:
    """Each check's kind, title, outcome and summary, with the figures of its kind."""
    records = [
        {
            "id": result.id,
            "verdict": result.verdict,
            "grade": result.grade,
            "reason": result.reason or None,
            "checks": [
                {
                    "kind": c.kind,
                    "outcome": c.outcome,
                    "title": c.title,
                    "summary": c.summary,
                    "refutes": c.refutes,
                    "evidence": c.evidence,
                }
                | {name: _finite(value) for name, value in c.figures.items()}
                for c in result.checks
            ],
        }
        for result in results
    ]
    grades = grade_counts(results)
    return {"format": FORMAT, "seed": seed, "thorough": thorough, "grades": grades, "results": records}


def mutation(results: Sequence[MutationResult], seed: int) -> dict[str, Any]:
    """Each entry's counts of mutants, and its survivors."""
    records = [
        {
            "id": result.id,
            "tested": result.sound,
            "killed": result.killed,
            "equivalent": result.equivalent,
            "survivors": [{"change": m.change, "expression": str(m.expression)} for m in result.survivors],
        }
        for result in results
    ]
    return {"format": FORMAT, "seed": seed, "mutation": records}


def _finite(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
