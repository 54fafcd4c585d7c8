"""What the `suprema test` commands share: the file and its columns, and the printing of a result.

A command is a function from columns and options to a result::

    @data_command(TIME, EVENT, GROUP)
    @click.option("--weights", default="logrank", help="The weight of each event time.")
    def command(**arguments: Any) -> Report:
        '''The text of --help.'''
        return logrank_test(**arguments)

Each column arrives as the keyword of its name. With `random=True` the command also has `--seed`, which
arrives as `rng`, and the workers' options. `result_command` is the same for a command that reads no file.
"""

import dataclasses
import functools
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ...inference import figures
from ...inference.inputs import ALTERNATIVES, DEFAULT_SEED, DataError
from ...inference.result import Report
from .. import reading
from ..reading.columns import ENTRY, EVENT, GROUP, OPTIONAL_EVENT, OUTCOME, PREDICTOR, TIME, Column, X
from ..reading.dates import ORDERS

__all__ = [
    "ENTRY",
    "EVENT",
    "GROUP",
    "OPTIONAL_EVENT",
    "OUTCOME",
    "PREDICTOR",
    "TIME",
    "Column",
    "Report",
    "X",
    "alternative_option",
    "data_command",
    "result_command",
]

Procedure = Callable[..., Report]

alternative_option = click.option(
    "--alternative",
    type=click.Choice(ALTERNATIVES),
    default="two-sided",
    show_default=True,
    help="The direction of the alternative hypothesis.",
)
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def data_command(
    *columns: Column, random: bool = False, plot: bool = True
) -> Callable[[Procedure], click.Command]:
    """Make a command that reads `columns` from its FILE, runs the function on them and prints the result."""

    def decorate(procedure: Procedure) -> click.Command:
        @functools.wraps(procedure)
        def run(file: str, as_json: bool, plot: Path | None = None, **arguments: Any) -> None:
            if plot is not None and file != "-" and plot.exists() and plot.samefile(file):
                raise ValueError("--plot would overwrite the data")
            given = [field.name for field in dataclasses.fields(reading.Options) if field.name in arguments]
            options = reading.Options(**{name: arguments.pop(name) for name in given})
            table = reading.read(file, {column: arguments.pop(column.name) for column in columns}, options)
            try:
                result = procedure(**table.values, **arguments)
            except DataError as error:
                raise table.reworded(error) from None
            _show(result, as_json, plot, {"dropped_rows": table.dropped} if options.drop_missing else {})
            for note in table.notes:
                click.echo(f"note: {note}", err=True)

        command = _command(run, random, plot)
        command.params[:0] = [click.Argument(["file"]), *map(_column_option, columns)]
        command.params += _reader_options({column.kind for column in columns})
        command.epilog = (
            "FILE is a CSV, TSV or xlsx file, or - for standard input. COL is a heading or a number."
        )
        return command

    return decorate


def result_command(*, random: bool = False, plot: bool = True) -> Callable[[Procedure], click.Command]:
    """Make a command that runs the function on its options alone and prints the result."""

    def decorate(procedure: Procedure) -> click.Command:
        @functools.wraps(procedure)
        def run(as_json: bool, plot: Path | None = None, **arguments: Any) -> None:
            _show(procedure(**arguments), as_json, plot, {})

        return _command(run, random, plot)

    return decorate


def _command(run: Callable[..., None], random: bool, plot: bool) -> click.Command:
    if random:
        from ..options import workers

        run = workers(run)
    command = click.command(context_settings={"show_default": True})(run)
    if random:
        seed = {"type": click.IntRange(min=0), "default": DEFAULT_SEED, "show_default": True, "metavar": "N"}
        command.params.append(_option("--seed", "rng", help="Seed of any simulation or permutation.", **seed))
    command.params.append(
        _option("--json", "as_json", is_flag=True, help="Print the fields as one JSON object.")
    )
    if plot:
        path = click.Path(dir_okay=False, readable=False, path_type=Path)
        text = "Also draw the result to a .png, .svg or .pdf file."
        command.params.append(_option("--plot", type=path, callback=_checked_plot, help=text))
    return command


def _show(result: Report, as_json: bool, plot: Path | None, more: dict[str, int]) -> None:
    if plot is not None:
        result.plot(plot)
    click.echo(json.dumps(result.to_dict() | more, allow_nan=False) if as_json else str(result))


def _option(*names: str, **settings: Any) -> click.Option:
    return click.Option(names, **settings)


def _column_option(column: Column) -> click.Option:
    names = [f"--{column.name}", *(["--column"] if column == X else []), column.name]
    return _option(*names, metavar="COL", help=f"Column of {column.help}.  [default: by its usual names]")


def _reader_options(kinds: set[Any]) -> list[click.Option]:
    options = []
    if "event" in kinds:
        text = "The code of an event, such as 2; other codes are censored. May be repeated."
        options += [
            _option("--event-value", multiple=True, metavar="CODE", help=text),
            _option("--no-censoring", is_flag=True, help="Count every time as an event."),
        ]
    if "calendar" in kinds:
        options.append(
            _option("--date-order", type=click.Choice(ORDERS), help="Order of day, month and year.")
        )
    return [
        *options,
        _option("--drop-missing", is_flag=True, help="Drop the rows that lack a value, and count them."),
        _option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
        _option(
            "--delimiter", callback=_checked_delimiter, metavar="CHAR", help="A character, tab or space."
        ),
        _option("--encoding", metavar="NAME", help="The text's encoding, such as cp1250."),
        _option("--sheet", metavar="NAME", help="The workbook's sheet."),
    ]


def _checked_plot(context: click.Context, parameter: click.Parameter, path: Path | None) -> Path | None:
    """Find what would stop the plot before the work starts, not after."""
    if path is not None:
        figures.file_format(path)
        if not path.parent.is_dir():
            raise click.BadParameter(f"there is no folder {str(path.parent)!r}")
        try:
            figures.require_matplotlib()
        except ImportError as error:
            raise ValueError(str(error)) from None
    return path


def _checked_delimiter(context: click.Context, parameter: click.Parameter, given: str | None) -> str | None:
    delimiter = _DELIMITER_NAMES.get(given or "", given)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise click.BadParameter(f"must be one character other than a quote, or tab or space; got {given!r}")
    return delimiter
