"""What every kind of check has in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import mpmath as mp
import sympy as sp

from ._entry import Entry, itself
from ._precise import Point, Undecided, trusted, value_at, working

Relation = Literal["equal", "at_most", "at_least"]


@dataclass(frozen=True)
class Finding:
    """What a check saw: whether formula and evidence agree, a line for people, and the numbers."""

    agrees: bool
    summary: str
    figures: dict[str, Any] = field(default_factory=dict)
    rows: Sequence[dict[str, Any]] = ()


@dataclass(frozen=True)
class Context:
    """The settings of one run, and the evidence that it has gathered, which mutants of a formula share."""

    seed: int
    thorough: bool
    threshold: float
    _evidence: dict[Any, Any] = field(default_factory=dict)

    def once(self, key: Any, gather: Callable[[], Any]) -> Any:
        """`gather()`, which must not depend on the formula."""
        if key not in self._evidence:
            self._evidence[key] = gather()
        return self._evidence[key]


@dataclass(frozen=True, eq=False)
class Check:
    """One piece of evidence for an entry.

    Args:
        title: what the formula is held against.
        refutes: the check is a counterexample, and passes when the formula disagrees with the evidence.
        thorough: run it only under `--thorough`.
    """

    kind: ClassVar[str]

    title: str
    refutes: bool = field(default=False, kw_only=True)
    thorough: bool = field(default=False, kw_only=True)

    def examine(self, entry: Entry, context: Context) -> Finding:
        """Hold the entry against the evidence. Raise `Undecided` if that cannot be done."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False, kw_only=True)
class NumericCheck(Check):
    """A check of the formula's values.

    Args:
        of: what to evaluate, as a function of the formula: its complement, say.
        value: `value(entry, **point)` replaces that evaluation, for a quantity that takes more work.
    """

    of: Callable[[sp.Expr], sp.Expr] = itself
    value: Callable[..., Any] | None = None

    def formula(self, entry: Entry, digits: int) -> Callable[[Point], Any]:
        """The formula's side of the comparison."""
        if (value := self.value) is None:
            expression = self.of(entry.expression)
            return lambda point: trusted(lambda: value_at(expression, point), digits)
        if digits <= 15:
            return lambda point: mp.mpmathify(float(value(entry, **point)))
        return lambda point: trusted(lambda: value(entry, **working(point)), digits)


def chosen(points: Sequence[Point], deeper: Sequence[Point], context: Context) -> list[Point]:
    """The points of this run. A check with none would pass whatever the formula."""
    if not points:
        raise Undecided("the check has no points")
    return [*points, *deeper] if context.thorough else list(points)


def excess(difference: Any, relation: Relation) -> Any:
    """How far formula minus evidence goes in a direction that the relation forbids; infinity for NaN."""
    if mp.isnan(difference):
        return mp.inf
    if relation == "equal" or mp.im(difference):
        return abs(difference)
    return max(0, mp.re(difference) if relation == "at_most" else -mp.re(difference))


def plain(point: Point) -> dict[str, Any]:
    """A point as JSON can hold it."""
    return {name: v if isinstance(v, int | float | str) else str(v) for name, v in point.items()}


def where(point: Point) -> str:
    """A point in words."""
    return ", ".join(
        f"{name} = {v:.6g}" if isinstance(v, float) else f"{name} = {v}" for name, v in point.items()
    )
