"""Cells that are not what they seem: codes, marks for a missing value, and summaries under the data."""

import re

import numpy as np
import pytest

from suprema.cli.reading.columns import EVENT, GROUP, TIME, X
from suprema.cli.reading.values import units
from tests.cli.reading.files import table, values, workbook


def events(heading, codes, **settings):
    content = f'time,"{heading}"\n' + "".join(f"{i},{code}\n" for i, code in enumerate(codes, 1))
    return table(content, [TIME, EVENT], event="2", **settings)


@pytest.mark.parametrize(
    ("heading", "event", "censored"),
    [
        ("Status (0=dead, 1=alive)", 0, 1),
        ("Status (1 = alive; 0 = deceased)", 0, 1),
        ("status [0: death]", 0, 1),
        ("status: 0 - died, 1 - censored", 0, 1),
        ("status_0dead_1alive", 0, 1),
        ("outcome (dead=0 alive=1)", 0, 1),
        ("outcome (alive = 1)", 0, 1),
        ("dead/alive (0/1)", 0, 1),
        ("status (dead 0/alive 1)", 0, 1),
        ("status (death is 0)", 0, 1),
        ("status (dead 0)", 0, 1),
        ("Status (1=censored, 2=dead)", 2, 1),
        ("Status (1=lebt, 0=verstorben)", 0, 1),
        ("event (1 = no event, 0 = event)", 0, 1),
        ("event (1 = relapse-free, 0 = other)", 0, 1),
        ("event (0=yes, 1=no)", 0, 1),
        ("Death (1=yes, 2=no)", 1, 2),
        ("censored (1=yes)", 0, 1),
        ("alive (1=yes, 0=no)", 0, 1),
        ("censor (1=event, 0=censored)", 1, 0),
        ("status (D=dead, A=alive)", "D", "A"),
        ("Status (0=dead, 1=alive)", "FALSE", "TRUE"),
        ("event (1=infection, 0=none)", 1, 0),
        *[
            (name, 1, 0)
            for name in (
                "event (0/1)",
                "event_0",
                "death (1)",
                "death within 1 year",
                "event_1",
                "status2",
                "survival status",
            )
        ],
    ],
)
def test_a_heading_gives_the_coding(heading, event, censored):
    assert events(heading, [event, censored, event]).values["event"].tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("heading", "codes"),
    [
        ("tila (0=kuollut, 1=elossa)", "01"),
        ("status (0=censored, 1=transplant, 2=dead)", "012"),
        ("status (0=alive, 1=relapse, 2=death)", "012"),
        ("status (0=alive, 1=dead)", "019"),
        ("status (0=relapse, 1=death)", "01"),
        ("survival (1=yes)", "01"),
        ("disease_free", "01"),
        ("lebt", "01"),
        ("Survival", "01"),
        ("suspended", "01"),
    ],
)
def test_a_doubtful_coding_is_asked_for(heading, codes):
    with pytest.raises(ValueError, match="--event-value"):
        events(heading, codes)


def test_the_codes_are_told_with_their_counts():
    (note,) = events("status", "120921", event_value=("1",), censored_value=("0", "2", "9")).notes
    assert note == "column 'status': counted '1' (2) as events and '2' (2), '0' (1), '9' (1) as censored"


@pytest.mark.parametrize(
    "mark",
    [
        "#NULL!",
        ".",
        ".a",
        ".Z",
        "._",
        "[Not Available]",
        "[Unknown]",
        "'--",
        "Not Reported",
        "#VALUE!",
        "\\N",
    ],
)
def test_a_mark_is_never_a_censored_time(mark):
    with pytest.raises(ValueError, match=r"row 3.*is missing"):
        events("status", [1, mark, 0], event_value=("1",))
    assert events("status", [1, mark, 0], event_value=("1",), drop_missing=True).rows.tolist() == [2, 4]


def test_the_users_marks_apply_to_every_column_or_to_one():
    content = "time;status;arm\n9;1;a\n4;9;b\n-99,0;1;a\n5,5;0;b\n6;1;a\n7;1;b\n"
    assert table(content, missing=("9", "-99"), drop_missing=True).rows.tolist() == [5, 6, 7]
    for code in ("status=9", "event=9"):
        assert table(content, missing=(code, "-99"), drop_missing=True).rows.tolist() == [2, 5, 6, 7]
    with pytest.raises(ValueError, match=r"row 3.*--drop-missing"):
        table(content, missing=("status=9",))


LEVELS = [11.25, 14.5, 12.75, 13.0, 11.5, 12.25, 14.0, 12.5, 13.75, 11.0]


def column(numbers):
    return "x\n" + "\n".join(map(str, numbers))


@pytest.mark.parametrize("mark", [-99.99, -9999, 999, 99.9, -1, 9.96921e36, -32768, -888.8, -1000])
def test_a_sentinel_is_refused(mark):
    content = column([*LEVELS[:4], mark, *LEVELS[4:]])
    with pytest.raises(ValueError, match="first row 6") as caught:
        table(content, [X])
    advised = re.search(r"--missing (\S+)", str(caught.value))[1]
    assert values(content, [X], missing=(advised,), drop_missing=True) == {"x": LEVELS}


def test_nines_among_their_like_are_values():
    for numbers in ([999, 310, 870, 45, 640], [-1, 3, 0, 2, 5], [97, 99, 96, 99, 98, 99]):
        assert values(column(numbers), [X]) == {"x": numbers}


SAMPLE = np.random.default_rng(4).normal(50, 4, 24).round(1)
MEAN, SD = f"{SAMPLE.mean():.3f}", f"{SAMPLE.std(ddof=1):.2f}"
SUMMARIES = {
    "a bare sum": [("", f"{SAMPLE.sum():.1f}")],
    "a bare mean": [("", MEAN)],
    "Finnish": [("Keskiarvo", f"{SAMPLE.mean():.1f}"), ("Keskihajonta", f"{SAMPLE.std():.1f}")],
    "extremes": [("最小", SAMPLE.min()), ("最大", SAMPLE.max())],
    "some that are unknown": [("Schiefe", 0.13), ("n", 24), ("Mittel", MEAN), ("s", SD), ("Wölbung", -0.4)],
    "a span of years": [("1990-2013", f"{SAMPLE.mean():.2f}")],
    "a label alone": [("Total", 7)],
}


@pytest.mark.parametrize("name", SUMMARIES)
def test_a_summary_is_refused_with_its_extent(name):
    rows = SUMMARIES[name]
    content = "site,x\n" + "".join(
        f"{a},{b}\n" for a, b in [*((f"S{i}", x) for i, x in enumerate(SAMPLE)), *rows]
    )
    with pytest.raises(ValueError, match=f"a summary of other rows .* give --footer {len(rows)} "):
        table(content, [X])
    assert values(content, [X], footer=len(rows)) == {"x": SAMPLE.tolist()}
    assert table(content, [X], footer=0).rows.size == 24 + len(rows)


@pytest.mark.parametrize(
    "rows", [[f"{SAMPLE.sum():.1f}"], [MEAN], [24, MEAN, SD, SAMPLE.min(), SAMPLE.max()]]
)
def test_values_alone_give_a_summary_away(rows):
    with pytest.raises(ValueError, match=f"--footer {len(rows)} "):
        table(column([*SAMPLE, *rows]), [X])


def test_totals_of_a_trial_are_no_censored_subject():
    content = "time,event\n" + "".join(f"{x},{i % 2}\n" for i, x in enumerate(SAMPLE))
    with pytest.raises(ValueError, match="the sum of column 'time'; the sum of column 'event'"):
        table(content + f"{SAMPLE.sum():.1f},12\n", [TIME, EVENT], event_value=("1",))
    assert table(content + f"{SAMPLE.sum():.1f},\n", [TIME, EVENT], drop_missing=True).dropped == 1


@pytest.mark.parametrize(
    "numbers",
    [
        range(2000),
        [1, 2, 3],
        [0, 1, 0, 1, 0, 2],
        [1, 1, 2, 3, 5, 8, 13, 21],
        [*np.sort(SAMPLE), *[SAMPLE.max()] * 9],
        [*SAMPLE, SAMPLE.mean().round(1)],
        [*SAMPLE, 4000],
    ],
    ids=range(7),
)
def test_data_are_no_summary(numbers):
    assert values(column(numbers), [X]) == {"x": list(numbers)}


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("OS_MONTHS", "months"),
        ("followUpDays", "days"),
        ("survyears", "years"),
        ("days_to_death", "days"),
        ("time (d)", "days"),
        ("os_mo", "months"),
        ("Zeit [Wochen]", "weeks"),
        ("5-year survival (months)", "months"),
        ("months since day 0", "months"),
        *[
            (name, None)
            for name in ("time", "t", "time (m)", "5-year survival", "days or months", "min time")
        ],
        *[(name, None) for name in ("time to second event", "thousand hours", "days x10")],
    ],
)
def test_the_unit_of_a_heading(heading, unit):
    assert units.of_heading(heading) == unit


@pytest.mark.parametrize("top", ["# status: 0 = dead, 1 = alive\ntime,status", "time,status\n,1=alive"])
def test_a_coding_outside_the_heading_is_asked_for(top):
    content = top + "\n3,0\n5,1\n8,0\n"
    with pytest.raises(ValueError, match=r"the file says .* --event-value"):
        table(content, [TIME, EVENT], drop_missing=True)
    assert values(content, [TIME, EVENT], drop_missing=True, event_value=("0",))["event"] == [1, 0, 1]
    assert values("# 0 = alive, 1 = dead\ntime,status\n3,0\n5,1\n", [TIME, EVENT])["event"] == [0, 1]


def test_the_arms_left_out_still_show_the_coding():
    content = "time,status,arm\n1,1,0\n2,1,1\n3,1,0\n4,2,2\n"
    with pytest.raises(ValueError, match="coded 1/2"):
        table(content, groups=("1,0",))
    assert values(content, groups=("1,0",), event_value=("2",))["event"] == [0, 0, 0]


def test_a_mark_for_no_column_is_refused():
    with pytest.raises(ValueError, match="--missing names 'y'"):
        table(column(LEVELS), [X], missing=("y=11",))


def test_an_unknown_statistic_and_a_total_on_top_are_refused():
    rows = "".join(f"{2001 + i},{x}\n" for i, x in enumerate(LEVELS))
    with pytest.raises(ValueError, match=r"row 12 looks like a summary.*'CV %'"):
        table(f"year,x\n{rows}CV %,4.6\n", [X])
    with pytest.raises(ValueError, match="row 2 looks like a summary"):
        table(f"year,x\n,{sum(LEVELS)}\n{rows}", [X])


@pytest.mark.parametrize("label", ["Subtotal", "North Total", "Mean:"])
def test_a_summary_among_the_data_is_refused(label):
    rows = [f"S{i},{x}" for i, x in enumerate(SAMPLE)]
    content = "\n".join(["site,x", *rows[:9], f"{label},51.7", *rows[9:]])
    with pytest.raises(ValueError, match=f"row 11 .*labelled '{label}'"):
        table(content, [X])
    named = "".join(f"{['Total', 'Partial'][i % 2]},{x}\n" for i, x in enumerate(SAMPLE))
    assert table(f"resection,x\n{named}", [X]).rows.size == SAMPLE.size


def test_censored_times_after_a_run_of_events_are_no_summary():
    assert events("status", "1111000000").rows.size == 10


def test_flags_under_an_unfamiliar_heading_are_told():
    assert events("in follow-up", "110").notes == [
        "column 'in follow-up': counted '1' (2) as events and '0' (1) as censored"
    ]
    assert events("status", "110").notes == events("relapsed", "110").notes == []


@pytest.mark.parametrize(
    ("end", "settings"),
    [("# 0 = dead", {}), ("0 = dead", {"footer": 1}), ("Key: 0 = dead", {"drop_missing": True}), (None, {})],
)
def test_a_key_under_or_beside_a_long_table_is_heeded(end, settings):
    rows = [f"{i},{i % 2},{'' if end or i > 1 else '0 = dead'}" for i in range(1, 700)]
    with pytest.raises(ValueError, match=r"the file says .*0 = dead.* --event-value"):
        table("\n".join(["time,status,key", *rows, end or ""]), [TIME, EVENT], **settings)


@pytest.mark.parametrize("censored", ["'--,Alive", "7,"])
def test_dropping_all_who_are_censored_is_refused(censored):
    with pytest.raises(ValueError, match="--drop-missing would bias"):
        table(f"time,status\n3,Dead\n{censored}\n5,Dead\n", [TIME, EVENT], drop_missing=True)


def test_rows_that_a_filter_hides_are_refused():
    book = workbook(lambda s: setattr(s.row_dimensions[4], "hidden", True), data=[["x"], *zip(LEVELS)])
    with pytest.raises(ValueError, match="1 hidden or filtered row, first row 4"):
        table(book, [X])


def test_labels_that_differ_only_in_punctuation_are_refused():
    with pytest.raises(ValueError, match=r"'Site 1', 'Site-1\.'; give --similar-labels"):
        table("group\nSite 1\nSite-1.\n", [GROUP])
    for pair in (
        ["ER+", "ER-"],
        ["1.5", "15"],
        ["<65", ">65"],
        ["1-2", "12"],
        ["A", "A-"],
        ["1.01", "1.1"],
        ["か", "が"],
    ):
        assert table("\n".join(["group", *pair]), [GROUP], delimiter=",").rows.size == 2
