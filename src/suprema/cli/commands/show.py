"""`suprema show`."""

import click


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
    from ...derivations.checks import catalogue
    from ...derivations.expressions.typesetting import printers
    from ...derivations.rendering import text

    entries = catalogue.entries(id) if catalogue.is_file(id) else [catalogue.entry(id)]
    click.echo("\n\n".join(printers.latex(e.expression) if latex else text.description(e) for e in entries))
