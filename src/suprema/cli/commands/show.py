"""`suprema show`."""

import click


@click.command("show")
@click.argument("id")
@click.option("--latex", is_flag=True, help="Print only the formula, as LaTeX.")
def command(id: str, latex: bool) -> None:
    """Show a formula with its domain, source, derivation and checks.

    \b
    Examples:
      suprema show crossing_hazards.two_sided
      suprema show crossing_hazards.one_sided --latex
    """
    from ...derivations import entry
    from ...derivations.rendering import text

    click.echo(text.latex(entry(id)) if latex else text.description(entry(id)))
