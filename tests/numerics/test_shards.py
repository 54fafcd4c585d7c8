import time
import tracemalloc

import joblib
import numpy as np
import pytest

from suprema._progress import PROGRESS
from suprema.numerics.shards import run_shards


def total(rng=7, paths=10_500, seconds=0.0):
    def moments(generator, size):
        time.sleep(seconds)
        values = generator.normal(size=size)
        return [size, values.sum(), (values**2).sum()]

    return run_shards(moments, paths, rng, shard_size=1000)


def test_every_path_is_drawn_once_from_its_own_stream():
    count, first, second = total(paths=400_500)
    assert count == 400_500
    assert abs(first) < 5 * np.sqrt(count)  # shards that shared a stream would give √400 times as much
    assert second / count == pytest.approx(1, abs=5 * np.sqrt(2 / count))


def test_a_seed_repeats_and_a_generator_moves_on():
    root, generator = np.random.SeedSequence(7), np.random.default_rng(1)
    assert total(root).tolist() == total(root).tolist() == total(7).tolist() != total(8).tolist()
    assert total(generator).tolist() != total(generator).tolist()
    with pytest.raises(ValueError, match="rng must be"):
        total(-1)


def test_workers_do_not_change_a_bit():
    with joblib.parallel_config(n_jobs=2):
        assert (parallel := total()).size == 3
    assert parallel.tolist() == total().tolist()


def test_memory_does_not_grow_with_the_paths():
    peaks = []
    for paths in (100_000, 100_000, 2_000_000):
        tracemalloc.start()
        total(paths=paths)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 2 * peaks[1]


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_bits(cli):
    import psutil
    from distributed import Client, LocalCluster

    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster:
        table = "table kolmogorov --n 1:64 --sides 1 --format csv"
        remote = cli(f"{table} --scheduler {cluster.scheduler_address}")
        assert (remote.status, remote.out) == (0, cli(table).out)

        victim = psutil.Process(cluster.workers[0].pid)

        def lose_a_worker(label, done, count):
            if done == count // 2:
                victim.kill()

        token = PROGRESS.set(lose_a_worker)
        try:
            with Client(cluster), joblib.parallel_config(backend="dask", n_jobs=-1):
                survived = total(paths=60_000, seconds=0.03)
        finally:
            PROGRESS.reset(token)
        assert not victim.is_running() or victim.status() == psutil.STATUS_ZOMBIE
    assert survived.tolist() == total(paths=60_000).tolist()
