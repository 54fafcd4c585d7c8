import json

import numpy as np
import pytest
from scipy import stats

from suprema import kolmogorov_test, kuiper_test

ANGLES = stats.vonmises(1.5, 2.5).rvs(30, random_state=0)


def test_it_adds_kolmogorovs_two_statistics():
    result = kuiper_test(ANGLES, stats.norm(1, 2))
    sides = [kolmogorov_test(ANGLES, stats.norm(1, 2), alternative=a).statistic for a in ("greater", "less")]
    assert [result.above, result.below, result.statistic] == [*sides, sum(sides)]


@pytest.mark.parametrize("turn", [0.7, -np.pi, 40.0])
def test_it_does_not_depend_on_where_the_circle_is_cut(turn):
    for cdf, turned in ((None, None), (stats.vonmises(1, 2), stats.vonmises(1, 2 + turn))):
        before = kuiper_test(ANGLES, cdf, period=2 * np.pi)
        assert kuiper_test(ANGLES + turn, turned, period=2 * np.pi).pvalue == pytest.approx(before.pvalue)


def test_the_turn_is_that_of_the_hypothesis():
    uniform = kuiper_test(ANGLES, period=4).statistic
    for cdf in (stats.uniform(-2, 4), stats.uniform(7, 4), lambda x: (x + 2) / 4):
        assert kuiper_test(ANGLES, cdf, period=4).statistic == pytest.approx(uniform)


def test_ties_atoms_and_one_observation():
    hours = [0, 24, 1, 1, 2, 23]
    assert kuiper_test(hours, period=24).ties == 2
    result = kuiper_test(hours, stats.randint(0, 24), period=24)
    assert (result.method, result.note, result.statistic) == ("exact, discrete", None, pytest.approx(20 / 24))
    assert {kuiper_test([x], period=1).pvalue for x in np.arange(1, 50) / 50} == {1}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "give the hypothesised cdf"),
        ({"period": 0}, "period"),
        ({"cdf": stats.norm, "period": 2}, "one period"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        kuiper_test(ANGLES, **arguments)


def test_the_unit_of_the_period():
    minutes = np.array([1350, 1386, 24, 72, 198, 840])
    durations = kuiper_test(minutes.astype("m8[m]"), period=np.timedelta64(24, "h"))
    assert durations.statistic == pytest.approx(kuiper_test(minutes, period=1440).statistic)
    with pytest.raises(ValueError, match="x must be durations too"):
        kuiper_test(minutes, period=np.timedelta64(24, "h"))
    with pytest.raises(ValueError, match="in the unit of the period, 24"):
        kuiper_test(minutes / 1440, period=24)
    assert kuiper_test(minutes / 1440, stats.uniform(0, 24), period=24).pvalue < 1e-5


def test_the_command(cli, tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(["angle", *map(str, ANGLES)]))
    printed = json.loads(cli("test kuiper a.csv --period 6.25 --json --plot a.svg").out)
    assert printed.items() >= kuiper_test(ANGLES, period=6.25).to_dict().items()
    assert (tmp_path / "a.svg").exists()
    assert "give --cdf" in cli("test kuiper a.csv").err
    (tmp_path / "a.csv").write_text("onset\n22:30\n01:15\n")
    assert json.loads(cli("test kuiper a.csv --period 24 --json").out)["statistic"] == pytest.approx(
        1 - 2.75 / 24
    )
