"""Running checks, and the verdict on an entry."""

import ctypes
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal

import mpmath as mp
from scipy import special

from suprema.numerics.shards import in_order

from ..expressions.precise import PRECISION_LOCK, Undecided
from .catalogue import entries, is_file
from .entry import Check, Entry
from .evidence import Context
from .obligations import all_checks
from .simulation import Simulation

Outcome = Literal["passed", "failed", "undecided"]
Verdict = Literal["verified", "refuted", "failed", "undecided"]

#: The chance that a run of right formulas fails a simulation check, shared out by Bonferroni's inequality.
FALSE_ALARM_RATE = 1e-3
#: Shared among at least so many comparisons, so that an entry's verdict does not depend on its company.
COMPARISONS = 1000
_SECONDS, _THOROUGH_SECONDS = 120, 1800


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


@dataclass(frozen=True)
class Result:
    """The verdict on the entry with this id, and the checks that led to it."""

    id: str
    verdict: Verdict
    checks: Sequence[CheckResult]

    @property
    def ok(self) -> bool:
        """Whether the entry is verified or, being a declared misprint, refuted."""
        return self.verdict in ("verified", "refuted")


def verify(*selection: str | Path | Entry, seed: int = 0, thorough: bool = False) -> list[Result]:
    """Run the checks of these entries, id prefixes or Python files; of our whole catalogue by default.

    Each result has the entry's `id`, its `verdict`, `ok`, and `checks`, each with a `kind`, a `title`, an
    `outcome` and a `summary`.
    """
    return list(verdicts(select(selection), seed, thorough))


@dataclass(frozen=True)
class Selected:
    """An entry and its origin. A worker process loads it from there, as its functions may not pickle."""

    entry: Entry
    origin: str | None

    def __reduce__(self) -> tuple[Any, ...]:
        return (_load, (self.origin, self.entry.id)) if self.origin else (Selected, (self.entry, None))


def _load(origin: str, id: str) -> Selected:
    return Selected(next(entry for entry in entries(origin) if entry.id == id), origin)


def select(selection: Sequence[str | Path | Entry]) -> list[Selected]:
    """The entries that these arguments name, each once."""
    chosen: dict[Entry, str | None] = {}
    for item in selection or ("",):
        if isinstance(item, Entry):
            chosen[item] = None
        else:
            chosen |= {e: str(Path(item).resolve()) if is_file(str(item)) else e.id for e in entries(item)}
    return [Selected(entry, origin) for entry, origin in chosen.items()]


def contexts(selected: Sequence[Selected], seed: int, thorough: bool) -> Callable[[], Context]:
    """A maker of fresh contexts for this run."""
    count = sum(len(c.points) for s in selected for c in s.entry.checks if isinstance(c, Simulation))
    threshold = -float(special.ndtri(FALSE_ALARM_RATE / max(count, COMPARISONS) / 2))
    return partial(Context, seed, thorough, threshold)


def verdicts(selected: Sequence[Selected], seed: int, thorough: bool) -> Iterator[Result]:
    """The results in order, as they come in from the workers."""
    return in_order(partial(_judge, contexts(selected, seed, thorough)), selected, len(selected), "Verifying")


def _judge(new_context: Callable[[], Context], selected: Selected) -> Result:
    return judge(selected.entry, new_context())


def judge(entry: Entry, context: Context) -> Result:
    """Run all of an entry's checks. An entry with no evidence of its own is undecided."""
    results = [run_check(check, entry, context) for check in all_checks(entry, context.thorough)]
    outcomes = {result.outcome for result in results}
    misprint = entry.standing == "misprint"
    evidence = any(c.refutes == misprint and (context.thorough or not c.thorough) for c in entry.checks)
    if "failed" in outcomes:
        return Result(entry.id, "failed", results)
    if "undecided" in outcomes or not (evidence or entry.standing == "definition"):
        return Result(entry.id, "undecided", results)
    return Result(entry.id, "refuted" if misprint else "verified", results)


def run_check(check: Check, entry: Entry, context: Context, seconds: float | None = None) -> CheckResult:
    """One check's result. Whatever goes wrong in it stays in the result."""
    result = partial(CheckResult, check.kind, check.title, refutes=check.refutes)
    seconds = seconds or (_THOROUGH_SECONDS if context.thorough else _SECONDS)
    try:
        with PRECISION_LOCK, time_limit(seconds), mp.workdps(15), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # so that the outcome does not depend on the caller's filters
            finding = check.examine(entry, context)
    except TimedOut:
        return result("undecided", f"timed out after {seconds:g} s", timed_out=True)
    except Undecided as reason:
        return result("undecided", str(reason))
    except Exception as error:
        return result("failed", " ".join(f"{type(error).__name__}: {error}".split()))
    outcome: Outcome = "passed" if finding.agrees != check.refutes else "failed"
    summary = f"no counterexample: {finding.summary}" if check.refutes and finding.agrees else finding.summary
    return result(outcome, summary, figures=finding.figures, rows=finding.rows)


class TimedOut(BaseException):
    """Not an Exception, which sympy would catch."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Interrupt the block from a timer. Unlike an alarm signal, this works on Windows and in any thread."""
    thread = ctypes.c_ulong(threading.get_ident())
    timer = threading.Timer(
        seconds, ctypes.pythonapi.PyThreadState_SetAsyncExc, (thread, ctypes.py_object(TimedOut))
    )
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
