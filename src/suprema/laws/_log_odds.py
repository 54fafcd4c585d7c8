"""The tails of a law that a recursion computes, one set of parameters at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..numerics.arrays import Floats, groups
from ..numerics.tail_curve import UNDERFLOW, TailCurve
from .tail import Tail


class LogOddsTail(Tail):
    """Both tails from a `TailCurve`. Long and short calls agree to 2e-11, not to the bit."""

    chunk = 2**18  # large, so that the curve sees how many points there are
    tolerance = 2e-12
    costly = True

    def curve(self, *parameters: Any, **unused: Any) -> TailCurve:
        """ln(cdf/sf) for one value of each parameter."""
        raise NotImplementedError

    def logsf(self, x: Floats, *parameters: Floats) -> Floats:
        return -np.logaddexp(0.0, self._by_group(TailCurve.__call__, x, *parameters))

    def logcdf(self, x: Floats, *parameters: Floats) -> Floats:
        return -np.logaddexp(0.0, -self._by_group(TailCurve.__call__, x, *parameters))

    def log_odds(self, x: Floats, *parameters: Floats) -> Floats:
        return self._by_group(lambda curve, x: curve.log_odds(x), x, *parameters)

    def _by_group(
        self, values: Callable[[TailCurve, Floats], Floats], x: Floats, *parameters: Floats
    ) -> Floats:
        result = np.empty_like(x)
        for group, index in groups(*parameters):
            result[index] = values(self.curve(*group), x[index])
        return np.where(result < UNDERFLOW, -np.inf, result)  # there a recursion gives no more than a bound
