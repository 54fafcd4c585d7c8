"""The extrapolator: where a sequence goes as x grows, from values that carry their own error.

`fitting` finds a series from values, and `trends` the leading term and the limit. Errors are estimates: no
finite list of values proves a limit.
"""

from .fitting import Sample, fitted
from .trends import Term, Trend, envelope, is_hump, leading, trend, trend_of

__all__ = ["Sample", "Term", "Trend", "envelope", "fitted", "is_hump", "leading", "trend", "trend_of"]
