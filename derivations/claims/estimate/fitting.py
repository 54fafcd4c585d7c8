"""Richardson's extrapolation, for a series in powers of x and of log x whose shape is not known.

Each shape is fitted exactly to a window of the samples, and the window slides towards the limit. Under the
right shape the fitted constant moves less and less, like a power of x, and what remains of that motion is the
error. Under a wrong one it keeps moving: on log x, every fit in powers of 1/x moves as log x does.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from flint import arb, arb_mat, ctx


class Sample(NamedTuple):
    """A value at x > 1, as a ball that holds its error. Samples are listed by rising x."""

    x: arb
    value: arb


class _Shape(NamedTuple):
    """Powers of x fall by `step`. The first comes with logarithms up to `first_logs`, the rest to `logs`."""

    step: Fraction
    first_logs: int
    logs: int
    #: How many more each further power has, as in the iterates of a map at a neutral fixed point.
    more_logs: int = 0

    def monomials(self, powers: int) -> tuple[tuple[Fraction, int], ...]:
        return tuple(
            (-i * self.step, j)
            for i in range(powers)
            for j in range(self.logs + i * self.more_logs if i else self.first_logs, -1, -1)
        )


#: The coefficient of x^power·(log x)^logs by (power, logs), the largest term first.
Fit = dict[tuple[Fraction, int], arb]

_SHAPES = [
    _Shape(1 / Fraction(root), first_logs, logs)
    for root, first_logs, logs in [
        (1, 0, 0), (2, 0, 0), (0.5, 0, 0), (1, 1, 0), (2, 1, 0), (1, 1, 1), (3, 0, 0), (1, 2, 2),
        (2, 1, 1), (3, 1, 0), (4, 0, 0), (1, 3, 3), (2, 2, 2), (6, 0, 0),
    ]
]  # fmt: skip
_SHAPES += [_Shape(Fraction(1), logs, logs, 1) for logs in (0, 1, 2)]
_POWERS = (1, 2, 3, 4, 5, 6, 8, 11, 15, 20, 26, 34, 44, 56, 72)
#: Motion that dies more slowly than this power of x cannot be told from a logarithm's.
_SLOWEST = 0.35
#: No other shape is tried once one has given so many digits.
_ENOUGH = 1e-20


def fitted(samples: Sequence[Sample], *, logs: int = 0) -> Fit | None:
    """The series from x⁰ down that the samples follow, or None if none has settled.

    Its first power may come with logarithms, and is given at least `logs` of them.
    """
    if len(samples) < 3 or not all(sample.value.is_finite() for sample in samples):
        return None
    # Noise that grows towards the limit ends by hiding the motion. Such samples only check the result.
    kept = len(samples)
    while kept > 4 and _is_below_noise(*(sample.value for sample in samples[kept - 2 : kept])):
        kept -= 1
    series = _best(samples[:kept], logs)
    if series is None or (Fraction(0), 1) in series:
        return series
    limit = series[Fraction(0), 0]
    room = limit.union(samples[kept - 1].value) + arb(0, limit.rad())
    return series if all(room.overlaps(sample.value) for sample in samples[kept:]) else None


def _is_below_noise(before: arb, last: arb) -> bool:
    return bool(last.rad() > 1.5 * before.rad() and 10**4 * last.rad() > abs(last.mid() - before.mid()))


def _best(samples: Sequence[Sample], logs: int) -> Fit | None:
    best: tuple[arb, Fit] | None = None
    doubt = arb.pos_inf()
    size = max(abs(sample.value).upper() for sample in samples[-3:])
    with ctx.workprec(working_bits(samples)):
        for shape in (shape for shape in _SHAPES if shape.first_logs >= logs):
            for error, series in _fits(samples, shape):
                if series is None:
                    doubt = min(doubt, error)
                elif best is None or error < best[0]:
                    best = error, series
            if best and best[0] <= _ENOUGH * size and not doubt < best[0] / 100:
                break
        # A finer fit that keeps moving has seen something that does not die, beneath what does.
        if best is None or doubt < best[0] / 100 or not best[0] < min(_expected(samples), 2 * size):
            return None
    return best[1]


def _expected(samples: Sequence[Sample]) -> arb:
    """The most error that the right shape would leave, for it gains on the plain motion with every sample.

    A wrong one gains little, though enough logarithms can mimic 1/log x or log log x for a while.
    """
    last = samples[-7:]
    shifts = [(b.x / a.x).log() for a, b in pairwise(last)]
    speeds = [(b.value - a.value) / shift for (a, b), shift in zip(pairwise(last), shifts, strict=True)]
    if _dies(speeds, shifts, 3):
        return arb.pos_inf()  # an exponential, which no power gains on
    if len(last) > 4 and last[-1].x > 16 * last[0].x:
        rate = (speeds[0] / speeds[1]).log() * 2 / (shifts[0] + shifts[1])
        if rate > _SLOWEST and _dies(speeds, shifts, 0.97 * float(rate)):
            return arb.pos_inf()  # a steady power, where a logarithm's rate would fall
    motion, noise = max(abs(speed).upper() for speed in speeds[-2:]), speeds[-1].rad()
    return 4 * max(motion / 10 ** ((len(samples) - 4) / 3), (motion**3 * noise).root(4)).upper()


def working_bits(samples: Sequence[Sample]) -> int:
    """Enough for the values' own digits, for the cancellation in a fit, and for the exponent of a huge x."""
    held = max(min(sample.value.rel_accuracy_bits(), 1000) for sample in samples)
    return 128 * (
        2 + (max(held, 0) + 10 * len(samples) + int(samples[-1].x.mid().man_exp()[1]).bit_length()) // 128
    )


def _fits(samples: Sequence[Sample], shape: _Shape) -> Iterator[tuple[arb, Fit | None]]:
    """For more and more powers: the error and the series, or the size of a steady motion and None."""
    logs = [sample.x.log() for sample in samples]
    plain_motion = (abs(samples[-1].value - samples[-2].value) / (logs[-1] - logs[-2])).upper()
    for powers in _POWERS:
        monomials = shape.monomials(powers)
        count, spare = len(monomials), len(samples) - len(monomials)
        if spare < 2:
            return
        if spare < (2 if count == 1 else 3) or (count == 1 and shape.step != 1):
            continue
        ends = range(len(samples) - min(spare, 6 if count == 1 else 3), len(samples) + 1)
        fits = [_solved(samples[end - count : end], monomials) for end in ends]
        shifts = [((logs[end] - logs[end - count]) / count).mid() for end in ends[:-1]]
        noise = max(fits[-1][j].rad() for j in range(shape.first_logs + 1))
        if count > 1 and noise > plain_motion / 100:
            return  # any motion would hide in the noise
        # With logarithms in the first power, the constant is the last of its coefficients to settle.
        constants = [fit[shape.first_logs] for fit in fits]
        speeds = [(b - a) / shift for (a, b), shift in zip(pairwise(constants), shifts, strict=True)]
        late = 0 if count > 1 else min(len(speeds) - 2, 3)  # the plain values may be slow to start
        rate = _SLOWEST + min(float(shape.step) * (powers - 1) / 4, 2)
        if _dies(speeds, shifts, 0.2) and _dies(speeds[late:], shifts[late:], rate):
            # The rest of a geometric series at the slowest rate. A last move may be small by chance.
            rest = max(1.0, 1 / math.expm1(_SLOWEST * min(float(shifts[-1]), 50)))
            chance = (-shifts[-1] * (1 + powers * float(shape.step))).exp()
            balls = [
                c + arb(0, (rest * (abs(c - b) + chance * abs(b - a))).upper())
                for a, b, c in zip(*fits[-3:], strict=True)
            ]
            kept = len(shape.monomials((2 * powers + 2) // 3))
            yield balls[shape.first_logs].rad(), dict(zip(monomials[:kept], balls, strict=False))
        elif (all(s > 0 for s in speeds) or all(s < 0 for s in speeds)) and not any(
            _dies(speeds[i : i + 2], shifts[i : i + 2], 0.1) for i in range(len(speeds) - 1)
        ):
            yield abs(speeds[-1]).upper(), None


def _dies(speeds: Sequence[arb], shifts: Sequence[arb], rate: float) -> bool:
    """Whether each speed is below the one before by this power of x, or lost in the noise."""
    return all(
        later.contains(0) or abs(later) < abs(earlier).upper() * (-rate * (one + other) / 2).exp()
        for (earlier, later), (one, other) in zip(pairwise(speeds), pairwise(shifts), strict=True)
    )


def _solved(window: Sequence[Sample], monomials: tuple[tuple[Fraction, int], ...]) -> list[arb]:
    if len(window) == 1:
        return [window[0].value]
    nodes = tuple(tuple(map(int, sample.x.mid().man_exp())) for sample in window)
    product = _inverse(nodes, monomials, ctx.prec) * arb_mat([[sample.value] for sample in window])
    return [
        c + arb(0, abs(c).upper() * arb(2) ** (10 * len(window) + 128 - ctx.prec)) for c in product.entries()
    ]


@lru_cache(maxsize=2048)
def _inverse(
    nodes: tuple[tuple[int, ...], ...], monomials: tuple[tuple[Fraction, int], ...], bits: int
) -> arb_mat:
    """What takes values to coefficients. Sequences on the same nodes share it."""
    step = next((-power for power, _ in monomials if power), Fraction(1))
    rows, counts = [], [(int(-power / step), logs) for power, logs in monomials]
    for node in nodes:
        log = arb(node).log()
        unit = (-log * step.numerator / step.denominator).exp()
        rows.append([(unit**count * log**logs).mid() for count, logs in counts])
    identity = arb_mat([[int(i == j) for j in range(len(rows))] for i in range(len(rows))])
    return arb_mat(rows).solve(identity, nonstop=True, algorithm="approx")
