"""The entry, a file for each kind of check, and the means to find, run and mutate entries.

No particular formula is known here: the catalogue loads ours by name, as it loads a user's.
"""

from .call import Call
from .entry import Comparison, Entry, Form, Remainder
from .evaluator import Export, Tails
from .order import Order
from .precision import Precision
from .published import Published
from .simulation import Simulation
from .symbolic import Symbolic
from .tail import PreciseTail

__all__ = [
    "Call",
    "Comparison",
    "Entry",
    "Export",
    "Form",
    "Order",
    "PreciseTail",
    "Precision",
    "Published",
    "Remainder",
    "Simulation",
    "Symbolic",
    "Tails",
]
