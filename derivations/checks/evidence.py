"""What a check works with and what it reports: the run's context, points, and findings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import mpmath as mp

from ..expressions.precise import Point, Undecided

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


def row_of(point: Point, **figures: Any) -> dict[str, Any]:
    return {"point": plain(point), **figures}


def counted(rows: Sequence[object], noun: str = "point") -> str:
    return f"{len(rows)} {noun}{'s' * (len(rows) != 1)}"
