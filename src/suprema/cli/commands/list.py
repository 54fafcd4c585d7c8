"""`suprema list`."""

import click

from ..listing import listings


@click.command("list")
@click.argument("selection", nargs=-1, metavar="[ID-PREFIX | FILE.py ...]")
def command(selection: tuple[str, ...]) -> None:
    """List the formulas: id, standing and claim.

    \b
    Examples:
      suprema list
      suprema list kolmogorov
    """
    found = listings(selection)
    width = max(len(entry.id) for entry in found)
    for entry in found:
        click.echo(f"{entry.id:<{width}}  {entry.standing:<13}  {entry.claim}")
