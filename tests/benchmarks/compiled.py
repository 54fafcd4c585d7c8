"""Compiled laws on a million points, beside the normal law's functions. The errors are against the law."""

from functools import partial

import numpy as np
from scipy import special

from suprema import laws

from .timing import timed

POINTS, CHECKED = 10**6, slice(None, None, 1000)


def race(law, function):
    """The peer computes another function, so only its time counts: its error shows as 0."""
    fast, p = law.compile(), np.random.default_rng(0).random(POINTS)
    ours, theirs = (fast.isf(p), special.ndtri(p)) if function == "sf" else (p, p)
    call, peer = getattr(fast, function), special.ndtr if function == "sf" else special.ndtri
    right = getattr(law, function)(ours[CHECKED])
    return (
        timed(lambda _: call(ours)),
        timed(lambda _: peer(theirs))._replace(value=None),
        lambda values: 0.0 if values is None else float(np.abs(values[CHECKED] / right - 1).max()),
    )


NDTR, NDTRI = "`scipy.special.ndtr`", "`scipy.special.ndtri`"
PROCESS, SMIRNOV = laws.OrnsteinUhlenbeckMax(5), laws.Kolmogorov(100, sides=1)
#: The work, the peer, the least ratio aimed at, and the race.
RACES = [
    ("compiled Ornstein–Uhlenbeck tail, 10⁶ points", NDTR, 0.5, partial(race, PROCESS, "sf")),
    ("its critical values", NDTRI, 0.5, partial(race, PROCESS, "isf")),
    ("compiled one-sided Kolmogorov tail, n = 100, 10⁶ points", NDTR, 0.5, partial(race, SMIRNOV, "sf")),
    ("its critical values", NDTRI, 0.5, partial(race, SMIRNOV, "isf")),
]
