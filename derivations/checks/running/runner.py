"""Running checks, and the verdict and grade of an entry."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal, get_args

import mpmath as mp

from ...claims.arithmetic.budget import TimedOut
from ...claims.functions.numbers import PRECISION_LOCK
from ...expressions.precise import Undecided
from ..entry import Check, Entry, Grade
from ..evidence import FormulaUndefined, RunContext
from ..mistakes import bug, float_mistake, point_mistake
from ..perturbation import also_passing, notices
from .obligations import all_checks
from .runs import Isolated, RunSettings, Selected, select

Outcome = Literal["passed", "failed", "undecided"]
Verdict = Literal["verified", "refuted", "failed", "undecided"]
Evidence = Literal["formula", "runtime", "none"]


@dataclass(frozen=True)
class CheckResult:
    """One check's outcome, with a line of evidence and the numbers behind it."""

    kind: str
    title: str
    outcome: Outcome
    summary: str
    refutes: bool = False
    figures: dict[str, Any] = field(default_factory=dict)
    rows: Sequence[dict[str, Any]] = ()
    timed_out: bool = False
    raised: bool = False
    #: What a check that passed is evidence for, and the grade that it supports if that is the formula.
    evidence: Evidence = "none"
    grade: Grade | None = None


@dataclass(frozen=True)
class EntryResult:
    """The verdict on the entry with this id, and the checks that led to it.

    `grade` says how much a pass means: "derived", "computed", "measured" or "defined". `reason` says why an
    entry is undecided when all its checks passed.
    """

    id: str
    verdict: Verdict
    checks: Sequence[CheckResult]
    grade: Grade | None = None
    reason: str = ""

    @property
    def ok(self) -> bool:
        """Whether the entry is verified or, being a declared misprint, refuted."""
        return self.verdict in ("verified", "refuted")


def verify(
    *selection: str | Path | Entry, seed: int = 0, thorough: bool = False, timeout: float | None = None
) -> list[EntryResult]:
    """Run the checks of these entries, id prefixes or Python files; of our whole catalogue by default.

    Each result has the entry's `id`, its `verdict`, `ok`, its `grade`, and `checks`, each with a `kind`, a
    `title`, an `outcome` and a `summary`. A check is undecided after `timeout` seconds: by default 120, or
    1800 if `thorough`.
    """
    selected = select(selection)
    return list(verdicts(selected, RunSettings.of(selected, seed, thorough, timeout)))


def verdicts(selected: Sequence[Selected], run: RunSettings) -> Iterator[EntryResult]:
    return run.over(selected, _judge, "Verifying")


def _judge(entry: Entry, run: RunSettings, isolated: Isolated) -> EntryResult:
    results = []
    for index, check in enumerate(all_checks(entry, run.thorough)):
        undecided = partial(CheckResult, check.kind, check.title, "undecided", refutes=check.refutes)
        try:
            results.append(isolated(run.seconds, _numbered_check, index))
        except TimedOut:
            results.append(undecided(f"timed out after {run.seconds:g} s", timed_out=True))
        except Undecided as reason:
            results.append(undecided(str(reason)))
    outcomes = {result.outcome for result in results}
    if outcomes - {"passed"}:
        return EntryResult(entry.id, "failed" if "failed" in outcomes else "undecided", results)
    misprint = entry.standing == "misprint"
    if entry.standing != "definition" and len(relatives_passing(results)) > 1:
        lack = "its proofs hold for twice the formula, and for the formula plus 1. Add a check of a value"
        return EntryResult(entry.id, "undecided", results, reason=lack)
    if grade := _grade(entry, [result for result in results if result.grade and result.refutes == misprint]):
        return EntryResult(entry.id, "refuted" if misprint else "verified", results, grade)
    return EntryResult(entry.id, "undecided", results, reason=_lack(entry, results))


def relatives_passing(results: Sequence[CheckResult]) -> list[str]:
    """The plain relatives of the formula that all its evidence would pass too."""
    passing = [result.figures.get("also_passing", []) for result in results if result.grade]
    return [name for name in passing[0] if all(name in other for other in passing)] if passing else []


def _numbered_check(entry: Entry, context: RunContext, index: int) -> CheckResult:
    checks = all_checks(entry, context.thorough)
    return run_check(checks[index], entry, context, perturb=checks[index] in entry.checks)


def _grade(entry: Entry, evidence: Sequence[CheckResult]) -> Grade | None:
    """The best that the numbers support. A proof raises it only if it is a derivation."""
    if entry.standing == "definition":
        return "defined"
    numerical = {result.grade for result in evidence if result.kind != "symbolic"}
    if entry.standing == "misprint":
        return (
            ("measured" if all(r.grade == "measured" for r in evidence) else "computed") if evidence else None
        )
    if not numerical:
        return "computed" if evidence else None
    grades = numerical | {result.grade for result in evidence if result.grade == "derived"}
    if entry.standing == "conjecture" and "derived" in grades:
        grades = numerical - {"derived"} or {"computed"}
    found: Grade = next(grade for grade in get_args(Grade) if grade in grades)
    return found


def _lack(entry: Entry, results: Sequence[CheckResult]) -> str:
    if entry.standing == "misprint":
        return "a misprint needs a check with refutes=True that depends on the formula"
    if not results:
        return "its checks run only under --thorough" if entry.checks else "no checks"
    if any(result.refutes and result.grade for result in results):
        return 'its only evidence is a counterexample: declare standing="misprint"'
    hint = ""
    if any((result.figures.get("catches") or 0) > 1 for result in results):
        hint = " by as much as 100%"
    elif any(r.figures.get("shows") in ("lemma", "derivation") and r.evidence == "none" for r in results):
        hint = " (a residual must use its argument; a derivative by a second Symbol of the same name is 0)"
    return (
        f"no check of the formula fails when it is altered{hint}. "
        'Add an independent route, or declare standing="definition"'
    )


def run_check(check: Check, entry: Entry, context: RunContext, perturb: bool = True) -> CheckResult:
    """One check's result, in this process. Whatever goes wrong in it stays in the result."""
    result = partial(CheckResult, check.kind, check.title, refutes=check.refutes)
    try:
        with PRECISION_LOCK, mp.workdps(15), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # so that the outcome does not depend on the caller's filters
            if mistake := point_mistake(check, entry):
                raise Undecided(mistake)
            try:
                finding = check.examine(entry, context)
            except Undecided as reason:
                raise Undecided(float_mistake(check, entry, context) or reason) from None
            if not finding.agrees and check.witness and (mistake := float_mistake(check, entry, context)):
                raise Undecided(mistake)
            passed = finding.agrees != check.refutes
            grade = check.supports(finding.figures) if passed and check.witness and perturb else None
            if grade and not notices(check, entry, context, finding):
                grade = None
            if (
                grade
                and not check.refutes
                and all(c.kind == "symbolic" or not c.witness for c in entry.checks)
            ):
                finding.figures["also_passing"] = also_passing(check, entry, context)
    except Undecided as reason:
        return result("undecided", str(reason))
    except FormulaUndefined as reason:
        return result("failed", str(reason))
    except (Exception, SystemExit) as error:
        return result("undecided", bug(error, check), raised=True)
    summary = f"no counterexample: {finding.summary}" if check.refutes and finding.agrees else finding.summary
    runtime = passed and (not check.witness or getattr(check, "value", None) is not None)
    return result(
        "passed" if passed else "failed",
        summary,
        figures=finding.figures,
        rows=finding.rows,
        evidence="formula" if grade else "runtime" if runtime else "none",
        grade=grade,
    )
