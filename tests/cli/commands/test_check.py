"""`suprema check` and `expand`, and a claim as an entry's check."""

import json

import pytest

TRUE = "log(1 + x) ~ x - x^2/2 as x -> 0"
FALSE = "log(1 + x) ~ x - x^2/3 as x -> 0"


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_file_is_decided_in_order(cli, tmp_path, jobs):
    text = f"# mine\r\n{FALSE}  # from a table\r\n\r\nx² ≥ 0 for x in [−1, 1]\r\n"
    (tmp_path / "claims.txt").write_bytes(text.encode("utf-16"))
    done = cli(f"check claims.txt --json --jobs {jobs}")
    printed = json.loads(done.out)
    assert (done.status, printed["format"]) == (1, 1)
    assert [(r["claim"], r["verdict"], r["counterexample"], r["corrected"]) for r in printed["results"]] == [
        (FALSE, "refuted", None, TRUE),
        ("x^2 >= 0 for x in [-1, 1]", "proved", None, None),
    ]


def test_a_true_claim_gives_status_0_and_a_chart(cli, tmp_path):
    done = cli(f"check '-x < 1 for x in [0, 1]' '{TRUE}' --report page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert done.status == 0
    assert "next term: +x^3/3" in done.out
    assert "-x &lt; 1" in page
    assert (page.count("<svg"), page.count("<circle") > 10) == (1, True)


def test_a_claim_past_its_time_limit_stops_no_other(cli):
    slow = "sum(sum(sum(gamma(1 + 1/(i*j + k)), i, 1, n), j, 1, n), k, 1, n) ~ n^3 as n -> oo"
    done = cli(f"check '{slow}' '2 > 1' --timeout 0.001 --json")
    first, second = json.loads(done.out)["results"]
    assert (done.status, first["verdict"], second["verdict"]) == (1, "undecided", "proved")
    assert "time limit" in first["reason"]


def test_an_unreadable_line_stops_no_other(cli, tmp_path):
    (tmp_path / "claims.txt").write_text(f"foo(x) ~ x as x -> 0\n{TRUE}\n")
    done = cli("check claims.txt --json")
    assert (done.status, [r["verdict"] for r in json.loads(done.out)["results"]]) == (
        2,
        ["unreadable", "proved"],
    )
    assert "claims.txt, line 1: " in done.err


def test_a_proof_can_be_required(cli):
    sampled = "'zeta(3) = 5/2*sum((-1)^(k + 1)/(k^3*binomial(2*k, k)), k, 1, oo)'"
    statuses = [
        cli(f"check {line}").status
        for line in (sampled, f"{sampled} --require-proof", "'2 > 1' --require-proof")
    ]
    assert statuses == [0, 1, 0]


def test_the_bound_starts_where_it_is_asked_to_and_is_itself_proved(cli):
    mills = "Phi(-x) ~ phi(x)/x*(1 - 1/x^2 + 3/x^4 - 15/x^6) as x -> oo"
    (result,) = json.loads(cli(f"check '{mills}' --from 4 --json").out)["results"]
    assert result["error_bound"].endswith(" <= 105.1*phi(x)/x^9 for x in [4, oo)")
    assert cli(f"check '{result['error_bound']}' --require-proof").status == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check absent.txt", "absent.txt: No such file"),
        ("check empty.txt", "holds no claim"),
        ("check '2 > 1' --jsn", "no such option"),
        ("check '2 > 1' --timeout nan", "timeout must be"),
        ("check '9^9^9^9 > 1'", "limit"),
        ("expand 'x as x -> oo' --terms 201", "from 1 to 200"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, tmp_path, line, message):
    (tmp_path / "empty.txt").write_text("# nothing\n")
    done = cli(line)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err


def test_expand_prints_an_expression(cli):
    printed = json.loads(cli("expand 'tan(x) as x -> 0' --terms 3 --json").out)
    assert (printed["format"], printed["expansion"]) == (1, "x + x^3/3 + 2*x^5/15")


def test_an_entry_takes_a_claim(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        """
import sympy as sp
from suprema.derivations import *

x = sp.Symbol("x", positive=True)

def mills(id, last, text="Phi(-x)/phi(x) ~ formula as x -> oo"):
    return Entry(id=id, claim="", domain={x: sp.Interval.open(0, sp.oo)},
                 expression=1/x - 1/x**3 + last/x**5, checks=[Claim("Mills", text)])

right, wrong, idle = mills("right", 3), mills("wrong", 4), mills("idle", 4, "formula = o(x) as x -> oo")
"""
    )
    results = json.loads(cli("verify mine.py --json --jobs 1").out)["results"]
    assert [r["verdict"] for r in results] == ["verified", "failed", "undecided"]
    assert "3/x^5" in results[1]["checks"][0]["summary"]
