"""A proof by sympy."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal

import mpmath as mp
import numpy as np
import sympy as sp

from ...expressions.algebra import vanishes, witness
from ...expressions.functions import unfold
from ...expressions.precise import Undecided
from ..entry import Check, Entry, Grade
from ..evidence import Observation, RunContext, where
from ..mistakes import rationalized
from ..options import twin
from ..perturbation import ignores_formula, perturbed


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

    def supports(self, figures: Mapping[str, Any]) -> Grade | None:
        return (
            None if self.shows == "stable form" else "derived" if self.shows == "derivation" else "computed"
        )

    def examine(self, entry: Entry, context: RunContext) -> Observation:
        residuals = self._residuals(entry.expression)
        if false := [number for number, r in enumerate(residuals, 1) if r is sp.false]:
            return Observation(False, "a step of the proof is false", {"step": false[0]})
        # What was proved of one formula need not be proved again of its perturbations.
        proved: set[sp.Expr] = context.once(self, set)
        steps = [r for r in residuals if r is not sp.true]
        expressions = [step for step in steps if isinstance(step, sp.Expr) and step not in proved]
        if disproof := self._counterexample(expressions, entry, context, tries=3):
            return disproof
        settled = bool(residuals) and all(isinstance(step, sp.Expr) for step in steps)
        if settled and all(map(vanishes, expressions)):
            proved.update(expressions)
            return Observation(True, "proved", {"shows": self.shows})
        if context.probing:
            return Observation(False, "the proof no longer goes through")
        if not settled:
            raise Undecided("sympy could not settle a step of the proof, which must be an expression or True")
        # A difference may show in only a corner of the domain.
        if disproof := self._counterexample(expressions, entry, context, tries=40):
            return disproof
        hints = [twin(e.free_symbols, entry.domain) or _floats(e) for e in expressions]
        raise Undecided(
            "; ".join(["sympy could not reduce the difference to zero", *filter(None, hints)][:2])
        )

    def _residuals(self, formula: sp.Expr) -> list[Any]:
        found = self.residual(formula)
        listed = found if isinstance(found, list | tuple | sp.MatrixBase) else [found]
        steps = (sp.sympify(bool(r) if isinstance(r, np.bool_) else r) for r in listed)
        return [step.lhs - step.rhs if isinstance(step, sp.Eq) else step for step in steps]

    def _counterexample(
        self, residuals: Sequence[sp.Expr], entry: Entry, context: RunContext, tries: int
    ) -> Observation | None:
        for residual in residuals:
            if found := witness(unfold(residual), entry.domain, tries):
                point, value = found
                if not context.probing and (mistake := self._mistake(residual, value, entry)):
                    raise Undecided(mistake)
                return Observation(
                    False, f"off by {mp.nstr(value, 4)}" + (f" at {where(point)}" if point else "")
                )
        return None

    def _mistake(self, residual: sp.Expr, value: Any, entry: Entry) -> str:
        """Why a residual that is not zero may still be no fault of the formula."""
        if _floats(residual) and not entry.expression.has(sp.Float):
            tiny = abs(value) < 1e-14 * max(
                1, *(abs(term.as_coeff_Mul()[0]) for term in sp.Add.make_args(residual))
            )
            if tiny or not witness(unfold(rationalized(residual)[0]), entry.domain):
                return _floats(residual)
        strangers = sorted(residual.free_symbols - set(entry.domain), key=str)
        twins = twin(strangers, entry.domain)
        # A proof may well put a twin with more assumptions into the formula, but then one of the two is gone.
        if twins and len({symbol.name for symbol in residual.free_symbols}) < len(residual.free_symbols):
            return twins
        for stranger, symbol in itertools.product(strangers, entry.domain):
            if not stranger.is_Dummy and symbol in residual.free_symbols:
                renamed = unfold(residual.xreplace({stranger: symbol}))
                if len(strangers) == 1 and not witness(renamed, entry.domain) and vanishes(renamed):
                    return f"the residual has {stranger}, which is not in the domain; did you mean {symbol}?"
        if self.refutes or ignores_formula(self):
            return ""
        with suppress(Exception):  # a residual that takes the formula apart depends on it
            if all(residual in self._residuals(other) for other in perturbed(entry)):
                hint = twins or "is a derivative by a second Symbol of the same name?"
                return f"a step is not zero, but does not depend on the formula: {hint}"
        return ""


def _floats(residual: sp.Expr) -> str:
    advice = rationalized(residual)[1]
    return advice and f"the residual holds {advice}"
