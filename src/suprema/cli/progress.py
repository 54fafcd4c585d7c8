"""How far a long command has got, on standard error: a bar in a terminal, and a line now and then in a log.

A loop reports through `_progress.tracked`. A thread does the drawing, so that a slow first step does
not delay it.
"""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from .._progress import PROGRESS

QUIET_SECONDS = 1.0
_TICK_SECONDS, _LOG_SECONDS = 0.2, 10.0


class _Job(NamedTuple):
    """A loop that began at `start`, and had done so many steps at `latest`."""

    label: str
    done: int
    total: int
    start: float
    latest: float

    def status(self, now: float) -> str:
        if not self.done:
            count = f"0 of {self.total:,}, " * (self.total > 1)
            return f"{self.label}: {count}{_duration(now - self.start)} so far"
        # Once the current step is overdue, it counts as if it had just ended.
        pace = max((self.latest - self.start) / self.done, (now - self.start) / (self.done + 1))
        left = max(self.start + pace * self.total - now, pace / 2)
        return f"{self.label}: {self.done:,} of {self.total:,}, about {_duration(left)} left"


@contextmanager
def showing_progress() -> Iterator[None]:
    """Follow the loops that run inside the block, once it has lasted a second."""
    follower = _Follower()
    token = PROGRESS.set(follower)
    try:
        yield
    finally:
        PROGRESS.reset(token)
        follower.close()


class _Follower:
    def __init__(self) -> None:
        self._since = time.monotonic()
        self._job: _Job | None = None
        self._display: _Bar | _Log | None = None
        self._lock, self._closed = threading.Lock(), threading.Event()

    def __call__(self, label: str, done: int, total: int) -> None:
        now = time.monotonic()
        with self._lock:
            if self._display is None:
                self._display = _Bar() if sys.stderr.isatty() else _Log()
                threading.Thread(target=self._draw, args=(self._display,), daemon=True).start()
            if done < total:
                self._job = _Job(label, done, total, self._job.start if self._job and done else now, now)
            else:
                self._job = None
                self._display.hide()

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            self._job = None
            if self._display:
                self._display.hide()

    def _draw(self, display: "_Bar | _Log") -> None:
        while not self._closed.wait(_TICK_SECONDS):
            with self._lock:
                now = time.monotonic()
                if self._job and now - self._since >= QUIET_SECONDS:
                    display.show(self._job, now)


class _Log:
    """A first line at once, another when the time left is known, and then one every ten seconds."""

    def __init__(self) -> None:
        self._due, self._estimated = 0.0, False

    def show(self, job: _Job, now: float) -> None:
        if now >= self._due or (job.done and not self._estimated):
            print(job.status(now), file=sys.stderr, flush=True)
            self._due, self._estimated = now + _LOG_SECONDS, self._estimated or job.done > 0

    def hide(self) -> None:
        pass


class _Bar:
    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn

        self._bar = Progress(
            BarColumn(bar_width=20),
            TextColumn("{task.description}", markup=False),
            console=Console(stderr=True, soft_wrap=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
        )
        self._task = self._bar.add_task("")

    def show(self, job: _Job, now: float) -> None:
        self._bar.update(self._task, description=job.status(now), completed=job.done, total=job.total)
        self._bar.start()
        self._bar.refresh()

    def hide(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
