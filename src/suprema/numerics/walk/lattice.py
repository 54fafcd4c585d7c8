"""The density recursion for a long walk whose boundary moves gently: one convolution a look.

In the coordinate w = S/t, the kernel that carries g (see `recursion_steps`) from one look to the next is a
plain Gaussian of variance 1/s − 1/t. On an even lattice the trapezoidal rule integrates it to rounding error,
so a step is a short convolution. Only the cut at the boundary needs care. Before the cut g is analytic, and
so nearly band-limited that a windowed sinc series reproduces it; integrating that series up to the boundary
gives weights that pass from 1 to 0 over a few dozen nodes, wherever between two nodes the boundary falls.

Looks go in blocks that share a lattice. Kernels, weights and exits are computed for a block at a time. The
lattice covers only the layer where g differs from 1, and only w >= 0 when the bounds mirror each other.

The weights have both signs, so errors are small relative to the values of g nearby, not to the result. That
is the same thing while the boundary is gentle, which `Path.stretches` decides.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import log_ndtr

from ..arrays import Bools, Floats, Ints
from ..piecewise import POINTS, chebyshev
from ..quadrature import gauss_legendre
from .cells import LOG_ROOT_TWO_PI

DENSITY = 2.7  # nodes to a standard deviation of the product of g and the next kernel
WINDOW = 5.0  # standard deviation, in nodes, of the Gaussian window on the sinc series
LAYER = 36  # nodes on each side of the boundary whose weights differ from 0 or 1
KERNEL_REACH = 8.6  # standard deviations that leave out 1e-17
SHORTEST_BLOCK, LONGEST_BLOCK = 8, 128  # over the longest, g falls by less than 1e-150
FAINTEST = 1e-150  # of g at the boundary against its peak, when a block starts
SHORTEST_STRETCH = 24  # fewer looks do not repay setting up a lattice

# What makes a boundary gentle, in standard deviations of a step.
FASTEST_RETREAT = 1.0  # from the paths, in w
STRONGEST_PUSH = 1.25  # of the drift's pull beyond the boundary
NARROWEST = 0.1  # half the width of a corridor

# Work is counted in a convolution's multiplications.
GENERAL_STEP_WORK = 1e7
TABLE_ENTRY_WORK = 100.0


@dataclass(frozen=True)
class Path:
    """Looks with an upper bound and, if `mirrored`, its negative as the lower."""

    times: Floats
    upper: Floats
    drift: float
    mirrored: bool

    def stretches(self) -> dict[int, list[Block]]:
        """The runs of blocks over which the lattice is accurate and quick, by their first look."""
        gentle = np.concatenate([[False], self._gentle_steps(), [False]])
        runs: list[list[Block]] = []
        for first, stop in np.flatnonzero(np.diff(gentle)).reshape(-1, 2).tolist():
            runs.append([])
            for block in self._blocks(first, stop) if stop - first >= SHORTEST_STRETCH else ():
                if block.work() <= GENERAL_STEP_WORK * len(block.looks):
                    runs[-1].append(block)
                else:
                    runs.append([])
        return {run[0].looks.start: run for run in runs if run}

    def _gentle_steps(self) -> Bools:
        times, upper, root = self.times[1:], self.upper[1:], np.sqrt(np.diff(self.times))
        retreat = upper * (self.times[:-1] / times) - self.upper[:-1]
        push = (abs(self.drift) if self.mirrored else self.drift) - upper / times
        gentle: Bools = (retreat <= FASTEST_RETREAT * root) & (push * root <= STRONGEST_PUSH)
        if self.mirrored:
            gentle &= np.minimum(upper, self.upper[:-1]) >= NARROWEST * root
        return gentle

    def _blocks(self, first: int, stop: int) -> Iterator[Block]:
        """Blocks short enough that equal steps keep nearly the same scale in w."""
        while first < stop:
            end = min(first + min(max(first // 4, SHORTEST_BLOCK), LONGEST_BLOCK), stop)
            yield Block(self, range(first, end))
            first = end


@dataclass(frozen=True)
class Passage:
    """The exits at the looks that follow a block's, and ln g as a function of S at the last of them."""

    looks: slice
    log_upper: Floats
    log_lower: Floats
    log_survival: Callable[[Floats], Floats]


def traverse(blocks: list[Block], log_survival: Callable[[Floats], Floats]) -> Iterator[Passage]:
    """Run consecutive blocks from ln g at the first look. Stops if g at the boundary nears underflow."""
    for block in blocks:
        logs = log_survival(block.nodes() * (block.spacing * block.times[0]))
        if logs[math.floor(block.bounds[0]) - block.start] < logs.max() + math.log(FAINTEST):
            return
        passage = block.run(logs)
        log_survival = passage.log_survival
        yield passage


class Block:
    """A run of looks, each with one after it, on one lattice. Node j lies at w = j × spacing."""

    def __init__(self, path: Path, looks: range) -> None:
        self.path, self.looks = path, looks
        self.following = slice(looks.start + 1, looks.stop + 1)
        self.times, later = path.times[looks.start : looks.stop], path.times[self.following]
        before = path.times[looks.start - 1] if looks.start else 0.0
        # The precisions in w of the step out of each look, and of the step into it.
        outgoing = self.times / (later - self.times) * later
        incoming = np.append(before / (self.times[0] - before) * self.times[0], outgoing[:-1])
        self.spacing = 1 / (DENSITY * math.sqrt((incoming + outgoing).max()))
        self.bounds = path.upper[looks.start : looks.stop] / (self.times * self.spacing)
        self.spreads = 1 / (np.sqrt(outgoing) * self.spacing)
        self.margin = math.ceil((KERNEL_REACH + STRONGEST_PUSH) * self.spreads.max())
        self.start = math.floor(self._lowest() / self.spacing) - LAYER
        self.start = max(self.start, 0) if path.mirrored else self.start
        self.stop = math.floor(self.bounds.max()) + LAYER + 1
        self.reflects = path.mirrored and self.start == 0
        self.pad = max(self.margin, LAYER)

    def _lowest(self) -> float:
        """The w below which, throughout the block, g is 1 or no path that matters goes."""
        path, stop = self.path, self.looks.stop + 1
        past, slopes = path.times[:stop], path.upper / path.times
        flat = float((slopes[:stop] - KERNEL_REACH * np.sqrt(1 / past - 1 / past[-1])).min())
        if path.mirrored:
            return flat
        # Paths centre on the drift, unless pushed down by an earlier bound or headed for a later one.
        pushed = path.drift + min(0.0, (path.upper[:stop] - path.drift * past).min()) / self.times[0]
        return max(
            flat, min(pushed, slopes[self.looks.start :].min()) - KERNEL_REACH / math.sqrt(self.times[0])
        )

    def work(self) -> float:
        """The cost of the block's convolutions, and of its tables of kernels and exits."""
        nodes, taps = self.stop - self.start, 2 * KERNEL_REACH * self.spreads
        entries = 2 * self.margin * len(self.looks) + nodes * (len(self.looks) / 8 + taps[-1])
        return float(nodes * taps.sum() + TABLE_ENTRY_WORK * entries)

    def nodes(self) -> Ints:
        """The numbers of the lattice's nodes."""
        return np.arange(self.start, self.stop)

    def run(self, log_survival: Floats) -> Passage:
        """Carry g through the block, from its logarithm at the nodes of the first look."""
        log_scale = float(log_survival.max())
        cut = self._cut_rows(np.exp(log_survival - log_scale))
        log_upper = log_lower = self._log_exits(cut, self.path.drift) + log_scale
        if not self.path.mirrored:
            log_lower = np.full_like(log_upper, -math.inf)
        elif self.path.drift:
            log_lower = self._log_exits(cut, -self.path.drift) + log_scale
        return Passage(
            self.following, log_upper, log_lower, partial(self._log_carried, cut[-1].copy(), log_scale)
        )

    def _cut_rows(self, arrived: Floats) -> Floats:
        """The recursion itself: a padded row for each look, of g times the weights that cut it off."""
        pad, middle = self.pad, self.margin
        cut = np.zeros((len(self.looks), arrived.size + 2 * pad))
        cut[:, :pad] = arrived[0]
        homes = np.floor(self.bounds).astype(np.intp)
        ends = (homes + (LAYER + 1 + pad - self.start)).tolist()
        reaches = np.ceil(KERNEL_REACH * self.spreads).astype(np.intp).tolist()
        kernels = _normal(np.arange(-middle, middle + 1.0), self.spreads[:, None])
        cut[0, pad : ends[0]] = arrived[: ends[0] - pad]
        for k, (row, weights, end) in enumerate(zip(cut, self._weights(homes), ends, strict=True)):
            if k:
                reach = reaches[k - 1]
                kernel = kernels[k - 1, middle - reach : middle + reach + 1]
                row[pad:end] = np.correlate(cut[k - 1, pad - reach : end + reach], kernel)
            row[end - 2 * LAYER - 1 : end] *= weights
            if self.reflects:
                row[:pad] = row[2 * pad : pad : -1]
        return cut

    def _weights(self, homes: Ints) -> Floats:
        """For each look, the weights of the nodes within LAYER of `homes`, the last node inside."""
        angles = np.arccos(2 * (self.bounds - homes) - 1)
        weights: Floats = np.cos(angles[:, None] * np.arange(POINTS)) @ _weight_series()
        if self.path.mirrored and homes.min() < LAYER:  # the lower bound's layer overlaps
            image = 2 * (LAYER - homes[:, None]) - np.arange(2 * LAYER + 1)
            beyond = 1 - np.take_along_axis(weights, image.clip(0, 2 * LAYER), axis=1)
            weights -= np.where(image >= 0, beyond, 0.0)
        return weights

    def _columns(self, nodes: Ints) -> Ints:
        """Where a padded row holds any node: past its ends it is constant, or mirrored."""
        columns = (np.abs(nodes) if self.reflects else nodes) + (self.pad - self.start)
        return columns.clip(0, self.stop - self.start + 2 * self.pad - 1)

    def _log_carried(self, row: Floats, log_scale: float, points: Floats) -> Floats:
        """ln g on arrival at the look after the block, from the block's last row."""
        centres = points.ravel() / (self.spacing * self.path.times[self.looks.stop])
        centres = np.abs(centres) if self.path.mirrored else centres
        reach = math.ceil(KERNEL_REACH * self.spreads[-1])
        centres = centres.clip(self.start - 2 * reach, self.stop + reach)
        homes = np.rint(centres).astype(np.intp)
        padded = row[self._columns(np.arange(homes.min() - reach, homes.max() + reach + 1))]
        windows = sliding_window_view(padded, 2 * reach + 1)[homes - homes.min()]
        kernels = _normal(np.arange(-reach, reach + 1.0) - (centres - homes)[:, None], self.spreads[-1])
        # Far beyond the boundary g is below the error of the weights, and may come out negative.
        carried: Floats = np.einsum("ij,ij->i", windows, kernels).clip(np.finfo(float).tiny)
        return np.log(carried).reshape(points.shape) + log_scale

    def _log_exits(self, cut: Floats, drift: float) -> Floats:
        """ln of the chance of leaving upwards at the look after each of the block's."""
        times, later = self.times[:, None], self.path.times[self.following, None]
        bound, step = self.path.upper[self.following, None], later - times
        # Below the likeliest place from which to leave, the integrand dies away as the kernel does.
        lowest = np.floor(bound / (later * self.spacing)).astype(np.intp) - self.margin
        nodes = lowest + np.arange(int((self.bounds - lowest[:, 0]).max()) + LAYER + 1)
        weighted = np.take_along_axis(cut, self._columns(nodes), axis=1)
        w = nodes * self.spacing
        logs = log_ndtr((w * times + (drift * step - bound)) / np.sqrt(step)) - 0.5 * times * (w - drift) ** 2
        logs[weighted == 0] = -math.inf
        top = logs.max(axis=1)
        sums = np.einsum("ij,ij->i", weighted, np.exp(logs - top[:, None]))
        log_exits: Floats = top + np.log(sums * (self.spacing * np.sqrt(self.times))) - LOG_ROOT_TWO_PI
        return log_exits


def _normal(x: Floats, spread: Floats) -> Floats:
    density: Floats = np.exp(x * x * (-0.5 / spread**2)) / (spread * math.sqrt(2 * math.pi))
    return density


@cache
def _weight_series() -> Floats:
    """Chebyshev coefficients, in the boundary's distance past its last node, of the weights around it."""
    fractions, transform = chebyshev()
    points, weights = gauss_legendre(POINTS)
    # A node's weight is the integral of the windowed sinc up to its distance below the boundary.
    limits = fractions + np.arange(-LAYER - 1, LAYER + 1)[:, None]
    x = limits[:-1, :, None] + points
    pieces = (np.sinc(x) * np.exp(-0.5 * (x / WINDOW) ** 2)) @ weights
    series: Floats = (np.cumsum(pieces, axis=0)[::-1] @ transform).T
    return series
