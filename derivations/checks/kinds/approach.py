"""The points on which an `Order` check nears its limit, and the exact values there."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import mpmath as mp
import numpy as np
from flint import arb

from ...expressions.precise import Point, number, trusted, working

#: The digits asked of a reference that has as many as it is asked for.
DIGITS = 90
#: Those believed of one that works in doubles.
DOUBLE_DIGITS = 13
# Rounding is measured with these relative steps, if a value takes less than so many seconds.
_STEPS, _QUICK_SECONDS = (1e-7, 1e-5, 1e-3), 0.003


def is_long(value: Any) -> bool:
    """Whether a number has more bits than a double."""
    return bool(number(value)._mpf_[3] > 64)


def as_ball(value: Any, digits: int) -> arb:
    """An mpmath number that is right to so many digits."""
    if mp.im(value) or not mp.isfinite(value):
        return arb.nan()
    middle = arb(mp.re(value))
    return middle + arb(0, (abs(middle) / 10**digits).upper())


class Approach:
    """The given points, in order towards the limit, and more of their kind where they follow a pattern.

    `real` says that the size need not be whole. `admit(point)` raises an exception at a point not to use.
    """

    def __init__(
        self, exact: Callable[..., Any], points: Sequence[Point], along: str, digits: int | None, real: bool
    ) -> None:
        self._exact, self._along, self._given, self._real = exact, along, points, real
        self._powers = {name: self._power(name) for name in points[0] if name != along}
        self._convert: Callable[[Point], Point] | None = None
        self.digits = digits or DOUBLE_DIGITS
        self.points = list(points)
        # By size: the exact value, the rounding seen in it, and the processor time spent there.
        self._values: dict[float, Any] = {}
        self._noise: dict[float, Any] = defaultdict(int)
        self._seconds: dict[float, float] = defaultdict(float)
        self._evaluate(points[0])
        # A float that moves with the size is rounded, and so the points are off their curve.
        rounded = any(power != 0 and isinstance(points[0][n], float) for n, power in self._powers.items())
        if digits is None and not rounded:
            self._raise_precision()
        for point in points[self._convert is None :]:
            self._evaluate(point)
        self._noisy = real and digits is None and self._measure(points[0])
        for point in points[1:] if self._noisy else ():
            self._measure(point)

    def size(self, point: Point) -> float:
        return float(number(point[self._along]))

    def value(self, point: Point, digits: int) -> arb:
        """The exact value, believed to so many digits unless it was seen to have fewer."""
        size = self.size(point)
        return as_ball(self._values[size], digits) + arb(0, self._noise[size])

    @contextmanager
    def timing(self, point: Point) -> Iterator[None]:
        start = time.process_time()
        yield
        self._seconds[self.size(point)] += time.process_time() - start

    def further(self, seconds: float, admit: Callable[[Point], Any]) -> bool:
        """Add a point beyond the last, if there is one that should take no longer than this."""
        before, last = map(self.size, self.points[-2:])
        ratio = min(max(last / before, 1.25), 4) if last > before else max(min(last / before, 0.8), 0.25)
        cheaper, cost = self._seconds[before], self._seconds[last]
        if cost * min(max(cost / max(cheaper, 1e-3), 1), 64) > seconds:
            return False
        # Far from the points that its author tried, a reference in doubles may have lost its digits.
        if self._convert is None and abs(math.log(last * ratio / self.size(self._given[-1]))) > math.log(300):
            return False
        return self._try(last * ratio, len(self.points), admit)

    def between(self, seconds: float, admit: Callable[[Point], Any]) -> bool:
        """Add points in the gaps, if that should take no longer than this."""
        sizes = list(map(self.size, self.points))
        if sum(self._seconds[size] for size in sizes[1:]) > seconds:
            return False
        gaps = reversed(list(enumerate(pairwise(sizes), 1)))
        return sum(self._try(math.sqrt(a * b), place, admit) for place, (a, b) in gaps) > 0

    def _try(self, size: float, place: int, admit: Callable[[Point], Any]) -> bool:
        point = self._at(size)
        if point is None or self.size(point) in self._seconds:
            return False
        try:
            admit(point)
            value = self._evaluate(point)
        except Exception:  # nobody promised that the reference reaches this point
            return False
        least = 0 if self._convert else 1e-290  # a double is about to underflow
        if usable := bool(mp.isfinite(value) and abs(value) > least):
            self.points.insert(place, point)
            if self._noisy:
                self._measure(point)
        return usable

    def _evaluate(self, point: Point) -> Any:
        with self.timing(point):
            value = self._values[self.size(point)] = self._computed(point)
        return value

    def _computed(self, point: Point) -> Any:
        with mp.workdps(15 if self.digits <= DOUBLE_DIGITS else self.digits + 5):
            if convert := self._convert:
                return trusted(lambda: self._exact(**convert(point)), self.digits)
            return number(self._exact(**point))

    def _measure(self, point: Point) -> bool:
        """Look for rounding, which cancellation can magnify and a float can bring into mpmath.

        On close points the fourth differences of a smooth function keep their sign, and those of rounding
        do not (Moré and Wild, 2011).
        """
        size = self.size(point)
        if self._seconds[size] > _QUICK_SECONDS:
            return False
        with suppress(Exception), mp.workdps(DIGITS):  # the reference may take only whole numbers
            for step in _STEPS:
                # A multiple of the doubles' spacing, so that the points are evenly spaced.
                unit = round(size * step / math.ulp(2 * size)) * math.ulp(2 * size)
                near = [self._computed({**point, self._along: size + unit + i * unit}) for i in range(8)]
                differences = np.diff(near, 4)
                if min(differences) < 0 < max(differences):
                    self._noise[size] = max(self._noise[size], *abs(differences))
        return self._convert is None or bool(self._noise[size] > abs(self._values[size]) * 1e-30)

    def _raise_precision(self) -> None:
        """Find how to hand over a point so that the value has more digits than a double, if it can have."""

        def all_in_mpmath(point: Point) -> Point:
            return working({n: Fraction(int(v)) if _is_whole(v) else v for n, v in point.items()})

        (plain,) = self._values.values()
        for convert in (all_in_mpmath, working):
            with suppress(Exception), mp.workdps(30):
                start, value = time.process_time(), self._exact(**convert(self.points[0]))
                precise = isinstance(value, Fraction | int) or is_long(value)
                if precise and abs(number(value) - plain) < abs(plain) / 1e4:
                    self._convert, self.digits = convert, DIGITS if time.process_time() - start < 0.03 else 25
                    return

    def _power(self, name: str) -> Fraction | None:
        """The power of the size with which this coordinate moves, if there is one."""
        values: list[Any] = [point.get(name) for point in self._given]
        if all(value is values[0] or repr(value) == repr(values[0]) for value in values):
            return Fraction(0)
        if not all(isinstance(value, Real) and float(value) * values[0] > 0 for value in values):
            return None
        pairs = pairwise(zip(map(self.size, self._given), values, strict=True))
        slopes = [math.log(b / a) / math.log(t / s) for (s, a), (t, b) in pairs]
        power = Fraction(slopes[0]).limit_denominator(6)
        return power if all(abs(slope - power) < 1e-12 for slope in slopes) else None

    def _at(self, size: float) -> Point | None:
        """The point of about this size. Counts keep the common factor of the given ones."""
        sizes = [point[self._along] for point in self._given]
        last, chosen = self._given[-1], float(f"{size:.12g}")
        if all(map(_is_whole, sizes)):
            unit = 1 if self._real else math.gcd(*sizes)
            chosen = unit * max(1, round(size / unit))
        point = {**last, self._along: chosen}
        for name, power in self._powers.items():
            if power is None:
                return None
            if power:
                point[name] = last[name] * (chosen / self.size(last)) ** float(power)
                if all(_is_whole(given[name]) for given in self._given):
                    if abs(point[name] - round(point[name])) > 1e-6:
                        return None
                    point[name] = round(point[name])
        return point


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)
