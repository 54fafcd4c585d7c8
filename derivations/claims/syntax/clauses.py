"""The grammar of what follows a formula: its limit, its ranges and its definitions."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from .declarations import ADJECTIVES
from .integers import integer_range
from .parser import Parser
from .statement import INTEGERS, REALS, Equation, Limit, Range, interval
from .tokens import ARROWS, BRACKETS, INEQUALITIES, KEYWORDS, RELATIONS, SEPARATORS
from .tree import INFINITY, MINUS_INFINITY, ZERO, Node, call, infinite, integer, rational, walk

_SETS = {"R": "R", "ℝ": "R", "Z": "Z", "ℤ": "Z", "N": "N", "ℕ": "N"}
#: The scripts that take the positive part of a set, and whether each keeps 0.
_PARTS = {"+": False, ">0": False, ">=0": True}
_NATURAL_PARTS = _PARTS | {"*": False, "0": True}
_ITEM_ENDS = ("", "⦄", *SEPARATORS)


class Comparisons(NamedTuple):
    """Inequalities, turned so that they rise. Several variables may share a place, as in `0 < x, y`."""

    items: list[list[Node]]
    #: Whether each link allows equality.
    closed: list[bool]
    #: The names that stand alone in it, as they were written.
    names: list[str]

    def ranges(self, subjects: Collection[str]) -> Iterator[tuple[str, Range]]:
        """Those of these variables, from the largest down: 0 < x < y < 1 is y in (0, 1), x in (0, y)."""
        places = [at for at, item in enumerate(self.items) if item[0].value in subjects]
        for at in reversed(places):
            below = max((place for place in range(at) if place not in places), default=-1)
            low = self.items[below][0] if below >= 0 else MINUS_INFINITY
            high = self.items[at + 1][0] if at < len(self.closed) else INFINITY
            span = interval(low, high, all(self.closed[below:at]), all(self.closed[at : at + 1]))
            yield from ((variable.value, span) for variable in self.items[at])


@dataclass
class Clauses:
    limit: Limit | None = None
    ranges: dict[str, Range] = field(default_factory=dict)
    equations: list[Equation] = field(default_factory=list)
    #: The variables that are said to be real, by an interval or by that word; and those said to be in N.
    reals: set[str] = field(default_factory=set)
    naturals: set[str] = field(default_factory=set)
    #: The column at which each variable is introduced.
    columns: dict[str, int] = field(default_factory=dict)


class ClauseParser(Parser):
    #: Those that the user has defined on earlier lines.
    constants: frozenset[str] = frozenset()

    def clauses(self) -> Clauses:
        found, chains = Clauses(), list[Comparisons]()
        while self.next.kind != "end":
            if not (words := self.take_all(*SEPARATORS)):
                raise self.unexpected("an operator, 'as', 'for' or 'where'")
            words += self.take_all(*(word for word in ADJECTIVES if word not in self.variables))
            start = self.next.start
            if start in self.declared.equations:
                left = self.sum()
                self.expect("=", ":=")
                found.equations.append((left, self.sum()))
                continue
            if self.word(1) in ARROWS or ("as" in words and not found.limit):
                limit = self._limit()
                if found.limit not in (None, limit):
                    raise self.fault("a claim can have only one limit", start)
                found.limit, names = limit, [limit.variable]
            elif self.word(self._after_names(0)) in ("in", "="):
                names = self._membership(found)
            else:
                chains.append(self.chain())
                names = chains[-1].names
            for name in names:
                found.columns.setdefault(name, start)
                if {"integer", "integers"} & {*words}:
                    self._restrict(found, name, INTEGERS)
                if "real" in words:
                    found.reals.add(name)
        for chain in sorted(chains, key=lambda chain: len(chain.names)):
            self._apply(found, chain)
        return found

    def _apply(self, found: Clauses, chain: Comparisons) -> None:
        """A chain is about those of its variables that have no bounds yet, or else about its first."""
        constants = {*self.constants, *(left.value for left, _ in found.equations if left.head == "symbol")}
        names = [name for name in chain.names if name not in constants]
        bounded = {name for name, span in found.ranges.items() if span not in (REALS, INTEGERS)}
        words = [token.text for token in self.tokens]
        subjects = [name for name in names if name not in bounded | self.declared.limits]
        # A name that stands nowhere else is more likely a misprint than a variable, and x < y bounds one.
        subjects = [name for name in subjects if words.count(name) > 1] or subjects[:1] or names[:1]
        subjects += [item[0].value for item in chain.items if len(item) > 1]
        if all(item[0].value in subjects for item in chain.items):
            subjects = subjects[:1]
        ranges = list(chain.ranges(subjects))
        ends = {end for _, span in ranges for end in span[:2]}
        if not ranges or any(item[0].value not in subjects and item[0] not in ends for item in chain.items):
            raise self.fault("a range needs a variable between its ends, as in 0 < x <= 1", chain.items[0][0])
        for name, span in ranges:
            self._restrict(found, name, span)

    def _restrict(self, found: Clauses, name: str, span: Range) -> None:
        """Join conditions that bound different ends, as `x > 0, x < 1` and `n in Z, n >= 1` do."""
        known = found.ranges.get(name, span)
        lows = {(x.low, x.low_closed) for x in (known, span)} - {(MINUS_INFINITY, False)}
        highs = {(x.high, x.high_closed) for x in (known, span)} - {(INFINITY, False)}
        if len(lows) > 1 or len(highs) > 1:
            raise self.fault(f"{name:.30} has two ranges", found.columns.get(name))
        low, low_closed = lows.pop() if lows else (MINUS_INFINITY, False)
        high, high_closed = highs.pop() if highs else (INFINITY, False)
        if low == high and not (low_closed and high_closed):
            raise self.fault(f"the range of {name:.30} is empty", low)
        found.ranges[name] = Range(low, high, low_closed, high_closed, known.integer or span.integer)

    def variable(self) -> Node:
        kind, word, start, _ = self.next
        if word in self.vocabulary.constants:
            raise self.fault(f"{word} is a constant, and cannot be a variable")
        if kind != "name" or word in KEYWORDS:
            raise self.unexpected("a variable")
        self.at += 1
        return self.node("symbol", start, value=word)

    def variables_listed(self) -> list[Node]:
        found = [self.variable()]
        while self.take(","):
            found.append(self.variable())
        return found

    def _after_names(self, offset: int) -> int:
        """The offset of the token after a list such as `x, y`."""
        while self.word(offset + 1) == "," and self.word(offset) in self.variables:
            offset += 2
        return offset + 1

    def _limit(self) -> Limit:
        """`x -> 1+` may also be written 1^+, 1 + 0 or ↓ 1; and `0+` as +0."""
        variable, signs = self.variable().value, [*self.expect(*ARROWS).text[2:]]
        first, point = self.next, self.sum()
        if point.head in ("+", "-") and point.args[1] == ZERO:
            point, signs = point.args[0], [*signs, point.head]
        elif first.text in ("+", "-") and rational(point) == 0:
            signs.append(first.text)
        bracket = self.take("^", "_") and self.take(*BRACKETS)
        signs += self.take_all("+", "-")
        if bracket:
            self.expect(BRACKETS[bracket.text])
        if len({*signs}) > 1 or (point.head in ("+", "-") and point.args[1] == ZERO):
            raise self.fault("a limit has one side: write a+ or a-", first.start)
        side = 0 if not signs or infinite(point) else 1 if signs[0] == "+" else -1
        return Limit(variable, ZERO if rational(point) == 0 else point, side)

    def chain(self) -> Comparisons:
        """`x > 0`, `0 < x <= 1` or `0 < x < y`; or `|x| < 1`."""
        items = [self.variables_listed() if self._after_names(0) > 1 else [self.sum()]]
        if self.next.text not in (*INEQUALITIES, "!=", "≪", "≫"):
            raise self.fault("expected a range such as x > 0, or else one claim at a time", items[0][0])
        signs = [self.expect(*INEQUALITIES).text]
        direction = signs[0][0]
        while len(items) == len(signs):
            items.append(self._item(direction, items[-1][0]))
            signs += [sign.text] if (sign := self.take(direction, direction + "=")) else []
        names = [x.value for item in items for x in item if x.head == "symbol"]
        closed = ["=" in sign for sign in signs]
        if direction == ">":
            items, closed = items[::-1], closed[::-1]
        lowest, bound = items[0][0], items[1][0]
        if lowest.head == "abs" and (x := lowest.args[0]).head == "symbol" and len(items) == 2:
            return Comparisons([[call("neg", bound)], [x], [bound]], closed * 2, [x.value])
        return Comparisons(items, closed, names)

    def _item(self, direction: str, before: Node) -> list[Node]:
        """An expression, or the variables of `0 < x, y`. Those of `0 < x, y < 1` are refused."""
        x, y, following = self.word(0), self.word(2), self.word(self._after_names(0))
        if self.word(1) == "," and x != y and {x, y} <= self.variables:
            if following in _ITEM_ENDS or following == "}":
                return self.variables_listed()
            if following in (direction, direction + "=") and (direction == "<" or before.head != "symbol"):
                readings = f"both {x:.9} and {y:.9} lie between the ends, or each has one bound"
                raise self.fault(
                    f"either {readings}: write '{x:.9}, {y:.9} in (a, b)', or 'and' for the comma"
                )
        return [self.sum()]

    def _membership(self, found: Clauses) -> list[str]:
        """`x, y in [0, 1]`, `a = 1/3` or `n = 1, 2, ...`"""
        names = [variable.value for variable in self.variables_listed()]
        if self.expect("in", "=").text == "=":
            span = self._values(self.sum())
        else:
            is_natural, span = _SETS.get(self.next.text) == "N", self.domain()
            found.naturals.update(names if is_natural else ())
            found.reals.update(() if span.integer else names)
        for name in names:
            self._restrict(found, name, span)
        return names

    def domain(self) -> Range:
        """An interval, `a..b`, integers in braces, or a set such as R. N is left without its lower end."""
        if self.next.text in _SETS and self.next.text not in self.variables:
            return self._set()
        if self.take("⦃"):
            span = self._values(self.sum())
            self.expect("⦄")
            return span
        if self.next.text in ("(", "[") and "," in self.enclosed():
            opening, low, high = self.expect("(", "["), self.sum_until(","), self.sum()
            return interval(low, high, opening.text == "[", self.expect(")", "]").text == "]")
        return self._integers(self.sum_until(".."), self.sum())

    def _set(self) -> Range:
        name = _SETS[self.expect(*_SETS).text]
        if not self.take("^", "_"):
            return REALS if name == "R" else INTEGERS
        words = self.enclosed() if self.next.text in BRACKETS else [self.next.text]
        script, parts = "".join(words), _NATURAL_PARTS if name == "N" else _PARTS
        if script not in parts:
            raise self.fault("write this set as an interval, or as a..b")
        self.at += len(words) + (2 if self.next.text in BRACKETS else 0)
        span = interval(ZERO, INFINITY, parts[script])
        return span if name == "R" else integer_range(span, ())

    def _values(self, low: Node) -> Range:
        """From its first value on: `1/3`, `1..9`, `1, 2, 3`, `0, 1, ...` or `1, ..., n`."""
        if self.take(".."):
            return self._integers(low, self.sum())
        high = low
        while self.next.text == "," and self.word(1).isdecimal() and self.word(2) in ("...", *_ITEM_ENDS):
            self.at += 1
            previous, high = integer(high), self.numeral()
            if previous is None or high.value != previous + 1:
                raise self.fault("a list of values must be of integers that rise by 1", high)
        if (self.word(0), self.word(1)) == (",", "..."):
            self.at += 1
        if not self.take("..."):
            return Range(low, high, integer=low != high)
        length = next(k for k in range(1, len(self.tokens)) if self.word(k) in (*_ITEM_ENDS, *RELATIONS))
        has_end = length > 1 and self.word(length) in _ITEM_ENDS and self.take(",")
        return self._integers(low, self.sum() if has_end else INFINITY)

    def _integers(self, low: Node, high: Node) -> Range:
        for end in (low, high):
            heads = set() if infinite(end) else {node.head for node in walk(end)}
            if (rational(end) or 0) % 1 or (heads & {"constant", "digits"} and not heads & {"floor", "ceil"}):
                raise self.fault("this could be integers or an interval: write integer ends, or [a, b]", end)
        return interval(low, high, integer=True)
