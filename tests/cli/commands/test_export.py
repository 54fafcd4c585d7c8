"""`suprema export FILE.py --output`: what it writes is right, or it writes nothing."""

import ctypes
import runpy
import shutil
import subprocess

import numpy as np
import pytest
import sympy as sp

from suprema.derivations.expressions.printers.numpy_code import NumpyPrinter

HEAD = """
import sympy as sp
from suprema.derivations import *

a, n, x, t, u = sp.symbols("a n x t t'", positive=True)


def make(id, expression, *symbols, claim=""):
    domain = dict.fromkeys(symbols, sp.Interval.open(0, sp.oo))
    return Entry(id=id, claim=claim, domain=domain, expression=expression)

"""
HAZARD = 'make("hazard", x ** (a - 1) * sp.exp(-x) / sp.uppergamma(a, x), a, x)'
CENTRAL = 'make("central", sp.binomial(2 * n, n) / 4**n, n, claim="*/ \\n stop()")'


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
    assert kernels["central"](1000) == pytest.approx(float(sp.binomial(2000, 1000) / 4**1000), rel=1e-11)
    assert kernels["lambert"]([np.e]).dtype == float and kernels["lambert"](np.e) == pytest.approx(1)
    assert kernels["beta"](2, 1) == pytest.approx(11 / 16, rel=1e-14)
    assert kernels["special"](2, 1) == 0.5
    assert kernels["constant"](np.ones((2, 3))).tolist() == [[np.pi / 4] * 3] * 2


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_c_kernels_compile_cleanly_and_are_right(cli, tmp_path):
    write(tmp_path, CENTRAL, 'make("gamma", Phi(-t / u), t, u)')
    assert cli("export mine.py --output kernels.c").status == 0
    flags = "-std=c99 -pedantic -Wall -Wextra -Werror -shared -fPIC kernels.c -o kernels.so -lm"
    subprocess.run(["cc", *flags.split()], check=True)
    library, double = ctypes.CDLL(str(tmp_path / "kernels.so")), ctypes.c_double
    library.central.restype = library.gamma_.restype = double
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
        ("sp.polygamma(a, x)", "k.py", "whole number"),
        ("sp.Piecewise((a, x < 1), (x, True))", "k.py", "Piecewise"),
    ],
)
def test_what_cannot_be_exported_is_refused_by_name(cli, tmp_path, expression, file, message):
    write(tmp_path, f'make("f", {expression}, a, x)')
    done = cli(f"export mine.py --output {file}")
    assert done.status == 2 and message in done.err and not (tmp_path / file).exists()


def test_cancellation_and_an_unknown_suffix_are_warned_of(cli, tmp_path):
    write(tmp_path, 'make("f", (1 - sp.cos(x)) / x**2, x)')
    done = cli("export mine.py --output k.cpp")
    assert done.status == 0 and "a stable Form" in done.err and "k.cpp gets Python" in done.err


def test_without_a_compiler_it_says_what_to_do(cli, tmp_path, monkeypatch):
    write(tmp_path, CENTRAL)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    assert "--unchecked" in cli("export mine.py --output k.c").err and not (tmp_path / "k.c").exists()
    assert cli("export mine.py --output k.c --unchecked").status == 0
