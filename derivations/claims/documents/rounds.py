"""The order of work: every link gets a little, and those that need more then share the paper's budget."""

import math
import re
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple, TypeVar

from suprema._progress import tracked

from ..arithmetic.budget import TimedOut, allowance, spent
from ..checking import by_sympy
from ..deciding import Options, decide, undecided
from ..decision import Decision
from ..syntax.statement import Statement
from ..syntax.tokens import INEQUALITIES
from ..workers import in_worker, within
from .readings import Candidate
from .trial import Outcome, tried

Result = TypeVar("Result")

#: The work for all the readings of a link. The first is enough for most proofs and refutations, the next two
#: for most samples of a sum or an integral, and the last for the slowest that have been met.
_BUDGETS = {"formulas": 3e5, "harder formulas": 2.5e6, "still harder": 1e7, "hardest formulas": 4e7}
#: The work of the later rounds, unless the user gives each link a time: under a minute of two cores for a
#: paper of 100 displays.
_WORK_A_DISPLAY, _LEAST_WORK = 1e6, 8e7
#: No link should come near its default time. Sympy's work cannot be counted, so the links share a time.
_LINK_SECONDS, _SYMPY_SECONDS = 60, 15
#: Fewer links are not worth starting a process on each core.
_FEW_LINKS = 8
_CUT_SHORT = re.compile("more work|too long")
_OUT_OF_WORK = "it takes more than its share of the work: try --only with --timeout"


class Unfinished(Exception):
    """The engine could not finish with one reading, so the others prove nothing yet."""


class Attempt(NamedTuple):
    outcome: Outcome
    is_final: bool
    work: float = 0


def outcomes(claims: Sequence[Candidate], displays: int, timeout: float | None, jobs: int) -> list[Outcome]:
    """A batch cannot overspend, so which links are decided does not depend on the machine or on `jobs`."""
    left = math.inf if timeout else max(_WORK_A_DISPLAY * displays, _LEAST_WORK)
    seconds = timeout or _LINK_SECONDS
    found: dict[int, Attempt] = {}
    for label, budget in _BUDGETS.items():
        is_first = not found
        unfinished = (at for at, attempt in found.items() if not attempt.is_final)
        waiting = sorted(unfinished, key=lambda at: _difficulty(found[at].outcome))
        waiting = [*range(len(claims))] if is_first else waiting
        run = within if is_first and (jobs == 1 or len(claims) <= _FEW_LINKS) else in_worker
        attempt = partial(_guarded, run=run, seconds=seconds, budget=budget)
        while size := len(waiting) if is_first else int(min(left / budget, len(waiting))):
            batch, waiting = waiting[:size], waiting[size:]
            attempts = _in_parallel(attempt, [claims[at] for at in batch], label, jobs)
            found.update(zip(batch, attempts, strict=True))
            left -= 0 if is_first else min(sum(x.work for x in attempts), left)
    end = time.time() + _SYMPY_SECONDS

    def with_proof(outcome: Outcome) -> Outcome:
        deadline = time.time() + timeout if timeout else end
        if outcome.decision.verdict != "supported" or deadline <= time.time():
            return outcome
        return outcome._replace(decision=by_sympy(outcome.reading.statement(), outcome.decision, deadline))

    return _in_parallel(with_proof, [attempt.outcome for attempt in found.values()], "proofs", jobs)


def _difficulty(outcome: Outcome) -> tuple[bool, int]:
    """What may be a mere condition comes last. An inequality is about as hard as one more variable."""
    statement = outcome.reading.statement()
    return bool(outcome.doubt), len(statement.ranges) + (statement.relation in INEQUALITIES)


def _in_parallel(work: Callable[[Any], Result], items: Sequence[Any], label: str, jobs: int) -> list[Result]:
    pool = ThreadPoolExecutor(jobs)
    try:
        return list(tracked(pool.map(work, items), label, len(items)))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _stopped(claim: Candidate, reason: str) -> Outcome:
    return tried(claim, lambda statement, _: undecided(statement, reason))


def _guarded(claim: Candidate, run: Callable[..., Any], seconds: float, budget: float) -> Attempt:
    try:
        attempt: Attempt = run(time.time() + seconds, _with_shortcut, claim, budget)
    except TimedOut:
        return Attempt(_stopped(claim, f"it is past its time limit of {seconds:g} s"), True, budget)
    except Exception as obstacle:  # the other links still run
        return Attempt(_stopped(claim, f"the computation broke off: {obstacle!r:.200}"), True)
    return attempt


def _with_shortcut(claim: Candidate, budget: float) -> Attempt:
    attempt = _counted(claim, budget)
    if claim.shortcut and attempt.outcome.decision.verdict == "undecided":
        other = _counted(claim.shortcut, budget)
        attempt = other if other.outcome.decision else attempt
    return attempt._replace(work=spent())


def _counted(claim: Candidate, budget: float) -> Attempt:
    def engine(statement: Statement, options: Options) -> Decision:
        nonlocal budget
        if options.explains:  # a refutation is rare, and is worth its correction
            return decide(statement, options)
        before = spent()
        with allowance(budget):
            decision = decide(statement, options)
        work = spent() - before
        budget -= work
        is_open = decision.verdict in ("supported", "undecided")  # its search may have been cut short
        if is_open and (work > budget or _CUT_SHORT.search(decision.reason)):
            raise Unfinished
        return decision

    try:
        return Attempt(tried(claim, engine), True)
    except Unfinished:
        return Attempt(_stopped(claim, _OUT_OF_WORK), False)
