"""The guarantee that a tolerance asks for, with the fewest terms that will do."""

import math
from collections.abc import Callable, Sized
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol, TypeVar

from ..arithmetic.budget import OutOfBudget, TimedOut, allowance
from ..defined.meaning import Meanings
from ..functions.numbers import NoValue, Unsupported
from ..syntax.statement import Statement
from ..syntax.tree import Node, text
from ..workers import deadline_after, on_statement
from .code import Code
from .program import FloatProgram
from .threshold import Truncation, Unmet

#: Code with no tolerance gets the first of these that it can keep.
_TOLERANCES = [Fraction(1, 10**k) for k in range(15, 0, -1)]
#: If the fewest terms that are enough at the start fail further on, so many counts are tried in all.
_MOST_COUNTS = 4
_BUDGET = 2e8


class Expanded(Protocol):
    @property
    def terms(self) -> Sized: ...
    @property
    def method(self) -> str: ...
    @property
    def _claim(self) -> Statement: ...


Found = TypeVar("Found", bound=Expanded)


@dataclass(frozen=True)
class Guarantee:
    """From `valid_from` to `valid_to`, or else to the limit, the relative error is within the tolerance.

    If there is a program, that is the error of its doubles, of which rounding makes at most `rounding`.
    `truncation_from` is then the threshold of exact arithmetic.
    """

    tolerance: float
    valid_from: float
    #: The range in the syntax of claims.
    range: str
    #: The same for the expansion in exact arithmetic.
    truncation_from: float
    truncation_range: str
    valid_to: float | None = None
    rounding: float | None = None
    program: FloatProgram | None = None


def guaranteed(
    expand: Callable[[int], Found],
    counts: range,
    tolerance: float | None,
    start: Node | None,
    timeout: float,
    in_doubles: bool = False,
) -> tuple[Found, Guarantee]:
    """The expansion with the fewest of these counts of terms that is within the tolerance from the start on.

    Raises:
        ValueError: if none is proved to be. The message says why.
    """
    if tolerance is not None and not (isinstance(tolerance, float | int) and 0 < tolerance < 1):
        raise ValueError(f"tolerance must be a relative error between 0 and 1, not {tolerance!r}")
    deadline = deadline_after(timeout)
    exact = None if tolerance is None else min(Fraction(tolerance), Fraction(str(tolerance)))

    def worked(work: Callable[..., Any], found: Found, *arguments: Any) -> Any:
        if found.method != "series":
            raise Unsupported("the expansion was found from values, and is not proved")
        return on_statement(deadline, work, found._claim, *arguments)

    try:
        if len(counts) > 1 and start is not None and exact is not None:
            first = _fewest(expand, counts, lambda found: worked(_error_at, found, start, exact), exact)
            counts = range(first, min(first + _MOST_COUNTS, counts.stop))
        for count in counts[:-1]:
            with suppress(Unmet):
                return (found := expand(count)), worked(_guarantee, found, exact, start, in_doubles)
        return (found := expand(counts[-1])), worked(_guarantee, found, exact, start, in_doubles)
    except TimedOut:
        raise ValueError(f"no guarantee was proved within the time limit of {timeout:g} s") from None
    except (NoValue, OutOfBudget) as obstacle:
        raise ValueError(f"no guarantee can be given: {str(obstacle) or 'it takes too much work'}") from None


def _fewest(
    expand: Callable[[int], Found], counts: range, error: Callable[[Found], float], tolerance: Fraction
) -> int:
    """Judged at the start alone. The error may rise, fall and rise again, so there is no bisection."""
    errors, failed, count = dict[int, float](), 0, counts.start
    while True:
        errors[count] = error(found := expand(count))
        if errors[count] <= tolerance:
            return next((n for n in range(failed + 1, count) if error(expand(n)) <= tolerance), count)
        if count == counts[-1] or len(found.terms) < count:
            best = min(errors, key=errors.__getitem__)
            raise Unsupported(
                f"no number of terms up to {len(found.terms)} is enough at the start: the least error "
                f"seen is {errors[best]:.2g}, with {best}"
            )
        failed, count = count, min(count + 1 + count // 8, counts[-1])


def _truncation(claim: Statement) -> Truncation:
    return Truncation(Meanings(claim).given(claim))


def _start(truncation: Truncation, start: Node) -> float:
    if not 0 < (t := truncation.t_of(start)) < math.inf:
        raise Unsupported(
            f"the start {text(start)} must lie on the way to the limit, and past 0 if that is infinite"
        )
    return math.ceil(t) if truncation.path.lattice else t


def _error_at(claim: Statement, start: Node, tolerance: Fraction) -> float:
    truncation = _truncation(claim)
    with allowance(_BUDGET):
        return truncation.error(_start(truncation, start), tolerance)


def _guarantee(
    claim: Statement, tolerance: Fraction | None, start: Node | None, in_doubles: bool
) -> Guarantee:
    with allowance(_BUDGET):
        truncation = _truncation(claim)
        truncation.check_for_zeros()
        code = Code(truncation) if in_doubles else None
        for each in _TOLERANCES[:-1] if tolerance is None else ():
            with suppress(Unmet):
                return _within(truncation, code, each, start)
        return _within(truncation, code, tolerance or _TOLERANCES[-1], start)


def _within(truncation: Truncation, code: Code | None, tolerance: Fraction, start: Node | None) -> Guarantee:
    """What samples can refuse is refused before any proof."""

    def check_start(first: float, last: float | None = None) -> None:
        if start is not None:
            t = _start(truncation, start)
            if t < truncation.t_at(first) or (last is not None and t > truncation.t_at(last)):
                raise Unmet(
                    f"the error is within {float(tolerance):g} only for {truncation.range(first, last)}, "
                    f"and not from {text(start)}"
                )

    check_start(truncation.shown(estimate := truncation.estimate(tolerance)))
    reach = code.reach(estimate, tolerance) if code else None
    first = exact = truncation.threshold(tolerance)
    last = rounding = None
    if code and reach:
        first, last, rounding = code.proved(exact, reach, tolerance)
    check_start(first, last)
    ranges = truncation.range(first, last), truncation.range(exact)
    program = code.program if code else None
    return Guarantee(float(tolerance), first, ranges[0], exact, ranges[1], last, rounding, program)
