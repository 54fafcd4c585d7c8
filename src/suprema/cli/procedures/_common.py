"""What the `suprema test` commands share: the file and its columns.

A command is a function from columns and options to a result::

    @data_command(TIME, EVENT, GROUP)
    @click.option("--weights", default="logrank", help="The weight of each event time.")
    def command(**arguments: Any) -> Report:
        '''The text of --help.'''
        return logrank_test(**arguments)

Each column arrives as the keyword of its name. With `random=True` the command also has `--seed`, which
arrives as `rng`, and the workers' options. `result_command` is the same for a command that reads no file.
"""

import functools
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ... import _figures as figures
from ...inference.inputs import ALTERNATIVES, DEFAULT_SEED, DataError
from ...inference.result import Report
from .. import reading
from ..reading.columns import ENTRY, EVENT, GROUP, OPTIONAL_EVENT, OUTCOME, PREDICTOR, TIME, Column, X
from ._file_options import column_option, file_options, option, popped_options
from ._output import show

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
    "window_option",
]

Procedure = Callable[..., Report]

alternative_option = click.option(
    "--alternative",
    type=click.Choice(ALTERNATIVES),
    default="two-sided",
    show_default=True,
    help="The direction of the alternative hypothesis.",
)


def window_option(text: str) -> Callable[[Procedure], Procedure]:
    """The option for a first and a last time."""
    return click.option("--window", callback=_window, metavar="START,END", help=text)


def data_command(
    *columns: Column, random: bool = False, plot: bool = True
) -> Callable[[Procedure], click.Command]:
    """Make a command that reads `columns` from its FILE, runs the function on them and prints the result."""

    def decorate(procedure: Procedure) -> click.Command:
        @functools.wraps(procedure)
        def run(file: str, as_json: bool, plot: Path | None = None, **arguments: Any) -> None:
            options = popped_options(arguments)
            request = dict(part for column in columns for part in arguments.pop(column.name).items())
            table = reading.read(file, request, options)
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("default", UserWarning)
                try:
                    result = procedure(**table.values, **arguments)
                except DataError as error:
                    raise table.reworded(error) from None
            show(result, as_json, plot, _counts(table, options), table.notes)
            if not as_json:
                part = f"{table.rows.size} of " * (table.rows.size < table.total)
                click.echo(f"{part}{table.total} row{'s' * (table.total > 1)} used")
            for note in table.notes:
                click.echo(f"note: {note}", err=True)
            for warning in caught:
                click.echo(f"warning: {warning.message}", err=True)

        command = _command(run, random, plot)
        command.params[:0] = [click.Argument(["file"]), *map(column_option, columns)]
        command.params += file_options(
            columns, circular=any(each.name == "period" for each in command.params)
        )
        command.epilog = (
            "FILE is a CSV, TSV or xlsx file, gzipped or not, or - for standard input. "
            "COL is a heading or a number."
        )
        return command

    return decorate


def result_command(*, random: bool = False, plot: bool = True) -> Callable[[Procedure], click.Command]:
    """Make a command that runs the function on its options alone and prints the result."""

    def decorate(procedure: Procedure) -> click.Command:
        @functools.wraps(procedure)
        def run(as_json: bool, plot: Path | None = None, **arguments: Any) -> None:
            show(procedure(**arguments), as_json, plot, {})

        return _command(run, random, plot)

    return decorate


def _command(run: Callable[..., None], random: bool, plot: bool) -> click.Command:
    if random:
        from ..options import workers

        run = workers(run)
    command = click.command(context_settings={"show_default": True})(run)
    if random:
        seed = {"type": click.IntRange(min=0), "default": DEFAULT_SEED, "show_default": True, "metavar": "N"}
        command.params.append(option("--seed", "rng", help="Seed of any simulation or permutation.", **seed))
    command.params.append(
        option("--json", "as_json", is_flag=True, help="Print the fields as one JSON object.")
    )
    if plot:
        path = click.Path(dir_okay=False, readable=False, path_type=Path)
        text = "Also draw the result to a .png, .svg or .pdf file."
        command.params.append(option("--plot", type=path, callback=_checked_plot, help=text))
    return command


def _counts(table: reading.Table, options: reading.Options) -> dict[str, int]:
    """What the JSON gains under the options that leave rows out. The result has its own size."""
    counts = {"dropped_rows": table.dropped} if options.drop_missing else {}
    chosen = options.groups or options.footer or "drop" in (options.totals, options.hidden_rows)
    return counts | {"rows_used": table.rows.size} if counts or chosen else counts


def _window(context: click.Context, parameter: click.Parameter, text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        start, end = map(float, text.replace(":", ",").split(","))
    except ValueError:
        raise click.BadParameter(f"must be two times, such as 10,35; got {text!r}") from None
    return [start, end]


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
