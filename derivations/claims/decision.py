"""What was decided about a claim."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, NamedTuple

from .functions.table import VOCABULARY
from .prove.judgement import Method, Verdict
from .syntax.statement import Statement
from .syntax.tree import as_written
from .syntax.typeset import statement_latex


class Curve(NamedTuple):
    """The error of an expansion and its claimed order, both over its first term, for a chart."""

    along: str
    #: The decimal logarithms of the abscissa, the error and the order.
    points: list[tuple[float, float, float]]


@dataclass(frozen=True)
class Decision:
    """The verdict on one claim, and its grounds. It is true only if the claim is proved or supported.

    Attributes:
        claim: what was understood, in the canonical spelling.
        verdict: "proved", "supported", "refuted" or "undecided"; or "unreadable", for a line of a file.
        reason: the proof, the points and digits, the fault, or what stood in the way.
        counterexample: each variable's exact value at a point where the claim fails.
        corrected: a whole claim that corrects a refuted one, and that has itself been checked.
        next_term: what would follow the last term of a true expansion, in the same bracket.
        range: where a true expansion is within 1%.
        method: what the verdict rests on: "series", "intervals", "exact", "sympy" or "numerical".
        error_bound: a whole claim, itself proved, that bounds the error of a proved expansion.
        leading_order: for a refuted `~`, whether the ratio of the sides still tends to 1, if that is known.
        latex: the claim in LaTeX.
        corrected_latex: the corrected claim in LaTeX.
    """

    claim: str
    verdict: Verdict | Literal["unreadable"]
    reason: str
    counterexample: dict[str, str] | None = None
    corrected: str | None = None
    next_term: str | None = None
    range: str | None = None
    method: Method | None = None
    error_bound: str | None = None
    leading_order: bool | None = None
    latex: str | None = None
    corrected_latex: str | None = None
    _curve: Curve | None = field(default=None, repr=False, compare=False)
    _statement: Statement | None = field(default=None, repr=False, compare=False)
    _correction: Statement | None = field(default=None, repr=False, compare=False)

    @classmethod
    def of(
        cls, statement: Statement, verdict: Verdict, reason: str, method: Method | None = None
    ) -> "Decision":
        plain = _plain(statement)
        latex = statement_latex(plain, VOCABULARY)
        return cls(plain.text, verdict, reason, method=method, latex=latex, _statement=plain)

    def corrected_as(self, statement: Statement) -> "Decision":
        plain = _plain(statement)
        latex = statement_latex(plain, VOCABULARY)
        return replace(self, corrected=plain.text, corrected_latex=latex, _correction=plain)

    def as_numerical(self) -> "Decision":
        """As it is if a value that it took for exact was an estimate."""
        verdict = "supported" if self.verdict == "proved" else self.verdict
        return replace(self, verdict=verdict, method=self.method and "numerical", error_bound=None)

    def __bool__(self) -> bool:
        return self.verdict in ("proved", "supported")

    def record(self) -> dict[str, Any]:
        """Its fields, as `--json` prints them."""
        return {item.name: getattr(self, item.name) for item in fields(self) if not item.name.startswith("_")}


def _plain(statement: Statement) -> Statement:
    """Without records and data, which a result need not keep."""
    return replace(statement.changed(as_written), supplied=())
