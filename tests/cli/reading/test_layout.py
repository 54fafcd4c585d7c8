"""Comments, headers that look like data, other formats, and what a workbook hides."""

import bz2
import datetime
import gzip
import io
import lzma
import re
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest

from suprema.cli.procedures._series import WHEN
from suprema.cli.reading.columns import EVENT, TIME, X
from tests.cli.reading.files import table, values, workbook

FLOW = [31.5, 29.25, 33.0, 30.5, 36.75, 35.5]
SERIES = (X, WHEN)
TRIAL = "time,event,group\n2.5,1,a\n7,0,b\n3,1,b\n8,0,a\n"


def lines(pattern):
    return "".join(
        pattern.format(x=x, i=i, year=2000 + i, odd=3 * i % 7) + "\n" for i, x in enumerate(FLOW, 1)
    )


def saved(**settings):
    stream = io.StringIO()
    np.savetxt(stream, np.c_[2001:2007, FLOW], **settings)
    return stream.getvalue()


FORMS = {
    **{
        name: f"{name}\n" + lines("{x}") for name in ("flow", "time", "Abfluss (m³/s)", "mean flow", "# flow")
    },
    "no header": lines("{x}"),
    "savetxt": saved(header="A gauge\nyear flow"),
    "savetxt with commas": saved(header="year,flow", delimiter=","),
    "savetxt with tabs": saved(header="year\tflow", delimiter="\t"),
    "savetxt with no header": saved(fmt="%g"),
    "a long preamble": "# a remark, of several words\n" * 300 + "year,flow\n" + lines("{year},{x}"),
    "units under a commented header": "% year flow\n% (a) (m3/s)\n% ---\n" + lines("{year} \t{x}"),
    "comments among the data": "year,flow\n" + lines("{year},{x}\n# moved, in 2 steps, at last\n#1999,5"),
    "labels that start with #": "run,flow\n" + lines("#{i},{x}"),
    "a column headed #": "#,flow\n" + lines("{i},{x}"),
    "pandas": pd.Series(FLOW).to_csv(index=False),
    "pandas with its index": pd.Series(FLOW).to_csv(),
    "write.table": '"x"\n' + lines('"{i}" {x}'),
    "write.table of a subset": '"year" "flow"\n' + lines('"{odd}" {year} {x}'),
    "write.table with names": "year\tflow\n" + lines("site {i}\t{year}\t{x}"),
    "write.table with no quotes": "x\n" + lines("{i} {x}"),
    "years under any heading": "Jahr;Abfluss\n" + lines("{year};{x}").replace(".", ","),
    "gzip": gzip.compress(("flow\n" + lines("{x}")).encode("utf-16")),
    "gzip in two members": gzip.compress(b"flow\n") + gzip.compress(lines("{x}").encode()),
    "a gzipped workbook": gzip.compress(workbook(data=[["flow"], *zip(FLOW)])),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_series_is_found(form):
    assert values(FORMS[form], SERIES)["x"] == FLOW


def test_comments_above_the_header_may_look_like_headers_and_data():
    assert values("#Months,Status,Arm\n#NUMBER,STRING,STRING\n#1,1,1\n" + TRIAL) == values(TRIAL)


def test_comments_among_the_data_are_counted():
    assert table(TRIAL.replace("7,", "#9,1,a\n7,")).notes == [
        "skipped 1 comment row among the data, first row 3"
    ]


def test_skipped_rows_keep_their_numbers():
    content = '1,1,"a\n\n' + TRIAL
    assert values(content, skip=2) == values(TRIAL)
    assert table(content, skip=2).rows.tolist() == [4, 5, 6, 7]
    assert values(workbook(data=[[1], ["x"], [2]]), [X], skip=1) == {"x": [2]}
    with pytest.raises(ValueError, match="give --skip 1"):
        table("1,1,a\n" + TRIAL)
    with pytest.raises(ValueError, match="nothing is left after --skip 50"):
        table(TRIAL, skip=50)


@pytest.mark.parametrize("rest", [[1120, 1160, 963, 1210], [0.5, -1.5, 0.25, 2.5], [2, 1, 0, 3]])
def test_a_first_zero_that_may_be_a_heading_needs_a_choice(rest):
    content = "\n".join(map(str, [0, *rest]))
    with pytest.raises(ValueError, match="may be data or pandas' default heading"):
        table(content, [X])
    assert values(content, [X], header=True)["x"] == values(content, [X], skip=1)["x"] == rest
    assert values(content, [X], header=False)["x"] == [0, *rest]


def test_a_remark_under_the_table_names_the_footer():
    content = TRIAL + "4,1,a\n\nSource: the registry\nSee the protocol\n"
    with pytest.raises(ValueError, match="give --footer 2"):
        table(content)
    assert table(content + "a,b,c,d\n", footer=3).rows.tolist() == [2, 3, 4, 5, 6]


def zipped(member):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(member, TRIAL)
    return stream.getvalue()


def stata(version):
    stream = io.BytesIO()
    pd.DataFrame({"time": FLOW}).to_stata(stream, version=version)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.ods", zipped("content.xml"), "another format (.ods)"),
        ("a.zip", zipped("trial.csv"), "an archive"),
        ("a.xlsx", zipped("trial.csv"), "not a readable xlsx workbook"),
        ("a.parquet", b"PAR1\x15\x04", "Parquet"),
        ("a.DTA", stata(114), "Stata"),
        ("a.dta.gz", gzip.compress(stata(118)), "Stata"),
        ("a.csv", stata(118), "neither text nor xlsx"),
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16), ".xls workbook"),
        ("a.xls", pd.DataFrame({"time": FLOW}).to_html().encode(), "HTML"),
        ("a.csv.bz2", bz2.compress(TRIAL.encode()), "an archive"),
        ("a.csv", lzma.compress(TRIAL.encode()), "neither text nor xlsx"),
        ("a.csv.gz", gzip.compress(TRIAL.encode())[:-6], "damaged or cut short"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_another_format_is_named(cli, tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    assert message in cli(f"test logrank {name}").err


def test_text_that_is_named_xls_is_read(cli, tmp_path):
    (tmp_path / "export.xls").write_text(TRIAL.replace(",", "\t"))
    assert cli("test logrank export.xls").out.endswith("4 rows used\n")


def test_a_small_gzip_file_takes_little_memory():
    content = gzip.compress(b"1\n" * 5_000_000) * 50  # 500 MB in 500 kB
    tracemalloc.start()
    with pytest.raises(ValueError, match="unpacks to over 100 times its size"):
        table(content, [X])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6


def patched(content, old, new, flag=True):
    """A workbook as another program would have written it."""
    source, stream = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name in source.namelist():
            xml = re.sub(old, new, source.read(name))
            archive.writestr(name, xml if flag else xml.replace(b' fullCalcOnLoad="1"', b""))
    return stream.getvalue()


EMPTY_RESULT = rb"<v ?/>|<v></v>"
FORMULAS = workbook(data=[["days", "x"], *([i, f"=A{i}/30"] for i in (2, 3, 4))])


@pytest.mark.parametrize(
    "content", [FORMULAS, patched(FORMULAS, EMPTY_RESULT, b"<v>0</v>")], ids=["none", "0"]
)
def test_a_formula_with_no_result_is_refused_where_it_is_read(content):
    with pytest.raises(ValueError, match="row 2, column 'x': the formula was never calculated"):
        table(content, [X], drop_missing=True)
    assert values(content, [X], x="days") == {"x": [2, 3, 4]}


def test_a_calculated_zero_is_a_value():
    assert values(patched(FORMULAS, EMPTY_RESULT, b"<v>0</v>", flag=False), [X]) == {"x": [0, 0, 0]}
    mixed = patched(
        FORMULAS, rb"(A(\d)/30</f>)(<v ?/>|<v></v>)", lambda m: b"%b<v>%d</v>" % (m[1], int(m[2]) - 2)
    )
    assert values(mixed, [X]) == {"x": [0, 1, 2]}


def test_a_formula_gives_away_a_sum_that_its_value_would_not():
    content = workbook(data=[["x"], *zip([1, -1, 2, -2, 0, 1]), ["=SUM(A2:A7)"]])
    with pytest.raises(ValueError, match="row 8 looks like a summary"):
        table(patched(content, EMPTY_RESULT, b"<v>1</v>"), [X])


def test_a_merged_label_counts_for_each_of_its_rows():
    def merge(sheet):
        for cells in ("A1:C1", "A3:A5", "A6:A7"):
            sheet.merge_cells(cells)

    rows = [["Trial"], ["arm", "time", "event"], ["a", 1, 1], [None, 2, 0], [], ["b", 3, 1], [None, 4, 1]]
    read = table(workbook(merge, data=rows), drop_missing=True)
    assert (read.values["group"].tolist(), read.values["time"].tolist()) == (list("aabb"), [1, 2, 3, 4])


def test_a_merged_observation_is_neither_doubled_nor_dropped():
    rows = [["visit", "x"], ["first", 5], ["second"], ["first", 6]]
    with pytest.raises(ValueError, match="row 3 is merged with the row above"):
        table(workbook(lambda sheet: sheet.merge_cells("B2:B3"), data=rows), [X], drop_missing=True)


DAYS = [0.25, 1.5, 59.5, 61.75, 400]


@pytest.mark.parametrize("style", ["[h]:mm:ss", "h:mm", "d hh:mm"])
def test_a_workbooks_durations(style):
    def styled(sheet):
        for cell in sheet["A"]:
            cell.number_format = style

    assert values(workbook(styled, data=[["time"], *zip(DAYS)]), [TIME, EVENT])["time"] == DAYS


def test_durations_as_text_count_in_the_headings_unit():
    durations = pd.to_timedelta(DAYS, unit="D")
    assert values(pd.DataFrame({"time": durations}).to_csv(), [TIME, EVENT])["time"] == DAYS
    written = "hours\n" + "".join(f'"{datetime.timedelta(days)}"\n' for days in DAYS)
    assert values(written, [TIME, EVENT])["time"] == pytest.approx([24 * days for days in DAYS], rel=1e-15)
