"""The grammar of whole claims, and what their relations must satisfy to have one meaning."""

import re
from collections.abc import Iterable
from dataclasses import replace

from .definitions import Definitions
from .expressions import MOST_EXPONENT
from .landau import landau_terms, linear
from .statement import Equation, Range, Remainder, Statement, possible_totient
from .tokens import INEQUALITIES, SEPARATORS, Token, split
from .tree import INFINITY, ZERO, Node, call, infinite, integer, number
from .variables import VariableReader
from .vocabulary import Signature, Vocabulary

Link = tuple[str, Node]


class Reader(VariableReader):
    """One line, read with the definitions of earlier lines and the names that are supplied from outside."""

    def __init__(
        self,
        line: str,
        vocabulary: Vocabulary,
        *variables: str,
        definitions: Iterable[Equation] = (),
        names: Iterable[str | Signature] = (),
    ) -> None:
        self.definitions = Definitions(definitions, vocabulary, names)
        arities = self.definitions.arities
        self.constants = frozenset(name for name, arity in arities.items() if not arity)
        defined = {name: arities.get(name, 0) for name in self.definitions.names - self.constants}
        super().__init__(line, vocabulary, *variables, *self.constants, defined=defined)

    def equations(self) -> tuple[Equation, ...]:
        """Those of a `let` line."""
        self.is_open = True
        found = self.clauses()
        if found.columns or not found.equations:
            problem = "expected definitions such as f(x) = x^2, which take no limit or range"
            raise self.fault(problem, min(found.columns.values(), default=0))
        self._define(found.equations)
        return tuple(found.equations)

    def _define(self, equations: list[Equation]) -> None:
        if equations:
            self.check_form(call("list", *(side for equation in equations for side in equation)))
            self.definitions = self.definitions.extended(equations)

    def statement(self, claim: bool) -> Statement:
        if self.next.text == "let":
            raise self.fault("this line is a definition, and makes no claim")
        for _, word, start, _ in self.tokens:
            if word.lower() in ("uniform", "uniformly"):
                raise self.fault("a claim holds for each fixed value: 'uniformly' cannot be checked", start)
        self.check_spelling(split(self.tokens, SEPARATORS)[0])
        left = self.sum()
        self.check_form(left, is_exact=not claim)
        links = self._links() if claim else []
        found = self.clauses()
        self._define(found.equations)
        if found.limit and not claim:  # the other letters of an expansion are real parameters
            for name in sorted(left.free - {*found.ranges, found.limit.variable, *self.definitions.names}):
                if len(name) == 1 and name not in "iI":
                    found.ranges[name] = Range(call("neg", INFINITY), INFINITY, False, False)
                    found.columns[name] = len(self.line)
        for span in found.ranges.values():
            self.check_form(span.low, may_be_infinite=not span.fixed)
            self.check_form(span.high, may_be_infinite=True)
        if found.limit:
            self.check_form(found.limit.point, may_be_infinite=True)
        relation, right = links[0] if links else (None, ZERO)
        statement = Statement(left, relation, right, None, found.limit, found.ranges, chain=tuple(links[1:]))
        used = self.definitions.used(statement.parts)
        supplied = self.definitions.supplied(statement.parts)
        statement = replace(statement, ranges=self.ordered_ranges(found), definitions=used, supplied=supplied)
        self.check_names(call("list", *statement.sides), {*found.ranges, *(found.limit or ())[:1]})
        self._check_relations(statement, links)
        statement = _with_remainder(self.with_integers(statement, found))
        statement.links()  # which refuses what cannot be solved
        if statement.remainder and statement.remainder.kind in self.variables:
            raise self.fault(f"{statement.remainder.kind} cannot be a variable here: rename it", 0)
        if (node := possible_totient(statement)) and "npdf" not in self.line:
            raise self.fault(
                "this could be Euler's totient or the normal density: write totient or npdf", node
            )
        return statement

    def check_spelling(self, formula: list[Token]) -> None:
        """2e-1 is 0.2 or 2*E - 1. A smaller number in an inequality is a tolerance."""
        words = {token.text for token in formula}
        for kind, word, start, _ in formula if "≈" not in words else ():
            if kind == "number" and (match := re.fullmatch(r"(?!1\D)(\d+)[eE]([-+])([1-9]\d*)", word[:30])):
                a, sign, b = match.groups()
                if b in ("1", "2") or words.isdisjoint(INEQUALITIES):
                    raise self.fault(f"this could be {a}.0e{sign}{b} or {a}*E {sign} {b}: write one", start)

    def _links(self) -> list[Link]:
        links: list[Link] = []
        while token := self.take("=", "~", "≈", "≍", "->", *INEQUALITIES):
            relation, first = token.text, self.at
            self.is_series = relation == "~" or (relation == "=" and bool(self.declared.limits))
            self.is_truncated = False
            side = self.sum()
            is_last = self.next.text in ("", *SEPARATORS)
            self.check_form(side, may_be_infinite=relation == "->" and is_last, is_exact=False)
            if relation == "≈":
                side = self._printed(side, self.tokens[first : self.at], is_last)
            elif relation == "≍":
                relation, side = "=", Node("Theta", (side,), span=side.span)
            elif relation in ("=", "~") and landau_terms(side):
                relation = "="
            elif self.is_truncated:
                relation = "~"
            links.append((relation, side))
        self.is_series = False
        if not links:
            raise self.unexpected("an operator, or one of = ~ ≈ < <= > >=")
        return links

    def _printed(self, side: Node, source: list[Token], is_last: bool) -> Node:
        """The decimal on the right of ≈, with a power of ten as its exponent."""
        decimal, shift = side, None
        if side.head == "*" and side.args[1].head == "^" and side.args[1].args[0] == number(10):
            shift = integer(side.args[1].args[1])
            decimal = side if shift is None or abs(shift) > MOST_EXPONENT // 2 else side.args[0]
        sign, decimal = ("-", decimal.args[0]) if decimal.head == "neg" else ("", decimal)
        word = next((token.text.lower() for token in source if token.kind == "number"), "")
        if not is_last or decimal.head not in ("number", "digits") or (shift is not None and "e" in word):
            problem = "≈ does not say how near, unless a decimal ends the claim: write ~, or bound the error"
            raise self.fault(problem, side)
        if re.match(r"\d*0(e|$)", word):
            raise self.fault("these zeros may or may not be digits that count: write as in 1.0e3", side)
        return Node("digits", value=sign + word + ("" if shift is None else f"e{shift}"), span=side.span)

    def _check_relations(self, statement: Statement, links: list[Link]) -> None:
        limit, sides = statement.limit, statement.sides
        is_asymptotic = landau_terms(call("list", *sides)) or any(sign in ("~", "->") for sign, _ in links)
        if is_asymptotic and not limit:
            raise self.fault("an asymptotic claim needs a limit, such as 'as x -> oo'")
        if links and limit and not is_asymptotic:
            raise self.fault("a claim with a limit needs ~, or = with an O or o term", sides[0].span[1])
        for at, (relation, right) in enumerate(links):
            if relation in ("~", "->", "≈") and landau_terms(call("list", sides[at], right)):
                raise self.fault(f"{relation} cannot stand beside an O term: write =", right)
            is_target = relation == "->" and [sign for sign, _ in links[at + 1 : at + 2]] != ["->"]
            if is_target and limit and limit.variable in self.definitions.variables([right]):
                raise self.fault("this could mean A ~ B or A = B + o(1): write one of them", right)


def _with_remainder(statement: Statement) -> Statement:
    """With the one Landau term that is added to the right side, or to a factor of it, set apart."""
    right, terms = statement.right, landau_terms(statement.right)
    if statement.chain or landau_terms(statement.left) or infinite(right):
        return statement
    if statement.relation == "->":
        return statement.solved()
    if statement.relation != "=" or len(terms) != 1 or not (found := linear(right)):
        return statement
    is_added = terms[0] == right or (right.head == "+" and terms[0] in right.args)
    if terms[0].head in ("Theta", "Omega") and not is_added:  # then its sign matters
        return statement
    (term,) = found.terms
    return replace(statement, right=found.plain, remainder=Remainder(term.head, term.args[0]))
