"""The hypothesised distribution of a goodness-of-fit test: a callable or a SciPy distribution."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...numerics.arrays import Floats, Ints, blockwise

# The rounding error that a computed distribution function is allowed, in its range and its monotonicity.
ROUNDING = 1e-12
# A rise over one ulp is a jump if it is above this, and far above the rise over the ulp before.
_SMALLEST_JUMP = 1e-9
_DECILES = np.arange(1, 10) / 10
# A parameter within this share of the sample's own is taken to come from it, if it is no round number.
_FITTED, _ROUND_DIGITS = 1e-9, 6


class Comparison(NamedTuple):
    """The sample and null distribution functions at, and just before, each distinct value of a sample."""

    values: Floats
    sample: Floats
    sample_before: Floats
    null: Floats
    null_before: Floats

    @property
    def has_jumps(self) -> bool:
        """Whether the null distribution has an atom at one of the values."""
        return bool(np.any(self.null > self.null_before))


class NullDistribution:
    """A checked distribution function. On a circle, `turn` is its start and its period."""

    turn: tuple[float, float] | None = None

    def __init__(self, cdf: Any) -> None:
        # The bound method of a distribution stands for the distribution.
        self._source: Any = getattr(cdf, "__self__", cdf) if getattr(cdf, "__name__", "") == "cdf" else cdf
        self._cdf: Callable[[Any], Any] = getattr(self._source, "cdf", cdf)
        if not callable(self._cdf):
            raise ValueError(
                "cdf must be a function or a SciPy distribution such as scipy.stats.norm(0, 1), "
                f"not {type(cdf).__name__}"
            )
        self._quantile: Any = getattr(self._source, "ppf", None) or getattr(self._source, "icdf", None)

    @cached_property
    def discrete(self) -> bool:
        """Whether this is a SciPy distribution with atoms."""
        has_masses = hasattr(self._source, "pmf") and self._quantile is not None
        return bool(has_masses and self._source.pmf(self._quantile(_DECILES)).any())

    @property
    def unit_steps(self) -> bool:
        """Whether its atoms are 1 apart, as those of SciPy's named discrete distributions are."""
        return self.discrete and not hasattr(getattr(self._source, "dist", self._source), "xk")

    def __call__(self, x: Floats) -> Floats:
        """The distribution function at increasing points."""
        shares = self._evaluate(x)
        valid = (shares >= -ROUNDING) & (shares <= 1 + ROUNDING)
        if not valid.all():
            at = valid.argmin()
            hint = "; are its parameters valid?" if np.isnan(shares[at]) else ""
            raise ValueError(f"cdf must give values in [0, 1], but gives {shares[at]:g} at {x[at]:g}{hint}")
        falls = np.flatnonzero(np.diff(shares) < -ROUNDING)
        if falls.size:
            left, right = x[falls[0]], x[falls[0] + 1]
            raise ValueError(f"cdf must not decrease, but does from {left:g} to {right:g}; is it a density?")
        return np.clip(shares, 0, 1)

    def compare(self, values: Floats, counts: Ints) -> Comparison:
        """Set a sample, by its rising distinct values and their counts, beside this distribution."""
        reached, n = np.cumsum(counts), counts.sum()
        null = self(values)
        jumps = self._source.pmf(values) if self.discrete else blockwise(self._jumps, values, null)
        before = np.maximum(null - jumps, 0)
        return Comparison(values, reached / n, (reached - counts) / n, null, before)

    def beyond(self, seen: Comparison, x: Floats, cut: float | None = None) -> Floats:
        """The function at rising points that may lie outside the sample, where it need not be defined.

        A circle is cut at `cut`, if that is given.
        """
        if self.turn and cut is not None:
            turns, rest = np.divmod(np.append(cut, x) - self.turn[0], self.turn[1])
            shares = turns + self._evaluate(self.turn[0] + rest)
            return np.maximum.accumulate((shares[1:] - shares[0]).clip(0, 1))
        try:
            shares = self._evaluate(x)
        except (ValueError, OverflowError):
            shares = np.array([self._if_defined(point) for point in x.tolist()])
        first, last = np.searchsorted(x, seen.values[[0, -1]])
        lowest = np.nan_to_num(shares[:first][::-1], nan=0).clip(0, seen.null[0])
        highest = np.nan_to_num(shares[last:], nan=1).clip(seen.null[-1], 1)
        parts = np.minimum.accumulate(lowest)[::-1], shares[first:last].clip(0, 1), highest
        return np.maximum.accumulate(np.concatenate(parts))

    def refuse_if_fitted(self, sample: Floats) -> None:
        """A normal or an exponential law with the sample's own moments is no fixed hypothesis."""
        family = getattr(getattr(self._source, "dist", self._source), "name", None)
        if family not in ("norm", "expon") or sample.size < 4:
            return
        mean, spread = float(self._source.mean()), float(self._source.std())
        with np.errstate(over="ignore", invalid="ignore"):
            if not abs(sample.mean() - mean) <= _FITTED * spread:
                return
            ratios = np.array([sample.std(), sample.std(ddof=1)]) / spread
        if np.abs(ratios - 1).min() <= _FITTED or float(f"{mean:.{_ROUND_DIGITS}g}") != mean:
            raise ValueError(
                "cdf has the sample's own mean, so it was fitted to these data, and this test is for a fixed "
                "one: use scipy.stats.goodness_of_fit, or if it was fixed in advance give the method 'exact'"
            )

    def curve(self, values: Floats, points: int) -> tuple[Floats, Floats]:
        """The function over the range of increasing `values`, for a plot; a little beyond it if it may."""
        margin = 0.05 * values[-1] - 0.05 * values[0] or 0.5
        # Only a distribution is sure to be defined outside the range of the data.
        margin *= self._quantile is not None
        with np.errstate(all="ignore"):
            steps = np.linspace(0, 1, points)
            grid = (values[0] - margin) * (1 - steps) + (values[-1] + margin) * steps
        grid = np.union1d(
            grid if margin else grid.clip(values[0], values[-1]), values[:: 1 + values.size // points]
        )
        return grid, self._evaluate(grid)

    def quantiles(self, shares: Floats) -> Floats:
        """The inverse, which only a distribution has."""
        if self._quantile is None:
            raise ValueError("a Q–Q plot needs quantiles: give a distribution with a `ppf`, not a function")
        values = np.asarray(self._quantile(shares), dtype=float)
        if np.isnan(values).any():
            raise ValueError("the quantiles of cdf are NaN; are its parameters valid?")
        return values

    def start_of_turn(self, period: float) -> float:
        """Where an interval of this length begins that holds all of the distribution."""
        starts = [0.0, -period / 2]
        if self._quantile is not None:
            starts += [float(self._quantile(0.0)), float(self._quantile(0.5)) - period / 2]
        for start in filter(math.isfinite, starts):
            with suppress(ValueError):  # A function need not be defined outside its own turn.
                first, last = self._evaluate(np.array([start, start + period]))
                if (
                    self.discrete
                ):  # An atom at the start belongs to this turn, and one at the end to the next.
                    first, last = first - self._source.pmf(start), last - self._source.pmf(start + period)
                if abs(first) <= _SMALLEST_JUMP and abs(last - 1) <= _SMALLEST_JUMP:
                    return start
        raise ValueError(f"cdf must rise from 0 to 1 within one period, such as from 0 to {period:g}")

    def _if_defined(self, point: float) -> float:
        try:
            return float(self._evaluate(np.array([point]))[0])
        except (ValueError, OverflowError):
            return math.nan

    def _jumps(self, values: Floats, null: Floats) -> Floats:
        """The jumps of a function that does not say where they are, from the floats next below."""
        jumps = np.zeros_like(null)
        suspects = np.flatnonzero(null > _SMALLEST_JUMP)
        below = np.nextafter(values[suspects], -np.inf)
        before = self._evaluate(below)
        rises = null[suspects] - before > _SMALLEST_JUMP
        suspects, below, before = suspects[rises], below[rises], before[rises]
        rise = null[suspects] - before
        jumps[suspects] = rise * (rise > 100 * (before - self._evaluate(np.nextafter(below, -np.inf))))
        return jumps

    def _evaluate(self, x: Floats) -> Floats:
        if not x.size:
            return x
        if x.size == 1:  # A function of scalars would half accept one element, but refuses two.
            return self._evaluate(np.repeat(x, 2))[:1]
        with np.errstate(all="ignore"):  # A NaN is reported by the caller, with its place.
            try:
                shares = np.asarray(self._cdf(x.copy()), dtype=float)
            except (TypeError, ValueError):
                shares = self._one_at_a_time(x)
        if shares.shape != x.shape:
            raise ValueError(f"cdf must give one value a point, but gave an array of shape {shares.shape}")
        return shares

    def _one_at_a_time(self, x: Floats) -> Floats:
        """For a function of scalars, such as `statistics.NormalDist().cdf`."""
        try:
            return np.array([self._cdf(value) for value in x.tolist()], dtype=float)
        except (TypeError, ValueError) as error:
            raise ValueError(f"cdf could not be evaluated at the data: {error}") from error
