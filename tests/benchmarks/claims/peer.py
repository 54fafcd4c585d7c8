"""What SymPy makes of a claim by itself, with `limit`, `simplify` and `solveset`.

It is given the claim already read, the last term already picked, and one value of each parameter of a limit.
"""

import time

import sympy as sp

from suprema.derivations.claims.arithmetic.budget import TimedOut
from suprema.derivations.claims.arithmetic.samples import scattered
from suprema.derivations.claims.estimate.limits import comparing_by_samples
from suprema.derivations.claims.estimate.sampling import Sampler
from suprema.derivations.claims.estimate.values import Estimates
from suprema.derivations.claims.prove.case import cases
from suprema.derivations.claims.prove.limits import order_of
from suprema.derivations.claims.prove.terms import TermReader
from suprema.derivations.claims.prove.translation import to_sympy
from suprema.derivations.claims.reading import read_claim
from suprema.derivations.claims.syntax.tree import call, substitute, symbol
from suprema.derivations.claims.workers import deadline_after, in_worker

SECONDS = 10


def sympy_alone(text):
    """True, False, or None if it gives no answer in time; and the seconds that it took."""
    in_worker(deadline_after(60), _answer, "sin(x) ~ x as x -> 0")  # so that its start is not timed
    try:
        return in_worker(deadline_after(SECONDS), _answer, text)
    except TimedOut:
        return None, SECONDS


def _answer(text):
    statement = read_claim(text)
    try:
        questions = list(_questions(statement)) if statement.limit else None
        start = time.perf_counter()
        return _limit(statement, questions) if questions else _range(statement), time.perf_counter() - start
    except Exception:
        return None, SECONDS


def _questions(statement):
    """For each side of the limit: the two sides and the order, in a variable # that goes to infinity."""
    for case in cases(statement, Estimates()):
        for name, value in next(scattered(case.region, 8, digits=1), {}).items():
            case = case.given(name, value)
        path, t = case.path, symbol("#")
        reader = TermReader(path.name, comparing_by_samples(Sampler(case, statement.left)))
        order = order_of(statement, case, reader, 4)
        variable = (
            call("+", path.point, call("/", path.side, t)) if path.is_finite else call("*", path.side, t)
        )
        yield [
            substitute(substitute(tree, {path.name: variable}), case.fixed)
            for tree in (statement.left, order.right, order.size)
        ]


def _limit(statement, questions):
    x = sp.Symbol("x", positive=True, integer=statement.limit.variable in statement.integers or None)
    for trees in questions:
        left, right, scale = (to_sympy(tree, {"#": x}).doit() for tree in trees)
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
            name,
            real=True,
            integer=span.integer or None,
            positive=to_sympy(span.low, {}).is_nonnegative or None,
        )
        for name, span in statement.ranges.items()
    }
    gap = (to_sympy(statement.left, symbols) - to_sympy(statement.right, symbols)).doit()
    if statement.chain or gap.has(sp.core.function.AppliedUndef):
        return None
    if statement.relation == "=":
        return sp.simplify(gap).equals(0)
    holds = sp.Rel(gap, 0, statement.relation)
    if holds in (sp.true, sp.false):
        return bool(holds)
    ((name, span),) = statement.ranges.items()
    ends = [to_sympy(end, {}) for end in (span.low, span.high)]
    domain = sp.Interval(*ends, not span.low_closed, not span.high_closed)
    return None if span.integer else sp.solveset(~holds, symbols[name], domain).is_empty
