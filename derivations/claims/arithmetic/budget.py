"""Work is counted, so that no verdict depends on the machine. A unit is about a microsecond of a laptop.

The count belongs to the process, as flint's precision does, and the same lock guards both. A cache that
outlives a claim is filled `unmetered`, or a verdict would depend on the claims before it.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ..functions.numbers import PRECISION_LOCK

#: The clock is read after every so many units.
_TICK = 20_000


class OutOfBudget(Exception):
    """The innermost allowance does not cover the next step."""


class TimedOut(BaseException):
    """The user's time limit has passed. Not an Exception, which sympy would catch."""


class TooLong(BaseException):
    """The whole job needs more than it was given here, and should start again where it can be stopped."""


@dataclass
class _Meter:
    spent: float = 0
    limit: float = math.inf
    ceiling: float = math.inf
    deadline: float = math.inf
    next_tick: float = _TICK


_meter = _Meter()


def spend(units: float) -> None:
    """Called before the work, so that a step that is too expensive is never begun."""
    total = _meter.spent + units
    if total > _meter.limit:
        raise OutOfBudget
    _meter.spent = total
    if total > _meter.next_tick:
        _meter.next_tick = min(total + _TICK, _meter.ceiling)
        if total > _meter.ceiling:
            raise TooLong
        if time.monotonic() > _meter.deadline:
            raise TimedOut


def spent() -> float:
    return _meter.spent


@contextmanager
def allowance(units: float) -> Iterator[None]:
    """Let the block spend so much, within the allowances around it."""
    with PRECISION_LOCK:
        saved, _meter.limit = _meter.limit, min(_meter.limit, _meter.spent + units)
        try:
            yield
        finally:
            _meter.limit = saved


@contextmanager
def metered(seconds: float = math.inf, ceiling: float = math.inf) -> Iterator[None]:
    """Count from 0. Past the seconds the block raises `TimedOut`, and past the ceiling `TooLong`."""
    global _meter
    with PRECISION_LOCK:
        saved, _meter = _meter, _Meter(ceiling=ceiling, deadline=time.monotonic() + seconds)
        try:
            yield
        finally:
            _meter = saved


unmetered = metered


@contextmanager
def sooner(share: float) -> Iterator[None]:
    """Let the block have this share of the time that is left."""
    saved, now = _meter.deadline, time.monotonic()
    _meter.deadline = now + share * (saved - now)
    try:
        yield
    finally:
        _meter.deadline = saved
