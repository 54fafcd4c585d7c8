"""A law with fixed parameters, as piecewise polynomials."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats, chunks, floats
from ._profile import Fitted

_BLOCK = 8192  # points at a time, so that every temporary stays in cache


class CompiledLaw:
    """What `compile()` returns: the law's functions from piecewise polynomials. Scalars give floats.

    Past `range` it calls the law.
    """

    def __init__(self, fitted: Fitted, functions: Mapping[str, Callable[[Floats], Any]], title: str) -> None:
        self.fitted, self._functions, self.title = fitted, functions, title

    @property
    def error(self) -> float:
        """The largest relative error measured against the law, in a tail or in the tail at a quantile."""
        return self.fitted.error

    @property
    def range(self) -> tuple[float, float]:
        """The least and the greatest level fitted: as a rule, where each tail is just under 1e-30."""
        return self.fitted.range

    def sf(self, x: ArrayLike) -> Any:
        """The upper tail P(X ≥ x)."""
        return self._map("sf", floats("x", x), lambda x: _share(self._log_odds(x)))

    def cdf(self, x: ArrayLike) -> Any:
        """The lower tail P(X < x)."""
        return self._map("cdf", floats("x", x), lambda x: _share(-self._log_odds(x)))

    def logsf(self, x: ArrayLike) -> Any:
        """The natural logarithm of `sf`."""
        return self._map("logsf", floats("x", x), lambda x: -np.log1p(np.exp(self._log_odds(x))))

    def isf(self, p: ArrayLike) -> Any:
        """The x whose upper tail is p."""
        return self._map("isf", floats("the probability", p), lambda p: self._level((1 - p) / p))

    def ppf(self, p: ArrayLike) -> Any:
        """The x whose lower tail is p."""
        return self._map("ppf", floats("the probability", p), lambda p: self._level(p / (1 - p)))

    def __repr__(self) -> str:
        return f"<{self.title}, compiled with an error of {self.error:.1e}>"

    def _log_odds(self, x: Floats) -> Floats:
        return self.fitted.log_odds(self.fitted.axis.coordinate(x))

    def _level(self, odds: Floats) -> Floats:
        return self.fitted.axis.level(self.fitted.coordinate(np.log(odds, out=odds)))

    @np.errstate(all="ignore")
    def _map(self, name: str, argument: Floats, fitted: Callable[[Floats], Floats]) -> Any:
        """The polynomials give NaN outside their range."""
        flat, result = argument.reshape(-1), np.empty(argument.size)
        for part in chunks(flat.size, _BLOCK):
            result[part] = fitted(flat[part])
        (outside,) = np.isnan(result).nonzero()
        if outside.size:
            result[outside] = self._beyond(name, flat[outside])
        return result.reshape(argument.shape) if argument.ndim else float(result[0])

    def _beyond(self, name: str, x: Floats) -> Floats:
        lowest, highest = self.fitted.saturated
        asked = ~{"sf": x <= lowest, "cdf": x >= highest}.get(name, np.zeros(x.size, dtype=bool))
        result = np.ones_like(x)
        result[asked] = self._functions[name](x[asked])
        return result


def _share(log_odds: Floats) -> Floats:
    """1/(1 + odds), in place."""
    np.exp(log_odds, out=log_odds)
    log_odds += 1
    return np.divide(1, log_odds, out=log_odds)
