"""A guaranteed branch: its threshold, and its code in each language, against mpmath."""

import ctypes
import math
import pickle
import random
import runpy
import shutil
import subprocess
from fractions import Fraction
from functools import cache
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from suprema.derivations import expand, export_branch
from suprema.derivations.claims import workers
from suprema.derivations.claims.arithmetic.intervals import hull
from suprema.derivations.claims.branch.guarantee import Guarantee
from suprema.derivations.claims.branch.program import program_of
from suprema.derivations.claims.branch.rounding import RunningError
from suprema.derivations.claims.functions.numbers import precision, rational
from suprema.derivations.claims.prove.values import Enclosures
from suprema.derivations.claims.reading import read_function
from suprema.derivations.export.branch import Branch


def alternating(n):
    return (-1) ** int(n) * (mp.psi(0, n / 2 + 1) - mp.psi(0, (n + 1) / 2)) / 2 - mp.ln2


# The expression, its terms, the tolerance, the function, and the limit with the sides from which it is met.
CASES = [
    ("psi(1, x) as x -> oo", 9, 1e-15, lambda x: mp.psi(1, x), math.inf, [1]),
    ("log(Phi(-x)) as x -> oo", 10, 1e-15, lambda x: mp.log(mp.ncdf(-x)), math.inf, [1]),
    ("erfc(x) as x -> oo", 8, 1e-13, mp.erfc, math.inf, [1]),
    ("gamma(x) as x -> oo", 8, 3e-15, mp.gamma, math.inf, [1]),
    ("Ei(x) as x -> -oo", 9, 1e-9, mp.ei, -math.inf, [1]),
    ("Si(x) as x -> oo", 6, 1e-8, mp.si, math.inf, [1]),
    ("gamma(x) as x -> 0", 6, 1e-15, mp.gamma, 0, [1, -1]),
    ("acos(x) as x -> 1", 5, 2e-15, mp.acos, 1, [1]),
    ("log(x) as x -> 1", 8, 1e-15, mp.log, 1, [1, -1]),
    ("tan(x) as x -> pi/2", 6, 2e-15, mp.tan, math.pi / 2, [1, -1]),
    ("sum((-1)^k/k, k, 1, n) as n -> oo", 5, 1e-15, alternating, math.inf, [1]),
]


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr(workers, "_IN_PLACE", math.inf)


@cache
def branch(expression, terms, tolerance):
    found = expand(expression, terms, tolerance=tolerance, in_doubles=True, timeout=600)
    return found, pickle.loads(pickle.dumps(found.guarantee))  # as a worker process hands it back


def values(suffix, text, x, folder):
    """Of the function `f` in this text."""
    (path := folder / f"f{suffix}").write_text(text, encoding="utf-8")
    if suffix == ".py":
        return runpy.run_path(str(path))["f"](np.array(x)).tolist()
    if not shutil.which({".c": "cc", ".R": "Rscript"}[suffix]):
        pytest.skip(f"nothing here runs {suffix}")
    if suffix == ".R":
        np.array(x).tofile(folder / "x")
        script = f'source("f.R"); writeBin(f(readBin("x", "double", {len(x)})), "y")'
        subprocess.run(["Rscript", "--vanilla", "-e", script], cwd=folder, check=True)
        return np.fromfile(folder / "y").tolist()
    flags = "-std=c99 -O2 -pedantic -Wall -Wextra -Werror -shared -fPIC f.c -o f.so -lm"
    subprocess.run(["cc", *flags.split()], cwd=folder, check=True)
    function = ctypes.CDLL(str(folder / "f.so")).f
    function.restype, function.argtypes = ctypes.c_double, [ctypes.c_double]
    return list(map(function, x))


@cache
def reference(case):
    """Points of the range, crowded at its ends, and the function there."""
    expression, terms, tolerance, function, limit, sides = CASES[case]
    guarantee, generator = branch(expression, terms, tolerance)[1], random.Random(case)
    origin = limit if math.isfinite(limit) else 0
    nearest = math.nextafter(limit, guarantee.valid_from)
    first, last = guarantee.valid_from - origin, (guarantee.valid_to or nearest) - origin
    logs = math.log(abs(last)) - math.log(abs(first))
    shares = [generator.random() ** power for power in (1, 8) for _ in range(30)]
    sizes = [first * math.exp(min(0.02, abs(logs)) * math.copysign(s, logs)) for s in shares]
    sizes += [math.copysign(math.exp(math.log(abs(first)) + logs * s), first) for s in shares]
    sizes = np.clip([first, last, *sizes], *sorted([first, last])).tolist()
    x = [origin + side * (float(round(s)) if " n " in expression else s) for s in sizes for side in sides]
    x += [16.03724361248115] * ("Phi" in expression)  # where a sum of powers errs by 1.43e-15
    with mp.workdps(40):
        return x, [function(mp.mpf(each)) for each in x]


@pytest.mark.parametrize("suffix", [".py", ".c", ".R"])
@pytest.mark.parametrize("case", range(len(CASES)), ids=[case[0] for case in CASES])
def test_the_code_is_within_the_bound_of_its_header(case, suffix, tmp_path):
    found, guarantee = branch(*CASES[case][:3])
    text = Branch(Path(f"f{suffix}"), None).text(found.expression, found.expansion, guarantee, "")
    assert guarantee.range in text and f"at most {CASES[case][2]!r}" in text
    x, wanted = reference(case)
    with mp.workdps(40):
        worst = max(
            abs(got / want - 1) for got, want in zip(values(suffix, text, x, tmp_path), wanted, strict=True)
        )
    assert guarantee.tolerance / 8 < worst <= guarantee.tolerance


@pytest.mark.parametrize(
    ("expression", "terms", "tolerance", "error", "grid"),
    [
        ("psi(1, x) as x -> oo", 2, 1e-6, lambda x: (1 / x + 1 / x**2 / 2) / mp.psi(1, x) - 1, (300, 600)),
        # The error is relative to the function, which matters when it is large.
        (
            "erfc(x) as x -> oo",
            1,
            0.3,
            lambda x: mp.exp(-x * x) / mp.sqrt(mp.pi) / x / mp.erfc(x) - 1,
            (0.5, 3),
        ),
        # It passes the tolerance many times.
        ("Si(x) as x -> oo", 2, 1e-3, lambda x: (mp.pi / 2 - mp.cos(x) / x) / mp.si(x) - 1, (15, 35)),
        # A narrow peak, which no sample meets.
        (
            "1 + 1/x + exp(-(x - 500)^2) as x -> oo",
            1,
            0.1,
            lambda x: 1 / (1 + 1 / x + mp.exp(-((x - 500) ** 2))) - 1,
            (495, 505),
        ),
    ],
)
def test_the_threshold_is_nearly_the_least(expression, terms, tolerance, error, grid):
    found = expand(expression, terms, tolerance=tolerance, timeout=600)
    with mp.workdps(30):
        x = mp.linspace(*grid, 400)
        last = max(i for i in range(len(x)) if abs(error(x[i])) > tolerance)
        least = mp.findroot(lambda x: abs(error(x)) - tolerance, x[last : last + 2], solver="anderson")
    assert least <= found.valid_from <= least * 1.0002


@pytest.mark.parametrize("expression", ["log(x) as x -> 1", "-log(x) as x -> 1-", "sin(x) as x -> pi"])
def test_code_is_accurate_up_to_a_finite_limit(expression):
    assert branch(expression, 8, 1e-15)[1].valid_to is None


def test_sympy_objects_give_a_threshold_and_code(tmp_path):
    x = sp.Symbol("x", positive=True)
    given = {"limit": (x, sp.oo), "tolerance": 1e-15, "start": 10, "timeout": 600}
    found = expand(sp.polygamma(1, x), **given)
    assert (len(found.terms), found.valid_from) == (9, 9.7086)
    assert export_branch(sp.polygamma(1, x), tmp_path / "f.py", name="g", **given).valid_from > 9.7086
    assert runpy.run_path(str(tmp_path / "f.py"))["g"](10) == pytest.approx(mp.psi(1, 10), rel=1e-15, abs=0)
    assert expand("psi(1, x) as x -> oo").valid_from is None


@pytest.mark.parametrize(
    ("formula", "function", "low", "high"),
    [
        ("x - 1/3", lambda x: x - mp.mpf(1) / 3, 0.334, 0.34),
        ("exp(-x^2/3)/x", lambda x: mp.exp(-x * x / 3) / x, 20, 20.1),
        ("log(x/3)", lambda x: mp.log(x / 3), 3.01, 3.02),
        ("sin(x/3) + atan(x)", lambda x: mp.sin(x / 3) + mp.atan(x), 1000, 1001),
        ("x^(1/3)*(x/7)^x", lambda x: mp.cbrt(x) * (x / 7) ** x, 100, 100.1),
        ("1/(x - pi)^(5/4)", lambda x: (x - mp.pi) ** -1.25, 3.15, 3.16),
        ("1 - x + x^2/2 - x^3/6 + x^5/24", lambda x: 1 - x + x**2 / 2 - x**3 / 6 + x**5 / 24, 1.5, 1.6),
        ("(1e300*x)*exp(-x)", lambda x: mp.mpf(10) ** 300 * x * mp.exp(-x), 730, 730.1),
    ],
)
def test_the_running_error_bound_holds_and_is_not_idle(formula, function, low, high, tmp_path):
    with precision(256):
        program = program_of(read_function(formula, "x"), "x", Enclosures())
        bound = RunningError(program, Enclosures()).relative_error(
            hull(*(rational(Fraction(end)) for end in (low, high)))
        )
    text = Branch(Path("f.py"), None).text("", "", Guarantee(0, 0, "", 0, "", program=program), "")
    x = np.linspace(low, high, 500).tolist()
    with mp.workdps(40):
        worst = max(
            abs(y / function(mp.mpf(x)) - 1) for x, y in zip(x, values(".py", text, x, tmp_path), strict=True)
        )
    assert bound / 30 < worst <= bound
