"""Options that several commands share."""

import functools
import sys
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import click

from .._files import replacing
from ..tables.table import MOST_CELLS, Table
from ..tables.writers import WRITERS
from .workers import working

Command = Callable[..., Any]


class Numbers(click.ParamType):  # type: ignore[type-arg]  # not generic in older versions of click
    """Exact decimals from a list such as `1,2,5` or `10:50:10,100`. A range includes both ends."""

    name = "list"

    def __init__(self, infinite: bool = False) -> None:
        self._words = ("inf", "infinity", "oo") if infinite else ()

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> list[Decimal]:
        if isinstance(value, list):
            return value
        numbers: list[Decimal] = []
        try:
            for item in str(value).split(","):
                endless = item.strip().lower() in self._words
                numbers += [Decimal("inf")] if endless else _expand(item, MOST_CELLS - len(numbers))
        except ValueError as error:
            self.fail(str(error), param, ctx)
        return numbers


def _expand(item: str, room: int) -> list[Decimal]:
    try:
        parts = [Decimal(part) for part in item.split(":")]
    except InvalidOperation:
        parts = []
    if not 1 <= len(parts) <= 3 or not all(part.is_finite() for part in parts):
        raise ValueError(f"{item!r} is not a number or a range FIRST:LAST[:STEP]")
    if any(abs(part.adjusted()) > 400 for part in parts):
        raise ValueError(f"{item!r} is beyond the range of floating-point numbers")
    if len(parts) == 1:
        return parts
    first, last, step = (*parts, Decimal(1))[:3]
    if step <= 0 or last < first:
        raise ValueError(f"the range {item} must rise, by a positive step")
    if (last - first) / step >= room:
        raise ValueError(f"the range {item} is too long: the limit is {MOST_CELLS:,} values")
    return [first + i * step for i in range(int((last - first) / step) + 1)]


def workers(function: Command, default_jobs: int = 1) -> Command:
    """Add `--jobs` and `--scheduler`, and run the command on those workers with a progress bar."""

    @click.option(
        "--jobs",
        type=click.IntRange(0, 1024),
        default=default_jobs,
        show_default=True,
        metavar="N",
        help="Worker processes; 0 is one a core. The result does not depend on it.",
    )
    @click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster (needs the extra `dask`).")
    @functools.wraps(function)
    def wrapped(*args: Any, jobs: int, scheduler: str | None, **kwargs: Any) -> Any:
        with working(jobs, scheduler):
            return function(*args, **kwargs)

    return wrapped


def writes_table(function: Callable[..., Table]) -> Command:
    """Add `--format` and `--output` to a command that returns a `Table`."""

    @click.option(
        "--format",
        "style",
        type=click.Choice(list(WRITERS), case_sensitive=False),
        help="By default text, or what the suffix of --output suggests.",
    )
    @click.option("--output", type=click.Path(path_type=Path), metavar="FILE", help="Write to this file.")
    @functools.wraps(function)
    def wrapped(*args: Any, style: str | None, output: Path | None, **kwargs: Any) -> None:
        suffixes = {".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex"}
        write = WRITERS[style or suffixes.get(output.suffix.lower() if output else "", "text")]
        if output is None or str(output) == "-":
            sys.stdout.writelines(write(function(*args, **kwargs)))
            return
        # The file is opened first, so that a bad path is refused before the work is done.
        with replacing(output) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
            file.writelines(write(function(*args, **kwargs)))

    return wrapped
