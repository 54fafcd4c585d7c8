import math

import numpy as np
import pytest

from suprema import datasets, hazard_change_test, laws

WINDOW = (0.2, 1.3)


def sample(n, seed=0):
    rng = np.random.default_rng(seed)
    life, censoring = rng.exponential(size=n).round(2) + 0.01, rng.uniform(0, 4, n)
    return np.minimum(life, censoring), life <= censoring


def on_a_grid(time, event, rate, information):
    """The standardized score on a fine grid, and just before and after each observation."""
    tau = np.concatenate([np.linspace(*WINDOW, 20_001), time - 1e-12, time + 1e-12])
    tau = tau[(tau >= WINDOW[0]) & (tau <= WINDOW[1])]
    exposure, later = (
        np.maximum(time - tau[:, None], 0).sum(axis=1),
        (event & (time >= tau[:, None])).sum(axis=1),
    )
    hazard = rate or event.sum() / time.sum()
    share = exposure / time.sum() if information == "exposure" else np.exp(-hazard * tau)
    size = hazard * time.sum() if information == "exposure" else time.size
    return (hazard * exposure - later) / np.sqrt(size * share * (1 if rate else 1 - share))


@pytest.mark.parametrize("information", ["exposure", "model"])
@pytest.mark.parametrize("rate", [None, 1.1])
@pytest.mark.parametrize("seed", range(3))
def test_the_supremum_is_exact(seed, rate, information):
    time, event = sample(40, seed)
    z = on_a_grid(time, event, rate, information)
    for alternative, largest in {"less": z.max(), "greater": -z.min(), "two-sided": abs(z).max()}.items():
        result = hazard_change_test(
            time,
            event,
            window=WINDOW,
            rate=rate,
            information=information,
            alternative=alternative,
            method="asymptotic",
        )
        assert result.statistic == pytest.approx(largest, abs=1e-8)


def test_the_limit_law_is_the_standardized_bridge_in_the_share_of_exposure():
    time, event = sample(500)
    result = hazard_change_test(time, event, window=WINDOW, method="asymptotic")
    shares = [np.minimum(time, end).sum() / time.sum() for end in WINDOW]
    assert result.pvalue == pytest.approx(laws.StandardizedBridgeMax(*shares).sf(result.statistic), rel=1e-10)


def test_a_change_is_found_with_both_rates():
    draws = np.random.default_rng(0).exponential(size=20_000)
    result = hazard_change_test(np.where(draws < 0.8, draws, 0.8 + (draws - 0.8) / 2))
    assert result.direction == "increase"
    assert (result.location, result.rate_before, result.rate_after) == pytest.approx((0.8, 1, 2), rel=0.05)


def test_neither_the_order_of_rows_nor_the_unit_matters():
    time, event = sample(30)
    plain, other = hazard_change_test(time, event), hazard_change_test(64 * time[::-1], event[::-1])
    assert (other.statistic, other.location) == pytest.approx((plain.statistic, 64 * plain.location))
    assert (other.method, other.pvalue) == ("simulation", plain.pvalue)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"window": (35, 10)}, "window"),
        ({"window": (10, 500)}, "window"),
        ({"window": (0, 30)}, "window"),
        ({"rate": -1}, "rate"),
        ({"rate": math.nan}, "rate"),
        ({"information": "model", "method": "simulation"}, "model"),
    ],
)
def test_bad_options_are_named(options, cause):
    patients = datasets.lymphoma()
    with pytest.raises(ValueError, match=cause):
        hazard_change_test(patients.time, patients.event, **options)


def test_the_result_draws(tmp_path):
    assert len(hazard_change_test(*sample(50)).plot(tmp_path / "plot.png").axes) == 2
