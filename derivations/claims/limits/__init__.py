"""Claims with a limit, and expansions from values alone.

A claim's error, over the order that it claims, is followed towards the limit and extrapolated.
"""

from .deciding import decide
from .expansion import Coefficient, Expansion, expand

__all__ = ["Coefficient", "Expansion", "decide", "expand"]
