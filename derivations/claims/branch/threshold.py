"""The point from which an expansion's relative error is within a tolerance: found by samples, then proved."""

import math
import sys
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from ..arithmetic.region import Region, as_constant, numeral
from ..functions.numbers import NotReal, NoValue, Unsupported, ball, fraction
from ..prove.case import cases
from ..prove.ranges import Link, by_cover
from ..prove.values import Enclosures
from ..ranges import prepared
from ..syntax.statement import Range, Statement
from ..syntax.tree import ONE, Node, call, substitute, text

#: A threshold's distance from the limit, or from 0, has so many digits.
_DIGITS = 5
#: As t goes to infinity the variable goes to its limit. No threshold is sought outside these values of t.
_NEAREST, _FARTHEST = 2.0**-20, 1e300
#: Past a failure, so many samples must pass before t has doubled.
_SAMPLES = 32
#: After so many counterexamples, or when a proof is undecided, t is made larger by each factor in turn.
_MOST_COUNTEREXAMPLES, _WIDENINGS = 12, (1.002, 1.05, 1.5)
_BUDGET = 1.2e7
_ERROR_BITS = 24


class Unmet(Unsupported):
    """Other terms, or another tolerance, may do."""


class Truncation:
    """The claim A ~ B, on each side of the limit on which it has a value."""

    def __init__(self, claim: Statement) -> None:
        self.points = Enclosures()
        sides = cases(claim, self.points)
        if ranges := sides[0].region.ranges:
            raise Unsupported(f"fix the value of each parameter, as in 'for {next(iter(ranges))} = 1/3'")
        self.path = sides[0].path._replace(point=as_constant(substitute(sides[0].path.point, sides[0].fixed)))
        self._function, self.expansion = (
            substitute(side, sides[0].fixed) for side in (claim.left, claim.right)
        )
        self._cases = (
            sides if len(sides) == 1 else [case for case in sides if self._is_real(case.path.side)] or sides
        )
        #: Of two, the upper is first.
        self.sides = [case.path.side for case in self._cases]
        self.distance = substitute(self._cases[0].path.distance, sides[0].fixed)

    def check_for_zeros(self) -> None:
        for case in self._cases:
            try:
                case.leading(call("/", ONE, self.expansion))
            except NoValue:
                raise Unsupported(
                    "the expansion may vanish or change sign however near the limit, and a zero has no "
                    "relative error; expand a modulus or a phase instead"
                ) from None

    def variable(self, t: float, side: int) -> Node:
        if not self.path.is_finite:
            return numeral(side * Fraction(t))
        return as_constant(call("+", self.path.point, numeral(side / Fraction(t))))

    def t_of(self, x: Node) -> float:
        """It is 0 or less on the wrong side of the limit."""
        if not self.path.is_finite:
            return self.sides[0] * self._float(x)
        gap = self._float(call("-", x, self.path.point))
        return 1 / (abs(gap) if len(self.sides) == 2 else gap * self.sides[0]) if gap else math.inf

    def t_at(self, x: float) -> float:
        return self.t_of(numeral(Fraction(repr(x))))

    def range(self, first: float, last: float | None = None) -> str:
        """In the syntax of claims, from a value on the first side to another, or to the limit."""
        name, point = self.path.name, self.path.point
        if len(self.sides) == 2:
            name = f"abs({text(self.distance)})"
            gaps = [Fraction(repr(x)) - self._point for x in (first, last) if x is not None]
            outer = _rounded(gaps[0], ROUND_FLOOR)
            return (
                f"{'0 <' if last is None else f'{_rounded(gaps[1], ROUND_CEILING):g} <='} {name} <= {outer:g}"
            )
        is_rising = (self.sides[0] > 0) != self.path.is_finite
        if last is None and not self.path.is_finite:
            return f"{name} {'>=' if is_rising else '<='} {first!r}"
        end, sign = (text(point), "<") if last is None else (repr(last), "<=")
        return f"{first!r} <= {name} {sign} {end}" if is_rising else f"{end} {sign} {name} <= {first!r}"

    @property
    def _point(self) -> Fraction:
        return fraction(self.points.value(self.path.point, {}, 200).number)

    def error(self, t: float, tolerance: Fraction) -> float:
        """|B/A − 1| on the worse side, as closely as the tolerance calls for."""
        tree, floor = call("-", call("/", self.expansion, self._function), ONE), tolerance / 2**_ERROR_BITS
        try:
            values = (
                self.points.value(
                    tree, {self.path.name: self.variable(t, side)}, _ERROR_BITS, ball(floor)
                ).number
                for side in self.sides
            )
            return max(float(ball(value).abs_upper()) for value in values)
        except NoValue:
            return math.inf

    def estimate(self, tolerance: Fraction, t: float = 1) -> float:
        """The t just past the last failure that samples find, from this one on."""
        is_integer = self.path.lattice is not None

        def snapped(t: float) -> float:
            return float(math.ceil(t)) if is_integer else t

        def passes(t: float) -> bool:
            return self.error(t, tolerance) <= tolerance

        bad, good = 0.0, snapped(t)
        while not bad and good > (1 if is_integer else _NEAREST) and passes(good):
            if passes(half := snapped(good / 2)):
                good = half
            else:
                bad = half
        while True:
            while not passes(good):
                if good >= _FARTHEST:
                    raise Unmet(f"the error is still too large at {self.path.name} = {self.shown(good):g}")
                bad, good = good, snapped(min(good * max(2, good**0.25), _FARTHEST))
            while bad and good > bad * (1 + 10.0 ** (-_DIGITS - 2)) and not (is_integer and good - bad <= 1):
                middle = snapped(math.sqrt(bad) * math.sqrt(good))
                middle = min(middle, good - 1) if is_integer else middle
                bad, good = (bad, middle) if passes(middle) else (middle, good)
            beyond = (snapped(good * 2 ** (k / _SAMPLES)) for k in range(_SAMPLES, 0, -1))
            if (failure := next((t for t in beyond if not passes(t)), None)) is None:
                return good
            good = failure

    def threshold(self, tolerance: Fraction) -> float:
        """A value of the variable from which the error is proved to be within the tolerance."""
        t, widenings = self.estimate(tolerance), iter(_WIDENINGS)
        for count in range(_MOST_COUNTEREXAMPLES + len(_WIDENINGS)):
            x = self.shown(t)
            is_proved, failure = self._proof(x, tolerance)
            if is_proved:
                return x
            if failure:
                t = max(t, self.estimate(tolerance, failure))
            if not failure or count >= _MOST_COUNTEREXAMPLES - 1:
                if (factor := next(widenings, None)) is None:
                    break
                t *= factor
        raise Unsupported(f"branch and bound did not prove it from {self.path.name} = {x:g} to the limit")

    def shown(self, t: float, is_later: bool = True) -> float:
        """The variable on the first side, with few digits: at this t or later, or else at it or earlier."""
        side, is_finite = self.sides[0], self.path.is_finite
        rounding = ROUND_CEILING if is_later != is_finite else ROUND_FLOOR
        size = Fraction(_rounded(1 / Fraction(t) if is_finite else Fraction(t), rounding))
        if self.path.lattice and size < 2**sys.float_info.mant_dig:
            return side * (math.ceil(size) if is_later else math.floor(size))
        if not is_finite:
            return float(side * size)
        point = self._point
        x = float(point + side * size)
        if (side * (Fraction(x) - point) - size) * (
            1 if is_later else -1
        ) > size / 10**9:  # doubles are sparse
            x = math.nextafter(x, -side * math.inf if is_later else side * math.inf)
        if side * (x - point) <= 0 or x == float(point):
            raise Unmet(f"no double is near enough to {text(self.path.point)}")
        return x

    def _proof(self, x: float, tolerance: Fraction) -> tuple[bool, float | None]:
        """Whether it holds from x on, read as a double or as a decimal; and the t of a counterexample."""
        # |B/A − 1| ≤ T, in the form that branch and bound handles best.
        centre, radius = (numeral(part / (1 - tolerance**2)) for part in (tolerance**2, tolerance))
        ratio = call("-", call("/", self._function, self.expansion), ONE)
        path = self.path
        pick = max if (self.sides[0] > 0) == path.is_finite else min
        start = numeral(pick(Fraction(x), Fraction(repr(x))))
        for case in self._cases:
            end = start if case is self._cases[0] else as_constant(call("-", call("*", 2, path.point), start))
            is_rising = (case.path.side > 0) != path.is_finite
            span = Range(end, path.point, True, False) if is_rising else Range(path.point, end, False, True)
            region = Region({path.name: span._replace(integer=path.lattice is not None)})
            link = prepared(Link(call("abs", call("-", ratio, centre)), "<=", radius), region, self.points)
            found, _ = by_cover(link, region, self.points, _BUDGET)
            if found is None or found.verdict != "proved":
                return False, self.t_of(found.point[path.name]) if found and found.point else None
        return True, None

    def _is_real(self, side: int) -> bool:
        with suppress(NoValue):
            try:
                for tree in (self._function, self.expansion):
                    self.points.value(tree, {self.path.name: self.variable(2.0**40, side)}, 4)
            except NotReal:
                return False
        return True

    def _float(self, constant: Node) -> float:
        return float(ball(self.points.value(constant, {}, 60).number))


def _rounded(value: Fraction, rounding: str) -> Decimal:
    return Context(_DIGITS, rounding).divide(value.numerator, value.denominator)
