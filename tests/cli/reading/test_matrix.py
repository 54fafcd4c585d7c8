"""A matrix as R, pandas, Stata and people save it."""

from pathlib import Path

import numpy as np
import pytest

from suprema import laws

MATRIX = [[4, 1, -0.5], [1, 1, 0.25], [-0.5, 0.25, 9]]
FILES = {
    "plain": "4,1,-0.5\n1,1,0.25\n-0.5,0.25,9\n",
    "numpy": "# a b c\n4.0e+00 1.0e+00 -5.0e-01\n1.0e+00 1.0e+00 2.5e-01\n-5.0e-01 2.5e-01 9.0e+00\n",
    "write.csv2": '"";"a";"b";"c"\r\n"a";4;1;-0,5\r\n"b";1;1;0,25\r\n"c";-0,5;0,25;9\r\n',
    "aliased": '"a" "z" "b" "c"\n"a" 4 NA 1 -0.5\n"z" NA NA NA NA\n"b" 1 NA 1 0.25\n"c" -0.5 NA 0.25 9\n',
    "aliased first": "NA,NA,NA,NA\nNA,4,1,-0.5\nNA,1,1,0.25\nNA,-0.5,0.25,9\n",
    "blank": ",a,z,b,c\na,4,,1,-0.5\nz,,,,\nb,1,,1,0.25\nc,-0.5,,0.25,9\n",
    "pandas": ",0,1,2\n0,4,1,-0.5\n1,1,1,0.25\n2,-0.5,0.25,9\n",
    "no index": "0,1,2\n4,1,-0.5\n1,1,0.25\n-0.5,0.25,9\n",
    "no header": "1,4,1,-0.5\n2,1,1,0.25\n3,-0.5,0.25,9\n",
    "horizons": "h,-1,0.5,2\n-1,4,1,-0.5\n0.5,1,1,0.25\n2,-0.5,0.25,9\n",
    "stata": "symmetric e(V)[4,4]\n  a  b  o.z  _cons\na  4\nb  1  1\no.z  0  0  0\n_cons  -.5  .25  0  9\n",
    "tabs": "Table 1\n\tlag 0\tlag 1\tlag 2\nlag 0\t4\t1\t-0.5\nlag 1\t1\t1\t0.25\nlag 2\t-0.5\t0.25\t9\n",
    "lower": "4\n1 1\n-0.5 0.25 9\n",
    "upper": "Covariances\n\n4\t1\t−0.5\n\t1\t0.25\n\t\t9\n\nSource: our fit\n",
}


@pytest.mark.parametrize("name", FILES)
def test_each_gives_the_same_value(cli, name):
    Path("v.txt").write_bytes(FILES[name].encode())
    done = cli("eval correlated-max --correlation v.txt --sides 1 --sf 2.5")
    assert (float(done.out), done.err) == (laws.CorrelatedMax(MATRIX, sides=1).sf(2.5), "")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,0.5,O.2\n0.5,1,0.3\n0.2,0.3,1\n", "row 1: 'O.2' is not a number"),
        ("#DIV/0!,0.2,0.5\n0.2,1,0.3\n0.5,0.3,1\n", "row 1: '#DIV/0!' is not a number"),
        (",0.2,0.5\n0.2,1,0.3\n0.5,0.3,1\n", "row 1 has no value for column 1"),
        ("1,0.5,0.2\n0.5,1,0.3\n", "2 rows and 3 columns"),
        ("1,0.5,0.2\n0.5,1,\n0.2,0.3,1\n", "row 2 has no value for column 3"),
        (",a,b,c\na,1\nb,0.5,1\n", "has a column 'c'"),
        ("1\t2,000\n2,000\t9,000\n", "--decimal"),
        ("a,b\n", "no rows of numbers"),
        ("1,2\n2,1\n", "semidefinite"),
        ("1," * 3000, "limit of 1,000"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(cli, text, cause):
    Path("v.csv").write_text(text)
    done = cli("table correlated-max --correlation v.csv")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert cause in done.err


def test_an_option_settles_the_decimal_mark(cli):
    Path("v.tsv").write_text("1\t2,000\n2,000\t9,000\n")
    done = cli("eval correlated-max --correlation v.tsv --decimal , --sf 2")
    assert float(done.out) == laws.CorrelatedMax([[1, 2], [2, 9]]).sf(2)


def test_each_command_reports_the_error_of_sampling_and_keeps_the_file(cli):
    lag = np.abs(np.arange(4) - np.arange(4)[:, None])
    np.savetxt("v.csv", matrix := 0.3 + 0.7 * 0.6**lag, delimiter=",")
    error, words = (
        laws.CorrelatedMax(matrix, method="qmc").isf_error(0.05),
        "correlated-max --correlation v.csv",
    )
    assert f"{error:.1e}" in cli(f"eval {words} --method qmc --isf 0.05").err
    assert f"largest error: {float(f'{error:.1e}')}" in cli(f"table {words} --method qmc --alpha 0.05").out
    assert f"{error:.1e}" in cli(f"compile {words} --method qmc --output law.py").err
    assert f"{error:.1e}" in Path("law.py").read_text()
    assert cli(f"table {words} --output v.csv").status == 2
