"""The variables of a claim: that each has one meaning and a range, and which of them are integers."""

from collections.abc import Collection
from dataclasses import replace

from .clauses import ClauseParser, Clauses
from .definitions import Definitions
from .integers import Place, Places, integer_range, is_integer_valued, is_integer_variable
from .landau import landau_terms
from .statement import INTEGER_NAME, INTEGERS, Limit, Range, Statement, integers_towards
from .tree import BINDERS, Node, call, infinite

#: A sum of so many terms is a tree so deep.
MOST_DEPTH = 150
#: From their third argument on, these take ends that may be infinite.
_WITH_ENDS = ("sum", "product", "integral", "solve", "gammainc", "qp")


class VariableReader(ClauseParser):
    definitions: Definitions

    def check_form(self, part: Node, may_be_infinite: bool = False, is_exact: bool = True) -> None:
        level = [(part, may_be_infinite)]
        for _ in range(MOST_DEPTH):
            for node, is_end in level:
                if infinite(node) and not is_end:
                    raise self.fault("oo can only be a limit, or an end of a range, sum or integral", node)
                if node.head in self.variables and node.args and node.head not in self.defined:
                    raise self.fault(f"{node.head} is both a variable and a function", node)
            nodes = [node for node, _ in level if not infinite(node)]
            level = [
                (x, at >= 2 and node.head in _WITH_ENDS) for node in nodes for at, x in enumerate(node.args)
            ]
            if not level:
                break
        else:
            raise self.fault(f"the limit is {MOST_DEPTH} operations in a row", part)
        if is_exact and (terms := landau_terms(part)):
            raise self.fault(f"{terms[0].head} can stand only in a side of a claim", terms[0])

    def check_names(self, part: Node, known: Collection[str], bound: Collection[str] = ()) -> None:
        name, definitions = part.value if part.head == "symbol" else part.head, self.definitions
        if definitions.is_call(part) or (part.head == "symbol" and name not in (*known, *bound)):
            if name not in definitions.names:
                raise self.fault(self._unknown(name, {*known, *bound}), part)
            if not part.args and definitions.arities.get(name):
                raise self.fault(f"{name:.30} needs its arguments in brackets", part)
            if name in bound:
                raise self.fault(f"{name:.30} is both a variable and a defined name", part)
            for other in sorted(definitions.variables([part if not part.args else replace(part, args=())])):
                if other in bound or other not in known:
                    cause = "is bound here: make it an argument" if other in bound else "has no range"
                    raise self.fault(f"the definition of {name:.30} uses {other:.30}, which {cause}", part)
        for at, argument in enumerate(part.args):
            is_bound = part.head in BINDERS and at < 2
            self.check_names(argument, known, (*bound, part.args[1].value) if is_bound else bound)

    def _unknown(self, name: str, known: set[str]) -> str:
        name = name[:30]
        if name == "gamma":
            return "gamma needs an argument in brackets; Euler's constant is euler"
        if self.function(name):
            return f"{name} needs its arguments in brackets, or as a variable a range"
        if len(name) > 1 and set(name) <= known:
            return f"unknown name {name} (for a product write {'*'.join(name)})"
        if name.partition("_")[0] in self.defined:
            return f"unknown name {name} (for a term write {name.replace('_', '(', 1)}))"
        if name in ("i", "I"):
            return f"{name} has no range, and claims are about real numbers"
        return f"{name} is no constant and has no range (add 'for {name} in [a, b]')"

    def ordered_ranges(self, found: Clauses) -> dict[str, Range]:
        """As written, but each after those that its ends depend on, and that of the limit's variable last."""
        limited = [found.limit.variable] if found.limit else []
        for name in sorted(self.definitions.names & {*found.ranges, *limited}):
            raise self.fault(f"{name:.30} is both a variable and a defined name", found.columns[name])
        needs = {name: self.definitions.variables(span[:2]) for name, span in found.ranges.items()}
        waiting = sorted(found.ranges, key=lambda name: (name in limited, found.columns[name]))
        ordered: dict[str, Range] = {}
        while waiting:
            name = next((name for name in waiting if needs[name].isdisjoint(waiting)), waiting[0])
            if limited and limited[0] in needs[name]:
                raise self.fault("a range cannot depend on the variable of the limit", found.columns[name])
            self.check_names(call("list", *found.ranges[name][:2]), ordered)
            ordered[name] = found.ranges[name]
            waiting.remove(name)
        if found.limit:
            self.check_names(found.limit.point, ordered.keys() - limited)
        return ordered

    def with_integers(self, statement: Statement, found: Clauses) -> Statement:
        """With its integers and their ranges rounded, and with the range of the limit's variable apart."""
        places = Places(self.definitions).of(call("list", *statement.sides))
        for name, span in statement.ranges.items():
            if span.integer or (INTEGER_NAME.fullmatch(name) and places[name] >= Place.USUAL):
                for other in span.low.free | span.high.free:  # the n of 1 <= k <= n
                    places[other] = max(Place.USUAL, places[other])
        limit, ranges, integers = statement.limit, dict(statement.ranges), set[str]()
        approach = ranges.pop(limit.variable, None) if limit else None
        for name, span in ranges.items():
            if not span.fixed and self._is_integer(name, places[name], span, found):
                span = integer_range(span, integers)
            ranges[name] = span._replace(integer=False) if span.fixed else span
            if is_integer_valued(span.low, integers) if span.fixed else span.integer:
                integers.add(name)
        if limit:
            name, stated = limit.variable, approach is not None and approach.integer
            if stated and not infinite(limit.point):
                raise self.fault(f"{name:.30} is an integer, so it can only go to ±oo", found.columns[name])
            may_be_integer = infinite(limit.point) and name not in found.reals
            if stated or (may_be_integer and is_integer_variable(name, places[name], approach, False)):
                integers.add(name)
                approach = approach and integer_range(approach, integers)
            limit = self._within(limit, approach) if approach else limit
            approach = None if approach in (INTEGERS, integers_towards(limit.point)) else approach
        integers -= {name for name, span in ranges.items() if span.fixed and places[name] < Place.END}
        return replace(statement, limit=limit, ranges=ranges, integers=frozenset(integers), approach=approach)

    def _is_integer(self, name: str, place: Place, span: Range, found: Clauses) -> bool:
        start = found.columns[name]
        if name in found.naturals and infinite(span.low):
            raise self.fault("the natural numbers may start at 0 or at 1: write 0..oo or 1..oo", start)
        answer = span.integer or is_integer_variable(name, place, span, name in found.reals)
        if answer is None:
            raise self.fault(
                f"{name:.30} could be an integer or real: write its range as a..b or [a, b]", start
            )
        return answer

    def _within(self, limit: Limit, span: Range) -> Limit:
        """The limit, with the side that its variable's range leaves it."""
        side = 1 if limit.point == span.low else -1 if limit.point == span.high else 0
        if span.fixed or side * limit.side < 0 or (infinite(limit.point) and side != -infinite(limit.point)):
            raise self.fault(f"{limit.variable:.30} cannot approach its limit within its range", limit.point)
        return limit if infinite(limit.point) else limit._replace(side=side or limit.side)
