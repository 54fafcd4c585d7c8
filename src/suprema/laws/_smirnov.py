"""The law of Smirnov's two-sample statistic."""

import math
from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._generated import smirnov as kernels
from .._progress import tracked
from ..numerics.arrays import Floats, check_sides, floats, groups, integer, require
from ..numerics.paths.lattice import MAX_EXACT, Lattice, Tails
from ._kolmogorov import _TAILS, MAX_N
from .compiled import CompiledLaw
from .law import FUNCTIONS, Law
from .steps import CompiledSteps, Steps
from .tail import SMALLEST_TAIL, Tail

#: Up to this size of the smaller sample, where a value takes most of a second, "auto" is exact.
EXACT_BY_DEFAULT = 300_000
# A gap between two distribution functions in floating point is within this of the fraction that it stands
# for.
_ROUNDING = 1e-13
# A table of steps costs as much as its levels times the smaller size, and each level as 400 more of that.
# The limit is about a minute.
_MOST_WORK, _WORK_OF_A_LEVEL = 6e7, 400


def _slack(lattice: Lattice) -> float:
    return min(_ROUNDING, 0.25 / lattice.units)


@lru_cache(maxsize=1024)
def _lattice(m: float, n: float, sides: int) -> Lattice:
    """By reversing the paths, the law is the same with the samples exchanged, also on one side."""
    return Lattice(int(min(m, n)), int(max(m, n)), sides)


class _Limit(Tail):
    """Kolmogorov's limit for mn/(m + n) values, at a level that may be shifted."""

    def __init__(self, sides: int, corrected: bool) -> None:
        self._limit, self._corrected = _TAILS[sides, "limit"], corrected

    def support(self, m: Floats, n: Floats) -> tuple[Floats, float]:
        return -self._shift(m, n), math.inf

    def logsf(self, x: Floats, m: Floats, n: Floats) -> Floats:
        return self._limit.logsf(x + self._shift(m, n), kernels.size(m, n))

    def logcdf(self, x: Floats, m: Floats, n: Floats) -> Floats:
        return self._limit.logcdf(x + self._shift(m, n), kernels.size(m, n))

    def quantile(self, log_p: Floats, upper: bool, m: Floats, n: Floats) -> Floats:
        return self._limit.quantile(log_p, upper, kernels.size(m, n)) - self._shift(m, n)

    def _shift(self, m: Floats, n: Floats) -> Floats:
        result = np.zeros(np.size(m))
        if self._corrected:
            for sizes, index in groups(np.atleast_1d(m), np.atleast_1d(n)):
                result[index] = _lattice(*sizes, 1).shift
        return result


class _Stepped(Tail):
    """The law on the multiples of 1/lcm(m, n): exact up to a size, and by the corrected limit beyond it."""

    costly = True
    not_whole = "the statistic takes finitely many values; method 'corrected' is a smooth approximation"

    def __init__(self, sides: int, exact_up_to: int) -> None:
        self._sides, self._exact_up_to, self._smooth = sides, exact_up_to, _Limit(sides, corrected=True)

    def support(self, m: Floats, n: Floats) -> tuple[float, float]:
        """Wide enough for the ends to be inside, since they have mass."""
        return -1.0, 2.0

    def sf(self, x: Floats, m: Floats, n: Floats) -> Floats:
        return self.each(lambda lattice, x: self._at(lattice, x).sf, x, m, n)

    def cdf(self, x: Floats, m: Floats, n: Floats) -> Floats:
        return self.each(lambda lattice, x: self._at(lattice, x).cdf, x, m, n)

    def logsf(self, x: Floats, m: Floats, n: Floats) -> Floats:
        return self.each(lambda lattice, x: self._at(lattice, x).logsf, x, m, n)

    def logcdf(self, x: Floats, m: Floats, n: Floats) -> Floats:
        return self.each(lambda lattice, x: self._at(lattice, x).logcdf, x, m, n)

    def each(self, value: Callable[[Lattice, float], float], x: Floats, m: Floats, n: Floats) -> Floats:
        result = np.empty(x.size)
        for sizes, index in groups(m, n):
            distinct, inverse = np.unique(x[index], return_inverse=True)
            lattice = _lattice(*sizes, self._sides)
            result[index] = np.array([value(lattice, each) for each in distinct.tolist()])[inverse]
        return result

    def critical_value(self, lattice: Lattice, p: float) -> float:
        if not 0 < p < 1:
            return math.inf if p == 0 else self.percentile(lattice, 1 - p)
        level = self._first(lattice, lambda tails: tails.sf <= p, min(p, 1 - p), p <= 0.5)
        return self._value(lattice, level)

    def percentile(self, lattice: Lattice, p: float) -> float:
        if not 0 < p < 1:
            return lattice.lowest / lattice.units if p == 0 else p
        level = self._first(lattice, lambda tails: tails.cdf >= p, min(p, 1 - p), p > 0.5)
        return self._value(lattice, level - 1)

    def draws(self, lattice: Lattice, uniform: Floats) -> Floats:
        """Quantiles where those are cheap, and otherwise random paths, for which `uniform` is the seed."""
        if lattice.m == lattice.n or lattice.m > self._exact_up_to:
            return np.array([self.percentile(lattice, p) for p in uniform.tolist()])
        return lattice.draws(np.random.default_rng(uniform[:4].view(np.uint64)), uniform.size) / lattice.units

    @lru_cache(maxsize=8)  # noqa: B019  # there are four tails, and they live on
    def steps(self, lattice: Lattice) -> Steps:
        """All the values down to an upper tail of `SMALLEST_TAIL`."""
        last = min(lattice.units, math.ceil(lattice.scale * math.sqrt(-math.log(SMALLEST_TAIL / 4) / 2)))
        work = (last - lattice.lowest) * (_WORK_OF_A_LEVEL + (0 if lattice.m == lattice.n else lattice.m))
        if work > _MOST_WORK:
            raise ValueError(
                f"for sizes {lattice.m:,} and {lattice.n:,} the law has some {last - lattice.lowest:,} "
                "steps, too many to tabulate or to sum: method 'corrected' is a smooth approximation"
            )
        levels = [lattice.lowest]
        while levels[-1] <= last:
            levels.append(self._attained(lattice, levels[-1] + 1))
        rows = [(self._value(lattice, k), *self._tails(lattice, k)[:3]) for k in tracked(levels, "Counting")]
        values, sf, cdf, logsf = np.array(rows).T.copy()
        return Steps(values, sf, cdf, logsf, _slack(lattice))

    def _at(self, lattice: Lattice, x: float) -> Tails:
        return self._tails(lattice, math.ceil((x - _slack(lattice)) * lattice.units))

    def _tails(self, lattice: Lattice, level: int) -> Tails:
        if not lattice.lowest < level <= lattice.units:
            return lattice.tails(level)
        if lattice.m <= self._exact_up_to:  # so that a step is flat to the last bit
            return lattice.tails(lattice.attained_from(level))
        point = np.array([[level / lattice.units], [lattice.m], [lattice.n]])
        upper = level > lattice.scale
        return Tails.of(float((self._smooth.logsf if upper else self._smooth.logcdf)(*point)[0]), upper)

    def _attained(self, lattice: Lattice, level: int) -> int:
        exact = lattice.m <= self._exact_up_to and level <= lattice.units
        return lattice.attained_from(level) if exact else level

    def _value(self, lattice: Lattice, level: int) -> float:
        return self._attained(lattice, level) / lattice.units if level <= lattice.units else math.inf

    def _first(self, lattice: Lattice, passed: Callable[[Tails], bool], p: float, upper: bool) -> int:
        """The least level that has `passed`, which is near the one at which the upper or lower tail is p.

        The secant method, on the power of ln(tail) that is nearly proportional to the level, with bisection
        whenever six steps have not halved the bracket.
        """

        def straight(log_tail: float) -> float:
            size = np.float64(-log_tail)
            return float(np.sqrt(size if upper else 1 / size if self._sides == 2 else np.exp(-size)))

        low, high, target = lattice.lowest, lattice.units + 1, straight(math.log(p))
        last, widths = (0, 0.0), [math.inf] * 6
        proposal = lattice.scale * target * (0.8 if upper or self._sides == 1 else 0.9)
        while high - low > 1:
            if not math.isfinite(proposal) or high - low > widths[-6] / 2:
                proposal = (low + high) // 2
            level = min(max(round(proposal), low + 1), high - 1)
            tails = self._tails(lattice, level)
            low, high = (low, level) if passed(tails) else (level, high)
            height = straight(tails.logsf if upper else tails.logcdf)
            proposal = level + np.float64(target - height) * (level - last[0]) / (height - last[1])
            last = level, height
            widths.append(high - low)
        return high


@cache
def _tail_of(sides: int, method: str) -> Tail:
    if method in ("limit", "corrected"):
        return _Limit(sides, corrected=method == "corrected")
    return _Stepped(sides, EXACT_BY_DEFAULT if method == "auto" else MAX_EXACT)


class Smirnov(Law):
    """Smirnov's statistic sup |Fₘ − Gₙ| or sup (Fₘ − Gₙ) for two samples from one continuous law, unscaled.

    It takes finitely many values, all multiples of 1/lcm(m, n), and so has no density. `sf(x)` is P(D ≥ x)
    and `cdf(x)` is P(D < x). `isf(p)` is the least value whose upper tail is at most p, or ∞ if there is
    none, and `ppf(p)` is the least value x with P(D ≤ x) ≥ p. The exact law is right to a relative 1e-10 in
    either tail.

    Args:
        m, n: the sizes of the samples, from 1 to 10¹².
        sides: 2, or 1 for the gap in one direction, which has the same law in either.
        method: "auto" is "exact" while the smaller size is at most 300,000, and beyond that "corrected" at
            the next multiple of 1/lcm(m, n); `method_used` says which. "exact" takes a smaller size up to
            10⁶. "limit" is Kolmogorov's limit for mn/(m + n) values, whose error is of order 1/√m.
            "corrected" allows for the overshoot, and has an error of order 1/m for a given ratio of sizes.
            Both are smooth.

    >>> round(Smirnov(20, 30).sf(0.4), 8)
    0.03452032
    >>> Smirnov(10, [10, 15, 20]).isf(0.05).round(4)
    array([0.7   , 0.5333, 0.55  ])
    """

    methods = ("auto", "exact", "limit", "corrected")

    def __init__(self, m: ArrayLike, n: ArrayLike, sides: int = 2, *, method: str = "auto") -> None:
        self._sides = check_sides(sides)
        sizes = {"m": integer("m", m, 1, MAX_N), "n": integer("n", n, 1, MAX_N)}
        super().__init__(method, sizes, sides=self._sides)

    @property
    def method_used(self) -> Any:
        """The name of the method that gives this law's values, or an array of names if a size is an array."""
        if self._method != "auto":
            return self._method
        names = np.where(np.minimum(*self._parameters) <= EXACT_BY_DEFAULT, "exact", "corrected")
        return names if names.ndim else str(names)

    def support(self, *, method: str | None = None) -> tuple[Any, Any]:
        """The least and the greatest value."""
        return self.ppf(0, method=method), self.ppf(1, method=method)

    def median(self, *, method: str | None = None) -> Any:
        """The least value x with P(D ≤ x) ≥ ½."""
        return self.ppf(0.5, method=method)

    def interval(self, confidence: ArrayLike, *, method: str | None = None) -> tuple[Any, Any]:
        """The ends of an interval that leaves at most (1 − confidence)/2 on each side."""
        low, _ = super().interval(confidence, method=method)
        return low, self.ppf((1 + floats("confidence", confidence)) / 2, method=method)

    def compile(self, *, method: str | None = None) -> CompiledLaw:
        """Tabulate the steps, or fit a smooth method, for speed on many points. The sizes must be scalars."""
        if not isinstance(tail := self._chosen(method), _Stepped):
            return super().compile(method=method)
        if self._shape:
            raise ValueError(f"compile needs one value of each parameter, not the shape {self._shape}")
        functions = {name: partial(getattr(self, name), method=method) for name in FUNCTIONS}
        steps = tail.steps(_lattice(self.m, self.n, self._sides))
        return CompiledSteps(steps, functions, self._title(method or self._method))

    def _tail(self, method: str) -> Tail:
        if method == "exact":
            smaller = np.minimum(*self._parameters)
            rule = f"for method 'exact', the smaller size must be at most {MAX_EXACT:,}"
            require(smaller <= MAX_EXACT, smaller, rule)
        return _tail_of(self._sides, method)

    @np.errstate(all="ignore")
    def _invert(self, probability: ArrayLike, upper: bool, method: str | None) -> Any:
        if not isinstance(tail := self._chosen(method), _Stepped):
            return super()._invert(probability, upper, method)
        p = floats("the probability", probability)
        require(~((p < 0) | (p > 1)), p, "a probability must be in [0, 1]")
        block = partial(tail.each, tail.critical_value if upper else tail.percentile)
        return self._broadcast(block, p, tail.chunk)

    @np.errstate(all="ignore")
    def _moment(self, which: int, method: str | None) -> Any:
        if not isinstance(tail := self._chosen(method), _Stepped):
            return super()._moment(which, method)
        block = partial(tail.each, lambda lattice, _: tail.steps(lattice).moments[which])
        return self._broadcast(block, np.zeros(()), tail.chunk)

    @np.errstate(all="ignore")
    def _sample(self, uniform: Floats, method: str | None) -> Any:
        if not isinstance(tail := self._chosen(method), _Stepped):
            return super()._sample(uniform, method)

        def block(uniform: Floats, m: Floats, n: Floats) -> Floats:
            result = np.empty_like(uniform)
            for sizes, index in groups(m, n):
                result[index] = tail.draws(_lattice(*sizes, self._sides), uniform[index])
            return result

        return self._broadcast(block, uniform, tail.chunk)
