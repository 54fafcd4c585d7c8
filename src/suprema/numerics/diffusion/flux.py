"""The rate at which Brownian paths first cross any boundaries.

The flux f through a boundary c solves a Volterra equation of the second kind (Durbin 1985; for two
boundaries, Buonocore, Giorno, Nobile and Ricciardi 1990). With p the transition density, for an upper c,

    f(t) = (c(t)/t − c′(t))·p(0, 0; t, c(t)) − ∫ f(s)·((c(t) − c(s))/(t − s) − c′(t))·p(s, c(s); t, c(t)) ds.

Every term carries the small factor of a far tail, so nothing is subtracted from 1. The solver marches by
collocation on panels whose widths adapt. A jump inwards, or a late start, removes the paths that it passes.

The error estimate adds up each panel's last coefficients, the misfit of its boundary, the worst imbalance in
Fortet's identity, any negative flux, rounding, and what may cross before the first time or after the last.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from ..arrays import Floats
from . import panels
from .panels import NODES, ORDER, WEIGHTS
from .sinks import Sinks, cloud, heat
from .survey import Strip, Survey, cutoff, survey, unseen

# Of a panel, as a share of the answer. The last coefficients overstate the error, most often a hundredfold.
_TOLERANCE = 1e-11
# A worse imbalance than this many tolerances calls for finer rules.
_BALANCED = 10
# Past every so many panels, each further one is allowed ten times the error, so that the work has an end.
_PATIENCE = 1500
# A jump of less than this many standard deviations loses its square, which is nothing.
_LEAST_JUMP = 1e-7
# Beyond this score the normal tail at the nearest point gives the logarithm of the answer to 1e-10.
_REMOTE = 1e6
# The relative error allowed for the fixed quadrature rules.
_RULES = 1e-12
_EPSILON = float(np.finfo(np.float64).eps)


class Piece(NamedTuple):
    """The mass lost in a panel, as a density in u with a row a side. A jump has no width."""

    start: float
    width: float
    power: int
    density: Floats


@dataclass(frozen=True)
class Passage:
    """The chance of leaving by each side, and its estimated error, in units of e^−shift."""

    shift: float
    masses: Floats
    error: float
    pieces: list[Piece]

    @property
    def log_total(self) -> float:
        total = float(self.masses.sum())
        return min(math.log(total) - self.shift, 0.0) if total > 0 else -math.inf

    def by(self, t: Floats) -> Floats:
        """The mass that has left by each time."""
        if not self.pieces:
            return np.zeros_like(t)
        start, width, power, density = map(np.array, zip(*self.pieces, strict=True))
        density = density.sum(axis=1)
        k = np.maximum(np.searchsorted(start, t, side="right") - 1, 0)
        u = np.where(t >= (start + width)[k], 1.0, np.clip((t - start[k]) / width[k], 0, 1)) ** (1 / power[k])
        return np.asarray(np.append(0, np.cumsum(density @ WEIGHTS))[k] + panels.integral(density[k], u))


@np.errstate(all="ignore")
def first_passage(strip: Strip) -> Passage:
    """When and where the process first leaves the strip."""
    seen = survey(strip)
    _check_start(strip, seen)
    if seen.nearest > _REMOTE:
        least = seen.scores.min(axis=1)
        return Passage(-float(log_ndtr(-seen.nearest)), 1.0 * (least == least.min()), seen.nearest**2, [])
    for fineness in (1, 4):
        march = March(strip, seen, fineness)
        march.run()
        if march.imbalance <= _BALANCED * march.allowed:
            break
    return march.result()


def _check_start(strip: Strip, seen: Survey) -> None:
    """Refuse a boundary that every path crosses at time 0."""
    for side, scores, (early, _) in zip(strip.sides, seen.scores, unseen(strip, seen), strict=True):
        if early == math.inf:
            name = "upper" if side.sign > 0 else "lower"
            if scores[0] <= 0:
                raise ValueError(f"the process starts on or outside the {name} boundary at time 0")
            raise ValueError(
                f"the {name} boundary is crossed at once at time 0, as it leaves 0 no faster than √t: "
                "start at a time t0 above 0"
            )


class Trial(NamedTuple):
    """A solved panel: the boundaries at its nodes, and an error of which `noise` cannot be refined away."""

    piece: Piece
    places: Floats
    error: float
    noise: float


class March:
    """One pass through time. `fineness` is how many times finer than usual its quadrature rules are."""

    def __init__(self, strip: Strip, seen: Survey, fineness: int) -> None:
        self.strip, self.seen, self.fineness, self.signs = strip, seen, fineness, strip.signs
        # Mirror images have the same flux, so only the first is solved for.
        self.solved = slice(1 if np.array_equal(seen.scores[0], seen.scores[-1]) else 2)
        self.reach, self.shift = cutoff(seen.nearest), seen.nearest**2 / 2
        self.sinks = Sinks(strip, self.shift)
        self.pieces: list[Piece] = []
        self.masses = np.zeros(len(strip.sides))
        # No path comes back: a negative flux is error, and there is no use in refining far below it.
        self.error = self.imbalance = self.returned = 0.0
        self.rounding = 8 * _EPSILON * (10 + self.shift)
        self.tolerance = max(_TOLERANCE, 10 * self.rounding, 3 * seen.noise * (1 + seen.nearest) ** 2)
        self.least = math.exp(self.shift + log_ndtr(-seen.nearest))

    @property
    def allowed(self) -> float:
        """The error that a panel may have."""
        slack = 10 ** (len(self.pieces) / _PATIENCE)
        return float(self.tolerance * max(self.least, self.masses.sum()) * slack)

    @property
    def left(self) -> float:
        """The mass that has not crossed."""
        return math.exp(min(self.shift, 700)) - float(self.masses.sum())

    def run(self) -> None:
        times, breaks = self.seen.times, self.seen.breaks
        matter = np.flatnonzero(self.seen.scores.min(axis=0) < self.reach)
        if not matter.size:
            return
        first, last = times[max(matter[0] - 1, 0)], times[min(matter[-1] + 1, times.size - 1)]
        starts = [first, *breaks[(breaks > first) & (breaks <= last)]]
        before, width = self.signs[:, 0] * self.reach * self.strip.spread(first), math.inf
        for start, end in zip(starts, [*starts[1:], last], strict=True):
            after = self._boundaries(np.array([start]))[:, 0]
            width = min(width, self._jump(start, before, after))
            before = after
            if end - start > 2 * np.spacing(end):
                before, width = self._stretch(start, end, width)
            if self._spent():
                break

    def result(self) -> Passage:
        left, missed = max(self.left, 0.0), unseen(self.strip, self.seen, self.shift)
        certain = self.seen.certain
        missed[certain, 1] = 0.0 if certain[self.solved].sum() == 1 else left  # Their shares are unknown.
        error = self.error + 4 * self.imbalance + (left if self._spent() else min(missed.sum(), left))
        self.masses[certain] += left / max(certain.sum(), 1)
        error += 2 * self.returned + (self.rounding + _RULES) * self.masses.sum()
        return Passage(self.shift, np.maximum(self.masses, 0), float(error), self.pieces)

    def _spent(self) -> bool:
        return self.left <= 1e-13 + 4 * self.imbalance

    def _places(self, t: Floats, scores: Floats) -> Floats:
        """The boundaries, drawn in to where they stop mattering, which also makes them finite."""
        return np.asarray(self.signs * np.clip(scores, -self.reach, self.reach) * self.strip.spread(t))

    def _boundaries(self, t: Floats) -> Floats:
        return self._places(t, self.strip.scores(t))

    def _jump(self, time: float, before: Floats, after: Floats) -> float:
        """Remove the paths that a jump passes. Returns the time over which the jump is felt most."""
        sizes = self.signs[:, 0] * (before - after)
        spread = float(self.strip.spread(time))
        lost, clouds = np.zeros_like(sizes), []
        # The kernel is sharp at the new boundary, and the density may be at the old.
        x, weights = panels.towards_both_ends(2 * self.fineness)
        for side in np.flatnonzero(sizes > _LEAST_JUMP * spread / (1 + self.seen.nearest)):
            places, nodes = (after[side] + (before - after)[side] * u for u in (x, NODES))
            mass = sizes[side] * weights * self.sinks.density(time, places)
            lost[side] = mass.sum()
            if lost[side] > self.rounding * self.least / 100:
                # Once the kernel is a polynomial over the jump, a few sinks with the same moments serve.
                coarse = cloud(time, 0.0, nodes, mass @ panels.basis(x))
                clouds.append((cloud(time, 0.0, places, mass), coarse, sizes[side] ** 2 / 4))
        for fine, coarse, blurred in clouds:
            self.sinks.add(time, fine, coarse, blurred)
        self.masses += lost
        self.pieces.append(Piece(time, 0.0, 1, np.outer(lost, np.ones(ORDER))))
        felt = np.abs(sizes)[np.abs(sizes) > _LEAST_JUMP * spread]
        return float(16 * felt.min(initial=math.inf) ** 2)

    def _stretch(self, start: float, end: float, width: float) -> tuple[Floats, float]:
        """March between two breaks. Returns the boundaries at the end, and a width to go on with."""
        power, shortest = 2, 16 * float(np.spacing(start))
        width = min(width, 2 * start) / self.fineness**6
        while True:
            width = max(width, shortest)
            stop = end if start + 1.2 * width >= end else start + min(width, (end - start) / 2)
            trial = self._solve(start, stop, power)
            width = stop - start
            room = (self.allowed + trial.noise + self.returned) / max(trial.error, 1e-300)
            # A steep boundary settles the flux after a break within a time 1/slope², which nodes can miss.
            settling = 100 * width**2 / float(np.ptp(trial.places, axis=1).max() ** 2 + 1e-300)
            if width > 2 * shortest and (not room >= 1 or (power == 2 and width > settling)):
                width *= min(max(0.8 * room ** (1 / 12), 0.25), 0.6) ** power
                continue
            edge = self._keep(trial, stop)
            if stop == end or self._spent():
                return edge, settling
            start, power, shortest = stop, 1, 16 * float(np.spacing(stop))
            width = min(width * min(0.9 * room ** (1 / 16), 4), 6 * start)

    def _solve(self, start: float, stop: float, power: int) -> Trial:
        width = stop - start
        offsets, speed = width * NODES**power, power * width * NODES ** (power - 1)
        t = np.minimum(start + offsets, np.nextafter(stop, 0))
        places = self._boundaries(t)
        # Undo the rounding of the times, which a steep boundary would magnify.
        places += (places[:, -1:] - places[:, :1]) / (t[-1] - t[0]) * (start - t + offsets)
        travel = places - places[:, :1]
        slopes = travel @ panels.DERIVATIVE / speed
        outwards, slopes = self.signs[self.solved] * speed, slopes[self.solved]
        past = outwards * self.sinks.flux(start, offsets, places[self.solved], slopes)
        matrix = self._feedback(start, width, power, places, slopes) * outwards.reshape(-1, 1)
        density = np.empty_like(places)
        density[:] = np.linalg.solve(np.eye(past.size) + matrix, past.ravel()).reshape(past.shape)
        piece = Piece(start, width, power, density)
        mass = np.abs(density) @ WEIGHTS
        error = np.abs(density @ panels.TRANSFORM[:, -3:]).max(axis=1).sum()
        noise = 4 * mass.sum() * float(np.spacing(stop)) / width
        return Trial(piece, places, float(error + self._misfit(piece, places, mass)), float(noise))

    def _feedback(self, start: float, width: float, power: int, places: Floats, slopes: Floats) -> Floats:
        """The integral over the panel's own past, as a matrix on the density at the nodes of every side."""
        rule, divided = panels.within(self.fineness)
        u = NODES[:, None]
        pace = width * (1.0 if power == 1 else 2 * u - rule.back)
        lag, offsets = pace * rule.back, width * u**power
        pull = self.strip.share_left(start, offsets) / self.strip.share_left(start, offsets - lag)
        chords = np.moveaxis(divided @ (places - places[:, :1]).T, -1, 0) / pace
        # The axes are the side reached, the side left, the node and the point of the rule.
        x = places[self.solved, None, :, None]
        rates = (x - places[..., None]) / lag + chords
        kernel = (rates - slopes[:, None, :, None]) * heat(x * (1 - pull) + rates * lag * pull, lag * pull)
        if len(slopes) < len(places):
            kernel = kernel.sum(axis=1, keepdims=True)
        blocks = (kernel * rule.weights)[..., None, :] @ rule.basis
        return np.asarray(blocks[..., 0, :].transpose(0, 2, 1, 3).reshape(slopes.size, -1))

    def _misfit(self, piece: Piece, places: Floats, mass: Floats) -> float:
        """The mass that may be misplaced because the polynomials miss the surveyed boundaries."""
        start, width, power, _ = piece
        inside = slice(*np.searchsorted(self.seen.times, [start, start + width]))
        u = ((self.seen.times[inside] - start) / width) ** (1 / power)
        samples = self._places(self.seen.times[inside], self.seen.scores[:, inside])
        travel = places - places[:, :1]
        gaps = np.hstack(
            [
                travel @ panels.basis(u).T - (samples - places[:, :1]),
                travel @ panels.TRANSFORM[:, -2:],
            ]
        )
        spread = self.strip.spread(start + width * NODES**power)
        scores = np.hstack([self.signs * places / spread, self.seen.scores[:, inside]])
        z = np.clip(scores.min(axis=1), 0, self.reach)
        # The flux at the nodes says nothing of a dip between them: allow for the free process's.
        mass = mass + np.exp(self.shift - z * z / 2) * np.minimum((1 + z) * width / spread.min() ** 2, 1)
        rounding = _EPSILON * (8 * np.abs(places) + 4 * np.abs(travel) * (start + width) / width).max(axis=1)
        gap = np.maximum(np.abs(gaps).max(axis=1) - rounding, 0)
        return float(mass @ np.minimum(gap * (1 / math.sqrt(width) + (1 + z) / spread.min()), 1))

    def _keep(self, trial: Trial, stop: float) -> Floats:
        """Turn a panel's flux into sinks. Returns the boundaries at its end."""
        (_, width, power, density), places = trial.piece, trial.places
        rule = panels.after(self.fineness)
        travel = places - places[:, :1]
        earlier = width * rule.back * (1.0 if power == 1 else 2 - rule.back)
        along = places[:, :1] + travel @ rule.basis.T
        fine = cloud(stop, earlier, along, density @ rule.basis.T * rule.weights)
        coarse = cloud(stop, width * (1 - NODES**power), places, density * WEIGHTS)
        blurred = self.fineness * max(power * width, float(np.ptp(places, axis=1).max()) ** 2 / 4)
        self.sinks.add(stop, fine, coarse, blurred)
        self.pieces.append(trial.piece)
        self.masses += density @ WEIGHTS
        self.error += trial.error
        self.returned -= float(np.minimum(density @ WEIGHTS, 0).sum())
        edge: Floats = places[:, 0] + travel @ panels.ENDS[:, 1]
        self.imbalance = max(self.imbalance, self.sinks.imbalance(stop, edge[self.solved]))
        return edge
