"""A claim in one line as the evidence for an entry."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...claims.arithmetic.budget import metered
from ...claims.deciding import Options, decide
from ...claims.decision import Decision
from ...claims.functions.numbers import NoValue, precision
from ...claims.prove.translation import from_sympy
from ...claims.reading import read_claim
from ...claims.syntax.tree import text
from ...expressions.precise import Undecided
from ..entry import Check, Entry, Grade
from ..evidence import Context, Finding

_FORMULA = re.compile(r"\bformula\b")


@dataclass(frozen=True, eq=False)
class Claim(Check):
    """A claim about the formula, decided as `suprema check` would.

    Args:
        text: the claim, in which the word `formula` stands for the entry's expression, such as
            "Phi(-x) ~ formula as x -> oo". Each of its symbols needs a limit or a range.
    """

    kind = "claim"

    text: str

    def __post_init__(self) -> None:
        super().__post_init__()
        if not _FORMULA.search(self.text):
            raise ValueError(
                f"{self._name}: the text must use the word formula, or it says nothing of the entry"
            )

    def supports(self, figures: Mapping[str, Any]) -> Grade | None:
        return "computed" if figures.get("notices_a_factor") else None

    def examine(self, entry: Entry, context: Context) -> Finding:
        decision = self._decided(entry.expression, explain=not context.probing)
        if decision.verdict == "undecided":
            raise Undecided(decision.reason)
        figures: dict[str, Any] = {
            "claim": decision.claim,
            "corrected": decision.corrected,
            "brief": decision.verdict,
        }
        if not context.probing:  # a claim that holds for twice the formula and for half of it is no evidence
            others = (
                self._decided(other, explain=False) for other in (2 * entry.expression, entry.expression / 2)
            )
            figures["notices_a_factor"] = any(other.verdict == "refuted" for other in others)
        return Finding(decision.verdict != "refuted", f"{decision.verdict}: {decision.reason}", figures)

    def _decided(self, formula: sp.Expr, explain: bool) -> Decision:
        try:
            statement = read_claim(_FORMULA.sub(f"({text(from_sympy(formula))})", self.text))
        except (ValueError, NoValue) as fault:
            raise Undecided(str(fault)) from None
        with precision(256), metered():
            return decide(statement, Options(explains=explain))
