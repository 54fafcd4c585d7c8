"""`suprema eval` and `suprema table` give Python's values, and say how far they have got."""

import json
import math

import numpy as np
import pytest

import suprema
from suprema import crossing, laws
from suprema._progress import PROGRESS
from suprema.tables import build
from suprema.tables.catalogue import law_names

# Every law, with settings at which no two of its methods agree.
SETTINGS = {
    "brownian-max": {"m": 2, "slope": -0.5},
    "change-point-error": {"delta": 1.5},
    "change-point-max": {"m": 9, "sides": 1},
    "correlated-max": {"correlation": 0.5 ** abs(np.arange(4) - np.arange(4)[:, None])},
    "crossing-hazards": {"p": 0.4},
    "dunnett": {"treatments": 3, "df": 9},
    "epidemic-max": {"m": 9, "delta": 1},
    "kolmogorov": {"n": 5},
    "kuiper": {"n": 9},
    "ornstein-uhlenbeck-max": {"duration": 2},
    "random-walk-max": {"m": 5, "end": 0},
    "repeated-significance": {"m": 4},
    "smirnov": {"m": 6, "n": 9},
    "standardized-bridge-max": {"t0": 0.1, "t1": 0.9},
    "weighted-brownian-max": {"weight": 2, "t0": 0.5},
}
METHODS = [(name, method) for name, law in law_names().items() for method in getattr(laws, law).methods]


@pytest.mark.parametrize(("name", "method"), METHODS)
def test_every_law_and_method_gives_pythons_value(cli, name, method):
    settings = (
        SETTINGS[name]
        | {"method": method}
        | ({"runs": 1000, "statistic": 2} if method == "simulation" else {})
    )
    law = getattr(laws, law_names()[name])(**settings)
    if "correlation" in settings:
        np.savetxt("matrix.txt", settings["correlation"])
        settings["correlation"] = "matrix.txt"
    line = " ".join([name, *(f"--{key} {value}" for key, value in settings.items())])
    x = law.isf([0.05, 0.02]).tolist()
    rows = json.loads(cli(f"table {line} --alpha 0.05,0.02 --format json").out)["rows"]
    assert [row["critical_value"] for row in rows] == x
    for function, points in (("isf", [0.05, 0.02]), ("sf", x), ("cdf", x), ("logsf", x)):
        printed = cli(f"eval {line} --{function} {points[0]},{points[1]}").out
        assert list(map(float, printed.split())) == getattr(law, function)(points).tolist()


def test_the_exact_method_is_used_where_it_is_not_the_default(cli):
    line = "eval change-point-max --m 20000 --sf 3"
    assert [round(float(cli(line + more).out), 6) for more in ("", " --method exact")] == [0.169932, 0.169955]


def test_weights_and_flags(cli):
    line = 'table weighted-brownian-max --weight "max(t, 1/2), 1 + 2*t" --t0 0.2 --bridge --alpha 0.05'
    rows = json.loads(cli(f"{line} --format json").out)["rows"]
    assert [(row["weight"], row["bridge"]) for row in rows] == [("max(t, 1/2)", True), ("1 + 2*t", True)]
    law = laws.WeightedBrownianMax([(0, 0.5), (0.5, 0.5), (1, 1)], 0.2, bridge=True)
    assert law.sf(rows[0]["critical_value"]) == pytest.approx(0.05, rel=1e-10)


def values(done):
    return {name: float(value) for name, value in map(str.split, done.out.splitlines())}


def test_crossings_and_bands(cli):
    printed = values(cli("eval brownian --upper 1+t --lower -2 --drift 0.5 --t1 inf"))
    found = crossing.brownian(lambda t: 1 + t, -2, drift=0.5, t1=math.inf)
    parts = [printed[name] for name in ("total", "by_upper", "by_lower")]
    assert parts == pytest.approx([found.total, found.upper, found.lower], abs=printed["error"])
    dipped = values(cli("eval brownian --upper (3+t)*(1-exp(-(t-500)^2)) --t1 inf"))
    assert round(dipped["total"], 5) == 0.50275
    assert cli("eval brownian --upper 1e7-1e7*t").status == 2
    loose = values(cli("eval brownian --upper 1e7-1e7*t --tolerance 1e-6"))
    assert loose["total"] == pytest.approx(laws.BrownianMax(1, drift=1e7).sf(1e7), abs=loose["error"])
    total = values(cli("eval order-statistics --n 100 --lower t-0.1"))["total"]
    assert total == pytest.approx(laws.Kolmogorov(100, sides=1).sf(0.1), rel=1e-12)
    rows = json.loads(cli("table ecdf-band --n 6 --rank 1:6 --confidence 0.9 --format json").out)["rows"]
    np.testing.assert_array_equal([row["upper"] for row in rows], suprema.ecdf_band(6, 0.9).upper)


@pytest.mark.parametrize(
    ("line", "steps"),
    [
        ("eval repeated-significance --m 4 --isf 0.1,0.05,0.01", 3),
        ("eval kolmogorov --n 4 --sf 0.1,0.2 --digits 20", 2),
        ("table repeated-significance --m 1:40 --alpha 0.05", 40),
    ],
)
def test_slow_work_is_told_in_steps(cli, monkeypatch, line, steps):
    told = []
    monkeypatch.setattr("suprema.cli.progress._Follower.__call__", lambda _, *report: told.append(report[1:]))
    assert cli(line).status == 0
    assert told == [(done, steps) for done in range(steps + 1)]
    assert PROGRESS.get() is None


@pytest.mark.parametrize(
    "line", ["repeated-significance --m 4 --isf 0.1", "change-point-max --m 9 --pdf 2", "ecdf-band --n 9"]
)
def test_one_slow_value_is_told_in_steps_too(cli, monkeypatch, line):
    told = []
    monkeypatch.setattr("suprema.cli.progress._Follower.__call__", lambda _, *report: told.append(report[1:]))
    assert cli(f"eval {line}").status == 0
    assert any(0 < done < total for done, total in told)


def test_a_table_starts_with_its_ends_and_keeps_its_order():
    met = []
    filled = build._filled(lambda rows: met.extend(rows) or rows, list(range(9)), 1)
    assert filled == [(k, k) for k in range(9)]
    assert met[:3] == [0, 8, 4]
