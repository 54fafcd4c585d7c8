import datetime
import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

from suprema import datasets, logrank_test, repeated_rank_test, sequential
from suprema.derivations.formulas.survival.repeated_rank import UNEVEN, covariance, limit_covariance
from suprema.derivations.references.sequential.correlated import first_exit, gehan_covariance, gehan_statistic
from suprema.inference.survival.interim import Trial, scores_at

TRIAL = datasets.vacurg()
COLUMNS = (TRIAL.entry, TRIAL.time, TRIAL.event, TRIAL.group)
LOOKS, ALPHAS = [36, 72, 108, 144], [0.0075, 0.0125, 0.015, 0.015]
WEIGHTS = ["gehan", "tarone-ware", "logrank"]


def vacurg(**options):
    return repeated_rank_test(
        *COLUMNS, **{"looks": LOOKS, "alpha_per_look": ALPHAS, "method": "asymptotic"} | options
    )


def seen_at(look):
    entered = TRIAL.entry <= look
    entry, time, event, group = (column[entered] for column in COLUMNS)
    return entry, np.minimum(time, look - entry), event * (time <= look - entry), group


def test_the_trial_stops_in_1969_or_in_1970():
    result = vacurg()
    assert (result.stopped_at, result.groups, result.mended_at) == (108, ("estrogen", "placebo"), ())
    assert (result.entered, result.events) == ((29, 79, 89, 89), (4, 14, 34, 47))
    assert result.statistic == result.z[2]
    assert result.pvalue == pytest.approx(0.02 + result.pvalues[2])
    assert vacurg(looks=[60, 120, 180, 240]).stopped_at == 120


def test_bounds_and_pvalues_against_the_definition():
    result = vacurg()
    for k in range(4):
        earlier = result.bounds[:k]
        assert first_exit(result.covariance, earlier, result.bounds[k]) == pytest.approx(ALPHAS[k], 1e-9)
        assert first_exit(result.covariance, earlier, result.z[k]) == pytest.approx(result.pvalues[k], 1e-9)


def test_no_rejection_reports_the_last_look():
    result = vacurg(alpha_per_look=0.001)
    assert result.stopped_at is None
    assert result.statistic == result.z[-1] and result.pvalue > 0.004
    assert "not rejected" in str(result)


def test_heavy_ties_against_the_sums_over_pairs_and_triples():
    rng = np.random.default_rng(0)
    columns = (rng.integers(0, 5, 30), rng.integers(0, 5, 30), rng.random(30) < 0.7, rng.random(30) < 0.5)
    subjects, looks = list(zip(*(column.tolist() for column in columns), strict=True)), [2, 4, 7]
    result = repeated_rank_test(*columns[:3], ~columns[3], looks=looks, alpha_per_look=0.01)
    want = np.array([[float(gehan_covariance(subjects, *sorted((s, t)))) for t in looks] for s in looks])
    assert result.covariance == pytest.approx(want, 1e-13)
    statistics = [float(gehan_statistic(subjects, look)) for look in looks]
    assert result.z == pytest.approx(statistics / np.sqrt(want.diagonal()), 1e-13)


@pytest.mark.parametrize("weights", ["logrank", "tarone-ware"])
def test_each_look_is_the_fixed_sample_test(weights):
    want = [logrank_test(*seen_at(look)[1:], weights=weights).statistic for look in LOOKS]
    assert vacurg(weights=weights).z == pytest.approx(want, 1e-13)


def test_the_logrank_score_has_independent_increments():
    result = vacurg(weights="logrank", looks=[60, 120, 180, 240])
    information = result.covariance.diagonal()
    assert result.z[-1] == pytest.approx(1.442, abs=5e-4)  # Slud and Wei's Table 2
    assert np.array_equal(result.covariance, np.minimum.outer(information, information))
    crossing = sequential.crossing_probability(information, result.bounds, -result.bounds)
    assert crossing.upper + crossing.lower == pytest.approx(ALPHAS, 1e-9)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_the_estimated_covariance_is_that_of_simulated_scores(weights):
    rng, trials, size, looks = np.random.default_rng(1), 600, 300, np.array([0.7, 1.4])
    products, estimates = np.empty((2, trials, 2, 2))
    for k in range(trials):
        first, death = rng.random(size) < UNEVEN.share, rng.exponential(size=size)
        loss = rng.exponential(size=size) / np.where(first, *UNEVEN.losses)
        entry = rng.random(size) ** (1 / UNEVEN.power)
        seen = scores_at(Trial(entry, np.minimum(death, loss), death < loss, first), looks, weights)
        products[k], estimates[k] = np.outer(seen.scores, seen.scores), seen.covariance
    gap = products - estimates
    assert (abs(gap.mean(axis=0)) < 4 * gap.std(axis=0) / np.sqrt(trials)).all()
    if weights == "gehan":
        assert estimates[:, 0, 1].mean() == pytest.approx(limit_covariance(UNEVEN, covariance, *looks), 0.04)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("plan", [{"alpha_per_look": 0.01}, {"spending": "pocock", "planned_events": 60}])
def test_later_looks_and_later_data_change_no_bit(weights, plan):
    looks = [12, 36, 37, 72, 108, 144]
    whole = repeated_rank_test(*COLUMNS, looks=looks, weights=weights, **plan)
    for k in (2, 3, 4):
        early = repeated_rank_test(*seen_at(looks[k - 1]), looks=looks[:k], weights=weights, **plan)
        assert np.array_equal(early.bounds, whole.bounds[:k])
        assert np.array_equal(early.pvalues, whole.pvalues[:k], equal_nan=True)


@pytest.mark.parametrize(("alternative", "sides"), [("two-sided", 2), ("greater", 1)])
@pytest.mark.parametrize(("spending", "parameter"), [("obrien-fleming", None), ("power", 2)])
def test_a_spending_function_spends_as_in_a_design(spending, parameter, alternative, sides):
    plan = {"spending": spending, "parameter": parameter, "alpha": 0.04}
    fractions = np.array([4, 14, 34, 47]) / 50
    result = vacurg(alpha_per_look=None, planned_events=50, alternative=alternative, **plan)
    bounds = sequential.spending_bounds(fractions, sides=sides, **plan).bounds
    crossing = sequential.crossing_probability(fractions, bounds, -bounds if sides == 2 else None)
    assert result.alpha_per_look == pytest.approx(crossing.upper + crossing.lower, rel=1e-8, abs=0)
    assert result == vacurg(alpha_per_look=None, information=fractions, alternative=alternative, **plan)


def test_a_trial_that_overruns_spends_no_more():
    result = vacurg(alpha_per_look=None, spending="pocock", planned_events=30)
    assert result.alpha_per_look.sum() == pytest.approx(0.05, 1e-14)
    assert result.bounds[-1] == np.inf


def test_one_side():
    greater, less = vacurg(alternative="greater"), vacurg(alternative="less")
    assert np.array_equal(
        greater.bounds, sequential.correlated_bounds(greater.covariance, ALPHAS, sides=1).bounds
    )
    assert (greater.stopped_at, less.stopped_at) == (72, None)
    assert greater.pvalues[0] + less.pvalues[0] == pytest.approx(1)


def test_a_look_without_information_passes_its_alpha_on():
    result = vacurg(looks=[1, 12, 72], alpha_per_look=[0.01, 0.01, 0.02])
    assert result.entered[0] == 0 and np.isnan(result.z[:2]).all() and np.isinf(result.bounds[:2]).all()
    assert result.bounds[2] == pytest.approx(-ndtri(0.02), 1e-14)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["bounds"][:2] == [None, None]


@pytest.mark.parametrize("weights", WEIGHTS)
def test_looks_with_no_new_events_share_one_statistic(weights):
    result = vacurg(looks=[300, 310, 320], alpha_per_look=[0.01, 0.01, 0.03], weights=weights)
    assert result.bounds == pytest.approx(-ndtri(np.array([0.01, 0.02, 0.05]) / 2), abs=1e-8)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_small_trials_with_impossible_estimates(weights):
    mended = 0
    for seed in range(25):
        rng = np.random.default_rng(seed)
        columns = (rng.random(10), rng.exponential(0.3, 10), None, [0, 1] * 5)
        result = repeated_rank_test(
            *columns, looks=[0.6, 0.7, 0.8, 1.5], alpha_per_look=0.01, weights=weights, method="asymptotic"
        )
        used = np.isfinite(result.z)
        least = np.linalg.eigvalsh(result.covariance[used][:, used])[0]
        assert bool(result.mended_at) == (least < -1e-12)
        assert (result.bounds[used] >= -ndtri(0.02) - 1e-9).all() and result.error < 1e-8
        assert np.array_equal(abs(result.z) >= result.bounds, result.pvalues <= result.alpha_per_look)
        mended += bool(result.mended_at)
    assert mended


@pytest.mark.parametrize(
    "kind", [np.asarray, pd.Series, lambda days: days.tolist(), lambda days: days.astype(str)]
)
def test_dates(kind):
    start = np.datetime64("2020-01-01")
    entry, looks = kind(start + TRIAL.entry.astype(int)), kind(start + np.array(LOOKS))
    result = repeated_rank_test(entry, *COLUMNS[1:], looks=looks, alpha_per_look=ALPHAS)
    assert result.stopped_at == datetime.date(2020, 4, 18)
    assert np.array_equal(result.bounds, vacurg(method="auto").bounds)


@pytest.mark.parametrize(("unit", "origin"), [(12, 0), (10, 0), (12, 1960), (7, -30)])
def test_the_unit_and_origin_of_time_do_not_matter(unit, origin):
    entry, looks = origin + TRIAL.entry / unit, origin + np.array(LOOKS) / unit
    result = repeated_rank_test(entry, TRIAL.time / unit, *COLUMNS[2:], looks=looks, alpha_per_look=ALPHAS)
    assert result.z == pytest.approx(vacurg().z, 1e-13)


def test_the_order_of_the_rows_does_not_matter():
    order = np.random.default_rng(0).permutation(TRIAL.time.size)
    assert repeated_rank_test(*(c[order] for c in COLUMNS), looks=LOOKS, alpha_per_look=ALPHAS) == vacurg(
        method="auto"
    )


def test_the_plot_shows_the_statistics_and_both_bounds(tmp_path):
    result = vacurg()
    drawn = [list(line.get_ydata()) for line in result.plot(tmp_path / "looks.png").axes[1].lines]
    assert all(list(values) in drawn for values in (result.z, result.bounds, -result.bounds))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"looks": [36, 72, 72, 144]}, "looks must increase, but 72 follows 72"),
        ({"looks": [36, np.nan, 108, 144]}, r"looks\[1\] is missing"),
        ({"looks": ["2020-01-01"], "alpha_per_look": 0.05}, "looks must be numbers"),
        ({"looks": np.arange(30, 51), "alpha_per_look": 0.001}, "limit is 20"),
        ({"looks": [1, 2, 3, 4]}, "cannot be compared at any look"),
        ({"alpha_per_look": [0.01, 0.01]}, "each of the 4 looks"),
        ({"alpha_per_look": 0.3}, "less than 1"),
        ({"alpha_per_look": None}, "give alpha_per_look, or"),
        ({"spending": "pocock"}, "leave out spending"),
        ({"alpha": 0.1}, "leave out alpha"),
        ({"alpha_per_look": None, "spending": "pocock"}, "planned_events and information"),
        ({"alpha_per_look": None, "spending": "pocock", "planned_events": 0}, "planned_events"),
        ({"alpha_per_look": None, "spending": "pocock", "information": [0.5, 1]}, "there are 4 looks"),
        ({"alpha_per_look": None, "spending": "pocock", "information": [0.5, 0.4, 0.7, 1]}, "decrease"),
        ({"alpha_per_look": None, "spending": "linear", "planned_events": 50}, "spending"),
        ({"weights": "peto"}, "weights must be one of"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        vacurg(**options)
