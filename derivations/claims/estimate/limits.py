"""A claim with a limit, judged by samples of its error over the order that it claims."""

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise

from flint import arb

from ..arithmetic.budget import spend
from ..arithmetic.normal import Lattice
from ..functions.defined import is_defined
from ..functions.numbers import NotReal, NoValue, Unsupported, ball, fraction, precision, rational
from ..prove.case import Case
from ..prove.judgement import Verdict, weakest
from ..prove.limits import AT_ZEROS, ClaimedOrder, LimitJudgement, comparing
from ..prove.terms import Compare
from ..series.algebra import Series
from ..series.scale import Monomial
from ..syntax.factors import product, split
from ..syntax.tree import ONE, Node, call, text, walk
from .confirmation import confirmed
from .fitting import Sample
from .logarithms import over_logarithm
from .regime import RESOLUTION, Regime, arguments
from .regularity import Kind, Regularity, at_limit
from .sampling import SUBJECT, Sampler
from .spikes import missed_spike
from .trends import LeadingTerm, Trend, envelope, holds, is_far, resolved, steady_trend, swings
from .words import described

#: The ratio and the budget of each grid for extrapolation. One that is tried again goes on from where it was.
_GRIDS, _POINTS = ((1.2, 1.2e6), (1.2, 4e6), (1.07, 3e6)), 26
#: The bits of a value, and of one that takes an integral.
_BITS, _INTEGRAL_BITS = 130, 70
_FAR_POINTS, _FAR_BUDGET = 26, 4e6
#: Terms this many times below the resolution may count as noise.
_NOISE = 100
#: Fewer samples decide nothing.
_FEWEST = 7
#: An envelope has so many stretches, with so many draws in each.
_STRETCHES, _DRAWS, _ENVELOPE_BUDGET = 9, 14, 1.2e7
#: How far beyond the onset the first stretch lies, and the others beyond each other, in log t.
_FAR_PLAN, _NEAR_PLAN = (20.0, 4.0), (0.7, 0.9)
#: Noise takes more stretches to show its trend.
_NOISY_STRETCHES = 13
#: The periods that are tried for a sequence that is not smooth as a whole.
_PERIODS = (2, 3, 4, 6, 12)
#: A quotient below this counts as 0, unless the claim has longer numerals.
_NEGLIGIBLE_BITS = 150


def comparing_by_samples(sampler: Sampler) -> Compare:
    """By series where they are known, and otherwise by how the ratio moves over a factor of 16 in t."""
    by_series = comparing(sampler.case)

    def compare(a: Node, b: Node) -> int:
        with suppress(Unsupported):
            return 0 if a == b else by_series(a, b)
        near, far = (
            abs(sampler.value(call("/", a, b), sampler.near(sampler.onset * k, k), 16)) for k in (2, 32)
        )
        return 1 if far > 1.3 * near else -1 if 1.3 * far < near else 0

    return compare


def by_samples(sampler: Sampler, order: ClaimedOrder) -> LimitJudgement:
    """Raises `NotReal` if the claim has no real value near the limit."""
    case = sampler.case
    size, has_zeros = _amplitude(order, case)
    found = _regularity(sampler.subject, order.right, size, case)
    if sampler.constant(split(order.size, case.path.name)[0]) == 0:
        return LimitJudgement("undecided", None, "the order that it claims is 0", case=case)
    if found.kind == Kind.IRREGULAR:
        with suppress(NoValue):
            sampler.value(SUBJECT, sampler.near(64 * sampler.onset, 0), 4)
        if isinstance(sampler.obstacle, NotReal):
            raise sampler.obstacle
        return LimitJudgement("undecided", None, f"{found.obstacle}, which samples could miss", case=case)
    judge = _SampledError(sampler, order, size)
    judgement = judge.by_fit(found.kind == Kind.SMOOTH) if found.kind <= Kind.OSCILLATING else None
    if judgement is None and found.kind == Kind.OSCILLATING and case.path.lattice == Lattice():
        judgement = _by_residues(sampler, order, size)
    if judgement is None and found.kind >= Kind.OSCILLATING:
        judgement = judge.by_envelope(found.kind)
    if judgement is None:
        if isinstance(sampler.obstacle, NotReal) and not judge.farthest:
            raise sampler.obstacle
        reason = (
            f"the error has not settled by {sampler.place(judge.farthest)}"
            if judge.farthest
            else sampler.obstacle
        )
        return LimitJudgement(
            "undecided", None, str(reason or "its values take too long to compute"), case=case
        )
    if has_zeros and (judgement.holds or order.kind in ("Theta", "Omega")):
        return LimitJudgement("undecided", None, AT_ZEROS, case=case)
    return judgement


def _regularity(subject: Node, right: Node, size: Node, case: Case) -> Regularity:
    """Of the error over the size. The terms of a sequence show by themselves that they are not 0."""
    if subject.head == "abs" and at_limit(right, case).kind == Kind.SMOOTH:
        subject = subject.args[0]  # no wave on the right can cancel all but its corners
    divisor = size if any(map(is_defined, walk(size))) else call("/", ONE, size)
    return at_limit(Node("list", (subject, right, divisor)), case)


def _amplitude(order: ClaimedOrder, case: Case) -> tuple[Node, bool]:
    """The size without its oscillation, and whether the claim also speaks of the zeros of that."""
    with suppress(Unsupported):
        if (leading := case.leading(order.size)) and 0 in case.forms.signs(leading[1]):
            return case.path.written(leading[0]), not order.by_amplitude
    return split(order.size, case.path.name)[1] if order.kind != "o" else order.size, False


def _by_residues(sampler: Sampler, order: ClaimedOrder, size: Node) -> LimitJudgement | None:
    for period in _PERIODS:
        judgements = []
        for residue in range(period):
            on_residue = _SampledError(sampler.on(Lattice(period, Fraction(residue))), order, size)
            if (judgement := on_residue.by_fit(near_only=True)) is None:
                break
            judgements.append(judgement)
            if not judgement.holds or len(judgements) == period:
                found = weakest(judgements)
                return (
                    replace(found, reason=f"{found.reason}; on each residue mod {period}", case=sampler.case)
                    if found.holds
                    else found
                )
    return None


class _SampledError:
    def __init__(self, sampler: Sampler, order: ClaimedOrder, size: Node) -> None:
        self._sampler, self._order, self._size, self._case = sampler, order, size, sampler.case
        self._regime = Regime(sampler)
        self._quotient = call("/", call("-", SUBJECT, order.right), size)
        constants = [
            abs(sampler.constant(part)) for part in sampler.constants(sampler.case.prepared(order.right))
        ]
        extreme = max((abs(float(x.log())) for x in constants if x > 0), default=0)
        self._floor = arb(2) ** -int(_NEGLIGIBLE_BITS + 3 * extreme + 3 * math.log(sampler.onset))
        #: The largest t at which a value was had.
        self.farthest: arb | None = None

    def _runs(self, near_only: bool) -> Iterator[list[Sample]]:
        sampler = self._sampler
        count = _POINTS
        bits = _INTEGRAL_BITS if any(part.head == "integral" for part in walk(sampler.subject)) else _BITS
        for ratio, budget in _GRIDS:
            yield (
                samples := sampler.samples(
                    self._quotient, sampler.window(sampler.onset, ratio, count), bits, budget, self._floor
                )
            )
            if swings(samples):
                return
            if len(resolved(samples)) == count:
                break
        if not near_only and len(samples) == count:
            yield sampler.samples(
                self._quotient, sampler.window(30 * sampler.onset, 1.5, count), bits, budget, self._floor
            )
            yield sampler.samples(
                self._quotient, sampler.far(_FAR_POINTS), bits // 2, _FAR_BUDGET, self._floor
            )

    def by_fit(self, is_smooth: bool = False, near_only: bool = False) -> LimitJudgement | None:
        """A refutation needs a second estimate, from other samples, that agrees."""
        for samples in self._runs(near_only):
            if len(samples) < _FEWEST:
                continue
            self.farthest = samples[-1].x
            spend(5000 * len(samples))
            if not self._is_in_regime(samples[-1].x):
                continue
            trend, resolution = self._trend(samples), self._resolution(samples[-1].x)
            if is_smooth and trend and holds(trend, self._order.kind, resolution) is None:
                # What spoils a precise fit is then no faint wave, and may be passed over as noise.
                noise = arb(0, resolution.upper() / _NOISE)
                trend = steady_trend(
                    samples := [Sample(x, value + noise) for x, value in samples[len(samples) // 3 :]]
                )
            if trend is None:
                continue
            is_many = len(samples) >= 3 * _FEWEST and not is_far(samples)
            others = samples[::-1][1::2][::-1] if is_many else samples[:-2]
            verdict = confirmed(trend, samples, self._order.kind, resolution, partial(self._trend, others))
            if verdict is not None and self._regime.will_last(trend, samples, self._order.right, self._size):
                return self._judgement(verdict, trend, f"{len(samples)} points", samples)
        return None

    def _is_in_regime(self, t: arb) -> bool:
        """The terms on the right are only claimed to fall, so there the arguments alone are looked at."""
        claimed = self._case.prepared(Node("list", (self._order.right, self._size)))
        return self._regime.holds(Node("list", (self._sampler.subject, *arguments(claimed))), fraction(t))

    def _trend(self, samples: list[Sample]) -> Trend | None:
        return over_logarithm(samples, self._size, self._case) or steady_trend(samples, self._floor)

    def by_envelope(self, kind: Kind) -> LimitJudgement | None:
        """By the largest values in stretches of t, far out if that is cheap."""
        sampler, draws = self._sampler, random.Random(0)
        is_cheap = kind == Kind.LOG_PERIODIC or (kind != Kind.AVERAGED and not sampler.is_expensive)
        for first, stride in (_FAR_PLAN, _NEAR_PLAN) if is_cheap else (_NEAR_PLAN,):
            logs = [
                first + stride * k + min(stride, 1.5) * draws.random() / 2
                for k in range(_NOISY_STRETCHES if kind == Kind.AVERAGED else _STRETCHES)
                for _ in range(_DRAWS)
            ]
            grid = [
                sampler.near(sampler.onset * Fraction(math.exp(log)) + draws.getrandbits(int(log)), k)
                for k, log in enumerate(logs)
            ]
            samples = sampler.samples(self._quotient, grid, 8, _ENVELOPE_BUDGET, self._floor)
            stretches = [samples[k : k + _DRAWS] for k in range(0, len(samples) - _DRAWS + 1, _DRAWS)]
            peaks = [
                max((Sample(s.x, abs(s.value).upper()) for s in stretch), key=lambda s: s.value)
                for stretch in stretches
            ]
            if len(peaks) < 5:
                continue
            self.farthest = peaks[-1].x
            trend = (
                Trend("settles", arb(0, peaks[-1].value))
                if all(p.value < 4 * self._floor for p in peaks[-3:])
                else envelope(peaks)
            )
            if (
                not trend
                or not self._is_in_regime(peaks[-1].x)
                or not self._regime.has_plain_scales(self._size)
            ):
                return None
            if (trend.kind == "oscillates" and kind == Kind.AVERAGED) or (
                _is_monotone(samples) and self._regime.has_exponential(sampler.subject, self._size)
            ):
                return None
            if trend.kind == "grows" and 2 * sum(s.value.contains(0) for s in stretches[-1]) > _DRAWS:
                return None  # it is the noise that grows
            if trend.kind == "oscillates" and _is_monotone(samples):
                return None  # noise may creep up, and what only creeps is no wave
            if self._order.kind not in ("O", "o"):
                return None
            verdict = holds(trend, self._order.kind, self._resolution(peaks[-1].x))
            return (
                None
                if verdict is None
                else self._judgement(verdict, trend, f"the peaks of {len(peaks)} stretches", peaks)
            )
        return None

    def _resolution(self, t: arb) -> arb:
        """What an error of `RESOLUTION` in the smallest written coefficient adds to the quotient."""
        sampler, shares = self._sampler, []
        compare = comparing_by_samples(sampler)
        for written in self._order.terms:
            excess = compare(written.shape, self._size)
            if excess > 0 or (excess == 0 and self._order.kind == "o"):
                coefficient = split(product(written.outer, written.term), self._case.path.name)[0]
                shape, _ = _amplitude(self._order._replace(size=written.shape), self._case)
                share = abs(
                    sampler.constant(coefficient)
                    * sampler.value(call("/", shape, self._size), fraction(t), 8)
                )
                shares += [share.lower()] if share > 0 else []
        return RESOLUTION * min(shares, default=arb(1))

    def _judgement(self, verdict: bool, trend: Trend, what: str, samples: list[Sample]) -> LimitJudgement:
        sampler, path = self._sampler, self._case.path
        subject = "the error" if self._size == ONE else f"the error over {text(self._size)}"
        span = f"from {sampler.place(samples[0].x)} to {sampler.place(samples[-1].x).partition(' = ')[2]}"
        reason = f"{subject} {described(trend, text(path.distance), path.is_finite)}, by {what} {span}"
        if sampler.estimated:
            reason += f"; the values of {' and '.join(sorted(sampler.estimated))} are estimates"
        if verdict and (spike := missed_spike(sampler, self._quotient, samples, RESOLUTION)):
            reason = f"the error has a spike at {sampler.place(spike)}, and samples could miss others"
            return LimitJudgement("undecided", None, reason, case=self._case)
        word: Verdict = "supported" if verdict else "refuted"
        return LimitJudgement(
            word, "numerical", reason, case=self._case, order=self._order, error=self._error(trend.term)
        )

    def _error(self, term: LeadingTerm | None) -> Series | None:
        """Its leading term, if that was fitted."""
        if (
            term is None
            or term.coefficient is None
            or not all(isinstance(power, Fraction) for power in term.powers)
        ):
            return None
        with suppress(NoValue), precision(1000):
            if leading := self._case.leading(self._size):
                factor = ball(self._case.forms.enclosure(leading[1]))
                return Series(
                    ((leading[0] * Monomial.of([*map(rational, term.powers)]), term.coefficient * factor),)
                )
        return None


def _is_monotone(samples: list[Sample]) -> bool:
    values = [sample.value for sample in sorted(samples, key=lambda sample: sample.x.mid())]
    return not any(a < b for a, b in pairwise(values)) or not any(a > b for a, b in pairwise(values))
