"""Simulated two-arm trials and cutpoint searches, a row a trial, with statistics computed on their own."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from suprema.numerics.arrays import Floats

#: The inverse of a cumulative hazard: it turns unit exponentials into survival times.
Arm = Callable[[Floats], Floats]


def weibull(rate: float, shape: float = 1.0) -> Arm:
    """The survival function exp(−(rate·t)^shape)."""
    return lambda hazard: hazard ** (1 / shape) / rate


def stepwise(rates: Sequence[float], changes: Sequence[float]) -> Arm:
    """A hazard that moves to the next of `rates` at each of the times `changes`."""
    times = np.array([0, *changes, 1e6])
    hazards = np.append(0, np.cumsum(np.diff(times) * rates))
    return lambda hazard: np.interp(hazard, hazards, times)


class Trials(NamedTuple):
    """Each trial's subjects in order of time, untied: who is in the first group, and who has an event."""

    first: Any
    event: Any

    def increments(self) -> tuple[Floats, Floats]:
        """The steps of the log-rank sum and of its variance."""
        share = np.cumsum(self.first[:, ::-1], axis=1)[:, ::-1] / np.arange(self.first.shape[1], 0, -1)
        return self.event * (self.first - share), self.event * share * (1 - share)

    def statistics(self) -> dict[str, Floats]:
        """B and Koziol and Petkau's statistic on the paper's scale, and the absolute log-rank z."""
        excess, variance = self.increments()
        size, m = self.first.shape[1], self.first[0].sum()
        scores = np.cumsum(1 / np.arange(size, 0, -1)) - 1
        sums = np.cumsum(excess, axis=1)
        deviation = math.sqrt(m * (size - m) / (size - 1) * scores.var())
        return {
            "B": largest_contrast(sums) / deviation,
            "Koziol–Petkau": np.abs(sums).max(axis=1) / deviation,
            "log-rank": np.abs(sums[:, -1]) / np.sqrt(variance.sum(axis=1)),
        }


def largest_contrast(sums: Floats) -> Floats:
    """The largest |2S(k) − S(end)| of each row of partial sums. At k = 0 it is the same as at the end."""
    return np.asarray(np.abs(2 * sums - sums[:, -1:]).max(axis=1))


def singly_censored(rng: np.random.Generator, count: int, arms: tuple[Arm, Arm], m: int, p: float) -> Trials:
    """Trials of m subjects an arm that stop when the fraction p have had the event."""
    times = np.hstack([arm(rng.standard_exponential((count, m))) for arm in arms])
    return Trials(times.argsort(axis=1) < m, np.arange(2 * m) < round(2 * m * p))


def randomly_censored(
    rng: np.random.Generator, count: int, sizes: tuple[int, int], losses: tuple[float, float]
) -> Trials:
    """Trials with a hazard of 1 in both arms, in which each arm loses subjects at its own rate."""
    rates = 1 + np.repeat(losses, sizes)
    order = (rng.standard_exponential((count, rates.size)) / rates).argsort(axis=1)
    return Trials(order < sizes[0], rng.random(order.shape) * rates[order] < 1)


def largest_z(scores: Floats, below: Any, lost_degrees: int) -> Floats:
    """The largest standardized sum of each row's first k scores, over the k in `below`."""
    size = scores.shape[1]
    sums = np.cumsum(scores - scores.mean(axis=1, keepdims=True), axis=1)[:, below - 1]
    standardized = np.abs(sums) / np.sqrt(below * (1 - below / size))
    return np.asarray(standardized.max(axis=1) / scores.std(axis=1, ddof=lost_degrees))


def logrank_scores(rng: np.random.Generator, count: int, size: int, events: float) -> Floats:
    """Log-rank scores in random order, when each subject has an event with the chance `events`."""
    event = rng.random((count, size)) < events
    return np.asarray(rng.permuted(event - np.cumsum(event / np.arange(size, 0, -1), axis=1), axis=1))
