"""One method of computing a law. `Law` adds the rest."""

import math
from typing import Any

import numpy as np

from .._progress import about
from ..numerics.arrays import LOG_HALF, Floats, Ints, log1mexp
from ..numerics.roots import invert_tail

#: Each tail is compiled to a little past this.
SMALLEST_TAIL = 1e-30
_USUAL_TRIES = 6  # of a quantile


class Tail:
    """One method of computing a law. It needs `logsf`, and `logcdf` too if the lower tail can be tiny.

    Each function takes x, strictly inside the support, and then the law's parameters in order: float arrays
    of one length and one dimension, which it must not change. Floating-point warnings are off.
    A value depends on its own element alone, not on the others in the call.
    (`**unused` lets a subclass name its parameters without a type error.)
    """

    #: Elements a call. Small enough for the temporaries to stay in cache.
    chunk: int = 16384
    #: Whether `sf`, `cdf`, `logsf` and `pdf` also take numpy scalars, which is faster for one value.
    scalars: bool = False
    #: The relative error in p at which inversion stops.
    tolerance: float = 4e-16
    #: The relative error that is promised in each tail, if a fit may stand in for the law on many points.
    accuracy: float | None = None
    #: Whether a value takes a millisecond or more, so that few should be asked for.
    costly: bool = False
    #: How far the lower tail is compiled.
    smallest_lower: float = SMALLEST_TAIL
    #: Why the method has no density, moments, samples or compiled form, if it has none.
    not_whole: str = ""

    def support(self, *parameters: Any, **unused: Any) -> tuple[Floats | float, Floats | float]:
        """The ends of the support."""
        return 0.0, math.inf

    def kinks(self, *parameters: Any, **unused: Any) -> Floats:
        """For one value of each parameter, the levels at which a derivative of the tail jumps."""
        return np.empty(0)

    def logsf(self, x: Floats, /, *parameters: Any, **unused: Any) -> Floats:
        raise NotImplementedError

    def logcdf(self, x: Floats, /, *parameters: Any, **unused: Any) -> Floats:
        return log1mexp(self.logsf(x, *parameters))

    def sf(self, x: Floats, /, *parameters: Any, **unused: Any) -> Floats:
        return np.exp(self.logsf(x, *parameters))

    def cdf(self, x: Floats, /, *parameters: Any, **unused: Any) -> Floats:
        return np.exp(self.logcdf(x, *parameters))

    def pdf(self, x: Floats, /, *parameters: Any, **unused: Any) -> Floats:
        """The density, where a closed form gives it. Otherwise `Law` differentiates the tails."""
        raise NotImplementedError

    def log_odds(self, x: Floats, /, *parameters: Any, **unused: Any) -> Floats:
        """ln(cdf/sf), from whichever tail is the smaller."""
        upper = self.logsf(x, *parameters)
        lower, low = log1mexp(upper), upper > LOG_HALF
        if low.any():
            lower[low] = self.logcdf(x[low], *(parameter[low] for parameter in parameters))
        return lower - upper

    def moments(self, *parameters: Any, **unused: Any) -> tuple[float, float] | None:
        """For one value of each parameter, the mean and standard deviation, if not from the log odds."""
        return None

    def guess(self, log_p: Floats, upper: bool, /, *parameters: Any, **unused: Any) -> Floats:
        """A start for `quantile`.

        A better one saves evaluations, and picks the branch of a tail with a hump.
        """
        return np.sqrt(-2 * log_p) if upper else np.ones_like(log_p)

    def quantile(self, log_p: Floats, upper: bool, /, *parameters: Any, **unused: Any) -> Floats:
        """The x at which the upper or the lower tail is p, for 0 < p ≤ ½."""
        log_tail = self.logsf if upper else self.logcdf
        low, high = (np.broadcast_to(end, log_p.shape) for end in self.support(*parameters))
        guess = self.guess(log_p, upper, *parameters)
        with about(_USUAL_TRIES, "Solving") as step:

            def tried(x: Floats, index: Ints) -> Floats:
                step()
                return log_tail(x, *(parameter[index] for parameter in parameters))

            return invert_tail(tried, log_p, guess, (low, high), upper=upper, tolerance=self.tolerance)


class Printed(Tail):
    """An approximation to the upper tail, as its source gives it: it is not held to [0, 1]."""

    not_whole = "it approximates the upper tail alone"

    def cdf(self, x: Floats, /, *parameters: Any, **unused: Any) -> Floats:
        return 1 - self.sf(x, *parameters)
