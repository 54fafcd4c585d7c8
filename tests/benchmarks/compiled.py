"""Compiled laws on a million points, beside the normal law's functions. The errors are against the law."""

from functools import partial

import numpy as np
from scipy import special

from suprema import laws

from .timing import timed

POINTS, CHECKED = 10**6, slice(None, None, 1000)


def race(law, function):
    """The peer computes another function, so only its time counts."""
    fast, p = law.compile(), np.random.default_rng(0).random(POINTS)
    ours, theirs = (fast.isf(p), special.ndtri(p)) if function == "sf" else (p, p)
    call, peer = getattr(fast, function), special.ndtr if function == "sf" else special.ndtri
    right = getattr(law, function)(ours[CHECKED])
    return (
        timed(lambda _: call(ours)),
        timed(lambda _: peer(theirs))._replace(value=None),
        lambda values: float(np.abs(values[CHECKED] / right - 1).max()),
    )


def fit(make):
    timing = timed(lambda nudge: make(nudge).compile())
    return timing, timing.value.error


NDTR, NDTRI = "`scipy.special.ndtr`", "`scipy.special.ndtri`"
PROCESS, SMIRNOV = laws.OrnsteinUhlenbeckMax(5), laws.Kolmogorov(100, sides=1)
#: The work, the peer, the least ratio aimed at, and the race.
RACES = [
    ("compiled Ornstein–Uhlenbeck tail, 10⁶ points", NDTR, 0.5, partial(race, PROCESS, "sf")),
    ("that compiled law's critical values", NDTRI, 0.5, partial(race, PROCESS, "isf")),
    ("compiled one-sided Kolmogorov tail, n = 100, 10⁶ points", NDTR, 0.5, partial(race, SMIRNOV, "sf")),
    ("that compiled law's critical values", NDTRI, 0.5, partial(race, SMIRNOV, "isf")),
]
#: The work, the most seconds aimed at, and the job, which gives its timing and its error.
ALONE = [
    (
        "compiling `OrnsteinUhlenbeckMax(5)`",
        1,
        partial(fit, lambda nudge: laws.OrnsteinUhlenbeckMax(5 + nudge)),
    ),
    ("compiling `Kolmogorov(100, sides=1)`", 1, partial(fit, lambda _: laws.Kolmogorov(100, sides=1))),
    (
        "compiling `RepeatedSignificance(20)`",
        1,
        partial(fit, lambda nudge: laws.RepeatedSignificance(20, drift=nudge)),
    ),
]
