"""Two samples and many comparisons, beside SciPy and R's mvtnorm."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
from scipy import optimize, stats

from suprema import laws
from suprema.derivations.references import comparisons as correlated_max
from suprema.derivations.references import two_samples as two_sample
from suprema.inference.two_sample import smirnov_test
from suprema.laws import _correlated_max
from suprema.numerics.paths.lattice import Lattice

from .timing import r_vector, timed, timed_in_r


def afresh(call):
    """Each time as a first call: the laws keep what they have computed."""

    def first(_):
        for cached in (Lattice.tails, _correlated_max._of_groups, _correlated_max._of_matrix):
            cached.cache_clear()
        return call()

    return timed(first)


def two_samples(tail):
    """Normal samples of 10,000 and 11,001 values, moved apart until the p-value is near `tail`."""
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=10_000), rng.normal(size=11_001)
    gap = laws.Smirnov(x.size, y.size, method="limit").isf(tail)
    shifts = np.linspace(-0.05, 0.2, 500)
    y = y + min(shifts, key=lambda shift: abs(stats.ks_2samp(x, y + shift, method="asymp").statistic - gap))
    level = Fraction(smirnov_test(x, y).statistic).limit_denominator(x.size * y.size)
    right = two_sample.counted_tail(x.size, y.size, level, 2)
    return (
        afresh(lambda: smirnov_test(x, y).pvalue),
        timed(lambda _: stats.ks_2samp(x, y, method="exact").pvalue),
        lambda value: abs(float(Fraction(float(value)) / right - 1)),
    )


def off_by(loadings, df):
    """The relative error of a 5% point, against plain quadrature."""
    right = optimize.brentq(lambda x: correlated_max.tails(x, loadings, df, 2)[0] - 0.05, 1.5, 5, xtol=1e-13)
    return lambda value: abs(np.ravel(value)[0] / right - 1)


def dunnett(treatments, each):
    control, *groups = np.random.default_rng(0).normal(size=(treatments + 1, each))
    df = (treatments + 1) * (each - 1)

    def theirs(_):
        result = stats.dunnett(*groups, control=control, rng=0)
        low, high = result.confidence_interval()
        return (high[0] - low[0]) / (high[0] + low[0]) * result.statistic[0]

    return (
        afresh(lambda: laws.Dunnett(treatments, df).isf(0.05)),
        timed(theirs),
        off_by([[math.sqrt(0.5)]] * treatments, df),
    )


def general(size, df, method="auto"):
    """Two common factors, which the law takes for a matrix with no structure, and quadrature can check."""
    angles = np.linspace(0, 1.5, size)
    loadings = 0.8 * np.column_stack([np.cos(angles), np.sin(angles)])
    matrix = correlated_max.correlation_of(loadings)
    call = f"qmvt(0.95, tail = 'both.tails', df = {0 if df == math.inf else df}, corr = m)$quantile"
    return (
        afresh(lambda: laws.CorrelatedMax(matrix, df, method=method).isf(0.05)),
        timed_in_r("mvtnorm", call, 2, f"set.seed(1); m <- matrix({r_vector(matrix.ravel())}, {size})"),
        off_by(loadings, df),
    )


KS, DUNNETT, QMVT = '`ks_2samp(method="exact")`', "`scipy.stats.dunnett`'s interval", "mvtnorm's `qmvt`"
#: The work, the peer, the least ratio aimed at, and the race.
RACES = [
    *(
        (f"two samples of 10,000 and 11,001, p near {tail:g}", KS, 2, partial(two_samples, tail))
        for tail in (0.5, 0.05, 1e-3, 1e-10)
    ),
    *(
        (f"Dunnett's 5% point, {count} treatments of 6 values", DUNNETT, 10, partial(dunnett, count, 6))
        for count in (3, 10)
    ),
    *(
        (f"5% point of {size} correlated statistics, df = {df}", QMVT, 2, partial(general, size, df))
        for size in (5, 10, 13, 24)
        for df in (math.inf, 20)
    ),
    ("5% point of 100 correlated statistics, df = inf", QMVT, 2, partial(general, 100, math.inf)),
    ("5% point of 10 correlated statistics by `qmc`, df = 20", QMVT, 2, partial(general, 10, 20, "qmc")),
]
