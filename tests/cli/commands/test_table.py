"""`suprema table` and `suprema eval`."""

import csv
import errno
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from scipy import special

from suprema import laws
from suprema.tables import writers
from suprema.tables.catalogue import law_names

TABLE = "table kolmogorov --n 1:3,10:30:10 --sides 1 --alpha 0.05,0.01"
SMALL = {
    "brownian-max": "--m 2 --slope -0.5,1",
    "change-point-error": "--delta 1,2",
    "change-point-max": "--m 8,9",
    "correlated-max": "--correlation matrix.csv --df 5,inf",
    "crossing-hazards": "--sides 1,2",
    "dunnett": "--treatments 2,3 --df 9",
    "epidemic-max": "--m 9 --delta 1,2",
    "kolmogorov": "--n 5,6",
    "kuiper": "--n 5,6",
    "ornstein-uhlenbeck-max": "--duration 1 --rate 1,2",
    "random-walk-max": "--m 5 --end 0,1",
    "repeated-significance": "--m 4,5",
    "smirnov": "--m 5,6 --n 7 --method corrected",
    "standardized-bridge-max": "--t0 0.1 --t1 0.9 --df 1,2",
    "weighted-brownian-max": "--weight 1+t,2 --t0 0.5",
}


def test_csv_has_a_row_a_value_at_full_precision(cli):
    rows = list(csv.DictReader(cli(f"{TABLE} --format csv").out.splitlines()))
    assert list(rows[0]) == ["n", "sides", "alpha", "critical_value"]
    assert [int(row["n"]) for row in rows[::2]] == [1, 2, 3, 10, 20, 30]
    for row in rows:
        expected = special.smirnovi(int(row["n"]), float(row["alpha"]))
        assert float(row["critical_value"]) == pytest.approx(expected, rel=1e-14)


def test_the_formats_agree(cli):
    last = json.loads(cli(f"{TABLE} --format json").out)["rows"][-1]
    assert last == {
        "n": 30,
        "sides": 1,
        "alpha": 0.01,
        "critical_value": laws.Kolmogorov(30, sides=1).isf(0.01),
    }
    shown = f"{last['critical_value']:.7f}"
    assert cli(TABLE).out.endswith(f"{shown}\n")
    assert f" {shown} |\n" in cli(f"{TABLE} --format markdown").out
    assert f" {shown} \\\\\n" in cli(f"{TABLE} --format latex").out


@pytest.mark.parametrize("name", law_names())
def test_every_law_has_a_table_that_eval_inverts(cli, name):
    Path("matrix.csv").write_text("4,1\n1,2\n")
    rows = json.loads(cli(f"table {name} {SMALL[name]} --alpha 0.05 --format json").out)["rows"]
    assert len(rows) == 2
    for row in rows:
        value, _ = row.pop("critical_value"), row.pop("alpha")
        options = " ".join(f"--{key} {setting}" for key, setting in row.items())
        assert float(cli(f"eval {name} {options} --sf {value!r}").out) == pytest.approx(0.05, rel=1e-9)


def test_a_new_law_needs_no_new_command(cli, monkeypatch):
    class HalfSample(laws.CrossingHazards):
        def __init__(self, share: float, *, method: str = "exact"):
            super().__init__(share / 2, method=method)

    monkeypatch.setattr(laws, "HalfSample", HalfSample, raising=False)
    monkeypatch.setattr(laws, "__dir__", lambda: ["HalfSample"])
    assert float(cli("eval half-sample --share 1 --sf 2").out) == laws.CrossingHazards(0.5).sf(2)
    assert "2.137603" in cli("table half-sample --share 1").out


def test_digits_and_certificates(cli):
    done = cli("table kolmogorov --n 2 --sides 1 --alpha 0.1 --digits 30 --certify --format json")
    assert json.loads(done.out)["rows"][0]["critical_value"] == "0.683772233983162066800110645557"
    assert "certified" in done.err
    assert cli("eval kolmogorov --n 2 --sides 1 --sf 0.1,2 --digits 20").out.split() == [
        "0.89000000000000000000",
        "0",
    ]
    assert cli("eval crossing_hazards.two_sided --z 2 --digits 5").out == "0.43193\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tabel", "no command 'tabel'"),
        ("table kolmogorof --n 5", "no law or table 'kolmogorof'"),
        ("table kolmogorov", "--n"),
        ("table kolmogorov --n 5 --alpha 1", "alpha must be in (0, 1), not 1"),
        ("table kolmogorov --n 5 --alpha 1e-350", "use --digits"),
        ("table kolmogorov --n 5 --alpha nan", "not a number"),
        ("table kolmogorov --n 0:5", "n must be an integer"),
        ("table kolmogorov --n 2.5", "n must be an integer"),
        ("table kolmogorov --n 5:1", "must rise"),
        ("table kolmogorov --n 1:1e12", "the limit is 1,000,000"),
        ("table kolmogorov --n 1:2000 --alpha 0.001:0.999:0.001", "the limit is 1,000,000"),
        ("table kolmogorov --n 1:5000 --digits 20", "the limit is 10,000"),
        ("table kolmogorov --n 5 --format html", "--format"),
        ("table kolmogorov --n 5 --output missing/table.csv", "missing/table.csv"),
        ("table kolmogorov --n 5 --method limit --certify", "cannot be certified"),
        ("table sign --n 0:500000", "n must be"),
        ("table repeated-significance --m 9000:10001", "at most 10,000, not 10001"),
        ("table kuiper --n 999999:1000001", "needs method 'corrected'"),
        ("table ecdf-band --n 999999:1000001", "from 1 to 1000000"),
        ("table ecdf-band --n 5 --rank 1:6", "rank must be"),
        ("table weighted-brownian-max --weight 1,1-2*t", "not at time 0.5"),
        ("eval weighted-brownian-max --weight 1+x --sf 1", "unknown name x"),
        ("eval weighted-brownian-max --weight 1,t --sf 1", "--weight takes one value"),
        ("eval weighted-brownian-max --sf 1 --digits 20", "floating point only"),
        ("eval brownian --upper 1-3*t --lower -0.2", "above the upper at time 0.4"),
        ("eval brownian --upper sqrt(0.7-t)", "NaN at time 0.7"),
        ("eval kolmogorov --n inf --sf 0.1", "n must be an integer"),
        ("eval kolmogorov --n 5", "exactly one of --sf"),
        ("eval kolmogorov --n 5,6 --sf 0.1", "--n takes one value"),
        ("eval kolmogorov --n 5 --isf 2", "in [0, 1]"),
        ("eval kolmogorov --n 5 --sf 0.1 --digits 101", "--digits"),
        ("eval crossing_hazards.two_sided --z -1", "z must be in"),
    ],
)
def test_bad_input_gets_one_line(cli, line, message):
    done = cli(line)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err


def test_a_failed_write_leaves_the_old_file(cli, tmp_path, monkeypatch):
    def full_disk(table):
        yield "n,"
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "old.csv").write_text("kept")
    monkeypatch.setitem(writers.WRITERS, "csv", full_disk)
    done = cli(f"{TABLE} --output old.csv")
    assert (done.status, done.err) == (2, "suprema: old.csv: No space left on device\n")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("old.csv", "kept")]


def test_workers_give_the_same_bytes(cli):
    line = "table kolmogorov --n 1:70 --sides 1,2 --format csv"
    assert cli(f"{line} --jobs 2").out == cli(line).out != ""


@pytest.mark.skipif(os.name != "posix", reason="Ctrl-C is a signal to the process group")
def test_ctrl_c_stops_the_workers_and_leaves_no_file(tmp_path):
    import psutil

    line = "table random-walk-max --m 1:10000 --jobs 2 --output table.csv"
    command = [sys.executable, "-m", "suprema", *line.split()]
    with psutil.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        while sum(child.cpu_times().user > 1 for child in process.children()) < 2:
            assert process.poll() is None
            time.sleep(0.05)
        children = process.children()
        os.killpg(process.pid, signal.SIGINT)
        messages = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert messages.endswith("suprema: interrupted\n") and "Traceback" not in messages
    _, alive = psutil.wait_procs(children, timeout=10)
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []
    assert list(tmp_path.iterdir()) == []
