"""Timing a call, in Python or in R."""

import shutil
import statistics
import subprocess
import time
from typing import NamedTuple

_SECONDS, _FEWEST, _MOST = 1.5, 3, 2000


class Timed(NamedTuple):
    seconds: float
    value: object


class PeerMissing(Exception):
    """The peer is not installed."""


def timed(call, slow=False):
    """The median time of `call(nudge)`, and the value of an untimed `call(0)` that loads the code.

    Each repetition gets another tiny `nudge` to add to its arguments, so no cache is what gets timed.
    A `slow` call is made only once.
    """
    start = time.perf_counter()
    value = call(0.0)
    if slow:
        return Timed(time.perf_counter() - start, value)
    times = []
    while len(times) < _FEWEST or (sum(times) < _SECONDS and len(times) < _MOST):
        start = time.perf_counter()
        call((len(times) + 1) * 1e-9)
        times.append(time.perf_counter() - start)
    return Timed(statistics.median(times), value)


def timed_in_r(package, body, repeats, setup=""):
    """The same for R code in `nudge`, by the mean of so many repeats. Starting R is not counted."""
    script = f"""
        if (!suppressMessages(require({package}))) quit(status = 3)
        {setup}
        call <- function(nudge) {{ {body} }}
        seconds <- system.time(value <- call(0))[[3]]
        if ({repeats} > 0) seconds <- system.time(for (k in 1:{repeats}) call(k * 1e-9))[[3]] / {repeats}
        cat(sprintf("%.17g", c(seconds, value)))
    """
    if not shutil.which("Rscript"):
        raise PeerMissing("R is not installed")
    done = subprocess.run(["Rscript", "-"], input=script, capture_output=True, text=True)
    if done.returncode == 3:
        raise PeerMissing(f"the R package {package} is not installed")
    if done.returncode:
        raise RuntimeError(done.stderr)
    seconds, *value = map(float, done.stdout.split())
    return Timed(seconds, value)


def r_vector(values):
    return "c(" + ",\n".join(repr(float(value)) for value in values) + ")"
