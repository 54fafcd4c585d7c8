"""How the result of a `suprema test` command is printed, as text or as JSON."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import click

from ...inference.result import Report


def show(
    result: Report, as_json: bool, plot: Path | None, counts: Mapping[str, int], notes: Sequence[str] = ()
) -> None:
    """Print a result, and draw it if asked. Its JSON gains the `counts` of rows, and a list of any notes."""
    if plot is not None:
        result.plot(plot)
    if as_json:
        fields = result.to_dict() | dict(counts)
        if note := getattr(result, "note", None):
            notes = [*notes, note]
        if notes:
            fields["notes"] = list(notes)
        click.echo(json.dumps(fields, allow_nan=False))
    else:
        click.echo(str(result))
