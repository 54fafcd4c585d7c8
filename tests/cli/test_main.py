"""Progress, lost workers and legacy code pages."""

import os
import re
import subprocess
import sys
import time

import psutil
import pytest

from suprema.cli import progress
from suprema.cli.streams import spelled
from suprema.numerics.shards import PROGRESS, tracked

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
    assert "|S_k - kS_m/m| / sqrt(k(1 - k/m))" in " ".join(formula.decode("cp1252").split())
    labels, _ = start(f"test logrank {tmp_path / 'trial.csv'}", PYTHONIOENCODING="cp1252").communicate()
    assert rb"\u5bf9\u7167" in labels
    assert b"?" not in formula + labels


def test_a_pipe_gets_utf8_unless_another_encoding_is_asked_for():
    legacy = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": ""}
    assert "√" in start("eval change-point-max --help", **legacy).communicate()[0].decode("utf-8")


@pytest.mark.parametrize(
    ("text", "plain"),
    [("10⁻¹²", "10^(-12)"), ("m² ≤ é", "m² <= é"), ("δ√r/2", "delta sqrt r/2"), ("Ομάδα α", "Ομάδα alpha")],
)
def test_spelling(text, plain):
    assert spelled(text, "cp1252") == plain
