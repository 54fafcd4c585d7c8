"""The rate at which Brownian paths first cross any boundaries, on one panel of time.

The flux f through a boundary c solves a Volterra equation of the second kind (Durbin 1985; for two
boundaries, Buonocore, Giorno, Nobile and Ricciardi 1990). With p the transition density, for an upper c,

    f(t) = (c(t)/t − c′(t))·p(0, 0; t, c(t)) − ∫ f(s)·((c(t) − c(s))/(t − s) − c′(t))·p(s, c(s); t, c(t)) ds.

Every term carries the small factor of a far tail, so nothing is subtracted from 1. The equation is solved by
collocation. A boundary that has receded faster than any path can follow has no flux, and none is solved for.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from ..arrays import Floats
from . import panels
from .outcome import Piece
from .panels import NODES, WEIGHTS
from .sinks import Retreats, Sinks, heat
from .strip import Strip, cutoff
from .survey import BETWEEN_NODES, ROUNDING, Survey, deepest

EPSILON = float(np.finfo(np.float64).eps)
# Where every time keeps its relative accuracy, a panel may multiply what has crossed by this at most.
_GROWTH = 30
# Through its slope, noise in a boundary moves the flux's coefficients by this many times the mass it moves.
_DIFFERENTIATED = 10
# A panel that is off by more than this share of its mass is not merely noisy.
_LOUDEST = 1e-3


class Trial(NamedTuple):
    """A solved panel, with the boundaries at its nodes. Of its error, `noise` cannot be refined away."""

    piece: Piece
    places: Floats
    error: float
    noise: float
    #: How many times as wide it could have been, on other grounds than that error.
    widening: float


class Flux:
    """What has crossed so far, in units of e^−shift. The rules are `fineness` times finer than usual."""

    def __init__(self, strip: Strip, seen: Survey, fineness: int) -> None:
        self.strip, self.seen, self.fineness, self.signs = strip, seen, fineness, strip.signs
        # Mirror images have the same flux, so only the first is solved for.
        self.solved = slice(1 if seen.is_mirrored else 2)
        nearest = seen.nearest
        self.level, self.shift = deepest(nearest, seen.depth), nearest**2 / 2
        self.reach, self.least = cutoff(self.level), math.exp(self.shift + log_ndtr(-self.level))
        self.sinks, self.retreats = Sinks(strip, self.shift), Retreats(strip)
        self.masses = np.zeros(len(strip.sides))

    @property
    def whole(self) -> float:
        """The mass of all paths."""
        return math.exp(self.shift) if self.shift < 700 else math.inf

    @property
    def left(self) -> float:
        """The mass that has not crossed."""
        return self.whole - float(self.masses.sum())

    def _places(self, t: Floats, scores: Floats) -> Floats:
        """The boundaries, drawn in to where they stop mattering, which also makes them finite."""
        return np.asarray(self.signs * np.clip(scores, -self.reach, self.reach) * self.strip.spread(t))

    def _boundaries(self, t: Floats) -> Floats:
        return self._places(t, self.strip.scores(t))

    def _between_floats(self, start: float, offsets: Floats, breaks: tuple[float, float]) -> Floats:
        """The boundaries at start + offsets, whose rounding a steep boundary would magnify."""
        first, end = breaks
        t = start + offsets
        t = np.where(t - start > offsets, np.nextafter(t, 0), t)
        t = np.clip(t, first, np.nextafter(np.nextafter(end, 0), 0))
        places = self._boundaries(np.append(t, np.nextafter(t, end)))
        below, above = places[:, : t.size], places[:, t.size :]
        return np.asarray(below + (above - below) * ((start - t + offsets) / np.spacing(t)))

    def _solve(self, piece: Piece, breaks: tuple[float, float]) -> Trial:
        """Find the density of a piece that lies between these two breaks."""
        start, lead, width, power = piece[:4]
        offsets, speed = lead + width * NODES**power, power * width * NODES ** (power - 1)
        places = self._between_floats(start, offsets, breaks)
        travel = places - places[:, :1]
        slopes = travel @ panels.DERIVATIVE / speed
        clearance = self.retreats.clearance(start, offsets, places)
        outwards = (self.signs * speed * (clearance < self.reach))[self.solved]
        past = outwards * self.sinks.flux(start, offsets, places[self.solved], slopes[self.solved])
        matrix = self._feedback(piece, places, slopes[self.solved]) * outwards.reshape(-1, 1)
        density = np.empty_like(places)
        density[:] = np.linalg.solve(np.eye(past.size) + matrix, past.ravel()).reshape(past.shape)
        piece = piece._replace(density=density)
        error = np.abs(density @ panels.TRANSFORM[:, -3:]).max(axis=1).sum()
        misfit, noise = self._misfit(piece, places, clearance)
        return Trial(piece, places, float(error + misfit), noise, self._widening(piece, places, clearance))

    def _widening(self, piece: Piece, places: Floats, clearance: Floats) -> float:
        """How many times as wide a panel may be, whatever its last coefficients say."""
        if self.retreats:  # A boundary that comes back may meet the paths outside the nodes.
            offsets = piece.lead + np.array([0, piece.width])
            at_ends = self.retreats.clearance(piece.start, offsets, places @ panels.ENDS).clip(0, self.reach)
            if (np.abs(at_ends - clearance[:, [0, -1]].clip(0, self.reach)) > 1).any():
                return 0.5
        if not self.seen.depth:
            return math.inf
        gain = np.abs(piece.density @ WEIGHTS).sum() / max(self.least, self.masses.sum())
        return float(math.log(_GROWTH) / np.log1p(gain))

    def _feedback(self, piece: Piece, places: Floats, slopes: Floats) -> Floats:
        """The integral over the panel's own past, as a matrix on the density at the nodes of every side."""
        start, lead, width, power = piece[:4]
        rule, divided = panels.within(self.fineness)
        u = NODES[:, None]
        pace = width * (1.0 if power == 1 else 2 * u - rule.back)
        lag, offsets = pace * rule.back, lead + width * u**power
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

    def _misfit(self, piece: Piece, places: Floats, clearance: Floats) -> tuple[float, float]:
        """The mass that may be misplaced as the polynomials miss the boundaries, and the panel's noise."""
        start, lead, width, power, density, _ = piece
        inside = slice(*np.searchsorted(self.seen.times, [start, start + (lead + width)]))
        times, scores = self.seen.times[inside], self.seen.scores[:, inside]
        if lead:
            times, scores = times[times - start >= lead], scores[:, times - start >= lead]
        u = np.minimum((times - start - lead) / width, 1) ** (1 / power)
        samples, travel = self._places(times, scores), places - places[:, :1]
        gaps = np.hstack(
            [travel @ panels.basis(u).T - (samples - places[:, :1]), travel @ panels.TRANSFORM[:, -2:]]
        )
        spread = self.strip.spread(start + lead + width * NODES**power)
        at_nodes = np.maximum(self.signs * places / spread, clearance)
        between = np.maximum(scores, self.retreats.clearance(start, times - start, samples))
        z = np.clip(np.hstack([at_nodes, between]).min(axis=1), 0, self.reach)
        # The flux at the nodes says nothing of a dip between them: allow for the free process's.
        swept = (1 + z) * width / spread.min() ** 2
        moved, gap = np.ptp(places, axis=1), np.abs(gaps).max(axis=1)
        free = np.exp(self.shift - z * z / 2) * np.minimum(swept + gap / spread.min(), 1)
        mass = np.abs(density) @ WEIGHTS + np.minimum(free, max(self.left, 0))
        # The share of that mass which a unit of misfit moves. A steep boundary only takes it a little sooner.
        sensitivity = 1 / np.maximum(math.sqrt(width), moved / 10) + (1 + z) / spread.min()
        rounding = 8 * EPSILON * np.abs(places).max(axis=1)
        noise = rounding + 4 * self.strip.rounding(np.array(start + width))
        if self.seen.noise > ROUNDING:
            noise += BETWEEN_NODES * self.seen.noise * (spread.max() + np.abs(places).max(axis=1))
        jitter = np.minimum(gap, noise + 4 * EPSILON * moved * (start + width) / width)
        misplaced = mass @ np.minimum(np.maximum(gap - rounding, 0) * sensitivity, 1)
        return float(misplaced), float(mass @ np.minimum(_DIFFERENTIATED * jitter * sensitivity, _LOUDEST))
