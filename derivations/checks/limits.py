"""Time limits that also stop a blocking call, or a long one in C: the work runs in a loky worker.

Where the platform can fork, the worker starts as a copy of its parent, with sympy loaded. Elsewhere it gets
its function by cloudpickle.
"""

import ctypes
import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from multiprocessing.util import Finalize
from typing import Any

import joblib
import loky

from suprema._progress import PROGRESS

from ..claims.arithmetic.budget import TimedOut
from ..claims.functions.numbers import PRECISION_LOCK
from ..expressions.precise import Undecided

#: Timers overflow at some 25 days.
_MOST_SECONDS = 1e6
#: A worker that gets no call for this long ends, as it must if its parent was killed.
_IDLE_SECONDS = 300
_PR_SET_PDEATHSIG = 1

#: In a worker, the function that it runs.
_function: Callable[..., Any]


class Child:
    """A process that runs one function many times, and so keeps its caches. A killed one is replaced."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._executor: Any = None

    def call(self, seconds: float, *arguments: Any) -> Any:
        """`function(*arguments)`. Raises what it raises, `TimedOut`, or `Undecided` if the process dies."""
        try:
            if self._executor is None:
                self._start()
            future = self._submit(_run, *arguments)
            failure = future.exception(min(seconds, _MOST_SECONDS))
        except BaseException as reason:
            self.close()
            if isinstance(reason, TimeoutError):
                raise TimedOut from None
            raise
        if isinstance(failure, BrokenExecutor):
            self.close()
            raise Undecided("the process that ran it died")
        return future.result()

    def close(self) -> None:
        """End the process and any that it started."""
        if self._executor is not None:
            self._executor = None
            self._shutdown()

    def _start(self) -> None:
        """Wait until the worker is ready, since its imports are not the work's time."""
        context = multiprocessing.get_context("fork") if hasattr(os, "fork") else None
        self._executor = loky.ProcessPoolExecutor(
            1, context=context, timeout=_IDLE_SECONDS, initializer=_prepare, initargs=(self._function,)
        )
        # A parent that is itself a worker would otherwise wait for this one when it exits.
        self._shutdown = Finalize(
            None, self._executor.shutdown, kwargs={"kill_workers": True}, exitpriority=50
        )
        self._submit(os.getpid).result()

    def _submit(self, *task: Any) -> Any:
        """This may fork: safely among threads, as the one lock that the work shares with them is held."""
        parent = multiprocessing.current_process()
        with PRECISION_LOCK, warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            is_daemon, parent.daemon = parent.daemon, False  # as a Dask worker is, and may then have no child
            try:
                return self._executor.submit(*task)
            finally:
                parent.daemon = is_daemon


def _prepare(function: Callable[..., Any]) -> None:
    global _function
    _function = function
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C, and closes this
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    PROGRESS.set(None)


def _run(*arguments: Any) -> Any:
    try:
        with joblib.parallel_config(backend="sequential"):  # the parent's workers are not ours
            return _function(*arguments)
    finally:
        if sys.stdout:  # what a check printed would be lost with the process
            sys.stdout.flush()
