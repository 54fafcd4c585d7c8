"""`table`, `eval` and `compile` on a user's formula."""

import csv
import io
import json
import math
import runpy

import pytest
from scipy import optimize, stats

from suprema.derivations import entries

FILE = """
import sympy as sp
from suprema.derivations import *

b, trim, T_0, alpha = sp.symbols("b trim T_0 alpha", positive=True)
domain = dict.fromkeys([b, trim, T_0], sp.Interval.open(0, sp.oo))
borrowed, scale = entry("crossing_hazards.one_sided"), 1


def draws(rng, size, trim, T_0):
    return rng.exponential(scale * trim * T_0, size)


twice = Entry(
    id="my.twice", claim="", domain=domain, expression=2 * sp.exp(-b / trim / T_0), tail_in=b,
    standing="bound", checks=[TailSimulation("draws", draws, [{"b": 1, "trim": 1, "T_0": 1}])],
)
plain = Entry(id="plain", claim="", domain=domain, expression=b / 3)
"""
WALD = """
p = sp.Symbol("p", integer=True, positive=True)
density, length = (b / 2) ** (p / 2) * sp.exp(-b / 2) / sp.gamma(p / 2), 2 * sp.log((1 - trim) / trim)
wald = Entry(
    id="wald", claim="", domain={b: domain[b], p: sp.S.Naturals, trim: sp.Interval.open(0, sp.S.Half)},
    expression=density * ((1 - p / b) * length + 4 / b), tail_in=b, standing="approximation",
)
"""
OTHER = "Z = Entry(id='other', claim='', domain={b: domain[b], alpha: domain[b]}, tail_in=b, expression=%s)"


@pytest.fixture(autouse=True)
def mine(tmp_path):
    (tmp_path / "mine.py").write_text(FILE)
    return tmp_path / "mine.py"


def test_an_entry_of_ours_is_theirs_only_if_they_list_it(mine):
    assert [entry.id for entry in entries(mine)] == ["my.twice", "plain"]
    mine.write_text(FILE + "ENTRIES = [borrowed]")
    assert entries(mine)[0].id == "crossing_hazards.one_sided"


def test_a_table_has_the_roots_and_their_simulated_levels(cli):
    command = "table mine.py --trim 1,2 --T_0 3 --alpha 0.1,0.01 --simulate 40000"
    rows = json.loads(cli(f"{command} --format json").out)["rows"]
    assert len(rows) == 4
    for row in rows:
        level = row["alpha"] / 2  # the formula is twice the truth
        assert row["critical_value"] == pytest.approx(-3 * row["trim"] * math.log(level), rel=1e-13)
        assert row["standard_error"] == pytest.approx(math.sqrt(level * (1 - level) / 40000), rel=0.2)
        assert abs(row["simulated_level"] - level) < 5 * row["standard_error"]
    squared = csv.DictReader(io.StringIO(cli(f"{command} --squared --format csv").out))
    assert [float(row["simulated_level"]) for row in squared] == [row["simulated_level"] for row in rows]
    shown = cli(f"{command} --decimals 2").out.splitlines()
    assert shown[1].split() == ["trim", "alpha=0.1", "level", "(s.e.)", "alpha=0.01", "level", "(s.e.)"]
    assert shown[2].split()[:4] == ["1", "8.99", f"{rows[0]['simulated_level']:.4f}", "(0.0011)"]


def test_eval_takes_a_law_or_any_entry(cli):
    law = "eval mine.py:my.twice --trim 1 --T-0 1"
    assert list(map(float, cli(f"{law} --sf 0.1,2").out.split())) == pytest.approx([1, 2 * math.exp(-2)])
    assert cli(f"{law} --b 2").out == cli(f"{law} --sf 2").out
    assert cli(f"{law} --isf 0.2 --digits 30").out == "2.30258509299404568401799145468\n"  # ln 10
    assert cli("eval mine.py:plain --b 1 --digits 5").out == "0.33333\n"


def test_a_compiled_formula_stands_alone(cli):
    assert cli("compile mine.py --trim 1 --T_0 2 --output fast.py").status == 0
    fast = runpy.run_path("fast.py")
    assert fast["my_twice_sf"]([0.5, 40]) == pytest.approx([1, 2 * math.exp(-20)], rel=1e-11, abs=0)
    assert fast["my_twice_isf"](0.05) == pytest.approx(2 * math.log(40), rel=1e-11)


def test_a_sup_wald_tail_goes_through_all_three(cli, mine):
    """For p = 3 the formula is negative near 0, and it meets each level twice."""
    mine.write_text(FILE + WALD)

    def tail(c):
        return stats.chi2.pdf(c, 3) * ((c - 3) * 2 * math.log(0.85 / 0.15) + 4)

    law, root = "mine.py:wald --p 3 --trim 0.15", optimize.brentq(lambda c: tail(c) - 0.05, 6, 30, xtol=1e-14)
    (row,) = json.loads(cli(f"table {law} --alpha 0.05 --format json").out)["rows"]
    assert row["critical_value"] == pytest.approx(root, rel=1e-12)
    assert list(map(float, cli(f"eval {law} --sf 0.5,40").out.split())) == pytest.approx(
        [1, tail(40)], abs=0, rel=1e-12
    )
    assert cli(f"compile {law} --output fast.py").status == 0
    assert runpy.run_path("fast.py")["wald_isf"](0.05) == pytest.approx(root, rel=1e-11)


@pytest.mark.parametrize(
    ("more", "command", "message"),
    [
        ("", "table mine.py:plain --b 1", "tail_in"),
        ("", "table mine.py:lost", "choose from mine.py:my.twice, mine.py:plain"),
        ("", "table mine.py --trim 0,1 --T_0 1", "trim must be in"),
        ("", "eval mine.py --trim 1 --T_0 1 --sf 2 --certify", "our own laws"),
        ("", "compile mine.py --trim 1 --T_0 1 --output mine.py", "overwrite"),
        (OTHER % "sp.exp(-b)", "table mine.py", "several entries"),
        (OTHER % "sp.exp(-b * alpha)", "table mine.py:other", "an option alpha of its own"),
        (OTHER % "b * phi(b) / 5", "eval mine.py:other --isf 0.05", "never reaches"),
        ("scale = None", "table mine.py --trim 1 --T_0 1 --simulate 100", "TypeError"),
    ],
)
def test_refusals(cli, mine, more, command, message):
    mine.write_text(FILE + more)
    done = cli(command)
    assert done.status == 2 and message in done.err and not done.out
