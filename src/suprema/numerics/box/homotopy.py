"""The chance that a Gaussian vector leaves a box, by switching its correlation on gradually.

Along R(t) = (1 - t) I + t R the coordinates start independent, where every probability is a product. For a
face F of the box let P_F(t) be the chance that its free coordinates are inside, given that the others are at
their bounds. With z the conditionally standardised bounds and θ the arcsines of the conditional correlations,
the chain rule and Plackett's identity (Biometrika 41, 1954) give

    P_F' = Σ ± φ(z_i) (z_i' P_G + ½ Σ_j θ_ij' S_Gj),        S_Fi = Σ ± φ(z_i) P_G,

where G runs over the faces that also hold a free coordinate i, + for its upper bound and - for its lower, and
the sum in S keeps i fixed. Only smaller faces appear on the right. So there is no equation to solve: the P_F
follow level by level, from the edges up to the box, each by one running integral over a common set of nodes.
Plackett's reduction applied recursively would nest K/2 integrals for K coordinates; sharing the path makes
the work the number of faces, 2^K or 3^K / 2, times a few dozen nodes, whatever the correlation.

The running integrals are Gauss collocation, of order 2n at the end of a panel of n nodes. R(t) is a multiple
of R + εI, and every singularity lies at minus an eigenvalue of a principal submatrix. In the variable
log((λmax + ε) / (λmin + ε)) they are all equally far from the path, so a nearly singular matrix costs only
the logarithm of its condition number. Two rules run side by side, and their disagreement is the error
estimate.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import ndtr

from ..arrays import Floats, Ints
from ..quadrature import gauss_legendre
from .faces import Descent, Level, faces
from .problem import EPSILON, Box, Estimate

# Two-sided, ten coordinates have 29,524 faces and take about 230 MB; each one more triples both.
MAX_SIZE = 10
PANEL_WIDTH = 7.0  # in the logarithmic variable: one panel serves up to a condition number of 1,100
# The least tolerance that a pair of rules usually meets, on panels up to what width, and the nodes of the
# checking rule and of the rule that is used.
RULES = (
    (1e-3, PANEL_WIDTH, (9, 13)),
    (1e-7, 4.5, (11, 15)),
    (1e-7, PANEL_WIDTH, (16, 23)),
    (0.0, PANEL_WIDTH, (24, 33)),
)
REFINEMENTS = 4  # doublings of the panels; hard cases have needed one
SAFETY = 2.0  # on the disagreement of the rules, in case their errors happen to be alike
ROUNDING = 1e-12  # relative to the tails; it allows for exponents near -700
# Below this eigenvalue the rounding of the matrix itself can outweigh ROUNDING.
NEARLY_SINGULAR = 1e-6
LEAST_EXPONENT = -700.0  # keeps exp off its slow path for subnormal results


def exit_probability(box: Box, tolerance: float) -> Estimate:
    """P(some coordinate is outside), aiming at the relative error `tolerance`."""
    return _refine(box, tolerance, last_outside=False)


def first_exit(box: Box, tolerance: float) -> Estimate:
    """P(the last coordinate is outside, and no other), aiming at `tolerance` relative to its own tail."""
    return _refine(box, tolerance, last_outside=True)


def _refine(box: Box, tolerance: float, *, last_outside: bool) -> Estimate:
    tails = box.tails
    scale = float(tails[-1] if last_outside else tails.max())
    if box.size == 1:
        return Estimate(scale, ROUNDING * scale, 1.0)
    path, bias = _path(box, tolerance * scale)
    panels = math.ceil(path.length / PANEL_WIDTH)
    rule = _rule(
        next(nodes for least, width, nodes in RULES if tolerance >= least and path.length <= panels * width)
    )
    for doublings in range(REFINEMENTS + 1):
        value, error, staying = _integrate(path, rule, panels << doublings, last_outside)
        if error <= tolerance * max(scale, value):
            break
    return Estimate(min(max(value, 0.0), 1.0), error + bias + ROUNDING * max(scale, value), staying)


@dataclass(frozen=True, eq=False)
class _Path:
    """From independence to the correlation of `box`, with eigenvalues in [least, least · exp(length)]."""

    box: Box
    least: float
    length: float

    def at(self, u: Floats) -> tuple[Floats, Floats]:
        """1 - t and dt/du, at distances u from independence."""
        travelled = -np.expm1(-u)
        ridge = self.least * np.expm1(self.length - u) / travelled
        return ridge / (1 + ridge), (self.least + ridge) / (travelled * (1 + ridge) ** 2)


def _path(box: Box, allowance: float) -> tuple[_Path, float]:
    """The path, and a bound on the bias from ending it just short of a singular matrix."""
    eigenvalues = np.linalg.eigvalsh(box.correlation)
    # Widening the range is harmless, and keeps the path from having no length at the identity.
    least, greatest = min(float(eigenvalues[0]), 0.5), max(float(eigenvalues[-1]), 2.0)
    bias = 0.0
    if least < NEARLY_SINGULAR:
        rounding = EPSILON * greatest
        floor = NEARLY_SINGULAR
        while floor > rounding and box.sensitivity(floor - least) > allowance / 100:
            floor = max(floor / 100, rounding)
        shrinkage = max(floor - least, 0.0)
        bias = box.sensitivity(shrinkage + EPSILON)
        box = Box(box.correlation + shrinkage * (np.eye(box.size) - box.correlation), box.bounds, box.sides)
        least += shrinkage
    return _Path(box, least, math.log(greatest / least)), bias


@dataclass(frozen=True, eq=False)
class _Rule:
    """Two Gauss rules on [0, 1], with their nodes in one array so that one pass serves both.

    For values f at the nodes, `f @ running` integrates from 0 to each node and `f @ weights` from 0 to 1.
    """

    nodes: Floats
    owner: Ints
    running: Floats
    weights: Floats


@cache
def _rule(counts: tuple[int, int]) -> _Rule:
    owner = np.repeat([0, 1], counts)
    nodes, running, weights = np.empty(owner.size), np.zeros((owner.size,) * 2), np.zeros((owner.size, 2))
    for which, count in enumerate(counts):
        own = np.flatnonzero(owner == which)
        nodes[own], weights[own, which] = gauss_legendre(count)
        x, w = 2 * nodes[own] - 1, 2 * weights[own, which]
        lagrange = legendre.legvander(x, count - 1).T * w * (np.arange(count) + 0.5)[:, None]
        running[own[:, None], own] = legendre.legval(x, legendre.legint(lagrange, lbnd=-1)) / 2
    return _Rule(nodes, owner, running, weights)


def _integrate(path: _Path, rule: _Rule, panels: int, last_outside: bool) -> Estimate:
    box = path.box
    levels, descents = faces(box.size, box.sides)
    # Each coordinate's chance of meeting its condition, and how its indicator drops at the upper bound.
    chance, drop = ndtr(box.bounds) - (box.sides - 1) * ndtr(-box.bounds), np.ones(box.size)
    if last_outside:
        chance[-1], drop[-1] = box.tails[-1], -1.0
    jumps = np.outer([1.0, -1.0][: box.sides], drop / math.sqrt(2 * math.pi))
    states = [np.outer(chance[level.free].prod(axis=1).repeat(level.patterns), [1, 1]) for level in levels]

    width, change, disagreement = path.length / panels, 0.0, 0.0
    for panel in range(panels):
        remaining, speed = path.at((panel + rule.nodes) * width)
        laws = _conditional_laws(box, descents, remaining, speed * width)
        parts = _advance(box, levels, laws, jumps, states, rule)
        change += float(parts[:, 1].sum())
        # Part by part, so that errors of opposite signs cannot hide each other.
        disagreement += float(np.abs(parts[:, 0] - parts[:, 1]).sum())
    if last_outside:
        return Estimate(float(chance.prod()) + change, SAFETY * disagreement, float(states[1][-1, 1]))
    # The answer for independent coordinates, summed by first exit so that a tail keeps its digits.
    independent = float(box.tails[0] + box.tails[1:] @ np.cumprod(chance[:-1]))
    return Estimate(independent - change, SAFETY * disagreement)


@dataclass(frozen=True, eq=False)
class _Law:
    """The law of the free coordinates on each face of a level. Axis 0 is the value, then its derivative.

    Attributes:
        covariance: (2, sets, m, m, nodes).
        mean: (2, sets, patterns, m, nodes).
        floor: (nodes,), 1 - t. No conditional variance is less, except through rounding.
    """

    covariance: Floats
    mean: Floats
    floor: Floats


def _conditional_laws(
    box: Box, descents: tuple[Descent, ...], remaining: Floats, speed: Floats
) -> list[_Law]:
    correlation = box.correlation[:, :, None]
    coupling = correlation - np.eye(box.size)[:, :, None]
    covariance = np.stack([correlation - coupling * remaining, coupling * speed])
    laws = [_Law(covariance[:, None], np.zeros((2, 1, 1, box.size, speed.size)), remaining)]
    for descent in descents:
        laws.append(_condition(laws[-1], descent, box.bounds))
    return laws


def _condition(law: _Law, descent: Descent, bounds: Floats) -> _Law:
    """Regress on the pivot, and differentiate the regression along the path."""
    nodes = law.floor.size
    joint = law.covariance.reshape(2, -1, nodes).take(descent.covariance, axis=1)
    variance = np.maximum(joint[0, :, 0, :1], law.floor)
    cross = joint[:, :, None, 0, 1:]
    slope = joint[0, :, 0, 1:] / variance
    slope_rate = (joint[1, :, 0, 1:] - slope * joint[1, :, 0, :1]) / variance
    covariance = joint[:, :, 1:, 1:] - slope[:, :, None] * cross
    covariance[1] -= slope_rate[:, :, None] * cross[0]

    above = law.mean.reshape(2, -1, nodes).take(descent.mean, axis=1)[:, :, :, None]
    held = np.outer(bounds[descent.pivot], descent.signs)[:, None, :, None, None]
    gap = held - above[0, ..., :1, :]
    slope, slope_rate = slope[:, None, None], slope_rate[:, None, None]
    mean = np.stack([slope, slope_rate]) * gap
    mean += above[..., 1:, :]
    mean[1] -= slope * above[1, ..., :1, :]
    return _Law(covariance, mean.reshape(2, descent.pivot.size, -1, *slope.shape[-2:]), law.floor)


def _advance(
    box: Box, levels: tuple[Level, ...], laws: list[_Law], jumps: Floats, states: list[Floats], rule: _Rule
) -> Floats:
    """Carry every face's probability in `states` across a panel. Returns the box's change by (facet, rule).

    In the subscripts: e is the side, s the set of held coordinates, p their signs, i and j are free
    coordinates, and n is the node.
    """
    nodes = rule.nodes.size
    limits = np.outer([1.0, -1.0][: box.sides], box.bounds)
    probability, shift = np.ones((levels[-1].child.max() + 1, nodes)), np.empty(0)
    for level, law, state in zip(levels[::-1], laws[::-1], states[::-1], strict=True):
        z, z_rate, half_angle_rate = _standardise(level, law, limits)
        z *= z
        z *= -0.5
        density = np.exp(np.maximum(z, LEAST_EXPONENT, out=z), out=z)
        density *= jumps[:, level.free][:, :, None, :, None]
        below = probability.take(level.child, axis=0)
        bracket = np.multiply(z_rate, below, out=z_rate)
        if shift.size:
            shifts = shift.reshape(len(probability), -1, nodes).take(level.child, axis=0)
            bracket += level.mirrored * np.einsum("sijn,espijn->espin", half_angle_rate, shifts)
        if level is levels[0]:
            break
        shift = np.einsum("espin,espin->spin", density, below)
        rate = np.einsum("espin,espin->spn", density, bracket).reshape(-1, nodes)
        probability = state[:, rule.owner] + rate @ rule.running
        state += rate @ rule.weights
    parts: Floats = np.einsum("espin,espin->in", density, bracket) @ rule.weights
    return parts


def _standardise(level: Level, law: _Law, limits: Floats) -> tuple[Floats, Floats, Floats]:
    """z, z' and θ'/2 on every face of a level."""
    own, others = np.arange(level.free.shape[1]), level.others
    variance = np.maximum(law.covariance[0][:, own, own], law.floor)
    precision = 1 / np.sqrt(variance)
    growth = law.covariance[1][:, own, own] / (2 * variance)  # of the logarithm of the standard deviation
    z = limits[:, level.free][:, :, None, :, None] - law.mean[0]
    z *= precision[:, None]
    z_rate = z * -growth[:, None]
    z_rate -= law.mean[1] * precision[:, None]

    rho, rho_rate = law.covariance[:, :, own[:, None], others] * (
        precision[:, :, None] * precision[:, others]
    )
    rho_rate -= rho * (growth[:, :, None] + growth[:, others])
    unexplained = np.maximum(1 - rho * rho, (law.floor / variance)[:, others])
    return z, z_rate, rho_rate / (2 * np.sqrt(unexplained))
