"""Sequences that are given as terms, and functions that are given as Python's callables."""

import inspect
import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any

from flint import arb, fmpq, fmpz

from ..arithmetic.budget import OutOfBudget, allowance, spend
from ..estimate.regularity import Analysis, Kind, Regularity
from ..estimate.values import from_mpf
from ..functions.numbers import Number, Unsupported, ball, is_integer, precision
from ..syntax.tree import Node, call, symbol
from ..syntax.vocabulary import Signature
from .guessing import Recurrence, guessed
from .records import MOST_INDEX, called, counted, inexact, names, record
from .smoothness import irregular, of_terms

#: The most digits of one term, and of all together.
MOST_DIGITS, MOST_TOTAL_DIGITS = 100_000, 50_000_000
#: The digits of a float that are believed, as for a law that exists only in doubles; and the most it prints.
FLOAT_DIGITS, _PRINTED_DIGITS = 11, 17
#: The last terms that show whether a list is smooth: a third of them, within these limits.
_FEWEST_SEEN, _MOST_SEEN = 12, 72
_GUESS_BUDGET = 1e6
#: What a call is taken to cost. An index n adds n² over the other, as a plain loop over the history would.
_CALL_COST, _STEPS_A_UNIT = 50, 50
#: Differences of this order, at this relative step, leave only the rounding errors of a smooth function.
_NOISE_ORDER, _NOISE_STEP = 8, 2.0**-12 * 0.71


class SuppliedUse(ABC):
    """Of something supplied, in one claim. `fields` are those that its record has beyond the usual."""

    #: Whether a value was used that is not exactly one of those supplied.
    is_estimated = False
    _is_assumed_regular = False

    def __init__(self, given: Signature, **fields: Any) -> None:
        self._name, count = given.name, len(given.arguments)
        spelling = call(given.name, *map(symbol, names(count)))
        hooks = {"value": self._value, "estimate": self._estimate, "regularity": self._regularity}
        self._record = record(given.name, count, spelling=spelling, cost=2, **hooks, **fields)

    def call(self, arguments: Sequence[Node]) -> Node:
        return called(self._record, arguments)

    @abstractmethod
    def _value(self, *parts: Number) -> Any: ...

    @abstractmethod
    def _estimate(self, *parts: Number) -> tuple[Number, str]: ...

    def _regularity(self, analysis: Analysis, node: Node) -> Regularity:
        """On the user's word."""
        self._is_assumed_regular = True
        return Regularity(Kind.OSCILLATING, rests_on_samples=True)

    @abstractmethod
    def note(self) -> str:
        """What a verdict rests on, beyond its reason."""


@dataclass(frozen=True, eq=False, repr=False)
class Supplied(Signature, ABC):
    @abstractmethod
    def use(self) -> SuppliedUse: ...


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Terms(Supplied):
    #: By rising index.
    values: Mapping[int, fmpq]
    #: Of those that are not exact.
    errors: Mapping[int, fmpq]

    def use(self) -> SuppliedUse:
        return _TermsUse(self)


def terms(name: str, given: Mapping[Any, Any]) -> Terms:
    """From integers, fractions, floats and `Decimal`s, by index; or a ValueError."""
    if not 0 < len(given) <= MOST_INDEX + 1:
        raise ValueError(f"{name:.30} has {len(given):,} terms, and must have from 1 to {MOST_INDEX + 1:,}")
    for index in given:
        if not isinstance(index, numbers.Integral):
            raise ValueError(f"an index of {name:.30} is {index!r:.30}, which is no integer")
    values, errors, total = dict[int, fmpq](), dict[int, fmpq](), 0.0
    decimals = [x.as_tuple() for x in given.values() if isinstance(x, Decimal) and x.is_finite()]
    # A column is printed to so many places or to so many digits, and its last zeros may have been dropped.
    places = min((int(x.exponent) for x in decimals), default=0)
    digits = max((len(x.digits) for x in decimals), default=0)
    for index in sorted(given):
        try:
            value = values[int(index)] = _exactly(item := given[index])
        except (TypeError, ValueError, OverflowError):
            raise ValueError(
                f"{name:.30}({index}) is {given[index]!r:.30}, which is no finite real number"
            ) from None
        total += (size := value.height_bits() * math.log10(2))
        if size > MOST_DIGITS + 1 or total > MOST_TOTAL_DIGITS:
            raise ValueError(f"the limit is {MOST_DIGITS:,} digits a term, and {MOST_TOTAL_DIGITS:,} in all")
        if isinstance(item, Decimal):
            kept = digits - 1 if digits > _PRINTED_DIGITS else min(digits - 1, FLOAT_DIGITS)
            errors[int(index)] = max(fmpq(10) ** places, abs(value) / fmpq(10) ** kept)
        elif not _is_exact(item):
            errors[int(index)] = abs(value) / 10 ** _digits_of(item) + fmpq(0 if value else 1, 10**300)
    return Terms(f"{name}(n)", integers="n", values=values, errors=errors)


def _is_exact(x: Any) -> bool:
    return isinstance(x, numbers.Rational | fmpz | fmpq)


def _digits_of(x: Any) -> int:
    """numpy has floats that are shorter than a double."""
    return FLOAT_DIGITS if getattr(x, "itemsize", 8) >= 8 else int(x.itemsize)


def _exactly(x: Any) -> fmpq:
    if _is_exact(x):
        return fmpq(int(x.numerator), int(x.denominator))
    if isinstance(x, Decimal) and x.is_finite() and abs(x.adjusted()) > MOST_DIGITS:
        raise OverflowError
    if hasattr(x, "_mpf_"):
        if (not x._mpf_[1] and x._mpf_[2]) or abs(x._mpf_[2]) > 4 * MOST_DIGITS:
            raise OverflowError
        return fmpq(-1) ** x._mpf_[0] * int(x._mpf_[1]) * fmpq(2) ** int(x._mpf_[2])
    if not isinstance(x, numbers.Real | Decimal):
        raise TypeError(f"{x!r:.30} is no real number")
    return fmpq(*x.as_integer_ratio())  # type: ignore[union-attr]


class _TermsUse(SuppliedUse):
    def __init__(self, given: Terms) -> None:
        self._given, self._first, self._last = given, min(given.values), max(given.values)
        self._has_no_gaps = len(given.values) == self._last - self._first + 1
        self._terms = list(given.values.values())
        super().__init__(given, integers=names(1)[0], last=self._last, goes_on=lambda: bool(self._recurrence))

    def _value(self, *parts: Number) -> Any:
        if (index := int(parts[0].p)) in self._given.errors:
            return NotImplemented
        return self._given.values.get(index, NotImplemented)

    def _estimate(self, *parts: Number) -> tuple[Number, str]:
        if (index := int(parts[0].p)) in self._given.errors:
            self.is_estimated = True
            return self._ball(index), self._name
        if index < self._last or not self._recurrence:
            gaps = "" if self._has_no_gaps else ", with gaps"
            raise Unsupported(f"{self._name} is given only from {self._first} to {self._last}{gaps}")
        self._recurrence.extend(self._terms, self._first, counted(parts[0], self._name))
        self.is_estimated = True
        return inexact(self._terms[index - self._first]), f"{self._name} beyond {self._last}"

    def _ball(self, index: int) -> arb:
        return ball(self._given.values[index]) + arb(0, ball(self._given.errors.get(index, 0)).upper())

    @cached_property
    def _recurrence(self) -> Recurrence | None:
        with suppress(OutOfBudget), allowance(_GUESS_BUDGET):
            return guessed(self._terms, self._first) if self._has_no_gaps and not self._given.errors else None
        return None

    def _regularity(self, analysis: Analysis, node: Node) -> Regularity:
        """On the user's word, as far as the last terms do not belie it."""
        assumed = super()._regularity(analysis, node)
        count = min(max(len(self._given.values) // 3, _FEWEST_SEEN), _MOST_SEEN)
        if self._recurrence and self._recurrence.is_late(self._terms):
            return irregular(node, "fits a recurrence that may change its course far out")
        if self._recurrence or not self._has_no_gaps:
            return assumed
        with precision(256):
            last = [self._ball(index) for index in list(self._given.values)[-count:]]
            found = of_terms(node, last)
        is_noisy_count = found.kind == Kind.IRREGULAR and all(0 < a <= b for a, b in pairwise(last))
        return found._replace(kind=Kind.AVERAGED) if is_noisy_count else found

    def note(self) -> str:
        words = f"{self._name} is given from {self._first} to {self._last}"
        if len(self._terms) > len(self._given.values) and self._recurrence:
            return f"{words}, and goes on by {self._recurrence.words}"
        return words + (", and is regular on your word" if self._is_assumed_regular else "")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Program(Supplied):
    function: Callable[..., Any]

    def use(self) -> SuppliedUse:
        return _ProgramUse(self)


def program(name: str, function: Callable[..., Any]) -> Program:
    """It takes the arguments that have no default, or one if Python cannot tell."""
    count = getattr(function, "nin", 1)  # of numpy's functions
    with suppress(ValueError, TypeError):
        parameters = inspect.signature(function).parameters.values()
        count = sum(x.default is x.empty and x.kind <= x.POSITIONAL_OR_KEYWORD for x in parameters) or count
    arguments = names(count)
    return Program(f"{name}({', '.join(arguments)})", counts=" ".join(arguments), function=function)


class _ProgramUse(SuppliedUse):
    def __init__(self, given: Program) -> None:
        super().__init__(given, counts=given.counts)
        self._given, self._known = given, dict[tuple[str, ...], Any]()

    def _returned(self, arguments: Sequence[int | float]) -> Any:
        if (key := tuple(map(repr, arguments))) not in self._known:
            spend(_CALL_COST + sum(x * x for x in arguments if type(x) is int) / _STEPS_A_UNIT)
            place = f"{self._name}({', '.join(key)})"
            try:
                found = self._given.function(*arguments)
                found = found[()] if getattr(found, "shape", None) == () else found
                if not hasattr(found, "_mpf_") or not found._mpf_[1]:
                    _exactly(found)
            except Exception as fault:  # whatever the user's code raises
                raise Unsupported(f"{place} gives no real number: {fault!r:.80}") from None
            self._known[key] = found
        return self._known[key]

    def _value(self, *parts: Number) -> Any:
        if not all(is_integer(x) and abs(x) <= MOST_INDEX for x in parts):
            return NotImplemented
        found = self._returned([int(x.p) for x in parts])
        return _exactly(found) if _is_exact(found) else NotImplemented

    def _estimate(self, *parts: Number) -> tuple[Number, str]:
        """The error takes in how far the value moves within the rounding of the arguments."""
        self.is_estimated = True
        middle, moved = ([self._argument(x, step) for x in parts] for step in (0, 1))
        value, other = (self._ball(self._returned(arguments)) for arguments in (middle, moved))
        error = (4 * abs(value.mid() - other.mid())).upper() + self._noise(middle)
        is_double = isinstance(self._returned(middle), float)
        return value + arb(0, error), f"{self._name} in doubles" if is_double else self._name

    def _noise(self, arguments: Sequence[int | float]) -> arb:
        """The error that cancellation in the user's code has left, by high differences of values nearby."""
        if not any(type(x) is float for x in arguments):
            return arb(0)
        steps = (1 - k * _NOISE_STEP for k in range(_NOISE_ORDER + 2))
        places = ([x * step if type(x) is float else x for x in arguments] for step in steps)
        with suppress(Unsupported), precision(256):
            values = [self._ball(self._returned(place)).mid() for place in places]
            if all(value.is_zero() for value in values):
                return arb(math.ulp(1))  # it may be a difference of equals
            for _ in range(_NOISE_ORDER):
                values = [b - a for a, b in pairwise(values)]
            return max(abs(value).upper() for value in values)
        return arb(0)

    def _argument(self, x: Number, step: int) -> int | float:
        if is_integer(x):
            return counted(x, self._name)
        if not 1e-300 < abs(found := float(x)) < 1e300:
            raise Unsupported(f"an argument of {self._name} is beyond the floats")
        return found + step * (4 * math.ulp(found) + float(ball(x).rad()))

    @staticmethod
    def _ball(found: Any) -> arb:
        error = arb(10) ** -_digits_of(found)
        if hasattr(found, "_mpf_") and found:
            return from_mpf(found, error)
        return (value := ball(_exactly(found))) + arb(0, (abs(value) * error + 1e-300).upper())

    def note(self) -> str:
        words = [f"believed to {FLOAT_DIGITS} digits"] if self.is_estimated else []
        words += ["regular on your word"] if self._is_assumed_regular else []
        return f"{self._name} is {' and '.join(words)}" if words else ""
