"""Work in shards: seeded, in constant memory, and with the same bits for any number of workers.

The shards and their seeds depend on the job alone, and their results are added in order. Where they run is
joblib's business: here by default, elsewhere inside `joblib.parallel_config`.
"""

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from functools import partial
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._progress import tracked
from .arrays import Floats

Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None
Item = TypeVar("Item")
Value = TypeVar("Value")

_NESTED: ContextVar[bool] = ContextVar("nested", default=False)


def seed_sequence(rng: Seed) -> np.random.SeedSequence:
    """The root of a job's seeds. None is seed 0; a generator is advanced, as any use of it would."""
    if isinstance(rng, np.random.SeedSequence):
        return rng
    if isinstance(rng, np.random.Generator):
        return np.random.SeedSequence(rng.integers(2**32, size=4).tolist())
    if rng is None or (isinstance(rng, int | np.integer) and rng >= 0):
        return np.random.SeedSequence(int(rng or 0))
    raise ValueError(f"rng must be an integer from 0 up, a SeedSequence or a Generator, not {rng!r}")


def run_shards(
    task: Callable[[np.random.Generator, int], ArrayLike],
    total: int,
    rng: Seed,
    *,
    shard_size: int,
    label: str = "Simulating",
) -> Floats:
    """The sum of `task(generator, size)` over shards whose sizes add up to `total`.

    The task returns sums over its own draws (counts, moments, a histogram), always in the same shape.
    """
    starts = range(0, total, shard_size)
    shard = partial(_run_shard, task, seed_sequence(rng), total, shard_size)
    return np.asarray(sum(in_order(shard, starts, len(starts), label)), dtype=np.float64)


def in_order(
    function: Callable[[Item], Value], items: Iterable[Item], count: int, label: str
) -> Iterator[Value]:
    """Map lazily over `count` items on the configured workers. Jobs inside a job run where it does."""
    local = count <= 1 or _NESTED.get()
    return tracked(map(function, items) if local else _on_workers(function, items), label, count)


def _on_workers(function: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
    import joblib

    yield from joblib.Parallel(return_as="generator")(
        joblib.delayed(_inside)(function, item) for item in items
    )


def _inside(function: Callable[[Item], Value], item: Item) -> Value:
    token = _NESTED.set(True)
    try:
        return function(item)
    finally:
        _NESTED.reset(token)


def _run_shard(
    task: Callable[[np.random.Generator, int], ArrayLike],
    root: np.random.SeedSequence,
    total: int,
    shard_size: int,
    start: int,
) -> Floats:
    # `spawn` would change the root, and a second call with the same root would then differ.
    seed = np.random.SeedSequence(root.entropy, spawn_key=(*root.spawn_key, start // shard_size))
    return np.asarray(task(np.random.default_rng(seed), min(shard_size, total - start)), dtype=np.float64)
