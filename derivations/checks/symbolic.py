"""A proof by sympy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import mpmath as mp
import sympy as sp

from ..expressions.algebra import vanishes, witness
from ..expressions.functions import unfold
from ..expressions.precise import Undecided
from .entry import Check, Entry
from .evidence import Context, Finding, where


@dataclass(frozen=True, eq=False)
class Symbolic(Check):
    """Sympy derives the formula, or proves an identity that determines it.

    Args:
        residual: takes the formula and returns what must be zero (the formula minus a derivation, say), or a
            list of such. A truth value in the list must be true. Cache work that does not need the formula.
        shows: "derivation" if the formula follows from the definition, for general parameters; "lemma" for a
            step, a property or small cases; "stable form" for the same formula written another way.
    """

    kind = "symbolic"

    residual: Callable[[sp.Expr], Any]
    shows: Literal["derivation", "lemma", "stable form"] = field(default="lemma", kw_only=True)

    def examine(self, entry: Entry, context: Context) -> Finding:
        residuals = self.residual(entry.expression)
        residuals = list(residuals) if isinstance(residuals, list | tuple | sp.MatrixBase) else [residuals]
        if any(r is False or r is sp.false for r in residuals):
            return Finding(False, "a step of the proof is false")
        steps = [sp.sympify(r) for r in residuals if r is not True and r is not sp.true]
        expressions = [step for step in steps if isinstance(step, sp.Expr)]
        if disproof := _counterexample(expressions, entry, tries=3):
            return disproof
        if not residuals or len(expressions) < len(steps):
            raise Undecided("sympy could not settle a step of the proof")
        if not all(map(vanishes, expressions)):
            # A difference may show in only a corner of the domain.
            if disproof := _counterexample(expressions, entry, tries=40):
                return disproof
            raise Undecided("sympy could not reduce the difference to zero")
        return Finding(True, "proved")


def _counterexample(residuals: Sequence[sp.Expr], entry: Entry, tries: int) -> Finding | None:
    for residual in residuals:
        if found := witness(unfold(residual), entry.domain, tries):
            point, value = found
            return Finding(False, f"off by {mp.nstr(value, 4)}" + (f" at {where(point)}" if point else ""))
    return None
