"""`check`: read a claim, and decide it within a time limit."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .arguments import LimitPoint, Ranges, Where, statement_of
from .arithmetic.budget import OutOfBudget, TimedOut, allowance
from .arithmetic.region import varying
from .deciding import Options, decide, undecided
from .decision import Decision
from .defined.meaning import in_formulas
from .estimate.values import Estimates
from .functions.defined import is_defined
from .functions.numbers import NoValue
from .ranges import is_for_sympy, link_of
from .reading import read_claim, read_function
from .syntax.statement import Statement
from .syntax.tree import Node, walk
from .workers import deadline_after, in_worker, on_statement, within

_REGULARITY_BUDGET = 3e6


def check(
    claim: Any,
    *,
    latex: bool = False,
    timeout: float = 60,
    start: str | float | None = None,
    where: Where = None,
    limit: LimitPoint = None,
    ranges: Ranges = None,
) -> Decision:
    """Decide an expansion, an O or o claim, an identity or an inequality, and correct it if it is wrong.

    Args:
        claim: one line, such as "Phi(-x) ~ phi(x)/x*(1 - 1/x^2) as x -> oo", which is parsed and never run;
            or a sympy relation.
        latex: read it as LaTeX.
        timeout: the seconds after which it is undecided.
        start: the value of the limit's variable from which the error bound should hold.
        where: by name, a definition as a text or a sympy `Lambda`, a callable, or terms: a list from index 0,
            or a dict by index.
        limit: a variable and a point, such as (x, oo). With it, a sympy `Eq` that has no O term means `~`.
        ranges: by variable, two ends or a sympy `Interval`. Otherwise a symbol's assumptions are its range.

    Raises:
        ValueError: if the text is no claim. The message points at the place.
    """
    statement = statement_of(read_claim, claim, latex, where, limit, ranges)
    return decided(statement, timeout, Options(start=read_start(start)))


def read_start(start: str | float | None) -> Node | None:
    return None if start is None else read_function(str(start), "")


def decided(statement: Statement, timeout: float, options: Options) -> Decision:
    deadline = deadline_after(timeout)
    try:
        decision = on_statement(deadline, decide, statement, options)
    except TimedOut:
        return undecided(statement, f"it is past its time limit of {timeout:g} s")
    except Exception as obstacle:  # the other claims still run
        return undecided(statement, f"the computation broke off: {obstacle!r:.200}")
    return by_sympy(statement, decision, deadline)


def by_sympy(statement: Statement, decision: Decision, deadline: float) -> Decision:
    """A supported identity as proved, if sympy reduces it in time."""
    if decision.verdict == "supported" and not (statement.limit or statement.supplied):
        with suppress(TimedOut, NoValue, OutOfBudget):
            if within(deadline, _is_for_sympy, statement) and in_worker(deadline, _reduces, statement):
                reason = f"sympy reduces the difference to 0, and {decision.reason}"
                return replace(decision, verdict="proved", method="sympy", reason=reason)
    return decision


def _is_for_sympy(statement: Statement) -> bool:
    with allowance(_REGULARITY_BUDGET):
        plain = in_formulas(statement)
        is_own = any(is_defined(node) for part in plain.parts for node in walk(part))
        return not is_own and is_for_sympy(plain, Estimates())


def _reduces(statement: Statement) -> bool:
    from .prove.algebra import reduces_to_zero

    region, fixed = varying(statement := in_formulas(statement))
    return reduces_to_zero(link_of(statement).given(fixed).gap, region)


def decisions(
    statements: Sequence[Statement | Decision], timeout: float, jobs: int, options: Options
) -> Iterator[Decision]:
    """In the order given. Long work is done in worker processes, so threads are enough to run several."""
    deadline_after(timeout)

    def work(statement: Statement | Decision) -> Decision:
        return statement if isinstance(statement, Decision) else decided(statement, timeout, options)

    if jobs == 1:
        yield from map(work, statements)
        return
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(jobs or os.cpu_count())
    try:
        yield from pool.map(work, statements)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
