"""Time limits that hold even within a long call in C or in sympy, on any platform.

Short work is done in place, where the budget bounds every call. Anything longer starts again in a worker
process, which is asked to stop at the limit and is killed soon after.
"""

import atexit
import time
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from .arithmetic.budget import TimedOut, TooLong, metered
from .defined.supplied import Program
from .functions.numbers import precision
from .syntax.statement import Statement

Result = TypeVar("Result")

#: The most work that is done in place, in the budget's units. Starting a worker costs about as much.
_IN_PLACE = 4e5
#: A worker gets this long after the limit to hand in what it has.
_GRACE_SECONDS = 0.5
#: Timers overflow at some 25 days.
_MOST_SECONDS = 1e6
#: The precision of whatever sets none of its own.
_BITS = 256
_idle: "SimpleQueue[Any]" = SimpleQueue()


def deadline_after(timeout: float) -> float:
    """On the clock of `time.time`, which processes share."""
    if not timeout > 0:
        raise ValueError(f"timeout must be a positive number of seconds, not {timeout!r}")
    return time.time() + min(timeout, _MOST_SECONDS)


def within(deadline: float, work: Callable[..., Result], *arguments: Any) -> Result:
    """`work(*arguments)`, or `TimedOut`. Its arguments and its result must pickle."""
    try:
        return _metered(deadline, _IN_PLACE, work, *arguments)
    except TooLong:
        return in_worker(deadline, work, *arguments)


def on_statement(deadline: float, work: Callable[..., Result], statement: Statement, *others: Any) -> Result:
    """As `within`. But a user's callable, which may not pickle, runs in place, and is never interrupted."""
    if any(isinstance(given, Program) for given in statement.supplied):
        return _metered(deadline, float("inf"), work, statement, *others)
    return within(deadline, work, statement, *others)


def in_worker(deadline: float, work: Callable[..., Result], *arguments: Any) -> Result:
    from concurrent.futures import BrokenExecutor

    from loky import ProcessPoolExecutor

    try:
        executor = _idle.get_nowait()
    except Empty:  # one process to an executor, so that killing it stops nothing else
        executor = ProcessPoolExecutor(1, env={"OPENBLAS_NUM_THREADS": "1"})
    try:
        future = executor.submit(_metered, deadline, float("inf"), work, *arguments)
        failure = future.exception(max(deadline - time.time(), 0) + _GRACE_SECONDS)
    except BaseException as reason:
        executor.shutdown(wait=True, kill_workers=True)
        if isinstance(reason, TimeoutError):
            raise TimedOut from None
        raise
    if not isinstance(failure, BrokenExecutor):
        _idle.put(executor)
    result: Result = future.result()
    return result


@atexit.register
def _close() -> None:
    while not _idle.empty():
        _idle.get().shutdown()


def _metered(deadline: float, ceiling: float, work: Callable[..., Result], *arguments: Any) -> Result:
    with precision(_BITS), metered(deadline - time.time(), ceiling):
        return work(*arguments)
