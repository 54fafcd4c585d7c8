"""Bands for order statistics against qqconf, and Brownian motion against curved boundaries."""

from functools import partial

import numpy as np

import suprema
from suprema import crossing, laws
from suprema.derivations.references.diffusion.boundaries import Images

from .timing import r_vector, timed, timed_in_r


def band(n):
    """Kolmogorov's 5% band, whose chance our law of that name gives by another route."""
    law = laws.Kolmogorov(n)
    gap = law.isf(0.05)
    lower, upper = np.clip([np.arange(1, n + 1) / n - gap, np.arange(n) / n + gap], 0, 1)
    setup = f"lower <- {r_vector(lower)}; upper <- {r_vector(upper)}"
    return (
        timed(lambda nudge: crossing.order_statistics(lower * (1 - nudge), upper).total),
        timed_in_r(
            "qqconf", "get_level_from_bounds_two_sided(lower * (1 - nudge), upper)", 10**5 // n, setup
        ),
        lambda value: abs(np.ravel(value)[0] / law.sf(gap) - 1),
    )


def local_level(n, confidence):
    """The error is in the level of the band, as qqconf computes it."""

    def error(level):
        half = float(np.ravel(level)[0]) / 2
        bounds = f"qbeta({half!r}, 1:{n}, {n}:1), qbeta({half!r}, 1:{n}, {n}:1, lower.tail = FALSE)"
        (found,) = timed_in_r("qqconf", f"get_level_from_bounds_two_sided({bounds})", 0).value
        return abs(found / (1 - confidence) - 1)

    return (
        timed(lambda nudge: suprema.ecdf_band(n, confidence - nudge).local_level),
        timed_in_r("qqconf", f"get_bounds_two_sided(1 - {confidence} + nudge, {n})$local_level", 5),
        error,
    )


def daniels():
    def boundary(t):
        return 0.5 - t * np.log((1 + np.sqrt(1 + 8 * np.exp(-1 / t))) / 4)

    timing = timed(lambda nudge: crossing.brownian(boundary, t1=1 + nudge).total)
    return timing, abs(timing.value / float(Images([(1, 0.5), (2, 0.5)]).crossing(1)) - 1)


def square_root(c):
    def upper(t):
        return c * np.sqrt(t)

    timing = timed(lambda nudge: crossing.brownian(upper, lambda t: -upper(t), t0=0.1 + nudge).total)
    return timing, abs(timing.value / laws.OrnsteinUhlenbeckMax(np.log(10)).sf(c) - 1)


def many_times():
    times = np.linspace(0.001, 1, 10**6)
    timing = timed(lambda nudge: crossing.brownian(lambda t: 1 + t, t1=1 + nudge).cdf(times))
    return timing, float(np.abs(timing.value / laws.BrownianMax(times, slope=1).sf(1) - 1).max())


def steep_line():
    timing = timed(lambda nudge: crossing.brownian(1e5, drift=1e5, t1=1 + nudge).total)
    return timing, abs(timing.value / laws.BrownianMax(1, drift=1e5).sf(1e5) - 1)


def weighted(job):
    """With the weight 1 + t up to infinity, which gives Kolmogorov's limit law."""
    timing = timed(lambda _: job(laws.WeightedBrownianMax(lambda t: 1 + t, t1=np.inf)), slow=True)
    return timing, float(np.max(np.abs(timing.value / job(laws.Kolmogorov(1, method="limit")) - 1)))


def sample(law):
    return law.rvs(100, rng=0)


def mean(law):
    return law.mean()


def compiled(law):
    return law.compile().isf(0.05)


#: The work, the peer, the least ratio aimed at, and the race.
RACES = [
    ("order statistics against a 5% band, n = 10³", "qqconf", 1, partial(band, 10**3)),
    ("the same, n = 10⁴", "qqconf", 3, partial(band, 10**4)),
    ("`ecdf_band` at 98%, n = 10³", "qqconf", 5, partial(local_level, 10**3, 0.98)),
]
#: The work, the most seconds aimed at, and the job, which gives its timing and its error.
ALONE = [
    ("Brownian motion against Daniels's boundary", 0.02, daniels),
    ("Brownian motion against ±3√t from time 0.1", 0.02, partial(square_root, 3)),
    ("Brownian motion against ±12√t, a tail near 1e-30", 0.02, partial(square_root, 12)),
    ("the time of crossing 1 + t, at 10⁶ times", 1, many_times),
    ("Brownian motion with drift 10⁵ against the level 10⁵", 0.05, steep_line),
    ("100 draws of a `WeightedBrownianMax`", 2, partial(weighted, sample)),
    ("its mean", 2, partial(weighted, mean)),
    ("compiling it", 4, partial(weighted, compiled)),
]
