"""The smallest single-stage trial of a proportion that has a given level and power."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import special

from ... import _figures as figures
from ..._generated.binomial import critical_high_normal
from ..._generated.binomial_design import levin_chen, sample_size
from .. import inputs
from ..result import Report
from . import binomial_law as law

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The search takes about √count steps, each slower as the count grows; this keeps it near a second.
MAX_COUNT = 10**7
# The lower bound on n is found for a slightly easier design, so that rounding cannot put it too high.
_EASIER = 1 + 1e-7


class Approximation(NamedTuple):
    """A design from a formula, with its exact size and power."""

    n: int
    critical: int
    size: float
    power: float


@dataclass(frozen=True, kw_only=True)
class BinomialDesign(Report):
    """The outcome of `binomial_design`.

    Attributes:
        n, critical: reject with `critical` or more successes in `n` trials; or fewer, if p1 is below p0.
        size, power: the exact probabilities of that under p0 and p1.
        approximations: the designs "normal" and "levin-chen", each with `n`, `critical`, `size` and `power`.
    """

    title = "Single-stage binomial design"

    n: int
    critical: int
    alternative: str
    size: float
    power: float
    p0: float
    p1: float
    alpha: float
    required_power: float
    approximations: dict[str, Approximation]

    def _printed(self) -> dict[str, object]:
        side = "more" if self.alternative == "greater" else "fewer"
        rows = super()._printed() | {"critical": f"{self.critical} (reject with so many successes or {side})"}
        del rows["alternative"]
        return rows

    def _draw(self, figure: Figure) -> None:
        (axes,) = figures.panels(figure)
        sizes = np.unique(np.linspace(max(0.6 * self.n, 1), 1.4 * self.n + 3, 400).astype(np.int64)).tolist()
        powers = [law.region(n, self.p0, self.alpha, self.alternative).probability(n, self.p1) for n in sizes]
        figures.curve(axes, sizes, powers, marker=".", linewidth=0.7, label="exact test")
        figures.boundary(axes, self.required_power, label="required power")
        axes.plot(
            self.n, self.power, "o", color=figures.GROUP_COLORS[0], label=f"smallest design, n = {self.n}"
        )
        axes.set(xlabel="number of trials", ylabel="power")
        axes.set_title(f"{self.p0:g} against {self.p1:g} at level {self.alpha:g}")
        figures.legend(axes)


def binomial_design(p0: float, p1: float, alpha: float = 0.05, power: float = 0.8) -> BinomialDesign:
    """The fewest trials, and the critical value, with size at most `alpha` at `p0` and `power` at `p1`.

    This is the single-stage phase II design. The test is one-sided, towards `p1`. Power is not monotone in
    n, so a slightly larger trial may fall short: `plot()` shows which. The search is exact up to 10¹² trials
    and a critical count of 10⁷ successes or failures, whichever are rarer.

    Source: Desu and Raghavarao (2004), (1.31)–(1.37).

    >>> design = binomial_design(0.2, 0.35, 0.05, 0.8)
    >>> design.n, design.critical, design.approximations["levin-chen"].n
    (56, 17, 57)
    """
    p0, p1 = inputs.probability(p0, "p0", ends=True), inputs.probability(p1, "p1", ends=True)
    alpha, power = inputs.probability(alpha, "alpha"), inputs.probability(power, "power")
    if p0 == p1:
        raise ValueError(f"p1 must differ from p0; both are {p0:g}")
    if power <= alpha:
        raise ValueError(f"power must exceed alpha ({alpha:g}); got {power:g}")
    beta = law.complement(power)
    alternative = "greater" if p1 > p0 else "less"
    n = _fewest_trials(p0, p1, alpha, beta) if p1 > p0 else _fewest_trials(p1, p0, beta, alpha)
    critical = law.critical_high(n, p0, alpha) if p1 > p0 else law.critical_low(n, p0, alpha)
    exact = _assessed(n, critical, p0, p1)
    return BinomialDesign(
        **exact._asdict(),
        alternative=alternative,
        p0=p0,
        p1=p1,
        alpha=alpha,
        required_power=power,
        approximations=_approximations(p0, p1, alpha, power),
    )


def _fewest_trials(low: float, high: float, low_error: float, high_error: float) -> int:
    """The least n with a k for which P(S ≥ k) ≤ `low_error` at `low` and P(S < k) ≤ `high_error` at `high`.

    For each k the second condition holds from some n on, which rises with k, and the first up to some n. So
    the first k whose least n also meets the first condition gives the answer.
    """
    if low >= 0.5:  # step through the rarer outcome's counts; both subtractions are exact
        return _fewest_trials(1 - high, 1 - low, high_error, low_error)
    n = _randomised_bound(low, high, low_error, high_error * _EASIER)
    count = law.critical_high(n, low, low_error)
    while n <= law.MAX_TRIALS and count <= MAX_COUNT:
        n = _enough_trials(count, high, high_error, n)
        if n <= law.MAX_TRIALS and law.at_least(count, n, low) <= low_error * law.TIE:
            return n
        count += 1
    raise ValueError(
        f"p0 and p1 are too close: the design exceeds the limit of {law.MAX_TRIALS:.0e} trials "
        f"or of a critical count of {MAX_COUNT:.0e}"
    )


def _enough_trials(count: int, p: float, error: float, fewest: int) -> int:
    def enough(n: int) -> bool:
        return law.at_most(count - 1, n, p) <= error * law.TIE

    return law.first_true(enough, fewest, law.MAX_TRIALS + 1, fewest + 1 / p)


def _randomised_bound(low: float, high: float, low_error: float, high_error: float) -> int:
    """The fewest trials for the randomised Neyman–Pearson test, which is the best and has monotone power."""

    def enough(n: int) -> bool:
        if n * low > 2 * MAX_COUNT:  # past the limit whatever the answer
            return True
        count = law.critical_high(n, low, low_error)
        size, wider = law.at_least(count, n, low), law.at_least(count - 1, n, low)
        share = max(low_error - size, 0) / (wider - size)
        miss = (1 - share) * law.at_most(count - 1, n, high) + share * law.at_most(count - 2, n, high)
        return miss <= high_error

    return law.first_true(enough, 1, law.MAX_TRIALS + 1, 1)


def _assessed(n: int, critical: int, p0: float, p1: float) -> Approximation:
    tail = law.at_least if p1 > p0 else law.at_most
    return Approximation(n, critical, tail(critical, n, p0), tail(critical, n, p1))


def _approximations(p0: float, p1: float, alpha: float, power: float) -> dict[str, Approximation]:
    u, v, gap = float(-special.ndtri(alpha)), float(special.ndtri(power)), abs(p1 - p0)
    plain = float(sample_size(p0, p1, u, v))
    designs = {}
    for name, size in (("normal", plain), ("levin-chen", float(levin_chen(plain * gap**2, gap)))):
        n = math.floor(size) + 1
        # Against a smaller p1 the formulas count failures.
        count = math.floor(critical_high_normal(size, p0 if p1 > p0 else 1 - p0, u)) + 1
        designs[name] = _assessed(n, count if p1 > p0 else n - count, p0, p1)
    return designs
