"""P-values of the crossing-hazards statistics that rest on their limit laws."""

import math

import numpy as np

from ... import laws
from ..._generated import crossing_hazards_test as kernels
from ..._generated import savage as savage_kernels
from ...numerics.arrays import Floats, blockwise

LAWS = {sides: laws.CrossingHazards(sides=sides) for sides in (1, 2)}
# Table 1 of Stablein and Koutrouvelis (1985): by level, the A₁, A₂ and A₃ of their smoothing equation.
TABLE = {
    0.10: (2.7681, 0.18064, 0.03549),
    0.05: (3.0366, 0.21890, 0.04597),
    0.01: (3.5699, 0.37411, 0.08217),
}
# Below this z the shift is at its limit, and its formula would be 0/0.
SHIFT_CONSTANT_BELOW = 1e-3
# Below this level a Brownian path stays inside ± the level with a chance under 1e-23.
KOZIOL_PETKAU_CERTAIN = 0.15


def corrected_pvalue(z: float, steps: Floats, sides: int) -> float:
    """The limit law's tail at a level that is raised for the crossings missed between the steps.

    `steps` are the shares of the variance that the process gains at each time.
    """
    return float(LAWS[sides].sf(z + _shift(z, steps))) if z > 0 else 1.0


def corrected_critical(alpha: float, steps: Floats, sides: int) -> float:
    """The z at which `corrected_pvalue` is `alpha`, to the accuracy of a plot."""
    z = limit = float(LAWS[sides].isf(alpha))
    for _ in range(4):  # the shift varies slowly with z
        z = limit - _shift(z, steps)
    return z


def _shift(z: float, steps: Floats) -> float:
    """A step of variance v catches the share ν(2z√v) of its crossings, and a shift δ leaves exp(−zδ) of all.

    For n small equal steps this is Siegmund's 2ρ/√n. Unlike that, it stays right for the large step of a tie.
    """
    steps, z = steps[steps > 0], max(z, SHIFT_CONSTANT_BELOW)
    return -math.log(float(blockwise(lambda v: v * laws.nu(2 * z * np.sqrt(v)), steps).sum())) / z


def table_critical_values(size: int, fraction: float = 1.0) -> dict[float, float]:
    """The paper's smoothed critical values of B, by level."""
    root = math.sqrt(fraction)
    return {alpha: root * float(kernels.smoothed(float(size), *row)) for alpha, row in TABLE.items()}


def table_pvalue(z: float, size: int) -> float:
    """The limit law's tail, with the level shifted so that each tabled critical value gives its own alpha."""
    tabled = np.array(list(table_critical_values(size).values()))
    shifts = LAWS[2].isf(list(TABLE)) - tabled
    return float(LAWS[2].sf(z + np.interp(z, tabled, shifts)))


def koziol_petkau_pvalue(z: float, sides: int) -> float:
    """The chance that Brownian motion on [0, 1], or its absolute value, reaches z."""
    if sides == 1:
        return float(laws.BrownianMax(1).sf(z))
    return min(1.0, float(savage_kernels.koziol_petkau(z))) if z > KOZIOL_PETKAU_CERTAIN else 1.0
