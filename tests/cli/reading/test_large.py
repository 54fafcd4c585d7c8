"""numpy's parser, which reads large files, gives what the csv module gives."""

import numpy as np
import pytest

from suprema.cli.reading import body
from tests.cli.reading import test_layout, test_reading
from tests.cli.reading.files import table, values

TIMES = np.random.default_rng(0).exponential(9, 150).round(2)
PLAIN = "id,time,event,group\n" + "".join(
    f"{i},{t},{int(i % 3 > 0)},{'ab'[i % 2]}\n" for i, t in enumerate(TIMES)
)
LATE = f"\n130,{TIMES[130]},1,a"  # beyond the rows from which the layout is taken
FILES = {
    "plain": PLAIN,
    "semicolons": PLAIN.replace(",", ";"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "spaces": PLAIN.replace(",", " \t "),
    "long labels late": PLAIN.replace(",b\n", ",a\n") + "150,3,1," + "b" * 17,
    "quoted": PLAIN.replace(",a", ',"a, b"'),
    "a heading of two lines": PLAIN.replace("id,", '"a\nb",'),
    **{
        row: PLAIN.replace(LATE, "\n" + row)
        for row in [
            *(
                f"130,{time},0,a"
                for time in ("", "NA", "nan", "inf", "1_0", "3+", '"1,234"', "-2", "9999", "'3", " 3 ")
            ),
            *(f"{start}130,3,1,a" for start in ("\n", ",,,\n", "#", "# a remark\n", '"', "5,")),
            *(
                "130,3,1",
                "130,3,1,a,",
                '130,3,1, "a"',
                '"1\n30",3,1,a',
                "Total,3,1,a",
                "130,3,2,a",
                "130,3,1,é",
                "130,3,1,男",
                "130,3,1," + "a" * 17,
            ),
        ]
    },
}


def outcome(content, **settings):
    try:
        read = table(content, **settings)
    except ValueError as error:
        return str(error)
    return {name: each.tolist() for name, each in read.values.items()}, read.rows.tolist(), read.notes


@pytest.mark.parametrize("name", FILES)
def test_both_parsers_agree(name, monkeypatch):
    settings = {"drop_missing": True, "missing": ("9999",) * (name == "plain")}
    expected = outcome(FILES[name], **settings)
    monkeypatch.setattr(body, "LARGE_BYTES", 0)
    assert outcome(FILES[name], **settings) == expected


def test_the_ordinary_forms(monkeypatch):
    monkeypatch.setattr(body, "LARGE_BYTES", 0)
    for content in test_reading.SAME.values():
        assert values(content) == test_reading.EXPECTED
    for content in test_layout.FORMS.values():
        assert values(content, test_layout.SERIES)["x"] == test_layout.FLOW


@pytest.mark.parametrize("name", ["plain", "semicolons", "decimal commas", "spaces", "quoted", "130,NA,0,a"])
def test_a_regular_file_is_not_read_row_by_row(name, monkeypatch):
    monkeypatch.setattr(body, "LARGE_BYTES", 0)
    monkeypatch.delattr(body, "_row_by_row")
    assert table(FILES[name], drop_missing=True).total == TIMES.size
