"""The largest of correlated t statistics that share one estimate of the variance."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._generated import correlated_max as kernels
from ..numerics.arrays import Floats, Ints, check_sides, floats, groups, integer, real
from ..numerics.box.correlation import correlation_of, standardised
from ..numerics.maximum.choice import is_sampled, maximum_of
from ..numerics.maximum.curve import Curve
from ..numerics.maximum.factor import Factor
from ..numerics.maximum.student import Student
from ..numerics.roots import invert_tail
from ..numerics.tail_curve import TailCurve
from ._log_odds import LogOddsTail
from ._profile import Profile
from .law import Law

#: A square matrix, which is one argument and does not broadcast. The command line reads it from a file.
Matrix: TypeAlias = Annotated[ArrayLike, "matrix"]

MAX_SIZE, MAX_TREATMENTS = 1000, 10**6
# How far from a correlation matrix one may be that was kept to six decimals, or in single precision.
_ROUNDING = 1e-5
_EXACT_ROUNDING = 1e-12  # an eigenvalue no further below 0 than this is left as it is
# The relative error that is promised with a structure. Without one a fit still keeps this close to the law.
_ACCURACY, _ROUGH = 1e-10, 2e-9
_MOST_SHOWN = 4  # rows of a matrix in a law's repr
_AT_ZERO = 1e-14  # a tail this near its value at 0, relatively, cannot be told from it
_STEP = 1e-4  # of a central difference, relative


class _Normal(NamedTuple):
    """The law of the maximum with a known variance, and its number of statistics."""

    curve: Curve
    size: float


@lru_cache(maxsize=16)
def _of_matrix(correlation: bytes, sides: int, sampled: bool) -> _Normal:
    entries = np.frombuffer(correlation)
    size = math.isqrt(entries.size)
    return _Normal(Curve(maximum_of(entries.reshape(size, size), sides, sampled=sampled)), size)


@lru_cache(maxsize=256)
def _of_groups(sides: int, treatments: float, ratio: float) -> _Normal:
    loading, spread = kernels.loading([ratio]), kernels.spread([ratio])
    return _Normal(Curve(Factor(loading, spread, np.array([treatments]), sides)), treatments)


@lru_cache(maxsize=256)
def _tail_curve(normal: _Normal, df: float) -> TailCurve:
    ends = (0.0 if normal.curve.positive else -math.inf, math.inf)
    return TailCurve(Student(*normal, df).log_odds, origin=2.0, unit=1.0, ends=ends)


class _Studentised(LogOddsTail):
    """Its parameters are df, and then those of `normal`."""

    def __init__(self, normal: Callable[..., _Normal], positive: bool, accuracy: float) -> None:
        self._normal, self._positive, self.accuracy = normal, positive, accuracy

    def support(self, *parameters: Floats) -> tuple[float, float]:
        return 0.0 if self._positive else -math.inf, math.inf

    def kinks(self, df: float, *rest: float) -> Floats:
        return self._normal(*rest).curve.kinks if df == math.inf else np.empty(0)

    def curve(self, df: float, *rest: float) -> TailCurve:
        return _tail_curve(self._normal(*rest), df)

    def moments(self, df: float, *rest: float) -> tuple[float, float] | None:
        """From those with a known variance, since a heavy tail is out of the reach of an integral."""
        if df == math.inf:
            return None
        if df <= 1:
            return (math.inf, math.inf) if self._positive else (math.nan, math.nan)
        mean, deviation = Profile(self, (math.inf, *rest)).moments
        first = math.sqrt(df / 2) * float(special.poch(df / 2, -0.5))  # the mean of 1/S
        if df <= 2:
            return mean * first, math.inf
        second = df / (df - 2)
        return mean * first, math.sqrt(second * deviation**2 + (second - first**2) * mean**2)

    def each(self, values: Callable[[Student, Floats], Floats], x: Floats, *parameters: Floats) -> Floats:
        result = np.empty_like(x)
        for (df, *rest), index in groups(*parameters):
            result[index] = values(Student(*self._normal(*rest), df), x[index])
        return result

    def quantile(self, log_p: Floats, upper: bool, *parameters: Floats) -> Floats:
        return self.each(partial(self._solve, upper), log_p, *parameters)

    def _solve(self, upper: bool, law: Student, log_p: Floats) -> Floats:
        """A tail may fall as a low power, so the search is in ln |x|, on the root's side of 0."""

        def log_tail(x: Floats, _: Ints) -> Floats:
            return -np.logaddexp(0.0, law.log_odds(x) * (1 if upper else -1))

        odds = -np.inf if self._positive else law.curve.log_odds(np.zeros(1))
        at_zero = -np.logaddexp(0.0, odds if upper else -odds)
        rising, guess = (log_p < at_zero) == upper, law.guess(log_p, upper)
        support = np.where(rising, 0.0, -np.inf), np.where(rising, np.inf, 0.0)
        guess = np.where(rising, guess, -guess)
        roots = invert_tail(log_tail, log_p, guess, support, upper=upper, tolerance=self.tolerance)
        return np.where(np.abs(log_p - at_zero) < _AT_ZERO, 0.0, roots)


class CorrelatedMax(Law):
    """The largest of correlated t statistics, or of their absolute values, with one estimate of the variance.

    Its critical value makes a simultaneous (sup-t) confidence band. With one common factor, as for groups of
    any sizes against a control, or with a Markov correlation, each tail is right to a relative 1e-10. Any
    other correlation gives 1e-9 in the upper tail up to 6 statistics and 1e-6 up to 10. Beyond that a
    quasi-Monte Carlo rule with a fixed seed aims at three decimals of a critical value. Independent blocks
    count apart. `sf_error` and `isf_error` estimate the error.

    Args:
        correlation: the correlation or covariance matrix, of up to 200 statistics, or 1,000 with one common
            factor. It may be singular. A coefficient whose row and column are all 0, or all missing, is left
            out.
        df: the degrees of freedom of the variance, or inf if it is known.
        sides: 2 for absolute values, or 1.
        method: "auto" is exact where it can be; `method_used` says whether it was. "qmc" samples wherever
            there is no common factor, which is faster from 8 statistics on.

    >>> lag = abs(np.arange(5) - np.arange(5)[:, None])
    >>> CorrelatedMax(0.3 + 0.7 * 0.6**lag, df=[20, np.inf]).isf(0.05).round(5)
    array([2.68459, 2.47248])
    """

    methods = ("auto", "qmc")

    def __init__(
        self, correlation: Matrix, df: ArrayLike = math.inf, sides: int = 2, *, method: str = "auto"
    ) -> None:
        self._sides, matrix = check_sides(sides), _correlation(correlation)
        self._key = matrix.tobytes()
        parameters = {"df": real("df", df, 0, math.inf, "(]")}
        super().__init__(method, parameters, correlation=matrix, sides=self._sides)
        self._tail(method)  # which refuses a matrix that is too large

    @property
    def method_used(self) -> str:
        """How this law's values are found: "exact" or "qmc"."""
        normal = _of_matrix(self._key, self._sides, self._method == "qmc")
        return "qmc" if is_sampled(normal.curve.maximum) else "exact"

    def sf_error(self, x: ArrayLike, *, method: str | None = None) -> Any:
        """An estimate from above of the absolute error in `sf(x)` and in `cdf(x)`."""
        tail = self._tail(self._known(method or self._method))
        return self._inside("pdf", partial(tail.each, Student.error), x, tail)

    def isf_error(self, p: ArrayLike, *, method: str | None = None) -> Any:
        """The same for the critical value `isf(p)`."""

        def shift(law: Student, x: Floats) -> Floats:
            step = _STEP * (x if law.curve.positive else 1 + np.abs(x))
            below, odds, above = law.log_odds(np.concatenate([x - step, x, x + step])).reshape(3, -1)
            return np.asarray(law.error(x) * (2 + 2 * np.cosh(odds)) * 2 * step / (above - below))

        tail = self._tail(self._known(method or self._method))
        return self._inside("pdf", partial(tail.each, shift), self.isf(p, method=method), tail)

    def _tail(self, method: str) -> _Studentised:
        normal = partial(_of_matrix, self._key, self._sides, method == "qmc")
        maximum = normal().curve.maximum
        return _Studentised(
            normal, maximum.positive, _ROUGH if maximum.tolerance > _ACCURACY / 10 else _ACCURACY
        )

    def _title(self, method: str) -> str:
        size = len(matrix := self.correlation)
        shown = repr(matrix.tolist()) if size <= _MOST_SHOWN else f"<{size} by {size}>"
        return super()._title(method).replace(repr(matrix), shown)


class Dunnett(Law):
    """The largest of the t statistics that compare equal groups with a control, or of their absolute values.

    This is Dunnett's (1955) statistic. Each tail is right to a relative 1e-10. For groups of different sizes,
    use `CorrelatedMax`.

    Args:
        treatments: the number of groups besides the control, up to 10⁶.
        df: the degrees of freedom of the pooled variance, or inf if it is known.
        sides: 2 for absolute values, or 1.
        ratio: the size of each treatment group over that of the control group.
        method: "exact".

    >>> round(Dunnett(3, 20).isf(0.05), 5)
    2.54035
    """

    def __init__(
        self,
        treatments: ArrayLike,
        df: ArrayLike,
        sides: int = 2,
        ratio: ArrayLike = 1,
        *,
        method: str = "exact",
    ) -> None:
        self._sides = check_sides(sides)
        parameters = {
            "df": real("df", df, 0, math.inf, "(]"),
            "treatments": integer("treatments", treatments, 1, MAX_TREATMENTS),
            "ratio": real("ratio", ratio, 0),
        }
        super().__init__(method, parameters, sides=self._sides)

    def _tail(self, method: str) -> _Studentised:
        return _Studentised(partial(_of_groups, self._sides), self._sides == 2, _ACCURACY)


def _correlation(given: ArrayLike) -> Floats:
    """The correlation matrix of the coefficients that have a variance."""
    matrix = floats("correlation", given)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ValueError(f"correlation must be a square matrix, not of the shape {matrix.shape}")
    if len(matrix) > MAX_SIZE:
        raise ValueError(f"correlation has {len(matrix):,} rows; the limit is {MAX_SIZE:,}")
    # Stata gives an omitted coefficient zeros, and R gives it missing values.
    empty = (matrix == 0) | np.isnan(matrix)
    omitted = empty.all(axis=0) & empty.all(axis=1)
    omitted &= (matrix.diagonal() == 0) | np.isnan(matrix).all(axis=0) & np.isnan(matrix).all(axis=1)
    if omitted.all():
        raise ValueError("correlation has no coefficient with a variance")
    # They stand in as independent ones during the checks, so that a message has the user's own indices.
    filled = np.where(omitted | omitted[:, None], np.eye(len(matrix)), matrix)
    correlation = correlation_of(filled, "correlation", _ROUNDING)[np.ix_(~omitted, ~omitted)]
    if np.linalg.eigvalsh(correlation)[0] < -_EXACT_ROUNDING:
        variances, vectors = np.linalg.eigh(correlation)
        correlation = standardised((vectors * variances.clip(0)) @ vectors.T)
    return np.asarray(((correlation + correlation.T) / 2).clip(-1, 1))
