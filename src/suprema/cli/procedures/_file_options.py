"""The options that say how to read a file. Each but the columns is a field of `reading.Options`."""

import math
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

import click

from ..reading import order
from ..reading.columns import Column, Request, X
from ..reading.follow_up import END, START
from ..reading.options import Options
from ..reading.source import MAX_ROWS
from ..reading.values import dates, units

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
# The options whose values are in the unit of the data.
_MEASURES = ("period", "cdf", "value", "sigma", "baseline", "rate", "window", "resolution", "max_time")


def option(*names: str, **settings: Any) -> click.Option:
    """An option, declared as by the decorator."""
    return click.Option(names, **settings)


def column_option(column: Column) -> click.Option:
    """The option that names a column."""
    names = [f"--{column.name}", *(["--column"] if column == X else []), column.name]
    default = "  [default: by its usual names]" * column.guessed
    text = f"Column of {column.help}.{' May be repeated.' * column.repeatable}{default}"
    return option(*names, metavar="COL", multiple=True, callback=partial(_named, column), help=text)


def file_options(columns: Sequence[Column], circular: bool) -> list[click.Option]:
    """Those that bear on these columns, and those that bear on every file."""
    kinds, options = {column.kind for column in columns}, []
    if any(column.name == "group" for column in columns):
        options.append(
            option("--groups", multiple=True, metavar="A,B", help="Use only the rows of these groups.")
        )
    if kinds & {"group", "labels"}:
        text = "Whether labels such as 'site 1' and 'site-1' are one group or two."
        options.append(option("--similar-labels", type=click.Choice(["merge", "keep"]), help=text))
    if circular:
        text = "A turn in the column's own unit, such as 6.283185307 for radians, if it is not --period."
        options.append(
            option("--turn", type=click.FloatRange(0, math.inf, True, True), metavar="T", help=text)
        )
    if "event" in kinds:
        options += _survival_options()
    if "order" in kinds:
        text = "The order of the rows: as in the file, reversed, or sorted by time.  [default: oldest first]"
        options.append(option("--order", type=click.Choice(order.ORDERS), help=text))
    if kinds & {"calendar", "order", "event"}:
        text = "The order of day, month and year; none if numbers such as 190101 are no dates."
        options.append(option("--date-order", type=click.Choice([*dates.ORDERS, "none"]), help=text))
    unit = "The unit of durations such as 36:00:00, and of times beside dates.  [default: by the heading]"
    either = click.Choice(["drop", "keep"])
    rows = {"type": click.IntRange(0, MAX_ROWS), "metavar": "N"}
    mark = "A further mark for a missing value, such as -99, or status=9 for one column. May be repeated."
    return [
        *options,
        option("--time-unit", type=click.Choice(list(units.DAYS)), help=unit),
        option("--missing", multiple=True, metavar="CODE", help=mark),
        option(
            "--not-missing", multiple=True, metavar="VALUE", help="A real value that looks like such a mark."
        ),
        option("--drop-missing", is_flag=True, help="Drop the rows that lack a value, and count them."),
        option("--skip", default=0, help="Ignore the first N rows of the file.", **rows),
        option("--header/--no-header", default=None, help="Whether the first row then holds the headings."),
        option(
            "--footer", help="Ignore the last N rows that are not empty; 0 says that all are data.", **rows
        ),
        option(
            "--totals", type=either, help="What to do with rows that look like totals or other summaries."
        ),
        option("--hidden-rows", type=either, help="What to do with a workbook's hidden and filtered rows."),
        option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
        option("--delimiter", callback=_checked_delimiter, metavar="CHAR", help="A character, tab or space."),
        option("--encoding", metavar="NAME", help="The text's encoding, such as cp1250."),
        option("--sheet", metavar="NAME", help="The workbook's sheet."),
    ]


def _survival_options() -> list[click.Option]:
    code = "The code of an event, such as 2. May be repeated."
    censored = "The code of a censored time, where there are three codes or more. May be repeated."
    random = "Let --drop-missing drop rows even if whether they are censored sets them apart."
    return [
        option("--event-value", multiple=True, metavar="CODE", help=code),
        option("--censored-value", multiple=True, metavar="CODE", help=censored),
        option("--missing-at-random", is_flag=True, help=random),
        option("--no-censoring", is_flag=True, help="Count every time as an event."),
        option("--start", metavar="COL", help=f"Column of {START.help}; with --end, in place of a time."),
        option("--end", metavar="COL", help=f"Column of {END.help}."),
        option("--max-time", type=float, metavar="T", help="Cap the follow-up: censor all later times at T."),
    ]


def _named(
    column: Column, context: click.Context, parameter: click.Parameter, given: Sequence[str]
) -> Request:
    """This column's part of the request."""
    if len(set(given)) > 1 and not column.repeatable:
        raise click.BadParameter(f"takes one column; got {given[0]!r} and {given[-1]!r}")
    asked: list[str | None] = [*dict.fromkeys(given)]
    return {replace(column, place=place): each for place, each in enumerate(asked or [None])}


def _checked_delimiter(context: click.Context, parameter: click.Parameter, given: str | None) -> str | None:
    delimiter = _DELIMITER_NAMES.get(given or "", given)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise click.BadParameter(f"must be one character other than a quote, or tab or space; got {given!r}")
    return delimiter


def popped_options(arguments: dict[str, Any]) -> Options:
    """Take the options of the file out of a command's arguments, and leave the test's own."""
    test = {
        "period": arguments.get("period"),
        "one_sided": arguments.get("alternative", "two-sided") != "two-sided",
        "compared_with": next(
            (f"--{name.replace('_', '-')}" for name in _MEASURES if arguments.get(name)), None
        ),
    }
    if arguments.get("turn") and not test["period"]:
        raise ValueError("--turn goes with --period")
    if arguments.get("turn") and arguments["cdf"] is None:  # stated, so that the test doubts the unit no more
        arguments["cdf"] = lambda x: x / test["period"]
    names = [field.name for field in fields(Options) if field.name in arguments and field.name not in test]
    return Options(**{name: arguments.pop(name) for name in names} | test)
