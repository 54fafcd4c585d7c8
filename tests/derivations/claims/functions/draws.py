"""Random arguments: of every kind, near the edges of a record's conditions, and within one of them."""

import math
import random
from contextlib import suppress

from flint import fmpq

from suprema.derivations.claims.functions.numbers import NoValue, fraction, is_integer, rational
from suprema.derivations.claims.functions.table import Comparison, condition

from .reference import Reference

#: How often an argument is drawn again to meet a condition.
_TRIES = 60


class Skipped(Exception):
    """These arguments test nothing."""


class Draws(random.Random):
    def __init__(self, function, seed, largest):
        super().__init__(seed)
        self.function, self.largest, self.reference = function, largest, Reference()
        texts = [function.real, function.analytic, function.monotone, function.positive]
        texts += [function.nonoscillatory, *function.reductions, *function.expansions]
        self._edges = [c.tree for text in texts if text for way in condition(text) for c in way]

    def number(self):
        sign = self.choice((1, 1, -1))
        kinds = (
            (3, lambda: fmpq(self.randint(0, 5))),
            (2, lambda: fmpq(2 * self.randint(0, 4) + 1, 2)),
            (3, lambda: fmpq(self.randint(1, 63), 64)),
            (3, lambda: fmpq(self.randint(1, 600), 64)),
            (1, lambda: fmpq(self.randint(1, 24), 12)),
            (1, lambda: self.randint(0, 3) + self.small()),
            (1, lambda: fmpq(self.randint(10, self.largest))),
            (1, lambda: fmpq(self.randint(40, 4 * self.largest), 4)),
        )
        weights, makers = zip(*kinds, strict=True)
        return sign * self.choices(makers, weights)[0]()

    def small(self):
        return fmpq(self.choice((1, -1)), 2 ** self.choice((3, 6, 12)))

    def argument(self, name):
        function = self.function
        if name in function.integers.split() or (name in function.counts.split() and self.random() < 0.5):
            return fmpq(self.choice((-2, -1, 0, 0, 1, 1, 1, 2, 2, 3, 4, 5, self.randint(6, 24))))
        return self._nested(function.lists[function.arguments.index(name)] if function.lists else 0)

    def _nested(self, depth):
        count = 2 if depth == 2 else self.randint(1, 2)
        return tuple(self._nested(depth - 1) for _ in range(count)) if depth else self.number()

    def arguments(self, text=""):
        """Some at which the condition holds. From a low threshold on, `x -> oo` says no more than `x > 0`."""
        values = {name: self.argument(name) for name in self.function.arguments}
        if self.random() < 0.1:  # where poles meet zeros
            values |= {name: fmpq(-self.randint(0, 9)) for name, x in values.items() if type(x) is fmpq}
        if self._edges and self.random() < 0.3:
            self._solve(self.choice(self._edges), values, self.choice((0, self.small())), self.largest)
        wanted = [
            Comparison(tree, "> 0" if relation == "-> oo" else relation)
            for tree, relation in self.choice(condition(text))
            if relation != "-> 0"
        ]
        for _ in range(_TRIES):
            if not (unmet := [c for c in wanted if not self._meets(c, values)]):
                return list(values.values())
            if unmet[0].relation == "= 0":
                self._solve(unmet[0].tree, values, 0, math.inf)
            elif unmet[0].relation in ("> 0", ">= 0") and self.random() < 0.2:
                self._solve(unmet[0].tree, values, self.number(), math.inf)
            else:
                name = self.choice(sorted(unmet[0].tree.free))
                values[name] = self.argument(name)
        raise Skipped

    def _meets(self, comparison, values):
        found = self.reference.satisfies(comparison, values)
        return found or (found is None and comparison.relation == "= 0")  # as for x = E, once it is solved

    def _solve(self, tree, values, offset, largest):
        """Move one argument to a zero of a linear tree, or so far from it."""
        name = self.choice(sorted(tree.free))
        with suppress(NoValue, ZeroDivisionError, TypeError):
            at_0, at_1 = (self.reference.evaluate(tree, values | {name: fmpq(k)}) for k in (0, 1))
            root = self.reference.divide(at_0, at_0 - at_1)
            root = rational(fraction(root)) + offset if offset else root
            if abs(float(root)) <= largest and (
                name not in self.function.integers.split() or is_integer(root)
            ):
                values[name] = root

    def place(self):
        """That of an argument which may vary, most often the last."""
        function = self.function
        places = [
            place
            for place, name in enumerate(function.arguments)
            if name not in function.integers.split() and not (function.lists and function.lists[place])
        ]
        if not places:
            raise Skipped
        return self.choice([*places, places[-1]])

    def segment(self, x):
        """The ends of an interval that holds x, which may be one of them."""
        if type(x) is not fmpq:
            raise Skipped
        step = fmpq(self.choice((1, 8, 32, 128, 512)), 256)
        before = self.randint(0, 4)
        return x - before * step, x + (4 - before) * step

    def within(self, low, high):
        return low + (high - low) * fmpq(self.randint(0, 16), 16)
