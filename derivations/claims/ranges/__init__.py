"""Identities and inequalities over ranges, and the extremes of an expression there.

A proof covers the whole range, in balls or by sympy. Short of that, a search tries hard for a counterexample.
"""

from .bounding import Bounds, bound
from .deciding import decide

__all__ = ["Bounds", "bound", "decide"]
