"""Rank tests within strata, and the log-rank test's p-values from relabelling."""

import datetime
import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from suprema import datasets, logrank_test, repeated_rank_test
from suprema.cli.main import run
from suprema.derivations.references.survival import strata as reference

ROW = np.arange(60)
SITE, SEX = np.array(list("abcde"))[ROW % 5], ROW // 7 % 2
COLUMNS = (7 * ROW * ROW + 3 * ROW) % 23 + 1, ROW % 4 != 1, (ROW * ROW % 7 < 2) & (SITE != "e")


def test_a_stratum_with_one_arm_adds_nothing_and_is_reported():
    result = logrank_test(*COLUMNS, strata=SITE)
    # `survdiff` of survival 3.5.3.
    assert result.chi_squared == pytest.approx(0.02393140449378254, rel=1e-12)
    assert result.expected == pytest.approx((28.38455988455988, 16.61544011544012), rel=1e-14)
    assert (result.strata, result.one_arm_strata) == (5, ("e",))
    assert "one arm strata  e" in str(result)
    rest = [column[SITE != "e"] for column in (*COLUMNS, SITE)]
    assert logrank_test(*rest[:3], strata=rest[3]).statistic == pytest.approx(result.statistic, rel=1e-14)


def test_several_columns_are_crossed():
    result = logrank_test(*COLUMNS, strata=pd.DataFrame({"site": SITE, "sex": SEX}))
    assert result.chi_squared == pytest.approx(0.01261074183688329, rel=1e-12)
    assert result.one_arm_strata[-2:] == ("e & 0", "e & 1")
    assert logrank_test(*COLUMNS, strata=list(zip(SITE, SEX, strict=True))).statistic == result.statistic


def test_one_stratum_is_no_strata():
    assert logrank_test(*COLUMNS, strata=[1] * 60).statistic == logrank_test(*COLUMNS).statistic


@pytest.mark.parametrize("seed", range(12))
def test_the_exact_pvalue_against_every_relabelling(seed):
    rng = np.random.default_rng(seed)
    columns = rng.integers(5, size=14), rng.random(14) < 0.8, rng.permutation(14) < rng.integers(4, 11)
    options = {
        "strata": rng.integers(2 + seed % 2, size=14),
        "weights": ["logrank", "gehan", "tarone-ware"][seed % 3],
        "alternative": ["two-sided", "less", "greater"][seed // 4],
        "method": "exact",
    }
    want = reference.logrank_test(*columns, **options)["pvalue"]
    assert logrank_test(*columns, **options).pvalue == pytest.approx(want, rel=1e-12)


def test_random_relabelling_of_pairs_is_the_sign_test():
    wins = np.arange(60) < 37
    columns = np.repeat([1, 2], 60), None, np.append(~wins, wins)
    result = logrank_test(*columns, strata=np.tile(np.arange(60), 2), method="permutation")
    assert result.method == "permutation"
    assert result.pvalue == pytest.approx(stats.binomtest(37, 60).pvalue, abs=4 * result.standard_error)
    with pytest.raises(ValueError, match="enumerates at most"):
        logrank_test(*columns, strata=np.tile(np.arange(60), 2), method="exact")


def test_one_against_many_has_an_exact_pvalue():
    columns = np.arange(297), None, np.arange(297) > 0
    assert logrank_test(*columns, method="asymptotic").pvalue < 1e-60
    assert logrank_test(*columns).pvalue == pytest.approx(1 / 297)


@pytest.mark.parametrize(
    ("strata", "message"),
    [(COLUMNS[2], "no stratum has an event while both"), (SITE[1:], "59"), ([None, *SITE[1:]], "missing")],
)
def test_strata_that_cannot_be_used(strata, message):
    with pytest.raises(ValueError, match=message):
        logrank_test(*COLUMNS, strata=strata)


@pytest.mark.parametrize("weights", ["logrank", "gehan", "tarone-ware"])
def test_repeated_looks_at_strata_that_open_late(weights):
    entry = ROW % 6 + 9 * (SITE == "a")
    options = {"strata": SITE, "looks": [8, 15, 30], "weights": weights, "alpha_per_look": 0.01}
    result = repeated_rank_test(entry, *COLUMNS, **options, method="asymptotic")
    want = reference.repeated_rank_test(entry, *COLUMNS, **options)
    assert np.append(result.z, result.bounds) == pytest.approx(np.append(want["z"], want["bounds"]), rel=1e-8)
    assert (result.strata, result.one_arm_strata) == (5, ("e",))


def test_entries_and_looks_have_a_zone_together_or_not_at_all():
    entry = pd.Timestamp("2020-01-01", tz="Europe/Berlin") + pd.to_timedelta(ROW, "D")
    look = datetime.datetime(2020, 4, 1)
    with pytest.raises(ValueError, match="entry have a time zone, but those of looks have none"):
        repeated_rank_test(entry, *COLUMNS, looks=[look], alpha_per_look=0.05)
    zoned = [pd.Timestamp(look, tz="Europe/Berlin")]
    with pytest.raises(ValueError, match="looks have a time zone, but those of entry have none"):
        repeated_rank_test(entry.tz_localize(None), *COLUMNS, looks=zoned, alpha_per_look=0.05)
    result = repeated_rank_test(entry, *COLUMNS, looks=zoned, alpha_per_look=0.05)
    assert result.to_dict()["looks"] == ["2020-04-01T00:00:00+02:00"]


@pytest.mark.parametrize("command", ["logrank", "repeated-rank"])
def test_the_commands_take_strata(command, tmp_path, capsys):
    trial = datasets.vacurg()
    columns, site = tuple(trial.values()), np.arange(89) % 3
    pd.DataFrame(dict(trial) | {"site": site}).to_csv(tmp_path / "trial.csv", index=False)
    if command == "logrank":
        line, want = "--method permutation", logrank_test(*columns[1:], strata=site, method="permutation")
    else:
        line = "--looks 72,144 --alpha-per-look 0.02"
        want = repeated_rank_test(*columns, looks=[72, 144], alpha_per_look=0.02, strata=site)
    assert (
        run(["test", command, str(tmp_path / "trial.csv"), "--strata", "site", "--json", *line.split()]) == 0
    )
    assert json.loads(capsys.readouterr().out).items() >= want.to_dict().items()
