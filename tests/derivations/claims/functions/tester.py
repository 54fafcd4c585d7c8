"""Tests every statement of a record at seeded random arguments."""

from suprema.derivations.claims.arithmetic.budget import OutOfBudget, allowance, metered
from suprema.derivations.claims.functions.numbers import NoValue, precision

from .draws import Draws, Skipped
from .reference import CAREFUL_BITS, MOST_CALLS
from .statements import of_record
from .uses import of_call

#: mpmath may lose digits, so that a statement fails only if it does at each of these precisions.
_BITS = (128, CAREFUL_BITS)
_BUDGET = 3e5
#: What mpmath may take at first. That depends on its caches, so it gets more while a statement is untested.
_CALLS = 30_000
#: For each draw that is wanted, so many may be skipped; and so many before a statement counts as untested.
_SKIPS, _MOST_SKIPS = 3, 200


def statements(function):
    return [*of_record(function), *of_call(function)]


def _tested(statement, function, seed, largest):
    """Whether the draw tested it. Raises AssertionError if it is false."""
    for bits in _BITS:
        try:
            with precision(bits), metered(), allowance(_BUDGET):
                statement.check(function, Draws(function, seed, largest))
        except (Skipped, NoValue, OutOfBudget):
            return False
        except AssertionError:
            if bits == _BITS[-1]:
                raise
        else:
            return True
    return False


def faults(function, statement, count, seed=0, largest=30):
    """What so many draws find wrong with a statement, whose arguments are at most `largest` in size."""
    done = 0
    for attempt in range(_SKIPS * count + _MOST_SKIPS):
        if done == count or (attempt >= _SKIPS * count and (done or not statement.is_required)):
            return
        MOST_CALLS.set(_CALLS * max(1, attempt - _SKIPS * count))
        try:
            done += _tested(
                statement, function, f"{seed} {function.call} {statement.name} {attempt}", largest
            )
        except AssertionError as fault:
            done += 1
            yield f"{function.call}, {statement.name}: {fault}"
    if not done:
        yield f"{function.call}, {statement.name}: no draw tested it"
