"""The leading term of a sequence, and what that says of its limit.

Where x can be astronomically large, the power of x shows in the slope. What is left is a function of log x,
and the same analysis starts again on that. Nearer in, the powers and logarithms are fitted together.
"""

import math
import statistics
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, takewhile
from typing import Any, Literal, NamedTuple

from flint import arb, ctx

from ..arithmetic.recognition import simple_fraction
from .fitting import Fit, Sample, fitted, working_bits


class LeadingTerm(NamedTuple):
    """coefficient·x^a·(log x)^b·(log log x)^c…, with `powers` (a, b, c…).

    With no coefficient, only the size is known: the last power is rough, or infinite for an exponential.
    """

    coefficient: arb | None
    powers: tuple[Fraction | arb | float, ...]

    @property
    def growth(self) -> int:
        """1 if the term grows, −1 if it dies, 0 if it is constant."""
        return next((1 if power > 0 else -1 for power in self.powers if power != 0), 0)


class Trend(NamedTuple):
    """What a sequence does in the end. `limit` holds its limit, and `term` leads it, if known."""

    kind: Literal["settles", "oscillates", "grows"]
    limit: arb | None = None
    term: LeadingTerm | None = None

    @property
    def is_fitted(self) -> bool:
        """Whether a series gave it, and not a slope alone."""
        return self.term is None or self.term.coefficient is not None


#: A sample with fewer bits than this is below the noise.
_CLEAR_BITS = 8
#: A slope that no series confirms is believed if it is this steep, over so many factors of e.
_LEAST_SLOPE, _LEAST_REACH = 0.2, 3.5
#: Peaks whose logarithms differ by less than this are level, as sampling misses a peak by some percent.
_LEVEL = 0.12
#: A limit is told from 0 if it is this many times its estimated error.
_SIGNIFICANT = 4


def holds(found: Trend, kind: str, resolution: arb) -> bool | None:
    """Whether a quotient with this trend is O(1), o(1), Theta(1) or Omega(1); None if that does not show.

    A limit counts as 0, or as no growth in disguise, only if it is known to within the resolution.
    """
    if found.kind == "grows":
        return kind == "Omega"
    assert found.limit is not None
    if found.kind == "oscillates":
        return kind == "O"
    if abs(found.limit.mid()) > _SIGNIFICANT * found.limit.rad():
        return kind != "o"
    is_falling = found.term is not None and found.term.growth < 0
    if kind == "O":
        return is_falling or bool(found.limit.rad() < resolution) or None
    if abs(found.limit) < resolution and (kind == "o" or is_falling):
        return kind == "o"
    return None


def resolved(samples: Sequence[Sample]) -> list[Sample]:
    """The samples up to the first that is below the noise."""
    return [*takewhile(lambda s: s.value != 0 and s.value.rel_accuracy_bits() >= _CLEAR_BITS, samples)]


def swings(samples: Sequence[Sample]) -> bool:
    return sum(a.value * b.value < 0 for a, b in pairwise(samples)) > 2


def steady_trend(samples: Sequence[Sample], negligible: Any = 0) -> Trend | None:
    """The trend of samples that may end below the noise, unless it may be pre-asymptotic."""
    clear, last = resolved(samples), max(abs(sample.value).upper() for sample in samples[-3:])
    found = trend(clear) if len(clear) > 2 else None
    # Exponentially small terms can spoil the first samples, and rounding can hide the motion of close ones.
    for fewer in (clear[len(clear) // 3 :], _thinned(clear)):
        if not (found and found.is_fitted) and 3 < len(fewer) < len(clear) and (other := trend(fewer)):
            found = other if other.is_fitted or found is None else found
    if found and is_hump(found, clear):
        found = None
    is_fitted = found is not None and found.is_fitted
    if len(clear) < len(samples) and not is_fitted:
        falls = all(abs(b.value) < abs(a.value) for a, b in pairwise(clear[-4:]))
        if all(sample.value.contains(0) for sample in samples[-2:]) and falls:
            return Trend("settles", arb(0, last))
    if found is None or is_fitted:
        return found
    assert found.term is not None
    slope, reach = float(found.term.powers[0]), (clear[-1].x / clear[0].x).log()
    if math.isinf(slope):  # an exponential is believed if its logarithm is fitted
        exponent = leading([Sample(sample.x, abs(sample.value).log()) for sample in clear])
        return (
            found
            if exponent
            and (exponent.coefficient is not None or abs(clear[-1].value) < negligible or slope < 0)
            else None
        )
    return found if is_far(clear) or (abs(slope) > _LEAST_SLOPE and reach > _LEAST_REACH) else None


def _thinned(samples: Sequence[Sample]) -> list[Sample]:
    wide = list(samples[-1:])
    for sample in reversed(samples):
        if 1.35 * sample.x < wide[0].x:
            wide.insert(0, sample)
    return wide


def trend(samples: Sequence[Sample]) -> Trend | None:
    """Whether the samples settle or grow; None if they have not yet shown."""
    if len(samples) < 3:
        return None
    if all(sample.value.contains(0) for sample in samples[-3:]):
        return Trend("settles", min((s.value for s in samples[-3:]), key=lambda value: value.rad()))
    series = None if is_far(samples) else fitted(samples)
    if series and (first := _first(series)) and first.growth >= 0:
        return trend_of(first, samples)
    term = leading(samples)
    if series is None:
        return term and trend_of(term, samples)
    limit = series[Fraction(0), 0]
    if term and term.growth < 0:
        dying = trend_of(term, samples).limit
        assert dying is not None
        return Trend("settles", min(limit, dying, key=lambda ball: ball.rad()), term)
    return None if term and term.growth > 0 else Trend("settles", limit)


def trend_of(term: LeadingTerm, samples: Sequence[Sample]) -> Trend:
    """The trend of samples whose leading term is known."""
    if term.growth > 0:
        return Trend("grows", None, term)
    if term.growth == 0:
        return Trend("settles", term.coefficient, term)
    # A constant could still hide beneath the last value, as far as that is not explained.
    doubt = (
        1
        if term.coefficient is None
        else min(1, 10 * (term.coefficient.rad() / abs(term.coefficient)).upper())
    )
    return Trend("settles", arb(0, (abs(samples[-1].value) * doubt + samples[-1].value.rad()).upper()), term)


def is_hump(found: Trend, samples: Sequence[Sample]) -> bool:
    """Whether the limit is a rough one that the samples are leaving ever faster."""
    before, last = (abs(b.value - a.value) / (b.x / a.x).log() for a, b in pairwise(samples[-3:]))
    return bool(
        found.limit is not None and not 1000 * found.limit.rad() < abs(samples[-1].value) and last > before
    )


def leading(samples: Sequence[Sample]) -> LeadingTerm | None:
    """The leading term, or None if it has not yet shown."""
    sign = 1 if samples and samples[-1].value > 0 else -1
    start = max((i + 1 for i, sample in enumerate(samples) if not sign * sample.value > 0), default=0)
    samples = samples[start:]
    if len(samples) < (3 if start == 0 else 6):
        return None
    with ctx.workprec(working_bits(samples)):
        rest = _at_rest(samples) if is_far(samples) else None
        if rest is not None and rest.rel_accuracy_bits() > 66:
            return LeadingTerm(rest, (Fraction(0),))
        logs = [Sample(sample.x.log(), abs(sample.value).log()) for sample in samples]
        slopes = [Sample((a.x * b.x).sqrt(), (b.value - a.value) / (b.x - a.x)) for a, b in pairwise(logs)]
        found = _far(samples, slopes) if is_far(samples) else _near(samples, slopes, sign)
        if rest is not None and not (found and found.coefficient is not None):
            return LeadingTerm(rest, (Fraction(0),))
        return found or _steady(slopes)


def _at_rest(samples: Sequence[Sample]) -> arb | None:
    """The limit, if it is clearly not zero and the moves shrink like a geometric series or faster.

    Far out, they do so for any power of 1/log x. For 1/log log x, and for all that diverges, they slacken.
    """
    moves = [abs(b.value - a.value) for a, b in pairwise(samples[-7:])]
    ratios = [arb(0) if b.contains(0) else (b / a).upper() for a, b in pairwise(moves)]
    if not all(ratio < 0.5 for ratio in ratios[-3:]) and not all(
        later < 0.88 and later < ratio + 0.001 for ratio, later in pairwise(ratios)
    ):
        return None
    limit = samples[-1].value + arb(0, (2 * moves[-1] / (1 - ratios[-1])).upper())
    return limit if limit.rel_accuracy_bits() > 3 else None


def is_far(samples: Sequence[Sample]) -> bool:
    """Whether log x itself is large, and grows geometrically from sample to sample."""
    return len(samples) > 6 and samples[-1].x.log() > 30 and samples[-1].x.log() > 1.5 * samples[-4].x.log()


def _far(samples: Sequence[Sample], slopes: Sequence[Sample]) -> LeadingTerm | None:
    last, moves = slopes[-1].value, [abs(b.value - a.value).upper() for a, b in pairwise(slopes[-4:])]
    slope = last + arb(0, 8 * max(moves[-1], moves[-2] / 8))
    if not is_far(slopes) and (series := fitted(slopes[-20:])) and not _first(series, above=0):
        slope = min(slope, series[Fraction(0), 0], key=lambda ball: ball.rad())
    if not slope.rad() < 0.1:
        return None
    power = simple_fraction(slope, small=6)
    exponent = slope if power is None else arb(power.numerator) / power.denominator
    rest = leading([Sample(s.x.log(), s.value / s.x**exponent) for s in samples[-20:] if s.x > 3])
    if rest and rest.coefficient is not None and not rest.growth and power is not None:
        # With no logarithm in the way, a series in x itself may give many more digits.
        series = fitted([Sample(s.x, s.value / s.x**exponent) for s in samples[-10:]]) or {}
        if (sharper := series.get((Fraction(0), 0))) is not None and sharper.overlaps(rest.coefficient):
            rest = rest._replace(coefficient=min(sharper, rest.coefficient, key=lambda ball: ball.rad()))
    if rest and (rest.coefficient is not None or (power == 0 and rest.growth)):
        return LeadingTerm(rest.coefficient, (slope if power is None else power, *rest.powers))
    return None if slope.contains(0) else LeadingTerm(None, (slope,))


def _near(samples: Sequence[Sample], slopes: Sequence[Sample], sign: int) -> LeadingTerm | None:
    def under(top: Fraction) -> LeadingTerm | None:
        exponent = arb(top.numerator) / top.denominator
        series = fitted([Sample(s.x, s.value / s.x**exponent) for s in samples])
        term = series and _first(series)
        if not term:
            return None
        lower = Fraction(term.powers[0])
        # Only the first power of a fit is seen to settle, so a later one is fitted again as the first.
        return under(top + lower) if lower else LeadingTerm(term.coefficient, (top, *term.powers[1:]))

    slope = float(slopes[-1].value)
    if not abs(slope) < 1000:
        return None
    series = fitted([Sample(s.x, abs(s.value).log()) for s in samples], logs=1)
    if series and not _first(series, above=1) and (power := series[Fraction(0), 1]).rad() < 1e-3:
        if (exact := simple_fraction(power, small=6)) is not None and (term := under(exact)):
            return term
        if exact is None and not power.contains(0):
            return LeadingTerm(sign * series[Fraction(0), 0].exp(), (power,))
    # Logarithms bend the slope, and a larger term may not yet have taken the lead.
    tops = (math.ceil(slope - 0.1) + more for more in (0, 2, 6))
    return next((term for top in tops if (term := under(Fraction(top)))), None)


def _first(series: Fit, above: int = -1) -> LeadingTerm | None:
    """The first term that is clearly not zero; with `above`, only among x⁰'s higher powers of log x."""
    for (power, logs), coefficient in series.items():
        if above >= 0 and (power or logs <= above):
            break
        if abs(coefficient.mid()) > 3 * coefficient.rad():
            return LeadingTerm(coefficient, (power, Fraction(logs)))
    return None


def _steady(slopes: Sequence[Sample]) -> LeadingTerm | None:
    """The size alone, if the slope keeps clear of zero even when its drift is carried on to infinity."""
    slopes = slopes[-8:]
    sign = 1 if slopes[-1].value > 0 else -1
    sizes = [sign * slope.value for slope in slopes]
    while len(sizes) > 4 and not all(size > 0 for size in sizes):
        sizes, slopes = sizes[1:], slopes[1:]
    if not all(size > 0 for size in sizes):
        return None
    falls = [(a - b) / (t.x - s.x) for (a, b), (s, t) in zip(pairwise(sizes), pairwise(slopes), strict=True)]
    if len(falls) > 1 and all(b > a > 0 for a, b in pairwise(falls[-4:])):
        return None  # another term is taking over
    if len(falls) > 1 and falls[-1] < min(falls[-2], 0) and sizes[-1] > 1.1 * sizes[-3]:
        # The slope of an exponential is itself a steady power. That of a fall to zero steepens ever faster.
        steady = falls[-1] / (sizes[-1] + sizes[-2]) > 1.1 * falls[-2] / (sizes[-2] + sizes[-3])
        if steady and sizes[-1] > 8:
            return LeadingTerm(None, (sign * math.inf,))
        if sign < 0:
            return None
    if len(falls) == 1 and sizes[-1] > max(8, 1.3 * sizes[0]):
        return LeadingTerm(None, (sign * math.inf,))
    # A logarithm adds b/log x to the slope, so that is the slowest drift to expect.
    drift = max(abs(fall).upper() if fall < 0 and sizes[-1] < 0.3 else fall.upper() for fall in falls[-3:])
    if not sizes[-1] - drift * slopes[-1].x > sizes[-1] / 2:
        return None
    return LeadingTerm(None, (float(slopes[-1].value),))


def envelope(peaks: Sequence[Sample]) -> Trend | None:
    """The trend of an oscillation, from its largest absolute value in each of five or more stretches."""
    across, up = ([float(x.log()) for x in row] for row in zip(*peaks, strict=True))
    if len(peaks) < 5 or not all(map(math.isfinite, up)):
        return None
    half = len(peaks) // 2
    slope, early, late = (
        statistics.linear_regression(across[part], up[part]).slope
        for part in (slice(None), slice(half + 1), slice(half, None))
    )
    rise = slope * (across[-1] - across[0])
    if (
        abs(rise) < _LEVEL
        and max(up) - min(up) < 4 * _LEVEL
        and abs(max(up[half:]) - max(up[:half])) < _LEVEL
    ):
        return Trend("oscillates", max(peak.value for peak in peaks))
    # A slope that flattens is a logarithm's, and a small power beneath it may yet turn it.
    if slope > _LEAST_SLOPE and late > 0.75 * max(early, _LEAST_SLOPE):
        return Trend("grows", None, LeadingTerm(None, (slope,)))
    if slope < -_LEAST_SLOPE / 2 and rise < -4 * _LEVEL and max(early, late) < slope / 3:
        return Trend("settles", arb(0, max(peaks[-2].value, peaks[-1].value)), LeadingTerm(None, (slope,)))
    return None
