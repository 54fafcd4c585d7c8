"""Tables as people print them: a symmetric trimming, squares, one parameter across and one down."""

import json
from decimal import Decimal

import pytest

from suprema import laws

SUP_WALD = "table standardized-bridge-max --trim 0.05,0.15 --df 1:2 --squared"


def test_a_row_for_each_trimming_on_the_squared_scale(cli):
    rows = json.loads(cli(f"{SUP_WALD} --format json").out)["rows"]
    assert len(rows) == 12
    for row in rows:
        law = laws.StandardizedBridgeMax(row["trim"], 1 - row["trim"], df=row["df"])
        assert (row["scale"], row["critical_value"]) == ("squared", pytest.approx(law.isf(row["alpha"]) ** 2))


def test_squares_keep_the_digits_asked_for(cli):
    line = "table kolmogorov --n 2 --sides 1 --alpha 0.1 --squared --digits 25 --format json"
    (row,) = json.loads(cli(line).out)["rows"]
    assert row["critical_value"] == f"{(1 - Decimal('0.1').sqrt()) ** 2:.25f}"


def test_latex_has_mathematical_headings(cli):
    lines = cli(f"{SUP_WALD} --alpha 0.05 --across trim --decimals 2 --format latex").out.splitlines()
    assert [" ".join(line.split()) for line in lines[3:6:2]] == [
        r"$\mathrm{df}$ & $\pi_0 = 0.05$ & $\pi_0 = 0.15$ \\",
        r"1 & 9.90 & 8.86 \\",
    ]
    assert "alpha = 0.05" in lines[0]


def test_the_parameter_that_goes_down_changes_fastest(cli):
    line = "table dunnett --treatments 1,3 --df 20,inf --alpha 0.05,0.01 --across treatments --down df"
    heading, _, *rows = cli(f"{line} --decimals 2 --format markdown").out.replace(" ", "").splitlines()
    assert heading == r"|$\alpha$|$\mathrm{df}$|treatments=1|treatments=3|"
    assert rows[:3] == ["|0.05|20|2.09|2.54|", r"|0.05|$\infty$|1.96|2.35|", "|0.01|20|2.85|3.29|"]


def test_signs_and_powers_are_mathematics(cli):
    out = cli("table brownian-max --m 1 --slope -2,1 --alpha 1e-9 --format latex").out
    assert "$-2$ &" in out
    assert r"$\alpha = 1 \times 10^{-9}$" in out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--t0 0.1", "--t0 and --t1, or --trim"),
        ("--trim 0.1 --t1 0.8", "without them"),
        ("--trim 15", "at most 0.5"),
        ("--trim 0.1 --sides 1 --squared", "never negative"),
        ("--trim 0.1 --squared --certify", "its square"),
        ("--trim 0.1 --across t0", "no values of t0"),
        ("--trim 0.1 --across df --down df", "both across and down"),
    ],
)
def test_what_does_not_fit_together_is_refused(cli, words, cause):
    done = cli(f"table standardized-bridge-max {words}")
    assert (done.status, cause in done.err) == (2, True)
