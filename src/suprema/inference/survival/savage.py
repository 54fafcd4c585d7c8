"""The Savage, or log-rank, process of two groups, and the extremes that the crossing-hazards tests use.

U(t) is the first group's observed minus expected events up to t. Stablein and Koutrouvelis's S* is −U, and
their contrast 2U(t) − U(end) adds the excess before t to the deficit after it.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Floats
from .risk_sets import RiskSets


@dataclass(frozen=True, eq=False)
class SavageProcess:
    """U after each row of a table, and what is needed to standardize it.

    Attributes:
        singly_censored: no one is censored before the last event, as the paper assumes.
        weights: the factor of each row's observed minus expected events; 1 but for ties.
        values: U, in units of its own final standard deviation.
        steps: the share of the final variance that each row adds.
        variance: the final variance; over the permutations if singly censored, and hypergeometric if not.
    """

    table: RiskSets
    singly_censored: bool
    weights: Floats
    values: Floats
    steps: Floats
    variance: float

    def contrast(self) -> Floats:
        """2U(t) − U(end), standardized, before the first row and after each."""
        return np.asarray(2 * np.append(0, self.values) - self.values[-1])


def savage_process(table: RiskSets) -> SavageProcess:
    """The process of a table in which some event occurs while both groups are at risk."""
    last = int(np.flatnonzero(table.events)[-1])
    singly_censored = bool(table.events[:last].sum() == table.size - table.at_risk[last])
    if singly_censored:
        weights = _tie_weights(table)
        # The mean of the hypergeometric variance over the permutations, which does not depend on the labels.
        pairs = table.size_first * (table.size - table.size_first) / (table.size * (table.size - 1))
        steps = weights**2 * pairs * (table.events * (table.at_risk - table.events) / table.at_risk)
    else:
        weights, steps = np.ones(table.times.size), table.variance()
    variance = float(steps.sum())
    values = np.cumsum(weights * table.excess_first()) / math.sqrt(variance)
    return SavageProcess(table, singly_censored, weights, values, steps / variance, variance)


def _tie_weights(table: RiskSets) -> Floats:
    """Factors that give tied events the mean of the Savage scores of the ranks that they share.

    Among n at risk, d events in turn add 1/n + ... + 1/(n − d + 1) to the cumulative hazard, where the
    log-rank test adds d/n. Averaging over the orders of the tie multiplies its row by the ratio of the two.
    """
    weights = np.ones(table.times.size)
    tied = np.flatnonzero(table.events > 1)
    at_risk, events = table.at_risk[tied], table.events[tied]
    # Summed term by term: a difference of two harmonic numbers would cancel when n is large.
    starts = np.cumsum(events) - events
    in_turn = np.repeat(at_risk + starts, events) - np.arange(events.sum())
    weights[tied] = np.add.reduceat(1 / in_turn, starts) * at_risk / events
    return weights
