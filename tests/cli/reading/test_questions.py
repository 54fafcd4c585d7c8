"""A file with two readings is refused, and each option that the message names gives its own reading."""

import datetime
import json
import math
import shlex

import numpy as np
import pytest

from suprema import datasets
from suprema.cli.procedures._series import WHEN
from suprema.cli.reading.columns import EVENT, GROUP, TIME, X
from tests.cli.reading.files import table, values, workbook

TRIAL = datasets.gastric()
ROWS = list(zip(TRIAL.time.astype(int).tolist(), TRIAL.event.tolist(), TRIAL.group.tolist(), strict=True))
HEAD = ("time", "event", "group")
RNG = np.random.default_rng(1)
SERIES = (RNG.normal(20, 1, 40) + 2 * (np.arange(40) >= 20)).round(2).tolist()


@pytest.fixture
def ask(cli, tmp_path):
    """Run a test on rows or bytes. Gives its fields, or the message if it refuses."""

    def run(line, rows):
        text = (
            rows if isinstance(rows, bytes) else "".join(",".join(map(str, r)) + "\n" for r in rows).encode()
        )
        (tmp_path / "data").write_bytes(text)
        done = cli(f"test {line} data --json")
        if done.status:
            assert (done.status, done.out) == (2, "")
            return done.err
        return {
            k: v for k, v in json.loads(done.out).items() if k not in ("notes", "rows_used", "dropped_rows")
        }

    return run


def settled(ask, line, rows, answers):
    """Check the refusal, and that each answer gives what the clean rows for it give, or else some result."""
    message = ask(line, rows)
    for option, clean in answers.items():
        assert option in message
        found = ask(f"{line} {option}", rows)
        assert isinstance(found, dict), found
        assert clean is None or found == ask(line, clean)


@pytest.mark.parametrize(("code", "every"), [(9999, 5), (999, 5), (99999, 90)])
def test_a_sentinel_among_times(ask, code, every):
    rows = [HEAD, *((code if i % every == 2 else t, e, g) for i, (t, e, g) in enumerate(ROWS))]
    clean = [row for row in rows if row[0] != code]
    settled(
        ask, "kaplan-meier", rows, {f"--missing {code} --drop-missing": clean, f"--not-missing {code}": None}
    )


@pytest.mark.parametrize("place", [0, 11, 39])
def test_a_sentinel_in_a_series(ask, place):
    rows = [("x",), *zip([*SERIES[:place], -99.99, *SERIES[place:]])]
    settled(ask, "mean-change", rows, {"--missing -99.99 --drop-missing": [("x",), *zip(SERIES)]})


def followed(spell, censored=None):
    starts = [datetime.date(2005, 3, 17) + datetime.timedelta(41 * k) for k in range(len(ROWS))]
    ends = [
        spell(day + datetime.timedelta(t)) if e or not censored else censored
        for day, (t, e, _) in zip(starts, ROWS, strict=True)
    ]
    return [("a", "b", "event"), *zip(map(spell, starts), ends, TRIAL.event, strict=True)]


@pytest.mark.parametrize("end", ["9999-12-31", "2099-12-31", "1900-01-01"])
def test_a_date_that_stands_for_a_censored_end(ask, end):
    line, rows = "kaplan-meier --start a --end b", followed(str, end)
    assert f"--not-missing {end}" in ask(line, rows)
    assert "would bias" in ask(f"{line} --missing {end} --drop-missing", rows)
    assert end < "2000" or isinstance(ask(f"{line} --not-missing {end}", rows), dict)


@pytest.mark.parametrize(("style", "order"), [("%y%m%d", "ymd"), ("%d%m%Y", "dmy"), ("%m%d%y", "mdy")])
def test_dates_that_pass_for_numbers(ask, style, order):
    line, rows = "kaplan-meier --start a --end b", followed(lambda day: int(day.strftime(style)))
    assert order in ask(line, rows)
    assert ask(f"{line} --date-order {order}", rows) == ask("kaplan-meier", [HEAD, *ROWS])


def test_one_faulty_date_does_not_make_the_rest_numbers(ask):
    line, rows = "kaplan-meier --start a --end b", followed("{:%y%m%d}".format)
    rows[3] = ("050231", "051332", 1)
    assert "--date-order ymd" in ask(line, rows)
    assert "'051332' is not a date" in ask(f"{line} --date-order ymd", rows)


def test_numbers_that_pass_for_dates(ask):
    rows = [("a", "b", "event"), *((190101 + i, 190201 + 2 * i, 1) for i in range(9))]
    clean = [("time", "event"), *((100 + i, 1) for i in range(9))]
    settled(ask, "kaplan-meier --start a --end b", rows, {"--date-order none": None})
    assert ask("kaplan-meier --start a --end b --date-order none", rows) == ask("kaplan-meier", clean)


@pytest.mark.parametrize(
    "lacks",
    [lambda i, e: not e, lambda i, e: not e and i % 4, lambda i, e: e and i % 4],
    ids=["all", "most", "events"],
)
def test_dropping_rows_by_how_they_ended(ask, lacks):
    rows = [HEAD, *(("" if lacks(i, e) else t, e, g) for i, (t, e, g) in enumerate(ROWS))]
    settled(
        ask, "kaplan-meier --drop-missing", rows, {"--missing-at-random": [r for r in rows if r[0] != ""]}
    )


def test_an_empty_code_may_mean_censored(ask):
    rows = [HEAD, *((t, e or "", g) for t, e, g in ROWS)]
    settled(
        ask,
        "logrank --drop-missing",
        rows,
        {"--censored-value ''": [HEAD, *ROWS], "--missing-at-random": None},
    )


def test_a_third_code(ask):
    codes = [9 if i % 7 == 0 else e + 1 for i, (_, e, _) in enumerate(ROWS)]

    def coded(**events):
        rows = zip(ROWS, codes, strict=True)
        return [HEAD, *((t, events[f"c{c}"], g) for (t, _, g), c in rows if f"c{c}" in events)]

    line, rows = "logrank --event-value 2", coded(c1=1, c2=2, c9=9)
    assert "also has '9', '1'" in ask(line, rows)
    for option, clean in {
        "--censored-value 1 --censored-value 9": coded(c1=0, c2=1, c9=0),
        "--event-value 9": coded(c1=0, c2=1, c9=1),
        "--missing event=9 --drop-missing": coded(c1=0, c2=1),
    }.items():
        assert ask(f"{line} {option}", rows) == ask("logrank", clean)
    assert "also has '9'" in ask(f"{line} --censored-value 1", rows)
    assert ask("logrank --event-value died", coded(c1="alive", c2="died", c9="lost")) == ask(
        "logrank", coded(c1=0, c2=1, c9=0)
    )


NAMED = [(f"S{i}", x) for i, x in enumerate(SERIES)]
NORTH, SOUTH = (round(sum(part), 2) for part in (SERIES[:15], SERIES[15:]))


@pytest.mark.parametrize(
    "totals",
    [
        {0: ("England", round(NORTH + SOUTH, 2))},
        {0: ("S99", round(NORTH + SOUTH + 0.02, 2))},
        {15: ("North Total", NORTH)},
        {15: ("Summe Nord", 7)},
        {15: ("", NORTH)},
        {0: ("All sites", round((NORTH + SOUTH) / 40, 1))},
        {15: ("R1", NORTH), 40: ("R2", SOUTH)},
        {0: ("R1", NORTH), 15: ("R2", SOUTH)},
        {15: ("Subtotal", NORTH), 40: ("Subtotal", SOUTH)},
    ],
    ids=str,
)
def test_totals_among_the_data(ask, totals):
    rows = list(NAMED)
    for place in sorted(totals, reverse=True):
        rows.insert(place, totals[place])
    settled(
        ask,
        "mean-change",
        [("site", "x"), *rows],
        {"--totals drop": [("site", "x"), *NAMED], "--totals keep": None},
    )


def test_a_group_may_be_called_total():
    rows = "".join(f"{'Total' if i % 6 == 0 else 'Partial'},{x}\n" for i, x in enumerate(SERIES))
    assert values(f"resection,x\n{rows}", [X]) == {"x": SERIES}


def test_hidden_rows(ask):
    def hide(sheet):
        for number in range(10, 36):
            sheet.row_dimensions[number].hidden = True

    answers = {"--hidden-rows drop": [HEAD, *ROWS[:8], *ROWS[34:]], "--hidden-rows keep": [HEAD, *ROWS]}
    settled(ask, "logrank", workbook(hide, data=[HEAD, *ROWS]), answers)


@pytest.mark.parametrize(
    ("style", "marks"),
    [
        *(
            (style, True)
            for style in ('0"+"', r"0.0\+", "0+", 'General"*"', '">"0', '[>9]0"+";0', '0" (censored)"')
        ),
        *(
            (style, False)
            for style in ("+0;-0", "0.00E+00", '0" days"', "_(* #,##0_)", "0_+", '[>=60]0"+";0')
        ),
    ],
)
def test_a_number_format_may_mark_censoring(style, marks):
    def mark(sheet):
        sheet["A3"].number_format = style

    assert values(workbook(mark, data=[["time"], [5], [12]]), [TIME, EVENT]) == {
        "time": [5, 12],
        "event": [True, not marks],
    }


@pytest.mark.parametrize(
    ("first", "second"), [("site 1", "site-1"), ("Zürich", "Zurich"), ("01", "1"), ("5 mg", "5mg")]
)
def test_similar_labels(ask, first, second):
    def labelled(*names):
        return [HEAD, *((t, e, names[i % 3]) for i, (t, e, _) in enumerate(ROWS))]

    rows, line = labelled(first, second, "other"), "kaplan-meier --group group"
    settled(
        ask,
        line,
        rows,
        {"--similar-labels merge": labelled(first, first, "other"), "--similar-labels keep": None},
    )
    assert "--similar-labels" in ask(f"logrank --groups {shlex.quote(second)},other", rows)


@pytest.mark.parametrize("encoding", ["gbk", "cp932", "big5"])
def test_no_direction_rests_on_a_guessed_code_page(ask, encoding):
    rows = [HEAD, *((t * (1 + 3 * (i % 2)), e, "男女"[i % 2]) for i, (t, e, _) in enumerate(ROWS))]
    content, line = (
        "\n".join(",".join(map(str, row)) for row in rows).encode(encoding),
        "logrank --alternative greater",
    )
    assert "--encoding" in ask(line, content)
    assert ask(f"{line} --encoding {encoding}", content) == ask(line, rows)
    assert ask("logrank", content)["pvalue"] == pytest.approx(ask("logrank", rows)["pvalue"])


def test_labels_whose_order_no_code_page_changes_need_no_encoding():
    content = "group\nÖl\nplacebo\n".encode("cp1252")
    assert values(content, [GROUP], one_sided=True) == {"group": ["Öl", "placebo"]}


MINUTES = RNG.integers(0, 1440, 60).tolist()
CLOCKS = [("x",), *((f"{m // 60:02}:{m % 60:02}:00",) for m in MINUTES)]


@pytest.mark.parametrize("period", [1, 24, 1440, 86400])
def test_times_of_day_go_round_once_a_day(ask, period):
    right = ask("kuiper --period 1440", [("x",), *zip(MINUTES)])["statistic"]
    assert ask(f"kuiper --period {period}", CLOCKS)["statistic"] == pytest.approx(right)


def test_hours_and_minutes_on_a_circle_of_a_day(ask):
    assert ask("kuiper --period 24", [(time[:5],) for (time,) in CLOCKS]) == ask("kuiper --period 24", CLOCKS)


def test_times_of_day_have_no_unit_for_a_distribution(ask):
    line = "kolmogorov --cdf uniform:0,24"
    assert "--time-unit hours" in ask(line, CLOCKS)
    right = ask(line, [("x",), *((m / 60,) for m in MINUTES)])["statistic"]
    assert ask(f"{line} --time-unit hours", CLOCKS)["statistic"] == pytest.approx(right)


@pytest.mark.parametrize(
    ("turn", "period"), [(math.tau, 360), (math.tau, 24), (1, 24), (24, 360), (1440, 24), (360, math.tau)]
)
def test_a_circle_in_another_unit(ask, turn, period):
    line, rows = f"kuiper --period {period}", [("x",), *((m / 1440 * turn,) for m in MINUTES)]
    settled(ask, line, rows, {f"--turn {turn:.15g}": None, f"--turn {period:.15g}": None})
    right = ask("kuiper --period 1440", [("x",), *zip(MINUTES)])["statistic"]
    assert ask(f"{line} --turn {turn}", rows)["statistic"] == pytest.approx(right)


@pytest.mark.parametrize("heading", ["time", "t", "week"])
def test_a_series_out_of_order(ask, heading):
    clean = [(heading, "x"), *enumerate(SERIES, 1)]
    rows = [clean[0], *clean[1::2], *clean[2::2]]
    settled(ask, "mean-change", rows, {"--order time": clean, "--order file": None})


@pytest.mark.parametrize(
    "spell", [int, lambda month: f"{datetime.date(2000, month, 1):%b}"], ids=["number", "name"]
)
@pytest.mark.parametrize(
    "key", [lambda row: str(row[1]), lambda row: (row[0], str(row[1]))], ids=["month", "text"]
)
def test_years_and_months_settle_the_order_together(spell, key):
    rows = [(2001 + i // 12, spell(i % 12 + 1), x) for i, x in enumerate(SERIES)]
    clean, mixed = (
        "year,month,x\n" + "".join("{},{},{}\n".format(*r) for r in each)
        for each in (rows, sorted(rows, key=key))
    )
    assert values(clean, (X, WHEN))["x"] == values(mixed, (X, WHEN), order="time")["x"] == SERIES
    with pytest.raises(ValueError, match="out of order"):
        table(mixed, (X, WHEN))


@pytest.mark.parametrize("spell", ["wave {}".format, lambda i: f"{(22 + i // 10) % 24}:{i % 10 * 6:02}"])
def test_labels_that_are_no_dates_still_show_a_disorder(spell):
    rows = [f"{spell(i)},{x}\n" for i, x in enumerate(SERIES)]
    assert values("time,x\n" + "".join(rows), (X, WHEN)) == {"x": SERIES, "time": None}
    with pytest.raises(ValueError, match="row 22, column 'time' is out of order"):
        table("time,x\n" + "".join(rows[::2] + rows[1::2]), (X, WHEN))


def test_years_months_and_days_may_be_far_apart():
    days = [datetime.date(2001, 1, 20) + datetime.timedelta(17 * i) for i in range(40)]
    rows = "".join(f"{day:%Y,%m,%d},{x}\n" for day, x in zip(days, SERIES, strict=True))
    assert values(f"year,month,day,x\n{rows}", (X, WHEN))["x"] == SERIES


def test_a_counter_under_any_heading_shows_a_disorder(ask):
    rows = [("obs", "x"), *sorted(enumerate(SERIES, 1), key=lambda row: row[1])]
    settled(
        ask, "mean-change", rows, {"--time 1 --order time": None, "--order file": [row[1:] for row in rows]}
    )


def test_clean_files_are_seldom_refused():
    rng, refused = np.random.default_rng(0), []
    draws = [
        lambda n: rng.normal(50, 15, n).round(rng.integers(3)),
        lambda n: np.ceil(rng.exponential(rng.choice([5, 30, 300]), n)),
        lambda n: rng.poisson(rng.choice([0.3, 3, 90]), n),
        lambda n: np.sort(rng.lognormal(2, 1.5, n).round(1)),
    ]
    for k in range(200):
        rows = "".join(f"{1950 + i},{x:g}\n" for i, x in enumerate(draws[k % 4](rng.choice([10, 25, 60]))))
        try:
            table(f"year,x\n{rows}", (X, WHEN))
        except ValueError as error:
            refused.append(str(error))
    assert len(refused) < 2, refused
