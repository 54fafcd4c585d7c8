"""The checks that an entry incurs by having stable forms or a remainder bound."""

from functools import partial
from typing import Any

import sympy as sp

from ...expressions.algebra import truncated
from ...expressions.functions import unfold
from ...expressions.precise import value_at
from ..entry import Check, Entry, Form, Remainder
from ..kinds.precision import Precision
from ..kinds.symbolic import Symbolic


def all_checks(entry: Entry, thorough: bool) -> list[Check]:
    """The entry's own checks for this kind of run, and then its obligations."""
    checks: list[Check] = [check for check in entry.checks if thorough or not check.thorough]
    for form in entry.forms:
        if form.expression is not None:
            title = f"the stable form {form.name} equals the formula"
            checks.append(Symbolic(title, partial(_difference, form), shows="stable form"))
    if entry.remainder:
        checks.append(_remainder_check(entry, entry.remainder))
    return checks


def _difference(form: Form, formula: sp.Expr) -> Any:
    stable, target = sp.sympify(form.expression), form.of(formula)
    for name, value in reversed(list(form.let.items())):
        stable = stable.subs(name, value)
    if form.of is sp.log or isinstance(target, sp.log):  # a product is easier to recognise than its logarithm
        stable, target = sp.Mul(*map(sp.exp, sp.Add.make_args(unfold(stable)))), sp.exp(target)
    return form.proof(stable - target)


def _remainder_check(entry: Entry, remainder: Remainder) -> Check:
    def error(**point: Any) -> Any:
        partial_sum = truncated(entry.expression, point[remainder.terms.name])
        return abs(value_at(entry.expression, point) - value_at(partial_sum, point))

    return Precision(
        "the remainder bound covers the terms left out",
        error,
        remainder.points,
        of=lambda _: remainder.bound,
        relation="at_least",
    )
