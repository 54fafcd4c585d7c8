"""`python -m tests.benchmarks [WORD ...]` prints docs/speed.md, or its rows that hold those words.

A row that falls short of its aim is named on standard error.
"""

import os
import sys
import tempfile

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy loads, and for R as well

import mpmath as mp

from docs.generate.markdown import machine, table

from . import boundaries, comparisons, compiled, exports, growth, peers, trials
from .timing import PeerMissing

INTRODUCTION = """# Speed

`python -m tests.benchmarks > docs/speed.md`, in a clone, writes this page in a few minutes. The R peers are
Debian's `r-cran-rpact`, `r-cran-strucchange`, `r-cran-mvtnorm` and `r-cran-qqconf`; a row is skipped where
its peer is absent. Everything runs on one core. Measured on {machine}.

## Against the peers

Each time is the median of repeated calls with fresh arguments, and each ratio is the peer's time over ours
in the same run. Peers have their default settings. Errors are relative, against mpmath or a plain
recursion. For correlated looks they are absolute, and for spending bounds they are in the alpha spent, as a
share of alpha. For the mean change the reference is itself good to only about 1e-3, and the peer gives the
limit law. A compiled law runs beside the normal law, which shows what a special function costs, and its error
is against the law that it was fitted to.
"""


def wanted(*names):
    return all(word.lower() in " ".join(names).lower() for word in sys.argv[1:])


def duration(seconds):
    unit, scale = next((u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)) if seconds >= s or u == "µs")
    return f"{float(f'{seconds / scale:.3g}'):g} {unit}"


def races():
    for work, peer, least, race in (
        *peers.RACES,
        *trials.RACES,
        *boundaries.RACES,
        *compiled.RACES,
        *comparisons.RACES,
        *exports.RACES,
    ):
        if not wanted("peers", work, peer):
            continue
        try:
            ours, theirs, error = race()
        except PeerMissing as reason:
            yield work, peer, f"skipped: {reason}", *[""] * 4
            continue
        ratio = theirs.seconds / ours.seconds
        with mp.workdps(30):
            errors = ["" if each.value is None else f"{error(each.value):.0e}" for each in (ours, theirs)]
        if ratio < least:
            print(f"{work}: short of {least:.2g}× {peer}", file=sys.stderr)
        yield (
            work,
            peer,
            f"**{float(f'{ratio:.3g}'):g}×**",
            duration(ours.seconds),
            duration(theirs.seconds),
            *errors,
        )


def alone():
    for work, most, job in (*boundaries.ALONE, *compiled.ALONE):
        if wanted("alone", work):
            ours, error = job()
            if ours.seconds > most:
                print(f"{work}: over {duration(most)}", file=sys.stderr)
            yield work, f"**{duration(ours.seconds)}**", f"{error:.0e}"


def cost(*job):
    with tempfile.TemporaryDirectory() as folder:
        seconds, megabytes = growth.measured(folder, *job)
    return duration(seconds), f"{megabytes:.0f} MB"


def show(headings, rows):
    print(table(headings, ()))
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


print(INTRODUCTION.format(machine=machine()))
show(("work", "peer", "ratio", "ours", "theirs", "our error", "their error"), races())
print("\n## With no peer\n\nErrors are relative, against a closed form or one of our laws.\n")
show(("work", "time", "error"), alone())
if sys.platform != "linux":
    sys.exit("Peak memory is measured on Linux only.")
print(
    "\n## Growth\n\nOne first call in a new process, with its peak memory, "
    "which includes the data and the libraries.\n"
)
show(
    ("job", "size", "time", "memory", "time at 10×", "memory at 10×"),
    (
        (name, f"{n:,}", *cost(n, *code), *cost(10 * n, *code))
        for name, n, *code in growth.JOBS
        if wanted("growth", name)
    ),
)
print("\n## A million points of a law\n")
show(
    ("`sf` of", "time", "memory"),
    (
        (f"`{law}`", *cost(10**6, f"x = rng.uniform(0, {top}, n)", f"s.laws.{law}.sf(x)"))
        for law, top in growth.LAWS.items()
        if wanted("million", law)
    ),
)
