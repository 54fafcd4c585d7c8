"""Where a command's shards run, and what it says when the workers are lost."""

import logging
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, nullcontext

from .progress import showing_progress

_CONNECT_SECONDS = 10


@contextmanager
def working(jobs: int = 1, scheduler: str | None = None) -> Iterator[None]:
    """Send shards to so many processes, or to a Dask cluster, and show their progress."""
    place = _cluster(scheduler) if scheduler is not None else nullcontext() if jobs == 1 else _processes(jobs)
    with place, showing_progress():
        yield


@contextmanager
def _processes(jobs: int) -> Iterator[None]:
    import joblib

    try:
        with joblib.parallel_config(n_jobs=jobs or -1):
            yield
    except BrokenExecutor:
        raise ChildProcessError(
            "the run could not finish: a worker was killed, perhaps for lack of memory; try fewer --jobs"
        ) from None


@contextmanager
def _cluster(address: str) -> Iterator[None]:
    import joblib

    try:
        from distributed import Client, KilledWorker
    except ModuleNotFoundError:
        raise ValueError('--scheduler needs the extra `dask`: pip install ".[dask]" in the clone') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {address}: {error}") from None
    logging.disable()  # Dask logs a traceback for each task that a lost connection cancels
    try:
        with client, joblib.parallel_config(backend="dask", n_jobs=-1):
            try:
                yield
            except KilledWorker:
                raise ChildProcessError(
                    "the run could not finish: each Dask worker that took one of its shards died"
                ) from None
            except Exception:
                # Which error comes out depends on what the client was doing at the time.
                if client.status == "running" and not client.scheduler_comm.comm.closed():
                    raise
                raise ConnectionError(
                    f"the run could not finish: the Dask scheduler at {address} was lost"
                ) from None
    finally:
        logging.disable(logging.NOTSET)
