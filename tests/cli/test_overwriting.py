"""No command writes over its input, or writes two outputs to one file."""

import os
import sys
from pathlib import Path

import pytest

from suprema._files import guarding, protect, write_text

FILES = {
    "mine.py": (
        "import sympy as sp, beside_mine\nfrom suprema.derivations import *\nx = sp.Symbol('x')\n"
        "mine = Entry(id='mine', claim='', domain={x: sp.S.Reals}, expression=x, checks=[])\n"
    ),
    "beside_mine.py": "ANSWER = 42\n",
    "claims.txt": "x^2 >= 0 for x in [0, 1]\n",
    "data.svg": "time,event\n1,1\n2,0\n3,1\n",
}


@pytest.fixture
def folder(cli, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "soft.txt").symlink_to("claims.txt")
    (tmp_path / "hard.html").hardlink_to(tmp_path / "claims.txt")
    (tmp_path / "here").symlink_to(".")
    names = set(os.listdir(tmp_path))
    yield tmp_path
    sys.modules.pop("beside_mine", None)
    assert {name: (tmp_path / name).read_text() for name in FILES} == FILES
    assert set(os.listdir(tmp_path)) - {"__pycache__"} == names


@pytest.mark.parametrize(
    "line",
    [
        "verify mine.py --jobs 1 --report mine.py",
        "verify mine.py --jobs 1 --report beside_mine.py",
        "export mine.py --output ./mine.py",
        "check claims.txt --report claims.txt",
        "check claims.txt --report soft.txt",
        "check soft.txt --report here/claims.txt",
        "check claims.txt --report hard.html",
        "check - --report claims.txt",
        "test kaplan-meier data.svg --plot data.svg",
        "design --looks 2 --plot both.svg --output here/both.svg",
    ],
)
def test_the_file_is_kept(cli, folder, monkeypatch, line):
    with open("claims.txt") as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        done = cli(line)
    assert (done.status, done.out) == (2, "")
    assert "would overwrite" in done.err


def test_redirected_output_is_an_output(cli, folder, monkeypatch):
    with open("claims.txt", "a") as redirected, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", redirected)
        done = cli("check claims.txt")
    assert "standard output would overwrite the input claims.txt" in done.err


def test_an_earlier_output_is_replaced_and_a_device_may_be_shared(cli):
    for looks in (2, 3):
        assert cli(f"design --looks {looks} --output plan.csv").status == 0
    assert len(Path("plan.csv").read_text().splitlines()) == 4
    with guarding():
        protect(os.devnull)
        write_text(os.devnull, "twice")
        write_text(os.devnull, "twice")
