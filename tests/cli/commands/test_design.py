import csv
import json

import pytest
from matplotlib.figure import Figure

from suprema import sequential
from suprema.cli.progress import _Follower


def test_csv_has_the_looks_at_full_precision(cli):
    rows = list(csv.DictReader(cli("design --information 0.3,0.7,1 --format csv").out.splitlines()))
    design = sequential.spending_bounds([0.3, 0.7, 1])
    assert [float(row["bound"]) for row in rows] == design.bounds.tolist()
    assert [float(row["alpha_spent"]) for row in rows] == design.alpha_spent.tolist()


@pytest.mark.parametrize("style", ["text", "csv", "json", "markdown", "latex"])
def test_every_format_has_the_bound_and_the_expected_size(cli, style):
    done = cli(f"design --looks 5 --shape pocock --power 0.9 --effect 0.5 --format {style}")
    design = sequential.classical_bounds(5)
    size = design.size_for(0.5, 0.9) * design.crossing(design.drift_for(0.9)).expected_information
    assert done.status == 0
    assert "2.41317" in done.out
    assert f"{size:.8f}"[:6] in done.out


def test_a_look_without_a_bound_is_strict_json(cli):
    table = json.loads(cli("design --looks 3 --m0 2 --format json").out, parse_constant=pytest.fail)
    assert table["rows"][0]["bound"] is None


PLAN = "design --information 0.5,0.75,1 --alpha 0.025 --sides 1 --power 0.8"
SURVIVAL = "--hazard-ratio 0.75 --median 60 --accrual 10,30 --accrual-periods 6 --patients 1000"
FUTILITY = {"futility": "power", "futility_parameter": 2, "binding": True}


def table_of(cli, line):
    done = cli(f"{PLAN} --futility power --futility-parameter 2 --binding {line} --format json")
    table = json.loads(done.out)
    return table, lambda name: [row[name] for row in table["rows"]]


@pytest.fixture
def plan():
    return sequential.spending_bounds([0.5, 0.75, 1], 0.025, sides=1, power=0.8, **FUTILITY)


def test_futility_and_a_running_trial_are_as_in_python(cli, plan):
    table, column = table_of(cli, "")
    assert (column("lower"), table["inflation"]) == (plan.lower.tolist(), plan.inflation)
    assert table_of(cli, "--drift 1")[0]["power"] == plan.power(1)
    table, column = table_of(cli, "--reached 0.45,0.7 --path 1.2,1.9 --assume 2")
    seen = plan.with_looks([0.45, 0.7]).at_look(1.9, look=2, drift=2)
    assert (column("low")[1:], table["conditional_power"]) == ([seen.low, None], seen.conditional_power)
    table, column = table_of(cli, "--reached 0.45,0.9 --final --z 1.9")
    assert table["pvalue"] == plan.with_looks([0.45, 0.9], final=True).after_stopping(1.9).pvalue


def test_a_survival_trial_is_as_in_python(cli, plan, tmp_path):
    trial = sequential.survival_size(
        plan, 0.75, median=60, accrual=[10, 30], accrual_periods=6, patients=1000
    )
    table, column = table_of(cli, SURVIVAL)
    assert (column("time"), column("futility_ratio")) == (
        trial.times.tolist(),
        trial.futility_ratios.tolist(),
    )
    table, column = table_of(
        cli, f"{SURVIVAL} --events 190,300 --path -1.5,-2.1 --assume 0.8 --plot path.png"
    )
    seen = trial.at_look(-2.1, events=[190, 300], hazard_ratio=0.8)
    assert (column("bound")[1], table["conditional_power"]) == (seen.bound, seen.conditional_power)
    assert (tmp_path / "path.png").exists()
    table, column = table_of(cli, f"{SURVIVAL} --events 190,300 --z -2.8")
    assert table["estimate"] == trial.after_stopping(-2.8, events=[190, 300]).estimate


@pytest.mark.parametrize(
    ("line", "label"),
    [
        ("--looks 30", "Looks"),
        ("--looks 30 --shape pocock", "Solving"),
        ("--m0 10 --c 2.05 --drift 0.5 --power 0.9", "Sizing"),
    ],
)
def test_long_work_reports_each_step(cli, monkeypatch, line, label):
    reports = []
    monkeypatch.setattr(_Follower, "__call__", lambda self, *report: reports.append(report))
    cli(f"design {line}")
    assert [report[:2] for report in reports[:5]] == [(label, done) for done in range(5)]
    assert reports[-1][1] == reports[-1][2]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--information 0.5,0.4", "must increase"),
        ("--looks 3 --alpha 2", "alpha"),
        ("--looks 3 --shape pocock --spending pocock", "different kinds"),
        ("--looks 3 --effect 1", "needs --power"),
        ("--information 0.5 --z 1", "the trial goes on"),
        ("--alpha 0.05", "--information"),
        ("--looks 3 --sides 1 --futility pocock", "needs power"),
        ("--looks 3 --power 0.01", "power must be above the level"),
        ("--looks 3 --power 0.9 --hazard-ratio 0.7", "needs --median"),
        ("--looks 3 --events 100", "needs --hazard-ratio"),
        ("--looks 3 --power 0.9 --hazard-ratio 0.7 --median 9 --accrual 9 --patients 99", "can never give"),
        (f"--looks 3 --power 0.8 {SURVIVAL} --path -1", "need --events"),
        ("--looks 2 --path 1,1,1", "there are 2 looks"),
        ("--looks 2 --assume 1", "needs --path"),
        ("--looks 2 --plot plan.doc", "must end in"),
        ("--looks 2 --plot nowhere/plan.png", "no folder"),
    ],
)
def test_bad_input_is_one_line(cli, line, cause):
    done = cli(f"design {line}")
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert cause in done.err


def test_one_whole_number_of_information_is_so_many_looks_as_in_python(cli):
    rows = json.loads(cli("design --information 5 --format json").out)["rows"]
    assert [row["bound"] for row in rows] == sequential.spending_bounds(5).bounds.tolist()


@pytest.mark.parametrize(
    ("line", "decisions"),
    [
        ("--path 4,1", ["reject", "overrun"]),
        ("--path -1,2 --binding", ["futility", "overrun"]),
        ("--path -1,2", ["futility", "continue"]),
    ],
)
def test_a_trial_does_not_continue_after_it_has_ended(line, decisions, cli):
    plan = "design --looks 3 --alpha 0.025 --sides 1 --power 0.9 --futility pocock --format json"
    found = json.loads(cli(f"{plan} {line}").out)
    assert [row["decision"] for row in found["rows"][:2]] == decisions
    assert (found.get("conditional_power") is None) == ("overrun" in decisions)


def test_the_plot_of_a_stopped_trial_marks_the_stop(cli, monkeypatch, tmp_path):
    figure = Figure()
    monkeypatch.setattr("suprema._figures.render", lambda draw, file: draw(figure))
    cli(f"design --looks 4 --look 2 --z 3.1 --plot {tmp_path / 'a.png'}")
    (path,) = (line for line in figure.axes[0].lines if line.get_label() == "the trial so far")
    assert path.get_xydata()[-1].tolist() == [0.5, 3.1]
