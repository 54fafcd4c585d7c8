"""The reader gives a clean file's values for every ordinary form of it, and never guesses."""

import datetime
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from suprema.cli import reading
from suprema.cli.reading import layout, source
from suprema.cli.reading.columns import ENTRY, EVENT, GROUP, OPTIONAL_EVENT, OUTCOME, PREDICTOR, TIME, X
from tests.cli.reading.files import table, values, workbook

CLEAN = "time,event,group\n2.5,1,Öl\n2754,0,placebo\n30.25,1,placebo\n8,0,Öl\n"
EXPECTED = {
    "time": [2.5, 2754, 30.25, 8],
    "event": [True, False, True, False],
    "group": ["Öl", "placebo", "placebo", "Öl"],
}


def with_events(yes, no, heading="event"):
    return re.sub(",([01]),", lambda flag: f",{(no, yes)[int(flag[1])]},", CLEAN).replace("event", heading)


SAME = {
    **{
        name: CLEAN.encode(name)
        for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    },
    **{
        f"line ends {end!r}": CLEAN.replace("\n", end) for end in ["\r\n", "\r", "\r\r\n", "\n,,\n", "\n  \n"]
    },
    **{f"delimiter {mark!r}": CLEAN.replace(",", mark) for mark in [";", "\t", "|", " , ", "  "]},
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("2.5", '"2,5"').replace("30.25", '"30,25"'),
    "grouped thousands": CLEAN.replace("2754", '"2,754"'),
    "grouped by points": CLEAN.replace(",", ";").replace(".", ",").replace("2754", "2.754"),
    "grouped by spaces": CLEAN.replace("2754", "2\u202f754"),
    "kept as text": CLEAN.replace("2754", "'2754").replace("2.5", '="2.5"'),
    "declared delimiter": "sep=;\n" + CLEAN.replace(",", ";"),
    "titles": "Survival time\nExported,2024-03-01\n\n" + CLEAN,
    "usual names": CLEAN.replace("time,event,group", " Survival Time (days) ,STATUS,Treatment_Arm"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "a note of two lines": CLEAN.replace("group", "group,note").replace("Öl\n2", 'Öl,"a\nb"\n2'),
    **{
        f"a line break in the first column, by {mark!r}": (
            'note,time,event,group\n"a\nb",2.5,1,Öl\n,2754,0,placebo\n'
            '"c ""d""\r\n",30.25,1,placebo\ne,8,0,Öl\n'
        ).replace(",", mark)
        for mark in ",;\t"
    },
    "a line break in the first heading": CLEAN.replace("time", '"time\n(days)"'),
    "marks": "time,group\n2.5,Öl\n2754+,placebo\n30.25,placebo\n8 *,Öl\n",
    "marks and flags": CLEAN.replace("2754", "2754+"),
    **{f"{yes}/{no}": with_events(yes, no) for yes, no in [("TRUE", "false"), ("Yes", "NO"), ("1.0", "0.0")]},
    "states under any heading": with_events("Dead", "alive", "censored"),
    "workbook": workbook(
        about=[["A trial"]],
        data=[["A title"], [], list(EXPECTED), *zip(*EXPECTED.values(), strict=True), [None, " "]],
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_an_ordinary_form_gives_the_clean_values(form):
    assert values(SAME[form]) == EXPECTED


REFUSED = [
    (CLEAN.replace("2754", ""), "row 3, column 'time': the value is missing; --drop-missing"),
    ("Title\n\n" + CLEAN.replace("2754", "NA"), "row 5, column 'time': the value is missing ('NA')"),
    (CLEAN.replace("2754", "-3"), "row 3, column 'time': '-3' is a negative time"),
    (CLEAN.replace("2754", "1_0"), "row 3, column 'time': '1_0' is not a number"),
    (CLEAN.replace("2754", "1e999"), "'1e999' is not a finite number"),
    (CLEAN.replace("2754", '"27,54"'), "'27,54' is not a number where the decimal mark is '.'"),
    (CLEAN.replace("2.5", "2.5+"), "row 2 is an event, but its time is marked as censored"),
    (CLEAN.replace("2.5", "2,5"), "row 2 has 4 cells where the table has 3 columns"),
    (
        CLEAN.replace("8,0,Öl", "8,0,oil"),
        "has 3: 'öl', 'placebo', 'oil'; the rarest, 'öl', is first in row 2",
    ),
    (CLEAN.replace("Öl", "placebo"), "column 'group' must have exactly two groups, but has 1"),
    (CLEAN.replace("event", "outcome"), "found no column for event among 'outcome'"),
    (CLEAN.replace("time", "age"), "name it with --time: the columns are 'age', 'event', 'group'"),
    (CLEAN.replace("group", "group,Time"), "columns 1 ('time') and 4 ('Time') could each be time"),
    (CLEAN.replace("group", "group,note").replace("Öl\n2", 'Öl,"a\n2'), "row 2 opens a quote"),
    (CLEAN + CLEAN, "row 6, column 'time': 'time' is not a number"),
    ("1,1,placebo\n" + CLEAN, "row 1 looks like data but stands above the header"),
    (with_events(2, 1), "column 'event' is coded 1/2; say which is the event: --event-value"),
    (with_events(1, 0, "censored"), "may flag the censored rows or the events"),
    (with_events("relapse", "well"), "row 2, column 'event': 'relapse' is no event flag"),
    ("time,event,group\n" + "".join(f"1,{i},{i % 2}\n" for i in range(20)), "are these times?"),
    (CLEAN.encode() + b"1,1,\xd6l\n", "(read as cp1252; see --encoding)"),
    ("", "the file is empty"),
    ("time,event,group\n", "the file has no rows of data"),
    (b"\xd0\xcf\x11\xe0\0\0\0\0", "an old .xls workbook"),
    (SAME["workbook"][:900], "not a readable xlsx workbook"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_a_fault_is_named(content, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        table(content)


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        (with_events(2, 1), {"event_value": ("2",)}),
        (with_events(0, 1, "censored"), {"event_value": ("0",)}),
        (CLEAN.replace("2.5,1", "2.5,2"), {"event_value": ("1", "2")}),
        (CLEAN.replace("time,event,group", "a,b,c"), {"time": "A", "event": "2", "group": "c"}),
        (CLEAN.partition("\n")[2], {"time": "1", "event": "2", "group": "3"}),
        (CLEAN.encode("mac_roman"), {"encoding": "mac_roman"}),
        (CLEAN.replace(",", ":"), {"delimiter": ":"}),
    ],
)
def test_an_option_settles_it(content, settings):
    assert values(content, **settings) == EXPECTED


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("4\n13\n−1.5e1\n", [4, 13, -15]),
        ("flow\n2,5\n4\n", [2.5, 4]),
        ("flow,\n2.5,\n4,\n", [2.5, 4]),
        ("The Nile\n\nflow\n1\n \n2\n", [1, 2]),
        ("blood pressure value\n1\n2\n", [1, 2]),
        (",year,site,flow\n0,1871,a,5\n1,1872,b,6\n", [5, 6]),
        ("x\n1.234\n2.125\n3\n", [1.234, 2.125, 3]),
        ("id;x\n1;1,234\n2;2,125\n", [1.234, 2.125]),
        (workbook(data=[["x"], [1.234], [105], ["2.5"]]), [1.234, 105, 2.5]),
    ],
    ids=range(9),
)
def test_a_sample_is_found(content, expected):
    assert values(content, [X]) == {"x": expected}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("flow\n#DIV/0!\n2\n", "row 2, column 'flow'"),
        ("flow\nabout 3\n2\n", "row 2, column 'flow'"),
        ("1O\n2\n3\n", "row 1, column 1: '1O' is not a number"),
        ("NA\n2\n3\n", "row 1, column 1: the value is missing"),
        ('x\n1\n""\n2\n', "row 3, column 'x': the value is missing"),
        ("x\n1\n2+\n", "'2+' is marked as censored"),
        ("x,y\n1,5\n2,6\n", "could each be x"),
        ("time,event\n1,1\n2,0\n", "found no column for x"),
        ("2,5\n4,1\n", "for decimal commas, give --decimal ,"),
        ("site,flow\na,1\nb,2\nTotal,3\n", "row 4 looks like a summary"),
        ("x\n105\n1.271\n", "'1.271' may have three decimals or grouped thousands"),
        ("x\n1,271\n2,754\n", "'1,271' may have three decimals or grouped thousands"),
    ],
)
def test_a_doubtful_sample_is_refused(content, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        table(content, [X])


def test_the_decimal_option_decides():
    assert values("x\n105\n1.271\n", [X], decimal=",") == {"x": [105, 1271]}
    assert values("x\n105\n1.271\n", [X], decimal=".") == {"x": [105, 1.271]}
    assert values("2,5\n4,1\n", [X], decimal=",") == {"x": [2.5, 4.1]}


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1), st.sampled_from(".,"))
def test_every_float_survives(numbers, decimal):
    content = "id;x\n" + "".join(f"a;{number!r}\n".replace(".", decimal) for number in numbers)
    real = {"totals": "keep", "not_missing": tuple(map(repr, numbers))}
    assert values(content, [X], decimal=decimal, **real) == {"x": numbers}


@pytest.mark.parametrize(
    "spelling",
    [
        *[
            "%Y-%m-%d",
            "%Y/%m/%d",
            "%Y%m%d",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%m/%d/%y",
            "%d-%b-%y",
            "%d%b%Y",
        ],
        *[
            "%B %dth, %Y",
            "%A, %d %B %Y",
            "%m/%d/%Y 12:00 AM",
            "%a %d/%m/%Y 12:00 a.m.",
            "%d de %B de %Y",
            "%Y年%m月%d日",
            "%d%b%Y:00:00:00",
        ],
    ],
)
def test_dates(spelling):
    days = [datetime.datetime(1965, 3, 4), datetime.datetime(2020, 12, 25)]
    content = "entry\n" + "".join(f'"{day.strftime(spelling)}"\n' for day in days)
    assert values(content, [ENTRY]) == {"entry": days}


def test_dates_keep_their_zones():
    entry = values("entry\n2024-03-01T00:00:00Z\n2024-03-02 00:30+02:00\n", [ENTRY])["entry"]
    assert [each.isoformat() for each in entry] == ["2024-03-01T00:00:00+00:00", "2024-03-02T00:30:00+02:00"]
    assert values("entry\n2 Mar 2024 0:30 GMT+0200\n", [ENTRY])["entry"] == entry[1:]
    with pytest.raises(ValueError, match=r"row 3.*has no time zone"):
        table("entry\n2024-03-01T00:00:00Z\n2024-03-02\n", [ENTRY])


def test_midnight_may_end_a_day():
    assert values("entry\n2024-02-29 24:00\n", [ENTRY]) == {"entry": [datetime.datetime(2024, 3, 1)]}


def test_day_or_month_first_is_never_guessed():
    content = "entry\n01/01/2024\n01/02/2024\n"
    with pytest.raises(ValueError, match=r"row 3.*--date-order dmy \(2024-02-01\) or mdy \(2024-01-02\)"):
        table(content, [ENTRY])
    assert values(content, [ENTRY], date_order="dmy")["entry"][1] == datetime.datetime(2024, 2, 1)
    with pytest.raises(ValueError, match=r"row 3.*is not a date in the order of the rows above"):
        table("entry\n13/01/2024\n01/13/2024\n", [ENTRY])
    with pytest.raises(ValueError, match=r"row 2.*'2023-02-30' is not a date"):
        table("entry\n2023-02-30\n2023-02-03\n", [ENTRY])


@pytest.mark.parametrize(
    ("page", "label"), [("cp1251", "Лечение"), ("cp932", "治療グループ"), ("cp1250", "léčbať")]
)
def test_code_pages(page, label):
    read = table(CLEAN.replace("Öl", label).encode(page))
    assert read.values["group"][0] == label
    assert page in read.notes[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("labels", [("♂", "♀"), ("муж", "жен"), ("Łódź", "Öl"), ("α", "β")])
def test_unicode_is_never_taken_for_a_code_page(labels, encoding):
    content = "x,group\n" + "".join(f"−{i},{labels[i % 2]}\n" for i in range(2, 42))
    assert values(content.encode(encoding), [X, GROUP]) == {
        "x": [*range(-2, -42, -1)],
        "group": [*labels] * 20,
    }


def test_labels_merge_across_case_and_numbers_stay_numbers():
    assert values("group\nDrug\nDrug\nDrug\nDRUG \nnone\n", [GROUP]) == {"group": ["Drug"] * 4 + ["none"]}
    assert values("group\nB\nb\na\n", [GROUP]) == {"group": ["b", "b", "a"]}
    assert values("group\n10\n5.0\n5\n", [GROUP]) == {"group": [10, 5, 5]}


def test_rows_are_dropped_on_request_and_counted_across_chunks():
    rows = [f"{i},{i % 2},{'ab'[i % 2]}" if i % 700 else f"{i},,c" for i in range(1, 2001)]
    read = table("time,event,group\n\n" + "\n".join(rows), drop_missing=True)
    assert read.dropped == 2
    assert read.notes == ["dropped 2 of 2000 rows that lack a value, first row 702"]
    np.testing.assert_array_equal(read.values["time"], [i for i in range(1, 2001) if i % 700])
    np.testing.assert_array_equal(read.rows, read.values["time"] + 2)


def test_times_without_events_are_uncensored_only_if_nothing_else_could_be_the_flags():
    read = table("id,time\n1,4\n2,13\n", [TIME, EVENT])
    assert read.values["event"].all()
    assert "every time counts as an event" in read.notes[0]
    assert values("time,age\n4,50\n", [TIME, EVENT], no_censoring=True)["event"] == [True]


def test_optional_events_go_with_a_time():
    columns = [PREDICTOR, OUTCOME, OPTIONAL_EVENT]
    assert values("x,y,status\n1,-2,0\n", columns)["event"] is None
    assert values("x,time,status\n1,2,0\n", columns)["event"] == [False]
    assert values("x,y\n1,2+\n2,3\n", columns)["event"] == [False, True]


def test_two_likely_sheets_need_a_choice():
    content = workbook(first=[["x"], [1]], second=[["x"], [2]])
    with pytest.raises(
        ValueError, match="'first', 'second' could each hold the data; choose one with --sheet"
    ):
        table(content, [X])
    assert values(content, [X], sheet="Second") == {"x": [2]}


def test_limits(tmp_path, monkeypatch):
    huge = tmp_path / "huge.csv"
    with huge.open("wb") as stream:
        stream.truncate(source.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 1 GB"):
        reading.read(str(huge), {X: None}, reading.Options())
    monkeypatch.setattr(layout, "MAX_ROWS", 3)
    assert values("x\n1\n2\n3\n", [X]) == {"x": [1, 2, 3]}
    with pytest.raises(ValueError, match="limit of 3 rows"):
        table("x\n1\n2\n3\n4\n", [X])
