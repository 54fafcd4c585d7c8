"""The rate at which an approximation's error shrinks."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, Literal

import numpy as np
import sympy as sp
from flint import arb

from ...claims.estimate.fitting import Sample
from ...claims.estimate.trends import LeadingTerm, Trend, is_hump, leading, trend
from ...claims.estimate.words import amount, held_digits, monomial, numeral
from ...claims.functions.numbers import ball, precision
from ...expressions.precise import Point, Undecided, number, trusted, value_at
from ..entry import Entry, Grade
from ..evidence import Context, Finding, row_of
from ..options import require
from .approach import DIGITS, DOUBLE_DIGITS, Approach, as_ball, is_long
from .numeric import NumericCheck

_MOST_POINTS = 16
# The processor time that one more point may take: while the trend is clear, and while it is not.
_SPARE_SECONDS, _NEEDED_SECONDS = 0.03, 5.0


@dataclass(frozen=True, eq=False)
class Order(NumericCheck):
    """An approximation's error, divided by the claimed power of a parameter, has a limit.

    The check extrapolates that quotient. It adds points nearer the limit while they are cheap or needed, if
    every other coordinate is constant or a power of the parameter. A quotient that grows, if only like a
    logarithm, fails; one that has not settled is undecided.

    Args:
        exact: `exact(**point)`. If it works in mpmath, it is run to 90 digits.
        points: three or more. Each also gives the parameter, named `along`, which goes to infinity; or to 0
            if it is at most 1 throughout, or starts below 1 with a positive exponent.
        exponent: the claimed power of that parameter.
        rate: "O" if the quotient stays bounded, so that the claim need not be sharp; "o" if it goes to 0.
        relative: take the relative error, not the absolute.
        digits: how many digits `exact` has, if that is neither any number nor a double's 13.
        more: how many points to add besides those that are needed. By default, as many as are cheap, so that
            a faster machine may see further.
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

    def examine(self, entry: Entry, context: Context) -> Finding:
        if not all(self.along in point for point in self.points):
            raise Undecided(f"every point must give {self.along}")
        sizes = [float(number(point[self.along])) for point in self.points]
        if len(set(sizes)) < max(3, len(sizes)) or min(sizes) <= 0:
            raise Undecided(f"an order takes three points or more, each with its own {self.along} above 0")
        to_zero = max(sizes) <= 1 or (self.exponent > 0 and min(sizes) < 1)
        points = sorted(self.points, key=lambda point: number(point[self.along]), reverse=to_zero)
        real = any(
            symbol.name == self.along and not symbol.is_integer and isinstance(values, sp.Interval)
            for symbol, values in entry.domain.items()
        )
        with precision(4 * max(DIGITS, self.digits or 0)):
            approach = context.once(self, lambda: Approach(self.exact, points, self.along, self.digits, real))
            quotient = _Quotient(self, entry, approach, to_zero)
            context.once((self, "extension"), quotient.extend)  # altered formulas get no points of their own
            return quotient.finding(explain=not context.probing)


class _Quotient:
    """Error ÷ claimed order for one formula, as a sequence in an x that goes to infinity."""

    def __init__(self, check: Order, entry: Entry, approach: Approach, to_zero: bool) -> None:
        self.check, self.entry, self.approach, self.to_zero = check, entry, approach, to_zero
        self.exponent = Fraction(float(check.exponent)).limit_denominator(1000)
        self.power = -self.exponent if to_zero else self.exponent
        self._values: dict[float, Any] = {}
        first = approach.size(approach.points[0]) ** (-1 if to_zero else 1)
        #: The extrapolator takes logarithms of logarithms, so x starts at 2 or more.
        self.stretch = arb(2) ** max(0, math.ceil(math.log2(2 / first)))
        self._digits = approach.digits
        if check.value is not None and self._digits > 15 and not self._hook_has_digits():
            self._digits = DOUBLE_DIGITS

    def _hook_has_digits(self) -> bool:
        try:
            return is_long(self.check.formula(self.entry, self._digits)(self.approach.points[0]))
        except Exception:  # it takes only floats; its other faults show when it gets them
            return False

    def _formula(self, point: Point) -> Any:
        if (size := self.approach.size(point)) not in self._values:
            with self.approach.timing(point):
                self._values[size] = self.check.formula(self.entry, max(15, self._digits))(point)
        return self._values[size]

    def _admit(self, point: Point) -> None:
        for symbol, values in self.entry.domain.items():
            if symbol.name in point and values.contains(point[symbol.name]) == sp.false:
                raise ValueError(f"{symbol} is outside the domain")
        self._formula(point)

    def _exact(self, point: Point) -> arb:
        return self.approach.value(point, self._digits)

    def _error(self, point: Point) -> arb:
        exact = self._exact(point)
        return (as_ball(self._formula(point), self._digits + 1) - exact) / (
            exact if self.check.relative else 1
        )

    def _sample(self, point: Point, value: arb) -> Sample:
        size = trusted(lambda: number(point[self.check.along]), DIGITS)
        x = as_ball(size, DIGITS).mid() ** (-1 if self.to_zero else 1)
        return Sample((x * self.stretch).mid(), value / x ** ball(self.power))

    def samples(self) -> list[Sample]:
        """Without those at the end that noise has swallowed, as long as three remain."""
        samples = [self._sample(point, self._error(point)) for point in self.approach.points]
        while len(samples) > 3 and not _is_clear(samples[-1].value):
            samples.pop()
        return samples

    def extend(self) -> None:
        """Add the points that are asked for or cheap, and then those that are needed."""
        while len(self.approach.points) < _MOST_POINTS and (
            self._add_spare() or (self._holds(_trend(self.samples())) is None and self._add(_NEEDED_SECONDS))
        ):
            pass

    def _add_spare(self) -> bool:
        count = len(self.approach.points)
        if self.check.more is None:
            return self._add(_SPARE_SECONDS * (10 if count == 3 else 1))
        return count < len(self.check.points) + self.check.more and self._add(_NEEDED_SECONDS)

    def _add(self, seconds: float) -> bool:
        samples, approach = self.samples(), self.approach
        clear = len(samples) == len(approach.points) and _is_clear(samples[-1].value)
        return (clear and approach.further(seconds, self._admit)) or (
            len(samples) < 8 and approach.between(seconds, self._admit)
        )

    def _holds(self, found: Trend | None) -> bool | None:
        if found is None or found.limit is None:
            return found and False
        if self.check.rate == "O":
            return True
        if found.term and found.term.growth < 0:
            return True
        return False if abs(found.limit.mid()) > 3 * found.limit.rad() else None

    def finding(self, explain: bool) -> Finding:
        check, points = self.check, self.approach.points
        errors = list(map(self._error, points))
        if not all(error.is_finite() for error in errors):
            return Finding(False, "an error is not a finite number, so it has no order")
        samples = self.samples()
        # A float may have entered a precise reference, unless the error falls below what a float leaves.
        size = 1 if check.relative else abs(self._exact(points[-1]))
        if (
            (found := _trend(samples)) is None
            and self._digits > DOUBLE_DIGITS
            and abs(errors[-1]) > size / 1e19
        ):
            self._digits = DOUBLE_DIGITS
            if _is_clear((rough := self.samples())[-1].value) and (found := _trend(rough)):
                samples = rough
        rows = [
            row_of(point, size=self.approach.size(point), error=float(abs(error)))
            for point, error in zip(points[: len(samples)], errors, strict=False)
            if 0 < float(abs(error)) < math.inf
        ]
        order = monomial(LeadingTerm(None, (self.exponent,)), check.along) if self.exponent else "1"
        reach = f"{check.along} = {self.approach.size(points[len(samples) - 1]):g}"
        if len(rows) < 3 or not any(_is_clear(sample.value) for sample in samples):
            raise Undecided("the error is lost in the rounding of the exact values, so it shows no order")
        if found is None or (holds := self._holds(found)) is None:
            last = ", ".join(numeral(sample.value, 4) for sample in samples[-4:])
            raise Undecided(f"error ÷ {order} has not settled by {reach}: it ends {last}")
        across, up = (np.log([row[name] for row in rows]) for name in ("size", "error"))
        fitted, intercept = map(float, np.polyfit(across, up, 1))
        figures = {
            "exponent": fitted,
            "intercept": intercept,
            "claimed": check.exponent,
            "along": check.along,
        }
        claim = f"{check.rate}({order})"
        if not holds:
            assert found.term is not None or found.limit is not None
            term = found.term or LeadingTerm(found.limit, (Fraction(0),))
            return Finding(False, f"not {claim}: {self._fault(term) if explain else ''}", figures, rows)
        assert found.limit is not None
        # A slower term would have shown if it were more than the doubt that is left.
        doubt = found.limit.rad() / abs(samples[-1].value).upper()
        digits = held_digits(arb(1, doubt))
        limit = "0" if found.limit.contains(0) and found.term and found.term.growth else numeral(found.limit)
        hidden = numeral((doubt * abs(errors[len(samples) - 1])).upper(), 1)
        return Finding(
            True,
            f"error ÷ {order} → {limit}, from {len(samples)} points to {reach}, "
            f"where a slower term of {hidden} would show",
            {**figures, "limit": float(found.limit), "settled_digits": digits, "brief": claim},
            rows,
        )

    def _fault(self, term: LeadingTerm) -> str:
        """The term of the error that is too large, beside what the formula has in its place."""
        first, *logs = term.powers
        if isinstance(first, float) and math.isinf(first):
            return "the error grows faster than any power"
        power = first + (self.power if isinstance(first, Fraction) else float(self.power))
        name = monomial(LeadingTerm(None, (power, *logs)), self.check.along, self.to_zero)
        if term.coefficient is None or not isinstance(first, Fraction):
            return f"the error goes about as {name}"
        excess = term.coefficient * self.stretch ** ball(first)
        written = self._written(term.powers)
        if abs(excess) < 1e-14 * (1 if written is None else abs(written)):
            raise Undecided(f"the {name} term is off by {numeral(excess, 2)}, as if a float had rounded it")
        if written is None:
            return f"the error has a {name} term, with the coefficient {amount(excess)}"
        share = "as a share of the value, " * self.check.relative
        return f"{share}the {name} coefficient is {amount(written - excess)}; you wrote {amount(written)}"

    def _written(self, powers: tuple[Any, ...]) -> arb | None:
        """The coefficient of the formula's terms that go like this, if it has any."""
        if self.check.value is not None:
            return None
        total = None
        for part in sp.Add.make_args(sp.expand_mul(self.check.of(self.entry.expression)))[:40]:
            samples = []
            for point in self.approach.points:
                value = as_ball(trusted(partial(value_at, part, point), DIGITS), DIGITS)
                samples.append(
                    self._sample(point, value / (self._exact(point) if self.check.relative else 1))
                )
            term = leading(samples)
            if term and term.coefficient is not None and term.powers == powers:
                total = term.coefficient * self.stretch ** ball(powers[0]) + (total or 0)
        return total


def _trend(samples: Sequence[Sample]) -> Trend | None:
    found = trend(samples)
    if found is None:
        # Between close samples the rounding can hide the motion, which wider steps then show.
        wide = list(samples[:1])
        for sample in samples[1:]:
            wide += [sample] * bool(sample.x > 1.35 * wide[-1].x)
        found = trend(wide) if 3 < len(wide) < len(samples) else None
    return None if found is None or is_hump(found, samples) else found


def _is_clear(value: arb) -> bool:
    return bool(abs(value) > 300 * value.rad())
