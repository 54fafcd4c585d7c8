"""Evaluating trees so that the result encloses the true value, whatever the rounding.

One walk of the tree serves balls at a point, `intervals` over a box and the Taylor coefficients of `jets`.
`germs` enclose a function next to a singular point or at infinity. A finite enclosure also shows that every
part of the expression has a real value.
"""

from .evaluation import enclose, precision
from .points import Indeterminate, Unenclosable, ball

__all__ = ["Indeterminate", "Unenclosable", "ball", "enclose", "precision"]
