"""The mathematics behind `suprema`, and the means to check a formula of your own.

An `Entry` states a formula in sympy and lists its checks. `verify` runs them.
"""

from ._catalogue import entries, entry
from ._checks import Export, Order, Precision, Published, Simulation, Symbolic
from ._digits import evaluate
from ._entry import Entry, Form
from ._functions import Phi, phi
from ._runner import verify

__all__ = [
    "Entry",
    "Export",
    "Form",
    "Order",
    "Phi",
    "Precision",
    "Published",
    "Simulation",
    "Symbolic",
    "entries",
    "entry",
    "evaluate",
    "phi",
    "verify",
]
