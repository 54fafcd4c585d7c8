"""A claim in one line as the evidence for an entry."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from ...claims.arithmetic.budget import metered
from ...claims.deciding import Options, decide
from ...claims.decision import Decision
from ...claims.functions.numbers import NoValue, precision
from ...claims.prove.translation import from_sympy
from ...claims.reading import read_claim
from ...claims.syntax.tree import infinite, text
from ...expressions.precise import Undecided
from ..entry import Check, Entry, Grade, itself
from ..evidence import Observation, RunContext

_FORMULA = re.compile(r"\bformula\b")


@dataclass(frozen=True, eq=False)
class Claim(Check):
    """A claim about the formula, decided as `suprema check` would.

    Args:
        text: the claim, in which the word `formula` stands for the entry's expression, such as
            "Phi(-x) ~ formula as x -> oo". Each of its symbols needs a limit or a range.
        of: what the word stands for, as a function of the expression.
    """

    kind = "claim"

    text: str
    of: Callable[[sp.Expr], sp.Expr] = field(default=itself, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.witness and not _FORMULA.search(self.text):
            raise ValueError(
                f"{self._name}: the text must use the word formula, or it says nothing of the entry"
            )

    def supports(self, figures: Mapping[str, Any]) -> Grade | None:
        return "computed" if figures.get("notices_a_factor") else None

    def examine(self, entry: Entry, context: RunContext) -> Observation:
        decision = self._decided(entry.expression, context, explain=not context.probing)
        if decision.verdict == "undecided":
            raise Undecided(decision.reason)
        figures = _figures(decision)
        # A claim that holds for half of the formula and for twice it is no evidence.
        if self.witness and not context.probing and bool(decision) != self.refutes:
            others = (entry.expression / 2, 2 * entry.expression)
            figures["notices_a_factor"] = any(
                self._decided(other, context, explain=False).verdict == "refuted" for other in others
            )
        return Observation(decision.verdict != "refuted", f"{decision.verdict}: {decision.reason}", figures)

    def proves(self, entry: Entry) -> list[str]:
        """The lines that it proves, without asking whether it would notice another formula."""
        context = RunContext(seed=0, thorough=True, threshold=math.inf)
        return proved(_figures(self._decided(entry.expression, context, explain=True)))

    def _decided(self, formula: sp.Expr, context: RunContext, explain: bool) -> Decision:
        """Once for each formula, as the runner halves it too."""
        try:
            line = _FORMULA.sub(lambda _: f"({text(from_sympy(self.of(formula)))})", self.text)
            statement = read_claim(line)
        except (ValueError, NoValue) as fault:
            raise Undecided(str(fault)) from None

        def decided(explains: bool) -> Decision:
            with precision(256), metered():
                found: Decision = context.once((line, explains), lambda: decide(statement, Options(explains)))
            return found

        # Over an infinite range of a parameter an error has seldom a bound, and the search for one is long.
        if explain and not any(infinite(end) for span in statement.ranges.values() for end in span[:2]):
            return decided(True)
        return decided(explain and decided(False).verdict == "refuted")


@dataclass(frozen=True, eq=False)
class LawClaim(Claim):
    """A claim about the law that is built on the entry, where the formula has no counterpart in claims."""

    witness = False


def _figures(decision: Decision) -> dict[str, Any]:
    return {
        "claim": decision.claim,
        "corrected": decision.corrected,
        "brief": decision.verdict,
        "method": decision.method,
        "error_bound": decision.error_bound,
    }


def proved(figures: Mapping[str, Any]) -> list[str]:
    """What a check with these figures has proved: its claim, and the bound on that claim's error."""
    if figures.get("brief") != "proved" or "claim" not in figures:
        return []
    return [line for line in (figures["claim"], figures["error_bound"]) if line]
