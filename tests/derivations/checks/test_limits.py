"""A time limit stops any kind of work, and leaves no process behind."""

import os
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress

import psutil
import pytest

from suprema.derivations.checks.limits import Child, TimedOut, within
from suprema.derivations.expressions.precise import Undecided

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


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


def test_work_that_does_not_pickle_gives_its_value_or_its_exception():
    lock = threading.Lock()
    assert within(60, lambda: lock.locked()) is False
    with pytest.raises(ZeroDivisionError):
        within(60, lambda: 1 / 0)


@pytest.mark.parametrize("work", [loop, stubborn, lambda: time.sleep(600), lambda: sum(range(10**13))])
def test_python_a_blocking_call_and_c_are_stopped(work):
    before = psutil.Process().children()
    with pytest.raises(TimedOut):
        within(0.05, work)
    assert set(psutil.Process().children()) <= set(before)


def test_a_child_is_kept_until_it_dies_and_is_then_replaced():
    with closing(Child(lambda die: os._exit(3) if die else os.getpid())) as child:
        first = child.call(60, False)
        assert child.call(60, False) == first != os.getpid()
        with pytest.raises(Undecided, match="exit status 3"):
            child.call(60, True)
        assert child.call(60, False) != first


def test_what_the_work_started_ends_with_it():
    assert_ends(within(60, lambda: os.spawnlp(os.P_NOWAIT, "sleep", "sleep", "600")))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the child lives until its time is up")
def test_killing_the_parent_leaves_no_orphan():
    code = (
        "import os; from suprema.derivations.checks.limits import within\n"
        "within(600, lambda: (print(os.getpid(), flush=True), sum(range(10**13))))"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as parent:
        child = int(parent.stdout.readline())
        parent.kill()
    assert_ends(child)
