import csv
import json
import math
from decimal import Decimal

from suprema.tables.table import Table
from suprema.tables.writers import WRITERS

TEXT = r"=1+1 | \input{x} 5% <b>"
TABLE = Table(
    "A & B",
    ["label", "value"],
    [[TEXT, -0.1], ["none", None], ["far", math.inf], ["long", Decimal("0." + "3" * 30)]],
)


def written(style):
    return "".join(WRITERS[style](TABLE))


def test_text_stays_text():
    assert list(csv.reader(written("csv").splitlines()))[1] == [f"'{TEXT}", "-0.1"]
    assert r"\textbar{} \textbackslash{}input\{x\} 5\% \textless{}b" in written("latex")
    assert r"=1+1 \| \\input{x} 5% \<b\>" in written("markdown")


def test_json_is_strict_and_keeps_every_digit():
    assert [row["value"] for row in json.loads(written("json"))["rows"]] == [
        -0.1,
        None,
        None,
        "0." + "3" * 30,
    ]
