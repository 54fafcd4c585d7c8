"""The march through time, on panels whose widths adapt.

A jump inwards, or a late start, removes the paths that it passes. The error estimate adds up each panel's
last coefficients, the misfit of its boundary, the imbalance in Fortet's identity, any negative flux,
rounding, and what may cross before the first time or after the last.
"""

import math

import numpy as np
from scipy.special import log_ndtr

from ..arrays import Floats
from . import panels
from .flux import EPSILON, Flux, Trial
from .outcome import UNDERFLOW, Passage, Piece
from .panels import NODES, ORDER, WEIGHTS
from .sinks import cloud
from .strip import DEPTH, Strip
from .survey import ROUNDING, Survey

# A panel may have this share of the tolerance, and at most this error. Its last coefficients overstate the
# error, most often a hundredfold.
_PANEL_SHARE, _LOOSEST = 0.01, 1e-6
# The k-th panel gets 1/(1 + k/this) of that, so that their sum grows only as ln k.
_FEW_PANELS = 50
# An error from coarse rules is estimated less generously, and must keep to this share of the tolerance.
_SAFE = 0.2
# The cost grows as the square of the panels. A march gives up past so many, and as many more for each break.
_MOST_PANELS, _PANELS_A_BREAK = 4000, 20
# Past so many it also gives up if its error is already so many times what the mass so far would allow.
_CHEAP_PANELS, _HOPELESS = 300, 10
# More panels of a few floats each than this, between two breaks, are following the rounding of the time.
_MOST_TINY = 150
# A jump of less than this many standard deviations loses its square, which is nothing.
_LEAST_JUMP = 1e-7
# A boundary that moves out by two standard deviations of a panel's step may leave the paths behind.
_RETREAT = 2.0**2
# Beyond this score the normal tail at the nearest point gives the logarithm of the answer to 1e-10.
_REMOTE = 1e6
# The relative error allowed for the fixed quadrature rules.
_RULES = 1e-12
# How many times finer the rules of a second march are.
_FINER = 4


@np.errstate(all="ignore")
def first_passage(strip: Strip, seen: Survey, tolerance: float) -> Passage:
    """When and where the process first leaves the strip."""
    if seen.ends.certain.all() and seen.is_mirrored:
        return Passage(0.0, np.full(len(strip.sides), 1 / len(strip.sides)), EPSILON)
    if seen.nearest > _REMOTE:
        least, shift = seen.scores.min(axis=1), -float(log_ndtr(-seen.nearest))
        unseen = sum(end.beyond(shift) for part in seen.ends for end in part)
        if unseen <= 1 or unseen == math.inf:
            cause = "the boundary is not shown to stay out of reach"
            return Passage(shift, 1.0 * (least == least.min()), unseen, cause)
    march = March(strip, seen, tolerance)
    march.run()
    found = march.result()
    if found.relative_error <= _SAFE * tolerance or not march.is_coarse:
        return found
    march = March(strip, seen, tolerance, _FINER)
    march.run()
    return min(found, march.result(), key=lambda each: each.relative_error)


def _shortest(spacing: float, settling: float) -> float:
    """The least width of a panel, where floats are so far apart.

    Only a steep boundary needs one of under 16 floats. Past a slope of 1e13 it loses no paths that count.
    """
    return min(16 * spacing, max(settling / 100, 1e-10 * spacing))


class March(Flux):
    """One pass through time, which aims at a relative error within the tolerance."""

    def __init__(self, strip: Strip, seen: Survey, tolerance: float, fineness: int = 1) -> None:
        super().__init__(strip, seen, fineness)
        self.pieces: list[Piece] = []
        self.rounding = 8 * EPSILON * (10 + self.level**2 / 2)
        self._tolerance, self._wanted = tolerance, min(_PANEL_SHARE * tolerance, _LOOSEST)
        self._noise = max(3 * (seen.noise - ROUNDING) * (1 + self.level) ** 2, 10 * self.rounding)
        self.early = sum(end.beyond(self.shift) for end in seen.ends.early)
        # The sum of the panels' errors, and the largest one with its time.
        self.error, self._worst = 0.0, (0.0, 0.0)
        # The worst imbalance, and the sum of those that a receding boundary has left behind.
        self.imbalance = self.unbalanced = 0.0
        # No path comes back: a negative flux is error, and there is no use in refining far below it.
        self.returned = 0.0
        self.has_given_up = False

    @property
    def allowed(self) -> float:
        """The error that a panel may have."""
        share = max(self._wanted / (1 + len(self.pieces) / _FEW_PANELS), self._noise)
        return float(share * max(self.least, self.masses.sum()))

    @property
    def is_coarse(self) -> bool:
        """Whether finer rules would take much of the error away."""
        return self._from_rules() > max(self.error, self.allowed)

    def run(self) -> None:
        times, breaks, certain = self.seen.times, self.seen.breaks, self.seen.ends.certain
        near = self.seen.scores < self.reach
        # A side that is sure to be crossed takes whatever the other leaves.
        matter, undecided = (np.flatnonzero(rows.any(axis=0)) for rows in (near, near[~certain]))
        if certain.all():
            undecided = matter
        if not undecided.size:
            return
        first, last = times[max(matter[0] - 1, 0)], times[min(undecided[-1] + 1, times.size - 1)]
        starts = [first, *breaks[(breaks > first) & (breaks <= last)]]
        before, width = self.signs[:, 0] * self.reach * self.strip.spread(first), math.inf
        signs, innermost = self.signs[:, 0], np.full(len(certain), math.inf)
        for start, end in zip(starts, [*starts[1:], last], strict=True):
            after = self._boundaries(np.array([start]))[:, 0]
            # Breaks within two floats are one instant, at which the innermost value counts.
            innermost = np.minimum(innermost, signs * after)
            if (is_instant := end - start <= 2 * np.spacing(start)) and start != starts[-1]:
                continue
            width = min(width, self._jump(start, before, signs * innermost))
            if (innermost < signs * after).any():
                width = min(width, self._jump(start, signs * innermost, after))
            before, innermost[:] = after, math.inf
            if not is_instant:
                before, width = self._stretch(start, end, width)
            if self._spent() or self.has_given_up:
                return
        if last == times[-1]:
            self._close(last, before)

    def result(self) -> Passage:
        left, certain = max(self.left, 0.0), self.seen.ends.certain
        late = sum(
            end.beyond(self.shift) for end in self.seen.ends.late if not end.certain or certain.sum() > 1
        )
        # If both sides are sure to be crossed, each gets half of what is left.
        late = left if self._spent() else min(late, left / max(certain.sum(), 1))
        self.masses[certain] += left / max(certain.sum(), 1)
        # Earlier crossings can add only what is left, but they can change the shares of unlike sides.
        early = min(self.early, left if self.seen.is_mirrored else self.whole)
        within = self._error_so_far()
        until = self.pieces[-1].start if certain.any() and self.pieces else self.seen.times[-1]
        cause = self.cause(within, early, late)
        return Passage(self.shift, self.masses, within + early + late, cause, self.pieces, until)

    def cause(self, within: float, early: float, late: float) -> str:
        """Words for the largest of the errors from within the march, from before it and from after it."""
        if within >= max(early, late):
            return f"the boundary is too rough or steep near time {self._worst[1]:.6g}"
        if early >= late:
            return "paths may cross at times too near 0 for floating point, so give a t0 above 0"
        if self.strip.t1 < math.inf:
            return "paths may cross at times too near t1 for floating point"
        return f"it cannot be shown what crosses after time {self.seen.times[-1]:.0e}, so give a finite t1"

    def _from_rules(self) -> float:
        return 4 * (self.imbalance + self.unbalanced) + 2 * self.returned

    def _error_so_far(self) -> float:
        rounding = (self.rounding + _RULES) * max(self.masses.sum(), self.least)
        error = float(self.error + self._from_rules() + rounding)
        return math.inf if self.has_given_up or math.isnan(error) else error

    def _is_hopeless(self) -> bool:
        if len(self.pieces) > _MOST_PANELS + _PANELS_A_BREAK * self.seen.breaks.size:
            return True
        if self.shift > -UNDERFLOW:  # Only the logarithm can be wanted.
            return False
        most = _HOPELESS * self._tolerance * max(self.least, self.masses.sum())
        return len(self.pieces) * self.fineness > _CHEAP_PANELS and self._error_so_far() > most

    def _spent(self) -> bool:
        return self.left <= 1e-13 + 4 * self.imbalance

    def _record(self, piece: Piece) -> None:
        self.pieces.append(piece._replace(error=self._error_so_far() + self.early))

    def _jump(self, time: float, before: Floats, after: Floats) -> float:
        """Remove the paths that a jump passes. Returns the time over which the jump is felt most."""
        sizes = self.signs[:, 0] * (before - after)
        spread = float(self.strip.spread(time))
        lost, clouds = np.zeros_like(sizes), []
        # The kernel is sharp at the new boundary, and the density may be at the old.
        x, weights = panels.towards_both_ends(2 * self.fineness, deep=self.fineness > 1)
        for side in np.flatnonzero(sizes > _LEAST_JUMP * spread / (1 + self.seen.nearest)).tolist():
            outer = self.retreats.frontier(side, time, before[side], self.reach)
            if (size := self.signs[side, 0] * (outer - after[side])) <= 0:
                continue
            places, nodes = (after[side] + (outer - after[side]) * u for u in (x, NODES))
            mass = size * weights * self.sinks.density(time, places)
            lost[side] = mass.sum()
            if lost[side] > self.rounding * self.least / 100:
                # Once the kernel is a polynomial over the jump, a few sinks with the same moments serve.
                coarse = cloud(time, 0.0, nodes, mass @ panels.basis(x))
                clouds.append((cloud(time, 0.0, places, mass), coarse, size**2 / 4))
        for fine, coarse, blurred in clouds:
            self.sinks.add(time, fine, coarse, blurred)
        for side in np.flatnonzero(sizes < -_LEAST_JUMP * spread).tolist():
            self.retreats.add(side, time, 0.0, before[side])
        self.masses += lost
        self.returned -= float(np.minimum(lost, 0).sum())
        self._record(Piece(time, 0.0, 0.0, 1, np.outer(lost, np.ones(ORDER))))
        felt = np.abs(sizes)[np.abs(sizes) > _LEAST_JUMP * spread]
        return float(16 * felt.min(initial=math.inf) ** 2)

    def _close(self, time: float, edge: Floats) -> None:
        """Remove the paths that cross a line in a bridge's last moment."""
        for side, end in enumerate(self.seen.ends.late):
            if end.closing is not None and self.seen.scores[side, -1] < self.reach:
                mass, log_chance = self._last_moment(time, edge, side, end.closing)
                self.masses[side] += mass @ np.exp(log_chance)

    def _last_moment(self, time: float, edge: Floats, side: int, closing: float) -> tuple[Floats, Floats]:
        """The paths that are left, as masses, and the logarithm of the chance that each crosses this side."""
        gap = float(self.signs[side, 0] * edge[side] + self.reach * self.strip.spread(time))
        gap = min(gap, float(np.ptp(edge))) if edge.size == 2 else gap
        x, weights = panels.towards_both_ends(8)
        density = self.sinks.density(time, edge[side] - self.signs[side, 0] * gap * x)
        return gap * weights * density, -2 * gap * x * closing / (self.strip.tie - time)

    def _stretch(self, start: float, end: float, width: float) -> tuple[Floats, float]:
        """March between two breaks. Returns the boundaries at the end, and a width to go on with."""
        breaks, lead, tiny, settling = (start, end), 0.0, 0, math.inf
        power, width = 2, min(width, 2 * start) / self.fineness**6
        is_first = len(self.pieces) == 1 and start > self.seen.times[0] and start not in self.seen.breaks
        if is_first and not self.masses.any():  # The boundary comes within reach, and the flux is smooth.
            power, width = 1, start
        while True:
            spacing, remaining = float(np.spacing(start)), end - start - lead
            width = max(width, _shortest(spacing, settling))
            width = remaining if 1.2 * width >= remaining else min(width, remaining / 2)
            stop, later = (end if width == remaining else start + (lead + width)), 0.0
            if width < remaining and width < 8 * spacing:
                stop, later = start, lead + width
            else:
                width = stop - start - lead
            trial = self._solve(Piece(start, lead, width, power, NODES), breaks)
            room = (self.allowed + self.returned) / max(trial.error - trial.noise, 1e-300)
            # A steep boundary settles the flux after a break within a time 1/slope², which nodes can miss.
            settling = float((10 * width / np.ptp(trial.places, axis=1).max()) ** 2)
            fits = room >= 1 and trial.widening >= 1 and (power == 1 or width <= settling)
            if width > 2 * _shortest(spacing, settling) and not fits:
                width *= min(max(min(0.8 * room ** (1 / 12), 0.8 * trial.widening), 0.25), 0.6) ** power
                continue
            edge = self._keep(trial, stop, later)
            if (width <= 64 * spacing and (tiny := tiny + 1) > _MOST_TINY) or self._is_hopeless():
                self.has_given_up = True
            if stop == end or self._spent() or self.has_given_up:
                return edge, settling
            start, lead, power = stop, later, 1
            width = min(width * min(0.9 * room ** (1 / 16), 0.8 * trial.widening, 4), 6 * start)

    def _keep(self, trial: Trial, stop: float, later: float) -> Floats:
        """Turn a panel's flux into sinks. Returns the boundaries at its end, `later` after `stop`."""
        (start, lead, width, power, density, _), places = trial.piece, trial.places
        rule = panels.after(self.fineness)
        travel = places - places[:, :1]
        earlier = width * rule.back * (1.0 if power == 1 else 2 - rule.back)
        along = places[:, :1] + travel @ rule.basis.T
        fine = cloud(stop, earlier - later, along, density @ rule.basis.T * rule.weights)
        coarse = cloud(stop, width * (1 - NODES**power) - later, places, density * WEIGHTS)
        blurred = self.fineness * max(power * width, float(np.ptp(places, axis=1).max()) ** 2 / 4)
        if density.any():
            self.sinks.add(stop, fine, coarse, max(blurred, float(np.spacing(stop))))
        self.masses += density @ WEIGHTS
        self.error += trial.error
        self.returned -= float(np.minimum(density @ WEIGHTS, 0).sum())
        opening, edge = (places[:, :1] + travel @ panels.ENDS).T
        receding = np.maximum(self.signs[:, 0] * (edge - opening), 0) ** 2 / width
        for side in np.flatnonzero(receding > _RETREAT).tolist():
            self.retreats.add(side, start, lead, opening[side])
        self.retreats.forget(stop, later, edge)
        is_near = self.retreats.clearance(stop, np.array([later]), edge[:, None])[:, 0] < self.reach
        imbalances = self.sinks.imbalance(stop, edge[self.solved], later) * is_near[self.solved]
        self._worst = max(self._worst, (trial.error + 4 * (imbalances.sum() - self.imbalance), stop))
        self.imbalance = max(self.imbalance, float(imbalances.sum()))
        # A receding boundary leaves its errors behind: the identity sees those of its last 1/slope² alone.
        self.unbalanced += float(imbalances @ np.minimum(2 * receding, 4 * DEPTH)[self.solved])
        self._record(trial.piece)
        return np.asarray(edge)
