"""The way to a limit. Whatever the variable does, a number X goes to infinity, and these are its stops."""

import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from ...expressions.factors import added, negated, power, product
from ...expressions.tree import ONE, Node, infinite, number, symbol, text
from ..reading import Limit, Statement

#: A whole variable steps by this, so that a short period does not disturb a fit. Other residues are tested.
PERIOD = 12


class Path(NamedTuple):
    limit: Limit
    #: 1 from above and −1 from below; at an infinity, its sign.
    side: int
    whole: bool
    residue: int = 0

    @property
    def name(self) -> str:
        return self.limit.variable

    @property
    def is_finite(self) -> bool:
        return not infinite(self.limit.point)

    def variable(self, x: Node) -> Node:
        """The variable at this X."""
        if self.is_finite:
            return Node("+" if self.side > 0 else "-", (self.limit.point, Node("/", (ONE, x))))
        return x if self.side > 0 else Node("neg", (x,))

    @property
    def distance(self) -> Node:
        """X, or at a finite limit 1/X."""
        ends = [symbol(self.name), *[negated(self.limit.point)] * self.is_finite]
        ends = [end for end in ends if end != negated(number(0))]
        return added(ends if self.side > 0 else map(negated, reversed(ends)))

    def monomial(self, powers: Sequence[Fraction]) -> Node:
        """X^a·(log X)^b·(log log X)^c…, in the variable."""
        base, first = self.distance, -powers[0] if self.is_finite else powers[0]
        if base.head == "neg" and first.denominator == 1:
            parts = [number(-1 if first % 2 else 1), power(base.args[0], first)]
        else:
            parts = [power(base, first)]
        base = Node("/", (ONE, base)) if self.is_finite else base
        for level, exponent in enumerate(powers[1:]):
            base = Node("log", (base,))
            if self.is_finite and not level and exponent.denominator == 1:
                parts += [number(-1 if exponent % 2 else 1), power(Node("log", (self.distance,)), exponent)]
            else:
                parts.append(power(base, exponent))
        return product(*parts)

    def place(self, x: arb, digits: int = 3) -> str:
        """Such as "n = 120" or "x - 1 = 1e-8"."""
        return f"{text(self.distance)} = {shown(1 / x if self.is_finite else x, digits, self.whole)}"

    def _stop(self, x: Fraction | int, seed: Any, step: int = PERIOD) -> Fraction:
        """Near x. A real stop has arbitrary last bits, so that no wave can hide between the stops."""
        if self.whole:
            return Fraction(x // step * step + self.residue)
        unit = 1 if x > 50 else Fraction(1, 16)
        return (x // unit + Fraction(random.Random(seed).getrandbits(16), 2**16)) * unit

    def window(self, start: float, ratio: float, count: int, step: int = PERIOD) -> Iterator[Fraction]:
        """Close stops, for Richardson's extrapolation."""
        least = step if self.whole or step == PERIOD else 0
        x = Fraction(max(start, least))
        for k in range(count):
            yield self._stop(x, k, step)
            x = max(x + least, x * Fraction(ratio))

    def rung(self, log: float) -> Fraction:
        bits = max(int(log / math.log(2)) - 40, 0)
        top = int(math.exp(log - bits * math.log(2)))
        return self._stop((top << bits) + random.Random(log).getrandbits(bits), log)

    def ladder(self) -> Iterator[Fraction]:
        """To 10¹⁰⁰⁰, where a logarithm cannot be taken for a power."""
        return (self.rung(3 * 1.25**k) for k in range(31))

    def tower(self) -> Iterator[arb]:
        """With log X on the ladder, for the logarithms of logarithms."""
        return (arb((3, int(math.exp(3 * 1.25**k)))) for k in range(25))


def paths(statement: Statement) -> list[Path]:
    limit = statement.limit
    assert limit is not None
    sides = [side] if (side := infinite(limit.point) or limit.side) else [1, -1]
    return [Path(limit, side, limit.variable in statement.whole) for side in sides]


def shown(x: arb, digits: int = 3, whole: bool = False) -> str:
    """A positive number of any size."""
    exponent = float(x.log() / arb.const_log10())
    if abs(exponent) >= 1e5:
        return f"10^{'-' * (exponent < 0)}{abs(exponent):.0e}".replace("e+", "e")
    if -4 < exponent < 7:
        return f"{float(x):.0f}" if whole or exponent >= digits else f"{float(x):.{digits}g}"
    return f"{10 ** (exponent % 1):.{digits}g}e{math.floor(exponent)}"
