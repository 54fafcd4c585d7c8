"""`suprema expand`."""

import dataclasses
import json

import click


@click.command("expand", context_settings={"ignore_unknown_options": True})
@click.argument("expression")
@click.option(
    "--terms", type=int, default=4, show_default=True, metavar="N", help="How many non-zero terms, to 40."
)
@click.option("--latex", is_flag=True, help="Read the expression as LaTeX.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option(
    "--timeout", type=float, default=60, show_default=True, metavar="SECONDS", help="The time to spend."
)
def command(expression: str, terms: int, latex: bool, as_json: bool, timeout: float) -> None:
    """Find an asymptotic expansion from values alone, with its leading factor.

    A decimal has only the digits that the values gave. Any other number was recognised from its digits.

    \b
    Examples:
      suprema expand "binomial(2*n, n) as n -> oo"
      suprema expand "sum(1/k, k, 1, n) as n -> oo" --terms 6 --json
    """
    from ...derivations import expand

    found = expand(expression, terms, latex=latex, timeout=timeout)
    if as_json:
        click.echo(json.dumps({"format": 1, **dataclasses.asdict(found)}))
        return
    click.echo(f"{found.expression}\n  ~ {found.expansion}")
    for count, term in enumerate(found.terms, 1):
        how = "recognised from" if term.recognised else "not recognised in"
        click.echo(f"  term {count}: {how} {term.digits} digits")
    if found.note:
        click.echo(f"  {found.note}")
