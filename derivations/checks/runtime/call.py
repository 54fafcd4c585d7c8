"""A public function against an independent route."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import mpmath as mp
import numpy as np

from suprema.numerics.arrays import Floats

from ...expressions.precise import Point, Undecided
from ..entry import Check, Entry
from ..evidence import Observation, RunContext, chosen, counted, row_of, where
from ..options import require


@dataclass(frozen=True, eq=False)
class Call(Check):
    """A function that users call agrees with a route that shares no code with it.

    It checks the runtime, and is no evidence for the entry's formula. Its title names the function.

    Args:
        call: `call(**point)` gives a number, an array, or a list of numbers and arrays.
        reference: `reference(**point)` gives as many numbers, in the same order. mpmath works at 30 digits.
        points: the arguments of both, as they stand. `deeper` adds more under `--thorough`.
        tolerance: the relative error allowed in each number. Where the reference is 0, the absolute error.
    """

    kind = "runtime"
    witness = False

    call: Callable[..., Any]
    reference: Callable[..., Any]
    points: Sequence[Point]
    deeper: Sequence[Point] = field(default=(), kw_only=True)
    tolerance: float = field(default=1e-9, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.tolerance < 1, self._name, "tolerance", "from 0 to below 1")

    def examine(self, entry: Entry, context: RunContext) -> Observation:
        rows = []
        for i, point in enumerate(chosen(self.points, self.deeper, context)):
            want = context.once((self.reference, self.title, i), partial(self._wanted, point))
            got = _flat(self.call(**point))
            if got.shape != want.shape or not want.size:
                raise Undecided(f"the call gives {got.size} numbers and the reference {want.size}")
            with np.errstate(invalid="ignore"):
                errors = np.where(got == want, 0, abs(got - want) / np.where(want, abs(want), 1))
            rows += [
                row_of(point, element=k, got=float(got[k]), reference=float(want[k]), error=float(error))
                for k, error in enumerate(np.where(np.isnan(errors), np.inf, errors))
            ]
        worst = max(rows, key=lambda row: row["error"])
        figures = {"error": worst["error"], "tolerance": self.tolerance}
        if worst["error"] > self.tolerance:
            place = f" at {where(worst['point'])}" if worst["point"] else ""
            summary = f"number {worst['element'] + 1} is {worst['got']:.12g}, not {worst['reference']:.12g}"
            return Observation(False, summary + place, figures, rows)
        return Observation(
            True, f"peak error {worst['error']:.1e} in {counted(rows, 'value')}", figures, rows
        )

    def _wanted(self, point: Point) -> Floats:
        with mp.workdps(30):
            return _flat(self.reference(**point))

    def scaled(self, factor: float, element: int | None = None) -> "Call":
        """This check with a fault planted: the call's result, or one number of it, times `factor`."""

        def faulty(**point: Any) -> Floats:
            values = _flat(self.call(**point))
            values[slice(None) if element is None else slice(element, element + 1)] *= factor
            return values

        return replace(self, call=faulty)


def _flat(result: Any) -> Floats:
    if isinstance(result, list | tuple):
        return np.concatenate([np.empty(0), *map(_flat, result)])
    return np.array(result, dtype=np.float64).ravel()
