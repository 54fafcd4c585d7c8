"""A law that takes finitely many values, as a table."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats, floats
from .compiled import CompiledLaw


class Steps(NamedTuple):
    """The least values of a law in order, with P(X ≥ value), P(X < value) and ln P(X ≥ value).

    If they are all its values, ∞ follows them. A level counts as a value if it is at most `slack` above it.
    """

    values: Floats
    sf: Floats
    cdf: Floats
    logsf: Floats
    slack: float

    @property
    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        masses = np.where(self.sf[1:] < 0.5, -np.diff(self.sf), np.diff(self.cdf))
        mean = float(masses @ self.values[:-1])
        return mean, float(np.sqrt(masses @ (self.values[:-1] - mean) ** 2))


class CompiledSteps(CompiledLaw):
    """The compiled form of a law with steps: its own values, looked up. Past `range` it calls the law."""

    def __init__(self, steps: Steps, functions: Mapping[str, Callable[[Floats], Any]], title: str) -> None:
        self.steps, self._functions, self.title = steps, functions, title

    @property
    def error(self) -> float:
        return 0.0

    @property
    def range(self) -> tuple[float, float]:
        return float(self.steps.values[0]), float(self.steps.values[np.isfinite(self.steps.values)][-1])

    def sf(self, x: ArrayLike) -> Any:
        return self._tail("sf", floats("x", x))

    def cdf(self, x: ArrayLike) -> Any:
        return self._tail("cdf", floats("x", x))

    def logsf(self, x: ArrayLike) -> Any:
        return self._tail("logsf", floats("x", x))

    def isf(self, p: ArrayLike) -> Any:
        return self._quantile("isf", p, lambda p: np.searchsorted(-self.steps.sf, -p))

    def ppf(self, p: ArrayLike) -> Any:
        return self._quantile("ppf", p, lambda p: np.searchsorted(self.steps.cdf, p) - 1)

    def _tail(self, name: str, x: Floats) -> Any:
        column = np.append(getattr(self.steps, name), np.nan)
        return self._map(name, x, lambda x: column[np.searchsorted(self.steps.values, x - self.steps.slack)])

    def _quantile(self, name: str, p: ArrayLike, place: Callable[[Floats], Any]) -> Any:
        column = np.append(self.steps.values, np.nan)
        return self._map(
            name,
            floats("the probability", p),
            lambda p: np.where((p > 0) & (p < 1), column[place(p)], np.nan),
        )

    def _beyond(self, name: str, x: Floats) -> Floats:
        return np.asarray(self._functions[name](x))
