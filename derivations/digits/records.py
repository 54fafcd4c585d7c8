"""A law's function record for the engine of claims, from the cases that its entries give."""

import inspect
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import sympy as sp
from flint import arb, ctx

from suprema import laws

from ..checks.catalogue import precise_tail
from ..checks.tail import TailCase, X
from ..claims.arithmetic.points import Points
from ..claims.functions.numbers import Imprecise, Number, Unsupported, ball
from ..claims.functions.record import ALWAYS, Formula, Function
from ..claims.functions.secant import enclosed_root
from ..claims.functions.table import formula, resolved
from ..claims.prove.translation import from_sympy
from ..claims.syntax.tree import ONE, LawCall, Node, symbol, text

#: What an estimate costs, before the size of the law counts.
_COST = 30_000
#: A quantile has so many bits fewer than its tail.
_LOST_BITS = 24
#: The search for it starts from the float's answer, and from a point this much higher.
_NUDGE = 1 + 2.0**-30


def law_record(call: LawCall, estimate: Callable[..., Any]) -> Function:
    """Where no case holds its value is estimated. It is smooth enough for samples wherever it has one."""
    signature = inspect.signature(getattr(laws, call.name)).parameters
    defaults = {n: Fraction(p.default) for n, p in signature.items() if _is_number(p.default)}
    names = tuple(name for name in signature if name in call.parameters or name in defaults)
    method, cases = call.method or "exact", []
    with suppress(ValueError):  # the law exists only in doubles
        cases = list(precise_tail(call.name).cases(method, names))
    whole = call._replace(parameters=names if cases else call.parameters, positional=0)
    record = Function(
        f"{call.name}({', '.join((*whole.parameters, 'x'))})",
        defaults=defaults,
        analytic=ALWAYS,
        nonoscillatory=ALWAYS,
        estimate=partial(estimate, whole),
        cost=_COST,
        public=text(_node(whole)),
    )
    if call.function not in ("isf", "ppf"):
        return replace(record, reductions=dict(_reductions(call.function, cases, method == "exact")))
    if not cases or method != "exact":  # an approximation need not fall
        return record
    return replace(record, value=partial(_quantile, whole), monotone="x > 0 and x < 1", cost=_COST / 10)


def _is_number(default: Any) -> bool:
    return type(default) in (int, float) and math.isfinite(default)


def _node(call: LawCall) -> Node:
    return Node("law", tuple(map(symbol, ("x", *call.parameters))), call)


def _formula(function: str, tail: sp.Expr | str, is_exact: bool) -> Node | None:
    """Inside the support. Sympy cancels the 1 of a complement, and takes the derivative."""
    if function == "pdf":
        return from_sympy(-tail.diff(X)) if is_exact and not isinstance(tail, str) else None
    upper = formula(tail) if isinstance(tail, str) else from_sympy(tail)
    if function == "cdf":
        return Node("-", (ONE, upper)) if isinstance(tail, str) else from_sympy(1 - tail)
    return upper if function == "sf" else Node("log", (upper,))


def _reductions(function: str, cases: Sequence[TailCase], is_exact: bool) -> Iterator[tuple[str, Formula]]:
    """An approximation may jump at the lower end of its support, and so may a density."""
    below, outside = "<" if function == "pdf" else "<=", "1" if function == "sf" else "0"
    above = ">=" if is_exact and function != "pdf" else ">"
    for when, tail, low in cases:
        if (inside := _formula(function, tail, is_exact)) is None:
            continue
        if low is None:
            yield when, inside
        else:
            yield f"{when} and x {below} {low}", outside
            yield f"{when} and x {above} {low}", inside


def enclosed_value(call: LawCall, parameters: Sequence[Number], x: Number) -> Number:
    """A tail or a density by its record; or `Unsupported`, with the limit that it is past."""
    points, (record, _), parts = Points(), resolved(_node(call)), [*parameters, x]
    if (chosen := points.chosen(record.reductions, record, parts)) is not None:
        return points.apply(chosen, record, parts)
    if any(points.holds(when, record, parts) is None for when in record.reductions):
        raise Imprecise(f"the argument of {call.name} is too near the end of a case")
    raise Unsupported(f"{call.name} has no rigorous bound with these options")


def _quantile(call: LawCall, *parts: Number) -> Any:
    """An exact tail is continuous and falls strictly, so a change of sign encloses the only root."""
    *parameters, p = parts
    if not 0 < p < 1:
        return NotImplemented
    tail = call._replace(function="sf" if call.function == "isf" else "cdf")
    held = min([ctx.prec, *(part.rel_accuracy_bits() for part in parts if type(part) is arb)])
    if held < 2 * _LOST_BITS:
        raise Imprecise(f"an argument of {call.name} has too few digits")

    def gap(x: arb) -> arb:
        return ball(enclosed_value(tail, parameters, x.fmpq())) - p

    try:
        law = getattr(laws, call.name)(**dict(zip(call.parameters, map(_plain, parameters), strict=True)))
        start = float(getattr(law, call.function)(float(p)))
        if not (math.isfinite(start) and start):
            return NotImplemented
        return enclosed_root(gap, arb(start * _NUDGE), arb(start), held - _LOST_BITS)
    except (ValueError, Unsupported, Imprecise):
        return NotImplemented


def _plain(value: Number) -> float:
    return int(value.p) if type(value) is not arb and value.q == 1 else float(value)
