"""A time limit stops any kind of work, with fork or without, and leaves no process behind."""

import multiprocessing
import os
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress

import psutil
import pytest
import sympy as sp

from suprema.derivations import Entry, Precision, Symbolic, verify
from suprema.derivations.checks.limits import Child
from suprema.derivations.claims.arithmetic.budget import TimedOut
from suprema.derivations.expressions.precise import Undecided

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


def within(seconds, work):
    with closing(Child(work)) as child:
        return child.call(seconds)


def loop():
    while True:
        pass


def stubborn():
    while True:
        with suppress(BaseException):
            loop()


def assert_ends(pid):
    with suppress(psutil.NoSuchProcess):
        for _ in range(600):
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.05)
        pytest.fail("the process lives on")


@needs_fork
def test_work_that_does_not_pickle_gives_its_value_or_its_exception():
    lock = threading.Lock()
    assert within(60, lambda: lock.locked()) is False
    with pytest.raises(ZeroDivisionError):
        within(60, lambda: 1 / 0)


@pytest.mark.parametrize("work", [loop, stubborn, lambda: time.sleep(600), lambda: sum(range(10**13))])
def test_python_a_blocking_call_and_c_are_stopped(work):
    with closing(Child(lambda is_endless: work() if is_endless else os.getpid())) as child:
        pid = child.call(60, False)
        with pytest.raises(TimedOut):
            child.call(0.05, True)
        assert_ends(pid)


def test_without_fork_a_call_to_c_is_stopped(monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)
    with pytest.raises(TimedOut):
        within(0.05, lambda: sum(range(10**13)))


def test_without_fork_an_entry_made_in_python_is_verified(monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)
    x = sp.Symbol("x", positive=True)
    checks = [Symbolic("proof", lambda f: f - 2 * x), Precision("values", lambda x: x + x, [{"x": 3}])]
    entry = Entry(id="twice", claim="", domain={x: sp.Interval(1, 9)}, expression=2 * x, checks=checks)
    assert verify(entry)[0].verdict == "verified"


def test_a_child_is_kept_until_it_dies_and_is_then_replaced():
    with closing(Child(lambda die: os._exit(3) if die else os.getpid())) as child:
        first = child.call(60, False)
        assert child.call(60, False) == first != os.getpid()
        with pytest.raises(Undecided, match="died"):
            child.call(60, True)
        assert child.call(60, False) != first


def test_a_daemon_such_as_a_dask_worker_has_limits_too(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    assert within(60, os.getpid) != os.getpid()


@needs_fork
def test_what_the_work_started_ends_with_it():
    assert_ends(within(60, lambda: os.spawnlp(os.P_NOWAIT, "sleep", "sleep", "600")))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the child lives until its work is done")
def test_killing_the_parent_leaves_no_orphan():
    code = (
        "import os; from suprema.derivations.checks.limits import Child\n"
        "Child(lambda: (print(os.getpid(), flush=True), sum(range(10**13)))).call(600)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as parent:
        child = int(parent.stdout.readline())
        parent.kill()
    assert_ends(child)
