"""`suprema show`."""

import click

from ..listing import pages


@click.command("show")
@click.argument("id", metavar="ID | FILE.py")
@click.option("--latex", is_flag=True, help="Print only the formula, as LaTeX.")
def command(id: str, latex: bool) -> None:
    """Show a formula with its domain, source, derivation and checks.

    FILE.py holds your own entries, and is run as Python code.

    \b
    Examples:
      suprema show crossing_hazards.two_sided
      suprema show crossing_hazards.one_sided --latex
      suprema show my_formula.py
    """
    click.echo("\n\n".join(page.latex if latex else page.description for page in pages(id)))
