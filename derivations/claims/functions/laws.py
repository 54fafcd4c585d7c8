"""Our own laws as functions of their argument and their parameters."""

import pkgutil
from functools import cache, partial

from ..syntax.tree import LawCall
from .record import ALWAYS, Function

#: The laws' precise formulas are in the catalogue, which is above the engine and is loaded only for them.
_EVALUATOR = "suprema.derivations.digits.estimates:law_value"
_COST = 30_000


@cache
def law_function(call: LawCall) -> Function:
    """A law is smooth enough for samples wherever it has a value, which its evaluator checks."""
    return Function(
        f"{call.name}({', '.join(('x', *call.parameters))})",
        analytic=ALWAYS,
        nonoscillatory=ALWAYS,
        estimate=partial(pkgutil.resolve_name(_EVALUATOR), call),
        cost=_COST,
    )
