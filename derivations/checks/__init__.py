"""The entry, the kinds of check, and the means to find, run and mutate entries.

No particular formula is known here: the catalogue loads ours by name, as it loads a user's.
"""

from .entry import Entry, ErrorProfile, Form, Remainder
from .kinds.claim import Claim, LawClaim
from .kinds.level import LevelSimulation
from .kinds.order import Order
from .kinds.precision import Precision
from .kinds.published import Published
from .kinds.simulation import Simulation, TailSimulation
from .kinds.symbolic import Symbolic
from .runtime.call import Call
from .runtime.evaluator import Export, LawExport
from .runtime.laws import law_calls
from .runtime.results import result_call
from .tail import PreciseTail

__all__ = [
    "Call",
    "Claim",
    "Entry",
    "ErrorProfile",
    "Export",
    "Form",
    "LawClaim",
    "LawExport",
    "LevelSimulation",
    "Order",
    "PreciseTail",
    "Precision",
    "Published",
    "Remainder",
    "Simulation",
    "Symbolic",
    "TailSimulation",
    "law_calls",
    "result_call",
]
