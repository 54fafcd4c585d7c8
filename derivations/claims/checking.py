"""`check` and `expand`: read the text, and do the work in a process that a time limit can stop."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from ..checks.limits import TimedOut, within
from ..expressions.precise import Undecided
from . import limits, ranges
from .limits.expansion import MOST_TERMS
from .reading import Statement, read_claim, read_expression
from .values import TooLong, effort
from .verdict import Decision

#: Of the time limit, the share after which the work winds up and gives what it has.
_SHARE = 0.9


def check(claim: str, *, latex: bool = False, timeout: float = 60) -> Decision:
    """Decide an expansion, an O or o claim, an identity or an inequality, and mend it if it is wrong.

    Args:
        claim: one line, such as "Phi(-x) ~ phi(x)/x*(1 - 1/x^2) as x -> oo". It is parsed, and never run.
        latex: read it as LaTeX.
        timeout: the seconds after which it is undecided.

    Raises:
        ValueError: if the text is no claim. The message points at the place.
    """
    return decide(read_claim(claim, latex), timeout)


def decide(statement: Statement, timeout: float) -> Decision:
    def work() -> Decision:
        with effort(_SHARE * timeout):
            return limits.decide(statement) if statement.limit else ranges.decide(statement)

    try:
        return within(_checked(timeout), work)
    except (TimedOut, TooLong):
        reason = f"it is past its time limit of {timeout:g} s"
    except Undecided as obstacle:
        reason = str(obstacle)
    except Exception as obstacle:  # the other claims still run
        reason = f"the computation broke off: {obstacle!r:.200}"
    return Decision(statement.text, "undecided", reason)


def decisions(statements: Sequence[Statement], timeout: float, jobs: int) -> Iterator[Decision]:
    """In the order given. Each claim has its own process, so threads are enough to run several."""
    pool = ThreadPoolExecutor(jobs or os.cpu_count())
    try:
        yield from (map if jobs == 1 else pool.map)(partial(decide, timeout=_checked(timeout)), statements)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def expand(expression: str, terms: int = 4, *, latex: bool = False, timeout: float = 60) -> limits.Expansion:
    """Find an asymptotic expansion from values alone, with its leading factor.

    Args:
        expression: one line, such as "binomial(2*n, n) as n -> oo".
        terms: how many non-zero terms, at most 40. There are fewer if the values do not resolve so many.
        latex: read it as LaTeX.
        timeout: the seconds to spend.

    Raises:
        ValueError: if the text is no expression with a limit, or not even one term was found.
    """
    if not isinstance(terms, int) or not 1 <= terms <= MOST_TERMS:
        raise ValueError(f"terms must be a whole number from 1 to {MOST_TERMS}, not {terms!r}")
    statement = read_expression(expression, latex)

    def work() -> limits.Expansion:
        with effort(_SHARE * timeout):
            return limits.expand(statement, terms)

    try:
        return within(_checked(timeout), work)
    except (TimedOut, TooLong):
        raise ValueError(f"no expansion was found within the time limit of {timeout:g} s") from None
    except (Undecided, ArithmeticError) as obstacle:
        raise ValueError(str(obstacle)) from None


def _checked(timeout: float) -> float:
    if not timeout > 0:
        raise ValueError(f"timeout must be a positive number of seconds, not {timeout!r}")
    return timeout
