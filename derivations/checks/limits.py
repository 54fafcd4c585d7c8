"""Time limits that also stop a blocking call, or a long one in C.

The work runs in a forked process, so it need not pickle. It is first interrupted, and then killed. Windows
has no fork: there the work runs in place, and only Python code can be interrupted.
"""

import ctypes
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from multiprocessing import Pipe
from typing import Any, NoReturn, TypeVar

import joblib

from suprema._progress import PROGRESS

from ..claims.functions.numbers import PRECISION_LOCK
from ..expressions.precise import Undecided

Value = TypeVar("Value")

#: An interrupted child gets this long to answer, which saves what it has cached.
_GRACE_SECONDS = 0.5
# Timers overflow at some 25 days.
_MOST_SECONDS = 1e6
_PR_SET_PDEATHSIG = 1


class TimedOut(BaseException):
    """Not an Exception, which sympy would catch."""


def within(seconds: float, function: Callable[[], Value]) -> Value:
    """`function()`, or `TimedOut`. Its value or exception must pickle, and its side effects are lost."""
    with closing(Child(function)) as child:
        value: Value = child.call(seconds)
        return value


class Child:
    """A process that runs one function many times, and so keeps its caches. A killed one is replaced."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._pid = 0

    def call(self, seconds: float, *arguments: Any) -> Any:
        """`function(*arguments)`. Raises what it raises, `TimedOut`, or `Undecided` if the process dies."""
        seconds = min(seconds, _MOST_SECONDS)
        if not hasattr(os, "fork"):
            with PRECISION_LOCK, time_limit(seconds):
                return self._function(*arguments)
        if not self._pid:
            self._start()
        try:
            self._pipe.send((seconds, arguments))
            if not self._pipe.poll(seconds + _GRACE_SECONDS):
                raise TimedOut
            value, error = self._pipe.recv()
        except (EOFError, ConnectionError):
            code = self.close()
            if code == -signal.SIGALRM:
                raise TimedOut from None
            cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
            raise Undecided(f"the process that ran it died ({cause})") from None
        except BaseException:
            self.close()
            raise
        if error:
            raise error
        return value

    def close(self) -> int:
        """End the process and any that it started. Gives its exit code."""
        pid, self._pid = self._pid, 0
        if not pid:
            return 0
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
        self._pipe.close()
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])

    def _start(self) -> None:
        self._pipe, theirs = Pipe()
        _flush()
        # Forking among threads is safe enough here: the one lock that the work shares with them is held.
        with PRECISION_LOCK, warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            self._pid = os.fork()
        with suppress(OSError):  # on both sides, as either may be the first to need it
            os.setpgid(self._pid, 0)
        if not self._pid:
            self._serve(theirs)
        theirs.close()

    def _serve(self, pipe: Any) -> NoReturn:
        """Answer until the parent goes. If that is during a call, the kernel or the alarm ends this too."""
        try:
            self._pipe.close()
            if sys.platform == "linux":
                ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
            for number in (signal.SIGALRM, signal.SIGTERM):
                signal.signal(number, signal.SIG_DFL)
            PROGRESS.set(None)
            with joblib.parallel_config(backend="sequential"):  # the parent's workers are not ours
                while True:
                    seconds, arguments = pipe.recv()
                    signal.setitimer(signal.ITIMER_REAL, seconds + 4 * _GRACE_SECONDS)
                    try:
                        with time_limit(seconds):
                            answer: Any = self._function(*arguments), None
                    except (Exception, TimedOut) as error:
                        answer = None, error
                    signal.setitimer(signal.ITIMER_REAL, 0)
                    _flush()
                    pipe.send(answer)
        finally:
            os._exit(1)


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()


@contextmanager
def time_limit(seconds: float, clock: Callable[[], float] = time.monotonic) -> Iterator[None]:
    """Interrupt the block's Python code from a timer. Unlike an alarm signal, this works in any thread."""
    thread, deadline, done = ctypes.c_ulong(threading.get_ident()), clock() + seconds, threading.Event()

    def watch() -> None:
        while (left := deadline - clock()) > 0:
            if done.wait(max(left, 0.01)):
                return
        ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(TimedOut))

    timer = threading.Thread(target=watch, daemon=True)
    timer.start()
    try:
        yield
    finally:
        done.set()
        timer.join()  # so that an interruption cannot arrive after the block
