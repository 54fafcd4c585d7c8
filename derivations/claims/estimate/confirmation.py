"""When the trend of samples may decide an order."""

import math
from collections.abc import Callable, Sequence

from flint import arb

from .fitting import Sample
from .trends import Trend, holds
from .words import held_digits

#: A limit with no more digits than this may be an accident of the fit, and so many last samples must near it.
_ROUGH_DIGITS, _LAST = 3, 8


def confirmed(
    trend: Trend,
    samples: Sequence[Sample],
    kind: str,
    resolution: arb,
    again: Callable[[], Trend | None],
    enough_digits: float = math.inf,
) -> bool | None:
    """As `holds`, but a refutation needs a second estimate that agrees.

    Args:
        again: gives the trend of other samples.
        enough_digits: a term with so many needs no second estimate, for a caller with no samples to spare.
    """
    if _is_preasymptotic(trend, samples):
        return None
    if (verdict := holds(trend, kind, resolution)) is not False:
        return verdict
    if leading_digits(trend) >= enough_digits:
        return False
    if _is_rough_logarithm(trend):
        return None
    if (second := again()) is None or second.kind != trend.kind:
        return None
    return False if second.limit is None or second.limit.overlaps(trend.limit) else None


def leading_digits(trend: Trend) -> int:
    """Those of its leading coefficient, or else of its limit."""
    found = trend.term.coefficient if trend.term else trend.limit
    return 0 if found is None else held_digits(found)


def _is_rough_logarithm(trend: Trend) -> bool:
    """Whether it grows by a logarithm alone, fitted to no digit. A small negative power fits so for long."""
    term = trend.term
    if term is None or term.coefficient is None or trend.kind != "grows":
        return False
    return term.powers[0] == 0 and not leading_digits(trend)


def _is_preasymptotic(trend: Trend, samples: Sequence[Sample]) -> bool:
    """Whether the limit is a rough one from which the last samples move away, as past a flat maximum."""
    if trend.limit is None or trend.limit.contains(0) or held_digits(trend.limit) > _ROUGH_DIGITS:
        return False
    *earlier, last = (abs(sample.value - trend.limit.mid()) for sample in samples[-_LAST:])
    return bool(last > trend.limit.rad()) and any(last > gap for gap in earlier[len(earlier) // 2 :])
