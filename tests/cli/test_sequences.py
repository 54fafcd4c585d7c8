"""`--sequence`, and `let` in a file of claims."""

import json
from decimal import Decimal
from fractions import Fraction
from math import comb

import pytest

from suprema.cli.sequences import read_terms

CATALAN = [comb(2 * n, n) // (n + 1) for n in range(40)]
COLUMN = {0: 1, 1: 2, 2: 5, 3: 14}
INDEXED = {1: 1, 2: 2, 3: 5}


@pytest.fixture
def read(tmp_path):
    def terms(text, encoding="utf-8"):
        (tmp_path / "terms.txt").write_bytes(text.encode(encoding))
        return read_terms(str(tmp_path / "terms.txt"))

    return terms


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("# A000108\n\n1 1\n2 2\n\n3 5\n\n", INDEXED),
        ("Catalan numbers\nn;a(n)\r\n1;1\r\n2;2\r\n3;5", INDEXED),
        ('"n","a"\n"3","5"\n"2","2"\n"1","1"\n', INDEXED),
        ("n,a,\n1,1,\n2,2,\n3,5,\n", INDEXED),
        (",0\n1,1\n2,2\n3,5\n", INDEXED),
        ("1\n2\n5\n14\n", COLUMN),
        ("Catalan numbers\n\nterm\n1\n2 # two\n5\n14\n", COLUMN),
        ("[1, 2, 5, 14]", COLUMN),
        ("1, 2, 5,\n14\n", COLUMN),
        ("```\n1\n2\n5\n14\n```\n", COLUMN),
        ("−1/2\n1.50e-3\n+7\n", {0: Fraction(-1, 2), 1: Decimal("0.00150"), 2: 7}),
        pytest.param(f"0 1\n1 1{'0' * 5000}\n", {0: 1, 1: 10**5000}, id="long"),
    ],
)
def test_a_file_gives_its_terms_by_index(read, text, terms):
    assert read(text) == read(text, "utf-16") == terms


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "holds no terms"),
        ("term\nNaN\n2\n5\n", "line 2: NaN is no term"),
        ("inf\n2\n5\n", "line 1: inf is no term"),
        ("term\n\n2\n5\n", "line 2: an empty line"),
        ("1\n\n5\n14\n", "line 2: an empty line"),
        ("1\n#DIV/0!\n5\n", "line 2: #DIV/0! is no number"),
        ("a = [1, 2, 5,\n14, 42, 132,\n429]", "line 1: a = "),
        ("n,a\n1,\n2,\n3,\n", "second column is empty"),
        ("1 n/a\n2 2\n3 5\n", "line 1: n/a is no number"),
        ("1 1\n2 2\n4 14\n", "no term of index 3"),
        ("1,5\n1,25\n1,125\n", "decimal"),
        ("429\n1,430\n132\n", "line 2: expected a term"),
        ("1 1 1\n2 2 4\n", "line 1: expected an index and a term"),
        ("1\n1/0\n", "line 2: 1/0 is no number"),
        pytest.param(f"1\n{'9' * 300_000}\n", "limit is 100,000 digits", id="long"),
        pytest.param("1\n" * 300_000, "limit is 100,001 terms", id="many"),
    ],
)
def test_a_file_with_two_readings_or_a_fault_is_refused(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


def test_each_command_takes_terms(cli, tmp_path):
    (tmp_path / "b.txt").write_text("".join(f"{n} {x}\n" for n, x in enumerate(CATALAN) if n))
    done = cli(
        "check 'a(n) ~ 4^n/sqrt(pi*n^3)*(1 - 9/(4*n)) as n -> oo' 'a(3) = 5' --sequence a=b.txt --json"
    )
    wrong, right = json.loads(done.out)["results"]
    assert (done.status, wrong["verdict"], right["verdict"]) == (1, "refuted", "proved")
    assert "9/(8*n)" in wrong["corrected"]
    assert "guessed from 39 terms" in wrong["reason"]
    done = cli("expand 'a(n) as n -> oo' --sequence a=b.txt --terms 3")
    assert "(1 - 9/(8*n) + 145/(128*n^2))" in done.out
    assert "a is given from 1 to 39" in done.out
    assert "maximum in [42, 42]  at n = 5" in cli("bound 'a(n) for n in 1..5' --sequence a=b.txt").out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--sequence b.txt", "a name and a file"),
        ("--sequence a=b.txt --sequence a=b.txt", "twice"),
        ("--sequence a=absent.txt", "absent.txt"),
        ("--sequence a=b.txt --output a.py", "prove none"),
    ],
)
def test_a_faulty_option_is_named(cli, tmp_path, options, cause):
    (tmp_path / "b.txt").write_text("1\n2\n")
    done = cli(f"expand 'a(n) as n -> oo' {options}")
    assert (done.status, done.out, cause in done.err) == (2, "", True)


def test_a_let_holds_to_the_end_of_its_file(cli, tmp_path):
    (tmp_path / "one.txt").write_text("f(2) = 4\nlet f(x) = x^2\nf(2) = 4\n")
    (tmp_path / "two.txt").write_text("f(2) = 4\n")
    results = json.loads(cli("check one.txt two.txt --json").out)["results"]
    assert [result["verdict"] for result in results] == ["unreadable", "proved", "unreadable"]
