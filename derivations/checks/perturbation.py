"""Altering a formula on purpose, to show that a check can fail."""

import dis
import inspect
import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy as sp

from .entry import Check, Entry
from .evidence import Observation, RunContext
from .mutants import mutants

_MOST_MUTANTS = 12


def notices(check: Check, entry: Entry, context: RunContext, finding: Observation) -> bool:
    """Whether a check that passed with this finding, on the same evidence, rejects another formula.

    A counterexample rejects nearly every formula. It notices if what it finds depends on which.
    """
    if ignores_formula(check):
        return False
    if check.refutes and "step" in finding.figures:  # a false statement about the formula shows no number
        return True
    probing, raised = replace(context, probing=not check.refutes), False

    def rejects(expression: sp.Expr) -> bool:
        nonlocal raised
        try:
            other = check.examine(replace(entry, expression=expression), probing)
        except Exception:
            raised = True
            return False
        return (
            (other.summary, other.rows) != (finding.summary, finding.rows)
            if check.refutes
            else not other.agrees
        )

    if any(map(rejects, perturbed(entry))):
        return True
    # A check that takes the formula apart can only be given one of the same shape.
    alike = (m.expression for m in mutants(entry.expression) if m.expression.func == entry.expression.func)
    return raised and any(map(rejects, itertools.islice(alike, _MOST_MUTANTS)))


def also_passing(check: Check, entry: Entry, context: RunContext) -> list[str]:
    """The plain relatives of the formula that pass too, as a differential equation has many solutions."""
    relatives = {"twice the formula": 2 * entry.expression, "the formula plus 1": entry.expression + 1}
    passing = []
    for name, expression in relatives.items():
        with suppress(Exception):  # the check takes the formula apart
            if check.examine(replace(entry, expression=expression), replace(context, probing=True)).agrees:
                passing.append(name)
    return passing


def perturbed(entry: Entry) -> Iterator[sp.Expr]:
    """Halved, which keeps a probability one; far up and far down, for bounds; bent, for derivatives."""
    formula = entry.expression
    yield formula / 2
    yield 1000 * formula + 777
    yield formula / 1000 - 777
    if entry.domain:
        yield formula + 3 ** (sp.Add(*entry.domain) / 7)


def ignores_formula(check: Check) -> bool:
    """Whether the check plainly never sees the formula. That saves running it again to find out."""
    if not check.witness and getattr(check, "reference", None):
        return True
    hook: Any = (
        getattr(check, "residual", None) or getattr(check, "value", None) or getattr(check, "of", None)
    )
    if not inspect.isfunction(hook) or not (code := hook.__code__).co_argcount:
        return False
    first, operands = code.co_varnames[0], (i.argval for i in dis.get_instructions(code))
    return not any(first in (names if isinstance(names, tuple) else (names,)) for names in operands)
