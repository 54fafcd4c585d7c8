"""`suprema verify`, `list`, `show` and `export`."""

import json
import runpy

import pytest

MINE = """
import sympy as sp
from suprema.derivations import *

x, k = sp.Symbol("x", positive=True), sp.Symbol("k", integer=True)
domain = {x: sp.Interval(0, sp.oo)}
wrong = Entry(id="mine.wrong", claim='""\"', domain=domain, expression=x,
              checks=[Published("t", [({"x": 1}, "2")])])
right = Entry(id="mine.right", claim="", domain=domain, expression=Phi(-x),
              checks=[Published("t", [({"x": 0}, ".5")])])
"""


def test_an_erratum_is_said_plainly_and_is_no_failure(cli):
    done = cli("verify crossing_hazards.two_sided_published --report page.html")
    assert done.status == 0
    assert done.out.startswith("erratum    crossing_hazards.two_sided_published  printed formula is wrong")
    assert (
        "These printed formulas are confirmed to be wrong:\n- Stablein and Koutrouvelis (1985), (3)–(4)."
        in done.out
    )


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_failure_gives_status_1_and_stops_nothing(cli, tmp_path, jobs):
    (tmp_path / "mine.py").write_text(MINE)
    done = cli(f"verify mine.py --json --jobs {jobs}")
    printed = json.loads(done.out)
    assert (done.status, printed["format"]) == (1, 1)
    assert [
        (r["id"], r["verdict"], r["checks"][0]["kind"], r["checks"][0]["outcome"]) for r in printed["results"]
    ] == [
        ("mine.wrong", "failed", "published", "failed"),
        ("mine.right", "verified", "published", "passed"),
    ]


def test_a_users_kernels_are_exported_and_checked_for_staleness(cli, tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    assert cli("export mine.py --output kernels.py --check").status == 1
    assert cli("export mine.py --output kernels.py").status == 0
    assert cli("export mine.py --output kernels.py --check").status == 0
    assert runpy.run_path("kernels.py")["mine_right"](10) == pytest.approx(
        7.61985302416e-24, rel=1e-11, abs=0
    )


def test_list_and_show(cli):
    assert "crossing_hazards.two_sided_published" in cli("list").out
    shown = cli("show crossing_hazards.two_sided").out
    assert all(part in shown for part in ("Source: corrects", "Remainder after K terms", "method of images"))


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        ("verify crossing_hazard.", "", "did you mean crossing_hazards?"),
        ("show crossing_hazards.two", "", "the nearest is crossing_hazards.two_sided"),
        ("verify absent.py", "", "there is no file absent.py"),
        ("verify mine.py", "x = 1", "mine.py defines no Entry"),
        ("verify mine.py", "\n1 / 0", "mine.py, line 2: ZeroDivisionError"),
        ("verify mine.py", "def (", "SyntaxError"),
        ("verify mine.py --report missing/page.html", MINE, "missing/page.html"),
        ("export mine.py", MINE, "--output"),
        ("export mine.py --output mine.py", MINE, "would overwrite"),
        ("export mine.py --output k.py", MINE.replace("Phi(-x)", "sp.Sum(x**k, (k, 0, sp.oo))"), "`terms`"),
    ],
)
def test_bad_input_gets_one_line(cli, tmp_path, line, text, message):
    (tmp_path / "mine.py").write_text(text)
    done = cli(line)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err
    assert [path.name for path in tmp_path.glob("*.*")] == ["mine.py"]
