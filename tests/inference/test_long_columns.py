"""Long columns are worked through in blocks. No result depends on where a block ends."""

import numpy as np
import pytest
from scipy import special

import suprema
from suprema.inference.survival.risk_sets import risk_sets

rng = np.random.default_rng(0)
TIME, EVENT, FIRST = rng.exponential(size=600).round(4), rng.random(600) < 0.7, rng.random(600) < 0.5
JOBS = {
    "logrank": lambda: suprema.logrank_test(TIME, EVENT, FIRST).statistic,
    "crossing": lambda: suprema.crossing_hazards_test(TIME, EVENT, FIRST).pvalue,
    "looks": lambda: (
        suprema.repeated_rank_test(
            TIME[::-1], TIME, EVENT, FIRST, looks=[0.5, 2, 9], alpha_per_look=0.01
        ).covariance
    ),
    "limits": lambda: [(curve := suprema.kaplan_meier(TIME, EVENT)).low, curve.high],
    "jumps": lambda: (
        suprema.kolmogorov_test(TIME.round(2), lambda x: special.ndtr(np.floor(x * 50) / 50)).statistic
    ),
}


@pytest.mark.parametrize("name", JOBS)
def test_short_blocks_give_the_same_bits(monkeypatch, name):
    whole = JOBS[name]()
    monkeypatch.setattr("suprema.numerics.arrays._BLOCK", 7)
    np.testing.assert_array_equal(JOBS[name](), whole)


@pytest.mark.parametrize("information", ["exposure", "observed", "model"])
@pytest.mark.parametrize("alternative", ["less", "greater"])
@pytest.mark.parametrize("block", [1, 7])
def test_the_peak_of_the_hazard_score_is_found_in_parts(monkeypatch, information, alternative, block):
    def found():
        settings = {"information": information, "alternative": alternative, "method": "asymptotic"}
        result = suprema.hazard_change_test(TIME[:80].round(2), EVENT[:80], **settings)
        return result.statistic, result.location, result.events_before, result.rate_before, result.rate_after

    whole = found()
    monkeypatch.setattr("suprema.inference.survival.hazard_score.BLOCK", block)
    assert found() == whole


@pytest.mark.parametrize("decimals", [1, 4, 12])
def test_rows_are_counted_with_many_ties_few_or_none(decimals):
    time = np.random.default_rng(1).exponential(size=600).round(decimals)
    table, (_, row) = risk_sets(time, EVENT, FIRST), np.unique(time, return_inverse=True)
    np.testing.assert_array_equal(table.events, np.bincount(row, EVENT))
    np.testing.assert_array_equal(table.events_first, np.bincount(row, EVENT & FIRST))
