import os
import shlex
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

# The suite runs one process a core, so BLAS threads would only compete with each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder. Gives its status, `out` and `err`."""
    from suprema.cli.main import run

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("suprema.cli.progress.QUIET_SECONDS", 3600)  # a busy machine must not change `err`

    def command(line):
        status = run(shlex.split(line))
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return command
