"""Many integrals of positive functions at once, in logarithms, by adaptive Clenshaw–Curtis rules.

A panel's ends are among its nodes, so no step can hide in it. Nor can the peak of a log-concave function,
which lies beside the highest node.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..arrays import Floats, Ints
from ..piecewise import POINTS, TRAILING, chebyshev

_ROUNDING = 2e-15  # of a logarithm, relative


def log_integrals(log_integrand: Callable[[Floats, Ints], Floats], edges: Floats, tolerance: float) -> Floats:
    """ln of the integral over each row of sorted `edges`, which are its first panels.

    `log_integrand(points, rows)` takes a matrix of points, and for each of its rows the row of `edges`.
    The tolerance is on a panel's last Chebyshev coefficients. Its integral is some hundred times better.
    """
    used = edges[:, 1:] > edges[:, :-1]
    rows, left, right = used.nonzero()[0], edges[:, :-1][used], edges[:, 1:][used]
    kept = np.empty((5, 0))
    while True:
        width = right - left
        logs = log_integrand(left[:, None] + width[:, None] * chebyshev()[0], rows)
        peak = np.fmax(logs.max(axis=1), -np.finfo(np.float64).max)
        sums = np.exp(logs - peak[:, None]) @ _rule()
        parts = peak + np.log(width * [sums[:, 0], np.abs(sums[:, 1:]).max(axis=1)])
        kept = np.hstack([kept, [rows, left, right, *parts]])
        rows, (left, right, values, errors) = kept[0].astype(np.intp), kept[1:]
        totals = np.full(len(edges), -np.inf)
        np.logaddexp.at(totals, rows, values)
        # Every panel is judged again, since a total may have shrunk.
        allowed, middle = totals + np.log(tolerance + _ROUNDING * np.abs(totals)), (left + right) / 2
        rough = (errors > allowed[rows]) & (left < middle) & (middle < right)
        if not rough.any():
            return totals
        rows, middle, kept = np.tile(rows[rough], 2), middle[rough], kept[:, ~rough]
        left, right = np.append(left[rough], middle), np.append(middle, right[rough])


@cache
def _rule() -> Floats:
    """From values to their mean, and then to their last Chebyshev coefficients."""
    transform, degrees = chebyshev()[1], np.arange(0, POINTS, 2)
    return np.column_stack([transform[:, ::2] @ (1 / (1 - degrees**2)), transform[:, -TRAILING:]])
