"""Where the program of an expansion is within a tolerance: truncation and rounding together."""

import math
import sys
from decimal import ROUND_CEILING, Context
from fractions import Fraction

from ..arithmetic.intervals import hull
from ..arithmetic.region import numeral
from ..functions.numbers import fraction, rational
from .program import program_of
from .rounding import RunningError, between, greatest
from .threshold import Truncation, Unmet

#: The range ends where rounding has taken this share of the tolerance.
_MOST_FOR_ROUNDING = 0.9
#: Another proof is made only if it leaves this many times more to truncation.
_WORTHWHILE = 1.1
#: Rounding is sampled at so many points between the threshold and the limit.
_SAMPLES = 48
#: The analysis reaches this share past each end, for the rounding of the ends themselves.
_OVERLAP = 1e-8


class Code:
    """The program, along the way to the limit. That is measured by a size: t, or the distance 1/t."""

    def __init__(self, truncation: Truncation) -> None:
        self._truncation, self._path, self._points = truncation, truncation.path, truncation.points
        self.program = program_of(truncation.expansion, self._path.name, self._points, truncation.distance)
        self._analysis = RunningError(self.program, self._points)
        self._point, self._last = rational(0), sys.float_info.max
        if self._path.is_finite:
            self._point = self._points.value(self._path.point, {}, 200).number
            point = fraction(self._point)
            doubles = (math.nextafter(float(point), way) for way in (-math.inf, float(point), math.inf))
            self._last = min(float(abs(Fraction(x) - point)) for x in doubles if x != point)
            self._last = max(self._last / 2, math.ulp(0.0))

    def reach(self, t: float, tolerance: Fraction) -> tuple[float, float]:
        """The first run of sizes, from this t on, at which samples find that rounding leaves room."""
        first = self._size(t)
        sizes = [between(first, self._last, (k / _SAMPLES) ** 4) for k in range(_SAMPLES)] + [self._last]
        errors, most = [self._bound(size, size) for size in sizes], _MOST_FOR_ROUNDING * tolerance
        if (begins := next((k for k, error in enumerate(errors) if error <= most), None)) is None:
            if min(errors) == math.inf:
                raise Unmet(
                    "doubles overflow or underflow before the expansion is that accurate: take more terms"
                )
            raise Unmet(f"rounding alone may reach {min(errors):.2g} where so many terms are accurate enough")
        if (ends := next((k for k in range(begins, len(sizes)) if errors[k] > most), None)) is None:
            return sizes[begins], self._last
        good, bad = sizes[ends - 1 : ends + 1]
        for _ in range(_SAMPLES // 2):
            middle = between(good, bad)
            good, bad = (middle, bad) if self._bound(middle, middle) <= most else (good, middle)
        return sizes[begins], good

    def proved(
        self, exact: float, reach: tuple[float, float], tolerance: Fraction
    ) -> tuple[float, float | None, float]:
        """The ends of the range, given the threshold of exact arithmetic; and a bound on rounding there.

        Truncation is largest at the start, and rounding may be at the end. So the threshold for what the
        worst rounding leaves is moved back, for as long as the rounding before it leaves more.
        """
        truncation = self._truncation
        earliest = max(exact, truncation.shown(self._size(reach[0])), key=truncation.t_at)
        last = None if reach[1] == self._last else truncation.shown(self._size(reach[1]), is_later=False)
        worst = rounding = self._greatest(earliest, last)
        if not worst < tolerance:
            raise Unmet(f"rounding alone may reach {worst:.2g} for {truncation.range(earliest, last)}")
        first, share = None, Fraction(0)
        while (left := (tolerance - Fraction(rounding)) / (1 + Fraction(rounding))) > _WORTHWHILE * share:
            share, found = left, max(earliest, truncation.threshold(left), key=truncation.t_at)
            first = found if first is None else min(first, found, key=truncation.t_at)
            if last is not None and truncation.t_at(first) > truncation.t_at(last):
                raise Unmet(f"rounding is too large past {last!r}, and truncation before: take more terms")
            rounding = self._greatest(earliest, first)
        assert first is not None
        return first, last, worst

    def _greatest(self, first: float, last: float | None) -> float:
        """Between two values of the variable, or from one to the limit; rounded up to three digits."""
        # An end may be read as a decimal or as a double, and near a finite limit these are far apart.
        ends = [numeral(Fraction(y)) for x in (first, last) if x is not None for y in (x, repr(x))]
        sizes = [self._size(self._truncation.t_of(end)) for end in ends]
        if last is None:
            sizes.append(self._last)
        low, high = min(sizes), max(sizes)
        bound = greatest(self._bound, low * (1 - _OVERLAP), min(high * (1 + _OVERLAP), sys.float_info.max))
        return float(Context(3, ROUND_CEILING).create_decimal(math.nextafter(bound, math.inf)))

    def _size(self, t: float) -> float:
        """It is its own inverse."""
        return min(1 / t, sys.float_info.max) if self._path.is_finite else t

    def _bound(self, one: float, other: float) -> float:
        """On the relative rounding error between two sizes."""
        sizes = [rational(Fraction(size)) for size in (one, other)]
        spans = (hull(*(self._point + side * size for size in sizes)) for side in self._truncation.sides)
        return max(self._analysis.relative_error(span) for span in spans)
