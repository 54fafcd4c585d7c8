"""What SymPy makes of a claim by itself, with `limit`, `simplify` and `solveset`.

It is given the claim already read, the last term already picked, and one value of each parameter of a limit.
"""

import sympy as sp

from suprema.derivations.checks.limits import TimedOut, within
from suprema.derivations.claims.limits.family import Family
from suprema.derivations.claims.limits.paths import paths
from suprema.derivations.claims.limits.terms import written
from suprema.derivations.claims.reading import read_claim
from suprema.derivations.expressions.functions import unfold
from suprema.derivations.expressions.translation import to_sympy
from suprema.derivations.expressions.tree import substitute, symbol

SECONDS = 10


def sympy_alone(text):
    """True, False, or None if it gives no answer in time."""
    statement = read_claim(text)

    def answer():
        try:
            return _limit(statement) if statement.limit else _range(statement)
        except Exception:
            return None

    try:
        return within(SECONDS, answer)
    except TimedOut:
        return None


def _limit(statement):
    x = sp.Symbol("x", positive=True, integer=statement.limit.variable in statement.whole or None)
    for path in paths(statement):
        probe = next(Family(statement).generic(path))
        last = (
            statement.remainder.size
            if statement.remainder
            else written(probe, statement.right)[-1].shape(path.name)
        )
        values = {**probe.parameters, path.name: substitute(path.variable(symbol("#")), probe.parameters)}
        left, right, scale = (
            unfold(to_sympy(substitute(tree, values), {"#": x})).doit()
            for tree in (statement.left, statement.right, last)
        )
        limit = sp.limit((left - right) / scale, x, sp.oo)
        if (
            limit.has(sp.Limit, sp.nan, sp.Sum, sp.Integral, sp.core.function.AppliedUndef)
            or limit.free_symbols
        ):
            return None
        if statement.remainder and statement.remainder.kind == "O":
            holds = not limit.has(sp.oo, -sp.oo, sp.zoo)
        else:
            holds = sp.simplify(limit).equals(0) if not limit.has(sp.AccumBounds) else False
        if not holds:
            return holds
    return True


def _range(statement):
    symbols = {
        name: sp.Symbol(
            name, real=True, integer=span.whole or None, positive=to_sympy(span.low).is_nonnegative or None
        )
        for name, span in statement.ranges.items()
    }
    gap = unfold(to_sympy(statement.left, symbols) - to_sympy(statement.right, symbols)).doit()
    if statement.chain or gap.has(sp.core.function.AppliedUndef):
        return None
    if statement.relation == "=":
        return sp.simplify(gap).equals(0)
    holds = sp.Rel(gap, 0, statement.relation)
    if holds in (sp.true, sp.false):
        return bool(holds)
    ((name, span),) = statement.ranges.items()
    ends = [to_sympy(end) for end in (span.low, span.high)]
    domain = sp.Interval(*ends, not span.low_closed, not span.high_closed)
    return None if span.whole else sp.solveset(~holds, symbols[name], domain).is_empty
