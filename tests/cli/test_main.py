"""Progress, lost workers, the standard streams and the list of commands."""

import os
import re
import subprocess
import sys
import time
from types import SimpleNamespace

import psutil
import pytest

from suprema._progress import PROGRESS, tracked
from suprema.cli import progress
from suprema.cli.main import run

SLOW_TABLE = "table repeated-significance --m 300:800"


def start(line, **environment):
    command = [sys.executable, "-m", "suprema", *line.split()]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, env=os.environ | environment, **pipes)


def last_words(process):
    """The status, and standard error without the progress."""
    out, err = process.communicate(timeout=60)
    assert out == b""
    return process.returncode, [line for line in err.decode().splitlines() if not line.startswith("Tabul")]


def test_only_the_outermost_loop_of_several_steps_reports():
    told = []
    token = PROGRESS.set(lambda *report: told.append(report))
    for _ in tracked([0], "once"):
        for _ in tracked(range(2), "outer"):
            assert list(tracked(range(3), "inner")) == [0, 1, 2]
    PROGRESS.reset(token)
    assert told == [("once", 0, 1), ("outer", 0, 2), ("outer", 1, 2), ("outer", 2, 2), ("once", 1, 1)]


def test_progress_shows_before_the_first_step_ends_and_then_gives_the_time_left(capsys, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    lines = []
    with progress.showing_progress():
        for _, _ in zip(tracked(range(5), "Working"), range(2), strict=False):
            deadline = time.monotonic() + 60
            while not (line := capsys.readouterr().err.strip()) and time.monotonic() < deadline:
                time.sleep(0.05)
            lines.append(line)
    assert re.fullmatch(r"Working: 0 of 5, \d+ s so far", lines[0])
    assert re.fullmatch(r"Working: 1 of 5, about \d+ s left", lines[1])


@pytest.mark.parametrize(("now", "left"), [(20, "80 s"), (25, "75 s"), (60, "2 min")])
def test_the_time_left_follows_the_pace(now, left):
    assert progress._Job("Working", 2, 10, 0, 20).status(now) == f"Working: 2 of 10, about {left} left"


def test_a_killed_worker_gives_one_line():
    with start(f"{SLOW_TABLE} --jobs 2") as process:
        process.stderr.readline()
        while not (
            workers := [c for c in psutil.Process(process.pid).children() if "Loky" in str(c.cmdline())]
        ):
            time.sleep(0.1)
        workers[0].kill()
        status, lines = last_words(process)
    assert (status, len(lines)) == (2, 1), lines
    assert "a worker was killed" in lines[0]


def test_a_lost_scheduler_gives_one_line():
    serve = (
        "import time, distributed;"
        "cluster = distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=False,"
        "protocol='tcp://', host='127.0.0.1', dashboard_address=None,"
        "scheduler_kwargs={'dashboard_address': '127.0.0.1:0'});"
        "print(cluster.scheduler_address, flush=True); time.sleep(300)"
    )
    with subprocess.Popen([sys.executable, "-c", serve], stdout=subprocess.PIPE, text=True) as cluster:
        try:
            process = start(f"{SLOW_TABLE} --scheduler {cluster.stdout.readline()}")
            while b"left" not in process.stderr.readline():  # until a shard has come back
                assert process.poll() is None
        finally:
            cluster.kill()
    status, lines = last_words(process)
    assert (status, len(lines)) == (2, 1), lines
    assert "was lost" in lines[0]


def test_a_legacy_code_page_loses_nothing(tmp_path):
    rows = "".join(f"{time},1,{('对照', 'Łódź')[time % 2]}\n" for time in range(1, 41))
    (tmp_path / "trial.csv").write_text(f"time,event,group\n{rows}", encoding="utf-8")
    formula, _ = start("eval change-point-max --help", PYTHONIOENCODING="cp1252").communicate()
    assert "√" in formula.decode("unicode_escape")
    labels, _ = start(f"test logrank {tmp_path / 'trial.csv'}", PYTHONIOENCODING="cp1252").communicate()
    assert rb"\u5bf9\u7167" in labels
    assert b"?" not in formula + labels


def test_a_pipe_gets_utf8_unless_another_encoding_is_asked_for():
    legacy = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": ""}
    assert "√" in start("eval change-point-max --help", **legacy).communicate()[0].decode("utf-8")


@pytest.mark.parametrize("line", ["table kolmogorov --n 1:2000 --sides 1", "data gastric", "--help"])
def test_a_broken_pipe_is_no_failed_formula(line):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "suprema", *line.split()]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(os.name != "posix", reason="the shell closes the streams")
@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("data gastric >&-", 2, "suprema: standard output is closed\n"),
        ("table kolmogorov --n 5 >&-", 2, "suprema: standard output is closed\n"),
        ("table kolmogorov --n 5 --output t.csv >&- 2>&-", 0, ""),
        ("test sign - <&-", 2, "suprema: the file is empty\n"),
    ],
)
def test_a_closed_stream(tmp_path, line, status, message):
    shell = f"'{sys.executable}' -m suprema {line}"
    done = subprocess.run(shell, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (status, message)


def test_windows_does_not_expand_an_expression_as_a_pattern(monkeypatch, capsys, tmp_path):
    (tmp_path / "text").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["suprema", "t*t"])
    monkeypatch.setattr("click.core.os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    assert run() == 2
    assert "there is no command 't*t'" in capsys.readouterr().err


def test_help_says_what_the_product_is_and_puts_every_command_under_a_heading(cli):
    text = cli("--help").out
    assert " ".join(text.split("\n\n")[1].split()) == (
        "Verify asymptotic formulas, and compute boundary-crossing probabilities: the p-values and critical "
        "values of sequential trials, crossing-hazards, change-point and Kolmogorov tests."
    )
    assert re.search(r"Your own claims:\n  check ", text)
    assert "Commands:" not in text
