"""The commands for survival curves and cutpoints give what the functions do, and draw it."""

import json

import numpy as np
import pytest
from matplotlib.figure import Figure

import suprema
from suprema.cli.main import run

TRIAL = suprema.datasets.gastric()
ARMS = TRIAL.time, TRIAL.event, TRIAL.group
MARKER = np.arange(90) * 7 % 31


@pytest.mark.parametrize(
    ("line", "call"),
    [
        ("kaplan-meier --confidence 0.9", lambda: suprema.kaplan_meier(*ARMS[:2], confidence=0.9)),
        ("logrank --weights gehan", lambda: suprema.logrank_test(*ARMS, weights="gehan")),
        ("crossing-hazards --seed 3", lambda: suprema.crossing_hazards_test(*ARMS, rng=3)),
        ("cutpoint", lambda: suprema.cutpoint_test(MARKER, TRIAL.time, event=TRIAL.event)),
        ("cutpoint --outcome early", lambda: suprema.cutpoint_test(MARKER, (TRIAL.time < 300) * 1)),
    ],
)
def test_a_command_gives_the_functions_result(line, call, tmp_path, capsys):
    rows = (f"{t},{e},{g},{x},{int(t < 300)}\n" for t, e, g, x in zip(*ARMS, MARKER, strict=True))
    data, picture = tmp_path / "trial.csv", tmp_path / "trial.svg"
    data.write_text("time,status,arm,marker,early\n" + "".join(rows))
    assert run(["test", *line.split(), str(data), "--json", "--plot", str(picture)]) == 0
    out, err = capsys.readouterr()
    notes = [line.removeprefix("note: ") for line in err.splitlines()]
    assert notes
    assert json.loads(out) == call().to_dict() | {"notes": notes}
    assert "<svg" in picture.read_text(encoding="utf-8")


def drawn(result):
    """The axes of a result's plot, without the cost of laying it out."""
    figure = Figure()
    result._draw(figure)
    return figure.axes


@pytest.mark.parametrize("method", ["permutation", "corrected", "asymptotic", "table"])
def test_the_crossing_plot_shows_the_statistic_and_its_boundary(method):
    result = suprema.crossing_hazards_test(*ARMS, method=method)
    process, low, high, location = drawn(result)[1].lines
    assert -process.get_ydata().min() == pytest.approx(result.statistic)
    assert location.get_xdata()[0] == 315
    # The paper's smoothed value is 2.763, and the limit's 2.886.
    expected = 2.886 if method == "asymptotic" else 2.763
    assert -low.get_ydata()[0] == high.get_ydata()[0] == pytest.approx(expected, abs=0.05)


def test_the_cutpoint_plot_has_the_five_percent_point_of_its_cuts():
    result = suprema.cutpoint_test(range(90), TRIAL.time % 2, method="recursion")
    process, adjusted, naive, _ = drawn(result)[0].lines
    assert process.get_ydata().max() == result.statistic
    assert adjusted.get_ydata()[0] == pytest.approx(
        suprema.laws.ChangePointMax(90, 9, 81).isf(0.05), abs=0.01
    )
    assert naive.get_ydata()[0] == pytest.approx(1.96, abs=0.001)


def test_curves_for_some_groups_and_strata_from_two_columns(tmp_path, capsys):
    site, sex = np.arange(90) % 3, np.arange(90) // 3 % 2
    rows = (",".join(map(str, row)) + "\n" for row in zip(*ARMS, site, sex, strict=True))
    data = tmp_path / "trial.csv"
    data.write_text("time,status,arm,site,sex\n" + "".join(rows))

    def printed(command, options):
        assert run(["test", command, str(data), "--json", *options.split()]) == 0
        return json.loads(capsys.readouterr().out)

    curves = suprema.kaplan_meier(*ARMS[:2], group=site, band="equal-precision", window=(100, 900))
    found = printed("kaplan-meier", "--group site --groups 2,0 --band equal-precision --window 100,900")
    assert found["curves"] == {label: curves.curves[label].to_dict() for label in "02"}
    assert found["rows_used"] == 60
    assert list(printed("kaplan-meier", "--groups combined")["curves"]) == ["combined"]
    crossed = suprema.logrank_test(*ARMS, strata=2 * site + sex)
    assert printed("logrank", "--strata site --strata sex")["pvalue"] == pytest.approx(crossed.pvalue)
    assert run(["test", "logrank", str(data), "--group", "site", "--group", "sex"]) == 2
    assert "takes one column" in capsys.readouterr().err
