"""`suprema bound`."""

import json
from typing import Any

import click

from ..sequences import sequence_option


@click.command("bound", context_settings={"ignore_unknown_options": True})
@click.argument("expression")
@click.option("--latex", is_flag=True, help="Read the expression as LaTeX.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option(
    "--timeout", type=float, default=60, show_default=True, metavar="SECONDS", help="The time to spend."
)
@sequence_option
def command(expression: str, latex: bool, as_json: bool, timeout: float, sequences: dict[str, Any]) -> int:
    """Enclose the least and greatest values of an expression in one or two variables, by ball arithmetic.

    \b
    Examples:
      suprema bound "Phi(x) - 1/(1 + exp(-1.702*x)) for x in [-10, 10]"
      suprema bound "x*y*exp(-x - 2*y) for x in [0, 3], y in [0, 3]" --json

    The exit status is 1 if an enclosure is still wider than a relative 1e-6 when the time is up.
    """
    from ...derivations import bound

    found = bound(expression, latex=latex, timeout=timeout, where=sequences)
    record = found.record()
    if as_json:
        click.echo(json.dumps({"format": 1, **record}))
    else:
        click.echo(found.expression)
        for name, place in (("minimum", found.minimum_at), ("maximum", found.maximum_at)):
            where = ", ".join(f"{variable} = {value}" for variable, value in place.items())
            click.echo(f"  {name} in [{', '.join(record[name])}]{'  at ' * bool(where)}{where}")
    if not found.converged:
        click.echo("suprema: these enclosures hold, but are wider than a relative 1e-6", err=True)
    return 0 if found.converged else 1
