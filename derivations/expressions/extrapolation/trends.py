"""The leading term of a sequence, and what that says of its limit.

Where x can be astronomically large, the power of x shows in the slope. What is left is a function of log x,
and the same analysis starts again on that. Nearer in, the powers and logarithms are fitted together.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Literal, NamedTuple

from flint import arb, ctx

from ..recognition import rational
from .fitting import Sample, Series, fitted, working_bits


class Term(NamedTuple):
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
    term: Term | None = None


def trend(samples: Sequence[Sample]) -> Trend | None:
    """Whether the samples settle or grow; None if they have not yet shown."""
    if len(samples) < 3:
        return None
    if all(sample.value.contains(0) for sample in samples[-3:]):
        return Trend("settles", min((s.value for s in samples[-3:]), key=lambda value: value.rad()))
    series = None if _is_far(samples) else fitted(samples)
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


def trend_of(term: Term, samples: Sequence[Sample]) -> Trend:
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


def leading(samples: Sequence[Sample]) -> Term | None:
    """The leading term, or None if it has not yet shown."""
    sign = 1 if samples and samples[-1].value > 0 else -1
    start = max((i + 1 for i, sample in enumerate(samples) if not sign * sample.value > 0), default=0)
    samples = samples[start:]
    if len(samples) < (3 if start == 0 else 6):
        return None
    with ctx.workprec(working_bits(samples)):
        rest = _at_rest(samples) if _is_far(samples) else None
        if rest is not None and rest.rel_accuracy_bits() > 66:
            return Term(rest, (Fraction(0),))
        logs = [Sample(sample.x.log(), abs(sample.value).log()) for sample in samples]
        slopes = [Sample((a.x * b.x).sqrt(), (b.value - a.value) / (b.x - a.x)) for a, b in pairwise(logs)]
        found = _far(samples, slopes) if _is_far(samples) else _near(samples, slopes, sign)
        if rest is not None and not (found and found.coefficient is not None):
            return Term(rest, (Fraction(0),))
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


def _is_far(samples: Sequence[Sample]) -> bool:
    """Whether log x itself is large, and grows geometrically from sample to sample."""
    return len(samples) > 6 and samples[-1].x.log() > 30 and samples[-1].x.log() > 1.5 * samples[-4].x.log()


def _far(samples: Sequence[Sample], slopes: Sequence[Sample]) -> Term | None:
    last, moves = slopes[-1].value, [abs(b.value - a.value).upper() for a, b in pairwise(slopes[-4:])]
    slope = last + arb(0, 8 * max(moves[-1], moves[-2] / 8))
    if not _is_far(slopes) and (series := fitted(slopes[-20:])) and not _first(series, above=0):
        slope = min(slope, series[Fraction(0), 0], key=lambda ball: ball.rad())
    if not slope.rad() < 0.1:
        return None
    power = rational(slope, small=6)
    exponent = slope if power is None else arb(power.numerator) / power.denominator
    rest = leading([Sample(s.x.log(), s.value / s.x**exponent) for s in samples[-20:] if s.x > 3])
    if rest and rest.coefficient is not None and not rest.growth and power is not None:
        # With no logarithm in the way, a series in x itself may give many more digits.
        series = fitted([Sample(s.x, s.value / s.x**exponent) for s in samples[-10:]]) or {}
        if (sharper := series.get((Fraction(0), 0))) is not None and sharper.overlaps(rest.coefficient):
            rest = rest._replace(coefficient=min(sharper, rest.coefficient, key=lambda ball: ball.rad()))
    if rest and (rest.coefficient is not None or (power == 0 and rest.growth)):
        return Term(rest.coefficient, (slope if power is None else power, *rest.powers))
    return None if slope.contains(0) else Term(None, (slope,))


def _near(samples: Sequence[Sample], slopes: Sequence[Sample], sign: int) -> Term | None:
    def under(top: Fraction) -> Term | None:
        exponent = arb(top.numerator) / top.denominator
        series = fitted([Sample(s.x, s.value / s.x**exponent) for s in samples])
        term = series and _first(series)
        if not term:
            return None
        lower = Fraction(term.powers[0])
        # Only the first power of a fit is seen to settle, so a later one is fitted again as the first.
        return under(top + lower) if lower else Term(term.coefficient, (top, *term.powers[1:]))

    slope = float(slopes[-1].value)
    if not abs(slope) < 1000:
        return None
    series = fitted([Sample(s.x, abs(s.value).log()) for s in samples], logs=1)
    if series and not _first(series, above=1) and (power := series[Fraction(0), 1]).rad() < 1e-3:
        if (exact := rational(power, small=6)) is not None and (term := under(exact)):
            return term
        if exact is None and not power.contains(0):
            return Term(sign * series[Fraction(0), 0].exp(), (power,))
    # Logarithms bend the slope, and a larger term may not yet have taken the lead.
    tops = (math.ceil(slope - 0.1) + more for more in (0, 2, 6))
    return next((term for top in tops if (term := under(Fraction(top)))), None)


def _first(series: Series, above: int = -1) -> Term | None:
    """The first term that is clearly not zero; with `above`, only among x⁰'s higher powers of log x."""
    for (power, logs), coefficient in series.items():
        if above >= 0 and (power or logs <= above):
            break
        if abs(coefficient.mid()) > 3 * coefficient.rad():
            return Term(coefficient, (power, Fraction(logs)))
    return None


def _steady(slopes: Sequence[Sample]) -> Term | None:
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
            return Term(None, (sign * math.inf,))
        if sign < 0:
            return None
    if len(falls) == 1 and sizes[-1] > max(8, 1.3 * sizes[0]):
        return Term(None, (sign * math.inf,))
    # A logarithm adds b/log x to the slope, so that is the slowest drift to expect.
    drift = max(abs(fall).upper() if fall < 0 and sizes[-1] < 0.3 else fall.upper() for fall in falls[-3:])
    if not sizes[-1] - drift * slopes[-1].x > sizes[-1] / 2:
        return None
    return Term(None, (float(slopes[-1].value),))


def envelope(peaks: Sequence[Sample]) -> Trend | None:
    """The trend of an oscillation, from its largest absolute value in each of four or more stretches.

    Sampling misses a peak by some percent, so only clear differences count.
    """
    logs = [Sample(peak.x.log(), abs(peak.value).log()) for peak in peaks]
    if len(peaks) < 4 or not all(log.value.is_finite() for log in logs):
        return None
    first, middle, last = logs[0], logs[len(logs) // 2], logs[-1]
    total, width = last.value - first.value, last.x - first.x
    # Far out, what is no power of x is measured against log x.
    scale = arb.log if first.x > 30 and abs(total) < 0.02 * width else arb
    before, after = (
        (b.value - a.value) / (scale(b.x) - scale(a.x)) for a, b in ((first, middle), (middle, last))
    )
    slopes = [(b.value - a.value) / (scale(b.x) - scale(a.x)) for a, b in pairwise(logs)]
    jitter = (
        sum(abs(a - 2 * b + c) for a, b, c in zip(slopes, slopes[1:], slopes[2:], strict=False))
        / len(logs) ** 2
    )
    # A slope that flattens is a logarithm's, and a small power beneath it may yet turn it.
    is_steady = abs(after) + 2 * jitter > (0.85 if first.x > 30 else 0.8) * abs(before)
    if abs(total) > 0.7 and abs(after) > 0.15 and is_steady:
        size = Term(None, (float(total / width),))
        if all((b.value - a.value) * total > 0 for a, b in zip(logs, logs[2:], strict=False)):
            return (
                Trend("grows", None, size)
                if total > 0
                else Trend("settles", arb(0, last.value.exp().upper()), size)
            )
    early, late = (
        max(log.value.mid() for log in half) for half in (logs[: len(logs) // 2], logs[len(logs) // 2 :])
    )
    level = abs(late - early) < 0.1 and all(log.value > late - 0.5 for log in logs)
    return Trend("oscillates", late.exp()) if level and logs[-1].x > 2 * logs[0].x else None
