"""What was decided about a claim."""

from collections.abc import Sequence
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

    def __bool__(self) -> bool:
        return self.verdict in ("proved", "supported")

    def to_sympy(self, corrected: bool = False) -> Any:
        """The claim, or its correction, as a sympy relation; None if there is none. `~` becomes `Eq`."""
        from .prove.sentences import relation

        statement = self._correction if corrected else self._statement
        return statement and relation(statement)

    def _repr_latex_(self) -> str | None:
        """For notebooks."""
        rows = [(self.verdict, self.latex), ("corrected", self.corrected_latex)]
        return displayed([(word, latex) for word, latex in rows if latex]) if self.latex else None

    def record(self) -> dict[str, Any]:
        """Its fields, as `--json` prints them."""
        return {item.name: getattr(self, item.name) for item in fields(self) if not item.name.startswith("_")}


def curve_of(decision: Decision) -> Curve | None:
    """For the chart of a page. It is no field of the result that users get."""
    return decision._curve


def decision_on(
    statement: Statement, verdict: Verdict, reason: str, method: Method | None = None
) -> Decision:
    plain = _plain(statement)
    latex = statement_latex(plain, VOCABULARY)
    return Decision(plain.text, verdict, reason, method=method, latex=latex, _statement=plain)


def corrected_as(decision: Decision, statement: Statement) -> Decision:
    plain = _plain(statement)
    return replace(
        decision, corrected=plain.text, corrected_latex=statement_latex(plain, VOCABULARY), _correction=plain
    )


def as_numerical(decision: Decision) -> Decision:
    """As it is if a value that it took for exact was an estimate."""
    verdict = "supported" if decision.verdict == "proved" else decision.verdict
    return replace(decision, verdict=verdict, method=decision.method and "numerical", error_bound=None)


def displayed(rows: Sequence[tuple[str, str]]) -> str:
    """Formulas, each after a word of ours, as a notebook shows them."""
    lines = r" \\ ".join(rf"\text{{{word}}} & {latex}" for word, latex in rows)
    return rf"$\displaystyle \begin{{array}}{{ll}} {lines} \end{{array}}$"


def _plain(statement: Statement) -> Statement:
    """Without records and data, which a result need not keep."""
    return replace(statement.changed(as_written), supplied=())
