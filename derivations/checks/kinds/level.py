"""A simulated level that is claimed to lie in a range."""

from dataclasses import dataclass, replace

from ...expressions.precise import Undecided
from ..entry import Entry
from ..evidence import Observation, RunContext, counted, excess, where
from .simulation import Simulation

_ERRORS = 3.3  # standard errors on each side of a 99.9% interval


@dataclass(frozen=True, eq=False)
class LevelSimulation(Simulation):
    """A simulation whose `bias` is itself the claim: the rate is within that fraction of the formula.

    With a `relation`, the range is open on one side.

    A simulation passes when it cannot tell the rate from that range. Under `--thorough` this one must also
    show that the rate is inside it, with its whole 99.9% interval.
    """

    def examine(self, entry: Entry, context: RunContext) -> Observation:
        finding = super().examine(entry, context)
        if not (finding.agrees and context.thorough):
            return finding
        shown = {}
        for row in finding.rows:
            margin, slack = _ERRORS * row["standard_error"], self.bias * row["formula"]
            rate = f"{row['estimate']:.2%} ± {margin:.2%}"
            low, high = (f"{100 * (row['formula'] + side * slack):.3g}" for side in (-1, 1))
            claim = {"equal": f"{low}–{high}%", "at_least": f"0–{high}%", "at_most": f"{low}–100%"}[
                self.relation
            ]
            room = slack - margin - excess(row["formula"] - row["estimate"], self.relation)
            if room < 0:
                raise Undecided(f"{rate} is not wholly inside {claim}, at {where(row['point'])}")
            shown[room] = f"{rate} is inside {claim}"
        among = f", the closest of {counted(finding.rows)}" if len(finding.rows) > 1 else ""
        catches = finding.summary.rpartition("; ")[2]
        return replace(finding, summary=f"{shown[min(shown)]} with 99.9% confidence{among}; {catches}")
