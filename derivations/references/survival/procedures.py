"""Curves, rank tests and cutpoints of censored times. The first group is the one whose label sorts first."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np
from scipy import optimize, special

from ..diffusion.ornstein_uhlenbeck import upper_tail
from ..random_walk.recursion import exits
from ..sequential import correlated
from . import hazard_change
from .crossing_hazards import chi_squared_tail
from .ranks import leaves_interval, redistributed_survival

Fields = dict[str, Any]
POWERS = {"logrank": 0, "tarone-ware": 0.5, "gehan": 1}
SIGNS = {"two-sided": (1, -1), "greater": (1,), "less": (-1,)}
# A statistic this close to another equals it on paper.
TIE = 1e-11


class RiskSet(NamedTuple):
    """At a time: those at risk and the events, in all and in the first group."""

    time: float
    n: int
    n1: int
    d: int
    d1: int

    @property
    def excess(self) -> float:
        return self.d1 - self.d * self.n1 / self.n

    @property
    def variance(self) -> float:
        """The hypergeometric law's."""
        return self.d * self.n1 * (self.n - self.n1) * (self.n - self.d) / (self.n**2 * max(self.n - 1, 1))


def risk_set(time: Any, event: Any, first: Any, now: float) -> RiskSet:
    at_risk = [f for t, f in zip(time, first, strict=True) if t >= now]
    failing = [f for t, e, f in zip(time, event, first, strict=True) if t == now and e]
    return RiskSet(now, len(at_risk), sum(at_risk), len(failing), sum(failing))


def risk_sets(time: Any, event: Any, first: Any) -> list[RiskSet]:
    """At each time of an event."""
    return [risk_set(time, event, first, now) for now in sorted(set(itertools.compress(time, event)))]


def in_first(group: Any) -> list[bool]:
    return [bool(label == min(group)) for label in group]


# The Kaplan–Meier estimate ---------------------------------------------------------------------------------

SCALES: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "linear": (mp.mpf, mp.mpf),
    "log": (mp.log, mp.exp),
    "log-log": (lambda s: -mp.log(-mp.log(s)), lambda g: mp.exp(-mp.exp(-g))),
}


@dataclass(frozen=True)
class CensoredCurve:
    """Of a sample whose last time is censored."""

    time: Sequence[float]
    event: Sequence[int]
    confidence: float = 0.95
    transform: str = "log-log"

    def __call__(self, time: float) -> float:
        return float(redistributed_survival(self.time, self.event, time))

    def rows(self) -> list[RiskSet]:
        return risk_sets(self.time, self.event, self.event)

    def error(self, time: float) -> float:
        return self(time) * math.sqrt(sum(1 / (r.n - r.d) - 1 / r.n for r in self.rows() if r.time <= time))

    def interval(self, time: float) -> list[Any]:
        if (estimate := self(time)) == 1:
            return [1, 1]
        scale, back = SCALES[self.transform]
        margin = mp.sqrt(2) * mp.erfinv(self.confidence) * self.error(time) * mp.diff(scale, estimate)
        return [min(max(back(scale(estimate) + sign * margin), 0), 1) for sign in (-1, 1)]

    def _first_reaching(self, curve: Callable[[float], Any], q: float) -> float:
        return min((time for time in self.time if curve(time) <= 1 - q + TIE), default=math.inf)

    def quantile(self, q: float) -> float:
        return self._first_reaching(self, q)

    def midpoint(self, q: float) -> float:
        """Of the first time at 1 − q or less, and the last at 1 − q or more."""
        last = min((time for time in self.time if self(time) < 1 - q - TIE), default=max(self.time))
        return (self.quantile(q) + last) / 2

    def quantile_interval(self, q: float) -> list[float]:
        low, high = (lambda time: self.interval(time)[0]), (lambda time: self.interval(time)[1])
        return [self._first_reaching(low, q), self._first_reaching(high, q)]


def kaplan_meier(time: Any, event: Any, **options: Any) -> Fields:
    curve = CensoredCurve(time, event, **options)
    times, at_risk, _, events, _ = zip(*curve.rows(), strict=True)
    low, high = zip(*map(curve.interval, times), strict=True)
    return {
        "size": len(time),
        "median": curve.quantile(0.5),
        "median_interval": curve.quantile_interval(0.5),
        "times": times,
        "at_risk": at_risk,
        "events": events,
        "survival": [*map(curve, times)],
        "standard_error": [*map(curve.error, times)],
        "low": low,
        "high": high,
    }


# Two groups ------------------------------------------------------------------------------------------------


def logrank_test(time: Any, event: Any, group: Any, weights: str, alternative: str) -> Fields:
    first = in_first(group)
    rows, power = risk_sets(time, event, first), POWERS[weights]
    z = sum(r.n**power * r.excess for r in rows) / sum(r.n ** (2 * power) * r.variance for r in rows) ** 0.5
    signs, expected = SIGNS[alternative], sum(r.d * r.n1 / r.n for r in rows)
    return {
        "statistic": z,
        "pvalue": len(signs) * mp.ncdf(-max(sign * z for sign in signs)),
        "chi_squared": z * z,
        "sizes": (sum(first), len(first) - sum(first)),
        "observed": (sum(r.d1 for r in rows), sum(r.d - r.d1 for r in rows)),
        "expected": (expected, sum(event) - expected),
    }


def _singly_censored(time: Any, event: Any) -> bool:
    return all(e or t >= max(itertools.compress(time, event)) for t, e in zip(time, event, strict=True))


def _savage_scores(time: Any, event: Any, now: float) -> Any:
    """Minus each subject's score once the events up to `now` are seen. Tied events share their ranks."""
    b = np.cumsum([0, *(1 / np.arange(len(time), 0, -1))])

    def ranks(until: Callable[[float], bool]) -> int:
        return sum(map(until, itertools.compress(time, event)))

    def score(t: float, e: int) -> Any:
        if e and t <= now:
            return 1 - b[ranks(lambda s: s < t) + 1 : ranks(lambda s: s <= t) + 1].mean()
        return -b[ranks(lambda s: s <= now)]

    return np.array([*map(score, time, event)])


def _process(time: Any, event: Any) -> Callable[[Any], tuple[Any, Any]]:
    """From the groups to U and its variance, at the start and after each time of an event."""
    if not _singly_censored(time, event):
        return lambda first: tuple(
            np.cumsum([(0, 0), *((r.excess, r.variance) for r in risk_sets(time, event, first))], axis=0).T
        )
    times = [-1, *sorted(set(itertools.compress(time, event)))]
    scores, n = np.array([_savage_scores(time, event, now) for now in times]), len(time)
    return lambda first: (scores @ first, scores.var(axis=1) * sum(first) * (n - sum(first)) / (n - 1))


def _contrasts(sums: Any, variances: Any, alternative: str) -> Any:
    return np.outer(SIGNS[alternative], 2 * sums - sums[-1]).max(axis=0) / math.sqrt(variances[-1])


def _limit(z: float, alternative: str) -> Any:
    """With two sides it is Jacobi's θ₄."""
    theta = mp.jtheta(4, 0, mp.exp(-((mp.pi / z) ** 2) / 2))
    return theta if alternative == "two-sided" else chi_squared_tail(z)


def _nu(mu: float) -> float:
    """By Spitzer's series."""
    n = np.arange(1, 300 / mu**2)
    return 2 / mu**2 * math.exp(-2 * (special.ndtr(-mu * np.sqrt(n) / 2) / n).sum())


def crossing_hazards_test(
    time: Any, event: Any, group: Any, alternative: str, method: str, table: Any = ()
) -> Fields:
    """`table` has the rows α, A₁, A₂ and A₃ of the paper's Table 1."""
    first, n, process = in_first(group), len(time), _process(time, event)
    rows, (sums, variances) = risk_sets(time, event, first), process(first)
    contrasts = _contrasts(sums, variances, alternative)
    z, peak, fraction, whole = contrasts.max(), contrasts.argmax(), 1.0, variances[-1]
    if _singly_censored(time, event):  # the paper's scale is that of n distinct times of events
        fraction, whole = sum(event) / n, _process(range(n), [1] * n)(first)[1][-1]
    statistic = z * math.sqrt(variances[-1] / whole)
    excess = np.outer(SIGNS[alternative], sums).max() / math.sqrt(whole)
    level, excess_level = statistic / math.sqrt(fraction), excess / math.sqrt(fraction)
    critical = {alpha: a1 - a2 * math.exp(-a3 * math.sqrt(n)) for alpha, a1, a2, a3 in table}

    if method == "exact":
        others = ([i in chosen for i in range(n)] for chosen in itertools.combinations(range(n), sum(first)))
        pvalue = np.mean([_contrasts(*process(other), alternative).max() >= z - TIE for other in others])
    elif method == "corrected":
        steps = np.diff(variances) / variances[-1]
        caught = sum(step * _nu(2 * z * math.sqrt(step)) for step in steps if step > TIE)
        pvalue = _limit(z - math.log(caught) / z, alternative)
    elif method == "table":
        exact = [
            optimize.brentq(lambda x, a=a: float(_limit(x, alternative)) - a, 2.7, 3.6) for a in critical
        ]
        tabled = list(critical.values())
        pvalue = _limit(level + np.interp(level, tabled, np.subtract(exact, tabled)), alternative)
    else:
        pvalue = _limit(level, alternative)
    return {
        "statistic": statistic,
        "pvalue": pvalue,
        "location": rows[peak - 1].time if peak else 0,
        "events_by_location": sum(r.d for r in rows[:peak]),
        "sizes": (sum(first), n - sum(first)),
        "events": sum(event),
        "fraction": fraction,
        "asymptotic_pvalue": _limit(level, alternative),
        "critical_values": [c * math.sqrt(fraction) for c in critical.values()] or None,
        "koziol_petkau": excess,
        "koziol_petkau_pvalue": (
            leaves_interval(excess_level) if alternative == "two-sided" else 2 * mp.ncdf(-excess_level)
        ),
    }


def rank_covariance(early: Any, late: Any, power: float) -> float:
    """Of the weighted log-rank sums of a trial as it was seen at two looks."""
    total = 0.0
    for now in risk_sets(*late):
        if (then := risk_set(early[0], early[1], early[2], now.time)).n:
            hazard = now.d * (now.n - now.d) / (now.n * max(now.n - 1, 1))
            total += (then.n * now.n) ** power * then.n1 * (then.n - then.n1) / then.n * hazard
    return total


def repeated_rank_test(
    entry: Any, time: Any, event: Any, group: Any, looks: Any, weights: str, alternative: str, **plan: Any
) -> Fields:
    """The plan is `alpha_per_look`, or Pocock's spending of 5% over `planned_events`."""
    subjects = list(
        zip(*(np.asarray(c).tolist() for c in (entry, time, event, in_first(group))), strict=True)
    )
    seen = [list(zip(*correlated.seen_at(subjects, look), strict=True)) for look in looks]
    power, signs, events = POWERS[weights], SIGNS[alternative], [sum(trial[1]) for trial in seen]

    def score(k: int) -> Any:
        if weights == "gehan":
            return correlated.gehan_statistic(subjects, looks[k])
        return sum(r.n**power * r.excess for r in risk_sets(*seen[k]))

    def covariance(j: int, k: int) -> Any:
        if weights == "gehan":
            return correlated.gehan_covariance(subjects, looks[j], looks[k])
        return rank_covariance(seen[j], seen[j if weights == "logrank" else k], power)

    every = range(len(looks))
    matrix = np.array([[covariance(*sorted((j, k))) for j in every] for k in every], dtype=float)
    z = np.array([*map(score, every)], dtype=float) / np.sqrt(matrix.diagonal())
    alphas = plan.get("alpha_per_look") or np.diff(
        0.05 * np.log1p((math.e - 1) * np.array([0, *events]) / plan["planned_events"])
    )
    bounds = correlated.bounds_spending(matrix, alphas, len(signs), "exact")
    extremes = np.outer(signs, z).max(axis=0)
    pvalues = [correlated.first_exit(matrix, bounds[:k], extremes[k], len(signs)) for k in every]
    stop = next((k for k in every if extremes[k] >= bounds[k]), None)
    last = every[-1] if stop is None else stop
    return {
        "statistic": z[last],
        "pvalue": sum(alphas[:last]) + pvalues[last],
        "stopped_at": None if stop is None else looks[stop],
        "entered": [len(trial[0]) for trial in seen],
        "events": events,
        "z": z,
        "bounds": bounds,
        "pvalues": pvalues,
        "alpha_per_look": alphas,
        "covariance": matrix,
    }


# Searches for a cut ----------------------------------------------------------------------------------------


def cutpoint_test(predictor: Any, outcome: Any, event: Any = None, trim: float = 0.1) -> Fields:
    """A binary outcome is 0 or 1."""
    n, x, flags = len(predictor), np.array(predictor), np.array(outcome if event is None else event)
    cuts = [c for c in np.unique(x) if min(sum(x <= c), sum(x > c)) >= max(1, int(trim * n))]

    def excess(low: Any) -> Any:
        if event is None:
            return flags[low].sum() - flags.mean() * low.sum()
        return sum(r.excess for r in risk_sets(outcome, event, low))

    # A subject's score is the excess of a group that holds no one else.
    spread = np.var([*map(excess, np.eye(n, dtype=bool))], ddof=int(event is not None))
    below = np.array([sum(x <= c) for c in cuts])
    z = [excess(x <= c) for c in cuts] / np.sqrt(spread * below * (n - below) / n)
    best = np.abs(z).argmax()
    level, low, odds = abs(z[best]), x <= cuts[best], below / (n - below)
    return {
        "statistic": level,
        "pvalue": exits(odds, -level * np.sqrt(odds), level * np.sqrt(odds)).total,
        "naive_pvalue": special.chdtrc(1, level**2),
        "cutpoint": cuts[best],
        "next_value": x[~low].min(),
        "z": z[best],
        "chi_squared": level**2,
        "anderson_darling": level if event is None else None,
        "cuts": len(cuts),
        "sizes": (low.sum(), n - low.sum()),
        "observed": (flags[low].sum(), flags[~low].sum()),
        "expected": (flags[low].sum() - excess(low), flags[~low].sum() - excess(~low)),
    }


def hazard_change_test(
    time: Any,
    event: Any,
    alternative: str,
    information: str,
    method: str,
    window: Any = None,
    rate: float | None = None,
) -> Fields:
    """By the limit law."""
    total, hazard = sum(time), rate or sum(event) / sum(time)

    def share(tau: float) -> float:
        """Of the exposure, after τ."""
        return float(sum(max(t - tau, 0) for t in time) / total)

    def leaving(after: float) -> float:
        return float(optimize.brentq(lambda tau: share(tau) - after, 0, max(time), xtol=1e-14))

    window = window or (0 if rate else leaving(0.9), leaving(0.1))
    statistic, tau = max(
        hazard_change.peak(time, event, window, rate, information, -sign) for sign in SIGNS[alternative]
    )
    start, end = (math.exp(-hazard * tau) if information == "model" else share(tau) for tau in window)
    duration = math.log(start / end if rate else start * (1 - end) / (end * (1 - start)))
    pvalue = upper_tail(mp.mpf(statistic), mp.mpf(duration) / 2, 1 if alternative == "two-sided" else None)
    after = sum(e for t, e in zip(time, event, strict=True) if t >= tau)
    return {
        "statistic": statistic,
        "pvalue": pvalue,
        "location": tau,
        "rate_before": rate or (sum(event) - after) / (total * (1 - share(tau))),
        "rate_after": after / (total * share(tau)),
        "events_before": sum(event) - after,
        "events_after": after,
        "rate": hazard,
        "window": window,
        "asymptotic_pvalue": pvalue,
    }
