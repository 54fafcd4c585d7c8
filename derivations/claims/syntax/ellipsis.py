"""The general term of a sum or a product that is written with dots.

Candidates come from the shapes of the terms, and are tested on all of them by exact values at a few points.
One is taken only if every other that explains as many terms goes on in the same way.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce
from hashlib import blake2b
from itertools import product as combinations
from operator import add, mul, neg, sub, truediv
from typing import NamedTuple

from .factors import added, factors, is_negative, negated, product
from .tree import INFINITY, ONE, ZERO, Node, call, integer, number, rational, substitute, symbol, walk

#: The search takes the square of a term's size.
_MOST_NODES = 50
_MOST_SLOTS, _MOST_NUMERALS = 3, 5
#: A symbol in more places of the last term stands for the index in all of them, or in one.
_MOST_PLACES = 4
#: Powers and factorials with more bits are not worked out.
_MOST_BITS = 5000
#: The first symbol's values, and the steps to the next one's. They differ modulo 2, 3 and 4, and lie beyond
#: the indices that are written out.
_POINTS = ((23, 18), (30, 17), (37, 25))
_INDICES = range(-1, 13)
Form = Callable[[Node], Node]
#: How a numeral in the terms of a series may depend on the index, if not linearly.
_FORMS: tuple[Form, ...] = (
    lambda k: call("^", k, 2),
    lambda k: call("factorial", k),
    *(partial(call, "^", base) for base in (2, 3, 5, 10)),
)
_OPERATIONS: dict[str, Callable[..., Fraction]] = {"+": add, "-": sub, "*": mul, "/": truediv, "neg": neg}


class Run(NamedTuple):
    """The last `length` terms before the dots are `term` at indices that go by `step` up to `reached`."""

    term: Node
    reached: Node
    step: int
    length: int
    end: Node


def continued(
    head: str, terms: Sequence[Node], sign: str, last: Node | None, is_endless: bool, index: Node
) -> Node | None:
    """The sum or product that has these terms, then this sign and dots, and then perhaps a last term."""
    if not terms or any(node.size > _MOST_NODES for node in (*terms[-2:], last or ONE)):
        return None
    search = _Search(terms, index, last)
    runs = list(search.finite(last) if last else search.infinite())
    if last and not runs:
        runs = list(search.onward(last))
    longest = [run for run in runs if run.length == max(other.length for other in runs)]
    if len({search.continuation(run) for run in longest}) != 1:
        return None
    run = min(longest, key=lambda run: (bool(run.reached.free), abs(run.step), run.term.size))
    if sign == "-" and not any(map(is_negative, (*terms[-2:], last or ONE))):
        return None
    if last and is_endless and (not run.end.free or run.end.free & run.term.free):
        return None
    whole, before = _bound(head, run, index, is_endless), terms[: -run.length]
    return added([*before, whole]) if head == "sum" else reduce(partial(call, "*"), [*before, whole])


def extended(whole: Node, following: Node) -> Node | None:
    """What `continued` gave, with one term more, if this is its next: the n of 1·2 ⋯ (n − 1)·n."""
    if whole.head in ("+", "*"):
        longer = extended(whole.args[1], following)
        return longer and replace(whole, args=(whole.args[0], longer))
    if whole.head not in ("sum", "product") or whole.args[3] == INFINITY or following.size > _MOST_NODES:
        return None
    term, index, low, high = whole.args
    end = _collected(_linear(call("+", high, 1)))
    is_next = _Search([whole], index, following).gives(term, end, following)
    return replace(whole, args=(term, index, low, end)) if is_next else None


def between(terms: Sequence[Node], general: Node, last: Node) -> Node | None:
    """The sum of these terms, dots, a general term, dots and a last term, if its range is certain."""
    others = call("list", *terms, last).free
    if len(names := general.free - others) != 1 or max(x.size for x in (general, last, *terms)) > _MOST_NODES:
        return None
    index = Node("symbol", value=min(names))
    search = _Search([*terms, general], index, last)
    starts = [
        k for k in _INDICES if all(search.gives(general, number(k + at), x) for at, x in enumerate(terms))
    ]
    parts = map(symbol, sorted(others))
    ends = [
        end for part in parts for end in (part, call("-", part, 1), call("+", part, 1), call("*", 2, part))
    ]
    ends = [end for end in ends if search.gives(general, end, last)]
    if len(starts) != 1 or len(ends) != 1:
        return None
    return Node("sum", (general, index, number(starts[0]), ends[0]))


def _bound(head: str, run: Run, index: Node, is_endless: bool) -> Node:
    """With an index that rises by 1 from an integer."""
    first = _linear(call("-", run.reached, run.step * (run.length - 1)))
    low, first[ONE] = divmod(first[ONE], run.step)
    offset = _collected(first)
    shifted = _collected(_linear(call("+", offset, call("*", run.step, index))))
    high = INFINITY if is_endless else _collected(_linear(call("/", call("-", run.end, offset), run.step)))
    return Node(head, (substitute(run.term, {index.value: shifted}), index, number(low), high))


class _Search:
    def __init__(self, terms: Sequence[Node], index: Node, last: Node | None) -> None:
        self.terms, self.index = terms, index
        names = sorted({x.value for x in walk(call("list", *terms, last or ONE)) if x.head == "symbol"})
        self.points = [{name: Fraction(x + d * at) for at, name in enumerate(names)} for x, d in _POINTS]
        self.alternates = len(terms) > 1 and is_negative(terms[-1]) != is_negative(terms[-2])

    def values(self, term: Node, at: Node = ZERO) -> Iterator[Fraction | None]:
        for point in self.points:
            try:
                yield _value(term, {**point, self.index.value: _value(at, point)})
            except ZeroDivisionError:
                yield None

    def gives(self, term: Node, at: Node, written: Node) -> bool:
        pairs = zip(self.values(term, at), self.values(written), strict=True)
        return all(a is not None and a == b for a, b in pairs)

    def length(self, term: Node, reached: Node, step: int) -> int:
        for back, written in enumerate(reversed(self.terms)):
            if not self.gives(term, call("-", reached, step * back), written):
                return back
        return len(self.terms)

    def remaining(self, reached: Node, end: Node, step: int) -> tuple[Fraction | None, ...]:
        return tuple(self.values(call("/", call("-", end, reached), step)))

    def continuation(self, run: Run) -> tuple[Fraction | None, ...]:
        """The values of the next term, and of how many are to come."""
        following = self.values(run.term, call("+", run.reached, run.step))
        return (*following, *(() if run.end == INFINITY else self.remaining(run.reached, run.end, run.step)))

    def signed(self, term: Node, shift: int) -> Node:
        """The term with the sign (−1)^(k + shift)."""
        sign = call("^", -1, call("+", self.index, 1) if shift % 2 else self.index)
        return product(sign, _unsigned(term))

    def finite(self, last: Node) -> Iterator[Run]:
        """The general term is the last one, with the index in place of one of its parts."""
        starts = dict.fromkeys([*map(number, _INDICES), *walk(self.terms[-1])])
        for end, bare in dict.fromkeys(_holes(last, self.index)):
            for term in [bare, *(self.signed(bare, shift) for shift in (0, 1) if self.alternates)]:
                if self.gives(term, end, last):
                    for reached in starts:
                        if self.gives(term, reached, self.terms[-1]):
                            yield from self._runs(term, reached, end)

    def onward(self, last: Node) -> Iterator[Run]:
        """Each numeral before the dots stays, or moves by 1, as in b^n + a*b^(n - 1) + ... + a^n."""
        written, reached = _with_exponents(_unsigned(self.terms[-1])), len(self.terms) - 1
        count = sum(node.head == "number" for node in walk(written))
        bases = [call("*", times, symbol(name)) for name in sorted(last.free) for times in (1, 2)]
        ends = [call("+", base, k) for base in bases for k in range(-2, 3)]
        for slopes in combinations((0, 1, -1), repeat=count) if reached and count <= _MOST_NUMERALS else ():
            term = _sloped(written, iter(slopes), self.index, reached)
            if self.alternates:
                term = self.signed(term, reached + is_negative(self.terms[-1]))
            if self.length(term, number(reached), 1) == len(self.terms):
                for end in (end for end in ends if self.gives(term, end, last)):
                    yield Run(term, number(reached), 1, len(self.terms), end)

    def _runs(self, term: Node, reached: Node, end: Node) -> Iterator[Run]:
        is_closed = not (reached.free or end.free)
        for step in (1, -1, 2, -2, 3, 4, 5, 10) if is_closed else (1, -1):
            counts, length = self.remaining(reached, end, step), self.length(term, reached, step)
            # The order of two symbols is not known, but one symbol lies beyond the numerals.
            is_ordered = len({*counts}) == 1 or (not reached.free and len(end.free) == 1)
            if any(count is None or count % 1 or (count < 1 and is_ordered) for count in counts):
                continue
            if len(self.terms) == 1:  # as in 1^2 + ... + n^2
                is_certain = step == 1 and end.head == "symbol" and integer(reached) is not None
                # and as in 1/(n + 1) + ... + 1/(2n)
                is_certain |= step == 1 and reached.head == "+" and reached.args[1] == ONE and bool(end.free)
                is_certain = is_certain and substitute(term, {self.index.value: reached}) == self.terms[0]
            else:  # in 2 + 3 + 5 + ... + 97, the 2 speaks against the odd numbers
                before = self.terms[: len(self.terms) - length][-1:]
                is_akin = any(self.gives(term, number(k), other) for other in before for k in _INDICES)
                # Two terms of another shape may have the right values by chance.
                written = self.terms[-1]
                is_same = (
                    substitute(term, {self.index.value: reached}) == written or rational(written) is not None
                )
                is_alike = length > 2 or is_same or self.alternates or not is_closed
                is_certain = length > 1 and not is_akin and is_alike
            if is_certain:
                yield Run(term, reached, step, length, end)

    def infinite(self) -> Iterator[Run]:
        """The last two terms give the numerals. A third must agree, and a fourth if any is left over."""
        if len(self.terms) < 3:
            return
        one, other = map(_unsigned, self.terms[-2:])
        slots = dict.fromkeys(_differences(one, other))
        forms = _FORMS
        if any(a.head != "number" or b.head != "number" for a, b in slots):  # as in x + x^2
            one, forms = _lowered(other), ()
            slots = dict.fromkeys(_differences(one, other))
        for length in (
            range(len(self.terms), min(3, len(self.terms) - 1), -1) if 0 < len(slots) <= _MOST_SLOTS else ()
        ):
            options = (self._progressions(a.value, b.value, length - 1, forms) for a, b in slots)
            for choice in combinations(*options):
                term = _merged(one, other, dict(zip(slots, choice, strict=True)))
                if self.alternates:
                    term = self.signed(term, length - 1 + is_negative(self.terms[-1]))
                elif is_negative(self.terms[-1]):
                    term = negated(term)
                if self.length(term, number(length - 1), 1) == length:
                    yield Run(term, number(length - 1), 1, length, INFINITY)

    def _progressions(self, a: Fraction, b: Fraction, reached: int, forms: Sequence[Form]) -> Iterator[Node]:
        """Expressions in the index that are b where it is `reached`, and a just before."""

        def line(first: Fraction, second: Fraction) -> Node:
            return _collected({self.index: second - first, ONE: second - (second - first) * reached})

        yield line(a, b)
        for form in forms:
            table = {_value(form(number(k)), {}): Fraction(k) for k in _INDICES[1:]}
            if a in table and b in table:
                yield form(line(table[a], table[b]))


def _lowered(node: Node) -> Node:
    if node.head == "number":
        return Node("number", value=node.value - 1)
    return replace(node, args=tuple(map(_lowered, node.args)))


def _with_exponents(node: Node) -> Node:
    """With a^1 for a factor a."""
    if node.head in ("*", "/"):
        return replace(node, args=tuple(map(_with_exponents, node.args)))
    return call("^", node, 1) if node.head == "symbol" else node


def _sloped(node: Node, slopes: Iterator[int], index: Node, reached: int) -> Node:
    """With a line for each numeral, which has that value where the index is `reached`."""
    if node.head != "number":
        return replace(node, args=tuple(_sloped(argument, slopes, index, reached) for argument in node.args))
    slope = Fraction(next(slopes))
    return _collected({index: slope, ONE: node.value - slope * reached})


def _unsigned(term: Node) -> Node:
    return negated(term) if is_negative(term) else term


def _holes(term: Node, index: Node) -> Iterator[tuple[Node, Node]]:
    """Each part of the term, and the term with the index in that place, or wherever a symbol is."""
    if term.head != "list":
        yield term, index
    for at, argument in enumerate(term.args):
        for part, holed in _holes(argument, index):
            if part.free <= term.free:
                yield part, replace(term, args=(*term.args[:at], holed, *term.args[at + 1 :]))
    for name in sorted(term.free):
        part = Node("symbol", value=name)
        if sum(node == part for node in walk(term)) > _MOST_PLACES:
            yield part, substitute(term, {name: index})
        else:
            yield from ((part, holed) for holed in _replaced(term, part, index) if holed != term)


def _replaced(term: Node, part: Node, index: Node) -> list[Node]:
    """With the index for the part in each set of its places, as k·C(n, k) is for n·C(n, n)."""
    if term == part or not part.free <= term.free:
        return [term, index] if term == part else [term]
    options = (_replaced(argument, part, index) for argument in term.args)
    return [replace(term, args=args) for args in combinations(*options)]


def _differences(one: Node, other: Node) -> Iterator[tuple[Node, Node]]:
    if (one.head, one.value, len(one.args)) != (other.head, other.value, len(other.args)):
        yield one, other
    else:
        for a, b in zip(one.args, other.args, strict=True):
            yield from _differences(a, b)


def _merged(one: Node, other: Node, slots: Mapping[tuple[Node, Node], Node]) -> Node:
    if (one, other) in slots:
        return slots[one, other]
    return replace(other, args=tuple(_merged(a, b, slots) for a, b in zip(one.args, other.args, strict=True)))


def _value(node: Node, point: Mapping[str, Fraction]) -> Fraction:
    """Exact in arithmetic, powers and factorials. Any other function gives a hash of its arguments."""
    if node.head in ("number", "symbol"):
        return node.value if node.head == "number" else point[node.value]
    parts = [_value(argument, point) for argument in node.args]
    sizes = [max(part.numerator.bit_length(), part.denominator.bit_length()) for part in parts]
    if node.head in _OPERATIONS and sum(sizes) < _MOST_BITS:
        return _OPERATIONS[node.head](*parts)
    if node.head in ("^", "sqrt") and parts[0] == 1:
        return parts[0]
    if node.head == "^" and not parts[1] % 1 and abs(parts[1]) * sizes[0] < _MOST_BITS:
        return parts[0] ** int(parts[1])
    if node.head in ("factorial", "binomial") and all(not x % 1 and 0 <= x < _MOST_BITS / 10 for x in parts):
        return Fraction(math.factorial(int(parts[0])) if len(parts) == 1 else math.comb(*map(int, parts)))
    key = f"{node.head} {node.value} {[(hex(x.numerator), hex(x.denominator)) for x in parts]}"
    return Fraction(int.from_bytes(blake2b(key.encode(), digest_size=8).digest()), 2**64)


def _linear(node: Node) -> defaultdict[Node, Fraction]:
    """The rational coefficient of each term, with numerals multiplied into brackets."""
    found = defaultdict[Node, Fraction](Fraction)
    if node.head in ("+", "-"):
        parts = [(Fraction(1), node.args[0]), (Fraction(1 if node.head == "+" else -1), node.args[1])]
    elif (rest := factors(node)._replace(ratio=Fraction(1)).node).head in ("+", "-"):
        parts = [(factors(node).ratio, rest)]
    else:
        parts, found[rest] = [], factors(node).ratio
    for scale, part in parts:
        for term, ratio in _linear(part).items():
            found[term] += scale * ratio
    return found


def _collected(coefficients: Mapping[Node, Fraction]) -> Node:
    terms = sorted(coefficients, key=lambda term: term == ONE)
    return added(product(number(coefficients[term]), term) for term in terms)
