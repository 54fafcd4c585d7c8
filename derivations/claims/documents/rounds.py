"""The order of work: every link gets a little, and those that need more then share the paper's time."""

import math
import re
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from suprema._progress import tracked

from ..arithmetic.budget import TimedOut, allowance, spent
from ..checking import decided
from ..deciding import Options, decide, undecided
from ..decision import Decision
from ..syntax.statement import Statement
from ..syntax.tree import infinite, walk
from ..workers import in_worker, within
from .readings import Claim
from .trial import Outcome, tried

#: The work for all the readings of a link. The first is enough for most proofs and refutations, and the
#: second for most samples of a sum or an integral. A third round has the engine's whole budget.
_BUDGETS = (8e5, 8e6)
#: The time for a paper, and the most for one link, unless the user gives each link a time.
_SECONDS_A_DISPLAY, _LEAST_SECONDS, _LINK_SECONDS = 0.9, 60, 20
#: Fewer links are not worth starting a process on each core.
_FEW_LINKS = 8
_CUT_SHORT = re.compile("more work|too long|time limit")
_OUT_OF_TIME = "it takes more than its share of the time: try --only with --timeout"


class Unfinished(Exception):
    """The engine could not finish with one reading, so the others prove nothing yet."""


class Attempt(NamedTuple):
    outcome: Outcome
    is_final: bool


def outcomes(claims: Sequence[Claim], displays: int, timeout: float | None, jobs: int) -> list[Outcome]:
    end = math.inf if timeout else time.time() + max(_SECONDS_A_DISPLAY * displays, _LEAST_SECONDS)
    seconds, run = timeout or _LINK_SECONDS, in_worker if jobs > 1 and len(claims) > _FEW_LINKS else within
    found: dict[int, Attempt] = {}
    used = [0.0] * len(claims)

    def work(at: int, stage: int) -> None:
        start = time.time()
        deadline = min(start + seconds - used[at], end if stage else math.inf)
        if deadline <= start:
            return
        if stage < len(_BUDGETS):
            found[at] = _guarded(claims[at], run if not stage else in_worker, deadline, _BUDGETS[stage])
        elif found[at].is_final:
            found[at] = Attempt(_with_proof(found[at].outcome, deadline), True)
        else:
            found[at] = _attempt(claims[at], lambda statement, options: _timed(statement, options, deadline))
        used[at] += time.time() - start

    places = list(range(len(claims)))
    for stage, label in enumerate(("formulas", "harder formulas", "hardest formulas")):
        if stage == len(_BUDGETS):
            places += [at for at, attempt in found.items() if _is_for_sympy(attempt.outcome)]
        pool = ThreadPoolExecutor(jobs)
        try:
            list(tracked(pool.map(work, places, [stage] * len(places)), label, len(places)))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        places = [at for at in places if at in found and not found[at].is_final]
    return [(found.get(at) or _stopped(claim, _OUT_OF_TIME)).outcome for at, claim in enumerate(claims)]


def _stopped(claim: Claim, reason: str, is_final: bool = False) -> Attempt:
    outcome = tried(claim, lambda statement, _: undecided(statement, reason))
    return Attempt(outcome, is_final or outcome.doubt is not None)


def _guarded(claim: Claim, run: Callable[..., Any], deadline: float, budget: float) -> Attempt:
    try:
        attempt: Attempt = run(deadline, _with_shortcut, claim, budget)
    except TimedOut:
        return _stopped(claim, _OUT_OF_TIME)
    except Exception as obstacle:  # the other links still run
        return _stopped(claim, f"the computation broke off: {obstacle!r:.200}", is_final=True)
    return attempt


def _counted(claim: Claim, budget: float) -> Attempt:
    def engine(statement: Statement, options: Options) -> Decision:
        nonlocal budget
        before = spent()
        if options.explains:  # a refutation is rare, and is worth its correction
            return decide(statement, options)
        with allowance(budget):
            decision = decide(statement, options)
        work, budget = spent() - before, budget - (spent() - before)
        if decision.verdict == "undecided" and (work > budget or _CUT_SHORT.search(decision.reason)):
            raise Unfinished
        return decision

    return _attempt(claim, engine)


def _with_shortcut(claim: Claim, budget: float) -> Attempt:
    attempt = _counted(claim, budget)
    if claim.shortcut and attempt.outcome.decision.verdict == "undecided":
        other = _counted(claim.shortcut, budget)
        return other if other.outcome.decision else attempt
    return attempt


def _timed(statement: Statement, options: Options, deadline: float) -> Decision:
    if (seconds := deadline - time.time()) > 0:
        decision = decided(statement, seconds, options)
        if decision.verdict != "undecided" or "time limit" not in decision.reason:
            return decision
    raise Unfinished


def _attempt(claim: Claim, engine: Callable[[Statement, Options], Decision]) -> Attempt:
    try:
        return Attempt(tried(claim, engine), True)
    except Unfinished:
        return _stopped(claim, _OUT_OF_TIME)


def _is_for_sympy(outcome: Outcome) -> bool:
    """Whether it is an identity that is only supported, and has no integral or infinite sum."""
    if outcome.decision.verdict != "supported":
        return False
    statement = outcome.reading.statement()
    is_finite = not any(
        node.head == "integral" or infinite(node) for side in statement.sides for node in walk(side)
    )
    return statement.relation == "=" and not statement.limit and is_finite


def _with_proof(outcome: Outcome, deadline: float) -> Outcome:
    decision = decided(
        outcome.reading.statement(), max(deadline - time.time(), 0.01), Options(explains=False)
    )
    return outcome._replace(decision=decision) if decision.verdict == "proved" else outcome
