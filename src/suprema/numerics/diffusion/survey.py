"""A first look at the boundaries: where they matter, and where they break.

Polynomials are fitted to the scores on pieces of time, and then held against the many samples of `scan`. A
sample that they miss becomes an edge, and the fit is made again.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebtrim, chebval

from ..arrays import Floats
from ..piecewise import chebyshev, error_estimate
from . import scan
from .ends import Ends
from .strip import FARTHEST, Strip, cutoff, weight

MOST_BREAKS = 1000
# Irregular, so that a kink at a round time falls inside a piece, where it shows.
_EVEN_EDGES = (np.arange(48) + 1 / math.e) / 48
# The relative error of the boundaries' values: from rounding, to the most that can be told from their shape.
ROUNDING, _LOUDEST_NOISE = 2e-14, 3e-5
_MOST_PIECES = 16 * MOST_BREAKS
# A piece that fails at this share of its first width holds a break, or a bend that is as well treated as one.
_NARROW = 1 / 60
# The last coefficients of a piece understate its error between the nodes by less than this factor.
BETWEEN_NODES = 30
# The floats around a break that tell its kind. A step this many times the median one is a jump.
_AROUND, _JUMP = np.arange(-32, 33), 30


class Survey(NamedTuple):
    """Rising `times` that resolve the boundaries, their `scores`, and the times of kinks and jumps.

    `noise` is the relative error of the boundaries' values: rounding, unless they are rougher than that.
    Everything down to e^−depth of the likeliest crossing is resolved as well as that crossing is.
    """

    times: Floats
    scores: Floats
    breaks: Floats
    noise: float
    ends: Ends
    depth: float = 0.0

    @property
    def nearest(self) -> float:
        """The least score, or 0 if a boundary passes the mean or is sure to be crossed."""
        return 0.0 if self.ends.certain.any() else max(float(self.scores.min()), 0.0)

    @property
    def is_mirrored(self) -> bool:
        """Whether there is one side, or each is the other's mirror image."""
        return np.array_equal(self.scores[0], self.scores[-1])

    def scaled(self, factor: float) -> "Survey":
        """For boundaries that are so many times as far out, and so matter over no more of the time."""
        scores = np.clip(factor * self.scores, -FARTHEST, FARTHEST)
        return self._replace(scores=scores, ends=self.ends.scaled(factor))


def deepest(nearest: float, depth: float) -> float:
    """The score at which crossings are e^−depth as likely."""
    return math.sqrt(nearest**2 + 2 * depth)


def survey(
    strip: Strip, judged: Ends, resolution: float, *, depth: float = 0.0, known: Floats | None = None
) -> Survey:
    """Sample the boundaries until polynomials fit them wherever they matter, and at any `known` times."""
    first, last = judged.span
    corners = np.array([t for side in strip.sides for t in side.curve.corners if first < t <= last])
    edges = first_edges(strip, first, last)
    fit = _Fit(strip, edges, 0.0 if judged.certain.any() else math.inf, depth)
    if edges.size == 1 or (len(strip.sides) == 1 and judged.certain[0]):
        return Survey(edges, strip.scores(edges), corners, ROUNDING, judged, depth)
    fit.refine(edges)
    proofs = {
        row: scan.branch_and_bound(strip, row, first, last, fit.level)
        for row, side in enumerate(strip.sides)
        if side.curve.bounds is not None
    }
    samples = [proof.times for proof in proofs.values()]
    if any(side.curve.is_sampled for side in strip.sides):
        samples.append(scan.dense_times(strip, first, last, resolution))
    tips = np.empty(0)
    if samples:
        samples += [] if known is None else [known[(known > first) & (known < last)]]
        tips = fit.hold_against(np.sort(np.concatenate(samples), kind="stable"))
    reach = cutoff(fit.level)
    near = np.concatenate([tips, _closed_in(strip, fit.suspects, reach, first, last)])
    breaks = np.union1d(corners, _pinpoint(strip, near, reach, first, last))
    if breaks.size > MOST_BREAKS:
        raise ValueError(f"the boundaries have {breaks.size:,} kinks and jumps; the limit is {MOST_BREAKS:,}")
    times, index = np.unique(fit.times, return_index=True)
    scores = fit.scores.reshape(len(strip.sides), -1)[:, index]
    for row, proof in proofs.items():
        floors = proof.floors[np.searchsorted(proof.times, times, side="right") - 1]
        if (
            lost := scores[row] < np.minimum(floors, reach) - 1e-3 * (1 + np.abs(floors).clip(0, reach))
        ).any():
            when = f"near time {times[lost][0]:.6g}"
            raise ValueError(f"{strip.sides[row].name} overflows or cancels in floating point {when}")
    return Survey(times, scores, breaks[breaks > first], fit.noise, judged, depth)


def first_edges(strip: Strip, first: float, last: float) -> Floats:
    """Times that are spread over the interval, and crowd towards its ends."""
    corners = np.array([t for side in strip.sides for t in side.curve.corners])
    edges = [np.array([first, last]), corners, first + (last - first) * _EVEN_EDGES]
    edges.append(np.exp(np.arange(math.log(first) + 1 / math.e, math.log(last), 2.0)))
    if strip.tie < math.inf:
        edges.append(strip.tie * (1 - np.exp(-np.arange(math.e, 37, 2.0))))
    return np.unique(np.clip(np.concatenate(edges), first, last))


class _Fit:
    """Polynomial pieces, in order of time. `scores` has the axes side, piece and node."""

    times: Floats
    scores: Floats
    #: Intervals in which a break lies, a row each.
    suspects: Floats

    def __init__(self, strip: Strip, edges: Floats, nearest: float, depth: float) -> None:
        self._strip, self._first, self._nearest, self._depth = strip, edges, nearest, depth
        self.noise = ROUNDING

    @property
    def level(self) -> float:
        """The score up to which a boundary counts in full."""
        return deepest(self._nearest, self._depth)

    def refine(self, edges: Floats) -> None:
        """Fit from these edges, allowing for as little noise as will do."""
        while (rough := self._quarter(edges)) is not None:
            self.noise *= 30
            if self.noise > _LOUDEST_NOISE:
                raise _too_rough(rough)

    def hold_against(self, t: Floats) -> Floats:
        """Fit again until no sample is missed. Returns the tips that were found between the samples."""
        scores = self._sampled(t)
        tips = scan.steep_tips(self._strip, t, scores, self.level)
        edges, around = self._first, []
        if tips.size:
            self.refine(edges := np.union1d(edges, tips))
        while (missed := self._missed(t, scores)).size:
            if np.isin(missed, edges).all() or edges.size > _MOST_PIECES:
                raise _too_rough(float(missed[0]))
            self.refine(edges := np.union1d(edges, missed))
            # A kink on an edge would not show.
            k = np.searchsorted(t, missed).clip(1, t.size - 2)
            around.append(np.column_stack([t[k - 1], t[k + 1]]))
        self.suspects = np.vstack([self.suspects, *around])
        return tips

    def _sampled(self, t: Floats) -> Floats:
        scores = self._strip.scores(t)
        self._nearest = min(self._nearest, max(float(scores.min()), 0.0))
        return scores

    def _clipped(self, scores: Floats) -> Floats:
        return np.clip(scores, -cutoff(self.level), cutoff(self.level))

    def _allowed(self, t: Floats, z: Floats) -> tuple[Floats, Floats]:
        """The errors that each piece may have: from rounding the times and the mean, and from noise."""
        jitter = 8 * np.ptp(z, axis=2) * (np.spacing(t[:, -1]) / (t[:, -1] - t[:, 0]))
        jitter += 4 * (self._strip.rounding(t) / self._strip.spread(t)).max(axis=1)
        return jitter, self.noise * (1 + np.abs(z).max(axis=2))

    def _quarter(self, edges: Floats) -> float | None:
        """Quarter the pieces that do not fit. If they are too many, returns the time of one."""
        points = chebyshev()[0]
        left, right = edges[:-1, None], edges[1:, None]
        times: list[Floats] = []
        scores, suspects = [], [np.empty((0, 2))]
        while left.size:
            if left.size > _MOST_PIECES:
                return float(np.median(left))
            t = np.minimum(left + (right - left) * points, right)
            t[:, -1:] = right
            sampled = self._sampled(t)
            z = self._clipped(sampled)
            misfit = error_estimate(z.reshape(-1, points.size)).reshape(z.shape[:2])
            jitter, noise = self._allowed(t, z)
            bad = ((misfit - jitter) * weight(z.min(axis=2), self.level) > noise).any(axis=0)
            if times:
                parents = np.hstack([left[::4], right[3::4]])[~bad.reshape(-1, 4).any(axis=1)]
                whole = np.diff(self._first)[np.searchsorted(self._first, parents[:, 0], side="right") - 1]
                suspects.append(parents[np.ptp(parents, axis=1) < _NARROW * whole])
            kept = ~bad & (right > left)[:, 0]
            times.append(t[kept])
            scores.append(sampled[:, kept])
            cuts = left[bad] + (right - left)[bad] * np.arange(5) / 4
            cuts[:, -1:] = right[bad]
            left, right = cuts[:, :-1].reshape(-1, 1), cuts[:, 1:].reshape(-1, 1)
        order = np.argsort(np.vstack(times)[:, 0])
        self.times, self.scores = np.vstack(times)[order], np.hstack(scores)[:, order]
        self.suspects = np.vstack(suspects)
        return None

    def _missed(self, t: Floats, scores: Floats) -> Floats:
        """Of these rising samples, the one that each piece misses by most, if by more than it may."""
        z, reach = self._clipped(self.scores), cutoff(self.level)
        (jitter, noise), coefficients = self._allowed(self.times, z), z @ chebyshev()[1]
        cuts = np.append(np.searchsorted(t, self.times[:, 0]), t.size)
        (sampled,) = np.nonzero(np.diff(cuts))
        least = np.minimum(np.minimum.reduceat(scores, cuts[sampled], axis=1), z[:, sampled].min(axis=2))
        found = []
        for row, index in np.argwhere(least < reach).tolist():
            k = sampled[index]
            part, (left, right) = slice(cuts[k], cuts[k + 1]), self.times[k, [0, -1]]
            series = chebtrim(coefficients[row, k], noise[row, k])
            fitted = chebval((t[part] - left) * (2 / (right - left)) - 1, series)
            misfit = np.abs(fitted - scores[row, part].clip(-reach, reach)) / BETWEEN_NODES - jitter[row, k]
            if misfit.max() > noise[row, k]:
                misfit *= weight(np.minimum(scores[row, part], z[row, k].min()), self.level)
                if misfit.max() > noise[row, k]:
                    found.append(t[part][misfit.argmax()])
        return np.array(found)


def _too_rough(time: float) -> ValueError:
    return ValueError(f"the boundary is too noisy, or swings too often, to be followed near time {time:.6g}")


def _closed_in(strip: Strip, intervals: Floats, reach: float, first: float, last: float) -> Floats:
    """A time within a few floats of the break in each interval: that of the largest second difference."""
    rows, steps = np.arange(len(intervals)), np.linspace(-1, 1, 33)
    centre, radius = intervals.mean(axis=1), 0.6 * np.ptp(intervals, axis=1)
    while (radius > 16 * np.spacing(centre)).any():
        radius = np.maximum(radius, 16 * np.spacing(centre))
        t = np.clip(centre[:, None] + radius[:, None] * steps, first, last)
        z = np.clip(strip.scores(t), -reach, reach)
        centre, radius = t[rows, np.abs(np.diff(z, 2)).sum(axis=0).argmax(axis=1) + 1], radius / 8
    return np.asarray(centre)


def _pinpoint(strip: Strip, near: Floats, reach: float, first: float, last: float) -> Floats:
    """The float at each kink, and the first float after each jump.

    A jump may pass through other values, as sign does. Its first and last steps and its lowest value count.
    """
    if not near.size:
        return near
    t = np.clip((near.view(np.int64)[:, None] + _AROUND).view(np.float64), first, last)
    z, rows = np.clip(strip.scores(t), -reach, reach), np.arange(near.size)
    steps = np.abs(np.diff(z)).sum(axis=0)
    large = steps > _JUMP * np.maximum(np.median(steps, axis=1, keepdims=True), ROUNDING * reach)
    start, stop = large.argmax(axis=1) + 1, _AROUND.size - 1 - large[:, ::-1].argmax(axis=1)
    jumps = np.column_stack([start, stop, z.sum(axis=0).argmin(axis=1).clip(start, stop)])
    kinks = np.abs(np.diff(z, 2)).sum(axis=0).argmax(axis=1, keepdims=True) + 1
    return t[rows[:, None], np.where(large.any(axis=1, keepdims=True), jumps, kinks)].ravel()
