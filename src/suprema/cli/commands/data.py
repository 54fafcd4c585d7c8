"""`suprema data`: the sample data sets as CSV."""

import click

from ... import datasets
from ...datasets.dataset import csv_text

NAMES = [name for name in datasets.__all__ if name.islower()]


@click.command("data")
@click.argument("name", type=click.Choice(NAMES, case_sensitive=False), required=False)
def command(name: str | None) -> None:
    """Print a sample data set as CSV, or list them with their sources.

    \b
    Example:
      suprema data gastric > gastric.csv
    """
    if name is not None:
        click.echo(csv_text(name), nl=False)
        return
    for each in NAMES:
        loader = getattr(datasets, each)
        summary = (loader.__doc__ or "").partition("\n")[0].replace("`", "")
        text = click.wrap_text(
            f"{summary} Source: {loader().credit}", initial_indent="  ", subsequent_indent="  "
        )
        click.echo(f"{each}\n{text}")
