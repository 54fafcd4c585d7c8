"""Boundary crossing: the overshoot function, and our own laws.

A law's record reduces it to the formulas of its entries, and to the hidden functions of this family.
"""

import pkgutil
from functools import cache

from ..syntax.tree import LawCall, Node, number
from . import empirical, overshoot, passage, walk
from .record import Function

FUNCTIONS = [*overshoot.FUNCTIONS, *empirical.FUNCTIONS, *passage.FUNCTIONS, *walk.FUNCTIONS]
#: The entries are in the catalogue, which is above the engine and is loaded only for a law.
_RECORD = "suprema.derivations.digits.records:law_record"
_ESTIMATE = "suprema.derivations.digits.estimates:law_value"


@cache
def _record(call: LawCall) -> Function:
    record: Function = pkgutil.resolve_name(_RECORD)(call, pkgutil.resolve_name(_ESTIMATE))
    return record


def law_function(node: Node) -> tuple[Function, tuple[Node, ...]]:
    """The record of a law's call, and its arguments: the parameters with their defaults, and then x."""
    record = _record(node.value)
    given = dict(zip(("x", *node.value.parameters), node.args, strict=True))
    return record, tuple(given.get(name) or number(record.defaults[name]) for name in record.arguments)
