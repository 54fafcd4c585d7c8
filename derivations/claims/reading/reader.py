"""The grammar of whole claims, and what a claim must satisfy to have one meaning."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ...expressions.tree import BINDERS, CONSTANTS, INFINITY, ONE, ZERO, Node, free_symbols, infinite, walk
from .expression import FOR, KEYWORDS, Parser
from .sizes import MOST_MAGNITUDE, is_outsized, is_reversed
from .statement import Limit, Range, Remainder, Statement
from .vocabulary import ALIASES, COUNTING, FUNCTIONS, INDICES, is_size

#: A sum of so many terms is a tree so deep.
MOST_DEPTH = 150

_ORDERS = ("<", "<=", ">", ">=")
_MINUS_INFINITY = Node("neg", (INFINITY,))


def read_claim(text: str, latex: bool = False) -> Statement:
    """The claim that the text makes; or a ValueError of one line that points at the fault."""
    return _Reader(_Reader(text, latex=latex).statement(claim=True).text).statement(claim=True)


def read_expression(text: str, latex: bool = False) -> Statement:
    """An expression with its limit or its ranges."""
    return _Reader(_Reader(text, latex=latex).statement(claim=False).text).statement(claim=False)


def read_function(text: str, variable: str) -> Node:
    """A bare expression in one variable."""
    reader = _Reader(text, variable)
    tree = reader.sum()
    if reader.next.kind != "end":
        raise reader.unexpected("an operator")
    for node in walk(tree):
        if node.head == "symbol" and node.value != variable:
            raise reader.fault(f"unknown name {node.value[:30]}: the variable is {variable}", node.span[0])
    reader.check_part(tree, {variable})
    return tree


class _Reader(Parser):
    def statement(self, claim: bool) -> Statement:
        left = self.sum()
        links = self._links() if claim else []
        limit, ranges = self._clauses()
        sides = [left, *(side for _, side in links)]
        for side in sides:
            self._check_depth(side)
        relation, right = links[0] if links else (None, ZERO)
        remainder = None
        if relation == "->":
            relation, remainder = "=", Remainder("o", ONE)
        elif relation in ("=", "~") and any(node.head in ("O", "o") for node in walk(right)):
            relation, (right, remainder) = "=", self._without_remainder(right)
        statement = Statement(left, relation, right, remainder, limit, ranges, chain=tuple(links[1:]))
        self._check_relation(statement)
        parts = [left, right, *sides[2:], *([remainder.size] if remainder else [])]
        self._check_names(parts, limit, ranges)
        return _with_whole_numbers(statement, parts)

    def _links(self) -> list[tuple[str, Node]]:
        links = []
        while relation := self.take("=", "~", "->", *_ORDERS):
            self.is_series = relation.text == "~"
            links.append((relation.text, self.sum()))
            self.is_series = False
        if not links:
            raise self.unexpected("an operator, or one of = ~ < <= > >=")
        return links

    def _clauses(self) -> tuple[Limit | None, dict[str, Range]]:
        limit = None
        ranges: dict[str, Range] = {}
        while self.next.kind != "end":
            comma = self.take(",", "and")
            is_approach = comma and self.next.kind == "name" and self.tokens[self.at + 1].text == "->"
            if limit is None and (self.take("as") or is_approach):
                limit = self._limit()
            elif self.take(*FOR) or comma:
                self.take("all")
                start = self.next.start
                for name, span in self._ranges():
                    ranges[name] = self._shared(name, ranges[name], span, start) if name in ranges else span
            else:
                raise self.unexpected("an operator, 'as' or 'for'")
        return limit, ranges

    def _shared(self, name: str, one: Range, other: Range, start: int) -> Range:
        """`x > 0, x < 1`."""
        for above, below in ((one, other), (other, one)):
            if infinite(above.high) and infinite(below.low):
                whole = above.whole or below.whole
                span = _range(above.low, below.high, above.low_closed, below.high_closed)
                return _whole_range(span) if whole else span
        raise self.fault(f"{name} has two ranges", start)

    def _variable(self) -> str:
        token = self.next
        if token.text in CONSTANTS:
            raise self.fault(f"{token.text} is a constant, and cannot be a variable")
        if token.kind != "name" or token.text in (*CONSTANTS, *KEYWORDS):
            raise self.unexpected("a variable")
        self.at += 1
        return token.text

    def _limit(self) -> Limit:
        variable = self._variable()
        self.expect("->")
        point = self.sum()
        bracket = self.take("^") and self.take("(")
        sign = self.take("+", "-")
        if bracket:
            self.expect(")")
        return Limit(variable, point, 0 if not sign or infinite(point) else 1 if sign.text == "+" else -1)

    def _ranges(self) -> list[tuple[str, Range]]:
        """`x in ...`, `a = 1/3`, `x > 0` or `0 < x <= 1`. Several names may share a range: `x, y in ...`."""
        words = [token.text for token in self.tokens[self.at :]] + [""] * 3
        if self.take("|"):
            name, _, order = self._variable(), self.expect("|"), self.expect("<", "<=")
            end, closed = self.sum(), order.text == "<="
            return [(name, _range(Node("neg", (end,)), end, closed, closed))]
        is_named = words[0] in self.variables and words[0] not in CONSTANTS and words[3] not in _ORDERS
        if self.next.kind != "name" or not (
            words[1] in (",", "in", "=") or (is_named and words[1] in _ORDERS)
        ):
            return [self._between()]
        names = [self._variable()]
        while self.take(","):
            names.append(self._variable())
        sign = self.expect("in", "=", *_ORDERS).text
        if sign == "in":
            span = self._interval()
        elif sign == "=":
            low = self.sum()
            span = _range(low, self.sum(), whole=True) if self.take("..") else Range(low, low)
            if re.match(r",\s*\d+\s*(,|$)", self.line[self.next.start :]):
                raise self.fault("write whole numbers as a range, such as 'n in 1..oo'")
        elif sign[0] == ">":
            span = _range(self.sum(), INFINITY, low_closed=sign == ">=")
        else:
            span = _range(_MINUS_INFINITY, self.sum(), high_closed=sign == "<=")
        return [(name, span) for name in names]

    def _between(self) -> tuple[str, Range]:
        """`0 < x <= 1`, `1 >= x > 0` or `0 < x`."""
        first, order = self.sum(), self.expect(*_ORDERS).text
        name, rises = self._variable(), order[0] == "<"
        second = self.take(order[0], order[0] + "=")
        last = self.sum() if second else INFINITY if rises else _MINUS_INFINITY
        closed = ("=" in order, bool(second and "=" in second.text))
        return name, _range(first, last, *closed) if rises else _range(last, first, *closed[::-1])

    def _interval(self) -> Range:
        start = self.at
        if self.next.text in ("R", "Z", "N") and self.tokens[self.at + 1].text in ("", ",", *KEYWORDS):
            if self.next.text == "N":
                raise self.fault("the natural numbers may start at 0 or at 1: write 0..oo or 1..oo")
            return _range(_MINUS_INFINITY, INFINITY, whole=self.expect("R", "Z").text == "Z")
        if opening := self.take("(", "["):
            low = self.sum()
            if self.take(","):
                high, closing = self.sum(), self.expect(")", "]")
                if "{" in self.line[opening.start]:
                    raise self.fault(
                        "write an interval in ( ) or [ ], or whole numbers as a..b", opening.start
                    )
                if low == high and (opening.text, closing.text) != ("[", "]"):
                    raise self.fault("the range is empty", opening.start)
                return _range(low, high, opening.text == "[", closing.text == "]")
            self.at = start
        low = self.sum()
        self.expect("..")
        return _range(low, self.sum(), whole=True)

    def _without_remainder(self, node: Node) -> tuple[Node, Remainder]:
        """Take the one O term out of sums and products: B*(1 + O(C)) is B + O(B*C)."""
        if node.head in ("O", "o"):
            return ZERO, Remainder(node.head, node.args[0])
        holding = [i for i, part in enumerate(node.args) if any(n.head in ("O", "o") for n in walk(part))]
        if len(holding) > 1 or node.head not in ("+", "-", "*", "/") or (node.head, holding) == ("/", [1]):
            raise self.fault(
                "write one O or o term, added to the right side or to a factor of it", node.span[0]
            )
        (place,) = holding
        (rest, (kind, size)), other = self._without_remainder(node.args[place]), node.args[1 - place]

        def joined(part: Node) -> Node:
            if node.head == "*" and part == ONE:
                return other
            return Node(node.head, (other, part) if place else (part, other), span=node.span)

        if node.head in ("*", "/"):
            return ZERO if rest == ZERO else joined(rest), Remainder(kind, joined(size))
        if rest == ZERO:
            return Node("neg", (other,)) if (node.head, place) == ("-", 0) else other, Remainder(kind, size)
        return joined(rest), Remainder(kind, size)

    def _check_depth(self, node: Node) -> None:
        level = [node]
        for _ in range(MOST_DEPTH):
            level = [argument for part in level for argument in part.args]
        if level:
            raise self.fault(f"the limit is {MOST_DEPTH} operations in a row", node.span[0])

    def _check_relation(self, statement: Statement) -> None:
        asymptotic = statement.relation == "~" or statement.remainder
        if statement.chain:
            relations = {statement.relation, *(relation for relation, _ in statement.chain)}
            if asymptotic or not relations <= {"=", *_ORDERS}:
                raise self.fault("only = and inequalities can be chained", statement.chain[0][1].span[0])
        if asymptotic and not statement.limit:
            raise self.fault("an asymptotic claim needs a limit, such as 'as x -> oo'")
        if statement.relation and statement.limit and not asymptotic:
            raise self.fault("a claim with a limit needs ~, or = with an O or o term", statement.left.span[1])

    def _check_names(self, parts: list[Node], limit: Limit | None, ranges: dict[str, Range]) -> None:
        known: set[str] = set()
        for name, span in ranges.items():
            for end in (span.low, span.high):
                self.check_part(end, known, may_be_infinite=not span.fixed)
            if is_reversed(span.low, span.high):
                raise self.fault(f"the range of {name} is empty", span.low.span[0])
            known.add(name)
        if limit:
            if limit.variable in known:
                raise self.fault(f"{limit.variable} has both a limit and a range", limit.point.span[0])
            self.check_part(limit.point, known, may_be_infinite=True)
            known.add(limit.variable)
        for part in parts:
            self.check_part(part, known)

    def check_part(self, part: Node, known: set[str], may_be_infinite: bool = False) -> None:
        self._check_depth(part)
        if infinite(part):
            if not may_be_infinite:
                raise self.fault(
                    "oo can only be a limit, or an end of a range, sum or integral", part.span[0]
                )
        elif part.head in ("O", "o"):
            raise self.fault("one O or o term can stand on the right of =", part.span[0])
        elif part.head == "symbol" and part.value not in known:
            raise self.fault(_unknown(part.value, known), part.span[0])
        elif part.head in known and part.head in FUNCTIONS:
            raise self.fault(f"{part.head} is both a variable and a function", part.span[0])
        for place, argument in enumerate(part.args if not infinite(part) else ()):
            inner = known | {part.args[1].value} if part.head in BINDERS and place < 2 else known
            is_end = place >= 2 and part.head in (*BINDERS, "gammainc", "qp")
            self.check_part(argument, inner, is_end)
        if is_outsized(part):
            raise self.fault(f"the limit for the size of a number is 10^±{MOST_MAGNITUDE:,}", part.span[0])


def _unknown(name: str, known: set[str]) -> str:
    if name == "gamma":
        return "gamma needs an argument in brackets; Euler's constant is euler"
    if ALIASES.get(name, name) in FUNCTIONS:
        return f"{name} needs its arguments in brackets, or as a variable a range"
    if len(name) > 1 and set(name) <= known:
        return f"unknown name {name[:30]} (for a product write {'*'.join(name[:30])})"
    if name in ("i", "I"):
        return f"{name} has no range, and claims are about real numbers"
    return f"{name[:30]} is no constant and has no range (add 'for {name[:30]} in [a, b]')"


def _range(
    low: Node, high: Node, low_closed: bool = True, high_closed: bool = True, whole: bool = False
) -> Range:
    return Range(low, high, low_closed and not infinite(low), high_closed and not infinite(high), whole)


def _counted(node: Node, indices: bool) -> Iterator[str]:
    """The free variables that count something, or also those that stand where only whole numbers can."""
    places = COUNTING.get(node.head, INDICES.get(node.head, ()) if indices else ())
    if node.head == "law":
        places = tuple(i for i, name in enumerate(node.value.parameters, 1) if is_size(node.value.name, name))
    if indices and node.head == "^" and node.args[0].head == "neg" and not free_symbols(node.args[0]):
        places = (1,)
    for place, argument in enumerate(node.args):
        names = {*_counted(argument, indices), *(_unrounded(argument) if place in places else ())}
        yield from names - {node.args[1].value} if node.head in BINDERS and place < 2 else names


def _unrounded(node: Node) -> frozenset[str]:
    if node.head in ("floor", "ceil", "primepi"):
        return frozenset()
    if node.head in BINDERS or not node.args:
        return free_symbols(node)
    return frozenset().union(*map(_unrounded, node.args))


def _with_whole_numbers(statement: Statement, parts: list[Node]) -> Statement:
    everything = Node("list", tuple(parts))
    counted = set(_counted(everything, indices=False))
    ranges = {
        name: _whole_range(span) if name in counted and not span.fixed and not span.whole else span
        for name, span in statement.ranges.items()
    }
    whole = {name for name, span in ranges.items() if span.whole}
    whole |= {name for name in counted & set(ranges) if _is_whole(ranges[name].low) and ranges[name].fixed}
    if statement.limit and statement.limit.variable in _counted(everything, indices=True):
        whole.add(statement.limit.variable)
    return replace(statement, ranges=ranges, whole=frozenset(whole))


def _is_whole(node: Node) -> bool:
    return _is_whole(node.args[0]) if node.head == "neg" else node.head == "number" and node.value % 1 == 0


def _whole_range(span: Range) -> Range:
    """The whole numbers of an interval."""

    def inside(end: Node, closed: bool, inwards: str, outwards: str, step: str) -> Node:
        if infinite(end) or (closed and _is_whole(end)):
            return end
        if closed:
            return Node(inwards, (end,))
        if end.head == "number" and step == "+":
            return Node("number", value=end.value // 1 + ONE.value)
        return Node(step, (end if _is_whole(end) else Node(outwards, (end,)), ONE))

    low = inside(span.low, span.low_closed, "ceil", "floor", "+")
    return _range(low, inside(span.high, span.high_closed, "floor", "ceil", "-"), whole=True)
