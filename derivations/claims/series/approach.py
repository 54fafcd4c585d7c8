"""The series of trees along one path, kept for as long as one claim is worked on."""

from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpq

from ..arithmetic.forms import Forms, Undetermined
from ..arithmetic.normal import symbols
from ..functions.numbers import Imprecise, NoValue
from ..syntax.tree import Node
from .algebra import Series, series
from .asymptotics import Asymptotics, SeriesMethod
from .path import Path
from .scale import Scale, T

#: The counts of terms that are tried in turn, as cancellation demands. All callers share their series.
COUNTS = (2, 4, 7, 11, 16, 24, 36, 54)
#: So many counts of terms are tried for a series, until it has this many that do not cancel.
_TRIES, _ENOUGH_TERMS = 6, 2
#: Where every term cancels, no more than these are worth their cost.
_MOST_IN_VAIN = 11


def counts(least: int, tries: int) -> Iterator[int]:
    """So many, from the first that is enough."""
    count = next((count for count in COUNTS if count >= least), least)
    for _ in range(tries):
        yield count
        count = next((larger for larger in COUNTS if larger > count), count + count // 2)


class Approach:
    """The parameters are the symbols of the forms."""

    def __init__(self, path: Path, forms: Forms, methods: Sequence[SeriesMethod]) -> None:
        self.path, self.scale, self._methods = path, Scale(forms, path.lattice), methods
        #: Were t held to one residue modulo each of these, a step function would be expanded further.
        self.periods: set[int] = set()
        self._arithmetics: dict[tuple[int, str], Asymptotics] = {}
        self._obstacles: dict[tuple[Node, int, str], NoValue] = {}

    @classmethod
    def shared(cls, path: Path, forms: Forms, methods: Sequence[SeriesMethod]) -> "Approach":
        key: Any = (path, repr(forms.spans))
        found: Approach = forms.points.facts.get(key) or forms.points.facts.setdefault(
            key, cls(path, forms, methods)
        )
        return found

    def arithmetic(self, count: int, start: fmpq | None = None) -> Asymptotics:
        if (key := (count, str(start))) not in self._arithmetics:
            arithmetic = Asymptotics(self.scale, count, start, self._methods)
            parameters = self.scale.forms.symbols
            arithmetic.periods = self.periods
            arithmetic.variables = {
                **parameters,
                self.path.name: self.path.variable(arithmetic, arithmetic.t, parameters),
            }
            self._arithmetics[key] = arithmetic
        return self._arithmetics[key]

    def expanded(self, tree: Node, count: int, start: fmpq | None = None) -> Series:
        if (key := (tree, count, str(start))) in self._obstacles:
            raise self._obstacles[key]
        arithmetic = self.arithmetic(count, start)
        try:
            return series(arithmetic.walk(tree, arithmetic.variables))
        except NoValue as obstacle:
            self._obstacles[key] = obstacle
            raise

    def count_for(self, tree: Node) -> int | None:
        """How many terms a series needs. `Undetermined` passes, as narrower parameters may settle it."""
        best, last = None, None
        for count in counts(4, _TRIES):
            try:
                x = self.expanded(tree, count)
            except Imprecise:
                continue
            except Undetermined as doubt:
                if any(symbols(value) - {T} for value in doubt.values):
                    raise
                break
            except NoValue:
                break
            if x.order is None or len(x.terms) >= _ENOUGH_TERMS:
                return count
            if last == x.order:
                break
            best, last = count if x.terms or best is None or count <= _MOST_IN_VAIN else best, x.order
        return best
