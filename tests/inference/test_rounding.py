"""Values on a grid are tested on that grid."""

import itertools
import json
import math

import numpy as np
import pytest
from scipy import stats

from suprema import anderson_darling_sup_test, hazard_change_test, kolmogorov_test, kuiper_test

TESTS = [kolmogorov_test, kuiper_test, anderson_darling_sup_test]
LAW = stats.norm(10, 2)
DRAWS = LAW.rvs(size=300, random_state=1)


@pytest.mark.parametrize("test", TESTS[1:])
@pytest.mark.parametrize("masses", [(0.2, 0.3, 0.5), (0.25, 0.25, 0.25, 0.25), (0.05, 0.15, 0.7, 0.1)])
def test_a_discrete_pvalue_against_every_sample(test, masses):
    atoms, levels = np.arange(len(masses)), np.cumsum(masses)
    samples = np.array(list(itertools.combinations_with_replacement(atoms, 4)))
    counts = (samples[:, :, None] == atoms).sum(axis=1)
    gaps = counts.cumsum(axis=1) / 4 - levels
    inside = (levels > 0.08) & (levels < 0.92)
    if test is kuiper_test:
        values, options = np.ptp(gaps, axis=1), {}
    else:
        values, options = (
            abs(2 * gaps[:, inside] / np.sqrt(levels * abs(1 - levels))[inside]).max(axis=1),
            {"trim": 0.08},
        )
    chances = stats.multinomial.pmf(counts, 4, masses)
    for x, value in list(zip(samples, values, strict=True))[::3]:
        result = test(x, stats.rv_discrete(values=(atoms, masses)), **options)
        assert (result.statistic, result.pvalue) == pytest.approx(
            (value, chances[values >= value - 1e-9].sum())
        )


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(("step", "origin"), [(1, 0), (0.1, 0), (2.54, 0.3)])
def test_rounded_values_have_the_law_of_their_cells(test, step, origin):
    cells, every = np.rint((DRAWS - origin) / step), np.arange(-150, 400)
    masses = np.diff(LAW.cdf(origin + step * (every + 0.5)), prepend=0)
    want = test(cells, stats.rv_discrete(values=(every, masses)))
    result = test(origin + step * cells, LAW, rounding="nearest")
    assert result.statistic == pytest.approx(want.statistic)
    assert result.pvalue == pytest.approx(want.pvalue, rel=0.15 if want.standard_error else 1e-6)
    assert f"step {step}" in result.note


@pytest.mark.parametrize("test", TESTS)
def test_a_large_discrete_sample_is_simulated(test, monkeypatch):
    x = np.rint(DRAWS)
    exact = test(x, LAW)
    monkeypatch.setattr("suprema.inference.one_sample.discrete.MOST_EXACT", 10)
    monkeypatch.setattr("suprema.inference.one_sample.discrete.MOST_KUIPER_WORK", 10)
    result = test(x, LAW)
    assert (exact.method, result.method) == ("exact, discrete", "simulation")
    assert result.pvalue == pytest.approx(exact.pvalue, abs=4 * result.standard_error)


@pytest.mark.parametrize("scale", [1, 30, 2 * math.pi / 12])
def test_even_months_fit_perfectly(scale):
    assert kuiper_test(scale * np.tile(range(1, 13), 100), period=12 * scale).pvalue == 1
    assert kuiper_test(scale * np.tile([*range(1, 13), 1, 2], 100), period=12 * scale).pvalue < 1e-6


def test_fine_rounding_changes_nothing():
    assert kolmogorov_test(DRAWS.round(3), LAW) == kolmogorov_test(DRAWS.round(3), LAW, resolution=0)


def test_the_rounding_is_asked_for_only_where_the_verdict_hangs_on_it():
    ages = np.floor(LAW.rvs(size=3000, random_state=0))
    with pytest.raises(ValueError, match="depends on how it was rounded"):
        kolmogorov_test(ages, LAW)
    assert kolmogorov_test(ages, LAW, rounding="down").pvalue > 0.05
    assert kolmogorov_test(ages + 3, LAW).pvalue < 1e-10
    # No waiting time is 0, as hundreds would be unless they were rounded up.
    waits = np.ceil(stats.expon(scale=5).rvs(size=3000, random_state=0))
    assert "rounded up" in kolmogorov_test(waits, stats.expon(scale=5)).note


def test_piles_that_no_rounding_explains_are_a_misfit():
    for x in ([7, 11] * 50, [12.0] * 50, np.maximum(DRAWS, 9.123456)):
        assert kolmogorov_test(x, LAW).pvalue < 1e-3


def test_an_uneven_grid():
    result = kolmogorov_test(np.log(np.rint(DRAWS)), lambda x: LAW.cdf(np.exp(x)))
    assert "uneven" in result.note and result.pvalue > 0.05


@pytest.mark.parametrize("record", [np.ceil, np.floor, np.rint, lambda t: np.rint(30.44 * np.ceil(t))])
@pytest.mark.parametrize("censored", [False, True])
def test_a_constant_hazard_in_whole_months(record, censored):
    """Taken as exact, such times always show a change."""
    pvalues = []
    for seed in range(12):
        life, end = np.random.default_rng(seed).exponential([[12], [30 if censored else 1e9]], (2, 5000))
        pvalues.append(hazard_change_test(record(np.minimum(life, end)), life <= end, resamples=199).pvalue)
    assert np.median(pvalues) > 0.2


def test_a_change_in_whole_months_is_found_with_both_rates(tmp_path):
    draws = np.random.default_rng(0).exponential(12, 20_000)
    result = hazard_change_test(np.ceil(np.where(draws < 9, draws, 9 + (draws - 9) / 2)))
    assert (result.location, result.pvalue < 1e-100, "rounded up" in result.note) == (9, True, True)
    assert (result.rate_before, result.rate_after) == pytest.approx((1 / 12, 1 / 6), rel=0.03)
    assert len(result.plot(tmp_path / "plot.png").axes) == 2


def test_times_of_which_only_some_were_rounded_are_refused():
    life = np.random.default_rng(0).exponential(12, 2000)
    with pytest.raises(ValueError, match="only some were rounded"):
        hazard_change_test(np.append(life[:1000], np.ceil(life[1000:])))


def test_the_command_gives_the_method_and_the_note(cli, tmp_path):
    np.savetxt(tmp_path / "a.csv", np.floor(DRAWS), "%d", header="x", comments="")
    printed = json.loads(cli("test kolmogorov a.csv --cdf norm:10,2 --rounding down --json").out)
    assert printed["method"] == "exact, discrete" and "rounded down" in printed["notes"][-1]
    assert printed["pvalue"] == kolmogorov_test(np.floor(DRAWS), LAW, rounding="down").pvalue
