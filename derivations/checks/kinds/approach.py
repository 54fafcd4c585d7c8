"""The points on which an `Order` check nears its limit, and the exact values there."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import mpmath as mp
import numpy as np
from flint import arb

from ...claims.estimate.values import from_mpf
from ...expressions.precise import Point, number, trusted, working

#: The digits that are asked in turn of a reference that has as many as it is asked for.
DIGITS = (25, 50, 100)
#: Those believed of one that works in doubles.
DOUBLE_DIGITS = 13
#: Rounding is measured with these relative steps.
_STEPS = (1e-7, 1e-5, 1e-3)
#: A step beyond the last point is as long as the last that was given, within these factors.
_LEAST_RATIO, _MOST_RATIO = 1.25, 4


def is_long(value: Any) -> bool:
    """Whether a number has more bits than a double."""
    return bool(number(value)._mpf_[3] > 64)


def as_ball(value: Any, digits: int) -> arb:
    """An mpmath number that is right to so many digits."""
    if mp.im(value) or not mp.isfinite(value):
        return arb.nan()
    return from_mpf(mp.re(value), arb(10) ** -digits)


class OrderGrid:
    """The given points, in order towards the limit, and more of their kind where they follow a pattern.

    `is_real` says that the size need not be an integer.
    """

    def __init__(self, points: Sequence[Point], along: str, is_real: bool) -> None:
        self.given, self.along, self.is_real = points, along, is_real
        #: The power of the size with which each other coordinate moves, if there is one.
        self.powers = {name: self._power(name) for name in points[0] if name != along}

    def size(self, point: Point) -> float:
        return float(number(point[self.along]))

    def beyond(self, points: Sequence[Point], reach: float) -> list[Point]:
        """The next after these, if it is within this factor of the last that was given."""
        before, end, last = map(self.size, (*self.given[-2:], points[-1]))
        ratio = min(max(end / before, before / end, _LEAST_RATIO), _MOST_RATIO)
        size = last * ratio if end > before else last / ratio
        return self._at([size]) if max(size / end, end / size) <= reach else []

    def between(self, points: Sequence[Point]) -> list[Point]:
        return self._at([math.sqrt(a * b) for a, b in pairwise(map(self.size, points))])

    def _power(self, name: str) -> Fraction | None:
        values: list[Any] = [point.get(name) for point in self.given]
        if all(value is values[0] or repr(value) == repr(values[0]) for value in values):
            return Fraction(0)
        if not all(isinstance(value, Real) and float(value) * values[0] > 0 for value in values):
            return None
        pairs = pairwise(zip(map(self.size, self.given), values, strict=True))
        slopes = [math.log(b / a) / math.log(t / s) for (s, a), (t, b) in pairs]
        power = Fraction(slopes[0]).limit_denominator(6)
        return power if all(abs(slope - power) < 1e-12 for slope in slopes) else None

    def _at(self, sizes: Sequence[float]) -> list[Point]:
        return [point for point in map(self._point, sizes) if point is not None]

    def _point(self, size: float) -> Point | None:
        """The point of about this size. Counts keep the common factor of the given ones."""
        sizes = [point[self.along] for point in self.given]
        last, chosen = self.given[-1], float(f"{size:.12g}")
        if all(map(_is_integer, sizes)):
            unit = 1 if self.is_real else math.gcd(*sizes)
            chosen = unit * max(1, round(size / unit))
        point = {**last, self.along: chosen}
        for name, power in self.powers.items():
            if power is None:
                return None
            if power:
                point[name] = last[name] * (chosen / self.size(last)) ** float(power)
                if all(_is_integer(given[name]) for given in self.given):
                    if abs(point[name] - round(point[name])) > 1e-6:
                        return None
                    point[name] = round(point[name])
        return point


class Reference:
    """The user's exact values, as balls. A formula and its mutants share them."""

    def __init__(self, exact: Callable[..., Any], grid: OrderGrid, digits: int | None) -> None:
        self._exact, self._grid = exact, grid
        self._convert: Callable[[Point], Point] | None = None
        #: The digits that it can be asked for, in rising order.
        self.digits: Sequence[int] = (digits or DOUBLE_DIGITS,)
        self._values: dict[tuple[float, int], Any] = {}
        self._noise: dict[float, Any] = {}
        first = grid.given[0]
        # A float that moves with the size is rounded, and so the points are off their curve.
        is_rounded = any(power != 0 and isinstance(first[n], float) for n, power in grid.powers.items())
        if digits is None and not is_rounded:
            self._raise_precision(first)
            if not self.is_precise and mp.isint(self._kept(first, DOUBLE_DIGITS)):  # and so short by chance
                self._raise_precision(grid.given[-1])

    @property
    def is_precise(self) -> bool:
        return self._convert is not None

    def takes_reals(self) -> bool:
        """Whether the size may be no integer, so that it is no count of steps."""
        first = self._grid.given[0]
        with suppress(Exception):
            self._computed(
                {**first, self._grid.along: self._grid.size(first) * 1.0625 + 2**-40}, self.digits[0]
            )
            return True
        return False

    def value(self, point: Point, digits: int) -> arb:
        """Believed to so many digits, unless it was seen to have fewer."""
        noise = self._noise.get(self._grid.size(point), 0)
        return as_ball(self._kept(point, max(digits, self.digits[0])), digits) + arb(0, noise)

    def _kept(self, point: Point, digits: int) -> Any:
        if (key := (self._grid.size(point), digits)) not in self._values:
            self._values[key] = self._computed(point, digits)
        return self._values[key]

    def _computed(self, point: Point, digits: int) -> Any:
        with mp.workdps(15 if digits <= DOUBLE_DIGITS else digits + 5):
            if convert := self._convert:
                return trusted(lambda: self._exact(**convert(point)), digits)
            return number(self._exact(**point))

    def measure_rounding(self, point: Point) -> bool:
        """Whether there is any, which cancellation can magnify and a float can bring into mpmath.

        On close points the fourth differences of a smooth function keep their sign, and those of rounding
        do not (Moré and Wild, 2011).
        """
        size, along, digits = self._grid.size(point), self._grid.along, self.digits[0]
        if size not in self._noise:
            self._noise[size] = 0
            with suppress(Exception), mp.workdps(2 * digits):  # the reference may take only integers
                for step in _STEPS:
                    # A multiple of the doubles' spacing, so that the points are evenly spaced.
                    unit = round(size * step / math.ulp(2 * size)) * math.ulp(2 * size)
                    near = [self._computed({**point, along: size + i * unit}, digits) for i in range(1, 9)]
                    differences = np.diff(near, 4)
                    noise = max(abs(differences))
                    if min(differences) < 0 < max(differences) and noise > abs(near[0]) / 10**digits:
                        self._noise[size] = max(self._noise[size], noise)
        return bool(self._noise[size])

    def _raise_precision(self, point: Point) -> None:
        """Find how to hand over a point so that the value has more digits than a double, if it can have."""

        def all_in_mpmath(point: Point) -> Point:
            return working({n: Fraction(int(v)) if _is_integer(v) else v for n, v in point.items()})

        plain = self._kept(point, DOUBLE_DIGITS)
        for convert in (all_in_mpmath, working):
            with suppress(Exception), mp.workdps(30):
                value = self._exact(**convert(point))
                is_precise = isinstance(value, Fraction | int) or is_long(value)
                if is_precise and abs(number(value) - plain) < abs(plain) / 1e4:
                    self._convert, self.digits = convert, DIGITS
                    return


def _is_integer(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)
