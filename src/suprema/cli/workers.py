"""Where a command's shards run, and the progress bar that follows them."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..numerics.shards import PROGRESS

_QUIET_SECONDS = 1.0
_LOG_SECONDS = 10.0
_CONNECT_SECONDS = 10


@contextmanager
def working(jobs: int, scheduler: str | None) -> Iterator[None]:
    """Send shards to so many processes, or to a Dask cluster."""
    with ExitStack() as stack:
        if scheduler is not None or jobs != 1:
            import joblib

            if scheduler is not None:
                stack.enter_context(_client(scheduler))
            settings = {"n_jobs": jobs or -1} if scheduler is None else {"backend": "dask", "n_jobs": -1}
            stack.enter_context(joblib.parallel_config(**settings))
        progress = _Progress()
        stack.callback(progress.close)
        stack.callback(PROGRESS.reset, PROGRESS.set(progress))
        yield


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ModuleNotFoundError:
        raise ValueError('--scheduler needs the extra `dask`: pip install ".[dask]" in the clone') from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {address}: {error}") from None


class _Progress:
    """On standard error, once the work proves long: a bar in a terminal, and a line now and then in a log."""

    def __init__(self) -> None:
        self._since = time.monotonic()
        self._bar: Any = None

    def __call__(self, label: str, done: int, total: int) -> None:
        waited = time.monotonic() - self._since
        if done == total:
            self.close()
        elif not sys.stderr.isatty():
            if waited > _LOG_SECONDS:
                print(f"{label}: {done:,} of {total:,}", file=sys.stderr, flush=True)
                self._since = time.monotonic()
        elif self._bar is not None:
            self._bar.update(self._bar.task_ids[0], completed=done)
        elif waited > _QUIET_SECONDS:
            from rich.console import Console
            from rich.progress import Progress

            console = Console(stderr=True, soft_wrap=True)
            self._bar = Progress(console=console, transient=True, redirect_stdout=sys.stdout.isatty())
            self._bar.add_task(label, total=total, completed=done)
            self._bar.start()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None
