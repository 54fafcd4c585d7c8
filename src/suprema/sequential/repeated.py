"""The repeated significance test of Siegmund (1985), section 1.1, with its modifications."""

import bisect
import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtri

from ..numerics.arrays import Floats, check_sides, number
from .boundaries import checked_alpha, with_last_bound
from .design import Design, design_with
from .inputs import FARTHEST_Z, MOST_LOOKS, checked_boundaries, count, probability
from .solve import constant_for, lower_boundary, searching

_DEFAULT_ALPHA = 0.05


class _InvertedError(ValueError):
    """The bound at the end is above the one before it."""


def repeated_significance_bounds(
    m: int,
    alpha: float | None = None,
    *,
    m0: int = 1,
    b: float | None = None,
    c: float | None = None,
    sides: int = 2,
    delta: float | None = None,
    lower_b: float | None = None,
    lower_m0: int | None = None,
) -> Design:
    """A test that looks after each of m normal observations, or groups, with unit variance.

    It rejects at the first n from m0 on with |Sₙ| ≥ b√n, or at the end if |Sₘ| ≥ c√m. Give b and c to get
    the level, or alpha and one of them to solve for the other. With alpha alone, or b alone, it is the plain
    test, which has c = b.

    Args:
        m: the largest number of observations, up to 10,000.
        alpha: the level over both sides; 0.05 unless it is given or b settles it.
        m0: the first n at which the test may reject.
        b: the bound before the end.
        c: the bound at the end, at most b.
        sides: 1 or 2.
        delta: with one side, also stop and accept when Sₙ ≤ −lower_b·√n + delta·n, which is (1.7). It binds:
            the level counts on the trial stopping there.
        lower_b: by default b.
        lower_m0: the first n of that boundary; by default m0.

    Returns:
        A `Design` whose information is n = 1, …, m, with infinite bounds before m0. Its drift is the mean
        of an observation, and its expected information is the expected sample size.

    >>> design = repeated_significance_bounds(7, m0=2, b=2.65, c=2.05)
    >>> round(design.alpha, 4), round(design.power(1.25), 3)
    (0.0521, 0.901)
    """
    m = count("m", m, 1, MOST_LOOKS)
    m0, sides = count("m0", m0, 1, m), check_sides(sides)
    b, c = _bound("b", b), _bound("c", c)
    _check_futility(sides, delta, lower_b, lower_m0)
    lower_m0 = m0 if lower_m0 is None else count("lower_m0", lower_m0, 1, m)
    test = _Test(np.arange(1.0, m + 1), m0, sides, delta, lower_b, lower_m0)
    if b is not None and alpha is None:
        return test.design(b, b if c is None else c)
    if b is not None and c is not None:
        raise ValueError("b and c settle the level, so leave out one of alpha, b and c")
    alpha = checked_alpha(_DEFAULT_ALPHA if alpha is None else alpha)
    return test.solve_b(c, alpha) if b is None else test.solve_c(b, alpha)


def repeated_significance_size(
    drift: float,
    power: float,
    alpha: float = _DEFAULT_ALPHA,
    *,
    m0: int = 1,
    b: float | None = None,
    c: float | None = None,
    sides: int = 2,
    delta: float | None = None,
    lower_b: float | None = None,
    lower_m0: int | None = None,
) -> Design:
    """The repeated significance test with the fewest observations that has this power at this drift.

    The bound that is not given is solved for anew at each m. For a fixed number of groups, `Design.size_for`
    gives the size of a group instead.

    Args:
        drift: the mean of one observation, whose variance is 1.
        power: the least chance of rejecting.
        alpha: the level. It and the other arguments are as in `repeated_significance_bounds`.

    Returns:
        A `Design`, whose `looks` is m.

    >>> repeated_significance_size(0.5, 0.9, m0=10, c=2.05).looks
    44
    """
    alpha, power, sides = checked_alpha(alpha), probability("power", power), check_sides(sides)
    drift, m0 = number("drift", drift, -100, 100, "[]"), count("m0", m0, 1, MOST_LOOKS)
    b, c = _bound("b", b), _bound("c", c)
    _check_futility(sides, delta, lower_b, lower_m0)
    if b is not None and c is not None:
        raise ValueError("one of b and c is solved for from alpha, so give at most one")
    if drift == 0 or (drift < 0 and sides == 1) or power <= alpha:
        raise ValueError("drift must be positive (or nonzero, with two sides), and power must be above alpha")

    @cache
    def design(m: int) -> Design:
        return repeated_significance_bounds(
            m, alpha, m0=m0, b=b, c=c, sides=sides, delta=delta, lower_b=lower_b, lower_m0=lower_m0
        )

    def long_enough(m: int) -> bool:
        try:
            return design(m).power(drift) >= power
        except _InvertedError:  # the plain test's bound rises with m, and must lie between c and b
            return b is not None
        except ValueError:  # a fixed b overspends, or the boundaries cross, from some m on
            return True

    # No test does better than a one-sided one with a single look. A fixed c needs two looks to spend alpha.
    root = min(float(ndtri(power) - ndtri(alpha)) / abs(drift), MOST_LOOKS)
    least = most = max(m0 + (c is not None), int(lower_m0 or 1), math.floor(root**2))
    with searching(long_enough, "Sizing", 3 + (most // 3).bit_length()) as enough:
        while most <= MOST_LOOKS and not enough(most):
            least, most = most + 1, max(most + 1, min(math.ceil(1.3 * most), MOST_LOOKS))
        if most > MOST_LOOKS:
            raise ValueError(f"this power needs more than {MOST_LOOKS:,} looks; group the observations")
        m = least + bisect.bisect_left(range(least, most), True, key=enough)
    try:
        return design(m)
    except ValueError as error:
        raise ValueError(f"no such test has this power: it needs m = {m} or more, where {error}") from None


def _check_futility(sides: int, delta: float | None, lower_b: float | None, lower_m0: int | None) -> None:
    if delta is None and (lower_b, lower_m0) != (None, None):
        raise ValueError("lower_b and lower_m0 describe the lower boundary, which needs delta")
    if delta is not None and sides == 2:
        raise ValueError("the lower boundary of delta is for a one-sided test: give sides=1")
    _bound("delta", delta)
    _bound("lower_b", lower_b)
    if lower_m0 is not None:
        count("lower_m0", lower_m0, 1, MOST_LOOKS)


def _bound(name: str, value: float | None) -> float | None:
    return None if value is None else number(name, value, 0, FARTHEST_Z)


@dataclass(frozen=True, eq=False)
class _Test:
    """All of a test but b and c."""

    n: Floats
    m0: int
    sides: int
    delta: float | None
    lower_b: float | None
    lower_m0: int

    def boundaries(self, b: float, c: float) -> tuple[Floats, Floats]:
        upper = np.where(self.n < self.m0, math.inf, b)
        upper[-1] = c
        if self.delta is None:
            return upper, lower_boundary(upper, self.sides)
        futile = self.delta * np.sqrt(self.n) - (b if self.lower_b is None else self.lower_b)
        return upper, np.where(self.n < self.lower_m0, -math.inf, futile)

    def design(self, b: float, c: float) -> Design:
        if c > b:
            raise _InvertedError(f"c must be at most b, but c is {c:.10g} and b is {b:.10g}")
        return design_with(self.n, *checked_boundaries(*self.boundaries(b, c), self.n.size), self.sides)

    def solve_c(self, b: float, alpha: float) -> Design:
        upper, lower = checked_boundaries(*self.boundaries(b, math.inf), self.n.size)
        c = float(with_last_bound(self.n, upper, lower, alpha, self.sides).bounds[-1])
        return self.design(b, c)

    def solve_b(self, c: float | None, alpha: float) -> Design:
        def boundaries(b: float) -> tuple[Floats, Floats]:
            return self.boundaries(b, b if c is None else c)

        if c is not None:
            upper, lower = boundaries(math.inf)
            last = design_with(self.n, upper, np.minimum(lower, upper), self.sides).alpha
            if last >= alpha or self.m0 == self.n.size:
                raise ValueError(
                    f"b cannot be solved for: with c = {c:g} the last look alone spends {last:.6g}, "
                    f"and alpha is {alpha:g}"
                )
        b = constant_for(self.n, boundaries, alpha, self.sides)
        return self.design(b, b if c is None else c)
