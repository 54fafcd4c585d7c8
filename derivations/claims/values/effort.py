"""A budget of processor time, which long loops consult. Unlike a time limit, it leaves the caller running."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ...checks.limits import TimedOut, time_limit
from ...expressions.precise import Undecided

_DEADLINE: ContextVar[float] = ContextVar("deadline", default=math.inf)


class TooLong(Undecided):
    """The budget is spent."""


@contextmanager
def effort(seconds: float) -> Iterator[None]:
    """Evaluation in this block raises `TooLong` after so long, or when an enclosing budget ends."""
    token = _DEADLINE.set(min(_DEADLINE.get(), time.process_time() + seconds))
    try:
        yield
    finally:
        _DEADLINE.reset(token)


@contextmanager
def interrupting() -> Iterator[None]:
    """For code of others, which does not consult the budget."""
    consult()
    try:
        with time_limit(min(seconds_left(), 1e6), time.process_time):
            yield
    except TimedOut:
        raise TooLong("its values take too long to compute") from None


def seconds_left() -> float:
    return _DEADLINE.get() - time.process_time()


def consult() -> None:
    if seconds_left() < 0:
        raise TooLong("its values take too long to compute")
