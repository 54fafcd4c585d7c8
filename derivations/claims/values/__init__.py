"""The value of an expression at a point, as a ball.

Where ball arithmetic reaches, the ball is rigorous. For an integral, a long or infinite sum, a law or a
function that only mpmath has, its radius is an estimate.
"""

from .effort import TooLong, effort
from .evaluation import at, value

__all__ = ["TooLong", "at", "effort", "value"]
