"""What one method found about one case of a claim."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from ..arithmetic.region import Point

Verdict = Literal["proved", "supported", "refuted", "undecided"]
Method = Literal["series", "intervals", "exact", "sympy", "numerical"]
#: A claim is as strong as the first of these that any of its cases has.
_STRENGTH: tuple[Verdict, ...] = ("refuted", "undecided", "supported", "proved")


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    method: Method | None
    reason: str
    #: Where the claim fails, or certainly has no value, as far as that is known.
    point: Point = field(default_factory=dict)

    @property
    def holds(self) -> bool:
        return self.verdict in ("proved", "supported")


AnyJudgement = TypeVar("AnyJudgement", bound=Judgement)


def undecided(reason: object) -> Judgement:
    return Judgement("undecided", None, str(reason))


def weakest(judgements: Iterable[AnyJudgement]) -> AnyJudgement:
    """It takes no more of them once one refutes."""
    found = []
    for judgement in judgements:
        if judgement.verdict == "refuted":
            return judgement
        found.append(judgement)
    return min(found, key=lambda judgement: _STRENGTH.index(judgement.verdict))
