"""A simulated level that is claimed to lie in a range."""

from dataclasses import dataclass, replace

from ..expressions.precise import Undecided
from .entry import Entry
from .evidence import Context, Finding, where
from .simulation import Simulation

_ERRORS = 3.3  # standard errors on each side of a 99.9% interval


@dataclass(frozen=True, eq=False)
class Level(Simulation):
    """A simulation whose `bias` is itself the claim: the rate is within that fraction of the formula.

    A simulation passes when it cannot tell the rate from that range. Under `--thorough` this one must also
    show that the rate is inside it, with its whole 99.9% interval.
    """

    def examine(self, entry: Entry, context: Context) -> Finding:
        finding = super().examine(entry, context)
        if not (finding.agrees and context.thorough):
            return finding
        shown = []
        for row in finding.rows:
            margin, slack = _ERRORS * row["standard_error"], self.bias * row["formula"]
            rate = f"{row['estimate']:.2%} ± {margin:.2%}"
            claim = f"{100 * (row['formula'] - slack):.3g}–{100 * (row['formula'] + slack):.3g}%"
            if not 0 < margin <= slack - abs(row["estimate"] - row["formula"]):
                raise Undecided(f"{rate} is not wholly inside {claim}, at {where(row['point'])}")
            shown.append(f"{rate} is inside {claim}")
        return replace(finding, summary=f"{'; '.join(shown)}, with 99.9% confidence")
