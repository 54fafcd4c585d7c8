"""What was decided about a claim."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Verdict = Literal["proved", "supported", "refuted", "undecided"]


@dataclass(frozen=True)
class Decision:
    """The verdict on one claim, and its grounds.

    Attributes:
        claim: what was understood, in the canonical spelling.
        verdict: "proved", "supported", "refuted" or "undecided".
        reason: the proof, the points and digits, the fault, or what stood in the way.
        counterexample: each variable's exact value at a point where the claim fails.
        corrected: a whole claim that mends a refuted one, and that has itself been checked.
        next_term: what would follow the last term of a true expansion, in the same bracket.
        range: where a true expansion is within 1%.
    """

    claim: str
    verdict: Verdict
    reason: str
    counterexample: dict[str, str] | None = None
    corrected: str | None = None
    next_term: str | None = None
    range: str | None = None
    _curve: "Curve | None" = field(default=None, repr=False, compare=False)


class Curve(NamedTuple):
    """The error of an expansion and its claimed order, both over its first term, for a chart."""

    along: str
    #: The decimal logarithms of the abscissa, the error and the order.
    points: list[tuple[float, float, float]]
