"""An expansion as a straight-line program in doubles, with its polynomials by Horner's rule."""

from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..arithmetic.points import Points
from ..arithmetic.region import numeral
from ..functions.numbers import Number, Unsupported, fraction, rational
from ..syntax.factors import Factors, added, as_power, factors, negated
from ..syntax.tree import ONE, ZERO, Node, call, number, substitute, symbol, text

#: What a program may call, beside `pow`.
LIBRARY = ("exp", "log", "sin", "cos", "atan")
#: Within one statement numpy and R reuse their arrays. But R reads only 50 nested brackets.
MOST_NESTED = 16
_CONSTANT_BITS = 120


@dataclass
class FloatProgram:
    """Each operation of each tree is one rounding. Its symbols are the variable, constants and steps."""

    variable: str
    constants: dict[str, float] = field(default_factory=dict)
    #: What each of those stands for.
    exact: dict[str, Node] = field(default_factory=dict)
    steps: list[tuple[str, Node]] = field(default_factory=list)
    #: What to call each step.
    labels: dict[str, str] = field(default_factory=dict)
    #: The step that is (−1)ⁿ, if there is one.
    sign: str | None = None
    result: Node = ONE


class _Term(NamedTuple):
    constant: Node
    #: The exponent of each factor that varies.
    powers: dict[Node, Fraction]


def program_of(tree: Node, variable: str, points: Points, distance: Node | None = None) -> FloatProgram:
    """In exact arithmetic it equals the tree. `distance` is that from a finite limit, such as x − π."""
    writer = _Writer(FloatProgram(variable), points, distance)
    writer.program.result = writer.code(tree)
    return writer.program


def exact_value(constant: Node, points: Points) -> Number:
    value, estimated = points.value(constant, {}, _CONSTANT_BITS)
    if estimated:
        raise Unsupported(f"no enclosure is known for {text(constant):.60}")
    return value


class _Writer:
    def __init__(self, program: FloatProgram, points: Points, distance: Node | None) -> None:
        self.program, self._points, self._distance = program, points, distance
        self._known: dict[Node, Node] = {}

    def code(self, tree: Node) -> Node:
        if not tree.free:
            return self._constant(tree)
        if tree.head == "symbol":
            return tree
        if tree.head in ("+", "-"):
            return self._shift(tree) if tree == self._distance else self._sum(self._terms(tree))
        if (term := _term(tree)).powers != {tree: 1}:
            return self._product(term)
        if tree == call("^", number(-1), symbol(self.program.variable)):
            sign = self._step(Node("^", (self._constant(number(-1)), tree.args[1])), "sign")
            self.program.sign = sign.value
            return sign
        if tree.head not in (*LIBRARY, "^"):
            raise Unsupported(f"there is no code with a known rounding error for {text(tree):.60}")
        return self._step(
            Node(tree.head, tuple(map(self.code, tree.args))), f"{tree.head}_part".replace("^", "power")
        )

    def _terms(self, tree: Node) -> list[_Term]:
        """The distance stays one term, or its two parts would cancel after the others were added."""
        if tree == self._distance or tree.head not in ("+", "-"):
            return [_term(tree)]
        first, last = tree.args
        return [*self._terms(first), _term(last if tree.head == "+" else negated(last))]

    def _shift(self, tree: Node) -> Node:
        """A constant that is no double is added as two, so that the sum is accurate near it."""
        x = symbol(self.program.variable)
        constant = substitute(tree, {x.value: ZERO})
        high = self._constant(constant)
        double = self.program.constants[high.value]
        is_double = exact_value(constant, self._points) == rational(Fraction(double))
        if not is_double:
            high = self._constant(numeral(Fraction(double)))
        total = call("+", x, high) if x == tree.args[0] else call("-", high, x)
        if not is_double:
            total = call("+", total, self._constant(call("-", constant, numeral(Fraction(double)))))
        return self._step(total, "distance")

    def _sum(self, terms: list[_Term]) -> Node:
        """The terms come with the largest first, and are added from the smallest."""
        bases = dict.fromkeys(base for term in terms for base in term.powers)
        base = max(bases, key=lambda base: len({term.powers.get(base, 0) for term in terms}))
        groups: dict[frozenset[tuple[Node, Fraction]], dict[Fraction, list[Node]]] = {}
        places: dict[tuple[frozenset[tuple[Node, Fraction]], Fraction], int] = {}
        for place, (constant, powers) in enumerate(terms):
            rest, exponent = (
                frozenset(i for i in powers.items() if i[0] != base),
                powers.get(base, Fraction(0)),
            )
            groups.setdefault(rest, defaultdict(list))[exponent].append(constant)
            places.setdefault((rest, exponent), place)
        parts = {}
        for rest, group in groups.items():
            first, *others = group
            way = 1 if others and others[0] > first else -1
            # The leading term, and any that grows, stays outside, so that it is rounded less often.
            inside = sorted((e for e in others if e * way >= 0), key=lambda e: e * way)
            for exponent in [e for e in group if e not in inside[1:]]:
                place = places[rest, exponent]
                if len(inside) > 1 and exponent == inside[0]:
                    polynomial = self._horner(base, {e: added(group[e]) for e in inside})
                    outer = [self._power(b, e) for b, e in terms[place].powers.items()]
                    parts[place] = _joined([*outer, polynomial])
                else:
                    parts[place] = self._product(
                        _Term(added(group[exponent]), terms[place].powers), divides=not place
                    )
        total, *larger = (parts[place] for place in sorted(parts, reverse=True))
        for part in larger:
            total = call("-", part, total.args[0]) if total.head == "neg" else call("+", part, total)
        return total

    def _horner(self, base: Node, coefficients: dict[Fraction, Node]) -> Node:
        """Their sum with the powers of the base, over the first of those powers."""
        exponents = list(reversed(coefficients))
        ratios = [self._power(base, higher - lower) for higher, lower in pairwise(exponents)]
        total = self._constant(coefficients[exponents[0]])
        for count, (ratio, exponent) in enumerate(zip(ratios, exponents[1:], strict=True), 1):
            if count % MOST_NESTED == 0:
                total = self._step(total, "higher_terms")
            total = call("+", self._constant(coefficients[exponent]), call("*", ratio, total))
        return total

    def _product(self, term: _Term, divides: bool = True) -> Node:
        """A quotient is rounded less often than powers of an inverse, but its denominator can overflow."""
        constant, powers = self._constant(term.constant), term.powers.items()
        above = [self._power(base, exponent) for base, exponent in powers if exponent > 0 or not divides]
        below = [self._power(base, -exponent) for base, exponent in powers if exponent < 0 and divides]
        exact = exact_value(term.constant, self._points)
        if not above and len(below) == 1 and abs(exact) == 1:
            above, below = [self._inverse(below[0])], []
        is_unit = bool(above) and abs(exact) == 1
        product = _joined(above if is_unit else [constant, *above])
        product = call("/", product, _joined(below)) if below else product
        return call("neg", product) if is_unit and exact == -1 else product

    def _power(self, base: Node, exponent: Fraction) -> Node:
        code = self.code(base)
        return code if exponent == 1 else self._raised(self._step(code, "base"), exponent)

    def _raised(self, x: Node, exponent: Fraction) -> Node:
        """By products and square roots, if they will do."""
        label = self.program.labels.get(x.value, x.value)
        if exponent == 1:
            return x
        if exponent.denominator not in (1, 2, 4):
            return self._step(Node("^", (x, self._constant(number(exponent)))), f"{label}_power")
        if exponent < 0:
            return self._raised(self._inverse(x), -exponent)
        if exponent < 1:
            return self._raised(self._step(call("sqrt", x), f"root_{label}"), 2 * exponent)
        part = exponent % 1 or (Fraction(1) if exponent % 2 else exponent / 2)
        product = call("*", self._raised(x, exponent - part), self._raised(x, part))
        return self._step(product, f"{label}_{exponent}" if exponent.denominator == 1 else f"{label}_power")

    def _inverse(self, x: Node) -> Node:
        label = self.program.labels.get(x.value, x.value) if x.head == "symbol" else "part"
        return self._step(call("/", self._constant(ONE), x), f"inverse_{label}")

    def _constant(self, tree: Node) -> Node:
        if tree not in self._known:
            try:
                double = float(fraction(exact_value(tree, self._points)))
            except OverflowError:
                raise Unsupported("a coefficient is beyond the doubles: take fewer terms") from None
            name = f"#constant {len(self.program.constants)}"
            self._known[tree] = symbol(name)
            self.program.constants[name], self.program.exact[name] = double, tree
        return self._known[tree]

    def _step(self, code: Node, label: str) -> Node:
        """What is computed once is not computed again."""
        if code.head == "symbol":
            return code
        if code not in self._known:
            name = f"#step {len(self.program.steps)}"
            self._known[code], self.program.labels[name] = symbol(name), label
            self.program.steps.append((name, code))
        return self._known[code]


def _term(tree: Node) -> _Term:
    parts = Factors().times(factors(tree))
    varying = parts.only(lambda factor: bool(factor.free))
    powers = {
        base: sign * exponent
        for sign, some in ((1, varying.above), (-1, varying.below))
        for base, exponent in map(as_power, some)
    }
    return _Term(parts.only(lambda factor: not factor.free)._replace(ratio=parts.ratio).node, powers)


def _joined(parts: list[Node]) -> Node:
    return parts[0] if len(parts) == 1 else call("*", _joined(parts[:-1]), parts[-1])
