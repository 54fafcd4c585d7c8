"""The order and labels of a series, and follow-up on the calendar."""

import datetime

import pytest

from suprema.cli.procedures._series import WHEN
from suprema.cli.reading.columns import ENTRY, EVENT, GROUP, TIME, X
from tests.cli.reading.files import table, values

FLOW = [31.5, 29.25, 33.0, 30.5, 36.75, 35.5]
MONTHS = [datetime.datetime(2020 + k // 12, k % 12 + 1, 1) for k in range(9, 15)]
QUARTERS = [datetime.datetime(2020 + k // 4, 3 * (k % 4) + 1, 1) for k in range(6)]


def series(heading, labels, rows=range(6), **settings):
    content = f"{heading},flow\n" + "".join(f'"{labels[i]}",{FLOW[i]}\n' for i in rows)
    return values(content, (X, WHEN), x="flow", **settings)


SPELLED = [
    *[
        ([f"{day:{style}}" for day in MONTHS], MONTHS)
        for style in (
            "%Y-%m-%d",
            "%Y-%m",
            "%m/%Y",
            "%m.%Y",
            "%YM%m",
            "%b %Y",
            "%B %Y",
            "%Y %b",
            "%b-%y",
            "%Y年%m月",
            "%Y%m%d",
        )
    ],
    *[
        ([style.format(y=day.year, q=day.month // 3 + 1) for day in QUARTERS], QUARTERS)
        for style in (
            "{y}Q{q}",
            "{y}-Q{q}",
            "{y} q{q}",
            "Q{q} {y}",
            "{q}Q{y}",
            "{y}-T{q}",
            "{q}. Quartal {y}",
        )
    ],
    ([f"Q{day.month // 3 + 1}'{day:%y}" for day in QUARTERS], QUARTERS),
    (
        [f"2024-W{k:02}" for k in range(1, 7)],
        [datetime.datetime(2024, 1, 1) + datetime.timedelta(7 * k) for k in range(6)],
    ),
    (["Okt. 2020", "novembre 2020", "dic-20", "janv.-21", "Februar 2021", "März 2021"], MONTHS),
    *[
        ([style.format(year, year + 1, (year + 1) % 100) for year in range(2006, 2012)], [*range(2006, 2012)])
        for style in ("{0}/{2:02}", "{0}-{1}", "FY{0}")
    ],
    *[(each, each) for each in (list(range(1991, 1997)), [2020 + k / 4 for k in range(6)])],
]


@pytest.mark.parametrize(("labels", "times"), SPELLED, ids=[str(labels[0]) for labels, _ in SPELLED])
def test_a_series_is_read_from_its_oldest_row_whatever_the_heading(labels, times):
    for rows in (range(6), range(5, -1, -1)):
        assert series("Stichtag", labels, rows) == {"x": FLOW, "time": times}


@pytest.mark.parametrize(
    "labels",
    [
        [f"01/0{k}/2020" for k in range(1, 7)],
        ["2020-01-01", "", "2020-03-01", "2020-04-01", "2020-05-01", "2020-06-01"],
        ["2020-01-01", "2020-02-30", "2020-03-01", "2020-04-01", "2020-05-01", "2020-06-01"],
        [2001, 2002, "2003 (est.)", 2004, 2005, 2006],
    ],
    ids=["day or month", "a gap", "a slip", "a remark"],
)
def test_doubtful_dates_give_the_order_but_no_labels(labels):
    for rows in (range(6), range(5, -1, -1)):
        assert series("date", labels, rows) == {"x": FLOW, "time": None}


def test_a_column_that_only_labels_never_blocks():
    unlabelled = {"x": FLOW, "time": None}
    assert series("day", ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat"], time="day") == unlabelled
    assert series("date", [""] * 6) == unlabelled
    assert series("week", [50, 51, 52, 1, 2, 3]) == unlabelled
    both = "year,date,flow\n" + "".join(
        f"{day.year},{day:%F},{x}\n" for day, x in zip(MONTHS, FLOW, strict=True)
    )
    assert values(both, (X, WHEN)) == {"x": FLOW, "time": MONTHS}


def test_dates_that_contradict_the_rows_need_a_choice():
    shuffled = [2, 0, 1, 5, 3, 4]
    with pytest.raises(ValueError, match="row 3, column 'date' is out of order; give --order time"):
        series("date", MONTHS, shuffled)
    assert series("date", MONTHS, shuffled, order="time") == {"x": FLOW, "time": MONTHS}
    assert series("date", MONTHS, shuffled, order="file") == {"x": [FLOW[i] for i in shuffled], "time": None}


def test_falling_years_do_not_say_how_the_rows_of_one_year_run():
    years = [day.year for day in MONTHS]
    with pytest.raises(ValueError, match="seems to run newest first"):
        series("year", years, [3, 4, 5, 0, 1, 2])
    assert series("year", years, [3, 4, 5, 0, 1, 2], order="time")["x"] == FLOW
    assert series("year", years, range(5, -1, -1), order="reversed")["x"] == FLOW


STAGGERED = (ENTRY, TIME, EVENT, GROUP)
TRIAL = "entry,time,event,group\n2023-01-05,2,1,a\n2023-02-16,4,0,b\n"


def test_times_beside_dates_need_a_unit():
    with pytest.raises(ValueError, match="--time-unit"):
        table(TRIAL, STAGGERED)
    assert values(TRIAL, STAGGERED, time_unit="weeks")["time"] == [14, 28]
    assert values(TRIAL.replace("time", "Follow-up (months)"), STAGGERED)["time"] == [60.875, 121.75]
    assert values(TRIAL.replace("time", "years"), STAGGERED, max_time=3)["time"] == [730.5, 1095.75]


def test_times_take_the_unit_that_entrys_heading_states():
    content = "entry (years),time (months),event,group\n0.5,6,1,a\n1,18,0,b\n"
    assert values(content, STAGGERED)["time"] == pytest.approx([0.5, 1.5], rel=1e-15)


SPANS = "start,stop,event,group\n01/02/2024,01/03/2024,1,a\n03/02/2024,13/02/2024,0,b\n"


def test_a_start_and_an_end_give_the_time():
    assert values(SPANS, start="start", end="stop")["time"] == [29, 10]
    assert values(SPANS, start="1", end="2", time_unit="weeks")["time"] == [29 / 7, 10 / 7]
    assert values(SPANS, STAGGERED, end="stop", time_unit="weeks")["time"] == pytest.approx(
        [29, 10], rel=1e-15
    )
    assert values("a,b,event,group\n50,52.5,1,a\n60,61,0,b\n", start="a", end="b")["time"] == [2.5, 1]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "or its dates with --start and --end"),
        ({"time": "stop"}, "holds dates; for the time between two, give --start and --end"),
        ({"start": "start"}, "--start and --end go together"),
        ({"start": "stop", "end": "start"}, "row 2 runs from '01/03/2024' to '01/02/2024', which is earlier"),
        ({"start": "start", "end": "stop", "time": "stop"}, "give either --time, or"),
        ({"start": "start", "end": "stop", "max_time": float("nan")}, "--max-time must be"),
        ({"start": "start", "end": "stop", "groups": ("a,c",)}, "--groups 'c' is not in column 'group'"),
        ({"start": "start", "end": "stop", "groups": ("a",)}, "must name two groups"),
    ],
)
def test_a_fault_of_follow_up_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        table(SPANS, **settings)


def test_an_end_that_marks_a_gap_is_refused():
    with pytest.raises(ValueError, match="row 2, column 'stop': '31/12/9999' is 7976 years from"):
        table(SPANS.replace("01/03/2024", "31/12/9999"), start="start", end="stop")


def test_two_arms_of_three_with_the_follow_up_capped():
    content = "time,event,arm\n5,1,A\n12,1,B\n,1,C\n12.5,1,a\n20,0,b\n3,1,C\n"
    with pytest.raises(ValueError, match="--groups picks two"):
        table(content, drop_missing=True)
    for groups in (("b, a",), ("A", "B")):
        read = table(content, groups=groups, max_time=12)
        assert (read.rows.tolist(), read.total, read.dropped) == ([2, 3, 5, 6], 6, 0)
        assert read.values["time"].tolist() == [5, 12, 12, 12]
        assert read.values["event"].tolist() == [True, True, False, False]


@pytest.mark.parametrize(
    "labels",
    [
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun"],
        ["8:30", "9:15", "9:45", "10:00", "12:10", "15:00"],
        [1990, 1993, 1994, 2003, 2010, 2019],
        [f"wave {k}" for k in range(7, 13)],
    ],
)
def test_any_other_column_that_counts_down_is_refused(labels):
    assert series("Runde", labels)["x"] == FLOW
    with pytest.raises(ValueError, match="'Runde' counts down"):
        series("Runde", labels, range(5, -1, -1))
    assert series("Runde", labels, range(5, -1, -1), order="reversed")["x"] == FLOW


@pytest.mark.parametrize(
    "labels",
    [
        [f"{2010 + k // 4} {['I', 'II', 'III', 'IV'][k % 4]}" for k in range(24)],
        [f"{datetime.date(2020, 12, 20) + datetime.timedelta(k):%d-%b}" for k in range(24)],
        list(range(-24, 0)),
    ],
    ids=["unknown periods", "a new year", "negative"],
)
def test_labels_that_run_backwards_on_the_whole_are_refused(labels):
    rows = [f"{label},{FLOW[k % 6] + k % 5}" for k, label in enumerate(labels)]
    table("\n".join(["when,flow", *rows]), (X, WHEN), x="flow")
    with pytest.raises(ValueError, match="column 'when' counts down"):
        table("\n".join(["when,flow", *rows[::-1]]), (X, WHEN), x="flow")


def followed(spell, extra=""):
    starts = [datetime.date(2019, 3, 17) + datetime.timedelta(41 * k) for k in range(6)]
    rows = "".join(f"{spell(day)},{spell(day + datetime.timedelta(400))},1\n" for day in starts)
    return values(f"a,b,event\n{rows}{extra}", (TIME, EVENT), start="a", end="b")["time"]


def test_dates_that_pass_for_numbers_are_not_subtracted_in_silence():
    assert followed("{:%Y%m%d}.0".format) == followed(lambda day: day.toordinal() - 696_594) == [400] * 6
    for style in ("{:%Y%m}", "{:%y%m%d}"):
        with pytest.raises(ValueError, match=r"may hold dates.*--date-order"):
            followed(style.format)
    with pytest.raises(ValueError, match="row 8, column 'b': '20219999' is not a date"):
        followed("{:%Y%m%d}".format, "20200101,20219999,0\n")
