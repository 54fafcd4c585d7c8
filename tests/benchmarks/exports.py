"""Exported trigamma against Horner's rule by hand. `python -m tests.benchmarks exported` runs these."""

import ctypes
import runpy
import shutil
import subprocess
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import mpmath as mp
import numpy as np
import sympy as sp

from suprema.derivations import Entry, export_branch
from suprema.derivations.export.c import C
from suprema.derivations.export.kernel import Kernel
from suprema.derivations.export.python import Python
from suprema.derivations.export.r import R

from .timing import PeerMissing, timed, timed_in_r

POINTS, CHECKED, LOW, HIGH = 10**5, 20, 10, 100
X = np.linspace(LOW, HIGH, POINTS)
#: With r = 1/x and s = r*r, it reads the same in each language.
HORNER = (
    "r + s*(0.5 + r*(1.0/6 + s*(-1.0/30 + s*(1.0/42 + s*(-1.0/30 + "
    "s*(5.0/66 + s*(-691.0/2730 + s*(7.0/6))))))))"
)
BY_HAND = {
    ".c": f"double f(double x) {{ double r = 1/x, s = r*r; return {HORNER}; }}\n",
    ".py": f"def f(x):\n    r = 1/x\n    s = r*r\n    return {HORNER}\n",
    ".R": f"f <- function(x) {{ r <- 1/x; s <- r*r; {HORNER} }}\n",
}
LOOP = "void each(int n, const double *x, double *y) { for (int i = 0; i < n; i++) y[i] = f(x[i]); }\n"


def by_expand(path):
    export_branch("psi(1, x) as x -> oo", path, 9, name="f", tolerance=1e-15)


def by_export(path):
    x = sp.Symbol("x", positive=True)
    series = sum(sp.bernoulli(j) / x ** (j + 1) for j in range(15))
    entry = Entry(id="f", claim="", domain={x: sp.Interval(LOW, sp.oo)}, expression=series)
    language = {".c": C, ".py": Python, ".R": R}[path.suffix]()
    path.write_text(language.file(Kernel.all_of(entry), "a benchmark"), encoding="utf-8")


def in_python(path):
    function = runpy.run_path(str(path))["f"]
    return timed(lambda _: function(X)[:CHECKED])


def in_c(path):
    if not shutil.which("cc"):
        raise PeerMissing("there is no C compiler")
    path.write_text(path.read_text("utf-8") + LOOP, encoding="utf-8")
    library = path.with_suffix(".so")
    subprocess.run(["cc", "-std=c99", "-O2", "-shared", "-fPIC", path, "-o", library, "-lm"], check=True)
    each, y = ctypes.CDLL(str(library)).each, np.empty(POINTS)
    return timed(lambda _: each(POINTS, X.ctypes, y.ctypes))._replace(value=y[:CHECKED])


def in_r(path):
    setup = f'source("{path.as_posix()}"); x <- seq({LOW}, {HIGH}, length.out = {POINTS})'
    return timed_in_r("base", f"f(x)[1:{CHECKED}]", 2000, setup)


def error(values):
    return float(max(abs(y / mp.psi(1, x) - 1) for x, y in zip(X, values, strict=False)))


def race(write, suffix, run):
    with TemporaryDirectory() as folder:
        ours, theirs = (Path(folder, name + suffix) for name in ("ours", "theirs"))
        write(ours)
        theirs.write_text(BY_HAND[suffix], encoding="utf-8")
        return run(ours), run(theirs), error


#: The work, the peer, the least ratio aimed at, and the race.
RACES = [
    (
        f"trigamma exported to {language} by `{command}`, 10⁵ points",
        "Horner's rule by hand",
        1 / 1.2,
        partial(race, write, suffix, run),
    )
    for language, suffix, run in (("C", ".c", in_c), ("Python", ".py", in_python), ("R", ".R", in_r))
    for command, write in (("expand", by_expand), ("export", by_export))
]
