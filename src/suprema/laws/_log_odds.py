"""The tails of a law that a recursion computes, one set of parameters at a time."""

from typing import Any

import numpy as np

from ..numerics.arrays import Floats, groups
from ..numerics.tail_curve import TailCurve
from ._law import Tail


class LogOddsTail(Tail):
    """Both tails from a `TailCurve`. Long and short calls agree to 2e-11, not to the bit."""

    chunk = 2**18  # large, so that the curve sees how many points there are
    tolerance = 2e-12

    def curve(self, *parameters: Any, **unused: Any) -> TailCurve:
        """ln(cdf/sf) for one value of each parameter."""
        raise NotImplementedError

    def logsf(self, x: Floats, *parameters: Floats) -> Floats:
        return -np.logaddexp(0.0, self._log_odds(x, *parameters))

    def logcdf(self, x: Floats, *parameters: Floats) -> Floats:
        return -np.logaddexp(0.0, -self._log_odds(x, *parameters))

    def _log_odds(self, x: Floats, *parameters: Floats) -> Floats:
        result = np.empty_like(x)
        for values, index in groups(*parameters):
            result[index] = self.curve(*values)(x[index])
        return result
