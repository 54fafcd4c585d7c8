"""What was decided about a claim."""

from dataclasses import dataclass
from typing import Literal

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
    """

    claim: str
    verdict: Verdict
    reason: str
    counterexample: dict[str, str] | None = None
    corrected: str | None = None
