"""The binomial test and design against fractions, SciPy and searches of every case."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from suprema import binomial_design, binomial_test
from suprema.derivations.references.one_sample.binomial import exact_mass, smallest_design
from suprema.inference.one_sample.binomial_law import INTERVALS, first_true

alternatives = st.sampled_from(["two-sided", "less", "greater"])
twentieths = st.integers(0, 20).map(lambda k: Fraction(k, 20))
outcomes = st.integers(1, 40).flatmap(lambda n: st.tuples(st.integers(0, n), st.just(n)))


@given(st.integers(0, 300), st.integers(-50, 400))
def test_the_search_finds_the_threshold_from_any_guess(threshold, guess):
    assert first_true(lambda k: k >= threshold, 5, 200, guess) == min(max(threshold, 5), 200)


@given(outcomes, twentieths, alternatives, st.sampled_from(["0.25", "0.05", "0.01"]))
def test_pvalue_and_region_equal_those_in_fractions(outcome, p, alternative, alpha):
    s, n = outcome

    def exact(count):
        less, greater = exact_mass(n, p, 0, count), exact_mass(n, p, count, n)
        return {"less": less, "greater": greater, "two-sided": min(1, 2 * min(less, greater))}[alternative]

    result = binomial_test(s, n, p, alternative=alternative, alpha=float(alpha), p1=0.3)
    assert result.pvalue == pytest.approx(float(exact(s)), rel=1e-13, abs=0)
    rejected = [count for count in range(n + 1) if exact(count) <= Fraction(alpha)]
    low, high = result.critical_low, result.critical_high
    assert rejected == [*range(0 if low is None else low + 1), *range(high or n + 1, n + 1)]
    for chance, got in [(p, result.size), (Fraction(3, 10), result.power_at_p1)]:
        assert got == pytest.approx(
            float(sum(exact_mass(n, chance, k, k) for k in rejected)), rel=1e-13, abs=0
        )
    assert result.power([[0.3]]).tolist() == [[result.power_at_p1]]


@given(outcomes, alternatives, st.sampled_from([("clopper-pearson", "exact"), ("wilson", "wilson")]))
def test_intervals_equal_scipys(outcome, alternative, names):
    result = binomial_test(*outcome, alternative=alternative, confidence=0.9, interval=names[0])
    expected = stats.binomtest(*outcome, alternative=alternative).proportion_ci(0.9, names[1])
    assert (result.low, result.high) == pytest.approx(expected, abs=1e-11)


@given(st.integers(2, 15), st.floats(0, 1), alternatives, st.sampled_from(INTERVALS))
def test_coverage_is_the_sum_over_covering_counts(n, p, alternative, interval):
    results = [binomial_test(s, n, alternative=alternative, interval=interval) for s in range(n + 1)]
    expected = sum(exact_mass(n, Fraction(p), s, s) for s, r in enumerate(results) if r.low <= p <= r.high)
    assert results[0].coverage(p) == pytest.approx(float(expected), rel=1e-10, abs=1e-300)


def test_extremes():
    assert binomial_test(1, 10, 1e-20, alternative="greater").pvalue == pytest.approx(1e-19, rel=1e-14, abs=0)
    assert [binomial_test(s, 5, p).pvalue for s, p in [(0, 0), (1, 0), (5, 1), (4, 1)]] == [1, 0, 1, 0]
    none = binomial_test(0, 10**12, 0.5)
    assert (none.low, none.high) == (0, pytest.approx(-math.expm1(math.log(0.025) / 1e12), rel=1e-12, abs=0))
    assert binomial_test(2, 2, 0.1, alternative="greater", alpha=0.01).critical_high == 2


def test_the_exact_limit_is_right_where_scipys_inverse_is_not():
    result = binomial_test(1000, 10**9, 1e-6)
    poisson = stats.chi2.ppf([0.025, 0.975], [2000, 2002]) / 2e9
    assert [result.low, result.high] == pytest.approx(poisson, rel=1e-7, abs=0)


@given(outcomes, st.floats(0.01, 0.99), alternatives)
def test_the_normal_region_is_where_the_normal_pvalue_is_small(outcome, p, alternative):
    result = binomial_test(*outcome, p, alternative=alternative, method="normal")
    low, high = result.critical_low, result.critical_high
    rejects = (low is not None and outcome[0] <= low) or (high is not None and outcome[0] >= high)
    assert rejects == (result.pvalue < 0.05)


def test_the_documented_error_of_the_normal_method():
    exact, normal = (binomial_test(28, 100, 0.2, method=method).pvalue for method in ("exact", "normal"))
    assert round(1 - normal / exact, 2) == 0.11


@pytest.mark.parametrize(("alpha", "power"), [("0.05", "0.8"), ("0.1", "0.9"), ("0.25", "0.4375")])
def test_designs_equal_a_search_of_every_case(alpha, power):
    for p0, p1 in ((Fraction(a, 10), Fraction(b, 10)) for a in range(9) for b in range(a + 2, 11)):
        n, critical = smallest_design(p0, p1, Fraction(alpha), Fraction(power))
        design = binomial_design(p0, p1, float(alpha), float(power))
        mirrored = binomial_design(1 - p0, 1 - p1, float(alpha), float(power))
        assert (design.n, design.critical, mirrored.n, mirrored.critical) == (n, critical, n, n - critical)


@pytest.mark.parametrize(("p0", "p1"), [(0.5, 0.51), (0.2, 0.21), (0.001, 0.002), (0.97, 0.98)])
def test_no_smaller_large_design_exists(p0, p1):
    design = binomial_design(p0, p1, 0.025, 0.9)
    sizes = np.arange(1, design.n + 1)
    powers = stats.binom.sf(stats.binom.isf(0.025, sizes, p0), sizes, p1)
    assert sizes[powers >= 0.9].tolist() == [design.n]


def test_rare_events():
    assert binomial_design(1e-20, 1e-9).n == math.ceil(math.log(0.2) / math.log1p(-1e-9))
    assert binomial_design(1e-9, 0).n == math.ceil(math.log(0.05) / math.log1p(-1e-9))


def test_the_approximations_of_example_1_2():
    approximations = binomial_design(0.2, 0.35).approximations
    assert approximations["normal"] == pytest.approx((50, 16, 0.0308, 0.7199), abs=5e-5)
    assert approximations["levin-chen"][:3] == pytest.approx((57, 17, 0.0505), abs=5e-5)
    assert binomial_design(0.8, 0.65).approximations["levin-chen"][:2] == (57, 40)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: binomial_test(5, 4), "successes must be an integer from 0 to 4"),
        (lambda: binomial_test(0.5, 4), "successes must"),
        (lambda: binomial_test(0, 10**13), "n must"),
        (lambda: binomial_test(1, 4, math.nan), "p must"),
        (lambda: binomial_test(1, 4, confidence=95), "confidence must"),
        (lambda: binomial_test(1, 4, 0, method="normal"), "normal method needs"),
        (lambda: binomial_test(1, 4).power(2), "p must"),
        (lambda: binomial_design(0.2, 0.2), "p1 must differ"),
        (lambda: binomial_design(0.2, 0.4, 0.8, 0.05), "power must exceed alpha"),
        (lambda: binomial_design(0.5, 0.500001), "too close"),
        (lambda: binomial_design(0, 1e-20), "too close"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_short_tail_survives_the_underflow_of_its_last_term():
    tail = float(exact_mass(1075, Fraction(1, 2), 1037, 1075))
    assert binomial_test(1037, 1075, 0.5).pvalue == pytest.approx(2 * tail, rel=1e-12, abs=0)
    assert binomial_test(38, 1075, 0.5).pvalue == pytest.approx(2 * tail, rel=1e-12, abs=0)
    assert binomial_test(0, 1075, 0.5, alternative="greater", alpha=1e-255).critical_high == 1039
