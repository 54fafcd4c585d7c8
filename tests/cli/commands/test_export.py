"""`suprema export FILE.py --output`: what it writes is right, or it writes nothing."""

import ctypes
import runpy
import shutil
import subprocess

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import special

from suprema import laws
from suprema.derivations.export import spot_check
from suprema.derivations.expressions.printers.numpy_code import NumpyPrinter

HEAD = """
import sympy as sp
from suprema.derivations import *

a, n, x, t, u = sp.symbols("a n x t t'", positive=True)
k = sp.Symbol("k", integer=True, positive=True)


def make(id, expression, *symbols, claim="", low=0, high=sp.oo, forms=()):
    domain = dict.fromkeys(symbols, sp.Interval.open(low, high))
    return Entry(id=id, claim=claim, domain=domain, expression=expression, forms=forms)


def scan(nu):
    return 1 - Phi(x) * sp.exp(-n / a * x * phi(x) * nu(x * sp.sqrt(2 / a)))


def nu_by_series(mu):
    return 2 / mu**2 * sp.exp(-2 * sp.Sum(Phi(-mu * sp.sqrt(k) / 2) / k, (k, 1, sp.oo)))


"""
HAZARD = 'make("hazard", x ** (a - 1) * sp.exp(-x) / sp.uppergamma(a, x), a, x, high=100)'
CENTRAL = 'make("central", sp.binomial(2 * n, n) / 4**n, n, claim="*/ \\n stop()")'
ARCSINE = 'make("arcsine", 2 / sp.pi * sp.asin(sp.sqrt(x)), x, high=1)'
SCAN = 'make("scan", scan(nu), x, a, n)'
TRIGAMMA = 'make("trigamma", sum(sp.bernoulli(j) / x ** (j + 1) for j in range(15)), x, low=10)'
LOG_TAIL = 'make("log_tail", expand(sp.log(Phi(-x)), 10, limit=(x, sp.oo)).to_sympy(), x, low=16)'
EXPONENTIAL = "sp.Sum(x**k / sp.factorial(k), (k, 1, sp.oo))"


@pytest.fixture(autouse=True)
def with_no_time_limit(monkeypatch):
    monkeypatch.setattr(spot_check, "_SECONDS", 600)


def write(folder, *entries):
    (folder / "mine.py").write_text(f"{HEAD}ENTRIES = [{', '.join(entries)}]")


def test_python_kernels_are_right(cli, tmp_path):
    write(
        tmp_path,
        HAZARD,
        CENTRAL,
        'make("lambert", sp.LambertW(x), x)',
        'make("beta", sp.betainc_regularized(a, 3, 0, x / (1 + x)), a, x)',
        'make("special", Phi(t - 2 * u), t, u)',
        'make("constant", sp.pi / 4, x)',
    )
    assert cli("export mine.py --output kernels.py").status == 0
    kernels = runpy.run_path("kernels.py")
    assert kernels["hazard"](3, 4) == pytest.approx(8 / 13, rel=1e-14)
    assert kernels["central"](1000) == pytest.approx(float(sp.binomial(2000, 1000) / 4**1000), rel=1e-14)
    assert kernels["central"](1e14) == pytest.approx(1 / np.sqrt(np.pi * 1e14), rel=1e-13, abs=0)
    assert kernels["lambert"]([np.e]).dtype == float and kernels["lambert"](np.e) == pytest.approx(1)
    assert kernels["beta"](2, 1) == pytest.approx(11 / 16, rel=1e-14)
    assert kernels["special"](2, 1) == 0.5
    assert kernels["constant"](np.ones((2, 3))).tolist() == [[np.pi / 4] * 3] * 2


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_c_kernels_compile_cleanly_and_are_right(cli, tmp_path):
    write(tmp_path, CENTRAL, 'make("gamma", Phi(-t / u), t, u)', ARCSINE, SCAN, TRIGAMMA, LOG_TAIL)
    assert cli("export mine.py --output kernels.c").status == 0
    flags = "-std=c99 -pedantic -Wall -Wextra -Werror -shared -fPIC kernels.c -o kernels.so -lm"
    subprocess.run(["cc", *flags.split()], check=True)
    library, double = ctypes.CDLL(str(tmp_path / "kernels.so")), ctypes.c_double
    for name in ("central", "gamma_", "arcsine", "scan", "trigamma", "log_tail"):
        getattr(library, name).restype = double
    assert library.arcsine(double(0.25)) == pytest.approx(1 / 3, rel=1e-15)
    assert library.scan(double(3.5), double(1000), double(25000)) == pytest.approx(0.067548, abs=5e-7)
    assert library.trigamma(double(20)) == pytest.approx(special.polygamma(1, 20), rel=1e-15, abs=0)
    with mp.workdps(30):  # here a sum of powers errs by 1.43e-15
        assert abs(library.log_tail(double(x := 16.03724361248115)) / mp.log(mp.ncdf(-x)) - 1) < 1e-15
    assert "pow(" not in (tmp_path / "kernels.c").read_text()
    assert library.central(double(100)) == pytest.approx(float(sp.binomial(200, 100) / 4**100), rel=1e-12)
    assert library.gamma_(double(20), double(2)) == pytest.approx(7.61985302416053e-24, rel=1e-13, abs=0)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="there is no R")
def test_r_kernels_take_vectors_and_are_right(cli, tmp_path):
    write(tmp_path, HAZARD, CENTRAL)
    assert cli("export mine.py --output kernels.R").status == 0
    script = 'source("kernels.R"); cat(sprintf("%.17g", c(hazard(3L, 4L), central(1:2))))'
    printed = subprocess.run(
        ["Rscript", "--vanilla", "-e", script], capture_output=True, text=True, check=True
    )
    assert list(map(float, printed.stdout.split())) == pytest.approx([8 / 13, 1 / 2, 3 / 8], rel=1e-13)


@pytest.mark.parametrize(
    ("code", "message"), [("np.sin({0})*(1 + 1e-8)", "nothing was written"), ("np.sine({0})", "does not run")]
)
def test_wrong_code_does_not_replace_a_file(cli, tmp_path, monkeypatch, code, message):
    monkeypatch.setitem(NumpyPrinter.functions, sp.sin, code)
    write(tmp_path, 'make("f", sp.sin(x), x)')
    (tmp_path / "kernels.py").write_text("before")
    done = cli("export mine.py --output kernels.py")
    assert done.status == 2 and message in done.err
    assert (tmp_path / "kernels.py").read_text() == "before"


@pytest.mark.parametrize(
    ("expression", "file", "message"),
    [
        ("sp.hyper([a], [3], x)", "k.py", "no numpy code for hyper"),
        ("sp.uppergamma(a, x)", "k.c", "no C code for uppergamma"),
        ("sp.LambertW(x)", "k.R", "no R code for LambertW"),
        ("sp.polygamma(a, x)", "k.py", "integer"),
        ("sp.Piecewise((a, x < 1), (x, True))", "k.py", "Piecewise"),
    ],
)
def test_what_cannot_be_exported_is_refused_by_name(cli, tmp_path, expression, file, message):
    write(tmp_path, f'make("f", {expression}, a, x)')
    done = cli(f"export mine.py --output {file}")
    assert done.status == 2 and message in done.err and not (tmp_path / file).exists()


def test_an_unknown_suffix_is_warned_of(cli, tmp_path):
    write(tmp_path, ARCSINE)
    done = cli("export mine.py --output k.cpp")
    assert done.status == 0 and "k.cpp gets Python" in done.err


@pytest.mark.parametrize(
    ("expression", "form", "narrowed", "cause"),
    [
        ("(1 - sp.cos(x)) / x**2", "", "0.01 ≤ x < 3", "cancel"),
        ("sp.sqrt(x + 1) - sp.sqrt(x)", "", "x <= 1e4", "cancel"),
        ("sp.exp(x) / (1 + sp.exp(x))", "", "|x| < 700, where exp is finite", "overflow"),
        ("(sp.exp(x) - 3) / (x - sp.log(3))", "", "1.2 < x < 700", "cancel"),
        ("x - 7 - 7 * sp.log(x / 7)", "", "x < 6", "cancel"),
        ("phi(x) / Phi(-x)", "", "x > 0 and x < 30", "0/0"),
        (EXPONENTIAL, "terms=20", "x < 2", "20 terms are too few"),
        ("sp.Sum(x**k, (k, 1, sp.oo))", "terms=40", "x < 1/2", "diverges"),
        ("sp.sin(x)", "expression=x - x**3 / 6", "x < 0.01", "not the formula"),
    ],
)
def test_a_kernel_that_fails_in_its_domain_needs_a_region(cli, tmp_path, expression, form, narrowed, cause):
    for region, status in (("wherever it is good", 2), (narrowed, 0)):
        write(tmp_path, f'make("f", {expression}, x, forms=[Form("f", region="{region}", {form})])')
        done = cli("export mine.py --output k.py")
        assert done.status == status and (tmp_path / "k.py").exists() == (status == 0)
        assert status == 0 or cause in done.err


def test_cancellation_between_two_arguments_is_found(cli, tmp_path):
    write(tmp_path, 'make("f", (sp.sqrt(a) - sp.sqrt(x)) / (a - x), a, x, high=50)')
    assert "cancel" in cli("export mine.py --output k.py").err
    write(tmp_path, 'make("f", (a - x) * sp.sqrt(x), a, x, high=50)')  # no code does better at a true zero
    assert cli("export mine.py --output k.py").status == 0


def test_the_defining_series_of_nu_is_not_cut_short(cli, tmp_path):
    write(tmp_path, 'make("f", scan(nu_by_series), x, a, n, forms=[Form("scan", terms=50)])')
    assert cli("export mine.py --output k.py").status == 0
    scan = runpy.run_path("k.py")["scan"]
    assert scan(3.5, 1000, 25000) == pytest.approx(0.067548, abs=5e-7)
    # Far out, it is the sum of two small probabilities, which 1 − Φ·exp would lose.
    tail = special.ndtr(-12) + 25 * 12 * np.exp(-72) / np.sqrt(2 * np.pi) * laws.nu(12 * np.sqrt(0.002))
    assert scan(12, 1000, 25000) == pytest.approx(tail, rel=1e-13, abs=0)


def test_without_a_compiler_it_says_what_to_do(cli, tmp_path, monkeypatch):
    write(tmp_path, CENTRAL)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    assert "--unchecked" in cli("export mine.py --output k.c").err and not (tmp_path / "k.c").exists()
    assert cli("export mine.py --output k.c --unchecked").status == 0
