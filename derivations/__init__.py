"""The mathematics behind `suprema`, and the means to check a formula of your own.

An `Entry` states a formula in sympy and lists its checks. `verify` runs them.
"""

from .checks import Call, Export, Order, Precision, Published, Simulation, Symbolic
from .checks.catalogue import entries, entry
from .checks.entry import Entry, Form, Remainder
from .checks.running.runner import verify
from .claims.as_check import Claim
from .claims.checking import check, expand
from .claims.ranges import bound
from .digits.evaluation import evaluate
from .expressions.functions import Phi, phi

__all__ = [
    "Call",
    "Claim",
    "Entry",
    "Export",
    "Form",
    "Order",
    "Phi",
    "Precision",
    "Published",
    "Remainder",
    "Simulation",
    "Symbolic",
    "bound",
    "check",
    "entries",
    "entry",
    "evaluate",
    "expand",
    "phi",
    "verify",
]
