"""The way to a limit. Whatever the variable does, t goes to infinity."""

from typing import Any, NamedTuple

from flint import fmpq

from ..arithmetic.normal import Exact, Lattice, symbol
from ..arithmetic.walker import Arithmetic, Values
from ..arithmetic.writing import exponential_factors, tree_of
from ..functions.numbers import fraction, is_integer
from ..syntax.factors import added, negated, power, product
from ..syntax.tree import ONE, ZERO, Node, call, infinite, number, substitute
from ..syntax.tree import symbol as symbol_node
from .scale import Monomial, T


class Path(NamedTuple):
    name: str
    point: Node
    #: 1 from above and −1 from below; at an infinity, its sign.
    side: int
    #: The values that t takes, if not all.
    lattice: Lattice | None = None

    @property
    def is_finite(self) -> bool:
        return not infinite(self.point)

    def variable(self, arithmetic: Arithmetic, t: Any, values: Values) -> Any:
        """Its value at this t."""
        if not self.is_finite:
            return t if self.side > 0 else arithmetic.negate(t)
        return arithmetic.add(arithmetic.evaluate(self.point, values), arithmetic.divide(fmpq(self.side), t))

    @property
    def distance(self) -> Node:
        """t, or at a finite limit 1/t, in the variable."""
        ends = [
            symbol_node(self.name),
            *([negated(self.point)] if self.is_finite and self.point != ZERO else []),
        ]
        return added(ends if self.side > 0 else map(negated, reversed(ends)))

    def written(self, monomial: Monomial, coefficient: Exact = fmpq(1)) -> Node:  # noqa: B008
        """A term, in the variable."""
        t = call("/", ONE, self.distance) if self.is_finite else self.distance
        return product(substitute(tree_of(coefficient), {T: t}), *self._factors(monomial))

    def _factors(self, monomial: Monomial) -> list[Node]:
        found, base = [], self.distance
        for level, exponent in enumerate(monomial.powers):
            opposite = base.args[0] if base.head == "neg" and not level else None
            if self.is_finite and level == 0:
                exponent = -exponent
            elif self.is_finite and level == 1:
                base, opposite = call("log", call("/", ONE, base)), call("log", base)
            elif level:
                base = call("log", base)
            if opposite and is_integer(exponent):  # (−x)³ is −x³, and log(1/x) is −log x
                found += [number(-1 if exponent.p % 2 else 1), power(opposite, fraction(exponent))]
            elif type(exponent) is fmpq:
                found.append(power(base, fraction(exponent)))
            else:
                found.append(call("^", base, tree_of(exponent)))
        return [*found, *self._exponentials(monomial)]

    def _exponentials(self, monomial: Monomial) -> list[Node]:
        """With nⁿ for exp(n·log n), and 4ⁿ for exp(n·log 4)."""
        found, plain = [], []
        for m, c in monomial.growth:
            if len(m.powers) == 2 and m.powers[1] == 1 and not self.is_finite:
                found.append(call("^", self.distance, self.written(Monomial.of(m.powers[:1], m.growth), c)))
                continue
            for factor in exponential_factors(c * symbol(T)):
                exponent = product(substitute(factor.args[-1], {T: product(*self._factors(m))}))
                if factor.head == "^":
                    found.append(call("^", factor.args[0], exponent))
                else:
                    plain.append(exponent)
        return [*found, *([call("exp", added(plain))] if plain else [])]
