"""The rate at which an approximation's error shrinks, as the engine of claims judges it from samples."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
import sympy as sp
from flint import arb

from ...claims.arithmetic.budget import metered
from ...claims.estimate.confirmation import confirmed, leading_digits
from ...claims.estimate.fitting import Sample
from ...claims.estimate.trends import LeadingTerm, Trend, resolved, steady_trend
from ...claims.estimate.words import held_digits, monomial, numeral
from ...claims.functions.numbers import ball, precision
from ...expressions.precise import Point, Undecided, number, trusted
from ..entry import Entry, Grade
from ..evidence import Observation, RunContext, row_of
from ..options import require
from .approach import DIGITS, DOUBLE_DIGITS, OrderGrid, Reference, as_ball, is_long
from .coefficients import written_coefficient, wrong_term
from .numeric import NumericCheck

#: No point is added to so many; and none between so many in doubles, whose rounding close points magnify.
_MOST_POINTS, _FEW_POINTS = 24, 8
#: How many times further than the given points it goes, for far from those a reference may fail. Work may
#: grow like a power of an integer, so that goes less far for a result that is only to be sharpened.
_REACH, _SPARE_REACH = 300, 4
#: The digits of a limit, or of a wrong coefficient, for which spare points are added.
_SHARP_DIGITS = 12
#: A wrong term with so many digits fails a formula, though fewer points may show no trend.
_CLEAR_DIGITS = 2
#: The bits of an error for which the precision is raised.
_ERROR_BITS = 64
#: Under "o", the share of the largest quotient within which its limit must be 0.
_RESOLUTION = 0.01
#: The rounding of a reference is measured where the error is below this share of its value.
_SMALL_ERROR = 1e-3


@dataclass(frozen=True, eq=False)
class Order(NumericCheck):
    """An approximation's error, divided by the claimed power of a parameter, has a limit.

    The check extrapolates that quotient. It adds points, if every other coordinate is constant or a power of
    the parameter. A quotient that grows, if only like a logarithm, fails; one that has not settled is
    undecided.

    Args:
        exact: `exact(**point)`. If it works in mpmath, it is run to as many digits as the error needs.
        points: three or more. Each also gives the parameter, named `along`, which goes to infinity; or to 0
            if it is at most 1 throughout, or starts below 1 with a positive exponent.
        exponent: the claimed power of that parameter.
        rate: "O" if the quotient stays bounded, so that the claim need not be sharp; "o" if it goes to 0.
        relative: take the relative error, not the absolute.
        digits: how many digits `exact` has, if that is neither any number nor a double's 13.
        more: how many points to add besides those that are needed. By default, those that sharpen the limit:
            between the given ones, and up to 300 times further, or 4 times for an integer.
    """

    kind = "order"

    exact: Callable[..., Any]
    points: Sequence[Point]
    along: str = field(kw_only=True)
    exponent: float = field(kw_only=True)
    rate: Literal["O", "o"] = field(default="O", kw_only=True)
    relative: bool = field(default=False, kw_only=True)
    digits: int | None = field(default=None, kw_only=True)
    more: int | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        require((self.more or 0) >= 0, self._name, "more", "0 or more")
        require(self.digits is None or self.digits > 0, self._name, "digits", "1 or more")

    def supports(self, figures: Mapping[str, Any]) -> Grade:
        return "computed" if figures.get("settled_digits", 0) >= 4 else "measured"

    def examine(self, entry: Entry, context: RunContext) -> Observation:
        if not all(self.along in point for point in self.points):
            raise Undecided(f"every point must give {self.along}")
        sizes = [float(number(point[self.along])) for point in self.points]
        if len(set(sizes)) < max(3, len(sizes)) or min(sizes) <= 0:
            raise Undecided(f"an order takes three points or more, each with its own {self.along} above 0")
        to_zero = max(sizes) <= 1 or (self.exponent > 0 and min(sizes) < 1)
        given = sorted(self.points, key=lambda point: number(point[self.along]), reverse=to_zero)
        is_real = any(
            symbol.name == self.along and not symbol.is_integer and isinstance(values, sp.Interval)
            for symbol, values in entry.domain.items()
        )
        grid = OrderGrid(given, self.along, is_real)
        with precision(4 * max(*DIGITS, self.digits or 0)), metered():
            reference = context.once(self, lambda: Reference(self.exact, grid, self.digits))
            quotient = _Quotient(self, entry, grid, reference, to_zero)
            # Altered formulas get no points of their own.
            quotient.points = context.once((self, "points"), quotient.extended)
            return quotient.finding(explain=not context.probing)


class _Assessment(NamedTuple):
    #: Those above the noise.
    samples: list[Sample]
    trend: Trend | None
    holds: bool | None

    @property
    def is_sharp(self) -> bool:
        return (
            self.holds is not None and self.trend is not None and leading_digits(self.trend) >= _SHARP_DIGITS
        )


class _Quotient:
    """Error ÷ claimed order for one formula, as a sequence in an x that goes to infinity."""

    def __init__(
        self, check: Order, entry: Entry, grid: OrderGrid, reference: Reference, to_zero: bool
    ) -> None:
        self.check, self.entry, self.grid, self.reference = check, entry, grid, reference
        self.points, self.to_zero = list(grid.given), to_zero
        self.exponent = Fraction(float(check.exponent)).limit_denominator(1000)
        self.power = -self.exponent if to_zero else self.exponent
        first = grid.size(grid.given[0]) ** (-1 if to_zero else 1)
        #: The extrapolator takes logarithms of logarithms, so x starts at 2 or more.
        self.stretch = arb(2) ** max(0, math.ceil(math.log2(2 / first)))
        self._values: dict[tuple[float, int], Any] = {}
        self._tried = set(map(grid.size, grid.given))
        self._digits = reference.digits
        if check.value is not None and self._digits[0] > 15 and not self._hook_has_digits():
            self._digits = (DOUBLE_DIGITS,)

    def _hook_has_digits(self) -> bool:
        try:
            return is_long(self._formula(self.points[0], self._digits[0]))
        except Exception:  # it takes only floats; its other faults show when it gets them
            return False

    def _formula(self, point: Point, digits: int) -> Any:
        if (key := (self.grid.size(point), digits)) not in self._values:
            self._values[key] = self.check.formula(self.entry, max(15, digits))(point)
        return self._values[key]

    def _exact(self, point: Point) -> arb:
        return self.reference.value(point, self._digits[0])

    def _error(self, point: Point) -> arb:
        for digits in self._digits:
            exact = self.reference.value(point, digits)
            error = as_ball(self._formula(point, digits), digits + 1) - exact
            if error.rel_accuracy_bits() >= _ERROR_BITS:
                break
        return error / exact if self.check.relative else error

    def _share(self, point: Point) -> arb:
        """The error as a share of the value."""
        return abs(self._error(point) / (1 if self.check.relative else self._exact(point)))

    def _sample(self, point: Point) -> Sample:
        size = trusted(lambda: number(point[self.check.along]), DIGITS[-1])
        x = as_ball(size, DIGITS[-1]).mid() ** (-1 if self.to_zero else 1)
        return Sample((x * self.stretch).mid(), self._error(point) / x ** ball(self.power))

    def _samples(self) -> list[Sample]:
        return resolved([*map(self._sample, self.points)])

    def _reading(self) -> _Assessment:
        samples = self._samples()
        if len(samples) < 3 or (trend := steady_trend(samples)) is None:
            return _Assessment(samples, None, None)
        largest = max(abs(sample.value).upper() for sample in samples)
        resolution = largest if self.check.rate == "O" else largest * _RESOLUTION
        again = partial(steady_trend, samples[:-1])
        verdict = confirmed(trend, samples, self.check.rate, resolution, again, _CLEAR_DIGITS)
        return _Assessment(samples, trend, verdict)

    def _careful_reading(self) -> _Assessment:
        """Before the formula is doubted, the rounding of the reference is measured."""
        reading = self._reading()
        if reading.holds or not self.grid.is_real or self.check.digits:
            return reading
        is_noisy = False
        for point in (point for point in self.points if self._share(point) < _SMALL_ERROR):
            is_noisy |= self.reference.measure_rounding(point)
            if self.reference.is_precise and not is_noisy:
                break
        return self._reading() if is_noisy else reading

    def extended(self) -> list[Point]:
        """With the points that are asked for or that sharpen the result, and those that are needed."""
        if self.check.more is None:
            reach: float = _REACH if self.grid.is_real and self.reference.takes_reals() else _SPARE_REACH
            self._add_between()  # which costs no more than the given points did
            while not self._careful_reading().is_sharp and (self._add_beyond(reach) or self._add_between()):
                pass
        else:
            reach = math.inf if self.reference.is_precise else _REACH
            while len(self.points) < len(self.grid.given) + self.check.more and (
                self._add_beyond(reach) or self._add_between()
            ):
                pass
        while self._careful_reading().holds is None and (self._add_beyond(_REACH) or self._add_between()):
            pass
        return self.points

    def _add_beyond(self, reach: float) -> bool:
        return len(self._samples()) == len(self.points) and self._add(self.grid.beyond(self.points, reach))

    def _add_between(self) -> bool:
        clear = len(self._samples())
        if clear >= _FEW_POINTS and self._digits[0] <= DOUBLE_DIGITS:
            return False
        return self._add(self.grid.between(self.points[: clear + 1])[::-1])

    def _add(self, points: Sequence[Point]) -> bool:
        count = len(self.points)
        for point in points:
            if (size := self.grid.size(point)) not in self._tried and len(self.points) < _MOST_POINTS:
                self._tried.add(size)
                with suppress(Exception):  # nobody promised that the reference reaches this point
                    if self._is_usable(point):
                        self.points.append(point)
        self.points.sort(key=self.grid.size, reverse=self.to_zero)
        return len(self.points) > count

    def _is_usable(self, point: Point) -> bool:
        for symbol, values in self.entry.domain.items():
            if symbol.name in point and values.contains(point[symbol.name]) == sp.false:
                return False
        least = 0 if self.reference.is_precise else 1e-290  # a double is about to underflow
        return bool(self._error(point).is_finite() and abs(self._exact(point)) > least)

    def finding(self, explain: bool) -> Observation:
        check, points = self.check, self.points
        errors = list(map(self._error, points))
        if not all(error.is_finite() for error in errors):
            return Observation(False, "an error is not a finite number, so it has no order")
        samples, trend, verdict = self._reading()
        # A float may have entered a precise reference, unless the error falls below what a float leaves.
        if trend is None and self._digits[0] > DOUBLE_DIGITS and self._share(points[-1]) > 1e-19:
            self._digits = (DOUBLE_DIGITS,)
            if (rough := self._reading()).trend:
                samples, trend, verdict = rough
        if len(samples) < 3:
            raise Undecided("the error is lost in the rounding of the exact values, so it shows no order")
        order = monomial(LeadingTerm(None, (self.exponent,)), check.along) if self.exponent else "1"
        reach = f"{check.along} = {self.grid.size(points[len(samples) - 1]):g}"
        if trend is None or verdict is None:
            last = ", ".join(numeral(sample.value, 4) for sample in samples[-4:])
            raise Undecided(f"error ÷ {order} has not settled by {reach}: it ends {last}")
        rows = [
            row_of(point, size=self.grid.size(point), error=float(abs(error)))
            for point, error in zip(points[: len(samples)], errors, strict=False)
            if 0 < float(abs(error)) < math.inf
        ]
        figures = {**_fitted_line(rows), "claimed": check.exponent, "along": check.along}
        claim = f"{check.rate}({order})"
        if not verdict:
            term = trend.term or LeadingTerm(trend.limit, (Fraction(0),))
            return Observation(False, f"not {claim}: {self._fault(term) if explain else ''}", figures, rows)
        assert trend.limit is not None
        # A slower term would have shown if it were more than the doubt that is left.
        doubt = trend.limit.rad() / abs(samples[-1].value).upper()
        limit = "0" if trend.limit.contains(0) and trend.term and trend.term.growth else numeral(trend.limit)
        hidden = numeral((doubt * abs(errors[len(samples) - 1])).upper(), 1)
        figures |= {"limit": float(trend.limit), "settled_digits": held_digits(arb(1, doubt)), "brief": claim}
        return Observation(
            True,
            f"error ÷ {order} → {limit}, from {len(samples)} points to {reach}, "
            f"where a slower term of {hidden} would show",
            figures,
            rows,
        )

    def _fault(self, term: LeadingTerm) -> str:
        """The term of the error that is too large, beside what the formula has in its place."""
        first, *logs = term.powers
        if isinstance(first, float) and math.isinf(first):
            return "the error grows faster than any power"
        powers = (first + (self.power if isinstance(first, Fraction) else float(self.power)), *logs)
        name = monomial(LeadingTerm(None, powers), self.check.along, self.to_zero)
        is_exact = all(isinstance(power, Fraction) for power in powers)
        if term.coefficient is None or not is_exact or not held_digits(term.coefficient):
            return (
                f"the error goes about as {name}"
                if any(p != 0 for p in powers)
                else "the error does not shrink"
            )
        excess, written, relative = term.coefficient * self.stretch ** ball(first), None, self.check.relative
        # A relative error that grows is no share of the leading term, which is itself of the wrong order.
        if self.check.value is None and not (relative and LeadingTerm(None, powers).growth > 0):
            formula = self.check.of(self.entry.expression)
            written = written_coefficient(formula, self.grid, self.to_zero, powers, relative)
        return wrong_term(name if any(powers) or not relative else None, excess, written, relative)


def _fitted_line(rows: Sequence[dict[str, Any]]) -> dict[str, float]:
    """Of the logarithm of the error against that of the size, for the report's plot."""
    if len(rows) < 3:
        raise Undecided("the error is beyond the range of a double at these points")
    across, up = (np.log([row[name] for row in rows]) for name in ("size", "error"))
    return dict(zip(("exponent", "intercept"), map(float, np.polyfit(across, up, 1)), strict=True))
