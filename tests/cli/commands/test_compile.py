"""Each file that `suprema compile` writes is run in its own language, and held against the law."""

import runpy
import shutil
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest

from suprema import laws

FUNCTIONS = ("sf", "cdf", "logsf", "isf", "ppf")
# One for each kind of support, and one whose upper tail is still large at the last float fitted.
LAWS = {
    "kolmogorov --n 10": laws.Kolmogorov(10),
    "brownian-max --m 2 --end 3": laws.BrownianMax(2, end=3),
    "repeated-significance --m 3 --drift -0.5 --sides 1": laws.RepeatedSignificance(3, drift=-0.5, sides=1),
    "kolmogorov --n 1 --sides 1": laws.Kolmogorov(1, sides=1),
}
MAIN = """
#include <stdio.h>
#include "law.c"
#include "other.c"
int main(void) {
    double (*functions[])(double) = {f_sf, f_cdf, f_logsf, f_isf, f_ppf}, x;
    int k;
    while (scanf("%d %lf", &k, &x) == 2) {
        errno = 0;
        double y = functions[k](x);
        printf("%.17g %d\\n", y, errno == EDOM);
    }
}
"""
SCRIPT = """
source("law.R"); source("other.R")
asked <- read.table(file("stdin"), colClasses = "character")
functions <- list(f_sf, f_cdf, f_logsf, f_isf, f_ppf)
for (k in 0:4) {
  x <- as.numeric(asked[asked[, 1] == k, 2])
  warns <- vapply(x, function(x) inherits(tryCatch(functions[[k + 1]](x), warning = identity), "warning"), NA)
  cat(sprintf("%.17g %d\\n", suppressWarnings(functions[[k + 1]](x)), warns), sep = "")
}
"""


def in_python(asked):
    namespace, rows = runpy.run_path("law.py"), []
    for name, points in asked.items():
        function = namespace[f"f_{name}"]
        with warnings.catch_warnings(record=True) as seen:
            warnings.simplefilter("always")
            for x, together in zip(points, function(points), strict=True):
                seen.clear()
                np.testing.assert_equal(function(x), together)
                rows.append((together, len(seen)))
    return np.array(rows)


def piped(command, asked):
    lines = "".join(f"{k} {float(x).hex()}\n" for k, points in enumerate(asked.values()) for x in points)
    done = subprocess.run(command, input=lines, capture_output=True, text=True, check=True)
    return np.array(done.stdout.split(), dtype=float).reshape(-1, 2)


def in_c(asked):
    Path("main.c").write_text(MAIN)
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-O2"]
    subprocess.run(["cc", *strict, "main.c", "-o", "main", "-lm"], check=True)
    return piped(["./main"], asked)


def in_r(asked):
    Path("main.R").write_text(SCRIPT)
    return piped(["Rscript", "--vanilla", "--default-packages=utils", "main.R"], asked)


LANGUAGES = {"py": (None, in_python), "c": ("cc", in_c), "R": ("Rscript", in_r)}


@pytest.mark.parametrize("suffix", LANGUAGES)
@pytest.mark.parametrize("words", LAWS)
def test_the_file_gives_the_law_or_says_that_it_cannot(cli, words, suffix):
    program, run = LANGUAGES[suffix]
    if program and not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    assert cli(f"compile {words} --output law.{suffix} --name f").status == 0
    assert cli(f"compile brownian-max --m 1 --output other.{suffix}").status == 0  # must not interfere
    law = LAWS[words]
    (low, high), (first, last) = law.support(), law.compile().range
    small = np.geomspace(0.4, 1e-30, 25)
    levels = np.r_[law.isf(small), law.ppf(small), first, last].clip(first, last)
    beyond = [np.nextafter(first, low), np.nextafter(last, high), low, high, -1e300, 1e300, np.nan]
    levels, tails = np.r_[levels, beyond], np.r_[small, 0.5, 0.999, 1e-40, 0, 1, np.nan]
    asked = dict(zip(FUNCTIONS, [levels] * 3 + [tails] * 2, strict=True))
    rows = run(asked | {"ppf": np.r_[tails, -0.1, 1.1]})
    np.testing.assert_equal(rows[-2:], [[np.nan, 1]] * 2)
    for name, points in asked.items():
        (values, flagged), rows = rows[: points.size].T, rows[points.size :]
        np.testing.assert_array_equal(flagged, np.isnan(values) & ~np.isnan(points))
        if points is tails:  # the fit stops at 1e-30, or a few thousand floats from an end of the support
            reached = law.sf(last) if name == "isf" else law.cdf(first)
            assert reached < 1e-30 or last > high - 1e-11 or first < low * (1 + 1e-11)
            may_refuse = (points > 0) & (points < reached)
        else:
            may_refuse = np.isin(points, beyond[:2] + beyond[4:6])
        assert not flagged[~may_refuse].any()
        right = flagged == 0
        np.testing.assert_allclose(values[right], getattr(law, name)(points[right]), rtol=1e-11)


@pytest.mark.parametrize("suffix", LANGUAGES)
@pytest.mark.parametrize(("m", "n", "sides"), [(3, 3, 1), (7, 12, 2), (150, 150, 2)])
def test_a_law_with_steps_is_written_as_its_table(cli, m, n, sides, suffix):
    program, run = LANGUAGES[suffix]
    if program and not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    assert cli(f"compile smirnov --m {m} --n {n} --sides {sides} --output law.{suffix} --name f").status == 0
    assert cli(f"compile smirnov --m 1 --n 2 --output other.{suffix}").status == 0
    law = laws.Smirnov(m, n, sides=sides)
    levels = np.r_[np.arange(-1, 170) / 168, 0.1 + 0.2, -np.inf, np.inf, np.nan]
    tails = np.r_[0, 1e-40, 1e-20, 0.05, 0.3, 0.95, 1, law.sf(2 / 3), np.nan]
    rows = run(asked := dict(zip(FUNCTIONS, [levels] * 3 + [tails] * 2, strict=True)))
    for name, points in asked.items():
        (values, flagged), rows = rows[: points.size].T, rows[points.size :]
        tail = law.sf(points) if points is levels else points
        assert not flagged[(tail == 0) | (tail > 1e-30) | (m < 100) | (name in ("cdf", "ppf"))].any()
        np.testing.assert_array_equal(flagged, np.isnan(values) & ~np.isnan(points))
        np.testing.assert_array_equal(values[flagged == 0], getattr(law, name)(points[flagged == 0]))


@pytest.mark.parametrize("suffix", LANGUAGES)
def test_the_head_says_what_it_is_and_how_to_make_it_again(cli, suffix):
    cli(f"compile standardized-bridge-max --t0 0.15 --t1 0.85 --df 2 --output 'sup wald.{suffix}'")
    path, compiled = Path(f"sup wald.{suffix}"), laws.StandardizedBridgeMax(0.15, 0.85, df=2).compile()
    text = path.read_text()
    head = text.partition("\n\n")[0]
    for fact in (
        "StandardizedBridgeMax(t0=0.15, t1=0.85",
        "df=2",
        *map(repr, compiled.range),
        f"{compiled.error:.1e}",
    ):
        assert fact in head
    path.unlink()
    assert cli(head.partition("Made by: suprema ")[2]).status == 0
    assert path.read_text() == text


def test_a_line_break_in_the_path_stays_in_the_comment(cli):
    assert cli("compile brownian-max --m 1 --output 'a\nb.py'").status == 0
    assert runpy.run_path("a\nb.py")["brownian_max_sf"](1.959963984540054) == pytest.approx(0.05, rel=1e-11)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("kolmogorov --n 5 --output a.c --name 2x", "identifier"),
        ("kolmogorov --n 5 --output a.c --name a.b", "identifier"),
        ("kolmogorov --n 5 --output a.py --name 'x²'", "identifier"),
        ("kolmogorov --n 5 --output a.py --name 'a\n'", "identifier"),
        ("kolmogorov --n 5 --output a.R --name _a", "identifier"),
        ("kolmogorov --n 5 --output a.R --name ''", "identifier"),
        ("kolmogorov --n 5 --output a.cpp", ".py, .c or .R"),
        ("kolmogorov --n 5,6 --output a.c", "one value"),
        ("kolmogorov --n 5 --output no/a.c", "No such file"),
        ("crossing-hazards --method published --output a.c", "upper tail alone"),
        ("sign --output a.c", "no law 'sign'"),
    ],
)
def test_bad_input_is_refused_and_leaves_no_file(cli, words, cause):
    done = cli(f"compile {words}")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert cause in done.err
    assert not list(Path().iterdir())
