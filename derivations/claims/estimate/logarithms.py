"""The trend of an error over a size with a logarithm in it, where the samples cannot go far.

Such a quotient settles like 1/log t, which no fit follows. Times the logarithm, it is a series that one does.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from flint import ctx

from ..functions.numbers import NoValue
from ..prove.case import Case
from ..syntax.tree import Node
from .fitting import Sample, fitted, working_bits
from .trends import LeadingTerm, Trend, is_far

#: A coefficient is told from 0 if it is this many times its estimated error.
_SIGNIFICANT = 4


def over_logarithm(samples: Sequence[Sample], size: Node, case: Case) -> Trend | None:
    """None unless the size has the first, second or third power of log t, and a fit settles."""
    count = 0
    with suppress(NoValue):
        if (leading := case.leading(size)) and len(powers := leading[0].powers) == 2:
            count = next((k for k in (1, 2, 3) if powers[1] == k), 0)
    if not count or is_far(samples):
        return None
    with ctx.workprec(working_bits(samples)):
        series = fitted([Sample(x, value * x.log() ** count) for x, value in samples], logs=count)
    if not series:
        return None
    for (power, logs), c in series.items():
        if not power and abs(c.mid()) > _SIGNIFICANT * c.rad():
            term = LeadingTerm(c, (Fraction(0), Fraction(logs - count)))
            return (
                Trend("grows", None, term) if logs > count else Trend("settles", series[power, count], term)
            )
    return Trend("settles", series[Fraction(0), count])
