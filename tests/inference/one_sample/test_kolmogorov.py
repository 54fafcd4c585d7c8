import itertools
import math
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from suprema import datasets, kolmogorov_test

ALTERNATIVES = ("two-sided", "greater", "less")
every_alternative = pytest.mark.parametrize("alternative", ALTERNATIVES)
HOURS, EXPONENTIAL = datasets.breakdown().time, stats.expon(scale=70)


def largest_gap(x, cdf, grid, alternative):
    """The statistic from its definition, on a grid."""
    gaps = (np.array(x) <= grid[:, None]).mean(axis=1) - cdf(grid)
    return max(0, {"two-sided": abs(gaps), "greater": gaps, "less": -gaps}[alternative].max())


@pytest.mark.parametrize(
    ("alternative", "statistic", "pvalue", "location", "sign"),
    [
        ("two-sided", 0.260812120828326, 0.431272632279634, 29, 1),
        ("greater", 0.260812120828326, 0.217316215675929, 29, 1),
        ("less", 0.0970994564915906, 0.776421108739512, 409, -1),
    ],
)
def test_the_breakdown_times_against_r(alternative, statistic, pvalue, location, sign):
    """ks.test(x, "pexp", 1/70, exact = TRUE) in R 4.2.2."""
    result = kolmogorov_test(HOURS, EXPONENTIAL, alternative=alternative)
    assert (result.statistic, result.pvalue) == pytest.approx((statistic, pvalue), rel=1e-13)
    assert (result.location, result.sign, result.method, result.note) == (location, sign, "exact", None)


def test_the_band_is_centred_on_the_estimate_of_example_1_5():
    """Desu and Raghavarao give Fₙ(46) = 0.7."""
    result = kolmogorov_test(HOURS, EXPONENTIAL)
    at, margin = result.band.x.tolist().index(46), stats.kstwo.ppf(0.95, 10)
    assert [column[at] for column in result.band[1:]] == pytest.approx([0.7, 0.7 - margin, 1])


@every_alternative
@given(st.lists(st.integers(-2, 12), min_size=1, max_size=12))
def test_the_statistic_with_ties(alternative, tenths):
    x, grid = np.array(tenths) / 10, np.arange(-2, 13) / 10
    result = kolmogorov_test(x, lambda v: np.clip(v, 0, 1), alternative=alternative, resolution=0)
    want = largest_gap(x, stats.uniform.cdf, np.concatenate([grid, grid - 1e-13]), alternative)
    assert result.statistic == pytest.approx(want, abs=1e-12)
    assert result.ties == len(tenths) - len(set(tenths))


@every_alternative
@given(seed=st.integers(0, 1000), confidence=st.floats(0.05, 0.99))
def test_the_band_holds_the_hypothesis_unless_the_test_rejects_it(alternative, seed, confidence):
    x = np.random.default_rng(seed).random(15)
    result = kolmogorov_test(x, lambda v: np.clip(v, 0, 1), alternative=alternative, confidence=confidence)
    ends = np.concatenate([[0], result.band.x[1:], [1]])
    holds = np.all((result.band.low <= ends[:-1]) & (ends[1:] <= result.band.high))
    assert holds == (result.pvalue > 1 - confidence)


@every_alternative
@pytest.mark.parametrize("masses", [(0.2, 0.3, 0.5), (0.25, 0.5, 0.25), (0.01, 0.09, 0.9)])
def test_a_discrete_pvalue_against_every_sample(alternative, masses):
    atoms = np.array([0, 1, 2.5])
    law = stats.rv_discrete(values=(atoms, masses))
    samples = list(itertools.combinations_with_replacement(atoms, 4))
    gaps = np.array([largest_gap(x, law.cdf, atoms, alternative) for x in samples])
    chances = stats.multinomial.pmf([[x.count(atom) for atom in atoms] for x in samples], 4, masses)
    for x, gap in zip(samples, gaps, strict=True):
        result = kolmogorov_test(x, law, alternative=alternative)
        assert result.statistic == pytest.approx(gap, abs=1e-15)
        assert result.pvalue == pytest.approx(chances[gaps >= gap - 1e-9].sum(), rel=1e-12)
        assert (result.method, result.note) == ("exact, discrete", None)


def test_a_step_function_has_the_law_of_its_distribution():
    x, law = [0, 1, 1, 2, 4, 4, 5], stats.poisson(1)
    assert kolmogorov_test(x, lambda v: law.cdf(v)).pvalue == pytest.approx(kolmogorov_test(x, law).pvalue)


@pytest.mark.parametrize("x", [[0.3], [0.3, -1.2, 2.4]])
@pytest.mark.parametrize(
    "cdf",
    [stats.norm, stats.norm(0, 1).cdf, NormalDist(), NormalDist().cdf, lambda v: math.erfc(-v / 2**0.5) / 2],
)
def test_each_way_to_give_the_distribution(x, cdf):
    assert kolmogorov_test(x, cdf).pvalue == pytest.approx(stats.kstest(x, "norm").pvalue, rel=1e-12)


def test_a_steep_function_is_not_taken_for_one_with_jumps():
    assert kolmogorov_test(1e10 + np.array([-1.0, 0.2, 0.7]), stats.norm(1e10)).method == "exact"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x": []}, "x "),
        ({"x": [1, math.nan]}, "x"),
        ({"cdf": "norm"}, "must be a function or a SciPy distribution"),
        ({"cdf": stats.norm.pdf}, "is it a density"),
        ({"cdf": stats.norm(0, -1)}, "are its parameters valid"),
        ({"cdf": stats.gamma}, "could not be evaluated"),
        ({"cdf": lambda v: v}, r"must give values in \[0, 1\], but gives 2 at 2"),
        ({"cdf": lambda v: 0.5}, "one value a point"),
        ({"x": [1, 2, 4, 9], "cdf": stats.norm(4, 9.5**0.5)}, "fitted to these data"),
        ({"resolution": 0.3}, "not multiples"),
        ({"cdf": stats.poisson(1), "rounding": "up"}, "grid of its own"),
        ({"alternative": "larger"}, "alternative must be one of"),
        ({"confidence": 95}, "confidence must be"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        kolmogorov_test(**{"x": [1, 2], "cdf": stats.norm} | arguments)


def test_the_plot_marks_the_largest_gap(tmp_path):
    (axes,) = kolmogorov_test(HOURS, EXPONENTIAL).plot(tmp_path / "band.svg").axes
    sample, hypothesis, gap = axes.lines
    assert np.unique(sample.get_ydata()) == pytest.approx(np.arange(11) / 10)
    assert hypothesis.get_ydata() == pytest.approx(EXPONENTIAL.cdf(hypothesis.get_xdata()))
    assert gap.get_xydata() == pytest.approx(np.array([[29, 0.6], [29, EXPONENTIAL.cdf(29)]]))
    assert axes.collections[0].get_label() == "95% confidence band"
