import json

import pytest
from scipy import stats

from suprema import anderson_darling_sup_test, kolmogorov_test
from suprema.cli.main import run

VALUES = [4, 13, 18, 23, 24, 29]


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "values.csv"
    path.write_text("\n".join(["hours", *map(str, VALUES)]))
    return str(path)


@pytest.mark.parametrize(
    ("text", "distribution"),
    [
        ("expon:scale=20", stats.expon(scale=20)),
        ("Normal(15, 8)", stats.norm(15, 8)),
        ("gamma:2,scale=9", stats.gamma(2, scale=9)),
        ("poisson:18", stats.poisson(18)),
        ("cauchy", stats.cauchy),
    ],
)
def test_the_kolmogorov_command(file, capsys, text, distribution):
    options = ["--alternative", "less", "--confidence", "0.9", "--json"]
    assert run(["test", "kolmogorov", file, "--cdf", text, *options]) == 0
    want = kolmogorov_test(VALUES, distribution, alternative="less", confidence=0.9)
    assert json.loads(capsys.readouterr().out) == want.to_dict()


def test_the_anderson_darling_command(file, capsys, tmp_path):
    options = ["--trim", "0.2", "--method", "limit", "--json", "--plot", str(tmp_path / "gap.svg")]
    assert run(["test", "anderson-darling-sup", file, "--cdf", "uniform:0,30", *options]) == 0
    want = anderson_darling_sup_test(VALUES, stats.uniform(0, 30), trim=0.2, method="limit")
    assert json.loads(capsys.readouterr().out) == want.to_dict()
    assert "<svg" in (tmp_path / "gap.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nrom", "did you mean norm?"),
        ("norm 0 1", "write NAME or NAME:PARAMETERS"),
        ("gamma", "the parameters of gamma are a, loc, scale"),
        ("expon:rate=2", "the parameters of expon are loc, scale"),
        ("norm:0,-1", "out of range"),
        ("norm:1+1", "must be a finite number"),
        ("norm:loc=1,2", "the named ones last"),
    ],
)
def test_a_bad_distribution_is_one_line(file, capsys, text, message):
    assert run(["test", "kolmogorov", file, "--cdf", text]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_a_group_column_gives_two_samples(cli, tmp_path):
    first, second = [1.5, 2, 2.5, 3, 7], [2.25, 4, 5, 6, 8, 9]
    rows = [f"{value},{label}" for label, values in (("old", second), ("new", first)) for value in values]
    (tmp_path / "a.csv").write_text("\n".join(["value,arm", *rows]))
    printed = json.loads(cli("test kolmogorov a.csv --group arm --alternative greater --json").out)
    want = stats.ks_2samp(first, second, alternative="greater")
    assert (printed["statistic"], printed["pvalue"]) == pytest.approx((want.statistic, want.pvalue))
    assert printed["groups"] == ["new", "old"]
    assert kolmogorov_test(first, second, alternative="greater").pvalue == printed["pvalue"]
    for options in ("", "--group arm --cdf norm"):
        assert "either --cdf" in cli(f"test kolmogorov a.csv {options}").err
