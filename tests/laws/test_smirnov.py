"""`Smirnov` against every split, against paths counted in integers, and against SciPy at large sizes."""

import math
import pickle
import statistics
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from suprema.derivations.references import two_samples as reference
from suprema.laws import Kolmogorov, Smirnov
from suprema.numerics.paths.lattice import Lattice

sides = st.sampled_from([1, 2])


def log(fraction):
    with mp.workdps(30):
        return float(mp.log(mp.mpf(fraction.numerator) / fraction.denominator))


@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize(("m", "n"), [(1, 1), (1, 6), (3, 3), (4, 4), (6, 4), (3, 7)])
def test_every_function_against_every_split(m, n, sides):
    law, gaps = Smirnov(m, n, sides=sides), reference.enumerated(m, n, sides)
    values = sorted(set(gaps))
    x, tails = np.array(values, dtype=float), [reference.share_from(gaps, value) for value in values]
    upper, lower = np.array(tails, dtype=float), np.array([1 - tail for tail in tails], dtype=float)
    for each in (law, law.compile(), pickle.loads(pickle.dumps(law))):
        for rounding in (0, 3e-16, -1e-9):
            np.testing.assert_array_equal(each.sf(x + rounding), upper)
            np.testing.assert_array_equal(each.cdf(x + rounding), lower)
        np.testing.assert_array_equal(each.sf(x + 1e-9), [*upper[1:], 0])
        np.testing.assert_allclose(each.logsf(x), np.log(upper), rtol=1e-12)
        np.testing.assert_array_equal(each.isf(upper), x)
        np.testing.assert_array_equal(each.isf(upper * 0.999), [*x[1:], np.inf])
        np.testing.assert_array_equal(each.ppf([*lower[1:], 1]), x)
        np.testing.assert_array_equal(each.ppf(lower + 1e-9), x)
        np.testing.assert_array_equal(each.sf([-np.inf, np.inf, np.nan]), [1, 0, np.nan])
        np.testing.assert_array_equal(each.isf([0, 1, np.nan]), [np.inf, x[0], np.nan])
    assert law.support() == (x[0], 1)
    assert law.mean() == pytest.approx(statistics.mean(gaps), rel=1e-14)
    assert law.var() == pytest.approx(statistics.pvariance(gaps), rel=1e-13)
    seen = law.rvs(4000, rng=0)
    assert set(seen) <= set(x)
    assert np.abs((seen[:, None] >= x).mean(axis=0) - upper).max() < 0.03


@settings(max_examples=150)
@given(st.integers(1, 300), st.integers(0, 600), sides, st.floats(0, 1), st.sampled_from([1, 2, 4, 12]))
def test_both_tails_against_counted_paths(m, more, sides, share, power):
    lattice = Lattice(m, m + more, sides)
    level = Fraction(lattice.lowest + 1 + int((lattice.units - lattice.lowest) * share**power), lattice.units)
    law, tail = Smirnov(m + more, m, sides=sides), reference.counted_tail(m, m + more, level, sides)
    assert law.logsf(float(level)) == pytest.approx(log(tail), abs=2e-12, rel=1e-14)
    assert law.logcdf(float(level)) == pytest.approx(log(1 - tail), abs=2e-12, rel=1e-14)


@pytest.mark.parametrize("level", [Fraction(1, 2000), Fraction(1, 100), Fraction(3, 5), Fraction(999, 1000)])
@pytest.mark.parametrize("sides", [1, 2])
def test_the_logarithms_go_on_where_a_tail_underflows(level, sides):
    law, tail = Smirnov(2000, 3000, sides=sides), reference.counted_tail(2000, 3000, level, sides)
    assert law.logsf(float(level)) == pytest.approx(log(tail), abs=1e-11, rel=1e-14)
    assert law.logcdf(float(level)) == pytest.approx(log(1 - tail), abs=1e-11, rel=1e-14)


def test_one_sided_ballot_theorem():
    """For coprime sizes, one path in m + n stays below the diagonal."""
    assert Smirnov(5000, 7001, sides=1).cdf(1e-12) == pytest.approx(1 / 12_001, rel=1e-11)


def test_rounding_does_not_add_up_along_a_long_strip():
    """A kernel's sum may be off by 1e-16 at each of 28,000 steps, which is 1e-10 of this tail."""
    x, y = np.arange(14_313) / 14_313, np.arange(15_170) / 15_170
    theirs = stats.ks_2samp(x, y + 0.0175, method="exact")
    assert Smirnov(14_313, 15_170).sf(theirs.statistic) == pytest.approx(theirs.pvalue, rel=5e-11, abs=0)


def test_large_unequal_sizes_against_scipy():
    x, y = np.arange(10_000) / 10_000, np.arange(11_001) / 11_001
    for shift in (0.005, 0.02, 0.03, 0.1):
        theirs = stats.ks_2samp(x, y + shift, method="exact")
        assert Smirnov(10_000, 11_001).sf(theirs.statistic) == pytest.approx(theirs.pvalue, rel=1e-10, abs=0)


@pytest.mark.parametrize("sides", [1, 2])
def test_against_a_huge_sample_it_is_kolmogorov_s_law(sides):
    x = np.array([0.011, 0.05, 0.2, 0.6])
    ours, limit = Smirnov(10**12, 50, sides=sides), Kolmogorov(50, sides=sides)
    np.testing.assert_allclose(ours.sf(x), limit.sf(x), rtol=1e-8)
    np.testing.assert_allclose(ours.cdf(x), limit.cdf(x), rtol=1e-6)


@given(st.integers(1, 400), st.integers(1, 3000), sides, st.floats(-40, -1e-6))
def test_the_critical_value_is_the_least_that_holds_the_level(m, n, sides, log_p):
    law, p, step = Smirnov(m, n, sides=sides), math.exp(log_p), 0.5 / math.lcm(m, n)
    x = law.isf(p)
    lattice = Lattice(min(m, n), max(m, n), sides)
    level = min(round(min(x, 2) * lattice.units), lattice.units + 1) - 1
    while lattice.attained_from(level) > level:
        level -= 1
    assert law.sf(x) <= p < law.sf(level / lattice.units)
    below = law.ppf(p)
    assert law.cdf(below) < p <= law.cdf(below + step)


def test_past_the_exact_sizes_the_law_keeps_its_steps():
    n, h = 10**6, 1700
    law, exact = Smirnov(n, n), Smirnov(n, n, method="exact")
    assert (law.method_used, Smirnov(10**5, 10**9).method_used) == ("corrected", "exact")
    assert law.sf(h / n) == law.sf((h - 0.9) / n) == pytest.approx(exact.sf(h / n), rel=2e-6)
    assert law.isf([0.05, 0.01]).tolist() == exact.isf([0.05, 0.01]).tolist()


def test_it_broadcasts():
    table = Smirnov([[5], [8]], [7, 8, 20]).isf(0.05)
    assert table.tolist() == [[Smirnov(m, n).isf(0.05) for n in (7, 8, 20)] for m in (5, 8)]
    assert Smirnov([5, 8], 7).rvs((3, 2), rng=1).shape == (3, 2)
    assert Smirnov([5, 8], 7).mean().tolist() == [Smirnov(5, 7).mean(), Smirnov(8, 7).mean()]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Smirnov(0, 3), "m must"),
        (lambda: Smirnov(3, 2.5), "n must"),
        (lambda: Smirnov(3, 4).pdf(0.5), "finitely many"),
        (lambda: Smirnov(3, 4).isf(1.5), "probability"),
        (lambda: Smirnov(1000, 1001).mean(), "corrected"),
        (lambda: Smirnov([3, 4], 5).compile(), "one value"),
        (lambda: Smirnov(10**7, 10**7, method="exact").sf(0.1), "1,000,000"),
    ],
)
def test_what_cannot_be_had_is_refused_with_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
