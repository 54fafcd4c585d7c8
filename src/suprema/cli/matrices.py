"""An option whose value is a matrix in a file."""

from typing import Any

import click

from ..tables.table import FromFile
from .options import Command

_MOST_ROWS = 1000
_READING: dict[str, dict[str, Any]] = {
    "decimal": {"type": click.Choice([".", ","]), "help": "The file's decimal mark, where it is in doubt."},
    "encoding": {"metavar": "NAME", "help": "The file's encoding, such as cp1252."},
    "sheet": {"metavar": "NAME", "help": "The workbook's sheet that holds the matrix."},
    "skip": {"type": click.IntRange(0), "metavar": "N", "help": "Ignore the file's first N rows."},
}


class MatrixFile(click.ParamType):  # type: ignore[type-arg]  # not generic in older versions of click
    """CSV, TSV, columns parted by spaces, or xlsx; or - for standard input."""

    name = "file"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> FromFile:
        from .reading import Options
        from .reading.matrix import read_matrix

        cell, notes = FromFile(value), list[str]()
        options = Options(header=False, **(ctx.meta.get(__name__, {}) if ctx else {}))
        try:
            cell.value = read_matrix(value, options, _MOST_ROWS, notes)
        except ValueError as error:
            raise ValueError(f"{value}: {error}") from None
        for note in notes:
            click.echo(f"note: {note}", err=True)
        return cell


def reading_options(command: Command) -> Command:
    """Add the options that say how to read the file. They come first, and never reach the command."""

    def keep(ctx: click.Context, param: click.Parameter, value: object) -> None:
        if value is not None:
            ctx.meta.setdefault(__name__, {})[param.name] = value

    for name, settings in reversed(_READING.items()):
        command = click.option(f"--{name}", is_eager=True, expose_value=False, callback=keep, **settings)(
            command
        )
    return command
