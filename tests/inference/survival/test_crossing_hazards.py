"""The crossing-hazards test against its definition, relabelling by relabelling."""

import itertools
import math

import numpy as np
import pytest
from scipy.stats import fisher_exact

from suprema import crossing_hazards_test, datasets, laws
from suprema.derivations.references.survival import procedures as reference
from suprema.derivations.references.survival.ranks import savage_sums
from suprema.derivations.simulation.null_trials import NullTrial
from suprema.inference.survival import crossing_limits
from suprema.inference.survival.relabelling import Relabelling

ALTERNATIVES = ["two-sided", "less", "greater"]
SMALL = {
    "uncensored": ([1, 2, 3, 4, 5, 6, 7, 8, 9], [1] * 9),
    "singly censored, tied": ([1, 1, 2, 3, 3, 3, 4, 4, 6], [1, 1, 1, 1, 1, 1, 1, 0, 0]),
    "randomly censored, tied": ([0, 0, 1, 2, 2, 2, 3, 5, 5], [0, 0, 1, 1, 1, 0, 1, 1, 0]),
}


def gastric(**options):
    trial = datasets.gastric()
    return crossing_hazards_test(trial.time, trial.event, trial.group, **options)


def statistic(time, event, first, alternative="two-sided"):
    try:
        options = {"alternative": alternative, "method": "asymptotic"}
        return crossing_hazards_test(time, event, ~np.asarray(first), **options).statistic
    except ValueError:  # a group that is wholly censored at the start has no process
        return 0.0


def test_the_gastric_trial():
    result = gastric(method="table")
    assert result.statistic == pytest.approx(3.776227, abs=5e-7)
    assert (result.location, result.events_by_location, result.events) == (315, 35, 82)
    assert (result.higher_before, result.higher_after) == ("combined", "chemotherapy")
    assert (result.censoring, result.fraction) == ("single", 82 / 90)
    assert result.asymptotic_pvalue == pytest.approx(laws.CrossingHazards(82 / 90).sf(result.statistic))
    assert result.asymptotic_pvalue == gastric(method="asymptotic").pvalue
    smoothed = 3.5699 - 0.37411 * math.exp(-0.08217 * math.sqrt(90))
    assert result.critical_values[0.01] == pytest.approx(smoothed * math.sqrt(82 / 90))
    assert result.koziol_petkau == pytest.approx(9.80 / 4.633, abs=0.002)


@pytest.mark.parametrize("events", [7, 16])
@pytest.mark.parametrize(
    ("alternative", "directed"), [("two-sided", abs), ("less", np.positive), ("greater", np.negative)]
)
def test_the_statistics_are_the_papers(events, alternative, directed):
    first = np.random.default_rng(3).permutation(16) < 6
    sums = np.array(savage_sums(first, events), dtype=float)
    sums /= math.sqrt(6 * 10 / 15 * (1 - sum(1 / np.arange(1, 17)) / 16))
    ranks = np.arange(16)
    result = crossing_hazards_test(ranks, ranks < events, ~first, alternative=alternative)
    contrast, excess = directed(2 * sums - sums[-1]), directed(sums).max()
    assert (result.statistic, result.koziol_petkau) == pytest.approx((contrast.max(), excess), rel=1e-13)
    assert result.events_by_location == contrast.argmax()
    if alternative != "two-sided":
        reflected = math.erfc(excess / math.sqrt(2 * events / 16))
        assert result.koziol_petkau_pvalue == pytest.approx(reflected, rel=1e-12)


def test_tied_events_get_the_mean_of_their_scores():
    ties = [[True, False], [False], [True, True, False], [False], [True]]
    orders = itertools.product(*map(itertools.permutations, ties))
    sums = np.mean([np.array(savage_sums(sum(order, ()), 8), dtype=float) for order in orders], axis=0)
    expected = abs(2 * sums - sums[-1])[[0, 2, 3, 6, 7]].max()
    time = np.repeat(range(5), list(map(len, ties)))
    deviation = math.sqrt(4 * 4 / 7 * (1 - sum(1 / np.arange(1, 9)) / 8))
    assert statistic(time, None, np.concatenate(ties)) == pytest.approx(expected / deviation, rel=1e-13)


def test_random_censoring_uses_the_logrank_process_in_any_row_order():
    time, event, group = NullTrial((15, 25), (1, 0.3), grain=0.2).draw(np.random.default_rng(4))
    result = crossing_hazards_test(time, event, group, resamples=500)
    assert (result.censoring, result.fraction) == ("random", 1)
    want = reference.crossing_hazards_test(
        time.tolist(), event.tolist(), group.tolist(), "two-sided", "asymptotic"
    )
    assert result.statistic == pytest.approx(float(want["statistic"]), rel=1e-13)
    assert crossing_hazards_test(time[::-1], event[::-1], group[::-1], resamples=500) == result


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("members", [2, 6])
@pytest.mark.parametrize("sample", SMALL)
def test_the_exact_pvalue_counts_the_relabellings(sample, members, alternative):
    labellings = [np.isin(range(9), places) for places in itertools.combinations(range(9), members)]
    values = np.array([statistic(*SMALL[sample], first, alternative) for first in labellings])
    for first, value in list(zip(labellings, values, strict=True))[3::8]:
        result = crossing_hazards_test(*SMALL[sample], ~first, alternative=alternative)
        assert (result.method, result.standard_error) == ("exact", None)
        assert result.pvalue == pytest.approx(np.mean(values >= value - 1e-9), rel=1e-14)


@pytest.mark.parametrize(
    "trial",
    [NullTrial((3, 40), (0.5, 0.5)), NullTrial((7, 9), (0.5, 0.5)), NullTrial((9, 7), grain=0.7)],
    ids=["by members", "by cells", "by cells of ties"],
)
def test_random_relabellings_have_the_law_of_all(trial):
    rng = np.random.default_rng(5)
    cells = Relabelling.of(crossing_hazards_test(*trial.draw(rng), method="asymptotic")._process, "less")
    every, drawn = np.sort(np.concatenate(list(cells.enumerated()))), np.sort(cells.drawn(rng, 50_000))
    at = every + 1e-9
    gap = np.searchsorted(every, at) / every.size - np.searchsorted(drawn, at) / drawn.size
    assert abs(gap).max() < 2.7 / math.sqrt(drawn.size)  # Kolmogorov's bound for a chance of 1e-6


def test_a_large_table_with_two_outcomes_has_fishers_pvalue():
    # One time of events: the statistic is the excess in a 2 × 2 table, whose law is hypergeometric.
    counts = [5100, 14_900, 4950, 15_050]
    event, group = np.repeat([1, 0, 1, 0], counts), np.repeat([0, 0, 1, 1], counts)
    result = crossing_hazards_test(np.ones(40_000), event, group)
    assert result.method == "permutation"
    assert abs(result.pvalue - fisher_exact(np.reshape(counts, (2, 2))).pvalue) < 5 * result.standard_error


def test_permutations_repeat_and_never_give_zero():
    assert gastric() == gastric(rng=0)
    assert len({gastric(alternative="greater", resamples=999, rng=seed).pvalue for seed in range(4)}) > 1
    result = crossing_hazards_test(range(60), None, [0] * 30 + [1] * 30, resamples=99)
    assert (result.pvalue, result.standard_error) == (0.01, pytest.approx(0.01))


def test_the_corrected_law_is_close_to_the_permutations_and_the_limit_is_not():
    rng = np.random.default_rng(6)
    data = rng.weibull(np.repeat([1, 1.25], 120)), None, np.repeat([0, 1], 120)
    result, permuted = (
        crossing_hazards_test(*data, method=m, resamples=40_000) for m in ("corrected", "permutation")
    )
    assert result.pvalue == pytest.approx(permuted.pvalue, rel=0.1)
    assert result.asymptotic_pvalue > 1.1 * permuted.pvalue


def test_the_default_holds_its_level_at_forty_subjects():
    rng, trial, runs = np.random.default_rng(7), NullTrial((20, 20), (0.5, 0.5)), 3000
    results = [crossing_hazards_test(*trial.draw(rng), resamples=19, rng=rng) for _ in range(runs)]
    error = math.sqrt(0.05 * 0.95 / runs)
    assert abs(np.mean([result.pvalue <= 0.05 for result in results]) - 0.05) < 4 * error
    assert np.mean([result.asymptotic_pvalue <= 0.05 for result in results]) < 0.04


def test_each_critical_value_has_its_own_level():
    for alpha, value in crossing_limits.table_critical_values(50).items():
        assert crossing_limits.table_pvalue(value, 50) == pytest.approx(alpha, rel=1e-12)
    steps = np.full(40, 1 / 40)
    value = crossing_limits.corrected_critical(0.05, steps, 2)
    assert crossing_limits.corrected_pvalue(value, steps, 2) == pytest.approx(0.05, rel=1e-5)


@pytest.mark.parametrize("method", ["exact", "corrected", "asymptotic", "table"])
def test_identical_groups_give_no_evidence(method):
    result = crossing_hazards_test([1, 2, 3] * 2, None, list("aaabbb"), method=method)
    assert (result.statistic, result.pvalue, result.koziol_petkau_pvalue) == (0, pytest.approx(1), 1)
    assert result.higher_before is result.higher_after is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "exact"}, "at most 50,000,000 assignments"),
        ({"method": "table", "alternative": "less"}, "two-sided test only"),
        ({"method": "bootstrap"}, "method must be"),
        ({"resamples": 0}, "resamples must be"),
        ({"rng": -1}, "rng must be"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        gastric(**options)
