"""The law that a formula for an upper tail defines."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats, floats, groups, piecewise
from ..numerics.descent import Descent, descent
from ..numerics.polynomials import Polynomials
from ..numerics.tail_curve import TailCurve
from ._profile import Fitted, Profile
from .law import Law
from .tail import SMALLEST_TAIL, Tail

#: Rounding swamps the inverse where a formula is flat, and its log odds where it meets 1 or 0. So a fit
#: stays this share away.
_MARGIN = 1e-4
#: A root at which the formula misses its level by this share is a jump.
_JUMP = 1e-8


class FormulaTail(Tail):
    """A subclass computes the formula. This finds where it is a tail, and refuses what lies outside."""

    tolerance = 1e-14
    may_jump = False

    def __init__(self, name: str, variable: str, parameters: Iterable[str]) -> None:
        self.name, self._variable, self._names = name, variable, tuple(parameters)
        self._descents: dict[tuple[float, ...], Descent] = {}

    def formula(self, x: Floats, upper: bool, logged: bool, *parameters: Floats) -> Floats:
        """The formula or 1 minus it, or the logarithm of either. NaN where there is none."""
        raise NotImplementedError

    def domain(self, *parameters: float) -> tuple[float, float]:
        raise NotImplementedError

    @np.errstate(all="ignore")
    def descent(self, values: tuple[float, ...]) -> Descent:
        def log_tail(x: Floats) -> Floats:
            return self._log_tail(x, *(np.full(x.size, value) for value in values))

        if values not in self._descents:
            try:
                self._descents[values] = descent(log_tail, *self.domain(*values))
            except ValueError as reason:
                raise ValueError(f"{self._at(values)} gives no law: {reason}") from None
        return self._descents[values]

    def support(self, *parameters: Floats) -> tuple[Floats | float, Floats | float]:
        """An end at which the tail is neither 1 nor 0 is inside."""
        return (
            self.each(lambda d: d.first if d.top == 1 else math.nextafter(d.first, -math.inf), parameters),
            self.each(lambda d: d.last if d.bottom == 0 else math.nextafter(d.last, math.inf), parameters),
        )

    def sf(self, x: Floats, /, *parameters: Floats) -> Floats:
        def below_one(x: Floats, *parameters: Floats) -> Floats:
            return self._real(self.formula(x, True, False, *parameters), x).clip(0, 1)

        is_one = x <= self.each(lambda d: d.saturated, parameters)
        return piecewise(is_one, lambda x, *_: np.ones_like(x), below_one, x, *parameters)

    def cdf(self, x: Floats, /, *parameters: Floats) -> Floats:
        return self._real(self.formula(x, False, False, *parameters), x).clip(0, 1)

    def logsf(self, x: Floats, /, *parameters: Floats) -> Floats:
        return np.minimum(self._real(self._log_tail(x, *parameters), x), 0)

    def logcdf(self, x: Floats, /, *parameters: Floats) -> Floats:
        lower = self.cdf(x, *parameters)
        logs, large = np.log(lower), lower > 0.5
        logs[large] = np.log1p(-self.sf(x[large], *(parameter[large] for parameter in parameters)))
        return logs

    def guess(self, log_p: Floats, upper: bool, /, *parameters: Floats) -> Floats:
        wanted, start = -(log_p if upper else np.log1p(-np.exp(log_p))), np.empty_like(log_p)
        for values, index in _groups(parameters):
            found = self.descent(values)
            start[index] = np.interp(wanted[index], -found.logarithms, found.levels)
        return start

    def check_points(self, x: Floats, *parameters: Floats) -> Floats:
        for values, index in _groups(parameters):
            found, name = self.descent(values), self._variable
            if not found.is_one_before and (x[index] < found.first).any():
                raise ValueError(
                    f"{self._at(values)} is a tail only from {name} = {found.first:.6g}, where it is "
                    f"{found.top:.6g}, and not at {np.nanmin(x[index]):g}"
                )
            if found.bottom > 0 and (x[index] > found.last).any():
                raise ValueError(
                    f"{self._at(values)} is a tail only up to {name} = {found.last:.6g}, "
                    f"and not at {np.nanmax(x[index]):g}"
                )
        return x

    def check_levels(self, p: Floats, *parameters: Floats) -> Floats:
        for values, index in _groups(parameters):
            found = self.descent(values)
            if (outside := (p[index] > found.top) | (p[index] < found.bottom)).any():
                raise ValueError(
                    f"{self._at(values)} never reaches the level {p[index][outside][0]:g}: its tail falls "
                    f"from {found.top:.6g} at {self._variable} = {found.first:.6g} to {found.bottom:.6g}"
                )
        return p

    def _log_tail(self, x: Floats, *parameters: Floats) -> Floats:
        """Near 0 from the lower tail. It is positive where the formula passes 1."""
        logs = self.formula(x, True, True, *parameters)
        if (near := np.abs(logs) < 0.5).any():
            logs[near] = np.log1p(-self.formula(x[near], False, False, *(p[near] for p in parameters)))
        return logs

    def _real(self, values: Floats, x: Floats) -> Floats:
        if (lacking := np.isnan(values)).any():
            raise ValueError(f"{self.name} has no value that is a probability at {x[lacking][0]:g}")
        return values

    def each(self, figure: Callable[[Descent], float], parameters: tuple[Floats, ...]) -> Floats | float:
        if not parameters:
            return figure(self.descent(()))
        result = np.empty(parameters[0].size)
        for values, index in _groups(parameters):
            result[index] = figure(self.descent(values))
        return result

    def _at(self, values: tuple[float, ...]) -> str:
        settings = ", ".join(f"{name} = {value:g}" for name, value in zip(self._names, values, strict=True))
        return f"{self.name} with {settings}" if settings else self.name


class FormulaLaw(Law):
    """What `Entry.law` returns. Only an exact formula that falls from 1 to 0 has moments and samples."""

    methods = ("formula",)

    def __init__(self, tail: FormulaTail, parameters: Mapping[str, Floats], is_exact: bool) -> None:
        self._formula, self._is_exact = tail, is_exact
        super().__init__("formula", parameters)

    def support(self, *, method: str | None = None) -> tuple[Any, Any]:
        """The ends of the stretch on which the formula is a tail."""
        return self._figure(lambda found: found.first), self._figure(lambda found: found.last)

    def _figure(self, figure: Callable[[Descent], float]) -> Any:
        """For each set of parameters."""
        return self._broadcast(
            lambda zeros, *rest: zeros + self._formula.each(figure, rest), np.zeros(()), Tail.chunk
        )

    def _tail(self, method: str) -> Tail:
        return self._formula

    def _title(self, method: str) -> str:
        settings = ", ".join(f"{name}={np.asarray(value).tolist()}" for name, value in self._settings.items())
        return f"{self._formula.name}({settings})"

    def _inside(self, name: str, function: Callable[..., Floats], x: ArrayLike, tail: Tail) -> Any:
        self._broadcast(self._formula.check_points, floats("x", x), tail.chunk)
        return super()._inside(name, function, x, tail)

    def _invert(self, probability: ArrayLike, upper: bool, method: str | None) -> Any:
        p = floats("the probability", probability)
        if not ((p < 0) | (p > 1)).any():
            self._broadcast(self._formula.check_levels, p if upper else 1 - p, Tail.chunk)
        x = super()._invert(p, upper, method)
        if self._formula.may_jump:
            missed = np.abs((self.sf(x) if upper else self.cdf(x)) - p) > _JUMP * p
            if (missed := missed & (p > 0) & (p < 1)).any():
                level, place = (np.broadcast_to(each, missed.shape)[missed][0] for each in (p, x))
                raise ValueError(
                    f"{self._formula.name} never reaches the level {level:g}: it jumps over it at {place:.6g}"
                )
        return x

    def _whole(self, method: str | None, wanted: str) -> Tail:
        if wanted in ("moments", "samples"):
            is_whole = np.all(self._figure(lambda found: found.top == 1 and found.bottom == 0))
            if not (self._is_exact and is_whole):
                raise ValueError(
                    f"{self._formula.name} gives no {wanted}: it is a formula for the upper tail alone"
                )
        return self._chosen(method)

    def _profile(self, method: str | None, parameters: Iterable[float]) -> Profile:
        values = tuple(parameters)
        found = self._formula.descent(values)
        if self._is_exact and found.top == 1 and found.bottom == 0:
            return _WholeProfile(self._formula, values)
        return _PartProfile(self._formula, values, found)


class _WholeProfile(Profile):
    def _starts_with_atom(self) -> bool:
        """It rises to 1, so a series need not be summed at 1e-300 to find out."""
        return False


class _PartProfile(Profile):
    """A fit of the upper tail alone. Where that is within the margin of 1, the fit gives 1."""

    def __init__(self, tail: FormulaTail, parameters: tuple[float, ...], found: Descent) -> None:
        super().__init__(tail, parameters)
        top, bottom = (1 - _MARGIN) * found.top, max(found.bottom, SMALLEST_TAIL / 2)
        levels = np.log([top, max(top / 10, (top + bottom) / 2), bottom])
        self._first, self._middle, self._last = tail.quantile(levels, True, *self._columns(3)).tolist()
        if bottom == found.bottom:
            self._last = found.last
        elif math.isfinite(found.last):
            self._last = min(self._last, found.last - _MARGIN * (found.last - self._middle))
        if not self._first < self._middle < self._last:
            raise ValueError(f"{tail.name} falls too little to be fitted")
        self._found = found
        self._start = found.first if found.top < 1 and found.is_one_before else self._first

    @cached_property
    def curve(self) -> TailCurve:
        kinks = [self._found.first, self._first, self._last, self._found.last]
        return TailCurve(self._log_odds, self._middle, 2 * (self._middle - self._first), kinks=kinks)

    @cached_property
    def fitted(self) -> Fitted:
        """The tail, unlike its inverse, is smooth at a top where it turns back."""
        fit, whole = super().fitted, self.curve.between(self._start, self._last)
        low = math.nextafter(self._start, -math.inf) if self._found.is_one_before else -math.inf
        fit = fit._replace(
            support=(low, self._found.last if self._found.bottom == 0 else math.inf),
            range=(self._start, self._last),
            log_odds=Polynomials.fit(whole, whole.edges, fit.error),
        )
        return fit._replace(error=max(fit.error, self._measure(whole, fit)))

    def _end(self, depth: float, upper: bool) -> float:
        return float(self._last if upper else self._first)


def _groups(parameters: tuple[Floats, ...]) -> Iterable[tuple[tuple[float, ...], Any]]:
    """One set of parameters needs no sorting."""
    if all(column.size and (column == column[0]).all() for column in parameters):
        return [(tuple(float(column[0]) for column in parameters), slice(None))]
    return groups(*parameters)
