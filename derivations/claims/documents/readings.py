"""A link of a chain, and the claims that it could be making where the text leaves something unsaid."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice, product
from typing import NamedTuple

from ..functions.table import VOCABULARY
from ..reading import read_claim
from ..syntax.statement import INTEGER_NAME, Equation, Limit, Range, Statement, interval
from ..syntax.tree import INFINITY, ONE, ZERO, infinite, number, symbol
from ..syntax.typeset import latex
from .complex_parts import UNIT, in_real_terms
from .conditions import POSITIVE

#: The natural ranges of a variable that has none, the likeliest first.
_INTEGER_RANGES = (interval(ONE, INFINITY, integer=True), interval(number(3), INFINITY, integer=True))
_REAL_RANGES = (POSITIVE, interval(ZERO, ONE, False, False), interval(ONE, INFINITY, False))
_MOST_RANGES = 9
#: That of a variable which chooses between two things.
BOTH = interval(ZERO, ONE, integer=True)
#: A formula that holds at one of these values may be meant for a range around it. They are inside and
#: outside the unit interval, negative, small and large; and prime, even and odd.
_REAL_PROBES = tuple(map(Fraction, ("0.31", "2.3", "-0.43", "0.004", "41", "0.87", "1.2", "-2.7")))
_INTEGER_PROBES = tuple(map(Fraction, (7, 12, 41, 4)))
_MOST_PROBES = 64
#: The first narrow range ends at the reciprocal of this, inside the radius 1/4 of Catalan's series.
_NARROW_FROM = 5
GUESSED = " (not stated)"
#: These letters may be integers without the text saying so.
_COUNTS = re.compile(f"{INTEGER_NAME.pattern}|[dpqr]")


class Sense(NamedTuple):
    """One way to take the formula: with some values of its letters, and as exact or asymptotic."""

    formula: str
    definitions: tuple[Equation, ...]
    variables: tuple[str, ...]
    assumed: tuple[str, ...] = ()
    is_asymptotic: bool = False
    #: That of its \lim.
    limit: Limit | None = None
    #: Why it is no erratum if it fails in this form.
    doubt: str | None = None
    #: Whether i is the imaginary unit.
    is_complex: bool = False
    #: Whether its left side is that of the link before, so that it needs that link to hold.
    is_shortcut: bool = False


class Reading(NamedTuple):
    form: Sense
    ranges: Mapping[str, Range]
    limit: Limit | None = None

    def assuming(self, words: str) -> "Reading":
        return self._replace(form=self.form._replace(assumed=(*self.form.assumed, words)))

    def statement(self, formula: str | None = None) -> Statement:
        conditions = [_written(name, span) for name, span in self.ranges.items()]
        if self.limit:
            name, point, side = self.limit
            conditions.insert(0, rf"{_letter(name)} \to {latex(point, VOCABULARY)}{('', '^+', '^-')[side]}")
        clauses = "".join(rf" \text{{ and }} {condition}" for condition in conditions)
        found = read_claim((formula or self.form.formula) + clauses, True, self.form.definitions)
        return in_real_terms(found) if self.form.is_complex else found


@dataclass
class Candidate:
    forms: list[Sense]
    #: The ranges and the limit that the text states for this formula, and those that it has had nearby.
    stated: dict[str, Range] = field(default_factory=dict)
    nearby: dict[str, Range] = field(default_factory=dict)
    stated_limits: list[Limit] = field(default_factory=list)
    nearby_limits: list[Limit] = field(default_factory=list)
    #: Whether each is said to be an integer, or real.
    integers: dict[str, bool] = field(default_factory=dict)
    #: Why it is no erratum if it fails; and why it is one only if a small correction makes it true.
    doubt: str | None = None
    caution: str | None = None
    #: The same link with an earlier side that is equal to its left one, which may be easier to decide.
    shortcut: "Candidate | None" = None

    def readings(self, form: Sense) -> Iterator[Reading]:
        for limit in self._limits(form):
            names = [
                name for name in self._variables(form, self.stated) if not limit or name != limit.variable
            ]
            options = [[BOTH] if form.is_complex and x == UNIT else self._options(x, names) for x in names]
            choices = product(*(range(len(spans)) for spans in options[:4]))
            for choice in sorted(choices, key=sum)[:_MOST_RANGES]:
                places = (*choice, *[0] * len(names))
                ranges = {name: spans[at] for name, spans, at in zip(names, options, places, strict=False)}
                yield Reading(form, ranges | self._approach(limit), limit)
            counts = [name for name in names if _COUNTS.fullmatch(name) and name not in self.integers]
            ranges = {name: spans[0] for name, spans in zip(names, options, strict=True)}
            if counts := [
                name for name in counts if not ranges[name].integer and infinite(ranges[name].high)
            ]:
                ranges |= {name: ranges[name]._replace(integer=True) for name in counts}
                yield Reading(form, ranges | self._approach(limit), limit)

    def _variables(self, form: Sense, ranges: Mapping[str, Range]) -> list[str]:
        """With those on which their ranges depend."""
        names = list(form.variables)
        for name in names:
            span = ranges.get(name, POSITIVE)
            names += sorted((span.low.free | span.high.free) - {*names})
        return names

    def _options(self, name: str, names: list[str]) -> list[Range]:
        is_integer = self.integers.get(name, False)
        if span := self.stated.get(name):
            return [span._replace(integer=is_integer)]
        is_integer = self.integers.get(name, bool(INTEGER_NAME.fullmatch(name)))
        found = list(_INTEGER_RANGES if is_integer else _REAL_RANGES)
        if name in ("p", "q") and not is_integer:  # probabilities
            found.sort(key=lambda span: span.high != ONE)
        if (
            is_integer
            and name in "jk"
            and "n" in names
            and "n" not in self.stated.get("n", POSITIVE).high.free
        ):
            found.insert(1, interval(ONE, symbol("n"), integer=True))
        span = self.nearby.get(name)
        if (
            span
            and span.low.free | span.high.free <= {*names} - {name}
            and self._is_apart(span)
            and span[:2] != (found[0].low, INFINITY)
        ):
            is_unit = span[:2] == (ZERO, ONE) and not span.integer
            found.insert(0, span._replace(integer=is_integer and not is_unit))
        return found

    def _is_apart(self, span: Range) -> bool:
        """Whether the variables in its ends have ranges with plain ends, so that there is no circle."""
        spans = [
            self.stated.get(name) or self.nearby.get(name) or POSITIVE
            for name in span.low.free | span.high.free
        ]
        return not any(x.low.free | x.high.free for x in spans)

    def _approach(self, limit: Limit | None) -> dict[str, Range]:
        if limit and limit.point == INFINITY and self.is_integer(limit.variable):
            return {limit.variable: _INTEGER_RANGES[0]}
        return {}

    def is_integer(self, name: str) -> bool:
        return self.integers.get(name, bool(INTEGER_NAME.fullmatch(name)))

    def _limits(self, form: Sense) -> list[Limit | None]:
        if form.limit or not form.is_asymptotic:
            return [form.limit]
        found = [limit for limit in self.stated_limits if limit.variable in form.variables][-1:]
        if not found:
            found = [limit for limit in self.nearby_limits[::-1] if limit.variable in form.variables][:1]
            for name in sorted(form.variables, key=lambda name: name not in "nNxzε")[:3]:
                found.append(Limit(name, INFINITY))
                if not self.is_integer(name):
                    found.append(Limit(name, ZERO, 1))
        # Where the text has x > 0 or says nothing, x -> 0 may be from above.
        sides = [limit._replace(side=1) for limit in found if not limit.side and limit.point == ZERO]
        return [limit for limit in dict.fromkeys(found + sides) if limit.point.free <= {*form.variables}]

    def is_limit_stated(self, reading: Reading) -> bool:
        limit = reading.limit
        return not limit or bool(reading.form.limit) or any(x[:2] == limit[:2] for x in self.stated_limits)

    def unstated(self, reading: Reading) -> list[str]:
        limited = reading.limit and reading.limit.variable
        return [name for name in reading.ranges if name not in self.stated and name != limited]

    def probes(self, reading: Reading) -> Iterator[Reading]:
        """With a value for each variable that has no stated range. No two variables have the same one."""
        names = self.unstated(reading)
        values = [_probes(name, at, self.is_integer(name)) for at, name in enumerate(names)]
        choices = product(*(range(len(found)) for found in values[:4]))
        for choice in islice(sorted(choices, key=max) if names else (), _MOST_PROBES):
            points = [number(found[at]) for found, at in zip(values, (*choice, *choice * 9), strict=False)]
            fixed = {name: Range(point, point) for name, point in zip(names, points, strict=True)}
            yield reading._replace(ranges={**reading.ranges, **fixed})

    def narrowed(self, reading: Reading) -> Reading:
        """With ranges that are small and apart, as a power series or a divided difference needs."""
        reals = [name for name in self.unstated(reading) if not reading.ranges[name].integer]
        ends = [number(Fraction(1, _NARROW_FROM + at)) for at in range(len(reals) + 1)]
        spans = {name: interval(ends[at + 1], ends[at], False, False) for at, name in enumerate(reals)}
        return reading._replace(ranges={**reading.ranges, **spans})

    def assumed(self, reading: Reading) -> list[str]:
        found = []
        if reading.limit and not reading.form.limit:
            name, point, side = reading.limit
            origin = " (stated)" if self.is_limit_stated(reading) else GUESSED
            found.append(f"{name} -> {Range(point, point).written('')[3:]}{('', '+', '-')[side]}{origin}")
        for name, span in reading.statement().all_ranges.items():
            if reading.limit and name == reading.limit.variable:
                found += [f"{name} is an integer"] if span.integer else []
            else:
                found.append(span.written(name) + (" (stated)" if name in self.stated else GUESSED))
        return [*found, *reading.form.assumed]


def _probes(name: str, place: int, is_integer: bool) -> list[Fraction]:
    if not is_integer:
        return [x + (place if x.denominator == 1 else x * place / 23) for x in _REAL_PROBES]
    if name in "ijk" and place < 2:  # an index is usually at most the other integers
        return [Fraction(x) for x in ((3, 4, 2) if name == "k" else (2, 3))]
    return [x + 6 * place for x in _INTEGER_PROBES]


def _letter(name: str) -> str:
    return latex(symbol(name), VOCABULARY)


def _written(name: str, span: Range) -> str:
    """As inequalities, from which the reader tells an integer by its place, as it would in the text."""
    x, low, high = _letter(name), latex(span.low, VOCABULARY), latex(span.high, VOCABULARY)
    if span.fixed:
        return f"{x} = {low}"
    above = "" if infinite(span.low) else low + (r" \le " if span.low_closed else " < ")
    below = "" if infinite(span.high) else (r" \le " if span.high_closed else " < ") + high
    found = [rf"{x} \in \mathbb{{Z}}"] if span.integer else []
    if span.low.free and span.high.free and not span.integer:
        left, right = "(["[span.low_closed], ")]"[span.high_closed]
        found.append(rf"{x} \in {left}{low}, {high}{right}")
    elif below or not above or not span.low.free:
        found += [above + x + below] if above or below else []
    else:
        found.append(x + (r" \ge " if span.low_closed else " > ") + low)
    return r" \text{ and } ".join(found or [rf"{x} \in \mathbb{{R}}"])
