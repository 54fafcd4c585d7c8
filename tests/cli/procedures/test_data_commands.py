"""The frame of the `suprema test` commands, the exact procedures' commands and tables, and `suprema data`."""

import csv
import json
from operator import attrgetter

import pytest


@pytest.fixture
def suprema(cli, tmp_path):
    """Run a command line in a folder that has the sample files. Gives its status, output and errors."""
    for name in ("breakdown", "gastric"):
        (tmp_path / f"{name}.csv").write_text(cli(f"data {name}").out)
    return lambda line: attrgetter("status", "out", "err")(cli(line))


@pytest.mark.parametrize(
    ("line", "fields"),
    [
        ("binomial --successes 3 --n 20 --p 0.25 --alpha 0.1", {"critical_low": 1, "critical_high": 9}),
        ("binomial-design --p0 0.2 --p1 0.35", {"n": 56, "critical": 17}),
        ("sign breakdown.csv --value 10", {"statistic": 9, "pvalue": pytest.approx(22 / 1024)}),
        ("quantile-interval breakdown.csv", {"low": 13, "high": 74}),
        ("quantile-interval breakdown.csv --alternative greater", {"low": 13, "high": None}),
    ],
)
def test_a_command_prints_json_and_plots(suprema, tmp_path, line, fields):
    status, out, err = suprema(f"test {line} --json --plot out.svg")
    assert (status, err) == (0, "")
    assert {name: json.loads(out)[name] for name in fields} == fields
    assert "<svg" in (tmp_path / "out.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sign absent.csv", "absent.csv: No such file"),
        ("sign .", "Is a directory"),
        ("sign gastric.csv --column age", "the columns are 'time', 'event', 'group'"),
        ("sign breakdown.csv --plot out.doc", "must end in one of .png"),
        ("sign breakdown.csv --plot no/out.png", "there is no folder 'no'"),
        ("sign breakdown.csv --encoding rot13", "not a known text encoding"),
        ("sign breakdown.csv --delimiter ab", "must be one character"),
        ("quantile-interval breakdown.csv --quantile 0.25", "it takes at least 11"),
        ("binomial --successes 2.5 --n 4", "successes must be an integer"),
        ("common", "there is no test 'common'"),
    ],
)
def test_bad_input_is_one_line(suprema, line, message):
    status, out, err = suprema(f"test {line}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_tests_complaint_names_the_files_column(suprema, tmp_path):
    (tmp_path / "none.csv").write_text("time,status,arm\n1,0,a\n2,0,b\n")
    assert "column 'status' has no events" in suprema("test logrank none.csv")[2]


def test_dropped_rows_are_counted(suprema, tmp_path):
    (tmp_path / "gaps.csv").write_text("x\n1\nNA\n2\n")
    _, out, err = suprema("test sign gaps.csv --drop-missing --json")
    assert (json.loads(out)["n"], json.loads(out)["dropped_rows"]) == (2, 1)
    assert "dropped 1 of 3 rows" in err


def test_the_list_of_data_sets_gives_credit(suprema):
    listing = " ".join(suprema("data")[1].split())
    assert "Slud and Wei (1982)" in listing
    assert "lost three censoring marks" in listing


@pytest.mark.parametrize(
    ("line", "column", "cells"),
    [
        ("binomial --n 14 --p 0.2 --alternative greater", "critical_high", ["6"]),
        ("sign --n 5,6,10,20", "critical_low", ["", "0", "1", "5"]),
        ("quantile-interval --n 5,10,100", "high_rank", ["", "9", "61"]),
        ("binomial-design --p0 0.2 --p1 0.2,0.35", "n", ["", "56"]),
    ],
)
def test_tables(suprema, line, column, cells):
    rows = csv.DictReader(suprema(f"table {line} --format csv")[1].splitlines())
    assert [row[column] for row in rows] == cells


def test_the_rows_used_are_told(suprema, tmp_path):
    assert suprema("test logrank gastric.csv")[1].endswith("\n90 rows used\n")
    (tmp_path / "marks.csv").write_text("x\n1\nNA\n-999\n2\n4\n2.5\n")
    status, out, err = suprema("test sign marks.csv --drop-missing --not-missing -999")
    assert (status, out.splitlines()[-1]) == (0, "5 of 6 rows used")
    assert err.splitlines()[-1].startswith("note: dropped 1 of 6 rows")
    out = suprema("test sign marks.csv --drop-missing --missing -999 --json")[1]
    assert json.loads(out)["rows_used"] == 4
