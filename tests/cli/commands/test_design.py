import csv
import json

import pytest

from suprema import sequential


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


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--information 0.5,0.4", "must increase"),
        ("--looks 3 --alpha 2", "alpha"),
        ("--looks 3 --shape pocock --spending pocock", "different kinds"),
        ("--looks 3 --effect 1", "needs --power"),
        ("--information 0.5 --z 1", "the trial goes on"),
        ("--alpha 0.05", "--information"),
    ],
)
def test_bad_input_is_one_line(cli, line, cause):
    done = cli(f"design {line}")
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert cause in done.err
