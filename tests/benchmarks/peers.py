"""Each job, done by `suprema` and by a peer.

A race returns our timing, the peer's, and a function that gives the error of either's value.
"""

import compileall
import math
import statistics
import subprocess
import sys
from functools import partial

import mpmath as mp
import numpy as np
from scipy import integrate, special, stats

import suprema
from suprema import derivations, laws, sequential
from suprema.derivations.references.random_walk.recursion import long_exits
from suprema.derivations.references.sequential.correlated import first_exit
from suprema.derivations.references.sequential.recursion import stops

from .timing import Timed, r_vector, timed, timed_in_r


def relative(reference, places=slice(None)):
    """The largest relative error at these places."""
    return lambda values: max(
        float(abs(mp.mpf(float(value)) / mp.mpf(str(right)) - 1))
        for value, right in zip(np.ravel(values)[places], reference, strict=True)
    )


def one_sided(function, x, n):
    return derivations.evaluate(laws.Kolmogorov, function, float(x), n=int(n), sides=1, digits=20)


def kolmogorov_tail(n):
    x = math.sqrt(math.log(20) / (2 * n))
    return (
        timed(lambda nudge: laws.Kolmogorov(n, sides=1).sf(x * (1 + nudge))),
        timed(lambda nudge: special.smirnov(n, x * (1 + nudge))),
        relative([one_sided("sf", x, n)]),
    )


def kolmogorov_table():
    n, alpha = np.arange(1, 1001)[:, None], np.array([0.1, 0.05, 0.025, 0.01, 0.005])
    places = np.arange(0, 5000, 312)
    return (
        timed(lambda nudge: laws.Kolmogorov(n, sides=1).isf(alpha + nudge)),
        timed(lambda nudge: special.smirnovi(n, alpha), slow=True),
        relative([one_sided("isf", alpha[k % 5], k // 5 + 1) for k in places], places),
    )


def kolmogorov_points(n):
    x, places = np.linspace(0.001, 0.999, 10**4), slice(None, None, 250)
    return (
        timed(lambda nudge: laws.Kolmogorov(n, sides=1).sf(x + nudge)),
        timed(lambda nudge: special.smirnov(n, x + nudge)),
        relative([one_sided("sf", point, n) for point in x[places]], places),
    )


def kolmogorov_two_sided():
    n, gap = 10**4, 0.01357
    x = np.arange(1, n + 1) / n * (1 - gap)  # a sample whose statistic is the gap
    test = f'ks.test((1:{n}) / {n} * (1 - {gap} - nudge), "punif", exact = TRUE)$p.value'
    return (
        timed(lambda nudge: suprema.kolmogorov_test(x * (1 - nudge), lambda u: u).pvalue),
        timed_in_r("stats", test, 5),
        relative([derivations.evaluate(laws.Kolmogorov, "sf", 1 - x[-1], n=n, digits=18)]),
    )


def chi_squared(points):
    x, places = np.linspace(0.01, 8, points) if points > 1 else 2.5, slice(None, None, 20_000)
    with mp.workdps(30):
        tails = [mp.gammainc(1.5, mp.mpf(z) ** 2 / 2, regularized=True) for z in np.ravel(x)[places]]
        tails = [mp.nstr(tail, 25) for tail in tails]
    law = laws.CrossingHazards(sides=1)
    return (
        timed(lambda nudge: law.sf(x + nudge)),
        timed(lambda nudge: stats.chi2.sf((x + nudge) ** 2, 3)),
        relative(tails, places),
    )


def by_talbot(c, digits):
    """The one-sided Ornstein–Uhlenbeck tail at rate × duration 2."""
    with mp.workdps(digits):
        c = mp.mpf(c)
        later = mp.invertlaplace(lambda s: mp.pcfd(-s - 1, -c) / (s * mp.pcfd(-s, -c)), 2, method="talbot")
        return mp.nstr(mp.ncdf(-c) + mp.npdf(c) * later, digits + 3)


def ornstein_uhlenbeck():
    x, places = np.linspace(0.5, 6, 10**4), slice(None, None, 1111)
    ours = timed(lambda nudge: laws.OrnsteinUhlenbeckMax(2 + nudge, 1, sides=1).sf(x + nudge)[places])
    peer = timed(lambda nudge: [float(by_talbot(c + nudge, 15)) for c in x[places]])
    return (
        Timed(ours.seconds / x.size, ours.value),
        Timed(peer.seconds / x[places].size, peer.value),
        relative([by_talbot(c, 30) for c in x[places]]),
    )


def spending(looks):
    t = np.arange(1, looks + 1) / looks
    planned = 2 * special.ndtr(special.ndtri(0.0125) / np.sqrt(t))
    design = f"""suppressWarnings(getDesignGroupSequential(
        kMax = {looks}, alpha = 0.025 + nudge, sided = 1, typeOfDesign = "asOF"))$criticalValues"""
    return (
        timed(lambda nudge: sequential.spending_bounds(t, 0.025 + nudge, sides=1).bounds),
        timed_in_r("rpact", design, 100 // looks),
        lambda bounds: abs(stops(t, bounds).upper.cumsum() - planned).max() / 0.025,
    )


def one_factor(looks):
    """A mild correlation that is not Markov, and whose probability is a single integral.

    SciPy's easy case.
    """
    loadings, bounds = np.linspace(0.55, 0.95, looks), np.linspace(2.8, 2.2, looks)
    matrix, spread = np.outer(loadings, loadings), np.sqrt(1 - loadings**2)
    np.fill_diagonal(matrix, 1)

    def inside(v):
        high, low = ((side - loadings * v) / spread for side in (bounds, -bounds))
        return stats.norm.pdf(v) * (special.ndtr(high) - special.ndtr(low)).prod()

    return matrix, bounds, 1 - integrate.quad(inside, -9, 9, epsabs=1e-14, epsrel=1e-13)[0]


def gehan(looks):
    """Slud and Wei's trial, seen over twelve years.

    Past four looks the reference is quasi-random, to 1e-7.
    """
    trial, months = suprema.datasets.vacurg(), np.linspace(36, 144, looks)
    test = suprema.repeated_rank_test(
        trial.entry, trial.time, trial.event, trial.group, looks=months, alpha_per_look=0.05 / looks
    )
    matrix, bounds = test.covariance / np.sqrt(np.outer(*[test.covariance.diagonal()] * 2)), test.bounds
    if looks == 4:
        return matrix, bounds, sum(first_exit(matrix, bounds[:k], bounds[k]) for k in range(4))
    exits = (
        stats.multivariate_normal.cdf(
            [*bounds[:k], -bounds[k]],
            cov=matrix[: k + 1, : k + 1],
            lower_limit=[*-bounds[:k], -np.inf],
            abseps=3e-8,
            maxpts=2 * 10**6,
        )
        for k in range(looks)
    )
    return matrix, bounds, 2 * sum(exits)


def correlated(example, looks, peer="SciPy"):
    matrix, bounds, right = example(looks)
    ours = timed(lambda nudge: sequential.correlated_crossing_probability(matrix, bounds + nudge).total)
    if peer == "Miwa":
        setup = f"R <- matrix({r_vector(matrix.ravel())}, {looks}); b <- {r_vector(bounds)}"
        theirs = timed_in_r(
            "mvtnorm", "1 - pmvnorm(-b - nudge, b + nudge, corr = R, algorithm = Miwa())", 200, setup
        )
    else:
        cdf = partial(stats.multivariate_normal.cdf, cov=matrix, lower_limit=-bounds)
        theirs = timed(lambda nudge: 1 - cdf(bounds + nudge))
    return ours, theirs, lambda value: abs(np.ravel(value)[0] - right)


def logrank():
    rng = np.random.default_rng(0)
    times, events, group = rng.exponential(size=10**6), rng.random(10**6) < 0.7, rng.random(10**6) < 0.5
    latest = np.argsort(-times)
    share = np.cumsum(group[latest], dtype=np.longdouble) / np.arange(1, times.size + 1)
    z = (group[latest] - share)[events[latest]].sum() / np.sqrt((share * (1 - share))[events[latest]].sum())

    def by_scipy(nudge):
        samples = (stats.CensoredData.right_censored(times[g] + nudge, ~events[g]) for g in (~group, group))
        return stats.logrank(*samples).statistic

    return (
        timed(lambda nudge: suprema.logrank_test(times + nudge, events, group).statistic),
        timed(by_scipy),
        relative([-z]),
    )


def mean_change():
    """The reference is the known-variance law at the normal score of t, which is off by about 1/n."""
    n = 10**4
    x, k = np.random.default_rng(0).normal(size=n) + 0.06 * (np.arange(n) >= n / 2), np.arange(1, n)
    z = stats.norm.isf(stats.t.sf(suprema.mean_change_test(x, trim=0.15).statistic, n - 2))
    upper = np.where((k >= 1500) & (k <= n - 1500), z * np.sqrt(k * (n - k) / n), np.inf)
    return (
        timed(lambda nudge: suprema.mean_change_test(x + nudge * np.arange(n), trim=0.15).pvalue),
        timed_in_r("strucchange", "sctest(Fstats(x ~ 1, from = 0.15))$p.value", 0, f"x <- {r_vector(x)}"),
        relative([long_exits(-upper, upper, end=0.0).total]),
    )


def first_value():
    """In new processes, taken in turn. The interpreter's own start is not counted."""
    compileall.compile_dir(suprema.__path__[0], quiet=2)  # as installing does, and did for SciPy

    def seconds(code):
        clocked = f"import time; start = time.perf_counter(); {code}; print(time.perf_counter() - start)"
        return float(subprocess.run([sys.executable, "-c", clocked], capture_output=True, check=True).stdout)

    codes = "import suprema; suprema.laws.Kolmogorov(50, sides=1).sf(0.2)", "import scipy.special"
    ours, peer = map(statistics.median, zip(*([*map(seconds, codes)] for _ in range(15)), strict=True))
    return Timed(ours, None), Timed(peer, None), None


SMIRNOV, SCIPY_CDF = "`scipy.special.smirnov`", "`scipy.stats.multivariate_normal.cdf`"
#: The work, the peer, the least ratio aimed at, and the race.
RACES = [
    ("one-sided Kolmogorov 5% tail, n = 10⁴", SMIRNOV, 25, partial(kolmogorov_tail, 10**4)),
    ("the same, n = 10⁵", SMIRNOV, 250, partial(kolmogorov_tail, 10**5)),
    ("the same, n = 10⁶", SMIRNOV, 2500, partial(kolmogorov_tail, 10**6)),
    ("one-sided Kolmogorov table, n = 1…1000, five levels", "`scipy.special.smirnovi`", 30, kolmogorov_table),
    ("one-sided Kolmogorov tail, 10⁴ points, n = 20", SMIRNOV, 5, partial(kolmogorov_points, 20)),
    ("the same, n = 100", SMIRNOV, 5, partial(kolmogorov_points, 100)),
    ("two-sided Kolmogorov test at 5%, n = 10⁴", "R's `ks.test(exact = TRUE)`", 10, kolmogorov_two_sided),
    ("one-sided crossing-hazards tail, 10⁶ points", "`scipy.stats.chi2.sf`", 3, partial(chi_squared, 10**6)),
    ("the same, one scalar", "`scipy.stats.chi2.sf`", 3, partial(chi_squared, 1)),
    ("Ornstein–Uhlenbeck tail, a point of 10⁴", "mpmath's Talbot, 15 digits", 300, ornstein_uhlenbeck),
    ("O'Brien–Fleming spending bounds, 5 looks", "rpact", 25, partial(spending, 5)),
    ("the same, 20 looks", "rpact", 25, partial(spending, 20)),
    ("four correlated looks of Slud and Wei's trial", SCIPY_CDF, 15, partial(correlated, gehan, 4)),
    ("the same four correlated looks", "mvtnorm's Miwa", 1, partial(correlated, gehan, 4, "Miwa")),
    ("eight correlated looks of that trial", SCIPY_CDF, 5, partial(correlated, gehan, 8)),
    ("four correlated looks with one common factor", SCIPY_CDF, 15, partial(correlated, one_factor, 4)),
    ("eight correlated looks with one common factor", SCIPY_CDF, 5, partial(correlated, one_factor, 8)),
    ("log-rank test, N = 10⁶", "`scipy.stats.logrank`", 3, logrank),
    ("mean change with its p-value, n = 10⁴", "strucchange's `Fstats`, `sctest`", 50, mean_change),
    ("`import suprema` and a first value", "`import scipy.special`", 1 / 1.3, first_value),
]
